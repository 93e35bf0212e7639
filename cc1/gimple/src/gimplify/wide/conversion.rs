//! Conversions between wide integers and other scalars. All of them pass through 128 bits.

use xgcc_tree::{self as tree, Expr};

use super::limbs::{LIMB, LIMB_BITS, Limbs, PAIR};
use crate::BinaryOperation::{Add, Divide, Or, ShiftRight, Subtract};
use crate::Signedness::{Signed, Unsigned};
use crate::gimplify::body::Body;
use crate::gimplify::expression::Operand;
use crate::*;

/// More bits than any real format has, and few enough for a signed pair of limbs.
const LEADING_BITS: u32 = 126;

impl Body<'_, '_> {
    /// Converts from or to a wide integer.
    pub fn wide_conversion(&mut self, expr: Expr, to: tree::Type) -> Operand {
        let (types, from) = (&self.unit.types, self.unit[expr].ty);
        let Some(shape) = types.wide_shape(to) else {
            let (source, register) = (self.limbs_of(expr), self.register_type(to));
            if register.is_float() {
                return Operand::Register(self.wide_to_real(source, register));
            }
            let low = self.first_pair(source);
            return Operand::Register(self.convert(low, tree::Type::INT128, to));
        };
        let result = self.new_limbs(shape.bits.div_ceil(LIMB_BITS).into(), self.signedness(to));
        if types.is_real(from) {
            let real = self.scalar(expr);
            self.real_to_wide(result, real);
        } else {
            let source = if types.is_wide(from) { self.limbs_of(expr) } else { self.narrow_as_limbs(expr) };
            self.resize_limbs(result, source);
        }
        self.wide_result(result, to)
    }

    /// The low 128 bits of the subject of a `switch`, after leaving for `default` if it has more.
    pub fn wide_switch_index(&mut self, subject: Expr, default: Block) -> Value {
        let whole = self.limbs_of(subject);
        let extended = self.new_limbs(whole.count, whole.signedness);
        self.resize_limbs(extended, Limbs { count: 2, ..whole });
        let is_beyond = self.compare_limbs(Condition::Ne, extended, whole);
        self.when(is_beyond, |body| body.goto(default));
        self.first_pair(extended)
    }

    fn narrow_as_limbs(&mut self, expr: Expr) -> Limbs {
        let (value, ty) = (self.scalar(expr), self.unit[expr].ty);
        let pair = self.convert(value, ty, tree::Type::INT128);
        self.pair_as_limbs(pair, self.signedness(ty))
    }

    fn pair_as_limbs(&mut self, pair: Value, signedness: Signedness) -> Limbs {
        let (limbs, high) =
            (self.new_limbs(2, signedness), self.binary_constant(ShiftRight(Unsigned), pair, LIMB_BITS.into()));
        for (place, half) in [(limbs.place, pair), (limbs.last(), high)] {
            let limb = self.resize(half, LIMB, Unsigned);
            self.write_register(place, limb);
        }
        limbs
    }

    fn first_pair(&mut self, number: Limbs) -> Value {
        let [low, high] =
            [number.place, Limbs { count: 2, ..number }.last()].map(|place| self.read_register(place, LIMB));
        self.pair(low, high)
    }

    fn real_constant(&mut self, value: u128, ty: Type) -> Value {
        let integer = self.constant(PAIR, value);
        self.emit(Code::Convert(Conversion::ToFloat(Signed)), ty, &[integer])
    }

    /// Rounds the leading bits, whose last also says whether any were dropped, and doubles the result back.
    fn wide_to_real(&mut self, source: Limbs, ty: Type) -> Value {
        let magnitude = self.magnitude(source, source.count);
        let (length, zero) = (self.bit_length(magnitude), self.integer(LIMB, 0));
        let excess = self.binary_constant(Subtract, length, LEADING_BITS.into());
        let is_short = self.compare_constant(Condition::Lt, excess, 0);
        let shift = self.select(is_short, zero, excess);
        let (leading, restored) = (self.new_limbs(2, Unsigned), self.new_limbs(source.count, Unsigned));
        let back = self.unary(UnaryOperation::Negate, shift);
        self.copy_bits(leading, magnitude, shift);
        self.copy_bits(restored, leading, back);
        let is_inexact = self.compare_limbs(Condition::Ne, restored, magnitude);
        let (bits, sticky) = (self.first_pair(leading), self.resize(is_inexact, PAIR, Unsigned));
        let positive = self.binary(Or, bits, sticky);
        let (is_negative, negative) = (self.is_negative(source), self.unary(UnaryOperation::Negate, positive));
        let signed = self.select(is_negative, negative, positive);
        let rounded = self.emit(Code::Convert(Conversion::ToFloat(Signed)), ty, &[signed]);
        let result = self.new_cell(rounded);
        self.for_each_index(shift, |body, _| {
            let value = body.get(result);
            let doubled = body.binary(Add, value, value);
            body.set(result, doubled);
        });
        self.get(result)
    }

    /// Halves the real until it fits in a pair, which is exact, and shifts the integer back.
    fn real_to_wide(&mut self, result: Limbs, real: Value) {
        let (ty, zero) = (self.function[real].ty, self.integer(LIMB, 0));
        let (limit, two) = (self.real_constant(1 << LEADING_BITS, ty), self.real_constant(2, ty));
        let (scaled, start) = (self.new_cell(real), self.new_cell(zero));
        let is_too_large = |body: &mut Self| {
            let (value, position) = (body.get(scaled), body.get(start));
            let magnitude = body.unary(UnaryOperation::Abs, value);
            let is_large = body.compare(Condition::Ge, magnitude, limit);
            // An infinity would never get smaller.
            let lowest = body.integer(LIMB, -((result.count * u64::from(LIMB_BITS)) as i64));
            let has_room = body.compare(Condition::Gt, position, lowest);
            body.binary(BinaryOperation::And, is_large, has_room)
        };
        self.repeat_while(is_too_large, |body| {
            let (value, position) = (body.get(scaled), body.get(start));
            let (half, lower) = (body.binary(Divide(Signed), value, two), body.binary_constant(Subtract, position, 1));
            body.set(scaled, half);
            body.set(start, lower);
        });
        let (value, start) = (self.get(scaled), self.get(start));
        let pair = self.emit(Code::Convert(Conversion::FromFloat(Signed)), PAIR, &[value]);
        let leading = self.pair_as_limbs(pair, Signed);
        self.copy_bits(result, leading, start);
    }
}
