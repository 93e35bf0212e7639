//! The dialect of C being compiled: the standard, and the flags that change what a program means.

/// An edition of ISO C. Later editions compare greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standard {
    C89,
    /// C89 with Amendment 1, which added digraphs.
    C94,
    C99,
    C11,
    C17,
    C23,
}

/// The options that the preprocessor and the front end must agree on.
#[derive(Clone, Debug)]
pub struct LanguageOptions {
    pub standard: Standard,
    /// `-std=gnuNN` rather than `-std=cNN`.
    pub gnu: bool,
    pub pedantic: bool,
    /// Off under `-ffreestanding`.
    pub hosted: bool,
    /// Whether library functions are known by their plain names; off under `-fno-builtin`.
    pub builtins: bool,
    /// The functions named by `-fno-builtin-NAME`.
    pub disabled_builtins: Vec<String>,
    /// `-fsigned-char` or `-funsigned-char`; without them the target decides.
    pub signed_char: Option<bool>,
    /// `-fgnu89-inline` or its negation; see [`LanguageOptions::uses_gnu89_inline`].
    pub gnu89_inline: Option<bool>,
    pub short_enums: bool,
    pub short_wchar: bool,
    pub common: bool,
    pub wrapv: bool,
    pub trapv: bool,
    pub ms_extensions: bool,
    pub exceptions: bool,
    pub dollars_in_identifiers: bool,
}

impl Default for LanguageOptions {
    fn default() -> Self {
        LanguageOptions {
            standard: Standard::C17,
            gnu: true,
            pedantic: false,
            hosted: true,
            builtins: true,
            disabled_builtins: Vec::new(),
            signed_char: None,
            gnu89_inline: None,
            short_enums: false,
            short_wchar: false,
            common: false,
            wrapv: false,
            trapv: false,
            ms_extensions: false,
            exceptions: false,
            dollars_in_identifiers: true,
        }
    }
}

impl LanguageOptions {
    /// Applies `-std={name}`. Returns whether the name is known.
    pub fn set_standard(&mut self, name: &str) -> bool {
        self.standard = match name {
            "c89" | "c90" | "gnu89" | "gnu90" | "iso9899:1990" => Standard::C89,
            "iso9899:199409" => Standard::C94,
            "c99" | "c9x" | "gnu99" | "gnu9x" | "iso9899:1999" | "iso9899:199x" => Standard::C99,
            "c11" | "c1x" | "gnu11" | "gnu1x" | "iso9899:2011" => Standard::C11,
            "c17" | "c18" | "gnu17" | "gnu18" | "iso9899:2017" | "iso9899:2018" => Standard::C17,
            "c23" | "c2x" | "gnu23" | "gnu2x" | "iso9899:2024" => Standard::C23,
            _ => return false,
        };
        self.gnu = name.starts_with("gnu");
        true
    }

    /// Applies `-f{flag}`. Returns whether it is a language flag.
    pub fn apply_flag(&mut self, flag: &str) -> bool {
        let (on, name) = flag.strip_prefix("no-").map_or((true, flag), |name| (false, name));
        match name {
            "hosted" => (self.hosted, self.builtins) = (on, on),
            "freestanding" => (self.hosted, self.builtins) = (!on, !on),
            "builtin" => self.builtins = on,
            "signed-char" => self.signed_char = Some(on),
            "unsigned-char" => self.signed_char = Some(!on),
            "gnu89-inline" => self.gnu89_inline = Some(on),
            "short-enums" => self.short_enums = on,
            "short-wchar" => self.short_wchar = on,
            "common" => self.common = on,
            "wrapv" => (self.wrapv, self.trapv) = (on, self.trapv && !on),
            "trapv" => (self.trapv, self.wrapv) = (on, self.wrapv && !on),
            "ms-extensions" => self.ms_extensions = on,
            "exceptions" => self.exceptions = on,
            "dollars-in-identifiers" => self.dollars_in_identifiers = on,
            _ => match flag.strip_prefix("no-builtin-") {
                Some(function) => self.disabled_builtins.push(function.to_owned()),
                None => return false,
            },
        }
        true
    }

    /// Whether `inline` has its meaning from before C99.
    pub fn uses_gnu89_inline(&self) -> bool {
        self.gnu89_inline.unwrap_or(self.standard < Standard::C99)
    }
}
