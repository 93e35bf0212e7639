//! Numbers the insns, and finds where each register is live.
//!
//! Insn `i` reads at position `2i` and writes at `2i + 1`. Each block starts with one number of its own, so that an
//! empty block has a length. A pseudo's range is found by walking back from its reads until writes are met, which
//! costs as much as the range is long and needs no bit set for each block.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::occupancy::Occupancy;
use crate::body::Access;
use crate::{BlockId, Body, Insn, Reg, RegSet};

pub type Position = u32;

/// The blocks of all ranges together may number so many, and so many more for each position.
const BLOCK_BUDGET: (usize, usize) = (1 << 20, 16);

/// The positions from `from` up to but not including `to`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Segment {
    pub from: Position,
    pub to: Position,
}

/// All that one insn does to a register.
#[derive(Clone, Copy)]
pub struct Use {
    /// The insn's first position.
    pub position: Position,
    pub reads: bool,
    pub writes: bool,
    pub is_early: bool,
}

pub type Segments = SmallVec<[Segment; 2]>;
pub type Uses = SmallVec<[Use; 4]>;

/// Segments and uses, each in rising order.
#[derive(Clone, Default)]
pub struct Range {
    pub segments: Segments,
    pub uses: Uses,
}

/// A block as the allocator sees it. Blocks are named by their place in the order.
pub struct Span {
    pub id: BlockId,
    pub start: Position,
    pub end: Position,
    pub frequency: f32,
    pub in_loop: u32,
    pub predecessors: SmallVec<[Incoming; 2]>,
}

#[derive(Clone, Copy)]
pub struct Incoming {
    pub source: u32,
    /// Which of the source's successors this is.
    pub number: u32,
    pub frequency: f32,
}

pub struct Numbering {
    pub spans: Vec<Span>,
    /// The block of each insn number.
    owners: Vec<u32>,
    /// The place of each block in the order.
    places: Vec<usize>,
}

impl Numbering {
    pub fn new(body: &Body) -> Numbering {
        let (mut spans, mut owners) = (Vec::with_capacity(body.order.len()), Vec::new());
        let mut places = vec![0; body.blocks.len()];
        for (place, &id) in body.order.iter().enumerate() {
            let (block, start) = (&body.blocks[id], 2 * owners.len() as Position);
            owners.resize(owners.len() + 1 + block.insns.len(), place as u32);
            // No block counts as never run, and none so often that sums lose the others.
            let (end, frequency) = (2 * owners.len() as Position, block.frequency.clamp(1e-5, 1e12));
            spans.push(Span { id, start, end, frequency, in_loop: block.in_loop, predecessors: SmallVec::new() });
            places[id.index()] = place;
        }
        for (source, &id) in body.order.iter().enumerate() {
            for (number, successor) in body.blocks[id].successors.iter().enumerate() {
                let frequency = spans[source].frequency * successor.probability;
                let incoming = Incoming { source: source as u32, number: number as u32, frequency };
                spans[places[successor.block.index()]].predecessors.push(incoming);
            }
        }
        Numbering { spans, owners, places }
    }

    pub fn has_one_predecessor(&self, block: BlockId) -> bool {
        self.spans[self.places[block.index()]].predecessors.len() == 1
    }

    pub fn position_count(&self) -> usize {
        2 * self.owners.len()
    }

    #[inline]
    pub fn block_at(&self, position: Position) -> usize {
        self.owners[position as usize / 2] as usize
    }

    #[inline]
    pub fn span_at(&self, position: Position) -> &Span {
        &self.spans[self.block_at(position)]
    }

    pub fn insn_at(&self, body: &Body, position: Position) -> Insn {
        let span = self.span_at(position);
        body.blocks[span.id].insns[(position - span.start) as usize / 2 - 1]
    }

    /// Each insn with its first position.
    pub fn insns<'a>(&'a self, body: &'a Body) -> impl Iterator<Item = (Position, &'a Insn)> {
        self.spans.iter().flat_map(|span| (span.start + 2..).step_by(2).zip(&body.blocks[span.id].insns))
    }

    /// The segment cut at the ends of blocks, with the block of each part.
    pub fn by_block(&self, segment: Segment) -> impl Iterator<Item = (usize, Segment)> {
        (self.block_at(segment.from)..=self.block_at(segment.to - 1)).map(move |block| {
            let span = &self.spans[block];
            (block, Segment { from: segment.from.max(span.start), to: segment.to.min(span.end) })
        })
    }
}

impl Use {
    /// The positions at which the insn itself needs the register.
    pub fn segment(&self) -> Segment {
        Segment {
            from: self.position + u32::from(!self.reads && !self.is_early),
            to: self.position + 1 + u32::from(self.writes),
        }
    }
}

impl Range {
    /// Adds a segment that starts no earlier than the last one.
    pub fn push(&mut self, segment: Segment) {
        match self.segments.last_mut() {
            Some(last) if last.to >= segment.from => last.to = last.to.max(segment.to),
            _ => self.segments.push(segment),
        }
    }

    pub fn covers(&self, position: Position) -> bool {
        let index = self.segments.partition_point(|segment| segment.to <= position);
        self.segments.get(index).is_some_and(|segment| segment.from <= position)
    }

    pub fn length(&self) -> u32 {
        self.segments.iter().map(|segment| segment.to - segment.from).sum()
    }

    /// From the first position to the last.
    pub fn hull(&self) -> Segment {
        Segment { from: self.segments[0].from, to: self.segments[self.segments.len() - 1].to }
    }
}

/// The range of each pseudo by its number, and the positions at which hard registers are taken, if the budget allows.
pub fn analyze(body: &Body, numbering: &Numbering) -> Option<(Vec<Range>, Occupancy)> {
    let mut ranges = vec![Range::default(); body.modes.len()];
    for (position, insn) in numbering.insns(body) {
        body.for_each_register(insn, |register, access| {
            if register.is_pseudo() {
                record(&mut ranges[register.number()].uses, position, access);
            }
        });
    }
    let mut walker = Walker {
        numbering,
        marks: vec![Marks::default(); numbering.spans.len()],
        blocks: Vec::new(),
        pending: Vec::new(),
    };
    let mut budget = BLOCK_BUDGET.0 + BLOCK_BUDGET.1 * numbering.position_count();
    for (number, range) in ranges.iter_mut().enumerate().filter(|(_, range)| !range.uses.is_empty()) {
        walker.find_segments(range, number as u32);
        budget = budget.checked_sub(walker.blocks.len())?;
    }
    Some((ranges, hard_registers(body, numbering)))
}

fn record(uses: &mut Uses, position: Position, access: Access) {
    if uses.last().is_none_or(|last| last.position != position) {
        uses.push(Use { position, reads: false, writes: false, is_early: false });
    }
    let last = uses.last_mut().expect("there is a use at this position");
    last.reads |= access == Access::Read;
    last.writes |= access != Access::Read;
    last.is_early |= access == Access::EarlyWrite;
}

/// Each field holds the number of the last pseudo for which it was true of the block.
#[derive(Clone, Copy, Default)]
struct Marks {
    listed: u32,
    writes: u32,
    live_in: u32,
    live_out: u32,
}

struct Walker<'a> {
    numbering: &'a Numbering,
    marks: Vec<Marks>,
    /// The blocks in which the pseudo is used or live.
    blocks: Vec<u32>,
    /// Those that it is live into, whose predecessors are still to be visited.
    pending: Vec<u32>,
}

impl Walker<'_> {
    fn find_segments(&mut self, range: &mut Range, pseudo: u32) {
        self.mark_blocks(&range.uses, pseudo);
        let uses = std::mem::take(&mut range.uses);
        let mut rest = uses.iter().peekable();
        for &block in &self.blocks {
            let (span, marks) = (&self.numbering.spans[block as usize], self.marks[block as usize]);
            let mut live_since = span.start;
            while let Some(used) = rest.next_if(|used| used.position < span.end) {
                let own = used.segment();
                live_since = if used.reads { live_since } else { own.from };
                range.push(Segment { from: live_since, to: own.to });
            }
            if marks.live_out == pseudo {
                range.push(Segment { from: live_since, to: span.end });
            }
        }
        range.uses = uses;
    }

    fn mark_blocks(&mut self, uses: &[Use], pseudo: u32) {
        self.blocks.clear();
        for used in uses {
            let block = self.numbering.block_at(used.position);
            self.visit(block as u32, pseudo, used.reads);
            if used.writes {
                self.marks[block].writes = pseudo;
            }
        }
        let used_in = self.blocks.len();
        while let Some(block) = self.pending.pop() {
            for incoming in &self.numbering.spans[block as usize].predecessors {
                self.marks[incoming.source as usize].live_out = pseudo;
                self.visit(incoming.source, pseudo, true);
            }
        }
        if self.blocks.len() > used_in {
            // The walk leaves long descending runs, which this sort merges.
            self.blocks.sort();
        }
    }

    /// Lists the block. If the value is needed in it and not yet written there, it is live into it.
    fn visit(&mut self, block: u32, pseudo: u32, is_needed: bool) {
        let marks = &mut self.marks[block as usize];
        if std::mem::replace(&mut marks.listed, pseudo) != pseudo {
            self.blocks.push(block);
        }
        if is_needed && marks.writes != pseudo && std::mem::replace(&mut marks.live_in, pseudo) != pseudo {
            self.pending.push(block);
        }
    }
}

/// A hard register that is read before it is written in a block is live from the block's start.
fn hard_registers(body: &Body, numbering: &Numbering) -> Occupancy {
    let mut occupancy = Occupancy::new(numbering.position_count());
    for span in &numbering.spans {
        let (mut live, mut live_until) = (RegSet::EMPTY, [0; Reg::FIRST_PSEUDO]);
        for (number, insn) in body.blocks[span.id].insns.iter().enumerate().rev() {
            let position = span.start + 2 + 2 * number as Position;
            let (reads, writes) = body.hard_registers(insn);
            if (reads | writes).is_empty() {
                continue;
            }
            let early = body.early_hard_writes(insn);
            for register in writes.iter() {
                let to = if live.contains(register) { live_until[register.number()] } else { position + 2 };
                occupancy.fix(register, Segment { from: position + u32::from(!early.contains(register)), to });
            }
            live = live - writes;
            (reads - live).iter().for_each(|register| live_until[register.number()] = position + 1);
            live |= reads;
        }
        live.iter().for_each(|register| {
            occupancy.fix(register, Segment { from: span.start, to: live_until[register.number()] })
        });
    }
    occupancy
}
