//! Where messages go: they are filtered, counted, put in the order of the source and written in the chosen format.

use std::io::Write;
use std::path::Path;

use super::render::{Heading, Renderer};
use super::style::{Format, Style};
use super::warnings::Verdict;
use super::{Diagnostic, Message, Warning, WarningOptions, WarningState, json};
use crate::SourceMap;

/// Filters messages by the warning options, prints them as GCC does, and counts the errors.
pub struct Diagnostics {
    /// The warning options in force; the command line and `#pragma GCC diagnostic` change them.
    pub options: WarningOptions,
    style: Style,
    program: &'static str,
    error_count: usize,
    /// How many of those are warnings that were made errors.
    promoted_count: usize,
    /// The messages that wait for [`Diagnostics::release`].
    held: Option<Vec<Message>>,
    shown: Shown,
    captured: Option<String>,
}

/// What has been written so far.
#[derive(Default)]
struct Shown {
    heading: Heading,
    errors: usize,
    has_promoted_warning: bool,
    /// Nothing more is shown after this last line.
    farewell: Option<String>,
    /// The entries of the JSON document.
    entries: Vec<String>,
}

impl Diagnostics {
    /// Prints to standard error. Messages without a location start with `program`.
    pub fn new(program: &'static str) -> Self {
        Diagnostics {
            options: WarningOptions::default(),
            style: Style::default(),
            program,
            error_count: 0,
            promoted_count: 0,
            held: None,
            shown: Shown::default(),
            captured: None,
        }
    }

    /// Keeps the text for [`Diagnostics::captured`] instead of printing it.
    pub fn capturing(program: &'static str) -> Self {
        let mut diagnostics = Diagnostics { captured: Some(String::new()), ..Self::new(program) };
        diagnostics.apply_flag("diagnostics-color=never");
        diagnostics
    }

    /// Applies `-f{flag}`, if it is about the look of messages.
    pub fn apply_flag(&mut self, flag: &str) {
        self.style.apply_flag(flag);
    }

    /// Shows `diagnostic` unless the options silence it. Returns whether they let it through.
    pub fn emit(&mut self, sources: &SourceMap, diagnostic: Diagnostic) -> bool {
        self.emit_under(None, sources, diagnostic)
    }

    /// Like [`Diagnostics::emit`], for a place where pragmas had left the options in another state.
    pub fn emit_under(&mut self, state: Option<&WarningState>, sources: &SourceMap, diagnostic: Diagnostic) -> bool {
        let verdict = self.options.judge(&diagnostic, state.unwrap_or(&self.options.state), sources);
        verdict.map(|verdict| self.accept(sources, Message { diagnostic, verdict })).is_some()
    }

    /// Takes on a message that this stage or an earlier one has let through.
    pub fn accept(&mut self, sources: &SourceMap, message: Message) {
        self.error_count += usize::from(message.verdict.is_error());
        self.promoted_count += usize::from(message.verdict == Verdict::Promoted);
        match &mut self.held {
            Some(held) => held.push(message),
            None => self.show(sources, &message),
        }
    }

    /// Keeps the messages from here on until [`Diagnostics::release`].
    pub fn hold(&mut self) {
        self.held.get_or_insert_default();
    }

    /// Gives up the messages that have been held, for another stage to show.
    pub fn take_held(&mut self) -> Vec<Message> {
        self.held.take().unwrap_or_default()
    }

    /// Shows the messages that have been held, in the order of the source.
    pub fn release(&mut self, sources: &SourceMap) {
        let mut messages = self.take_held();
        messages.sort_by_cached_key(|message| {
            (message.verdict == Verdict::Fatal, sources.reading_order(message.diagnostic.location))
        });
        messages.iter().for_each(|message| self.show(sources, message));
    }

    fn show(&mut self, sources: &SourceMap, message: &Message) {
        if self.shown.farewell.is_some() {
            return;
        }
        match self.style.format {
            Format::Text => {
                let renderer = Renderer::new(sources, self.program, &self.style, &mut self.shown.heading);
                let text = renderer.render(message);
                self.write(&text);
            }
            Format::Json => self.shown.entries.push(json::gcc_entry(sources, &self.style, message)),
            Format::Sarif => self.shown.entries.push(json::sarif_result(sources, message)),
        }
        self.shown.errors += usize::from(message.verdict.is_error());
        self.shown.has_promoted_warning |= message.verdict == Verdict::Promoted;
        let cause = match self.shown.errors {
            0 => return,
            _ if message.verdict == Verdict::Fatal => String::new(),
            _ if self.options.is_enabled(Warning::FatalErrors) => " due to -Wfatal-errors".to_owned(),
            count if count == self.style.max_errors => format!(" due to -fmax-errors={count}"),
            _ => return,
        };
        self.shown.farewell = Some(format!("compilation terminated{cause}.\n"));
    }

    /// Ends the output. A format that goes to a file takes its name from `base`.
    pub fn finish(&mut self, base: &Path) {
        let entries = std::mem::take(&mut self.shown.entries);
        let (document, extension) = match self.style.format {
            Format::Text => return self.write(&self.last_words()),
            Format::Json => (json::gcc_document(&entries), ".gcc.json"),
            Format::Sarif => (json::sarif_document(&entries), ".sarif"),
        };
        if !self.style.writes_file {
            return self.write(&document);
        }
        let mut path = base.as_os_str().to_owned();
        path.push(extension);
        if let Err(error) = std::fs::write(&path, document) {
            self.error_count += 1;
            self.write(&format!("{}: error: cannot write {}: {error}\n", self.program, path.display()));
        }
    }

    fn last_words(&self) -> String {
        let which = if self.options.warnings_are_errors { "all" } else { "some" };
        let promotion = format!("{}: {which} warnings being treated as errors\n", self.program);
        let farewell = self.shown.farewell.clone().unwrap_or_default();
        if self.shown.has_promoted_warning { farewell + &promotion } else { farewell }
    }

    fn write(&mut self, text: &str) {
        match &mut self.captured {
            Some(captured) => captured.push_str(text),
            // With standard error closed there is nobody to tell; the exit status still reports errors.
            None => drop(std::io::stderr().write_all(text.as_bytes())),
        }
    }

    /// How many errors there have been, counting warnings that were made errors.
    pub fn error_count(&self) -> usize {
        self.error_count
    }

    /// How many errors there have been that no option made of a warning.
    pub fn error_count_without_warnings(&self) -> usize {
        self.error_count - self.promoted_count
    }

    /// Whether the compilation has failed.
    pub fn has_errors(&self) -> bool {
        self.error_count > 0
    }

    /// What a [`Diagnostics::capturing`] sink has been told so far.
    pub fn captured(&self) -> &str {
        self.captured.as_deref().unwrap_or_default()
    }
}
