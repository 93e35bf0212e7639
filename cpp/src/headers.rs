//! The include search path and the files found on it. Each path is opened at most once.
//!
//! File contents are leaked: they are needed until the process ends, and so lexers can borrow them freely.

use std::borrow::Cow;
use std::ffi::OsString;
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use xgcc_support::source_map::FileId;
use xgcc_support::{Charset, SourceMap, Symbol, TargetFacts};

use crate::{Input, Options, decode};

/// How the directory of the headers that are built into the program appears in messages.
const BUILT_IN_DIRECTORY: &str = "<built-in>";

/// Names a file that has been read. The default is the main file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct HeaderId(usize);

/// A file that has been read.
pub(crate) struct Header {
    pub path: PathBuf,
    pub text: &'static [u8],
    pub file: FileId,
    /// The macro whose definition makes the whole file empty.
    pub guard: Option<Symbol>,
    pub was_entered: bool,
    /// Absent for text that is not on disk.
    stamp: Option<Stamp>,
}

/// What tells a file from others under any of its names.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    device: u64,
    inode: u64,
    modified: i64,
}

/// The result of a search.
#[derive(Clone, Copy, Default)]
pub(crate) struct Found {
    pub header: HeaderId,
    /// The index of the directory where `#include_next` goes on, unless the file was not searched for.
    pub next_directory: Option<usize>,
    pub is_system: bool,
}

/// Where a search begins.
pub(crate) enum SearchStart<'a> {
    /// For `"name"`: the directory of the including file, which passes on whether it is a system header.
    Beside { directory: &'a Path, is_system: bool },
    /// For `<name>`.
    Bracket,
    /// For `#include_next`.
    Directory(usize),
}

/// A file that the output depends on.
pub(crate) struct Dependency {
    pub path: PathBuf,
    pub is_system: bool,
}

struct Directory {
    path: PathBuf,
    is_system: bool,
}

#[derive(Default)]
pub(crate) struct Headers {
    directories: Vec<Directory>,
    /// The directories before this one are only for `"name"`.
    first_bracket: usize,
    /// The built-in headers that only this target has, by name.
    intrinsics: &'static [(&'static str, &'static str)],
    files: Vec<Header>,
    /// Every path tried so far.
    by_path: FxHashMap<OsString, Option<HeaderId>>,
    /// The files that said `#pragma once`.
    once_only: Vec<HeaderId>,
    dependencies: Vec<Dependency>,
    charset: Charset,
}

impl Headers {
    pub fn new(options: &Options) -> Headers {
        if options.already_preprocessed {
            return Headers::default();
        }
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
        let intrinsics = xgcc_intrinsics::headers(options.target.architecture);
        let headers = Headers {
            directories,
            first_bracket,
            intrinsics,
            charset: options.language.input_charset,
            ..Headers::default()
        };
        if search.verbose {
            headers.print_search_path();
        }
        headers
    }

    pub fn add_main_file(&mut self, input: Input, sources: &mut SourceMap) -> io::Result<Found> {
        let metadata = input.is_regular_file.then(|| input.name.metadata().ok()).flatten();
        let stamp = metadata.as_ref().map(Stamp::of);
        Ok(Found { header: self.add_decoded(input.name, input.text.leak(), stamp, sources)?, ..Found::default() })
    }

    /// Adds text that is not on disk.
    pub fn add_text(&mut self, name: PathBuf, text: &'static [u8], sources: &mut SourceMap) -> Found {
        Found { header: self.add(name, text, None, false, sources), ..Found::default() }
    }

    /// Searches for `name` (C17 6.10.2).
    pub fn find(&mut self, name: &Path, start: SearchStart, sources: &mut SourceMap) -> io::Result<Found> {
        if name.is_absolute() {
            let header = self.read(name.to_owned(), sources)?.ok_or(ErrorKind::NotFound)?;
            return Ok(Found { header, ..Found::default() });
        }
        let first = match start {
            SearchStart::Beside { directory, is_system } => match self.read(directory.join(name), sources)? {
                Some(header) => return Ok(Found { header, next_directory: Some(0), is_system }),
                None => 0,
            },
            SearchStart::Bracket => self.first_bracket,
            SearchStart::Directory(index) => index,
        };
        for index in first..self.directories.len() {
            if let Some(header) = self.read(self.directories[index].path.join(name), sources)? {
                return Ok(Found {
                    header,
                    next_directory: Some(index + 1),
                    is_system: self.directories[index].is_system,
                });
            }
        }
        Err(ErrorKind::NotFound.into())
    }

    pub fn mark_once_only(&mut self, header: HeaderId) {
        self.once_only.push(header);
    }

    /// Whether this file, under this name or another, or an exact copy of it, has been marked.
    pub fn is_once_only(&self, header: HeaderId) -> bool {
        let modified = |id| self.modification_time(id);
        self.once_only.iter().any(|&other| {
            other == header || modified(other) == modified(header) && self[other].text == self[header].text
        })
    }

    /// In seconds since 1970.
    pub fn modification_time(&self, header: HeaderId) -> Option<i64> {
        self[header].stamp.map(|stamp| stamp.modified)
    }

    /// Notes that the output depends on the file, if it is one that make can see.
    pub fn note_use(&mut self, found: Found) {
        if !std::mem::replace(&mut self[found.header].was_entered, true) && self[found.header].stamp.is_some() {
            self.note_dependency(self[found.header].path.clone(), found.is_system);
        }
    }

    pub fn note_dependency(&mut self, path: PathBuf, is_system: bool) {
        self.dependencies.push(Dependency { path, is_system });
    }

    pub fn into_dependencies(self) -> Vec<Dependency> {
        self.dependencies
    }

    fn read(&mut self, path: PathBuf, sources: &mut SourceMap) -> io::Result<Option<HeaderId>> {
        if let Some(&known) = self.by_path.get(path.as_os_str()) {
            return Ok(known);
        }
        let contents = match path.strip_prefix(BUILT_IN_DIRECTORY) {
            Ok(name) => name.to_str().and_then(|name| self.built_in(name)).map(|text| (text.as_bytes(), None)),
            Err(_) => read_file(&path)?,
        };
        let header = contents.map(|(text, stamp)| self.add_decoded(path.clone(), text, stamp, sources)).transpose()?;
        self.by_path.insert(path.into(), header);
        Ok(header)
    }

    fn built_in(&self, name: &str) -> Option<&'static str> {
        xgcc_runtime::header(name)
            .or_else(|| self.intrinsics.iter().find(|header| header.0 == name).map(|header| header.1))
    }

    fn add_decoded(
        &mut self,
        path: PathBuf,
        bytes: &'static [u8],
        stamp: Option<Stamp>,
        sources: &mut SourceMap,
    ) -> io::Result<HeaderId> {
        Ok(match decode::source_text(bytes, self.charset)? {
            Cow::Borrowed(text) => self.add(path, text, stamp, stamp.is_some(), sources),
            Cow::Owned(text) => self.add(path, text.leak(), stamp, false, sources),
        })
    }

    fn add(
        &mut self,
        path: PathBuf,
        text: &'static [u8],
        stamp: Option<Stamp>,
        can_be_reread: bool,
        sources: &mut SourceMap,
    ) -> HeaderId {
        let file = sources.add_file(can_be_reread.then(|| path.clone()), Arc::new(Cow::Borrowed(text)));
        self.files.push(Header { path, text, file, guard: None, was_entered: false, stamp });
        HeaderId(self.files.len() - 1)
    }

    /// Build systems parse this, word for word.
    fn print_search_path(&self) {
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

impl std::ops::Index<HeaderId> for Headers {
    type Output = Header;

    fn index(&self, id: HeaderId) -> &Header {
        &self.files[id.0]
    }
}

impl std::ops::IndexMut<HeaderId> for Headers {
    fn index_mut(&mut self, id: HeaderId) -> &mut Header {
        &mut self.files[id.0]
    }
}

impl Stamp {
    fn of(metadata: &std::fs::Metadata) -> Stamp {
        Stamp { device: metadata.dev(), inode: metadata.ino(), modified: metadata.mtime() }
    }
}

/// The contents of `path`, or nothing if no file is there and the search should go on.
fn read_file(path: &Path) -> io::Result<Option<(&'static [u8], Option<Stamp>)>> {
    let file = match std::fs::File::open(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return Ok(None),
        opened => opened?,
    };
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Ok(None);
    }
    // Locations cannot tell more bytes apart, and a device may never end.
    let limit = if metadata.is_file() { metadata.len() } else { 1 << 24 }.min(1 << 31);
    let mut text = Vec::with_capacity(metadata.len().min(limit) as usize);
    file.take(limit).read_to_end(&mut text)?;
    Ok(Some((text.leak(), metadata.is_file().then(|| Stamp::of(&metadata)))))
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
    seen: &mut Vec<Stamp>,
    options: &Options,
) -> Vec<Directory> {
    let root = options.search.sysroot.as_deref().unwrap_or(Path::new("/"));
    let mut directories = Vec::new();
    for path in paths {
        let path = path.strip_prefix("=").map_or_else(|_| path.clone(), |rest| root.join(rest));
        let problem = match path.metadata().ok().filter(|metadata| metadata.is_dir()).as_ref().map(Stamp::of) {
            _ if path == Path::new(BUILT_IN_DIRECTORY) => None,
            None => Some("nonexistent"),
            Some(stamp) if seen.contains(&stamp) => Some("duplicate"),
            Some(stamp) => {
                seen.push(stamp);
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
