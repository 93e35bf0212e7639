//! What the assembler asks of a CPU. Each CPU is one submodule that implements [`Cpu`].

mod x86_64;

use gimli::Register;
use xgcc_support::Architecture;

use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::fixup::FixupKind;
use crate::message::Result;

pub(crate) fn for_architecture(architecture: Architecture) -> Option<&'static dyn Cpu> {
    match architecture {
        Architecture::X86_64 => Some(&x86_64::X86_64),
        Architecture::AArch64 | Architecture::RiscV64 => None,
    }
}

/// A relocation operator, numbered by the CPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Modifier(pub u8);

/// The facts about a CPU that are plain data.
pub(crate) struct Description {
    /// An ELF `EM_` value.
    pub machine: u16,
    /// What starts a comment that runs to the end of the line.
    pub comment: &'static [u8],
    /// The bytes in a `.word`.
    pub word_size: u8,
    /// Whether `.align` takes a power of two rather than a number of bytes.
    pub aligns_by_power: bool,
    /// A fill byte that in code asks for no-ops of any length.
    pub single_byte_nop: Option<u8>,
    pub frames: FrameConvention,
}

/// The state of unwinding on entry to a function, and the units of its tables.
pub(crate) struct FrameConvention {
    pub stack_pointer: Register,
    pub return_address: Register,
    /// The bytes of return address that a call leaves on the stack.
    pub pushed_by_call: i32,
    pub code_alignment: u8,
    pub data_alignment: i8,
}

/// The part of a branch instruction that holds its displacement.
pub(crate) struct BranchField {
    /// From the start of the instruction.
    pub offset: u32,
    pub kind: FixupKind,
    /// What to add to the target, if the CPU does not count from the field's own address.
    pub bias: i64,
}

pub(crate) trait Cpu {
    fn description(&self) -> &'static Description;

    /// Reads the operands of `mnemonic` and adds the instruction to the current section.
    fn instruction(&self, assembler: &mut Assembler, mnemonic: &[u8], cursor: &mut Cursor) -> Result;

    /// Carries out `name` if it is a directive of this CPU.
    fn directive(&self, name: &[u8], cursor: &mut Cursor) -> Option<Result>;

    /// The size of a branch to `distance` bytes from its own start, or to somewhere unknown.
    fn branch_size(&self, form: u8, distance: Option<i64>) -> u64;

    /// Appends a branch of `size` bytes.
    fn write_branch(&self, form: u8, size: u64, distance: i64, bytes: &mut Vec<u8>) -> BranchField;

    /// Appends `size` bytes of code that does nothing.
    fn write_padding(&self, size: usize, bytes: &mut Vec<u8>);

    /// The relocation operator written `@name`.
    fn modifier(&self, name: &[u8]) -> Option<Modifier>;

    /// Whether a relocation with this operator must name its symbol even if that is local.
    fn needs_symbol(&self, modifier: Modifier) -> bool;

    /// Whether the operator makes its symbol thread-local.
    fn is_thread_local(&self, modifier: Modifier) -> bool;

    /// The ELF relocation type for a field; `symbol` is absent if the relocation refers to a section.
    fn relocation(&self, kind: FixupKind, modifier: Option<Modifier>, symbol: Option<&[u8]>) -> Result<u32>;

    fn dwarf_register(&self, name: &[u8]) -> Option<Register>;
}
