//! The operators on GNU C's vector types, which work lane by lane.

use super::Operator;
use crate::prelude::*;

impl Parser<'_> {
    /// A binary operation of which at least one operand is a vector. Gives `None` if the types do not suit it.
    pub(super) fn vector_operation(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        location: Location,
    ) -> Option<Operand> {
        use BinaryOp::{Add, Divide, Multiply, ShiftLeft, ShiftRight, Subtract};
        let is_shift = matches!(operator, Operator::Arithmetic(ShiftLeft | ShiftRight));
        let prefers_right = !is_shift
            && self.types().is_vector(right.ty)
            && self.types().element(left.ty).is_some_and(|lane| self.types().is_signed(lane));
        let mut ty = if self.types().is_vector(left.ty) { left.ty } else { right.ty };
        // Lanes of mixed sign are taken as unsigned, but the result of a comparison adapts to the other operand.
        if (prefers_right && !self.is_comparison(right))
            || (self.is_comparison(left) && self.types().is_vector(right.ty))
        {
            ty = right.ty;
        }
        let lane = self.types().element(ty)?;
        if !self.types().is_integral(lane)
            && !matches!(operator, Operator::Compare(_) | Operator::Arithmetic(Add | Subtract | Multiply | Divide))
        {
            return None;
        }
        let first = self.as_vector(left, ty, location)?;
        let second = if is_shift && self.types().is_integral(right.ty) {
            self.promote(right).expr
        } else {
            self.as_vector(right, ty, location)?
        };
        let expr = match operator {
            Operator::Arithmetic(op) => self.unit.binary(op, first, second, ty, location),
            Operator::Compare(relation) => {
                ty = self.mask_type(ty)?;
                self.unit.compare(relation, first, second, ty, location)
            }
            Operator::Logical { .. } => return None,
        };
        Some(Operand::value(expr, ty, left.constancy.and(right.constancy), location))
    }

    fn is_comparison(&self, operand: Operand) -> bool {
        matches!(self.unit[operand.expr].kind, ExprKind::Compare(..))
    }

    /// The vector of signed integers with the shape of `ty`.
    pub(crate) fn mask_type(&mut self, ty: Type) -> Option<Type> {
        let TypeKind::Vector { element, lanes } = self.types().kind(ty) else { return None };
        let element = self.types().integer_of_size(self.types().constant_size(element)?, true)?;
        Some(self.unit.types.of_kind(TypeKind::Vector { element, lanes }))
    }

    /// An operand as the vector type `ty`. A scalar is repeated in every lane, if that loses nothing.
    fn as_vector(&mut self, operand: Operand, ty: Type, location: Location) -> Option<Expr> {
        let TypeKind::Vector { element, lanes } = self.types().kind(ty) else { return None };
        let types = self.types();
        if let TypeKind::Vector { element: other, lanes: other_lanes } = types.kind(operand.ty) {
            let has_same_shape = lanes == other_lanes
                && types.size(element) == types.size(other)
                && types.is_real(element) == types.is_real(other);
            return has_same_shape.then(|| self.reinterpret(operand.expr, ty));
        }
        if !(types.is_integral(operand.ty) || types.is_real(operand.ty) && types.is_real(element)) {
            return None;
        }
        let lane = self.converted(operand, element);
        if !self.is_lossless(operand, lane) {
            let (from, to) = (self.quoted_type(operand.ty), self.quoted_type(ty));
            self.error(location, format!("conversion of scalar {from} to vector {to} involves truncation"));
        }
        Some(if self.unit.is_constant(lane.expr) {
            self.unit.compose(&vec![lane.expr; lanes as usize], ty, location)
        } else {
            self.unit.expr(ExprKind::Splat(lane.expr), ty, location)
        })
    }

    fn is_lossless(&mut self, scalar: Operand, lane: Operand) -> bool {
        let digits = |types: &Types, ty| {
            types.float_format(ty).map(Real::precision).or(types.integer_shape(ty).map(|shape| shape.bits as usize))
        };
        if let (Some(value), Some(shape)) = (self.unit.integer_value(scalar.expr), self.types().integer_shape(lane.ty))
        {
            let fits_as =
                |is_signed| IntegerShape { is_signed, ..shape }.contains(value, self.types().is_signed(scalar.ty));
            return fits_as(true) || fits_as(false);
        }
        if self.unit.is_constant(scalar.expr) {
            let back = self.convert(lane, scalar.ty);
            return self.unit[back].kind == self.unit[scalar.expr].kind;
        }
        digits(self.types(), scalar.ty) <= digits(self.types(), lane.ty)
    }

    /// The result of a comparison can be assigned to any vector of its size.
    pub(super) fn is_vector_assignable(&self, value: Operand, ty: Type) -> bool {
        self.are_vectors_interchangeable(value.ty, ty)
            || (self.is_comparison(value) && self.types().size(value.ty) == self.types().size(ty))
    }
}
