//! Tests the calling convention on random signatures: our callers with gcc's callees, and the reverse.

mod signature;
mod types;

use crate::case::Compiler;
use crate::platform::Platform;
use crate::process;
use anyhow::{Result, ensure};
use signature::Signature;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

const SIGNATURES_PER_FILE: usize = 100;
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// The options of `abi`.
#[derive(clap::Args)]
pub struct Options {
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many signatures to test
    #[arg(long, default_value_t = 200)]
    count: usize,
    /// The number of the first; `--first N --count 1` isolates a failure
    #[arg(long, default_value_t = 0)]
    first: usize,
    /// A set of options for the compiler under test (repeatable)
    #[arg(short, long, allow_hyphen_values = true, default_values = ["-O0", "-O2"])]
    options: Vec<String>,
    /// Flags for both compilers, such as -mavx
    #[arg(long, allow_hyphen_values = true, default_value = "")]
    flags: String,
    /// Where the sources of failing batches stay
    #[arg(long, default_value = "target/testsuite")]
    results: PathBuf,
}

impl Options {
    /// One batch of signatures.
    pub fn quick(results: &Path) -> Options {
        let options = vec!["-O0".to_owned(), "-O2".to_owned()];
        Options {
            seed: 1,
            count: SIGNATURES_PER_FILE,
            first: 0,
            options,
            flags: String::new(),
            results: results.to_owned(),
        }
    }
}

/// What went wrong, by signature.
type Failures = BTreeMap<usize, String>;

/// Prints the disagreements. Returns whether there were none.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    let (mut failed, mut left_out) = (BTreeSet::new(), 0);
    let end = options.first + options.count;
    for start in (options.first..end).step_by(SIGNATURES_PER_FILE) {
        let directory = options.results.join(format!("abi-{}-{start}", Platform::current().cpu()));
        let gcc = Compiler::gcc().with_flags(&options.flags);
        let batch = Batch::write(&directory, gcc, options.seed, start..end.min(start + SIGNATURES_PER_FILE))?;
        let inconsistent = batch.link_and_run("caller-gcc.o", "callee-gcc.o")?;
        left_out += inconsistent.len();
        let failed_before = failed.len();
        for set in &options.options {
            for side in ["caller", "callee"] {
                let failures = batch.test(&compiler.with_flags(&options.flags).with_flags(set), side);
                for (number, what) in failures.iter().filter(|(number, _)| !inconsistent.contains_key(number)) {
                    if failed.insert(*number) {
                        println!("FAIL: signature {number}, our {side} at {set}: {what} ({})", directory.display());
                    }
                }
            }
        }
        if failed.len() == failed_before {
            fs::remove_dir_all(&directory)?;
        }
    }
    let agreeing = options.count - failed.len() - left_out;
    println!("{agreeing} signatures agree, {} do not, {left_out} left out as gcc disagrees with itself", failed.len());
    Ok(failed.is_empty())
}

/// A folder with the sources of some signatures, and gcc's objects of them.
struct Batch<'a> {
    directory: &'a Path,
    gcc: Compiler,
    numbers: Range<usize>,
}

impl<'a> Batch<'a> {
    fn write(directory: &'a Path, gcc: Compiler, seed: u64, numbers: Range<usize>) -> Result<Self> {
        let signatures: Vec<_> = numbers.clone().map(|number| Signature::new(seed, number)).collect();
        let source = |part: fn(&Signature) -> String| {
            let functions = signatures.iter().map(|signature| format!("\n{}{}", signature.header(), part(signature)));
            format!("void mismatch(const char *);\n{}", functions.collect::<String>())
        };
        fs::create_dir_all(directory)?;
        fs::write(directory.join("caller.c"), source(Signature::caller))?;
        fs::write(directory.join("callee.c"), source(Signature::callee))?;
        fs::write(directory.join("runner.c"), include_str!("runner.c"))?;
        let list: String = numbers.clone().map(|number| format!("CALLER({number})\n")).collect();
        fs::write(directory.join("callers.h"), list)?;
        let batch = Batch { directory, gcc, numbers };
        for name in ["caller", "callee", "runner"] {
            // Optimised code relies on all that the convention promises, such as the extension of narrow integers.
            batch.compile(&batch.gcc.with_flags("-Og"), name, &format!("{name}-gcc.o"))?;
        }
        Ok(batch)
    }

    /// Runs our build of `side` with gcc's of the other. If that cannot be done, every signature fails.
    fn test(&self, compiler: &Compiler, side: &str) -> Failures {
        let (caller, callee) = if side == "caller" { ("ours.o", "callee-gcc.o") } else { ("caller-gcc.o", "ours.o") };
        self.compile(compiler, side, "ours.o").and_then(|()| self.link_and_run(caller, callee)).unwrap_or_else(
            |error| {
                println!("{error:#}");
                self.numbers.clone().map(|number| (number, "its file did not build or run".into())).collect()
            },
        )
    }

    fn compile(&self, compiler: &Compiler, name: &str, object: &str) -> Result<()> {
        self.output_of(compiler.command().args(["-w", "-Wno-psabi", "-c", &format!("{name}.c"), "-o", object]))
            .map(drop)
    }

    fn link_and_run(&self, caller: &str, callee: &str) -> Result<Failures> {
        self.output_of(self.gcc.command().args(["runner-gcc.o", caller, callee, "-o", "program"]))?;
        let output = self.output_of(&mut Platform::current().execute("./program"))?;
        let reports = output.lines().filter_map(|line| line.split_once(' '));
        Ok(reports.filter_map(|(number, what)| Some((number.parse().ok()?, what.to_owned()))).collect())
    }

    fn output_of(&self, command: &mut Command) -> Result<String> {
        let finished = process::run(command.current_dir(self.directory), TIME_LIMIT)?;
        ensure!(finished.succeeded(), "{command:?}: {}\n{}", finished.ending(), finished.output);
        Ok(finished.output)
    }
}
