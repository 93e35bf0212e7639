//! The files of `-fdump-tree-NAME` and `-fdump-rtl-NAME`, under GCC's names: `x.c.005t.original`.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use xgcc_gimple::SymbolId;

use crate::passes;

/// GCC's number for its first dump of the tree.
const FIRST_NUMBER: usize = 5;

#[derive(Default)]
pub struct Dumps {
    files: Vec<Dump>,
    /// From the suffix `-vops`.
    pub shows_virtual_operands: bool,
}

struct Dump {
    kind: &'static str,
    pass: &'static str,
    path: PathBuf,
    /// The text for each function, in the order in which the threads finished.
    sections: Mutex<Vec<(Option<SymbolId>, String)>>,
}

impl Dumps {
    /// Reads flags of the form `dump-KIND-NAME[-DETAIL…][=FILE]`.
    pub fn new(flags: &[String], base: &Path) -> Result<Dumps, String> {
        let mut dumps = Dumps::default();
        for (flag, request) in flags.iter().filter_map(|flag| Some((flag, flag.strip_prefix("dump-")?))) {
            let (request, file) =
                request.split_once('=').map_or((request, None), |(request, file)| (request, Some(file)));
            let [kind @ ("tree" | "rtl"), name, ref details @ ..] = request.split('-').collect::<Vec<_>>()[..] else {
                continue;
            };
            dumps.shows_virtual_operands |= details.contains(&"vops");
            let is_wanted = |&(_, (other, pass)): &_| other == kind && (name == "all" || passes::is_named(pass, name));
            let mut all = Vec::new();
            passes::for_each(|kind, pass, _| all.push((kind, pass)));
            let wanted: Vec<_> = (FIRST_NUMBER..).zip(all).filter(is_wanted).collect();
            if wanted.is_empty() {
                return Err(format!("unrecognized command-line option '-f{flag}'"));
            }
            for (number, (kind, pass)) in wanted {
                let mut path = base.as_os_str().to_owned();
                path.push(format!(".{number:03}{}.{pass}", &kind[..1]));
                let path = file.map_or(path.into(), PathBuf::from);
                dumps.files.push(Dump { kind, pass, path, sections: Mutex::default() });
            }
        }
        Ok(dumps)
    }

    /// Adds to the dump of a pass, if that was asked for.
    pub fn add(&self, kind: &str, pass: &str, function: Option<SymbolId>, text: impl FnOnce() -> String) {
        if let Some(dump) = self.files.iter().find(|dump| dump.pass == pass && dump.kind == kind) {
            let section = (function, text());
            dump.sections.lock().expect("no thread panics and goes on").push(section);
        }
    }

    pub fn write(self) -> Result<(), String> {
        for dump in self.files {
            let mut sections = dump.sections.into_inner().expect("no thread panics and goes on");
            sections.sort_by_key(|&(function, _)| function);
            let text: String = sections.into_iter().map(|(_, text)| text).collect();
            match dump.path.to_str() {
                _ if text.is_empty() => {}
                Some("stdout" | "-") => print!("{text}"),
                Some("stderr") => eprint!("{text}"),
                _ => std::fs::write(&dump.path, text)
                    .map_err(|error| format!("cannot write {}: {error}", dump.path.display()))?,
            }
        }
        Ok(())
    }
}
