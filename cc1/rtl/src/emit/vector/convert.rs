//! Conversions between vectors with the same number of lanes.

use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::{Condition, Conversion};

use super::{Permutation, half_of};
use crate::{Argument, Emitter, Mode, Operand, Optab};

impl Emitter<'_> {
    pub fn convert_vector(&mut self, conversion: Conversion, from: Mode, to: Mode, vector: Operand) -> Operand {
        self.convert_directly(conversion, from, to, vector)
            .or_else(|| self.convert_in_steps(conversion, from, to, vector))
            .or_else(|| self.convert_by_halves(conversion, from, to, vector))
            .or_else(|| self.extend_by_interleaving(conversion, from, to, vector))
            .unwrap_or_else(|| {
                self.by_lanes(from, to, &[vector], |emitter, lanes| {
                    emitter.convert(conversion, from.lane(), to.lane(), Argument::One(lanes[0])).one()
                })
            })
    }

    /// By one pattern, or for a truncation by picking the low bytes.
    fn convert_directly(&mut self, conversion: Conversion, from: Mode, to: Mode, vector: Operand) -> Option<Operand> {
        let optab = match conversion {
            Conversion::Extend(Unsigned) => Optab::ZeroExtend,
            Conversion::ToFloat(Signed) => Optab::SignedToFloat,
            Conversion::ToFloat(Unsigned) => Optab::UnsignedToFloat,
            Conversion::FromFloat(Signed) => Optab::FloatToSigned,
            Conversion::FromFloat(Unsigned) => Optab::FloatToUnsigned,
            _ if to.bytes() > from.bytes() => Optab::SignExtend,
            _ => Optab::Truncate,
        };
        let largest = from.bytes().max(to.bytes());
        for factor in [1, 2, 4].into_iter().filter(|factor| *factor == 1 || largest * factor <= 16) {
            let [wide_from, wide_to] = [from, to].map(|mode| mode.resized(mode.bytes() * factor));
            if let Some(pattern) = self.conversion_optab(optab, wide_from?, wide_to?) {
                let vector = if factor == 1 { vector } else { self.in_register(from, vector) };
                return self.try_pattern(pattern, &[vector]);
            }
        }
        (conversion == Conversion::Truncate).then_some(())?;
        let ratio = from.bytes() / to.bytes();
        let lanes = (0..from.lanes() * ratio).map(|lane| (lane < to.lanes()).then_some(lane * ratio));
        self.try_permute(from, Permutation::of_lanes([vector; 2], to.lane().bytes(), lanes))
    }

    /// Through an integer mode between the two.
    fn convert_in_steps(&mut self, conversion: Conversion, from: Mode, to: Mode, vector: Operand) -> Option<Operand> {
        let (from_bytes, to_bytes) = (from.lane().bytes(), to.lane().bytes());
        let (first, bytes, second) = match conversion {
            Conversion::Extend(_) if to_bytes > 2 * from_bytes => (conversion, to_bytes / 2, conversion),
            Conversion::Truncate if from_bytes > 2 * to_bytes => (conversion, from_bytes / 2, conversion),
            Conversion::ToFloat(sign) if from_bytes < 4 => (Conversion::Extend(sign), 4, Conversion::ToFloat(Signed)),
            Conversion::FromFloat(_) if to_bytes < 4 => (Conversion::FromFloat(Signed), 4, Conversion::Truncate),
            _ => return None,
        };
        let middle = Mode::integer(bytes).vector(from.lanes()).filter(|&middle| self.has_registers_for(middle))?;
        let between = self.convert_vector(first, from, middle, vector);
        Some(self.convert_vector(second, middle, to, between))
    }

    fn convert_by_halves(&mut self, conversion: Conversion, from: Mode, to: Mode, vector: Operand) -> Option<Operand> {
        let has_halves = [from, to].iter().all(|mode| mode.resized(mode.bytes() / 2).is_some());
        (has_halves && (from.is_wide_vector() || to.is_wide_vector())).then(|| {
            self.by_halves(from, to, &[vector], |emitter, half, parts| {
                emitter.convert_vector(conversion, half, half_of(to), parts[0])
            })
        })
    }

    /// Follows each lane with one of zeros, or of copies of its sign.
    fn extend_by_interleaving(&mut self, how: Conversion, from: Mode, to: Mode, vector: Operand) -> Option<Operand> {
        let Conversion::Extend(signedness) = how else { return None };
        let whole = from.resized(to.bytes()).filter(|whole| whole.lanes() == 2 * to.lanes() && !to.is_wide_vector())?;
        let vector = self.in_register(from, vector);
        let filling = match signedness {
            Signed => self.compare_vectors(Condition::Lt, whole, vector, 0.into()),
            Unsigned => 0.into(),
        };
        self.try_permute(whole, Permutation::interleaving([vector, filling], whole))
    }
}
