//! Parses one operand and works out which classes it belongs to.

use super::form::class::*;
use super::register::Register;
use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::message::{Result, show};
use crate::value::Value;

const XMM: u32 = LOW_XMM | HIGH_XMM;
const YMM: u32 = LOW_YMM | HIGH_YMM;

#[derive(Clone, Copy, Default)]
pub(super) struct Operand {
    pub class: u32,
    pub kind: Kind,
    /// The immediate or the displacement.
    pub value: Value,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Kind {
    #[default]
    Immediate,
    Register(Register),
    Memory(Memory),
}

/// The registers of an address, by number.
#[derive(Clone, Copy, Default)]
pub(super) struct Memory {
    pub segment: Option<u8>,
    pub base: Option<u8>,
    pub index: Option<u8>,
    /// The base-2 logarithm of the index's factor.
    pub scale: u8,
    pub is_rip_relative: bool,
    /// Whether its registers have 32 bits.
    pub is_narrow: bool,
}

impl Operand {
    /// operand: `$` expression | [`*`] register | [`*`] [segment `:`] memory
    #[inline]
    pub fn parse(&mut self, assembler: &mut Assembler, cursor: &mut Cursor) -> Result {
        let is_indirect = cursor.accept(b'*');
        match cursor.peek() {
            b'$' => {
                cursor.advance(1);
                self.value = assembler.expression(cursor)?;
                self.class = immediate_class(self.value);
            }
            b'%' => {
                let register = register(cursor)?;
                if register.class == SEGMENT && cursor.accept(b':') {
                    self.parse_memory(Some(register.number), assembler, cursor)?;
                } else {
                    (self.class, self.kind) = (register.class, Kind::Register(register));
                }
            }
            _ => self.parse_memory(None, assembler, cursor)?,
        }
        if is_indirect {
            if self.class & (R64 | MEMORY) == 0 {
                return Err("`*' must be followed by a 64-bit register or by memory".into());
            }
            self.class = INDIRECT;
        }
        Ok(())
    }

    /// memory: expression | [expression] `(` [base] [`,` [index] [`,` scale]] `)` | `(%dx)`, which is a port
    #[inline]
    fn parse_memory(&mut self, segment: Option<u8>, assembler: &mut Assembler, cursor: &mut Cursor) -> Result {
        let mut memory = Memory { segment, ..Memory::default() };
        let mut ahead = *cursor;
        if !(ahead.accept(b'(') && matches!(ahead.peek(), b'%' | b',')) {
            self.value = assembler.expression(cursor)?;
        }
        self.class = MEMORY | ADDRESS;
        if cursor.accept(b'(') {
            if cursor.rest().starts_with(b"%dx)") {
                cursor.advance(4);
                (self.class, self.kind) = (DX, Kind::Immediate);
                return Ok(());
            }
            self.class = memory.parse_registers(assembler, cursor)?;
            cursor.expect(b')')?;
        }
        self.kind = Kind::Memory(memory);
        Ok(())
    }
}

impl Memory {
    /// Returns the class of the operand.
    #[inline]
    fn parse_registers(&mut self, assembler: &mut Assembler, cursor: &mut Cursor) -> Result<u32> {
        let mut base = None;
        if cursor.peek() == b'%' {
            self.is_rip_relative = cursor.rest().get(1..4).is_some_and(|name| name.eq_ignore_ascii_case(b"rip"));
            if self.is_rip_relative {
                cursor.advance(4);
                return Ok(MEMORY);
            }
            base = Some(register(cursor)?);
        }
        let (mut index, mut factor) = (None, 1);
        if cursor.accept(b',') {
            if cursor.peek() == b'%' {
                index = Some(register(cursor)?);
                cursor.accept(b',');
            }
            if cursor.peek() != b')' {
                factor = assembler.number(cursor)?;
            }
        }
        self.set_registers(base, index, factor)
    }

    /// Returns the class of the operand.
    #[inline]
    pub fn set_registers(&mut self, base: Option<Register>, index: Option<Register>, factor: i64) -> Result<u32> {
        const INVALID: &str = "not a valid base/index expression";
        let (mut sizes, mut class) = (base.map_or(0, |base| base.class), MEMORY);
        match index {
            None => {}
            Some(index) if index.class & XMM != 0 => class = XMM_INDEXED,
            Some(index) if index.class & YMM != 0 => class = YMM_INDEXED,
            Some(index) if index.number == 4 => return Err(INVALID.into()),
            Some(index) => sizes |= index.class,
        }
        match sizes & !(ACCUMULATOR << 2 | ACCUMULATOR << 3) {
            0 | R64 => {}
            R32 => self.is_narrow = true,
            _ => return Err(INVALID.into()),
        }
        if !matches!(factor, 1 | 2 | 4 | 8) {
            return Err("expecting scale factor of 1, 2, 4, or 8".into());
        }
        (self.base, self.index) = (base.map(|base| base.number), index.map(|index| index.number));
        self.scale = factor.ilog2() as u8;
        Ok(class)
    }
}

/// At a `%`: reads a register.
#[inline]
fn register(cursor: &mut Cursor) -> Result<Register> {
    cursor.advance(1);
    let mut start = *cursor;
    named_register(cursor)?.ok_or_else(|| format!("bad register name `%{}'", show(start.word())).into())
}

/// Reads a word, and gives the register that it names.
#[inline]
pub(super) fn named_register(cursor: &mut Cursor) -> Result<Option<Register>> {
    let name = cursor.word();
    let found = Register::named(name).or_else(|| Register::named(&name.to_ascii_lowercase()));
    let Some(register) = found.filter(|register| register.class & FLOAT != 0 && cursor.accept(b'(')) else {
        return Ok(found);
    };
    let &[digit @ b'0'..=b'7'] = cursor.word() else { return Err("bad floating-point register".into()) };
    cursor.expect(b')')?;
    Ok(Some(if digit == b'0' { register } else { Register { class: FLOAT, number: digit - b'0', ..register } }))
}

#[inline]
pub(super) fn immediate_class(value: Value) -> u32 {
    let Some(number) = value.as_number() else { return IMMEDIATE | SIGNED_LONG };
    let when = |holds: bool, class: u32| if holds { class } else { 0 };
    let is_byte = i8::try_from(number).is_ok();
    IMMEDIATE
        | when(number == 1, ONE)
        | when(
            is_byte || (0xFF80..=0xFFFF).contains(&number) || (0xFFFF_FF80..=0xFFFF_FFFF).contains(&number),
            SIGNED_BYTE,
        )
        | when(is_byte || (0xFFFF_FF80..=0xFFFF_FFFF).contains(&number), SIGNED_BYTE << 1)
        | when(is_byte, SIGNED_BYTE << 2)
        | when(i32::try_from(number).is_ok(), SIGNED_LONG)
}
