//! The `-W` options and `#pragma GCC diagnostic`: which warnings are shown, and which become errors.

use xgcc_gty::Gty;

use super::table::{ALL, Warning};
use super::{Diagnostic, Severity};
use crate::SourceMap;

/// What `#pragma GCC diagnostic` can make of a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WarningLevel {
    Ignored,
    Warning,
    Error,
}

/// A set of warnings, for asking quickly whether one is worth looking for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WarningSet([u64; ALL.len().div_ceil(64)]);

impl WarningSet {
    #[inline]
    pub fn contains(&self, warning: Warning) -> bool {
        self.0[warning as usize / 64] >> (warning as usize % 64) & 1 != 0
    }

    pub fn insert(&mut self, warning: Warning) {
        self.0[warning as usize / 64] |= 1 << (warning as usize % 64);
    }

    pub fn union(self, other: WarningSet) -> WarningSet {
        WarningSet(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

/// What has been said of one warning by name.
#[derive(Clone, Copy, Debug, Default)]
struct Setting {
    /// Zero is off.
    level: Option<u8>,
    is_error: Option<bool>,
}

/// The settings of all warnings at one point of the source.
#[derive(Clone, Debug)]
pub struct WarningState([Setting; ALL.len()]);

/// The state of all warning options.
#[derive(Clone, Debug)]
pub struct WarningOptions {
    /// `-w`.
    pub inhibit_warnings: bool,
    /// `-Werror`.
    pub warnings_are_errors: bool,
    /// `-pedantic-errors`.
    pub pedantic_errors: bool,
    pub state: WarningState,
    /// The state at each open `#pragma GCC diagnostic push`.
    pushed: Vec<WarningState>,
}

/// How a message that is shown is labelled and counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub(super) enum Verdict {
    Note,
    Warning,
    /// A warning that `-Werror` has made an error.
    Promoted,
    Error,
    Fatal,
}

impl Default for WarningOptions {
    fn default() -> Self {
        let mut state = WarningState([Setting::default(); ALL.len()]);
        state.0[Warning::Default as usize].level = Some(1);
        WarningOptions {
            inhibit_warnings: false,
            warnings_are_errors: false,
            pedantic_errors: false,
            state,
            pushed: Vec::new(),
        }
    }
}

impl WarningState {
    /// The level of a warning; zero if it is off.
    pub fn level(&self, warning: Warning) -> u8 {
        self.0[warning as usize].level.unwrap_or_else(|| self.inherited_level(warning, parents_of(warning)))
    }

    fn inherited_level(&self, warning: Warning, parents: &[Warning]) -> u8 {
        use Warning::*;
        let is_on = match warning {
            FormatNonliteral | FormatSecurity | FormatY2k => self.level(Format) >= 2,
            UnusedParameter | UnusedButSetParameter => self.level(Unused) > 0 && self.level(Extra) > 0,
            _ => parents.iter().any(|&parent| self.level(parent) > 0),
        };
        if is_on { warning.levels().1 } else { 0 }
    }

    /// Whether the user has turned a warning off, by its name or by that of its closest group.
    pub fn is_turned_off(&self, warning: Warning) -> bool {
        let level = |warning: Warning| self.0[warning as usize].level;
        let group = parents_of(warning).iter().find(|parent| !matches!(parent, Warning::All | Warning::Extra));
        level(warning).or_else(|| level(*group?)) == Some(0)
    }

    fn is_error(&self, warning: Warning) -> Option<bool> {
        let own = self.0[warning as usize].is_error;
        own.or_else(|| parents_of(warning).iter().find_map(|&parent| self.is_error(parent)))
    }

    /// `NAME` or `NAME=LEVEL`. Names that nothing here reports are accepted and mean nothing.
    fn record(&mut self, option: &str, enabled: Option<bool>, is_error: Option<bool>) {
        let option = if option == "suggest-attribute=format" { Warning::MissingFormatAttribute.name() } else { option };
        let (name, argument) =
            option.split_once('=').filter(|_| Warning::find(option).is_none()).unwrap_or((option, ""));
        let Some(warning) = Warning::find(name).filter(|&warning| warning != Warning::Default) else { return };
        let level = match argument {
            "none" => 0,
            "strict" => 2,
            _ => argument.parse().unwrap_or(warning.levels().0),
        };
        let setting = &mut self.0[warning as usize];
        setting.level = enabled.map(|enabled| if enabled { level } else { 0 }).or(setting.level);
        setting.is_error = is_error.or(setting.is_error);
    }
}

fn parents_of(warning: Warning) -> &'static [Warning] {
    Warning::with_parents().nth(warning as usize).map_or(&[], |(_, parents)| parents)
}

impl WarningOptions {
    /// Applies `-W{option}`, such as `all`, `no-unused`, `error` or `error=format`.
    pub fn apply(&mut self, option: &str) {
        let (positive, name) = option.strip_prefix("no-").map_or((true, option), |name| (false, name));
        match name.strip_prefix("error") {
            Some("") => self.warnings_are_errors = positive,
            Some(rest) => self.state.record(&rest[1..], positive.then_some(true), Some(positive)),
            None => self.state.record(name, Some(positive), None),
        }
    }

    /// Applies `#pragma GCC diagnostic LEVEL "-W{name}"`.
    pub fn set_level(&mut self, name: &str, level: WarningLevel) {
        self.state.record(name, Some(level != WarningLevel::Ignored), Some(level == WarningLevel::Error));
    }

    /// Applies `#pragma GCC diagnostic push`.
    pub fn push(&mut self) {
        self.pushed.push(self.state.clone());
    }

    /// Applies `#pragma GCC diagnostic pop`.
    pub fn pop(&mut self) {
        if let Some(state) = self.pushed.pop() {
            self.state = state;
        }
    }

    /// Whether a warning is on now.
    pub fn is_enabled(&self, warning: Warning) -> bool {
        self.state.level(warning) > 0
    }

    /// The warnings that could be shown now.
    pub fn enabled(&self) -> WarningSet {
        let mut set = WarningSet::default();
        for (warning, parents) in Warning::with_parents().filter(|_| !self.inhibit_warnings) {
            let is_inherited = || {
                parents.iter().any(|&parent| set.contains(parent)) && self.state.inherited_level(warning, parents) > 0
            };
            if self.state.0[warning as usize].level.map_or_else(is_inherited, |level| level > 0) {
                set.insert(warning);
            }
        }
        set
    }

    pub(super) fn judge(&self, diagnostic: &Diagnostic, state: &WarningState, sources: &SourceMap) -> Option<Verdict> {
        match diagnostic.severity {
            Severity::Note => return Some(Verdict::Note),
            Severity::Error => return Some(Verdict::Error),
            Severity::Fatal => return Some(Verdict::Fatal),
            Severity::Warning | Severity::Pedwarn => {}
        }
        let option = diagnostic.option;
        let is_on = if diagnostic.is_on_by_default { !state.is_turned_off(option) } else { state.level(option) > 0 };
        let is_hidden = !diagnostic.shown_in_system_headers
            && sources.in_system_header(diagnostic.location)
            && state.level(Warning::SystemHeaders) == 0;
        if self.inhibit_warnings || !is_on || is_hidden {
            return None;
        }
        let is_required = diagnostic.severity == Severity::Pedwarn && self.pedantic_errors;
        Some(match state.is_error(option).unwrap_or(is_required || self.warnings_are_errors) {
            true if is_required => Verdict::Error,
            true => Verdict::Promoted,
            false => Verdict::Warning,
        })
    }
}

impl Verdict {
    pub(super) fn label(self) -> &'static str {
        match self {
            Verdict::Note => "note",
            Verdict::Warning => "warning",
            Verdict::Promoted | Verdict::Error => "error",
            Verdict::Fatal => "fatal error",
        }
    }

    pub(super) fn is_error(self) -> bool {
        !matches!(self, Verdict::Note | Verdict::Warning)
    }
}
