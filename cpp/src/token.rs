//! Tokens, and the translation unit that the compiler receives.

use xgcc_gty::Gty;
use xgcc_support::diagnostic::Message;
use xgcc_support::{Interner, Location, SourceMap, Symbol};

use crate::Precompiled;

/// A preprocessed source file.
#[derive(Gty)]
pub struct TranslationUnit {
    /// The last token, and only the last, is [`TokenKind::EndOfFile`].
    pub tokens: Vec<Token>,
    pub interner: Interner,
    pub sources: SourceMap,
    /// What the preprocessor has to say, if it leaves that to the compiler.
    pub messages: Vec<Message>,
    pub precompiled: Precompiled,
    /// Under `-g3`.
    pub macro_events: Vec<xgcc_support::MacroEvent>,
}

/// A preprocessing token, in 12 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub struct Token {
    pub kind: TokenKind,
    pub flags: TokenFlags,
    /// The text of the token; empty for punctuators, whose kind tells it.
    pub spelling: Symbol,
    pub location: Location,
}

bitflags::bitflags! {
    /// What the preprocessor remembers about a token besides its text.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct TokenFlags: u8 {
        /// White space or a comment comes before it.
        const SPACE_BEFORE = 1 << 0;
        /// It is the first on its line.
        const LINE_START = 1 << 1;
        /// It is a punctuator written as a digraph.
        const DIGRAPH = 1 << 2;
        /// It named a macro during that macro's own expansion, and so is never expanded.
        const NO_EXPAND = 1 << 3;
        /// It came out of a macro expansion, from the body or from an argument.
        const EXPANDED = 1 << 4;
        /// An expansion or an argument starts or ends just before it, so in print it could fuse with its neighbour.
        const AFTER_SEAM = 1 << 5;
    }
}

xgcc_gty::saved_as_bits!(TokenFlags as u8);

macro_rules! token_kinds {
    ($($(#[$doc:meta])* $kind:ident,)* ; $($punctuator:ident $text:literal,)*) => {
        /// What a token is. Each punctuator is its own kind, and a digraph has the kind of what it stands for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Gty)]
        #[repr(u8)]
        pub enum TokenKind {
            $($(#[$doc])* $kind,)*
            $(#[doc = concat!("`", $text, "`")] $punctuator,)*
        }

        impl TokenKind {
            /// Every kind, indexed by its number.
            pub const ALL: &[TokenKind] = &[$(TokenKind::$kind,)* $(TokenKind::$punctuator,)*];

            /// The text of a punctuator.
            pub const fn punctuator(self) -> Option<&'static str> {
                match self {
                    $(TokenKind::$punctuator => Some($text),)*
                    _ => None,
                }
            }
        }
    };
}

token_kinds! {
    EndOfFile,
    /// An identifier or a keyword, in UTF-8: universal character names are already converted.
    Identifier,
    /// A preprocessing number, not yet checked or converted.
    Number,
    /// A character constant as written, with its prefix, quotes and escapes.
    Character,
    /// A string literal as written, with its prefix, quotes and escapes. A raw string is respelled as a plain one.
    String,
    /// A stray character, or an unterminated literal with the rest of its line.
    Other,
    /// Starts a pragma for the compiler. The tokens after the word `pragma` follow, then [`TokenKind::PragmaEnd`].
    Pragma,
    PragmaEnd,
    /// The middle of a long `#embed`: the spelling is raw bytes, and stands for their values with commas between.
    /// It always comes as `Number , Embed , Number`.
    Embed,
    ;
    LeftParen "(", RightParen ")", LeftBracket "[", RightBracket "]", LeftBrace "{", RightBrace "}",
    Dot ".", Arrow "->", Ellipsis "...", Comma ",", Semicolon ";", Colon ":", ColonColon "::", Question "?",
    Plus "+", Minus "-", Star "*", Slash "/", Percent "%", PlusPlus "++", MinusMinus "--",
    Ampersand "&", Pipe "|", Caret "^", Tilde "~", ShiftLeft "<<", ShiftRight ">>",
    Bang "!", AmpersandAmpersand "&&", PipePipe "||",
    Less "<", Greater ">", LessEqual "<=", GreaterEqual ">=", EqualEqual "==", BangEqual "!=",
    Equal "=", PlusEqual "+=", MinusEqual "-=", StarEqual "*=", SlashEqual "/=", PercentEqual "%=",
    AmpersandEqual "&=", PipeEqual "|=", CaretEqual "^=", ShiftLeftEqual "<<=", ShiftRightEqual ">>=",
    Hash "#", HashHash "##",
}

impl Token {
    /// A token with no flags.
    #[inline]
    pub const fn new(kind: TokenKind, spelling: Symbol, location: Location) -> Token {
        Token { kind, flags: TokenFlags::empty(), spelling, location }
    }

    /// Whether white space comes before the token.
    #[inline]
    pub fn has_space_before(self) -> bool {
        self.flags.contains(TokenFlags::SPACE_BEFORE)
    }

    /// Whether this ends the input, which to the preprocessor may be a directive's line or a macro's argument.
    #[inline]
    pub fn is_end(self) -> bool {
        self.kind == TokenKind::EndOfFile
    }

    /// The token as it is written.
    pub fn text(self, interner: &Interner) -> &[u8] {
        if self.flags.contains(TokenFlags::DIGRAPH) {
            return match self.kind {
                TokenKind::LeftBracket => b"<:",
                TokenKind::RightBracket => b":>",
                TokenKind::LeftBrace => b"<%",
                TokenKind::RightBrace => b"%>",
                TokenKind::Hash => b"%:",
                _ => b"%:%:",
            };
        }
        self.kind.punctuator().map_or_else(|| interner.bytes(self.spelling), str::as_bytes)
    }
}

const _: () = assert!(size_of::<Token>() == 12);
