//! 32-bit source locations, and the map that turns them into file, line and column.
//!
//! Each inclusion of a file takes a range of the lower half of the location space, one location per byte. Each macro
//! expansion takes a range of the upper half, one location per byte of the macro's definition, so a token that came
//! from a macro's body knows both where it is spelled and where the macro was used. Lines are counted only on demand.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use xgcc_gty::{Gty, Reader, Sink};

/// A place in the source, possibly inside a macro expansion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Gty)]
pub struct Location(u32);

const FIRST_MACRO_LOCATION: u32 = 1 << 31;
/// The locations from here to those of macros mean nothing to the map; see [`Location::annotated`].
const FIRST_ANNOTATED_LOCATION: u32 = 7 << 28;

impl Location {
    /// No place: for what the compiler makes up.
    pub const UNKNOWN: Location = Location(0);

    /// Whether this is a real place.
    pub const fn is_known(self) -> bool {
        self.0 != 0
    }

    /// Whether the token here came from the body of a macro.
    #[inline]
    pub const fn is_from_macro(self) -> bool {
        self.0 >= FIRST_MACRO_LOCATION
    }

    /// The place `bytes` further on in the same file or expansion.
    #[inline]
    pub const fn advanced(self, bytes: u32) -> Location {
        Location(self.0.wrapping_add(bytes))
    }

    /// Stands for an entry in a table of the compiler's, which has a real location and more about it.
    #[inline]
    pub const fn annotated(number: usize) -> Location {
        assert!(number < (FIRST_MACRO_LOCATION - FIRST_ANNOTATED_LOCATION) as usize);
        Location(FIRST_ANNOTATED_LOCATION + number as u32)
    }

    /// The inverse of [`Location::annotated`].
    #[inline]
    pub fn annotation(self) -> Option<usize> {
        self.0.checked_sub(FIRST_ANNOTATED_LOCATION).filter(|_| !self.is_from_macro()).map(|number| number as usize)
    }

    /// The location as a number, for saving.
    #[inline]
    pub const fn to_bits(self) -> u32 {
        self.0
    }

    /// The inverse of [`Location::to_bits`].
    #[inline]
    pub const fn from_bits(bits: u32) -> Location {
        Location(bits)
    }
}

/// A location as the user reads it, with `#line` applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position<'a> {
    pub file: &'a Path,
    pub line: u32,
    /// Counted in bytes, from 1.
    pub column: u32,
    pub in_system_header: bool,
    /// The `#include` that led here; unknown in the main file.
    pub included_from: Location,
}

/// From `start` on, text is reported as line `line` of `name`: the effect of entering a file or of `#line`.
#[derive(Clone, Debug, Gty)]
pub struct LineMark {
    pub start: Location,
    pub name: PathBuf,
    pub line: u32,
    pub in_system_header: bool,
    pub included_from: Location,
}

/// One use of a macro.
#[derive(Clone, Copy, Debug, Gty)]
pub struct Expansion {
    start: Location,
    /// The macro's name in its `#define`.
    pub definition: Location,
    /// The macro's name where it was used.
    pub use_site: Location,
}

/// The contents of a file, shared between the lexer and the map.
pub type SourceText = Arc<Cow<'static, [u8]>>;

/// Names a text in a [`SourceMap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Gty)]
pub struct FileId(u32);

struct File {
    /// Where a later stage can read the text again; without a path, the text is saved with the map.
    path: Option<PathBuf>,
    text: OnceLock<SourceText>,
    line_starts: OnceLock<Vec<u32>>,
}

#[derive(Gty)]
struct Inclusion {
    start: Location,
    file: FileId,
    /// In order; the first is at `start`.
    marks: Vec<LineMark>,
}

/// Everything needed to explain a [`Location`].
#[derive(Gty)]
pub struct SourceMap {
    files: Vec<File>,
    inclusions: Vec<Inclusion>,
    expansions: Vec<Expansion>,
    /// The inclusion of the main file. Those before it belong to a precompiled header.
    main: usize,
    next_file_location: u32,
    next_macro_location: u32,
}

impl Default for SourceMap {
    fn default() -> Self {
        SourceMap {
            files: Vec::new(),
            inclusions: Vec::new(),
            expansions: Vec::new(),
            main: 0,
            next_file_location: 1,
            next_macro_location: FIRST_MACRO_LOCATION,
        }
    }
}

impl SourceMap {
    /// A map with no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Where the token at `location` stands in a file; for a token from a macro, where the outermost macro was used.
    pub fn position(&self, location: Location) -> Option<Position<'_>> {
        let location = self.expansion_point(location);
        let (inclusion, mark) = self.mark_at(location)?;
        let file = &self.files[inclusion.file.0 as usize];
        let offset = location.0 - inclusion.start.0;
        let line_index = file.line_index(offset);
        let lines_since_mark = line_index - file.line_index(mark.start.0 - inclusion.start.0);
        Some(Position {
            file: &mark.name,
            line: mark.line.wrapping_add(lines_since_mark as u32),
            column: offset - file.line_starts()[line_index] + 1,
            in_system_header: mark.in_system_header,
            included_from: mark.included_from,
        })
    }

    /// The place where the outermost macro around `location` was used, or `location` itself.
    pub fn expansion_point(&self, mut location: Location) -> Location {
        while let Some(expansion) = self.expansion(location) {
            location = expansion.use_site;
        }
        location
    }

    /// The same, for a caller that goes through the file in order. `hint` is its own, and starts as 0.
    pub fn expansion_point_near(&self, mut location: Location, hint: &mut usize) -> Location {
        const REACH: usize = 16;
        while location.is_from_macro() {
            let starts_before = |expansion: &Expansion| expansion.start.0 <= location.0;
            let first = hint.saturating_sub(REACH);
            let near = &self.expansions[first..self.expansions.len().min(*hint + REACH)];
            *hint = match near.iter().filter(|expansion| starts_before(expansion)).count() {
                count if 0 < count && count < near.len() => first + count,
                _ => self.expansions.partition_point(starts_before),
            };
            let Some(index) = hint.checked_sub(1) else { break };
            location = self.expansions[index].use_site;
        }
        location
    }

    /// The place where the token at `location` is written, which may be inside a `#define`.
    pub fn spelling_point(&self, location: Location) -> Location {
        self.expansion(location).map_or(location, |found| found.definition.advanced(location.0 - found.start.0))
    }

    /// The innermost macro expansion that `location` belongs to.
    pub fn expansion(&self, location: Location) -> Option<Expansion> {
        if !location.is_from_macro() {
            return None;
        }
        let following = self.expansions.partition_point(|expansion| expansion.start.0 <= location.0);
        Some(self.expansions[following.checked_sub(1)?])
    }

    /// Whether the token at `location` is written in a system header.
    pub fn in_system_header(&self, location: Location) -> bool {
        self.line_mark(self.spelling_point(location)).is_some_and(|mark| mark.in_system_header)
    }

    /// The innermost place, among `location` and the uses of the macros around it, that the user wrote.
    pub fn outside_system_macros(&self, mut location: Location) -> Location {
        let is_foreign = |mark: &LineMark| mark.in_system_header || mark.name.as_os_str() == "<built-in>";
        while let Some(expansion) = self.expansion(location)
            && self.line_mark(self.spelling_point(location)).is_none_or(is_foreign)
        {
            location = expansion.use_site;
        }
        location
    }

    /// A key that sorts locations as they are read: the `#include`s that lead to each, then its place in the file.
    pub fn reading_order(&self, location: Location) -> Vec<u32> {
        let includer = |&inner: &Location| Some(self.line_mark(inner)?.included_from).filter(|outer| outer.is_known());
        let chain = std::iter::successors(Some(self.expansion_point(location)), includer);
        let mut key: Vec<u32> = chain.map(Location::to_bits).collect();
        key.reverse();
        key
    }

    /// The first byte of the file in which the outermost macro around `location` was used.
    pub fn start_of_file(&self, location: Location) -> Location {
        self.inclusion_index(self.expansion_point(location))
            .map_or(Location::UNKNOWN, |index| self.inclusions[index].start)
    }

    /// The text of the file that `location` is in, and the offset of that place in it.
    pub fn text_around(&self, location: Location) -> Option<(&[u8], usize)> {
        let inclusion = &self.inclusions[self.inclusion_index(location)?];
        let (text, offset) = (self.files[inclusion.file.0 as usize].text(), (location.0 - inclusion.start.0) as usize);
        (offset <= text.len()).then_some((text, offset))
    }

    /// The mark that governs `location`, which is not from a macro. Unlike [`SourceMap::position`] it counts no lines.
    pub fn line_mark(&self, location: Location) -> Option<&LineMark> {
        self.mark_at(location).map(|(_, mark)| mark)
    }

    /// The line in which the token at `location` is written, without its end, and the token's offset in it.
    pub fn source_line(&self, location: Location) -> Option<(&[u8], usize)> {
        /// A generator may put a whole program on one line, which is not to be quoted in every message.
        const LONGEST_LINE: usize = 4096;
        let (text, offset) = self.text_around(self.spelling_point(location))?;
        let near = offset.saturating_sub(LONGEST_LINE + 1)..text.len().min(offset + LONGEST_LINE + 1);
        let start = near.start + memchr::memrchr(b'\n', &text[near.start..offset]).map_or(0, |newline| newline + 1);
        let end = memchr::memchr2(b'\n', b'\r', &text[offset..near.end]).map_or(near.end, |length| offset + length);
        (end - start <= LONGEST_LINE).then(|| (&text[start..end], offset - start))
    }

    /// All marks, those of one reading of a file together.
    pub fn line_marks(&self) -> impl Iterator<Item = &LineMark> {
        self.inclusions.iter().flat_map(|inclusion| &inclusion.marks)
    }

    /// The name of the main source file.
    pub fn main_file(&self) -> Option<&Path> {
        Some(&self.inclusions.get(self.main)?.marks[0].name)
    }

    /// Gives the main file the name that the first line marker of preprocessed text states.
    pub fn rename_main_file(&mut self, name: PathBuf) {
        self.inclusions[self.main].marks[0].name = name;
    }

    /// Makes the next file to be entered the main one, and all so far part of a precompiled header.
    pub fn expect_main_file(&mut self) {
        self.main = self.inclusions.len();
    }

    /// Whether `location` was read when a precompiled header was made.
    pub fn is_precompiled(&self, location: Location) -> bool {
        self.inclusion_index(self.expansion_point(location)).is_some_and(|index| index < self.main)
    }

    /// Makes the precompiled header that starts at `start` look as if `included_from` had just included it.
    /// `path_now` tells where each of its files is now found, if that has changed.
    pub fn place_precompiled<'a>(
        &mut self,
        start: Location,
        included_from: Location,
        is_system: bool,
        path_now: impl Fn(FileId) -> Option<&'a Path>,
    ) {
        for inclusion in &mut self.inclusions[..self.main] {
            if let Some(path) = path_now(inclusion.file) {
                self.files[inclusion.file.0 as usize].path.iter_mut().for_each(|known| *known = path.to_owned());
                let old_name = inclusion.marks[0].name.clone();
                let renamed = inclusion.marks.iter_mut().filter(|mark| mark.name.as_os_str() == old_name.as_os_str());
                renamed.for_each(|mark| mark.name = path.to_owned());
            }
            for mark in &mut inclusion.marks {
                mark.in_system_header |= is_system;
                if inclusion.start == start && !mark.included_from.is_known() {
                    mark.included_from = included_from;
                }
            }
        }
    }

    /// Has the text of `file` saved with the map, rather than read again.
    pub fn keep_text(&mut self, file: FileId) {
        self.files[file.0 as usize].path = None;
    }

    /// Adds a text. `path` says where it can be read again, if it is a regular file.
    pub fn add_file(&mut self, path: Option<PathBuf>, text: SourceText) -> FileId {
        self.files.push(File { path, text: OnceLock::from(text), line_starts: OnceLock::new() });
        FileId(self.files.len() as u32 - 1)
    }

    /// Gives locations to one more reading of `file` and returns that of its first byte, unless they have run out.
    pub fn enter_file(
        &mut self,
        file: FileId,
        name: PathBuf,
        in_system_header: bool,
        included_from: Location,
    ) -> Option<Location> {
        let start = Location(self.next_file_location);
        let length = u32::try_from(self.files[file.0 as usize].text().len() + 1).ok()?;
        self.next_file_location = start.0.checked_add(length).filter(|&end| end < FIRST_ANNOTATED_LOCATION)?;
        let marks = vec![LineMark { start, name, line: 1, in_system_header, included_from }];
        self.inclusions.push(Inclusion { start, file, marks });
        Some(start)
    }

    /// Renumbers or renames the rest of a file. The marks of one file must come in order.
    pub fn add_line_mark(&mut self, mark: LineMark) {
        let index = self.inclusion_index(mark.start).expect("a line mark lies in a file");
        self.inclusions[index].marks.push(mark);
    }

    /// Records a use of the macro whose definition takes `length` bytes from its name at `definition`.
    /// Returns the location that stands for `definition` in this expansion, unless locations have run out.
    #[inline]
    pub fn add_expansion(&mut self, definition: Location, length: u32, use_site: Location) -> Option<Location> {
        let start = Location(self.next_macro_location);
        self.next_macro_location = start.0.checked_add(length)?;
        self.expansions.push(Expansion { start, definition, use_site });
        Some(start)
    }

    fn inclusion_index(&self, location: Location) -> Option<usize> {
        self.inclusions.partition_point(|inclusion| inclusion.start.0 <= location.0).checked_sub(1)
    }

    fn mark_at(&self, location: Location) -> Option<(&Inclusion, &LineMark)> {
        let inclusion = &self.inclusions[self.inclusion_index(location)?];
        let following = inclusion.marks.partition_point(|mark| mark.start.0 <= location.0);
        Some((inclusion, &inclusion.marks[following - 1]))
    }
}

impl File {
    fn text(&self) -> &[u8] {
        // A file that has vanished since it was preprocessed costs only the accuracy of messages.
        self.text.get_or_init(|| Arc::new(self.path.iter().flat_map(std::fs::read).next().unwrap_or_default().into()))
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(memchr::memchr_iter(b'\n', self.text()).map(|end| end as u32 + 1)).collect()
        })
    }

    fn line_index(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }
}

/// A file on disk is read again only if a line or a column in it is asked for.
impl Gty for File {
    fn save(&self, sink: &mut impl Sink) {
        self.path.save(sink);
        if self.path.is_none() {
            xgcc_gty::save_slice(self.text(), sink);
        }
    }

    fn restore(reader: &mut Reader) -> Option<File> {
        let path = Option::restore(reader)?;
        let text = match path {
            Some(_) => OnceLock::new(),
            None => OnceLock::from(Arc::new(Cow::from(reader.bytes()?.to_vec()))),
        };
        Some(File { path, text, line_starts: OnceLock::new() })
    }
}
