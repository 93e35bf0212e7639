//! Other names for registers: `name .req x0`, and `.set name, %rax`. They are replaced in the text of an instruction
//! before the CPU reads it.

use rustc_hash::FxHashMap;

use crate::assembler::Assembler;
use crate::cursor::{Cursor, is_name_byte};
use crate::message::Result;

#[derive(Default)]
pub(crate) struct RegisterAliases(FxHashMap<Vec<u8>, Vec<u8>>);

impl RegisterAliases {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, name: &[u8]) -> bool {
        self.0.contains_key(name)
    }

    pub fn define(&mut self, name: &[u8], register: &[u8]) {
        self.0.insert(name.to_vec(), self.replace(register));
    }

    pub fn remove(&mut self, name: &[u8]) {
        self.0.remove(name);
    }

    /// An alias may have an arrangement after it, as in `sum.4s`.
    fn replace(&self, text: &[u8]) -> Vec<u8> {
        let mut replaced = Vec::with_capacity(text.len());
        for word in text.chunk_by(|&left, &right| is_name_byte(left) && is_name_byte(right)) {
            let (name, rest) = word.split_at(word.iter().position(|&byte| byte == b'.').unwrap_or(word.len()));
            match self.0.get(name) {
                Some(register) => replaced.extend(register.iter().skip(usize::from(replaced.ends_with(b"%")))),
                None => replaced.extend(name),
            }
            replaced.extend(rest);
        }
        replaced
    }
}

impl Assembler<'_> {
    #[cold]
    pub fn instruction_with_aliases(&mut self, mnemonic: &[u8], cursor: &mut Cursor) -> Result {
        let text = self.register_aliases.replace(cursor.rest_of_statement());
        let mut operands = self.cursor(&text);
        self.cpu.instruction(self, mnemonic, &mut operands).and_then(|()| operands.end_statement())
    }
}
