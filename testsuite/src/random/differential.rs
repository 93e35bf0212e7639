//! Random programs that print one checksum, built at every level and compared with gcc's build.
//!
//! Linking and starting an emulator cost more than compiling, so all builds of a program go into one executable.

use super::reduce::{self, Failure};
use super::{Campaign, pressure};
use crate::case::Compiler;
use crate::dice::Random;
use crate::platform::Platform;
use crate::process::{self, Finished};
use anyhow::Result;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

const TIME_LIMIT: Duration = Duration::from_secs(300);
/// `runner.c` calls as many builds.
const LEVELS: [&str; 5] = ["-O0", "-O1", "-O2", "-O3", "-Os"];
const EXTRA_FLAGS: [&str; 7] =
    ["-g", "-Og", "-fPIC", "-funroll-loops", "-fno-inline", "-fno-omit-frame-pointer", "-fstack-protector-all"];
pub const COMMON_FLAGS: &str = "-w -I/usr/include/csmith";

#[derive(Clone, Copy)]
pub enum Generator {
    Csmith,
    Pressure,
}

/// Prints each failure, and leaves it in a folder of its own. Returns whether there was none.
pub fn run(compiler: &Compiler, generator: Generator, campaign: &Campaign) -> Result<bool> {
    let work = tempfile::tempdir()?;
    let bench = Bench::new(compiler, work.path())?;
    let (mut agreeing, mut failing, mut endless) = (0, 0, 0);
    for seed in campaign.seeds() {
        let mut random = Random(seed);
        bench.generate(generator, seed, &mut random)?;
        match bench.compare(&LEVELS.map(|level| bench.flags_for(level, &mut random)))? {
            Comparison::Agrees => agreeing += 1,
            Comparison::Endless => endless += 1,
            Comparison::Fails(failure) => {
                failing += 1;
                let folder = campaign.results.join(format!("{}-{}-{seed}", campaign.name, Platform::current().cpu()));
                println!("FAIL: seed {seed}, {failure} ({})", folder.display());
                reduce::keep(&work.path().join("program.c"), compiler, &failure, &folder, campaign.time_to_reduce)?;
            }
        }
    }
    let (name, cpu, seed) = (&campaign.name, Platform::current().cpu(), campaign.seed);
    println!("{name} on {cpu} from seed {seed}: {agreeing} programs agree, {failing} do not, {endless} ran too long");
    Ok(failing == 0 && agreeing > 0)
}

enum Comparison {
    Agrees,
    /// gcc's build did not end in time.
    Endless,
    Fails(Failure),
}

/// A folder in which programs are built, one at a time.
struct Bench<'a> {
    compiler: Compiler,
    directory: &'a Path,
    /// A flag that turns off each pass.
    switches: Vec<String>,
}

impl<'a> Bench<'a> {
    fn new(compiler: &Compiler, directory: &'a Path) -> Result<Self> {
        fs::write(directory.join("runner.c"), include_str!("runner.c"))?;
        process::run_checked(Compiler::gcc().command().args(["-c", "runner.c"]).current_dir(directory))?;
        // The compiler's dumps tell which passes it has.
        let dumps = compiler.with_flags("-O3 -funroll-loops -fdump-tree-all -fdump-rtl-all -S runner.c");
        process::run_checked(dumps.command().current_dir(directory))?;
        let switch = |file: &str| {
            let (number, pass) = file.strip_prefix("runner.c.")?.split_once('.')?;
            Some(format!("-fdisable-{}-{pass}", if number.ends_with('r') { "rtl" } else { "tree" }))
        };
        let mut switches: Vec<_> =
            fs::read_dir(directory)?.filter_map(|entry| switch(entry.ok()?.file_name().to_str()?)).collect();
        switches.extend(["-fno-ipa-cp", "-fno-ipa-reference", "-fno-tree-switch-conversion"].map(String::from));
        switches.sort();
        Ok(Bench { compiler: compiler.with_flags(COMMON_FLAGS), directory, switches })
    }

    fn generate(&self, generator: Generator, seed: u64, random: &mut Random) -> Result<()> {
        match generator {
            Generator::Pressure => fs::write(self.directory.join("program.c"), pressure::program(random))?,
            Generator::Csmith => {
                let functions = 1 + random.below(6);
                let shape = format!("--seed {seed} --max-funcs {functions} --no-argc --concise --output program.c");
                let options = ["--inline-function", "--no-volatiles", "--no-pointers", "--no-packed-struct"];
                let chosen = options.into_iter().filter(|_| random.one_in(4));
                process::run_checked(
                    Command::new("csmith").args(shape.split(' ')).args(chosen).current_dir(self.directory),
                )?;
            }
        }
        Ok(())
    }

    fn flags_for(&self, level: &str, random: &mut Random) -> String {
        let rarity = random.pick(&[usize::MAX, 20, 4]);
        let mut flags = vec![level, "-fchecking"];
        flags.extend(EXTRA_FLAGS.into_iter().filter(|&flag| random.one_in(8) && (flag != "-Og" || level == "-O1")));
        flags.extend(self.switches.iter().filter(|_| level != "-O0" && random.one_in(rarity)).map(String::as_str));
        flags.join(" ")
    }

    fn compare(&self, flag_sets: &[String]) -> Result<Comparison> {
        let objects: Vec<_> = (0..=flag_sets.len()).map(|number| format!("build{number}.o")).collect();
        let compile = |compiler: Compiler, number: usize| {
            compiler.with_flags(&format!("-Dmain=build{number} -c program.c -o {}", objects[number])).command()
        };
        process::run_checked(compile(Compiler::gcc().with_flags(COMMON_FLAGS), 0).current_dir(self.directory))?;
        for (flags, number) in flag_sets.iter().zip(1..) {
            let compilation = self.run(&mut compile(self.compiler.with_flags(flags), number))?;
            if !compilation.succeeded() {
                let complaint =
                    compilation.output.lines().find_map(|line| Some(line.split_once("rror: ")?.1.to_owned()));
                return Ok(Comparison::Fails(Failure::Crash(flags.clone(), complaint.unwrap_or(compilation.ending()))));
            }
        }
        let link = self.run(Compiler::gcc().command().arg("runner.o").args(&objects).args(["-o", "program"]))?;
        anyhow::ensure!(link.succeeded(), "cannot link: {}", link.output);
        let execution = self.run(&mut Platform::current().execute("./program"))?;
        if !execution.succeeded() {
            return Ok(Comparison::Endless);
        }
        let mut lines = execution.output.lines();
        let expected = lines.next();
        let wrong = flag_sets.iter().find(|_| lines.next() != expected);
        Ok(wrong.map_or(Comparison::Agrees, |flags| Comparison::Fails(Failure::WrongCode(flags.clone()))))
    }

    fn run(&self, command: &mut Command) -> Result<Finished> {
        process::run(command.current_dir(self.directory), TIME_LIMIT)
    }
}
