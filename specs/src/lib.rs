//! What the driver knows, as data: the table of options, the specs, and the language they are written in.
//!
//! A [`CommandLine`] and a [`SpecSet`] go into an [`Expander`], and commands come out. Nothing here starts a process.

mod command_line;
mod expand;
pub mod options;
mod response_file;
mod spec_set;

pub use command_line::{CommandLine, Input, Switch};
pub use expand::{Command, Expander, Expansion, Files, Pipeline, Subject};
pub use spec_set::SpecSet;

/// A failure is the text that follows `xgcc: error: `.
pub type Result<T> = std::result::Result<T, String>;

/// A specs file or a response file, in whatever form an editor has saved it.
fn read_text(path: &std::path::Path) -> std::io::Result<Vec<u8>> {
    Ok(xgcc_support::decode::plain_text(&std::fs::read(path)?)?.into_owned())
}

/// The operating system's words for `error`, without the number that Rust appends.
pub fn describe_io_error(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
