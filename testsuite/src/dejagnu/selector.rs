//! Target selectors: triples, effective-target keywords, and `!`, `&&` and `||` over them.
//!
//! The keywords describe the platform and not the compiler under test. So a feature that xgcc lacks shows up as a
//! failure, and is never hidden as unsupported.

use super::tcl;
use crate::platform::Platform;

/// The keywords that hold on all three platforms, and those that hold on one. All others are false.
const COMMON_KEYWORDS: &str = "\
    4byte_wchar_t alloca bswap c c99_runtime double64 double64plus elf exceptions fenv fenv_exceptions \
    fenv_exceptions_double fenv_exceptions_long_double fileio float128 float128_runtime float32 float32_runtime \
    float32x float32x_runtime float64 float64_runtime float64x float64x_runtime fpic gas gld global_constructor \
    hard_float indirect_calls indirect_jumps inf init_priority int128 int32 int32plus inttypes_types issignaling \
    label_values large_double large_initializer large_long_double libc_has_complex_functions longlong64 lp64 lra \
    mempcpy mmap named_sections native non_bionic non_strict_prototype nonlocal_goto pcc_bitfield_type_matters pie \
    pie_enabled pthread pthread_h ptr32plus ptr_eq_long return_address scheduling shared signal size20plus \
    size24plus size32plus sqrt_insn static stdint_types stdint_types_mbig_endian stpcpy sync_int_long sync_long_long \
    sync_long_long_runtime sysconf tgmath_h tls tls_native tls_runtime trampolines trapping ucn ucn_nocache \
    untyped_assembly unwrapped wchar wchar_t_char32_t_compatible weak_undefined";
const X86_64_KEYWORDS: &str = "\
    __float128 base_quadfloat_support dfp dfprt divmod float16 float16_runtime non_strict_align sse sse2 \
    sse2_runtime sse_runtime store_merge vect_int sync_char_short";
const AARCH64_KEYWORDS: &str = "\
    aarch64_little_endian float16 float16_runtime non_strict_align store_merge sync_char_short vect_int fma_runtime";
const RISCV64_KEYWORDS: &str = "rv64 fma_runtime";

/// Evaluates a selector, given without its outer braces.
pub fn holds(selector: &str) -> bool {
    match &tcl::words(selector)[..] {
        [word] if word == selector => is_true(word),
        words => any_holds(words),
    }
}

/// Evaluates a selector that is already split into words.
pub fn any_holds(words: &[String]) -> bool {
    let split_at = |operator: &str| words.iter().position(|word| word == operator);
    if let Some(or) = split_at("||") {
        any_holds(&words[..or]) || any_holds(&words[or + 1..])
    } else if let Some(and) = split_at("&&") {
        any_holds(&words[..and]) && any_holds(&words[and + 1..])
    } else if split_at("!") == Some(0) {
        !any_holds(&words[1..])
    } else {
        words.iter().any(|word| holds(word))
    }
}

fn is_true(word: &str) -> bool {
    let (triple, keywords) = match Platform::current() {
        Platform::X86_64 => ("x86_64-pc-linux-gnu", X86_64_KEYWORDS),
        Platform::AArch64 => ("aarch64-unknown-linux-gnu", AARCH64_KEYWORDS),
        Platform::RiscV64 => ("riscv64-unknown-linux-gnu", RISCV64_KEYWORDS),
    };
    match word.strip_prefix('!') {
        Some(negated) => !is_true(negated),
        None if word.contains(['-', '*']) => tcl::glob_matches(word, triple),
        None if let Some(flag) = processor_flag(word) => {
            Platform::current() == Platform::X86_64 && host_has(flag) || keywords.contains(word)
        }
        None => COMMON_KEYWORDS.split(' ').chain(keywords.split(' ')).any(|keyword| keyword == word),
    }
}

/// For a keyword about the x86 processor that runs the tests, the kernel's name for the feature.
fn processor_flag(keyword: &str) -> Option<&str> {
    match keyword.strip_suffix("_runtime")? {
        "sse4" => Some("sse4_2"),
        "sha" => Some("sha_ni"),
        flag @ ("avx" | "avx2" | "fma") => Some(flag),
        _ => None,
    }
}

fn host_has(flag: &str) -> bool {
    std::fs::read_to_string("/proc/cpuinfo").is_ok_and(|report| report.split_whitespace().any(|word| word == flag))
}

/// What `{ target A xfail B }` says about a directive. Either half may be absent.
#[derive(Clone, Copy)]
pub struct Applicability {
    pub applies: bool,
    pub expected_to_fail: bool,
}

impl Applicability {
    pub fn of(clause: Option<&String>) -> Self {
        let words = clause.map(|clause| tcl::words(clause)).unwrap_or_default();
        let (target, xfail) = words.split_at(words.iter().position(|word| word == "xfail").unwrap_or(words.len()));
        Self {
            applies: target.split_first().is_none_or(|(_, selector)| any_holds(selector)),
            expected_to_fail: xfail.split_first().is_some_and(|(_, selector)| any_holds(selector)),
        }
    }
}

#[test]
fn selectors_combine() {
    Platform::X86_64.choose();
    for selector in ["*-*-*", "arm*-*-* x86_64-*-*", " ! ia32 ", "{ i?86-*-* x86_64-*-* } && { ! { ilp32 || x32 } }"] {
        assert!(holds(selector), "{selector}");
    }
    for selector in ["avr-*-*", "lp64 && ia32", "! lp64", ""] {
        assert!(!holds(selector), "{selector}");
    }
}
