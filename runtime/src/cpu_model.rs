//! Where `__builtin_cpu_supports` and `__builtin_cpu_is` find their answers, read from the library's own table.

const TABLE: &str = include_str!("../lib/x86_64/processors.def");

/// The routine that fills in the variables.
pub const INITIALIZER: &str = "__cpu_indicator_init";

/// A test of one 32-bit word of a variable of the support library.
#[derive(Debug, PartialEq)]
pub struct Probe {
    pub variable: &'static str,
    pub word: usize,
    pub test: Test,
}

#[derive(Debug, PartialEq)]
pub enum Test {
    HasBit(usize),
    Equals(u32),
}

/// The test for a name of `__builtin_cpu_supports`.
pub fn feature(name: &str) -> Option<Probe> {
    let number = rows().filter(|row| matches!(row.0, "FEATURE" | "LEVEL")).position(|row| row.1 == name)?;
    let (variable, word) = if number < 32 { ("__cpu_model", 3) } else { ("__cpu_features2", number / 32 - 1) };
    Some(Probe { variable, word, test: Test::HasBit(number % 32) })
}

/// The test for a name of `__builtin_cpu_is`.
pub fn processor(name: &str) -> Option<Probe> {
    let (kind, _, number) = rows().find(|row| row.1 == name)?;
    let word = ["VENDOR", "TYPE", "SUBTYPE"].iter().position(|&field| field == kind)?;
    Some(Probe { variable: "__cpu_model", word, test: Test::Equals(number.parse().ok()?) })
}

/// Each row's kind, name and second argument.
fn rows() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    TABLE.lines().filter_map(|line| {
        let (kind, arguments) = line.split_once("(\"")?;
        let (name, rest) = arguments.split_once("\", ")?;
        Some((kind, name, rest.split(',').next()?))
    })
}
