//! The shape of the option table and the questions it answers: which option a word is, and what a misspelt
//! word may have meant.

mod listing;
mod table;
mod warning_names;

pub use listing::{Entry, Section, help, sections};

use crate::Result;
use std::ffi::OsStr;
use table::OPTIONS;

/// What xgcc does about an option.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Support {
    Honoured,
    /// Accepted and not passed on: the program means the same without it.
    Ignored,
    /// Ignored with gcc's warning, by which the probes of CMake and Meson learn that it is not an option of C.
    ForCxx,
    /// It would change meaning or harden code and we do not implement it, so a configure probe must see it fail.
    Refused,
}

/// How an option takes its argument.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Argument {
    Absent,
    Joined,
    OptionallyJoined,
    /// Either way, and passed on as one word.
    JoinedOrSeparate,
    /// Either way, and passed on as two words.
    Separate,
}

/// Where a parsed option goes.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    Switch,
    AliasOf(&'static str),
    Language,
    IncludePrefix,
    /// It stands for this option, with the argument joined to the latest prefix.
    Prefixed(&'static str),
    Library,
    ToLinker,
    ToAssembler,
    ToPreprocessor,
}

/// Which earlier switches an option cancels.
#[derive(Clone, Copy)]
enum Overrides {
    Nothing,
    /// Those of the same name, negated or not.
    Itself,
    /// Those of any name in the row.
    Row,
}

/// The arguments that an option accepts.
#[derive(Clone, Copy)]
enum Values {
    Any,
    Number,
    OneOf(&'static str),
    WarningName,
}

/// A row of the table: options that are parsed and treated alike.
#[derive(Clone, Copy)]
pub(crate) struct OptionRow {
    prefix: &'static str,
    /// What may follow the prefix, separated by single spaces. A name that ends in `=` takes a joined argument.
    names: &'static str,
    pub argument: Argument,
    pub role: Role,
    support: Support,
    /// The treatment of the form with `no-` after the prefix, if there is one.
    negated: Option<Support>,
    overrides: Overrides,
    values: Values,
    /// The first parts of the triples that have these options, separated by spaces; empty if all have.
    pub processors: &'static str,
    help: &'static str,
}

/// A word recognised as an option.
pub(crate) struct Match {
    pub option: &'static OptionRow,
    /// How much of the word is the name; the rest is a joined argument.
    pub name_length: usize,
    name: &'static str,
    is_negated: bool,
}

/// The option with the longest name that `word` can be.
pub(crate) fn find(word: &[u8]) -> Option<Match> {
    let mut best: Option<Match> = None;
    for option in OPTIONS {
        let Some(rest) = word.strip_prefix(option.prefix.as_bytes()) else { continue };
        let negation = rest.strip_prefix(b"no-").filter(|_| option.negated.is_some());
        let rest = negation.unwrap_or(rest);
        for name in option.names.split(' ').filter(|name| rest.starts_with(name.as_bytes())) {
            let name_length = word.len() - rest.len() + name.len();
            let found = Match { option, name_length, name, is_negated: negation.is_some() };
            if name_length == word.len() {
                return Some(found);
            }
            let takes_argument = option.argument != Argument::Absent || name.ends_with('=');
            if takes_argument && best.as_ref().is_none_or(|best| best.name_length < name_length) {
                best = Some(found);
            }
        }
    }
    best
}

impl Match {
    pub fn support(&self) -> Support {
        self.option.negated.filter(|_| self.is_negated).unwrap_or(self.option.support)
    }

    pub fn group(&self) -> Option<&'static str> {
        match self.option.overrides {
            Overrides::Nothing => None,
            Overrides::Itself => Some(self.name),
            Overrides::Row => Some(self.option.names),
        }
    }

    pub fn check_value(&self, word: &OsStr, value: &OsStr) -> Result<()> {
        let value = value.to_string_lossy();
        let is_warning = || find(format!("-W{value}").as_bytes()).or_else(|| find(format!("-W{value}=").as_bytes()));
        let expected = match self.option.values {
            Values::Number if value.parse::<u32>().is_err() => "a number".to_owned(),
            Values::OneOf(values) if !values.split(' ').any(|known| known == value) => format!("one of: {values}"),
            Values::WarningName if is_warning().is_none() => "the name of a warning".to_owned(),
            _ => return Ok(()),
        };
        Err(format!("unrecognized argument in option '{}'; expected {expected}", word.display()))
    }
}

impl OptionRow {
    fn spellings(&self) -> impl Iterator<Item = String> {
        self.names.split(' ').map(|name| format!("{}{name}", self.prefix))
    }

    fn negated_spellings(&self) -> impl Iterator<Item = String> {
        self.names.split(' ').filter(|_| self.negated.is_some()).map(|name| format!("{}no-{name}", self.prefix))
    }
}

/// The message for an unknown option, with the nearest known one if any is near.
pub fn unrecognized(word: &str) -> String {
    let (name, value) = word.find('=').map_or((word, ""), |equals| word.split_at(equals + 1));
    let nearest = OPTIONS
        .iter()
        .filter(|option| matches!(option.support, Support::Honoured | Support::Ignored))
        .flat_map(|option| option.spellings().chain(option.negated_spellings()))
        .filter(|spelling| spelling.ends_with('=') || value.is_empty())
        .map(|spelling| (strsim::osa_distance(name, &spelling), spelling))
        .min()
        .filter(|(distance, _)| *distance <= name.len() / 4);
    let hint = nearest.map(|(_, spelling)| format!("; did you mean '{spelling}{value}'?")).unwrap_or_default();
    format!("unrecognized command-line option '{word}'{hint}")
}

#[test]
fn near_misses_get_a_suggestion() {
    assert!(unrecognized("-fwarpv").ends_with("did you mean '-fwrapv'?"));
    assert!(unrecognized("-sdt=c99").ends_with("did you mean '-std=c99'?"));
    assert!(!unrecognized("-qqqqqq").contains("did you mean"));
}
