//! Schoolbook arithmetic on arrays of limbs. A result may share its memory with an operand only where that is said.

use crate::BinaryOperation::{Add, And, Multiply, Or, ShiftLeft, ShiftRight, Subtract, Xor};
use crate::Signedness::{Signed, Unsigned};
use crate::gimplify::body::Body;
use crate::gimplify::place::{Path, Place};
use crate::gimplify::repetition::Cell;
use crate::*;

pub const LIMB: Type = Type::I64;
pub const LIMB_BITS: u32 = LIMB.bits();
const LIMB_BYTES: u64 = LIMB.bytes() as u64;
/// The type of a sum or product of limbs.
pub const PAIR: Type = Type::I128;

/// A number in memory.
#[derive(Clone, Copy)]
pub struct Limbs {
    pub place: Place,
    pub count: u64,
    pub signedness: Signedness,
}

impl Limbs {
    pub fn at(place: Place, bytes: u64, signedness: Signedness) -> Limbs {
        Limbs { place: Place { path: Path::Anything, ..place }, count: bytes / LIMB_BYTES, signedness }
    }

    pub fn last(self) -> Place {
        self.place.moved(((self.count - 1) * LIMB_BYTES) as i64)
    }
}

impl Body<'_, '_> {
    pub(super) fn new_limbs(&mut self, count: u64, signedness: Signedness) -> Limbs {
        let slot = self.new_slot(count * LIMB_BYTES, LIMB.bytes());
        Limbs { place: Place::new(slot, LIMB.bytes()), count, signedness }
    }

    pub(super) fn limb(&mut self, number: Limbs, index: Value) -> Value {
        let place = self.indexed(number.place, index, LIMB_BYTES);
        self.read_register(place, LIMB)
    }

    fn set_limb(&mut self, number: Limbs, index: Value, value: Value) {
        let place = self.indexed(number.place, index, LIMB_BYTES);
        self.write_register(place, value);
    }

    fn for_each_limb(&mut self, number: Limbs, action: impl FnOnce(&mut Self, Value)) {
        let count = self.word(number.count as i64);
        self.for_each_index(count, action);
    }

    /// Sets each limb, from the least significant up, to what `compute` gives for its index.
    pub(super) fn fill_limbs(&mut self, result: Limbs, compute: impl FnOnce(&mut Self, Value) -> Value) {
        self.for_each_limb(result, |body, index| {
            let value = compute(body, index);
            body.set_limb(result, index, value);
        });
    }

    fn limb_cell(&mut self, initial: i64) -> Cell {
        let initial = self.integer(LIMB, initial);
        self.new_cell(initial)
    }

    pub(super) fn is_negative(&mut self, number: Limbs) -> Value {
        let extension = self.extension(number);
        self.compare_constant(Condition::Ne, extension, 0)
    }

    /// The value of every limb beyond the last.
    fn extension(&mut self, number: Limbs) -> Value {
        if number.signedness == Unsigned {
            return self.integer(LIMB, 0);
        }
        let last = self.read_register(number.last(), LIMB);
        self.binary_constant(ShiftRight(Signed), last, (LIMB_BITS - 1).into())
    }

    /// A limb of the number, which has zeros below its first and is extended beyond its last.
    fn limb_anywhere(&mut self, number: Limbs, index: Value) -> Value {
        let (zero, extension) = (self.integer(LIMB, 0), self.extension(number));
        let is_inside = self.compare_constant(Condition::Ltu, index, number.count.into());
        let is_below = self.compare_constant(Condition::Lt, index, 0);
        let safe_index = self.select(is_inside, index, zero);
        let (inside, outside) = (self.limb(number, safe_index), self.select(is_below, zero, extension));
        self.select(is_inside, inside, outside)
    }

    pub(super) fn pair(&mut self, low: Value, high: Value) -> Value {
        let [low, high] = [low, high].map(|limb| self.resize(limb, PAIR, Unsigned));
        let high = self.binary_constant(ShiftLeft, high, LIMB_BITS.into());
        self.binary(Or, high, low)
    }

    /// Takes the bits from position `start` up. A negative start shifts to the left.
    pub(super) fn copy_bits(&mut self, result: Limbs, source: Limbs, start: Value) {
        let skipped = self.binary_constant(ShiftRight(Signed), start, LIMB_BITS.ilog2().into());
        let shift = self.binary_constant(And, start, (LIMB_BITS - 1).into());
        let shift = self.resize(shift, Type::I32, Unsigned);
        self.fill_limbs(result, |body, index| {
            let low = body.binary(Add, index, skipped);
            let [low, high] = [low, body.binary_constant(Add, low, 1)].map(|index| body.limb_anywhere(source, index));
            let both = body.pair(low, high);
            let shifted = body.binary(ShiftRight(Unsigned), both, shift);
            body.resize(shifted, LIMB, Unsigned)
        });
    }

    pub(super) fn resize_limbs(&mut self, result: Limbs, source: Limbs) {
        self.fill_limbs(result, |body, index| body.limb_anywhere(source, index));
    }

    /// The absolute value, in `count` new limbs.
    pub(super) fn magnitude(&mut self, number: Limbs, count: u64) -> Limbs {
        let (result, is_negative) = (self.new_limbs(count, Unsigned), self.is_negative(number));
        self.resize_limbs(result, number);
        self.when(is_negative, |body| body.negate(result, result));
        result
    }

    pub(super) fn combine(&mut self, operation: BinaryOperation, result: Limbs, left: Limbs, right: Limbs) {
        self.fill_limbs(result, |body, index| {
            let (left, right) = (body.limb(left, index), body.limb(right, index));
            body.binary(operation, left, right)
        });
    }

    /// Adds a pair, a limb and the carry. Gives the lower limb of the sum, and leaves the upper as the carry.
    fn carrying_sum(&mut self, pair: Value, limb: Value, carry: Cell) -> Value {
        let sum = [limb, self.get(carry)].into_iter().fold(pair, |sum, term| {
            let term = self.resize(term, PAIR, Unsigned);
            self.binary(Add, sum, term)
        });
        let upper = self.binary_constant(ShiftRight(Unsigned), sum, LIMB_BITS.into());
        let upper = self.resize(upper, LIMB, Unsigned);
        self.set(carry, upper);
        self.resize(sum, LIMB, Unsigned)
    }

    /// Works in place too.
    pub(super) fn add(&mut self, result: Limbs, left: Limbs, right: Limbs, subtracts: bool) {
        let carry = self.limb_cell(subtracts.into());
        self.fill_limbs(result, |body, index| {
            let (left, right) = (body.limb(left, index), body.limb(right, index));
            let right = if subtracts { body.unary(UnaryOperation::Not, right) } else { right };
            let left = body.resize(left, PAIR, Unsigned);
            body.carrying_sum(left, right, carry)
        });
    }

    /// Works in place too.
    pub(super) fn negate(&mut self, result: Limbs, operand: Limbs) {
        let (carry, zero) = (self.limb_cell(1), self.integer(PAIR, 0));
        self.fill_limbs(result, |body, index| {
            let limb = body.limb(operand, index);
            let complement = body.unary(UnaryOperation::Not, limb);
            body.carrying_sum(zero, complement, carry)
        });
    }

    pub(super) fn multiply(&mut self, result: Limbs, left: Limbs, right: Limbs) {
        self.fill_limbs(result, |body, _| body.integer(LIMB, 0));
        self.for_each_limb(left, |body, row| {
            let (carry, count) = (body.limb_cell(0), body.word(result.count as i64));
            let columns = body.binary(Subtract, count, row);
            body.for_each_index(columns, |body, column| {
                let factors = [body.limb(left, row), body.limb(right, column)];
                let factors = factors.map(|limb| body.resize(limb, PAIR, Unsigned));
                let (product, index) = (body.binary(Multiply, factors[0], factors[1]), body.binary(Add, row, column));
                let old = body.limb(result, index);
                let new = body.carrying_sum(product, old, carry);
                body.set_limb(result, index, new);
            });
        });
    }

    /// Restoring division of magnitudes, a bit at a time. The quotient replaces the dividend; gives the remainder.
    pub(super) fn divide(&mut self, dividend: Limbs, divisor: Limbs) -> Limbs {
        let remainder = self.new_limbs(dividend.count, Unsigned);
        self.fill_limbs(remainder, |body, _| body.integer(LIMB, 0));
        let steps = self.word((dividend.count * u64::from(LIMB_BITS)) as i64);
        self.for_each_index(steps, |body, _| {
            let carry = body.limb_cell(0);
            for half in [dividend, remainder] {
                body.fill_limbs(half, |body, index| {
                    let limb = body.limb(half, index);
                    let extended = body.resize(limb, PAIR, Unsigned);
                    body.carrying_sum(extended, limb, carry)
                });
            }
            let goes_in = body.compare_limbs(Condition::Geu, remainder, divisor);
            body.when(goes_in, |body| {
                body.add(remainder, remainder, divisor, true);
                let first = body.read_register(dividend.place, LIMB);
                let first = body.binary_constant(Or, first, 1);
                body.write_register(dividend.place, first);
            });
        });
        remainder
    }

    /// The most significant limbs that differ decide.
    pub(super) fn compare_limbs(&mut self, condition: Condition, left: Limbs, right: Limbs) -> Value {
        let decisive = [self.limb_cell(0), self.limb_cell(0)];
        self.for_each_limb(left, |body, index| {
            let mut limbs = [body.limb(left, index), body.limb(right, index)];
            let differ = body.compare(Condition::Ne, limbs[0], limbs[1]);
            if !condition.is_unsigned() {
                // Only the last limb has a sign. Flipping the top bit puts the others in signed order too.
                let is_last = body.compare_constant(Condition::Eq, index, (left.count - 1).into());
                let (zero, top_bit) = (body.integer(LIMB, 0), body.integer(LIMB, i64::MIN));
                let flip = body.select(is_last, zero, top_bit);
                limbs = limbs.map(|limb| body.binary(Xor, limb, flip));
            }
            body.when(differ, |body| decisive.into_iter().zip(limbs).for_each(|(cell, limb)| body.set(cell, limb)));
        });
        let [left, right] = decisive.map(|cell| self.get(cell));
        self.compare(condition, left, right)
    }

    /// The number of bits of a magnitude, up to its highest that is set.
    pub(super) fn bit_length(&mut self, magnitude: Limbs) -> Value {
        let length = self.limb_cell(0);
        self.for_each_limb(magnitude, |body, index| {
            let limb = body.limb(magnitude, index);
            let is_nonzero = body.compare_constant(Condition::Ne, limb, 0);
            body.when(is_nonzero, |body| {
                let start = body.binary_constant(Multiply, index, LIMB_BITS.into());
                let end = body.binary_constant(Add, start, LIMB_BITS.into());
                let zeros = body.unary(UnaryOperation::CountLeadingZeros, limb);
                let bits = body.binary(Subtract, end, zeros);
                body.set(length, bits);
            });
        });
        self.get(length)
    }
}
