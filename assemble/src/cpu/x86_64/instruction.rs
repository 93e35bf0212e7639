//! Parses an instruction with its prefixes and chooses its form.

use super::form::{Form, MOST_OPERANDS};
use super::operand::Operand;
use super::{encode, intel, table};
use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::message::{Result, show};

/// The prefix bytes of an instruction, one place for each group, in the order in which they are written.
#[derive(Clone, Copy, Default)]
pub(super) struct Prefixes([u8; 7]);

impl Prefixes {
    pub const OPERAND_SIZE: u8 = 0x66;
    pub const ADDRESS_SIZE: u8 = 0x67;
    /// By the number of the segment register.
    pub const SEGMENTS: [u8; 6] = [0x26, 0x2E, 0x36, 0x3E, 0x64, 0x65];

    /// Adds a prefix byte; zero is none.
    #[inline]
    pub fn add(&mut self, byte: u8) {
        match byte {
            0 => {}
            0x9B => self.0[0] = byte,
            Self::ADDRESS_SIZE => self.0[2] = byte,
            Self::OPERAND_SIZE => self.0[3] = byte,
            0xF2 | 0xF3 => self.0[4] = byte,
            0xF0 => self.0[5] = byte,
            0x40..=0x4F => self.0[6] |= byte,
            _ => self.0[1] = byte,
        }
    }

    #[inline]
    pub fn has_rex(&self) -> bool {
        self.0[6] != 0
    }

    #[inline]
    pub fn write(&self, bytes: &mut Vec<u8>) {
        if self.0[..6] != [0; 6] {
            bytes.extend(self.0[..6].iter().filter(|&&byte| byte != 0));
        }
        if self.has_rex() {
            bytes.push(self.0[6]);
        }
    }
}

/// instruction: prefix* [mnemonic [operand (`,` operand)*]]
pub(super) fn assemble(assembler: &mut Assembler, first_word: &[u8], cursor: &mut Cursor) -> Result {
    let (mut prefixes, mut mnemonic) = (Prefixes::default(), first_word);
    let uses_intel_syntax = assembler.cpu_state.x86_64.uses_intel_syntax;
    let mut forms = loop {
        if uses_intel_syntax {
            mnemonic = intel::respelled(mnemonic).unwrap_or(mnemonic);
        }
        if let Some(forms) = table::forms(mnemonic) {
            break forms;
        }
        prefixes.add(prefix(mnemonic).ok_or_else(|| format!("no such instruction: `{}'", show(mnemonic)))?);
        if cursor.at_end_of_statement() {
            prefixes.write(&mut assembler.sections.current().bytes);
            return Ok(());
        }
        cursor.accept(b'/');
        mnemonic = cursor.word();
    };
    let mut operands = [Operand::default(); MOST_OPERANDS];
    if uses_intel_syntax {
        let (count, form) = intel::read(assembler, mnemonic, cursor, &mut operands)?;
        return encode::encode(assembler, form, &operands[..count], prefixes);
    }
    let mut count = 0;
    while if count == 0 { !cursor.at_end_of_statement() } else { cursor.accept(b',') } {
        operands.get_mut(count).ok_or("too many operands")?.parse(assembler, cursor)?;
        count += 1;
    }
    let classes = classes_of(&operands);
    match forms.find(|form| accepts(form, classes)) {
        Some(form) => encode::encode(assembler, form, &operands[..count], prefixes),
        None => Err(format!("operand type mismatch for `{}'", show(mnemonic)).into()),
    }
}

#[inline]
pub(super) fn classes_of(operands: &[Operand; MOST_OPERANDS]) -> [u32; MOST_OPERANDS] {
    std::array::from_fn(|number| operands[number].class)
}

#[inline]
pub(super) fn accepts(form: &Form, classes: [u32; MOST_OPERANDS]) -> bool {
    form.classes.iter().zip(classes).all(|(&wanted, given)| wanted & given != 0 || wanted | given == 0)
}

fn prefix(name: &[u8]) -> Option<u8> {
    Some(match &name.to_ascii_lowercase()[..] {
        b"lock" => 0xF0,
        b"rep" | b"repe" | b"repz" | b"xrelease" => 0xF3,
        b"repne" | b"repnz" | b"bnd" | b"xacquire" => 0xF2,
        b"data16" => Prefixes::OPERAND_SIZE,
        b"addr32" => Prefixes::ADDRESS_SIZE,
        b"rex" => 0x40,
        b"rex64" => 0x48,
        [b'r', b'e', b'x', b'.', letters @ ..] => {
            let bit = |letter| b"bxrw".iter().position(|known| known == letter).map(|place| 1 << place);
            letters.iter().try_fold(0x40, |prefix, letter| Some(prefix | bit(letter)?))?
        }
        b"notrack" => 0x3E,
        [letter, b's'] => Prefixes::SEGMENTS[b"ecsdfg".iter().position(|candidate| candidate == letter)?],
        _ => return None,
    })
}
