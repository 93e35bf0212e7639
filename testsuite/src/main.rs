//! The harness's command line.

use anyhow::{Context, Result};
use clap::{Parser, Subcommand};
use std::process::ExitCode;
use xgcc_testsuite::case::Compiler;
use xgcc_testsuite::platform::Platform;
use xgcc_testsuite::{abi, bench, bootstrap, collector, corpus, growth, projects, random, session, warnings};

/// Runs xgcc's test suites and its benchmark.
#[derive(Parser)]
struct Arguments {
    /// The compiler's command [default: the xgcc beside this program]
    #[arg(long, global = true)]
    cc: Option<String>,
    /// Compile for this target, run under qemu-user, and compare with that target's gcc [default: the host]
    #[arg(long, global = true)]
    target: Option<Platform>,
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Run test suites
    Run(session::Options),
    /// Link random callers and callees with gcc's
    Abi(abi::Options),
    /// Test with random programs and inputs for a given time, and reduce what fails
    Random(random::Options),
    /// Run random programs whose objects move at every allocation
    Gc(collector::Options),
    /// Build and run ten real programs, beside gcc
    Bench(bench::Options),
    /// Measure how time and memory grow with the size of generated programs
    Growth(growth::Options),
    /// Build real projects with their own build systems and run their tests, beside gcc
    Projects(projects::Options),
    /// Build compilers with themselves and compare the stages
    Bootstrap(bootstrap::Options),
    /// Fetch a Debian source package into the cache and print its folder
    Source { package: String },
    /// Compare the variables that gdb shows in optimised programs with gcc's
    Variables(bench::variables::Options),
    /// Compare the warnings with gcc's
    Warnings(warnings::Options),
}

fn main() -> Result<ExitCode> {
    let arguments = Arguments::parse();
    if let Some(target) = arguments.target {
        target.choose();
    }
    let compiler = match arguments.cc {
        Some(command) => Compiler::from_command(&command)?,
        None => {
            let path = std::env::current_exe()?.with_file_name("xgcc");
            Compiler::xgcc(path.canonicalize().context("xgcc is not built; run `cargo build` or pass --cc")?)
        }
    };
    let succeeded = match arguments.action {
        Action::Run(options) => session::run(&compiler, &options)?,
        Action::Abi(options) => abi::run(&compiler, &options)?,
        Action::Random(options) => random::run(&compiler, &options)?,
        Action::Gc(options) => collector::run(&compiler, &options)?,
        Action::Growth(options) => growth::run(&compiler, &options)?,
        Action::Projects(options) => projects::run(&compiler, &options)?,
        Action::Bootstrap(options) => bootstrap::run(&compiler, &options)?,
        Action::Source { package } => {
            println!("{}", corpus::debian_source(&package)?.display());
            true
        }
        Action::Bench(options) => bench::run(&compiler, &options)?,
        Action::Variables(options) => bench::variables::run(&compiler, &options)?,
        Action::Warnings(options) => warnings::run(&compiler, &options)?,
    };
    Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
