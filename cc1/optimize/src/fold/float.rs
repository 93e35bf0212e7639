//! Rules for floating point. Each gives the same result as before for every input, apart from the sign and payload
//! of a NaN, unless the user has allowed more.

use rustc_apfloat::{Status, StatusAnd};
use xgcc_gimple::BinaryOperation::{self, *};
use xgcc_gimple::Conversion::{self, Float, FromFloat};
use xgcc_gimple::UnaryOperation::{Abs, Negate};
use xgcc_gimple::{Code, Condition, Emit, Type, Value};
use xgcc_tree::{BinaryOp, Real};

use super::Folder;
use super::Node::*;
use super::evaluate::real;

impl Folder<'_> {
    #[rustfmt::skip]
    pub(super) fn fold_float(&mut self, operation: BinaryOperation, left: Value, right: Value) -> Option<Value> {
        let (ty, liberties) = (self.ty(left), self.context.options.float);
        let number = |value: i128| Real::from_integer(value, true, real(ty, 0).format).value.bits;
        Some(match (operation, self.node(left), self.node(right)) {
            (_, Constant(_), Constant(_)) => return None,
            (Add | Multiply, Constant(_), _) => self.binary(operation, right, left),
            (Add | Subtract | Multiply | Divide(_), ..) if self.context.options.signaling_nans => return None,
            (Multiply | Divide(_), _, Constant(c)) if c == number(1) => left,
            (Multiply, _, Constant(c)) if c == number(-1) => self.unary(Negate, left),
            (Multiply, _, Constant(c)) if c == number(2) => self.binary(Add, left, left),
            (Divide(_), _, Constant(c)) if let Some(inverse) = exact_inverse(real(ty, c)) => self.binary_constant(Multiply, left, inverse),
            (Subtract, _, Constant(0)) if !self.context.options.rounding_math => left,
            (Add, _, Unary(Negate, y)) => self.binary(Subtract, left, y),
            (Add, Unary(Negate, x), _) => self.binary(Subtract, right, x),
            (Subtract, _, Unary(Negate, y)) => self.binary(Add, left, y),
            (Multiply | Divide(_), Unary(Negate, x), Unary(Negate, y)) => self.binary(operation, x, y),
            (Add, _, Constant(0)) if liberties.unsigned_zeros => left,
            (Multiply, _, Constant(0)) if liberties.unsigned_zeros && liberties.finite => right,
            (Subtract, ..) if left == right && liberties.finite && !self.context.options.rounding_math => self.constant(ty, 0),
            (Divide(_), _, Constant(c)) if liberties.reciprocal && let Some(inverse) = inverse(real(ty, c)) => self.binary_constant(Multiply, left, inverse.value.bits),
            (CopySign, _, Constant(c)) if !real(ty, c).is_negative() => self.unary(Abs, left),
            _ => return None,
        })
    }

    pub(super) fn compare_floats(&mut self, condition: Condition, left: Value, right: Value) -> Option<Value> {
        if let (Condition::Lt, Unary(Abs, _), Constant(0)) = (condition, self.node(left), self.node(right)) {
            return Some(self.truth(false));
        }
        if let Some(holds) = self.bits(right).and_then(|bits| decide_by_constant(condition, real(self.ty(right), bits)))
        {
            return Some(self.truth(holds));
        }
        if self.context.options.float.finite
            && let Some(simpler) = without_nans(condition)
        {
            return Some(match simpler {
                Condition::Ordered | Condition::Unordered => self.truth(simpler == Condition::Ordered),
                _ => self.compare(simpler, left, right),
            });
        }
        if left == right
            && matches!(condition, Condition::Ordered | Condition::Unordered)
            && let Unary(Abs | Negate, inner) = self.node(left)
        {
            return Some(self.compare(condition, inner, inner));
        }
        // The constant is no NaN, or it would have decided.
        if matches!(condition, Condition::Ordered | Condition::Unordered) && left != right && self.bits(right).is_some()
        {
            return Some(self.compare(condition, left, left));
        }
        if left == right && matches!(condition, Condition::Eq | Condition::Ne) {
            return Some(self.compare(
                if condition == Condition::Eq { Condition::Ordered } else { Condition::Unordered },
                left,
                left,
            ));
        }
        let narrow = self.before_widening(left).filter(|&narrow| self.ty(narrow) != Type::F16)?;
        let other = self.exactly_as(right, self.ty(narrow))?;
        Some(self.compare(condition, narrow, other))
    }

    pub(super) fn fold_float_conversion(&mut self, conversion: Conversion, ty: Type, operand: Value) -> Option<Value> {
        if self.context.options.signaling_nans {
            return None;
        }
        if let Some(narrow) = self.before_widening(operand).filter(|&narrow| self.ty(narrow) != Type::F16) {
            return Some(if self.ty(narrow) == ty {
                narrow
            } else {
                self.emit(Code::Convert(conversion), ty, &[narrow])
            });
        }
        // Double precision has more than twice the digits of single, so rounding twice is the same as once.
        if matches!(conversion, FromFloat(_))
            || (ty, self.ty(operand)) != (Type::F32, Type::F64)
            || !self.is_used_once(operand)
        {
            return None;
        }
        let code = self.function[operand].code;
        match (code, self.function.operands(operand)) {
            (Code::Binary(Add | Subtract | Multiply | Divide(_)), &[left, right]) => {
                let operands = [self.exactly_as(left, ty)?, self.exactly_as(right, ty)?];
                Some(self.emit(code, ty, &operands))
            }
            (Code::Unary(Abs | Negate), &[inner]) => {
                let narrow = self.exactly_as(inner, ty)?;
                Some(self.emit(code, ty, &[narrow]))
            }
            _ => None,
        }
    }

    fn before_widening(&self, value: Value) -> Option<Value> {
        let Convert(Float, narrow) = self.node(value) else { return None };
        (self.ty(narrow).bits() < self.ty(value).bits()).then_some(narrow)
    }

    /// The same number in a narrower format, if that needs no conversion.
    fn exactly_as(&mut self, value: Value, ty: Type) -> Option<Value> {
        let Some(bits) = self.bits(value) else {
            return self.before_widening(value).filter(|&narrow| self.ty(narrow) == ty);
        };
        let narrow = real(self.ty(value), bits).convert(real(ty, 0).format);
        (narrow.status == Status::OK).then(|| self.constant(ty, narrow.value.bits))
    }
}

/// The reciprocal, if that is a normal number.
fn inverse(divisor: Real) -> Option<StatusAnd<Real>> {
    let inverse = Real::from_integer(1, true, divisor.format).value.apply(BinaryOp::Divide, divisor)?;
    let is_normal = inverse.value.with_sign(false).compare(Real::smallest_normal(divisor.format))?.is_ge();
    (is_normal && !inverse.value.is_infinite()).then_some(inverse)
}

/// The reciprocal of a power of two.
fn exact_inverse(divisor: Real) -> Option<u128> {
    inverse(divisor).filter(|inverse| inverse.status == Status::OK).map(|inverse| inverse.value.bits)
}

/// The result of a comparison with a NaN, or of one that asks for more than an infinity.
fn decide_by_constant(condition: Condition, right: Real) -> Option<bool> {
    use Condition::*;
    match condition {
        _ if right.compare(right).is_none() => {
            Some(matches!(condition, Ne | Unordered | Uneq | Unlt | Unle | Ungt | Unge))
        }
        Gt | Unle if right.is_infinite() && !right.is_negative() => Some(condition == Unle),
        Lt | Unge if right.is_infinite() && right.is_negative() => Some(condition == Unge),
        _ => None,
    }
}

/// What a condition that is about NaNs comes to if there are none.
fn without_nans(condition: Condition) -> Option<Condition> {
    use Condition::*;
    [(Ordered, Ordered), (Unordered, Unordered), (Uneq, Eq), (Ltgt, Ne)]
        .into_iter()
        .find(|pair| pair.0 == condition)
        .map(|pair| pair.1)
}
