//! Whether an addition, subtraction or multiplication overflows.

use xgcc_gimple::{Condition, Signedness};

use crate::{Argument, Comparison, Emitter, Mode, Operand, Optab, Words};

impl Emitter<'_> {
    /// A truth value.
    pub fn overflows(
        &mut self,
        optab: Optab,
        signedness: Signedness,
        mode: Mode,
        left: Argument,
        right: Argument,
    ) -> Operand {
        let (Argument::One(left), Argument::One(right)) = (left, right) else {
            return self.words_overflow(optab, signedness, left.two(), right.two());
        };
        let is_signed = signedness == Signedness::Signed;
        let direct = match (optab, is_signed) {
            (Optab::Add, false) => {
                let sum = self.binary(optab, mode, left, right);
                return self.compare(Condition::Ltu, mode, sum, left);
            }
            (Optab::Subtract, false) => return self.compare(Condition::Ltu, mode, left, right),
            (Optab::Add, true) => Optab::SignedAddOverflows,
            (Optab::Subtract, true) => Optab::SignedSubtractOverflows,
            (_, true) => Optab::SignedMultiplyOverflows,
            (_, false) => Optab::UnsignedMultiplyOverflows,
        };
        if let Some(truth) = self.try_optab(direct, mode, &[left, right]) {
            return truth;
        }
        let result = self.binary(optab, mode, left, right);
        if optab != Optab::Multiply {
            return self.signs_overflow(optab, mode, [left, right, result]);
        }
        // The upper half of the product must be what extending the lower half gives.
        let (high, expected) = match is_signed {
            true => (
                Optab::SignedMultiplyHigh,
                self.binary_constant(Optab::ShiftRightArithmetic, mode, result, (mode.bits() - 1).into()),
            ),
            false => (Optab::UnsignedMultiplyHigh, 0.into()),
        };
        let high = self.binary(high, mode, left, right);
        self.compare(Condition::Ne, mode, high, expected)
    }

    /// A sum overflows if its sign differs from that of both terms; a difference is a term of such a sum.
    fn signs_overflow(&mut self, optab: Optab, mode: Mode, [left, right, result]: [Operand; 3]) -> Operand {
        let (sum, terms) = if optab == Optab::Add { (result, [left, right]) } else { (left, [result, right]) };
        let [first, second] = terms.map(|term| self.binary(Optab::Xor, mode, sum, term));
        let both = self.binary(Optab::And, mode, first, second);
        self.compare(Condition::Lt, mode, both, 0.into())
    }

    fn words_overflow(&mut self, optab: Optab, signedness: Signedness, left: Words, right: Words) -> Operand {
        let result = self.binary_words(optab, left, right);
        match (optab, signedness) {
            (Optab::Add, Signedness::Unsigned) => self.compare_words(Condition::Ltu, result, left),
            (Optab::Subtract, Signedness::Unsigned) => self.compare_words(Condition::Ltu, left, right),
            (Optab::Add | Optab::Subtract, _) => {
                self.signs_overflow(optab, self.word(), [left.high, right.high, result.high])
            }
            (_, Signedness::Unsigned) => self.product_is_cut(left, right, result),
            (_, Signedness::Signed) => {
                // The product of the magnitudes must fit, and be at most the largest number, or one more if negative.
                let word = self.word();
                let signs = self.binary(Optab::Xor, word, left.high, right.high);
                let is_negative = self.binary_constant(Optab::ShiftRightLogical, word, signs, (word.bits() - 1).into());
                let largest = Words { low: (-1).into(), high: (i64::MAX >> (64 - word.bits())).into() };
                let limit = self.binary_words(Optab::Add, Words { low: is_negative, ..Words::ZERO }, largest);
                let [left, right] = [left, right].map(|factor| self.unary_words(Optab::Abs, factor));
                let product = self.binary_words(Optab::Multiply, left, right);
                let is_cut = self.product_is_cut(left, right, product);
                let is_large = self.compare_words(Condition::Gtu, product, limit);
                self.binary(Optab::Or, Mode::SI, is_cut, is_large)
            }
        }
    }

    /// An unsigned product is whole if dividing it by one factor gives the other.
    fn product_is_cut(&mut self, left: Words, right: Words, product: Words) -> Operand {
        let is_zero = self.compare_words(Condition::Eq, left, Words::ZERO);
        self.choose(Mode::SI, Comparison::is_true(is_zero), 0.1, |emitter, is_zero| {
            if is_zero {
                return 0.into();
            }
            let quotient = emitter.binary_words(Optab::UnsignedDivide, product, left);
            emitter.compare_words(Condition::Ne, quotient, right)
        })
    }
}
