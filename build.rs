//! Links the programs statically, where the system can. A compilation starts four of them, and for a small file
//! loading and relocating them took longer than compiling it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

const STATIC: [&str; 2] = ["-static", "-no-pie"];

/// rustc asks for shared libraries by name, so a linker script under each name leads to the archives.
const STAND_INS: [(&str, &str); 3] = [
    ("libc.so", "GROUP(-l:libc.a -l:libgcc.a -l:libgcc_eh.a)"),
    ("libm.so", "GROUP(-l:libm.a)"),
    ("libgcc_s.so", "GROUP(-l:libgcc.a -l:libgcc_eh.a)"),
];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let variable = |name| env::var(name).unwrap_or_default();
    let is_usual = variable("TARGET").ends_with("-linux-gnu")
        && variable("TARGET") == variable("HOST")
        && !variable("CARGO_CFG_TARGET_FEATURE").contains("crt-static")
        && variable("RUSTC_LINKER").is_empty();
    let folder = PathBuf::from(variable("OUT_DIR"));
    if is_usual && links_statically(&folder)? {
        STATIC.iter().for_each(|flag| println!("cargo::rustc-link-arg-bins={flag}"));
        println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    }
    Ok(())
}

fn links_statically(folder: &Path) -> io::Result<bool> {
    for (name, script) in STAND_INS {
        fs::write(folder.join(name), script)?;
    }
    fs::write(folder.join("probe.c"), "int main(void) { return 0; }\n")?;
    let succeeds = |command: &mut Command| {
        command.current_dir(folder).stderr(Stdio::null()).status().is_ok_and(|status| status.success())
    };
    let libraries = ["-L.", "-nodefaultlibs", "-Wl,-Bdynamic", "-lgcc_s", "-lpthread", "-lm", "-ldl", "-lc"];
    Ok(succeeds(Command::new("cc").args(["probe.c", "-o", "probe", "-pie"]).args(STATIC).args(libraries))
        && succeeds(&mut Command::new(folder.join("probe"))))
}
