//! The options that ask a question: `--version`, `--help`, `-dump…` and `-print-…`, and the banner of `-v`.

use crate::programs::Programs;
use crate::report;
use std::ffi::{OsStr, OsString};
use std::io::Write;
use xgcc_specs::{CommandLine, Expander, Result, SpecSet, describe_io_error, options};

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The release of GCC whose behaviour we match.
const GCC_VERSION: &str = "12.2.0";
const GCC_MAJOR_VERSION: &str = "12";

/// Answers the question on the command line, if there is one. Returns whether that ends the run.
pub fn answer(line: &CommandLine, specs: &SpecSet, expander: &mut Expander, programs: &Programs) -> Result<bool> {
    let target = specs.named("target").unwrap_or_default();
    let is_verbose = line.has("v") || line.has("###");
    if is_verbose {
        report(&format!("Using built-in specs.\nTarget: {target}\nThread model: posix"));
        report(&format!("gcc version {GCC_VERSION} (compatible; xgcc {VERSION})"));
    }
    let text = match fixed_answer(line, specs, target) {
        Some(text) => Some(text.into()),
        None => path_answer(line, expander, programs)?,
    };
    let Some(mut text) = text else { return Ok(is_verbose && line.inputs.is_empty()) };
    text.push("\n");
    match std::io::stdout().write_all(text.as_encoded_bytes()) {
        Err(error) => Err(format!("cannot write to standard output: {}", describe_io_error(&error))),
        Ok(()) => Ok(true),
    }
}

fn fixed_answer(line: &CommandLine, specs: &SpecSet, target: &str) -> Option<String> {
    let answers: [(&str, &dyn Fn() -> String); 11] = [
        ("-help", &|| format!("Usage: xgcc [options] file...\n{}", options::help(line.has("v")))),
        ("-version", &version),
        ("dumpspecs", &|| specs.dump()),
        ("dumpfullversion", &|| GCC_VERSION.into()),
        ("dumpversion", &|| GCC_MAJOR_VERSION.into()),
        ("dumpmachine", &|| target.into()),
        ("print-targets", &|| SpecSet::targets().collect::<Vec<_>>().join("\n")),
        ("print-multiarch", &|| target.into()),
        ("print-multi-lib", &|| ".;".into()),
        ("print-multi-directory", &|| ".".into()),
        ("print-multi-os-directory", &|| "../lib".into()),
    ];
    answers.iter().find(|(question, _)| line.has(question)).map(|(_, answer)| answer())
}

/// Build systems know a GCC-like compiler by the mention of the Foundation.
fn version() -> String {
    format!(
        "xgcc (xgcc {VERSION}) {GCC_VERSION}\n\
         Compatible with the Free Software Foundation's GCC {GCC_VERSION}, and not a part of it.\n\
         This is free software under the MIT or the Apache-2.0 licence, with no warranty."
    )
}

/// A tool of binutils has the target's prefix, if it is installed under that name.
fn find_tool(name: &OsStr, expander: &mut Expander, programs: &Programs) -> Result<OsString> {
    let mut words = expander.words(if name == "ld" { "%(linker)" } else { "%(binutils_prefix)" })?;
    words.extend((name != "ld").then(|| name.to_owned()));
    let qualified = programs.find(&OsString::from_iter(words));
    Ok(if which::which(&qualified).is_ok() { qualified } else { programs.find(name) })
}

fn path_answer(line: &CommandLine, expander: &mut Expander, programs: &Programs) -> Result<Option<OsString>> {
    Ok(if let Some(name) = line.value("print-file-name=") {
        Some(expander.find_library_file(name)?)
    } else if let Some(name) = line.value("print-prog-name=") {
        Some(find_tool(name, expander, programs)?)
    } else if line.has("print-libgcc-file-name") {
        Some(expander.find_library_file(OsStr::new("libgcc.a"))?)
    } else if line.has("print-sysroot") {
        Some(line.value("-sysroot=").unwrap_or_default().into())
    } else if line.has("print-search-dirs") {
        let libraries: Vec<OsString> =
            expander.library_directories()?.iter().map(|path| path.join("").into()).collect();
        Some(OsString::from_iter([
            OsString::from("install: "),
            programs.home.join("").into(),
            "\nprograms: =".into(),
            programs.prefixes.join(OsStr::new(":")),
            "\nlibraries: =".into(),
            libraries.join(OsStr::new(":")),
        ]))
    } else {
        None
    })
}
