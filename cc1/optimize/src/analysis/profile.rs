//! Estimates how likely each edge is and how often each block runs.
//!
//! Branches are judged by heuristics in the manner of Ball and Larus, whose odds multiply. Frequencies follow by
//! the method of Wu and Larus: each loop, from the inside out, is walked once to find the chance of going round.

use cranelift_entity::{EntityRef, SecondaryMap};
use xgcc_gimple::*;

use crate::Context;

/// Odds against an edge into code that ends in a call of a cold or non-returning function.
const COLD_ODDS: f32 = 0.002;
const LOOP_EXIT_ODDS: f32 = 0.08;
/// No loop is taken to run more often than this per entry.
const MOST_ITERATIONS: f32 = 50.0;
const HIGHEST_FREQUENCY: f32 = 1e9;

/// Writes the estimates into the function, for the back end.
pub fn estimate_profile(function: &mut Function, _: &Context) -> bool {
    let dominators = Dominators::compute(function);
    let profile = Profile::estimate(function, &dominators, &Loops::with_dominators(function, &dominators));
    for &block in dominators.reverse_postorder() {
        function[block].frequency = profile.frequencies[block];
        for edge in function[block].successors.clone() {
            function[edge].probability = Some(profile.probabilities[edge]);
        }
    }
    false
}

pub struct Profile {
    /// For one call of the function.
    pub frequencies: SecondaryMap<Block, f32>,
    pub probabilities: SecondaryMap<Edge, f32>,
}

impl Profile {
    pub fn estimate(function: &Function, dominators: &Dominators, loops: &Loops) -> Profile {
        let order = dominators.reverse_postorder();
        let judge = Judge { function, loops, is_cold: cold_blocks(function, order) };
        let mut profile = Profile { frequencies: SecondaryMap::new(), probabilities: SecondaryMap::new() };
        for &block in order {
            let successors = &function[block].successors;
            successors.iter().for_each(|&edge| profile.probabilities[edge] = judge.weight(edge));
            let total: f32 = successors.iter().map(|&edge| profile.probabilities[edge]).sum();
            successors.iter().for_each(|&edge| profile.probabilities[edge] /= total);
        }
        let (bodies, mut iterations) = (loops.bodies(dominators), SecondaryMap::with_default(1.0));
        for id in loops.iter().rev() {
            let header = loops.header(id);
            profile.propagate(function, dominators, &bodies[id], &iterations);
            let back_edges =
                function[header].predecessors.iter().filter(|&&edge| loops.contains(id, function[edge].source));
            let round: f32 = back_edges.map(|&edge| profile.edge_frequency(function, edge)).sum();
            iterations[header] = 1.0 / (1.0 - round).max(1.0 / MOST_ITERATIONS);
        }
        profile.propagate(function, dominators, order, &iterations);
        profile
    }

    pub fn edge_frequency(&self, function: &Function, edge: Edge) -> f32 {
        self.frequencies[function[edge].source] * self.probabilities[edge]
    }

    /// Finds the frequencies within a region for one run of its first block.
    fn propagate(
        &mut self,
        function: &Function,
        dominators: &Dominators,
        region: &[Block],
        iterations: &SecondaryMap<Block, f32>,
    ) {
        self.frequencies[region[0]] = 1.0;
        for &block in &region[1..] {
            let is_forward = |&&edge: &&Edge| dominators.position(function[edge].source) < dominators.position(block);
            let entries = function[block].predecessors.iter().filter(is_forward);
            let entered: f32 = entries.map(|&edge| self.edge_frequency(function, edge)).sum();
            self.frequencies[block] = (entered * iterations[block]).clamp(1.0 / HIGHEST_FREQUENCY, HIGHEST_FREQUENCY);
        }
    }
}

/// The blocks from which every way leads through something that hardly ever runs.
fn cold_blocks(function: &Function, order: &[Block]) -> Vec<bool> {
    let mut is_cold = vec![false; function.block_count()];
    let is_rare = |value: Value| match function[value].code {
        Code::Call(call) => function.calls[call].flags.contains(CallFlags::COLD),
        code => matches!(code, Code::Trap | Code::Unreachable | Code::LongJump | Code::ExceptionPointer),
    };
    for &block in order.iter().rev() {
        let leads_to_cold =
            !function[block].successors.is_empty() && function.successors(block).all(|next| is_cold[next.index()]);
        is_cold[block.index()] = leads_to_cold || function.statements(block).any(is_rare);
    }
    is_cold
}

struct Judge<'a> {
    function: &'a Function,
    loops: &'a Loops,
    is_cold: Vec<bool>,
}

impl Judge<'_> {
    /// How an edge compares with the others that leave its block.
    fn weight(&self, edge: Edge) -> f32 {
        let function = self.function;
        let EdgeData { source, destination, probability, .. } = function[edge];
        match probability {
            _ if function[source].successors.len() == 1 => return 1.0,
            _ if self.is_cold[destination.index()] && !self.is_cold[source.index()] => return COLD_ODDS,
            Some(probability) => return probability.max(COLD_ODDS),
            None => {}
        }
        let leaves_loop = self.loops.innermost(source).is_some_and(|id| !self.loops.contains(id, destination));
        let mut weight = if leaves_loop { LOOP_EXIT_ODDS } else { 1.0 };
        let terminator = function.terminator(source);
        if matches!(function[terminator].code, Code::Cond) {
            if edge == function[source].successors[0] {
                weight *= self.odds_of_truth(function.operand(terminator, 0));
            }
            weight *= self.odds_of_entering(edge);
        }
        weight
    }

    fn odds_of_truth(&self, condition: Value) -> f32 {
        let function = self.function;
        let (Code::Compare(comparison), &[left, right]) = (function[condition].code, function.operands(condition))
        else {
            return if matches!(function[condition].code, Code::Overflows(..)) { 0.05 } else { 1.0 };
        };
        let (is_pointer, is_zero) = (function[left].ty.is_pointer(), function.as_constant(right) == Some(0));
        // Comparisons with zero are mostly tests of flags, which say nothing.
        let equal_odds = if is_pointer {
            0.45
        } else if is_zero {
            1.0
        } else {
            0.6
        };
        match comparison {
            Condition::Eq => equal_odds,
            Condition::Ne => 1.0 / equal_odds,
            Condition::Lt | Condition::Le if is_zero => 0.6,
            Condition::Gt | Condition::Ge if is_zero => 1.0 / 0.6,
            Condition::Unordered => 0.02,
            Condition::Ordered => 50.0,
            _ => 1.0,
        }
    }

    /// Judges an edge by what is done at its end.
    fn odds_of_entering(&self, edge: Edge) -> f32 {
        let (function, block) = (self.function, self.function[edge].destination);
        if self.loops.is_header(block) {
            return 2.0;
        }
        let is_call = |value: Value| matches!(function[value].code, Code::Call(_)) && function.has_side_effects(value);
        let only_here_calls = function[block].predecessors.len() == 1 && function.statements(block).any(is_call);
        let call_odds = if only_here_calls { 0.55 } else { 1.0 };
        let return_odds = if self.is_early_return(edge) { 0.6 } else { 1.0 };
        call_odds
            * return_odds
            * match self.returned_constant(edge) {
                Some((ty, 0)) if ty.is_pointer() => 0.4,
                Some((_, ..0)) => 0.1,
                Some((_, 2..)) => 0.55,
                _ => 1.0,
            }
    }

    /// Whether an edge leads to one of several ways into a return, with nothing else to do.
    fn is_early_return(&self, edge: Edge) -> bool {
        let (function, next) = (self.function, self.function[edge].destination);
        let is_idle = |block: Block| {
            function.statements(block).take(8).any(|value| function.next(value).is_none())
                && !function.statements(block).any(|value| function.may_write_memory(value))
        };
        let last =
            function.goto_edge(next).filter(|_| is_idle(next)).map_or(next, |onward| function[onward].destination);
        function[function.terminator(last)].code == Code::Return && function[last].predecessors.len() > 2
    }

    /// The constant that the function returns straight after an edge.
    fn returned_constant(&self, edge: Edge) -> Option<(Type, i64)> {
        let function = self.function;
        let edge = function.goto_edge(function[edge].destination).unwrap_or(edge);
        let block = function[edge].destination;
        let terminator = function.terminator(block);
        let mut value = *function.operands(terminator).first().filter(|_| function[terminator].code == Code::Return)?;
        if function[value].code == Code::Phi && function.block_of(value) == Some(block) {
            value = function.phi_argument(value, edge);
        }
        Some((function[value].ty, function.as_integer(value)?))
    }
}
