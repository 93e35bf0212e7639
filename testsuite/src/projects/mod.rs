//! Builds real projects with their own build systems and runs their own tests, beside gcc.
//!
//! Each has a recipe in `testsuite/projects/`. gcc's results are cached, and it runs the tests only if one of ours fails.

mod compilations;
mod recipe;

use crate::case::Compiler;
use crate::corpus;
use crate::platform::Platform;
use anyhow::Result;
pub use compilations::compilations;
use recipe::{Build, Recipe, Step};
use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

/// The options of `projects`.
#[derive(clap::Args, Default)]
pub struct Options {
    /// The names of recipes [default: all]
    projects: Vec<String>,
    /// Use the flags that dpkg-buildflags prints
    #[arg(long)]
    distribution_flags: bool,
    /// Do not build with gcc just to time it
    #[arg(long)]
    quick: bool,
    /// Stop after building
    #[arg(long)]
    no_tests: bool,
    /// Go on from the last step that succeeded
    #[arg(long)]
    resume: bool,
    /// The jobs of make
    #[arg(short, long, default_value_t = 2)]
    jobs: usize,
    /// Where the trees and logs go. Some tests need a folder that every user can reach
    #[arg(long, default_value_os_t = std::env::temp_dir().join("xgcc-projects"))]
    work: PathBuf,
}

/// Prints the table. Returns whether every project built and passed the tests that gcc's build passes.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    let names = if options.projects.is_empty() { Recipe::names()? } else { options.projects.clone() };
    print_row(["project", "build CPU (s)", "with gcc", "passed", "failed", "gcc fails too"].map(String::from));
    let mut succeeded = true;
    for name in names {
        succeeded &= compare(&name, compiler, options).unwrap_or_else(|error| {
            println!("{name:14} FAILED: {error:#}");
            false
        });
    }
    Ok(succeeded)
}

fn print_row([name, cells @ ..]: [String; 6]) {
    println!("{name:14}{}", cells.map(|cell| format!("{cell:>15}")).concat());
}

fn compare(name: &str, compiler: &Compiler, options: &Options) -> Result<bool> {
    let recipe = Recipe::read(name)?;
    let variant =
        format!("{name}-{}{}", Platform::current().cpu(), if options.distribution_flags { "-hardened" } else { "" });
    let (our_tree, their_tree) = (options.work.join(&variant), options.work.join(format!("{variant}-gcc")));
    let ours = Build {
        recipe: &recipe,
        compiler: compiler.clone(),
        records: our_tree.with_added_extension("log"),
        tree: our_tree,
        options,
    };
    let records = corpus::directory()?.join("projects-with-gcc").join(&variant);
    let theirs = Build { compiler: Compiler::gcc(), tree: their_tree, records, ..ours };
    if !options.resume {
        let _ = fs::remove_dir_all(&ours.records);
    }

    let seconds = ours.outcome(Step::Build)?;
    let their_seconds = if options.quick { theirs.recorded(Step::Build) } else { Some(theirs.outcome(Step::Build)?) };
    let results = if options.no_tests { String::new() } else { ours.outcome(Step::Check)? };
    let (passed, failed) = (tests(&results, "PASS"), tests(&results, "FAIL"));
    let their_results = if failed.is_empty() { String::new() } else { theirs.outcome(Step::Check)? };
    let regressions = &failed - &tests(&their_results, "FAIL");
    let [passed, failed, shared] =
        [passed.len(), regressions.len(), failed.len() - regressions.len()].map(|count| count.to_string());
    print_row([name.into(), seconds, their_seconds.unwrap_or("-".into()), passed, failed, shared]);
    regressions.iter().for_each(|test| println!("    FAIL: {test}"));
    if !recipe.headers.is_empty() {
        print_differences(&ours.outcome(Step::Configure)?, &theirs.outcome(Step::Configure)?);
    }
    Ok(regressions.is_empty())
}

fn tests<'a>(results: &'a str, verdict: &str) -> BTreeSet<&'a str> {
    results.lines().filter_map(|line| line.strip_prefix(verdict)).map(str::trim).collect()
}

/// Shows the lines of the configuration that only one compiler gives.
fn print_differences(ours: &str, theirs: &str) {
    let [ours, theirs] =
        [ours, theirs].map(|text| text.lines().filter(|line| !line.starts_with("/*")).collect::<BTreeSet<_>>());
    ours.difference(&theirs).for_each(|line| println!("    only ours:  {line}"));
    theirs.difference(&ours).for_each(|line| println!("    only gcc's: {line}"));
}
