//! The program `xgcc-as`, whose command line is that of GNU `as`.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Args, Parser};
use xgcc_support::decode::flag_text;
use xgcc_support::{RecordedPaths, TargetFacts, ice};

use crate::{Options, Source, SourceLines, assemble};

const PROGRAM: &str = "xgcc-as";

/// Build systems take the first two words for the dialect, and the last for its version.
const BANNER: &str = concat!("GNU assembler (compatible; xgcc-as ", env!("CARGO_PKG_VERSION"), ") version 2.40");

/// The assembler of xgcc.
#[derive(Parser)]
#[command(name = PROGRAM, args_override_self = true)]
struct Arguments {
    /// The source files; - or none is standard input
    inputs: Vec<PathBuf>,
    /// The object file to write
    #[arg(short, default_value = "a.out")]
    output: PathBuf,
    /// The target triple
    #[arg(long)]
    target: Option<String>,
    /// Assemble 64-bit code, as is the default
    #[arg(long = "64")]
    is_64_bit: bool,
    /// arch=NAME; for x86-64 syntax=intel; for RISC-V relax or no-relax
    #[arg(short = 'm', value_name = "FLAG")]
    machine_flags: Vec<String>,
    /// For RISC-V: pic or no-pic
    #[arg(short = 'f', value_parser = ["pic", "PIC", "no-pic"])]
    code_model: Option<String>,
    /// Search this directory for .include and .incbin
    #[arg(short = 'I', value_name = "DIRECTORY")]
    include_directories: Vec<PathBuf>,
    /// Define a symbol
    #[arg(long, value_name = "NAME=VALUE")]
    defsym: Vec<String>,
    /// Mark the object as not needing an executable stack
    #[arg(long, overrides_with = "execstack")]
    noexecstack: bool,
    /// Mark the object as needing an executable stack
    #[arg(long)]
    execstack: bool,
    /// Describe the source's lines to a debugger, in DWARF 4
    #[arg(short = 'g', long, aliases = ["gdwarf-2", "gdwarf2", "gdwarf-3", "gdwarf-4"], overrides_with = "gdwarf_5")]
    gen_debug: bool,
    /// The same in DWARF 5
    #[arg(long)]
    gdwarf_5: bool,
    /// Rewrite the start of the paths in that description
    #[arg(long, value_name = "OLD=NEW", value_parser = OsStringValueParser::new().map(flag_text))]
    debug_prefix_map: Vec<String>,
    /// Compress the sections of debug information
    #[arg(long, value_name = "METHOD", num_args = 0..=1, require_equals = true, default_missing_value = "zlib")]
    #[arg(value_parser = ["none", "zlib", "zlib-gabi"], overrides_with = "nocompress_debug_sections")]
    compress_debug_sections: Option<String>,
    /// Do not
    #[arg(long)]
    nocompress_debug_sections: bool,
    #[command(flatten)]
    _without_effect: WithoutEffect,
    /// Print no warnings
    #[arg(short = 'W', long)]
    no_warn: bool,
    /// Treat warnings as errors
    #[arg(long)]
    fatal_warnings: bool,
    /// Print the version, then assemble
    #[arg(short)]
    verbose: bool,
    /// Print the version and stop
    #[arg(long)]
    version: bool,
}

/// Options that ask for what is done anyway, or for nothing that a program can tell.
#[derive(Args)]
struct WithoutEffect {
    /// L: little-endian
    #[arg(short = 'E', value_parser = ["L"])]
    byte_order: Option<String>,
    /// Accepted
    #[arg(long, aliases = ["traditional-format", "strip-local-absolute"])]
    warn: bool,
    /// Accepted
    #[arg(short = 'Q', value_parser = ["y", "n"])]
    identify: Option<String>,
    /// Accepted
    #[arg(long, num_args = 0..=1, require_equals = true)]
    generate_missing_build_notes: Vec<String>,
}

/// Runs the assembler as the process's arguments say.
pub fn main() -> ExitCode {
    ice::install(PROGRAM);
    // GNU's long options may have one dash.
    let is_long = |word: &str| {
        ["-gdwarf", "-noexecstack", "-version", "-fatal-warnings"].iter().any(|name| word.starts_with(name))
    };
    let words = std::env::args_os().map(|word| match word.to_str().filter(|word| is_long(word)) {
        Some(long) => format!("-{long}").into(),
        None => word,
    });
    let arguments = Arguments::parse_from(words);
    if arguments.version {
        println!("{BANNER}");
        return ExitCode::SUCCESS;
    }
    if arguments.verbose {
        eprintln!("{BANNER}");
    }
    match run(&arguments) {
        Ok(true) => return ExitCode::SUCCESS,
        Ok(false) => {}
        Err(message) => eprintln!("{PROGRAM}: Error: {message}"),
    }
    // An object from an earlier run must not pass for this one's. There may be none, so failure is no news.
    if arguments.output.is_file() && !arguments.inputs.contains(&arguments.output) {
        drop(std::fs::remove_file(&arguments.output));
    }
    ExitCode::FAILURE
}

/// Returns whether the source was free of errors.
fn run(arguments: &Arguments) -> Result<bool, String> {
    if arguments.inputs.contains(&arguments.output) && arguments.output.is_file() {
        return Err(format!("the input and the output are both {}", arguments.output.display()));
    }
    let mut sources = vec![Source { name: "--defsym".to_owned(), text: arguments.defsym.join("\n").into() }];
    if arguments.machine_flags.iter().any(|flag| flag == "syntax=intel") {
        sources.push(Source { name: "-msyntax".to_owned(), text: ".intel_syntax".into() });
    }
    for path in
        arguments.inputs.iter().map(PathBuf::as_path).chain(arguments.inputs.is_empty().then_some(Path::new("-")))
    {
        sources.push(read(path).map_err(|error| format!("can't open {} for reading: {error}", path.display()))?);
    }
    let outcome = assemble(&sources, &options(arguments)?);
    eprint!("{}", outcome.messages);
    let Some(object) = outcome.object else { return Ok(false) };
    let path = &arguments.output;
    let written = if path == Path::new("-") {
        std::io::stdout().write_all(&object).and_then(|()| std::io::stdout().flush())
    } else {
        xgcc_support::output_file::create(path).and_then(|mut file| file.write_all(&object))
    };
    written.map(|()| true).map_err(|error| format!("can't write {}: {error}", path.display()))
}

fn options(arguments: &Arguments) -> Result<Options, String> {
    let mut target = match &arguments.target {
        Some(triple) => TargetFacts::from_triple(triple).ok_or_else(|| format!("unknown target '{triple}'"))?,
        None => TargetFacts::host(),
    };
    let mut allows_relaxation = true;
    for flag in &arguments.machine_flags {
        match flag.split_once('=').unwrap_or((flag, "")) {
            ("arch", "generic64") | ("branches-within-32B-boundaries", "") => {}
            ("arch" | "cpu", name) => target.choose_processor(name)?,
            ("relax" | "no-relax", "") => allows_relaxation = flag == "relax",
            ("syntax", "att" | "intel") | ("naked-reg" | "little-endian", "") | ("abi", "lp64" | "lp64d") => {}
            ("tune" | "isa-spec" | "x86-used-note", _) | ("relax-relocations", "yes") => {}
            _ => return Err(format!("unrecognized option '-m{flag}'")),
        }
    }
    Ok(Options {
        features: target.features,
        is_position_independent: arguments.code_model.as_ref().is_some_and(|model| model != "no-pic"),
        allows_relaxation,
        include_directories: arguments.include_directories.clone(),
        executable_stack: (arguments.execstack || arguments.noexecstack).then_some(arguments.execstack),
        source_lines: (arguments.gen_debug || arguments.gdwarf_5).then(|| SourceLines {
            version: if arguments.gdwarf_5 { 5 } else { 4 },
            paths: RecordedPaths::new(arguments.debug_prefix_map.iter().map(String::as_str)),
        }),
        compresses_debug_sections: arguments.compress_debug_sections.as_ref().is_some_and(|method| method != "none"),
        suppress_warnings: arguments.no_warn,
        warnings_are_fatal: arguments.fatal_warnings,
        ..Options::new(target.architecture)
    })
}

fn read(path: &Path) -> std::io::Result<Source> {
    if path == Path::new("-") {
        let mut text = Vec::new();
        std::io::stdin().read_to_end(&mut text)?;
        return Ok(Source { name: "{standard input}".to_owned(), text });
    }
    Ok(Source { name: path.display().to_string(), text: std::fs::read(path)? })
}
