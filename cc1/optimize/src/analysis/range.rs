//! What is known of an integer or pointer of at most 64 bits: its bounds as a signed and as an unsigned number,
//! and the bits that may be set. Each of the three sharpens the others.

use xgcc_gimple::BinaryOperation::{self, *};
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::{Code, Condition, Conversion, StatementFlags, Type, UnaryOperation};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Range {
    pub min: i64,
    pub max: i64,
    pub unsigned_min: u64,
    pub unsigned_max: u64,
    /// Every other bit is zero.
    pub ones: u64,
}

type Bounds = (i128, i128);

impl Range {
    pub fn is_tracked(ty: Type) -> bool {
        ty.is_integral() && ty.bits() <= 64
    }

    pub fn full(ty: Type) -> Range {
        let mask = u64::MAX >> (64 - ty.bits());
        let max = (mask >> 1) as i64;
        Range { min: !max, max, unsigned_min: 0, unsigned_max: mask, ones: mask }
    }

    pub fn constant(ty: Type, bits: u128) -> Range {
        let (signed, bits) = (ty.sign_extend(bits) as i64, bits as u64);
        Range { min: signed, max: signed, unsigned_min: bits, unsigned_max: bits, ones: bits }
    }

    pub fn between_unsigned(ty: Type, unsigned_min: u64, unsigned_max: u64) -> Range {
        Range { unsigned_min, unsigned_max, ..Range::full(ty) }.sharpened(ty)
    }

    pub fn as_constant(self) -> Option<u128> {
        (self.unsigned_min == self.unsigned_max).then_some(self.unsigned_min.into())
    }

    pub fn union(self, other: Range) -> Range {
        Range {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            unsigned_min: self.unsigned_min.min(other.unsigned_min),
            unsigned_max: self.unsigned_max.max(other.unsigned_max),
            ones: self.ones | other.ones,
        }
    }

    pub fn intersection(self, other: Range, ty: Type) -> Range {
        let both = Range {
            min: self.min.max(other.min),
            max: self.max.min(other.max),
            unsigned_min: self.unsigned_min.max(other.unsigned_min),
            unsigned_max: self.unsigned_max.min(other.unsigned_max),
            ones: self.ones & other.ones,
        };
        both.sharpened(ty)
    }

    /// A contradiction, which only dead code has, gives the full range.
    pub fn sharpened(mut self, ty: Type) -> Range {
        let full = Range::full(ty);
        self.unsigned_max = self.unsigned_max.min(self.ones);
        if self.min >= 0 || self.max < 0 {
            self.unsigned_min = self.unsigned_min.max(self.min as u64 & full.ones);
            self.unsigned_max = self.unsigned_max.min(self.max as u64 & full.ones);
        }
        if self.unsigned_max <= full.max as u64 || self.unsigned_min > full.max as u64 {
            self.min = self.min.max(ty.sign_extend(self.unsigned_min.into()) as i64);
            self.max = self.max.min(ty.sign_extend(self.unsigned_max.into()) as i64);
        }
        self.ones &= u64::MAX.checked_shr(self.unsigned_max.leading_zeros()).unwrap_or(0);
        if self.min > self.max || self.unsigned_min > self.unsigned_max { full } else { self }
    }

    /// The part of this range for which `self condition other` can hold.
    pub fn assuming(mut self, condition: Condition, other: Range, ty: Type) -> Range {
        match condition {
            Condition::Eq => return self.intersection(other, ty),
            Condition::Ne if other.min == other.max => {
                self.min = if self.min == other.min { self.min.saturating_add(1) } else { self.min };
                self.max = if self.max == other.min { self.max.saturating_sub(1) } else { self.max };
                if self.unsigned_min == other.unsigned_min {
                    self.unsigned_min = self.unsigned_min.saturating_add(1);
                } else if self.unsigned_max == other.unsigned_min {
                    self.unsigned_max -= 1;
                }
            }
            Condition::Lt => self.max = self.max.min(other.max.saturating_sub(1)),
            Condition::Le => self.max = self.max.min(other.max),
            Condition::Gt => self.min = self.min.max(other.min.saturating_add(1)),
            Condition::Ge => self.min = self.min.max(other.min),
            Condition::Ltu => self.unsigned_max = self.unsigned_max.min(other.unsigned_max.saturating_sub(1)),
            Condition::Leu => self.unsigned_max = self.unsigned_max.min(other.unsigned_max),
            Condition::Gtu => self.unsigned_min = self.unsigned_min.max(other.unsigned_min.saturating_add(1)),
            Condition::Geu => self.unsigned_min = self.unsigned_min.max(other.unsigned_min),
            _ => {}
        }
        self.sharpened(ty)
    }

    /// The result of `self condition other`, if it is the same throughout both ranges.
    pub fn decide(self, condition: Condition, other: Range) -> Option<bool> {
        let always = |condition| match condition {
            Condition::Eq => self.min == self.max && other.min == other.max && self.min == other.min,
            Condition::Ne => self.excludes(other) || other.excludes(self),
            Condition::Lt => self.max < other.min,
            Condition::Le => self.max <= other.min,
            Condition::Gt => self.min > other.max,
            Condition::Ge => self.min >= other.max,
            Condition::Ltu => self.unsigned_max < other.unsigned_min,
            Condition::Leu => self.unsigned_max <= other.unsigned_min,
            Condition::Gtu => self.unsigned_min > other.unsigned_max,
            Condition::Geu => self.unsigned_min >= other.unsigned_max,
            _ => false,
        };
        if always(condition) { Some(true) } else { always(condition.reversed(false)).then_some(false) }
    }

    fn excludes(self, other: Range) -> bool {
        self.max < other.min
            || self.unsigned_max < other.unsigned_min
            || (other.min == other.max && other.unsigned_min & !self.ones != 0)
    }

    fn signed(self) -> Bounds {
        (self.min.into(), self.max.into())
    }

    fn unsigned(self) -> Bounds {
        (self.unsigned_min.into(), self.unsigned_max.into())
    }

    /// The range of the result of a statement with one operand.
    pub fn of_unary(code: Code, ty: Type, flags: StatementFlags, operand: Range) -> Range {
        let full = Range::full(ty);
        match code {
            Code::Convert(Conversion::Bitcast) => operand,
            Code::Convert(Conversion::Extend(Unsigned)) => {
                Range { min: full.min, max: full.max, ..operand }.sharpened(ty)
            }
            Code::Convert(Conversion::Extend(Signed)) if operand.min >= 0 => operand,
            Code::Convert(Conversion::Extend(Signed)) => {
                Range { min: operand.min, max: operand.max, unsigned_min: operand.unsigned_min, ..full }.sharpened(ty)
            }
            Code::Convert(Conversion::Truncate) => {
                Range::of_exact(ty, operand.signed(), operand.unsigned(), operand.ones, StatementFlags::empty())
            }
            Code::Unary(UnaryOperation::Negate) => {
                Range::of_binary(Subtract, ty, flags, Range::constant(ty, 0), operand).0
            }
            Code::Unary(UnaryOperation::Abs)
                if flags.contains(StatementFlags::NO_SIGNED_WRAP) || operand.min > full.min =>
            {
                Range::between_unsigned(ty, 0, full.max as u64)
            }
            Code::Unary(UnaryOperation::PopCount) => Range::between_unsigned(ty, 0, ty.bits().into()),
            _ => full,
        }
    }

    /// The range of the result of a binary operation, and the ways in which it is sure not to wrap.
    pub fn of_binary(
        operation: BinaryOperation,
        ty: Type,
        flags: StatementFlags,
        left: Range,
        right: Range,
    ) -> (Range, StatementFlags) {
        let ((a, b), (c, d)) = (left.signed(), right.signed());
        let ((ua, ub), (uc, ud)) = (left.unsigned(), right.unsigned());
        let low_zeros = |count: u32| u64::MAX.checked_shl(count).unwrap_or(0);
        let (signed, unsigned, ones) = match operation {
            Add => ((a + c, b + d), (ua + uc, ub + ud), low_zeros((left.ones | right.ones).trailing_zeros())),
            Subtract => ((a - d, b - c), (ua - ud, ub - uc), low_zeros((left.ones | right.ones).trailing_zeros())),
            Multiply => {
                let corners = [a * c, a * d, b * c, b * d];
                let signed =
                    corners.iter().fold((i128::MAX, i128::MIN), |(low, high), &at| (low.min(at), high.max(at)));
                let ones = low_zeros(left.ones.trailing_zeros() + right.ones.trailing_zeros());
                (signed, (ua.saturating_mul(uc), ub.saturating_mul(ud)), ones)
            }
            ShiftLeft if ud < i128::from(ty.bits().min(63)) => {
                let ones = if uc == ud { left.ones << uc } else { low_zeros(left.ones.trailing_zeros()) };
                (((a << uc).min(a << ud), (b << uc).max(b << ud)), (ua << uc, ub << ud), ones)
            }
            _ => return (Range::of_bounded(operation, ty, left, right).sharpened(ty), StatementFlags::empty()),
        };
        let full = Range::full(ty);
        let mut proved = StatementFlags::empty();
        proved.set(StatementFlags::NO_SIGNED_WRAP, is_within(signed, full.signed()));
        proved.set(StatementFlags::NO_UNSIGNED_WRAP, is_within(unsigned, full.unsigned()));
        let range = Range::of_exact(ty, signed, unsigned, ones, flags);
        let stays_positive =
            flags.contains(StatementFlags::NO_SIGNED_WRAP) && operation != Subtract && a >= 0 && c >= 0;
        (range, if stays_positive { proved | StatementFlags::NO_UNSIGNED_WRAP } else { proved })
    }

    /// The range of a result whose bounds without wrapping are known.
    fn of_exact(ty: Type, signed: Bounds, unsigned: Bounds, ones: u64, flags: StatementFlags) -> Range {
        let full = Range::full(ty);
        let fit = |bounds: Bounds, limits: Bounds, flag| match is_within(bounds, limits) || flags.contains(flag) {
            true => (bounds.0.clamp(limits.0, limits.1), bounds.1.clamp(limits.0, limits.1)),
            false => limits,
        };
        let (min, max) = fit(signed, full.signed(), StatementFlags::NO_SIGNED_WRAP);
        let (low, high) = fit(unsigned, full.unsigned(), StatementFlags::NO_UNSIGNED_WRAP);
        let range = Range {
            min: min as i64,
            max: max as i64,
            unsigned_min: low as u64,
            unsigned_max: high as u64,
            ones: ones & full.ones,
        };
        range.sharpened(ty)
    }

    /// The operations that cannot wrap.
    fn of_bounded(operation: BinaryOperation, ty: Type, left: Range, right: Range) -> Range {
        let full = Range::full(ty);
        let count = right.as_constant().filter(|&count| count < ty.bits().into());
        let either = left.union(right);
        match (operation, count) {
            (And, _) => {
                Range { ones: left.ones & right.ones, unsigned_max: left.unsigned_max.min(right.unsigned_max), ..full }
            }
            (Or, _) => Range { ones: either.ones, unsigned_min: left.unsigned_min.max(right.unsigned_min), ..full },
            (Xor, _) => Range { ones: either.ones, ..full },
            (ShiftRight(Unsigned), Some(count)) => {
                let [unsigned_min, unsigned_max, ones] =
                    [left.unsigned_min, left.unsigned_max, left.ones].map(|bits| bits >> count);
                Range { unsigned_min, unsigned_max, ones, ..full }
            }
            (ShiftRight(Signed), Some(count)) => Range { min: left.min >> count, max: left.max >> count, ..full },
            (ShiftRight(Signed), None) => Range { min: left.min.min(0), max: left.max.max(-1), ..full },
            (ShiftRight(Unsigned), None) => Range { unsigned_max: left.unsigned_max, ..full },
            (Divide(Unsigned), _) => Range { unsigned_max: left.unsigned_max / right.unsigned_min.max(1), ..full },
            (Divide(Signed), _) if right.min > 0 => {
                Range { min: left.min.min(0) / right.min, max: left.max.max(0) / right.min, ..full }
            }
            (Remainder(Unsigned), _) => {
                Range { unsigned_max: left.unsigned_max.min(right.unsigned_max.wrapping_sub(1)), ..full }
            }
            (Remainder(Signed), _) if right.min > 0 => {
                Range { min: if left.min < 0 { 1 - right.max } else { 0 }, max: right.max - 1, ..full }
            }
            (Min(Signed), _) => Range { max: left.max.min(right.max), ..either },
            (Max(Signed), _) => Range { min: left.min.max(right.min), ..either },
            (Min(Unsigned), _) => Range { unsigned_max: left.unsigned_max.min(right.unsigned_max), ..either },
            (Max(Unsigned), _) => Range { unsigned_min: left.unsigned_min.max(right.unsigned_min), ..either },
            _ => full,
        }
    }
}

fn is_within(inner: Bounds, outer: Bounds) -> bool {
    inner.0 >= outer.0 && inner.1 <= outer.1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fold::evaluate::integer_operation;

    fn contains(range: Range, bits: u128) -> bool {
        range.union(Range::constant(Type::I8, bits)) == range
    }

    #[test]
    fn every_result_lies_in_the_computed_range() {
        let ty = Type::I8;
        let spans = [(0, 0), (3, 3), (1, 7), (4, 40), (100, 140), (128, 128), (200, 255), (250, 262), (0, 255)];
        let members = |(low, high): (u128, u128)| (low..=high).map(|bits| bits & 255);
        let range = |span| members(span).map(|bits| Range::constant(ty, bits)).reduce(Range::union).unwrap();
        let signed =
            [Divide, Remainder, ShiftRight, Min, Max].into_iter().flat_map(|make| [make(Signed), make(Unsigned)]);
        for operation in signed.chain([Add, Subtract, Multiply, And, Or, Xor, ShiftLeft]) {
            for (left, right) in spans.iter().flat_map(|&left| spans.map(|right| (left, right))) {
                let (result, _) = Range::of_binary(operation, ty, StatementFlags::empty(), range(left), range(right));
                for (a, b) in members(left).flat_map(|a| members(right).map(move |b| (a, b))) {
                    let bits = integer_operation(operation, ty, a, b);
                    assert!(
                        bits.is_none_or(|bits| contains(result, bits & 255)),
                        "{a} {operation:?} {b} is outside {result:?}"
                    );
                }
            }
        }
    }
}
