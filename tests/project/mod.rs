//! A folder in which a test runs xgcc.

#![allow(dead_code, reason = "each test program uses a part")]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Output};

pub const XGCC: &str = env!("CARGO_BIN_EXE_xgcc");
pub const PROGRAM: &str = "int main(void) { return 7; }\n";

/// A test that is skipped where one of these programs is missing.
pub fn trial(name: impl Into<String>, tools: &[String], test: impl FnOnce() + Send + 'static) -> libtest_mimic::Trial {
    let run = move || {
        test();
        Ok(())
    };
    libtest_mimic::Trial::test(name, run).with_ignored_flag(xgcc_testsuite::platform::lacks_tools(tools))
}

/// An empty working folder, with a folder for temporary files that every run must leave empty.
pub struct Project {
    pub work: tempfile::TempDir,
    temporaries: tempfile::TempDir,
}

impl Project {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let project = Self { work: tempfile::tempdir().unwrap(), temporaries: tempfile::tempdir().unwrap() };
        for (name, text) in files {
            fs::write(project.path(name), text).unwrap();
        }
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.work.path().join(name)
    }

    /// Makes a script that `-B.` finds. Another process writes it, because a file that a thread of ours holds open
    /// while another forks cannot be executed.
    pub fn add_script(&self, name: &str, script: &str) {
        let write = ["-c", r#"printf '#!/bin/sh\n%s\n' "$1" >"$0""#, name, script];
        assert!(Command::new("sh").args(write).current_dir(&self.work).status().unwrap().success());
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(XGCC);
        command.args(arguments).current_dir(&self.work).env("TMPDIR", self.temporaries.path()).env_remove("MAKEFLAGS");
        command
    }

    /// Runs xgcc, checks its exit status, and returns its standard output and error.
    #[track_caller]
    pub fn xgcc(&self, arguments: &[&str], expected_status: i32) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let text = String::from_utf8([stdout, stderr].concat()).unwrap();
        assert_eq!(status.code(), Some(expected_status), "{text}");
        self.assert_no_temporaries();
        text
    }

    pub fn assert_no_temporaries(&self) {
        assert_eq!(fs::read_dir(&self.temporaries).unwrap().count(), 0);
    }

    pub fn status_of(&self, program: &str) -> Option<i32> {
        Command::new(self.path(program)).status().unwrap().code()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.work).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs a command in the folder, checks that it succeeds, and returns its standard output.
    #[track_caller]
    pub fn run(&self, command: &mut Command) -> String {
        let Output { status, stdout, stderr } = command.current_dir(&self.work).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(status.success(), "{command:?}: {status}\n{stderr}");
        stdout
    }

    /// The same for a shell script, in which `xgcc` is the program under test.
    #[track_caller]
    pub fn shell(&self, script: &str) -> String {
        let folder = std::path::Path::new(XGCC).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        self.run(Command::new("sh").args(["-ec", script]).env("PATH", path))
    }
}
