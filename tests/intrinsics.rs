//! Runs every intrinsic of the tables on the same arguments under xgcc and under gcc, and compares the results.

use std::path::Path;
use std::process::Command;

use libtest_mimic::{Arguments, Completion, Failed, Trial};
use xgcc_support::Architecture;
use xgcc_testsuite::platform::Platform;

const X86_FEATURES: [&str; 6] = ["avx2", "fma", "bmi2", "sha_ni", "vaes", "vpclmulqdq"];

fn main() {
    let configurations = [
        (Platform::X86_64, Architecture::X86_64, "-O0"),
        (Platform::X86_64, Architecture::X86_64, "-O2"),
        (Platform::X86_64, Architecture::X86_64, "-O2 -march=x86-64-v3"),
        (Platform::AArch64, Architecture::AArch64, "-O0"),
        (Platform::AArch64, Architecture::AArch64, "-O2"),
    ];
    let trials = configurations.map(|(platform, architecture, flags)| {
        Trial::ignorable_test(format!("{} {flags}", platform.cpu()), move || compare(platform, architecture, flags))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.into()).exit();
}

fn compare(platform: Platform, architecture: Architecture, flags: &str) -> Result<Completion, Failed> {
    let processor = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let can_run = match platform {
        Platform::X86_64 => platform.is_host() && X86_FEATURES.iter().all(|flag| processor.contains(flag)),
        _ => platform.is_host() || Command::new(format!("qemu-{}", platform.cpu())).arg("--version").output().is_ok(),
    };
    if !can_run || Command::new(platform.tool("gcc")).arg("--version").output().is_err() {
        return Ok(Completion::ignored_with("needs gcc, and a processor or an emulator with every feature"));
    }
    let folder = tempfile::tempdir()?;
    let source = folder.path().join("comparison.c");
    std::fs::write(&source, xgcc_intrinsics::comparison_program(architecture).ok_or("no intrinsics")?)?;
    let mut xgcc = Command::new(env!("CARGO_BIN_EXE_xgcc"));
    xgcc.arg(format!("--target={}", platform.triple())).arg("-fchecking").args(flags.split(' '));
    let (ours, theirs) = (run(xgcc, &source, platform)?, run(Command::new(platform.tool("gcc")), &source, platform)?);
    let different: Vec<_> = ours.lines().zip(theirs.lines()).filter(|(ours, theirs)| ours != theirs).collect();
    let names: Vec<_> = different.iter().filter_map(|(line, _)| line.split(' ').next()).collect();
    if ours == theirs { Ok(Completion::Completed) } else { Err(format!("these differ: {}", names.join(" ")).into()) }
}

fn run(mut compiler: Command, source: &Path, platform: Platform) -> Result<String, Failed> {
    let program = source.with_extension("");
    let built = compiler.args(["-ffp-contract=off", "-w", "-o"]).arg(&program).arg(source).output()?;
    if !built.status.success() {
        return Err(String::from_utf8_lossy(&built.stderr).into());
    }
    let output = platform.execute(&program).output()?;
    if output.status.success() { Ok(String::from_utf8(output.stdout)?) } else { Err(output.status.into()) }
}
