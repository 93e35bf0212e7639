//! The manual page, whose options come from the option table.

use std::fmt::Write;
use xgcc_specs::{SpecSet, options};

const INTRODUCTION: &str = include_str!("introduction.1");

pub fn page() -> String {
    let mut page = format!(".TH XGCC 1 \"\" \"xgcc {}\"\n{INTRODUCTION}.SH TARGETS\n", env!("CARGO_PKG_VERSION"));
    let _ = writeln!(page, "{}.", escape(&SpecSet::targets().collect::<Vec<_>>().join(", ")));
    for section in options::sections() {
        let _ = writeln!(page, ".SH {}", section.heading.to_uppercase());
        for entry in section.entries {
            let _ = writeln!(page, ".TP\n\\fB{}\\fR\n\\&{}", escape(&entry.spellings.join(", ")), escape(entry.help));
        }
    }
    page
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\e").replace('-', "\\-")
}
