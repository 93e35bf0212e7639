//! Gives registers to pieces of bundles, in order of priority.
//!
//! A piece takes a free register, or evicts pieces that weigh less. Failing that it is cut into smaller ones, which
//! go back into the queue. What ends in no piece is in memory. Once a budget is spent, pieces that are long for
//! their uses get registers only around those.

use std::collections::BinaryHeap;

use cranelift_entity::{PrimaryMap, entity_impl};
use smallvec::SmallVec;

use super::Classes;
use super::coalesce::Bundles;
use super::live::{Numbering, Range, Segment};
use super::occupancy::Occupancy;
use crate::{Body, Context, FrameSlot, Insn, Reg, RegSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PieceId(u32);
entity_impl!(PieceId);

/// A part of a bundle's range that gets one register.
pub struct Piece {
    pub bundle: u32,
    pub range: Range,
    pub register: Option<Reg>,
    /// How often it is used for each position that it takes.
    pub weight: f32,
    pub stage: Stage,
}

/// How far a piece has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// It waits until all others have had their turn, and is then fitted into what is left. It may be cut so many more times.
    Leftover(u8),
    /// A run of uses within one block.
    Local,
    /// A whole bundle, or its part in a loop.
    Whole,
    /// One use of a value that is otherwise in memory. It cannot be evicted.
    Spilled,
}

pub struct Allocation {
    pub bundles: Bundles,
    /// Those with a register are the result.
    pub pieces: PrimaryMap<PieceId, Piece>,
    pub slots: Vec<(FrameSlot, Vec<Segment>)>,
}

pub struct Assigner<'a> {
    pub body: &'a mut Body,
    pub context: &'a Context<'a>,
    pub numbering: &'a Numbering,
    pub classes: &'a Classes,
    pub bundles: Bundles,
    pub pieces: PrimaryMap<PieceId, Piece>,
    pub occupancy: Occupancy,
    /// The spill slots, each with the stretches in which it is in use.
    pub slots: Vec<(FrameSlot, Vec<Segment>)>,
    /// The call-saved registers that nothing has yet: the first use of one costs a save and a restore.
    pub untouched: RegSet,
    /// What is left for words of occupancy to scan and for atoms to cut.
    pub budget: usize,
    queue: BinaryHeap<(u8, u32, PieceId)>,
}

const MOST_CUTS: u8 = 6;
const MOST_EVICTED: usize = 12;
/// So much, and so much more for each position.
const BUDGET: (usize, usize) = (1 << 19, 16);
/// The positions for each use from which a piece counts as long.
const SPARSE: usize = 256;

pub fn assign(
    body: &mut Body,
    context: &Context,
    numbering: &Numbering,
    classes: &Classes,
    bundles: Bundles,
    occupancy: Occupancy,
) -> Allocation {
    let (pieces, queue) = (PrimaryMap::with_capacity(bundles.bundles.len()), BinaryHeap::new());
    let untouched = classes.usable - context.registers.call_clobbered;
    let budget = BUDGET.0 + BUDGET.1 * numbering.position_count();
    let mut assigner = Assigner {
        body,
        context,
        numbering,
        classes,
        bundles,
        pieces,
        occupancy,
        slots: Vec::new(),
        untouched,
        budget,
        queue,
    };
    for bundle in 0..assigner.bundles.bundles.len() {
        let range = assigner.bundles.bundles[bundle].range.clone();
        assigner.add_piece(bundle as u32, range, Stage::Whole);
    }
    while let Some((_, _, piece)) = assigner.queue.pop() {
        assigner.place(piece);
    }
    Allocation { bundles: assigner.bundles, pieces: assigner.pieces, slots: assigner.slots }
}

impl Assigner<'_> {
    fn place(&mut self, id: PieceId) {
        let Piece { stage, ref range, .. } = self.pieces[id];
        let length = range.length() as usize;
        self.budget = self.budget.saturating_sub(length / 64 + range.segments.len() - 1);
        if self.budget == 0 && length > SPARSE * range.uses.len() {
            return if stage == Stage::Local { self.spill(id) } else { self.split_into_runs(id) };
        }
        let free = self.free_register(id);
        let is_worth_saving =
            || stage == Stage::Spilled || self.use_frequency(&self.pieces[id].range) >= self.save_cost();
        if let Some(register) = free.filter(|&register| !self.untouched.contains(register) || is_worth_saving()) {
            return self.give(id, register);
        }
        if free.is_none() && !matches!(stage, Stage::Leftover(_)) && self.evict_for(id) {
            return;
        }
        match stage {
            Stage::Whole if self.split_at_loops(id) => {}
            Stage::Whole => self.enqueue(id, Stage::Leftover(MOST_CUTS)),
            Stage::Leftover(cuts) if cuts > 0 && self.split_for_a_register(id, cuts - 1) => {}
            Stage::Leftover(_) => self.split_into_runs(id),
            Stage::Local => self.spill(id),
            Stage::Spilled => {
                let insn = self.numbering.insn_at(self.body, self.pieces[id].range.uses[0].position);
                super::report_exhaustion(self.body, &insn);
            }
        }
    }

    /// What it costs to use one more call-saved register. Other pieces may share the cost, so it is counted low.
    pub fn save_cost(&self) -> f32 {
        self.numbering.spans[0].frequency
    }

    pub fn new_piece(&mut self, bundle: u32, range: Range, stage: Stage) -> PieceId {
        let is_simple = |recipe: Insn| self.context.cost_of(recipe.pattern) <= Context::SIMPLE_COST;
        let discount = if self.bundles.bundles[bundle as usize].recipe.is_some_and(is_simple) { 0.5 } else { 1.0 };
        let density = discount * self.use_frequency(&range) / (range.length() + 40) as f32;
        let weight = if stage == Stage::Spilled { f32::INFINITY } else { density };
        self.pieces.push(Piece { bundle, range, register: None, weight, stage })
    }

    /// Queues a new piece, unless nothing in it needs a register.
    pub fn add_piece(&mut self, bundle: u32, range: Range, stage: Stage) {
        if !range.uses.is_empty() {
            let id = self.new_piece(bundle, range, stage);
            self.enqueue(id, stage);
        }
    }

    /// Long ranges go first, as the short ones fit between them. Leftovers cannot evict, so there the most used go first.
    fn enqueue(&mut self, id: PieceId, stage: Stage) {
        self.pieces[id].stage = stage;
        let range = &self.pieces[id].range;
        self.queue.push(match stage {
            Stage::Leftover(_) => (0, self.use_frequency(range).to_bits(), id),
            Stage::Local | Stage::Whole => (1, range.length(), id),
            Stage::Spilled => (2, 0, id),
        });
    }

    fn use_frequency(&self, range: &Range) -> f32 {
        let accesses = |used: &super::live::Use| f32::from(u8::from(used.reads) + u8::from(used.writes));
        range.uses.iter().map(|used| accesses(used) * self.numbering.span_at(used.position).frequency).sum()
    }

    pub fn give(&mut self, id: PieceId, register: Reg) {
        let piece = &mut self.pieces[id];
        piece.register = Some(register);
        self.occupancy.take(register, &piece.range.segments, id);
        self.bundles.bundles[piece.bundle as usize].last_register = Some(register);
        self.untouched = self.untouched.without(register);
    }

    /// The registers of the piece's class, those that its hints name first.
    pub fn candidates(&self, id: PieceId) -> impl Iterator<Item = Reg> + use<> {
        let piece = &self.pieces[id];
        let (bundle, hull) = (&self.bundles.bundles[piece.bundle as usize], piece.range.hull());
        let mut hinted: SmallVec<[(Reg, f32); 4]> =
            bundle.last_register.map(|register| (register, 0.0)).into_iter().collect();
        let first = bundle.hints.partition_point(|hint| hint.position + 1 < hull.from);
        for hint in bundle.hints[first..].iter().take_while(|hint| hint.position < hull.to) {
            let other = &self.bundles.bundles[self.bundles.of[hint.other.number()] as usize];
            let Some(register) = (if hint.other.is_hard() { Some(hint.other) } else { other.last_register }) else {
                continue;
            };
            let frequency = self.numbering.span_at(hint.position).frequency;
            match hinted.iter_mut().find(|known| known.0 == register) {
                Some(known) => known.1 += frequency,
                None => hinted.push((register, frequency)),
            }
        }
        hinted.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut remaining = bundle.class;
        let all = hinted.into_iter().map(|hint| hint.0).chain(self.context.registers.allocation_order.iter().copied());
        all.filter(move |&register| {
            remaining.contains(register) && {
                remaining = remaining.without(register);
                true
            }
        })
    }

    /// The best register that is free throughout the piece. An untouched call-saved one is the last resort.
    fn free_register(&self, id: PieceId) -> Option<Reg> {
        let segments = &self.pieces[id].range.segments;
        let mut free = self.candidates(id).filter(|&register| self.occupancy.is_free(register, segments));
        let first = free.next()?;
        if !self.untouched.contains(first) {
            return Some(first);
        }
        free.find(|&register| !self.untouched.contains(register)).or(Some(first))
    }

    /// Takes the register whose heaviest holder is lightest, if all its holders weigh less than the piece.
    fn evict_for(&mut self, id: PieceId) -> bool {
        let piece = &self.pieces[id];
        let (mut limit, mut best) = (piece.weight, None);
        for register in
            self.candidates(id).filter(|&register| !self.occupancy.is_fixed(register, &piece.range.segments))
        {
            let mut holders = SmallVec::<[PieceId; 4]>::new();
            let all_yield =
                piece.range.segments.iter().flat_map(|&segment| self.occupancy.holders(register, segment)).all(
                    |holder| {
                        if !holders.contains(&holder) {
                            holders.push(holder);
                        }
                        self.pieces[holder].weight < limit && holders.len() <= MOST_EVICTED
                    },
                );
            if all_yield {
                limit = holders.iter().map(|&holder| self.pieces[holder].weight).fold(0.0, f32::max);
                best = Some((register, holders));
            }
        }
        let Some((register, holders)) = best else { return false };
        for holder in holders {
            self.pieces[holder].register = None;
            self.occupancy.release(register, &self.pieces[holder].range.segments);
            self.enqueue(holder, self.pieces[holder].stage);
        }
        self.give(id, register);
        true
    }
}
