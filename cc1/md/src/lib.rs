//! The reader of machine descriptions, and the generator of a target's tables. It runs at build time only.
//!
//! The stages, each reading the last one's result:
//!
//! 1. `reader` turns text into nested lists, following `include`.
//! 2. `iterators` copies each definition once for each mode and code that its iterators name.
//! 3. `definitions` sorts the copies by kind, and `template` checks their RTL.
//! 4. `generate` writes Rust: `predicates` and `constraints` as functions, the patterns, the optabs, the recognizer's
//!    `decision_tree`, and expanders, splits and peepholes with their templates tied to patterns by `resolve`.
//!
//! `docs/machine-descriptions.md` describes the notation.

mod constraints;
mod decision_tree;
mod definitions;
mod generate;
mod iterators;
mod predicates;
mod reader;
mod resolve;
mod template;

use std::path::{Path, PathBuf};
use std::{env, fs, process};

pub use reader::Error;

/// The predicates and constraints that every target has.
const COMMON: &str = include_str!("common.md");

/// For a target's build script: turns the description at `path` into `description.rs` in `OUT_DIR`.
/// A mistake in the description is printed with its file and line, and fails the build.
pub fn build(path: &str) {
    let mut files = Vec::new();
    let generated = translate(Path::new(path), &mut |path| {
        files.push(path.to_owned());
        fs::read_to_string(path)
    });
    for file in files {
        println!("cargo::rerun-if-changed={}", file.display());
    }
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo runs the build script"));
    match generated {
        Ok(text) => fs::write(folder.join("description.rs"), text).expect("OUT_DIR is writable"),
        Err(error) => {
            eprintln!("{error}");
            process::exit(1);
        }
    }
}

/// The Rust source for the description at `path`, whose files `open` reads.
pub fn translate(path: &Path, open: &mut dyn FnMut(&Path) -> std::io::Result<String>) -> Result<String, Error> {
    let mut forms = reader::read_text(Path::new("common.md"), COMMON, open)?;
    forms.extend(reader::read_file(path, open)?);
    generate::generate(&definitions::collect(iterators::expand(forms)?)?)
}
