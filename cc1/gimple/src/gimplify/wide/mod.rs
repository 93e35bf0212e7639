//! Integers wider than 128 bits. They stay in memory, as limbs of 64 bits with the least significant first, and
//! every operation is a loop over the limbs, so that no support library is needed.

mod conversion;
mod limbs;

use xgcc_tree::{self as tree, BinaryOp, Expr, UnaryOp};

use self::limbs::{LIMB, LIMB_BITS, Limbs};
use super::body::Body;
use super::expression::Operand;
use crate::*;

impl Body<'_, '_> {
    pub fn wide_unary(&mut self, operator: UnaryOp, operand: Expr) -> Operand {
        let value = self.limbs_of(operand);
        let result = self.new_limbs(value.count, value.signedness);
        match operator {
            UnaryOp::Negate => self.negate(result, value),
            _ => self.fill_limbs(result, |body, index| {
                let limb = body.limb(value, index);
                body.unary(UnaryOperation::Not, limb)
            }),
        }
        self.wide_result(result, self.unit[operand].ty)
    }

    pub fn wide_binary(&mut self, operator: BinaryOp, left: Expr, right: Expr, ty: tree::Type) -> Operand {
        let left = self.limbs_of(left);
        let result = self.new_limbs(left.count, left.signedness);
        if let BinaryOp::ShiftLeft | BinaryOp::ShiftRight = operator {
            let count = self.scalar(right);
            let count = self.resize(count, LIMB, Signedness::Unsigned);
            let start = if operator == BinaryOp::ShiftLeft { self.unary(UnaryOperation::Negate, count) } else { count };
            self.copy_bits(result, left, start);
            return self.wide_result(result, ty);
        }
        let right = self.limbs_of(right);
        match operator {
            BinaryOp::Add | BinaryOp::Subtract => self.add(result, left, right, operator == BinaryOp::Subtract),
            BinaryOp::Multiply => self.multiply(result, left, right),
            BinaryOp::BitAnd => self.combine(BinaryOperation::And, result, left, right),
            BinaryOp::BitOr => self.combine(BinaryOperation::Or, result, left, right),
            BinaryOp::BitXor => self.combine(BinaryOperation::Xor, result, left, right),
            _ => self.signed_division(result, left, right, operator == BinaryOp::Remainder),
        }
        self.wide_result(result, ty)
    }

    pub fn compare_wide(&mut self, condition: Condition, left: Expr, right: Expr) -> Value {
        let (left, right) = (self.limbs_of(left), self.limbs_of(right));
        self.compare_limbs(condition, left, right)
    }

    fn signed_division(&mut self, result: Limbs, left: Limbs, right: Limbs, wants_remainder: bool) {
        // One limb more, because the running remainder is doubled before it is compared.
        let [dividend, divisor] = [left, right].map(|operand| self.magnitude(operand, operand.count + 1));
        let remainder = self.divide(dividend, divisor);
        let [left_is_negative, right_is_negative] = [left, right].map(|operand| self.is_negative(operand));
        let (magnitude, is_negative) = match wants_remainder {
            true => (remainder, left_is_negative),
            false => (dividend, self.binary(BinaryOperation::Xor, left_is_negative, right_is_negative)),
        };
        self.resize_limbs(result, magnitude);
        self.when(is_negative, |body| body.negate(result, result));
    }

    fn limbs_of(&mut self, expr: Expr) -> Limbs {
        let (operand, ty) = (self.operand(expr), self.unit[expr].ty);
        let place = self.in_memory(operand, ty);
        Limbs::at(place, self.size_of(ty), self.signedness(ty))
    }

    /// Reduces a number to its type, by filling the spare bits of the last limb.
    fn wide_result(&mut self, value: Limbs, ty: tree::Type) -> Operand {
        let used = self.unit.types.wide_shape(ty).map_or(0, |shape| shape.bits % LIMB_BITS);
        if used != 0 {
            let last = self.read_register(value.last(), LIMB);
            let last = self.extract_bits(last, 0, used, value.signedness);
            self.write_register(value.last(), last);
        }
        Operand::Memory(value.place)
    }
}
