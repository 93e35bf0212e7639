//! Vector operations that no pattern covers.
//!
//! A vector that is smaller than those the target computes with is worked on as the first lanes of a whole register,
//! and a larger one by its halves. Many operations can be built from others. What is left goes one lane at a time,
//! through memory.

mod arithmetic;
mod compare;
mod convert;
mod lanes;
mod permute;

pub use permute::Permutation;

use super::Operands;
use crate::{Address, Emitter, Mode, Operand, Optab};

impl Emitter<'_> {
    /// Whether the target computes with vectors of this very mode.
    fn is_native(&self, mode: Mode) -> bool {
        self.optab(Optab::Add, mode).is_some()
    }

    /// The mode of the register whose first lanes a small vector takes; any other mode is its own.
    fn container(&self, mode: Mode) -> Mode {
        let candidates = [1, 2, 4].into_iter().filter_map(|factor| mode.resized(mode.bytes() * factor));
        candidates.into_iter().find(|&candidate| self.is_native(candidate)).unwrap_or(mode)
    }

    /// An operand that may be read in a wider mode than its own.
    fn in_register(&mut self, mode: Mode, operand: Operand) -> Operand {
        if operand.is_memory() { self.force_reg(mode, operand).into() } else { operand }
    }

    /// Has `compute` do a lane-wise operation in a native mode, if `mode` is not one.
    fn in_native_mode(
        &mut self,
        mode: Mode,
        inputs: &[Operand],
        mut compute: impl FnMut(&mut Self, Mode, &[Operand]) -> Operand,
    ) -> Option<Operand> {
        let container = self.container(mode);
        if container != mode {
            let inputs: Operands = inputs.iter().map(|&input| self.in_register(mode, input)).collect();
            return Some(compute(self, container, &inputs));
        }
        (mode.is_wide_vector() && !self.is_native(mode)).then(|| self.by_halves(mode, mode, inputs, compute))
    }

    /// A vector of mode `to`, each half of which `compute` makes from the same half of the inputs.
    fn by_halves(
        &mut self,
        from: Mode,
        to: Mode,
        inputs: &[Operand],
        mut compute: impl FnMut(&mut Self, Mode, &[Operand]) -> Operand,
    ) -> Operand {
        let [low, high] = [0, 1].map(|half| {
            let halves: Operands = inputs.iter().map(|&input| self.extract_half(from, input, half)).collect();
            compute(self, half_of(from), &halves)
        });
        self.concatenate(to, low, high)
    }

    /// A vector of mode `to`, each lane of which `compute` makes from the same lane of the inputs.
    fn by_lanes(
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

fn half_of(mode: Mode) -> Mode {
    mode.resized(mode.bytes() / 2).expect("the vector has halves that are vectors")
}

/// The mode of the same shape with integer lanes.
fn mask_mode(mode: Mode) -> Mode {
    mode.with_lanes_of(mode.lane().bytes()).expect("every shape has an integer mode")
}

fn sign_bit(mode: Mode) -> u64 {
    1 << (mode.lane().bits() - 1)
}
