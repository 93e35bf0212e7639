//! The `-W` options: which warnings are shown, and which become errors.

use super::{Diagnostic, Severity};
use crate::SourceMap;

/// The option that turns a warning on when its own option is not given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WarningGroup {
    /// On unless turned off.
    Default,
    /// `-Wall`.
    All,
    /// `-Wextra`.
    Extra,
    /// `-pedantic`.
    Pedantic,
    /// Only its own option.
    Explicit,
}

/// What `#pragma GCC diagnostic` can make of a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WarningLevel {
    Ignored,
    Warning,
    Error,
}

/// One remark about a named warning; the latest one that speaks of a property decides it.
#[derive(Clone, Debug)]
struct Setting {
    name: String,
    enabled: Option<bool>,
    is_error: Option<bool>,
}

/// The state of all warning options.
#[derive(Clone, Debug, Default)]
pub struct WarningOptions {
    /// `-w`.
    pub inhibit_warnings: bool,
    /// `-Werror`.
    pub warnings_are_errors: bool,
    /// `-pedantic`.
    pub pedantic: bool,
    /// `-pedantic-errors`.
    pub pedantic_errors: bool,
    settings: Vec<Setting>,
    /// The length of `settings` at each open `#pragma GCC diagnostic push`.
    pushed: Vec<usize>,
}

/// How a message that is shown is labelled and counted.
pub(super) struct Verdict {
    pub label: &'static str,
    pub tag: String,
    pub is_error: bool,
}

impl WarningOptions {
    /// Applies `-W{option}`, such as `all`, `no-unused`, `error` or `error=format`.
    pub fn apply(&mut self, option: &str) {
        let (positive, name) = option.strip_prefix("no-").map_or((true, option), |name| (false, name));
        match name.split_once('=') {
            None if name == "error" => self.warnings_are_errors = positive,
            None => self.record(name, Some(positive), None),
            Some(("error", name)) => self.record(name, positive.then_some(true), Some(positive)),
            Some((name, level)) => self.record(name, Some(positive && level != "0"), None),
        }
    }

    /// Applies `#pragma GCC diagnostic LEVEL "-W{name}"`.
    pub fn set_level(&mut self, name: &str, level: WarningLevel) {
        self.record(name, Some(level != WarningLevel::Ignored), Some(level == WarningLevel::Error));
    }

    /// Applies `#pragma GCC diagnostic push`.
    pub fn push(&mut self) {
        self.pushed.push(self.settings.len());
    }

    /// Applies `#pragma GCC diagnostic pop`.
    pub fn pop(&mut self) {
        if let Some(length) = self.pushed.pop() {
            self.settings.truncate(length);
        }
    }

    /// Whether `-W{name}`, a member of `group`, is on. Ask before doing costly work for a warning.
    pub fn is_enabled(&self, name: &str, group: WarningGroup) -> bool {
        self.latest(name, |setting| setting.enabled).unwrap_or_else(|| match group {
            WarningGroup::Default => true,
            WarningGroup::All => self.is_enabled("all", WarningGroup::Explicit),
            WarningGroup::Extra => self.is_enabled("extra", WarningGroup::Explicit),
            WarningGroup::Pedantic => {
                self.latest("pedantic", |setting| setting.enabled).unwrap_or(self.pedantic || self.pedantic_errors)
            }
            WarningGroup::Explicit => false,
        })
    }

    pub(super) fn judge(&self, diagnostic: &Diagnostic, sources: &SourceMap) -> Option<Verdict> {
        let untagged = |label, is_error| Some(Verdict { label, tag: String::new(), is_error });
        match diagnostic.severity {
            Severity::Note => untagged("note", false),
            Severity::Error => untagged("error", true),
            Severity::Fatal => untagged("fatal error", true),
            Severity::Warning | Severity::Pedwarn => self.judge_warning(diagnostic, sources),
        }
    }

    fn judge_warning(&self, diagnostic: &Diagnostic, sources: &SourceMap) -> Option<Verdict> {
        let name = diagnostic.option.unwrap_or_default();
        if self.inhibit_warnings || !self.is_enabled(name, diagnostic.group) {
            return None;
        }
        if !diagnostic.shown_in_system_headers
            && sources.in_system_header(diagnostic.location)
            && !self.is_enabled("system-headers", WarningGroup::Explicit)
        {
            return None;
        }
        let required = diagnostic.severity == Severity::Pedwarn && self.pedantic_errors;
        let is_error = self.latest(name, |setting| setting.is_error).unwrap_or(required || self.warnings_are_errors);
        let tag = match (diagnostic.option, is_error && !required) {
            (Some(name), true) => format!(" [-Werror={name}]"),
            (Some(name), false) => format!(" [-W{name}]"),
            (None, true) => " [-Werror]".to_owned(),
            (None, false) => String::new(),
        };
        Some(Verdict { label: if is_error { "error" } else { "warning" }, tag, is_error })
    }

    fn record(&mut self, name: &str, enabled: Option<bool>, is_error: Option<bool>) {
        self.settings.push(Setting { name: name.to_owned(), enabled, is_error });
    }

    fn latest(&self, name: &str, property: fn(&Setting) -> Option<bool>) -> Option<bool> {
        self.settings.iter().rev().filter(|setting| setting.name == name).find_map(property)
    }
}
