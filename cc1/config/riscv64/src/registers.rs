//! The register file.

use xgcc_gimple::Signedness;
use xgcc_rtl::{Reg, RegSet, Registers};

use crate::description::*;

pub const GENERAL: RegSet = RegSet::range(RA, T6);
pub const FLOAT: RegSet = RegSet::range(FT0, FT11);
const TEMPORARIES: RegSet = RegSet::range(T1, T2).union(RegSet::range(T3, T6));
const FLOAT_TEMPORARIES: RegSet = RegSet::range(FT0, FT7).union(RegSet::range(FT8, FT11));
const ARGUMENTS: RegSet = RegSet::range(A0, A7).union(RegSet::range(FA0, FA7));

/// `t0` is the frame's scratch register; those before it have fixed jobs.
const ALLOCATABLE: RegSet = RegSet::range(T1, FT11);

pub static REGISTERS: Registers = Registers {
    names: &[
        "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4", "a5", "a6", "a7",
        "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6", "ft0", "ft1", "ft2",
        "ft3", "ft4", "ft5", "ft6", "ft7", "fs0", "fs1", "fa0", "fa1", "fa2", "fa3", "fa4", "fa5", "fa6", "fa7", "fs2",
        "fs3", "fs4", "fs5", "fs6", "fs7", "fs8", "fs9", "fs10", "fs11", "ft8", "ft9", "ft10", "ft11",
    ],
    dwarf_number: Reg::number,
    // The argument registers come first, as most of them have compressed encodings.
    allocation_order: &RegSet::in_order::<{ ALLOCATABLE.len() }>(&[
        ARGUMENTS,
        TEMPORARIES,
        FLOAT_TEMPORARIES,
        ALLOCATABLE,
    ]),
    call_clobbered: ARGUMENTS.union(TEMPORARIES).union(FLOAT_TEMPORARIES),
    arguments: ARGUMENTS,
    results: RegSet::of(&[A0, Reg::new(A0.number() + 1), FA0, Reg::new(FA0.number() + 1)]),
    stack_pointer: SP,
    frame_pointer: S0,
    link: Some(RA),
    static_chain: T2,
    exception_pointer: A0,
    entry_cfa_offset: 0,
    frame_record: (-16, -8),
    stack_alignment: 16,
    linker_scratch: RegSet::EMPTY,
    frame_scratch: Some(T0),
    half_word_extension: Some(Signedness::Signed),
};

pub fn named(name: &str) -> Option<Reg> {
    let numbered = |letter, first: usize| {
        Some(first + name.strip_prefix(letter)?.parse().ok().filter(|&number: &usize| number < 32)?)
    };
    let by_name = || REGISTERS.names.iter().position(|known| *known == if name == "fp" { "s0" } else { name });
    let by_number = name.parse().ok().filter(|&number| number < 64);
    by_number.or(numbered('x', 0)).or(numbered('f', FT0.number())).or_else(by_name).map(Reg::new)
}
