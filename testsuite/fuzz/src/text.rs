//! The parsers of text. An input's last byte also chooses among the dialects and targets.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use xgcc_cpp::{Input, Options, TextStyle};
use xgcc_specs::{CommandLine, Expander, Files, SpecSet, Subject};
use xgcc_support::{Diagnostics, LanguageOptions, TargetFacts};
use xgcc_tree::FrontEnd;

const STANDARDS: [&str; 4] = ["gnu17", "c89", "gnu2x", "c11"];

fn choose<T: Clone>(input: &[u8], choices: &[T]) -> T {
    choices[usize::from(input.last().copied().unwrap_or_default()) % choices.len()].clone()
}

fn target(input: &[u8]) -> TargetFacts {
    choose(input, &[TargetFacts::AARCH64, TargetFacts::X86_64, TargetFacts::RISCV64])
}

fn language(input: &[u8]) -> LanguageOptions {
    let mut language = LanguageOptions::default();
    language.set_standard(choose(input, &STANDARDS));
    language
}

/// With most warnings on, and printed nowhere.
pub fn diagnostics() -> Diagnostics {
    let mut diagnostics = Diagnostics::capturing("fuzz");
    for warning in ["all", "extra", "pedantic", "conversion", "shadow", "format=2", "undef", "cast-qual"] {
        diagnostics.options.apply(warning);
    }
    diagnostics
}

/// Options under which no header but the current folder's is found.
pub fn preprocessor_options(input: &[u8]) -> Options {
    let mut options = Options::new(language(input), target(input));
    (options.search.omit_standard, options.only_standard_macros) = (true, true);
    options
}

pub fn preprocess(input: &[u8]) {
    let mut options = preprocessor_options(input);
    let mode = choose(input, &[0, 1, 2, 3, 4]);
    (options.for_text, options.keep_comments, options.assembler) = (mode != 0, mode == 1, mode == 2);
    let result = xgcc_cpp::preprocess(Input::from_text("input.c", input), &options, &mut diagnostics());
    result.to_text(TextStyle { line_markers: true, assembler: options.assembler });
}

pub fn translate(input: &[u8]) {
    let run = || {
        let (language, mut diagnostics) = (language(input), diagnostics());
        let Some(unit) = xgcc_cpp::load_text("input.i", input.into(), &language, &mut diagnostics) else { return };
        let mut collector =
            xgcc_gty::Collector::new(Some(0), Some(choose(input, &[1 << 20, 0, 1 << 20, 1 << 20, 1 << 20])));
        let front_end = xgcc_c::CFrontEnd::new(unit.tokens, unit.interner, target(input), language);
        front_end.translate(&unit.sources, &mut diagnostics, &mut collector);
    };
    let thread = std::thread::Builder::new().stack_size(xgcc_c::STACK_SIZE);
    std::thread::scope(|scope| drop(thread.spawn_scoped(scope, run).expect("a thread can be started")));
}

pub fn assemble(input: &[u8]) {
    let source = xgcc_assemble::Source { name: "input.s".into(), text: input.into() };
    xgcc_assemble::assemble(&[source], &xgcc_assemble::Options::new(target(input).architecture));
}

/// Names files without making them.
struct NoFiles;

impl Files for NoFiles {
    fn create_temporary(&mut self, suffix: &str) -> xgcc_specs::Result<PathBuf> {
        Ok(format!("temporary{suffix}").into())
    }

    fn runtime_directory(&mut self, triple: &str) -> xgcc_specs::Result<PathBuf> {
        Ok(triple.into())
    }
}

/// Reads a specs file over the built-in specs, and expands those that compile and link. No command is run.
pub fn expand_specs(input: &[u8]) {
    std::fs::write("input.specs", input).expect("the folder is writable");
    let mut specs = SpecSet::builtin(target(input).triple).expect("each target has specs");
    let arguments =
        choose(input, &["-c -O2 -DA=1 -Ib -o x.o", "-static -pipe -Wl,a,b -lm", "-E -MD -std=c99", "-save-temps -S"]);
    let line = CommandLine::parse(arguments.split(' ').map(OsString::from).collect()).expect("the options are valid");
    if specs.read_file(Path::new("input.specs"), &[]).is_ok() {
        let subject = Subject { input: "a.c".into(), language: "c".into(), base_name: "a".into() };
        for spec in [specs.compiler_for_language("c").unwrap_or_default(), "%(link_command)"] {
            drop(Expander::new(&specs, &line, &mut NoFiles).expand(spec, subject.clone()));
        }
    }
}
