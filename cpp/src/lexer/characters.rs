//! Logical characters: what is left of the bytes after trigraphs are replaced and lines are spliced.

use std::borrow::Cow;

use xgcc_support::{Diagnostic, Warning};

use super::{Dialect, Lexer};
use crate::session::Session;

/// A set of bytes that is tested with one load.
pub(super) struct ByteSet([bool; 256]);

impl ByteSet {
    pub const fn of(members: &[u8]) -> ByteSet {
        let mut set = [false; 256];
        let mut index = 0;
        while index < members.len() {
            set[members[index] as usize] = true;
            index += 1;
        }
        ByteSet(set)
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[byte as usize]
    }
}

impl<'a> Lexer<'a> {
    /// The logical character at `position` and the position after it. The end of the text reads as a newline.
    #[inline]
    pub(super) fn read(&self, position: usize) -> (u8, usize) {
        match self.text.get(position) {
            Some(b'\\' | b'?') => self.read_disguised(position),
            Some(&byte) => (byte, position + 1),
            None => (b'\n', position),
        }
    }

    /// The position after `expected`, if that is the logical character at `position`.
    #[inline]
    pub(super) fn after(&self, position: usize, expected: u8) -> Option<usize> {
        let (character, next) = self.read(position);
        (character == expected).then_some(next)
    }

    fn read_disguised(&self, mut position: usize) -> (u8, usize) {
        while let Some(next) = self.splice_end(position) {
            position = next;
        }
        self.read_trigraph(position)
    }

    fn read_trigraph(&self, position: usize) -> (u8, usize) {
        match self.trigraph_at(position).filter(|_| self.has(Dialect::TRIGRAPHS)) {
            Some(character) => (character, position + 3),
            None => self.text.get(position).map_or((b'\n', position), |&byte| (byte, position + 1)),
        }
    }

    fn trigraph_at(&self, position: usize) -> Option<u8> {
        let [b'?', b'?', third, ..] = self.text.get(position..)? else { return None };
        b"=/'()!<>-".iter().position(|candidate| candidate == third).map(|index| br"#\^[]|{}~"[index])
    }

    /// The start of the next line, if a backslash at `position` splices it to this one.
    pub(super) fn splice_end(&self, position: usize) -> Option<usize> {
        let (b'\\', next) = self.read_trigraph(position) else { return None };
        let blanks = self.text[next..].iter().take_while(|byte| b" \t\r\x0b\x0c".contains(byte)).count();
        (self.text.get(next + blanks) == Some(&b'\n')).then_some(next + blanks + 1)
    }

    /// Where the backslash is that splices away the newline at `newline`, if there is one.
    pub(super) fn splice_before(&self, newline: usize) -> Option<usize> {
        let last = self.text[..newline].iter().rposition(|byte| !b" \t\r\x0b\x0c".contains(byte))?;
        [last, last.saturating_sub(2)].into_iter().find(|&start| self.splice_end(start) == Some(newline + 1))
    }

    /// The logical characters from `start` up to the lexer's position.
    pub(super) fn spelling_from(&self, start: usize, session: &mut Session) -> Cow<'a, [u8]> {
        let written = &self.text[start..self.position];
        if !written.iter().any(|byte| matches!(byte, b'\n' | b'?')) {
            return Cow::Borrowed(written);
        }
        (start..self.position).for_each(|position| self.check_trigraph(position, session));
        let mut spelling = Vec::with_capacity(written.len());
        let mut position = start;
        while position < self.position {
            let (character, next) = self.read(position);
            spelling.push(character);
            position = next;
        }
        Cow::Owned(spelling)
    }

    /// Warns if a trigraph starts at `position`.
    pub(super) fn check_trigraph(&self, position: usize, session: &mut Session) {
        let Some(character) = self.trigraph_at(position) else { return };
        let third = self.text[position + 2] as char;
        let warning = |message| Diagnostic::warning(self.location_of(position), message);
        let warning = match self.has(Dialect::TRIGRAPHS) {
            true => warning(format!("trigraph ??{third} converted to {}", character as char))
                .with_option(Warning::Trigraphs),
            false => {
                warning(format!("trigraph ??{third} ignored, use -trigraphs to enable")).unless_off(Warning::Trigraphs)
            }
        };
        self.report(session, warning);
    }
}
