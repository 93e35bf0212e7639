//! Joins the pseudos of a copy into one bundle where their ranges are apart, the most frequent copies first.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::Classes;
use super::live::{Numbering, Position, Range, Segment};
use crate::{Body, FrameSlot, Insn, Mode, Operand, Reg, RegSet};

/// Pseudos that share their places.
pub struct Bundle {
    /// Its uses leave out the copies within the bundle.
    pub range: Range,
    pub class: RegSet,
    /// The widest mode of its pseudos, in which it is moved and spilled.
    pub mode: Mode,
    /// In the order of their positions.
    pub hints: SmallVec<[Hint; 2]>,
    /// Its one write, if repeating that insn anywhere gives the value again.
    pub recipe: Option<Insn>,
    pub slot: Option<FrameSlot>,
    /// The register that a piece of it was given last.
    pub last_register: Option<Reg>,
}

/// Sharing a register with `other` would save an instruction at this position.
#[derive(Clone, Copy)]
pub struct Hint {
    pub position: Position,
    pub other: Reg,
}

pub struct Bundles {
    pub bundles: Vec<Bundle>,
    /// The bundle of each pseudo, by its number.
    pub of: Vec<u32>,
}

/// The ends, by their starts, of the segments that have joined a range too long to make room for each.
type Additions = BTreeMap<Position, Position>;

const MOST_SHIFTED: usize = 1024;

pub fn coalesce(body: &Body, numbering: &Numbering, mut ranges: Vec<Range>, classes: &Classes) -> Bundles {
    let mut leaders: Vec<u32> = (0..ranges.len() as u32).collect();
    let mut modes = body.modes.clone();
    let mut copies: Vec<_> =
        numbering.insns(body).filter_map(|(position, insn)| Some((position, body.as_copy(insn)?))).collect();
    copies.retain(|&(_, (to, from))| to.is_pseudo() && from.is_pseudo() && classes.of(to) == classes.of(from));
    copies.sort_by(|a, b| numbering.span_at(b.0).frequency.total_cmp(&numbering.span_at(a.0).frequency));
    let mut is_joined = vec![false; numbering.position_count() / 2];
    let mut additions = vec![Additions::new(); ranges.len()];
    for (position, (to, from)) in copies {
        let mut pair = [to, from].map(|pseudo| find(&mut leaders, pseudo.number()));
        pair.sort_by_key(|&leader| ranges[leader].segments.len() + additions[leader].len());
        let [small, large] = pair;
        if small != large {
            settle(&mut ranges[small], &mut additions[small]);
            if overlap(&ranges[small].segments, &ranges[large].segments, &additions[large]) {
                continue;
            }
        }
        is_joined[position as usize / 2] = true;
        if small != large {
            let mut absorbed = std::mem::take(&mut ranges[small]);
            if ranges[large].segments.len() > MOST_SHIFTED {
                additions[large].extend(absorbed.segments.drain(..).map(|segment| (segment.from, segment.to)));
            }
            absorb(&mut ranges[large], absorbed);
            leaders[small] = large as u32;
            modes[large] = std::cmp::max_by_key(modes[small], modes[large], |mode| mode.bytes());
        }
    }
    let mut result = Bundles { bundles: Vec::new(), of: vec![0; ranges.len()] };
    for (number, mut range) in ranges.into_iter().enumerate().filter(|(_, range)| !range.segments.is_empty()) {
        settle(&mut range, &mut additions[number]);
        range.uses.retain(|used| !is_joined[used.position as usize / 2]);
        result.of[number] = result.bundles.len() as u32;
        result.bundles.push(Bundle::new(body, numbering, range, classes.of(Reg::new(number)), modes[number]));
    }
    (0..leaders.len()).for_each(|number| result.of[number] = result.of[find(&mut leaders, number)]);
    result.add_hints(body, numbering);
    result
}

/// The leader of a member's set, in a union-find forest.
pub fn find(leaders: &mut [u32], mut member: usize) -> usize {
    while leaders[member] as usize != member {
        leaders[member] = leaders[leaders[member] as usize];
        member = leaders[member] as usize;
    }
    member
}

fn overlap(few: &[Segment], many: &[Segment], more: &Additions) -> bool {
    few.iter().any(|segment| {
        let next = many.partition_point(|other| other.to <= segment.from);
        many.get(next).is_some_and(|other| other.from < segment.to)
            || more.range(..segment.to).next_back().is_some_and(|(_, &end)| end > segment.from)
    })
}

fn settle(range: &mut Range, additions: &mut Additions) {
    if !additions.is_empty() {
        let added = std::mem::take(additions).into_iter().map(|(from, to)| Segment { from, to });
        let mut all: Vec<_> = range.segments.drain(..).chain(added).collect();
        all.sort_by_key(|segment| segment.from);
        all.into_iter().for_each(|segment| range.push(segment));
    }
}

/// The uses are left out of order, to be sorted once.
fn absorb(range: &mut Range, other: Range) {
    for segment in other.segments {
        let segments = &mut range.segments;
        let next = segments.partition_point(|other| other.from < segment.from);
        match (
            next > 0 && segments[next - 1].to == segment.from,
            segments.get(next).is_some_and(|other| other.from == segment.to),
        ) {
            (true, true) => segments[next - 1].to = segments.remove(next).to,
            (true, false) => segments[next - 1].to = segment.to,
            (false, true) => segments[next].from = segment.from,
            (false, false) => segments.insert(next, segment),
        }
    }
    let mut uses = other.uses;
    if uses.len() > range.uses.len() {
        std::mem::swap(&mut uses, &mut range.uses);
    }
    range.uses.extend_from_slice(&uses);
}

impl Bundle {
    fn new(body: &Body, numbering: &Numbering, mut range: Range, class: RegSet, mode: Mode) -> Bundle {
        range.uses.sort_unstable_by_key(|used| used.position);
        // One insn may read one pseudo of the bundle and write another.
        range.uses.dedup_by(|second, first| {
            let is_same = first.position == second.position;
            if is_same {
                (first.reads, first.writes) = (first.reads || second.reads, first.writes || second.writes);
                first.is_early |= second.is_early;
            }
            is_same
        });
        let mut writes = range.uses.iter().filter(|used| used.writes);
        let only_write =
            writes.next().filter(|_| writes.next().is_none()).map(|used| numbering.insn_at(body, used.position));
        let recipe = only_write.filter(|insn| body.as_invariant(insn).is_some());
        Bundle { range, class, mode, hints: SmallVec::new(), recipe, slot: None, last_register: None }
    }
}

impl Bundles {
    /// Hints come from the copies that are left, and from insns that are shorter when two operands are the same.
    fn add_hints(&mut self, body: &Body, numbering: &Numbering) {
        for (position, insn) in numbering.insns(body) {
            let operands = body.operands(insn);
            let prefers_tie = || insn.pattern.constraints.get(1).is_some_and(|constraint| constraint.tied == Some(0));
            let [Operand::Reg(to), Operand::Reg(from), ..] = *operands else { continue };
            if to == from || body.as_copy(insn).is_none() && !prefers_tie() {
                continue;
            }
            for (own, other) in [(to, from), (from, to)] {
                if own.is_pseudo() && (other.is_hard() || self.of[own.number()] != self.of[other.number()]) {
                    self.bundles[self.of[own.number()] as usize].hints.push(Hint { position, other });
                }
            }
        }
    }
}
