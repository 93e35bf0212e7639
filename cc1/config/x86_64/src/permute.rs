//! Finds instructions for a fixed permutation of bytes.
//!
//! Nearly all shuffles of 32 bytes treat each half by itself, and the same way. So the single instructions are tried
//! first, then the same after whole quadwords have been brought into the right half, and last each source alone.

use xgcc_rtl::description::Pattern;
use xgcc_rtl::{Emitter, Isa, Mode, Operand, Optab, Permutation};

use crate::description::*;

/// An instruction for 16 bytes and for 32.
type Sizes = [&'static Pattern; 2];

pub fn emit(emitter: &mut Emitter, wanted: &Permutation) -> Option<Operand> {
    let (is_wide, isa) = (wanted.size() == 32, emitter.body.isa);
    let mode = if is_wide { Mode::V32QI } else { Mode::V16QI };
    (!is_wide || isa.contains(Isa::AVX2)).then_some(())?;
    Shuffler { emitter, mode, isa }.any(wanted)
}

struct Shuffler<'e, 'a> {
    emitter: &'e mut Emitter<'a>,
    mode: Mode,
    isa: Isa,
}

impl Shuffler<'_, '_> {
    fn any(&mut self, wanted: &Permutation) -> Option<Operand> {
        self.one_instruction(wanted)
            .or_else(|| self.across_halves(wanted))
            .or_else(|| self.alternate_lanes(wanted))
            .or_else(|| self.words(wanted))
            .or_else(|| self.gather_then_shuffle(wanted))
            .or_else(|| self.in_two_parts(wanted))
    }

    fn one_instruction(&mut self, wanted: &Permutation) -> Option<Operand> {
        if wanted.matches(1, |byte| byte) {
            return Some(wanted.sources[0]);
        }
        let fixed = |order: Permutation| {
            let shuffled = self.doublewords(&order).or_else(|| self.unpack(&order));
            shuffled.or_else(|| self.blend(&order)).or_else(|| self.slide(&order))
        };
        [wanted.clone(), wanted.swapped()].into_iter().find_map(fixed).or_else(|| self.by_table(wanted))
    }

    fn apply(&mut self, sizes: Sizes, inputs: &[Operand]) -> Option<Operand> {
        self.emitter.try_pattern(sizes[usize::from(self.mode.is_wide_vector())], inputs)
    }

    /// `pshufd`, or `shufps` with two lanes from each source.
    fn doublewords(&mut self, wanted: &Permutation) -> Option<Operand> {
        let (lanes, [first, second]) = (same_in_each_half(wanted, 4)?, wanted.sources);
        if wanted.has_one_source() {
            return self.apply([PSHUFD_V16QI, PSHUFD_V32QI], &[first, selector(&lanes, 2)]);
        }
        (0..).zip(&lanes).all(|(position, lane)| lane.is_none_or(|lane| lane / 4 == position / 2)).then_some(())?;
        self.apply([SHUFPS_V16QI, SHUFPS_V32QI], &[first, second, selector(&lanes, 2)])
    }

    fn unpack(&mut self, wanted: &Permutation) -> Option<Operand> {
        let forms = [
            (8, [[UNPCKLPD_V16QI, UNPCKLPD_V32QI], [UNPCKHPD_V16QI, UNPCKHPD_V32QI]]),
            (4, [[UNPCKLPS_V16QI, UNPCKLPS_V32QI], [UNPCKHPS_V16QI, UNPCKHPS_V32QI]]),
            (2, [[PUNPCKLWD_V16QI, PUNPCKLWD_V32QI], [PUNPCKHWD_V16QI, PUNPCKHWD_V32QI]]),
            (1, [[PUNPCKLBW_V16QI, PUNPCKLBW_V32QI], [PUNPCKHBW_V16QI, PUNPCKHBW_V32QI]]),
        ];
        let fits = |width: u32, is_high: u32| {
            let (count, all) = (16 / width, wanted.size() / width);
            wanted.matches(width, |at| at / count * count + is_high * count / 2 + at % count / 2 + at % 2 * all)
        };
        let chosen = |(width, ends): (u32, [Sizes; 2])| Some(ends[(0..2).position(|is_high| fits(width, is_high))?]);
        self.apply(forms.into_iter().find_map(chosen)?, &wanted.sources)
    }

    /// Every lane stays where it is.
    fn blend(&mut self, wanted: &Permutation) -> Option<Operand> {
        (self.isa.contains(Isa::SSE4_1) && stays_in_place(wanted)).then_some(())?;
        let (lanes, count, sizes) = match wanted.lanes(4) {
            Some(lanes) => (lanes.to_vec(), wanted.size() / 4, [BLENDPS_V16QI, BLENDPS_V32QI]),
            None => (same_in_each_half(wanted, 2)?, 8, [PBLENDW_V16QI, PBLENDW_V32QI]),
        };
        let choices: Vec<_> = lanes.iter().map(|lane| lane.map(|lane| lane / count)).collect();
        self.apply(sizes, &[wanted.sources[0], wanted.sources[1], selector(&choices, 1)])
    }

    /// A run of bytes that starts in the first source, and may go on in the second.
    fn slide(&mut self, wanted: &Permutation) -> Option<Operand> {
        let (bytes, [first, second]) = (same_in_each_half(wanted, 1)?, wanted.sources);
        let range = if wanted.has_one_source() { 16 } else { 32 };
        let is_run = |start: &u32| (0..).zip(&bytes).all(|(at, byte)| byte.is_none_or(|b| b == (start + at) % range));
        let start = (1..16).find(is_run)?;
        if bytes[16 - start as usize..].iter().all(Option::is_none) {
            return self.apply([PSRLDQ_V16QI, PSRLDQ_V32QI], &[first, i64::from(start).into()]);
        }
        self.isa.contains(Isa::SSSE3).then_some(())?;
        self.apply([PALIGNR_V16QI, PALIGNR_V32QI], &[second, first, i64::from(start).into()])
    }

    fn by_table(&mut self, wanted: &Permutation) -> Option<Operand> {
        let stays_in_half = (0..).zip(&wanted.bytes).all(|(at, byte)| byte.is_none_or(|byte| byte / 16 == at / 16));
        (self.isa.contains(Isa::SSSE3) && wanted.has_one_source() && stays_in_half).then_some(())?;
        let entries = wanted.bytes.iter().map(|byte| byte.map_or(0x80, |byte| u64::from(byte % 16)));
        let table = self.emitter.vector_constant(self.mode, entries);
        self.apply([PSHUFB_V16QI, PSHUFB_V32QI], &[wanted.sources[0], table])
    }

    /// The instructions that move lanes from one half of 32 bytes to the other.
    fn across_halves(&mut self, wanted: &Permutation) -> Option<Operand> {
        self.mode.is_wide_vector().then_some(())?;
        let [first, second] = wanted.sources;
        if !wanted.has_one_source() {
            return self.emitter.try_pattern(VPERM2F128, &[first, second, selector(&wanted.lanes(16)?, 4)]);
        }
        if let Some(lanes) = wanted.lanes(8) {
            return self.emitter.try_pattern(VPERMQ, &[first, selector(&lanes, 2)]);
        }
        if let Some(lanes) = wanted.lanes(4) {
            let table = self.emitter.vector_constant(Mode::V8SI, lanes.iter().map(|lane| lane.unwrap_or(0).into()));
            return self.emitter.try_pattern(VPERMD, &[first, table]);
        }
        self.shuffle_then_move(wanted)
    }

    /// Builds each doubleword within the half that its bytes come from, and then moves it to its place.
    fn shuffle_then_move(&mut self, wanted: &Permutation) -> Option<Operand> {
        let mut built = Permutation { bytes: std::iter::repeat_n(None, 32).collect(), ..*wanted };
        let (mut free, mut places) = ([0..4, 4..8], Vec::new());
        for bytes in wanted.bytes.chunks(4) {
            let half = bytes.iter().flatten().next().map(|byte| byte / 16);
            bytes.iter().flatten().all(|byte| Some(byte / 16) == half).then_some(())?;
            let place = if let Some(half) = half { Some(free[usize::from(half)].next()?) } else { None };
            place.inspect(|&place| built.bytes[place as usize * 4..][..4].copy_from_slice(bytes));
            places.push(place);
        }
        let built = self.one_instruction(&built)?;
        self.any(&Permutation::of_lanes([built; 2], 4, places.into_iter()))
    }

    /// The even or the odd lanes of both sources. Bytes and words are widened in place, and packed.
    fn alternate_lanes(&mut self, wanted: &Permutation) -> Option<Operand> {
        let mut forms = [4, 2, 1].into_iter().flat_map(|width| [(width, 0), (width, 1)]);
        let (width, parity) = forms.find(|&(width, parity)| wanted.matches(width, |lane| 2 * lane + parity))?;
        let [first, second] = wanted.sources;
        let packed = if width == 4 {
            self.apply([SHUFPS_V16QI, SHUFPS_V32QI], &[first, second, if parity == 0 { 0x88 } else { 0xdd }.into()])?
        } else {
            let low = self.widen_alternate(first, width, parity)?;
            let high = if first == second { low } else { self.widen_alternate(second, width, parity)? };
            let pack = if width == 1 { [PACKUSWB_V16QI, PACKUSWB_V32QI] } else { [PACKSSDW_V16QI, PACKSSDW_V32QI] };
            self.apply(pack, &[low, high])?
        };
        if self.mode.is_wide_vector() { self.emitter.try_pattern(VPERMQ, &[packed, 0xd8.into()]) } else { Some(packed) }
    }

    fn widen_alternate(&mut self, source: Operand, width: u32, parity: u32) -> Option<Operand> {
        let (pairs, emitter) = (self.mode.with_lanes_of(2 * width)?, &mut *self.emitter);
        Some(match (width, parity) {
            (1, 0) => emitter.with_bits(Optab::And, pairs, source, 0xff),
            (1, _) => emitter.binary_constant(Optab::ShiftRightLogical, pairs, source, 8),
            _ => {
                let shifted = (parity == 0).then(|| emitter.binary_constant(Optab::ShiftLeft, pairs, source, 16));
                emitter.binary_constant(Optab::ShiftRightArithmetic, pairs, shifted.unwrap_or(source), 16)
            }
        })
    }

    /// Words without `pshufb`: the doublewords that each quadword needs, and then the words within it.
    fn words(&mut self, wanted: &Permutation) -> Option<Operand> {
        (wanted.has_one_source() && !self.mode.is_wide_vector() && wanted.lanes(2).is_some()).then_some(())?;
        let (gathering, rest) = gather(wanted, 4)?;
        let (mut result, words) = (self.one_instruction(&gathering)?, rest.lanes(2)?);
        for (pattern, words) in [PSHUFLW_V16QI, PSHUFHW_V16QI].into_iter().zip(words.chunks(4)) {
            if (0..).zip(words).any(|(position, word)| word.is_some_and(|word| word % 4 != position)) {
                result = self.emitter.try_pattern(pattern, &[result, selector(words, 2)])?;
            }
        }
        Some(result)
    }

    /// Brings the quadwords that each half needs of each source into that half.
    fn gather_then_shuffle(&mut self, wanted: &Permutation) -> Option<Operand> {
        self.mode.is_wide_vector().then_some(())?;
        let (first, mut rest) = gather(&wanted.part_from(0), 8)?;
        let (second, others) = gather(&wanted.part_from(1), 8)?;
        rest.sources = [self.any(&first)?; 2];
        if !wanted.has_one_source() {
            rest.sources[1] = self.any(&second)?;
            rest.bytes.iter_mut().zip(others.bytes).for_each(|(byte, other)| *byte = byte.or(other.map(|b| b + 32)));
        }
        self.one_instruction(&rest).or_else(|| self.in_two_parts(&rest))
    }

    /// Puts the bytes of each source in their places, and blends. One wide source counts as two: itself, and itself
    /// with its halves exchanged.
    fn in_two_parts(&mut self, wanted: &Permutation) -> Option<Operand> {
        let size = wanted.size() as u8;
        if wanted.has_one_source() {
            self.mode.is_wide_vector().then_some(())?;
            let exchanged = self.emitter.try_pattern(VPERMQ, &[wanted.sources[0], 0x4e.into()])?;
            let place =
                |(at, byte): (u8, &Option<u8>)| byte.map(|b| if b / 16 == at / 16 { b } else { (b ^ 16) + size });
            let bytes = (0..).zip(&wanted.bytes).map(place).collect();
            return self.in_two_parts(&Permutation { sources: [wanted.sources[0], exchanged], bytes });
        }
        let sources = [self.any(&wanted.part_from(0))?, self.any(&wanted.part_from(1))?];
        let bytes = (0..).zip(&wanted.bytes).map(|(at, byte)| byte.map(|byte| byte / size * size + at)).collect();
        self.blend(&Permutation { sources, bytes }).or_else(|| {
            let is_second = wanted.bytes.iter().map(|byte| if *byte >= Some(size) { u64::MAX } else { 0 });
            let mask = self.emitter.vector_constant(self.mode, is_second);
            Some(self.emitter.blend(self.mode, mask, sources[1], sources[0]))
        })
    }
}

/// The lanes of `width` bytes as one half has them, counting through that half of both sources, if every half
/// has them so.
fn same_in_each_half(wanted: &Permutation, width: u32) -> Option<Vec<Option<u32>>> {
    let (count, all) = (16 / width, wanted.size() / width);
    let mut common = vec![None; count as usize];
    for (position, lane) in (0..).zip(wanted.lanes(width)?) {
        let Some(lane) = lane else { continue };
        let within = lane % count + lane / all * count;
        let agrees = *common[(position % count) as usize].get_or_insert(within) == within;
        (agrees && lane % all / count == position / count).then_some(())?;
    }
    Some(common)
}

fn stays_in_place(wanted: &Permutation) -> bool {
    (0..).zip(&wanted.bytes).all(|(position, byte)| byte.is_none_or(|byte| u32::from(byte) % wanted.size() == position))
}

/// Splits a permutation of one source in two: one of pieces of `width` bytes that brings each half of the result
/// the two pieces that it draws on, and one within the halves.
fn gather(wanted: &Permutation, width: u32) -> Option<(Permutation, Permutation)> {
    let (mut pieces, mut rest) = ([None; 4], wanted.clone());
    for (position, byte) in (0u32..).zip(&mut rest.bytes) {
        let Some(byte) = byte else { continue };
        let (piece, first) = (u32::from(*byte) / width, position / (2 * width) * 2);
        let slots = [first, first + 1];
        let holding = |content| slots.into_iter().find(|&slot| pieces[slot as usize] == content);
        let own_place = slots.into_iter().find(|&slot| slot == piece && pieces[slot as usize].is_none());
        let slot = holding(Some(piece)).or(own_place.filter(|_| width == 4)).or(holding(None))?;
        pieces[slot as usize] = Some(piece);
        *byte = (slot * width + u32::from(*byte) % width) as u8;
    }
    Some((Permutation::of_lanes(wanted.sources, width, pieces.into_iter()), rest))
}

/// The constant that has a field of so many bits for each lane.
fn selector(lanes: &[Option<u32>], bits: u32) -> Operand {
    let field = |lane: &Option<u32>| i64::from(lane.unwrap_or(0) % (1 << bits));
    lanes.iter().rev().fold(0, |selector, lane| selector << bits | field(lane)).into()
}
