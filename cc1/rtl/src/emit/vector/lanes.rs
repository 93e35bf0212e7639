//! Putting vectors together and taking them apart, by lanes and by halves.

use super::{Permutation, half_of, lane_of};
use crate::{Emitter, Mode, Operand, Optab};

impl Emitter<'_> {
    /// The constant whose lanes have these bits.
    pub fn vector_constant(&mut self, mode: Mode, lanes: impl Iterator<Item = u64>) -> Operand {
        let (mut bits, width) = ([0u128; 2], mode.lane().bits());
        for (start, lane) in (0..mode.bits()).step_by(width as usize).zip(lanes) {
            bits[start as usize / 128] |= u128::from(lane << (64 - width) >> (64 - width)) << (start % 128);
        }
        if bits[1] == 0 { self.constant(mode, bits[0]) } else { self.pool_constant(mode, bits) }
    }

    pub fn build_vector(&mut self, mode: Mode, lanes: &[Operand]) -> Operand {
        let is_uniform = lanes.iter().all(|lane| *lane == lanes[0]);
        let container = self.container(mode);
        if is_uniform && let Some(result) = self.try_optab(Optab::VectorDuplicate, container, &lanes[..1]) {
            return result;
        }
        if mode.is_wide_vector() {
            let (first, last) = lanes.split_at(lanes.len() / 2);
            let low = self.build_vector(half_of(mode), first);
            let high = if first == last { low } else { self.build_vector(half_of(mode), last) };
            return self.concatenate(mode, low, high);
        }
        if self.optab(Optab::VectorInsert, container).is_some() && !is_uniform && mode.lane().bytes() < 8 {
            let first = self.instruction(Optab::VectorFromScalar, container, &lanes[..1]);
            let insert = |vector, (number, &lane)| self.insert_lane(container, vector, number, lane);
            return (1..).zip(&lanes[1..]).fold(first, insert);
        }
        self.join_lanes(container, lanes)
    }

    /// Joins the two halves of a run of lanes, each joined the same way, at the start of a register.
    fn join_lanes(&mut self, mode: Mode, lanes: &[Operand]) -> Operand {
        let (first, last) = lanes.split_at(lanes.len() / 2);
        if first.is_empty() {
            return self.instruction(Optab::VectorFromScalar, mode, lanes);
        }
        let low = self.join_lanes(mode, first);
        let high = if first == last { low } else { self.join_lanes(mode, last) };
        self.join_first_bytes(mode, [low, high], first.len() as u32 * mode.lane().bytes())
    }

    /// The first bytes of one register, and then as many of another.
    fn join_first_bytes(&mut self, mode: Mode, sources: [Operand; 2], bytes: u32) -> Operand {
        let count = mode.bytes() / bytes;
        let pieces = (0..count).map(|piece| (piece < 2).then_some(piece * count));
        self.try_permute(mode, Permutation::of_lanes(sources, bytes, pieces)).expect("the target can interleave")
    }

    pub fn extract_lane(&mut self, mode: Mode, vector: Operand, lane: u32) -> Operand {
        match vector {
            Operand::Memory(address) => return self.load(mode.lane(), lane_of(address, mode, lane)),
            Operand::Integer(_) => return vector,
            _ => {}
        }
        if mode.is_wide_vector() {
            let half = self.extract_half(mode, vector, lane / half_of(mode).lanes());
            return self.extract_lane(half_of(mode), half, lane % half_of(mode).lanes());
        }
        if lane == 0 {
            let scalar = if mode.lane().is_integer() { mode.lane().max(Mode::SI) } else { mode.lane() };
            return self.copy(scalar, vector);
        }
        let container = self.container(mode);
        self.try_optab(Optab::VectorExtract, container, &[vector, i64::from(lane).into()]).unwrap_or_else(|| {
            let moved = self.move_down(container, vector, mode.lane().bytes(), lane);
            self.extract_lane(container, moved, 0)
        })
    }

    /// A register that starts with the piece of this size and number.
    fn move_down(&mut self, mode: Mode, vector: Operand, bytes: u32, piece: u32) -> Operand {
        let pieces = (0..mode.bytes() / bytes).map(|position| (position == 0).then_some(piece));
        self.try_permute(mode, Permutation::of_lanes([vector; 2], bytes, pieces)).expect("the target can shift bytes")
    }

    pub fn insert_lane(&mut self, mode: Mode, vector: Operand, lane: u32, value: Operand) -> Operand {
        if mode.is_wide_vector() {
            let (half, mut halves) = (half_of(mode), [0, 1].map(|half| self.extract_half(mode, vector, half)));
            let changed = &mut halves[(lane / half.lanes()) as usize];
            *changed = self.insert_lane(half, *changed, lane % half.lanes(), value);
            return self.concatenate(mode, halves[0], halves[1]);
        }
        let (container, vector) = (self.container(mode), self.in_register(mode, vector));
        self.try_optab(Optab::VectorInsert, container, &[vector, value, i64::from(lane).into()]).unwrap_or_else(|| {
            let all_ones_there = (0..).map(|other| if other == lane { u64::MAX } else { 0 });
            let mask = self.vector_constant(container, all_ones_there);
            let everywhere = self.build_vector(container, &vec![value; container.lanes() as usize]);
            self.blend(container, mask, everywhere, vector)
        })
    }

    pub fn extract_half(&mut self, mode: Mode, vector: Operand, half: u32) -> Operand {
        match vector {
            Operand::Memory(address) => self.load(half_of(mode), address.plus((half * mode.bytes() / 2) as i32)),
            Operand::Reg(_) if half == 1 => self
                .try_optab(Optab::VectorHighHalf, mode, &[vector])
                .unwrap_or_else(|| self.move_down(mode, vector, mode.bytes() / 2, 1)),
            _ => vector,
        }
    }

    pub fn concatenate(&mut self, mode: Mode, low: Operand, high: Operand) -> Operand {
        if !self.has_registers_for(mode) {
            let whole = self.temporary(mode);
            self.store(half_of(mode), whole, low);
            self.store(half_of(mode), whole.plus(mode.bytes() as i32 / 2), high);
            return Operand::Memory(whole);
        }
        self.try_optab(Optab::VectorConcatenate, mode, &[low, high]).unwrap_or_else(|| {
            let halves = [low, high].map(|half| self.in_register(half_of(mode), half));
            self.join_first_bytes(mode, halves, mode.bytes() / 2)
        })
    }

    /// Copies a vector that no register holds.
    pub(in crate::emit) fn move_by_halves(&mut self, mode: Mode, destination: Operand, source: Operand) {
        let destination = *destination.memory().unwrap_or_else(|| panic!("the target cannot move {}", mode.name()));
        let halves = [0, 1].map(|half| self.extract_half(mode, source, half));
        self.store(half_of(mode), destination, halves[0]);
        self.store(half_of(mode), destination.plus(mode.bytes() as i32 / 2), halves[1]);
    }
}
