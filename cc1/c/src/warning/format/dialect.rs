//! The conversions of each kind of format string, with the flags that each takes and the standard that brought it.

use crate::prelude::*;
use crate::scope::Meaning;

/// The family of functions that a format string is for.
#[derive(Clone, Copy, PartialEq, Eq, Gty)]
pub(in crate::warning) enum Dialect {
    Printf,
    Scanf,
    Strftime,
    Strfmon,
    /// GCC's own functions for assembly text, for the messages of Fortran, and for all other messages.
    AsmFprintf,
    GccFortran,
    GccMessage,
}

/// The standard that brought something; none for an extension.
pub(super) type Since = Option<Standard>;

const C89: Since = Some(Standard::C89);
const C94: Since = Some(Standard::C94);
const C99: Since = Some(Standard::C99);
const C23: Since = Some(Standard::C23);
const EXTENSION: Since = None;

/// What a conversion converts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Nothing,
    Signed,
    Unsigned,
    Real,
    Character,
    String,
    WideCharacter,
    WideString,
    Pointer,
    /// `%n`
    Count,
    /// A pointer to what this typedef names, or with `is_pointer` what it names itself.
    Named {
        typedef: &'static str,
        is_pointer: bool,
    },
}

pub(super) struct Conversion {
    pub since: Since,
    pub class: Class,
    /// The flags that it takes; `w` is a width and `p` a precision.
    pub flags: &'static str,
}

type Row = (&'static str, Since, Class, &'static str);

use Class::*;

const PRINTF: &[Row] = &[
    ("di", C89, Signed, "-+ 0'Iwp"),
    ("u", C89, Unsigned, "-0'Iwp"),
    ("oxX", C89, Unsigned, "-#0wp"),
    ("b", C23, Unsigned, "-#0wp"),
    ("B", EXTENSION, Unsigned, "-#0wp"),
    ("fgG", C89, Real, "-+ #0'Iwp"),
    ("F", C99, Real, "-+ #0'Iwp"),
    ("eE", C89, Real, "-+ #0Iwp"),
    ("aA", C99, Real, "-+ #0wp"),
    ("c", C89, Character, "-w"),
    ("s", C89, String, "-wp"),
    ("C", EXTENSION, WideCharacter, "-w"),
    ("S", EXTENSION, WideString, "-wp"),
    ("p", C89, Pointer, "-w"),
    ("n", C89, Count, ""),
    ("m", EXTENSION, Nothing, "-wp"),
];

const SCANF: &[Row] = &[
    ("di", C89, Signed, "*'Iw"),
    ("u", C89, Unsigned, "*'Iw"),
    ("oxX", C89, Unsigned, "*w"),
    ("b", C23, Unsigned, "*w"),
    ("eEfgG", C89, Real, "*'w"),
    ("aAF", C99, Real, "*'w"),
    ("c", C89, Character, "*mw"),
    ("s[", C89, String, "*amw"),
    ("C", EXTENSION, WideCharacter, "*mw"),
    ("S", EXTENSION, WideString, "*amw"),
    ("p", C89, Pointer, "*w"),
    ("n", C89, Count, ""),
];

/// Here `o` is an `O` that only the GNU library takes.
const STRFTIME: &[Row] = &[
    ("AZa", C89, Nothing, "^#"),
    ("Bb", C89, Nothing, "^#O"),
    ("h", C99, Nothing, "^#"),
    ("cxX", C89, Nothing, "E"),
    ("HIMSUWdmw", C89, Nothing, "-_0Ow"),
    ("Veu", C99, Nothing, "-_0Ow"),
    ("j", C89, Nothing, "-_0Oow"),
    ("Gg", C99, Nothing, "-_0Oow"),
    ("kls", EXTENSION, Nothing, "-_0Ow"),
    ("y", C89, Nothing, "-_0EOw"),
    ("Y", C89, Nothing, "-_0EOow"),
    ("C", C99, Nothing, "-_0EOow"),
    ("p", C89, Nothing, "#"),
    ("P", EXTENSION, Nothing, ""),
    ("z", C99, Nothing, "Oo"),
    ("DFRTnrt", C99, Nothing, ""),
];

const STRFMON: &[Row] = &[("in", C89, Real, "=^+(!-#wp")];

const ASM_FPRINTF: &[Row] = &[
    ("di", C89, Signed, "-+ 0wp"),
    ("u", C89, Unsigned, "-0wp"),
    ("oxX", C89, Unsigned, "-#0wp"),
    ("c", C89, Character, "-w"),
    ("s", C89, String, "-wp"),
    ("r", C89, Character, ""),
    ("ILORUz@", C89, Nothing, ""),
];

const GCC_FORTRAN: &[Row] = &[
    ("di", C89, Signed, "q"),
    ("u", C89, Unsigned, "q"),
    ("c", C89, Character, "q"),
    ("s", C89, String, "q"),
    ("C<>'", C89, Nothing, ""),
    ("L", C89, Named { typedef: "locus", is_pointer: false }, ""),
];

const GCC_MESSAGE: &[Row] = &[
    ("di", C89, Signed, "q"),
    ("oux", C89, Unsigned, "q"),
    ("f", C89, Real, "q"),
    ("c", C89, Character, "q"),
    ("s", C89, String, "qp"),
    ("r{", C89, String, ""),
    ("pe@", C89, Pointer, "q"),
    ("<>'Rm}", C89, Nothing, "q"),
    ("DEFKTV", C89, Named { typedef: "tree", is_pointer: true }, "q+#"),
];

/// The typedef that the length modifier `w` stands for.
const WIDE_INTEGER: &str = "__gcc_host_wide_int__";

impl Dialect {
    pub(in crate::warning) fn named(name: &[u8]) -> Option<Dialect> {
        use Dialect::*;
        let is_message = name.starts_with(b"gcc_") && (name.ends_with(b"diag") || name == b"gcc_dump_printf");
        [Printf, Scanf, Strftime, Strfmon, AsmFprintf, GccFortran]
            .into_iter()
            .find(|dialect| dialect.name().as_bytes() == name)
            .or(is_message.then_some(GccMessage))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Dialect::Printf => "printf",
            Dialect::Scanf => "scanf",
            Dialect::Strftime => "strftime",
            Dialect::Strfmon => "strfmon",
            Dialect::AsmFprintf => "asm_fprintf",
            Dialect::GccFortran => "gcc_gfc",
            Dialect::GccMessage => "gcc_diag",
        }
    }

    pub(super) fn conversion(self, letter: u8) -> Option<Conversion> {
        let rows = match self {
            Dialect::Printf => PRINTF,
            Dialect::Scanf => SCANF,
            Dialect::Strftime => STRFTIME,
            Dialect::Strfmon => STRFMON,
            Dialect::AsmFprintf => ASM_FPRINTF,
            Dialect::GccFortran => GCC_FORTRAN,
            Dialect::GccMessage => GCC_MESSAGE,
        };
        let &(_, since, class, flags) = rows.iter().find(|row| row.0.as_bytes().contains(&letter))?;
        Some(Conversion { since, class, flags })
    }

    /// The flags that may come first in a directive.
    pub(super) fn leading_flags(self) -> &'static [u8] {
        match self {
            Dialect::Printf => b"-+ #0'I",
            Dialect::Scanf => b"*'I",
            Dialect::Strftime => b"-_0^#",
            Dialect::Strfmon => b"=^+(!-",
            Dialect::AsmFprintf => b"-+ #0",
            Dialect::GccFortran | Dialect::GccMessage => b"q+#",
        }
    }

    /// The pairs of flags that do not go together.
    pub(super) fn clashes(self) -> &'static [&'static [u8; 2]] {
        match self {
            Dialect::Printf | Dialect::AsmFprintf => &[b" +", b"0-"],
            Dialect::GccFortran | Dialect::GccMessage => &[],
            Dialect::Scanf => &[b"am"],
            Dialect::Strftime => &[b"EO", b"-_", b"-0", b"_0", b"^#"],
            Dialect::Strfmon => &[b"+("],
        }
    }

    /// The standard that brought a flag of the conversion `letter`.
    pub(super) fn flag_since(self, flag: u8, letter: u8, conversion: &Conversion) -> Since {
        match (self, flag) {
            (Dialect::Strftime, b'O') if conversion.flags.contains('o') => EXTENSION,
            (Dialect::Strftime, b'O') if matches!(letter, b'b' | b'B') => C23,
            (Dialect::Strftime, b'E' | b'O') => C99,
            (Dialect::Strftime, _) | (_, b'\'' | b'I' | b'a' | b'm') => EXTENSION,
            _ => C89,
        }
    }

    /// The length modifiers, the longer spellings first.
    pub(super) fn lengths(self) -> &'static [&'static str] {
        match self {
            Dialect::Printf => &["hh", "h", "ll", "l", "q", "L", "z", "Z", "t", "j"],
            Dialect::Scanf => &["hh", "h", "ll", "l", "q", "L", "z", "t", "j"],
            Dialect::Strftime => &[],
            Dialect::Strfmon => &["L"],
            Dialect::AsmFprintf | Dialect::GccFortran | Dialect::GccMessage => &["ll", "l", "w"],
        }
    }
}

/// The type of what is converted, with the name that it is known by.
#[derive(Clone, Copy)]
pub(super) struct Converted {
    pub ty: Type,
    pub name: Option<&'static str>,
    pub since: Since,
}

impl Parser<'_> {
    fn meaning_of(&self, name: &str) -> Option<Meaning> {
        self.scopes.lookup(self.unit.names.find(name).filter(|&name| self.scopes.is_in_source(name))?)
    }

    fn typedef_named(&self, name: &str) -> Option<Type> {
        if let Meaning::Typedef(decl) = self.meaning_of(name)? {
            Some(self.types().main(self.unit[decl].ty))
        } else {
            None
        }
    }

    /// GCC's own dialects take some of their types from typedefs, which must be what the dialects expect.
    pub(in crate::warning) fn check_dialect_types(&self, dialect: Dialect, location: Location) {
        let names: &[&str] = match dialect {
            Dialect::AsmFprintf => &[WIDE_INTEGER],
            Dialect::GccFortran => &["locus"],
            Dialect::GccMessage => &["location_t", "tree", WIDE_INTEGER],
            _ => &[],
        };
        for &name in names.iter().filter(|name| dialect == Dialect::AsmFprintf || self.meaning_of(name).is_some()) {
            let expected = match self.typedef_named(name) {
                None => "a type",
                Some(ty) if self.types().element(ty).unwrap_or(ty) == Type::ERROR => "a type",
                Some(ty) if name == "tree" && !self.types().is_pointer(ty) => "a pointer type",
                Some(ty) if name == WIDE_INTEGER && !matches!(ty, Type::LONG | Type::LONG_LONG) => {
                    "'long' or 'long long'"
                }
                Some(_) => continue,
            };
            self.error(location, format!("'{name}' is not defined as {expected}"));
        }
    }

    /// What a class of conversions converts under a length modifier, if the two go together.
    pub(super) fn converted_by(&self, dialect: Dialect, class: Class, length: &str) -> Option<Converted> {
        let (types, is_scanning) = (self.types(), dialect == Dialect::Scanf);
        let wide = types.integer_of_size(self.unit.target.wchar.size.into(), self.unit.target.wchar_is_signed)?;
        let integer = |signed, unsigned| if class == Unsigned { unsigned } else { signed };
        let named = |signed, unsigned| Some(if class == Unsigned { unsigned } else { signed });
        let (ty, name, since) = match (class, length) {
            (Signed | Unsigned | Count, _) => match length {
                "" => (integer(Type::INT, Type::UNSIGNED), None, C89),
                "hh" => (integer(Type::SIGNED_CHAR, Type::UNSIGNED_CHAR), None, C99),
                "h" => (integer(Type::SHORT, Type::UNSIGNED_SHORT), None, C89),
                "l" => (integer(Type::LONG, Type::UNSIGNED_LONG), None, C89),
                "L" if class == Count => return None,
                "w" => (self.typedef_named(WIDE_INTEGER)?, Some(WIDE_INTEGER), C89),
                "ll" | "q" | "L" => {
                    (integer(Type::LONG_LONG, Type::UNSIGNED_LONG_LONG), None, C99.filter(|_| length == "ll"))
                }
                "j" => (integer(Type::LONG, Type::UNSIGNED_LONG), named("intmax_t", "uintmax_t"), C99),
                "t" => (integer(types.difference_type, types.size_type), named("ptrdiff_t", "unsigned ptrdiff_t"), C99),
                _ => (
                    integer(types.difference_type, types.size_type),
                    named("signed size_t", "size_t"),
                    C99.filter(|_| length == "z"),
                ),
            },
            (Real, "") => (if is_scanning { Type::FLOAT } else { Type::DOUBLE }, None, C89),
            (Real, "l") => (Type::DOUBLE, None, if is_scanning { C89 } else { C99 }),
            (Real, "L") => (Type::LONG_DOUBLE, None, C89),
            (Character, "") if !is_scanning => (Type::INT, None, C89),
            (Character, "l") | (WideCharacter, "") if !is_scanning => (Type::UNSIGNED, Some("wint_t"), C94),
            (Character | String, "") => (Type::CHAR, None, C89),
            (Character | String, "l") | (WideCharacter | WideString, "") => (wide, Some("wchar_t"), C94),
            (Named { typedef, is_pointer }, "") => {
                let ty = self.typedef_named(typedef).unwrap_or(Type::VOID);
                (types.pointee(ty).filter(|_| is_pointer).unwrap_or(ty), None, C89)
            }
            (Pointer | Nothing, "") => (Type::VOID, None, C89),
            _ => return None,
        };
        Some(Converted { ty, name, since })
    }
}
