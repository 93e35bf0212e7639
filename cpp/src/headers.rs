//! The files found on the include search path. Each path is opened at most once.
//!
//! File contents are leaked: they are needed until the process ends, and so lexers can borrow them freely.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ffi::OsString;
use std::fs::Metadata;
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use xgcc_gty::Gty;
use xgcc_support::source_map::FileId;
use xgcc_support::{Charset, SourceMap, Symbol, decode};

use crate::search_path::{BUILT_IN_DIRECTORY, SearchPath, SearchStart};
use crate::{Input, Options};

/// Names a file that has been read. The default is the main file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct HeaderId(usize);

/// A file that has been read.
pub(crate) struct Header {
    pub path: PathBuf,
    pub bytes: &'static [u8],
    /// Absent for text that is not on disk.
    pub stamp: Option<Stamp>,
    /// The bytes as source text, once the file has been entered.
    pub text: Option<(&'static [u8], FileId)>,
    /// The macro whose definition makes the whole file empty.
    pub guard: Option<Symbol>,
    pub was_entered: bool,
    checksum: OnceCell<u64>,
}

/// What the file system tells of a file, and changes when the file does. Times are seconds since 1970 and nanoseconds.
#[derive(Clone, Copy, PartialEq, Eq, Gty)]
pub(crate) struct Stamp {
    device: u64,
    inode: u64,
    length: u64,
    pub modified: (i64, i64),
    pub status_changed: (i64, i64),
}

/// What tells a file from others under any of its names.
#[derive(Clone, Copy, PartialEq, Eq, Gty)]
pub(crate) struct Contents {
    pub length: usize,
    pub checksum: u64,
}

/// The result of a search.
#[derive(Clone, Copy, Default)]
pub(crate) struct Found {
    pub header: HeaderId,
    /// The index of the directory where `#include_next` goes on, unless the file was not searched for.
    pub next_directory: Option<usize>,
    pub is_system: bool,
    /// While a header is precompiled, the number of the search.
    pub search: usize,
}

/// A file that the output depends on.
pub(crate) struct Dependency {
    pub path: PathBuf,
    pub is_system: bool,
}

#[derive(Default)]
pub(crate) struct Headers {
    pub search_path: SearchPath,
    /// The built-in headers that only this target has, by name.
    intrinsics: &'static [(&'static str, &'static str)],
    files: Vec<Header>,
    /// Every path tried so far.
    by_path: FxHashMap<OsString, Option<HeaderId>>,
    /// The guards of the files that a precompiled header has entered.
    precompiled: FxHashMap<OsString, Option<Symbol>>,
    /// The files that said `#pragma once`, each with the second in which it was modified.
    pub once_only: Vec<(Option<i64>, Contents)>,
    dependencies: Vec<Dependency>,
    charset: Charset,
}

impl Headers {
    pub fn new(options: &Options) -> Headers {
        if options.already_preprocessed {
            return Headers::default();
        }
        Headers {
            search_path: SearchPath::new(options),
            intrinsics: xgcc_intrinsics::headers(options.target.architecture),
            charset: options.language.input_charset,
            ..Headers::default()
        }
    }

    /// Keeps the contents of the files, and forgets that any was entered.
    pub fn restarted(mut self) -> Headers {
        self.files.iter_mut().for_each(|file| (file.text, file.guard, file.was_entered) = (None, None, false));
        Headers { once_only: Vec::new(), dependencies: Vec::new(), ..self }
    }

    /// The main file is added first.
    pub fn add_main_file(&mut self, input: Input) {
        let metadata = input.is_regular_file.then(|| input.name.metadata().ok()).flatten();
        self.add(input.name, input.text.leak(), metadata.as_ref().map(Stamp::of));
    }

    /// Adds text that the preprocessor has made up, and that so needs no decoding.
    pub fn add_text(&mut self, name: PathBuf, text: &'static [u8], sources: &mut SourceMap) -> Found {
        let header = self.add(name, text, None);
        self[header].text = Some((text, sources.add_file(None, Arc::new(Cow::Borrowed(text)))));
        Found { header, ..Found::default() }
    }

    /// Has searches find a file called `name` at `path`, where there is none.
    pub fn supply(&mut self, path: PathBuf, name: PathBuf, bytes: &'static [u8], stamp: Option<Stamp>) {
        let header = self.add(name, bytes, stamp);
        self.by_path.insert(path.into(), Some(header));
    }

    /// Searches for `name` (C17 6.10.2).
    pub fn find(&mut self, name: &Path, start: SearchStart) -> io::Result<Found> {
        for place in self.search_path.places(name, start) {
            if let Some(header) = self.read(place.path)? {
                return Ok(Found {
                    header,
                    next_directory: place.next_directory,
                    is_system: place.is_system,
                    search: 0,
                });
            }
        }
        Err(ErrorKind::NotFound.into())
    }

    /// The file as source text.
    pub fn text(&mut self, id: HeaderId, sources: &mut SourceMap) -> io::Result<(&'static [u8], FileId)> {
        let header = &mut self.files[id.0];
        if let Some(known) = header.text {
            return Ok(known);
        }
        let (text, path): (&[u8], _) = match decode::source_text(header.bytes, self.charset)? {
            Cow::Borrowed(text) => (text, header.stamp.map(|_| header.path.clone())),
            Cow::Owned(text) => (text.leak(), None),
        };
        Ok(*header.text.insert((text, sources.add_file(path, Arc::new(Cow::Borrowed(text))))))
    }

    pub fn mark_once_only(&mut self, header: HeaderId) {
        self.once_only.push((self.modification_time(header), self[header].contents()));
    }

    /// Whether this file, under this name or another, or an exact copy of it, has been marked.
    pub fn is_once_only(&self, id: HeaderId) -> bool {
        let (header, modified) = (&self[id], self.modification_time(id));
        self.once_only.iter().any(|&(time, contents)| {
            time == modified && contents.length == header.bytes.len() && contents == header.contents()
        })
    }

    /// In seconds since 1970.
    pub fn modification_time(&self, header: HeaderId) -> Option<i64> {
        self[header].stamp.map(|stamp| stamp.modified.0)
    }

    /// Notes that the output depends on the file, if it is one that make can see.
    pub fn note_use(&mut self, found: Found) {
        if !std::mem::replace(&mut self[found.header].was_entered, true) && self[found.header].stamp.is_some() {
            self.note_dependency(self[found.header].path.clone(), found.is_system);
        }
    }

    /// Notes that a precompiled header has entered the file at `path`.
    pub fn note_precompiled(&mut self, path: PathBuf, guard: Option<Symbol>) {
        if let Some(&Some(header)) = self.by_path.get(path.as_os_str()) {
            (self[header].guard, self[header].was_entered) = (guard, true);
        }
        self.precompiled.insert(path.into(), guard);
    }

    pub fn note_dependency(&mut self, path: PathBuf, is_system: bool) {
        self.dependencies.push(Dependency { path, is_system });
    }

    pub fn into_dependencies(self) -> Vec<Dependency> {
        self.dependencies
    }

    /// The file at `path`, or nothing if none is there and a search should go on.
    pub fn read(&mut self, path: PathBuf) -> io::Result<Option<HeaderId>> {
        if let Some(&known) = self.by_path.get(path.as_os_str()) {
            return Ok(known);
        }
        let contents = match path.strip_prefix(BUILT_IN_DIRECTORY) {
            Ok(name) => name.to_str().and_then(|name| self.built_in(name)).map(|text| (text.as_bytes(), None)),
            Err(_) => read_file(&path)?,
        };
        let header = contents.map(|(bytes, stamp)| self.add(path.clone(), bytes, stamp));
        self.by_path.insert(path.into(), header);
        Ok(header)
    }

    fn built_in(&self, name: &str) -> Option<&'static str> {
        xgcc_runtime::header(name)
            .or_else(|| self.intrinsics.iter().find(|header| header.0 == name).map(|header| header.1))
    }

    fn add(&mut self, path: PathBuf, bytes: &'static [u8], stamp: Option<Stamp>) -> HeaderId {
        let known = self.precompiled.get(path.as_os_str());
        let (guard, was_entered) = (known.copied().flatten(), known.is_some());
        self.files.push(Header { path, bytes, stamp, text: None, guard, was_entered, checksum: OnceCell::new() });
        HeaderId(self.files.len() - 1)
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

impl Header {
    pub fn contents(&self) -> Contents {
        Contents { length: self.bytes.len(), checksum: *self.checksum.get_or_init(|| xgcc_gty::checksum(self.bytes)) }
    }
}

impl Stamp {
    pub fn of(file: &Metadata) -> Stamp {
        Stamp {
            device: file.dev(),
            inode: file.ino(),
            length: file.len(),
            modified: (file.mtime(), file.mtime_nsec()),
            status_changed: (file.ctime(), file.ctime_nsec()),
        }
    }
}

fn read_file(path: &Path) -> io::Result<Option<(&'static [u8], Option<Stamp>)>> {
    let mut file = match std::fs::File::open(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return Ok(None),
        opened => opened?,
    };
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Ok(None);
    }
    // Locations cannot tell more bytes apart, and a device may never end.
    let limit = if metadata.is_file() { metadata.len() } else { 1 << 24 }.min(1 << 31);
    let mut text = vec![0; metadata.len().min(limit) as usize];
    let length = file.read(&mut text)?;
    text.truncate(length);
    file.take(limit - length as u64).read_to_end(&mut text)?;
    Ok(Some((text.leak(), metadata.is_file().then(|| Stamp::of(&metadata)))))
}
