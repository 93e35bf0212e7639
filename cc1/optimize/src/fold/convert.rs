//! Rules for conversions, among them the narrowing of arithmetic that C has promoted.

use xgcc_gimple::BinaryOperation::*;
use xgcc_gimple::Conversion::{self, *};
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::UnaryOperation::{Negate, Not};
use xgcc_gimple::{Code, Emit, Type, Value};

use super::Folder;
use super::Node::*;

/// How many operations deep a truncation is pushed.
const NARROWING_DEPTH: u32 = 3;

impl Folder<'_> {
    #[rustfmt::skip]
    pub(super) fn fold_conversion(&mut self, conversion: Conversion, ty: Type, operand: Value) -> Option<Value> {
        let from = self.ty(operand);
        Some(match (conversion, self.node(operand)) {
            (Bitcast | Truncate, Undefined) => self.function.undefined(ty),
            (Bitcast, Convert(Bitcast, x)) => self.bitcast(x, ty),
            _ if ty.is_vector() || from.is_vector() => return None,
            (Extend(outer), Convert(Extend(inner), x)) if outer == inner || inner == Unsigned => self.resize(x, ty, inner),
            (Extend(signedness), Convert(Truncate, x)) if self.survives_truncation(x, from, signedness == Signed) => self.resize(x, ty, signedness),
            (Extend(Signed), _) if self.is_nonnegative(operand) => self.resize(operand, ty, Unsigned),
            (Truncate, Convert(Extend(signedness), x)) => self.resize(x, ty, signedness),
            (Truncate, Convert(Truncate, x)) => self.resize(x, ty, Unsigned),
            (Truncate, Immediate(And, x, c)) if c & ty.mask() == ty.mask() => self.resize(x, ty, Unsigned),
            (Truncate, Binary(Or | Xor | Add, x, y) | Binary(Or | Xor | Add, y, x)) if self.ones(y) & ty.mask() == 0 => self.resize(x, ty, Unsigned),
            (Truncate, Immediate(ShiftRight(Unsigned), x, c)) if c == ty.bits().into() && let Some(high) = self.high_product(x, ty) => high,
            (Truncate, _) if self.is_used_once(operand) && self.narrows_freely(operand, ty, NARROWING_DEPTH) => self.narrow(operand, ty),
            (ToFloat(Signed), Convert(Extend(Signed), x)) if self.ty(x).bits() >= 32 => self.emit(Code::Convert(conversion), ty, &[x]),
            (ToFloat(Unsigned), _) if self.is_nonnegative(operand) => self.emit(Code::Convert(ToFloat(Signed)), ty, &[operand]),
            (Float | FromFloat(_), _) => return self.fold_float_conversion(conversion, ty, operand),
            _ => return None,
        })
    }

    fn survives_truncation(&self, value: Value, narrow: Type, is_signed: bool) -> bool {
        let highest = (narrow.mask() >> 1) as i64;
        self.range(value).is_some_and(|range| match is_signed {
            true => range.min >= !highest && range.max <= highest,
            false => u128::from(range.unsigned_max) <= narrow.mask(),
        })
    }

    /// The upper half of a product of two extended words, where the whole product needs two registers.
    fn high_product(&mut self, product: Value, half: Type) -> Option<Value> {
        let Binary(Multiply, left, right) = self.node(product) else { return None };
        let (Convert(Extend(a), x), Convert(Extend(b), y)) = (self.node(left), self.node(right)) else { return None };
        let is_double_word =
            half.bytes() == self.function.pointer_type.bytes() && self.ty(product).bits() == 2 * half.bits();
        (is_double_word && a == b && self.ty(x) == half && self.ty(y) == half)
            .then(|| self.binary(MultiplyHigh(a), x, y))
    }

    /// Whether the low part of a value can be computed in the narrow type without truncating anything.
    fn narrows_freely(&self, value: Value, ty: Type, depth: u32) -> bool {
        let is_free = |operand| depth > 0 && self.is_used_once(value) && self.narrows_freely(operand, ty, depth - 1);
        match self.node(value) {
            Constant(_) => depth < NARROWING_DEPTH,
            Convert(Extend(_), x) => self.ty(x) == ty || (ty.bits() >= 32 && self.ty(x).bits() < ty.bits()),
            Unary(Negate | Not, x) | Immediate(Add | And | Or | Xor, x, _) => is_free(x),
            Immediate(Multiply, x, _) => ty.bits() >= 32 && is_free(x),
            Immediate(ShiftLeft, x, count) => count < ty.bits().into() && is_free(x),
            Binary(Add | Subtract | And | Or | Xor, x, y) if depth == NARROWING_DEPTH => is_free(x) || is_free(y),
            Binary(Add | Subtract | And | Or | Xor, x, y) => is_free(x) && is_free(y),
            Binary(Multiply, x, y) => ty.bits() >= 32 && is_free(x) && is_free(y),
            _ => false,
        }
    }

    /// Moves a truncation over the operation that defines a value.
    fn narrow(&mut self, value: Value, ty: Type) -> Value {
        let (code, first) = (self.function[value].code, self.function.operand(value, 0));
        let left = self.resize(first, ty, Unsigned);
        let Some(&right) = self.function.operands(value).get(1) else { return self.emit(code, ty, &[left]) };
        let right = if code == Code::Binary(ShiftLeft) { right } else { self.resize(right, ty, Unsigned) };
        self.emit(code, ty, &[left, right])
    }
}
