//! The macros that are defined before the source is read, as the text of two made-up files.
//!
//! The names and values are those of GCC 12.2, computed from the target's facts and the options.

pub(crate) mod clock;
mod floats;
mod integers;
mod machine;

use std::fmt::{Display, Write};
use std::os::unix::ffi::OsStrExt;

use xgcc_support::Standard;

use crate::{MacroOption, Options};

/// The macros that no option changes.
const CONSTANT: &str = include_str!("constant.h");

/// A growing list of `#define` lines.
struct Definitions(String);

impl Definitions {
    fn define(&mut self, name: impl Display, body: impl Display) {
        writeln!(self.0, "#define {name} {body}").expect("writing to memory succeeds");
    }

    /// Defines each of `names` as 1 if `condition` holds.
    fn announce(&mut self, condition: bool, names: &[&str]) {
        names.iter().filter(|_| condition).for_each(|name| self.define(name, 1));
    }
}

/// The text of `<built-in>`.
pub(crate) fn built_in(options: &Options) -> Vec<u8> {
    let mut definitions = Definitions(String::with_capacity(16 * 1024));
    standard(&mut definitions, options);
    if !options.only_standard_macros {
        definitions.0 += CONSTANT;
        dialect(&mut definitions, options);
        code_generation(&mut definitions, options);
        arithmetic(&mut definitions, options);
        integers::define(&mut definitions, &options.target);
        floats::define(&mut definitions, &options.target);
        machine::define(&mut definitions, options);
    }
    definitions.0.into_bytes()
}

/// The text of `<command-line>`: the `-D` and `-U` options as directives.
pub(crate) fn command_line(options: &Options) -> Vec<u8> {
    let mut text = Vec::new();
    for option in &options.macros {
        let (MacroOption::Define(argument) | MacroOption::Undefine(argument)) = option;
        let line = argument.as_bytes().split(|&byte| byte == b'\n').next().unwrap_or_default();
        text.extend(match (option, line.iter().position(|&byte| byte == b'=')) {
            (MacroOption::Undefine(_), _) => [b"#undef ", line].concat(),
            (_, Some(equals)) => [b"#define ", &line[..equals], b" ", &line[equals + 1..]].concat(),
            (_, None) => [b"#define ", line, b" 1"].concat(),
        });
        // The comment keeps a final backslash from joining the next option to this one.
        text.extend_from_slice(if line.ends_with(b"\\") { b"/**/\n" } else { b"\n" });
    }
    for assertion in &options.assertions {
        let (directive, operand) =
            assertion.strip_prefix('-').map_or(("assert", &**assertion), |rest| ("unassert", rest));
        let operand =
            operand.split_once('=').map_or(operand.to_owned(), |(predicate, answer)| format!("{predicate}({answer})"));
        text.extend(format!("#{directive} {operand}\n").bytes());
    }
    text
}

/// C23 6.10.10.
fn standard(definitions: &mut Definitions, options: &Options) {
    let language = &options.language;
    definitions.define("__STDC__", 1);
    definitions.define("__STDC_HOSTED__", u8::from(language.hosted));
    if options.assembler {
        return definitions.define("__ASSEMBLER__", 1);
    }
    let version = match language.standard {
        Standard::C89 => return,
        Standard::C94 => "199409L",
        Standard::C99 => "199901L",
        Standard::C11 => "201112L",
        Standard::C17 => "201710L",
        Standard::C23 => "202311L",
    };
    definitions.define("__STDC_VERSION__", version);
    definitions.announce(language.gnu || language.standard >= Standard::C11, &["__STDC_UTF_16__", "__STDC_UTF_32__"]);
}

fn dialect(definitions: &mut Definitions, options: &Options) {
    let language = &options.language;
    definitions.announce(language.gnu, &["linux", "unix"]);
    definitions.announce(!language.gnu, &["__STRICT_ANSI__"]);
    definitions.define(if language.uses_gnu89_inline() { "__GNUC_GNU_INLINE__" } else { "__GNUC_STDC_INLINE__" }, 1);
    definitions.announce(language.signaling_nans, &["__SUPPORT_SNAN__"]);
    definitions.announce(language.exceptions, &["__EXCEPTIONS"]);
}

fn code_generation(definitions: &mut Definitions, options: &Options) {
    let is_optimizing = options.optimization != "0";
    definitions.announce(is_optimizing, &["__OPTIMIZE__"]);
    definitions.announce(matches!(options.optimization.as_str(), "s" | "z"), &["__OPTIMIZE_SIZE__"]);
    definitions.announce(!is_optimizing || options.flag("inline") == Some(false), &["__NO_INLINE__"]);
    let (level, is_executable) = position_independence(options);
    for (name, applies) in
        [("__pic__", level > 0), ("__PIC__", level > 0), ("__pie__", is_executable), ("__PIE__", is_executable)]
    {
        if applies {
            definitions.define(name, level);
        }
    }
    let protector = options.flags.iter().rev().find_map(|flag| match flag.as_str() {
        "stack-protector" => Some(Some(("__SSP__", 1))),
        "stack-protector-all" => Some(Some(("__SSP_ALL__", 2))),
        "stack-protector-strong" => Some(Some(("__SSP_STRONG__", 3))),
        "stack-protector-explicit" => Some(Some(("__SSP_EXPLICIT__", 4))),
        "no-stack-protector" => Some(None),
        _ => None,
    });
    if let Some((name, value)) = protector.flatten() {
        definitions.define(name, value);
    }
    control_flow_protection(definitions, options);
}

fn control_flow_protection(definitions: &mut Definitions, options: &Options) {
    let protection = options.flags.iter().rev().find_map(|flag| match flag.as_str() {
        "cf-protection" | "cf-protection=full" => Some(3),
        "cf-protection=return" => Some(2),
        "cf-protection=branch" => Some(1),
        "cf-protection=none" | "no-cf-protection" => Some(0),
        _ => None,
    });
    protection.filter(|&bits| bits != 0).into_iter().for_each(|bits| definitions.define("__CET__", bits));
    let list = options.machine_flags.iter().rev().find_map(|flag| flag.strip_prefix("branch-protection="));
    let has = |item| list.is_some_and(|list| list.split('+').any(|other| other == item));
    definitions.announce(has("standard") || has("bti"), &["__ARM_FEATURE_BTI_DEFAULT"]);
    if has("standard") || has("pac-ret") {
        definitions.define("__ARM_FEATURE_PAC_DEFAULT", if has("leaf") { 5 } else { 1 });
    }
}

/// The value of `__PIC__`, and whether the code is for an executable.
fn position_independence(options: &Options) -> (u8, bool) {
    let chosen = options.flags.iter().rev().find_map(|flag| match flag.as_str() {
        "pic" => Some((1, false)),
        "PIC" => Some((2, false)),
        "pie" => Some((1, true)),
        "PIE" => Some((2, true)),
        "no-pic" | "no-PIC" | "no-pie" | "no-PIE" => Some((0, false)),
        _ => None,
    });
    chosen.unwrap_or((2, true))
}

/// What the floating-point flags promise and give up.
fn arithmetic(definitions: &mut Definitions, options: &Options) {
    let float = options.language.float;
    definitions.announce(float.may_reassociate() && float.finite && float.no_errno, &["__FAST_MATH__"]);
    definitions.announce(float.no_errno, &["__NO_MATH_ERRNO__"]);
    definitions.announce(float.unsigned_zeros, &["__NO_SIGNED_ZEROS__"]);
    definitions.announce(float.no_traps, &["__NO_TRAPPING_MATH__"]);
    definitions.announce(float.reciprocal, &["__RECIPROCAL_MATH__"]);
    definitions.announce(float.associative, &["__ASSOCIATIVE_MATH__"]);
    definitions.announce(options.flag("rounding-math") == Some(true), &["__ROUNDING_MATH__"]);
    definitions.announce(options.flag("signaling-nans") == Some(true), &["__SUPPORT_SNAN__"]);
    definitions.define("__FINITE_MATH_ONLY__", u8::from(float.finite));
    let conformance = if float.associative || float.finite || float.reciprocal || float.unsigned_zeros { 0 } else { 2 };
    definitions.define("__GCC_IEC_559", conformance);
    definitions.define("__GCC_IEC_559_COMPLEX", conformance);
}
