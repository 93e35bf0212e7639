//! Inline assembly.

use cranelift_entity::entity_impl;

use crate::Type;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AsmId(u32);
entity_impl!(AsmId, "asm");

/// An `asm` statement. Its operands are the addresses of the outputs in memory, then one for each input.
///
/// The template numbers the outputs, then the inputs, then the labels; names in brackets are already numbers.
/// A `+` operand is an `=` output and, after the user's inputs, an input that matches it.
#[derive(Clone, PartialEq, Debug)]
pub struct Asm {
    pub template: Box<[u8]>,
    pub outputs: Vec<AsmOutput>,
    pub inputs: Vec<AsmInput>,
    /// Register names, `cc` and `memory`.
    pub clobbers: Vec<Box<str>>,
    /// A basic asm has no operands, and `%` means nothing in it.
    pub is_basic: bool,
    pub is_volatile: bool,
    pub is_goto: bool,
}

#[derive(Clone, PartialEq, Debug)]
pub struct AsmOutput {
    pub constraint: Box<str>,
    pub place: AsmPlace,
    /// The type of the value, or of the memory; void for an aggregate.
    pub ty: Type,
}

#[derive(Clone, PartialEq, Debug)]
pub struct AsmInput {
    pub constraint: Box<str>,
    pub place: AsmPlace,
}

/// How an operand reaches the asm.
#[derive(Clone, PartialEq, Debug)]
pub enum AsmPlace {
    /// As a value, because the constraint allows a register or a constant.
    Value,
    /// As a value in the named register, from a register variable.
    Register(Box<str>),
    /// By its address, because the constraint allows only memory.
    Memory,
}

impl Asm {
    /// A clobber that stands for every register that a function must preserve.
    pub const CALL_SAVED: &str = "<call-saved>";

    /// A statement that does nothing, and stays where it is.
    pub fn barrier() -> Asm {
        Asm {
            template: Box::default(),
            outputs: Vec::new(),
            inputs: Vec::new(),
            clobbers: Vec::new(),
            is_basic: false,
            is_volatile: true,
            is_goto: false,
        }
    }
}
