//! Arithmetic on vectors, built from the operations that the target has.

use xgcc_gimple::{Condition, Signedness};

use super::{Permutation, mask_mode, sign_bit};
use crate::emit::arithmetic::{is_shift, selecting_condition};
use crate::{Emitter, Mode, Operand, Optab};

impl Emitter<'_> {
    /// The count of a shift is a scalar.
    pub(in crate::emit) fn vector_binary(
        &mut self,
        optab: Optab,
        mode: Mode,
        left: Operand,
        right: Operand,
    ) -> Operand {
        let shared = is_shift(optab).then_some(right);
        let inputs = &[left, right][..2 - usize::from(shared.is_some())];
        let apply = |emitter: &mut Self, mode, inputs: &[Operand]| {
            emitter.binary(optab, mode, inputs[0], shared.unwrap_or_else(|| inputs[1]))
        };
        // Dividing the idle lanes of a register would trap or raise exceptions.
        let is_division = matches!(
            optab,
            Optab::SignedDivide | Optab::UnsignedDivide | Optab::SignedRemainder | Optab::UnsignedRemainder
        );
        let native =
            if is_division && !mode.is_wide_vector() { None } else { self.in_native_mode(mode, inputs, apply) };
        native
            .or_else(|| self.build_binary(optab, mode, left, right))
            .unwrap_or_else(|| self.by_lanes(mode, mode, inputs, |emitter, lanes| apply(emitter, mode.lane(), lanes)))
    }

    fn build_binary(&mut self, optab: Optab, mode: Mode, left: Operand, right: Operand) -> Option<Operand> {
        use Optab::*;
        if let Some(condition) = selecting_condition(optab) {
            let mask = self.try_compare_vectors(condition, mode, left, right)?;
            return Some(self.blend(mode, mask, left, right));
        }
        let has_byte_lanes = mode.lane() == Mode::QI;
        Some(match (optab, right.integer()) {
            (RotateLeft | RotateRight, _) => self.rotate(optab, mode, left, right),
            (Multiply, _) if has_byte_lanes => self.multiply_bytes(mode, left, right),
            (ShiftLeft | ShiftRightLogical, Some(count)) if has_byte_lanes => {
                let shifted = self.binary(optab, mode.with_lanes_of(2)?, left, right);
                self.with_bits(And, mode, shifted, if optab == ShiftLeft { 0xff << count } else { 0xff >> count })
            }
            (ShiftRightArithmetic, Some(count)) => {
                let shifted = self.binary(ShiftRightLogical, mode, left, right);
                let flipped = self.with_bits(Xor, mode, shifted, sign_bit(mode) >> count);
                self.with_bits(Subtract, mode, flipped, sign_bit(mode) >> count)
            }
            (CopySign, _) => {
                let magnitude = self.with_bits(And, mode, left, !sign_bit(mode));
                let sign = self.with_bits(And, mode, right, sign_bit(mode));
                self.binary(Or, mask_mode(mode), magnitude, sign)
            }
            _ => return None,
        })
    }

    /// The even bytes and the odd ones, each as lanes of twice the width.
    fn multiply_bytes(&mut self, mode: Mode, left: Operand, right: Operand) -> Operand {
        let pairs = mode.with_lanes_of(2).expect("bytes come in pairs");
        let even = self.binary(Optab::Multiply, pairs, left, right);
        let even = self.with_bits(Optab::And, pairs, even, 0xff);
        let left = self.binary_constant(Optab::ShiftRightLogical, pairs, left, 8);
        let right = self.with_bits(Optab::And, pairs, right, 0xff00);
        let odd = self.binary(Optab::Multiply, pairs, left, right);
        self.binary(Optab::Or, pairs, even, odd)
    }

    /// An integer operation on the bits of each lane and these.
    pub fn with_bits(&mut self, optab: Optab, mode: Mode, vector: Operand, bits: u64) -> Operand {
        let constant = self.vector_constant(mask_mode(mode), std::iter::repeat(bits));
        self.binary(optab, mask_mode(mode), vector, constant)
    }

    pub(in crate::emit) fn vector_unary(&mut self, optab: Optab, mode: Mode, operand: Operand) -> Operand {
        self.in_native_mode(mode, &[operand], |emitter, mode, inputs| emitter.unary(optab, mode, inputs[0]))
            .or_else(|| self.build_unary(optab, mode, operand))
            .unwrap_or_else(|| {
                self.by_lanes(mode, mode, &[operand], |emitter, lanes| emitter.unary(optab, mode.lane(), lanes[0]))
            })
    }

    fn build_unary(&mut self, optab: Optab, mode: Mode, operand: Operand) -> Option<Operand> {
        Some(match (optab, mode.lane().is_float()) {
            (Optab::Not, _) => self.with_bits(Optab::Xor, mode, operand, u64::MAX),
            (Optab::Negate, true) => self.with_bits(Optab::Xor, mode, operand, sign_bit(mode)),
            (Optab::Abs, true) => self.with_bits(Optab::And, mode, operand, !sign_bit(mode)),
            (Optab::Negate, false) => self.binary(Optab::Subtract, mode, 0.into(), operand),
            (Optab::Abs, false) => {
                let signs = self.try_compare_vectors(Condition::Lt, mode, operand, 0.into())?;
                let flipped = self.binary(Optab::Xor, mode, operand, signs);
                self.binary(Optab::Subtract, mode, flipped, signs)
            }
            (Optab::ByteSwap, _) => {
                let bytes = (0..mode.bytes()).map(|byte| Some(byte ^ (mode.lane().bytes() - 1)));
                self.try_permute(mode, Permutation::of_lanes([operand; 2], 1, bytes))?
            }
            _ => return None,
        })
    }

    /// A shift or rotate with a count for each lane.
    pub fn shift_each_lane(&mut self, optab: Optab, mode: Mode, vector: Operand, counts: Operand) -> Operand {
        let inputs = [vector, counts];
        let direct = match optab {
            Optab::ShiftLeft => self.try_optab(Optab::VectorShiftLeft, mode, &inputs),
            Optab::ShiftRightArithmetic => self.try_optab(Optab::VectorShiftRightArithmetic, mode, &inputs),
            Optab::ShiftRightLogical => self.try_optab(Optab::VectorShiftRightLogical, mode, &inputs),
            _ => None,
        };
        let again =
            |emitter: &mut Self, mode, parts: &[Operand]| emitter.shift_each_lane(optab, mode, parts[0], parts[1]);
        direct.or_else(|| self.in_native_mode(mode, &inputs, again)).unwrap_or_else(|| {
            self.by_lanes(mode, mode, &inputs, |emitter, lanes| {
                let count = emitter.resize(Signedness::Unsigned, mode.lane(), Mode::SI, lanes[1]);
                emitter.binary(optab, mode.lane(), lanes[0], count)
            })
        })
    }

    /// An operation that only its own pattern can do, in whichever mode has that.
    pub fn instruction(&mut self, optab: Optab, mode: Mode, inputs: &[Operand]) -> Operand {
        self.try_optab(optab, mode, inputs)
            .or_else(|| {
                self.in_native_mode(mode, inputs, |emitter, mode, parts| emitter.instruction(optab, mode, parts))
            })
            .unwrap_or_else(|| panic!("the target has no pattern `{}` for {}mode", optab.name(), mode.name()))
    }
}
