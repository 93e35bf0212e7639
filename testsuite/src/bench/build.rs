//! One program built by one compiler, and what that and its runs have cost.

use super::Figures;
use super::programs::Program;
use crate::case::Compiler;
use crate::corpus;
use crate::platform::Platform;
use crate::process::run_checked;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

pub struct Build {
    directory: TempDir,
    compile_seconds: f64,
    peak_kibibytes: f64,
    /// The least of all runs: CPU seconds, or under an emulator thousands of millions of instructions.
    run_cost: f64,
    code_bytes: f64,
}

impl Build {
    pub fn make(program: &Program, compiler: &Compiler) -> Result<Build> {
        let (tree, directory) = (program.prepared_tree()?, tempfile::tempdir()?);
        let (mut compile_seconds, mut peak_kibibytes, mut objects) = (0.0, 0, Vec::new());
        for source in &program.sources_in(&tree)? {
            let object = directory.path().join(format!("{}.o", objects.len()));
            let mut command = compiler.with_flags(program.flags).command();
            let compilation = run_checked(command.args(["-w", "-c", source, "-o"]).arg(&object).current_dir(&tree))?;
            compile_seconds += compilation.cpu_seconds;
            peak_kibibytes = peak_kibibytes.max(compilation.peak_kibibytes);
            objects.push(object);
        }
        run_checked(
            compiler
                .command()
                .args(&objects)
                .args(["-o", "program", "-lm", "-lpthread", "-ldl"])
                .current_dir(&directory),
        )?;
        Ok(Build {
            directory,
            compile_seconds,
            peak_kibibytes: peak_kibibytes as f64,
            run_cost: f64::INFINITY,
            code_bytes: code_bytes(&objects)?,
        })
    }

    pub fn run(&mut self, program: &Program, inputs: &Path) -> Result<()> {
        let (platform, counts) = (Platform::current(), self.directory.path().join("counts"));
        let emulator = if platform.is_host() {
            String::new()
        } else {
            platform.emulator().join(" ") + " -plugin $INPUTS/counter.so"
        };
        let script = format!(
            "exec >output; {}; test -s output",
            program.workload.replace("./program", &(emulator + " ./program"))
        );
        let mut workload = Command::new("sh");
        let mut cost = run_checked(
            workload
                .arg("-ec")
                .arg(script)
                .env("INPUTS", inputs)
                .env("INSTRUCTION_COUNTS", &counts)
                .current_dir(&self.directory),
        )?
        .cpu_seconds;
        if !platform.is_host() {
            cost = std::fs::read_to_string(counts)?.lines().map(str::parse::<f64>).sum::<Result<f64, _>>()? / 1e9;
        }
        self.run_cost = self.run_cost.min(cost);
        Ok(())
    }

    pub fn figures(&self) -> Figures {
        [self.compile_seconds, self.peak_kibibytes / 1024.0, self.run_cost, self.code_bytes / 1024.0]
    }

    /// Of what the last run has printed.
    pub fn checksum(&self) -> Result<String> {
        Ok(run_checked(Command::new("cksum").arg("output").current_dir(&self.directory))?.output)
    }
}

/// For another target, builds the plugin by which QEMU counts instructions.
pub fn prepare_emulator(inputs: &Path) -> Result<()> {
    if !Platform::current().is_host() {
        std::fs::write(inputs.join("counter.c"), include_str!("counter.c"))?;
        corpus::shell(inputs, "cc -shared -fPIC counter.c -o counter.so")?;
    }
    Ok(())
}

/// The size of all text sections.
fn code_bytes(objects: &[PathBuf]) -> Result<f64> {
    let table = run_checked(Command::new(Platform::current().tool("size")).arg("-A").args(objects))?.output;
    let sizes = table
        .lines()
        .filter(|line| line.starts_with(".text"))
        .map(|line| line.split_whitespace().nth(1)?.parse::<f64>().ok());
    sizes.sum::<Option<f64>>().context("cannot read the output of size")
}
