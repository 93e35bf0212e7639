//! Compiles the embedded sources of the runtime for one target, by running the driver itself.

use super::archive;
use std::fs;
use std::io::{self, Error};
use std::path::Path;
use std::process::{Command, Stdio};
use xgcc_runtime::library::{self, Recipe};
use xgcc_specs::{Result, describe_io_error};
use xgcc_support::TargetFacts;

/// Makes the folder `destination` with the xgcc in `home`.
pub fn build(home: &Path, triple: &str, destination: &Path) -> Result<()> {
    let builder =
        Builder { home, triple, cpu: triple.split('-').next().unwrap_or_default(), work: &destination.join("work") };
    let outcome = builder.fill(destination).and_then(|()| fs::remove_dir_all(builder.work));
    outcome.map_err(|error| format!("cannot build the runtime for {triple}: {}", describe_io_error(&error)))
}

struct Builder<'a> {
    home: &'a Path,
    triple: &'a str,
    cpu: &'a str,
    /// Holds the sources and their objects.
    work: &'a Path,
}

impl Builder<'_> {
    fn fill(&self, destination: &Path) -> io::Result<()> {
        let intrinsics =
            TargetFacts::from_triple(self.triple).map(|target| xgcc_intrinsics::headers(target.architecture));
        for (name, text) in xgcc_runtime::HEADERS.iter().chain(intrinsics.unwrap_or_default()) {
            write(&destination.join("include").join(name), text)?;
        }
        for (name, text) in library::SOURCES {
            write(&self.work.join(name), text)?;
        }
        for (name, recipe) in library::PRODUCTS {
            let contents = match recipe {
                Recipe::Object(source, flags) => {
                    self.compile(&[source], flags)?;
                    fs::read(self.work.join(object_name(source)))?
                }
                Recipe::Archive(prefixes) => self.archive(&library::members(prefixes, self.cpu))?,
                Recipe::LinkerScript(text) => text.as_bytes().to_vec(),
            };
            write(&destination.join(name), contents)?;
        }
        Ok(())
    }

    fn archive(&self, sources: &[&str]) -> io::Result<Vec<u8>> {
        let is_new = |source: &&str| !self.work.join(object_name(source)).exists();
        self.compile(&sources.iter().copied().filter(is_new).collect::<Vec<_>>(), &[])?;
        let member = |name: String| Ok(archive::Member { contents: fs::read(self.work.join(&name))?, name });
        archive::write(&sources.iter().map(|source| member(object_name(source))).collect::<io::Result<Vec<_>>>()?)
    }

    fn compile(&self, sources: &[&str], flags: &[&str]) -> io::Result<()> {
        if sources.is_empty() {
            return Ok(());
        }
        let mut command = Command::new(self.home.join("xgcc"));
        command.args([&format!("--target={}", self.triple), "-c", "-I", self.cpu]).args(library::FLAGS);
        command.args(flags).args(sources).env_clear().env("TMPDIR", ".").current_dir(self.work).stdin(Stdio::null());
        let output = command.output()?;
        if output.status.success() { Ok(()) } else { Err(Error::other(String::from_utf8_lossy(&output.stderr))) }
    }
}

fn object_name(source: &str) -> String {
    format!("{}.o", Path::new(source).file_stem().unwrap_or_default().display())
}

/// Writes a file, and first the folders on the way to it.
fn write(path: &Path, contents: impl AsRef<[u8]>) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, contents)
}
