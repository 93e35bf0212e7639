//! The codes that name files: the input, temporary files, and files on the library path.

use super::Expander;
use crate::Result;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

const OBJECT_SUFFIX: &str = ".o";

impl Expander<'_> {
    pub(super) fn file_code(&mut self, code: char, spec: &mut &str) -> Result<()> {
        let subject = &self.state.subject;
        let word = &mut self.text.word;
        match code {
            'i' => word.text.push(&subject.input),
            'b' => word.text.push(&subject.base_name),
            'B' => {
                word.text.push(&subject.base_name);
                word.text.extend(subject.input.extension().into_iter().flat_map(|suffix| [OsStr::new("."), suffix]));
            }
            'O' => word.text.push(OBJECT_SUFFIX),
            'R' => word.text.push(self.command_line.value("-sysroot=").unwrap_or_default()),
            'w' => word.is_output = true,
            'd' => word.is_temporary = true,
            's' => word.is_library_file = true,
            'j' => {
                take_suffix(spec);
                self.append("/dev/null");
            }
            '|' | 'm' if self.uses_pipes() => {
                take_suffix(spec);
                self.append(if code == '|' { "-" } else { "" });
            }
            'g' | '|' | 'm' => self.temporary_file('g', take_suffix(spec), true)?,
            'u' | 'U' => self.temporary_file('u', take_suffix(spec), code == 'U')?,
            'D' => {
                for directory in self.library_directories()? {
                    self.push_word(OsString::from_iter([OsStr::new("-L"), directory.as_os_str()]))?;
                }
            }
            _ => return Err(format!("unknown code '%{code}' in a spec")),
        }
        Ok(())
    }

    fn temporary_file(&mut self, kind: char, suffix: String, reuse: bool) -> Result<()> {
        let state = &mut self.state;
        let earlier = state.temporaries.iter().rev().find(|file| reuse && file.0 == kind && file.1 == suffix);
        let mut lasting_name = state.subject.base_name.clone();
        lasting_name.push(&suffix);
        let would_replace_input = || {
            let input = state.subject.input.canonicalize();
            PathBuf::from(&lasting_name).canonicalize().is_ok_and(|path| input.is_ok_and(|input| input == path))
        };
        let is_kept = self.command_line.has("save-temps*") && !would_replace_input();
        let name = match earlier {
            Some((_, _, name)) => name.clone(),
            None if is_kept => lasting_name,
            None => self.files.create_temporary(&suffix)?.into(),
        };
        self.text.word.is_kept = is_kept;
        self.text.word.text.push(&name);
        state.temporaries.push((kind, suffix, name));
        Ok(())
    }

    /// The directories with start files and libraries that exist: from `-B`, `LIBRARY_PATH` and the specs.
    pub fn library_directories(&mut self) -> Result<Vec<PathBuf>> {
        if self.library_directories.is_none() {
            let mut directories: Vec<_> = self.command_line.values("B").map(PathBuf::from).collect();
            directories.extend(std::env::var_os("LIBRARY_PATH").iter().flat_map(std::env::split_paths));
            directories.extend(self.words("%(startfile_prefix_spec)")?.into_iter().map(PathBuf::from));
            directories.retain(|directory| directory.is_dir());
            self.library_directories = Some(directories);
        }
        Ok(self.library_directories.clone().unwrap_or_default())
    }

    /// The path of `name` in the library directories, or `name` itself if none has it.
    pub fn find_library_file(&mut self, name: &OsStr) -> Result<OsString> {
        let found = self.library_directories()?.iter().map(|directory| directory.join(name)).find(|path| path.exists());
        Ok(found.map_or_else(|| name.to_owned(), PathBuf::into_os_string))
    }
}

/// Takes the suffix after `%g` and its like: letters, digits and dots, and then perhaps `%O`.
fn take_suffix(spec: &mut &str) -> String {
    let rest = spec.trim_start_matches(|character: char| character == '.' || character.is_ascii_alphanumeric());
    let suffix = &spec[..spec.len() - rest.len()];
    *spec = rest.strip_prefix("%O").unwrap_or(rest);
    if rest.starts_with("%O") { format!("{suffix}{OBJECT_SUFFIX}") } else { suffix.to_owned() }
}
