//! Notes what a header depends on while it is precompiled.

use std::time::{Duration, SystemTime};

use rustc_hash::{FxHashMap, FxHashSet};
use xgcc_support::{Location, Symbol};

use super::{Conditions, Effects, Search, SourceFile, UnfinishedHeader};
use crate::directives::HeaderName;
use crate::headers::{Contents, Found, HeaderId, Stamp};
use crate::macros::{Builtin, MacroTable};
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenKind, literal};

/// The coarsest clock of a file system. A file this young could change again without a change to its stamp.
const CLOCK_STEP: Duration = Duration::from_secs(2);

/// What has been noted so far. Files are numbered as they are found, from the header itself.
#[derive(Default)]
pub(crate) struct Recording {
    start: Location,
    /// In seconds since 1970: a stamp from before can be trusted.
    settled: i64,
    flaw: Option<String>,
    first_meanings: Vec<(Symbol, Vec<u8>)>,
    first_assertions: Vec<(Vec<u8>, Vec<u8>)>,
    first_count: u64,
    first_macro_event: usize,
    first_once_only: Vec<(Option<i64>, Contents)>,
    files: Vec<HeaderId>,
    file_numbers: FxHashMap<HeaderId, usize>,
    searches: Vec<Search>,
    search_numbers: FxHashMap<Search, usize>,
    used_as_system: FxHashMap<HeaderId, bool>,
    /// The place and spelling of each token that `__FILE__` gave, and its file.
    file_names: FxHashMap<(Location, Symbol), HeaderId>,
    fixed_paths: FxHashSet<HeaderId>,
}

impl Recording {
    /// Returns the number of the search.
    pub fn note_search(&mut self, includer: usize, name: &HeaderName, is_next: bool, found: Option<&Found>) -> usize {
        let is_absolute = name.is_bracketed && !is_next;
        let search = Search {
            includer: if is_absolute { 0 } else { includer },
            name: name.path.clone(),
            is_bracketed: name.is_bracketed,
            is_next,
            result: found.map(|found| (self.number_of(found.header), found.is_system && is_absolute)),
        };
        *self.search_numbers.entry(search).or_insert_with_key(|search| {
            self.searches.push(search.clone());
            self.searches.len() - 1
        })
    }

    pub fn note_use(&mut self, found: Found) {
        self.used_as_system.entry(found.header).or_insert(found.is_system);
    }

    fn number_of(&mut self, header: HeaderId) -> usize {
        *self.file_numbers.entry(header).or_insert_with(|| {
            self.files.push(header);
            self.files.len() - 1
        })
    }
}

impl Preprocessor<'_> {
    /// Makes the file that has just been opened the header to precompile.
    pub fn start_recording(&mut self) {
        let (macros, interner) = (&self.macros, &self.session.interner);
        let settled = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH + CLOCK_STEP).unwrap_or_default();
        let has_prefix = !self.output.is_empty() || macros.has_saved();
        let mut recording = Recording {
            start: self.session.sources.start_of_file(self.lexer.location()),
            settled: settled.as_secs() as i64,
            flaw: has_prefix.then(|| "it was made after a file of -include that is not only macros".to_owned()),
            first_meanings: macros.bound_names().map(|name| (name, macros.meaning(name, interner))).collect(),
            first_assertions: self.assertions.spelled(interner),
            first_macro_event: self.macro_events.len(),
            first_count: self.expander.counter,
            first_once_only: self.headers.once_only.clone(),
            ..Recording::default()
        };
        let result = Some((recording.number_of(self.file.header), false));
        recording.searches.push(Search { includer: 0, name: "".into(), is_bracketed: false, is_next: false, result });
        recording.used_as_system.insert(self.file.header, false);
        self.macros.consulted = Some(Default::default());
        self.recording = Some(Box::new(recording));
    }

    /// Notes that the macro `name` has been replaced with `token`.
    pub fn note_builtin(&mut self, builtin: Builtin, name: Token, token: Token) {
        let Some(mut recording) = self.recording.take() else { return };
        match builtin {
            Builtin::BaseFile | Builtin::IncludeLevel | Builtin::Date | Builtin::Time | Builtin::Timestamp => {
                recording.flaw = Some(format!("it expands {}", self.session.text(name)));
            }
            Builtin::File | Builtin::FileName => {
                let header = self.file.header;
                let is_own_path = self.file_at(name.location).as_os_str() == self.headers[header].path.as_os_str();
                if is_own_path && self.lexer.in_directive {
                    recording.fixed_paths.insert(header);
                } else if is_own_path && builtin == Builtin::File {
                    recording.file_names.insert((token.location, token.spelling), header);
                }
            }
            _ => {}
        }
        self.recording = Some(recording);
    }

    pub(super) fn finish_recording(&mut self, mut recording: Recording) -> UnfinishedHeader {
        let consulted = self.macros.consulted.take().unwrap_or_default().into_inner();
        recording.first_meanings.retain(|(name, _)| consulted.contains(name));
        let mut consulted = Vec::from_iter(consulted);
        consulted.sort_unstable();
        self.find_fixed_paths(&mut recording);
        if !self.chosen_targets.is_at_rest() {
            recording.flaw = Some("it ends under '#pragma GCC target' or 'push_options'".to_owned());
        }
        let own = &self.headers[recording.files[0]];
        own.text.into_iter().for_each(|(_, file)| self.session.sources.keep_text(file));
        let file_of = |token: &Token| recording.file_names.get(&(token.location, token.spelling));
        let file_names: Vec<_> = (self.output.iter().enumerate())
            .filter_map(|(position, token)| Some((position, recording.file_numbers[file_of(token)?])))
            .collect();
        let conditions = Conditions {
            files: recording.files.iter().map(|&header| self.source_file(header, &recording)).collect(),
            flaw: recording.flaw,
            consulted,
            assumed: recording.first_meanings,
            assertions: recording.first_assertions,
            counter: recording.first_count..self.expander.counter,
            searches: recording.searches,
            own_absolute_path: std::path::absolute(&own.path).unwrap_or_default(),
            own_bytes: own.bytes.to_vec(),
        };
        let effects = Effects {
            start: recording.start,
            macro_events: self.macro_events.split_off(recording.first_macro_event),
            warning_pragmas: self.warning_pragmas(),
            macros: std::mem::replace(&mut self.macros, MacroTable::new(&mut self.session.interner, false)),
            assertions: self.assertions.clone(),
            tokens: if file_names.is_empty() { Vec::new() } else { self.output.clone() },
            file_names,
        };
        UnfinishedHeader::new(self.options, &conditions, &effects)
    }

    /// `#` and `##` bury the string that `__FILE__` gave in a longer one, where it cannot be respelled.
    fn find_fixed_paths(&self, recording: &mut Recording) {
        let interner = &self.session.interner;
        let named: FxHashMap<Symbol, HeaderId> =
            recording.file_names.iter().map(|(&(_, spelling), &header)| (spelling, header)).collect();
        let strings: FxHashSet<Symbol> =
            self.output.iter().filter(|token| token.kind == TokenKind::String).map(|token| token.spelling).collect();
        for (spelling, header) in named {
            let path = self.remapped(&self.headers[header].path);
            let is_plain = literal::quote(&path).len() == path.len() + 2;
            let finder = memchr::memmem::Finder::new(&interner.bytes(spelling)[..=path.len()]).into_owned();
            let holds_path = |&string: &Symbol| string != spelling && finder.find(interner.bytes(string)).is_some();
            if !is_plain || strings.iter().any(holds_path) {
                recording.fixed_paths.insert(header);
            }
        }
    }

    fn source_file(&self, id: HeaderId, recording: &Recording) -> SourceFile {
        let header = &self.headers[id];
        let is_settled = |stamp: &Stamp| stamp.status_changed.0 < recording.settled;
        SourceFile {
            path: header.path.clone(),
            contents: header.contents(),
            stamp: header.stamp.filter(is_settled),
            text: header.text.map(|(_, file)| file),
            guard: header.guard,
            was_once_only: recording.first_once_only.contains(&(self.headers.modification_time(id), header.contents())),
            is_once_only: self.headers.is_once_only(id),
            used_as_system: recording.used_as_system.get(&id).copied(),
            is_path_fixed: recording.fixed_paths.contains(&id),
        }
    }

    fn warning_pragmas(&self) -> Vec<Vec<Token>> {
        let pieces = self.output.split_inclusive(|token| token.kind == TokenKind::PragmaEnd);
        let pragmas =
            pieces.filter_map(|piece| Some(&piece[piece.iter().position(|token| token.kind == TokenKind::Pragma)?..]));
        let words =
            |pragma: &[Token]| pragma[1..].iter().take(2).map(|&word| self.session.bytes(word)).collect::<Vec<_>>();
        pragmas.filter(|pragma| words(pragma) == [&b"GCC"[..], b"diagnostic"]).map(Vec::from).collect()
    }
}
