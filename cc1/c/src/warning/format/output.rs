//! `-Wformat-overflow` and `-Wformat-truncation`: whether the output of `sprintf` or `snprintf` fits.
//!
//! A value that is not constant counts as its shortest text, except that an array may be full.

use xgcc_support::Diagnostic;

use super::Dialect;
use super::directive::Directive;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::warning) enum NamedArray {
    Variable(Decl),
    Member(Field),
}

/// A number of bytes.
#[derive(Clone, Copy)]
struct Length {
    least: u64,
    likely: u64,
}

impl Length {
    fn exactly(count: usize) -> Length {
        Length { least: count as u64, likely: count as u64 }
    }

    fn map(self, change: impl Fn(u64) -> u64) -> Length {
        Length { least: change(self.least), likely: change(self.likely) }
    }

    fn plus(self, other: Length) -> Length {
        Length { least: self.least.saturating_add(other.least), likely: self.likely.saturating_add(other.likely) }
    }
}

impl Parser<'_> {
    /// Sees every call of a library function.
    pub(in crate::warning) fn check_formatted_size(&mut self, builtin: Builtin, arguments: &[Operand], call: Operand) {
        if !self.wants(Warning::FormatOverflow) && !self.wants(Warning::FormatTruncation) {
            return;
        }
        let destination = arguments.first().and_then(|first| self.named_array(first.expr));
        let (room, rest) = match (builtin, arguments) {
            (Builtin::Sprintf, [_, rest @ ..]) => {
                (destination.and_then(|(array, size)| self.is_rigid(array).then_some(size)), rest)
            }
            (Builtin::Snprintf, [_, size, rest @ ..]) => {
                (self.unit.integer_value(size.expr).and_then(|size| u64::try_from(size).ok()), rest)
            }
            _ => (None, arguments),
        };
        if let (Some(room @ 1..), [format, values @ ..]) = (room, rest)
            && let Some(length) = self.output_length(format.expr, values).filter(|length| length.likely >= room)
        {
            let (is_certain, is_bounded) = (length.least >= room, builtin == Builtin::Snprintf);
            let (option, outcome) = match (is_bounded, is_certain) {
                (true, true) => (Warning::FormatTruncation, "is truncated"),
                (true, false) => (Warning::FormatTruncation, "may be truncated"),
                (false, true) => (Warning::FormatOverflow, "overflows"),
                (false, false) => (Warning::FormatOverflow, "may overflow"),
            };
            let needed = if is_certain { length.least } else { length.likely }.saturating_add(1);
            let message = format!("'{}' output {outcome}: {needed} bytes into a region of size {room}", builtin.name());
            let warning = self.underlined(Diagnostic::warning(format.location, message).with_option(option));
            match is_bounded && !is_certain {
                true => self.warn_if_discarded(call.expr, warning),
                false => self.warn_if_reached(call.expr, warning),
            }
        }
        self.flow.known_texts.extend(destination.map(|(array, _)| array));
    }

    /// The array that a pointer is the start of, and its size.
    fn named_array(&self, pointer: Expr) -> Option<(NamedArray, u64)> {
        let ExprKind::Address(place) = self.unit[self.unconverted(pointer)].kind else { return None };
        let array = match self.unit[place].kind {
            ExprKind::Decl(decl) => NamedArray::Variable(decl),
            ExprKind::Member { field, .. } => NamedArray::Member(field),
            _ => return None,
        };
        self.types().element(self.unit[place].ty)?;
        Some((array, self.types().constant_size(self.unit[place].ty).filter(|&size| size > 0)?))
    }

    /// Whether the array cannot have been allocated longer than it is declared.
    fn is_rigid(&self, array: NamedArray) -> bool {
        !matches!(array, NamedArray::Member(field) if self.is_last_member(field))
    }

    /// Without the final null. None if the format is not understood.
    fn output_length(&self, format: Expr, values: &[Operand]) -> Option<Length> {
        let (text, mut values) = (self.constant_text(format)?, values.iter());
        let (mut total, mut position) = (Length::exactly(0), 0);
        while let Some(plain) = text[position..].iter().position(|&byte| byte == b'%') {
            let directive = Directive::read(Dialect::Printf, text, position + plain, false);
            position = directive.range.end;
            let length = match directive.letter? {
                _ if directive.reference.is_some() => return None,
                b'%' => Length::exactly(1),
                b'm' => Length::exactly(0),
                _ => self.converted_length(&directive, values.nth(directive.stars.len())?.expr)?,
            };
            let width = directive.width.unwrap_or(0) as u64;
            total = total.plus(Length::exactly(plain)).plus(length.map(|count| count.max(width)));
        }
        Some(total.plus(Length::exactly(text.len() - position)))
    }

    fn converted_length(&self, directive: &Directive, value: Expr) -> Option<Length> {
        let precision = directive.flags.contains(&b'p').then(|| directive.precision.unwrap_or(0));
        let digits = |radix: u32| {
            let known = self.unit.integer_value(value).filter(|_| !directive.length.starts_with('h'));
            let count =
                known.and_then(|value| value.unsigned_abs().checked_ilog(radix.into())).map_or(0, |log| log + 1);
            Length::exactly((count as usize).max(precision.unwrap_or(1)))
        };
        Some(match directive.letter? {
            b's' if directive.length.is_empty() => {
                self.text_length(value).map(|count| precision.map_or(count, |most| count.min(most as u64)))
            }
            b'd' | b'i' | b'u' => digits(10),
            b'x' | b'X' => digits(16),
            b'o' => digits(8),
            b'c' | b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G' => Length::exactly(1),
            b'n' => Length::exactly(0),
            _ => return None,
        })
    }

    fn text_length(&self, pointer: Expr) -> Length {
        if let Some(text) = self.constant_text(pointer) {
            return Length::exactly(text.len());
        }
        let is_initialized = |array| match array {
            NamedArray::Variable(decl) => self.unit[decl].variable().is_some_and(|it| it.initializer.is_some()),
            NamedArray::Member(_) => false,
        };
        let array = self.named_array(pointer);
        let unknown = array.filter(|&(array, _)| !is_initialized(array) && !self.flow.known_texts.contains(&array));
        Length { least: 0, likely: unknown.map_or(0, |(_, size)| size - 1) }
    }

    fn constant_text(&self, pointer: Expr) -> Option<&[u8]> {
        let (bytes, 1) = self.constant_bytes(self.unconverted(pointer))? else { return None };
        bytes.split(|&byte| byte == 0).next()
    }
}
