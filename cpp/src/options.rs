//! What the preprocessor is asked to do.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use xgcc_support::{LanguageOptions, TargetFacts};

/// The main source file.
pub struct Input {
    pub name: PathBuf,
    pub text: Vec<u8>,
    /// Whether `name` can be opened to read the same text again.
    pub is_regular_file: bool,
}

impl Input {
    /// Reads the file at `path`, or standard input for `-`.
    pub fn read(path: &Path) -> io::Result<Input> {
        if path == Path::new("-") {
            let mut text = Vec::new();
            io::stdin().read_to_end(&mut text)?;
            return Ok(Input::from_text("<stdin>", text));
        }
        let is_regular_file = path.is_file() && !path.starts_with("/dev");
        Ok(Input { name: path.to_owned(), text: std::fs::read(path)?, is_regular_file })
    }

    /// Source that exists only in memory.
    pub fn from_text(name: impl Into<PathBuf>, text: impl Into<Vec<u8>>) -> Input {
        Input { name: name.into(), text: text.into(), is_regular_file: false }
    }
}

/// A `-D` or `-U` option, without its first two characters.
#[derive(Clone, Debug)]
pub enum MacroOption {
    Define(OsString),
    Undefine(OsString),
}

/// What is printed of macros among the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Echo {
    Nothing,
    /// `-dD`: each `#define` and `#undef`.
    Definitions,
    /// `-dN`: the same, with only the names.
    Names,
    /// `-dU`: the meaning of each macro that is expanded or tested.
    Uses,
}

/// Where headers are looked for.
#[derive(Clone, Debug, Default)]
pub struct SearchOptions {
    /// `-iquote`.
    pub quote: Vec<PathBuf>,
    /// `-I`.
    pub bracket: Vec<PathBuf>,
    /// `-isystem`.
    pub system: Vec<PathBuf>,
    /// `-idirafter`.
    pub after: Vec<PathBuf>,
    /// `-nostdinc`.
    pub omit_standard: bool,
    pub sysroot: Option<PathBuf>,
    /// `-v`: print the search path.
    pub verbose: bool,
}

/// All options that affect the tokens produced.
#[derive(Clone, Debug)]
pub struct Options {
    pub language: LanguageOptions,
    pub target: TargetFacts,
    /// What follows `-O`.
    pub optimization: String,
    /// The `-f` flags without that prefix, for the macros that announce them.
    pub flags: Vec<String>,
    /// The `-m` flags likewise.
    pub machine_flags: Vec<String>,
    pub search: SearchOptions,
    pub macros: Vec<MacroOption>,
    /// `-imacros`.
    pub macro_files: Vec<PathBuf>,
    /// `-include`.
    pub forced_includes: Vec<PathBuf>,
    /// `-undef`: predefine only what the standard requires.
    pub only_standard_macros: bool,
    pub trigraphs: bool,
    /// The input is assembly, where `#` may start a comment and a quote need not be closed.
    pub assembler: bool,
    /// The input is the output of a preprocessor: only line markers and pragmas are left in it.
    pub already_preprocessed: bool,
    /// `-C`.
    pub keep_comments: bool,
    /// `-CC`.
    pub keep_comments_in_macros: bool,
    /// Whether a token remembers the macros it came through; off under `-ftrack-macro-expansion=0`.
    pub track_expansions: bool,
    /// `-H`.
    pub trace_includes: bool,
    /// `-MG`: a missing header is a dependency, not an error.
    pub allow_missing_headers: bool,
    /// Record the line structure that printing as text needs.
    pub for_text: bool,
    /// The result becomes a token file, which can refer to a precompiled header.
    pub for_token_file: bool,
    pub echo: Echo,
    /// `-dI`: print `#include` with the text.
    pub echo_includes: bool,
    /// `-g3`: pass each `#define` and `#undef` on to the compiler.
    pub keeps_macro_events: bool,
    /// `-A`, without those two characters.
    pub assertions: Vec<String>,
    /// `-dM`: list the macros that are defined at the end.
    pub list_definitions: bool,
    /// The input is a header, and the result is for making a precompiled header of it.
    pub precompile: bool,
}

impl Options {
    /// The defaults for a dialect and a target.
    pub fn new(language: LanguageOptions, target: TargetFacts) -> Options {
        Options {
            language,
            target,
            optimization: "0".to_owned(),
            flags: Vec::new(),
            machine_flags: Vec::new(),
            search: SearchOptions::default(),
            macros: Vec::new(),
            macro_files: Vec::new(),
            forced_includes: Vec::new(),
            only_standard_macros: false,
            trigraphs: false,
            assembler: false,
            already_preprocessed: false,
            keep_comments: false,
            keep_comments_in_macros: false,
            track_expansions: true,
            trace_includes: false,
            allow_missing_headers: false,
            for_text: false,
            for_token_file: false,
            echo: Echo::Nothing,
            echo_includes: false,
            keeps_macro_events: false,
            assertions: Vec::new(),
            list_definitions: false,
            precompile: false,
        }
    }

    /// Whether `-f{name}` or `-fno-{name}` was given last, if either was.
    pub(crate) fn flag(&self, name: &str) -> Option<bool> {
        self.flags.iter().rev().find_map(|flag| match flag.strip_suffix(name)? {
            "" => Some(true),
            "no-" => Some(false),
            _ => None,
        })
    }

    /// The `OLD=NEW` pairs that apply to `__FILE__`, the strongest first.
    pub(crate) fn prefix_maps(&self) -> impl Iterator<Item = &str> {
        self.flag_values("macro-prefix-map").chain(self.flag_values("file-prefix-map"))
    }

    /// The values of every `-f{name}=VALUE`, the last first.
    pub(crate) fn flag_values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.flags.iter().rev().filter_map(move |flag| flag.strip_prefix(name)?.strip_prefix('='))
    }
}
