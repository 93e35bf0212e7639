//! Multiplication by a constant as at most two quick steps of shifting and adding.

use xgcc_gimple::BinaryOperation::{Add, Multiply, ShiftLeft, Subtract};
use xgcc_gimple::{Builder, Emit, Function, Value};

use crate::Context;
use crate::fold::Node;

/// The factors that one scaled addition gives.
const SCALED_SUMS: [u128; 3] = [3, 5, 9];

pub fn multiply_by_constants(function: &mut Function, context: &Context) -> bool {
    let is_product = |&value: &Value| {
        function[value].code == xgcc_gimple::Code::Binary(Multiply) && function[value].ty.is_integral()
    };
    let products: Vec<Value> =
        function.blocks().flat_map(|block| function.statements(block)).filter(is_product).collect();
    let mut changed = false;
    for value in products {
        if let Node::Immediate(_, operand, factor @ 2..) = Node::of(function, value)
            && function[value].ty.bytes() <= function.pointer_type.bytes()
            && (!context.options.for_size || SCALED_SUMS.contains(&factor))
            && let Some(result) = shift_and_add(&mut Builder::before(function, value), operand, factor)
        {
            function.replace(value, result);
            changed = true;
        }
    }
    if changed {
        function.resolve_all();
    }
    changed
}

fn shift_and_add(builder: &mut Builder, value: Value, factor: u128) -> Option<Value> {
    let (zeros, odd) = (factor.trailing_zeros(), factor >> factor.trailing_zeros());
    if odd == 1 || SCALED_SUMS.contains(&odd) {
        let sum = if odd == 1 { value } else { add_shifted(builder, value, odd - 1, value) };
        return Some(builder.binary_constant(ShiftLeft, sum, zeros.into()));
    }
    for first in SCALED_SUMS {
        if factor.is_multiple_of(first) && SCALED_SUMS.contains(&(factor / first)) {
            let part = add_shifted(builder, value, first - 1, value);
            return Some(add_shifted(builder, part, factor / first - 1, part));
        }
        if let Some(scale) = [2, 4, 8].into_iter().find(|scale| first * scale + 1 == factor) {
            let part = add_shifted(builder, value, first - 1, value);
            return Some(add_shifted(builder, part, scale, value));
        }
    }
    if (factor - 1).is_power_of_two() {
        return Some(add_shifted(builder, value, factor - 1, value));
    }
    ((factor + 1).is_power_of_two() && factor != builder.type_of(value).mask()).then(|| {
        let shifted = builder.binary_constant(ShiftLeft, value, (factor + 1).ilog2().into());
        builder.binary(Subtract, shifted, value)
    })
}

/// `value * power + addend`.
fn add_shifted(builder: &mut Builder, value: Value, power: u128, addend: Value) -> Value {
    let shifted = builder.binary_constant(ShiftLeft, value, power.ilog2().into());
    builder.binary(Add, addend, shifted)
}
