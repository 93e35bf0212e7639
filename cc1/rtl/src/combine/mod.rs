//! Combine: merges an insn with one or two of those that feed it, if the target has a pattern for the whole.
//!
//! A feeder sets a pseudo that nothing else sets or reads, earlier in the same block, and nothing in between changes
//! its inputs. Its expression is put in the place of the pseudo, the result is simplified, and the recognizer looks for
//! a pattern. This is where memory operands, read-modify-write, shifted operands and tests of bits come from.

mod expression;
mod recog;

use smallvec::SmallVec;

use crate::body::Access;
use crate::description::PatternFlags;
use crate::{Anchor, BlockId, Body, Context, Counts, Insn, Operand, Reg, Stability};
use expression::Expressions;

pub fn combine(body: &mut Body, context: &Context) {
    let mut combiner = Combiner {
        counts: body.register_counts(),
        written_at: vec![0; body.modes.len()],
        body,
        context,
        expressions: Expressions::default(),
        insns: Vec::new(),
        start: 1,
        barrier: 0,
        last_store: 0,
    };
    for index in 0..combiner.body.order.len() {
        combiner.combine_block(combiner.body.order[index]);
    }
}

struct Combiner<'a> {
    body: &'a mut Body,
    context: &'a Context<'a>,
    counts: Vec<Counts>,
    expressions: Expressions,
    /// The insns of the block so far; none for one that was merged into another.
    insns: Vec<Option<Insn>>,
    /// Insns are timed through the whole function. This is the time of the block's first.
    start: usize,
    /// When each register was last written.
    written_at: Vec<usize>,
    /// The time of the last insn that nothing may move across, and of the last that wrote memory.
    barrier: usize,
    last_store: usize,
}

/// An insn that may be merged into the one that reads its result.
#[derive(Clone, Copy)]
struct Feeder {
    result: Reg,
    insn: Insn,
}

impl Combiner<'_> {
    fn combine_block(&mut self, block: BlockId) {
        let mut insns = std::mem::take(&mut self.body.blocks[block].insns);
        for mut insn in insns.drain(..) {
            while let Some(merged) = self.try_user(&insn) {
                insn = merged;
            }
            let now = self.start + self.insns.len();
            self.body.for_each_register(&insn, |register, access| {
                if access != Access::Read {
                    self.written_at[register.number()] = now;
                }
            });
            if insn.pattern.has(PatternFlags::VOLATILE | PatternFlags::CLOBBERS_MEMORY) {
                self.barrier = now;
            } else if self.body.has_side_effects(&insn) {
                self.last_store = now;
            }
            self.insns.push(Some(insn));
        }
        self.start += self.insns.len();
        insns.extend(self.insns.drain(..).flatten());
        self.body.blocks[block].insns = insns;
    }

    /// Tries each feeder alone, then with a second: one of its own, or another of the user's. Last, it tries none.
    fn try_user(&mut self, user: &Insn) -> Option<Insn> {
        let feeders = self.feeders(user);
        // A comparison with zero may have a shorter form of its own.
        let may_shrink = user.pattern.has(PatternFlags::JUMP)
            && self.context.cost_of(user.pattern) > Context::SIMPLE_COST
            && self.body.operands(user).contains(&0.into());
        if (feeders.is_empty() && !may_shrink) || self.body.as_copy(user).is_some() || !self.is_plain(user) {
            return None;
        }
        feeders
            .iter()
            .find_map(|&feeder| self.try_merge(user, &[feeder]))
            .or_else(|| {
                feeders.iter().enumerate().find_map(|(number, &first)| {
                    let mut seconds =
                        self.feeders(&first.insn).into_iter().chain(feeders[number + 1..].iter().copied());
                    seconds.find_map(|second| self.try_merge(user, &[first, second]))
                })
            })
            .or_else(|| {
                may_shrink
                    .then(|| self.try_merge(user, &[]))?
                    .filter(|merged| self.context.cost_of(merged.pattern) < self.context.cost_of(user.pattern))
            })
    }

    /// Whether the insn is one `set` that touches no hard register and no volatile memory.
    fn is_plain(&self, insn: &Insn) -> bool {
        let is_plain = |operand: &Operand| {
            operand.registers().all(Reg::is_pseudo)
                && operand.address().is_none_or(|address| {
                    address.stability != Stability::Volatile && address.anchor != Anchor::DynamicArea
                })
        };
        insn.pattern.has(PatternFlags::SINGLE_SET) && self.body.operands(insn).iter().all(is_plain)
    }

    fn feeders(&self, user: &Insn) -> SmallVec<[Feeder; 3]> {
        let inputs = self.body.operands(user).iter().zip(user.pattern.operands).filter(|(_, info)| !info.role.writes());
        let feeder = |result: Reg| {
            let (Counts { reads, writes }, time) = (self.counts[result.number()], self.written_at[result.number()]);
            if result.is_hard() || reads != 1 || writes != 1 || time < self.start || time < self.barrier {
                return None;
            }
            let insn = self.insns[time - self.start]?;
            self.can_move_here(&insn, time).then_some(Feeder { result, insn })
        };
        inputs.filter_map(|(operand, _)| feeder(operand.reg()?)).collect()
    }

    fn can_move_here(&self, insn: &Insn, time: usize) -> bool {
        let is_unchanged = |operand: &Operand| {
            operand.registers().all(|register| self.written_at[register.number()] < time)
                && operand
                    .memory()
                    .is_none_or(|address| self.last_store < time || address.stability == Stability::Constant)
        };
        let changes_class =
            |(to, from): (Reg, Reg)| self.body.mode_of(to).is_integer() != self.body.mode_of(from).is_integer();
        let mut inputs =
            self.body.operands(insn).iter().zip(insn.pattern.operands).filter(|(_, info)| info.role.reads());
        self.is_plain(insn)
            && inputs.all(|(operand, _)| is_unchanged(operand))
            && !self.body.as_copy(insn).is_some_and(changes_class)
    }

    fn try_merge(&mut self, user: &Insn, feeders: &[Feeder]) -> Option<Insn> {
        let root = self.expressions.build(self.body, self.context, user, feeders)?;
        let (pattern, mut operands) = recog::recognize(&self.expressions, root, self.context, self.body.isa)?;
        let cost = |pattern| self.context.cost_of(pattern);
        if cost(pattern) > cost(user.pattern) + feeders.iter().map(|feeder| cost(feeder.insn.pattern)).sum::<i32>() {
            return None;
        }
        for (operand, info) in
            operands.iter_mut().zip(pattern.operands).filter(|(_, info)| info.role == crate::description::Role::Scratch)
        {
            *operand = self.body.new_pseudo(info.mode).into();
            self.counts.push(Counts::default());
            self.written_at.push(0);
        }
        for feeder in feeders {
            self.insns[self.written_at[feeder.result.number()] - self.start] = None;
        }
        Some(self.body.new_insn(pattern, &operands, user.location))
    }
}
