//! Tests garbage collection on random programs: each must print the same as gcc's build, in which nothing moves.

mod program;
mod trees;

use crate::case::Compiler;
use crate::platform::Platform;
use crate::process;
use anyhow::{Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub const STRATEGIES: [&str; 5] = ["statepoint-example", "coreclr", "shadow-stack", "ocaml", "erlang"];
const PROGRAMS_PER_FILE: usize = 10;
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// The options of `gc`.
#[derive(clap::Args)]
pub struct Options {
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// How many programs to test
    #[arg(long, default_value_t = 100)]
    pub count: usize,
    /// The number of the first; `--first N --count 1` isolates a failure
    #[arg(long, default_value_t = 0)]
    pub first: usize,
    /// Test every program under every strategy, and not under one in turn
    #[arg(long)]
    pub all_strategies: bool,
    /// Instead, time a tree benchmark beside a hand-kept shadow stack
    #[arg(long)]
    pub benchmark: bool,
    /// Where the sources of failing programs stay
    #[arg(long, default_value = "target/testsuite")]
    pub results: PathBuf,
}

/// Prints the failures. Returns whether there were none.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    if options.benchmark {
        return trees::run(compiler, &options.results.join("gc-trees")).map(|()| true);
    }
    let (end, mut failures) = (options.first + options.count, 0);
    for start in (options.first..end).step_by(PROGRAMS_PER_FILE) {
        let directory = options.results.join(format!("gc-{}-{start}", Platform::current().cpu()));
        fs::create_dir_all(&directory)?;
        fs::write(directory.join("heap.h"), include_str!("heap.h"))?;
        fs::write(
            directory.join("programs.c"),
            program::source(options.seed, start..end.min(start + PROGRAMS_PER_FILE)),
        )?;
        let expected = build_and_run(&Compiler::gcc(), &directory)?;
        let (turn, failures_before) = (start / PROGRAMS_PER_FILE % STRATEGIES.len(), failures);
        for strategy in if options.all_strategies { &STRATEGIES[..] } else { &STRATEGIES[turn..=turn] } {
            for level in ["-O0", "-O2", "-O3", "-O3 -fgc-poll=poll"] {
                let flags =
                    format!("-fchecking -fgc={strategy} {level} -DINTERIOR_ALONE={}", u8::from(*strategy == "coreclr"));
                let complaint = match build_and_run(&compiler.with_flags(&flags), &directory) {
                    Ok(output) if output == expected => continue,
                    Ok(output) => format!("it printed\n{output}instead of\n{expected}"),
                    Err(error) => format!("{error:#}"),
                };
                println!("FAIL: {} with {flags}: {complaint}", directory.display());
                failures += 1;
            }
        }
        if failures == failures_before {
            fs::remove_dir_all(&directory)?;
        }
    }
    println!("{} programs, {failures} failing builds", options.count);
    Ok(failures == 0)
}

fn build_and_run(compiler: &Compiler, directory: &Path) -> Result<String> {
    output_in(directory, compiler.command().args(["-w", "programs.c", "-o", "program"]))?;
    output_in(directory, &mut Platform::current().execute("./program"))
}

fn output_in(directory: &Path, command: &mut Command) -> Result<String> {
    let finished = process::run(command.current_dir(directory), TIME_LIMIT)?;
    ensure!(finished.succeeded(), "{command:?}: {}\n{}", finished.ending(), finished.output);
    Ok(finished.output)
}
