//! Chooses an alternative for each insn, and meets its constraints with copies.
//!
//! Afterwards tied operands are the same register, an operand that needs one particular register is that hard
//! register, and any register of a pseudo's class will do wherever the pseudo stands.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::Classes;
use crate::constrain::{Loose, Strict, Strictness};
use crate::description::Constraint;
use crate::emit::Operands;
use crate::{Body, Context, Counts, Emitter, Exit, Insn, Mode, Operand, Optab, Reg, RegSet};

pub fn lower_constraints(body: &mut Body, context: &Context, classes: &mut Classes) {
    let affinity = context.options.optimize.then(|| Affinity::new(body));
    let mut insns = Vec::new();
    for index in 0..body.order.len() {
        let block = body.order[index];
        let is_met = |body: &Body, classes: &Classes, insn: &Insn| {
            let strict = Strict(|pseudo| classes.of(pseudo));
            insn.pattern.constrain(body.operands(insn), body.isa, &strict).is_some()
        };
        let Some(first) = body.blocks[block].insns.iter().position(|insn| !is_met(body, classes, insn)) else {
            continue;
        };
        insns.extend(body.blocks[block].insns.drain(first..));
        let count = insns.len();
        let mut lowering =
            Lowering { emitter: Emitter::new(context, body, block), classes, affinity: affinity.as_ref() };
        for (number, insn) in insns.drain(..).enumerate() {
            if number > 0 && is_met(lowering.emitter.body, lowering.classes, &insn) {
                lowering.emitter.append(insn);
            } else {
                lowering.lower(insn, number + 1 == count && lowering.emitter.body.blocks[block].exit == Exit::AsmGoto);
            }
        }
    }
}

/// What tells which of two commutative inputs should share the output's register.
struct Affinity {
    counts: Vec<Counts>,
    /// For each register, one that it is copied to.
    copied_to: Vec<Option<Reg>>,
}

impl Affinity {
    fn new(body: &Body) -> Affinity {
        let mut copied_to = vec![None; body.modes.len()];
        body.insns().filter_map(|insn| body.as_copy(insn)).for_each(|(to, from)| copied_to[from.number()] = Some(to));
        Affinity { counts: body.register_counts(), copied_to }
    }

    /// Higher for an input that the output goes back to, as in a loop, and then for one that dies here.
    fn score(&self, input: &Operand, output: &Operand) -> u8 {
        let (Some(input), Some(output)) = (input.reg(), output.reg()) else { return 0 };
        let is_recurrence = input == output || self.copied_to[output.number()] == Some(input);
        2 * u8::from(is_recurrence) + u8::from(self.counts[input.number()].reads == 1)
    }
}

/// Registers fit if their class has some of those allowed.
struct Overlapping<'a>(&'a Classes);

impl Strictness for Overlapping<'_> {
    fn register_fits(&self, register: Reg, allowed: RegSet) -> bool {
        if register.is_hard() { allowed.contains(register) } else { self.0.of(register).intersects(allowed) }
    }

    fn registers_tie(&self, _: Reg, _: Reg) -> bool {
        true
    }
}

struct Lowering<'a> {
    emitter: Emitter<'a>,
    classes: &'a mut Classes,
    affinity: Option<&'a Affinity>,
}

impl Lowering<'_> {
    /// The copies out of an insn that ends its block go at the start of each successor.
    fn lower(&mut self, insn: Insn, is_last: bool) {
        self.emitter.location = insn.location;
        let (pattern, given) = (insn.pattern, Operands::from_slice(self.emitter.body.operands(&insn)));
        let (constraints, is_swapped) = self.choose(&insn, &given);
        let mut operands: Operands =
            (0..given.len()).map(|number| given[pattern.source_of(number, is_swapped)]).collect();
        let mut copies_out = SmallVec::<[(Mode, Reg, Reg); 2]>::new();
        for (number, info) in pattern.operands.iter().enumerate().filter(|(_, info)| info.role.writes()) {
            let Some(register) = operands[number].reg() else { continue };
            let is_tied = |input: usize| constraints[input].tied == Some(number as u8);
            // The copy into a tied output comes first, so it must not overwrite another input.
            let is_overwritten = (0..operands.len()).any(|input| is_tied(input) && operands[input] != operands[number])
                && (0..operands.len())
                    .any(|other| other != number && !is_tied(other) && operands[other].mentions(register));
            if is_overwritten || !self.fits(register, &constraints[number]) {
                let stand_in = self.stand_in(register, &constraints[number]);
                if info.role.reads() {
                    self.copy(info.mode, stand_in, register);
                }
                operands[number] = stand_in.into();
                copies_out.extend(
                    (info.role != crate::description::Role::Scratch).then_some((info.mode, register, stand_in)),
                );
            }
        }
        for (number, info) in pattern.operands.iter().enumerate().filter(|(_, info)| !info.role.writes()) {
            let Some(register) = operands[number].reg() else { continue };
            let stand_in = match constraints[number].tied {
                Some(output) => operands[usize::from(output)].reg().expect("a register is tied to a register"),
                None if self.fits(register, &constraints[number]) => continue,
                None => self.stand_in(register, &constraints[number]),
            };
            self.copy(info.mode, stand_in, register);
            operands[number] = stand_in.into();
            // Another input that is the same reads the copy too, so that the original can end there.
            if constraints[number].tied == Some(0) && !pattern.operands[0].is_early_clobber && stand_in.is_pseudo() {
                let is_twin = |&other: &usize| {
                    pattern.operands[other].mode == info.mode
                        && !pattern.operands[other].role.writes()
                        && constraints[other].tied.is_none()
                };
                for other in (number + 1..operands.len()).filter(is_twin) {
                    if operands[other] == register.into() && self.fits(stand_in, &constraints[other]) {
                        operands[other] = stand_in.into();
                    }
                }
            }
        }
        self.emitter.body.operands_mut(&insn).copy_from_slice(&operands);
        self.emitter.append(insn);
        if is_last {
            self.copy_on_edges(&copies_out);
        } else {
            copies_out.iter().for_each(|&(mode, to, from)| self.copy(mode, to, from));
        }
    }

    /// Of the alternatives that need no change of class, the first whose tied input best suits the output.
    fn choose(&self, insn: &Insn, operands: &[Operand]) -> (&'static [Constraint], bool) {
        let (pattern, isa) = (insn.pattern, self.emitter.body.isa);
        let swaps = &[false, true][..if pattern.commutative.is_some() { 2 } else { 1 }];
        let choices = || {
            pattern
                .alternatives()
                .flat_map(|constraints| swaps.iter().map(move |&is_swapped| (constraints, is_swapped)))
        };
        let mut fitting = choices()
            .filter(|&(constraints, swap)| pattern.meets(constraints, operands, swap, isa, &Overlapping(self.classes)));
        let best =
            match self.affinity {
                None => fitting.next(),
                Some(affinity) => fitting.min_by_key(|&(constraints, is_swapped)| {
                    let tied = constraints.iter().position(|constraint| constraint.tied == Some(0));
                    Reverse(tied.map_or(0, |input| {
                        affinity.score(&operands[pattern.source_of(input, is_swapped)], &operands[0])
                    }))
                }),
            };
        best.or_else(|| choices().find(|&(constraints, swap)| pattern.meets(constraints, operands, swap, isa, &Loose)))
            .unwrap_or_else(|| panic!("`{}` cannot take {operands:?}", pattern.name))
    }

    fn fits(&self, register: Reg, constraint: &Constraint) -> bool {
        Strict(|pseudo| self.classes.of(pseudo)).register_fits(register, constraint.registers)
    }

    /// A register that meets the constraint, to take the place of one that does not.
    fn stand_in(&mut self, register: Reg, constraint: &Constraint) -> Reg {
        let mode = if register.is_hard() { self.emitter.word() } else { self.emitter.body.mode_of(register) };
        constraint
            .registers
            .only()
            .unwrap_or_else(|| self.classes.new_pseudo(self.emitter.body, mode, constraint.registers))
    }

    fn copy(&mut self, mode: Mode, to: Reg, from: Reg) {
        if to == from {
            return;
        }
        let class =
            |register: Reg| if register.is_hard() { RegSet::of(&[register]) } else { self.classes.of(register) };
        let mode = if mode == Mode::Void { self.emitter.word() } else { mode };
        let natural = self.classes.by_mode[mode as usize];
        let changes_class = !class(to).intersects(natural) || !class(from).intersects(natural);
        // The integer moves are those that know the way between classes.
        let mode =
            if changes_class && mode.bytes() <= self.emitter.word().bytes() { self.emitter.word() } else { mode };
        self.emitter.push(self.emitter.required(Optab::Move, mode), &[to.into(), from.into()]);
    }

    fn copy_on_edges(&mut self, copies: &[(Mode, Reg, Reg)]) {
        let block = self.emitter.block;
        for successor in self.emitter.body.blocks[block].successors.clone() {
            let rest = std::mem::take(&mut self.emitter.body.blocks[successor.block].insns);
            self.emitter.block = successor.block;
            copies.iter().for_each(|&(mode, to, from)| self.copy(mode, to, from));
            self.emitter.body.blocks[successor.block].insns.extend(rest);
        }
        self.emitter.block = block;
    }
}
