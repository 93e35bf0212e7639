//! The warnings about how an initializer is written: braces and members that it leaves out, and values given twice.

use rustc_hash::FxHashSet;
use xgcc_support::Diagnostic;

use super::cursor::{Cursor, Slot};
use crate::prelude::*;
use crate::scope::Meaning;

/// The length of `((void *) 0)`.
const NULL_TOKENS: usize = 7;

#[derive(Default)]
pub(super) struct Style {
    pub omits_braces: bool,
    braces: Braces,
    /// The scalars that have been given a value since the first designator, by offset and bit-field.
    stored: FxHashSet<(u64, Option<Field>)>,
}

/// What is known of the innermost pair of braces.
#[derive(Clone, Copy, Default)]
pub(super) struct Braces {
    /// They hold `0` or nothing, which is the idiom for clearing anything.
    are_universal: bool,
    depth: u32,
    /// They or those around them have had a designator.
    have_designator: bool,
    elements: u32,
    /// The last scalar directly within them was zero.
    end_in_zero: bool,
}

impl Style {
    pub fn note_omitted_braces(&mut self) {
        self.omits_braces |= !self.braces.are_universal || self.braces.depth > 1;
    }
}

impl Parser<'_> {
    /// At a `{`. Returns the state to go back to.
    pub(super) fn enter_braces(&self, style: &mut Style) -> Braces {
        let (outer, first) = (style.braces, self.peek(1));
        let is_last = |distance| match self.peek(distance).kind {
            TokenKind::Comma => self.peek(distance + 1).kind == TokenKind::RightBrace,
            kind => kind == TokenKind::RightBrace,
        };
        let is_zero = first.kind == TokenKind::Number
            && matches!(self.unit.names.bytes(first.spelling), [b'0'] | [b'0', b'u' | b'U' | b'l' | b'L', ..]);
        let is_null = first.kind == TokenKind::LeftParen
            && self.sources.in_system_header(first.location)
            && is_last(NULL_TOKENS + 1);
        let is_zero = is_zero
            || first.kind == TokenKind::Identifier
                && matches!(self.scopes.lookup(first.spelling), Some(Meaning::Enumerator(value, ..)) if value.get() == 0);
        style.braces.depth += 1;
        (style.braces.elements, style.braces.end_in_zero) = (0, false);
        style.braces.are_universal = first.kind == TokenKind::RightBrace || (is_zero && is_last(2)) || is_null;
        outer
    }

    /// Before an element of the aggregate `ty`.
    #[inline]
    pub(super) fn note_designation(&self, style: &mut Style, ty: Type, is_designated: bool) {
        style.braces.have_designator |= is_designated;
        style.braces.elements = style.braces.elements.saturating_add(1);
        if !is_designated
            && self.deferred.has_designated_tags
            && !style.braces.are_universal
            && self.notes_on_tag(ty).attributes & Attribute::DesignatedInit.bit() != 0
        {
            let message = "positional initialization of field in 'struct' declared with 'designated_init' attribute";
            self.warn(Warning::DesignatedInit, self.token.location, message);
        }
    }

    /// After a `}`.
    pub(super) fn leave_braces(&self, style: &mut Style, outer: Braces, cursor: &mut Cursor) {
        let Braces { are_universal, have_designator, elements, end_in_zero, .. } =
            std::mem::replace(&mut style.braces, outer);
        let are_universal = are_universal || (elements == 1 && end_in_zero);
        if !self.wants(Warning::MissingFieldInitializers) || are_universal || have_designator {
            return;
        }
        cursor.leave_exhausted(&self.unit);
        if let Some(field) = cursor.field(&self.unit).map(|field| self.unit[field])
            && self.types().constant_size(field.ty) > Some(0)
        {
            let (name, ty) = (self.quoted_or_unnamed(field.name), self.quoted_type(self.unit[field.record].ty));
            let brace = self.tokens[self.position - 1].location;
            let warning = Diagnostic::warning(
                self.sources.expansion_point(brace),
                format!("missing initializer for field {name} of {ty}"),
            );
            if !self.sources.in_system_header(brace) {
                self.report(
                    warning
                        .with_option(Warning::MissingFieldInitializers)
                        .with_note(field.location, format!("{name} declared here")),
                );
            }
        }
    }

    /// Before a value is stored.
    #[inline]
    pub(super) fn note_value(&self, style: &mut Style, slot: Slot, value: Expr) {
        style.braces.end_in_zero = style.braces.elements == 1 && self.unit.integer_value(value) == Some(0);
        if style.braces.have_designator
            && self.wants(Warning::OverrideInit)
            && self.types().is_scalar(slot.ty)
            && !style.stored.insert((slot.offset, slot.bit_field))
        {
            self.warn(Warning::OverrideInit, self.unit[value].location, "initialized field overwritten");
        }
    }
}
