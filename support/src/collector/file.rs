//! A strategy that the user describes in a file of `key = value` lines.

use super::{CollectorOptions, Interior, Moments, Roots, Strategy, Table};

#[derive(Debug)]
pub(super) struct Described {
    name: String,
    table: Option<Table>,
    lists_all_roots: bool,
    safe_points: Moments,
    polls: Moments,
    interior: Interior,
    calls_barriers: bool,
}

const TABLES: &[(&str, Option<Table>)] = &[
    ("chain", None),
    ("stack-map", Some(Table::StackMap)),
    ("ocaml", Some(Table::Ocaml)),
    ("erlang", Some(Table::Erlang)),
];
const INTERIORS: &[(&str, Interior)] =
    &[("paired", Interior::Paired), ("recomputed", Interior::Recomputed), ("alone", Interior::Alone)];
const SAFE_POINTS: &[(&str, Moments)] = &[
    ("before-calls", Moments::BEFORE_CALLS),
    ("after-calls", Moments::AFTER_CALLS),
    ("loops", Moments::LOOPS),
    ("returns", Moments::RETURNS),
];
const POLLS: &[(&str, Moments)] =
    &[("entry", Moments::ENTRY), ("loops", Moments::LOOPS), ("tail-calls", Moments::TAIL_CALLS)];

pub(super) fn read(path: &str, others: &CollectorOptions) -> Result<Described, String> {
    let text = std::fs::read(path).map_err(|error| format!("cannot read the GC strategy {path}: {error}"))?;
    let mut strategy = Described {
        name: String::new(),
        table: Some(Table::StackMap),
        lists_all_roots: false,
        safe_points: Moments::AFTER_CALLS,
        polls: Moments::ENTRY | Moments::LOOPS,
        interior: Interior::Recomputed,
        calls_barriers: true,
    };
    for (number, line) in (1..).zip(String::from_utf8_lossy(&text).trim_start_matches('\u{feff}').lines()) {
        let setting = line.split('#').next().unwrap_or_default().trim();
        if !setting.is_empty() {
            strategy.apply(setting).map_err(|complaint| format!("{path}:{number}: {complaint}"))?;
        }
    }
    match strategy.contradiction(others) {
        Some(complaint) => Err(format!("{path}: {complaint}")),
        None => Ok(strategy),
    }
}

impl Described {
    fn apply(&mut self, setting: &str) -> Result<(), String> {
        let (key, value) = setting.split_once('=').ok_or("expected 'key = value'")?;
        let value = value.trim();
        match key.trim() {
            "name" => self.name = value.to_owned(),
            "table" => self.table = one_of(TABLES, value)?,
            "roots" => self.lists_all_roots = one_of(&[("live", false), ("all", true)], value)?,
            "safe-points" => self.safe_points = some_of(SAFE_POINTS, value)?,
            "polls" => self.polls = some_of(POLLS, value)?,
            "interior" => self.interior = one_of(INTERIORS, value)?,
            "barriers" => self.calls_barriers = one_of(&[("calls", true), ("plain", false)], value)?,
            key => {
                let known = "name, table, roots, safe-points, polls, interior and barriers";
                return Err(format!("unknown key '{key}'; the keys are {known}"));
            }
        }
        Ok(())
    }

    fn contradiction(&self, others: &CollectorOptions) -> Option<&'static str> {
        Some(match (self.roots(), self.interior) {
            _ if self.name.is_empty() => "a strategy needs a 'name'",
            _ if others.find(&self.name).is_ok() => "there is a strategy of this name already",
            (Roots::Live(Table::Erlang), _) => "'table = erlang' needs 'roots = all'",
            (roots, Interior::Paired) if roots != Roots::Live(Table::StackMap) => {
                "'interior = paired' needs 'table = stack-map' and 'roots = live'"
            }
            _ => return None,
        })
    }
}

fn one_of<T: Copy>(choices: &[(&str, T)], word: &str) -> Result<T, String> {
    choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1).ok_or_else(|| {
        let words: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        format!("'{word}' is not one of: {}", words.join(", "))
    })
}

fn some_of(choices: &[(&str, Moments)], list: &str) -> Result<Moments, String> {
    list.split([',', ' ', '\t']).filter(|word| !word.is_empty()).map(|word| one_of(choices, word)).collect()
}

impl Strategy for Described {
    fn name(&self) -> &str {
        &self.name
    }

    fn roots(&self) -> Roots {
        self.table.map_or(Roots::Chain, if self.lists_all_roots { Roots::All } else { Roots::Live })
    }

    fn safe_points(&self) -> Moments {
        if self.table.is_some() { self.safe_points } else { Moments::empty() }
    }

    fn polls(&self) -> Moments {
        self.polls
    }

    fn interior(&self) -> Interior {
        self.interior
    }

    fn calls_barriers(&self) -> bool {
        self.calls_barriers
    }
}
