//! Compares our warnings with gcc's, by flag and by line.
//!
//! gcc is asked at `-O0`, and its answers are cached. Where we warn and it does not, it is asked at `-O2` as well,
//! since some of its warnings need the optimiser.

use crate::bench;
use crate::case::Compiler;
use crate::{corpus, process, projects};
use anyhow::Result;
use regex_lite::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

const TIME_LIMIT: Duration = Duration::from_secs(600);

/// The options of `warnings`.
#[derive(clap::Args)]
pub struct Options {
    /// The files to compile, from the current folder [default: the benchmark's programs]
    sources: Vec<PathBuf>,
    /// Take the files of this project, with the flags that its build gives them
    #[arg(long, value_delimiter = ',')]
    project: Vec<String>,
    /// Flags for both compilers
    #[arg(long, allow_hyphen_values = true, default_value = "-Wall -Wextra")]
    flags: String,
}

/// The flag of a warning, and its file and line.
type Warnings = BTreeSet<(String, String)>;

/// One compilation.
pub struct Unit {
    pub folder: PathBuf,
    pub source: PathBuf,
    pub flags: Vec<String>,
}

/// Prints the differences and a table. Returns whether gcc gives every warning that we do.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    let folder = std::env::current_dir()?;
    let unit = |source: &PathBuf| Unit { folder: folder.clone(), source: source.clone(), flags: Vec::new() };
    let mut units: Vec<_> = options.sources.iter().map(unit).collect();
    for name in &options.project {
        units.extend(projects::compilations(name, compiler)?);
    }
    if units.is_empty() {
        units.extend(bench::all_sources()?.into_iter().map(|(folder, source, flags)| Unit {
            folder,
            source,
            flags: flags.split_whitespace().map(String::from).collect(),
        }));
    }
    let (mut shared, mut missed, mut surplus) = (Warnings::new(), Warnings::new(), Warnings::new());
    for unit in &units {
        let flags = &options.flags;
        let Some(theirs) = gcc_warnings(unit, flags)? else { continue };
        let ours = warnings_in(&compile(compiler, unit, &format!("{flags} -fsyntax-only"))?.output);
        if !ours.is_subset(&theirs) {
            let optimized = gcc_warnings(unit, &format!("{flags} -O2"))?.unwrap_or_default();
            surplus.extend(ours.difference(&theirs).filter(|each| !optimized.contains(each)).cloned());
        }
        shared.extend(ours.intersection(&theirs).cloned());
        missed.extend(theirs.difference(&ours).cloned());
    }
    let mut counts = BTreeMap::<&str, [usize; 3]>::new();
    for (column, (set, label)) in
        [(&shared, ""), (&missed, "only gcc"), (&surplus, "only xgcc")].into_iter().enumerate()
    {
        for (flag, place) in set {
            counts.entry(flag).or_default()[column] += 1;
            if !label.is_empty() {
                println!("{label}: {place} {flag}");
            }
        }
    }
    println!("{:36}{:>10}{:>10}{:>10}", format!("{} files", units.len()), "both", "only gcc", "only xgcc");
    counts.iter().for_each(|(flag, [both, theirs, ours])| println!("{flag:36}{both:10}{theirs:10}{ours:10}"));
    Ok(surplus.is_empty())
}

fn compile(compiler: &Compiler, unit: &Unit, flags: &str) -> Result<process::Finished> {
    let mut command = compiler.command();
    command.args(&unit.flags).args(flags.split_whitespace()).args([
        "-fno-diagnostics-show-caret",
        "-S",
        "-o",
        "/dev/null",
    ]);
    process::run(command.arg(&unit.source).current_dir(&unit.folder), TIME_LIMIT)
}

/// None if gcc cannot compile the file.
fn gcc_warnings(unit: &Unit, flags: &str) -> Result<Option<Warnings>> {
    let mut hasher = DefaultHasher::new();
    (&unit.folder, std::fs::read(unit.folder.join(&unit.source))?, &unit.source, &unit.flags, flags).hash(&mut hasher);
    let cache = corpus::directory()?.join("gcc-warnings");
    let path = cache.join(format!("{:016x}", hasher.finish()));
    if !path.exists() {
        std::fs::create_dir_all(&cache)?;
        std::fs::write(&path, compile(&Compiler::gcc(), unit, flags)?.output)?;
    }
    let output = std::fs::read_to_string(path)?;
    Ok((!output.contains(" error: ")).then(|| warnings_in(&output)))
}

/// An error counts as a warning that nothing controls.
fn warnings_in(output: &str) -> Warnings {
    static SHAPE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^(?:\./)?([^ :]+:\d+)(?::\d+)?: (?:warning|error): .*?(?:\[(-W[^\]=]*)=?\])?$")
            .expect("the pattern is valid")
    });
    let found = output.lines().filter_map(|line| SHAPE.captures(line));
    found
        .map(|parts| (parts.get(2).map_or("(no flag)", |flag| flag.as_str()).to_owned(), parts[1].to_owned()))
        .collect()
}
