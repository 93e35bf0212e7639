//! A line of source as a terminal shows it, with the caret, the underlined spans and the fixes below it.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

use super::style::Style;
use super::{FixIt, Span};
use crate::{Location, SourceMap};

/// A longer line is generated, and not worth quoting.
const LONGEST_QUOTED_LINE: usize = 2000;

/// The line around one location.
pub(super) struct Excerpt<'a> {
    sources: &'a SourceMap,
    line: &'a [u8],
    /// The location of the line's first byte, as a number.
    start: u32,
    caret: usize,
}

impl<'a> Excerpt<'a> {
    /// `location` is in a file, and not in an expansion.
    pub fn new(sources: &'a SourceMap, location: Location) -> Option<Self> {
        let (whole, offset) = sources.source_line(location)?;
        let line = whole.strip_prefix("\u{feff}".as_bytes()).filter(|_| offset >= 3).unwrap_or(whole);
        let caret = offset - (whole.len() - line.len());
        Some(Excerpt { sources, line, start: location.to_bits() - caret as u32, caret })
    }

    /// The caret's column on a terminal, from 1.
    pub fn display_column(&self, tab_width: usize) -> usize {
        self.width_before(self.caret, tab_width) + 1
    }

    /// The caret's column in characters, from 1.
    pub fn character_column(&self) -> usize {
        String::from_utf8_lossy(&self.line[..self.caret]).chars().count() + 1
    }

    /// The identifier or number at the caret.
    pub fn word(&self) -> &'a [u8] {
        let rest = &self.line[self.caret..];
        let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
        &rest[..rest.iter().take_while(is_part).count()]
    }

    /// The quoted line, the marks under it in the colour of `part`, and the text of the fixes.
    pub fn draw(&self, number: u32, spans: &[Span], fixes: &[FixIt], style: &Style, part: &str) -> String {
        if self.line.len() > LONGEST_QUOTED_LINE {
            return String::new();
        }
        let [first_margin, margin] = match style.shows_line_numbers {
            true => [format!("{number:5} | "), format!("{} | ", " ".repeat(number.to_string().len().max(5)))],
            false => [" ".to_owned(), " ".to_owned()],
        };
        let marks = self.marks(spans, style.tab_width);
        let indent = &marks[..marks.len() - marks.trim_start().len()];
        let mut text = format!("{first_margin}{}\n", displayed(self.line, style.tab_width).0);
        text += &format!("{margin}{indent}{}\n", style.paint(part, marks.trim()));
        for fix in fixes.iter().filter(|fix| !fix.text.ends_with('\n')) {
            let Some(offset) = self.offset_of(fix.start) else { continue };
            let shown = if fix.text.is_empty() { "-".repeat(fix.length as usize) } else { fix.text.clone() };
            let indent = " ".repeat(self.width_before(offset, style.tab_width));
            text += &format!("{margin}{indent}{}\n", style.paint("fixit-insert", &shown));
        }
        text
    }

    fn marks(&self, spans: &[Span], tab_width: usize) -> String {
        let mut ranges: Vec<Range<usize>> = spans.iter().filter_map(|&span| self.range_of(span)).collect();
        ranges.push(self.caret..self.caret + self.word().len());
        let caret = self.width_before(self.caret, tab_width);
        let mut marks = vec![' '; self.width_before(self.line.len(), tab_width).max(caret) + 1];
        for range in ranges.into_iter().filter(|range| !range.is_empty()) {
            marks[self.width_before(range.start, tab_width)..self.width_before(range.end, tab_width)].fill('~');
        }
        marks[caret] = '^';
        marks.into_iter().collect()
    }

    /// The part of the line that a span covers. It may begin on an earlier line, or end on a later one.
    fn range_of(&self, span: Span) -> Option<Range<usize>> {
        let indentation = self.line.len() - self.line.trim_ascii_start().len();
        match (self.offset_of(span.first), self.offset_of(span.last)) {
            (None, None) => None,
            (first, last) => {
                let end = last.map_or(self.line.trim_ascii_end().len(), |last| last + 1).min(self.line.len());
                Some(first.unwrap_or(indentation)..end)
            }
        }
    }

    /// Where on this line a token is written, or else the use of a macro that it came from.
    fn offset_of(&self, location: Location) -> Option<usize> {
        let uses = std::iter::successors(Some(location), |&inner| Some(self.sources.expansion(inner)?.use_site));
        uses.filter_map(|each| self.sources.spelling_point(each).to_bits().checked_sub(self.start))
            .map(|offset| offset as usize)
            .find(|&offset| offset <= self.line.len())
    }

    fn width_before(&self, offset: usize, tab_width: usize) -> usize {
        displayed(&self.line[..offset], tab_width).1
    }
}

/// `line` as a terminal is to show it, and its width. Nothing in it can move the cursor or reorder the text.
fn displayed(line: &[u8], tab_width: usize) -> (String, usize) {
    let (mut shown, mut width) = (String::new(), 0);
    for character in String::from_utf8_lossy(line).chars() {
        let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        let (character, count) = match character {
            '\t' => (' ', tab_width - width % tab_width),
            _ if character.is_control() => (' ', 1),
            _ if reorders => (char::REPLACEMENT_CHARACTER, 1),
            _ => (character, 1),
        };
        shown.extend(std::iter::repeat_n(character, count));
        width += character.width().unwrap_or(1) * count;
    }
    (shown, width)
}
