//! What the attributes `format`, `format_arg`, `nonnull` and `sentinel` ask of the calls of a function.
//!
//! They can stand on a function, on a pointer to one, or on a typedef of either, so they are kept by the place of
//! the declaration.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::format::{Dialect, FormatParameters};
use crate::attribute::{Argument, ParsedAttribute};
use crate::prelude::*;

/// Arguments are counted from 0.
#[derive(Clone, Default, Gty)]
pub(super) struct Contract {
    pub formats: SmallVec<[FormatParameters; 1]>,
    /// The result is a translation of one of this set of arguments.
    pub translated: u64,
    /// A set of arguments.
    pub nonnull: u64,
    /// How far before the last argument a null pointer must stand.
    pub sentinel: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Gty)]
enum Holder {
    Entity(Decl),
    /// The field that is declared here.
    Member(Location),
}

#[derive(Default, Gty)]
pub(crate) struct Contracts(FxHashMap<Holder, Contract>);

/// The set of one argument.
fn member(index: usize) -> u64 {
    1u64.unbounded_shl(index as u32)
}

impl Parser<'_> {
    #[inline]
    pub(super) fn wants_contracts(&self) -> bool {
        [Warning::Format, Warning::Nonnull, Warning::MissingFormatAttribute]
            .into_iter()
            .any(|warning| self.wants(warning))
    }

    /// Reads the attributes of a declaration of type `ty`, which is that of `decl` or else of a field.
    pub(crate) fn note_contract(
        &mut self,
        decl: Option<Decl>,
        location: Location,
        ty: Type,
        attributes: &[ParsedAttribute],
    ) {
        let mut types = std::iter::successors(Some(ty), |&ty| self.types().pointee(ty).or(self.types().element(ty)));
        let Some(signature) = types.find_map(|ty| self.types().signature(ty)) else { return };
        let holder = decl.map_or(Holder::Member(location), Holder::Entity);
        let is_wanted = self.wants_contracts();
        for parsed in attributes {
            // As in gcc, what is wrong with a `format` that comes before the name is said at the name.
            let (mut parsed, order) = (*parsed, |place| self.sources.expansion_point(place).to_bits());
            if parsed.attribute == Attribute::Format && order(parsed.location) < order(location) {
                parsed.location = location;
            }
            let parsed = &parsed;
            let mut added = Contract::default();
            match parsed.attribute {
                Attribute::Format => added.formats.extend(self.format_parameters(parsed, signature)),
                Attribute::FormatArg => {
                    added.translated = self.translated_parameter(parsed, signature).map_or(0, member)
                }
                Attribute::Sentinel => {
                    added.sentinel = usize::try_from(self.integer_argument(parsed, 0).unwrap_or(0)).ok()
                }
                Attribute::Nonnull if is_wanted => added.nonnull = self.nonnull_parameters(parsed, signature),
                _ => continue,
            }
            if is_wanted {
                self.contracts.0.entry(holder).or_default().include(&added);
            }
        }
    }

    /// The parameter that an argument of an attribute numbers, if it is a pointer.
    fn pointer_parameter(&self, parsed: &ParsedAttribute, position: usize, signature: Signature) -> Option<usize> {
        let (number, name) = (self.integer_argument(parsed, position)?, parsed.attribute.name());
        let index = usize::try_from(number - 1).ok();
        let complaint = match index.map(|index| self.unit[signature.parameters].get(index)) {
            None => "does not refer to a function parameter",
            Some(Some(&ty)) if !self.types().is_pointer(ty) && self.types().record(ty).is_none() => {
                "refers to a parameter that is not a pointer"
            }
            Some(None) if signature.has_prototype && !signature.is_variadic => {
                "exceeds the number of function parameters"
            }
            Some(_) => return index,
        };
        self.warn(
            Warning::Attributes,
            parsed.location,
            format!("'{name}' attribute argument value '{number}' {complaint}"),
        );
        None
    }

    /// Like [`Parser::pointer_parameter`], for one that must be a string.
    fn string_parameter(&self, parsed: &ParsedAttribute, position: usize, signature: Signature) -> Option<usize> {
        let index = usize::try_from(self.integer_argument(parsed, position)? - 1).ok();
        if index
            .and_then(|index| self.unit[signature.parameters].get(index))
            .is_some_and(|&ty| !self.is_string_type(ty))
        {
            self.error(
                parsed.location,
                format!("'{}' attribute refers to a parameter that is not a string", parsed.attribute.name()),
            );
            return None;
        }
        self.pointer_parameter(parsed, position, signature)
    }

    fn is_string_type(&self, ty: Type) -> bool {
        ty == Type::ERROR || self.types().pointee(ty).is_some_and(|pointee| self.types().main(pointee) == Type::CHAR)
    }

    fn nonnull_parameters(&self, parsed: &ParsedAttribute, signature: Signature) -> u64 {
        let positions = 0..self.arguments_of(parsed).len();
        let listed = positions.clone().filter_map(|position| self.pointer_parameter(parsed, position, signature));
        if positions.is_empty() { u64::MAX } else { listed.fold(0, |set, index| set | member(index)) }
    }

    fn translated_parameter(&self, parsed: &ParsedAttribute, signature: Signature) -> Option<usize> {
        if !self.is_string_type(signature.result) {
            self.error(parsed.location, "function does not return string type");
        }
        self.string_parameter(parsed, 0, signature)
    }

    fn format_parameters(&self, parsed: &ParsedAttribute, signature: Signature) -> Option<FormatParameters> {
        let Argument::Word(word) = self.arguments_of(parsed)[0] else {
            self.error(parsed.location, "unrecognized format specifier");
            return None;
        };
        let name = Attribute::plain_name(self.unit.names.bytes(word));
        let Some(dialect) = Dialect::named(name.strip_prefix(b"gnu_").unwrap_or(name)) else {
            self.warn(
                Warning::Format,
                parsed.location,
                format!("{} is an unrecognized format function type", self.quoted(word)),
            );
            return None;
        };
        self.check_dialect_types(dialect, parsed.location);
        let string = self.string_parameter(parsed, 1, signature)?;
        let first = usize::try_from(self.integer_argument(parsed, 2)? - 1).ok();
        let complaint = match first {
            Some(first) if first <= string => "format string argument follows the arguments to be formatted",
            Some(first)
                if signature.has_prototype && (!signature.is_variadic || first != signature.parameters.len()) =>
            {
                "argument to be formatted is not '...'"
            }
            Some(_) if dialect == Dialect::Strftime => "strftime formats cannot format arguments",
            _ => return Some(FormatParameters { dialect, string, first }),
        };
        self.error(parsed.location, complaint);
        None
    }

    /// All that is asked of calls through `callee`, which is a function, or a pointer to one.
    pub(super) fn contract_of(&self, callee: Expr) -> Contract {
        let is_same_type = |a: Expr, b: Expr| self.types().main(self.unit[a].ty) == self.types().main(self.unit[b].ty);
        let inner = |&outer: &Expr| match self.unit[outer].kind {
            ExprKind::Deref(inner) | ExprKind::Address(inner) | ExprKind::Index { array: inner, .. } => Some(inner),
            ExprKind::Convert(inner) if is_same_type(outer, inner) => Some(inner),
            _ => None,
        };
        let place = std::iter::successors(Some(callee), inner).last().unwrap_or(callee);
        let (mut contract, own) = match self.unit[place].kind {
            ExprKind::Decl(decl) => (self.library_contract(decl), Some(Holder::Entity(decl))),
            ExprKind::Member { field, .. } => (Contract::default(), Some(Holder::Member(self.unit[field].location))),
            _ => (Contract::default(), None),
        };
        own.into_iter()
            .chain(self.typedefs_in(self.unit[place].ty))
            .filter_map(|holder| self.contracts.0.get(&holder))
            .for_each(|more| contract.include(more));
        contract
    }

    fn typedefs_in(&self, ty: Type) -> impl Iterator<Item = Holder> {
        let types = std::iter::successors(Some(ty), |&ty| self.types().pointee(ty));
        types.filter_map(|ty| self.types().spelling(ty).typedef).map(Holder::Entity)
    }

    /// Checks a pointer to a function that is converted to `ty` as if by assignment.
    #[inline]
    pub(crate) fn check_lost_format(&self, value: Operand, ty: Type, location: Location) {
        if self.wants(Warning::MissingFormatAttribute)
            && self.types().pointee(ty).is_some_and(|pointee| self.types().is_function(pointee))
            && !self.contract_of(value.expr).formats.is_empty()
            && self
                .typedefs_in(ty)
                .filter_map(|holder| self.contracts.0.get(&holder))
                .all(|contract| contract.formats.is_empty())
            && self.types().spelling(ty).typedef.is_some()
        {
            self.warn(
                Warning::MissingFormatAttribute,
                location,
                format!("{} might be a candidate for a format attribute", self.quoted_type(ty)),
            );
        }
    }

    /// What the C library's headers leave for the compiler to know.
    fn library_contract(&self, decl: Decl) -> Contract {
        use Builtin::*;
        use Dialect as D;
        let data = &self.unit[decl];
        let is_known = data.linkage == Linkage::External && data.function().is_some() && self.unit.options.builtins;
        let name = data.name.filter(|_| is_known).map_or(&b""[..], |name| self.unit.names.bytes(name));
        let format = |dialect, string, has_list: bool| Contract {
            formats: [FormatParameters { dialect, string, first: has_list.then_some(string + 1) }].into(),
            nonnull: 1 << string,
            ..Contract::default()
        };
        let is_gnu = self.unit.options.gnu;
        match (self.notes[decl].builtin.map(|found| found.builtin), name) {
            (Some(builtin @ (Printf | PrintfUnlocked | Vprintf)), _) => format(D::Printf, 0, builtin != Vprintf),
            (Some(Fprintf | FprintfUnlocked | Sprintf | PrintfChk), _) => format(D::Printf, 1, true),
            (Some(Vfprintf | Vsprintf | VprintfChk), _) => format(D::Printf, 1, false),
            (Some(builtin @ (Snprintf | FprintfChk | Vsnprintf | VfprintfChk)), _) => {
                format(D::Printf, 2, matches!(builtin, Snprintf | FprintfChk))
            }
            (Some(builtin @ (SprintfChk | VsprintfChk)), _) => format(D::Printf, 3, builtin == SprintfChk),
            (Some(builtin @ (SnprintfChk | VsnprintfChk)), _) => format(D::Printf, 4, builtin == SnprintfChk),
            (Some(builtin @ (Scanf | Vscanf)), _) => format(D::Scanf, 0, builtin == Scanf),
            (Some(builtin @ (Fscanf | Sscanf | Vfscanf | Vsscanf)), _) => {
                format(D::Scanf, 1, matches!(builtin, Fscanf | Sscanf))
            }
            (
                Some(
                    Memcpy | Memmove | Memset | Memcmp | Strlen | Strcpy | Strncpy | Strcat | Strcmp | Strncmp | Strchr
                    | Puts | Fputs,
                ),
                _,
            ) => Contract { nonnull: u64::MAX, ..Contract::default() },
            (_, b"strftime") => format(D::Strftime, 2, false),
            (_, b"strfmon") if is_gnu => format(D::Strfmon, 2, true),
            (_, b"gettext" | b"dgettext" | b"dcgettext") if is_gnu => {
                let text = member(usize::from(name[0] == b'd'));
                Contract { translated: text, nonnull: text, ..Contract::default() }
            }
            (_, b"execl" | b"execlp" | b"execle") if is_gnu => {
                Contract { sentinel: Some(usize::from(name == b"execle")), ..Contract::default() }
            }
            _ => Contract::default(),
        }
    }

    /// What the attributes of a function itself say.
    pub(super) fn own_contract(&self, function: Decl) -> Contract {
        self.contracts.0.get(&Holder::Entity(function)).cloned().unwrap_or_default()
    }
}

impl Contract {
    fn include(&mut self, other: &Contract) {
        for format in &other.formats {
            if !self.formats.contains(format) {
                self.formats.push(*format);
            }
        }
        self.nonnull |= other.nonnull;
        self.translated |= other.translated;
        self.sentinel = other.sentinel.or(self.sentinel);
    }
}
