//! Builds and runs real programs with the compiler under test and with gcc, one step at a time, and prints the ratios.

mod inputs;
mod programs;

use crate::case::Compiler;
use crate::corpus;
use crate::platform::Platform;
use crate::process::run_checked;
use anyhow::{Context, Result, ensure};
use programs::{PROGRAMS, Program};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The options of `bench`.
#[derive(clap::Args)]
pub struct Options {
    /// The programs to measure [default: all]
    #[arg(value_parser = PROGRAMS.map(|program| program.name))]
    programs: Vec<String>,
    /// Flags for both compilers
    #[arg(long, allow_hyphen_values = true, default_value = "-O2")]
    flags: String,
    /// Run each workload this often and take the fastest
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
}

const COLUMNS: [&str; 4] = ["compile CPU (s)", "memory (MiB)", "run (s)", "size (KiB)"];

struct Measurement {
    /// In the order of `COLUMNS`.
    figures: [f64; 4],
    output_checksum: String,
}

/// Prints the table. Returns whether every program built and gave the same output as gcc's build.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    let inputs = tempfile::tempdir()?;
    inputs::write_all(inputs.path())?;
    // Linux starts a child's peak memory at its parent's, so forget what making the inputs took.
    std::fs::write("/proc/self/clear_refs", "5").context("cannot reset the peak memory")?;
    println!("Each cell is the ratio to gcc, and then gcc's own figure.");
    print_row("", COLUMNS.map(String::from));
    let mut all_ratios = Vec::new();
    let mut succeeded = true;
    let is_chosen = |program: &&Program| options.programs.is_empty() || options.programs.contains(&program.name.into());
    for program in PROGRAMS.iter().filter(is_chosen) {
        match compare(program, compiler, inputs.path(), options) {
            Ok(ratios) => all_ratios.push(ratios),
            Err(error) => {
                println!("{:8} FAILED: {error:#}", program.name);
                succeeded = false;
            }
        }
    }
    if succeeded {
        let product = |column: usize| all_ratios.iter().map(|ratios| ratios[column]).product::<f64>();
        let mean = |column| product(column).powf(1.0 / all_ratios.len() as f64);
        print_row("geomean", std::array::from_fn(|column| format!("{:.3}{:10}", mean(column), "")));
    }
    Ok(succeeded)
}

fn compare(program: &Program, compiler: &Compiler, inputs: &Path, options: &Options) -> Result<[f64; 4]> {
    let tree = prepared_tree(program)?;
    let measure =
        |compiler: &Compiler| measure(program, &compiler.with_flags(&options.flags), &tree, inputs, options.runs);
    let (ours, gcc) = (measure(compiler)?, measure(&Compiler::gcc())?);
    ensure!(ours.output_checksum == gcc.output_checksum, "its output differs from that of gcc's build");
    let ratios = std::array::from_fn(|column| ours.figures[column] / gcc.figures[column]);
    print_row(program.name, std::array::from_fn(|column| format!("{:.3} {:9.2}", ratios[column], gcc.figures[column])));
    Ok(ratios)
}

fn print_row(name: &str, cells: [String; 4]) {
    println!("{name:8}{}", cells.map(|cell| format!("{cell:>20}")).concat());
}

/// Every source file of every program, with the folder to compile it in and its flags.
pub(crate) fn all_sources() -> Result<Vec<(PathBuf, PathBuf, &'static str)>> {
    let mut all = Vec::new();
    for program in &PROGRAMS {
        let tree = prepared_tree(program)?;
        all.extend(sources_of(program, &tree)?.into_iter().map(|source| (tree.clone(), source.into(), program.flags)));
    }
    Ok(all)
}

fn sources_of(program: &Program, tree: &Path) -> Result<Vec<String>> {
    let listing = run_checked(Command::new("sh").arg("-c").arg(format!("ls {}", program.sources)).current_dir(tree))?;
    Ok(listing.output.lines().filter(|source| program.compiles(source)).map(String::from).collect())
}

/// A copy of the package's source, configured once.
fn prepared_tree(program: &Program) -> Result<PathBuf> {
    let source = corpus::debian_source(program.package)?;
    corpus::cached(&format!("bench-{}", program.name), |work| {
        run_checked(Command::new("cp").arg("-a").args([source, work.join("tree")]))?;
        corpus::shell(&work.join("tree"), program.prepare)
    })
}

fn measure(program: &Program, compiler: &Compiler, tree: &Path, inputs: &Path, runs: u32) -> Result<Measurement> {
    let work = tempfile::tempdir()?;

    let (mut compile_seconds, mut peak_kibibytes, mut objects) = (0.0, 0, Vec::new());
    for source in &sources_of(program, tree)? {
        let object = work.path().join(format!("{}.o", objects.len()));
        let mut command = compiler.with_flags(program.flags).command();
        let compilation = run_checked(command.args(["-w", "-c", source, "-o"]).arg(&object).current_dir(tree))?;
        compile_seconds += compilation.cpu_seconds;
        peak_kibibytes = peak_kibibytes.max(compilation.peak_kibibytes);
        objects.push(object);
    }
    run_checked(
        compiler.command().args(objects).args(["-o", "program", "-lm", "-lpthread", "-ldl"]).current_dir(&work),
    )?;

    let emulated = [Platform::current().emulator(), vec!["./program".into()]].concat().join(" ");
    let mut workload = Command::new("sh");
    workload
        .arg("-ec")
        .arg(format!("exec >output; {}; test -s output", program.workload.replace("./program", &emulated)))
        .env("INPUTS", inputs)
        .current_dir(&work);
    let mut run_seconds = f64::INFINITY;
    for _ in 0..runs {
        run_seconds = run_seconds.min(run_checked(&mut workload)?.cpu_seconds);
    }
    let size = code_size(&work.path().join("program"))?;
    Ok(Measurement {
        figures: [compile_seconds, peak_kibibytes as f64 / 1024.0, run_seconds, size / 1024.0],
        output_checksum: run_checked(Command::new("cksum").arg("output").current_dir(&work))?.output,
    })
}

/// The bytes of code and read-only data.
fn code_size(executable: &Path) -> Result<f64> {
    let table = run_checked(Command::new(Platform::current().tool("size")).arg(executable))?.output;
    table.split_whitespace().find_map(|word| word.parse().ok()).context("cannot read the output of size")
}
