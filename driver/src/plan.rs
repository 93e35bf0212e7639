//! Decides what to run: suffix → language → spec for each input, and then the link of what they give.

use crate::{Outcome, report, report_error};
use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use xgcc_specs::{CommandLine, Expander, Expansion, Input, Result, SpecSet, Subject, describe_io_error};

/// Languages that gcc compiles and we do not. Their files must not slip through to the linker.
const FOREIGN_LANGUAGES: &[(&str, &[&str])] = &[
    ("C++", &["cc", "cp", "cxx", "cpp", "CPP", "c++", "C", "ii", "hh", "hpp", "hxx", "H", "tcc"]),
    ("Objective-C", &["m", "mi", "mm", "M"]),
    ("Fortran", &["f", "F", "for", "f90", "F90", "f95", "f03", "f08"]),
];

/// The jobs of a run.
pub struct Plan {
    /// These are independent of one another.
    pub compilations: Vec<Expansion>,
    pub link: Option<Expansion>,
    /// An error if an input was rejected. The others are still compiled.
    pub outcome: Outcome,
}

/// How an input is compiled.
struct Compiler<'a> {
    language: &'a str,
    spec: &'a str,
}

pub fn make(line: &CommandLine, specs: &SpecSet, expander: &mut Expander) -> Result<Plan> {
    if line.inputs.is_empty() {
        return Err("no input files".into());
    }
    let links = !["c", "S", "E", "M", "MM", "fsyntax-only"].iter().any(|switch| line.has(switch));
    let mut plan = Plan { compilations: Vec::new(), link: None, outcome: Outcome::Success };
    for input in &line.inputs {
        let (path, language) = match input {
            Input::File { path, language } => (path, language.as_deref()),
            Input::LinkerWord(word) => {
                expander.linker_inputs.push(word.clone());
                continue;
            }
        };
        match check_input(path).and_then(|()| choose_compiler(path, language, line, specs)) {
            Ok(Some(Compiler { language, spec })) => {
                let base_name = base_name(path, line, links);
                let job =
                    expander.expand(spec, Subject { input: path.clone(), language: language.into(), base_name })?;
                expander.linker_inputs.extend(job.output.clone());
                plan.compilations.push(job);
            }
            Ok(None) if links => expander.linker_inputs.push(path.into()),
            Ok(None) => {
                report(&format!(
                    "xgcc: warning: {}: linker input file unused because linking not done",
                    path.display()
                ));
            }
            Err(message) => plan.outcome = report_error(&message),
        }
    }
    if !links && !line.has("fsyntax-only") && line.has("o") && plan.compilations.len() > 1 {
        return Err("cannot specify '-o' with '-c', '-S' or '-E' with multiple files".into());
    }
    if links && !expander.linker_inputs.is_empty() {
        plan.link = Some(expander.expand("%(link_command)", Subject::default())?);
    }
    check_outputs(line, &plan)?;
    Ok(plan)
}

fn check_input(path: &Path) -> Result<()> {
    match path.metadata() {
        Err(error) if path != "-" => Err(format!("{}: {}", path.display(), describe_io_error(&error))),
        _ => Ok(()),
    }
}

/// No output may be an input, under any of its names.
fn check_outputs(line: &CommandLine, plan: &Plan) -> Result<()> {
    let identity = |path: &Path| path.metadata().ok().filter(Metadata::is_file).map(|file| (file.dev(), file.ino()));
    let results = plan.compilations.iter().chain(&plan.link).flat_map(|job| &job.delete_on_failure);
    let outputs: HashSet<_> =
        results.map(Path::new).chain(line.value("MF").map(Path::new)).filter_map(identity).collect();
    for input in &line.inputs {
        if let Input::File { path, .. } = input
            && !outputs.is_empty()
            && identity(path).is_some_and(|file| outputs.contains(&file))
        {
            return Err(format!("input file '{}' is the same as output file", path.display()));
        }
    }
    Ok(())
}

/// `None` means that the file is for the linker.
fn choose_compiler<'a>(
    path: &Path,
    language: Option<&'a str>,
    line: &CommandLine,
    specs: &'a SpecSet,
) -> Result<Option<Compiler<'a>>> {
    let foreign = |name| format!("{}: {name} is not supported; xgcc compiles C and assembly", path.display());
    let language = match (language, specs.rule_for_file(path)) {
        (Some(language), _) => language,
        (None, Some(rule)) => match rule.strip_prefix('@') {
            Some(language) => language,
            None => return Ok(Some(Compiler { language: "", spec: rule })),
        },
        (None, None) if path != "-" => {
            let suffix = path.extension().and_then(OsStr::to_str).unwrap_or_default();
            let found = FOREIGN_LANGUAGES.iter().find(|(_, suffixes)| suffixes.contains(&suffix));
            return found.map_or(Ok(None), |(name, _)| Err(foreign(*name)));
        }
        (None, None) if ["E", "M", "MM"].iter().any(|switch| line.has(switch)) => "c",
        (None, None) => return Err("'-E' or '-x' required when input is from standard input".into()),
    };
    match specs.compiler_for_language(language) {
        Some(spec) => Ok(Some(Compiler { language, spec })),
        None if language.starts_with("c++") => Err(foreign("C++")),
        None => Err(format!("language {language} not recognized")),
    }
}

/// How the names of dumps and kept files begin. As in gcc, they follow the output: `-c x.c -o d/y.o` gives `d/y`,
/// and linking `x.c` into `d/p` gives `d/p-x`.
fn base_name(input: &Path, line: &CommandLine, links: bool) -> OsString {
    let stem = input.file_stem().unwrap_or_default();
    let output = line.value("o").map(Path::new).filter(|output| *output != "-" && !output.starts_with("/dev"));
    let output = output.map(|path| path.file_name().filter(|_| line.has("save-temps=cwd")).map_or(path, Path::new));
    if !links {
        return output.map_or_else(|| stem.into(), |output| output.with_extension("").into());
    }
    let program = output.unwrap_or(Path::new("a"));
    if line.inputs.len() == 1 && program.file_name() == Some(stem) {
        return program.into();
    }
    OsString::from_iter([program.as_os_str(), OsStr::new("-"), stem])
}
