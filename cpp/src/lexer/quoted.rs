//! Character constants, string literals, raw strings and header names.

use xgcc_support::{Diagnostic, Symbol};

use super::characters::ByteSet;
use super::{Dialect, Lexer};
use crate::session::Session;
use crate::{TokenKind, literal};

static INTERRUPTS_LITERAL: ByteSet = ByteSet::of(b"\"'\\?\n");

const LONGEST_RAW_DELIMITER: usize = 16;

impl Lexer<'_> {
    /// The literal that begins at `start`, with its opening quote at the lexer's position.
    pub(super) fn quoted(&mut self, start: usize, session: &mut Session) -> (TokenKind, Symbol) {
        let (quote, _) = self.read(self.position);
        let (end, is_closed) = self.end_of_literal(self.position);
        self.position = end;
        if !is_closed && !self.has(Dialect::ASSEMBLER) {
            let message = format!("missing terminating {} character", quote as char);
            self.report(session, Diagnostic::pedwarn(self.location_of(start), message));
        }
        let kind = match quote {
            _ if !is_closed => TokenKind::Other,
            b'"' => TokenKind::String,
            _ => TokenKind::Character,
        };
        let spelling = self.spelling_from(start, session);
        (kind, session.interner.intern(spelling))
    }

    /// Where the literal that opens at `opening` ends, and whether it is closed there rather than cut off by the line.
    pub(super) fn end_of_literal(&self, opening: usize) -> (usize, bool) {
        let (quote, mut position) = self.read(opening);
        loop {
            let rest = &self.text[position..];
            position += rest.iter().position(|&byte| INTERRUPTS_LITERAL.contains(byte)).unwrap_or(rest.len());
            position = match self.read(position) {
                (b'\n', _) => return (position, false),
                (b'\\', next) if self.read(next).0 != b'\n' => self.read(next).1,
                (character, next) if character == quote => return (next, true),
                (_, next) => next,
            };
        }
    }

    /// If the word `prefix` that was read from `start` introduces a literal, reads that literal.
    pub(super) fn prefixed_literal(
        &mut self,
        start: usize,
        prefix: &[u8],
        session: &mut Session,
    ) -> Option<(TokenKind, Symbol)> {
        let (quote, after_quote) = self.read(self.position);
        let needed = match (prefix, quote) {
            (b"L", b'"' | b'\'') => Dialect::empty(),
            (b"u" | b"U", b'"' | b'\'') | (b"u8", b'"') => Dialect::UNICODE_LITERALS,
            (b"u8", b'\'') => Dialect::C23,
            (b"R" | b"LR" | b"uR" | b"UR" | b"u8R", b'"') if self.has(Dialect::RAW_STRINGS) => {
                return self.raw_string(&prefix[..prefix.len() - 1], after_quote, session);
            }
            _ => return None,
        };
        self.has(needed).then(|| self.quoted(start, session))
    }

    /// Reads `delimiter(text)delimiter"` and spells it as an ordinary literal.
    fn raw_string(&mut self, prefix: &[u8], start: usize, session: &mut Session) -> Option<(TokenKind, Symbol)> {
        let rest = &self.text[start..];
        let length = rest.iter().take_while(|&&byte| byte.is_ascii_graphic() && !b"()\\$@`".contains(&byte)).count();
        if length > LONGEST_RAW_DELIMITER || rest.get(length) != Some(&b'(') {
            self.report(session, Diagnostic::error(self.location(), "invalid raw string delimiter"));
            return None;
        }
        let closing = [b")", &rest[..length], b"\""].concat();
        let body = &rest[length + 1..];
        let Some(end) = memchr::memmem::find(body, &closing) else {
            self.report(session, Diagnostic::error(self.location(), "unterminated raw string"));
            self.abandon();
            return None;
        };
        self.position = start + length + 1 + end + closing.len();
        Some((TokenKind::String, session.interner.intern([prefix, &literal::quote(&body[..end])].concat())))
    }

    /// Reads `<name>` or `"name"` with its delimiters, if the directive continues with one (C17 6.4.7).
    pub fn header_name(&mut self, session: &mut Session) -> Option<Vec<u8>> {
        let closing = match self.peek(session)?.0 {
            b'<' => b'>',
            b'"' => b'"',
            _ => return None,
        };
        self.skip_blanks(session);
        let (start, mut position) = (self.position, self.read(self.position).1);
        loop {
            let (character, next) = self.read(position);
            position = next;
            if character == b'\n' {
                return None;
            } else if character == closing {
                self.position = position;
                return Some(self.spelling_from(start, session).into_owned());
            }
        }
    }
}
