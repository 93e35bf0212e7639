//! Compares what gdb shows of optimised programs, ours and gcc's, with what it shows of gcc's build at `-O0`.
//!
//! Each build stops at the first arrival at each sampled line. Only variables count that are numbers, and that the
//! build at `-O0` has initialised there; it fills the others with a pattern.

use super::programs::{PROGRAMS, Program};
use crate::case::Compiler;
use crate::process::run_checked;
use anyhow::Result;
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

/// Each program, with the arguments that pack the file `text`, and those that unpack the result.
const SUBJECTS: [(&str, [&str; 2]); 2] =
    [("zlib", ["-9 <text >packed", "-d <packed >unpacked"]), ("bzip2", ["-1 <text >packed", "-d <packed >unpacked"])];

/// The options of `variables`.
#[derive(clap::Args)]
pub struct Options {
    /// Flags for the optimised builds
    #[arg(long, allow_hyphen_values = true, default_value = "-O2 -g")]
    flags: String,
    /// Stop at one line in this many
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    every: u32,
    /// List our wrong values, and the right ones that only gcc shows
    #[arg(long)]
    list: bool,
}

/// By run, file, line, function and name.
type Values = BTreeMap<String, String>;

/// Prints a table. Returns whether we are wrong no more often than gcc, and show at least 80% as many variables.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    let mut is_good = true;
    println!("{:12}{:>12}{:>12}{:>12}{:>12}{:>12}", "", "variables", "xgcc shows", "wrongly", "gcc shows", "wrongly");
    for (name, runs) in SUBJECTS {
        let program = PROGRAMS.iter().find(|program| program.name == name).expect("it is one of the benchmark's");
        let sample = |compiler: Compiler| sample(program, &compiler, &runs, options.every);
        let truth = sample(Compiler::gcc().with_flags("-O0 -g -ftrivial-auto-var-init=pattern"))?;
        let (ours, theirs) =
            (sample(compiler.with_flags(&options.flags))?, sample(Compiler::gcc().with_flags(&options.flags))?);
        for (key, value) in truth.iter().filter(|_| options.list) {
            match ours.get(key) {
                Some(own) if own != value => println!("wrong: {key} is {value}, not {own}"),
                None if theirs.get(key) == Some(value) => println!("missing: {key}"),
                _ => {}
            }
        }
        let count = |values: &Values| {
            let verdicts: Vec<bool> = truth.iter().filter_map(|(key, value)| Some(values.get(key)? != value)).collect();
            (verdicts.len(), verdicts.iter().filter(|&&is_wrong| is_wrong).count())
        };
        let ((shown, wrong), (gcc_shown, gcc_wrong)) = (count(&ours), count(&theirs));
        println!("{name:12}{:12}{shown:12}{wrong:12}{gcc_shown:12}{gcc_wrong:12}", truth.len());
        is_good &= wrong * gcc_shown <= gcc_wrong * shown && shown * 5 >= gcc_shown * 4;
    }
    Ok(is_good)
}

fn sample(program: &Program, compiler: &Compiler, runs: &[&str], every: u32) -> Result<Values> {
    let (tree, folder) = (program.prepared_tree()?, tempfile::tempdir()?);
    let (sources, file) = (program.sources_in(&tree)?, |name: &str| folder.path().join(name));
    let mut command = compiler.with_flags(program.flags).command();
    run_checked(command.arg("-w").args(&sources).arg("-o").arg(file("program")).current_dir(&tree))?;
    let texts: Vec<Vec<u8>> =
        sources.iter().map(|source| std::fs::read(tree.join(source))).collect::<Result<_, _>>()?;
    std::fs::write(file("text"), texts.concat())?;
    std::fs::write(file("variables.py"), include_str!("variables.py"))?;
    let mut values = Values::new();
    for (number, arguments) in runs.iter().enumerate() {
        let call = format!("python sample({every}, {arguments:?}, {:?})", names(&sources));
        let mut gdb = Command::new("gdb");
        run_checked(
            gdb.args([
                "-nx",
                "-batch",
                "-iex",
                "set debuginfod enabled off",
                "-x",
                "variables.py",
                "-ex",
                &call,
                "./program",
            ])
            .current_dir(&folder),
        )?;
        let found = std::fs::read_to_string(file("values"))?;
        values.extend(
            found
                .lines()
                .filter_map(|line| line.split_once('='))
                .map(|(key, value)| (format!("{number} {key}"), value.into())),
        );
    }
    Ok(values)
}

fn names(sources: &[String]) -> Vec<&str> {
    sources.iter().filter_map(|source| Path::new(source).file_name()?.to_str()).collect()
}
