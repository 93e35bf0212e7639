//! The arguments of `xgcc-cc1`, and the settings that follow from them.
//!
//! The driver has checked the `-f`, `-m` and `-W` names, so those that mean nothing here are ignored.

use std::path::PathBuf;

use clap::Parser;
use clap::builder::{OsStringValueParser, TypedValueParser};
use xgcc_support::collector::CollectorOptions;
use xgcc_support::decode::flag_text;
use xgcc_support::{Architecture, Diagnostics, FloatLiberties, LanguageOptions, TargetFacts};

use crate::PROGRAM;

/// The C compiler of xgcc: from tokens or preprocessed text to assembly.
#[derive(Parser)]
#[command(name = PROGRAM, version, args_override_self = true)]
struct Arguments {
    /// A token file or preprocessed text; - is standard input
    #[arg(default_value = "-")]
    input: PathBuf,
    /// Where to write; - is standard output
    #[arg(short, default_value = "-")]
    output: PathBuf,
    /// What the names of dump files start with
    #[arg(long, value_name = "NAME")]
    dumpbase: Option<PathBuf>,
    /// The target triple
    #[arg(long)]
    target: Option<String>,
    /// The language standard, such as c11 or gnu17
    #[arg(long)]
    std: Option<String>,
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
    /// The level of optimisation
    #[arg(short = 'O', value_name = "LEVEL", default_value = "0", value_parser = ["0", "1", "2", "3", "s", "z", "g", "fast"])]
    optimization: String,
    /// A language, code generation or dump flag
    #[arg(short = 'f', value_name = "NAME", value_parser = OsStringValueParser::new().map(flag_text))]
    flags: Vec<String>,
    /// A machine flag
    #[arg(short = 'm', value_name = "NAME")]
    machine_flags: Vec<String>,
    /// What follows a -g
    #[arg(long, value_name = "REQUEST")]
    debug: Vec<String>,
    /// A tuning parameter
    #[arg(long = "param", value_name = "NAME=VALUE")]
    parameters: Vec<String>,
    /// p: name each instruction's pattern
    #[arg(short = 'd', value_name = "LETTER", value_parser = ["p"])]
    annotate: Option<String>,
}

/// Everything that the command line decides.
pub struct Settings {
    pub input: PathBuf,
    pub output: PathBuf,
    pub dump_base: PathBuf,
    pub language: LanguageOptions,
    pub facts: TargetFacts,
    pub optimizer: xgcc_optimize::Options,
    pub back_end: xgcc_rtl::Options,
    /// Under `-g`.
    pub debug: Option<xgcc_dwarf::Options>,
    pub syntax_only: bool,
    pub checking: bool,
    pub time_report: bool,
    pub memory_report: bool,
    /// `--param ggc-min-expand=PERCENT`.
    pub ggc_min_expand: Option<usize>,
    /// `--param ggc-min-heapsize=KIB`.
    pub ggc_min_heapsize: Option<usize>,
    /// `-fparallel-jobs=N`.
    pub jobs: Option<usize>,
    /// `-fopt-bisect-limit=N`.
    pub bisect_limit: Option<usize>,
    /// All `-f` flags, without the `-f`.
    pub flags: Vec<String>,
}

pub fn parse() -> (Result<Settings, String>, Diagnostics) {
    let arguments = Arguments::parse_from(xgcc_support::Stage::Compiler.arguments());
    let diagnostics = arguments.diagnostics();
    (arguments.settings(), diagnostics)
}

impl Arguments {
    /// Whether the last of `-fNAME` and `-fno-NAME` is the former.
    fn switch(&self, name: &str) -> Option<bool> {
        let last = self.flags.iter().rfind(|flag| flag.strip_prefix("no-").unwrap_or(flag) == name)?;
        Some(last == name)
    }

    fn is_on(&self, name: &str) -> bool {
        self.switch(name) == Some(true)
    }

    fn is_off(&self, name: &str) -> bool {
        self.switch(name) == Some(false)
    }

    /// The number in the last `-fNAME=N`.
    fn number(&self, name: &str) -> Result<Option<usize>, String> {
        let text = self.flags.iter().rev().find_map(|flag| flag.strip_prefix(name));
        text.map(|text| text.parse().map_err(|_| format!("'-f{name}' takes a number, not '{text}'"))).transpose()
    }

    /// The number in the last `--param NAME=N`.
    fn parameter(&self, name: &str) -> Result<Option<usize>, String> {
        let text = self.parameters.iter().rev().find_map(|parameter| parameter.strip_prefix(name));
        let parse = |text: &str| text.parse().map_err(|_| format!("'--param {name}' takes a number, not '{text}'"));
        text.map(parse).transpose()
    }

    fn is_pedantic(&self) -> bool {
        self.pedantic || self.pedantic_errors || self.warnings.iter().any(|name| name == "error=pedantic")
    }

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

    fn settings(self) -> Result<Settings, String> {
        let language = self.language()?;
        let facts = self.facts(&language)?;
        let optimizer = self.optimizer(&language, &facts);
        let bisect_limit = self.number("opt-bisect-limit=")?;
        Ok(Settings {
            back_end: self.back_end(&optimizer),
            debug: xgcc_dwarf::Options::new(&self.debug, &self.flags, self.recorded_switches()),
            syntax_only: self.is_on("syntax-only"),
            checking: self.is_on("checking"),
            time_report: self.is_on("time-report"),
            memory_report: self.is_on("mem-report"),
            ggc_min_expand: self.parameter("ggc-min-expand=")?,
            ggc_min_heapsize: self.parameter("ggc-min-heapsize=")?,
            // Steps are numbered in the order in which one thread takes them.
            jobs: bisect_limit.map(|_| 1).or(self.number("parallel-jobs=")?),
            bisect_limit,
            dump_base: self.dumpbase.unwrap_or_else(|| self.input.file_name().unwrap_or_default().into()),
            input: self.input,
            output: self.output,
            flags: self.flags,
            language,
            facts,
            optimizer,
        })
    }

    /// The options that shape the code. Those with paths, or about messages and threads, would spoil a reproducible build.
    fn recorded_switches(&self) -> String {
        const UNRECORDED: [&str; 9] = [
            "prefix-map",
            "diagnostics",
            "dump",
            "report",
            "checking",
            "parallel",
            "message",
            "max-errors",
            "opt-info",
        ];
        let flags = self.flags.iter().filter(|flag| !UNRECORDED.iter().any(|word| flag.contains(word)));
        let groups = [
            ("m", &self.machine_flags[..]),
            ("g", &self.debug),
            ("O", std::slice::from_ref(&self.optimization)),
            ("std=", self.std.as_slice()),
        ];
        let switches =
            groups.into_iter().flat_map(|(prefix, names)| names.iter().map(move |name| format!(" -{prefix}{name}")));
        switches.chain(flags.map(|flag| format!(" -f{flag}"))).collect()
    }

    fn level(&self) -> u8 {
        match self.optimization.as_str() {
            "0" => 0,
            "1" | "g" => 1,
            "3" | "fast" => 3,
            _ => 2,
        }
    }

    fn language(&self) -> Result<LanguageOptions, String> {
        let (optimize, strict_aliasing) = (self.level() > 0, self.level() > 1);
        let mut language =
            LanguageOptions { pedantic: self.is_pedantic(), optimize, strict_aliasing, ..Default::default() };
        if let Some(name) = self.std.as_ref().filter(|name| !language.set_standard(name)) {
            return Err(format!("unrecognized standard '{name}'"));
        }
        language.float.apply_flag("fast-math", self.optimization == "fast");
        for flag in &self.flags {
            language.apply_flag(flag);
        }
        language.collector = CollectorOptions::from_flags(&self.flags)?;
        Ok(language)
    }

    fn facts(&self, language: &LanguageOptions) -> Result<TargetFacts, String> {
        let triple = self.target.as_deref().unwrap_or(TargetFacts::host().triple);
        let facts = TargetFacts::from_triple(triple);
        let mut facts = facts.ok_or_else(|| format!("there is no back end for the target '{triple}'"))?;
        for flag in &self.machine_flags {
            facts.apply_machine_flag(flag);
        }
        facts.adjust_for(language);
        Ok(facts)
    }

    fn optimizer(&self, language: &LanguageOptions, facts: &TargetFacts) -> xgcc_optimize::Options {
        xgcc_optimize::Options {
            level: self.level(),
            for_size: matches!(self.optimization.as_str(), "s" | "z"),
            for_debugging: self.optimization == "g",
            inline: !self.is_off("inline"),
            inlines_any: !self.is_off("inline-functions"),
            inlines_small: !self.is_off("inline-small-functions"),
            inlines_called_once: !self.is_off("inline-functions-called-once"),
            semantic_interposition: !self.is_off("semantic-interposition"),
            float: FloatLiberties { contracts: self.contracts(language), ..language.float },
            may_call_library: language.builtins
                && language.disabled_builtins.iter().all(|name| !name.starts_with("mem")),
            shared_library: self.is_on("PIC") || self.is_on("pic"),
            rounding_math: language.rounding_math,
            signaling_nans: language.signaling_nans,
            keeps_names: self.flags.iter().any(|flag| flag.starts_with("dump-tree-") || flag.starts_with("dump-html")),
            reports_vectorized: self.asks_for_reports(&["", "-optimized", "-all"]),
            reports_not_vectorized: self.asks_for_reports(&["-missed", "-all"]),
            byte_order: facts.byte_order,
            checking: self.is_on("checking"),
        }
    }

    fn asks_for_reports(&self, kinds: &[&str]) -> bool {
        let mut requests = self.flags.iter().filter_map(|flag| flag.strip_prefix("opt-info"));
        requests.any(|rest| kinds.contains(&rest.strip_prefix("-vec").unwrap_or(rest)))
    }

    /// The strict dialects do not fuse operations unless they are asked to.
    fn contracts(&self, language: &LanguageOptions) -> bool {
        let choice = self.flags.iter().rev().find_map(|flag| flag.strip_prefix("fp-contract="));
        choice.map_or(language.gnu || language.float.associative, |choice| choice == "fast")
    }

    fn back_end(&self, optimizer: &xgcc_optimize::Options) -> xgcc_rtl::Options {
        let mut options = xgcc_rtl::Options::new(optimizer.level > 0, optimizer.for_size);
        for flag in &self.flags {
            options.apply_flag(flag);
        }
        for flag in &self.machine_flags {
            options.apply_machine_flag(flag);
        }
        (options.annotate_patterns, options.checking) = (self.annotate.is_some(), self.is_on("checking"));
        options
    }
}

impl Settings {
    pub fn target(&self) -> &'static dyn xgcc_rtl::Target {
        match self.facts.architecture {
            Architecture::X86_64 => &xgcc_x86_64::X86_64,
            Architecture::AArch64 => &xgcc_aarch64::AArch64,
            Architecture::RiscV64 => &xgcc_riscv64::RiscV64,
        }
    }
}
