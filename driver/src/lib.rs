//! The driver: reads the command line, expands a spec for each input and one for the link, and runs the commands.

mod files;
pub mod install;
mod plan;
mod programs;
mod queries;
mod runtime;
mod scheduler;
mod target;

use files::RunFiles;
use programs::Programs;
use scheduler::Scheduler;
use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use xgcc_specs::{CommandLine, Expander, Result, SpecSet, options};
use xgcc_support::TargetFacts;

/// How a run ends. Of several endings the greatest counts.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Outcome {
    Success,
    Error,
    InternalError,
    Interrupted(i32),
}

/// Runs the driver on the process's arguments.
pub fn main() -> ExitCode {
    let mut arguments = std::env::args_os();
    let program_name = PathBuf::from(arguments.next().unwrap_or_default());
    match run(&program_name, arguments.collect()).unwrap_or_else(|message| report_error(&message)) {
        Outcome::Success => ExitCode::SUCCESS,
        Outcome::Error => ExitCode::FAILURE,
        Outcome::InternalError => ExitCode::from(4),
        Outcome::Interrupted(signal) => {
            // Dying of the signal itself tells a shell or make to stop too.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            ExitCode::FAILURE
        }
    }
}

fn run(program_name: &Path, arguments: Vec<OsString>) -> Result<Outcome> {
    let mut line = CommandLine::parse(arguments)?;
    let target = line.value("-target=").and_then(OsStr::to_str).or_else(|| target_in_name(program_name));
    let mut specs = SpecSet::builtin(target.unwrap_or(TargetFacts::host().triple))?;
    let unknown_options = read_user_specs(&mut specs, &line)?;
    if !unknown_options.is_empty() {
        return Err(unknown_options.join("\n"));
    }
    let home = programs::home();
    if specs.named("self_spec").is_some() {
        let additions = Expander::new(&specs, &line, &mut RunFiles::new(&home)).words("%(self_spec)")?;
        line.extend(additions)?;
    }

    target::check_options(&line, &specs)?;

    let programs = Programs::new(&line, &home);
    // The scheduler catches signals, so it must exist before the first temporary file does.
    let mut scheduler = Scheduler::new(&line, &programs)?;
    let mut files = RunFiles::new(&home);
    let mut expander = Expander::new(&specs, &line, &mut files);
    if queries::answer(&line, &specs, &mut expander, &programs)? {
        return Ok(Outcome::Success);
    }
    let plan = plan::make(&line, &specs, &mut expander)?;
    for word in line.for_cxx.iter().filter(|_| !plan.compilations.is_empty() && !line.has("w")) {
        report(&format!(
            "xgcc: warning: command-line option '{}' is valid for C++/ObjC++ but not for C",
            word.display()
        ));
    }
    if let Some(link) = plan.link.as_ref().filter(|_| !line.has("###")) {
        target::check_tools(link, &line, &specs, &programs)?;
    }
    let mut outcome = scheduler.run(&plan.compilations).max(plan.outcome);
    if outcome == Outcome::Success {
        outcome = scheduler.run(plan.link.as_slice());
    }
    if !line.has("###") {
        plan.compilations.iter().chain(&plan.link).for_each(|job| files::remove_files(&job.delete_always));
    }
    Ok(outcome)
}

/// The triple in a name such as `x86_64-linux-gnu-xgcc`.
fn target_in_name(program_name: &Path) -> Option<&str> {
    let (prefix, _) = program_name.file_name()?.to_str()?.rsplit_once('-')?;
    prefix.contains("-linux-").then(|| prefix.trim_end_matches("-xgcc").trim_end_matches("-gcc"))
}

/// Reads the `-specs=` files. Returns a message for each option that neither the table nor these files know.
fn read_user_specs(specs: &mut SpecSet, line: &CommandLine) -> Result<Vec<String>> {
    let directories: Vec<_> = line.values("B").map(PathBuf::from).collect();
    let mut unknown = line.unknown.clone();
    // The built-in specs test `f*` and the like, which must not make every such flag valid.
    let builtin_tests: Vec<_> = specs.tested_switches().take_while(|_| !unknown.is_empty()).map(String::from).collect();
    for file in line.values("specs=") {
        specs.read_file(Path::new(file), &directories)?;
    }
    let is_new = |test: &str| !builtin_tests.iter().any(|builtin| builtin == test);
    unknown.retain(|switch| !specs.tested_switches().any(|test| switch.matches(test) && is_new(test)));
    let words = unknown.iter().flat_map(|switch| switch.words());
    Ok(words.map(|word| options::unrecognized(&word.to_string_lossy())).collect())
}

fn report_error(messages: &str) -> Outcome {
    messages.lines().for_each(|message| report(&format!("xgcc: error: {message}")));
    Outcome::Error
}

/// Writes a line to standard error. If that is closed there is nobody to tell, and the clean-up must still happen.
fn report(line: &str) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}
