//! Outside tests and programs, unpacked from Debian's packages into a cache outside the checkout.
//!
//! apt runs with lists of its own inside the cache, so neither root nor a change to the system is needed.

use crate::process::run_checked;
use anyhow::{Context, Result};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The cache: `$XGCC_CORPUS`, or `xgcc-corpus` in the user's cache folder.
pub fn directory() -> Result<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    let user_cache = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let directory = variable("XGCC_CORPUS").or_else(|| Some(user_cache()?.join("xgcc-corpus")));
    let directory = directory.context("set XGCC_CORPUS or HOME")?;
    fs::create_dir_all(&directory)?;
    Ok(directory.canonicalize()?)
}

/// The folder `name` in the cache. If it is missing, `make` gets an empty folder and must leave `tree` in it.
pub fn cached(name: &str, make: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let cache = directory()?;
    let destination = cache.join(name);
    if destination.is_dir() {
        return Ok(destination);
    }
    let lock = File::create(cache.join(".lock"))?;
    lock.lock()?;
    if !destination.is_dir() {
        eprintln!("preparing {}", destination.display());
        let work = tempfile::tempdir_in(&cache)?;
        make(work.path()).with_context(|| format!("cannot prepare {name}"))?;
        fs::rename(work.path().join("tree"), &destination)?;
    }
    Ok(destination)
}

/// The unpacked source of a Debian package.
pub fn debian_source(package: &str) -> Result<PathBuf> {
    cached(package, |work| {
        apt_get(work, &["source", "--download-only", "--only-source", package])?;
        shell(work, "dpkg-source --no-check --extract *.dsc tree")
    })
}

/// The C directories of GCC 12's test suite.
pub fn gcc_testsuite() -> Result<PathBuf> {
    cached("gcc-testsuite", |work| {
        apt_get(work, &["download", "gcc-12-source"])?;
        let directories = ["gcc.c-torture", "gcc.dg", "c-c++-common", "gcc.target/i386", "gcc.target/x86_64"];
        let members = directories.map(|directory| format!("'*/gcc/testsuite/{directory}'")).join(" ");
        shell(work, "dpkg-deb --extract *.deb files && mkdir tree")?;
        shell(
            work,
            &format!("tar -C tree --strip-components=3 --wildcards -xf files/usr/src/*/gcc-12*.tar.xz {members}"),
        )
    })
}

/// Runs a script of ours in `directory`.
pub fn shell(directory: &Path, script: &str) -> Result<()> {
    run_checked(Command::new("sh").args(["-ec", script]).current_dir(directory)).map(drop)
}

fn apt_get(work: &Path, request: &[&str]) -> Result<()> {
    let state = directory()?.join(".apt");
    let apt_get = |request: &[&str]| {
        let mut command = Command::new("apt-get");
        command.args(["-qq", "-oDir::Etc::sourcelist=/dev/null", "-oAPT::Sandbox::User=root"]);
        for (setting, folder) in [("Etc::sourceparts", "parts"), ("State::lists", "lists"), ("Cache", "cache")] {
            command.arg(format!("-oDir::{setting}={}", state.join(folder).display()));
        }
        run_checked(command.args(request).current_dir(work)).map(drop)
    };
    if state.is_dir() && apt_get(request).is_ok() {
        return Ok(());
    }
    for folder in ["parts", "lists/partial", "cache"] {
        fs::create_dir_all(state.join(folder))?;
    }
    fs::write(state.join("parts/debian.sources"), release_stanza()?)?;
    apt_get(&["update"])?;
    apt_get(request)
}

/// The system's entry for the release, with sources enabled. Later entries are updates, whose versions move.
fn release_stanza() -> Result<String> {
    let sources = fs::read_to_string("/etc/apt/sources.list.d/debian.sources").context("fetching needs Debian")?;
    let stanza = sources.split("\n\n").find(|stanza| stanza.contains("Types:")).context("apt has no sources")?;
    let fields = stanza.lines().filter(|line| !line.starts_with("Types:"));
    Ok(fields.fold("Types: deb deb-src\n".to_owned(), |text, line| text + line + "\n"))
}
