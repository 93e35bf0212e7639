//! Checked arithmetic on operands and a result of any three integer types.
//!
//! Where both operands fit the result's type, `Overflows` gives the answer. Otherwise the exact result is
//! computed as `high * 2^W + low` in a width `W` that holds every type, and compared with what is stored.

use xgcc_tree::{Expr, TypeKind};

use super::body::Body;
use super::place::Place;
use crate::BinaryOperation::{Add, And, Multiply, Or, Subtract, Xor};
use crate::Signedness::{Signed, Unsigned};
use crate::*;

/// An integer of the working width, with its true sign as a truth value.
#[derive(Clone, Copy)]
struct Number {
    bits: Value,
    is_negative: Value,
}

impl Body<'_, '_> {
    pub fn checked_arithmetic(&mut self, operation: BinaryOperation, arguments: &[Expr], truth_type: Type) -> Value {
        let (unit, types) = (self.unit, &self.unit.types);
        let ty = types.pointee(unit[arguments[2]].ty).expect("the result is passed by its address");
        let (register, signedness) = (self.register_type(ty), self.signedness(ty));
        let operands = [0, 1].map(|side| (self.scalar(arguments[side]), self.signedness(unit[arguments[side]].ty)));
        let destination = Place::new(self.scalar(arguments[2]), types.alignment(ty));
        let (result, overflows) = if arguments[..2].iter().all(|&operand| self.fits_whole_register(operand, ty)) {
            let [left, right] = operands.map(|(value, signedness)| self.resize(value, register, signedness));
            (
                self.binary(operation, left, right),
                self.emit(Code::Overflows(operation, signedness), Type::BOOL, &[left, right]),
            )
        } else {
            let widest =
                operands.iter().map(|&(value, _)| self.function[value].ty.bytes()).fold(register.bytes(), u32::max);
            let working = Type::integer(widest.max(4));
            let [left, right] = operands.map(|(value, signedness)| self.number(value, working, signedness));
            let (low, high) = self.exact_result(operation, left, right);
            let result = self.resize(low, register, Unsigned);
            let result = if types.kind(ty) == TypeKind::Bool {
                self.binary_constant(And, result, 1)
            } else {
                self.reduce(result, ty)
            };
            let stored = self.number(result, working, signedness);
            let stored_high = self.high_part(stored.is_negative);
            let differences =
                [self.compare(Condition::Ne, stored.bits, low), self.compare(Condition::Ne, stored_high, high)];
            (result, self.binary(Or, differences[0], differences[1]))
        };
        self.write_register(destination, result);
        self.resize(overflows, truth_type, Unsigned)
    }

    /// Whether every value of `operand` is one of `ty`, which uses all the bits of its register.
    fn fits_whole_register(&self, operand: Expr, ty: xgcc_tree::Type) -> bool {
        let types = &self.unit.types;
        let (Some(from), Some(to)) = (types.integer_shape(self.unit[operand].ty), types.integer_shape(ty)) else {
            return false;
        };
        let fits = match self.unit.integer_value(operand) {
            Some(value) => to.contains(value, from.is_signed),
            None => from.min() >= to.min() && from.max() <= to.max(),
        };
        fits && to.bits == self.register_type(ty).bits()
    }

    fn number(&mut self, value: Value, working: Type, signedness: Signedness) -> Number {
        let bits = self.resize(value, working, signedness);
        let is_negative = match signedness {
            Signed => self.compare_constant(Condition::Lt, bits, 0),
            Unsigned => self.constant(Type::BOOL, 0),
        };
        Number { bits, is_negative }
    }

    /// -1 for true and 0 for false.
    fn high_part(&mut self, truth: Value) -> Value {
        let one = self.resize(truth, Type::I32, Unsigned);
        self.unary(UnaryOperation::Negate, one)
    }

    /// The low and the high part. A high part beyond -1 and 0 only says that the result is too large.
    fn exact_result(&mut self, operation: BinaryOperation, left: Number, right: Number) -> (Value, Value) {
        let low = self.binary(operation, left.bits, right.bits);
        if operation != Multiply {
            let carries = self.emit(Code::Overflows(operation, Unsigned), Type::BOOL, &[left.bits, right.bits]);
            let [left, right, carry] =
                [left.is_negative, right.is_negative, carries].map(|truth| self.high_part(truth));
            let high = self.binary(operation, left, right);
            return (low, self.binary(if operation == Add { Subtract } else { Add }, high, carry));
        }
        let magnitudes = [left, right].map(|number| {
            let negated = self.unary(UnaryOperation::Negate, number.bits);
            self.select(number.is_negative, negated, number.bits)
        });
        let is_huge = self.emit(Code::Overflows(Multiply, Unsigned), Type::BOOL, &magnitudes);
        let (signs_differ, is_nonzero) =
            (self.binary(Xor, left.is_negative, right.is_negative), self.compare_constant(Condition::Ne, low, 0));
        let is_negative = self.binary(And, signs_differ, is_nonzero);
        let (high, too_large) = (self.high_part(is_negative), self.integer(Type::I32, 1));
        (low, self.select(is_huge, too_large, high))
    }
}
