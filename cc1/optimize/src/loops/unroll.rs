//! Unrolling of small innermost loops.
//!
//! One that runs a few times, as a constant says, has all its rounds peeled off with their tests intact. Value
//! numbering then decides those tests, and finds that what is left of the loop cannot be reached. On request the
//! others get several copies of their body in each round, and lose the tests that a constant count rules out.

use xgcc_gimple::*;

use super::Nest;
use super::counter::Counter;
use super::evolution::for_each_loop;
use crate::Context;
use crate::duplicate::{Duplicator, can_duplicate};
use crate::fold::evaluate;
use crate::ipa::summary::size_of_block;

const MOST_ROUNDS: u32 = 16;
/// The size to which a loop that stays may grow.
const LARGEST_UNROLLED: u32 = 80;
/// The statements that only keep a loop going: a step, a comparison and a branch.
const LOOP_OVERHEAD: u32 = 3;

pub fn unroll_completely(function: &mut Function, context: &Context) -> bool {
    let Some(nest) = Nest::prepare(function) else { return false };
    let innermost = nest.loops.iter().filter(|&id| !nest.loops.has_children(id));
    let chosen: Vec<(LoopId, u32)> =
        innermost.filter_map(|id| Some((id, rounds_to_unroll(function, context, &nest, id)?))).collect();
    let mut duplicator = Duplicator::default();
    for &(id, rounds) in &chosen {
        let header = nest.loops.header(id);
        let (back_edges, mut entries): (Vec<Edge>, Vec<Edge>) =
            function[header].predecessors.iter().partition(|&&edge| nest.loops.contains(id, function[edge].source));
        for _ in 0..rounds {
            duplicator.copy_region(function, &nest.bodies[id], &entries);
            entries = back_edges.iter().map(|&edge| duplicator.copy_of(edge)).collect();
        }
    }
    if !chosen.is_empty() {
        duplicator.finish(function);
    }
    !chosen.is_empty()
}

pub fn unroll_partly(function: &mut Function, context: &Context) -> bool {
    let Some(nest) = Nest::prepare(function) else { return false };
    let mut chosen = Vec::new();
    for_each_loop(function, context, &nest, |evolution| {
        let body = &nest.bodies[evolution.id];
        let size: u32 = body.iter().map(|&block| size_of_block(evolution.function, block)).sum();
        let copies = [8, 4, 2].into_iter().find(|copies| copies * size <= LARGEST_UNROLLED);
        let is_possible = !nest.loops.has_children(evolution.id)
            && body.iter().all(|&block| can_duplicate(evolution.function, block));
        let Some((copies, test)) = copies.filter(|_| is_possible).zip(evolution.exit_test()) else { return false };
        let rounds = evolution.rounds(&test);
        let divides = evolution.function.as_constant(rounds).is_some_and(|rounds| rounds % u128::from(copies) == 0);
        chosen.push((body, test, copies, divides));
        true
    });
    let mut duplicator = Duplicator::default();
    for &(body, test, copies, divides) in &chosen {
        let latch = function.block_of(test.branch).expect("the test is in a block");
        let back_edge = function[latch].successors[usize::from(!test.repeats_if_true)];
        // Each copy is made from the original, and goes right after it.
        let mut inner_edges = vec![back_edge];
        for number in 1..copies {
            let onward = function[back_edge].destination;
            function.redirect_edge_to_twin(back_edge, body[0]);
            duplicator.copy_region(function, body, &[back_edge]);
            if number > 1 {
                function.redirect_edge_to_twin(duplicator.copy_of(back_edge), onward);
                inner_edges.push(duplicator.copy_of(back_edge));
            }
        }
        inner_edges.into_iter().filter(|_| divides).for_each(|edge| function.keep_only_edge(edge));
    }
    if !chosen.is_empty() {
        duplicator.finish(function);
    }
    !chosen.is_empty()
}

fn rounds_to_unroll(function: &Function, context: &Context, nest: &Nest, id: LoopId) -> Option<u32> {
    let (body, header, counters) = (&nest.bodies[id], nest.loops.header(id), nest.counters(function, id));
    let runs_each_round = |&exit: &Edge| {
        let mut latches = function.predecessors(header).filter(|&block| nest.loops.contains(id, block));
        latches.all(|latch| nest.dominators.dominates(function[exit].source, latch))
    };
    let exits = nest.exits(function, id).into_iter().filter(runs_each_round);
    let rounds =
        exits.filter_map(|exit| counters.iter().find_map(|counter| rounds_until(function, exit, counter))).min()?;
    let size: u32 = body.iter().map(|&block| size_of_block(function, block)).sum();
    let has_calls =
        body.iter().any(|&block| function.statements(block).any(|value| matches!(function[value].code, Code::Call(_))));
    let is_cold = nest.frequency(nest.preheader(id)) < 0.05;
    let limit = match (context.options.level, body.len()) {
        _ if context.options.for_size || has_calls || is_cold => size,
        (3, _) => 400,
        (2, 1) => 120,
        (2, _) => 60,
        _ => size,
    };
    (rounds * size.saturating_sub(LOOP_OVERHEAD) <= limit && body.iter().all(|&block| can_duplicate(function, block)))
        .then_some(rounds)
}

/// The round in which the loop leaves by an exit that tests a counter.
fn rounds_until(function: &Function, exit: Edge, counter: &Counter) -> Option<u32> {
    let source = function[exit].source;
    let test =
        *function.operands(function.terminator(source)).first().filter(|_| function[source].successors.len() == 2)?;
    let (Code::Compare(condition), &[tested, bound]) = (function[test].code, function.operands(test)) else {
        return None;
    };
    let (ty, step) = (function[tested].ty, function.as_constant(counter.step)?);
    let (start, bound) = match (function.as_address(counter.start), function.as_address(bound)) {
        (Some(start), Some(bound)) if start.base == bound.base => {
            (start.offset as u128, bound.offset as u128 & ty.mask())
        }
        _ => (function.as_constant(counter.start)?, function.as_constant(bound)?),
    };
    let first =
        if tested == counter.next { start.wrapping_add(step) } else { (tested == counter.phi).then_some(start)? };
    (1..=MOST_ROUNDS).find(|&round| {
        let value = first.wrapping_add(step.wrapping_mul((round - 1).into())) & ty.mask();
        evaluate::compare(condition, ty, value, bound) == (function[source].successors[0] == exit)
    })
}
