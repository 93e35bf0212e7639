//! Runs jobs side by side from one thread, which sleeps until a signal says that a child ended or the user gave up.
//!
//! The oldest unfinished job writes straight to our standard output and error. A job started behind it writes to
//! anonymous files, which are copied out when its turn comes, so messages keep the order of the command line.

use crate::programs::Programs;
use crate::{Outcome, files, report};
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGKILL, SIGPIPE, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus, Stdio};
use xgcc_specs::{CommandLine, Expansion, Pipeline, Result, describe_io_error};

pub struct Scheduler<'a> {
    line: &'a CommandLine,
    programs: &'a Programs,
    signals: Signals,
}

/// A job that has started.
struct Job<'a> {
    expansion: &'a Expansion,
    pipelines_started: usize,
    children: Vec<(&'a OsStr, Child)>,
    held_back: Option<HeldBack>,
    outcome: Outcome,
}

/// Output that waits for its turn.
struct HeldBack {
    stdout: File,
    stderr: File,
}

impl<'a> Scheduler<'a> {
    pub fn new(line: &'a CommandLine, programs: &'a Programs) -> Result<Self> {
        let caught = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)).chain([SIGCHLD]);
        let signals = Signals::new(caught).map_err(|error| format!("cannot catch signals: {error}"))?;
        Ok(Self { line, programs, signals })
    }

    /// Runs every job, whether or not others fail. A job that fails or is interrupted loses its outputs.
    pub fn run(&mut self, jobs: &[Expansion]) -> Outcome {
        jobs.iter().flat_map(|job| &job.notices).for_each(|notice| report(notice));
        if self.line.has("###") {
            jobs.iter().flat_map(|job| &job.pipelines).for_each(|pipeline| report(&self.show(pipeline)));
            return Outcome::Success;
        }
        let width = if jobs.len() > 1 { self.width() } else { 1 };
        let mut waiting = jobs.iter().peekable();
        let mut started = VecDeque::<Job>::new();
        let mut outcome = Outcome::Success;
        loop {
            started.iter_mut().for_each(|job| self.advance(job));
            while let Some(job) = started.pop_front_if(|job| job.children.is_empty()) {
                outcome = outcome.max(job.finish());
            }
            let running = started.iter().filter(|job| !job.children.is_empty()).count();
            // Finished jobs hold files open, so not too many may queue up behind a slow one.
            let can_start = running < width && started.len() < width + 64 && waiting.peek().is_some();
            let mut signals =
                if can_start || started.is_empty() { self.signals.pending() } else { self.signals.wait() };
            if let Some(signal) = signals.find(|&signal| signal != SIGCHLD) {
                started.into_iter().for_each(Job::abandon);
                return Outcome::Interrupted(signal);
            }
            match waiting.next_if(|_| can_start) {
                Some(expansion) => started.push_back(Job::new(expansion, !started.is_empty())),
                None if started.is_empty() => return outcome,
                None => {}
            }
        }
    }

    /// How many jobs may run at once. A parallel make has already filled the machine.
    fn width(&self) -> usize {
        let asked = self.line.value("fparallel-jobs=").and_then(|count| count.to_str()?.parse().ok());
        match asked.filter(|&count| count > 0) {
            Some(count) => count,
            None if std::env::var("MAKEFLAGS").is_ok_and(|flags| flags.contains("--jobserver")) => 1,
            None => std::thread::available_parallelism().map_or(1, usize::from),
        }
    }

    /// If the job's pipeline has ended, judges it and starts the next. The job is over when it has no children.
    fn advance(&self, job: &mut Job) {
        while job.children.iter_mut().all(|(_, child)| !matches!(child.try_wait(), Ok(None))) {
            job.reap();
            let next = job.expansion.pipelines.get(job.pipelines_started);
            let Some(pipeline) = next.filter(|_| job.outcome == Outcome::Success) else { return };
            job.pipelines_started += 1;
            if self.line.has("v") {
                job.report(&self.show(pipeline));
            }
            if let Err(message) = job.spawn(pipeline, self.programs) {
                job.report(&format!("xgcc: fatal error: {message}"));
                job.outcome = Outcome::Error;
            }
        }
    }

    /// The pipeline as a shell would read it.
    fn show(&self, pipeline: &Pipeline) -> String {
        let show_command = |command: &Vec<OsString>| {
            let program = self.programs.find(&command[0]);
            std::iter::once(&program).chain(&command[1..]).map(|word| format!(" {}", quote(word))).collect::<String>()
        };
        pipeline.iter().map(show_command).collect::<Vec<_>>().join(" |\n")
    }
}

impl<'a> Job<'a> {
    fn new(expansion: &'a Expansion, must_wait_to_write: bool) -> Self {
        let hold_back = || Some(HeldBack { stdout: tempfile::tempfile().ok()?, stderr: tempfile::tempfile().ok()? });
        let held_back = must_wait_to_write.then(hold_back).flatten();
        Self { expansion, pipelines_started: 0, children: Vec::new(), held_back, outcome: Outcome::Success }
    }

    fn spawn(&mut self, pipeline: &'a Pipeline, programs: &Programs) -> Result<()> {
        let mut pipe = None;
        for (index, words) in pipeline.iter().enumerate() {
            let failed = |error| format!("cannot execute '{}': {}", words[0].display(), describe_io_error(&error));
            let mut command = std::process::Command::new(programs.find(&words[0]));
            command.args(&words[1..]).stdin(pipe.take().map_or_else(Stdio::inherit, Stdio::from));
            if let Some(HeldBack { stdout, stderr }) = &self.held_back {
                command.stdout(stdout.try_clone().map_err(failed)?).stderr(stderr.try_clone().map_err(failed)?);
            }
            if index + 1 < pipeline.len() {
                command.stdout(Stdio::piped());
            }
            let mut child = command.spawn().map_err(failed)?;
            pipe = child.stdout.take();
            self.children.push((&words[0], child));
        }
        Ok(())
    }

    fn reap(&mut self) {
        for (name, mut child) in std::mem::take(&mut self.children) {
            let outcome = child.wait().map_or(Outcome::Error, |status| self.judge(name, status));
            self.outcome = self.outcome.max(outcome);
        }
    }

    fn judge(&self, program: &OsStr, status: ExitStatus) -> Outcome {
        let is_stage = program.as_encoded_bytes().starts_with(b"xgcc-");
        let program = program.display();
        let signal_name = |signal| signal_hook::low_level::signal_name(signal).unwrap_or("a signal");
        let (outcome, message) = match (status.code(), status.signal().unwrap_or_default()) {
            (Some(0), _) => return Outcome::Success,
            (Some(4), _) if is_stage => return Outcome::InternalError,
            (Some(_), _) if is_stage => return Outcome::Error,
            (Some(code), _) => (Outcome::Error, format!("error: {program} returned {code} exit status")),
            (None, SIGINT) => return Outcome::Error,
            (None, signal @ (SIGKILL | SIGTERM | SIGHUP | SIGPIPE | SIGXFSZ | SIGXCPU)) => {
                (Outcome::Error, format!("fatal error: {} terminated program {program}", signal_name(signal)))
            }
            (None, signal) => {
                let message = format!("internal compiler error: {} terminated program {program}", signal_name(signal));
                (Outcome::InternalError, message)
            }
        };
        self.report(&format!("xgcc: {message}"));
        outcome
    }

    fn report(&self, line: &str) {
        match &self.held_back {
            Some(held_back) => drop(writeln!(&held_back.stderr, "{line}")),
            None => report(line),
        }
    }

    fn finish(mut self) -> Outcome {
        if let Some(HeldBack { stdout, stderr }) = self.held_back.take() {
            let _ = replay(stderr, &mut io::stderr());
            if let Err(error) = replay(stdout, &mut io::stdout()) {
                report(&format!("xgcc: error: cannot write to standard output: {}", describe_io_error(&error)));
                self.outcome = self.outcome.max(Outcome::Error);
            }
        }
        if self.outcome != Outcome::Success {
            files::remove_files(&self.expansion.delete_on_failure);
        }
        self.outcome
    }

    fn abandon(mut self) {
        for (_, child) in &mut self.children {
            let _ = child.kill().and_then(|()| child.wait());
        }
        let was_cut_short = !self.children.is_empty() || self.outcome != Outcome::Success;
        if was_cut_short {
            files::remove_files(&self.expansion.delete_on_failure);
        }
    }
}

fn replay(mut file: File, destination: &mut impl Write) -> io::Result<()> {
    file.rewind()?;
    io::copy(&mut file, destination)?;
    destination.flush()
}

fn quote(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    if !word.is_empty() && word.chars().all(|character| character.is_alphanumeric() || "_/-.=,+:".contains(character)) {
        return word.into();
    }
    let escaped = ["\\", "\"", "$", "`"].iter().fold(word.into_owned(), |word, c| word.replace(c, &format!("\\{c}")));
    format!("\"{escaped}\"")
}

/// Whether our parent, such as `nohup`, wants `signal` to have no effect.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeroes are a valid `sigaction`, and with no new action the call only fills in the current one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
