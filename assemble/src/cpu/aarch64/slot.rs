//! The vocabulary of the instruction files: the kinds of operand, and the names that some of them take.
//!
//! Sizes of data are powers of two in bytes: 0 is a byte and 4 a whole vector register.

use super::relocation::Reach::{self, *};
use crate::cpu::fixed_width::Table;
use FieldForm::*;
use Slot::*;

pub(super) static TABLE: Table<Slot> = include!(concat!(env!("OUT_DIR"), "/aarch64_rows.rs"));

/// The places of the register fields, as factors.
pub(super) const D: u32 = 1;
pub(super) const N: u32 = 1 << 5;
pub(super) const A: u32 = 1 << 10;
pub(super) const M: u32 = 1 << 16;

/// What turns an instruction on vectors into one on scalars.
const SCALAR: u32 = 0x5000_0000;

/// Sets of element sizes.
const B: u32 = 0b0001;
const BH: u32 = 0b0011;
pub(super) const BHS: u32 = 0b0111;
const BHSD: u32 = 0b1111;
const BD: u32 = 0b1001;
pub(super) const HS: u32 = 0b0110;
const SINGLE: u32 = 0b0100;
pub(super) const SD: u32 = 0b1100;
const DOUBLE: u32 = 0b1000;

pub(super) type Names = &'static [(&'static str, u32)];

/// One operand. Where a slot has a lone number and says nothing else, that is its fields.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    /// A general register of the instruction's width; 31 is the zero register.
    R(u32),
    /// The same, where 31 is the stack pointer.
    Rsp(u32),
    W(u32),
    X(u32),
    /// The register after the even one in this field.
    Successor(u32),
    /// A number for this field, of this width.
    Unsigned(u32, u32),
    Named(u32, Names),
    Condition,
    InvertedCondition,
    SystemRegister,
    /// An optional shift of the register before.
    ArithmeticShift,
    LogicalShift,
    /// A register with an optional extension.
    Extended,
    AddImmediate,
    Bitmask,
    InvertedBitmask,
    /// Any constant that one of `movz` and `movn` can load.
    MoveImmediate,
    /// Sixteen bits and a shift, or a part of an address.
    WideImmediate,
    Field(FieldForm),
    TestedBit,
    Target(Reach),

    /// Any addressing mode, for data of this size.
    Address(u32),
    Unscaled,
    /// A label or `=constant`, for data of this size.
    Literal(u32),
    PairAddress(u32),
    PairOffset(u32),
    /// `[register]`
    Base,
    /// The address of the vector list before, perhaps with an increment.
    Structure,
    Replicated,

    /// A scalar register of this size, for these fields.
    Fp(u32, u32),
    /// A scalar register of the element size, or of twice that.
    S(u32),
    WideScalar(u32),
    /// A vector of the instruction's arrangement.
    V(u32),
    /// A whole vector of elements of twice the size.
    Wide(u32),
    /// A vector of the same length, of elements of twice the size.
    Paired(u32),
    /// A vector of just this arrangement.
    Vector(&'static [u8], u32),
    /// `v0.d[1]`
    UpperHalf(u32),
    /// `v0.s[2]`, with the size and index in the field of moves.
    Lane(u32),
    /// The second lane of `ins`.
    SourceLane,
    /// The lane that multiplies all others.
    Multiplier,
    /// A general register that is just wide enough for an element.
    LaneSizedRegister(u32),
    /// This many consecutive vectors in braces.
    List(u32, u32),
    LaneList(u32),
    /// The table of `tbl`.
    Lookup,
    Zero,
    FloatImmediate,
    FractionBits,
    VectorImmediate,
    VectorFloatImmediate,
    /// 64 bits of which each byte is all zeros or all ones.
    ByteMask,
    ByteIndex,
    ShiftLeft,
    ShiftRight,
    /// The number of bits in an element.
    ElementWidth,

    // The rest are no operands. They check and encode the arrangement that the operands have agreed on.
    /// More fixed bits.
    Or(u32),
    /// Requires one of these element sizes.
    Only(u32),
    /// Encodes the length of the vectors.
    Length,
    /// Encodes the element size as that of lane 0.
    FirstLane,
    /// One of these element sizes, with the length.
    Sizes(u32),
    /// The same, where the mnemonic has said which half of the narrow vector is meant.
    HalfSizes(u32),
    /// Vectors of at least four elements.
    AcrossSizes,
    FloatType,
    FloatSizes,
    HalfFloatSizes,
    /// Like `Sizes` and `HalfSizes`, where the size is marked in the field of the shift.
    Shiftable(u32),
    HalfShiftable,
}

impl Slot {
    /// Whether a comma must come before it, unless it is the first.
    pub fn is_separate_operand(self) -> bool {
        !matches!(
            self,
            ArithmeticShift
                | LogicalShift
                | Or(_)
                | Only(_)
                | Length
                | FirstLane
                | Sizes(_)
                | HalfSizes(_)
                | AcrossSizes
                | FloatType
                | FloatSizes
                | HalfFloatSizes
                | Shiftable(_)
                | HalfShiftable
        )
    }
}

/// How the constants of a bit-field instruction are written.
#[derive(Clone, Copy)]
pub(super) enum FieldForm {
    /// The two fields as they are.
    Raw,
    /// The lowest bit and the width, in the source or in the destination.
    Extract,
    Insert,
    /// The amount of a shift.
    Left,
    Right,
    Rotate,
}

#[rustfmt::skip]
pub(super) const CONDITIONS: Names = &[
    ("eq", 0), ("ne", 1), ("cs", 2), ("hs", 2), ("cc", 3), ("lo", 3), ("mi", 4), ("pl", 5), ("vs", 6), ("vc", 7),
    ("hi", 8), ("ls", 9), ("ge", 10), ("lt", 11), ("gt", 12), ("le", 13), ("al", 14), ("nv", 15),
];

pub(super) const SHIFTS: Names = &[("lsl", 0), ("lsr", 1), ("asr", 2), ("ror", 3)];

pub(super) const EXTENSIONS: Names =
    &[("uxtb", 0), ("uxth", 1), ("uxtw", 2), ("uxtx", 3), ("sxtb", 4), ("sxth", 5), ("sxtw", 6), ("sxtx", 7)];

#[rustfmt::skip]
const BARRIERS: Names = &[
    ("oshld", 1), ("oshst", 2), ("osh", 3), ("nshld", 5), ("nshst", 6), ("nsh", 7),
    ("ishld", 9), ("ishst", 10), ("ish", 11), ("ld", 13), ("st", 14), ("sy", 15),
];

#[rustfmt::skip]
const PREFETCHES: Names = &[
    ("pldl1keep", 0), ("pldl1strm", 1), ("pldl2keep", 2), ("pldl2strm", 3), ("pldl3keep", 4), ("pldl3strm", 5),
    ("plil1keep", 8), ("plil1strm", 9), ("plil2keep", 10), ("plil2strm", 11), ("plil3keep", 12), ("plil3strm", 13),
    ("pstl1keep", 16), ("pstl1strm", 17), ("pstl2keep", 18), ("pstl2strm", 19), ("pstl3keep", 20), ("pstl3strm", 21),
];

const BRANCH_TARGETS: Names = &[("c", 2), ("j", 4), ("jc", 6)];

#[rustfmt::skip]
const DATA_CACHE_OPERATIONS: Names = &[
    ("zva", system([0, 3, 7, 4, 1])), ("cvac", system([0, 3, 7, 10, 1])), ("cvau", system([0, 3, 7, 11, 1])),
    ("civac", system([0, 3, 7, 14, 1])),
];

const PROCESSOR_STATES: Names = &[("daifset", system([0, 3, 0, 0, 6])), ("daifclr", system([0, 3, 0, 0, 7]))];

const INSTRUCTION_CACHE_OPERATIONS: Names = &[("ivau", system([0, 3, 7, 5, 1]))];

/// Those that programs can use. Any other can be written as `s3_3_c13_c0_2`.
#[rustfmt::skip]
pub(super) const SYSTEM_REGISTERS: Names = &[
    ("tpidr_el0", system([3, 3, 13, 0, 2])), ("tpidrro_el0", system([3, 3, 13, 0, 3])),
    ("nzcv", system([3, 3, 4, 2, 0])), ("fpcr", system([3, 3, 4, 4, 0])), ("fpsr", system([3, 3, 4, 4, 1])),
    ("ctr_el0", system([3, 3, 0, 0, 1])), ("dczid_el0", system([3, 3, 0, 0, 7])),
    ("cntfrq_el0", system([3, 3, 14, 0, 0])), ("cntpct_el0", system([3, 3, 14, 0, 1])),
    ("cntvct_el0", system([3, 3, 14, 0, 2])), ("pmccntr_el0", system([3, 3, 9, 13, 0])),
    ("midr_el1", system([3, 0, 0, 0, 0])), ("mpidr_el1", system([3, 0, 0, 0, 5])),
    ("id_aa64pfr0_el1", system([3, 0, 0, 4, 0])), ("id_aa64isar0_el1", system([3, 0, 0, 6, 0])),
    ("id_aa64isar1_el1", system([3, 0, 0, 6, 1])), ("id_aa64pfr1_el1", system([3, 0, 0, 4, 1])),
    ("id_aa64mmfr0_el1", system([3, 0, 0, 7, 0])), ("revidr_el1", system([3, 0, 0, 0, 6])),
    ("rndr", system([3, 3, 2, 4, 0])), ("rndrrs", system([3, 3, 2, 4, 1])), ("daif", system([3, 3, 4, 2, 1])),
    ("currentel", system([3, 0, 4, 2, 2])),
];

/// Packs the five numbers that name a system register or operation.
pub(super) const fn system([first, second, row, column, third]: [u32; 5]) -> u32 {
    first << 14 | second << 11 | row << 7 | column << 3 | third
}
