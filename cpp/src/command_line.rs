//! The program `xgcc-cpp`: its arguments, and the files that it writes.

use std::ffi::OsString;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser, ValueEnum};
use xgcc_support::decode::flag_text;
use xgcc_support::{Diagnostic, Diagnostics, LanguageOptions, Location, SourceMap, Stage, TargetFacts, ice};

use crate::output::dependencies::{self, RuleStyle};
use crate::session::describe;
use crate::{Echo, Input, MacroOption, Options, Preprocessed, SearchOptions, TextStyle, preprocess};

const PROGRAM: &str = "xgcc-cpp";

/// The C preprocessor of xgcc.
#[derive(Parser)]
#[command(name = PROGRAM, version, args_override_self = true)]
struct Arguments {
    /// The source file; - is standard input
    #[arg(default_value = "-")]
    input: PathBuf,
    /// Where to write; - is standard output
    #[arg(short, default_value = "-")]
    output: PathBuf,
    /// Write a token file for xgcc-cc1 instead of text
    #[arg(long)]
    tokens: bool,
    /// Add to the token file what xgcc-cc1 needs to make a precompiled header
    #[arg(long, requires = "tokens")]
    precompile: bool,
    /// Print no line markers
    #[arg(short = 'P')]
    no_line_markers: bool,
    /// Keep comments
    #[arg(short = 'C')]
    keep_comments: bool,
    /// Keep comments, in macros too
    #[arg(long = "CC")]
    keep_comments_in_macros: bool,
    /// Print the name of each header as it is included
    #[arg(short = 'H')]
    trace_includes: bool,
    /// M: print only the macros defined at the end; D, N, U: print definitions, names or uses with the text
    #[arg(short = 'd', value_name = "LETTER", value_parser = ["M", "D", "N", "U"])]
    dump: Option<String>,
    /// Print #include directives with the text
    #[arg(long = "dI")]
    echo_includes: bool,
    /// What follows a -g; at level 3 the macros are passed on
    #[arg(long, value_name = "REQUEST")]
    debug: Vec<String>,
    /// Assert PREDICATE=ANSWER, or with a leading - cancel it
    #[arg(long, value_name = "ASSERTION", allow_hyphen_values = true)]
    assert: Vec<String>,
    /// Define a macro, as NAME or NAME=BODY
    #[arg(short = 'D', value_name = "MACRO")]
    define: Vec<OsString>,
    /// Remove a macro
    #[arg(short = 'U', value_name = "MACRO")]
    undefine: Vec<OsString>,
    /// Predefine only the macros that the standard requires
    #[arg(long)]
    undef: bool,
    /// Read this file first
    #[arg(long, value_name = "FILE")]
    include: Vec<PathBuf>,
    /// Read this file first and keep only its macros
    #[arg(long, value_name = "FILE")]
    imacros: Vec<PathBuf>,
    #[command(flatten)]
    dialect: DialectArguments,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    dependencies: DependencyArguments,
}

#[derive(Args)]
struct DialectArguments {
    /// The target triple
    #[arg(long)]
    target: Option<String>,
    /// The language standard, such as c11 or gnu17
    #[arg(long)]
    std: Option<String>,
    /// The input is assembly
    #[arg(long)]
    assembler: bool,
    /// Replace trigraphs in GNU dialects too
    #[arg(long)]
    trigraphs: bool,
    /// Warn about extensions
    #[arg(long)]
    pedantic: bool,
    /// Reject extensions
    #[arg(long)]
    pedantic_errors: bool,
    /// Print no warnings
    #[arg(short = 'w')]
    no_warnings: bool,
    /// A warning option
    #[arg(short = 'W', value_name = "NAME")]
    warnings: Vec<String>,
    /// The optimization level, which macros announce
    #[arg(short = 'O', value_name = "LEVEL", default_value = "0")]
    optimization: String,
    /// A language or code generation flag
    #[arg(short = 'f', value_name = "NAME", value_parser = OsStringValueParser::new().map(flag_text))]
    flags: Vec<String>,
    /// A machine flag
    #[arg(short = 'm', value_name = "NAME")]
    machine_flags: Vec<String>,
}

#[derive(Args)]
struct SearchArguments {
    /// Search this directory for headers
    #[arg(short = 'I', value_name = "DIRECTORY")]
    bracket: Vec<PathBuf>,
    /// Search this directory for quoted header names only
    #[arg(long, value_name = "DIRECTORY")]
    iquote: Vec<PathBuf>,
    /// Search this directory for system headers, before the standard ones
    #[arg(long, value_name = "DIRECTORY")]
    isystem: Vec<PathBuf>,
    /// Search this directory last
    #[arg(long, value_name = "DIRECTORY")]
    idirafter: Vec<PathBuf>,
    /// Do not search the standard directories
    #[arg(long)]
    nostdinc: bool,
    /// Look for the standard directories under this one
    #[arg(long, value_name = "DIRECTORY")]
    sysroot: Option<PathBuf>,
    /// Print the search path
    #[arg(short)]
    verbose: bool,
}

#[derive(Args)]
struct DependencyArguments {
    /// Write a rule for make that lists these headers
    #[arg(long, value_name = "HEADERS")]
    deps: Option<ListedHeaders>,
    /// Write only the rule
    #[arg(long)]
    deps_only: bool,
    /// Where to write the rule
    #[arg(long, value_name = "FILE")]
    deps_file: Option<PathBuf>,
    /// A target of the rule
    #[arg(long, value_name = "TARGET")]
    deps_target: Vec<OsString>,
    /// A target of the rule, to be escaped for make
    #[arg(long, value_name = "TARGET")]
    deps_quoted_target: Vec<OsString>,
    /// Add an empty rule for each header
    #[arg(long)]
    deps_phony: bool,
    /// Take a missing header for one that make will generate
    #[arg(long)]
    deps_missing: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ListedHeaders {
    All,
    User,
}

/// Runs the preprocessor as the process's arguments say.
pub fn main() -> ExitCode {
    ice::install(PROGRAM);
    let matches = Arguments::command().get_matches_from(Stage::Preprocessor.arguments());
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let mut diagnostics = arguments.dialect.diagnostics();
    diagnostics.options.inhibit_warnings |= arguments.dependencies.deps_only;
    match run(&arguments, macro_options(&matches), &mut diagnostics) {
        Ok(Reporter::Compiler) => return ExitCode::SUCCESS,
        Ok(Reporter::Preprocessor) => {}
        Err(message) => drop(diagnostics.emit(&SourceMap::new(), Diagnostic::fatal(Location::UNKNOWN, message))),
    }
    diagnostics.finish(Path::new(arguments.input.file_name().unwrap_or_default()));
    ExitCode::from(u8::from(diagnostics.has_errors()))
}

/// The stage that shows the preprocessor's messages, and fails if there is an error among them.
enum Reporter {
    Preprocessor,
    /// It puts them in order with its own.
    Compiler,
}

fn run(arguments: &Arguments, macros: Vec<MacroOption>, diagnostics: &mut Diagnostics) -> Result<Reporter, String> {
    let options = arguments.options(macros)?;
    let input = Input::read(&arguments.input)
        .map_err(|error| format!("{}: {}", arguments.input.display(), describe(&error)))?;
    if arguments.tokens {
        diagnostics.hold();
    }
    // The process ends next, so freeing the tables would be wasted time.
    let mut result = std::mem::ManuallyDrop::new(preprocess(input, &options, diagnostics));
    let reporter = if arguments.tokens && !result.is_incomplete {
        result.unit.messages = diagnostics.take_held();
        Reporter::Compiler
    } else {
        diagnostics.release(&result.unit.sources);
        Reporter::Preprocessor
    };
    if !diagnostics.has_errors() {
        arguments.write_rule(&result)?;
    }
    // After an error, text is still worth showing, but no file is left for a later step to trust.
    let is_shown = options.for_text && arguments.output == Path::new("-");
    if !arguments.dependencies.deps_only
        && (!diagnostics.has_errors() || is_shown || matches!(reporter, Reporter::Compiler))
    {
        arguments.write_result(&result)?;
    }
    Ok(reporter)
}

/// The `-D` and `-U` options in the order given.
fn macro_options(matches: &ArgMatches) -> Vec<MacroOption> {
    let indexed = |name, make: fn(OsString) -> MacroOption| {
        let values = matches.get_many::<OsString>(name).into_iter().flatten().cloned().map(make);
        matches.indices_of(name).into_iter().flatten().zip(values)
    };
    let mut all: Vec<_> =
        indexed("define", MacroOption::Define).chain(indexed("undefine", MacroOption::Undefine)).collect();
    all.sort_by_key(|&(index, _)| index);
    all.into_iter().map(|(_, option)| option).collect()
}

impl Arguments {
    fn options(&self, macros: Vec<MacroOption>) -> Result<Options, String> {
        let list_definitions = self.dump.as_deref() == Some("M") && !self.tokens;
        let describes_macros = xgcc_support::debug_level(&self.debug) == 3;
        let for_text = !self.tokens && !list_definitions && !self.dependencies.deps_only;
        Ok(Options {
            search: self.search.options(),
            macros,
            macro_files: self.imacros.clone(),
            forced_includes: self.include.clone(),
            only_standard_macros: self.undef,
            keep_comments: for_text && (self.keep_comments || self.keep_comments_in_macros),
            keep_comments_in_macros: for_text && self.keep_comments_in_macros,
            trace_includes: self.trace_includes,
            allow_missing_headers: self.dependencies.deps_missing,
            for_text,
            echo: match self.dump.as_deref().filter(|_| for_text) {
                Some("D") => Echo::Definitions,
                Some("N") => Echo::Names,
                Some("U") => Echo::Uses,
                _ if for_text && describes_macros && !self.dialect.assembler => Echo::Definitions,
                _ => Echo::Nothing,
            },
            echo_includes: self.echo_includes,
            keeps_macro_events: describes_macros && !for_text,
            assertions: self.assert.clone(),
            list_definitions,
            for_token_file: self.tokens,
            precompile: self.precompile,
            ..self.dialect.options()?
        })
    }

    fn write_result(&self, result: &Preprocessed) -> Result<(), String> {
        if self.tokens {
            write(&self.output, &result.unit.to_token_file())
        } else if self.dump.as_deref() == Some("M") {
            write(&self.output, &result.definitions)
        } else {
            let style = TextStyle { line_markers: !self.no_line_markers, assembler: self.dialect.assembler };
            write(&self.output, &result.to_text(style))
        }
    }

    fn write_rule(&self, result: &Preprocessed) -> Result<(), String> {
        let arguments = &self.dependencies;
        let Some(listed) = arguments.deps else { return Ok(()) };
        let plain = arguments.deps_target.iter().map(|target| target.as_bytes().to_vec());
        let escaped = arguments.deps_quoted_target.iter().map(|target| dependencies::escape(target.as_bytes()));
        let mut targets: Vec<Vec<u8>> = plain.chain(escaped).collect();
        let source = Path::new(self.input.file_name().unwrap_or_default());
        if targets.is_empty() {
            let object = if source == Path::new("-") { source.to_owned() } else { source.with_extension("o") };
            targets.push(dependencies::escape(object.as_os_str().as_bytes()));
        }
        let style = RuleStyle {
            targets,
            includes_system_headers: listed == ListedHeaders::All,
            adds_phony_targets: arguments.deps_phony,
        };
        let default_path = if arguments.deps_only { self.output.clone() } else { source.with_extension("d") };
        write(arguments.deps_file.as_ref().unwrap_or(&default_path), &dependencies::rule(&result.dependencies, &style))
    }
}

impl DialectArguments {
    fn diagnostics(&self) -> Diagnostics {
        let mut diagnostics = Diagnostics::new(PROGRAM);
        self.flags.iter().for_each(|flag| diagnostics.apply_flag(flag));
        let options = &mut diagnostics.options;
        (options.inhibit_warnings, options.pedantic_errors) = (self.no_warnings, self.pedantic_errors);
        if self.is_pedantic() {
            options.apply("pedantic");
        }
        self.warnings.iter().for_each(|warning| options.apply(warning));
        diagnostics
    }

    fn is_pedantic(&self) -> bool {
        self.pedantic
            || self.pedantic_errors
            || self.warnings.iter().any(|name| name == "pedantic" || name == "error=pedantic")
    }

    fn options(&self) -> Result<Options, String> {
        let mut language = LanguageOptions { pedantic: self.is_pedantic(), ..LanguageOptions::default() };
        if let Some(name) = self.std.as_ref().filter(|name| !language.set_standard(name)) {
            return Err(format!("unknown language standard '{name}'"));
        }
        let mut target = match &self.target {
            Some(triple) => TargetFacts::from_triple(triple).ok_or_else(|| format!("unknown target '{triple}'"))?,
            None => TargetFacts::host(),
        };
        language.float.apply_flag("fast-math", self.optimization == "fast");
        // The driver has checked the flags; those that are not taken here concern other stages.
        for flag in &self.flags {
            if !language.apply_flag(flag) && flag.contains("-charset=") {
                return Err(format!("the character set of '-f{flag}' is not supported"));
            }
        }
        for flag in &self.machine_flags {
            target.apply_machine_flag(flag);
        }
        target.adjust_for(&language);
        let options = Options {
            optimization: self.optimization.clone(),
            flags: self.flags.clone(),
            machine_flags: self.machine_flags.clone(),
            track_expansions: !self.flags.iter().any(|flag| flag == "track-macro-expansion=0"),
            trigraphs: self.trigraphs,
            assembler: self.assembler,
            ..Options::new(language, target)
        };
        Ok(Options { already_preprocessed: options.flag("preprocessed") == Some(true), ..options })
    }
}

impl SearchArguments {
    fn options(&self) -> SearchOptions {
        SearchOptions {
            quote: self.iquote.clone(),
            bracket: self.bracket.clone(),
            system: self.isystem.clone(),
            after: self.idirafter.clone(),
            omit_standard: self.nostdinc,
            sysroot: self.sysroot.clone(),
            verbose: self.verbose,
        }
    }
}

fn write(path: &Path, bytes: &[u8]) -> Result<(), String> {
    let written = if path == Path::new("-") {
        let mut stdout = std::io::stdout().lock();
        stdout.write_all(bytes).and_then(|()| stdout.flush())
    } else {
        xgcc_support::output_file::create(path).and_then(|mut file| file.write_all(bytes))
    };
    written.map_err(|error| format!("cannot write {}: {}", path.display(), describe(&error)))
}
