//! Builds and runs real programs with the compiler under test and with gcc, one step at a time, and prints the ratios.

mod build;
mod inputs;
mod plot;
mod programs;
pub mod variables;

use crate::case::Compiler;
use crate::platform::Platform;
use anyhow::{Context, Result, ensure};
use build::Build;
use programs::{PROGRAMS, Program};
use std::path::{Path, PathBuf};

/// The options of `bench`.
#[derive(clap::Args)]
pub struct Options {
    /// The programs to measure [default: all]
    #[arg(value_parser = PROGRAMS.map(|program| program.name))]
    programs: Vec<String>,
    /// Flags for xgcc and gcc
    #[arg(long, allow_hyphen_values = true, default_value = "-O2")]
    flags: String,
    /// Run each workload this often and take the fastest
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Measure this compiler too, with flags of its own, as in 'clang -O2'; 'xgcc' is the one under test
    #[arg(long, value_name = "COMMAND")]
    also: Vec<String>,
    /// Draw compile time against run time into this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

/// The cost of compiling, the compiler's memory, the cost of running, and the size of the code.
type Figures = [f64; 4];

/// A compiler with its flags, and its ratios to gcc on each program so far.
struct Entrant {
    label: String,
    compiler: Compiler,
    ratios: Vec<Figures>,
}

impl Entrant {
    fn new(label: String, compiler: Compiler) -> Entrant {
        Entrant { label, compiler, ratios: Vec::new() }
    }

    fn geometric_means(&self) -> Figures {
        let product = |column: usize| self.ratios.iter().map(|ratios| ratios[column]).product::<f64>();
        std::array::from_fn(|column| product(column).powf(1.0 / self.ratios.len() as f64))
    }
}

/// Prints the table. Returns whether every program built and gave the same output as gcc's build.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    let inputs = tempfile::tempdir()?;
    inputs::write_all(inputs.path())?;
    build::prepare_emulator(inputs.path())?;
    crate::process::forget_peak_memory()?;
    let mut entrants = entrants(compiler, options)?;
    let run_heading = if Platform::current().is_host() { "run (s)" } else { "insns (10^9)" };
    println!("gcc's rows are its own figures, and the others are ratios to them.");
    print_row("", "", ["compile (s)", "memory (MiB)", run_heading, "code (KiB)"].map(String::from));
    let mut succeeded = true;
    let is_chosen = |program: &&Program| options.programs.is_empty() || options.programs.contains(&program.name.into());
    for program in PROGRAMS.iter().filter(is_chosen) {
        if let Err(error) = compare(program, &mut entrants, inputs.path(), options.runs) {
            println!("{:8} FAILED: {error:#}", program.name);
            succeeded = false;
        }
    }
    if succeeded {
        entrants[1..].iter().for_each(|entrant| print_figures("geomean", &entrant.label, entrant.geometric_means()));
        options.plot.iter().try_for_each(|path| draw(&entrants, path))?;
    }
    Ok(succeeded)
}

/// gcc comes first.
fn entrants(xgcc: &Compiler, options: &Options) -> Result<Vec<Entrant>> {
    let flags = &options.flags;
    let mut entrants = vec![
        Entrant::new(format!("gcc {flags}"), Compiler::gcc().with_flags(flags)),
        Entrant::new(format!("xgcc {flags}"), xgcc.with_flags(flags)),
    ];
    for command in &options.also {
        let compiler = match command.strip_prefix("xgcc ") {
            Some(flags) => xgcc.with_flags(flags),
            None => Compiler::from_command(command)?,
        };
        entrants.push(Entrant::new(command.clone(), compiler));
    }
    Ok(entrants)
}

fn compare(program: &Program, entrants: &mut [Entrant], inputs: &Path, runs: u32) -> Result<()> {
    let builds = entrants.iter().map(|entrant| Build::make(program, &entrant.compiler));
    let mut builds = builds.collect::<Result<Vec<_>>>()?;
    // The builds take turns, so that a slow spell of the machine falls on all of them.
    for _ in 0..runs {
        builds.iter_mut().try_for_each(|build| build.run(program, inputs))?;
    }
    let (baseline, expected) = (builds[0].figures(), builds[0].checksum()?);
    for (number, (entrant, build)) in entrants.iter_mut().zip(&builds).enumerate() {
        ensure!(build.checksum()? == expected, "the output of {}'s build differs from gcc's", entrant.label);
        let ratios = std::array::from_fn(|column| build.figures()[column] / baseline[column]);
        print_figures(program.name, &entrant.label, if number == 0 { baseline } else { ratios });
        entrant.ratios.push(ratios);
    }
    Ok(())
}

fn print_figures(name: &str, label: &str, figures: Figures) {
    print_row(name, label, figures.map(|figure| format!("{figure:.3}")));
}

fn print_row(name: &str, label: &str, cells: [String; 4]) {
    println!("{name:8}{}  {label}", cells.map(|cell| format!("{cell:>14}")).concat());
}

fn draw(entrants: &[Entrant], path: &Path) -> Result<()> {
    let points = entrants.iter().map(|entrant| {
        let [compile, _, run, _] = entrant.geometric_means();
        plot::Point { label: &entrant.label, compile, run }
    });
    let picture = plot::draw(&points.collect::<Vec<_>>(), &entrants[0].label)?;
    std::fs::write(path, picture).with_context(|| format!("cannot write {}", path.display()))
}

/// Every source file of every program, with the folder to compile it in and its flags.
pub(crate) fn all_sources() -> Result<Vec<(PathBuf, PathBuf, &'static str)>> {
    let mut all = Vec::new();
    for program in &PROGRAMS {
        let tree = program.prepared_tree()?;
        all.extend(program.sources_in(&tree)?.into_iter().map(|source| (tree.clone(), source.into(), program.flags)));
    }
    Ok(all)
}
