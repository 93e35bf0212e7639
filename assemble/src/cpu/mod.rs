//! What the assembler asks of a CPU. Each CPU is one submodule that implements [`Cpu`].

mod aarch64;
mod fixed_width;
mod riscv64;
mod x86_64;

use gimli::Register;
use xgcc_support::Architecture;

use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::fixup::{FixupKind, patch_number};
use crate::message::Result;

pub(crate) fn for_architecture(architecture: Architecture) -> &'static dyn Cpu {
    match architecture {
        Architecture::X86_64 => &x86_64::X86_64,
        Architecture::AArch64 => &aarch64::AArch64,
        Architecture::RiscV64 => &riscv64::RiscV64,
    }
}

/// What the CPUs remember from one statement to the next.
#[derive(Default)]
pub(crate) struct State {
    aarch64: aarch64::State,
    riscv64: riscv64::State,
    x86_64: x86_64::State,
}

/// How much of a field is left to the linker. Each case implies those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Treatment {
    /// The assembler fills it in if it can.
    Resolve,
    /// It always becomes a relocation, which may refer to a section in place of a local symbol.
    Relocate,
    /// The relocation names the symbol.
    NameSymbol,
    /// The symbol is thread-local.
    ThreadLocal,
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
    /// Where the linker may shorten code: the relocations that add to and subtract from fields of 1, 2, 4 and 8 bytes.
    pub difference_relocations: Option<[(u32, u32); 4]>,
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
    fn directive(&self, assembler: &mut Assembler, name: &[u8], cursor: &mut Cursor) -> Option<Result>;

    /// Whether a symbol that is set to `text` stands for a register.
    fn is_register(&self, _assembler: &Assembler, _text: &[u8]) -> bool {
        false
    }

    /// Runs before the first statement.
    fn start(&self, _assembler: &mut Assembler) {}

    /// Runs after the last statement. Returns the flags of the ELF header.
    fn finish(&self, _assembler: &mut Assembler) -> Result<u32> {
        Ok(0)
    }

    /// The size of a branch to `distance` bytes from its own start, or to somewhere unknown.
    fn branch_size(&self, _form: u32, _distance: Option<i64>) -> u64 {
        unreachable!("this CPU's branches have one size")
    }

    /// Appends a branch of `size` bytes.
    fn write_branch(&self, _form: u32, _size: u64, _distance: i64, _bytes: &mut Vec<u8>) -> BranchField {
        unreachable!("this CPU's branches have one size")
    }

    /// Leaves the alignment of code to the linker, if that may change the code's size. Returns whether it does.
    fn defer_alignment(&self, _assembler: &mut Assembler, _boundary: u64) -> bool {
        false
    }

    /// Appends `size` bytes of code that does nothing.
    fn write_padding(&self, size: usize, bytes: &mut Vec<u8>);

    /// The relocation operator written `@name`.
    fn modifier(&self, name: &[u8]) -> Option<Modifier>;

    fn treatment(&self, kind: FixupKind, modifier: Option<Modifier>) -> Treatment;

    /// Stores `number` in the field at the start of `bytes`.
    fn patch(&self, kind: FixupKind, number: i64, bytes: &mut [u8]) -> Result {
        patch_number(kind, number, bytes)
    }

    /// The ELF relocation type for a field; `symbol`, a name and an addend, is absent if the relocation refers to a section.
    fn relocation(&self, kind: FixupKind, modifier: Option<Modifier>, symbol: Option<(&[u8], i64)>) -> Result<u32>;

    fn dwarf_register(&self, name: &[u8]) -> Option<Register>;
}
