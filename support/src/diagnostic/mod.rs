//! Messages to the user: what they say ([`Diagnostic`]), and whether and how they are shown ([`Diagnostics`]).

mod excerpt;
mod json;
mod message;
mod render;
mod sink;
mod style;
mod table;
mod warnings;

pub use message::Message;
pub use sink::Diagnostics;
pub use table::Warning;
pub use warnings::{WarningLevel, WarningOptions, WarningSet, WarningState};

use xgcc_gty::Gty;

use crate::Location;

/// How serious a message is, before the command line has had its say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub enum Severity {
    /// Information that stands alone, as from `#pragma message`, or that belongs to another message.
    Note,
    Warning,
    /// The standard requires a message: a warning, or an error under `-pedantic-errors`.
    Pedwarn,
    Error,
    /// An error after which the stage gives up.
    Fatal,
}

/// A run of source text, from its first byte to its last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub struct Span {
    pub first: Location,
    pub last: Location,
}

/// An edit that mends what a message is about: `length` bytes at `start` become `text`.
#[derive(Clone, Debug, Gty)]
pub struct FixIt {
    pub start: Location,
    pub length: u32,
    pub text: String,
}

/// One message with its notes. It is a plain value, so any thread can make one.
#[derive(Clone, Debug, Gty)]
pub struct Diagnostic {
    pub severity: Severity,
    /// Where the caret goes.
    pub location: Location,
    pub message: String,
    /// What is underlined. Without any, the word at the caret is.
    pub spans: Vec<Span>,
    pub fixes: Vec<FixIt>,
    pub notes: Vec<Diagnostic>,
    /// The function in whose body it is.
    pub function: Option<String>,
    /// The option that controls this warning.
    pub option: Warning,
    /// Whether the warning is shown unless its option is turned off, although no group turns that on.
    pub is_on_by_default: bool,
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
            spans: Vec::new(),
            fixes: Vec::new(),
            notes: Vec::new(),
            function: None,
            option: Warning::Default,
            is_on_by_default: false,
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

    /// A warning that no option controls yet.
    pub fn warning(location: Location, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, location, message)
    }

    /// A note.
    pub fn note(location: Location, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, location, message)
    }

    /// A warning that is an error under `-pedantic-errors`.
    pub fn pedwarn(location: Location, message: impl Into<String>) -> Self {
        Self::new(Severity::Pedwarn, location, message)
    }

    /// A warning under `-pedantic`, an error under `-pedantic-errors`, and otherwise nothing.
    pub fn pedantic(location: Location, message: impl Into<String>) -> Self {
        Self::pedwarn(location, message).with_option(Warning::Pedantic)
    }

    /// Shows the warning only if `option` is on.
    pub fn with_option(self, option: Warning) -> Self {
        Diagnostic { option, ..self }
    }

    /// Shows the warning unless `option` has been turned off.
    pub fn unless_off(self, option: Warning) -> Self {
        Diagnostic { option, is_on_by_default: true, ..self }
    }

    /// Shows the warning in system headers too.
    pub fn even_in_system_headers(self) -> Self {
        Diagnostic { shown_in_system_headers: true, ..self }
    }

    /// Adds a note, unless there is no place for it to point to.
    pub fn with_note(mut self, location: Location, message: impl Into<String>) -> Self {
        self.notes.extend(location.is_known().then(|| Diagnostic::note(location, message)));
        self
    }

    /// Underlines more of the source.
    pub fn with_spans(mut self, spans: impl IntoIterator<Item = Span>) -> Self {
        self.spans.extend(spans);
        self
    }

    /// Suggests an edit, unless it would change a macro's definition.
    pub fn with_fix(mut self, start: Location, length: usize, text: impl Into<String>) -> Self {
        let fix = FixIt { start, length: length as u32, text: text.into() };
        self.fixes.extend((start.is_known() && !start.is_from_macro()).then_some(fix));
        self
    }
}
