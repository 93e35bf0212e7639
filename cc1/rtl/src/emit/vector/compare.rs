//! Comparisons of vectors, which give masks, and choosing by a mask.

use xgcc_gimple::{Condition, Signedness};

use super::{mask_mode, sign_bit};
use crate::{Comparison, Emitter, Mode, Operand, Optab};

impl Emitter<'_> {
    /// Lanes of all ones where the condition holds, and of zeros elsewhere.
    pub fn compare_vectors(&mut self, condition: Condition, mode: Mode, left: Operand, right: Operand) -> Operand {
        let (to, inputs) = (mask_mode(mode), [left, right]);
        let again =
            |emitter: &mut Self, mode, parts: &[Operand]| emitter.compare_vectors(condition, mode, parts[0], parts[1]);
        let whole = self.try_compare_vectors(condition, mode, left, right);
        whole.or_else(|| self.in_native_mode(mode, &inputs, again)).unwrap_or_else(|| {
            self.by_lanes(mode, to, &inputs, |emitter, lanes| {
                let truth = emitter.compare(condition, mode.lane(), lanes[0], lanes[1]);
                let mask = emitter.unary(Optab::Negate, Mode::SI, truth);
                emitter.resize(Signedness::Signed, Mode::SI, to.lane(), mask)
            })
        })
    }

    pub(super) fn try_compare_vectors(
        &mut self,
        condition: Condition,
        mode: Mode,
        left: Operand,
        right: Operand,
    ) -> Option<Operand> {
        let pattern = self.optab(Optab::VectorCompare, mode)?;
        if let Some((form, is_reversed)) = self.accepted_form(pattern, 1, Comparison { condition, mode, left, right }) {
            let mask = self.try_pattern(pattern, &form.operands())?;
            return Some(if is_reversed { self.unary(Optab::Not, mask_mode(mode), mask) } else { mask });
        }
        let signed = match condition {
            Condition::Ltu => Condition::Lt,
            Condition::Leu => Condition::Le,
            Condition::Gtu => Condition::Gt,
            Condition::Geu => Condition::Ge,
            _ => return None,
        };
        let [left, right] = [left, right].map(|side| self.with_bits(Optab::Xor, mode, side, sign_bit(mode)));
        self.try_compare_vectors(signed, mode, left, right)
    }

    /// The lanes of one vector where the mask is set, and those of another where it is clear.
    pub fn blend(&mut self, mode: Mode, mask: Operand, if_set: Operand, if_clear: Operand) -> Operand {
        let (bits, inputs) = (mask_mode(mode), [if_set, if_clear, mask]);
        if if_clear == 0.into() {
            return self.binary(Optab::And, bits, mask, if_set);
        }
        if if_set == 0.into() {
            let opposite = self.unary(Optab::Not, bits, mask);
            return self.binary(Optab::And, bits, opposite, if_clear);
        }
        let again = |emitter: &mut Self, mode, parts: &[Operand]| emitter.blend(mode, parts[2], parts[0], parts[1]);
        let direct = self.try_optab(Optab::VectorBlend, mode, &inputs);
        direct.or_else(|| self.in_native_mode(mode, &inputs, again)).unwrap_or_else(|| {
            let difference = self.binary(Optab::Xor, bits, if_set, if_clear);
            let changes = self.binary(Optab::And, bits, difference, mask);
            self.binary(Optab::Xor, bits, changes, if_clear)
        })
    }
}
