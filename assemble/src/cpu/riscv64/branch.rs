//! Branches and jumps, in the shortest form that reaches. A far branch is the opposite one around a jump.

use object::elf::*;

use super::compress::{scatter, short_register};
use crate::cpu::BranchField;
use crate::cpu::fixed_width::{field, signed};
use crate::fixup::FixupKind;

const JAL: u32 = 0x6F;
const SHORT_JUMP: u16 = 0xA001;
const SHORT_BRANCH_IF_ZERO: u16 = 0xC001;
/// The bit that negates a condition.
const NEGATION: u32 = 1 << 12;
/// A bit of the offset field, which in a form says that compression is allowed.
const MAY_COMPRESS: u32 = 1 << 31;

/// The form of a fragment for the instruction `word`.
pub(super) fn form(word: u32, may_compress: bool) -> u32 {
    let is_test_for_zero = word & 0x01F0_607F == 0x63 && short_register(word >> 15 & 31).is_some();
    if may_compress && (word == JAL || is_test_for_zero) { word | MAY_COMPRESS } else { word }
}

pub(super) fn size(form: u32, distance: Option<i64>) -> u64 {
    let reaches = |width| distance.is_some_and(|distance| signed(distance, width).is_some());
    match (form & 0x7F == JAL, form & MAY_COMPRESS != 0) {
        (true, true) if reaches(12) => 2,
        (false, true) if reaches(9) => 2,
        (true, _) => 4,
        _ if reaches(13) => 4,
        (_, true) => 6,
        (_, false) => 8,
    }
}

pub(super) fn write(form: u32, size: u64, distance: i64, bytes: &mut Vec<u8>) -> BranchField {
    let (word, distance) = (form & !MAY_COMPRESS, distance as u32);
    let mut append = |bits: u32, size: u64| bytes.extend_from_slice(&bits.to_le_bytes()[..size as usize]);
    let (bits, relocation) = match (word & 0x7F == JAL, size) {
        (true, 2) => {
            ((SHORT_JUMP | scatter(distance, &[(12, &[11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5])])).into(), R_RISCV_RVC_JUMP)
        }
        (true, _) => (jump(word, distance), R_RISCV_JAL),
        (false, 2) => (short_branch(word, distance), R_RISCV_RVC_BRANCH),
        (false, 4) => (branch(word, distance), R_RISCV_BRANCH),
        (false, _) => {
            let around = if size == 6 { short_branch } else { branch };
            append(around(word ^ NEGATION, size as u32), size - 4);
            (jump(JAL, distance.wrapping_sub(size as u32 - 4)), R_RISCV_JAL)
        }
    };
    append(bits, size.min(4));
    let kind = FixupKind { size: size.min(4) as u8, ..field(relocation, true) };
    BranchField { offset: (size as u32).saturating_sub(4), kind, bias: 0 }
}

fn jump(word: u32, distance: u32) -> u32 {
    word | (distance >> 20 & 1) << 31 | (distance >> 1 & 0x3FF) << 21 | (distance >> 11 & 1) << 20 | distance & 0xF_F000
}

fn branch(word: u32, distance: u32) -> u32 {
    word | (distance >> 12 & 1) << 31
        | (distance >> 5 & 0x3F) << 25
        | (distance >> 1 & 15) << 8
        | (distance >> 11 & 1) << 7
}

fn short_branch(word: u32, distance: u32) -> u32 {
    let offset = scatter(distance, &[(12, &[8, 4, 3]), (6, &[7, 6, 2, 1, 5])]);
    u32::from(SHORT_BRANCH_IF_ZERO | offset) | (word & NEGATION) << 1 | (word >> 15 & 7) << 7
}
