//! Checks that the options suit the target and that its linker and C library are there, and says what to install.

use crate::programs::Programs;
use std::path::Path;
use xgcc_specs::{CommandLine, Expansion, Result, SpecSet};
use xgcc_support::TargetFacts;

/// The start files of the C library. The specs leave one that is not found as a bare name.
const START_FILES: [&str; 3] = ["crt1.o", "Scrt1.o", "rcrt1.o"];

pub fn check_options(line: &CommandLine, specs: &SpecSet) -> Result<()> {
    let triple = specs.named("target").unwrap_or_default();
    line.check_target_options(triple)?;
    let Some(mut facts) = TargetFacts::from_triple(triple) else { return Ok(()) };
    for option in ["march=", "mcpu="] {
        if let Some(name) = line.value(option) {
            facts.choose_processor(&name.to_string_lossy()).map_err(|problem| format!("in '-{option}': {problem}"))?;
        }
    }
    Ok(())
}

pub fn check_tools(link: &Expansion, line: &CommandLine, specs: &SpecSet, programs: &Programs) -> Result<()> {
    let triple = specs.named("target").unwrap_or_default();
    let is_host = triple == TargetFacts::host().triple;
    let Some(command) = link.pipelines.iter().flatten().next() else { return Ok(()) };
    if which::which(programs.find(&command[0])).is_err() {
        let package = match line.value("fuse-ld=").and_then(|name| name.to_str()) {
            Some(name @ ("lld" | "mold")) => name.to_owned(),
            _ if is_host => "binutils".to_owned(),
            _ => format!("binutils-{}", triple.replace('_', "-")),
        };
        return Err(format!("cannot find the linker '{}'; on Debian, install {package}", command[0].display()));
    }
    let is_missing = |name: &str| command.iter().any(|word| word == name) && !Path::new(name).exists();
    match (START_FILES.into_iter().find(|name| is_missing(name)), line.value("-sysroot=")) {
        (None, _) => Ok(()),
        (Some("rcrt1.o"), _) => {
            Err(format!("the C library for {triple} has no rcrt1.o, so it does not support -static-pie"))
        }
        (Some(name), Some(root)) => {
            Err(format!("there is no C library for {triple} ({name}) under {}", root.display()))
        }
        (Some(name), None) => {
            let package = specs.named("libc_package").filter(|_| !is_host).unwrap_or("libc6-dev");
            Err(format!("cannot find the C library for {triple} ({name}); on Debian, install {package}"))
        }
    }
}
