//! The program `xgcc-install`: copies the programs beside it into a tree that needs no cache and names no path, so
//! that it can be moved, packed or made read-only.

mod completions;
mod manual;

use crate::programs::{self, OWN_PROGRAMS};
use crate::runtime;
use clap::Parser;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use xgcc_specs::{Result, SpecSet, describe_io_error};

/// Installs xgcc with its headers, its runtime for every target, a manual page and shell completions.
#[derive(Parser)]
#[command(name = "xgcc-install", version)]
struct Arguments {
    /// The folder that gets bin/, lib/xgcc/ and share/
    #[arg(long, value_name = "DIR")]
    prefix: PathBuf,
    /// Also name the compiler cc and gcc, and TRIPLE-gcc for each target
    #[arg(long)]
    cc_links: bool,
}

/// Installs as the process's arguments say.
pub fn main() -> ExitCode {
    let Err(message) = install(&Arguments::parse()) else { return ExitCode::SUCCESS };
    crate::report(&format!("xgcc-install: error: {message}"));
    ExitCode::FAILURE
}

fn install(arguments: &Arguments) -> Result<()> {
    let (home, bin) = (programs::home(), arguments.prefix.join("bin"));
    for name in OWN_PROGRAMS.iter().chain(&["xgcc-install"]) {
        replace(&bin.join(name), |staged| fs::copy(home.join(name), staged).map(drop))?;
    }
    let mut links: Vec<_> = SpecSet::targets().map(|triple| format!("{triple}-xgcc")).collect();
    if arguments.cc_links {
        links.extend(SpecSet::targets().map(|triple| format!("{triple}-gcc")).chain(["cc".into(), "gcc".into()]));
    }
    for name in links {
        replace(&bin.join(name), |staged| std::os::unix::fs::symlink("xgcc", staged))?;
    }
    for triple in SpecSet::targets() {
        let destination = arguments.prefix.join(runtime::INSTALLED).join(triple);
        replace(&destination, |staged| {
            runtime::build(&home, triple, staged).map_err(io::Error::other)?;
            if destination.is_dir() { fs::remove_dir_all(&destination) } else { Ok(()) }
        })?;
    }
    let documents = [
        ("share/man/man1/xgcc.1", manual::page()),
        ("share/bash-completion/completions/xgcc", completions::bash()),
        ("share/zsh/site-functions/_xgcc", completions::zsh()),
        ("share/fish/vendor_completions.d/xgcc.fish", completions::fish()),
    ];
    documents
        .iter()
        .try_for_each(|(path, text)| replace(&arguments.prefix.join(path), |staged| fs::write(staged, text)))
}

/// Has `make` create something beside `destination`, and renames it, so that even a running program can be replaced.
fn replace(destination: &Path, make: impl FnOnce(&Path) -> io::Result<()>) -> Result<()> {
    let folder = destination.parent().unwrap_or(destination);
    let outcome = fs::create_dir_all(folder).and_then(|()| tempfile::tempdir_in(folder)).and_then(|staging| {
        let staged = staging.path().join("new");
        make(&staged)?;
        fs::rename(staged, destination)
    });
    outcome.map_err(|error| format!("cannot install {}: {}", destination.display(), describe_io_error(&error)))
}
