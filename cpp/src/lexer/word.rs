//! Identifiers (C17 6.4.2) and preprocessing numbers (6.4.8).

use xgcc_support::{Diagnostic, Symbol, Warning};

use super::characters::ByteSet;
use super::{Dialect, Lexer};
use crate::TokenKind;
use crate::session::Session;

static WORD: ByteSet = ByteSet::of(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");

/// A character outside the basic set, as it is written in an identifier.
pub(super) struct ExtendedCharacter {
    code: u32,
    end: usize,
}

impl Lexer<'_> {
    /// An identifier, or a literal whose prefix looks like one.
    #[inline]
    pub(super) fn identifier(&mut self, session: &mut Session) -> (TokenKind, Symbol) {
        let rest = &self.text[self.position..];
        let length = rest.iter().position(|&byte| !WORD.contains(byte)).unwrap_or(rest.len());
        if matches!(rest.get(length), Some(b'\\' | b'?' | b'$' | b'"' | b'\'' | 0x80..)) {
            return self.unusual_identifier(session);
        }
        self.position += length;
        (TokenKind::Identifier, session.interner.intern(&rest[..length]))
    }

    pub(super) fn unusual_identifier(&mut self, session: &mut Session) -> (TokenKind, Symbol) {
        let start = self.position;
        let mut name = Vec::new();
        loop {
            let (character, next) = self.read(self.position);
            if WORD.contains(character) {
                name.push(character);
                self.position = next;
            } else if let Some(extended) = self.extended_character(self.position) {
                let character = self.check_extended_character(&extended, name.is_empty(), session);
                name.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                self.position = extended.end;
            } else {
                break;
            }
        }
        if let Ok(text) = std::str::from_utf8(&name)
            && !text.is_ascii()
            && !unicode_normalization::is_nfc(text)
        {
            self.report(
                session,
                Diagnostic::warning(self.location_of(start), format!("'{text}' is not in NFC"))
                    .with_option(Warning::Normalized),
            );
        }
        let literal = self.prefixed_literal(start, &name, session);
        literal.unwrap_or_else(|| (TokenKind::Identifier, session.interner.intern(name)))
    }

    /// A preprocessing number.
    pub(super) fn number(&mut self, session: &mut Session) -> (TokenKind, Symbol) {
        let start = self.position;
        let mut previous = 0;
        loop {
            let (character, next) = self.read(self.position);
            self.position = match character {
                _ if WORD.contains(character) => next,
                b'.' => next,
                b'+' | b'-' if matches!(previous, b'e' | b'E') => next,
                b'+' | b'-' if matches!(previous, b'p' | b'P') && self.has(Dialect::HEX_FLOATS) => next,
                b'\'' if self.has(Dialect::C23) && WORD.contains(self.read(next).0) => self.read(next).1,
                b'$' | b'\\' | 0x80.. => match self.extended_character(self.position) {
                    Some(extended) => extended.end,
                    None => break,
                },
                _ => break,
            };
            previous = character;
        }
        let spelling = self.spelling_from(start, session);
        (TokenKind::Number, session.interner.intern(spelling))
    }

    /// The dollar sign, universal character name or UTF-8 character at `position`, if it continues an identifier.
    pub(super) fn extended_character(&self, position: usize) -> Option<ExtendedCharacter> {
        match self.read(position) {
            (b'$', end) if self.has(Dialect::DOLLARS) => Some(ExtendedCharacter { code: b'$'.into(), end }),
            _ if !self.has(Dialect::EXTENDED_IDENTIFIERS) => None,
            (b'\\', next) => self.universal_character_name(next),
            (0x80.., next) => {
                let character = self.utf8_character(next - 1).filter(|&found| is_identifier_character(found.into()))?;
                Some(ExtendedCharacter { code: character.into(), end: next - 1 + character.len_utf8() })
            }
            _ => None,
        }
    }

    pub(super) fn utf8_character(&self, position: usize) -> Option<char> {
        self.text[position..self.text.len().min(position + 4)].utf8_chunks().next()?.valid().chars().next()
    }

    fn universal_character_name(&self, after_backslash: usize) -> Option<ExtendedCharacter> {
        let (digits, mut end) = match self.read(after_backslash) {
            (b'u', next) => (4, next),
            (b'U', next) => (8, next),
            _ => return None,
        };
        let mut code = 0;
        for _ in 0..digits {
            let (digit, next) = self.read(end);
            (code, end) = (code << 4 | (digit as char).to_digit(16)?, next);
        }
        Some(ExtendedCharacter { code, end })
    }

    fn check_extended_character(&self, extended: &ExtendedCharacter, is_first: bool, session: &mut Session) -> char {
        let code = extended.code;
        let name = if code > 0xFFFF { format!("\\U{code:08X}") } else { format!("\\u{code:04X}") };
        if code == u32::from(b'$') && self.has(Dialect::DOLLARS) {
            self.report(session, Diagnostic::pedantic(self.location(), "'$' in identifier or number"));
        } else if !is_identifier_character(code) {
            let message = format!("universal character {name} is not valid in an identifier");
            self.report(session, Diagnostic::error(self.location(), message));
        } else if is_first && matches!(code, 0x300..=0x36F | 0x1DC0..=0x1DFF | 0x20D0..=0x20FF | 0xFE20..=0xFE2F) {
            let message = format!("universal character {name} is not valid at the start of an identifier");
            self.report(session, Diagnostic::error(self.location(), message));
        }
        char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
    }
}

/// C17 D.1.
fn is_identifier_character(code: u32) -> bool {
    match code {
        0xA8 | 0xAA | 0xAD | 0xAF | 0xB2..=0xB5 | 0xB7..=0xBA | 0xBC..=0xBE | 0xC0..=0xD6 | 0xD8..=0xF6 => true,
        0xF8..=0x167F | 0x1681..=0x180D | 0x180F..=0x1FFF => true,
        0x200B..=0x200D | 0x202A..=0x202E | 0x203F..=0x2040 | 0x2054 | 0x2060..=0x218F => true,
        0x2460..=0x24FF | 0x2776..=0x2793 | 0x2C00..=0x2DFF | 0x2E80..=0x2FFF => true,
        0x3004..=0x3007 | 0x3021..=0x302F | 0x3031..=0xD7FF => true,
        0xF900..=0xFD3D | 0xFD40..=0xFDCF | 0xFDF0..=0xFE44 | 0xFE47..=0xFFFD => true,
        0x10000..=0xEFFFF => code & 0xFFFF <= 0xFFFD,
        _ => false,
    }
}
