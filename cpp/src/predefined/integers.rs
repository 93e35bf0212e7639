//! The macros that describe the integer types, from which `<stdint.h>`, `<stddef.h>` and `<limits.h>` are made.

use xgcc_support::{Layout, TargetFacts};

use super::Definitions;

/// One of the standard integer types.
#[derive(Clone, Copy)]
struct Integer {
    /// The spellings of the signed type and of its unsigned partner.
    names: [&'static str; 2],
    layout: Layout,
    /// The suffix of a constant of the signed type; none for types that promote to `int`.
    suffix: Option<&'static str>,
    is_unsigned: bool,
}

bitflags::bitflags! {
    /// Which macros a type name has.
    #[derive(Clone, Copy)]
    struct Facets: u8 {
        const TYPE = 1 << 0;
        const MAX = 1 << 1;
        const MIN = 1 << 2;
        const WIDTH = 1 << 3;
        /// The macro that gives a constant its type.
        const CONSTANT = 1 << 4;
    }
}

pub(super) fn define(definitions: &mut Definitions, target: &TargetFacts) {
    let signed = |names, layout, suffix| Integer { names, layout, suffix, is_unsigned: false };
    let ranks = [
        signed(["signed char", "unsigned char"], Layout::natural(1), None),
        signed(["short int", "short unsigned int"], target.short, None),
        signed(["int", "unsigned int"], target.int, Some("")),
        signed(["long int", "long unsigned int"], target.long, Some("L")),
        signed(["long long int", "long long unsigned int"], target.long_long, Some("LL")),
    ];
    let of_size = |size| *ranks.iter().find(|rank| rank.layout.size == size).expect("a type has each size up to 8");
    let (int, word) = (ranks[2], of_size(target.pointer.size));
    let (named, limits) = (Facets::TYPE | Facets::MAX, Facets::MAX | Facets::WIDTH);
    for (name, rank) in ["SCHAR", "SHRT", "INT", "LONG", "LONG_LONG"].into_iter().zip(ranks) {
        rank.describe(definitions, name, limits);
    }
    for bits in [8, 16, 32, 64] {
        let exact = of_size(bits / 8);
        let fast = if bits == 8 || exact.layout.size > word.layout.size { exact } else { word };
        exact.describe_pair(definitions, &format!("INT{bits}"), named | Facets::CONSTANT);
        exact.describe_pair(definitions, &format!("INT_LEAST{bits}"), named | limits);
        fast.describe_pair(definitions, &format!("INT_FAST{bits}"), named | limits);
    }
    of_size(8).describe_pair(definitions, "INTMAX", named | limits | Facets::CONSTANT);
    word.describe_pair(definitions, "INTPTR", named | limits);
    word.describe(definitions, "PTRDIFF", named | limits);
    word.unsigned().describe(definitions, "SIZE", named | limits);
    let wchar = Integer { is_unsigned: !target.wchar_is_signed, ..of_size(target.wchar.size) };
    for (name, integer) in [("WCHAR", wchar), ("WINT", int.unsigned()), ("SIG_ATOMIC", int)] {
        integer.describe(definitions, name, named | limits | Facets::MIN);
    }
    of_size(2).unsigned().describe(definitions, "CHAR16", Facets::TYPE);
    of_size(4).unsigned().describe(definitions, "CHAR32", Facets::TYPE);
    define_sizes(definitions, target);
}

fn define_sizes(definitions: &mut Definitions, target: &TargetFacts) {
    let sizes = [
        ("SHORT", target.short),
        ("INT", target.int),
        ("LONG", target.long),
        ("LONG_LONG", target.long_long),
        ("POINTER", target.pointer),
        ("SIZE_T", target.pointer),
        ("PTRDIFF_T", target.pointer),
        ("WCHAR_T", target.wchar),
        ("WINT_T", target.int),
        ("FLOAT", target.float),
        ("DOUBLE", target.double),
        ("LONG_DOUBLE", target.long_double),
    ];
    for (name, layout) in sizes.into_iter().chain(target.int128.map(|layout| ("INT128", layout))) {
        definitions.define(format_args!("__SIZEOF_{name}__"), layout.size);
    }
    definitions.announce(target.long.size == 8 && target.pointer.size == 8, &["_LP64", "__LP64__"]);
    definitions.announce(!target.char_is_signed, &["__CHAR_UNSIGNED__"]);
}

impl Integer {
    fn unsigned(self) -> Integer {
        Integer { is_unsigned: true, ..self }
    }

    /// Describes the type as `name` and its unsigned partner, which shares its width, as `U{name}`.
    fn describe_pair(self, definitions: &mut Definitions, name: &str, facets: Facets) {
        self.describe(definitions, name, facets);
        self.unsigned().describe(definitions, &format!("U{name}"), facets - Facets::WIDTH);
    }

    fn describe(self, definitions: &mut Definitions, name: &str, facets: Facets) {
        let sign = if self.is_unsigned && self.suffix.is_some() { "U" } else { "" };
        let size = self.suffix.unwrap_or_default();
        if facets.contains(Facets::TYPE) {
            definitions.define(format_args!("__{name}_TYPE__"), self.names[usize::from(self.is_unsigned)]);
        }
        if facets.contains(Facets::MAX) {
            let largest = u64::MAX >> (64 - self.layout.bits() + u32::from(!self.is_unsigned));
            definitions.define(format_args!("__{name}_MAX__"), format_args!("{largest:#x}{sign}{size}"));
        }
        if facets.contains(Facets::MIN) {
            let smallest = if self.is_unsigned { format!("0{sign}{size}") } else { format!("(-__{name}_MAX__ - 1)") };
            definitions.define(format_args!("__{name}_MIN__"), smallest);
        }
        if facets.contains(Facets::WIDTH) {
            definitions.define(format_args!("__{name}_WIDTH__"), self.layout.bits());
        }
        if facets.contains(Facets::CONSTANT) {
            let paste = if sign.is_empty() && size.is_empty() { "" } else { " ## " };
            definitions.define(format_args!("__{name}_C(c)"), format_args!("c{paste}{sign}{size}"));
        }
    }
}
