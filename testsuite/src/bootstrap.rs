//! The two bootstraps. In each, a compiler's second and third generations must be identical.

use crate::case::Compiler;
use crate::process::{self, run_checked};
use crate::{corpus, suite::HOME};
use anyhow::Result;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The options of `bootstrap`.
#[derive(clap::Args)]
pub struct Options {
    /// The bootstraps to run
    #[arg(default_values = ["tcc", "xgcc"])]
    chains: Vec<Chain>,
    /// The Cargo profile of xgcc's stages
    #[arg(long, default_value = "release")]
    profile: String,
    /// Where the stages go
    #[arg(long, default_value = "target/bootstrap")]
    work: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Chain {
    /// xgcc builds TinyCC, which builds itself twice; and gcc starts the same chain
    Tcc,
    /// xgcc compiles the C in its own Cargo build, links it and compiles its runtime, three times over
    Xgcc,
}

/// Prints each comparison. Returns whether all found no difference.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    let mut are_equal = true;
    for chain in &options.chains {
        let work = std::path::absolute(options.work.join(["tcc", "xgcc"][*chain as usize]))?;
        let _ = fs::remove_dir_all(&work);
        fs::create_dir_all(&work)?;
        let pairs: &[[&str; 2]] = match chain {
            Chain::Tcc => {
                tcc_chain(compiler, &work, "xgcc")?;
                tcc_chain(&Compiler::gcc(), &work, "gcc")?;
                &[["xgcc-2", "xgcc-3"], ["xgcc-2", "gcc-2"], ["xgcc-3", "gcc-3"]]
            }
            Chain::Xgcc => {
                xgcc_chain(compiler, &work, &options.profile)?;
                &[["stage-2", "stage-3"]]
            }
        };
        for pair @ [first, second] in pairs {
            let is_equal = Command::new("diff").arg("-rq").args(pair).current_dir(&work).status()?.success();
            println!("{}: {first} and {second} {}", work.display(), if is_equal { "are identical" } else { "DIFFER" });
            are_equal &= is_equal;
        }
    }
    Ok(are_equal)
}

/// Every stage is built in the same place, because a compiler knows its own paths. Leaves `NAME-1` to `NAME-3`.
fn tcc_chain(first: &Compiler, work: &Path, name: &str) -> Result<()> {
    let source = corpus::debian_source("tcc")?;
    let mut compiler = process::words(&first.command());
    for stage in 1..=3 {
        let script = format!(
            "rm -rf build; cp -a '{source}' build; cd build
             ./configure --cc='{compiler}' --prefix=/usr; make AR=ar tcc libtcc1.a
             mkdir ../{name}-{stage}; cp -a tcc libtcc1.a include ../{name}-{stage}
             rm -rf ../previous; cp -a ../{name}-{stage} ../previous",
            source = source.display()
        );
        corpus::shell(work, &script)?;
        compiler = format!("{0}/previous/tcc -B{0}/previous", work.display());
    }
    Ok(())
}

/// Cargo's hashes depend on the linker's path, so each stage's compiler is reached through the same link.
fn xgcc_chain(first: &Compiler, work: &Path, profile: &str) -> Result<()> {
    let (link, target) = (work.join("xgcc"), work.join("target"));
    let linker_variable = format!("CARGO_TARGET_{}_UNKNOWN_LINUX_GNU_LINKER", std::env::consts::ARCH.to_uppercase());
    let mut compiler = PathBuf::from(first.command().get_program());
    for stage in 1..=3 {
        std::os::unix::fs::symlink(&compiler, &link)?;
        let mut cargo = Command::new("cargo");
        cargo.args(["build", "--locked", "--profile", profile]).current_dir(Path::new(HOME).join(".."));
        run_checked(cargo.env("CARGO_TARGET_DIR", &target).env("CC", &link).env(&linker_variable, &link))?;
        let (programs, prefix) = (target.join(profile.replace("dev", "debug")), work.join(format!("stage-{stage}")));
        run_checked(Command::new(programs.join("xgcc-install")).arg("--prefix").arg(&prefix))?;
        fs::remove_dir_all(&target)?;
        fs::remove_file(&link)?;
        compiler = prefix.join("bin/xgcc");
    }
    Ok(())
}
