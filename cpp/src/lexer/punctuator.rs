//! Punctuators (C17 6.4.6), by longest match, and the odd tokens that start like none of the others.

use xgcc_support::Symbol;

use super::{Dialect, Lexer};
use crate::TokenFlags;
use crate::TokenKind::{self, *};
use crate::session::Session;

impl Lexer<'_> {
    /// Any token that does not start with a letter, a digit or a quote.
    #[inline]
    pub(super) fn punctuator(&mut self, flags: &mut TokenFlags, session: &mut Session) -> (TokenKind, Symbol) {
        let start = self.position;
        let first;
        (first, self.position) = self.read(start);
        if self.text[start] == b'?' {
            self.check_trigraph(start, session);
        }
        let kind = match first {
            b'(' => LeftParen,
            b')' => RightParen,
            b'[' => LeftBracket,
            b']' => RightBracket,
            b'{' => LeftBrace,
            b'}' => RightBrace,
            b',' => Comma,
            b';' => Semicolon,
            b'~' => Tilde,
            b'?' => Question,
            b'*' => self.longest(Star, [(b'=', StarEqual)]),
            b'=' => self.longest(Equal, [(b'=', EqualEqual)]),
            b'!' => self.longest(Bang, [(b'=', BangEqual)]),
            b'^' => self.longest(Caret, [(b'=', CaretEqual)]),
            b'#' => self.longest(Hash, [(b'#', HashHash)]),
            b'+' => self.longest(Plus, [(b'+', PlusPlus), (b'=', PlusEqual)]),
            b'-' => self.longest(Minus, [(b'>', Arrow), (b'-', MinusMinus), (b'=', MinusEqual)]),
            b'&' => self.longest(Ampersand, [(b'&', AmpersandAmpersand), (b'=', AmpersandEqual)]),
            b'|' => self.longest(Pipe, [(b'|', PipePipe), (b'=', PipeEqual)]),
            b'>' if self.accept(b'>') => self.longest(ShiftRight, [(b'=', ShiftRightEqual)]),
            b'>' => self.longest(Greater, [(b'=', GreaterEqual)]),
            b'<' if self.accept(b'<') => self.longest(ShiftLeft, [(b'=', ShiftLeftEqual)]),
            b'<' | b'%' | b':' => self.possible_digraph(first, flags),
            b'.' if !self.read(self.position).0.is_ascii_digit() => self.dots(),
            b'/' if !matches!(self.read(self.position).0, b'*' | b'/') => self.longest(Slash, [(b'=', SlashEqual)]),
            _ => {
                self.position = start;
                return self.unusual_token(first, session);
            }
        };
        (kind, Symbol::EMPTY)
    }

    #[inline]
    fn accept(&mut self, expected: u8) -> bool {
        self.after(self.position, expected).map(|next| self.position = next).is_some()
    }

    /// The kind in `longer` that the next character selects, or else `short`.
    #[inline]
    fn longest<const N: usize>(&mut self, short: TokenKind, longer: [(u8, TokenKind); N]) -> TokenKind {
        let (second, next) = self.read(self.position);
        let Some((_, kind)) = longer.into_iter().find(|&(character, _)| character == second) else { return short };
        self.position = next;
        kind
    }

    fn dots(&mut self) -> TokenKind {
        let Some(end) = self.after(self.position, b'.').and_then(|next| self.after(next, b'.')) else { return Dot };
        self.position = end;
        Ellipsis
    }

    fn possible_digraph(&mut self, first: u8, flags: &mut TokenFlags) -> TokenKind {
        let (second, next) = self.read(self.position);
        let digraph = match (first, second) {
            _ if !self.has(Dialect::DIGRAPHS) => None,
            (b'<', b':') => Some((LeftBracket, next)),
            (b':', b'>') => Some((RightBracket, next)),
            (b'<', b'%') => Some((LeftBrace, next)),
            (b'%', b'>') => Some((RightBrace, next)),
            (b'%', b':') => match self.after(next, b'%').and_then(|third| self.after(third, b':')) {
                Some(end) => Some((HashHash, end)),
                None => Some((Hash, next)),
            },
            _ => None,
        };
        match (digraph, first) {
            (Some((kind, end)), _) => {
                self.position = end;
                *flags |= TokenFlags::DIGRAPH;
                kind
            }
            (None, b'<') => self.longest(Less, [(b'=', LessEqual)]),
            (None, b'%') => self.longest(Percent, [(b'=', PercentEqual)]),
            _ if self.has(Dialect::SCOPE) => self.longest(Colon, [(b':', ColonColon)]),
            _ => Colon,
        }
    }

    /// A number that starts with a dot, a comment that is kept, an extended identifier, or a stray character.
    fn unusual_token(&mut self, first: u8, session: &mut Session) -> (TokenKind, Symbol) {
        let start = self.position;
        match first {
            b'.' => return self.number(session),
            b'/' if self.skip_comment(session) => return (Other, self.kept_comment(start, session)),
            b'/' => {
                self.position += 1;
                return (Slash, Symbol::EMPTY);
            }
            _ if self.extended_character(start).is_some() => return self.unusual_identifier(session),
            0x80.. => self.position += self.utf8_character(start).map_or(1, char::len_utf8),
            _ => self.position = self.read(start).1,
        }
        let spelling = self.spelling_from(start, session);
        (Other, session.interner.intern(spelling))
    }

    /// In a macro, a line comment becomes a block comment, so that it does not swallow what follows the expansion.
    fn kept_comment(&self, start: usize, session: &mut Session) -> Symbol {
        match &self.text[start..self.position] {
            [b'/', b'/', body @ ..] if self.in_directive => session.interner.intern([b"/*", body, b"*/"].concat()),
            comment => session.interner.intern(comment),
        }
    }
}
