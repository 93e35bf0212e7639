//! Unswitching: a small innermost loop with an invariant branch becomes two loops, with the branch before them.

use xgcc_gimple::*;

use super::Nest;
use crate::Context;
use crate::duplicate::{Duplicator, can_duplicate};
use crate::fold::Node;
use crate::ipa::summary::size_of_block;

const LARGEST_LOOP: u32 = 60;
/// Each round may double the number of copies of a loop.
const MOST_ROUNDS: u32 = 3;

pub fn unswitch_loops(function: &mut Function, _: &Context) -> bool {
    (0..MOST_ROUNDS).take_while(|&round| unswitch_once(function, LARGEST_LOOP >> round)).count() > 0
}

fn unswitch_once(function: &mut Function, limit: u32) -> bool {
    let Some(nest) = Nest::prepare(function) else { return false };
    let innermost = nest.loops.iter().filter(|&id| !nest.loops.has_children(id));
    let chosen: Vec<(LoopId, Block)> =
        innermost.filter_map(|id| Some((id, invariant_branch(function, &nest, id, limit)?))).collect();
    let mut duplicator = Duplicator::default();
    for &(id, block) in &chosen {
        let (before, tested) = (nest.before(function, id), function.operand(function.terminator(block), 0));
        let condition = match Node::of(function, tested) {
            Node::Compare(condition, left, right) if !nest.is_invariant(function, id, tested) => {
                Builder::before(function, before).compare(condition, left, right)
            }
            _ => tested,
        };
        duplicator.version_loop(function, &nest.bodies[id], nest.preheader(id), condition);
        let [if_true, if_false] = [0, 1].map(|side| function[block].successors[side]);
        function.keep_only_edge(duplicator.copy_of(if_false));
        function.keep_only_edge(if_true);
    }
    if !chosen.is_empty() {
        duplicator.finish(function);
    }
    !chosen.is_empty()
}

/// The block of the most frequent branch that goes the same way in each round.
fn invariant_branch(function: &Function, nest: &Nest, id: LoopId, limit: u32) -> Option<Block> {
    let body = &nest.bodies[id];
    let is_invariant = |&&block: &&Block| {
        let branch = function.terminator(block);
        function[branch].code == Code::Cond && {
            let tested = function.operand(branch, 0);
            let inputs = if matches!(function[tested].code, Code::Compare(_)) {
                function.operands(tested)
            } else {
                function.operands(branch)
            };
            inputs.iter().all(|&input| nest.is_invariant(function, id, input))
        }
    };
    let best = body
        .iter()
        .filter(is_invariant)
        .max_by(|&&first, &&second| nest.frequency(first).total_cmp(&nest.frequency(second)))?;
    let is_small = body.iter().map(|&block| size_of_block(function, block)).sum::<u32>() <= limit;
    (is_small && nest.frequency(*best) > 0.5 && body.iter().all(|&block| can_duplicate(function, block)))
        .then_some(*best)
}
