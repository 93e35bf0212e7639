//! Rules for sums, products and quotients of integers, and for the unary operations.

use xgcc_gimple::BinaryOperation::{self, *};
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::UnaryOperation::{self, Abs, ByteSwap, Negate, Not};
use xgcc_gimple::{Code, Condition, Conversion, Emit, StatementFlags, Type, Value};

use super::Folder;
use super::Node::*;

const NO_SIGNED_WRAP: StatementFlags = StatementFlags::NO_SIGNED_WRAP;
const EXACT: StatementFlags = StatementFlags::EXACT;

impl Folder<'_> {
    pub(super) fn fold_arithmetic(
        &mut self,
        operation: BinaryOperation,
        left: Value,
        right: Value,
        flags: StatementFlags,
    ) -> Option<Value> {
        match (operation, self.bits(right)) {
            (Add, Some(c)) => self.add_constant(left, c, flags),
            (Add, None) => self.add(left, right, flags).or_else(|| self.add(right, left, flags)),
            (Subtract, Some(c)) => {
                let is_lowest = c == c.wrapping_neg() & self.ty(left).mask();
                Some(self.immediate(
                    Add,
                    left,
                    c.wrapping_neg(),
                    if is_lowest { StatementFlags::empty() } else { flags & NO_SIGNED_WRAP },
                ))
            }
            (Subtract, None) => self.subtract(left, right),
            (Multiply, Some(c)) => self.multiply_by_constant(left, c, flags),
            (Divide(_) | Remainder(_), _) => self.divide(operation, left, right, flags),
            (Min(signedness) | Max(signedness), _) => {
                let condition = if signedness == Signed { Condition::Le } else { Condition::Leu };
                let is_left_lower = if left == right { true } else { self.decide(condition, left, right)? };
                Some(if is_left_lower == matches!(operation, Min(_)) { left } else { right })
            }
            _ => None,
        }
    }

    /// A binary operation with a constant and flags.
    pub(super) fn immediate(
        &mut self,
        operation: BinaryOperation,
        left: Value,
        bits: u128,
        flags: StatementFlags,
    ) -> Value {
        let ty = self.ty(left);
        let right = self.constant(if matches!(operation, ShiftLeft | ShiftRight(_)) { Type::I32 } else { ty }, bits);
        self.emit_with(Code::Binary(operation), ty, &[left, right], flags)
    }

    #[rustfmt::skip]
    fn add_constant(&mut self, left: Value, c: u128, flags: StatementFlags) -> Option<Value> {
        let ty = self.ty(left);
        Some(match self.node(left) {
            _ if c == 0 => left,
            Immediate(Add, x, d) => {
                let sum = c.wrapping_add(d);
                let fits = ty.bits() <= 64 && ty.sign_extend(sum) == ty.sign_extend(c) + ty.sign_extend(d);
                self.immediate(Add, x, sum, if fits { flags & self.function[left].flags } else { StatementFlags::empty() })
            }
            Binary(Subtract, d, x) if let Some(d) = self.bits(d) => self.subtract_from(c.wrapping_add(d), x),
            Unary(Not, x) => self.subtract_from(c.wrapping_sub(1), x),
            Unary(Negate, x) => self.subtract_from(c, x),
            _ => return None,
        })
    }

    fn subtract_from(&mut self, bits: u128, value: Value) -> Value {
        let constant = self.constant(self.ty(value), bits);
        self.binary(Subtract, constant, value)
    }

    /// The rules hold with the operands in either order.
    #[rustfmt::skip]
    fn add(&mut self, left: Value, right: Value, flags: StatementFlags) -> Option<Value> {
        Some(match (self.node(left), self.node(right)) {
            _ if left == right => self.immediate(ShiftLeft, left, 1, flags),
            (_, Unary(Negate, y)) => self.binary(Subtract, left, y),
            (Binary(Subtract, x, y), _) if y == right => x,
            (Immediate(Multiply, x, c), _) if x == right => self.binary_constant(Multiply, x, c.wrapping_add(1)),
            (Immediate(Multiply, x, c), Immediate(Multiply, y, d)) if x == y => self.binary_constant(Multiply, x, c.wrapping_add(d)),
            _ => return self.rotation(left, right, false),
        })
    }

    #[rustfmt::skip]
    fn subtract(&mut self, left: Value, right: Value) -> Option<Value> {
        let ty = self.ty(left);
        Some(match (self.node(left), self.node(right)) {
            _ if left == right => self.constant(ty, 0),
            (Constant(0), _) => self.unary(Negate, right),
            (Constant(c), _) if c == ty.mask() => self.unary(Not, right),
            (Constant(c), Immediate(Add, y, d)) => self.subtract_from(c.wrapping_sub(d), y),
            (_, Unary(Negate, y)) => self.binary(Add, left, y),
            (Binary(Add, x, y), _) if y == right => x,
            (Binary(Add, x, y), _) if x == right => y,
            (Immediate(Add, x, c), _) if x == right => self.constant(ty, c),
            (Immediate(Add, x, c), Immediate(Add, y, d)) if x == y => self.constant(ty, c.wrapping_sub(d)),
            (Binary(Subtract, x, y), _) if x == right => self.unary(Negate, y),
            (_, Binary(Subtract, x, y)) if x == left => y,
            (_, Binary(Add, x, y) | Binary(Add, y, x)) if x == left => self.unary(Negate, y),
            (_, Immediate(Add, x, c)) if x == left => self.constant(ty, c.wrapping_neg()),
            (Convert(Conversion::Bitcast, p), Convert(Conversion::Bitcast, q)) => return self.pointer_distance(p, q),
            _ => return None,
        })
    }

    #[rustfmt::skip]
    fn multiply_by_constant(&mut self, left: Value, c: u128, flags: StatementFlags) -> Option<Value> {
        let ty = self.ty(left);
        Some(match self.node(left) {
            _ if c == 0 => self.constant(ty, 0),
            _ if c == ty.mask() => self.unary(Negate, left),
            Immediate(Divide(Signed), x, d) if d == c && self.has_flag(left, EXACT) => x,
            _ if c.is_power_of_two() && ty.sign_extend(c) > 0 => self.immediate(ShiftLeft, left, c.ilog2().into(), flags),
            Immediate(Multiply, x, d) => self.binary_constant(Multiply, x, c.wrapping_mul(d)),
            Immediate(ShiftLeft, x, d) if d < 128 && self.is_used_once(left) => self.binary_constant(Multiply, x, c << d),
            _ => return None,
        })
    }

    #[rustfmt::skip]
    fn divide(&mut self, operation: BinaryOperation, left: Value, right: Value, flags: StatementFlags) -> Option<Value> {
        let ty = self.ty(left);
        let is_shift = |c: u128| c.is_power_of_two() && ty.sign_extend(c) > 0;
        Some(match (operation, self.node(left), self.node(right)) {
            (Divide(_), _, Constant(1)) => left,
            (Remainder(_), _, Constant(1)) => self.constant(ty, 0),
            (Divide(Signed), _, Constant(c)) if c == ty.mask() => self.unary(Negate, left),
            (Remainder(Signed), _, Constant(c)) if c == ty.mask() => self.constant(ty, 0),
            (Divide(Unsigned), _, Constant(c)) if c.is_power_of_two() => self.immediate(ShiftRight(Unsigned), left, c.ilog2().into(), flags),
            (Divide(Signed), _, Constant(c)) if is_shift(c) && flags.contains(EXACT) => self.immediate(ShiftRight(Signed), left, c.ilog2().into(), EXACT),
            (Remainder(Unsigned), _, Constant(c)) if c.is_power_of_two() => self.binary_constant(And, left, c - 1),
            (Divide(Signed), Immediate(Multiply, x, c), Constant(d)) if c == d && self.has_flag(left, NO_SIGNED_WRAP) => x,
            (Divide(Signed), Immediate(ShiftLeft, x, c), Constant(d)) if is_shift(d) && c == d.ilog2().into() && self.has_flag(left, NO_SIGNED_WRAP) => x,
            (Divide(Unsigned), _, Binary(ShiftLeft, one, count)) if self.bits(one) == Some(1) => self.binary(ShiftRight(Unsigned), left, count),
            (Remainder(Unsigned), _, Binary(ShiftLeft, one, _)) if self.bits(one) == Some(1) => {
                let mask = self.binary_constant(Add, right, u128::MAX);
                self.binary(And, left, mask)
            }
            (Divide(Signed), ..) if self.is_nonnegative(left) && self.is_nonnegative(right) && !flags.contains(EXACT) => self.binary(Divide(Unsigned), left, right),
            (Remainder(Signed), ..) if self.is_nonnegative(left) && self.is_nonnegative(right) => self.binary(Remainder(Unsigned), left, right),
            (Remainder(Unsigned), ..) if self.decide(Condition::Ltu, left, right) == Some(true) => left,
            _ => return None,
        })
    }

    #[rustfmt::skip]
    pub(super) fn fold_unary(&mut self, operation: UnaryOperation, operand: Value) -> Option<Value> {
        let is_integer = !self.ty(operand).is_float();
        Some(match (operation, self.node(operand)) {
            (Negate | Not | ByteSwap, Unary(inner, x)) if inner == operation => x,
            (Negate, Binary(Subtract, x, y)) if is_integer => self.binary(Subtract, y, x),
            (Not, Unary(Negate, x)) => self.binary_constant(Add, x, u128::MAX),
            (Abs, Unary(Abs, _)) => operand,
            (Abs | Negate, Convert(Conversion::Float, x)) if self.ty(x) == Type::F32 && self.ty(operand) == Type::F64 => {
                let narrow = self.unary(operation, x);
                self.emit(Code::Convert(Conversion::Float), Type::F64, &[narrow])
            }
            (Abs, Unary(Negate, x)) => self.unary(Abs, x),
            (Abs, _) if self.is_nonnegative(operand) => operand,
            _ => return None,
        })
    }
}
