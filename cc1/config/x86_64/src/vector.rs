//! The conditions and the expansions that the vector patterns call on.

use xgcc_rtl::{Emitter, Isa, Mode, Operand, Optab};

use crate::description::{PMULLD, PMULUDQ_V16QI, PMULUDQ_V32QI, PSHUFD_V16QI, SHUFPS_V16QI};

pub fn sse4_1(isa: Isa) -> bool {
    isa.contains(Isa::SSE4_1)
}

pub fn avx(isa: Isa) -> bool {
    isa.contains(Isa::AVX)
}

pub fn avx2(isa: Isa) -> bool {
    isa.contains(Isa::AVX2)
}

/// Whether SSE2 has the minimum and maximum with this suffix.
pub fn is_in_sse2(suffix: &str) -> bool {
    matches!(suffix, "sw" | "ub")
}

/// Where no instruction multiplies whole lanes, one still multiplies the low halves of quadwords.
pub fn multiply_vectors(emitter: &mut Emitter, mode: Mode, operands: &[Operand]) {
    let (result, left, right) = (operands[0], operands[1], operands[2]);
    if mode == Mode::V4SI && sse4_1(emitter.body.isa) {
        return emitter.emit(PMULLD, operands);
    }
    let (quadwords, pattern) = if mode.is_wide_vector() { (mode, PMULUDQ_V32QI) } else { (Mode::V2DI, PMULUDQ_V16QI) };
    let apply = |emitter: &mut Emitter, pattern, inputs: &[Operand]| {
        emitter.try_pattern(pattern, inputs).expect("the pattern takes registers")
    };
    let [left_high, right_high] =
        [left, right].map(|factor| emitter.binary_constant(Optab::ShiftRightLogical, quadwords, factor, 32));
    let low = apply(emitter, pattern, &[left, right]);
    let product = if mode == Mode::V4SI {
        let high = apply(emitter, pattern, &[left_high, right_high]);
        let evens_then_odds = apply(emitter, SHUFPS_V16QI, &[low, high, 0x88.into()]);
        apply(emitter, PSHUFD_V16QI, &[evens_then_odds, 0xd8.into()])
    } else {
        let [first, second] = [[left_high, right], [right_high, left]].map(|pair| apply(emitter, pattern, &pair));
        let middle = emitter.binary(Optab::Add, mode, first, second);
        let middle = emitter.binary_constant(Optab::ShiftLeft, mode, middle, 32);
        emitter.binary(Optab::Add, mode, low, middle)
    };
    emitter.emit_move(mode, result, product);
}
