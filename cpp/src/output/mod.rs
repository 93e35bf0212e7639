//! The forms in which the preprocessor's result is written.

pub(crate) mod dependencies;
pub(crate) mod directives;
pub(crate) mod text;
pub(crate) mod token_file;
