//! Reads an instruction's operands as one row of the table wants them, and puts them into the word.
//!
//! The row drives the reading, because a name such as `f1` is a register in one place and a symbol in another.

use object::elf::*;

use super::emit::Emission::{self, *};
use crate::assembler::Assembler;
use crate::cpu::fixed_width::{Table, look_up, register_number, signed, unsigned};
use crate::cursor::Cursor;
use crate::value::Value;
use Slot::*;

/// The places of the register fields, as factors.
pub(super) const D: u32 = 1 << 7;
pub(super) const S1: u32 = 1 << 15;
pub(super) const S2: u32 = 1 << 20;
const S3: u32 = 1 << 27;

pub(super) static TABLE: Table<Slot> = include!(concat!(env!("OUT_DIR"), "/riscv64_rows.rs"));

#[derive(Clone, Copy)]
pub(super) enum Slot {
    /// An integer or a floating-point register, for these fields.
    X(u32),
    F(u32),
    /// Twelve signed bits, or the low part of an address.
    Immediate,
    /// Twenty bits, or the high part of an address.
    Upper,
    /// A number for this field, of this width.
    Unsigned(u32, u32),
    /// `offset(register)`
    Memory,
    /// `(register)`
    Base,
    /// Any number, or any address, for the emission to use.
    Constant,
    Symbol,
    /// `%tprel_add(symbol)`
    ThreadPointerMark,
    /// An optional rounding mode.
    Rounding,
    /// Some of `iorw`, from this bit up.
    Accesses(u32),
    /// A control and status register.
    Csr,
    /// No operand: what becomes of the word.
    Then(Emission),
}

const LOW_OPERATORS: [(&str, u32); 3] =
    [("lo", R_RISCV_LO12_I), ("pcrel_lo", R_RISCV_PCREL_LO12_I), ("tprel_lo", R_RISCV_TPREL_LO12_I)];

#[rustfmt::skip]
const HIGH_OPERATORS: [(&str, u32); 6] = [
    ("hi", R_RISCV_HI20), ("pcrel_hi", R_RISCV_PCREL_HI20), ("got_pcrel_hi", R_RISCV_GOT_HI20),
    ("tprel_hi", R_RISCV_TPREL_HI20), ("tls_ie_pcrel_hi", R_RISCV_TLS_GOT_HI20), ("tls_gd_pcrel_hi", R_RISCV_TLS_GD_HI20),
];

const ROUNDING_MODES: [(&str, u32); 6] = [("rne", 0), ("rtz", 1), ("rdn", 2), ("rup", 3), ("rmm", 4), ("dyn", 7)];
const DYNAMIC_ROUNDING: u32 = 7;

const CONTROL_REGISTERS: [(&str, u32); 6] =
    [("fflags", 1), ("frm", 2), ("fcsr", 3), ("cycle", 0xC00), ("time", 0xC01), ("instret", 0xC02)];

/// An instruction whose operands have been read.
pub(super) struct Instruction {
    pub word: u32,
    /// What the relocation or the emission refers to.
    pub value: Value,
    pub relocation: Option<u32>,
    pub emission: Emission,
}

/// Reads the rest of the statement, if it fits `slots`.
pub(super) fn read(assembler: &mut Assembler, cursor: &mut Cursor, slots: &[Slot], word: u32) -> Option<Instruction> {
    let instruction = Instruction { word, value: Value::default(), relocation: None, emission: Plain };
    let mut reader = Reader { assembler, cursor: *cursor, instruction };
    for (index, &slot) in slots.iter().enumerate() {
        match slot {
            Then(emission) => reader.instruction.emission = emission,
            Rounding if reader.cursor.peek() != b',' => reader.instruction.word |= DYNAMIC_ROUNDING << 12,
            _ if index > 0 && !reader.cursor.accept(b',') => return None,
            _ => reader.instruction.word |= reader.operand(slot)?,
        }
    }
    reader.cursor.at_end_of_statement().then(|| {
        cursor.advance(cursor.rest().len() - reader.cursor.rest().len());
        reader.instruction
    })
}

struct Reader<'a, 'options, 'text> {
    assembler: &'a mut Assembler<'options>,
    cursor: Cursor<'text>,
    instruction: Instruction,
}

impl Reader<'_, '_, '_> {
    /// The bits that the operand adds.
    fn operand(&mut self, slot: Slot) -> Option<u32> {
        Some(match slot {
            X(fields) => integer_register(self.cursor.word())? * fields,
            F(fields) => float_register(self.cursor.word())? * fields,
            Immediate => self.low_part()?,
            Upper if self.cursor.peek() == b'%' => match self.operator(&HIGH_OPERATORS)? {
                Some(number) => (number as u32).wrapping_add(0x800) & !0xFFF,
                None => 0,
            },
            Upper => unsigned(self.number()?, 20)? << 12,
            Unsigned(field, width) => unsigned(self.number()?, width)? * field,
            Memory => self.base().or_else(|| Some(self.low_part()? | self.base()?))?,
            Base => self.base().or_else(|| self.number().filter(|&offset| offset == 0).and_then(|_| self.base()))?,
            Constant | Symbol => {
                self.instruction.value = self.assembler.expression(&mut self.cursor).ok()?;
                (matches!(slot, Symbol) || self.instruction.value.as_number().is_some()).then_some(0)?
            }
            ThreadPointerMark => self.operator(&[("tprel_add", R_RISCV_TPREL_ADD)]).map(|_| 0)?,
            Rounding => look_up(&ROUNDING_MODES, self.cursor.word())? << 12,
            Accesses(shift) => {
                let bit = |letter: &u8| b"wroi".iter().position(|known| known == letter).map(|index| 1 << index);
                self.cursor.word().iter().try_fold(0, |set, letter| Some(set | bit(letter)?)).filter(|&set| set != 0)?
                    << shift
            }
            Csr => {
                let start = self.cursor;
                let named = look_up(&CONTROL_REGISTERS, self.cursor.word());
                named.or_else(|| {
                    self.cursor = start;
                    unsigned(self.number()?, 12)
                })? << 20
            }
            Then(_) => unreachable!("it is no operand"),
        })
    }

    fn number(&mut self) -> Option<i64> {
        self.assembler.expression(&mut self.cursor).ok()?.as_number()
    }

    /// `(register)`. Reads nothing if that is not there.
    fn base(&mut self) -> Option<u32> {
        let mut ahead = self.cursor;
        let register = ahead.accept(b'(').then(|| integer_register(ahead.word()))??;
        ahead.accept(b')').then(|| {
            self.cursor = ahead;
            register * S1
        })
    }

    fn low_part(&mut self) -> Option<u32> {
        let bits = if self.cursor.peek() == b'%' {
            self.operator(&LOW_OPERATORS)?.unwrap_or(0) as u32 & 0xFFF
        } else {
            signed(self.number()?, 12)?
        };
        if !is_store(self.instruction.word) {
            return Some(bits << 20);
        }
        // The relocation for a store is the one after that for a load.
        self.instruction.relocation = self.instruction.relocation.map(|relocation| relocation + 1);
        Some((bits >> 5) << 25 | (bits & 31) << 7)
    }

    /// `%name(expression)`. Gives the expression if it is a number that needs no linker, and else notes a relocation.
    fn operator(&mut self, operators: &[(&str, u32)]) -> Option<Option<i64>> {
        let relocation = self.cursor.accept(b'%').then(|| look_up(operators, self.cursor.word()))??;
        let value = self.assembler.expression(&mut self.cursor).ok()?;
        let number = value.as_number().filter(|_| matches!(relocation, R_RISCV_HI20 | R_RISCV_LO12_I));
        if number.is_none() {
            (self.instruction.value, self.instruction.relocation) = (value, Some(relocation));
        }
        Some(number)
    }
}

pub(super) fn is_store(word: u32) -> bool {
    matches!(word & 0x7F, 0x23 | 0x27)
}

pub(super) fn integer_register(name: &[u8]) -> Option<u32> {
    match name {
        b"zero" => Some(0),
        b"ra" => Some(1),
        b"sp" => Some(2),
        b"gp" => Some(3),
        b"tp" => Some(4),
        b"fp" => Some(8),
        [b'x', digits @ ..] => register_number(digits, 32),
        [b't', digits @ ..] => register_number(digits, 7).map(|number| number + if number < 3 { 5 } else { 25 }),
        _ => argument_or_saved_register(name),
    }
}

pub(super) fn float_register(name: &[u8]) -> Option<u32> {
    match name.strip_prefix(b"f")? {
        [b't', digits @ ..] => register_number(digits, 12).map(|number| number + if number < 8 { 0 } else { 20 }),
        rest => register_number(rest, 32).or_else(|| argument_or_saved_register(rest)),
    }
}

/// These are numbered alike in both register files.
fn argument_or_saved_register(name: &[u8]) -> Option<u32> {
    match name {
        [b'a', digits @ ..] => register_number(digits, 8).map(|number| number + 10),
        [b's', digits @ ..] => register_number(digits, 12).map(|number| number + if number < 2 { 8 } else { 16 }),
        _ => None,
    }
}
