//! Uses of a value that is in memory: folded into the insn where an alternative allows, or given a register for
//! that insn alone.

use super::assign::{Assigner, PieceId, Stage};
use super::coalesce::Bundle;
use super::live::{Range, Segment, Use};
use crate::constrain::Strict;
use crate::emit::Operands;
use crate::{Address, Body, FrameSlot, Insn, Operand, Reg};

/// How many slots are looked at for one to share.
const SLOTS_SEARCHED: usize = 32;

impl Assigner<'_> {
    pub fn spill(&mut self, id: PieceId) {
        let uses = std::mem::take(&mut self.pieces[id].range).uses;
        uses.into_iter().for_each(|used| self.spill_use(self.pieces[id].bundle, used));
    }

    pub fn spill_use(&mut self, bundle: u32, used: Use) {
        // The one write of a value that is made again wherever it is needed is simply dropped.
        let is_dropped = used.writes && self.bundles.bundles[bundle as usize].recipe.is_some();
        if !is_dropped && !self.fold(bundle, self.numbering.insn_at(self.body, used.position)) {
            let range = Range { segments: [used.segment()].into_iter().collect(), uses: [used].into_iter().collect() };
            self.add_piece(bundle, range, Stage::Spilled);
        }
    }

    /// Puts the bundle's memory, or its constant, in the place of each of its operands in the insn.
    fn fold(&mut self, number: u32, insn: Insn) -> bool {
        let mut operands = Operands::from_slice(self.body.operands(&insn));
        let (of, bundle) = (&self.bundles.of, &mut self.bundles.bundles[number as usize]);
        let is_own = |register: Reg| register.is_pseudo() && of[register.number()] == number;
        for (operand, info) in
            operands.iter_mut().zip(insn.pattern.operands).filter(|(operand, _)| operand.registers().any(is_own))
        {
            // A narrow write would stall the wide read that follows it.
            let is_partial = info.mode.bytes() < bundle.mode.bytes() && info.role.writes();
            if operand.reg().is_none() || is_partial || info.mode.bytes() > bundle.mode.bytes() {
                return false;
            }
            *operand = match bundle.recipe.and_then(|recipe| self.body.as_invariant(&recipe)) {
                Some(_) if info.mode != bundle.mode => return false,
                Some(constant) => constant,
                None => {
                    let slot = Address::slot(slot_of(bundle, self.body, &mut self.slots));
                    Operand::Memory(slot.plus(self.context.low_part_offset(info.mode, bundle.mode)))
                }
            };
        }
        let (isa, classes) = (self.body.isa, self.classes);
        let fits = insn.pattern.constrain(&operands, isa, &Strict(|pseudo| classes.of(pseudo))).is_some();
        if fits {
            self.body.operands_mut(&insn).copy_from_slice(&operands);
        }
        fits
    }
}

/// The bundle's spill slot. It shares one with bundles that live wholly before or after it.
pub fn slot_of(bundle: &mut Bundle, body: &mut Body, slots: &mut Vec<(FrameSlot, Vec<Segment>)>) -> FrameSlot {
    let (hull, bytes) = (bundle.range.hull(), bundle.mode.bytes());
    *bundle.slot.get_or_insert_with(|| {
        for (slot, stretches) in slots.iter_mut().rev().take(SLOTS_SEARCHED) {
            let next = stretches.partition_point(|other| other.to <= hull.from);
            if body.frame.slots[*slot].bytes == bytes.into()
                && stretches.get(next).is_none_or(|other| other.from >= hull.to)
            {
                stretches.insert(next, hull);
                return *slot;
            }
        }
        let slot = body.new_slot(bytes.into(), bytes);
        slots.push((slot, vec![hull]));
        slot
    })
}
