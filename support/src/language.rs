//! The options that decide what a program means: the dialect and the `-f` flags of the language.

use xgcc_gty::Gty;

use crate::collector::CollectorOptions;
use crate::{Charset, FloatLiberties};

/// An edition of ISO C. Later editions compare greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standard {
    C89,
    /// C89 with its first amendment, which brought digraphs.
    C94,
    C99,
    C11,
    C17,
    C23,
}

/// How far beyond its shared object a symbol can be seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Gty)]
pub enum Visibility {
    #[default]
    Default,
    Protected,
    Hidden,
    Internal,
}

impl Visibility {
    /// Reads the word used by the attribute, the pragma and `-fvisibility=`.
    pub fn from_name(name: &[u8]) -> Option<Visibility> {
        match name {
            b"default" => Some(Visibility::Default),
            b"protected" => Some(Visibility::Protected),
            b"hidden" => Some(Visibility::Hidden),
            b"internal" => Some(Visibility::Internal),
            _ => None,
        }
    }
}

/// What the preprocessor and the front end need to know of the command line.
#[derive(Clone, Debug)]
pub struct LanguageOptions {
    pub standard: Standard,
    /// A `gnu` dialect rather than a strict one.
    pub gnu: bool,
    /// `-pedantic` or `-pedantic-errors`.
    pub pedantic: bool,
    /// Any `-O` level above zero.
    pub optimize: bool,
    /// Cleared by `-ffreestanding`.
    pub hosted: bool,
    /// Whether library functions are known by their plain names; cleared by `-fno-builtin`.
    pub builtins: bool,
    /// The functions named by `-fno-builtin-NAME`.
    pub disabled_builtins: Vec<String>,
    /// `-funsigned-char` or `-fsigned-char`; the target decides when neither is given.
    pub signed_char: Option<bool>,
    pub unsigned_bitfields: bool,
    pub short_enums: bool,
    pub short_wchar: bool,
    /// `-fcommon`: tentative definitions become common symbols.
    pub common: bool,
    /// `-fgnu89-inline` or its negation; see [`LanguageOptions::uses_gnu89_inline`].
    pub gnu89_inline: Option<bool>,
    pub ms_extensions: bool,
    /// Cleared by `-fno-asm`, after which `asm` and `typeof` are identifiers.
    pub asm_keyword: bool,
    pub dollars_in_identifiers: bool,
    pub lax_vector_conversions: bool,
    /// `-fwrapv`: signed arithmetic wraps.
    pub wrapv: bool,
    /// `-ftrapv`: signed overflow traps.
    pub trapv: bool,
    pub strict_aliasing: bool,
    /// `-frounding-math`: inexact arithmetic is left for run time.
    pub rounding_math: bool,
    pub float: FloatLiberties,
    /// `-fexceptions`: cleanups also run during unwinding.
    pub exceptions: bool,
    /// `-fnon-call-exceptions`: a fault is an effect, from which unwinding may start.
    pub non_call_exceptions: bool,
    /// An operation that changes no number may still have to raise an exception.
    pub signaling_nans: bool,
    /// Emit the static functions of these kinds even if nothing uses them.
    pub keep_inline_functions: bool,
    pub keep_static_functions: bool,
    /// `-fpack-struct=N`: the greatest alignment of a member.
    pub pack_struct: Option<u32>,
    /// `-fvisibility=`: the visibility of definitions that state none.
    pub visibility: Visibility,
    /// `-finstrument-functions`: each function reports its entry and its exit.
    pub instrument_functions: bool,
    /// `-ftrivial-auto-var-init=`: the byte that fills automatic variables without an initializer.
    pub automatic_fill: Option<u8>,
    /// `-fsingle-precision-constant`: a floating constant without a suffix is a `float`.
    pub single_precision_constants: bool,
    /// `-finput-charset=`: what source files without a byte-order mark are written in.
    pub input_charset: Charset,
    /// `-fexec-charset=`: what narrow strings and characters become.
    pub execution_charset: Charset,
    pub collector: CollectorOptions,
}

impl Default for LanguageOptions {
    fn default() -> Self {
        LanguageOptions {
            standard: Standard::C17,
            gnu: true,
            pedantic: false,
            optimize: false,
            hosted: true,
            builtins: true,
            disabled_builtins: Vec::new(),
            signed_char: None,
            unsigned_bitfields: false,
            short_enums: false,
            short_wchar: false,
            common: false,
            gnu89_inline: None,
            ms_extensions: false,
            asm_keyword: true,
            dollars_in_identifiers: true,
            lax_vector_conversions: false,
            wrapv: false,
            trapv: false,
            strict_aliasing: true,
            rounding_math: false,
            float: FloatLiberties::default(),
            exceptions: false,
            non_call_exceptions: false,
            signaling_nans: false,
            keep_inline_functions: false,
            keep_static_functions: false,
            pack_struct: None,
            visibility: Visibility::Default,
            instrument_functions: false,
            automatic_fill: None,
            single_precision_constants: false,
            input_charset: Charset::Utf8,
            execution_charset: Charset::Utf8,
            collector: CollectorOptions::default(),
        }
    }
}

impl LanguageOptions {
    /// Applies `-std=NAME`. Returns whether the name is known.
    pub fn set_standard(&mut self, name: &str) -> bool {
        let edition = name.strip_prefix("gnu").or(name.strip_prefix("iso9899:")).or(name.strip_prefix('c'));
        self.standard = match edition {
            Some("89" | "90" | "1990") => Standard::C89,
            Some("199409") => Standard::C94,
            Some("99" | "9x" | "1999" | "199x") => Standard::C99,
            Some("11" | "1x" | "2011") => Standard::C11,
            Some("17" | "18" | "2017" | "2018") => Standard::C17,
            Some("23" | "2x" | "2024") => Standard::C23,
            _ => return false,
        };
        self.gnu = name.starts_with("gnu");
        true
    }

    /// Applies `-fFLAG`, given without the `-f`. Returns whether it is a flag of the language.
    pub fn apply_flag(&mut self, flag: &str) -> bool {
        if let Some((name, value)) = flag.split_once('=') {
            return self.apply_valued_flag(name, value).is_some();
        }
        if let Some(function) = flag.strip_prefix("no-builtin-") {
            self.disabled_builtins.push(function.to_owned());
            return true;
        }
        let (name, on) = flag.strip_prefix("no-").map_or((flag, true), |name| (name, false));
        match name {
            "hosted" => (self.hosted, self.builtins) = (on, on),
            "freestanding" => (self.hosted, self.builtins) = (!on, !on),
            "builtin" => self.builtins = on,
            "unsigned-char" => self.signed_char = Some(!on),
            "signed-char" => self.signed_char = Some(on),
            "unsigned-bitfields" => self.unsigned_bitfields = on,
            "signed-bitfields" => self.unsigned_bitfields = !on,
            "short-enums" => self.short_enums = on,
            "short-wchar" => self.short_wchar = on,
            "common" => self.common = on,
            "gnu89-inline" => self.gnu89_inline = Some(on),
            "ms-extensions" => self.ms_extensions = on,
            "asm" => self.asm_keyword = on,
            "dollars-in-identifiers" => self.dollars_in_identifiers = on,
            "lax-vector-conversions" => self.lax_vector_conversions = on,
            "wrapv" => (self.wrapv, self.trapv) = (on, self.trapv && !on),
            "trapv" => (self.trapv, self.wrapv) = (on, self.wrapv && !on),
            "strict-overflow" => self.wrapv = !on,
            "strict-aliasing" => self.strict_aliasing = on,
            "rounding-math" => self.rounding_math = on,
            "exceptions" => self.exceptions = on,
            "non-call-exceptions" => (self.non_call_exceptions, self.exceptions) = (on, on || self.exceptions),
            "signaling-nans" => self.signaling_nans = on,
            "keep-inline-functions" => self.keep_inline_functions = on,
            "keep-static-functions" => self.keep_static_functions = on,
            "instrument-functions" => self.instrument_functions = on,
            "single-precision-constant" => self.single_precision_constants = on,
            "pack-struct" => self.pack_struct = on.then_some(1),
            _ => return self.float.apply_flag(name, on),
        }
        true
    }

    fn apply_valued_flag(&mut self, name: &str, value: &str) -> Option<()> {
        match name {
            "visibility" => self.visibility = Visibility::from_name(value.as_bytes())?,
            "trivial-auto-var-init" => {
                self.automatic_fill = match value {
                    "zero" => Some(0),
                    "pattern" => Some(0xfe),
                    _ => None,
                }
            }
            "input-charset" => self.input_charset = Charset::named(value)?,
            "exec-charset" => {
                self.execution_charset = Charset::named(value).filter(|charset| charset.extends_ascii())?
            }
            "pack-struct" => self.pack_struct = Some(value.parse().ok().filter(|n: &u32| n.is_power_of_two())?),
            _ => return None,
        }
        Some(())
    }

    /// Whether `inline` has the meaning that GNU C gave it before C99.
    pub fn uses_gnu89_inline(&self) -> bool {
        self.gnu89_inline.unwrap_or(self.standard < Standard::C99)
    }
}
