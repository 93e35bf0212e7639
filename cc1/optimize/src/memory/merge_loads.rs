//! Recognises an integer that is put together byte by byte: one wider load, a byte swap, or both.

use xgcc_gimple::BinaryOperation::{Add, Or, Xor};
use xgcc_gimple::*;

use super::bytes::{Byte, Run, bytes_of, is_tracked};
use crate::Context;
use crate::fold::{Folder, Node};

pub fn merge_loads(function: &mut Function, context: &Context) -> bool {
    let statements = function.blocks().flat_map(|block| function.statements(block));
    let joins: Vec<Value> = statements.filter(|&value| joins_bytes(function, value)).collect();
    // Each finished part is a leaf of the next.
    let changed = joins.into_iter().filter_map(|value| merge(function, context, value)).count() > 0;
    if changed {
        function.resolve_all();
    }
    changed
}

fn joins_bytes(function: &Function, value: Value) -> bool {
    let is_moved = |operand| {
        matches!(
            Node::of(function, operand),
            Node::Immediate(BinaryOperation::ShiftLeft | BinaryOperation::ShiftRight(_) | BinaryOperation::And, ..)
                | Node::Convert(..)
        )
    };
    matches!(function[value].code, Code::Binary(Or | Xor | Add))
        && is_tracked(function[value].ty)
        && function.operands(value).iter().any(|&operand| is_moved(operand))
}

fn merge(function: &mut Function, context: &Context, value: Value) -> Option<()> {
    let bytes = bytes_of(function, value);
    let is_filled = |byte: &Byte| *byte != Byte::Constant(0);
    let (first, last) = (bytes.iter().position(is_filled)?, bytes.iter().rposition(is_filled)?);
    let run =
        Run::find(function, context, &bytes[first..=last]).filter(|run| run.is_in_memory() || run.is_swapped())?;
    let (merged, ty) = (run.emit(function, context, value), function[value].ty);
    let mut folder = Folder::before(function, context, value);
    let widened = folder.resize(merged, ty, Signedness::Unsigned);
    let result = folder.binary_constant(BinaryOperation::ShiftLeft, widened, 8 * first as u128);
    function.replace(value, result);
    Some(())
}
