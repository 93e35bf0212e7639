//! The addressing modes of loads and stores.

use super::reader::{Reader, Reference, require};
use super::relocation::{self, Reach};
use super::slot::{M, N};
use crate::cpu::fixed_width::{scaled, signed, unsigned};

const UNSIGNED_OFFSET: u32 = 1 << 24;
const REGISTER_OFFSET: u32 = 1 << 21 | 2 << 10;

/// When an offset is added to the base register itself. The numbers are those of the encodings.
#[derive(Clone, Copy, PartialEq)]
enum Update {
    Never = 0,
    After = 1,
    Before = 3,
}

impl Reader<'_, '_, '_> {
    pub fn address(&mut self, size: u32) -> Option<u32> {
        let base = self.base()?;
        let start = self.cursor;
        if self.cursor.accept(b',') {
            if self.at_operator() {
                self.operator(|name| relocation::for_access(name, size))?;
                return self.expect(b']').map(|()| base | UNSIGNED_OFFSET);
            }
            if let Some(index) = self.index_register(size) {
                return self.expect(b']').map(|()| base | REGISTER_OFFSET | index);
            }
        }
        self.cursor = start;
        let (offset, update) = self.offset()?;
        match scaled(offset, size).and_then(|units| unsigned(units, 12)) {
            Some(units) if update == Update::Never => Some(base | UNSIGNED_OFFSET | units << 10),
            _ => Some(base | signed(offset, 9)? << 12 | (update as u32) << 10),
        }
    }

    pub fn unscaled_address(&mut self) -> Option<u32> {
        let (base, (offset, Update::Never)) = (self.base()?, self.offset()?) else { return None };
        Some(base | signed(offset, 9)? << 12)
    }

    pub fn base_alone(&mut self) -> Option<u32> {
        let base = self.base()?;
        (self.offset()? == (0, Update::Never)).then_some(base)
    }

    pub fn pair_address(&mut self, size: u32, may_update: bool) -> Option<u32> {
        let (base, (offset, update)) = (self.base()?, self.offset()?);
        let mode = match (may_update, update) {
            (true, Update::Never) => 2,
            (true, _) | (_, Update::Never) => update as u32,
            _ => return None,
        };
        Some(base | mode << 23 | signed(scaled(offset, size)?, 7)? << 15)
    }

    pub fn literal(&mut self, size: u32) -> Option<u32> {
        if !self.cursor.accept(b'=') {
            return self.target(Reach::Load);
        }
        require(size <= 3)?;
        self.reference = Some(Reference::Literal(self.value()?, size));
        Some(0)
    }

    /// `[base]`, then perhaps a register or the number of bytes moved. Also encodes the arrangement of whole vectors.
    pub fn structure_address(&mut self, is_replicated: bool) -> Option<u32> {
        let mut bits = self.base()?;
        self.expect(b']')?;
        let mut bytes_per_register = 1 << self.element?;
        if let Some(is_full) = self.is_full {
            bits |= u32::from(is_full) << 30 | self.element? << 10;
            bytes_per_register = if is_replicated { bytes_per_register } else { 8 << u32::from(is_full) };
        }
        if !self.cursor.accept(b',') {
            return Some(bits);
        }
        let start = self.cursor;
        let increment = self.sized_register(true).filter(|&register| register != 31).or_else(|| {
            self.cursor = start;
            (self.number()? == i64::from(self.list_length * bytes_per_register)).then_some(31)
        })?;
        Some(bits | 1 << 23 | (increment * M))
    }

    /// `[register`
    fn base(&mut self) -> Option<u32> {
        self.expect(b'[')?;
        let register = self.general()?;
        (register.is_wide && (register.number != 31 || register.is_stack_pointer)).then_some(register.number * N)
    }

    /// What follows the base: `]`, `, offset]`, `, offset]!` or `], offset`.
    fn offset(&mut self) -> Option<(i64, Update)> {
        if self.cursor.accept(b',') {
            let offset = self.number()?;
            self.expect(b']')?;
            return Some((offset, if self.cursor.accept(b'!') { Update::Before } else { Update::Never }));
        }
        self.expect(b']')?;
        Some(if self.cursor.accept(b',') { (self.number()?, Update::After) } else { (0, Update::Never) })
    }

    /// `register [, extension [amount]]`
    fn index_register(&mut self, size: u32) -> Option<u32> {
        let register = self.general().filter(|register| !register.is_stack_pointer)?;
        let (mut extension, mut is_scaled) = (3, false);
        if self.cursor.accept(b',') {
            extension = self.name(&[("uxtw", 2), ("lsl", 3), ("sxtw", 6), ("sxtx", 7)])?;
            if self.cursor.peek() != b']' {
                let amount = self.number_below(5)?;
                require(amount == 0 || amount == size)?;
                is_scaled = amount == size;
            }
        }
        require(register.is_wide == (extension & 1 != 0))?;
        Some((register.number * M) | extension << 13 | if is_scaled { 1 << 12 } else { 0 })
    }
}
