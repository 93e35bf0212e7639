//! Compares the messages about each `tests/messages/NAME.c` with the snapshot `NAME.stderr`.
//!
//! A comment on the first line gives flags. With `XGCC_BLESS` set, the snapshots are written instead.

use std::path::Path;
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};

fn main() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/messages");
    let paths = folder.read_dir().expect("the folder is readable").flatten().map(|entry| entry.path());
    let sources = paths.filter(|path| path.extension().is_some_and(|extension| extension == "c"));
    let trials = sources
        .map(|path| Trial::test(path.file_stem().unwrap_or_default().display().to_string(), move || compare(&path)));
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}

fn compare(source: &Path) -> Result<(), Failed> {
    let text = std::fs::read_to_string(source)?;
    let flags = text.strip_prefix("/*").and_then(|rest| rest.split("*/").next()).unwrap_or_default();
    let mut command = Command::new(env!("CARGO_BIN_EXE_xgcc"));
    command.current_dir(source.with_file_name("")).env_remove("GCC_COLORS").arg("-fsyntax-only");
    let messages = String::from_utf8(command.args(flags.split_whitespace()).args(source.file_name()).output()?.stderr)?;
    let snapshot = source.with_extension("stderr");
    if std::env::var_os("XGCC_BLESS").is_some() {
        std::fs::write(&snapshot, &messages)?;
    }
    if std::fs::read_to_string(snapshot)? == messages {
        Ok(())
    } else {
        Err(format!("the messages are now:\n{messages}").into())
    }
}
