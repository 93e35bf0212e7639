//! The set of specs in force, and the file format that it is read from and dumped to.

use crate::{Result, describe_io_error};
use std::path::{Path, PathBuf};

const COMMON_SPECS: &str = include_str!("../builtin/common.specs");
const CROSS_SPECS: &str = include_str!("../builtin/cross.specs");
const TARGET_SPECS: &[(&str, &str)] = &[
    ("aarch64-linux-gnu", include_str!("../builtin/aarch64-linux-gnu.specs")),
    ("riscv64-linux-gnu", include_str!("../builtin/riscv64-linux-gnu.specs")),
    ("x86_64-linux-gnu", include_str!("../builtin/x86_64-linux-gnu.specs")),
];
const INCLUDE_LIMIT: usize = 32;

/// Named specs (`*name`), suffix rules (`.c`) and the compilers of languages (`@c`), each under that key.
#[derive(Default)]
pub struct SpecSet {
    entries: Vec<(String, String)>,
}

impl SpecSet {
    /// The triples that have built-in specs.
    pub fn targets() -> impl Iterator<Item = &'static str> {
        TARGET_SPECS.iter().map(|(name, _)| *name)
    }

    /// The built-in specs of `target`. The vendor in a four-part triple is ignored.
    pub fn builtin(target: &str) -> Result<Self> {
        let triple = target.replace("-pc-", "-").replace("-unknown-", "-");
        let Some((_, target_specs)) = TARGET_SPECS.iter().find(|(name, _)| *name == triple) else {
            let known: Vec<_> = Self::targets().collect();
            return Err(format!("unsupported target '{target}'; the targets are: {}", known.join(", ")));
        };
        let mut specs = Self::default();
        specs.read(COMMON_SPECS, &[], 0)?;
        specs.read(target_specs, &[], 0)?;
        if !triple.starts_with(std::env::consts::ARCH) {
            specs.read(CROSS_SPECS, &[], 0)?;
        }
        Ok(specs)
    }

    /// Adds a specs file, which is looked for in `directories` and then under its own name.
    pub fn read_file(&mut self, name: &Path, directories: &[PathBuf]) -> Result<()> {
        self.include(&locate(name, directories), directories, 0)
    }

    /// The text of `*name`.
    pub fn named(&self, name: &str) -> Option<&str> {
        self.find('*', name)
    }

    /// The spec that compiles `language`.
    pub fn compiler_for_language(&self, language: &str) -> Option<&str> {
        self.find('@', language)
    }

    /// The newest rule whose suffix ends `file`: either a spec or `@language`.
    pub fn rule_for_file(&self, file: &Path) -> Option<&str> {
        let name = file.as_os_str().as_encoded_bytes();
        let applies = |key: &str| !key.starts_with(['*', '@']) && name.ends_with(key.as_bytes());
        self.entries.iter().rev().find(|(key, _)| applies(key)).map(|(_, text)| text.as_str())
    }

    /// The switch patterns (`S`, `S*`) that these specs test.
    pub fn tested_switches(&self) -> impl Iterator<Item = &str> {
        self.entries
            .iter()
            .flat_map(|(_, text)| text.split(['{', ';']).skip(1))
            .flat_map(|clause| clause.split([':', '}']).next().unwrap_or_default().split(['|', '&']))
            .map(|test| test.trim().trim_start_matches('!'))
    }

    /// Everything, as a specs file.
    pub fn dump(&self) -> String {
        self.entries.iter().map(|(key, text)| format!("{key}:\n{text}\n\n")).collect()
    }

    fn find(&self, sigil: char, name: &str) -> Option<&str> {
        self.entries.iter().find(|(key, _)| key.strip_prefix(sigil) == Some(name)).map(|(_, text)| text.as_str())
    }

    fn include(&mut self, path: &Path, directories: &[PathBuf], depth: usize) -> Result<()> {
        if depth == INCLUDE_LIMIT {
            return Err(format!("'%include' is nested more than {INCLUDE_LIMIT} levels deep"));
        }
        let text = crate::read_text(path)
            .map_err(|error| format!("cannot read spec file '{}': {}", path.display(), describe_io_error(&error)))?;
        let text = String::from_utf8_lossy(&text);
        let lines: Vec<_> = text.lines().map(str::trim_end).collect();
        self.read(&lines.join("\n"), directories, depth).map_err(|message| match depth {
            0 => format!("{}: {message}", path.display()),
            _ => message,
        })
    }

    pub(crate) fn read(&mut self, text: &str, directories: &[PathBuf], depth: usize) -> Result<()> {
        let text = text.replace("\\\n", "");
        let mut lines = text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
        while let Some(line) = lines.next() {
            if line.starts_with('%') {
                self.directive(line, directories, depth)?;
            } else if let Some((key, first_line)) = line.split_once(':') {
                let rest = lines.by_ref().take_while(|line| !line.is_empty());
                let body: Vec<_> = std::iter::once(first_line).chain(rest).collect();
                self.define(key.trim(), body.join("\n").trim());
            } else if !line.is_empty() {
                return Err(format!("expected '*name:', '.suffix:' or a directive, not '{line}'"));
            }
        }
        Ok(())
    }

    fn directive(&mut self, line: &str, directories: &[PathBuf], depth: usize) -> Result<()> {
        let (directive, operands) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let file = || locate(Path::new(operands.trim().trim_matches(['<', '>'])), directories);
        match (directive, &operands.split_whitespace().collect::<Vec<_>>()[..]) {
            ("%include_noerr", [_, ..]) if !file().exists() => Ok(()),
            ("%include" | "%include_noerr", [_, ..]) => self.include(&file(), directories, depth + 1),
            ("%rename", [old, new]) => self.rename(old, new),
            _ => Err(format!("malformed directive '{line}'")),
        }
    }

    fn rename(&mut self, old: &str, new: &str) -> Result<()> {
        let text = self.named(old).ok_or_else(|| format!("there is no spec '{old}' to rename"))?.to_owned();
        if self.named(new).is_some() {
            return Err(format!("cannot rename spec '{old}' to '{new}', which is already defined"));
        }
        self.define(&format!("*{old}"), "");
        self.define(&format!("*{new}"), &text);
        Ok(())
    }

    fn define(&mut self, key: &str, text: &str) {
        let addition = text.strip_prefix('+').filter(|rest| rest.starts_with(char::is_whitespace));
        match (self.entries.iter_mut().find(|(existing, _)| existing == key), addition) {
            (Some((_, old)), Some(addition)) => old.push_str(addition),
            (Some((_, old)), None) => text.clone_into(old),
            (None, _) => self.entries.push((key.to_owned(), addition.unwrap_or(text).to_owned())),
        }
    }
}

fn locate(name: &Path, directories: &[PathBuf]) -> PathBuf {
    directories.iter().map(|directory| directory.join(name)).find(|path| path.is_file()).unwrap_or_else(|| name.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dump_reads_back_unchanged() {
        let dump = SpecSet::builtin("riscv64-linux-gnu").unwrap().dump();
        let mut copy = SpecSet::default();
        copy.read(&dump, &[], 0).unwrap();
        assert_eq!(copy.dump(), dump);
    }

    #[test]
    fn specs_are_renamed_and_appended_to() {
        let mut specs = SpecSet::default();
        specs.read("*a:\nx\n\n%rename a b\n*a:\n%(b)\n\n*b:\n+ y\n", &[], 0).unwrap();
        assert_eq!((specs.named("a"), specs.named("b")), (Some("%(b)"), Some("x y")));
        assert!(specs.read("%rename missing c", &[], 0).is_err());
    }
}
