//! The one-pass allocator.
//!
//! It walks each block once, loading a pseudo when it is read and evicting one when registers run out. A pseudo that
//! is seen in several blocks has a slot of its own, and is stored there after each write.

use smallvec::SmallVec;
use xgcc_gimple::FunctionFlags;

use super::Classes;
use crate::body::Access;
use crate::{Address, BlockId, Body, Context, Emitter, FrameSlot, Insn, Operand, Optab, Reg, RegSet};

/// How many insns ahead a register is checked for being needed by name.
const LOOKAHEAD: usize = 24;

#[derive(Clone, Copy, Default)]
struct Pseudo {
    /// The block in which it was first seen.
    block: Option<BlockId>,
    is_global: bool,
    /// The last insn of its block that mentions it.
    last: u32,
    /// The hard register that it is copied to.
    hint: Option<Reg>,
    register: Option<Reg>,
    slot: Option<FrameSlot>,
    /// The slot holds its value.
    is_stored: bool,
}

/// What an insn does to hard registers by name.
#[derive(Clone, Copy)]
struct Named {
    /// Those that hold a value before it.
    live: RegSet,
    early: RegSet,
    writes: RegSet,
}

struct Allocator<'a> {
    emitter: Emitter<'a>,
    classes: &'a Classes,
    pseudos: Vec<Pseudo>,
    residents: [Option<Reg>; Reg::FIRST_PSEUDO],
    occupied: RegSet,
    /// For each insn of the current block.
    named: Vec<Named>,
    free_slots: Vec<FrameSlot>,
}

pub fn allocate(body: &mut Body, context: &Context, classes: &Classes) {
    let (pseudos, entry) = (survey(body), body.entry());
    let (emitter, residents) = (Emitter::new(context, body, entry), [None; Reg::FIRST_PSEUDO]);
    let mut allocator = Allocator {
        emitter,
        classes,
        pseudos,
        residents,
        occupied: RegSet::EMPTY,
        named: Vec::new(),
        free_slots: Vec::new(),
    };
    let mut insns = Vec::new();
    let mut on_edges = Vec::new();
    for index in 0..allocator.emitter.body.order.len() {
        let block = allocator.emitter.body.order[index];
        insns.append(&mut allocator.emitter.body.blocks[block].insns);
        allocator.emitter.block = block;
        allocator.find_named_registers(&insns);
        insns.iter().enumerate().for_each(|(number, insn)| allocator.allocate_insn(insn, number));
        allocator.occupied.iter().for_each(|register| allocator.vacate(register));
        let data = &mut allocator.emitter.body.blocks[block];
        if let Some(last) = insns.last().filter(|_| data.exit.has_insn()) {
            let end = data.insns.iter().rposition(|insn| insn.first == last.first && insn.is(last.pattern));
            on_edges.extend(data.insns.drain(end.expect("the last insn was kept") + 1..).map(|store| (block, store)));
        }
        insns.clear();
    }
    // The outputs of an insn that ends its block are stored at the start of each successor.
    for (block, store) in on_edges {
        for successor in body.blocks[block].successors.clone() {
            let store = body.copy_insn(store);
            body.blocks[successor.block].insns.insert(0, store);
        }
    }
}

fn survey(body: &Body) -> Vec<Pseudo> {
    let mut pseudos = vec![Pseudo::default(); body.modes.len()];
    for &block in &body.order {
        for (number, insn) in body.blocks[block].insns.iter().enumerate() {
            body.for_each_register(insn, |register, access| {
                let pseudo = &mut pseudos[register.number()];
                pseudo.is_global |= pseudo.block.map_or(access == Access::Read, |own| own != block);
                (pseudo.block, pseudo.last) = (Some(block), number as u32);
            });
            if let Some((to, from)) = body.as_copy(insn).filter(|(to, _)| to.is_hard()) {
                pseudos[from.number()].hint = Some(to);
            }
        }
    }
    pseudos
}

impl Allocator<'_> {
    fn find_named_registers(&mut self, insns: &[Insn]) {
        let (body, mut live) = (&*self.emitter.body, RegSet::EMPTY);
        self.named.clear();
        self.named.extend(insns.iter().rev().map(|insn| {
            let (reads, writes) = body.hard_registers(insn);
            live = (live - writes) | reads;
            Named { live, early: if writes.is_empty() { writes } else { body.early_hard_writes(insn) }, writes }
        }));
        self.named.reverse();
    }

    fn allocate_insn(&mut self, insn: &Insn, number: usize) {
        self.emitter.location = insn.location;
        let Named { live, early, writes } = self.named[number];
        let mut mentions = SmallVec::<[(Reg, Access); 8]>::new();
        self.emitter.body.for_each_register(insn, |register, access| {
            mentions.extend(register.is_pseudo().then_some((register, access)))
        });
        let is_written =
            |pseudo: Reg| mentions.iter().any(|&(other, access)| other == pseudo && access != Access::Read);
        let dies = |own: &Pseudo| !own.is_global && own.last as usize == number;

        // Registers that the insn writes by name can still give it an input, unless it is needed afterwards.
        for register in (self.occupied & writes).iter() {
            let pseudo = self.residents[register.number()].expect("an occupied register has a resident");
            if early.contains(register) || !dies(&self.pseudos[pseudo.number()]) || is_written(pseudo) {
                self.evict(register);
            }
        }
        let mut chosen = SmallVec::<[(Reg, Reg); 8]>::new();
        let mut in_use: RegSet =
            mentions.iter().filter_map(|mention| self.pseudos[mention.0.number()].register).collect();
        for &(pseudo, _) in mentions.iter().filter(|mention| mention.1 == Access::Read) {
            let register = self.pseudos[pseudo.number()].register.unwrap_or_else(|| {
                let register = self.take_register(
                    pseudo,
                    insn,
                    number,
                    in_use | live | if is_written(pseudo) { writes } else { early },
                    None,
                );
                let slot = self.slot(pseudo);
                self.emit_move(pseudo, register.into(), slot);
                register
            });
            in_use.insert(register);
            chosen.push((pseudo, register));
        }
        let inputs = in_use;
        for &(pseudo, register) in chosen.iter().filter(|choice| !is_written(choice.0)) {
            if dies(&self.pseudos[pseudo.number()]) || writes.contains(register) {
                self.vacate(register);
                in_use = in_use.without(register);
            }
        }
        let live_after = self.named.get(number + 1).map_or(RegSet::EMPTY, |next| next.live);
        let source = self.emitter.body.as_copy(insn).map(|(_, from)| chosen.first().map_or(from, |choice| choice.1));
        for &(pseudo, access) in mentions.iter().filter(|mention| mention.1 != Access::Read) {
            let barred =
                in_use | writes | live_after | if access == Access::EarlyWrite { inputs | live } else { RegSet::EMPTY };
            let register = self.pseudos[pseudo.number()]
                .register
                .unwrap_or_else(|| self.take_register(pseudo, insn, number, barred, source));
            in_use.insert(register);
            chosen.push((pseudo, register));
        }
        for operand in self.emitter.body.operands_mut(insn) {
            operand.for_each_register_mut(|register| {
                *register = chosen.iter().find(|choice| choice.0 == *register).map_or(*register, |choice| choice.1)
            });
        }
        self.emitter.append(*insn);
        self.after_insn(&mentions, number);
    }

    fn after_insn(&mut self, mentions: &[(Reg, Access)], number: usize) {
        for &(pseudo, access) in mentions {
            let own = &mut self.pseudos[pseudo.number()];
            own.is_stored &= access == Access::Read;
            if own.is_global {
                if access != Access::Read {
                    self.store(pseudo);
                }
            } else if own.last as usize == number {
                let may_share = !self.emitter.body.flags.contains(FunctionFlags::CALLS_SETJMP);
                self.free_slots.extend(own.slot.take().filter(|_| may_share));
                own.register.into_iter().for_each(|register| self.vacate(register));
            }
        }
    }

    /// Finds a register outside `barred`: if possible one that is free, and not needed by name while the pseudo lives.
    fn take_register(&mut self, pseudo: Reg, insn: &Insn, number: usize, barred: RegSet, source: Option<Reg>) -> Reg {
        let (own, registers) = (self.pseudos[pseudo.number()], self.emitter.context.registers);
        let allowed = self.classes.of(pseudo) - barred;
        let end = if own.is_global { number } else { own.last as usize };
        let ahead = self.named[number..end.max(number)].iter().take(LOOKAHEAD);
        let needed = ahead.fold(RegSet::EMPTY, |needed, named| needed | named.writes);
        let (free, cheap) = (allowed - self.occupied, allowed & registers.call_clobbered);
        let first_in = |set: RegSet| {
            let mut preferred =
                [source, own.hint].into_iter().flatten().chain(registers.allocation_order.iter().copied());
            if set.is_empty() { None } else { preferred.find(|&register| set.contains(register)) }
        };
        let Some(register) =
            [(free & cheap) - needed, free & cheap, cheap, free, allowed].into_iter().find_map(first_in)
        else {
            super::report_exhaustion(self.emitter.body, insn);
            return registers.stack_pointer;
        };
        if self.occupied.contains(register) {
            self.evict(register);
        }
        self.occupied.insert(register);
        (self.residents[register.number()], self.pseudos[pseudo.number()].register) = (Some(pseudo), Some(register));
        register
    }

    fn evict(&mut self, register: Reg) {
        let pseudo = self.residents[register.number()].expect("an occupied register has a resident");
        if !self.pseudos[pseudo.number()].is_stored && !self.pseudos[pseudo.number()].is_global {
            self.store(pseudo);
        }
        self.vacate(register);
    }

    fn vacate(&mut self, register: Reg) {
        if let Some(pseudo) = self.residents[register.number()].take() {
            self.pseudos[pseudo.number()].register = None;
        }
        self.occupied = self.occupied.without(register);
    }

    fn store(&mut self, pseudo: Reg) {
        let (slot, own) = (self.slot(pseudo), &mut self.pseudos[pseudo.number()]);
        own.is_stored = true;
        own.register.into_iter().for_each(|register| self.emit_move(pseudo, slot, register.into()));
    }

    fn slot(&mut self, pseudo: Reg) -> Operand {
        let (body, own) = (&mut *self.emitter.body, &mut self.pseudos[pseudo.number()]);
        let bytes = body.mode_of(pseudo).bytes();
        let slot = *own.slot.get_or_insert_with(|| {
            let reusable = self.free_slots.iter().rposition(|&slot| body.frame.slots[slot].bytes == bytes.into());
            match reusable.filter(|_| !own.is_global) {
                Some(index) => self.free_slots.swap_remove(index),
                None => body.new_slot(bytes.into(), bytes),
            }
        });
        Operand::Memory(Address::slot(slot))
    }

    fn emit_move(&mut self, pseudo: Reg, to: Operand, from: Operand) {
        self.emitter.push(self.emitter.required(Optab::Move, self.emitter.body.mode_of(pseudo)), &[to, from]);
    }
}
