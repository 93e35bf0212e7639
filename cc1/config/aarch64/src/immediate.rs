//! Which constants an instruction can hold, and how the others are made.

use xgcc_rtl::{Emitter, Mode, Operand};

use crate::description::{INSERT_HALFWORD_DI, INSERT_HALFWORD_SI};

/// Twelve bits, perhaps shifted by twelve.
pub fn is_addend(value: i64) -> bool {
    value & !0xfff == 0 || value & !0xfff_000 == 0
}

/// A rotated run of ones, repeated to fill the mode.
pub fn is_bit_pattern(value: i64, mode: Mode) -> bool {
    let bits = if mode == Mode::SI { u64::from(value as u32) * 0x1_0000_0001 } else { value as u64 };
    let period = [2, 4, 8, 16, 32].into_iter().find(|&period| bits.rotate_left(period) == bits).unwrap_or(64);
    (bits ^ bits.rotate_left(1)).count_ones() == 2 * 64 / period
}

pub fn is_one_move(value: i64, mode: Mode) -> bool {
    [0, 0xffff].into_iter().any(|filler| differing_halfwords(value, mode, filler).count() <= 1)
        || is_bit_pattern(value, mode)
}

/// The shift and the value of each halfword that is not the filler.
fn differing_halfwords(value: i64, mode: Mode, filler: i64) -> impl Iterator<Item = (i64, i64)> {
    (0..i64::from(mode.bits()))
        .step_by(16)
        .map(move |shift| (shift, value >> shift & 0xffff))
        .filter(move |half| half.1 != filler)
}

/// Sets a register to one halfword among zeros or ones, whichever are more, and inserts the others.
pub fn move_by_halfwords(emitter: &mut Emitter, mode: Mode, destination: Operand, constant: Operand) {
    let value = constant.integer().expect("the source is a constant");
    let filler = std::cmp::min_by_key(0, 0xffff, |&filler| differing_halfwords(value, mode, filler).count());
    for (number, (shift, half)) in differing_halfwords(value, mode, filler).enumerate() {
        if number == 0 {
            let around = if filler == 0 { 0 } else { !(0xffff << shift) };
            emitter.emit_move(mode, destination, mode.truncate(around | half << shift).into());
        } else {
            let insert = if mode == Mode::SI { INSERT_HALFWORD_SI } else { INSERT_HALFWORD_DI };
            emitter.push(insert, &[destination, half.into(), shift.into()]);
        }
    }
}
