//! The shifts, extensions and constants of the integer instructions.

use super::reader::{Reader, require};
use super::relocation::{ADD_OPERATORS, MOVE_OPERATORS};
use super::slot::{EXTENSIONS, FieldForm, M, SHIFTS};
use crate::cpu::fixed_width::{look_up, scaled, unsigned};

const MOVN: u32 = 0x1280_0000;
const MOVZ: u32 = 0x5280_0000;
const SUBTRACTION: u32 = 1 << 30;

impl Reader<'_, '_, '_> {
    /// An optional shift, of one of the first `kinds`.
    pub fn register_shift(&mut self, kinds: usize) -> Option<u32> {
        if !self.cursor.accept(b',') {
            return Some(0);
        }
        Some(self.name(&SHIFTS[..kinds])? << 22 | self.number_below(self.width())? << 10)
    }

    /// `, lsl amount`, if it is there.
    fn left_shift(&mut self) -> Option<Option<u32>> {
        if self.cursor.accept(b',') { self.name(&SHIFTS[..1]).and(self.number_below(64)).map(Some) } else { Some(None) }
    }

    pub fn extended_register(&mut self) -> Option<u32> {
        let register = self.general().filter(|register| !register.is_stack_pointer)?;
        let (mut extension, mut amount) = (2 + u32::from(register.is_wide), 0);
        if self.cursor.accept(b',') {
            let name = self.cursor.word();
            extension = look_up(EXTENSIONS, name).or(name.eq_ignore_ascii_case(b"lsl").then_some(extension))?;
            amount = if self.cursor.at_end_of_statement() { 0 } else { self.number_below(5)? };
        } else {
            require(Some(register.is_wide) == self.is_wide)?;
        }
        require(!register.is_wide || self.width() == 64)?;
        Some((register.number * M) | extension << 13 | amount << 10)
    }

    /// A negative constant turns an addition into a subtraction, and the reverse.
    pub fn add_immediate(&mut self) -> Option<u32> {
        const SHIFTED: u32 = 1 << 22;
        if self.at_operator() {
            let is_high = self.operator(|name| look_up(ADD_OPERATORS, name))?.ends_with(b"hi12");
            require(self.left_shift()?.is_none_or(|amount| amount == if is_high { 12 } else { 0 }))?;
            return Some(if is_high { SHIFTED } else { 0 });
        }
        let number = self.number()?;
        if number < 0 {
            self.word ^= SUBTRACTION;
        }
        let (magnitude, field) = (number.checked_abs()?, |number| Some(unsigned(number, 12)? << 10));
        match self.left_shift()? {
            None => field(magnitude).or_else(|| Some(field(scaled(magnitude, 12)?)? | SHIFTED)),
            Some(0) => field(magnitude),
            Some(12) => Some(field(magnitude)? | SHIFTED),
            Some(_) => None,
        }
    }

    /// A constant of the instruction's width, which may be written signed or unsigned.
    fn bit_pattern(&mut self) -> Option<u64> {
        let number = self.number()?;
        if self.width() == 64 {
            Some(number as u64)
        } else {
            matches!(number >> 32, 0 | -1).then_some(number as u32 as u64)
        }
    }

    /// A bitmask is a rotated run of ones, repeated in elements of a power of two of bits.
    pub fn bitmask(&mut self, is_inverted: bool) -> Option<u32> {
        let pattern = self.bit_pattern()?;
        let repeated = if self.width() == 32 { pattern << 32 | pattern } else { pattern };
        let bits = if is_inverted { !repeated } else { repeated };
        require(bits != 0 && bits != u64::MAX)?;
        let size = [2, 4, 8, 16, 32, 64].into_iter().find(|&size| bits.rotate_right(size) == bits)?;
        let start = (bits & !bits.rotate_left(1)).trailing_zeros();
        let ones = bits.rotate_right(start).trailing_ones();
        require(bits.count_ones() == ones * (64 / size))?;
        let size_and_length = (!(2 * size - 1) | (ones - 1)) & 63;
        Some((size / 64) << 22 | ((size - start) % size) << 16 | size_and_length << 10)
    }

    pub fn move_immediate(&mut self) -> Option<u32> {
        let bits = self.bit_pattern()?;
        [(MOVZ, bits), (MOVN, !bits & u64::MAX >> (64 - self.width()))].into_iter().find_map(|(opcode, bits)| {
            let part = bits.trailing_zeros() / 16 % 4;
            Some(opcode | part << 21 | u32::from(u16::try_from(bits >> (16 * part)).ok()?) << 5)
        })
    }

    pub fn wide_immediate(&mut self) -> Option<u32> {
        if self.at_operator() {
            let name = self.operator(|name| look_up(MOVE_OPERATORS, name))?;
            return Some(u32::from(name.iter().find(|byte| byte.is_ascii_digit())? - b'0') << 21);
        }
        let (bits, shift) = (unsigned(self.number()?, 16)?, self.left_shift()?.unwrap_or(0));
        (shift % 16 == 0 && shift < self.width()).then_some((shift / 16) << 21 | bits << 5)
    }

    pub fn bit_field(&mut self, form: FieldForm) -> Option<u32> {
        let width = self.width();
        let first = self.number_below(width)?;
        let mut second = |limit| self.expect(b',').and_then(|()| self.number_below(limit));
        let (rotation, highest) = match form {
            FieldForm::Raw => (first, second(width)?),
            FieldForm::Extract => (first, first + second(width - first + 1)?.checked_sub(1)?),
            FieldForm::Insert => ((width - first) % width, second(width - first + 1)?.checked_sub(1)?),
            FieldForm::Left => ((width - first) % width, width - 1 - first),
            FieldForm::Right => (first, width - 1),
            FieldForm::Rotate => (0, first),
        };
        Some((width / 64) << 22 | rotation << 16 | highest << 10)
    }

    /// The top bit of the number takes the place of the register's width.
    pub fn tested_bit(&mut self) -> Option<u32> {
        let bit = self.number_below(self.width())?;
        self.word &= !(1 << 31);
        Some((bit >> 5) << 31 | (bit & 31) << 19)
    }
}
