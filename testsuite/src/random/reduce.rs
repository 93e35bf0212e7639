//! Keeps a failing input, with a script that shows the failure, and has `cvise` make it small.

use super::differential::COMMON_FLAGS;
use crate::case::Compiler;
use crate::platform::Platform;
use crate::process::{self, words};
use anyhow::Result;
use std::fmt::{self, Display};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

/// These keep a reduction from wandering into undefined behaviour that no sanitizer sees.
const STRICT_FLAGS: &str = "-I/usr/include/csmith -Werror=uninitialized -Werror=maybe-uninitialized -Werror=implicit \
    -Werror=return-type -Werror=int-conversion -Werror=incompatible-pointer-types -Werror=format -Werror=sequence-point";

/// Each has the flags under which it occurs.
pub enum Failure {
    /// With the compiler's complaint.
    Crash(String, String),
    WrongCode(String),
}

impl Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Failure::Crash(flags, complaint) => write!(formatter, "{complaint} under {flags}"),
            Failure::WrongCode(flags) => write!(formatter, "wrong code under {flags}"),
        }
    }
}

/// Keeps a C program as [`keep_input`] does.
pub fn keep(program: &Path, compiler: &Compiler, failure: &Failure, folder: &Path, time: Duration) -> Result<()> {
    keep_input(program, "program.c", &script(compiler, failure), folder, time)
}

/// Leaves in `folder` the file as `original`, the script as `fails`, and under `name` what is left after `time`.
pub fn keep_input(file: &Path, name: &str, script: &str, folder: &Path, time: Duration) -> Result<()> {
    fs::create_dir_all(folder)?;
    fs::copy(file, folder.join("original"))?;
    fs::copy(file, folder.join(name))?;
    fs::write(folder.join("fails"), format!("#!/bin/sh -e\n{script}\n"))?;
    fs::set_permissions(folder.join("fails"), fs::Permissions::from_mode(0o755))?;
    if !time.is_zero() {
        let mut cvise = Command::new("cvise");
        cvise.args((!name.ends_with(".c")).then_some("--not-c")).args(["--tidy", "./fails", name]);
        let reduction = process::run(cvise.current_dir(folder), time)?;
        println!("cvise ({}) leaves {} bytes", reduction.ending(), folder.join(name).metadata()?.len());
    }
    Ok(())
}

/// Shell commands that succeed if `program.c` is valid and shows the failure.
fn script(compiler: &Compiler, failure: &Failure) -> String {
    let (Failure::Crash(flags, _) | Failure::WrongCode(flags)) = failure;
    let ours = words(&compiler.with_flags(COMMON_FLAGS).with_flags(flags).command());
    let (gcc, run) = (words(&Compiler::gcc().command()), words(&Platform::current().execute("./a.out")));
    match failure {
        Failure::Crash(_, complaint) => {
            // Numbers in the message change as the program shrinks.
            let words = complaint.split(|letter: char| !letter.is_ascii_alphabetic() && letter != ' ');
            let phrase = words.max_by_key(|phrase| phrase.len()).unwrap_or_default();
            format!("{ours} -c program.c 2>&1 | grep -qF '{phrase}'\n{gcc} {COMMON_FLAGS} -fsyntax-only program.c")
        }
        Failure::WrongCode(_) => [
            format!("{gcc} {STRICT_FLAGS} -O1 program.c 2>messages"),
            format!("timeout 5 {run} >expected"),
            format!("{ours} program.c"),
            format!("timeout 5 {run} >found || echo failed >>found"),
            "if cmp -s expected found; then exit 1; fi".to_owned(),
            format!("gcc {COMMON_FLAGS} -fsanitize=address,undefined -fno-sanitize-recover=all program.c"),
            "timeout 10 ./a.out >checked".to_owned(),
        ]
        .join("\n"),
    }
}
