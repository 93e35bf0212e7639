//! Clean-up of the control-flow graph.
//!
//! Until nothing changes, it decides branches that can go only one way, removes unreachable blocks and PHIs with
//! one value, jumps over empty blocks, and merges straight chains. A block with a label always stays, if only as
//! an `Unreachable`, since data may hold its address.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use xgcc_gimple::debug::Spot;
use xgcc_gimple::{Block, Builder, Code, Edge, EdgeKind, Emit, Function, StatementFlags, SwitchId, Type, Value};

use crate::Context;

pub fn cleanup_cfg(function: &mut Function, _: &Context) -> bool {
    clean(function)
}

/// Also resolves every operand, so a pass can end with this.
pub(crate) fn clean(function: &mut Function) -> bool {
    let mut changed = false;
    loop {
        let order = function.reverse_postorder();
        let mut progress = remove_unreachable_blocks(function, &order);
        let mut lost_edges = false;
        for &block in &order {
            if function[block].first().is_some() {
                lost_edges |= decide_branch(function, block);
            }
        }
        // The steps below rely on every block being reachable.
        for &block in order.iter().filter(|_| !lost_edges) {
            if function[block].first().is_some() {
                progress |= remove_trivial_phis(function, block);
                progress |= merge_successors(function, block);
            }
        }
        // Backwards, so that no edge is moved along a chain of empty blocks step by step.
        for &block in order.iter().rev().filter(|_| !lost_edges) {
            progress |= function[block].first().is_some() && bypass_if_empty(function, block);
        }
        if !progress && !lost_edges {
            function.resolve_all();
            return changed;
        }
        changed = true;
    }
}

fn remove_unreachable_blocks(function: &mut Function, reachable: &[Block]) -> bool {
    let mut is_reachable = vec![false; function.block_count()];
    reachable.iter().for_each(|block| is_reachable[block.index()] = true);
    let is_label_stub = |block: Block| {
        function[block].label.is_some()
            && function.statements(block).all(|value| function[value].code == Code::Unreachable)
    };
    let dead: Vec<Block> =
        function.blocks().filter(|&block| !is_reachable[block.index()] && !is_label_stub(block)).collect();
    for &block in &dead {
        function.empty_block(block);
        if function[block].label.is_some() {
            Builder::at_end(function, block).emit(Code::Unreachable, Type::VOID, &[]);
        }
    }
    !dead.is_empty()
}

fn decide_branch(function: &mut Function, block: Block) -> bool {
    let terminator = function.terminator(block);
    let code = function[terminator].code;
    if !matches!(code, Code::Cond | Code::Switch(_)) {
        return false;
    }
    let operand = function.resolve(function.operand(terminator, 0));
    let edge = match (function.as_constant(operand), code) {
        (Some(bits), _) => Some(function.edge_taken(block, bits)),
        (None, Code::Switch(table)) => {
            merge_equal_cases(function, block, table);
            function.switches[table].cases.is_empty().then(|| function[block].successors[0])
        }
        _ => {
            let [first, second] = [0, 1].map(|position| function[block].successors[position]);
            are_equivalent(function, first, second).then(|| {
                function.merge_notes(first, second);
                first
            })
        }
    };
    edge.inspect(|&edge| function.keep_only_edge(edge)).is_some()
}

fn are_equivalent(function: &Function, first: Edge, second: Edge) -> bool {
    let destination = function[first].destination;
    destination == function[second].destination
        && function.phis(destination).all(|phi| function.phi_argument(phi, first) == function.phi_argument(phi, second))
}

/// Lets cases that do the same share an edge, joins adjacent ones, and drops those that do what the default does.
fn merge_equal_cases(function: &mut Function, block: Block, table: SwitchId) {
    let (mut first_to, mut replacements, mut kept) = (FxHashMap::default(), FxHashMap::default(), Vec::new());
    for edge in std::mem::take(&mut function[block].successors) {
        let first = *first_to.entry((function[edge].destination, function.phi_arguments(edge))).or_insert(edge);
        if first != edge {
            replacements.insert(edge, first);
            function.merge_notes(first, edge);
            function.remove_edge(edge);
        } else {
            kept.push(edge);
        }
    }
    function[block].successors = kept.into();
    let default = function[block].successors[0];
    let cases = &mut function.switches[table].cases;
    cases.retain_mut(|case| {
        case.edge = replacements.get(&case.edge).copied().unwrap_or(case.edge);
        case.edge != default
    });
    cases.dedup_by(|next, case| {
        let is_adjacent = next.edge == case.edge && next.low - 1 == case.high;
        case.high = if is_adjacent { next.high } else { case.high };
        is_adjacent
    });
}

fn remove_trivial_phis(function: &mut Function, block: Block) -> bool {
    let (mut cursor, mut changed) = (function[block].first(), false);
    while let Some(phi) = cursor.filter(|&value| matches!(function[value].code, Code::Phi)) {
        cursor = function.next(phi);
        if let Some(value) = only_value_of(function, phi) {
            function.replace(phi, value);
            changed = true;
        }
    }
    changed
}

/// The one value that a PHI merges, apart from itself.
pub(crate) fn only_value_of(function: &Function, phi: Value) -> Option<Value> {
    let mut others =
        function.operands(phi).iter().map(|&operand| function.resolve(operand)).filter(|&other| other != phi);
    let first = others.next()?;
    others.all(|other| other == first).then_some(first)
}

fn merge_successors(function: &mut Function, block: Block) -> bool {
    let mut changed = false;
    while let Some(edge) = function.goto_edge(block) {
        let next = function[edge].destination;
        if next == block
            || function[next].predecessors.len() > 1
            || function[next].label.is_some()
            || is_written(function, block)
        {
            break;
        }
        remove_trivial_phis(function, next);
        function.remove_edge(edge);
        function.remove(function.terminator(block));
        function.copy_notes(Spot::On(edge), Spot::End(block));
        function.move_tail(function[next].first().expect("a block has a terminator"), block);
        changed = true;
    }
    changed
}

/// Whether a block ends in a jump that must stay.
fn is_written(function: &Function, block: Block) -> bool {
    function[function.terminator(block)].flags.contains(StatementFlags::WRITTEN)
}

fn bypass_if_empty(function: &mut Function, block: Block) -> bool {
    let data = &function[block];
    let Some(exit) = function.goto_edge(block).filter(|_| data.first() == data.last()) else { return false };
    let destination = function[exit].destination;
    let is_entered_normally = data.predecessors.first().is_some_and(|&edge| function[edge].kind == EdgeKind::Normal);
    // What follows a call with a landing pad, or an `asm goto`, must have room for the copies of its results.
    let follows_plain_jumps = || {
        let is_plain = |source| !matches!(function[function.terminator(source)].code, Code::Call(_) | Code::Asm(_));
        function.predecessors(block).all(is_plain)
    };
    if destination == block
        || data.label.is_some()
        || is_written(function, block)
        || !is_entered_normally
        || !follows_plain_jumps()
    {
        return false;
    }
    let arguments = function.phi_arguments(exit);
    while let Some(&edge) = function[block].predecessors.last() {
        function.redirect_edge(edge, destination);
        function.copy_notes(Spot::Before(function.terminator(block)), Spot::On(edge));
        function.copy_notes(Spot::On(exit), Spot::On(edge));
        function.push_phi_arguments(destination, &arguments);
    }
    function.empty_block(block);
    true
}
