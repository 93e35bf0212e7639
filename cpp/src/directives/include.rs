//! Source file inclusion (C17 6.10.2): header names, and entering and leaving files.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use xgcc_support::{Diagnostic, Location};

use super::Directive;
use crate::headers::{Found, HeaderId};
use crate::lexer::Lexer;
use crate::output::text::{Event, MarkerFlag};
use crate::preprocessor::Preprocessor;
use crate::search_path::SearchStart;
use crate::session::describe;
use crate::{Token, TokenFlags, TokenKind};

const DEEPEST_INCLUSION: usize = 200;

/// A file that is being read.
#[derive(Clone, Copy, Default)]
pub(crate) struct OpenFile {
    pub header: HeaderId,
    /// Where `#include_next` goes on from this file.
    next_directory: Option<usize>,
    /// See [`Found::search`].
    search: usize,
    /// How many conditionals were open when the file was entered.
    pub(super) outer_conditionals: usize,
    /// Unknown if the file is blank.
    pub first_token: Location,
}

/// The operand of `#include`.
pub(crate) struct HeaderName {
    pub path: PathBuf,
    pub is_bracketed: bool,
    pub location: Location,
}

impl HeaderName {
    /// `spelling` has its delimiters.
    pub fn new(spelling: &[u8], location: Location) -> HeaderName {
        let path = OsStr::from_bytes(&spelling[1..spelling.len() - 1]).into();
        HeaderName { path, is_bracketed: spelling[0] == b'<', location }
    }
}

impl Preprocessor<'_> {
    /// `#include`, `#include_next` or `#import`.
    pub(super) fn include(&mut self, directive: Directive, name: Token) {
        let Some(header) = self.header_name(name) else { return };
        let extra = self.next_expanded();
        self.reject_extra_token(extra, "include");
        self.finish_directive();
        if self.options.echo_includes {
            let [open, close] = if header.is_bracketed { [b"<", b">"] } else { [b"\""; 2] };
            let text = [b"#", self.session.bytes(name), b" ", open, header.path.as_os_str().as_bytes(), close].concat();
            self.record(Event::Directive(name.location, text.into()));
        }
        if directive == Directive::IncludeNext && self.is_in_main_file() {
            self.session.warning(name.location, "#include_next in primary source file");
        }
        let limit = self
            .options
            .flag_values("max-include-depth")
            .find_map(|depth| depth.parse().ok())
            .unwrap_or(DEEPEST_INCLUSION);
        if self.includers.len() + 1 >= limit {
            let message = format!("#include nested depth exceeds maximum of {limit} (-fmax-include-depth= raises it)");
            return self.session.report(Diagnostic::fatal(header.location, message));
        }
        if directive == Directive::Include && self.may_use_precompiled() {
            let directory = self.current_directory();
            let start = self.search_start(&header, false, &directory);
            if self.try_precompiled(&header.path, start, name.location) {
                return;
            }
        }
        let found = match self.find_header(&header, directive == Directive::IncludeNext) {
            Ok(found) => found,
            Err(error) => return self.report_unreadable(&header, &error),
        };
        let is_import = directive == Directive::Import;
        if !(is_import && self.headers[found.header].was_entered) {
            self.enter(found, name.location);
        }
        if is_import {
            self.headers.mark_once_only(found.header);
        }
    }

    /// Enters a file of `-include`, or with `is_required` off a system header that may be absent. Returns whether it did.
    pub fn include_from_command_line(&mut self, path: &Path, is_required: bool) -> bool {
        let start = if is_required {
            SearchStart::Beside { directory: Path::new("."), is_system: false }
        } else {
            SearchStart::Bracket
        };
        if is_required && self.may_use_precompiled() && self.try_precompiled(path, start, Location::UNKNOWN) {
            return false;
        }
        match self.headers.find(path, start) {
            Ok(found) => self.enter(found, Location::UNKNOWN),
            Err(error) => {
                if is_required {
                    let header =
                        HeaderName { path: path.to_owned(), is_bracketed: false, location: self.lexer.location() };
                    self.report_unreadable(&header, &error);
                }
                false
            }
        }
    }

    /// Reads a header name, written out or made by macros.
    pub fn header_name(&mut self, introducer: Token) -> Option<HeaderName> {
        let written = if self.expander.is_idle() { self.written_header_name() } else { None };
        let header = written.or_else(|| self.computed_header_name(introducer))?;
        if header.path.as_os_str().is_empty() {
            self.session.error(header.location, format!("empty filename in #{}", self.session.text(introducer)));
            return None;
        }
        Some(header)
    }

    fn written_header_name(&mut self) -> Option<HeaderName> {
        let (_, location) = self.lexer.peek(&mut self.session)?;
        Some(HeaderName::new(&self.lexer.header_name(&mut self.session)?, location))
    }

    fn computed_header_name(&mut self, introducer: Token) -> Option<HeaderName> {
        // A raw string has been respelled as an ordinary one, which must not pass for a header's name.
        let is_raw = self.expander.is_idle() && matches!(self.lexer.peek(&mut self.session), Some((b'R', _)));
        let first = self.next_expanded();
        let mut spelling = self.session.bytes(first).to_vec();
        if first.kind == TokenKind::String
            && spelling[0] == b'"'
            && (!is_raw || first.flags.contains(TokenFlags::EXPANDED))
        {
            return Some(HeaderName::new(&spelling, first.location));
        }
        let mut token = first;
        while first.kind == TokenKind::Less && !token.is_end() {
            token = self.next_expanded();
            spelling.extend((token.has_space_before() && token.kind != TokenKind::Greater).then_some(b' '));
            spelling.extend_from_slice(self.session.bytes(token));
            if token.kind == TokenKind::Greater {
                return Some(HeaderName::new(&spelling, first.location));
            }
        }
        let message = format!("#{} expects \"FILENAME\" or <FILENAME>", self.session.text(introducer));
        self.session.error(first.location, message);
        self.put_back(token);
        None
    }

    /// Searches as `#include` does from the current file, or with `is_next` as `#include_next` does.
    pub fn find_header(&mut self, name: &HeaderName, is_next: bool) -> io::Result<Found> {
        let directory = self.current_directory();
        let found = self.headers.find(&name.path, self.search_start(name, is_next, &directory));
        let search = self
            .recording
            .as_mut()
            .map_or(0, |recording| recording.note_search(self.file.search, name, is_next, found.as_ref().ok()));
        found.map(|found| Found { is_system: found.is_system || self.is_in_system_header(), search, ..found })
    }

    fn search_start<'a>(&self, name: &HeaderName, is_next: bool, directory: &'a Path) -> SearchStart<'a> {
        match self.file.next_directory.filter(|_| is_next) {
            Some(index) => SearchStart::Directory(index),
            None if name.is_bracketed => SearchStart::Bracket,
            None => SearchStart::Beside { directory, is_system: self.is_in_system_header() },
        }
    }

    fn current_directory(&self) -> PathBuf {
        self.headers[self.file.header].path.parent().unwrap_or(Path::new("")).to_owned()
    }

    fn is_in_system_header(&self) -> bool {
        self.session.sources.in_system_header(self.lexer.location())
    }

    /// A header that is being precompiled does not count: it is going to be included.
    pub fn is_in_main_file(&self) -> bool {
        self.includers.is_empty() && self.recording.is_none()
    }

    /// Notes that the output depends on a file.
    pub(super) fn note_use(&mut self, found: Found) {
        self.headers.note_use(found);
        self.recording.iter_mut().for_each(|recording| recording.note_use(found));
    }

    pub(super) fn report_unreadable(&mut self, header: &HeaderName, error: &io::Error) {
        if self.options.allow_missing_headers && error.kind() == ErrorKind::NotFound {
            self.headers.note_dependency(header.path.clone(), header.is_bracketed);
        } else {
            let message = format!("{}: {}", header.path.display(), describe(error));
            self.session.report(Diagnostic::fatal(header.location, message));
        }
    }

    /// Suspends the current file for `found`, unless that is known to add nothing. Returns whether it did.
    fn enter(&mut self, found: Found, included_from: Location) -> bool {
        let guard = self.headers[found.header].guard;
        if guard.is_some_and(|guard| self.macros.is_defined(guard)) || self.headers.is_once_only(found.header) {
            return false;
        }
        self.charge_inclusion(included_from);
        let Some((lexer, file)) = self.open(found, included_from) else { return false };
        self.includers.push((self.lexer, self.file));
        (self.lexer, self.file) = (lexer, file);
        if included_from.is_known() {
            self.record(Event::Reach(included_from));
            if self.options.trace_includes {
                let path = self.headers[found.header].path.clone();
                self.trace(&".".repeat(self.includers.len()), &path);
            }
        }
        self.record_marker(MarkerFlag::Enter);
        true
    }

    /// Prepares to read a file.
    pub fn open(&mut self, found: Found, included_from: Location) -> Option<(Lexer<'static>, OpenFile)> {
        self.note_use(found);
        let path = self.headers[found.header].path.clone();
        let text = self.headers.text(found.header, &mut self.session.sources).map_err(|error| {
            self.session.report(Diagnostic::fatal(included_from, format!("{}: {error}", path.display())));
        });
        let (text, file) = text.ok()?;
        let Some(base) = self.session.sources.enter_file(file, path, found.is_system, included_from) else {
            self.session.report(Diagnostic::fatal(included_from, "the translation unit is too large"));
            return None;
        };
        let lexer = Lexer::new(text, base, self.dialect);
        let file = OpenFile {
            header: found.header,
            next_directory: found.next_directory,
            search: found.search,
            outer_conditionals: self.conditionals.len(),
            first_token: lexer.peek(&mut self.session).map_or(Location::UNKNOWN, |(_, location)| location),
        };
        Some((lexer, file))
    }

    /// At the end of a file, goes back to the one that included it. Returns whether there is one.
    pub fn leave_file(&mut self) -> bool {
        self.close_conditionals();
        let Some(includer) = self.includers.pop() else { return false };
        (self.lexer, self.file) = includer;
        self.record_marker(MarkerFlag::Leave);
        true
    }
}
