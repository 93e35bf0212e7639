//! The layout of a message as text: include chain, function, heading, quoted line, and the macros it came through.

use super::excerpt::Excerpt;
use super::style::Style;
use super::{Diagnostic, FixIt, Message};
use crate::{Location, Position, SourceMap};

/// What the lines before the last message said, which the next one need not repeat.
#[derive(Default)]
pub(super) struct Heading {
    includer: Location,
    function: Option<String>,
}

/// Builds the text of one message.
pub(super) struct Renderer<'a> {
    sources: &'a SourceMap,
    program: &'static str,
    style: &'a Style,
    heading: &'a mut Heading,
    text: String,
}

impl<'a> Renderer<'a> {
    pub fn new(sources: &'a SourceMap, program: &'static str, style: &'a Style, heading: &'a mut Heading) -> Self {
        Renderer { sources, program, style, heading, text: String::new() }
    }

    pub fn render(mut self, message: &Message) -> String {
        let (diagnostic, label) = (&message.diagnostic, message.verdict.label());
        self.name_function(diagnostic);
        let option = message.option().filter(|_| self.style.shows_option);
        let tag = option.map(|option| format!(" [{}]", self.style.paint(colour_of(label), &option)));
        self.with_expansions(diagnostic, label, &tag.unwrap_or_default());
        diagnostic.notes.iter().for_each(|note| self.with_expansions(note, "note", ""));
        self.text
    }

    fn name_function(&mut self, diagnostic: &Diagnostic) {
        let place = self.sources.spelling_point(self.sources.outside_system_macros(diagnostic.location));
        let Some(position) = self.sources.position(place) else { return };
        if self.heading.function != diagnostic.function {
            self.heading.function.clone_from(&diagnostic.function);
            self.include_chain(position.included_from);
            let file = self.sources.position(diagnostic.location).map_or(position.file, |used| used.file);
            let place =
                diagnostic.function.as_ref().map_or("At top level".to_owned(), |name| format!("In function '{name}'"));
            let file = self.style.paint("locus", &format!("{}:", file.display()));
            self.text += &format!("{file} {}:\n", self.style.paint_quotes(&place));
        }
    }

    /// Adds a message where its token is written, then a note for each macro expansion around it.
    fn with_expansions(&mut self, diagnostic: &Diagnostic, label: &str, tag: &str) {
        let mut location = self.sources.outside_system_macros(diagnostic.location);
        self.entry(location, diagnostic, label, tag);
        while let Some(expansion) = self.sources.expansion(location) {
            location = self.sources.outside_system_macros(expansion.use_site);
            if let Some(definition) = Excerpt::new(self.sources, expansion.definition) {
                let note = format!("in expansion of macro '{}'", String::from_utf8_lossy(definition.word()));
                self.entry(location, &Diagnostic::note(location, note), "note", "");
            }
        }
        if self.style.shows_parseable_fixes {
            diagnostic.fixes.iter().for_each(|fix| self.parseable_fix(fix));
        }
    }

    fn entry(&mut self, location: Location, diagnostic: &Diagnostic, label: &str, tag: &str) {
        let (location, style) = (self.sources.spelling_point(location), self.style);
        let position = self.sources.position(location);
        let in_file = position.filter(|position| !is_made_up(position));
        let excerpt = in_file.and_then(|_| Excerpt::new(self.sources, location));
        let place = match (position, &excerpt) {
            (None, _) => self.program.to_owned(),
            (Some(position), _) if in_file.is_none() => position.file.display().to_string(),
            (Some(Position { file, line, .. }), _) if !style.shows_column => format!("{}:{line}", file.display()),
            (Some(Position { file, line, .. }), Some(excerpt)) if !style.counts_bytes => {
                format!("{}:{line}:{}", file.display(), excerpt.display_column(style.tab_width))
            }
            (Some(Position { file, line, column, .. }), _) => format!("{}:{line}:{column}", file.display()),
        };
        position.into_iter().for_each(|position| self.include_chain(position.included_from));
        let (place, kind) =
            (style.paint("locus", &format!("{place}:")), style.paint(colour_of(label), &format!("{label}: ")));
        self.text += &format!("{place} {kind}{}{tag}\n", style.paint_quotes(&diagnostic.message));
        if let Some((position, excerpt)) = position.zip(excerpt).filter(|_| style.shows_source) {
            for line in diagnostic.fixes.iter().filter_map(|fix| fix.text.strip_suffix('\n')) {
                self.text += &format!("  +++ |{}\n", style.paint("fixit-insert", &format!("+{line}")));
            }
            self.text += &excerpt.draw(position.line, &diagnostic.spans, &diagnostic.fixes, style, colour_of(label));
        }
    }

    fn include_chain(&mut self, mut includer: Location) {
        if std::mem::replace(&mut self.heading.includer, includer) == includer {
            return;
        }
        let mut lead = "In file included from";
        while let Some(position) = self.sources.position(includer) {
            includer = position.included_from;
            let end = if includer.is_known() { ',' } else { ':' };
            let place = self.style.paint("locus", &format!("{}:{}", position.file.display(), position.line));
            self.text += &format!("{lead:>21} {place}{end}\n");
            lead = "from";
        }
    }

    /// `fix-it:"FILE":{LINE:COLUMN-LINE:COLUMN}:"TEXT"`, in bytes, with the end excluded.
    fn parseable_fix(&mut self, fix: &FixIt) {
        let Some(Position { file, line, column, .. }) = self.sources.position(fix.start) else { return };
        let (file, text) = (escaped(file.as_os_str().as_encoded_bytes()), escaped(fix.text.as_bytes()));
        self.text += &format!("fix-it:\"{file}\":{{{line}:{column}-{line}:{}}}:\"{text}\"\n", column + fix.length);
    }
}

fn colour_of(label: &str) -> &str {
    label.trim_start_matches("fatal ")
}

fn is_made_up(position: &Position) -> bool {
    ["<built-in>", "<command-line>"].iter().any(|name| position.file.as_os_str() == *name)
}

fn escaped(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'"' | b'\\' | b'\n' | b'\t' => byte.escape_ascii().to_string(),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    bytes.iter().map(escape).collect()
}
