//! Learns how a project compiles each of its files, by building it through a script that takes notes.

use super::Options;
use super::recipe::{Build, Recipe, Step};
use crate::case::Compiler;
use crate::process;
use crate::warnings::Unit;
use anyhow::Result;
use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

/// Each C file that the build compiles, once, without the flags on optimisation, warnings and output.
/// The tree stays in the temporary folder, and is built only if it is not there.
pub fn compilations(name: &str, compiler: &Compiler) -> Result<Vec<Unit>> {
    let work = std::env::temp_dir().join("xgcc-compilations");
    let (script, notes) = (work.join(format!("{name}-cc")), work.join(format!("{name}.notes")));
    fs::create_dir_all(&work)?;
    let note = format!(r#"(IFS='\t'; echo "$PWD\t$*") >>'{}'"#, notes.display()).replace(r"\t", "\t");
    fs::write(&script, format!("#!/bin/bash\n{note}\nexec {} \"$@\"\n", process::words(&compiler.command())))?;
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755))?;
    let (tree, records) = (work.join(name), work.join(format!("{name}.log")));
    let options = Options { jobs: 2, work, ..Options::default() };
    Build { recipe: &Recipe::read(name)?, compiler: Compiler::at(script), tree, records, options: &options }
        .outcome(Step::Build)?;
    let (notes, mut seen) = (fs::read_to_string(notes)?, BTreeSet::new());
    let is_new = |unit: &Unit| {
        unit.folder.is_dir() && unit.folder.join(&unit.source).canonicalize().is_ok_and(|path| seen.insert(path))
    };
    Ok(notes.lines().filter_map(unit_of).filter(is_new).collect())
}

fn unit_of(note: &str) -> Option<Unit> {
    let mut words = note.split('\t');
    let (folder, mut source, mut flags) = (words.next()?.into(), None::<PathBuf>, Vec::new());
    while let Some(word) = words.next() {
        match word {
            "-o" | "-MF" | "-MT" | "-MQ" => drop(words.next()),
            "-E" => return None,
            _ if word.ends_with(".c") && !word.starts_with('-') => source = Some(word.into()),
            _ if ["-c", "-g", "-O", "-W", "-w", "-M", "-l", "-pipe"].iter().any(|start| word.starts_with(start)) => {}
            _ if [".o", ".a", ".so"].iter().any(|suffix| word.ends_with(suffix)) && !word.starts_with('-') => {}
            _ => flags.push(word.to_owned()),
        }
    }
    Some(Unit { folder, source: source?, flags })
}
