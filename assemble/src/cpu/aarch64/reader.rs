//! Reads an instruction's operands as one row of the table wants them, and puts them into the word.
//!
//! The row drives the reading, because a name such as `x1` is a register in one place and a symbol in another.

use super::relocation::{self, Reach};
use super::slot::{CONDITIONS, N, Names, SYSTEM_REGISTERS, Slot, system};
use crate::assembler::Assembler;
use crate::cpu::fixed_width::{look_up, register_number, unsigned};
use crate::cursor::Cursor;
use crate::message::show;
use crate::value::Value;

/// What an instruction needs from elsewhere.
#[derive(Clone, Copy)]
pub(super) enum Reference {
    Relocation(Value, u32),
    /// A constant of this size in the literal pool.
    Literal(Value, u32),
}

pub(super) struct Reader<'a, 'options, 'text> {
    pub assembler: &'a mut Assembler<'options>,
    pub cursor: Cursor<'text>,
    pub word: u32,
    pub reference: Option<Reference>,
    /// What the operands so far have settled: the width of general registers,
    pub is_wide: Option<bool>,
    /// the size of elements,
    pub element: Option<u32>,
    /// and whether vectors have 128 bits.
    pub is_full: Option<bool>,
    /// The number of vectors in the list.
    pub list_length: u32,
}

/// A general register as it is written.
pub(super) struct General {
    pub number: u32,
    pub is_wide: bool,
    pub is_stack_pointer: bool,
}

/// Reads the rest of the statement, if it fits `slots`.
pub(super) fn read(
    assembler: &mut Assembler,
    cursor: &mut Cursor,
    slots: &[Slot],
    word: u32,
) -> Option<(u32, Option<Reference>)> {
    let mut reader = Reader {
        assembler,
        cursor: *cursor,
        word,
        reference: None,
        is_wide: None,
        element: None,
        is_full: None,
        list_length: 0,
    };
    for (index, &slot) in slots.iter().enumerate() {
        require(index == 0 || !slot.is_separate_operand() || reader.cursor.accept(b','))?;
        reader.word |= reader.operand(slot)?;
    }
    require(reader.cursor.at_end_of_statement())?;
    cursor.advance(cursor.rest().len() - reader.cursor.rest().len());
    Some((reader.word, reader.reference))
}

impl Reader<'_, '_, '_> {
    /// The bits that the operand adds.
    fn operand(&mut self, slot: Slot) -> Option<u32> {
        use Slot::*;
        Some(match slot {
            R(fields) | Rsp(fields) => {
                let register = self.general()?;
                require(register.number != 31 || register.is_stack_pointer == matches!(slot, Rsp(_)))?;
                agree(&mut self.is_wide, register.is_wide)?;
                (register.number * fields) | u32::from(register.is_wide) << 31
            }
            W(fields) => self.sized_register(false)? * fields,
            X(fields) => self.sized_register(true)? * fields,
            Successor(field) => {
                let (first, second) = ((self.word / field) & 31, self.general()?.number);
                (first % 2 == 0 && second == first + 1).then_some(0)?
            }
            Or(bits) => bits,
            Unsigned(field, width) => unsigned(self.number()?, width)? * field,
            Named(field, names) => self.name(names)? * field,
            Condition => self.name(CONDITIONS)? << 12,
            InvertedCondition => (self.name(CONDITIONS).filter(|&condition| condition < 14)? ^ 1) << 12,
            SystemRegister => system_register(self.cursor.word())? * N,
            ArithmeticShift => self.register_shift(3)?,
            LogicalShift => self.register_shift(4)?,
            Extended => self.extended_register()?,
            AddImmediate => self.add_immediate()?,
            Bitmask | InvertedBitmask => self.bitmask(matches!(slot, InvertedBitmask))?,
            MoveImmediate => self.move_immediate()?,
            WideImmediate => self.wide_immediate()?,
            Field(form) => self.bit_field(form)?,
            TestedBit => self.tested_bit()?,
            Target(reach) => self.target(reach)?,
            Address(size) => self.address(size)?,
            Unscaled => self.unscaled_address()?,
            Literal(size) => self.literal(size)?,
            PairAddress(size) | PairOffset(size) => self.pair_address(size, matches!(slot, PairAddress(_)))?,
            Base => self.base_alone()?,
            Structure | Replicated => self.structure_address(matches!(slot, Replicated))?,
            _ => self.vector_operand(slot)?,
        })
    }

    pub fn general(&mut self) -> Option<General> {
        general_register(self.cursor.word())
    }

    /// A general register that is not the stack pointer.
    pub fn sized_register(&mut self, is_wide: bool) -> Option<u32> {
        self.general().filter(|register| register.is_wide == is_wide && !register.is_stack_pointer).map(|it| it.number)
    }

    /// The bits in the instruction's general registers.
    pub fn width(&self) -> u32 {
        if self.is_wide == Some(true) { 64 } else { 32 }
    }

    pub fn name(&mut self, names: Names) -> Option<u32> {
        look_up(names, self.cursor.word())
    }

    pub fn value(&mut self) -> Option<Value> {
        self.cursor.accept(b'#');
        self.assembler.expression(&mut self.cursor).ok()
    }

    pub fn number(&mut self) -> Option<i64> {
        self.value()?.as_number()
    }

    pub fn number_below(&mut self, limit: u32) -> Option<u32> {
        u32::try_from(self.number()?).ok().filter(|&number| number < limit)
    }

    pub fn expect(&mut self, byte: u8) -> Option<()> {
        require(self.cursor.accept(byte))
    }

    /// Whether a relocation operator, `:name:`, comes next.
    pub fn at_operator(&mut self) -> bool {
        self.cursor.accept(b'#');
        self.cursor.peek() == b':'
    }

    /// Reads `:name:expression`, and notes the relocation that `choose` gives for the name. Returns the name.
    pub fn operator(&mut self, choose: impl Fn(&[u8]) -> Option<u32>) -> Option<Vec<u8>> {
        self.expect(b':')?;
        let name = self.cursor.word().to_ascii_lowercase();
        self.expect(b':')?;
        self.reference = Some(Reference::Relocation(self.value()?, choose(&name)?));
        Some(name)
    }

    pub fn target(&mut self, reach: Reach) -> Option<u32> {
        if self.at_operator() {
            return self.operator(|name| look_up(reach.operators(), name)).map(|_| 0);
        }
        let value = self.value()?;
        if let Some(distance) = value.as_number() {
            return relocation::displacement(reach.relocation(), distance);
        }
        self.reference = Some(Reference::Relocation(value, reach.relocation()));
        Some(0)
    }
}

pub(super) fn general_register(name: &[u8]) -> Option<General> {
    let register = |number, is_wide, is_stack_pointer| General { number, is_wide, is_stack_pointer };
    let is_wide = !name.first()?.eq_ignore_ascii_case(&b'w');
    if let [b'x' | b'w' | b'X' | b'W', digits @ ..] = name
        && let Some(number) = register_number(digits, 31)
    {
        return Some(register(number, is_wide, false));
    }
    match look_up(
        &[("sp", 32), ("xzr", 31), ("wzr", 31), ("wsp", 32), ("fp", 29), ("lr", 30), ("ip0", 16), ("ip1", 17)],
        name,
    )? {
        32 => Some(register(31, is_wide, true)),
        number => Some(register(number, is_wide, false)),
    }
}

fn system_register(name: &[u8]) -> Option<u32> {
    look_up(SYSTEM_REGISTERS, name).or_else(|| {
        let name = show(name).to_ascii_lowercase();
        let parts = name.strip_prefix('s')?.split('_').map(|part| part.trim_start_matches('c').parse().ok());
        let numbers: [u32; 5] = parts.collect::<Option<Vec<_>>>()?.try_into().ok()?;
        numbers.iter().zip([4, 8, 16, 16, 8]).all(|(&number, limit)| number < limit).then(|| system(numbers))
    })
}

pub(super) fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

/// Settles a property, or checks it against what an earlier operand has settled.
pub(super) fn agree<T: Copy + PartialEq>(settled: &mut Option<T>, value: T) -> Option<()> {
    require(*settled.get_or_insert(value) == value)
}
