//! Division by a constant as multiplication by its reciprocal, after Granlund and Montgomery.

use xgcc_gimple::BinaryOperation::*;
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::*;

use crate::Context;
use crate::fold::Node;

pub fn divide_by_constants(function: &mut Function, context: &Context) -> bool {
    let statements = function.blocks().flat_map(|block| function.statements(block));
    let divisions: Vec<Value> =
        statements.filter(|&value| matches!(function[value].code, Code::Binary(Divide(_) | Remainder(_)))).collect();
    let mut changed = false;
    for value in divisions {
        let Node::Immediate(operation @ (Divide(signedness) | Remainder(signedness)), dividend, bits) =
            Node::of(function, value)
        else {
            continue;
        };
        let (ty, is_exact) = (function[value].ty, function[value].flags.contains(StatementFlags::EXACT));
        let divisor = if signedness == Signed { ty.sign_extend(bits) } else { bits as i128 };
        let is_worthwhile = !context.options.for_size || is_exact || divisor.unsigned_abs().is_power_of_two();
        if !ty.is_integral()
            || ty.bytes() > function.pointer_type.bytes()
            || divisor.unsigned_abs() < 2
            || !is_worthwhile
        {
            continue;
        }
        let mut builder = Builder::before(function, value);
        let mut result = quotient(&mut builder, dividend, divisor, signedness, is_exact);
        if let Remainder(_) = operation {
            let product = builder.binary_constant(Multiply, result, bits);
            result = builder.binary(Subtract, dividend, product);
        }
        function.replace(value, result);
        changed = true;
    }
    if changed {
        function.resolve_all();
    }
    changed
}

fn quotient(builder: &mut Builder, dividend: Value, divisor: i128, signedness: Signedness, is_exact: bool) -> Value {
    let magnitude = divisor.unsigned_abs();
    let quotient = match signedness {
        _ if is_exact => {
            let shifted = builder.binary_constant(ShiftRight(signedness), dividend, magnitude.trailing_zeros().into());
            builder.binary_constant(Multiply, shifted, modular_inverse(magnitude >> magnitude.trailing_zeros()))
        }
        Unsigned => unsigned_quotient(builder, dividend, magnitude),
        Signed if magnitude.is_power_of_two() => signed_shift(builder, dividend, magnitude),
        Signed => signed_quotient(builder, dividend, magnitude),
    };
    if divisor < 0 { builder.unary(UnaryOperation::Negate, quotient) } else { quotient }
}

/// The inverse of an odd number modulo 2^128, by Newton's method.
fn modular_inverse(odd: u128) -> u128 {
    (0..6).fold(odd, |inverse, _| inverse.wrapping_mul(2u128.wrapping_sub(odd.wrapping_mul(inverse))))
}

/// The least `shift`, with its multiplier, for which `x * multiplier >> (width + shift)` is `x / divisor` for all
/// `x` of `precision` bits. The multiplier may need one bit more than the width.
fn reciprocal(divisor: u128, width: u32, precision: u32) -> (u128, u32) {
    let (mut quotient, mut remainder) = ((1u128 << width) / divisor, (1u128 << width) % divisor);
    let mut shift = 0;
    while divisor - remainder > 1 << (width + shift - precision) {
        (quotient, remainder) = (2 * quotient + 2 * remainder / divisor, 2 * remainder % divisor);
        shift += 1;
    }
    (quotient + 1, shift)
}

/// `x * multiplier >> (width + shift)` for a narrow `x`, in a word.
fn product_in_word(
    builder: &mut Builder,
    value: Value,
    (multiplier, shift): (u128, u32),
    signedness: Signedness,
) -> Value {
    let (ty, word) = (builder.type_of(value), builder.function.pointer_type.as_integer());
    let wide = builder.resize(value, word, signedness);
    let product = builder.binary_constant(Multiply, wide, multiplier);
    let high = builder.binary_constant(ShiftRight(signedness), product, (ty.bits() + shift).into());
    builder.resize(high, ty, signedness)
}

fn unsigned_quotient(builder: &mut Builder, dividend: Value, divisor: u128) -> Value {
    let (ty, zeros) = (builder.type_of(dividend), divisor.trailing_zeros());
    if divisor.is_power_of_two() {
        return builder.binary_constant(ShiftRight(Unsigned), dividend, zeros.into());
    }
    let (mut value, (mut multiplier, mut shift)) = (dividend, reciprocal(divisor, ty.bits(), ty.bits()));
    if multiplier > ty.mask() && zeros > 0 {
        value = builder.binary_constant(ShiftRight(Unsigned), dividend, zeros.into());
        (multiplier, shift) = reciprocal(divisor >> zeros, ty.bits(), ty.bits() - zeros);
    }
    let is_narrow = ty.bytes() < builder.function.pointer_type.bytes();
    let high_product = |builder: &mut Builder, shift: u32| {
        if is_narrow {
            return product_in_word(builder, value, (multiplier & ty.mask(), shift), Unsigned);
        }
        let high = builder.binary_constant(MultiplyHigh(Unsigned), value, multiplier);
        builder.binary_constant(ShiftRight(Unsigned), high, shift.into())
    };
    if multiplier <= ty.mask() {
        return high_product(builder, shift);
    }
    // The multiplier's top bit adds the dividend once more; halving first keeps the sum in range.
    let high = high_product(builder, 0);
    let difference = builder.binary(Subtract, value, high);
    let half = builder.binary_constant(ShiftRight(Unsigned), difference, 1);
    let mean = builder.binary(Add, half, high);
    builder.binary_constant(ShiftRight(Unsigned), mean, (shift - 1).into())
}

/// A negative dividend is raised first, so that the shift rounds towards zero.
fn signed_shift(builder: &mut Builder, dividend: Value, divisor: u128) -> Value {
    let (width, count) = (builder.type_of(dividend).bits(), divisor.ilog2());
    let sign =
        if count == 1 { dividend } else { builder.binary_constant(ShiftRight(Signed), dividend, (width - 1).into()) };
    let bias = builder.binary_constant(ShiftRight(Unsigned), sign, (width - count).into());
    let raised = builder.binary(Add, dividend, bias);
    builder.binary_constant(ShiftRight(Signed), raised, count.into())
}

fn signed_quotient(builder: &mut Builder, dividend: Value, divisor: u128) -> Value {
    let ty = builder.type_of(dividend);
    let (multiplier, shift) = reciprocal(divisor, ty.bits(), ty.bits() - 1);
    let floor = if ty.bytes() < builder.function.pointer_type.bytes() {
        product_in_word(builder, dividend, (multiplier, shift), Signed)
    } else {
        let mut high = builder.binary_constant(MultiplyHigh(Signed), dividend, multiplier);
        if ty.sign_extend(multiplier) < 0 {
            high = builder.binary(Add, high, dividend);
        }
        builder.binary_constant(ShiftRight(Signed), high, shift.into())
    };
    let sign = builder.binary_constant(ShiftRight(Signed), dividend, (ty.bits() - 1).into());
    builder.binary(Subtract, floor, sign)
}
