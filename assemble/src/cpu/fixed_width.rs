//! What the CPUs whose instructions are 32-bit words share: the shape of their tables, and fields named by relocations.

use xgcc_support::NameIndex;

use crate::fixup::FixupKind;
use crate::message::{Error, Result, show};

/// A CPU's instructions, as the build script writes them. A `Slot` describes one operand.
pub(super) struct Table<Slot: 'static> {
    pub index: NameIndex<4096>,
    /// For each mnemonic, the numbers of its patterns with their fixed bits.
    pub rows: &'static [&'static [(u16, u32)]],
    pub patterns: &'static [&'static [Slot]],
}

impl<Slot> Table<Slot> {
    /// The patterns and fixed bits of `mnemonic`, in the order to try them.
    #[inline]
    pub fn rows(&self, mnemonic: &[u8]) -> Result<impl Iterator<Item = (&'static [Slot], u32)>> {
        let position = self.index.find(mnemonic).or_else(|| self.index.find(&mnemonic.to_ascii_lowercase()));
        let position = position.ok_or_else(|| format!("no such instruction: `{}'", show(mnemonic)))?;
        Ok(self.rows[position].iter().map(|&(pattern, bits)| (self.patterns[usize::from(pattern)], bits)))
    }
}

pub(super) fn operand_mismatch(mnemonic: &[u8]) -> Error {
    format!("operands are invalid or out of range for `{}'", show(mnemonic)).into()
}

/// The field of an instruction that the ELF `relocation` fills. Its usage is that number.
pub(super) const fn field(relocation: u32, is_pc_relative: bool) -> FixupKind {
    FixupKind { size: 4, is_pc_relative, usage: relocation as u16 }
}

/// `number` as a two's complement field of `width` bits, if it fits.
pub(super) fn signed(number: i64, width: u32) -> Option<u32> {
    matches!(number >> (width - 1), 0 | -1).then_some(number as u32 & ((1 << width) - 1))
}

/// `number` as an unsigned field of `width` bits, if it fits.
pub(super) fn unsigned(number: i64, width: u32) -> Option<u32> {
    (number >> width == 0).then_some(number as u32)
}

/// `number` in units of `1 << scale`, if it is a multiple of that.
pub(super) fn scaled(number: i64, scale: u32) -> Option<i64> {
    (number.trailing_zeros() >= scale).then_some(number >> scale)
}

/// The number in a register's name, if it is below `limit`.
pub(super) fn register_number(digits: &[u8], limit: u8) -> Option<u32> {
    let number = match *digits {
        [ones @ b'0'..=b'9'] => ones - b'0',
        [tens @ b'1'..=b'9', ones @ b'0'..=b'9'] => (tens - b'0') * 10 + (ones - b'0'),
        _ => return None,
    };
    (number < limit).then_some(number.into())
}

/// The value of `name` in a list of names.
pub(super) fn look_up<T: Copy>(names: &[(&str, T)], name: &[u8]) -> Option<T> {
    names.iter().find(|(candidate, _)| candidate.as_bytes().eq_ignore_ascii_case(name)).map(|&(_, value)| value)
}
