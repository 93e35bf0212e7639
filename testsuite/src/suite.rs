//! The suites: where their tests lie, and the conventions that GCC's `.exp` files give them.

use crate::case::Case;
use crate::corpus;
use crate::dejagnu::directives::Action;
use anyhow::Result;
use std::path::{Path, PathBuf};

/// The folder of this crate, which holds our tests and the lists of expected failures.
pub const HOME: &str = env!("CARGO_MANIFEST_DIR");

/// A group of tests that follow the same conventions.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Suite {
    /// testsuite/tests
    Own,
    /// gcc.c-torture/execute
    Execute,
    /// gcc.c-torture/execute/ieee
    Ieee,
    /// gcc.c-torture/execute/builtins
    Builtins,
    /// gcc.c-torture/compile
    Compile,
    /// gcc.dg/c90-* to c2x-*
    Standards,
    /// gcc.dg/cpp
    Cpp,
    /// gcc.dg/format
    Format,
    /// gcc.dg/noncompile
    Noncompile,
    /// gcc.dg/debug
    Debug,
    /// gcc.dg/pch
    Pch,
    /// The rest of gcc.dg
    Dg,
    /// gcc.dg/torture
    DgTorture,
}

/// What a suite's tests get unless they say otherwise.
pub(crate) struct Conventions {
    directory: &'static str,
    pub action: Action,
    /// Always given.
    pub options: &'static str,
    /// Given unless the test has `dg-options`.
    pub default_options: &'static str,
    option_sets: &'static [&'static str],
}

impl Suite {
    pub(crate) fn conventions(self) -> Conventions {
        const LEVELS: &[&str] = &["-O0", "-O1", "-O2"];
        let torture = |directory, action, options, option_sets| Conventions {
            directory,
            action,
            options,
            default_options: "",
            option_sets,
        };
        let strict = |directory| Conventions {
            default_options: "-ansi -pedantic-errors",
            ..torture(directory, Action::Compile, "", &[""])
        };
        match self {
            Self::Own => torture("tests", Action::Run, "", LEVELS),
            Self::Execute => torture("gcc.c-torture/execute", Action::Run, "-w", LEVELS),
            Self::Ieee => torture("gcc.c-torture/execute/ieee", Action::Run, "-w -fno-inline", LEVELS),
            Self::Builtins => {
                let options = "-w -fno-tree-dse -fno-tree-loop-distribute-patterns -fno-ipa-ra -fno-inline-functions";
                torture("gcc.c-torture/execute/builtins", Action::Run, options, LEVELS)
            }
            Self::Compile => torture("gcc.c-torture/compile", Action::Assemble, "-w", &["-O0", "-O2"]),
            Self::Standards | Self::Dg => strict("gcc.dg"),
            Self::Cpp => strict("gcc.dg/cpp"),
            Self::Format => torture("gcc.dg/format", Action::Compile, "", &["", "-DWIDE"]),
            Self::Noncompile => torture("gcc.dg/noncompile", Action::Compile, "", &["-O0"]),
            Self::Debug => {
                let sets = &["-g1", "-g", "-g3", "-g1 -O3", "-g -O", "-g3 -O3", "-gdwarf-4 -O2"];
                torture("gcc.dg/debug", Action::Compile, "", sets)
            }
            Self::Pch => torture("gcc.dg/pch", Action::Compile, "-I.", &["-O0 -g", "-O0", "-O2", "-O3 -g"]),
            Self::DgTorture => torture("gcc.dg/torture", Action::Compile, "", LEVELS),
        }
    }

    /// The name on the command line.
    pub fn name(self) -> String {
        clap::ValueEnum::to_possible_value(&self).map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    /// Each test with each set of options: those given, or else the suite's own. Fetches the tests if need be.
    pub fn cases(self, option_sets: &[String]) -> Result<Vec<Case>> {
        let conventions = self.conventions();
        let root = if self == Self::Own { PathBuf::from(HOME) } else { corpus::gcc_testsuite()? };
        let root = root.join(conventions.directory);
        let mut files = entries(&root)?;
        if self == Self::Own {
            files = files
                .iter()
                .filter(|path| path.is_dir())
                .map(|topic| entries(topic))
                .collect::<Result<Vec<_>>>()?
                .concat();
        }
        let own_sets: Vec<_> = conventions.option_sets.iter().map(|set| set.to_string()).collect();
        let option_sets = if option_sets.is_empty() { &own_sets } else { option_sets };
        let mut cases = Vec::new();
        for path in files.into_iter().filter(|path| self.includes(path)) {
            let name = path.strip_prefix(&root)?.display().to_string();
            let case =
                |set: &String| Case { suite: self, path: path.clone(), name: name.clone(), options: set.clone() };
            cases.extend(option_sets.iter().map(case));
        }
        Ok(cases)
    }

    fn includes(self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_about_a_standard =
            ["c90-", "c99-", "c11-", "c17-", "c2x-"].iter().any(|prefix| name.starts_with(prefix));
        let is_test = name.ends_with(".c") || (name.ends_with(".S") && matches!(self, Self::Own | Self::Cpp));
        is_test
            && match self {
                Self::Builtins => !name.ends_with("-lib.c"),
                Self::Standards => is_about_a_standard,
                Self::Dg => !is_about_a_standard,
                _ => true,
            }
    }

    /// The files that are linked with `test` without its asking.
    pub(crate) fn companions(self, test: &Path) -> Vec<PathBuf> {
        if self != Self::Builtins {
            return Vec::new();
        }
        let stem = test.file_stem().unwrap_or_default().display();
        vec![test.with_file_name(format!("{stem}-lib.c")), test.with_file_name("lib/main.c")]
    }
}

fn entries(directory: &Path) -> Result<Vec<PathBuf>> {
    let mut paths: Vec<_> = std::fs::read_dir(directory)?.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}
