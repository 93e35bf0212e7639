//! Turns floating-point work into the instructions that do it in one step: calls of `fma`, `floor` and their kin,
//! and, where the options allow one rounding in place of two, a product and the sums that use it.

use cranelift_entity::SecondaryMap;
use xgcc_gimple::BinaryOperation::{Add, Multiply, Subtract};
use xgcc_gimple::*;
use xgcc_support::Builtin;

use crate::Context;

const PLAIN: Code = Code::FusedMultiplyAdd { negates_product: false, negates_addend: false };

/// Replaces the calls that an instruction can stand for.
pub fn expand_mathematics(function: &mut Function, context: &Context) -> bool {
    let mut changed = false;
    for call in float_statements(function) {
        let Some(builtin) = function.callee(call).and_then(|callee| context.module.symbols[callee].builtin) else {
            continue;
        };
        let (code, count) = match builtin {
            Builtin::Fma => (PLAIN, 3),
            Builtin::Floor => (Code::Round(Rounding::Down), 1),
            Builtin::Ceil => (Code::Round(Rounding::Up), 1),
            Builtin::Trunc => (Code::Round(Rounding::TowardZero), 1),
            Builtin::Rint if !context.options.rounding_math => (Code::Round(Rounding::Current), 1),
            _ => continue,
        };
        let (ty, arguments) = (function[call].ty, function.operands(call)[1..].to_vec());
        let fits = arguments.len() == count && arguments.iter().all(|&argument| function[argument].ty == ty);
        if fits && !function.is_terminator(call) && context.target.has_instruction_in(function, code, ty) {
            function[call].code = code;
            function.set_operands(call, &arguments);
            changed = true;
        }
    }
    changed
}

/// Fuses each product all of whose uses are sums in its own block.
pub fn fuse_multiply_add(function: &mut Function, context: &Context) -> bool {
    if !context.options.float.contracts || !context.target.has_instruction_in(function, PLAIN, Type::F64) {
        return false;
    }
    let statements = float_statements(function);
    let mut has_other_use = SecondaryMap::<Value, bool>::new();
    for user in function.blocks().flat_map(|block| function.statements(block)).filter(|_| !statements.is_empty()) {
        let operands = function.operands(user);
        let is_sum = matches!(function[user].code, Code::Binary(Add | Subtract)) && operands[0] != operands[1];
        for &operand in operands.iter().filter(|&&operand| function[operand].code == Code::Binary(Multiply)) {
            has_other_use[operand] |= !is_sum || function.block_of(operand) != function.block_of(user);
        }
    }
    statements.into_iter().filter(|&sum| fuse(function, context, sum, &has_other_use)).count() > 0
}

fn fuse(function: &mut Function, context: &Context, sum: Value, has_other_use: &SecondaryMap<Value, bool>) -> bool {
    let Code::Binary(operation @ (Add | Subtract)) = function[sum].code else { return false };
    let is_product = |&value: &Value| function[value].code == Code::Binary(Multiply) && !has_other_use[value];
    let Some(side) = function.operands(sum).iter().position(is_product) else { return false };
    let is_difference = operation == Subtract;
    let code = Code::FusedMultiplyAdd {
        negates_product: is_difference && side == 1,
        negates_addend: is_difference && side == 0,
    };
    if !context.target.has_instruction_in(function, code, function[sum].ty) {
        return false;
    }
    let (product, addend) = (function.operand(sum, side), function.operand(sum, 1 - side));
    function[sum].code = code;
    function.set_operands(sum, &[function.operand(product, 0), function.operand(product, 1), addend]);
    true
}

fn float_statements(function: &Function) -> Vec<Value> {
    let statements = function.blocks().flat_map(|block| function.statements(block));
    statements.filter(|&value| function[value].ty.is_float()).collect()
}
