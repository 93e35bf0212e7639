//! The warnings that the standard does not ask for, and the hints that go with errors.
//!
//! The parser calls each check where it has read the construct. A check first asks whether its warning is wanted, so
//! one that is off costs a bit test. Those in `flow` look at a whole function once it has been read. None depends on
//! the optimiser, so every level gives the same messages. A check that cannot be sure says nothing.

mod call;
mod cast;
mod comparison;
mod contract;
mod conversion;
mod declaration;
mod flow;
mod format;
mod hint;
mod indentation;
mod operator;
mod sequence;
mod span;
mod switch;
mod unused;

pub(crate) use contract::Contracts;
pub(crate) use declaration::ArrayBound;
pub(crate) use flow::FlowNotes;
use xgcc_cpp::TokenFlags;

use crate::expression::Form;
use crate::prelude::*;
use crate::scope::Meaning;

/// At least so many of the latest `sizeof` operators are kept.
const REMEMBERED_SIZES: usize = 8;

/// What one `sizeof` was applied to.
#[derive(Clone, Copy)]
pub(crate) struct Measured {
    pub location: Location,
    pub ty: Type,
    pub expr: Option<Expr>,
}

impl Parser<'_> {
    /// Whether the token at `location` came out of a macro, from its body or from an argument.
    fn is_expanded(&self, location: Location) -> bool {
        location.is_from_macro()
            || self.position_of(location).is_none_or(|at| self.tokens[at].flags.contains(TokenFlags::EXPANDED))
    }

    #[inline]
    pub(crate) fn note_measured(&mut self, measured: Measured) {
        if self.recent.measured.len() == 2 * REMEMBERED_SIZES {
            self.recent.measured.drain(..REMEMBERED_SIZES);
        }
        self.recent.measured.push(measured);
    }

    /// The operand of the `sizeof` that `size` is.
    fn measured_by(&self, size: Operand) -> Option<Measured> {
        let mut candidates = self.recent.measured.iter().rev().take_while(|_| size.form == Form::SizeOf);
        candidates.find(|measured| measured.location == self.unit[size.expr].location).copied()
    }

    /// The enumeration that an operand belongs to. The type of an enumerator does not say.
    fn enumeration_of(&self, operand: Operand) -> Option<Enum> {
        if operand.form == Form::Enumerator {
            let name = self.tokens[self.position_of(self.unit[operand.expr].location)?].spelling;
            return if let Meaning::Enumerator(_, _, id) = self.scopes.lookup(name)? { Some(id) } else { None };
        }
        if let TypeKind::Enum(id) = self.types().kind(operand.ty) { Some(id) } else { None }
    }

    /// Whether a value can only be 0 or 1 by its type or its operator.
    fn is_boolean(&self, operand: Operand) -> bool {
        let is_test = matches!(
            operand.form,
            Form::Equality | Form::Relation | Form::And | Form::Or | Form::Not | Form::NotOfBoolean
        );
        (is_test && !self.types().is_vector(operand.ty)) || self.types().main(operand.ty) == Type::BOOL
    }

    /// An expression without the conversions around it.
    fn unconverted(&self, mut expr: Expr) -> Expr {
        while let ExprKind::Convert(inner) = self.unit[expr].kind {
            expr = inner;
        }
        expr
    }

    /// The object that a place is a member or an element of, or else the place itself.
    pub(crate) fn whole_object(&self, mut place: Expr) -> Expr {
        use ExprKind::{Index, Member, Part};
        while let Member { record: whole, .. } | Index { array: whole, .. } | Part { complex: whole, .. } =
            self.unit[place].kind
        {
            place = whole;
        }
        place
    }

    /// The variable that a place is, or is part of.
    fn variable_of(&self, place: Expr) -> Option<Decl> {
        if let ExprKind::Decl(decl) = self.unit[self.whole_object(place)].kind { Some(decl) } else { None }
    }

    /// Whether two expressions are written alike, and have no side effects.
    fn are_same(&self, left: Expr, right: Expr) -> bool {
        use ExprKind::*;
        let same = |left, right| deepen(|| self.are_same(left, right));
        let (left, right) = (&self.unit[left], &self.unit[right]);
        !left.has_side_effects
            && self.types().main(left.ty) == self.types().main(right.ty)
            && match (left.kind, right.kind) {
                (Integer(_) | Decl(_), _) => left.kind == right.kind,
                (Deref(a), Deref(b)) | (Address(a), Address(b)) | (Convert(a), Convert(b)) => same(a, b),
                (Member { record: a, field: f }, Member { record: b, field: g }) => f == g && same(a, b),
                (Index { array: a, index: i }, Index { array: b, index: j })
                | (PointerOffset { pointer: a, bytes: i }, PointerOffset { pointer: b, bytes: j }) => {
                    same(a, b) && same(i, j)
                }
                (Binary(op, a, i), Binary(other, b, j)) => op == other && same(a, b) && same(i, j),
                _ => false,
            }
    }
}
