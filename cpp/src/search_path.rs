//! The directories that `#include` searches, and the order in which it tries them (C17 6.10.2).

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use xgcc_support::TargetFacts;

use crate::Options;

/// How the directory of the headers that are built into the program appears in messages.
pub(crate) const BUILT_IN_DIRECTORY: &str = "<built-in>";

/// Where a search begins.
#[derive(Clone, Copy)]
pub(crate) enum SearchStart<'a> {
    /// For `"name"`: the directory of the including file, which passes on whether it is a system header.
    Beside { directory: &'a Path, is_system: bool },
    /// For `<name>`.
    Bracket,
    /// For `#include_next`.
    Directory(usize),
}

/// A path that a search tries.
#[derive(Clone)]
pub(crate) struct Place {
    pub path: PathBuf,
    /// The index of the directory where `#include_next` goes on, unless the file was not searched for.
    pub next_directory: Option<usize>,
    pub is_system: bool,
}

struct Directory {
    path: PathBuf,
    is_system: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct SearchPath {
    directories: &'static [Directory],
    /// The directories before this one are only for `"name"`.
    first_bracket: usize,
}

impl SearchPath {
    pub fn new(options: &Options) -> SearchPath {
        let search = &options.search;
        let standard = if search.omit_standard { Vec::new() } else { standard_directories(options) };
        let system = [&search.system[..], &environment_path("C_INCLUDE_PATH"), &standard, &search.after].concat();
        // A directory that is both keeps its place among the system directories.
        let mut seen = Vec::new();
        let system = distinct_directories(&system, true, &mut seen, options);
        let mut directories = distinct_directories(&search.quote, false, &mut seen.clone(), options);
        let first_bracket = directories.len();
        let bracket = [&search.bracket[..], &environment_path("CPATH")].concat();
        directories.extend(distinct_directories(&bracket, false, &mut seen, options));
        directories.extend(system);
        let path = SearchPath { directories: directories.leak(), first_bracket };
        if search.verbose {
            path.print();
        }
        path
    }

    /// The paths that may hold the header `name`, the best first.
    pub fn places(self, name: &Path, start: SearchStart) -> impl Iterator<Item = Place> {
        let (nearest, first) = match start {
            _ if name.is_absolute() => {
                (Some(Place { path: name.to_owned(), next_directory: None, is_system: false }), usize::MAX)
            }
            SearchStart::Beside { directory, is_system } => {
                (Some(Place { path: directory.join(name), next_directory: Some(0), is_system }), 0)
            }
            SearchStart::Bracket => (None, self.first_bracket),
            SearchStart::Directory(index) => (None, index),
        };
        nearest.into_iter().chain((first..self.directories.len()).map(move |index| {
            let Directory { path, is_system } = &self.directories[index];
            Place { path: path.join(name), next_directory: Some(index + 1), is_system: *is_system }
        }))
    }

    /// Build systems parse this, word for word.
    fn print(self) {
        let (quote, bracket) = self.directories.split_at(self.first_bracket);
        for (form, directories) in [("\"...\"", quote), ("<...>", bracket)] {
            eprintln!("#include {form} search starts here:");
            for directory in directories.iter().filter(|each| each.path != Path::new(BUILT_IN_DIRECTORY)) {
                eprintln!(" {}", directory.path.display());
            }
        }
        eprintln!("End of search list.");
    }
}

fn standard_directories(options: &Options) -> Vec<PathBuf> {
    let triple = options.target.triple;
    let mut directories = vec![
        BUILT_IN_DIRECTORY.to_owned(),
        format!("=/usr/local/include/{triple}"),
        "=/usr/local/include".to_owned(),
        format!("=/usr/include/{triple}"),
        "=/usr/include".to_owned(),
    ];
    if options.search.sysroot.is_none() && triple != TargetFacts::host().triple {
        directories[2] = format!("/usr/{triple}/include");
    }
    directories.into_iter().map(PathBuf::from).collect()
}

fn environment_path(variable: &str) -> Vec<PathBuf> {
    let value = std::env::var_os(variable).filter(|value| !value.is_empty());
    let paths = value.iter().flat_map(std::env::split_paths);
    paths.map(|path| if path.as_os_str().is_empty() { ".".into() } else { path }).collect()
}

/// The directories among `paths` that exist and are not in `seen`. A leading `=` stands for the system root.
fn distinct_directories(
    paths: &[PathBuf],
    is_system: bool,
    seen: &mut Vec<(u64, u64)>,
    options: &Options,
) -> Vec<Directory> {
    let root = options.search.sysroot.as_deref().unwrap_or(Path::new("/"));
    let mut directories = Vec::new();
    for path in paths {
        let path = path.strip_prefix("=").map_or_else(|_| path.clone(), |rest| root.join(rest));
        let problem =
            match path.metadata().ok().filter(|metadata| metadata.is_dir()).map(|found| (found.dev(), found.ino())) {
                _ if path == Path::new(BUILT_IN_DIRECTORY) => None,
                None => Some("nonexistent"),
                Some(identity) if seen.contains(&identity) => Some("duplicate"),
                Some(identity) => {
                    seen.push(identity);
                    None
                }
            };
        match problem {
            None => directories.push(Directory { path, is_system }),
            Some(problem) if options.search.verbose => eprintln!("ignoring {problem} directory \"{}\"", path.display()),
            Some(_) => {}
        }
    }
    directories
}
