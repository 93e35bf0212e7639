//! Finds which pseudos each register and each spill slot holds, in the final code.
//!
//! A forward analysis: facts put a pseudo in a place, moves spread it, any other write removes it, and at a join only
//! what all paths agree on is left. So a value is found for as long as some copy of it lasts, dead or not. No copy from
//! an earlier round of a loop survives, as the path into the loop has none.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::Tracking;
use super::definitions::Place;
use crate::description::{Node, PatternFlags};
use crate::{BlockId, Body, Context, Insn, Operand, Reg, RegSet, RtxCode};

/// How far a write of unknown size may reach, and the size of the largest value.
const WIDEST: i32 = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cell {
    /// At this offset from the canonical frame address.
    Frame(i32),
    Register(Reg),
}

/// Some pseudos, and by chance some more.
#[derive(Clone, Copy, Default)]
pub(super) struct PseudoFilter(u128);

#[derive(Clone, Default)]
pub(super) struct Contents {
    /// In order.
    held: Vec<(Reg, Cell)>,
    /// At least the registers in `held`.
    occupied: RegSet,
    /// The pseudos that have gained or lost a place.
    pub changed: PseudoFilter,
}

/// What an insn does to the cells.
pub(super) struct Effect<'a> {
    pub overwritten: RegSet,
    /// The bytes of the frame that it writes.
    stored: std::ops::Range<i32>,
    /// The destination, the source and the number of bytes.
    copy: Option<(Cell, Cell, u8)>,
    facts: &'a [(Place, Reg)],
}

pub(super) struct Machine<'a> {
    body: &'a Body,
    tracking: &'a Tracking,
    context: &'a Context<'a>,
    /// The offsets of the spill slots, in order.
    spill_slots: Vec<i32>,
}

impl PseudoFilter {
    pub fn insert(&mut self, pseudo: Reg) {
        self.0 |= 1 << (pseudo.number() % 128);
    }

    pub fn intersects(self, other: PseudoFilter) -> bool {
        self.0 & other.0 != 0
    }
}

impl Contents {
    /// The cells that hold a pseudo, memory first.
    pub fn cells_of(&self, pseudo: Reg) -> impl Iterator<Item = Cell> {
        let rest = &self.held[self.held.partition_point(|entry| entry.0 < pseudo)..];
        rest.iter().take_while(move |entry| entry.0 == pseudo).map(|entry| entry.1)
    }

    pub fn overwrite(&mut self, registers: RegSet) {
        if self.occupied.intersects(registers) {
            self.occupied = self.occupied - registers;
            self.remove(|_, cell| matches!(cell, Cell::Register(register) if registers.contains(register)));
        }
    }

    /// Becomes like another, and notes the differences as changes.
    pub fn become_like(&mut self, other: Contents) {
        for (own, others) in [(&self.held, &other.held), (&other.held, &self.held)] {
            own.iter()
                .filter(|entry| others.binary_search(entry).is_err())
                .for_each(|entry| self.changed.insert(entry.0));
        }
        (self.held, self.occupied) = (other.held, other.occupied);
    }

    fn remove(&mut self, is_lost: impl Fn(Reg, Cell) -> bool) {
        self.held.retain(|&(pseudo, cell)| {
            let is_lost = is_lost(pseudo, cell);
            if is_lost {
                self.changed.insert(pseudo);
            }
            !is_lost
        });
    }

    fn insert(&mut self, pseudo: Reg, cell: Cell) {
        if let Err(place) = self.held.binary_search(&(pseudo, cell)) {
            self.held.insert(place, (pseudo, cell));
            self.changed.insert(pseudo);
            if let Cell::Register(register) = cell {
                self.occupied.insert(register);
            }
        }
    }

    fn keep_common(&mut self, other: &Contents) {
        let mut others = other.held.iter().peekable();
        self.held.retain(|entry| {
            while others.next_if(|&other| other < entry).is_some() {}
            others.peek() == Some(&entry)
        });
    }
}

impl<'a> Machine<'a> {
    pub fn new(body: &'a Body, tracking: &'a Tracking, context: &'a Context<'a>) -> Self {
        let slots = body.frame.slots.keys().skip(tracking.frame.first_spill_slot);
        let mut spill_slots: Vec<i32> = slots.map(|slot| tracking.frame.offsets[slot]).collect();
        spill_slots.sort_unstable();
        Machine { body, tracking, context, spill_slots }
    }

    /// The effects of the insns of each block, and the contents at its start.
    pub fn solve(&self) -> (Vec<Vec<Effect<'a>>>, SecondaryMap<BlockId, Contents>) {
        let (body, predecessors) = (self.body, self.body.predecessors());
        let effects: Vec<Vec<_>> =
            body.blocks.values().map(|block| block.insns.iter().map(|insn| self.effect(insn)).collect()).collect();
        let (mut at_start, mut at_end) = (SecondaryMap::new(), SecondaryMap::<BlockId, Option<Contents>>::new());
        let (order, mut is_stale) = (body.reverse_postorder(), vec![true; body.blocks.len()]);
        while order.iter().any(|block| is_stale[block.index()]) {
            for &block in &order {
                if !std::mem::take(&mut is_stale[block.index()]) {
                    continue;
                }
                let mut arrivals = predecessors[block.index()].iter().filter_map(|edge| at_end[edge.0].as_ref());
                let mut contents = arrivals.next().filter(|_| block != body.entry()).cloned().unwrap_or_default();
                arrivals.for_each(|other| contents.keep_common(other));
                self.assert_facts(self.tracking.definitions.at_start(block), &mut contents);
                at_start[block] = contents.clone();
                effects[block.index()].iter().for_each(|effect| self.apply(effect, &mut contents));
                if at_end[block].as_ref().is_none_or(|before| before.held != contents.held) {
                    body.blocks[block].successors().for_each(|successor| is_stale[successor.index()] = true);
                    at_end[block] = Some(contents);
                }
            }
        }
        (effects, at_start)
    }

    pub fn apply(&self, effect: &Effect, contents: &mut Contents) {
        let size = |pseudo: Reg| self.tracking.definitions.sizes[pseudo.number()];
        let mut copied = smallvec::SmallVec::<[Reg; 4]>::new();
        if let Some((_, from, bytes)) = effect.copy {
            let held = contents.held.iter().filter(|entry| entry.1 == from && size(entry.0) <= bytes);
            copied.extend(held.map(|entry| entry.0));
        }
        contents.overwrite(effect.overwritten);
        if !effect.stored.is_empty() {
            let overlaps =
                |start: i32, bytes: u8| start < effect.stored.end && effect.stored.start < start + i32::from(bytes);
            contents.remove(|pseudo, cell| matches!(cell, Cell::Frame(offset) if overlaps(offset, size(pseudo))));
        }
        effect.copy.iter().for_each(|copy| copied.iter().for_each(|&pseudo| contents.insert(pseudo, copy.0)));
        self.assert_facts(effect.facts, contents);
    }

    fn assert_facts(&self, facts: &[(Place, Reg)], contents: &mut Contents) {
        for &(place, pseudo) in facts {
            match place {
                Place::Register(register) => contents.insert(pseudo, Cell::Register(register)),
                Place::Slot(slot) => contents.insert(pseudo, Cell::Frame(self.tracking.frame.offsets[slot])),
            }
        }
    }

    fn effect(&self, insn: &Insn) -> Effect<'a> {
        let (operands, infos) = (self.body.operands(insn), insn.pattern.operands);
        let mut stored = 0..0;
        for (operand, info) in operands.iter().zip(infos).filter(|(_, info)| info.role.writes()) {
            let Some(address) = operand.memory().filter(|_| !self.spill_slots.is_empty()) else { continue };
            let bytes = if info.mode.bytes() == 0 { WIDEST } else { info.mode.bytes() as i32 };
            let own = match self.tracking.frame.offset_of(address) {
                Some(offset) => offset..offset + bytes,
                None if address.base.is_some() && address.base == self.context.registers.frame_scratch => i32::MIN..0,
                None => continue,
            };
            stored = if stored.is_empty() { own } else { stored.start.min(own.start)..stored.end.max(own.end) };
        }
        let copy = match operands {
            [to, from] if keeps_bits(insn) => self.cell(to).zip(self.cell(from)),
            _ => None,
        };
        Effect {
            overwritten: self.body.hard_registers(insn).1,
            stored,
            copy: copy.map(|(to, from)| (to, from, infos[1].mode.bytes() as u8)),
            facts: self.tracking.definitions.after(insn),
        }
    }

    fn cell(&self, operand: &Operand) -> Option<Cell> {
        match operand {
            &Operand::Reg(register) => Some(Cell::Register(register)),
            Operand::Memory(address) => self
                .tracking
                .frame
                .offset_of(address)
                .filter(|offset| self.spill_slots.binary_search(offset).is_ok())
                .map(Cell::Frame),
            _ => None,
        }
    }
}

/// Whether the low bytes of the result are those of the one input.
fn keeps_bits(insn: &Insn) -> bool {
    let extends = |node: &Node| matches!(node, Node::Operation(RtxCode::SignExtend | RtxCode::ZeroExtend, mode) if mode.is_integer());
    insn.pattern.has(PatternFlags::MOVE) || matches!(insn.pattern.template, [_, _, operation, _] if extends(operation))
}
