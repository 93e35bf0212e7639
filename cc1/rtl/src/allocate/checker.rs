//! Proves an allocation from the code before and after it, sharing nothing with the allocators.
//!
//! It runs the allocated code on facts of the form "this place holds the value of that pseudo". An insn that was there
//! before must find each pseudo that it read in the place that now stands for it; an inserted move carries facts from
//! place to place. Where paths join, only the facts of all of them survive. A constant counts as a place.

use std::collections::VecDeque;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use crate::description::PatternFlags;
use crate::{Anchor, BlockId, Body, Insn, Operand, Reg, RegSet};

/// A hard register's number, or a higher one for a slot or a constant.
type Place = u32;

#[derive(Clone, Default, PartialEq)]
struct Facts(Vec<(Place, Reg)>);

struct Checker<'a> {
    before: &'a Body,
    after: &'a Body,
    places: FxHashMap<Operand, Place>,
    /// For a pseudo that stays within one block, where the operands of the last insn that mentions it start.
    last_mention: Vec<Option<u32>>,
    facts: Facts,
    /// The hard registers that allocation has overwritten since the program wrote them.
    disturbed: RegSet,
}

/// Panics if the allocation is wrong.
pub fn check(before: &Body, after: &Body) {
    let last_mention = last_mentions(before);
    let mut checker = Checker {
        before,
        after,
        places: FxHashMap::default(),
        last_mention,
        facts: Facts::default(),
        disturbed: RegSet::EMPTY,
    };
    let mut on_entry: Vec<Option<Facts>> = vec![None; after.blocks.len()];
    let mut is_queued = vec![false; after.blocks.len()];
    on_entry[after.entry().index()] = Some(Facts::default());
    let mut queue = VecDeque::from([after.entry()]);
    // Facts only ever shrink, so a read that fails on the way would also fail at the fixed point.
    while let Some(block) = queue.pop_front() {
        is_queued[block.index()] = false;
        checker.facts = on_entry[block.index()].clone().expect("a queued block has facts");
        checker.run_block(block);
        checker.facts.0.sort_unstable();
        checker.facts.0.dedup();
        for successor in after.blocks[block].successors() {
            let known = &mut on_entry[successor.index()];
            let count = known.as_ref().map(|facts| facts.0.len());
            let facts = known.get_or_insert_with(|| checker.facts.clone());
            facts.0.retain(|fact| checker.facts.0.binary_search(fact).is_ok());
            if count != Some(facts.0.len()) && !std::mem::replace(&mut is_queued[successor.index()], true) {
                queue.push_back(successor);
            }
        }
    }
}

fn last_mentions(body: &Body) -> Vec<Option<u32>> {
    let mut seen: Vec<Option<(BlockId, Option<u32>)>> = vec![None; body.modes.len()];
    for &block in &body.order {
        for insn in &body.blocks[block].insns {
            body.for_each_register(insn, |register, access| {
                let is_local = seen[register.number()]
                    .map_or(access != crate::body::Access::Read, |(own, last)| own == block && last.is_some());
                seen[register.number()] = Some((block, is_local.then_some(insn.first)));
            });
        }
    }
    seen.into_iter().map(|entry| entry?.1).collect()
}

impl Checker<'_> {
    fn run_block(&mut self, block: BlockId) {
        self.disturbed = RegSet::EMPTY;
        let (before, insns) = (self.before, &self.after.blocks[block].insns);
        let is_inserted =
            |insn: &Insn| insn.first as usize >= before.operands.len() && !insn.pattern.operands.is_empty();
        let mut originals = before.blocks.get(block).map_or(&[][..], |block| &block.insns).iter().peekable();
        let mut kept = insns.iter().filter(|insn| !is_inserted(insn)).peekable();
        for insn in insns {
            // What was dropped counts first, so that the moves that follow carry its facts.
            let is_next_kept =
                |original: &Insn, next: &&Insn| original.first == next.first && original.is(next.pattern);
            while let Some(dropped) =
                originals.next_if(|original| !kept.peek().is_some_and(|next| is_next_kept(original, next)))
            {
                self.run_dropped(dropped);
            }
            let operands = self.after.operands(insn);
            let is_allocated = operands.iter().flat_map(Operand::registers).all(Reg::is_hard);
            assert!(
                is_allocated && insn.pattern.constrain_allocated(operands, self.after.isa).is_some(),
                "`{}` cannot take {operands:?}",
                insn.pattern.name
            );
            if is_inserted(insn) {
                self.run_inserted(insn);
            } else {
                kept.next().and(originals.next()).expect("the insns keep their order");
                self.run_kept(insn);
            }
        }
        originals.for_each(|original| self.run_dropped(original));
    }

    fn run_inserted(&mut self, insn: &Insn) {
        let (true, [to, from]) = (insn.pattern.has(PatternFlags::MOVE), self.after.operands(insn)) else {
            panic!("allocation inserted `{}`", insn.pattern.name)
        };
        let (from, place) = (self.place(from), self.place(to));
        let carried: Vec<_> = self.facts.0.iter().filter(|fact| fact.0 == from).map(|fact| (place, fact.1)).collect();
        self.overwrite(to);
        self.facts.0.extend(carried);
    }

    /// Only a copy, or the setting of a constant, may be left out.
    fn run_dropped(&mut self, insn: &Insn) {
        let mut holders = Vec::new();
        let written = match (self.before.as_copy(insn), self.before.as_invariant(insn)) {
            (Some((to, from)), _) if to.is_pseudo() && from.is_pseudo() => {
                holders.extend(self.facts.0.iter().filter(|fact| fact.1 == from).map(|fact| fact.0));
                to
            }
            (_, Some(constant)) => {
                holders.push(self.place(&constant));
                self.before.operands(insn)[0].reg().filter(|register| register.is_pseudo()).expect("a pseudo was set")
            }
            _ => panic!("allocation dropped `{}`", insn.pattern.name),
        };
        self.facts.0.retain(|fact| fact.1 != written);
        self.facts.0.extend(holders.into_iter().map(|place| (place, written)));
        self.forget_dead(insn);
    }

    fn run_kept(&mut self, insn: &Insn) {
        let (old, new) = (self.before.operands(insn), self.after.operands(insn));
        let (reads, named_writes) = self.before.hard_registers(insn);
        assert!(
            !reads.intersects(self.disturbed),
            "`{}` reads a hard register that was overwritten",
            insn.pattern.name
        );
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for ((old, new), info) in old.iter().zip(new).zip(insn.pattern.operands) {
            match old.reg() {
                Some(register) => {
                    inputs.extend(info.role.reads().then_some((register, *new)));
                    outputs.extend(info.role.writes().then_some((register, *new, info.is_early_clobber)));
                }
                None => inputs.extend(old.registers().zip(new.registers().map(Operand::Reg))),
            }
        }
        let clobbers = self.before.implicit(insn).clobbers;
        for &(register, now) in inputs.iter().filter(|input| input.0.is_pseudo()) {
            let place = self.place(&now);
            assert!(
                self.facts.0.contains(&(place, register)),
                "`{}` does not find {register:?} in {now:?}",
                insn.pattern.name
            );
            let is_clobbered = now.reg().is_some_and(|now| clobbers.contains(now))
                || outputs.iter().any(|&(other, to, early)| early && to == now && other != register);
            assert!(!is_clobbered, "`{}` overwrites its input {register:?}", insn.pattern.name);
        }
        // A copy onto itself leaves what its place holds.
        let is_idle = insn.pattern.has(PatternFlags::MOVE) && new[0] == new[1];
        named_writes.iter().filter(|_| !is_idle).for_each(|register| self.overwrite(&register.into()));
        for (number, &(register, now, _)) in outputs.iter().enumerate().filter(|(_, output)| output.0.is_pseudo()) {
            assert!(
                outputs[..number].iter().all(|other| other.1 != now),
                "two outputs of `{}` share {now:?}",
                insn.pattern.name
            );
            if !is_idle {
                self.overwrite(&now);
            }
            self.facts.0.retain(|fact| fact.1 != register);
            let places = [Some(now), self.before.as_invariant(insn)].into_iter().flatten();
            let facts: Vec<_> = places.map(|place| (self.place(&place), register)).collect();
            self.facts.0.extend(facts);
        }
        self.disturbed = self.disturbed - named_writes;
        self.forget_dead(insn);
    }

    fn overwrite(&mut self, operand: &Operand) {
        let place = self.place(operand);
        self.facts.0.retain(|fact| fact.0 != place);
        self.disturbed |= operand.reg().into_iter().collect();
    }

    /// Keeps the facts few.
    fn forget_dead(&mut self, insn: &Insn) {
        self.facts
            .0
            .retain(|fact| insn.pattern.operands.is_empty() || self.last_mention[fact.1.number()] != Some(insn.first));
    }

    fn place(&mut self, operand: &Operand) -> Place {
        let key = match *operand {
            Operand::Reg(register) => return register.number() as Place,
            // All parts of a slot are one place.
            Operand::Memory(address) if matches!(address.anchor, Anchor::Slot(_)) => {
                Operand::Memory(crate::Address::of(address.anchor))
            }
            other => other,
        };
        let next = (Reg::FIRST_PSEUDO + self.places.len()) as Place;
        *self.places.entry(key).or_insert(next)
    }
}
