//! Compiles the instruction files of a CPU whose instructions are 32-bit words.
//!
//! A file is a series of groups. The unindented lines of a group are operand patterns: lists of the CPU's `Slot`s, as
//! Rust expressions without spaces. Its indented lines are `mnemonic=bits`, in hexadecimal. Each mnemonic takes each
//! pattern, and of the rows that fit an instruction the first is used. `$name = text:bits ...` defines a family of
//! spellings, and `$name` in a mnemonic stands for each of them.

use std::collections::BTreeMap;

type Spellings = Vec<(String, u32)>;

/// The table as Rust source.
pub fn tables(cpu: &str, files: &[&str]) -> String {
    let directory = format!("src/cpu/{cpu}/instructions");
    println!("cargo::rerun-if-changed={directory}");
    let mut table = Table::default();
    for file in files {
        let text = std::fs::read_to_string(format!("{directory}/{file}")).expect("the instruction files are readable");
        for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
            table.read(line).unwrap_or_else(|| panic!("{cpu}/{file}:{}: malformed line", index + 1));
        }
    }
    table.source()
}

#[derive(Default)]
struct Table {
    families: BTreeMap<String, Spellings>,
    patterns: Vec<String>,
    /// Where the patterns of the present group start, and whether it has had mnemonics yet.
    group: (usize, bool),
    /// For each mnemonic, its rows: the number of a pattern, and the fixed bits.
    rows: BTreeMap<String, Vec<(usize, u32)>>,
}

impl Table {
    fn read(&mut self, line: &str) -> Option<()> {
        if let Some((name, members)) = line.strip_prefix('$').and_then(|line| line.split_once(" = ")) {
            let members = members.split_whitespace().map(|member| spelling(member, ':')).collect::<Option<_>>()?;
            self.families.insert(name.to_owned(), members);
        } else if line.starts_with(' ') {
            self.group.1 = true;
            for word in line.split_whitespace() {
                for (name, bits) in self.expand(spelling(word, '=')?)? {
                    let rows = (self.group.0..self.patterns.len()).map(|pattern| (pattern, bits));
                    self.rows.entry(name).or_default().extend(rows);
                }
            }
        } else {
            if self.group.1 {
                self.group = (self.patterns.len(), false);
            }
            self.patterns.push(line.split_whitespace().filter(|slot| *slot != "-").collect::<Vec<_>>().join(", "));
        }
        Some(())
    }

    fn expand(&self, (name, bits): (String, u32)) -> Option<Spellings> {
        let Some((before, rest)) = name.split_once('$') else { return Some(vec![(name, bits)]) };
        let (family, after) =
            rest.split_at(rest.find(|letter: char| !letter.is_ascii_alphabetic()).unwrap_or(rest.len()));
        let members = self.families.get(family)?.iter();
        let expanded = members.map(|(text, more)| self.expand((format!("{before}{text}{after}"), bits | more)));
        Some(expanded.collect::<Option<Vec<_>>>()?.concat())
    }

    fn source(&self) -> String {
        let patterns: Vec<_> = self.patterns.iter().map(|slots| format!("&[{slots}]")).collect();
        let rows: Vec<_> = self.rows.values().map(|rows| format!("&{rows:?}")).collect();
        format!(
            "Table {{ index: xgcc_support::NameIndex::new(&{:?}),\nrows: &[{}],\npatterns: &[{}] }}",
            self.rows.keys().collect::<Vec<_>>(),
            rows.join(",\n"),
            patterns.join(",\n")
        )
    }
}

fn spelling(word: &str, separator: char) -> Option<(String, u32)> {
    let (text, bits) = word.split_once(separator)?;
    Some((text.to_owned(), u32::from_str_radix(bits, 16).ok()?))
}
