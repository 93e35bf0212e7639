//! Which hard register is taken at which position, and by what.
//!
//! Each register has one bit for each position, so most ranges are tested against it in a word or two.

use rustc_hash::FxHashMap;

use super::assign::PieceId;
use super::live::{Position, Segment};
use crate::{Reg, RegSet};

pub struct Occupancy {
    /// Taken by the register itself or by a piece.
    busy: Bits,
    /// Taken by the register itself, which nothing can evict.
    fixed: Bits,
    /// Where the segments of pieces start, and whose each is.
    starts: Bits,
    owners: FxHashMap<(Reg, Position), (PieceId, Position)>,
}

/// A row of bits for each hard register.
struct Bits {
    words: Vec<u64>,
    row_length: usize,
}

impl Occupancy {
    pub fn new(positions: usize) -> Occupancy {
        let row_length = positions.div_ceil(64);
        let bits = || Bits { words: vec![0; row_length * Reg::FIRST_PSEUDO], row_length };
        Occupancy { busy: bits(), fixed: bits(), starts: bits(), owners: FxHashMap::default() }
    }

    pub fn fix(&mut self, register: Reg, segment: Segment) {
        self.busy.set(register, segment, true);
        self.fixed.set(register, segment, true);
    }

    #[inline]
    pub fn is_free(&self, register: Reg, segments: &[Segment]) -> bool {
        segments.iter().all(|&segment| self.busy.first_set(register, segment).is_none())
    }

    pub fn is_fixed(&self, register: Reg, segments: &[Segment]) -> bool {
        segments.iter().any(|&segment| self.fixed.first_set(register, segment).is_some())
    }

    /// Those of the registers that are taken somewhere in the segment.
    pub fn busy_among(&self, registers: RegSet, segment: Segment) -> RegSet {
        registers.iter().filter(|&register| !self.is_free(register, &[segment])).collect()
    }

    pub fn take(&mut self, register: Reg, segments: &[Segment], piece: PieceId) {
        for &segment in segments {
            self.mark(register, segment, true);
            self.owners.insert((register, segment.from), (piece, segment.to));
        }
    }

    pub fn release(&mut self, register: Reg, segments: &[Segment]) {
        segments.iter().for_each(|&segment| self.mark(register, segment, false));
    }

    fn mark(&mut self, register: Reg, segment: Segment, is_taken: bool) {
        self.busy.set(register, segment, is_taken);
        self.starts.set(register, Segment { to: segment.from + 1, ..segment }, is_taken);
    }

    /// The pieces that hold the register within a segment in which it is not fixed. One may come several times.
    pub fn holders(&self, register: Reg, mut segment: Segment) -> impl Iterator<Item = PieceId> {
        std::iter::from_fn(move || {
            let taken = self.busy.first_set(register, segment)?;
            let (piece, end) = self.owners[&(register, self.starts.last_set_up_to(register, taken))];
            segment.from = end.min(segment.to);
            Some(piece)
        })
    }
}

impl Bits {
    /// The words that a segment touches, each with the mask of its positions there.
    #[inline]
    fn masks(segment: Segment) -> impl Iterator<Item = (usize, u64)> {
        let (from, to) = (segment.from as usize, segment.to as usize);
        (from / 64..to.div_ceil(64)).map(move |word| {
            let low = if word == from / 64 { u64::MAX << (from % 64) } else { u64::MAX };
            (word, if word == to / 64 { low & !(u64::MAX << (to % 64)) } else { low })
        })
    }

    #[inline]
    fn row(&self, register: Reg) -> &[u64] {
        &self.words[register.number() * self.row_length..][..self.row_length]
    }

    #[inline]
    fn set(&mut self, register: Reg, segment: Segment, value: bool) {
        for (word, mask) in Bits::masks(segment) {
            let word = &mut self.words[register.number() * self.row_length + word];
            *word = if value { *word | mask } else { *word & !mask };
        }
    }

    #[inline]
    fn first_set(&self, register: Reg, segment: Segment) -> Option<Position> {
        let row = self.row(register);
        let (word, mask) = Bits::masks(segment).find(|&(word, mask)| row[word] & mask != 0)?;
        Some(word as Position * 64 + (row[word] & mask).trailing_zeros())
    }

    fn last_set_up_to(&self, register: Reg, position: Position) -> Position {
        let (row, mut word) = (self.row(register), position as usize / 64);
        let mut bits = row[word] & u64::MAX >> (63 - position % 64);
        while bits == 0 {
            word -= 1;
            bits = row[word];
        }
        word as Position * 64 + bits.ilog2()
    }
}
