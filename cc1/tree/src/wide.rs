//! Constants of the integer types that are wider than 128 bits, and their folding.

use num_bigint::{BigInt, Sign};
use xgcc_support::{FloatFormat, Location};

use crate::*;

/// How many leading bits of an integer decide its rounding to any real format.
const ROUNDED_BITS: u64 = 126;

impl Unit {
    /// A constant of any integral or pointer type, reduced to the type's range.
    #[cold]
    pub fn big_integer(&mut self, value: &BigInt, ty: Type, location: Location) -> Expr {
        let Some(shape) = self.types.wide_shape(ty) else {
            let low = u128::try_from(value & BigInt::from(u128::MAX)).expect("the mask leaves 128 bits");
            return self.integer(low as i128, ty, location);
        };
        let modulus = BigInt::from(1) << shape.bits;
        let mut reduced: BigInt = value & (&modulus - 1);
        if shape.is_signed && reduced.bit((shape.bits - 1).into()) {
            reduced -= modulus;
        }
        let mut bytes = reduced.to_signed_bytes_le();
        let size = self.types.constant_size(ty).expect("an integer has a size");
        bytes.resize(size as usize, if reduced.sign() == Sign::Minus { 0xff } else { 0 });
        let bytes = self.lists.bytes.add(&bytes);
        self.expr(ExprKind::WideInteger(bytes), ty, location)
    }

    /// The value of an integer constant of any width.
    pub fn big_value(&self, expr: Expr) -> Option<BigInt> {
        Some(match (self[expr].kind, self.types.is_signed(self[expr].ty)) {
            (ExprKind::Integer(bits), true) => bits.signed().into(),
            (ExprKind::Integer(bits), false) => bits.get().into(),
            (ExprKind::WideInteger(bytes), true) => BigInt::from_signed_bytes_le(&self[bytes]),
            (ExprKind::WideInteger(bytes), false) => BigInt::from_bytes_le(Sign::Plus, &self[bytes]),
            _ => return None,
        })
    }

    /// A conversion of a constant from or to a wide integer.
    #[cold]
    pub(crate) fn fold_wide_conversion(&mut self, value: Expr, ty: Type) -> Option<Expr> {
        let location = self[value].location;
        let number = self.big_value(value).or_else(|| truncated(self.real_value(value)?))?;
        if let Some(format) = self.types.float_format(ty) {
            let real = rounded(&number, format).filter(|_| self.wants_constant || !self.options.rounding_math)?;
            return Some(self.real(real, ty, location));
        }
        (!self.types.is_void(ty)).then(|| self.big_integer(&number, ty, location))
    }

    /// The unreduced result of an operation on constants. There is none where the operation is undefined.
    pub fn exact_result(&self, op: BinaryOp, left: Expr, right: Expr) -> Option<BigInt> {
        let (left, right) = (self.big_value(left)?, self.big_value(right)?);
        Some(match op {
            BinaryOp::Add => left + right,
            BinaryOp::Subtract => left - right,
            BinaryOp::Multiply => left * right,
            BinaryOp::Divide | BinaryOp::ExactDivide | BinaryOp::Remainder if right == BigInt::ZERO => return None,
            BinaryOp::Divide | BinaryOp::ExactDivide => left / right,
            BinaryOp::Remainder => left % right,
            BinaryOp::BitAnd => left & right,
            BinaryOp::BitOr => left | right,
            BinaryOp::BitXor => left ^ right,
            BinaryOp::ShiftLeft => left << u16::try_from(right).ok()?,
            BinaryOp::ShiftRight => left >> u16::try_from(right).ok()?,
        })
    }
}

/// The nearest real. The bits below the leading ones count only for being zero or not.
fn rounded(number: &BigInt, format: FloatFormat) -> Option<Real> {
    let shift = number.bits().saturating_sub(ROUNDED_BITS);
    let is_inexact = number.trailing_zeros().is_some_and(|zeros| zeros < shift);
    let leading = i128::try_from(number.magnitude() >> shift).ok()? | i128::from(is_inexact);
    let real = Real::from_integer(leading, true, format).value;
    let real = if shift == 0 { real } else { real.scaled(shift as i32).unwrap_or(Real::infinity(format)) };
    Some(real.with_sign(number.sign() == Sign::Minus))
}

/// The integral part of a finite real.
fn truncated(mut real: Real) -> Option<BigInt> {
    const NARROW: IntegerShape = IntegerShape { bits: 128, is_signed: true };
    let mut shift = 0u32;
    while !real.truncates_into(NARROW) {
        (real, shift) = (real.scaled(-1)?, shift + 1);
    }
    Some(BigInt::from(real.to_integer(NARROW).value) << shift)
}
