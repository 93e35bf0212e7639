//! Shuffles. One with fixed indices is stated in bytes, and the target finds the instructions for it.

use smallvec::SmallVec;
use xgcc_gimple::Signedness;

use super::mask_mode;
use crate::{Address, Emitter, Mode, Operand, Optab};

/// A vector made of the bytes of two others of its size.
#[derive(Clone)]
pub struct Permutation {
    pub sources: [Operand; 2],
    /// Where each byte comes from, counting through both sources; none where any will do.
    pub bytes: SmallVec<[Option<u8>; 32]>,
}

impl Permutation {
    /// From the place of each lane of `width` bytes.
    pub fn of_lanes(sources: [Operand; 2], width: u32, lanes: impl Iterator<Item = Option<u32>>) -> Permutation {
        let bytes = lanes.flat_map(|lane| (0..width).map(move |byte| lane.map(|lane| (lane * width + byte) as u8)));
        Permutation { sources, bytes: bytes.collect() }
    }

    /// The first lanes of each source in turn.
    pub fn interleaving(sources: [Operand; 2], mode: Mode) -> Permutation {
        let lanes = (0..mode.lanes()).map(|lane| Some(lane / 2 + lane % 2 * mode.lanes()));
        Permutation::of_lanes(sources, mode.lane().bytes(), lanes)
    }

    pub fn size(&self) -> u32 {
        self.bytes.len() as u32
    }

    pub fn has_one_source(&self) -> bool {
        self.sources[0] == self.sources[1]
    }

    /// The place of each lane of `width` bytes, if bytes move only in such lanes.
    pub fn lanes(&self, width: u32) -> Option<SmallVec<[Option<u32>; 32]>> {
        let lane = |bytes: &[Option<u8>]| {
            let lane = bytes.iter().flatten().next().map(|&byte| u32::from(byte) / width);
            let is_whole = |(offset, byte): (u32, &Option<u8>)| {
                byte.is_none_or(|byte| Some(byte.into()) == lane.map(|lane| lane * width + offset))
            };
            (0..).zip(bytes).all(is_whole).then_some(lane)
        };
        self.bytes.chunks(width as usize).map(lane).collect()
    }

    /// Whether taking each lane of `width` bytes from where `place` says would do.
    pub fn matches(&self, width: u32, place: impl Fn(u32) -> u32) -> bool {
        let range = if self.has_one_source() { self.size() } else { 2 * self.size() };
        (0..).zip(&self.bytes).all(|(position, byte)| {
            byte.is_none_or(|byte| u32::from(byte) == (place(position / width) * width + position % width) % range)
        })
    }

    /// The same result, from the sources in the other order.
    pub fn swapped(&self) -> Permutation {
        let other = if self.has_one_source() { 0 } else { self.size() as u8 };
        Permutation {
            sources: [self.sources[1], self.sources[0]],
            bytes: self.bytes.iter().map(|byte| byte.map(|byte| byte ^ other)).collect(),
        }
    }

    /// Only the bytes that come from one of the sources.
    pub fn part_from(&self, source: u8) -> Permutation {
        let size = self.size() as u8;
        let own = |byte: &Option<u8>| byte.filter(|byte| byte / size == source).map(|byte| byte % size);
        Permutation { sources: [self.sources[usize::from(source)]; 2], bytes: self.bytes.iter().map(own).collect() }
    }

    /// With a source that is not used, or is there twice, left out.
    fn simplified(mut self) -> Permutation {
        let size = self.size() as u8;
        let is_only = |source: &u8| self.bytes.iter().flatten().all(|byte| byte / size == *source);
        if let Some(only) = [0, 1].into_iter().find(is_only).or(self.has_one_source().then_some(0)) {
            self.sources = [self.sources[usize::from(only)]; 2];
            self.bytes.iter_mut().flatten().for_each(|byte| *byte %= size);
        }
        self
    }
}

impl Emitter<'_> {
    /// The sources and the result have this mode.
    pub fn try_permute(&mut self, mode: Mode, permutation: Permutation) -> Option<Operand> {
        self.has_registers_for(mode).then_some(())?;
        let mut permutation = permutation.simplified();
        if permutation.matches(1, |byte| byte) {
            return Some(permutation.sources[0]);
        }
        let first = self.force_reg(mode, permutation.sources[0]).into();
        let second =
            if permutation.has_one_source() { first } else { self.force_reg(mode, permutation.sources[1]).into() };
        permutation.sources = [first, second];
        let (size, whole) = (mode.bytes() as u8, self.container(mode).bytes() as u8);
        permutation.bytes.iter_mut().flatten().for_each(|byte| *byte = *byte % size + *byte / size * whole);
        permutation.bytes.resize(whole.into(), None);
        self.context.target.permute(self, &permutation)
    }

    /// Lanes picked from two vectors by indices that are known.
    pub fn fixed_shuffle(&mut self, mode: Mode, sources: [Operand; 2], indices: &[u64]) -> Operand {
        let indices = || indices.iter().map(|&index| index as u32 % (2 * mode.lanes()));
        let permutation = Permutation::of_lanes(sources, mode.lane().bytes(), indices().map(Some));
        self.try_permute(mode, permutation).unwrap_or_else(|| {
            let pick = |index| self.extract_lane(mode, sources[(index / mode.lanes()) as usize], index % mode.lanes());
            let lanes: Vec<Operand> = indices().map(pick).collect();
            self.build_vector(mode, &lanes)
        })
    }

    pub fn shuffle(&mut self, mode: Mode, sources: [Operand; 2], indices: Operand) -> Operand {
        let both = Address::slot(self.body.new_slot(2 * u64::from(mode.bytes()), mode.bytes()));
        self.store(mode, both, sources[0]);
        self.store(mode, both.plus(mode.bytes() as i32), sources[1]);
        self.by_lanes(mask_mode(mode), mode, &[indices], |emitter, index| {
            let word = emitter.word();
            let index = emitter.resize(Signedness::Unsigned, mask_mode(mode).lane(), word, index[0]);
            let index = emitter.binary_constant(Optab::And, word, index, (2 * mode.lanes() - 1).into());
            let index = Some(emitter.force_reg(word, index));
            emitter.load(mode.lane(), Address { index, scale: mode.lane().bytes() as u8, ..both })
        })
    }
}
