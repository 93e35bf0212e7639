//! Decides whether a precompiled header gives what reading its source would.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::file::Image;
use super::{Conditions, Search, SourceFile};
use crate::headers::{Contents, Found, Stamp};
use crate::preprocessor::Preprocessor;
use crate::search_path::{BUILT_IN_DIRECTORY, Place, SearchStart};

/// A file of a precompiled header as this run finds it.
#[derive(Clone)]
pub(super) struct Located {
    pub place: Place,
    /// Absent for text that is not on disk.
    pub stamp: Option<Stamp>,
}

impl Located {
    /// What `#pragma once` knows it by.
    pub fn identity(&self, file: &SourceFile) -> (Option<i64>, Contents) {
        (self.stamp.map(|stamp| stamp.modified.0), file.contents)
    }
}

impl Preprocessor<'_> {
    /// Where each file of `image` now is, or why it cannot be used. `source` is what the `#include` would read,
    /// and `beside` the path that the precompiled header is named after.
    pub(super) fn check(
        &mut self,
        image: &Image,
        source: Option<Found>,
        beside: &Place,
    ) -> Result<Vec<Located>, String> {
        let conditions = &image.conditions;
        if let Some(flaw) = &conditions.flaw {
            return Err(flaw.clone());
        }
        self.check_macros(image)?;
        let own = self.locate_own_file(conditions, source, beside)?;
        let located = self.repeat_searches(conditions, own)?;
        for (file, now) in conditions.files.iter().zip(&located) {
            if file.is_path_fixed && file.path.as_os_str() != now.place.path.as_os_str() {
                return Err(format!("it spells out the path of {}, which is another now", file.path.display()));
            } else if file.was_once_only != self.headers.once_only.contains(&now.identity(file)) {
                return Err(format!("{} has been included before", now.place.path.display()));
            }
        }
        Ok(located)
    }

    fn check_macros(&self, image: &Image) -> Result<(), String> {
        let (conditions, interner) = (&image.conditions, &self.session.interner);
        let mut assumed: FxHashMap<_, _> = conditions.assumed.iter().map(|(name, meaning)| (*name, meaning)).collect();
        for name in self.macros.bound_names() {
            let its_name = image.interner.find(interner.bytes(name));
            let Some(its_name) = its_name.filter(|name| conditions.consulted.binary_search(name).is_ok()) else {
                continue;
            };
            match assumed.remove(&its_name) {
                Some(meaning) if *meaning == self.macros.meaning(name, interner) => {}
                Some(_) => return Err(format!("'{}' is defined differently", interner.text(name))),
                None => return Err(format!("'{}' is defined", interner.text(name))),
            }
        }
        if let Some(&name) = assumed.keys().min() {
            Err(format!("'{}' is not defined", image.interner.text(name)))
        } else if !conditions.counter.is_empty() && conditions.counter.start != self.expander.counter {
            Err("'__COUNTER__' has another value".to_owned())
        } else if conditions.assertions != self.assertions.spelled(interner) {
            Err("other assertions hold".to_owned())
        } else if self.macros.has_saved() {
            Err("it follows '#pragma push_macro'".to_owned())
        } else {
            Ok(())
        }
    }

    /// The header may be off the search path, or gone altogether, as gcc allows.
    fn locate_own_file(
        &mut self,
        conditions: &Conditions,
        source: Option<Found>,
        beside: &Place,
    ) -> Result<Located, String> {
        let (file, original) = (&conditions.files[0], &conditions.own_absolute_path);
        let place = match source {
            Some(Found { header, next_directory, is_system, .. }) => {
                Place { path: self.headers[header].path.clone(), next_directory, is_system }
            }
            None if std::path::absolute(&file.path).is_ok_and(|path| path == *original) => {
                Place { path: file.path.clone(), ..beside.clone() }
            }
            None => Place { path: original.clone(), ..beside.clone() },
        };
        let stamp = self.compare(&place.path, file)?.flatten();
        Ok(Located { place, stamp })
    }

    /// Another directory may have come first on the path since, or a file been added to one.
    fn repeat_searches(&mut self, conditions: &Conditions, own: Located) -> Result<Vec<Located>, String> {
        let mut results = vec![Some(own.place.clone())];
        let mut files = vec![own];
        for search in &conditions.searches[1..] {
            let includer = results[search.includer].as_ref().expect("a file that searches has been found");
            let expected = search.result.map(|(number, _)| &conditions.files[number]);
            let differs = || format!("the search for {} has another result", search.name.display());
            let found = self.repeat_search(search, includer, expected)?;
            match (&found, search.result) {
                (None, None) => {}
                (Some(found), Some((number, is_system))) => {
                    let is_on_path = search.is_bracketed && !search.is_next;
                    let has_moved = |known: &Located| known.place.path.as_os_str() != found.place.path.as_os_str();
                    if (is_on_path && found.place.is_system != is_system) || files.get(number).is_some_and(has_moved) {
                        return Err(differs());
                    }
                    files.extend((number == files.len()).then(|| found.clone()));
                }
                _ => return Err(differs()),
            }
            results.push(found.map(|found| found.place));
        }
        Ok(files)
    }

    fn repeat_search(
        &mut self,
        search: &Search,
        includer: &Place,
        expected: Option<&SourceFile>,
    ) -> Result<Option<Located>, String> {
        let start = match includer.next_directory.filter(|_| search.is_next) {
            Some(index) => SearchStart::Directory(index),
            None if search.is_bracketed => SearchStart::Bracket,
            None => {
                SearchStart::Beside { directory: includer.path.parent().unwrap_or(Path::new("")), is_system: false }
            }
        };
        for place in self.headers.search_path.places(&search.name, start) {
            let stamp = match expected {
                Some(file) => self.compare(&place.path, file)?,
                None => self.headers.read(place.path.clone()).ok().flatten().map(|_| None),
            };
            if let Some(stamp) = stamp {
                return Ok(Some(Located { place, stamp }));
            }
        }
        Ok(None)
    }

    /// The stamp of what is at `path`, if anything is. It must have the contents of `file`.
    fn compare(&mut self, path: &Path, file: &SourceFile) -> Result<Option<Option<Stamp>>, String> {
        if !path.starts_with(BUILT_IN_DIRECTORY) {
            match path.metadata().map(|metadata| Stamp::of(&metadata)) {
                Ok(stamp) if Some(stamp) == file.stamp => return Ok(Some(Some(stamp))),
                Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
                _ => {}
            }
        }
        match self.headers.read(path.to_owned()) {
            Ok(None) => Ok(None),
            Ok(Some(header)) if self.headers[header].contents() == file.contents => {
                Ok(Some(self.headers[header].stamp))
            }
            _ => Err(format!("{} has changed", path.display())),
        }
    }
}
