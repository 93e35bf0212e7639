//! Integers of two words, as arithmetic on their halves.

use xgcc_gimple::{Condition, Signedness};

use super::arithmetic::{is_shift, library_name, selecting_condition};
use crate::{Address, Argument, Comparison, Emitter, Mode, Operand, Optab};

#[derive(Clone, Copy, PartialEq)]
pub struct Words {
    pub low: Operand,
    pub high: Operand,
}

impl Words {
    pub const ZERO: Words = Words { low: Operand::Integer(0), high: Operand::Integer(0) };
}

impl Emitter<'_> {
    pub fn double_word(&self) -> Mode {
        Mode::integer(self.word().bytes() * 2)
    }

    /// The offsets in memory of the low word and of the high one.
    pub fn word_offsets(&self) -> [i32; 2] {
        let low = self.context.low_part_offset(self.word(), self.double_word());
        [low, self.word().bytes() as i32 - low]
    }

    pub fn load_words(&mut self, address: Address) -> Words {
        let [low, high] = self.word_offsets().map(|offset| self.load(self.word(), address.plus(offset)));
        Words { low, high }
    }

    pub fn store_words(&mut self, address: Address, value: Words) {
        for (offset, half) in self.word_offsets().into_iter().zip([value.low, value.high]) {
            self.store(self.word(), address.plus(offset), half);
        }
    }

    pub fn extend_to_words(&mut self, signedness: Signedness, from: Mode, operand: Operand) -> Words {
        let low = self.extend(signedness, from, self.word(), operand);
        Words { low, high: if signedness == Signedness::Signed { self.sign_word(low) } else { 0.into() } }
    }

    /// A word of copies of the sign bit.
    pub fn sign_word(&mut self, value: Operand) -> Operand {
        self.binary_constant(Optab::ShiftRightArithmetic, self.word(), value, (self.word().bits() - 1).into())
    }

    /// The count of a shift is the low word of `right`.
    pub fn binary_words(&mut self, optab: Optab, left: Words, right: Words) -> Words {
        let word = self.word();
        match optab {
            Optab::And | Optab::Or | Optab::Xor => Words {
                low: self.binary(optab, word, left.low, right.low),
                high: self.binary(optab, word, left.high, right.high),
            },
            Optab::Add | Optab::Subtract => {
                let low = self.binary(optab, word, left.low, right.low);
                let (smaller, larger) = if optab == Optab::Add { (low, left.low) } else { (left.low, right.low) };
                let carry = self.compare(Condition::Ltu, word, smaller, larger);
                let carry = self.extend(Signedness::Unsigned, Mode::SI, word, carry);
                let high = self.binary(optab, word, left.high, right.high);
                Words { low, high: self.binary(optab, word, high, carry) }
            }
            Optab::Multiply => self.multiply_words(left, right),
            Optab::RotateLeft | Optab::RotateRight => self.rotate_words(optab, left, right.low),
            _ if is_shift(optab) => self.shift_words(optab, left, right.low),
            _ => match selecting_condition(optab) {
                Some(condition) => {
                    let left_wins = self.compare_words(condition, left, right);
                    self.select_words(Comparison::is_true(left_wins), left, right)
                }
                None => {
                    let mode = self.double_word();
                    let arguments = [(mode, Argument::Two(left)), (mode, Argument::Two(right))];
                    self.call_runtime(&library_name(optab, mode), &arguments, mode).two()
                }
            },
        }
    }

    fn multiply_words(&mut self, left: Words, right: Words) -> Words {
        let word = self.word();
        let low = self.binary(Optab::Multiply, word, left.low, right.low);
        let mut high = self.binary(Optab::UnsignedMultiplyHigh, word, left.low, right.low);
        for (a, b) in [(left.low, right.high), (right.low, left.high)] {
            if b != 0.into() {
                let cross = self.binary(Optab::Multiply, word, a, b);
                high = self.binary(Optab::Add, word, high, cross);
            }
        }
        Words { low, high }
    }

    /// Bits leave the `near` word for the `far` one; a count of a word or more moves the whole word across.
    fn shift_words(&mut self, optab: Optab, value: Words, count: Operand) -> Words {
        let (word, bits) = (self.word(), i64::from(self.word().bits()));
        let is_left = optab == Optab::ShiftLeft;
        let (near, far) = if is_left { (value.low, value.high) } else { (value.high, value.low) };
        let words = |near, far| if is_left { Words { low: near, high: far } } else { Words { low: far, high: near } };
        let (onward, backward) = if is_left {
            (Optab::ShiftLeft, Optab::ShiftRightLogical)
        } else {
            (Optab::ShiftRightLogical, Optab::ShiftLeft)
        };
        let fill = if optab == Optab::ShiftRightArithmetic { self.sign_word(near) } else { 0.into() };
        let (within, crossing) = match count {
            Operand::Integer(0) => return value,
            Operand::Integer(count) if count & bits != 0 => {
                return words(fill, self.binary_constant(optab, word, near, count & (bits - 1)));
            }
            Operand::Integer(count) => {
                let count = count & (bits - 1);
                (count.into(), self.binary_constant(backward, word, near, -count & (bits - 1)))
            }
            _ => {
                // In two steps, because a count of 0 must let nothing cross.
                let within = self.binary_constant(Optab::And, Mode::SI, count, bits - 1);
                let rest = self.binary_constant(Optab::Xor, Mode::SI, within, bits - 1);
                let first_step = self.binary_constant(backward, word, near, 1);
                (within, self.binary(backward, word, first_step, rest))
            }
        };
        let new_near = self.binary(optab, word, near, within);
        let new_far = self.binary(onward, word, far, within);
        let short = words(new_near, self.binary(Optab::Or, word, new_far, crossing));
        if count.integer().is_some() {
            return short;
        }
        let is_long = self.binary_constant(Optab::And, Mode::SI, count, bits);
        self.select_words(Comparison::is_true(is_long), words(fill, new_near), short)
    }

    fn rotate_words(&mut self, optab: Optab, value: Words, count: Operand) -> Words {
        let negated = self.unary(Optab::Negate, Mode::SI, count);
        let opposite = self.binary_constant(Optab::And, Mode::SI, negated, (self.double_word().bits() - 1).into());
        let (left, right) = if optab == Optab::RotateLeft { (count, opposite) } else { (opposite, count) };
        let high = self.shift_words(Optab::ShiftLeft, value, left);
        let low = self.shift_words(Optab::ShiftRightLogical, value, right);
        self.binary_words(Optab::Or, high, low)
    }

    pub fn unary_words(&mut self, optab: Optab, value: Words) -> Words {
        let word = self.word();
        if let Optab::Negate | Optab::Abs = optab {
            let negated = self.binary_words(Optab::Subtract, Words::ZERO, value);
            let is_negative = Comparison { condition: Condition::Lt, mode: word, left: value.high, right: 0.into() };
            return if optab == Optab::Abs { self.select_words(is_negative, negated, value) } else { negated };
        }
        let [low, high] = [value.low, value.high].map(|half| self.unary(optab, word, half));
        let (first, if_nonzero, if_zero) = match optab {
            Optab::Not => return Words { low, high },
            Optab::ByteSwap => return Words { low: high, high: low },
            Optab::PopCount => return Words { low: self.binary(Optab::Add, word, low, high), ..Words::ZERO },
            Optab::CountLeadingZeros => (value.high, high, low),
            _ => (value.low, low, high),
        };
        let if_zero = self.binary_constant(Optab::Add, word, if_zero, word.bits().into());
        let is_zero = Comparison { condition: Condition::Eq, mode: word, left: first, right: 0.into() };
        Words { low: self.select(word, is_zero, if_zero, if_nonzero), ..Words::ZERO }
    }

    pub fn select_words(&mut self, comparison: Comparison, if_true: Words, if_false: Words) -> Words {
        Words {
            low: self.select(self.word(), comparison, if_true.low, if_false.low),
            high: self.select(self.word(), comparison, if_true.high, if_false.high),
        }
    }

    /// The truth value of a comparison: the high words decide unless they are equal.
    pub fn compare_words(&mut self, condition: Condition, left: Words, right: Words) -> Operand {
        use Condition::*;
        let word = self.word();
        let on_low = match condition {
            Eq | Ne => {
                let difference = self.binary_words(Optab::Xor, left, right);
                let any = self.binary(Optab::Or, word, difference.low, difference.high);
                return self.compare(condition, word, any, 0.into());
            }
            Lt | Ltu => Ltu,
            Le | Leu => Leu,
            Gt | Gtu => Gtu,
            _ => Geu,
        };
        let by_low = self.compare(on_low, word, left.low, right.low);
        let by_high = self.compare(condition, word, left.high, right.high);
        self.select(
            Mode::SI,
            Comparison { condition: Eq, mode: word, left: left.high, right: right.high },
            by_low,
            by_high,
        )
    }
}
