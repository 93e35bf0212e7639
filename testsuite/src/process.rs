//! Runs a program under limits and measures it.

use anyhow::{Context, Result, bail};
use std::io::{Read, Seek};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const FILE_SIZE_LIMIT: u64 = 1 << 30;
const DATA_LIMIT: u64 = 6 << 30;
const KEPT_OUTPUT: u64 = 4 << 20;

/// What a program and its children did.
pub struct Finished {
    /// `None` if the time ran out.
    pub status: Option<ExitStatus>,
    /// Standard output and error, interleaved.
    pub output: String,
    pub cpu_seconds: f64,
    pub peak_kibibytes: u64,
}

impl Finished {
    pub fn succeeded(&self) -> bool {
        self.status.is_some_and(|status| status.success())
    }

    /// How it ended, in a few words.
    pub fn ending(&self) -> String {
        self.status.map_or_else(|| "timed out".into(), |status| status.to_string())
    }
}

/// Runs `command` in a process group of its own, which is killed when `limit` has passed.
pub fn run(command: &mut Command, limit: Duration) -> Result<Finished> {
    let mut log = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?).env("LC_ALL", "C").process_group(0);
    let child = command.spawn().with_context(|| format!("cannot run {}", command.get_program().display()))?;
    let id = child.id() as libc::pid_t;
    restrain(id, limit);

    let (ended, wait_for_end) = mpsc::channel::<()>();
    let watchdog = std::thread::spawn(move || {
        let timed_out = wait_for_end.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
        if timed_out {
            // SAFETY: `kill` touches no memory. The group is the one made above.
            unsafe { libc::kill(-id, libc::SIGKILL) };
        }
        timed_out
    });
    let (status, usage) = wait(id)?;
    drop(ended);
    let timed_out = watchdog.join().unwrap_or(true);

    let mut output = Vec::new();
    log.rewind()?;
    log.take(KEPT_OUTPUT).read_to_end(&mut output)?;
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok(Finished {
        status: (!timed_out).then_some(status),
        output: String::from_utf8_lossy(&output).into(),
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_kibibytes: usage.ru_maxrss as u64,
    })
}

/// Runs a step that has to succeed.
pub fn run_checked(command: &mut Command) -> Result<Finished> {
    let finished = run(command, Duration::from_secs(1800))?;
    if !finished.succeeded() {
        bail!("{command:?}: {}\n{}", finished.ending(), finished.output);
    }
    Ok(finished)
}

/// Linux starts a child's peak memory at its parent's. This lowers that to what the harness holds now.
pub fn forget_peak_memory() -> Result<()> {
    std::fs::write("/proc/self/clear_refs", "5").context("cannot reset the peak memory")
}

/// The command as the value of a variable such as `CC`.
pub fn words(command: &Command) -> String {
    let program = command.get_program().display().to_string();
    command.get_args().fold(program, |words, word| format!("{words} {}", word.display()))
}

/// Keeps a runaway from filling the disk or the memory, or from spinning on if the harness is interrupted.
fn restrain(id: libc::pid_t, time: Duration) {
    let limits = [
        (libc::RLIMIT_CORE, 0),
        (libc::RLIMIT_FSIZE, FILE_SIZE_LIMIT),
        (libc::RLIMIT_DATA, DATA_LIMIT),
        (libc::RLIMIT_CPU, 4 * time.as_secs() + 1),
    ];
    for (resource, limit) in limits {
        let limit = libc::rlimit { rlim_cur: limit, rlim_max: limit };
        // SAFETY: `limit` outlives the call, and the old limit may be null.
        unsafe { libc::prlimit(id, resource, &limit, std::ptr::null_mut()) };
    }
}

fn wait(id: libc::pid_t) -> std::io::Result<(ExitStatus, libc::rusage)> {
    let mut status = 0;
    // SAFETY: zeroes are a valid `rusage`, and both pointers outlive the call.
    unsafe {
        let mut usage = std::mem::zeroed();
        if libc::wait4(id, &mut status, 0, &mut usage) < 0 {
            return Err(std::io::Error::last_os_error());
        }
        Ok((ExitStatus::from_raw(status), usage))
    }
}
