//! Evaluates statements on constants, in the target's arithmetic.
//!
//! What would trap or raise a floating-point exception other than "inexact" is left for run time.

use std::cmp::Ordering;

use rustc_apfloat::{Status, StatusAnd};
use xgcc_gimple::BinaryOperation::*;
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::*;
use xgcc_support::FloatFormat;
use xgcc_tree::{BinaryOp, IntegerShape, Real};

use crate::Context;

/// The result of a statement whose operands are all constants.
#[inline]
pub fn statement(function: &Function, context: &Context, code: Code, ty: Type, operands: &[Value]) -> Option<u128> {
    let first = *operands.first()?;
    function.as_constant(first)?;
    if code == Code::BuildVector && ty.bytes() <= 16 {
        let append =
            |bits: u128, &lane: &Value| Some(bits.checked_shl(ty.bits()).unwrap_or(0) | function.as_constant(lane)?);
        return operands.iter().rev().try_fold(0, append);
    }
    let second = if let Some(&second) = operands.get(1) { function.as_constant(second)? } else { 0 };
    operation(context, code, ty, function[first].ty, [function.as_constant(first)?, second])
}

/// The result, cut to `ty`, of a code with one or two operands, the first of which has the type `from`.
pub fn operation(context: &Context, code: Code, ty: Type, from: Type, [left, right]: [u128; 2]) -> Option<u128> {
    let bits = match code {
        Code::ExtractLane(lane) => left >> (lane * ty.bits()),
        _ if ty.is_vector() || from.is_vector() => return None,
        Code::Unary(operation) => unary(operation, ty, left)?,
        Code::Binary(operation) if ty.is_float() => {
            float_operation(context, operation, real(ty, left), real(ty, right))?
        }
        Code::Binary(operation) => integer_operation(operation, ty, left, right)?,
        Code::Convert(conversion) => convert(context, conversion, ty, from, left)?,
        Code::Compare(condition) => {
            if compare(condition, from, left, right) {
                1
            } else {
                0
            }
        }
        Code::Overflows(operation, signedness) => {
            if overflows(operation, signedness, from, left, right) {
                1
            } else {
                0
            }
        }
        _ => return None,
    };
    Some(bits & ty.mask())
}

pub fn real(ty: Type, bits: u128) -> Real {
    let format = match ty {
        Type::F16 => FloatFormat::Half,
        Type::F32 => FloatFormat::Single,
        Type::F64 => FloatFormat::Double,
        Type::F80 => FloatFormat::X87Extended,
        _ => FloatFormat::Quad,
    };
    Real { bits, format }
}

fn unary(operation: UnaryOperation, ty: Type, bits: u128) -> Option<u128> {
    let (unused, sign) = (128 - ty.bits(), 1 << (ty.bits() - 1));
    Some(match operation {
        UnaryOperation::Negate if ty.is_float() => bits ^ sign,
        UnaryOperation::Abs if ty.is_float() => bits & !sign,
        UnaryOperation::Negate => bits.wrapping_neg(),
        UnaryOperation::Abs => ty.sign_extend(bits).unsigned_abs(),
        UnaryOperation::Not => !bits,
        UnaryOperation::ByteSwap => bits.swap_bytes() >> unused,
        UnaryOperation::CountLeadingZeros => (bits.leading_zeros() - unused).into(),
        UnaryOperation::CountTrailingZeros => bits.trailing_zeros().min(ty.bits()).into(),
        UnaryOperation::PopCount => bits.count_ones().into(),
        UnaryOperation::Sqrt => return None,
    })
}

/// The result is not cut to the type yet.
pub fn integer_operation(operation: BinaryOperation, ty: Type, left: u128, right: u128) -> Option<u128> {
    let (signed_left, signed_right, width) = (ty.sign_extend(left), ty.sign_extend(right), u128::from(ty.bits()));
    Some(match operation {
        Add | PointerPlus => left.wrapping_add(right),
        Subtract => left.wrapping_sub(right),
        Multiply => left.wrapping_mul(right),
        MultiplyHigh(Unsigned) if width <= 64 => (left * right) >> width,
        MultiplyHigh(Signed) if width <= 64 => ((signed_left * signed_right) >> width) as u128,
        Divide(Unsigned) => left.checked_div(right)?,
        Divide(Signed) => signed_left.checked_div(signed_right)? as u128,
        Remainder(Unsigned) => left.checked_rem(right)?,
        Remainder(Signed) => signed_left.checked_rem(signed_right)? as u128,
        And => left & right,
        Or => left | right,
        Xor => left ^ right,
        ShiftLeft if right < width => left << right,
        ShiftRight(Unsigned) if right < width => left >> right,
        ShiftRight(Signed) if right < width => (signed_left >> right) as u128,
        RotateLeft => left << (right % width) | left >> ((width - right % width) % width),
        RotateRight => left >> (right % width) | left << ((width - right % width) % width),
        Min(Unsigned) => left.min(right),
        Max(Unsigned) => left.max(right),
        Min(Signed) => signed_left.min(signed_right) as u128,
        Max(Signed) => signed_left.max(signed_right) as u128,
        _ => return None,
    })
}

fn overflows(operation: BinaryOperation, signedness: Signedness, ty: Type, left: u128, right: u128) -> bool {
    let (a, b) = (ty.sign_extend(left), ty.sign_extend(right));
    let (signed, unsigned) = match operation {
        Add => (a.checked_add(b), left.checked_add(right)),
        Subtract => (a.checked_sub(b), left.checked_sub(right)),
        _ => (a.checked_mul(b), left.checked_mul(right)),
    };
    match signedness {
        Signed => signed.is_none_or(|exact| ty.sign_extend(exact as u128) != exact),
        Unsigned => unsigned.is_none_or(|exact| exact > ty.mask()),
    }
}

fn float_operation(context: &Context, operation: BinaryOperation, left: Real, right: Real) -> Option<u128> {
    let operator = match operation {
        Add => BinaryOp::Add,
        Subtract => BinaryOp::Subtract,
        Multiply => BinaryOp::Multiply,
        Divide(_) => BinaryOp::Divide,
        CopySign => return Some(left.with_sign(right.is_negative()).bits),
        Min(_) => return Some(if left.compare(right) == Some(Ordering::Less) { left.bits } else { right.bits }),
        Max(_) => return Some(if left.compare(right) == Some(Ordering::Greater) { left.bits } else { right.bits }),
        _ => return None,
    };
    // The sign of an exact zero depends on the rounding mode too.
    quiet_result(context, left.apply(operator, right)?)
        .filter(|&bits| !context.options.rounding_math || !Real { bits, ..left }.is_zero())
}

fn quiet_result(context: &Context, result: StatusAnd<Real>) -> Option<u128> {
    let is_quiet = result.status == Status::OK || (result.status == Status::INEXACT && !context.options.rounding_math);
    is_quiet.then_some(result.value.bits)
}

fn convert(context: &Context, conversion: Conversion, to: Type, from: Type, bits: u128) -> Option<u128> {
    let format = real(to, 0).format;
    match conversion {
        Conversion::Extend(Signed) => Some(from.sign_extend(bits) as u128),
        Conversion::Extend(Unsigned) | Conversion::Truncate | Conversion::Bitcast => Some(bits),
        Conversion::Float => quiet_result(context, real(from, bits).convert(format)),
        Conversion::ToFloat(Signed) => quiet_result(context, Real::from_integer(from.sign_extend(bits), true, format)),
        Conversion::ToFloat(Unsigned) => quiet_result(context, Real::from_integer(bits as i128, false, format)),
        Conversion::FromFloat(signedness) => {
            let result = real(from, bits).to_integer(IntegerShape { bits: to.bits(), is_signed: signedness == Signed });
            (!result.status.contains(Status::INVALID_OP)).then_some(result.value as u128)
        }
    }
}

pub fn compare(condition: Condition, ty: Type, left: u128, right: u128) -> bool {
    use Condition::*;
    let order = match () {
        _ if ty.is_float() => real(ty, left).compare(real(ty, right)),
        _ if condition.is_unsigned() => Some(left.cmp(&right)),
        _ => Some(ty.sign_extend(left).cmp(&ty.sign_extend(right))),
    };
    match order {
        Some(Ordering::Less) => matches!(condition, Ne | Lt | Le | Ltu | Leu | Ordered | Ltgt | Unlt | Unle),
        Some(Ordering::Equal) => matches!(condition, Eq | Le | Ge | Leu | Geu | Ordered | Uneq | Unle | Unge),
        Some(Ordering::Greater) => matches!(condition, Ne | Gt | Ge | Gtu | Geu | Ordered | Ltgt | Ungt | Unge),
        None => matches!(condition, Ne | Unordered | Uneq | Unlt | Unle | Ungt | Unge),
    }
}
