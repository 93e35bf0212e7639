//! Puts the hard registers into the insns, and moves each value wherever its place changes.
//!
//! A value's slot must be right wherever the value is in no register. That is kept either by a store after each
//! write, or by a store wherever a changed value leaves its register, whichever runs less often.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use xgcc_support::Location;

use super::assign::{Allocation, PieceId};
use super::live::{Numbering, Position, Segment};
use super::spill::slot_of;
use crate::debug::Place;
use crate::parallel_move::sequence;
use crate::{Address, BlockId, Body, Context, Emitter, Exit, Insn, Mode, Operand, Optab, Reg};

/// A segment in which a bundle is in a register.
#[derive(Clone, Copy)]
struct Placed {
    segment: Segment,
    piece: PieceId,
    register: Reg,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Point {
    /// Before the insn if the position is even, and after it if it is odd.
    At(Position),
    /// On the edge from this block to its successor of this number.
    Edge(u32, u32),
}

/// A bundle changes its place; none stands for memory.
#[derive(Clone, Copy)]
struct Move {
    point: Point,
    frequency: f32,
    bundle: u32,
    from: Option<Placed>,
    to: Option<Placed>,
}

pub fn rewrite(body: &mut Body, context: &Context, numbering: &Numbering, allocation: Allocation) {
    let mut places = vec![SmallVec::<[Placed; 2]>::new(); allocation.bundles.bundles.len()];
    for (id, piece) in &allocation.pieces {
        let Some(register) = piece.register else { continue };
        places[piece.bundle as usize].extend(piece.range.segments.iter().map(|&segment| Placed {
            segment,
            piece: id,
            register,
        }));
    }
    let entry = body.entry();
    let mut rewriter = Rewriter { emitter: Emitter::new(context, body, entry), numbering, allocation, places };
    let mut moves = Vec::new();
    for bundle in 0..rewriter.places.len() {
        rewriter.places[bundle].sort_unstable_by_key(|placed| placed.segment.from);
        if !rewriter.places[bundle]
            .iter()
            .map(|placed| &placed.segment)
            .eq(&rewriter.allocation.bundles.bundles[bundle].range.segments)
            || rewriter.places[bundle].iter().any(|placed| placed.piece != rewriter.places[bundle][0].piece)
        {
            let changes = rewriter.changes_of_place(bundle as u32);
            moves.extend(rewriter.with_cheapest_stores(bundle as u32, changes));
        }
    }
    moves.sort_by_key(|one| one.point);
    let (within, on_edges) = moves.split_at(moves.partition_point(|one| matches!(one.point, Point::At(_))));
    rewriter.rewrite_insns(within);
    on_edges.chunk_by(|a, b| a.point == b.point).for_each(|moves| rewriter.insert_on_edge(moves));
    rewriter.record_phis();
}

struct Rewriter<'a> {
    emitter: Emitter<'a>,
    numbering: &'a Numbering,
    allocation: Allocation,
    /// For each bundle, in rising order.
    places: Vec<SmallVec<[Placed; 2]>>,
}

impl Rewriter<'_> {
    fn place_at(&self, bundle: u32, position: Position) -> Option<Placed> {
        let places = &self.places[bundle as usize];
        places
            .get(places.partition_point(|placed| placed.segment.to <= position))
            .copied()
            .filter(|placed| placed.segment.from <= position)
    }

    /// Tells the debugger's side where each PHI is, as the copies into it may be gone.
    fn record_phis(&mut self) {
        let Some(mut tracking) = self.emitter.body.debug.take() else { return };
        for span in self.numbering.spans.iter().filter(|span| span.predecessors.len() > 1) {
            for pseudo in tracking.definitions.phis.remove(&span.id).unwrap_or_default() {
                let number = self.allocation.bundles.of[pseudo.number()];
                let bundle = self.allocation.bundles.bundles.get(number as usize);
                let Some(bundle) = bundle.filter(|bundle| bundle.range.covers(span.start)) else { continue };
                let register = self.place_at(number, span.start).map(|placed| Place::Register(placed.register));
                if let Some(place) = register.or(bundle.slot.map(Place::Slot)) {
                    tracking.definitions.add_at_start(span.id, place, pseudo);
                }
            }
        }
        self.emitter.body.debug = Some(tracking);
    }

    fn changes_of_place(&self, bundle: u32) -> Vec<Move> {
        let (numbering, range) = (self.numbering, &self.allocation.bundles.bundles[bundle as usize].range);
        let mut moves = Vec::new();
        let mut add = |point, frequency, from: Option<Placed>, to: Option<Placed>| {
            if from.map(|placed| placed.piece) != to.map(|placed| placed.piece) {
                moves.push(Move { point, frequency, bundle, from, to });
            }
        };
        for &placed in &self.places[bundle as usize] {
            let (Segment { from, to }, span) = (placed.segment, numbering.span_at(placed.segment.from));
            let is_entered = from % 2 == 0 && from != span.start && range.covers(from - 1);
            let before = if is_entered { self.place_at(bundle, from - 1) } else { None };
            if is_entered {
                add(Point::At(from), span.frequency, before, Some(placed));
            }
            if range.covers(to) && to != numbering.span_at(to).start && self.place_at(bundle, to).is_none() {
                match to % 2 {
                    0 => add(Point::At(to), numbering.span_at(to).frequency, Some(placed), None),
                    // The insn may overwrite the register, so the store comes before it.
                    _ => add(Point::At(from), span.frequency, before, None),
                }
            }
        }
        for (block, part) in range.segments.iter().flat_map(|&segment| numbering.by_block(segment)) {
            let span = &numbering.spans[block];
            for incoming in span.predecessors.iter().filter(|_| part.from == span.start) {
                let from = self.place_at(bundle, numbering.spans[incoming.source as usize].end - 1);
                add(
                    Point::Edge(incoming.source, incoming.number),
                    incoming.frequency,
                    from,
                    self.place_at(bundle, span.start),
                );
            }
        }
        moves
    }

    fn with_cheapest_stores(&self, number: u32, mut moves: Vec<Move>) -> Vec<Move> {
        let (numbering, bundle) = (self.numbering, &self.allocation.bundles.bundles[number as usize]);
        let writes = bundle.range.uses.iter().filter(|used| used.writes && bundle.recipe.is_none());
        let store_after = |position: Position| {
            let from = Some(self.place_at(number, position + 1)?);
            Some(Move {
                point: Point::At(position + 1),
                frequency: numbering.span_at(position).frequency,
                bundle: number,
                from,
                to: None,
            })
        };
        let after_writes: Vec<_> = writes.filter_map(|used| store_after(used.position)).collect();
        // The pieces whose value may be newer than the slot.
        let mut changed: FxHashSet<PieceId> = after_writes.iter().filter_map(|store| Some(store.from?.piece)).collect();
        let is_changed =
            |changed: &FxHashSet<PieceId>, placed: Option<Placed>| placed.is_some_and(|p| changed.contains(&p.piece));
        loop {
            let count = changed.len();
            for one in &moves {
                changed.extend(one.to.filter(|_| is_changed(&changed, one.from)).map(|to| to.piece));
            }
            if changed.len() == count {
                break;
            }
        }
        moves.retain(|one| one.to.is_some() || is_changed(&changed, one.from));
        let stores =
            |moves: &[Move]| moves.iter().filter(|one| one.to.is_none()).map(|one| one.frequency + 0.01).sum::<f32>();
        let ends_its_block = |store: &Move| {
            let Point::At(position) = store.point else { return false };
            let span = numbering.span_at(position);
            position + 1 == span.end && self.emitter.body.blocks[span.id].exit.has_insn()
        };
        if stores(&after_writes) < stores(&moves) && !after_writes.iter().any(ends_its_block) {
            moves.retain(|one| one.to.is_some());
            moves.extend(after_writes);
        }
        moves
    }

    fn rewrite_insns(&mut self, mut moves: &[Move]) {
        let mut insns = Vec::new();
        for span in &self.numbering.spans {
            insns.append(&mut self.emitter.body.blocks[span.id].insns);
            self.emitter.block = span.id;
            for (position, insn) in (span.start + 2..).step_by(2).zip(insns.drain(..)) {
                self.emitter.location = insn.location;
                for position in [position, position + 1] {
                    if position % 2 == 1 && self.rewrite_operands(&insn, position - 1) {
                        self.emitter.append(insn);
                    }
                    let count = moves.iter().take_while(|one| one.point == Point::At(position)).count();
                    if count > 0 {
                        self.emit_moves(&moves[..count]);
                        moves = &moves[count..];
                    }
                }
            }
        }
    }

    /// Gives false if the insn is no longer needed.
    fn rewrite_operands(&mut self, insn: &Insn, position: Position) -> bool {
        let of = &self.allocation.bundles.of;
        let is_own_copy =
            |(to, from): (Reg, Reg)| to.is_pseudo() && from.is_pseudo() && of[to.number()] == of[from.number()];
        if self.emitter.body.as_copy(insn).is_some_and(is_own_copy) {
            return false;
        }
        let mut is_placed = true;
        for index in insn.operand_range() {
            let mut operand = self.emitter.body.operands[index];
            operand.for_each_register_mut(|register| {
                if register.is_pseudo() {
                    let bundle = of[register.number()];
                    let writes = insn.pattern.operands[index - insn.first as usize].role.writes()
                        && self.emitter.body.operands[index].reg().is_some();
                    match self.place_at(bundle, position + u32::from(writes)) {
                        Some(placed) => *register = placed.register,
                        None => is_placed = false,
                    }
                }
            });
            self.emitter.body.operands[index] = operand;
        }
        debug_assert!(
            is_placed || self.emitter.body.as_invariant(insn).is_some(),
            "`{}` lacks a register",
            insn.pattern.name
        );
        is_placed
    }

    fn emit_moves(&mut self, moves: &[Move]) {
        let mut parallel = SmallVec::<[(Operand, Operand, Mode); 8]>::new();
        let mut remade = SmallVec::<[(Insn, Reg); 2]>::new();
        for one in moves {
            let bundle = &mut self.allocation.bundles.bundles[one.bundle as usize];
            if let (Some(recipe), None, Some(to)) = (bundle.recipe, one.from, one.to) {
                remade.push((recipe, to.register));
                continue;
            }
            let [to, from] = [one.to, one.from].map(|place| match place {
                Some(placed) => placed.register.into(),
                None => Operand::Memory(Address::slot(slot_of(bundle, self.emitter.body, &mut self.allocation.slots))),
            });
            parallel.push((to, from, bundle.mode));
        }
        let temporary = |emitter: &mut Emitter, mode| Operand::Memory(emitter.temporary(mode));
        sequence(&mut parallel, &mut self.emitter, temporary, |emitter, to, from, mode| {
            emitter.push(emitter.required(Optab::Move, mode), &[to, from]);
        });
        for (recipe, register) in remade {
            let insn = self.emitter.body.copy_insn(Insn { location: self.emitter.location, ..recipe });
            self.emitter.body.operands_mut(&insn)[0] = register.into();
            self.emitter.append(insn);
        }
    }

    fn insert_on_edge(&mut self, moves: &[Move]) {
        let Point::Edge(source, number) = moves[0].point else { unreachable!("the moves are on an edge") };
        if moves.iter().all(|one| one.from.map(|placed| placed.register) == one.to.map(|placed| placed.register)) {
            return;
        }
        let source = self.numbering.spans[source as usize].id;
        let body = &mut *self.emitter.body;
        let (exit, destination) = (body.blocks[source].exit, body.blocks[source].successors[number as usize].block);
        let (block, rest): (BlockId, _) = match exit {
            Exit::FallThrough => (source, Vec::new()),
            _ if self.numbering.has_one_predecessor(destination) => {
                (destination, std::mem::take(&mut body.blocks[destination].insns))
            }
            _ => (body.split_edge(source, number as usize), Vec::new()),
        };
        (self.emitter.block, self.emitter.location) = (block, Location::UNKNOWN);
        self.emit_moves(moves);
        self.emitter.body.blocks[block].insns.extend(rest);
    }
}
