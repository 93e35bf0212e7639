//! Builds `testsuite/fuzz` with coverage counters, and runs it on one parser.

use super::Campaign;
use crate::process::{self, run_checked};
use crate::suite::HOME;
use anyhow::Result;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

const COVERAGE_FLAGS: &str = "-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";
/// A stage leaves its memory to the end of its process, so the fuzzer starts afresh after so many inputs.
const INPUTS_PER_PROCESS: u64 = 100_000;
const LIMITS: [&str; 2] = ["-timeout=120", "-rss_limit_mb=4096"];

/// Prints each failure, and leaves its input in a folder of its own. Returns whether there was none.
pub fn run(campaign: &Campaign) -> Result<bool> {
    let (program, parser) = (build()?, &campaign.name);
    let (corpus, work) = (campaign.results.join("corpus").join(parser), tempfile::tempdir()?);
    fs::create_dir_all(&corpus)?;
    let (start, mut inputs, mut failing, mut cpu_seconds) = (Instant::now(), 0, 0, 0.0);
    for seed in campaign.seed.. {
        let time = campaign.time.saturating_sub(start.elapsed());
        let count = campaign.count.unwrap_or(u64::MAX).saturating_sub(inputs).min(INPUTS_PER_PROCESS);
        if time.as_secs() == 0 || count == 0 {
            break;
        }
        let mut command = Command::new(&program);
        command.arg(&corpus).args(LIMITS).arg(format!("-max_len={}", longest_input(parser))).args([
            "-print_final_stats=1",
            "-verbosity=0",
            "-exact_artifact_path=failure",
        ]);
        command.args([format!("-seed={}", seed as u32), format!("-runs={count}")]);
        command.arg(format!("-max_total_time={}", time.as_secs())).current_dir(&work);
        let round =
            process::run(command.env("XGCC_FUZZ", parser).env("XGCC_SEEDS", &corpus), time + Duration::from_secs(600))?;
        let after = |words| round.output.lines().find_map(|line| Some(line.split_once(words)?.1.trim()));
        inputs += after("number_of_executed_units:").and_then(|count| count.parse().ok()).unwrap_or(count);
        cpu_seconds += round.cpu_seconds;
        if !round.succeeded() {
            let input = work.path().join("failure");
            anyhow::ensure!(input.exists(), "the fuzzer has saved no input: {}\n{}", round.ending(), round.output);
            failing += 1;
            let complaint = after("panicked at ").or(after("libFuzzer: ")).unwrap_or(round.output.trim());
            let folder = campaign.results.join(format!("{parser}-{seed}"));
            println!("FAIL: seed {seed}, {complaint} ({})", folder.display());
            let script = format!("XGCC_FUZZ={parser} {} {} input", program.display(), LIMITS.join(" "));
            let script = format!("{script} 2>&1 | grep -qF '{complaint}'");
            super::reduce::keep_input(&input, "input", &script, &folder, campaign.time_to_reduce)?;
        }
    }
    println!("{parser} from seed {}: {inputs} inputs in {cpu_seconds:.0} s of CPU, {failing} failures", campaign.seed);
    Ok(failing == 0)
}

/// In bytes. Even an empty source makes a binary file that holds the predefined macros.
fn longest_input(parser: &str) -> usize {
    if matches!(parser, "tokens" | "gch") { 1 << 16 } else { 1 << 11 }
}

/// Naming the target keeps the flags from build scripts and derives.
fn build() -> Result<PathBuf> {
    let (root, triple) = (Path::new(HOME).join(".."), format!("{}-unknown-linux-gnu", std::env::consts::ARCH));
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([
        "build",
        "--package=xgcc-fuzz",
        "--features=libfuzzer-sys",
        "--target-dir=target/fuzz",
        "--target",
        &triple,
    ]);
    run_checked(cargo.env("RUSTFLAGS", COVERAGE_FLAGS).current_dir(&root))?;
    Ok(root.join("target/fuzz").join(triple).join("debug/xgcc-fuzz").canonicalize()?)
}
