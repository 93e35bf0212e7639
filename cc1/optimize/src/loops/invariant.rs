//! Loop-invariant motion, from the innermost loops outwards. Arithmetic moves to the preheader if it runs more
//! often than that does, and [`promote`](super::promote) does the same for memory.

use xgcc_gimple::*;

use super::Nest;
use super::promote::Promoter;
use crate::Context;
use crate::fold::Node;

/// A promoted load can make more addresses invariant.
const MOST_ROUNDS: usize = 4;

pub fn move_invariants(function: &mut Function, context: &Context) -> bool {
    let Some(nest) = Nest::prepare(function) else { return false };
    let (mut promoter, mut changed) = (Promoter::new(function, context, &nest), false);
    for id in nest.loops.iter().rev() {
        for _ in 0..MOST_ROUNDS {
            changed |= hoist_arithmetic(function, context, &nest, id);
            if !promoter.promote_locations(function, id) {
                break;
            }
            changed = true;
        }
    }
    function.resolve_all();
    changed
}

fn hoist_arithmetic(function: &mut Function, context: &Context, nest: &Nest, id: LoopId) -> bool {
    let (destination, mut changed) = (nest.before(function, id), false);
    let last_sure = nest.last_sure_block(function, id, &nest.exits(function, id));
    for block in nest.own_blocks(id).filter(|&block| nest.frequency(block) > nest.frequency(nest.preheader(id))) {
        let mut cursor = function[block].first();
        // The start of the header runs whenever the preheader does.
        let mut is_sure = block == nest.loops.header(id);
        let may_raise = context.options.float.no_traps || nest.dominators.dominates(block, last_sure);
        while let Some(value) = cursor {
            cursor = function.next(value);
            function.resolve_operands(value);
            is_sure &=
                !matches!(function[value].code, Code::Call(_) | Code::Asm(_)) || !function.has_side_effects(value);
            let is_invariant =
                || function.operands(value).iter().all(|&operand| nest.is_invariant(function, id, operand));
            if can_move(function, value, is_sure)
                && is_invariant()
                && (may_raise || !function.may_raise_exception(value))
            {
                function.remove(value);
                function.insert_before(destination, value);
                changed = true;
            }
        }
    }
    changed
}

fn can_move(function: &Function, value: Value, is_sure_to_run: bool) -> bool {
    match (function[value].code, Node::of(function, value)) {
        // These are free where they are used, and would only take a register.
        (Code::Compare(_), _) | (_, Node::Immediate(BinaryOperation::PointerPlus, ..)) => false,
        (Code::Call(_), _) => is_sure_to_run && !function.has_side_effects(value) && !function.may_read_memory(value),
        (code, _) => function.can_speculate(value) || (is_sure_to_run && code.is_arithmetic()),
    }
}
