//! Runs each GIMPLE pass alone on `testsuite/passes/PASS.gimple`.
//!
//! In each function, `// has: TEXT` and `// lacks: TEXT` say what the pass must leave of it. White space counts as one
//! blank, and a `*` that is not between blanks stands for any text.

use std::path::Path;
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};

fn main() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testsuite/passes");
    let trial = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        let pass = path.file_stem().unwrap().to_str().unwrap().to_owned();
        Trial::test(pass.clone(), move || check(&pass, &path))
    };
    libtest_mimic::run(&Arguments::from_args(), folder.read_dir().unwrap().map(trial).collect()).exit();
}

fn check(pass: &str, path: &Path) -> Result<(), Failed> {
    let arguments = ["--target=x86_64-linux-gnu", "-O2", "-fchecking", &format!("-fgimple={pass}")];
    let output = Command::new(env!("CARGO_BIN_EXE_xgcc-cc1")).args(arguments).arg(path).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let (before, after) = (std::fs::read_to_string(path)?, String::from_utf8(output.stdout)?);
    assert_eq!(before.matches("\n}").count(), after.matches("\n}").count(), "{after}");
    for (source, result) in before.split_inclusive("\n}\n").zip(after.split_inclusive("\n}\n")) {
        let text = result.split_whitespace().collect::<Vec<_>>().join(" ");
        let checks: Vec<_> =
            source.lines().filter_map(|line| line.trim().strip_prefix("// ")?.split_once(": ")).collect();
        assert!(!checks.is_empty(), "a function has no check");
        for (verb, pattern) in checks {
            if contains(&text, pattern) != (verb == "has") {
                return Err(format!("not true: {verb}: {pattern}\n{result}").into());
            }
        }
    }
    Ok(())
}

fn contains(text: &str, pattern: &str) -> bool {
    let parts = pattern.replace(" * ", " \u{d7} ");
    parts.split('*').try_fold(text, |rest, part| Some(rest.split_once(&part.replace('\u{d7}', "*"))?.1)).is_some()
}
