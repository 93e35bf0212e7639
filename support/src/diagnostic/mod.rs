//! Messages to the user: what they say ([`Diagnostic`]), and whether and how they are shown ([`Diagnostics`]).

mod render;
mod warnings;

use std::io::Write;

pub use warnings::{WarningGroup, WarningLevel, WarningOptions};

use crate::{Location, SourceMap};

/// How serious a message is, before the command line has had its say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// Information that stands alone, as from `#pragma message`.
    Note,
    Warning,
    /// The standard requires a message: a warning, or an error under `-pedantic-errors`.
    Pedwarn,
    Error,
    /// An error after which the stage gives up.
    Fatal,
}

/// One message with its notes. It is a plain value, so any thread can make one.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub location: Location,
    pub message: String,
    pub notes: Vec<(Location, String)>,
    /// The `NAME` of the `-WNAME` that controls this warning.
    pub option: Option<&'static str>,
    /// What turns the warning on when its own option is not given.
    pub group: WarningGroup,
    /// Whether the warning is shown even where warnings are normally silent, in system headers.
    pub shown_in_system_headers: bool,
}

impl Diagnostic {
    /// A message of any severity.
    pub fn new(severity: Severity, location: Location, message: impl Into<String>) -> Self {
        Diagnostic {
            severity,
            location,
            message: message.into(),
            notes: Vec::new(),
            option: None,
            group: WarningGroup::Default,
            shown_in_system_headers: false,
        }
    }

    /// An error.
    pub fn error(location: Location, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, location, message)
    }

    /// An error after which the caller gives up.
    pub fn fatal(location: Location, message: impl Into<String>) -> Self {
        Self::new(Severity::Fatal, location, message)
    }

    /// A warning that is on by default.
    pub fn warning(location: Location, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, location, message)
    }

    /// A warning that is on by default, and an error under `-pedantic-errors`.
    pub fn pedwarn(location: Location, message: impl Into<String>) -> Self {
        Self::new(Severity::Pedwarn, location, message)
    }

    /// A warning under `-pedantic`, an error under `-pedantic-errors`, and otherwise nothing.
    pub fn pedantic(location: Location, message: impl Into<String>) -> Self {
        Self::pedwarn(location, message).with_option("pedantic").in_group(WarningGroup::Pedantic)
    }

    /// Puts the warning under the control of `-W{name}`.
    pub fn with_option(self, name: &'static str) -> Self {
        Diagnostic { option: Some(name), ..self }
    }

    /// Turns the warning off unless `group` or its own option asks for it.
    pub fn in_group(self, group: WarningGroup) -> Self {
        Diagnostic { group, ..self }
    }

    /// Shows the warning in system headers too.
    pub fn even_in_system_headers(self) -> Self {
        Diagnostic { shown_in_system_headers: true, ..self }
    }

    /// Adds a note.
    pub fn with_note(mut self, location: Location, message: impl Into<String>) -> Self {
        self.notes.push((location, message.into()));
        self
    }
}

/// Filters messages by the warning options, prints them as GCC does, and counts the errors.
pub struct Diagnostics {
    /// The warning options in force; the command line and `#pragma GCC diagnostic` change them.
    pub options: WarningOptions,
    /// Whether to quote the source line under each message.
    pub show_caret: bool,
    program: &'static str,
    error_count: usize,
    /// The include chain printed last, which the next message need not repeat.
    last_includer: Location,
    captured: Option<String>,
}

impl Diagnostics {
    /// Prints to standard error. Messages without a location start with `program`.
    pub fn new(program: &'static str) -> Self {
        Diagnostics {
            options: WarningOptions::default(),
            show_caret: true,
            program,
            error_count: 0,
            last_includer: Location::UNKNOWN,
            captured: None,
        }
    }

    /// Keeps the text for [`Diagnostics::captured`] instead of printing it.
    pub fn capturing(program: &'static str) -> Self {
        Diagnostics { captured: Some(String::new()), ..Self::new(program) }
    }

    /// Shows `diagnostic` unless the options silence it. Returns whether it was shown.
    pub fn emit(&mut self, sources: &SourceMap, diagnostic: Diagnostic) -> bool {
        let Some(verdict) = self.options.judge(&diagnostic, sources) else { return false };
        self.error_count += usize::from(verdict.is_error);
        let mut renderer = render::Renderer {
            sources,
            program: self.program,
            show_caret: self.show_caret,
            last_includer: &mut self.last_includer,
            text: String::new(),
        };
        renderer.message(diagnostic.location, verdict.label, &format!("{}{}", diagnostic.message, verdict.tag));
        for (location, note) in &diagnostic.notes {
            renderer.message(*location, "note", note);
        }
        match &mut self.captured {
            Some(captured) => captured.push_str(&renderer.text),
            // With standard error closed there is nobody to tell; the exit status still reports errors.
            None => drop(std::io::stderr().write_all(renderer.text.as_bytes())),
        }
        true
    }

    /// How many errors were shown, counting warnings that were made errors.
    pub fn error_count(&self) -> usize {
        self.error_count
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
