//! The tables that every part of the preprocessor adds to: spellings, locations and messages.

use std::borrow::Cow;

use xgcc_support::diagnostic::WarningSet;
use xgcc_support::{Diagnostic, Diagnostics, Interner, Location, Severity, SourceMap, Warning};

use crate::Token;

/// Enough for a file that includes the usual system headers.
const EXPECTED_SYMBOLS: usize = 4096;

pub(crate) struct Session<'a> {
    pub interner: Interner,
    pub sources: SourceMap,
    pub diagnostics: &'a mut Diagnostics,
    /// After a fatal error nothing more is read or reported.
    pub aborted: bool,
    /// The warnings that are on now.
    pub wanted: WarningSet,
}

impl<'a> Session<'a> {
    pub fn new(diagnostics: &'a mut Diagnostics) -> Self {
        Session::with_tables(Interner::with_capacity(EXPECTED_SYMBOLS), SourceMap::new(), diagnostics)
    }

    pub fn with_tables(interner: Interner, sources: SourceMap, diagnostics: &'a mut Diagnostics) -> Self {
        Session { interner, sources, wanted: diagnostics.options.enabled(), diagnostics, aborted: false }
    }

    #[cold]
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if !self.aborted {
            self.aborted = diagnostic.severity == Severity::Fatal;
            self.diagnostics.emit(&self.sources, diagnostic);
        }
    }

    pub fn error(&mut self, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::error(location, message));
    }

    pub fn warning(&mut self, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::warning(location, message));
    }

    pub fn pedwarn(&mut self, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::pedwarn(location, message));
    }

    /// Reports the use of an extension, under `-pedantic`.
    pub fn pedantic(&mut self, location: Location, message: &str) {
        if self.wants(Warning::Pedantic) {
            self.report(Diagnostic::pedantic(location, message));
        }
    }

    #[inline]
    pub fn wants(&self, warning: Warning) -> bool {
        self.wanted.contains(warning)
    }

    /// Reports a warning that is shown if its option is on.
    pub fn warn(&mut self, option: Warning, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::warning(location, message).with_option(option));
    }

    pub fn bytes(&self, token: Token) -> &[u8] {
        token.text(&self.interner)
    }

    /// The token's text for a message.
    pub fn text(&self, token: Token) -> Cow<'_, str> {
        String::from_utf8_lossy(self.bytes(token))
    }

    /// The text of `tokens`, with one space wherever there was white space between two of them.
    pub fn spell(&self, tokens: &[Token]) -> Vec<u8> {
        let mut text = Vec::new();
        for (index, &token) in tokens.iter().enumerate() {
            if index > 0 && token.has_space_before() {
                text.push(b' ');
            }
            text.extend_from_slice(self.bytes(token));
        }
        text
    }
}

/// The operating system's words for `error`, without Rust's addition of its number.
pub(crate) fn describe(error: &std::io::Error) -> String {
    if error.kind() == std::io::ErrorKind::NotFound {
        return "No such file or directory".to_owned();
    }
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
