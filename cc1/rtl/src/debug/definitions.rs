//! Remembers, through register allocation and after it, where the pseudos get their values.
//!
//! A fact says that a place holds a pseudo after some insn, or at the start of some block. A pass that loses the insn
//! or the block loses the fact, which makes a variable unknown but never wrong.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xgcc_gimple::{Code, Value};

use super::Tracking;
use crate::{Anchor, BlockId, Body, FrameSlot, Insn, Operand, Reg};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Register(Reg),
    Slot(FrameSlot),
}

type Facts = SmallVec<[(Place, Reg); 2]>;

#[derive(Clone, Default)]
pub(crate) struct Definitions {
    /// By [`Insn::first`].
    after: FxHashMap<u32, Facts>,
    at_start: FxHashMap<BlockId, Facts>,
    /// The pseudos of the PHIs of each block.
    pub phis: FxHashMap<BlockId, SmallVec<[Reg; 4]>>,
    /// By pseudo, how many of its bytes some SSA value needs.
    pub(super) sizes: Vec<u8>,
}

/// For each operand before allocation, the pseudo that it gives its value, if it does.
pub(crate) struct FinalWrites(Vec<Option<Reg>>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Writes {
    None,
    /// All are in this block, and the last is that operand.
    Local(BlockId, usize),
    Phi,
    Scattered,
}

impl Definitions {
    pub(super) fn after(&self, insn: &Insn) -> &[(Place, Reg)] {
        // An insn without operands has the number of the next one.
        self.after.get(&insn.first).filter(|_| !insn.pattern.operands.is_empty()).map_or(&[], |facts| facts)
    }

    pub(super) fn at_start(&self, block: BlockId) -> &[(Place, Reg)] {
        self.at_start.get(&block).map_or(&[], |facts| facts)
    }

    pub fn add_at_start(&mut self, block: BlockId, place: Place, pseudo: Reg) {
        self.at_start.entry(block).or_default().push((place, pseudo));
    }

    fn add_after(&mut self, insn: &Insn, place: Place, pseudo: Reg) {
        if !insn.pattern.operands.is_empty() {
            self.after.entry(insn.first).or_default().push((place, pseudo));
        }
    }

    pub(super) fn forget(&mut self, block: BlockId, insns: &[Insn]) {
        self.at_start.remove(&block);
        insns
            .iter()
            .filter(|insn| !insn.pattern.operands.is_empty())
            .for_each(|insn| drop(self.after.remove(&insn.first)));
    }
}

impl Tracking {
    /// For when a pass lets some pseudos stand for others.
    pub(crate) fn rename(&mut self, renamed: impl Fn(Reg) -> Option<Reg>) {
        let halves = self.pseudos.iter_mut().flatten().flat_map(|(low, high)| std::iter::once(low).chain(high));
        halves.chain(self.parameters.iter_mut().flatten()).for_each(|own| *own = renamed(*own).unwrap_or(*own));
    }

    fn measure_pseudos(&mut self, count: usize) {
        let (function, mut sizes) = (&self.function, vec![0; count]);
        let mut need = |pseudo: Reg, bytes: u32| sizes[pseudo.number()] = sizes[pseudo.number()].max(bytes as u8);
        for (number, &(low, high)) in self.pseudos.iter().enumerate().filter_map(|(n, held)| Some((n, held.as_ref()?)))
        {
            let ty = function[Value::new(number)].ty;
            let bytes = if ty.is_integral() { ty.bytes().min(function.pointer_type.bytes()) } else { ty.bytes() };
            [low].into_iter().chain(high).for_each(|pseudo| need(pseudo, bytes));
        }
        for (pseudo, (_, ty)) in self.parameters.iter().zip(&function.signature.parameters) {
            pseudo.iter().for_each(|&pseudo| need(pseudo, ty.bytes()));
        }
        self.definitions.sizes = sizes;
    }

    /// Notes the pseudos of the PHIs that start a block.
    pub(crate) fn note_phis(&mut self, block: BlockId, phis: impl Iterator<Item = Value>) {
        let phis = phis.inspect(|&phi| debug_assert!(self.function[phi].code == Code::Phi));
        let held = phis.filter_map(|phi| self.pseudos[phi.index()]);
        let pseudos: SmallVec<_> = held.flat_map(|(low, high)| [low].into_iter().chain(high)).collect();
        if !pseudos.is_empty() {
            self.definitions.phis.insert(block, pseudos);
        }
    }
}

impl FinalWrites {
    /// Looks at a body before allocation. A pseudo that is a mere copy of another is known by that one from here on,
    /// as the allocator may drop the copy.
    pub fn find(body: &mut Body) -> Option<FinalWrites> {
        let mut tracking = body.debug.take_if(|tracking| !tracking.pseudos.is_empty())?;
        let writes = classify_writes(body, &tracking.definitions);
        let (mut finals, mut originals) = (vec![None; body.operands.len()], vec![None; body.modes.len()]);
        let mut is_complete: Vec<bool> = writes.iter().map(|&writes| writes == Writes::Phi).collect();
        for insn in body.reverse_postorder().into_iter().flat_map(|block| &body.blocks[block].insns) {
            for index in insn.operand_range() {
                let is_last = |own: &Reg| matches!(writes[own.number()], Writes::Local(_, last) if last == index);
                let Some(pseudo) = body.operands[index].reg().filter(is_last) else { continue };
                is_complete[pseudo.number()] = true;
                match body.as_copy(insn).map(|copy| copy.1).filter(|from| is_complete[from.number()]) {
                    Some(from) if holds_all_of(body, insn, from) => {
                        originals[pseudo.number()] = originals[from.number()].or(Some(from))
                    }
                    _ => finals[index] = Some(pseudo),
                }
            }
        }
        tracking.rename(|pseudo| originals[pseudo.number()]);
        tracking.measure_pseudos(body.modes.len());
        tracking.frame.first_spill_slot = body.frame.slots.len();
        body.debug = Some(tracking);
        Some(FinalWrites(finals))
    }

    /// Turns the writes into facts about the places that the allocator has chosen.
    pub fn record(self, body: &mut Body) {
        let Some(mut tracking) = body.debug.take() else { return };
        let definitions = &mut tracking.definitions;
        for &block in &body.order {
            let insns = &body.blocks[block].insns;
            for (number, insn) in insns.iter().enumerate() {
                for index in insn.operand_range() {
                    let pseudo = self.0.get(index).copied().flatten().filter(|own| definitions.sizes[own.number()] > 0);
                    let Some((pseudo, place)) = pseudo.zip(place_of(&body.operands[index])) else { continue };
                    definitions.add_after(insn, place, pseudo);
                    // The move may turn out idle, and its source has had the value all along.
                    let Some((_, from)) = body.as_copy(insn) else { continue };
                    let is_idle = |other: &Insn| body.as_copy(other) == Some((from, from));
                    let writes = |other: &&Insn| body.hard_registers(other).1.contains(from) && !is_idle(other);
                    match insns[..number].iter().rfind(writes) {
                        Some(writer) => definitions.add_after(writer, Place::Register(from), pseudo),
                        None => definitions.add_at_start(block, Place::Register(from), pseudo),
                    }
                }
            }
        }
        body.debug = Some(tracking);
    }
}

impl Body {
    /// For when the last insns of a block, from `first_new` on, have taken the place of others.
    pub(crate) fn inherit_definitions(&mut self, replaced: &[Insn], block: BlockId, first_new: usize) {
        let Some(mut tracking) = self.debug.take() else { return };
        for (number, old) in replaced.iter().enumerate() {
            for (place, pseudo) in Facts::from_slice(tracking.definitions.after(old)) {
                let writes =
                    |insn: &&Insn| matches!(place, Place::Register(own) if self.hard_registers(insn).1.contains(own));
                if let Some(new) = self.blocks[block].insns[first_new..].iter().rfind(writes)
                    && !replaced[number + 1..].iter().any(|later| writes(&later))
                {
                    tracking.definitions.add_after(new, place, pseudo);
                }
            }
        }
        self.debug = Some(tracking);
    }
}

fn classify_writes(body: &Body, definitions: &Definitions) -> Vec<Writes> {
    let mut writes = vec![Writes::None; body.modes.len()];
    definitions.phis.values().flatten().for_each(|pseudo| writes[pseudo.number()] = Writes::Phi);
    for &block in &body.order {
        for insn in &body.blocks[block].insns {
            for (index, _) in insn.operand_range().zip(insn.pattern.operands).filter(|(_, info)| info.role.writes()) {
                let Some(pseudo) = body.operands[index].reg().filter(|register| register.is_pseudo()) else { continue };
                writes[pseudo.number()] = match writes[pseudo.number()] {
                    Writes::Local(other, _) if other != block => Writes::Scattered,
                    Writes::None | Writes::Local(..) => Writes::Local(block, index),
                    settled => settled,
                };
            }
        }
    }
    writes
}

/// Whether a copy is no wider than its source, so that the source has all of its bits.
fn holds_all_of(body: &Body, copy: &Insn, source: Reg) -> bool {
    copy.pattern.operands[0].mode.bytes() <= body.mode_of(source).bytes()
}

fn place_of(operand: &Operand) -> Option<Place> {
    match *operand {
        Operand::Reg(register) if register.is_hard() => Some(Place::Register(register)),
        Operand::Memory(crate::Address { anchor: Anchor::Slot(slot), offset: 0, .. }) => Some(Place::Slot(slot)),
        _ => None,
    }
}
