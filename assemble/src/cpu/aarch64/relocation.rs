//! The relocation operators and types of AArch64's ELF ABI.

use object::elf::*;

use super::slot::Names;
use crate::cpu::Treatment;
use crate::cpu::fixed_width::{field, look_up, scaled, signed};
use crate::fixup::FixupKind;

/// The kinds of field that hold a distance.
#[derive(Clone, Copy)]
pub(super) enum Reach {
    Jump,
    Call,
    Conditional,
    Test,
    Load,
    Byte,
    Page,
}

impl Reach {
    /// The relocation where there is no operator.
    pub fn relocation(self) -> u32 {
        match self {
            Reach::Jump => R_AARCH64_JUMP26,
            Reach::Call => R_AARCH64_CALL26,
            Reach::Conditional => R_AARCH64_CONDBR19,
            Reach::Test => R_AARCH64_TSTBR14,
            Reach::Load => R_AARCH64_LD_PREL_LO19,
            Reach::Byte => R_AARCH64_ADR_PREL_LO21,
            Reach::Page => R_AARCH64_ADR_PREL_PG_HI21,
        }
    }

    pub fn operators(self) -> Names {
        match self {
            Reach::Load => &[
                ("got", R_AARCH64_GOT_LD_PREL19),
                ("gottprel", R_AARCH64_TLSIE_LD_GOTTPREL_PREL19),
                ("tlsdesc", R_AARCH64_TLSDESC_LD_PREL19),
            ],
            Reach::Byte => &[
                ("tlsgd", R_AARCH64_TLSGD_ADR_PREL21),
                ("tlsldm", R_AARCH64_TLSLD_ADR_PREL21),
                ("tlsdesc", R_AARCH64_TLSDESC_ADR_PREL21),
            ],
            Reach::Page => &[
                ("got", R_AARCH64_ADR_GOT_PAGE),
                ("pg_hi21", R_AARCH64_ADR_PREL_PG_HI21),
                ("pg_hi21_nc", R_AARCH64_ADR_PREL_PG_HI21_NC),
                ("gottprel", R_AARCH64_TLSIE_ADR_GOTTPREL_PAGE21),
                ("tlsgd", R_AARCH64_TLSGD_ADR_PAGE21),
                ("tlsldm", R_AARCH64_TLSLD_ADR_PAGE21),
                ("tlsdesc", R_AARCH64_TLSDESC_ADR_PAGE21),
            ],
            _ => &[],
        }
    }
}

pub(super) const ADD_OPERATORS: Names = &[
    ("lo12", R_AARCH64_ADD_ABS_LO12_NC),
    ("tlsgd_lo12", R_AARCH64_TLSGD_ADD_LO12_NC),
    ("tlsldm_lo12_nc", R_AARCH64_TLSLD_ADD_LO12_NC),
    ("tlsdesc_lo12", R_AARCH64_TLSDESC_ADD_LO12),
    ("tprel", R_AARCH64_TLSLE_ADD_TPREL_LO12),
    ("tprel_hi12", R_AARCH64_TLSLE_ADD_TPREL_HI12),
    ("tprel_lo12", R_AARCH64_TLSLE_ADD_TPREL_LO12),
    ("tprel_lo12_nc", R_AARCH64_TLSLE_ADD_TPREL_LO12_NC),
    ("dtprel_hi12", R_AARCH64_TLSLD_ADD_DTPREL_HI12),
    ("dtprel_lo12", R_AARCH64_TLSLD_ADD_DTPREL_LO12),
    ("dtprel_lo12_nc", R_AARCH64_TLSLD_ADD_DTPREL_LO12_NC),
];

/// The digit in each name says which sixteen bits are meant.
#[rustfmt::skip]
pub(super) const MOVE_OPERATORS: Names = &[
    ("abs_g0", R_AARCH64_MOVW_UABS_G0), ("abs_g0_nc", R_AARCH64_MOVW_UABS_G0_NC), ("abs_g0_s", R_AARCH64_MOVW_SABS_G0),
    ("abs_g1", R_AARCH64_MOVW_UABS_G1), ("abs_g1_nc", R_AARCH64_MOVW_UABS_G1_NC), ("abs_g1_s", R_AARCH64_MOVW_SABS_G1),
    ("abs_g2", R_AARCH64_MOVW_UABS_G2), ("abs_g2_nc", R_AARCH64_MOVW_UABS_G2_NC), ("abs_g2_s", R_AARCH64_MOVW_SABS_G2),
    ("abs_g3", R_AARCH64_MOVW_UABS_G3),
    ("prel_g0", R_AARCH64_MOVW_PREL_G0), ("prel_g0_nc", R_AARCH64_MOVW_PREL_G0_NC),
    ("prel_g1", R_AARCH64_MOVW_PREL_G1), ("prel_g1_nc", R_AARCH64_MOVW_PREL_G1_NC),
    ("prel_g2", R_AARCH64_MOVW_PREL_G2), ("prel_g2_nc", R_AARCH64_MOVW_PREL_G2_NC), ("prel_g3", R_AARCH64_MOVW_PREL_G3),
    ("gotoff_g0_nc", R_AARCH64_MOVW_GOTOFF_G0_NC), ("gotoff_g1", R_AARCH64_MOVW_GOTOFF_G1),
    ("tprel_g0", R_AARCH64_TLSLE_MOVW_TPREL_G0), ("tprel_g0_nc", R_AARCH64_TLSLE_MOVW_TPREL_G0_NC),
    ("tprel_g1", R_AARCH64_TLSLE_MOVW_TPREL_G1), ("tprel_g1_nc", R_AARCH64_TLSLE_MOVW_TPREL_G1_NC),
    ("tprel_g2", R_AARCH64_TLSLE_MOVW_TPREL_G2),
    ("dtprel_g0", R_AARCH64_TLSLD_MOVW_DTPREL_G0), ("dtprel_g0_nc", R_AARCH64_TLSLD_MOVW_DTPREL_G0_NC),
    ("dtprel_g1", R_AARCH64_TLSLD_MOVW_DTPREL_G1), ("dtprel_g1_nc", R_AARCH64_TLSLD_MOVW_DTPREL_G1_NC),
    ("dtprel_g2", R_AARCH64_TLSLD_MOVW_DTPREL_G2),
    ("gottprel_g0_nc", R_AARCH64_TLSIE_MOVW_GOTTPREL_G0_NC), ("gottprel_g1", R_AARCH64_TLSIE_MOVW_GOTTPREL_G1),
    ("tlsgd_g0_nc", R_AARCH64_TLSGD_MOVW_G0_NC), ("tlsgd_g1", R_AARCH64_TLSGD_MOVW_G1),
    ("tlsdesc_off_g0_nc", R_AARCH64_TLSDESC_OFF_G0_NC), ("tlsdesc_off_g1", R_AARCH64_TLSDESC_OFF_G1),
];

/// The relocation for the offset in a load or store of this size.
pub(super) fn for_access(operator: &[u8], size: u32) -> Option<u32> {
    const ABSOLUTE: [u32; 5] = [
        R_AARCH64_LDST8_ABS_LO12_NC,
        R_AARCH64_LDST16_ABS_LO12_NC,
        R_AARCH64_LDST32_ABS_LO12_NC,
        R_AARCH64_LDST64_ABS_LO12_NC,
        R_AARCH64_LDST128_ABS_LO12_NC,
    ];
    const TABLE_ENTRIES: Names = &[
        ("got_lo12", R_AARCH64_LD64_GOT_LO12_NC),
        ("gotpage_lo15", R_AARCH64_LD64_GOTPAGE_LO15),
        ("gotoff_lo15", R_AARCH64_LD64_GOTOFF_LO15),
        ("gottprel_lo12", R_AARCH64_TLSIE_LD64_GOTTPREL_LO12_NC),
        ("tlsdesc_lo12", R_AARCH64_TLSDESC_LD64_LO12),
    ];
    // Each size has a type that checks for overflow and then one that does not.
    let unchecked = if operator.ends_with(b"_nc") { 1 } else { 0 };
    match operator.strip_suffix(b"_nc").unwrap_or(operator) {
        b"lo12" => Some(ABSOLUTE[size as usize]),
        b"tprel_lo12" if size < 4 => Some(R_AARCH64_TLSLE_LDST8_TPREL_LO12 + 2 * size + unchecked),
        b"dtprel_lo12" if size < 4 => Some(R_AARCH64_TLSLD_LDST8_DTPREL_LO12 + 2 * size + unchecked),
        _ => look_up(TABLE_ENTRIES, operator).filter(|_| size == 3),
    }
}

/// The bits that put `distance` into the field of this relocation, if it is one of a distance and reaches.
pub(super) fn displacement(relocation: u32, distance: i64) -> Option<u32> {
    match relocation {
        R_AARCH64_JUMP26 | R_AARCH64_CALL26 => signed(scaled(distance, 2)?, 26),
        R_AARCH64_CONDBR19 | R_AARCH64_LD_PREL_LO19 => Some(signed(scaled(distance, 2)?, 19)? << 5),
        R_AARCH64_TSTBR14 => Some(signed(scaled(distance, 2)?, 14)? << 5),
        R_AARCH64_ADR_PREL_LO21 => signed(distance, 21).map(|bits| (bits & 3) << 29 | (bits >> 2) << 5),
        _ => None,
    }
}

pub(super) fn instruction_field(relocation: u32) -> FixupKind {
    field(relocation, displacement(relocation, 0).is_some())
}

pub(super) fn treatment(kind: FixupKind) -> Treatment {
    match kind.usage.into() {
        R_AARCH64_TLSGD_ADR_PREL21.. => Treatment::ThreadLocal,
        R_AARCH64_MOVW_GOTOFF_G0.. => Treatment::NameSymbol,
        R_AARCH64_NONE => Treatment::Resolve,
        _ if kind.is_pc_relative => Treatment::Resolve,
        _ => Treatment::Relocate,
    }
}

pub(super) fn select(kind: FixupKind) -> Option<u32> {
    Some(match (kind.usage, kind.size, kind.is_pc_relative) {
        (0, 2, false) => R_AARCH64_ABS16,
        (0, 4, false) => R_AARCH64_ABS32,
        (0, 8, false) => R_AARCH64_ABS64,
        (0, 2, true) => R_AARCH64_PREL16,
        (0, 4, true) => R_AARCH64_PREL32,
        (0, 8, true) => R_AARCH64_PREL64,
        (0, ..) => return None,
        (relocation, ..) => relocation.into(),
    })
}
