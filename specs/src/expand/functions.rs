//! Spec functions: `%:name(arguments)`.

use super::{Expander, take_character, take_group, take_until};
use crate::Result;
use std::ffi::{OsStr, OsString};
use std::path::Path;

impl Expander<'_> {
    /// Reads and evaluates a call. Used as a test, a call is false if it gives `None`.
    pub(super) fn call(&mut self, spec: &mut &str, starred: Option<&OsStr>) -> Result<Option<Vec<OsString>>> {
        let name = take_until(spec, &['(']);
        take_character(spec).ok_or_else(|| format!("spec function '{name}' has no arguments"))?;
        let arguments = self.words_with(take_group(spec, '(', ')')?, starred)?;
        let exists = |file: &OsString| Path::new(file).is_absolute() && Path::new(file).exists();
        let word = match (name, &arguments[..]) {
            ("getenv", [variable, ending]) => {
                let value = std::env::var_os(variable);
                let value =
                    value.ok_or_else(|| format!("environment variable '{}' not defined", variable.display()))?;
                Some(OsString::from_iter([value, ending.clone()]))
            }
            ("if-exists", [file]) => exists(file).then(|| file.clone()),
            ("if-exists-else", [file, otherwise]) => Some(if exists(file) { file } else { otherwise }.clone()),
            ("if-exists-then-else", [file, then, otherwise @ ..]) => {
                if exists(file) { Some(then) } else { otherwise.first() }.cloned()
            }
            ("find-file", [file]) => Some(self.find_library_file(file)?),
            ("has-file", [file]) => return Ok((self.find_library_file(file)? != *file).then(Vec::new)),
            ("runtime-directory", [triple]) => Some(self.files.runtime_directory(&triple.to_string_lossy())?.into()),
            ("gt", [.., left, right]) => return Ok((version(left) > version(right)).then(Vec::new)),
            ("gt", [_]) => None,
            ("version-compare", [operator, bounds @ .., switch, result]) => {
                let switch = switch.to_string_lossy();
                compare_versions(operator, self.command_line.value(&switch), bounds)?.then(|| result.clone())
            }
            ("replace-outfile", [old, new]) => {
                self.linker_inputs.iter_mut().filter(|input| *input == old).for_each(|input| input.clone_from(new));
                None
            }
            ("remove-outfile", [old]) => {
                self.linker_inputs.retain(|input| input != old);
                None
            }
            _ => return Err(format!("there is no spec function '{name}' of {} arguments", arguments.len())),
        };
        Ok(word.map(|word| vec![word]))
    }
}

fn compare_versions(operator: &OsStr, given: Option<&OsStr>, bounds: &[OsString]) -> Result<bool> {
    let reaches = |bound: &OsString| given.is_some_and(|given| version(given) >= version(bound));
    Ok(match (operator.to_str(), bounds) {
        (Some(">="), [bound]) => reaches(bound),
        (Some("!>"), [bound]) => !reaches(bound),
        (Some("<"), [bound]) => given.is_some() && !reaches(bound),
        (Some("!<"), [bound]) => given.is_none() || reaches(bound),
        (Some("><"), [low, high]) => reaches(low) && !reaches(high),
        (Some("<>"), [low, high]) => given.is_some() && (!reaches(low) || reaches(high)),
        _ => return Err(format!("bad comparison '{}' in '%:version-compare'", operator.display())),
    })
}

fn version(text: &OsStr) -> Vec<u64> {
    text.to_string_lossy().split('.').map_while(|part| part.parse().ok()).collect()
}
