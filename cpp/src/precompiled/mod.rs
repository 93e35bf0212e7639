//! Precompiled headers: the preprocessor's half, and the file.
//!
//! While a header is precompiled, [`record`] notes all that its tokens depend on: the macros that it looked at, the
//! searches that it made and the files that they found. The compiler parses the tokens and adds its trees.
//!
//! At an `#include` that no token precedes, [`check`] asks the same questions again. If the answers agree, the little
//! that has been read is read once more, into the header's own tables of names and locations ([`adopt`]). So nothing
//! in the saved macros and trees has to be renumbered.

mod adopt;
mod check;
mod file;
mod record;

use std::ops::Range;
use std::path::PathBuf;

pub(crate) use adopt::Adoption;
pub use file::{SavedTrees, UnfinishedHeader, check_precompiled_file};
pub(crate) use record::Recording;
use xgcc_gty::Gty;
use xgcc_support::source_map::FileId;
use xgcc_support::{Location, Symbol};

use crate::Token;
use crate::directives::Assertions;
use crate::headers::{Contents, Stamp};
use crate::macros::MacroTable;
use crate::preprocessor::Preprocessor;

/// What a translation unit has to do with a precompiled header.
#[derive(Gty)]
pub enum Precompiled {
    Nothing,
    /// The unit is a header, to be written with its trees.
    ToWrite(UnfinishedHeader),
    /// The unit's tokens come after those that made these trees.
    ToResume(SavedTrees),
}

/// What must hold for a precompiled header to stand for its source.
#[derive(Gty)]
struct Conditions {
    /// Why it never can.
    flaw: Option<String>,
    /// The names whose meaning as macros it asked for, in order.
    consulted: Vec<Symbol>,
    /// What those meant at its start that meant anything.
    assumed: Vec<(Symbol, Vec<u8>)>,
    assertions: Vec<(Vec<u8>, Vec<u8>)>,
    /// The values that it took from `__COUNTER__`.
    counter: Range<u64>,
    /// The first is the header itself.
    files: Vec<SourceFile>,
    /// The first stands for the search that finds the header itself.
    searches: Vec<Search>,
    /// The header itself, which need not be there any more.
    own_absolute_path: PathBuf,
    own_bytes: Vec<u8>,
}

/// A file that a precompiled header has found.
#[derive(Gty)]
struct SourceFile {
    path: PathBuf,
    contents: Contents,
    /// While this is the same the contents are, unless it is absent.
    stamp: Option<Stamp>,
    /// Its text in the source map.
    text: Option<FileId>,
    guard: Option<Symbol>,
    /// Whether it counted as having said `#pragma once` at the start, and at the end.
    was_once_only: bool,
    is_once_only: bool,
    /// If it was entered or embedded: whether as a system header.
    used_as_system: Option<bool>,
    /// Whether its path has gone into tokens in a way that cannot be undone.
    is_path_fixed: bool,
}

/// A search for a file, by `#include`, `#embed` or a query.
#[derive(Clone, PartialEq, Eq, Hash, Gty)]
struct Search {
    /// The search that found the file which asks, if that matters.
    includer: usize,
    name: PathBuf,
    is_bracketed: bool,
    is_next: bool,
    /// The file that was found, and for `<name>` whether in a system directory.
    result: Option<(usize, bool)>,
}

/// What reading a precompiled header does to the preprocessor.
#[derive(Gty)]
struct Effects {
    /// Under `-g3`.
    macro_events: Vec<xgcc_support::MacroEvent>,
    /// Its first byte.
    start: Location,
    macros: MacroTable,
    assertions: Assertions,
    /// Each `#pragma GCC diagnostic`, which acts on the options of the run that uses the header.
    warning_pragmas: Vec<Vec<Token>>,
    /// The tokens that `__FILE__` gave: the position of each, and its file.
    file_names: Vec<(usize, usize)>,
    /// All tokens, if there are such. Under other paths they are respelled and parsed, as the trees would be wrong.
    tokens: Vec<Token>,
}

impl Preprocessor<'_> {
    /// At the end of the input, what the compiler has to know of a precompiled header.
    pub fn precompiled_part(&mut self) -> Precompiled {
        match (self.recording.take(), std::mem::take(&mut self.adoption)) {
            (Some(recording), _) => Precompiled::ToWrite(self.finish_recording(*recording)),
            (None, Adoption::Done(Some(trees))) => Precompiled::ToResume(trees),
            _ => Precompiled::Nothing,
        }
    }
}
