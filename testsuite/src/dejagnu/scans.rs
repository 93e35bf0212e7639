//! The `dg-final` commands, which search the assembly, a dump or another file that the compiler wrote.

use super::selector::Applicability;
use super::tcl;
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};

/// Whether the harness can carry out `command` for a test that was written for GCC, whose dumps we do not have.
pub fn is_portable(command: &[String]) -> bool {
    let portable = "scan-assembler scan-assembler-not scan-assembler-times scan-file scan-file-not scan-hidden \
                    scan-not-hidden";
    command.first().is_some_and(|name| portable.split(' ').any(|known| known == name))
}

/// Carries out `command` in `directory`, where the files of the test `stem` lie. Returns the complaint, if any.
pub fn check(command: &[String], directory: &Path, stem: &str) -> Result<Option<String>> {
    let mut words = command.iter();
    let mut next = || words.next().context("too few arguments in dg-final");
    let name = next()?.as_str();
    let family = name.trim_end_matches("-not").trim_end_matches("-times");
    let named_file = if family == "scan-file" { Some(directory.join(next()?)) } else { None };
    let mut pattern = next()?.clone();
    let wanted_count = match name {
        _ if name.ends_with("-times") => Some(next()?.parse()?),
        _ if name.contains("-not") => Some(0),
        _ => None,
    };
    let assembly = directory.join(format!("{stem}.s"));
    let file = match family {
        "scan-file" | "scan-assembler" => named_file.unwrap_or(assembly),
        "scan-hidden" | "scan-not-hidden" => {
            pattern = format!("hidden[ \t_]*{pattern}");
            assembly
        }
        "scan-tree-dump" | "scan-rtl-dump" => find_dump(directory, next()?)?,
        _ => bail!("unknown dg-final command '{name}'"),
    };
    let selector = Applicability::of(words.next());
    if !selector.applies || selector.expected_to_fail {
        return Ok(None);
    }
    let text = std::fs::read(&file).with_context(|| format!("{name}: cannot read {}", file.display()))?;
    let count = tcl::regex(&pattern)?.find_iter(&String::from_utf8_lossy(&text)).count();
    let is_right = wanted_count.map_or(count > 0, |wanted| count == wanted);
    Ok((!is_right).then(|| format!("{name} {pattern:?}: {count} matches")))
}

/// The dump `NAME.c.123t.PASS`.
fn find_dump(directory: &Path, pass: &str) -> Result<PathBuf> {
    let mut files = std::fs::read_dir(directory)?.flatten().map(|entry| entry.path());
    files
        .find(|path| path.extension().is_some_and(|suffix| suffix == pass))
        .with_context(|| format!("no dump of {pass}"))
}
