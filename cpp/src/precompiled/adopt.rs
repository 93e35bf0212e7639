//! Looks for a precompiled header at an `#include`, and takes on its state.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use xgcc_support::{Location, Warning};

use super::check::Located;
use super::file::Image;
use super::{Effects, SavedTrees};
use crate::preprocessor::Preprocessor;
use crate::search_path::{Place, SearchStart};
use crate::session::Session;
use crate::{Token, literal};

/// How far the use of a precompiled header has come.
#[derive(Default)]
pub(crate) enum Adoption {
    /// No header may be taken for precompiled yet.
    #[default]
    Closed,
    /// So many files have been passed over.
    Open(usize),
    /// One is valid, and the preprocessor has stopped in order to start again.
    Chosen(Box<Choice>),
    /// It has started again; so many files have been passed over since.
    Expected(Box<Choice>, Option<usize>),
    /// With the trees, unless the header's tokens have been put out instead.
    Done(Option<SavedTrees>),
}

pub(crate) struct Choice {
    image: Image,
    files: Vec<Located>,
    /// How many files were passed over before it.
    rank: usize,
}

impl Adoption {
    /// From here on a precompiled header may be used.
    pub fn allow(&mut self) {
        match self {
            Adoption::Closed => *self = Adoption::Open(0),
            Adoption::Expected(_, passed) => *passed = Some(0),
            _ => {}
        }
    }
}

impl<'a> Preprocessor<'a> {
    /// Whether the compiler has been given nothing yet, so that it can start from saved trees.
    pub fn may_use_precompiled(&self) -> bool {
        matches!(self.adoption, Adoption::Open(_) | Adoption::Expected(_, Some(_)))
            && self.output.is_empty()
            && self.includers.is_empty()
            && !(self.options.precompile || self.options.assembler || self.expander.is_collecting_arguments())
            && !(self.session.aborted || self.session.diagnostics.has_errors())
    }

    /// Looks for `name` as a precompiled header, wherever the search passes. Returns whether that settles the matter.
    pub fn try_precompiled(&mut self, name: &Path, start: SearchStart, included_from: Location) -> bool {
        let source = self.headers.find(name, start).ok();
        if source.is_some() && !self.options.for_token_file {
            return false;
        }
        for place in self.headers.search_path.places(name, start) {
            for path in variants(&place.path) {
                if matches!(&self.adoption, Adoption::Expected(choice, passed) if *passed == Some(choice.rank)) {
                    self.trace("!", &path);
                    self.adopt(&place, source.is_none(), included_from);
                    return true;
                }
                let image = Image::read(&path, self.options);
                match image.and_then(|image| Ok((self.check(&image, source, &place)?, image))) {
                    Ok((files, image)) if let Adoption::Open(rank) = self.adoption => {
                        return self.choose(Choice { image, files, rank }, place);
                    }
                    outcome => self.pass_over(&path, &outcome.err().unwrap_or_default(), included_from),
                }
            }
            if source.is_some_and(|found| self.headers[found.header].path == place.path) {
                break;
            }
        }
        false
    }

    fn pass_over(&mut self, path: &Path, reason: &str, included_from: Location) {
        self.trace("x", path);
        self.session.warn(Warning::InvalidPch, included_from, format!("{}: not used because {reason}", path.display()));
        if let Adoption::Open(passed) | Adoption::Expected(_, Some(passed)) = &mut self.adoption {
            *passed += 1;
        }
    }

    /// Text has to come from the source, but a precompiled header tells what that is when no search finds it.
    fn choose(&mut self, choice: Choice, place: Place) -> bool {
        if self.options.for_token_file {
            self.adoption = Adoption::Chosen(Box::new(choice));
            self.session.aborted = true;
        } else {
            self.supply_own_file(place.path, &choice.files[0], choice.image.conditions.own_bytes);
        }
        self.options.for_token_file
    }

    /// Has searches find at `path` the header that was precompiled.
    fn supply_own_file(&mut self, path: PathBuf, own: &Located, bytes: Vec<u8>) {
        self.headers.supply(path, own.place.path.clone(), bytes.leak(), own.stamp);
    }

    /// A preprocessor at the start of the input, whose tables begin with those of the chosen header.
    pub fn restart_with_precompiled(self) -> Preprocessor<'a> {
        let Adoption::Chosen(mut choice) = self.adoption else { return self };
        let (image, diagnostics) = (&mut choice.image, self.session.diagnostics);
        // The warnings so far are about to be found again.
        diagnostics.take_held();
        diagnostics.hold();
        image.sources.expect_main_file();
        let session =
            Session::with_tables(std::mem::take(&mut image.interner), std::mem::take(&mut image.sources), diagnostics);
        let mut restarted = Preprocessor::new(self.options, session, self.headers.restarted());
        restarted.macros.take_definitions(&mut image.effects.macros);
        restarted.adoption = Adoption::Expected(choice, None);
        restarted
    }

    /// Does all that reading the chosen header would.
    fn adopt(&mut self, beside: &Place, is_off_path: bool, included_from: Location) {
        let Adoption::Expected(choice, _) = std::mem::take(&mut self.adoption) else { return };
        let Choice { image: Image { conditions, mut effects, trees, .. }, files, .. } = *choice;
        let is_system = files[0].place.is_system || self.session.sources.in_system_header(included_from);
        let mut new_paths = FxHashMap::default();
        for (file, now) in conditions.files.iter().zip(&files) {
            let path = &now.place.path;
            if let Some(was_system) = file.used_as_system {
                self.headers.note_precompiled(path.clone(), file.guard);
                now.stamp.inspect(|_| self.headers.note_dependency(path.clone(), is_system || was_system));
            }
            self.headers.once_only.extend(file.is_once_only.then(|| now.identity(file)));
            new_paths.extend(file.text.filter(|_| path.as_os_str() != file.path.as_os_str()).zip(Some(&**path)));
        }
        self.session
            .sources
            .place_precompiled(effects.start, included_from, is_system, |file| new_paths.get(&file).copied());
        if is_off_path {
            self.supply_own_file(beside.path.clone(), &files[0], conditions.own_bytes);
        }
        let are_trees_right = !self.respell_file_names(&mut effects, &files);
        self.output = if are_trees_right { effects.warning_pragmas.concat() } else { effects.tokens };
        for pragma in &effects.warning_pragmas {
            self.adjust_warnings(&pragma[3..]);
        }
        self.macros.adopt(effects.macros, &conditions.consulted);
        self.assertions = effects.assertions;
        self.macro_events.append(&mut effects.macro_events);
        self.expander.counter += conditions.counter.end - conditions.counter.start;
        self.adoption = Adoption::Done(are_trees_right.then_some(trees));
    }

    /// Gives the tokens of `__FILE__` the paths of this run. Returns whether any has changed.
    fn respell_file_names(&mut self, effects: &mut Effects, files: &[Located]) -> bool {
        let mut has_changed = false;
        for &(position, file) in &effects.file_names {
            let name = literal::quote(&self.remapped(&files[file].place.path));
            let token = Token { spelling: self.session.interner.intern(name), ..effects.tokens[position] };
            has_changed |= std::mem::replace(&mut effects.tokens[position], token) != token;
        }
        has_changed
    }
}

/// The file `header.gch`, or the files in the folder of that name.
fn variants(header: &Path) -> Vec<PathBuf> {
    let path = header.with_added_extension("gch");
    let mut paths = match path.metadata() {
        Ok(metadata) if metadata.is_dir() => {
            path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect()
        }
        Ok(_) => vec![path],
        Err(_) => Vec::new(),
    };
    paths.retain(|path| path.is_file());
    paths.sort();
    paths
}
