//! The functions on strings.

use xgcc_gimple::BinaryOperation::{Min, PointerPlus, Subtract};
use xgcc_gimple::*;
use xgcc_support::Builtin::{self, *};

use crate::analysis::strings::bytes_at;
use crate::fold::{Folder, Node};

impl Folder<'_> {
    /// Those that only read.
    pub(super) fn fold_string_query(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<Value> {
        let is_empty = |folder: &Self, string: Value| folder.length(string) == Some(0);
        Some(match (builtin, arguments) {
            (Strlen, &[string]) => self.string_length(string)?,
            (Strnlen, &[_, limit]) if self.size(limit) == Some(0) => limit,
            (Strnlen, &[string, limit]) => {
                let length = self.string_length(string)?;
                self.binary(Min(Signedness::Unsigned), length, limit)
            }
            (Strchr | Index | Strrchr | Rindex, &[string, wanted]) => {
                self.find_character(matches!(builtin, Strchr | Index), string, wanted)?
            }
            (Strncmp, &[_, _, limit]) if self.size(limit) == Some(0) => self.constant(Type::I32, 0),
            (Strcmp | Strncmp, &[left, right, ..]) => {
                self.compare_strings(left, right, arguments.get(2).map_or(Some(u64::MAX), |&limit| self.size(limit))?)?
            }
            (Strspn, &[string, set]) if is_empty(self, string) || is_empty(self, set) => self.word(0),
            (Strcspn, &[string, _]) if is_empty(self, string) => self.word(0),
            (Strcspn, &[string, set]) if is_empty(self, set) => self.call(Strlen, &[string])?,
            (Strspn | Strcspn, &[string, set]) => {
                let (text, set) = (self.string(string)?, self.string(set)?);
                self.word(text.iter().take_while(|byte| set.contains(byte) == (builtin == Strspn)).count() as i64)
            }
            (Strstr | Strpbrk, &[string, wanted]) => self.find_string(builtin, string, &self.string(wanted)?)?,
            _ => return None,
        })
    }

    fn string_length(&mut self, string: Value) -> Option<Value> {
        if let Some(length) = self.length(string) {
            return Some(self.word(length as i64));
        }
        // Anywhere within a string that fills its array.
        let Node::Binary(PointerPlus, start, skipped) = self.node(string) else { return None };
        let (length, bytes) = (self.length(start)?, bytes_at(self.function, self.context.module, start)?);
        let length = (bytes.len() as u64 == length + 1 && self.function.as_symbol(start).is_some())
            .then(|| self.word(length as i64))?;
        Some(self.binary(Subtract, length, skipped))
    }

    fn find_character(&mut self, is_first: bool, string: Value, wanted: Value) -> Option<Value> {
        let byte = self.bits(wanted)? as u8;
        if byte == 0 {
            let length = self.call(Strlen, &[string])?;
            return Some(self.binary(PointerPlus, string, length));
        }
        let text = self.string(string)?;
        let mut positions = (0..text.len()).filter(|&position| text[position] == byte);
        Some(self.found_at(string, if is_first { positions.next() } else { positions.next_back() }))
    }

    fn find_string(&mut self, builtin: Builtin, string: Value, wanted: &[u8]) -> Option<Value> {
        let position = match (wanted, self.string(string)) {
            ([], _) => (builtin == Strstr).then_some(0),
            (_, Some(text)) if builtin == Strstr => text.windows(wanted.len()).position(|window| window == wanted),
            (_, Some(text)) => text.iter().position(|byte| wanted.contains(byte)),
            (&[only], None) => {
                let character = self.constant(Type::I32, only.into());
                return self.call(Strchr, &[string, character]);
            }
            _ => return None,
        };
        Some(self.found_at(string, position))
    }

    fn compare_strings(&mut self, left: Value, right: Value, limit: u64) -> Option<Value> {
        let limit = usize::try_from(limit).unwrap_or(usize::MAX);
        Some(match (self.string(left), self.string(right)) {
            _ if left == right => self.constant(Type::I32, 0),
            (Some(left), Some(right)) => {
                self.integer(Type::I32, left.iter().take(limit).cmp(right.iter().take(limit)) as i64)
            }
            (Some(only), None) | (None, Some(only)) if only.is_empty() => self.compare_first_bytes(left, right),
            _ => (limit == 1).then(|| self.compare_first_bytes(left, right))?,
        })
    }

    /// Those that write a string.
    pub(super) fn fold_string_copy(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<Value> {
        Some(match (builtin, arguments) {
            (Strcpy, &[destination, source]) => self.copy_string(destination, source).map(|_| destination)?,
            (Stpcpy, &[destination, source]) => match self.copy_string(destination, source) {
                Some(length) => self.offset(destination, length),
                None => self.is_result_unused().then(|| self.call(Strcpy, arguments))??,
            },
            (Strncpy | Stpncpy | Strncat, &[destination, _, limit]) if self.size(limit) == Some(0) => destination,
            (Strncpy, &[destination, source, limit]) => {
                (self.size(limit)? <= self.length(source)? + 1).then(|| self.copy(destination, source, limit))?
            }
            (Stpncpy, _) => self.is_result_unused().then(|| self.call(Strncpy, arguments))??,
            (Strcat | Strncat, &[destination, source, ..]) if self.length(source) == Some(0) => destination,
            (Strncat, &[destination, source, limit]) => {
                (self.size(limit)? >= self.length(source)?).then(|| self.call(Strcat, &[destination, source]))??
            }
            (Strcat, &[destination, source]) if self.length(source).is_some() && !self.context.options.for_size => {
                let length = self.call(Strlen, &[destination])?;
                let end = self.binary(PointerPlus, destination, length);
                self.copy_string(end, source).map(|_| destination)?
            }
            (Sprintf, &[destination, format, ref rest @ ..]) => {
                let source = self.printed_string(format, rest)?;
                match self.copy_string(destination, source) {
                    Some(length) => self.integer(Type::I32, length),
                    None => self
                        .is_result_unused()
                        .then(|| self.call(Strcpy, &[destination, source]))?
                        .map(|_| self.no_result())?,
                }
            }
            (Snprintf, &[destination, limit, format, ref rest @ ..]) => {
                let source = self.printed_string(format, rest)?;
                let length =
                    (self.length(source)? < self.size(limit)?).then(|| self.copy_string(destination, source))??;
                self.integer(Type::I32, length)
            }
            _ => return None,
        })
    }

    /// Copies a string of known length, and gives that length.
    fn copy_string(&mut self, destination: Value, source: Value) -> Option<i64> {
        let length = self.length(source)? as i64;
        let size = self.word(length + 1);
        self.copy(destination, source, size);
        Some(length)
    }

    /// The one string that a format and its arguments print, if they do no more than that.
    pub(super) fn printed_string(&self, format: Value, arguments: &[Value]) -> Option<Value> {
        match (&self.string(format)?[..], arguments) {
            (b"%s", &[string]) if self.ty(string).is_pointer() => Some(string),
            (text, []) if !text.contains(&b'%') => Some(format),
            _ => None,
        }
    }
}
