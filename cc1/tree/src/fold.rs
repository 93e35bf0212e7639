//! Constant folding, in the target's arithmetic.
//!
//! Only operations on constants are folded; algebra is left to the optimiser. An operation that would trap or
//! raise a floating-point exception stays for run time, unless [`Unit::wants_constant`] is set.

use std::cmp::Ordering;

use rustc_apfloat::{Status, StatusAnd};
use xgcc_support::Location;

use crate::*;

impl IntegerShape {
    /// The result of an operation on two numbers of this shape, and whether it overflowed. There is none for a
    /// division by zero or a negative shift count.
    pub fn apply(self, op: BinaryOp, left: i128, right: i128) -> Option<(i128, bool)> {
        let (unsigned_left, unsigned_right) = (left as u128, right as u128);
        let (exact, overflowed) = match op {
            BinaryOp::Add => left.overflowing_add(right),
            BinaryOp::Subtract => left.overflowing_sub(right),
            BinaryOp::Multiply => left.overflowing_mul(right),
            BinaryOp::Divide | BinaryOp::ExactDivide | BinaryOp::Remainder if right == 0 => return None,
            BinaryOp::Divide | BinaryOp::ExactDivide if self.is_signed => left.overflowing_div(right),
            BinaryOp::Divide | BinaryOp::ExactDivide => ((unsigned_left / unsigned_right) as i128, false),
            BinaryOp::Remainder if self.is_signed => (left.wrapping_rem(right), left == self.min() && right == -1),
            BinaryOp::Remainder => ((unsigned_left % unsigned_right) as i128, false),
            BinaryOp::BitAnd => (left & right, false),
            BinaryOp::BitOr => (left | right, false),
            BinaryOp::BitXor => (left ^ right, false),
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight if right < 0 => return None,
            BinaryOp::ShiftLeft => (if right < 128 { self.wrap(left << right) } else { 0 }, false),
            BinaryOp::ShiftRight if self.is_signed => (left >> right.min(127), false),
            BinaryOp::ShiftRight => (if right < 128 { (unsigned_left >> right) as i128 } else { 0 }, false),
        };
        let result = self.wrap(exact);
        Some((result, self.is_signed && (overflowed || result != exact)))
    }

    /// The order of two numbers of this shape.
    pub fn order(self, left: i128, right: i128) -> Ordering {
        if self.is_signed { left.cmp(&right) } else { (left as u128).cmp(&(right as u128)) }
    }
}

impl Comparison {
    /// Whether the relation holds between operands in this order, or unordered ones.
    pub fn holds(self, order: Option<Ordering>) -> bool {
        use Comparison::*;
        let Some(order) = order else {
            return matches!(self, NotEqual | Unordered);
        };
        match self {
            Equal => order.is_eq(),
            NotEqual => order.is_ne(),
            Less => order.is_lt(),
            LessEqual => order.is_le(),
            Greater => order.is_gt(),
            GreaterEqual => order.is_ge(),
            Unordered => false,
        }
    }
}

impl Unit {
    /// Whether `expr` is a number, or a complex value or vector of numbers.
    #[inline]
    pub fn is_constant(&self, expr: Expr) -> bool {
        match self[expr].kind {
            ExprKind::Integer(_) | ExprKind::WideInteger(_) | ExprKind::Real(_) => true,
            ExprKind::Compose(parts) => self[parts].iter().all(|&part| self.is_constant(part)),
            _ => false,
        }
    }

    pub(crate) fn fold_conversion(&mut self, value: Expr, ty: Type) -> Option<Expr> {
        let ExprData { kind, ty: from, location, .. } = self[value];
        match (kind, self.types.float_format(ty)) {
            (ExprKind::Error, _) => Some(value),
            (ExprKind::WideInteger(_), _) => self.fold_wide_conversion(value, ty),
            (ExprKind::Integer(_) | ExprKind::Real(_), _) if self.types.is_wide(ty) => {
                self.fold_wide_conversion(value, ty)
            }
            (ExprKind::Integer(bits), None) => {
                self.types.integer_shape(ty)?;
                Some(self.integer(bits.signed(), ty, location))
            }
            (ExprKind::Integer(bits), Some(format)) => {
                let real = self.accept(Real::from_integer(bits.signed(), self.types.is_signed(from), format))?;
                Some(self.real(real, ty, location))
            }
            (ExprKind::Real(_), Some(format)) => {
                let real = self.accept(self.real_value(value)?.convert(format))?;
                Some(self.real(real, ty, location))
            }
            (ExprKind::Real(_), None) => {
                let integer = self.real_value(value)?.to_integer(self.types.integer_shape(ty)?).value;
                Some(self.integer(integer, ty, location))
            }
            (ExprKind::Compose(_), _) if self.is_constant(value) => {
                let element = self.types.element(ty)?;
                self.fold_each(value, ty, |unit, _, part| unit.fold_conversion(part, element))
            }
            _ => None,
        }
    }

    pub(crate) fn fold_unary(&mut self, op: UnaryOp, operand: Expr, ty: Type, location: Location) -> Option<Expr> {
        match (op, self[operand].kind) {
            (UnaryOp::Negate, ExprKind::Integer(bits)) => {
                Some(self.integer(bits.signed().wrapping_neg(), ty, location))
            }
            (UnaryOp::BitNot, ExprKind::Integer(bits)) => Some(self.integer(!bits.signed(), ty, location)),
            (_, ExprKind::WideInteger(_)) => {
                let value = self.big_value(operand)?;
                Some(self.big_integer(&if op == UnaryOp::Negate { -value } else { !value }, ty, location))
            }
            (UnaryOp::Negate, ExprKind::Real(_)) => {
                let real = self.real_value(operand)?;
                Some(self.real(real.with_sign(!real.is_negative()), ty, location))
            }
            (_, ExprKind::Compose(_)) if self.is_constant(operand) => {
                let element = self.types.element(ty)?;
                self.fold_each(operand, ty, |unit, position, part| match op {
                    UnaryOp::Conjugate if position == 0 => Some(part),
                    UnaryOp::Conjugate => unit.fold_unary(UnaryOp::Negate, part, element, location),
                    _ => unit.fold_unary(op, part, element, location),
                })
            }
            _ => None,
        }
    }

    pub(crate) fn fold_binary(
        &mut self,
        op: BinaryOp,
        left: Expr,
        right: Expr,
        ty: Type,
        at: Location,
    ) -> Option<Expr> {
        match (self[left].kind, self[right].kind) {
            (ExprKind::Integer(left), ExprKind::Integer(right)) => {
                let (value, overflowed) = self.types.integer_shape(ty)?.apply(op, left.signed(), right.signed())?;
                let must_trap = overflowed && self.options.trapv && !self.wants_constant;
                (!must_trap).then(|| self.integer(value, ty, at))
            }
            (ExprKind::WideInteger(_), _) => Some(self.big_integer(&self.exact_result(op, left, right)?, ty, at)),
            (ExprKind::Real(_), ExprKind::Real(_)) => {
                let value = self.accept(self.real_value(left)?.apply(op, self.real_value(right)?)?)?;
                Some(self.real(value, ty, at))
            }
            _ if !self.is_constant(left) || !self.is_constant(right) => None,
            _ if self.types.is_complex(ty) => self.fold_complex(op, left, right, ty, at),
            _ => {
                let element = self.types.element(ty)?;
                self.fold_each(left, ty, |unit, position, lane| {
                    let other = unit.parts(right).map_or(right, |lanes| lanes[position]);
                    unit.fold_binary(op, lane, other, element, at)
                })
            }
        }
    }

    /// `(a + bi) op (c + di)`, where a real operand has no `b` or `d`.
    fn fold_complex(&mut self, op: BinaryOp, left: Expr, right: Expr, ty: Type, at: Location) -> Option<Expr> {
        use BinaryOp::{Add, Divide, Multiply, Subtract};
        let element = self.types.element(ty)?;
        let split = |value| self.parts(value).map_or((value, None), |parts| (parts[0], Some(parts[1])));
        let ((a, b), (c, d)) = (split(left), split(right));
        let is_exact = self.types.is_integral(element) || self.wants_constant;
        let negated_d = d.and_then(|d| self.fold_unary(UnaryOp::Negate, d, element, at));
        let mut fold = |op, left, right| self.fold_binary(op, left, right, element, at);
        let parts = match (op, b, d) {
            (Add | Subtract, Some(b), Some(d)) => [fold(op, a, c)?, fold(op, b, d)?],
            (Add | Subtract, Some(b), None) => [fold(op, a, c)?, b],
            (Add, None, Some(d)) => [fold(op, a, c)?, d],
            (Subtract, None, Some(_)) => [fold(op, a, c)?, negated_d?],
            (Multiply | Divide, Some(b), None) => [fold(op, a, c)?, fold(op, b, c)?],
            (Multiply, None, Some(d)) => [fold(op, a, c)?, fold(op, a, d)?],
            (Multiply | Divide, Some(b), Some(d)) if is_exact || op == Multiply => {
                let d = if op == Divide { negated_d? } else { d };
                let [ac, bd, ad, bc] =
                    [fold(Multiply, a, c)?, fold(Multiply, b, d)?, fold(Multiply, a, d)?, fold(Multiply, b, c)?];
                let product = [fold(Subtract, ac, bd)?, fold(Add, ad, bc)?];
                if op == Multiply {
                    product
                } else {
                    let (cc, dd) = (fold(Multiply, c, c)?, fold(Multiply, d, d)?);
                    let norm = fold(Add, cc, dd)?;
                    [fold(Divide, product[0], norm)?, fold(Divide, product[1], norm)?]
                }
            }
            _ => return None,
        };
        Some(self.compose(&parts, ty, at))
    }

    pub(crate) fn fold_comparison(&self, relation: Comparison, left: Expr, right: Expr) -> Option<bool> {
        let ty = self[left].ty;
        let order = match (self[left].kind, self[right].kind) {
            (ExprKind::Integer(left), ExprKind::Integer(right)) => {
                Some(self.types.integer_shape(ty)?.order(left.signed(), right.signed()))
            }
            (ExprKind::WideInteger(_), _) => Some(self.big_value(left)?.cmp(&self.big_value(right)?)),
            (ExprKind::Real(_), ExprKind::Real(_)) => self.real_value(left)?.compare(self.real_value(right)?),
            (ExprKind::Compose(left), ExprKind::Compose(right)) if self.types.is_complex(ty) => {
                let is_equal =
                    |part: usize| self.fold_comparison(Comparison::Equal, self[left][part], self[right][part]);
                (is_equal(0)? & is_equal(1)?).then_some(Ordering::Equal)
            }
            _ if self.wants_constant => return self.fold_address_comparison(relation, left, right),
            _ => return None,
        };
        Some(relation.holds(order))
    }

    fn fold_address_comparison(&self, relation: Comparison, left: Expr, right: Expr) -> Option<bool> {
        let (left, right) = (self.static_value(left)?, self.static_value(right)?);
        if (left.plus, left.minus) == (right.plus, right.minus) {
            return Some(relation.holds(Some(left.addend.cmp(&right.addend))));
        }
        let is_certain = |value: StaticValue| match value.plus {
            Some(Anchor::Decl(decl)) => !self[decl].flags.contains(DeclFlags::WEAK),
            Some(_) => value.minus.is_none(),
            None => value.addend == 0,
        };
        let is_equality = matches!(relation, Comparison::Equal | Comparison::NotEqual);
        (is_equality && is_certain(left) && is_certain(right)).then_some(relation == Comparison::NotEqual)
    }

    /// Turns `&((T *) 0)->field` and `&a[3] - &a[1]` into numbers.
    pub(crate) fn fold_address_arithmetic(&mut self, expr: Expr) -> Expr {
        match self.static_value(expr) {
            Some(StaticValue { plus: None, minus: None, addend }) => {
                self.integer(addend.into(), self[expr].ty, self[expr].location)
            }
            _ => expr,
        }
    }

    fn parts(&self, value: Expr) -> Option<&[Expr]> {
        match self[value].kind {
            ExprKind::Compose(parts) => Some(&self[parts]),
            _ => None,
        }
    }

    fn fold_each(
        &mut self,
        whole: Expr,
        ty: Type,
        mut fold: impl FnMut(&mut Unit, usize, Expr) -> Option<Expr>,
    ) -> Option<Expr> {
        let mut parts = self.parts(whole)?.to_vec();
        for (position, part) in parts.iter_mut().enumerate() {
            *part = fold(self, position, *part)?;
        }
        Some(self.compose(&parts, ty, self[whole].location))
    }

    fn accept(&self, result: StatusAnd<Real>) -> Option<Real> {
        let mut observable = Status::INVALID_OP | Status::DIV_BY_ZERO | Status::OVERFLOW;
        observable.set(Status::INEXACT, self.options.rounding_math);
        (self.wants_constant || !result.status.intersects(observable)).then_some(result.value)
    }
}
