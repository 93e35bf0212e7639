//! The option table as people read it: for `--help`, the manual page and shell completions.

use super::table::OPTIONS;
use super::{Argument, OptionRow, Support, Values};

/// The options that xgcc treats in one way.
pub struct Section {
    pub heading: &'static str,
    pub is_honoured: bool,
    pub entries: Vec<Entry>,
}

/// A row of the table.
pub struct Entry {
    /// With `<arg>` after those that take an argument.
    pub spellings: Vec<String>,
    /// The same with negations, and with each value where those are few.
    pub completions: Vec<String>,
    pub help: &'static str,
}

/// The rows that have a help text.
pub fn sections() -> [Section; 3] {
    let headings =
        [(Support::Honoured, "Options"), (Support::Ignored, "Ignored options"), (Support::Refused, "Refused options")];
    headings.map(|(support, heading)| {
        let rows = OPTIONS.iter().filter(|row| row.support == support && !row.help.is_empty());
        Section { heading, is_honoured: support == Support::Honoured, entries: rows.map(entry).collect() }
    })
}

fn entry(row: &OptionRow) -> Entry {
    let argument = if row.argument == Argument::Absent { "" } else { "<arg>" };
    let completions = match row.values {
        Values::OneOf(values) => {
            row.spellings().flat_map(|name| values.split(' ').map(move |value| format!("{name}{value}"))).collect()
        }
        _ => row.spellings().chain(row.negated_spellings().filter(|name| !name.ends_with('='))).collect(),
    };
    Entry { spellings: row.spellings().map(|spelling| spelling + argument).collect(), completions, help: row.help }
}

/// The option list of `--help`. Long rows are cut short unless `in_full`.
pub fn help(in_full: bool) -> String {
    const SHORT_ROW: usize = 12;
    let mut text = String::new();
    for section in sections() {
        text += &format!("\n{}:\n", section.heading);
        for Entry { mut spellings, help, .. } in section.entries {
            if !in_full && spellings.len() > SHORT_ROW {
                spellings.splice(3.., ["... (-v lists all)".to_owned()]);
            }
            let lines: Vec<_> = spellings.chunks(4).map(|chunk| format!("  {:26}", chunk.join(", "))).collect();
            let gap = if lines.len() > 1 || lines[0].len() > 28 { format!("\n{:28}", "") } else { String::new() };
            text += &format!("{}{gap} {help}\n", lines.join("\n"));
        }
    }
    text
}
