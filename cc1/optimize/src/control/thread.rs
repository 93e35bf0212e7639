//! Jump threading. Where the way into a small block settles its branch, that way gets a copy of the block without
//! the branch. The branch is evaluated from the PHI operands of the edge and the conditions that guard it.
//!
//! All decisions of a round are made before the graph changes. Loop headers are left alone, since a second way
//! past one would make the loop irreducible.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;
use xgcc_gimple::*;

use crate::Context;
use crate::analysis::facts::Facts;
use crate::analysis::range::Range;
use crate::duplicate::{Duplicator, can_duplicate};
use crate::fold::{evaluate, is_never_null};
use crate::ipa::summary::size_of_statement;

const MOST_ROUNDS: usize = 4;
/// The largest block that is copied, not counting what goes away with the branch.
const LARGEST_COPY: u32 = 10;
const MOST_CASES: usize = 64;
/// A copied value that is used further on may need a PHI in every block. This bounds the product of the two in a round.
const MOST_REPAIRS: usize = 1 << 22;
/// How many operations deep a condition is evaluated.
const EVALUATION_DEPTH: u32 = 4;

/// Edges into a block that all go on along one edge out of it.
struct Thread {
    block: Block,
    entries: SmallVec<[Edge; 4]>,
    exit: Edge,
}

pub fn thread_jumps(function: &mut Function, context: &Context) -> bool {
    if function.flags.contains(FunctionFlags::CALLS_SETJMP) {
        return false;
    }
    for round in 0..MOST_ROUNDS {
        let mut threads = find_threads(function, context);
        keep_affordable(function, &mut threads);
        if threads.is_empty() {
            return round > 0;
        }
        let mut duplicator = Duplicator::default();
        for Thread { block, entries, exit } in threads {
            duplicator.copy_region(function, &[block], &entries);
            function.keep_only_edge(duplicator.copy_of(exit));
        }
        duplicator.finish(function);
    }
    true
}

fn find_threads(function: &Function, context: &Context) -> Vec<Thread> {
    let dominators = Dominators::compute(function);
    let mut is_candidate = vec![false; function.block_count()];
    for &block in dominators.reverse_postorder() {
        let is_entered_forwards =
            || function.predecessors(block).all(|source| dominators.position(source) < dominators.position(block));
        is_candidate[block.index()] = function[block].predecessors.len() > 1
            && is_entered_forwards()
            && is_cheap_to_copy(function, block, context);
    }
    let mut decided = Vec::new();
    let (mut facts, mut scopes) = (Facts::default(), Vec::<(Block, usize)>::new());
    for block in if is_candidate.contains(&true) { dominators.preorder() } else { Vec::new() } {
        while let Some((_, mark)) = scopes.pop_if(|(scope, _)| !dominators.dominates(*scope, block)) {
            facts.retract(mark);
        }
        if let Some(edge) = function.single_predecessor(block) {
            scopes.push((block, facts.mark()));
            facts.assume_edge(function, edge);
        }
        for &edge in function[block].successors.iter().filter(|&&edge| is_candidate[function[edge].destination.index()])
        {
            let mark = facts.mark();
            facts.assume_edge(function, edge);
            let evaluator = Evaluator { function, context, facts: &facts, edge, block: function[edge].destination };
            decided.extend(evaluator.exit().map(|exit| (exit, edge)));
            facts.retract(mark);
        }
    }
    decided.sort_unstable();
    let thread = |group: &[(Edge, Edge)]| {
        let exit = group[0].0;
        Thread { block: function[exit].source, entries: group.iter().map(|&(_, entry)| entry).collect(), exit }
    };
    decided.chunk_by(|first, second| first.0 == second.0).map(thread).collect()
}

fn keep_affordable(function: &Function, threads: &mut Vec<Thread>) {
    let mut allowance = MOST_REPAIRS / function.block_count();
    if threads.iter().map(|thread| function.statements(thread.block).count()).sum::<usize>() <= allowance {
        return;
    }
    let mut is_used_further_on = vec![false; function.value_count()];
    for block in function.blocks() {
        for user in function.statements(block) {
            for (position, &operand) in function.operands(user).iter().enumerate() {
                let is_phi = function[user].code == Code::Phi;
                let place = if is_phi { function[function[block].predecessors[position]].source } else { block };
                is_used_further_on[operand.index()] |= function.block_of(operand) != Some(place);
            }
        }
    }
    threads.retain(|thread| {
        let cost = function.statements(thread.block).filter(|value| is_used_further_on[value.index()]).count();
        allowance.checked_sub(cost).map(|rest| allowance = rest).is_some()
    });
}

fn is_cheap_to_copy(function: &Function, block: Block, context: &Context) -> bool {
    let terminator = function.terminator(block);
    let is_possible = match function[terminator].code {
        Code::Cond => true,
        Code::Switch(table) => function.switches[table].cases.len() <= MOST_CASES,
        Code::Goto => function.phis(block).next().is_some(),
        _ => false,
    };
    let limit = if context.options.for_size || function[terminator].code == Code::Goto { 1 } else { LARGEST_COPY };
    let size = || {
        function
            .statements(block)
            .filter(|&value| value != terminator)
            .map(|value| size_of_statement(function, value))
            .sum::<u32>()
    };
    is_possible && size() <= limit && can_duplicate(function, block)
}

/// Evaluates the statements of a block for one edge into it.
struct Evaluator<'a> {
    function: &'a Function,
    context: &'a Context<'a>,
    facts: &'a Facts,
    edge: Edge,
    block: Block,
}

impl Evaluator<'_> {
    fn exit(&self) -> Option<Edge> {
        let function = self.function;
        if let Some(exit) = function.goto_edge(self.block) {
            // A block that only merges values hides constants from the branch after it.
            let next = function[exit].destination;
            let is_constant_here = |phi: Value| {
                let argument = function.phi_argument(phi, exit);
                function[self.translate(argument)].code.is_invariant() && !function[argument].code.is_invariant()
            };
            let branches =
                matches!(function[function.terminator(next)].code, Code::Cond | Code::Switch(_) | Code::Goto);
            return (branches && function.phis(next).any(is_constant_here)).then_some(exit);
        }
        let operand = function.operand(function.terminator(self.block), 0);
        self.constant(operand, EVALUATION_DEPTH).map(|bits| function.edge_taken(self.block, bits))
    }

    fn is_local(&self, value: Value) -> bool {
        self.function.block_of(value) == Some(self.block)
    }

    /// What a PHI of the block is on this edge; any other value is itself.
    fn translate(&self, value: Value) -> Value {
        if self.function[value].code == Code::Phi && self.is_local(value) {
            self.function.phi_argument(value, self.edge)
        } else {
            value
        }
    }

    fn constant(&self, value: Value, depth: u32) -> Option<u128> {
        let (function, value) = (self.function, self.translate(value));
        if let Some(bits) = function.as_constant(value).or_else(|| self.facts.constant(value)) {
            return Some(bits);
        }
        let (code, depth) = (function[value].code, depth.checked_sub(1)?);
        let (left, right) = match *function.operands(value) {
            [operand] if code.is_arithmetic() => (operand, operand),
            [left, right] if code.is_arithmetic() => (left, right),
            _ => return None,
        };
        if let Code::Compare(condition) = code
            && let Some(holds) = self.decide(condition, self.translate(left), self.translate(right))
        {
            return Some(if holds { 1 } else { 0 });
        }
        let operands = [self.constant(left, depth)?, self.constant(right, depth)?];
        evaluate::operation(self.context, code, function[value].ty, function[left].ty, operands)
    }

    fn decide(&self, condition: Condition, left: Value, right: Value) -> Option<bool> {
        let (function, ty) = (self.function, self.function[left].ty);
        if ty.is_vector() {
            return None;
        }
        if left == right && !ty.is_float() {
            return Some(evaluate::compare(condition, ty, 0, 0));
        }
        self.facts
            .decide(function, condition, left, right)
            .or_else(|| self.shallow_range(left)?.decide(condition, self.shallow_range(right)?))
    }

    /// What a value's own definition says of it.
    fn shallow_range(&self, value: Value) -> Option<Range> {
        let (function, Statement { code, ty, flags, .. }) = (self.function, self.function[value]);
        match function.as_address(value) {
            Some(address) => {
                is_never_null(self.context.module, address).then(|| Range::between_unsigned(ty, 1, ty.mask() as u64))
            }
            None if code.is_arithmetic() => {
                self.facts.compute(function, code, ty, function.operands(value), flags).map(|(range, _)| range)
            }
            None => Range::is_tracked(ty).then(|| self.facts.range(function, value)),
        }
    }
}
