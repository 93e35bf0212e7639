//! The layout of a message: include chain, heading, quoted line with caret, and the macros it came through.

use crate::{Location, SourceMap};

const TAB_WIDTH: usize = 8;

/// Builds the text of one diagnostic.
pub(super) struct Renderer<'a> {
    pub sources: &'a SourceMap,
    pub program: &'static str,
    pub show_caret: bool,
    pub last_includer: &'a mut Location,
    pub text: String,
}

impl Renderer<'_> {
    /// Adds a message where its token is written, then a note for each macro expansion around it.
    pub fn message(&mut self, mut location: Location, label: &str, message: &str) {
        // The insides of system and built-in macros tell the user nothing.
        while let Some(expansion) = self.sources.expansion(location).filter(|_| self.is_foreign(location)) {
            location = expansion.use_site;
        }
        self.entry(location, label, message);
        while let Some(expansion) = self.sources.expansion(location) {
            location = expansion.use_site;
            if let Some((line, offset)) = self.sources.source_line(expansion.definition) {
                let name = String::from_utf8_lossy(&line[offset..offset + word_length(&line[offset..])]);
                self.entry(location, "note", &format!("in expansion of macro '{name}'"));
            }
        }
    }

    fn is_foreign(&self, location: Location) -> bool {
        let mark = self.sources.line_mark(self.sources.spelling_point(location));
        mark.is_none_or(|mark| mark.in_system_header || mark.name.as_os_str() == "<built-in>")
    }

    fn entry(&mut self, location: Location, label: &str, message: &str) {
        let location = self.sources.spelling_point(location);
        let Some(position) = self.sources.position(location) else {
            self.text += &format!("{}: {label}: {message}\n", self.program);
            return;
        };
        self.include_chain(position.included_from);
        let file = position.file.display();
        if ["<built-in>", "<command-line>"].iter().any(|name| position.file.as_os_str() == *name) {
            self.text += &format!("{file}: {label}: {message}\n");
            return;
        }
        let quoted = self.sources.source_line(location);
        let indent = quoted.map_or(position.column as usize - 1, |(line, at)| displayed(&line[..at]).chars().count());
        self.text += &format!("{file}:{}:{}: {label}: {message}\n", position.line, indent + 1);
        if let Some((line, offset)) = quoted.filter(|_| self.show_caret) {
            let number = format!("{:5}", position.line);
            let underline = "~".repeat(word_length(&line[offset..]).saturating_sub(1));
            self.text += &format!("{number} | {}\n", displayed(line));
            self.text += &format!("{} | {}^{underline}\n", " ".repeat(number.len()), " ".repeat(indent));
        }
    }

    fn include_chain(&mut self, mut includer: Location) {
        if std::mem::replace(self.last_includer, includer) == includer {
            return;
        }
        let mut lead = "In file included from";
        while let Some(position) = self.sources.position(includer) {
            includer = position.included_from;
            let end = if includer.is_known() { ',' } else { ':' };
            self.text += &format!("{lead:>21} {}:{}{end}\n", position.file.display(), position.line);
            lead = "from";
        }
    }
}

/// The length of the identifier or number that starts `text`.
fn word_length(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$').count()
}

/// `line` as a terminal shows it, with tabs turned into spaces.
fn displayed(line: &[u8]) -> String {
    let mut shown = String::new();
    for (index, piece) in String::from_utf8_lossy(line).split('\t').enumerate() {
        if index > 0 {
            shown += &" ".repeat(TAB_WIDTH - shown.chars().count() % TAB_WIDTH);
        }
        shown += piece;
    }
    shown
}
