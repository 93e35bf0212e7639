//! A project's recipe, and the running of its steps with one compiler. `testsuite/projects/recipe.bash` describes them.

use super::Options;
use crate::case::Compiler;
use crate::platform::Platform;
use crate::process::{self, run_checked};
use crate::{corpus, suite::HOME};
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

const TIME_LIMIT: Duration = Duration::from_secs(3600);

pub struct Recipe {
    path: PathBuf,
    package: String,
    /// The files that configuring writes.
    pub headers: Vec<String>,
}

#[derive(Clone, Copy)]
pub enum Step {
    /// Its outcome is the text of the headers.
    Configure,
    /// Its outcome is the CPU time in seconds.
    Build,
    /// Its outcome is a line for each test.
    Check,
}

impl Recipe {
    pub fn names() -> Result<Vec<String>> {
        let files = fs::read_dir(Path::new(HOME).join("projects"))?.flatten().map(|entry| entry.file_name());
        let mut names: Vec<_> = files.filter_map(|file| Some(file.to_str()?.strip_suffix(".sh")?.to_owned())).collect();
        names.sort();
        Ok(names)
    }

    pub fn read(name: &str) -> Result<Self> {
        let path = Path::new(HOME).join(format!("projects/{name}.sh"));
        ensure!(path.exists(), "there is no such recipe; the recipes are: {}", Self::names()?.join(" "));
        let description = run_checked(&mut step_command(&path, "describe"))?.output;
        let [package, needs, headers] = description.lines().collect::<Vec<_>>()[..] else {
            anyhow::bail!("its recipe prints {description:?}")
        };
        for needed in needs.split_whitespace() {
            run_checked(Command::new("dpkg").args(["-s", needed])).ok().with_context(|| format!("install {needs}"))?;
        }
        Ok(Self { path, package: package.into(), headers: headers.split_whitespace().map(String::from).collect() })
    }
}

fn step_command(recipe: &Path, step: &str) -> Command {
    let mut command = Command::new("bash");
    command.arg(recipe.with_file_name("recipe.bash")).arg(recipe).arg(step);
    command
}

/// One compiler's build of a project.
pub struct Build<'a> {
    pub recipe: &'a Recipe,
    pub compiler: Compiler,
    pub tree: PathBuf,
    /// Holds each step's output as `STEP.log`, and if it succeeded its outcome as `STEP`.
    pub records: PathBuf,
    pub options: &'a Options,
}

impl Step {
    fn name(self) -> &'static str {
        ["configure", "build", "check"][self as usize]
    }
}

impl Build<'_> {
    pub fn recorded(&self, step: Step) -> Option<String> {
        fs::read_to_string(self.records.join(step.name())).ok()
    }

    /// Runs the step, after those before it, unless its outcome is on record.
    pub fn outcome(&self, step: Step) -> Result<String> {
        self.recorded(step).map_or_else(|| self.carry_out(step), Ok)
    }

    fn carry_out(&self, step: Step) -> Result<String> {
        let earlier = [None, Some(Step::Configure), Some(Step::Build)][step as usize];
        match earlier {
            None => self.unpack()?,
            Some(earlier) if self.tree.is_dir() && self.recorded(earlier).is_some() => {}
            Some(earlier) => drop(self.carry_out(earlier)?),
        }
        let (results, log) = (self.records.join("results"), self.records.join(format!("{}.log", step.name())));
        fs::write(&results, "")?;
        let finished = process::run(self.command(step)?.env("RESULTS", &results), TIME_LIMIT)?;
        fs::write(&log, &finished.output)?;
        ensure!(finished.succeeded(), "{}: {}; see {}", step.name(), finished.ending(), log.display());
        let outcome = match step {
            Step::Configure => self
                .recipe
                .headers
                .iter()
                .map(|name| fs::read_to_string(self.tree.join(name)))
                .collect::<Result<_, _>>()?,
            Step::Build => format!("{:.1}", finished.cpu_seconds),
            Step::Check => fs::read_to_string(results)?,
        };
        ensure!(!outcome.is_empty() || earlier.is_none(), "no test ran; see {}", log.display());
        fs::write(self.records.join(step.name()), &outcome)?;
        Ok(outcome)
    }

    fn unpack(&self) -> Result<()> {
        let _ = fs::remove_dir_all(&self.tree);
        [&self.records, &self.options.work].into_iter().try_for_each(fs::create_dir_all)?;
        run_checked(Command::new("cp").arg("-a").arg(corpus::debian_source(&self.recipe.package)?).arg(&self.tree))
            .map(drop)
    }

    fn command(&self, step: Step) -> Result<Command> {
        let (mut command, platform) = (step_command(&self.recipe.path, step.name()), Platform::current());
        command
            .current_dir(&self.tree)
            .env("CC", process::words(&self.compiler.command()))
            .env("HARNESS", std::env::current_exe()?);
        command.env("MAKEFLAGS", format!("-j{}", self.options.jobs));
        if !platform.is_host() {
            command.env("HOST", platform.triple()).env("EMULATOR", platform.emulator().join(" "));
        }
        if self.options.distribution_flags {
            let flags = run_checked(Command::new("dpkg-buildflags").current_dir(&self.tree))?.output;
            command.envs(flags.lines().filter_map(|line| line.split_once('=')));
        }
        Ok(command)
    }
}
