//! Hands out the arguments of a formatting call to its directives, and compares their types.

use super::dialect::{Class, Converted};
use super::directive::{Directive, Reference};
use super::{Dialect, Format};
use crate::prelude::*;

/// The most that `N$` can number.
const MOST_NUMBERED: usize = 4096;

pub(super) struct Arguments<'a> {
    /// None if they cannot be seen.
    values: Option<&'a [Operand]>,
    /// The position of the first in the call.
    first: usize,
    /// Whether each has been used, as far as the last that has.
    used: Vec<bool>,
    /// Whether the directives number their arguments, once one has shown it.
    are_numbered: Option<bool>,
}

impl<'a> Arguments<'a> {
    pub(super) fn new(values: Option<&'a [Operand]>, first: usize) -> Self {
        Arguments { values, first, used: Vec::new(), are_numbered: None }
    }
}

/// The type that an argument must have.
#[derive(Clone, Copy)]
struct Expected {
    converted: Converted,
    /// How many pointers lead to that.
    depth: usize,
    is_written: bool,
}

impl Format<'_, '_> {
    pub(super) fn check_star(
        &self,
        directive: &Directive,
        reference: Reference,
        what: &str,
        arguments: &mut Arguments,
    ) -> Option<()> {
        let expected =
            Expected { converted: Converted { ty: Type::INT, name: None, since: None }, depth: 0, is_written: false };
        let index = self.take(directive, reference, arguments)?;
        self.check_argument(directive, what, expected, index, arguments);
        Some(())
    }

    pub(super) fn check_value(
        &self,
        directive: &Directive,
        class: Class,
        converted: Option<Converted>,
        arguments: &mut Arguments,
    ) -> Option<()> {
        let index = self.take(directive, directive.reference, arguments)?;
        let Some(mut converted) = converted else { return Some(()) };
        let is_written = self.dialect == Dialect::Scanf || class == Class::Count;
        let is_allocated = self.dialect == Dialect::Scanf && directive.flags.iter().any(|flag| b"am".contains(flag));
        let is_text = matches!(class, Class::String | Class::WideString);
        let depth = [is_written || is_text, matches!(class, Class::Pointer | Class::Named { .. }), is_allocated]
            .into_iter()
            .filter(|&adds| adds)
            .count();
        if depth == 0 {
            converted.ty = self.parser.promoted(converted.ty);
        }
        let what = format!("format '%{}{}'", directive.length, char::from(directive.letter?));
        self.check_argument(directive, &what, Expected { converted, depth, is_written }, index, arguments);
        Some(())
    }

    /// The position of the argument that a directive refers to.
    fn take(&self, directive: &Directive, reference: Reference, arguments: &mut Arguments) -> Option<usize> {
        let complain = |message: &str| self.warn(Warning::Format, directive.range.clone(), message.to_owned());
        match (arguments.are_numbered.replace(reference.is_some()), reference) {
            (Some(true), None) => complain("missing $ operand number in format"),
            (Some(false), Some(_)) => complain("$ operand number used after format without operand number"),
            (_, Some(number)) if number == 0 || number > arguments.values.map_or(MOST_NUMBERED, <[_]>::len) => {
                complain("operand number out of range in format")
            }
            (earlier, _) => {
                if earlier.is_none() && reference.is_some() {
                    self.check_standard(None, directive, "%n$ operand number formats");
                }
                let index = reference.map_or(arguments.used.len(), |number| number - 1);
                arguments.used.resize(arguments.used.len().max(index + 1), false);
                if std::mem::replace(&mut arguments.used[index], true) && self.dialect == Dialect::Scanf {
                    complain("format argument used more than once in scanf format");
                }
                return Some(index);
            }
        }
        None
    }

    /// Reports gaps among numbered arguments, and returns the complaint about any that are left over.
    pub(super) fn check_all_used(&self, arguments: &Arguments) -> Option<&'static str> {
        // `scanf` can step over an argument whose type it does not know, since all are pointers.
        let is_pointer =
            |index: usize| arguments.values.is_none_or(|values| self.parser.types().is_pointer(values[index].ty));
        let mut has_surplus = arguments.values.is_some_and(|values| values.len() > arguments.used.len());
        for index in (0..arguments.used.len()).filter(|&index| !arguments.used[index]) {
            if self.dialect == Dialect::Scanf && is_pointer(index) {
                has_surplus = true;
            } else {
                let message = format!(
                    "format argument {} unused before used argument {} in '$'-style format",
                    index + 1,
                    arguments.used.len()
                );
                self.parser.warn_about(Warning::Format, self.location, message);
            }
        }
        has_surplus.then_some(if arguments.are_numbered == Some(true) {
            "unused arguments in '$'-style format"
        } else {
            "too many arguments for format"
        })
    }

    fn check_argument(
        &self,
        directive: &Directive,
        what: &str,
        expected: Expected,
        index: usize,
        arguments: &Arguments,
    ) {
        let (Some(values), parser, number) = (arguments.values, self.parser, arguments.first + index + 1) else {
            return;
        };
        let Converted { ty, name, .. } = expected.converted;
        let name =
            format!("{} {}", name.map_or_else(|| parser.unit.type_name(ty), str::to_owned), "*".repeat(expected.depth));
        let (name, range) = (name.trim_end(), directive.range.clone());
        let Some(&value) = values.get(index) else {
            return self.warn(Warning::Format, range, format!("{what} expects a matching '{name}' argument"));
        };
        let chain: Vec<Type> =
            std::iter::successors(Some(value.ty), |&ty| parser.types().pointee(ty)).take(expected.depth + 1).collect();
        let qualifiers =
            |level: usize| chain.get(level).map_or(Qualifiers::empty(), |&ty| parser.types().qualifiers(ty));
        let is_null = expected.depth > 0 && parser.unit.integer_value(value.expr) == Some(0);
        let message = if !chain.get(expected.depth).is_some_and(|&actual| self.is_expected(actual, value, expected)) {
            format!(
                "{what} expects argument of type '{name}', but argument {number} has type {}",
                parser.quoted_type(value.ty)
            )
        } else if is_null && expected.is_written {
            format!("writing through null pointer (argument {number})")
        } else if is_null && ty != Type::VOID {
            format!("reading through null pointer (argument {number})")
        } else if expected.is_written && qualifiers(1).contains(Qualifiers::CONST) {
            format!("writing into constant object (argument {number})")
        } else if parser.is_pedantic() && !qualifiers(2).is_empty() {
            format!("extra type qualifiers in format argument (argument {number})")
        } else {
            return;
        };
        let mut warning = self.warning(Warning::Format, range, message).with_spans(parser.span_around(value.location));
        if let (Some(text), [span, ..]) = (self.suitable_conversion(directive, value.ty), &warning.spans[..])
            && span.last == warning.location
            && what.starts_with("format")
        {
            let start = span.last.advanced((directive.length.len() as u32).wrapping_neg());
            warning = warning.with_fix(start, directive.length.len() + 1, text);
        }
        parser.report(warning);
    }

    fn is_expected(&self, actual: Type, value: Operand, expected: Expected) -> bool {
        let (parser, types) = (self.parser, self.parser.types());
        let (wanted, is_character) =
            (expected.converted.ty, types.constant_size(actual) == Some(1) && types.is_integral(actual));
        let actual =
            if let TypeKind::Enum(id) = types.kind(actual) { types[id].underlying } else { types.main(actual) };
        match (types.kind(actual), types.kind(wanted)) {
            _ if actual == wanted => true,
            (_, TypeKind::Void) => !parser.is_pedantic() || (expected.depth < 2 && is_character),
            (_, TypeKind::Integer { rank: IntegerRank::PlainChar, .. }) => {
                is_character && (expected.depth < 2 || !parser.is_pedantic())
            }
            (TypeKind::Integer { rank, .. }, TypeKind::Integer { rank: other, .. })
                if rank == other || (is_character && other == IntegerRank::Char) =>
            {
                let is_promoted = parser
                    .narrowest_shape(value.expr)
                    .is_some_and(|shape| !shape.is_signed && shape.bits < parser.unit.target.int.bits());
                if expected.depth > 0 {
                    !parser.is_pedantic() && !parser.wants(Warning::FormatSignedness)
                } else {
                    is_promoted || !parser.wants(Warning::FormatSignedness)
                }
            }
            _ => false,
        }
    }

    /// The length modifier and the letter that would suit an argument of `printf`.
    fn suitable_conversion(&self, directive: &Directive, ty: Type) -> Option<String> {
        let types = self.parser.types();
        let letter = char::from(directive.letter.filter(|_| self.dialect == Dialect::Printf)?);
        let integer = if "oxX".contains(letter) {
            letter
        } else if types.is_signed(ty) {
            'd'
        } else {
            'u'
        };
        let real = if "aAeEfFgG".contains(letter) { letter } else { 'f' };
        Some(match types.kind(ty) {
            TypeKind::Integer { rank: IntegerRank::Int, .. } => integer.to_string(),
            TypeKind::Integer { .. } if self.parser.unit.type_name(ty).ends_with("size_t") => {
                format!("z{integer}")
            }
            TypeKind::Integer { rank: IntegerRank::Long, .. } => format!("l{integer}"),
            TypeKind::Integer { rank: IntegerRank::LongLong, .. } => format!("ll{integer}"),
            TypeKind::Real { name: RealName::Double, .. } => real.to_string(),
            TypeKind::Real { name: RealName::LongDouble, .. } => format!("L{real}"),
            TypeKind::Pointer(pointee) if letter != 'n' => {
                if types.main(pointee) == Type::CHAR { "s" } else { "p" }.to_owned()
            }
            _ => return None,
        })
    }
}
