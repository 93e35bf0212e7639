//! The places at which a collection can happen.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use xgcc_gimple::*;
use xgcc_support::collector::Moments;

use super::statements;
use crate::control::tail_call::last_calls;

pub(super) struct SafePoints {
    /// Block by block, and within one in the order of the statements.
    pub all: Vec<Value>,
    pub of_block: SecondaryMap<Block, Range<usize>>,
    /// For each statement, the number of the first safe point that is not before it in its block.
    pub next: SecondaryMap<Value, usize>,
}

impl SafePoints {
    pub fn find(function: &Function, module: &Module) -> SafePoints {
        let mut points = SafePoints { all: Vec::new(), of_block: SecondaryMap::new(), next: SecondaryMap::new() };
        for block in function.blocks() {
            let first = points.all.len();
            for value in function.statements(block) {
                points.next[value] = points.all.len();
                points.all.extend(is_safe_point(function, value, module).then_some(value));
            }
            points.of_block[block] = first..points.all.len();
        }
        points
    }
}

/// Any call may collect, except one that writes no memory or goes to a known function of the C library.
pub(super) fn is_safe_point(function: &Function, value: Value, module: &Module) -> bool {
    let Code::Call(call) = function[value].code else { return function[value].code == Code::SafePoint(Site::Here) };
    let is_library = |data: &SymbolData| data.builtin.is_some() && matches!(data.definition, Definition::External);
    !function.calls[call].flags.intersects(CallFlags::CONST | CallFlags::PURE)
        && !function.callee(value).is_some_and(|callee| is_library(&module.symbols[callee]))
}

/// The edges that close cycles, those of irreducible loops included.
pub(super) fn back_edges(function: &Function) -> Vec<Edge> {
    let (order, mut is_seen) = (function.reverse_postorder(), SecondaryMap::<Block, bool>::new());
    let mut edges = Vec::new();
    for block in order {
        is_seen[block] = true;
        edges.extend(function[block].successors.iter().filter(|&&edge| is_seen[function[edge].destination]));
    }
    edges
}

pub(super) fn add_polls(function: &mut Function, Collection { strategy, poll, .. }: Collection) {
    let poll_at = |moment| poll.filter(|_| strategy.polls().contains(moment));
    if let Some(poll) = poll_at(Moments::TAIL_CALLS) {
        for call in last_calls(function, |_| true) {
            Builder::before(function, call).call_without_arguments(poll);
        }
    }
    let (poll, has_record) = (poll_at(Moments::LOOPS), strategy.safe_points().contains(Moments::LOOPS));
    if poll.is_none() && !has_record {
        return;
    }
    for edge in back_edges(function) {
        let is_normal = function[edge].kind == EdgeKind::Normal;
        let block = if is_normal { function.split_edge(edge) } else { function[edge].destination };
        let mut builder = Builder::before(function, function.first_insertion_point(block));
        if has_record {
            builder.emit(Code::SafePoint(Site::Here), Type::VOID, &[]);
        }
        poll.into_iter().for_each(|poll| _ = builder.call_without_arguments(poll));
    }
}

pub(super) fn add_before_calls(function: &mut Function, module: &Module) {
    let is_call = |&value: &Value| matches!(function[value].code, Code::Call(_));
    let calls = statements(function).filter(is_call).filter(|&call| is_safe_point(function, call, module));
    for call in calls.collect::<Vec<_>>() {
        Builder::before(function, call).emit(Code::SafePoint(Site::Here), Type::VOID, &[]);
    }
}

/// Gives each safe point that ends its block a block of its own to return to.
pub(super) fn separate_returns(function: &mut Function, module: &Module) {
    let blocks = function.blocks().filter(|&block| is_safe_point(function, function.terminator(block), module));
    for edge in blocks.map(|block| function[block].successors[0]).collect::<Vec<_>>() {
        let destination = function[edge].destination;
        if function.single_predecessor(destination).is_none() || function.phis(destination).next().is_some() {
            function.split_edge(edge);
        }
    }
}

/// The statements before which control goes on after a safe point.
pub(super) fn continuations(function: &Function, point: Value) -> Vec<Value> {
    match (function.next(point), function.block_of(point)) {
        (None, Some(block)) => function.successors(block).map(|next| function.first_insertion_point(next)).collect(),
        (next, _) => next.into_iter().collect(),
    }
}
