//! The C preprocessor, and the two forms in which its result reaches the compiler.
//!
//! [`preprocess`] reads a source file once, front to back: the lexer feeds the directives and the macro expander, and
//! the tokens that come out are collected in one vector. `output` then writes them as text or as a token file, and
//! [`load`] reads either back for the compiler.

mod command_line;
mod directives;
mod headers;
mod lexer;
mod limits;
mod literal;
mod load;
mod macros;
mod options;
mod output;
mod portability;
mod precompiled;
mod predefined;
mod preprocessor;
mod search_path;
mod session;
mod token;

pub use command_line::main;
pub use load::{load, load_text};
pub use options::{Echo, Input, MacroOption, Options, SearchOptions};
pub use output::text::TextStyle;
pub use precompiled::{Precompiled, SavedTrees, UnfinishedHeader, check_precompiled_file};
pub use preprocessor::{Preprocessed, preprocess};
pub use token::{Token, TokenFlags, TokenKind, TranslationUnit};
