//! The register file.

use xgcc_gimple::Signedness;
use xgcc_rtl::{Reg, RegSet, Registers};

use crate::description::*;

pub const GENERAL: RegSet = RegSet::range(X0, LR);
pub const VECTOR: RegSet = RegSet::range(V0, V31);
const CALL_CLOBBERED: RegSet = RegSet::range(X0, X18).union(RegSet::range(V0, V7)).union(RegSet::range(V16, V31));

/// `x16` is the frame's scratch register, and `x30` holds the return address.
const ALLOCATABLE: RegSet = RegSet::ALL.without(X16).without(LR).without(SP);

pub static REGISTERS: Registers = Registers {
    names: &[
        "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12", "x13", "x14", "x15", "x16",
        "x17", "x18", "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", "x27", "x28", "x29", "x30", "sp", "v0",
        "v1", "v2", "v3", "v4", "v5", "v6", "v7", "v8", "v9", "v10", "v11", "v12", "v13", "v14", "v15", "v16", "v17",
        "v18", "v19", "v20", "v21", "v22", "v23", "v24", "v25", "v26", "v27", "v28", "v29", "v30", "v31",
    ],
    dwarf_number: |register| if VECTOR.contains(register) { register.number() + 32 } else { register.number() },
    allocation_order: &RegSet::in_order::<{ ALLOCATABLE.len() }>(&[
        RegSet(ALLOCATABLE.0 & CALL_CLOBBERED.0),
        ALLOCATABLE,
    ]),
    call_clobbered: CALL_CLOBBERED,
    arguments: RegSet::range(X0, X8).union(RegSet::range(V0, V7)),
    results: RegSet::range(X0, Reg::new(1)).union(RegSet::range(V0, Reg::new(V0.number() + 3))),
    stack_pointer: SP,
    frame_pointer: FP,
    link: Some(LR),
    static_chain: X18,
    exception_pointer: X0,
    entry_cfa_offset: 0,
    frame_record: (0, 8),
    stack_alignment: 16,
    linker_scratch: RegSet::range(X16, X17),
    frame_scratch: Some(X16),
    half_word_extension: Some(Signedness::Unsigned),
};

pub fn named(name: &str) -> Option<Reg> {
    let (letter, digits) = match name {
        "sp" | "wsp" => return Some(SP),
        "fp" => return Some(FP),
        "lr" => return Some(LR),
        _ if let Ok(number @ 0..64) = name.parse() => return Some(Reg::new(number)),
        _ => name.split_at_checked(1)?,
    };
    match (letter, digits.parse::<usize>().ok()?) {
        ("x" | "w" | "r", number @ 0..31) => Some(Reg::new(number)),
        ("v" | "q" | "d" | "s" | "h" | "b", number @ 0..32) => Some(Reg::new(V0.number() + number)),
        _ => None,
    }
}
