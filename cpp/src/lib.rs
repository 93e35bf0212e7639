//! The C preprocessor.

mod token;

pub use token::{Token, TokenFlags, TokenKind, TranslationUnit};
