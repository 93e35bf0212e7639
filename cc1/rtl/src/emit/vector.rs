//! Vector operations that no pattern covers: one lane at a time, through memory.

use xgcc_gimple::{Condition, Conversion, Signedness};

use super::Operands;
use crate::{Address, Argument, Comparison, Emitter, Mode, Operand, Optab};

impl Emitter<'_> {
    /// A vector of mode `to`, each lane of which `compute` makes from the same lane of the inputs.
    pub fn by_lanes(
        &mut self,
        from: Mode,
        to: Mode,
        inputs: &[Operand],
        mut compute: impl FnMut(&mut Self, &[Operand]) -> Operand,
    ) -> Operand {
        let copies: Vec<Address> = inputs.iter().map(|&input| self.in_memory(from, input)).collect();
        let result = self.temporary(to);
        for lane in 0..to.lanes() {
            let lanes: Operands =
                copies.iter().map(|&copy| self.load(from.lane(), lane_of(copy, from, lane))).collect();
            let value = compute(self, &lanes);
            self.store(to.lane(), lane_of(result, to, lane), value);
        }
        self.load(to, result)
    }

    pub fn convert_vector(&mut self, conversion: Conversion, from: Mode, to: Mode, vector: Operand) -> Operand {
        let optab = match conversion {
            Conversion::ToFloat(Signedness::Signed) => Some(Optab::SignedToFloat),
            Conversion::FromFloat(Signedness::Signed) => Some(Optab::FloatToSigned),
            _ => None,
        };
        optab.and_then(|optab| self.try_conversion(optab, from, to, vector)).unwrap_or_else(|| {
            self.by_lanes(from, to, &[vector], |emitter, lanes| {
                emitter.convert(conversion, from.lane(), to.lane(), Argument::One(lanes[0])).one()
            })
        })
    }

    pub fn build_vector(&mut self, mode: Mode, lanes: &[Operand]) -> Operand {
        let is_uniform = lanes.iter().all(|lane| *lane == lanes[0]);
        if is_uniform && let Some(result) = self.try_optab(Optab::VectorDuplicate, mode, &lanes[..1]) {
            return result;
        }
        let mut lanes = lanes.iter();
        self.by_lanes(mode, mode, &[], |_, _| *lanes.next().expect("there is a value for each lane"))
    }

    pub fn extract_lane(&mut self, mode: Mode, vector: Operand, lane: u32) -> Operand {
        self.try_optab(Optab::VectorExtract, mode, &[vector, i64::from(lane).into()]).unwrap_or_else(|| {
            let copy = self.in_memory(mode, vector);
            self.load(mode.lane(), lane_of(copy, mode, lane))
        })
    }

    pub fn insert_lane(&mut self, mode: Mode, vector: Operand, lane: u32, value: Operand) -> Operand {
        let copy = self.in_memory(mode, vector);
        self.store(mode.lane(), lane_of(copy, mode, lane), value);
        self.load(mode, copy)
    }

    pub fn shuffle(&mut self, mode: Mode, sources: [Operand; 2], index_mode: Mode, indices: Operand) -> Operand {
        let both = Address::slot(self.body.new_slot(2 * u64::from(mode.bytes()), mode.bytes()));
        self.store(mode, both, sources[0]);
        self.store(mode, both.plus(mode.bytes() as i32), sources[1]);
        self.by_lanes(index_mode, mode, &[indices], |emitter, index| {
            let word = emitter.word();
            let index = emitter.resize(Signedness::Unsigned, index_mode.lane(), word, index[0]);
            let index = emitter.binary_constant(Optab::And, word, index, (2 * mode.lanes() - 1).into());
            let index = Some(emitter.force_reg(word, index));
            emitter.load(mode.lane(), Address { index, scale: mode.lane().bytes() as u8, ..both })
        })
    }

    /// Lanes of all ones where the condition holds, and of zeros elsewhere.
    pub fn compare_vectors(
        &mut self,
        condition: Condition,
        mode: Mode,
        to: Mode,
        left: Operand,
        right: Operand,
    ) -> Operand {
        if let Some(pattern) = self.optab(Optab::VectorCompare, mode)
            && let Some((form, is_reversed)) =
                self.accepted_form(pattern, 1, Comparison { condition, mode, left, right })
            && let Some(mask) = self.try_pattern(pattern, &form.operands())
        {
            return if is_reversed { self.unary(Optab::Not, to, mask) } else { mask };
        }
        self.by_lanes(mode, to, &[left, right], |emitter, lanes| {
            let truth = emitter.compare(condition, mode.lane(), lanes[0], lanes[1]);
            let mask = emitter.unary(Optab::Negate, Mode::SI, truth);
            emitter.resize(Signedness::Signed, Mode::SI, to.lane(), mask)
        })
    }

    /// A new slot that holds the value.
    pub fn in_memory(&mut self, mode: Mode, value: Operand) -> Address {
        let copy = self.temporary(mode);
        self.store(mode, copy, value);
        copy
    }
}

fn lane_of(vector: Address, mode: Mode, lane: u32) -> Address {
    vector.plus((lane * mode.lane().bytes()) as i32)
}
