//! One encoding of one instruction. The build script shares this file: it makes the forms, and the encoder reads them.

/// What an operand can be, as bits. An operand fits a form if their classes have a bit in common.
pub mod class {
    pub const R8: u32 = 1 << 0;
    pub const R16: u32 = 1 << 1;
    pub const R32: u32 = 1 << 2;
    pub const R64: u32 = 1 << 3;
    /// Shifted left by 0 to 3: `%al`, `%ax`, `%eax` and `%rax`.
    pub const ACCUMULATOR: u32 = 1 << 4;
    pub const CL: u32 = 1 << 8;
    pub const DX: u32 = 1 << 9;
    /// Each vector size is split at register 8, because the high ones need a longer prefix in some positions.
    pub const LOW_XMM: u32 = 1 << 10;
    pub const HIGH_XMM: u32 = 1 << 11;
    pub const LOW_YMM: u32 = 1 << 12;
    pub const HIGH_YMM: u32 = 1 << 13;
    pub const XMM0: u32 = 1 << 14;
    pub const MMX: u32 = 1 << 15;
    pub const FLOAT: u32 = 1 << 16;
    pub const FLOAT_TOP: u32 = 1 << 17;
    pub const SEGMENT: u32 = 1 << 18;
    pub const CONTROL: u32 = 1 << 19;
    pub const DEBUG: u32 = 1 << 20;
    pub const MEMORY: u32 = 1 << 21;
    /// Memory whose index is a vector register.
    pub const XMM_INDEXED: u32 = 1 << 22;
    pub const YMM_INDEXED: u32 = 1 << 23;
    /// An expression with no registers.
    pub const ADDRESS: u32 = 1 << 24;
    /// A register or memory after `*`.
    pub const INDIRECT: u32 = 1 << 25;
    pub const IMMEDIATE: u32 = 1 << 26;
    pub const ONE: u32 = 1 << 27;
    /// Shifted left by 0 to 2: an immediate that as 16, 32 or 64 bits is a sign-extended byte.
    pub const SIGNED_BYTE: u32 = 1 << 28;
    /// An immediate that as 64 bits is a sign-extended 32 bits.
    pub const SIGNED_LONG: u32 = 1 << 31;
}

/// Where an operand goes in the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The opcode implies it.
    Implied,
    /// The `reg` field of the ModR/M byte.
    Register,
    /// The `r/m` field, with what follows it for memory.
    RegisterOrMemory,
    /// Both of those fields.
    Both,
    /// The low bits of the opcode.
    InOpcode,
    /// The middle bits of the opcode, which can name only `%fs` and `%gs`.
    SegmentInOpcode,
    /// The `vvvv` field of the VEX prefix.
    InVex,
    /// The high bits of a final byte.
    InImmediate,
    /// An immediate byte that the CPU extends to the size of the operands.
    SignedByte,
    /// An immediate of this many bytes.
    Immediate(u8),
    /// A displacement of this many bytes from the end of the instruction.
    Relative(u8),
    /// The target of a branch that is short or long as the distance demands.
    Branch,
}

/// The bytes that come between the prefixes and the opcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Map {
    Primary,
    Escape0F,
    Escape0F38,
    Escape0F3A,
}

/// How operand sizes and register extensions are encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    Legacy,
    Vex128,
    Vex256,
}

pub const MOST_OPERANDS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    /// In AT&T order, with zero for absent operands.
    pub classes: [u32; MOST_OPERANDS],
    pub roles: [Role; MOST_OPERANDS],
    pub scheme: Scheme,
    /// Whether operands are 16 bits, which takes the operand-size prefix.
    pub is_word: bool,
    /// REX.W or VEX.W.
    pub is_wide: bool,
    /// Whether a 32-bit immediate is extended to 64 bits.
    pub extends_immediate: bool,
    /// A prefix that is part of the opcode, or zero.
    pub prefix: u8,
    pub map: Map,
    pub opcode: u8,
    /// The `reg` field, if no operand supplies it.
    pub extension: u8,
    /// A fixed byte after the opcode and the address.
    pub tail: Option<u8>,
}

/// The size of the hash table of mnemonics.
pub const SLOT_COUNT: usize = 1 << 13;

/// A mnemonic of up to 16 letters as one number, without regard to case.
#[inline]
pub fn mnemonic_key(name: &[u8]) -> Option<u128> {
    (name.len() <= 16).then(|| name.iter().fold(0, |key, &byte| key << 8 | u128::from(byte.to_ascii_lowercase())))
}

/// Where the search for a key starts.
#[inline]
pub fn home_slot(key: u128) -> usize {
    let folded = key as u64 ^ (key >> 64) as u64;
    (folded.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOT_COUNT.ilog2())) as usize
}
