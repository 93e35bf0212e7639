//! Bytes to preprocessing tokens (C17 5.1.1.2, phases 1 to 3).
//!
//! The text is never rewritten, so a token's location is its offset in the file. Plain identifiers, numbers and
//! literals are found by table and interned straight from the text. Anything touched by a line splice, a trigraph or an
//! extended character is read again through [`Lexer::read`], which hides the first two.

mod blank;
mod characters;
mod punctuator;
mod quoted;
mod word;

use xgcc_support::{Diagnostic, Location, Standard, Symbol};

use crate::session::Session;
use crate::{Options, Token, TokenFlags, TokenKind};

bitflags::bitflags! {
    /// The lexical features that differ between dialects.
    #[derive(Clone, Copy, Debug)]
    pub(crate) struct Dialect: u16 {
        const TRIGRAPHS = 1 << 0;
        const DIGRAPHS = 1 << 1;
        const LINE_COMMENTS = 1 << 2;
        const DOLLARS = 1 << 3;
        const EXTENDED_IDENTIFIERS = 1 << 4;
        const HEX_FLOATS = 1 << 5;
        const UNICODE_LITERALS = 1 << 6;
        const RAW_STRINGS = 1 << 7;
        /// Digit separators and `u8` character constants.
        const C23 = 1 << 8;
        const SCOPE = 1 << 9;
        const ASSEMBLER = 1 << 10;
        const KEEP_COMMENTS = 1 << 11;
        /// `//` works, but `-pedantic` objects.
        const LINE_COMMENTS_ARE_EXTENSION = 1 << 12;
    }
}

impl Dialect {
    pub fn new(options: &Options) -> Dialect {
        let (standard, gnu) = (options.language.standard, options.language.gnu);
        let c99 = standard >= Standard::C99;
        let c = !options.assembler;
        let features = [
            (Dialect::TRIGRAPHS, (options.trigraphs || !gnu) && !options.already_preprocessed),
            (Dialect::DIGRAPHS, c && (gnu || standard >= Standard::C94)),
            (Dialect::LINE_COMMENTS, gnu || c99),
            (Dialect::DOLLARS, c && options.language.dollars_in_identifiers),
            (Dialect::EXTENDED_IDENTIFIERS, c && options.flag("extended-identifiers").unwrap_or(c99)),
            (Dialect::HEX_FLOATS, gnu || c99),
            (Dialect::UNICODE_LITERALS, c && (standard >= Standard::C11 || gnu && c99)),
            (Dialect::RAW_STRINGS, c && gnu && c99),
            (Dialect::C23, c && standard >= Standard::C23),
            (Dialect::SCOPE, c && (gnu || standard >= Standard::C23)),
            (Dialect::ASSEMBLER, !c),
            (Dialect::KEEP_COMMENTS, options.keep_comments),
            (Dialect::LINE_COMMENTS_ARE_EXTENSION, c && gnu && !c99),
        ];
        features.into_iter().filter(|&(_, on)| on).map(|(feature, _)| feature).collect()
    }
}

/// A position in a text. It is cheap to copy, which is how the preprocessor looks ahead.
#[derive(Clone, Copy)]
pub(crate) struct Lexer<'a> {
    text: &'a [u8],
    position: usize,
    /// The location of the first byte; unknown for made-up text, about which nothing is reported.
    base: Location,
    dialect: Dialect,
    at_line_start: bool,
    /// In a directive the end of the line reads as the end of the file.
    pub in_directive: bool,
    /// Whether comments are tokens in this directive, as `-CC` asks of `#define`.
    pub keep_directive_comments: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8], base: Location, dialect: Dialect) -> Self {
        let position = if text.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
        Lexer {
            text,
            position,
            base,
            dialect,
            at_line_start: true,
            in_directive: false,
            keep_directive_comments: false,
        }
    }

    /// The next token.
    #[inline]
    pub fn next(&mut self, session: &mut Session) -> Token {
        let mut flags = self.skip_blanks(session);
        let start = self.position;
        let (kind, spelling) = match self.text.get(start) {
            None | Some(b'\n') => return Token::new(TokenKind::EndOfFile, Symbol::EMPTY, self.location()),
            Some(b'a'..=b'z' | b'A'..=b'Z' | b'_') => self.identifier(session),
            Some(b'0'..=b'9') => self.number(session),
            Some(b'"' | b'\'') => self.quoted(start, session),
            Some(_) => self.punctuator(&mut flags, session),
        };
        if std::mem::take(&mut self.at_line_start) {
            flags |= TokenFlags::LINE_START;
        }
        Token { kind, flags, spelling, location: self.location_of(start) }
    }

    /// Where the lexer stands.
    #[inline]
    pub fn location(&self) -> Location {
        self.location_of(self.position)
    }

    pub fn is_exhausted(&self) -> bool {
        self.position >= self.text.len()
    }

    /// Gives up the rest of the text.
    pub fn abandon(&mut self) {
        self.position = self.text.len();
    }

    /// The first character of the next token and its location, unless the file or directive ends first.
    pub fn peek(&self, session: &mut Session) -> Option<(u8, Location)> {
        let mut ahead = Lexer { base: Location::UNKNOWN, ..*self };
        ahead.skip_blanks(session);
        let (character, _) = ahead.read(ahead.position);
        (character != b'\n').then(|| (character, self.location_of(ahead.position)))
    }

    #[inline]
    fn location_of(&self, position: usize) -> Location {
        self.base.advanced(position as u32)
    }

    #[inline]
    fn has(&self, feature: Dialect) -> bool {
        self.dialect.contains(feature)
    }

    fn report(&self, session: &mut Session, diagnostic: Diagnostic) {
        if self.base.is_known() {
            session.report(diagnostic);
        }
    }
}
