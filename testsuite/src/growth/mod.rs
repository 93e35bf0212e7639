//! How the compiler's time and memory grow with generated input: each shape at one size, and at ten times that.

mod shapes;

use crate::case::Compiler;
use crate::platform::Platform;
use crate::process::{self, Finished, run_checked};
use anyhow::{Result, ensure};
use shapes::{SHAPES, Shape};
use std::path::{Path, PathBuf};
use std::time::Duration;

const FACTOR: usize = 10;
const MOST_TIME_RATIO: f64 = 15.0;
const MOST_MEMORY_RATIO: f64 = 12.0;
const FIRST_SIZE: usize = 500;

/// The options of `growth`.
#[derive(clap::Args)]
pub struct Options {
    /// The shapes to measure [default: all]
    #[arg(value_parser = SHAPES.map(|shape| shape.name))]
    shapes: Vec<String>,
    /// Measure under this set of flags (repeatable)
    #[arg(long, allow_hyphen_values = true, default_values = ["-O0", "-O2"])]
    flags: Vec<String>,
    /// The CPU time that the smaller input takes at least
    #[arg(long, default_value_t = 0.2)]
    seconds: f64,
    /// Compile each input this often and take the fastest
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Also run the larger program, and compare it with its build at -O0
    #[arg(long)]
    check: bool,
    /// Where the larger input of each shape stays
    #[arg(long, default_value = "target/testsuite/growth")]
    results: PathBuf,
}

/// Prints the table. Returns whether every shape keeps within the bounds.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    std::fs::create_dir_all(&options.results)?;
    println!("{:14}{:>10}{:>10}{:>10}{:>10}{:>10}", "shape", "size", "time (s)", "MiB", "time ×", "memory ×");
    let mut succeeded = true;
    for shape in SHAPES.iter().filter(|shape| options.shapes.is_empty() || options.shapes.contains(&shape.name.into()))
    {
        for flags in &options.flags {
            if let Err(error) = measure(shape, compiler, flags, options) {
                println!("{:14}FAILED under {flags}: {error:#}", shape.name);
                succeeded = false;
            }
        }
    }
    Ok(succeeded)
}

fn measure(shape: &Shape, compiler: &Compiler, flags: &str, options: &Options) -> Result<()> {
    let (compiler, source) = (compiler.with_flags(flags), options.results.join(shape.name).with_extension("c"));
    let cost = |size: usize, runs: u32| -> Result<Finished> {
        shape.write(size, &source)?;
        let runs = (0..runs).map(|_| compile(&compiler, &source, options)).collect::<Result<Vec<_>>>()?;
        Ok(runs.into_iter().min_by(|a, b| a.cpu_seconds.total_cmp(&b.cpu_seconds)).expect("there is a run"))
    };
    let mut size = FIRST_SIZE;
    let small = loop {
        let mut small = cost(size, 1)?;
        if small.cpu_seconds >= options.seconds && options.runs > 1 {
            small = cost(size, options.runs)?;
        }
        if small.cpu_seconds >= options.seconds {
            break small;
        }
        size = (size as f64 * (options.seconds / small.cpu_seconds).clamp(1.2, 4.0)) as usize;
    };
    let large = cost(FACTOR * size, options.runs)?;
    let (time, memory) =
        (large.cpu_seconds / small.cpu_seconds, large.peak_kibibytes as f64 / small.peak_kibibytes as f64);
    let (name, seconds, mebibytes) = (shape.name, small.cpu_seconds, small.peak_kibibytes >> 10);
    println!("{name:14}{size:>10}{seconds:>10.2}{mebibytes:>10}{time:>10.1}{memory:>10.1}  {flags}");
    ensure!(time <= MOST_TIME_RATIO && memory <= MOST_MEMORY_RATIO, "it grows too fast");
    if options.check {
        let found = output_of(&compiler, &source.with_extension("o"))?;
        ensure!(found == output_of(&compiler.with_flags("-O0"), &source)?, "the build at -O0 prints another sum");
    }
    Ok(())
}

fn compile(compiler: &Compiler, source: &Path, options: &Options) -> Result<Finished> {
    process::forget_peak_memory()?;
    let mut command = compiler.command();
    command.arg("-c").arg(source).arg("-o").arg(source.with_extension("o"));
    let finished = process::run(&mut command, Duration::from_secs_f64(options.seconds * 600.0))?;
    ensure!(finished.succeeded(), "{}: {}", finished.ending(), finished.output.lines().next().unwrap_or_default());
    Ok(finished)
}

fn output_of(compiler: &Compiler, input: &Path) -> Result<String> {
    let program = std::path::absolute(input.with_extension("exe"))?;
    run_checked(compiler.command().arg(input).arg("-o").arg(&program))?;
    Ok(run_checked(&mut Platform::current().execute(program))?.output)
}
