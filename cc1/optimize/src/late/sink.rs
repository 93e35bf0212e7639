//! Moves statements down towards their uses, for fewer executions and shorter lives.
//!
//! - A statement goes to the block that dominates all its uses, if that runs less often.
//! - A comparison is made again beside each branch or select in another block, rather than kept as a value.
//! - `x + constant` goes below the last use of `x` where it can, so that both can share a register.

use xgcc_gimple::BinaryOperation::{Add, PointerPlus};
use xgcc_gimple::*;

use crate::Context;
use crate::analysis::profile::Profile;
use crate::fold::Node;

/// How many statements are passed in a search within a block.
const SEARCH_BUDGET: usize = 48;
/// How many predecessors or dominators are looked at for one use.
const MOST_BLOCKS: usize = 512;

pub fn sink_statements(function: &mut Function, _: &Context) -> bool {
    if function.flags.contains(FunctionFlags::CALLS_SETJMP) {
        return false;
    }
    let dominators = Dominators::compute(function);
    let loops = Loops::with_dominators(function, &dominators);
    dominators.reverse_postorder().iter().for_each(|&block| repeat_comparisons(function, block));
    let profile = Profile::estimate(function, &dominators, &loops);
    let sinker = Sinker { uses: Uses::compute(function), dominators, loops, profile };
    for &block in sinker.dominators.reverse_postorder().iter().rev() {
        sinker.sink_from(function, block);
    }
    true
}

fn repeat_comparisons(function: &mut Function, block: Block) {
    let mut cursor = function[block].first();
    while let Some(user) = cursor {
        cursor = function.next(user);
        if matches!(function[user].code, Code::Cond | Code::Select)
            && let Node::Compare(condition, left, right) = Node::of(function, function.operand(user, 0))
            && function.block_of(function.operand(user, 0)) != Some(block)
        {
            function.operands_mut(user)[0] = Builder::before(function, user).compare(condition, left, right);
        }
    }
}

struct Sinker {
    dominators: Dominators,
    loops: Loops,
    profile: Profile,
    uses: Uses,
}

impl Sinker {
    fn sink_from(&self, function: &mut Function, block: Block) {
        let (mut cursor, mut is_before_write) = (function[block].last(), false);
        while let Some(value) = cursor {
            cursor = function.previous(value);
            is_before_write |= function.may_write_memory(value);
            let is_load =
                matches!(function[value].code, Code::Load(access) if !access.is_volatile() && !is_before_write);
            if !is_load && !function[value].code.is_arithmetic() {
                continue;
            }
            match self.better_block(function, value, block, is_load) {
                Some(target) => {
                    function.remove(value);
                    function.insert_before(function.first_insertion_point(target), value);
                }
                None if self.users(function, value).next().is_none() => function.remove(value),
                None => self.delay_step(function, value, block),
            }
        }
    }

    fn users(&self, function: &Function, value: Value) -> impl Iterator<Item = (Value, Block)> {
        self.uses[value].iter().filter_map(|&user| Some((user, function.block_of(user)?)))
    }

    fn better_block(&self, function: &Function, value: Value, home: Block, is_load: bool) -> Option<Block> {
        let mut lowest: Option<Block> = None;
        for (user, block) in self.users(function, value).filter(|_| function[home].successors.len() > 1) {
            let mut include = |block: Block| {
                lowest = Some(lowest.map_or(block, |other| self.dominators.common_ancestor(other, block)))
            };
            match function[user].code {
                Code::Phi if function[block].predecessors.len() > MOST_BLOCKS => return None,
                Code::Phi => function
                    .predecessors(block)
                    .zip(function.operands(user))
                    .filter(|&(_, &operand)| operand == value)
                    .for_each(|(source, _)| include(source)),
                _ => include(block),
            }
            lowest.filter(|&block| block != home)?;
        }
        let path =
            std::iter::successors(lowest, |&block| self.dominators.parent(block)).take_while(|&block| block != home);
        let is_open = |&block: &Block| {
            let is_in_same_loops = self.loops.innermost(block).is_none_or(|id| self.loops.contains(id, home));
            is_in_same_loops
                && (!is_load || function.single_predecessor(block).is_some_and(|edge| function[edge].source == home))
        };
        // Going far would keep the operands alive in place of the result.
        let candidates = path
            .take(MOST_BLOCKS)
            .filter(is_open)
            .filter(|&block| self.profile.frequencies[block] < 0.9 * self.profile.frequencies[home]);
        if function.operands(value).iter().filter(|&&operand| !function[operand].code.is_invariant()).count() > 1 {
            candidates.last()
        } else {
            candidates.take(1).last()
        }
    }

    fn delay_step(&self, function: &mut Function, step: Value, block: Block) {
        let Node::Immediate(Add | PointerPlus, old, bits) = Node::of(function, step) else { return };
        let later = std::iter::successors(function.next(step), |&value| function.next(value)).take(SEARCH_BUDGET);
        let passed =
            later.take_while(|&value| !function.operands(value).contains(&step) && function.next(value).is_some());
        if let Some(last_use) = passed.filter(|&value| function.operands(value).contains(&old)).last() {
            // Nothing may come between an `asm` and its outputs, and a comparison should stay beside its branch.
            if !matches!(function[last_use].code, Code::Asm(_) | Code::Compare(_)) {
                function.remove(step);
                function.insert_after(last_use, step);
            }
        }
        if function[old].code == Code::Phi && function[old].ty.is_pointer() && function.operands(old).contains(&step) {
            self.rebase_accesses(function, old, step, block, function[old].ty.sign_extend(bits));
        }
    }

    /// Lets the accesses that come after a pointer's step use the stepped pointer.
    fn rebase_accesses(&self, function: &mut Function, old: Value, step: Value, block: Block, bytes: i128) {
        let in_block = std::iter::successors(function.next(step), |&value| function.next(value)).take(SEARCH_BUDGET);
        let below =
            self.users(function, old).filter(|&(_, home)| home != block && self.dominators.dominates(block, home));
        for user in in_block.chain(below.map(|(user, _)| user)).collect::<Vec<_>>() {
            let (Code::Load(access) | Code::Store(access)) = function[user].code else { continue };
            let offset = i128::from(access.offset) - bytes;
            if function.operand(user, 0) == old && offset.unsigned_abs() < Access::OFFSET_LIMIT.into() {
                let access = Access { offset: offset as i32, ..access };
                function[user].code =
                    if let Code::Load(_) = function[user].code { Code::Load(access) } else { Code::Store(access) };
                function.operands_mut(user)[0] = step;
            }
        }
    }
}
