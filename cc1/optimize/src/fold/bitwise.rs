//! Rules for the bitwise operations, shifts and rotates.

use xgcc_gimple::BinaryOperation::{self, *};
use xgcc_gimple::Conversion::Extend;
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::UnaryOperation::{Negate, Not};
use xgcc_gimple::{Emit, StatementFlags, Type, Value};

use super::Node::*;
use super::{Folder, evaluate};

impl Folder<'_> {
    pub(super) fn fold_bitwise(&mut self, operation: BinaryOperation, left: Value, right: Value) -> Option<Value> {
        match self.bits(right) {
            Some(c) => self.bitwise_constant(operation, left, c),
            None => self.bitwise(operation, left, right).or_else(|| self.bitwise(operation, right, left)),
        }
    }

    #[rustfmt::skip]
    fn bitwise_constant(&mut self, operation: BinaryOperation, left: Value, c: u128) -> Option<Value> {
        let ty = self.ty(left);
        let (ones, is_low_mask) = (self.ones(left) & ty.mask(), c & c.wrapping_add(1) == 0);
        Some(match (operation, self.node(left)) {
            (And, _) if ones & !c == 0 => left,
            (And, _) if ones & c == 0 => self.constant(ty, 0),
            (Or | Xor, _) if c == 0 => left,
            (Or, _) if ones & !c == 0 => self.constant(ty, c),
            (Xor, Compare(condition, x, y)) => self.compare(condition.reversed(self.ty(x).is_float()), x, y),
            (_, Immediate(inner, x, d)) if inner == operation => self.binary_constant(operation, x, evaluate::integer_operation(operation, ty, c, d)?),
            (Xor, _) if c == ty.mask() && ty != Type::BOOL => self.unary(Not, left),
            (Xor, Convert(Extend(_), x)) if c == 1 && self.ty(x) == Type::BOOL => {
                let opposite = self.negation(x);
                self.resize(opposite, ty, Unsigned)
            }
            (And, Immediate(Or | Xor, x, d)) if c & d == 0 => self.binary_constant(And, x, c),
            (And, Immediate(Or, _, d)) if c & !d == 0 => self.constant(ty, c),
            (And, Immediate(Add, x, d)) if is_low_mask && c & d == 0 => self.binary_constant(And, x, c),
            (And, Binary(Subtract, d, x)) if is_low_mask && self.bits(d).is_some_and(|d| c & d == 0) && self.is_used_once(left) => {
                let negated = self.unary(Negate, x);
                self.binary_constant(And, negated, c)
            }
            (And, Binary(Or | Xor, x, y) | Binary(Or | Xor, y, x)) if self.ones(y) & c == 0 => self.binary_constant(And, x, c),
            (And, Binary(Or, x, y) | Binary(Or, y, x)) if let Immediate(And, z, d) = self.node(x) && c & !d == 0 && self.is_used_once(left) => {
                let merged = self.binary(Or, z, y);
                self.binary_constant(And, merged, c)
            }
            (And, Convert(Extend(Signed), x)) if c <= self.ty(x).mask() && self.is_used_once(left) => {
                let extended = self.resize(x, ty, Unsigned);
                self.binary_constant(And, extended, c)
            }
            (And, Immediate(ShiftRight(Signed), x, d)) if d < 128 && c <= ty.mask() >> d && self.is_used_once(left) => {
                let shifted = self.binary_constant(ShiftRight(Unsigned), x, d);
                self.binary_constant(And, shifted, c)
            }
            _ => return None,
        })
    }

    /// The rules hold with the operands in either order.
    #[rustfmt::skip]
    fn bitwise(&mut self, operation: BinaryOperation, left: Value, right: Value) -> Option<Value> {
        let ty = self.ty(left);
        Some(match (operation, self.node(left), self.node(right)) {
            (And | Or, ..) if left == right => left,
            (Xor, ..) if left == right => self.constant(ty, 0),
            (And, Unary(Not, x), _) if x == right => self.constant(ty, 0),
            (Or | Xor, Unary(Not, x), _) if x == right => self.constant(ty, u128::MAX),
            (Xor, Binary(Xor, x, y) | Binary(Xor, y, x), _) if y == right => x,
            (And, Binary(Or, x, _) | Binary(Or, _, x), _) | (Or, Binary(And, x, _) | Binary(And, _, x), _) if x == right => right,
            (And, Binary(And, x, _) | Binary(And, _, x), _) | (Or, Binary(Or, x, _) | Binary(Or, _, x), _) if x == right => left,
            (Or, Immediate(And, x, c), Immediate(And, y, d)) if x == y => self.binary_constant(And, x, c | d),
            (And | Or, Compare(..), Compare(..)) => return self.combine_comparisons(operation, left, right),
            (_, Convert(Extend(Unsigned), x), Convert(Extend(Unsigned), y)) if self.ty(x) == Type::BOOL && self.ty(y) == Type::BOOL => {
                let truth = self.binary(operation, x, y);
                self.resize(truth, ty, Unsigned)
            }
            (Or | Xor, ..) => return self.rotation(left, right, operation == Or),
            _ => return None,
        })
    }

    /// `x << n` joined with `x >> (width - n)`. If the counts can both be zero, only "or" joins them rightly.
    #[rustfmt::skip]
    pub(super) fn rotation(&mut self, high: Value, low: Value, is_or: bool) -> Option<Value> {
        let width = u128::from(self.ty(high).bits());
        Some(match (self.node(high), self.node(low)) {
            _ if width > 64 => return None,
            (Immediate(ShiftLeft, x, c), Immediate(ShiftRight(Unsigned), y, d)) if x == y && c + d == width => self.binary_constant(RotateLeft, x, c),
            (Binary(ShiftLeft, x, n), Binary(ShiftRight(Unsigned), y, m)) if x == y && is_or && self.is_complement(m, n, width) => self.binary(RotateLeft, x, n),
            (Binary(ShiftLeft, x, n), Binary(ShiftRight(Unsigned), y, m)) if x == y && is_or && self.is_complement(n, m, width) => self.binary(RotateRight, x, m),
            _ => return None,
        })
    }

    /// Whether `count` is `width - other`, modulo the width.
    fn is_complement(&self, count: Value, other: Value, width: u128) -> bool {
        let unmasked = |count: Value| match self.node(count) {
            Immediate(And, inner, mask) if mask == width - 1 => inner,
            _ => count,
        };
        match self.node(unmasked(count)) {
            Binary(Subtract, total, x) => self.bits(total) == Some(width) && unmasked(x) == unmasked(other),
            Unary(Negate, x) => unmasked(x) == unmasked(other),
            _ => false,
        }
    }

    #[rustfmt::skip]
    pub(super) fn fold_shift(&mut self, operation: BinaryOperation, left: Value, count: Value, flags: StatementFlags) -> Option<Value> {
        let (ty, width) = (self.ty(left), u128::from(self.ty(left).bits()));
        let node = match self.node(left) {
            Immediate(ShiftLeft | ShiftRight(_), _, d) if d >= width => return None,
            node => node,
        };
        Some(match (operation, node, self.bits(count)) {
            (_, Constant(0), _) | (_, _, Some(0)) => left,
            (_, _, Some(c)) if c >= width => return None,
            (ShiftRight(Signed), ..) if self.is_nonnegative(left) => self.emit_with(xgcc_gimple::Code::Binary(ShiftRight(Unsigned)), ty, &[left, count], flags),
            (ShiftRight(Signed), Immediate(ShiftRight(Signed), x, d), Some(c)) => self.binary_constant(operation, x, (c + d).min(width - 1)),
            (ShiftLeft | ShiftRight(_), Immediate(inner, _, d), Some(c)) if inner == operation && c + d >= width => self.constant(ty, 0),
            (ShiftLeft | ShiftRight(_), Immediate(inner, x, d), Some(c)) if inner == operation => self.immediate(operation, x, c + d, flags & self.function[left].flags),
            (ShiftLeft, Immediate(Multiply, x, d), Some(c)) if self.is_used_once(left) && ty.bits() == 64 => self.binary_constant(Multiply, x, d << c),
            (ShiftLeft, Immediate(ShiftRight(_), x, d), Some(c)) if c == d && self.has_flag(left, StatementFlags::EXACT) => x,
            (ShiftLeft, Immediate(ShiftRight(_), x, d), Some(c)) if c == d => self.binary_constant(And, x, u128::MAX << c),
            (ShiftRight(Unsigned), Immediate(ShiftLeft, x, d), Some(c)) if c == d => self.binary_constant(And, x, ty.mask() >> c),
            (ShiftRight(Signed), Immediate(ShiftLeft, x, d), Some(c)) if c == d && self.has_flag(left, StatementFlags::NO_SIGNED_WRAP) => x,
            (ShiftRight(Unsigned), Binary(Or, x, y) | Binary(Or, y, x), Some(c)) if self.ones(y) >> c == 0 => self.binary_constant(operation, x, c),
            _ => return None,
        })
    }
}
