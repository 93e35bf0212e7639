//! The relocation operators and types of the x86-64 System V ABI.

use object::elf::*;

use crate::cpu::{Modifier, Treatment};
use crate::fixup::FixupKind;

/// What an instruction does with a field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Plain,
    SignExtended,
    Branch,
    /// A load that the linker may turn from the global offset table to the symbol itself.
    Relaxable,
    /// The same in an instruction with a REX prefix.
    RelaxableWithRex,
}

impl Usage {
    #[inline]
    pub fn field(self, size: u8, is_pc_relative: bool) -> FixupKind {
        FixupKind { size, is_pc_relative, usage: self as u16 }
    }
}

/// A relocation operator: its name, its treatment, and its types for fields of four and of eight bytes.
struct Operator(&'static str, Treatment, u32, u32);

const OPERATORS: [Operator; 14] = [
    Operator("PLT", Treatment::Resolve, R_X86_64_PLT32, R_X86_64_NONE),
    Operator("GOTPCREL", Treatment::NameSymbol, R_X86_64_GOTPCREL, R_X86_64_GOTPCREL64),
    Operator("GOT", Treatment::NameSymbol, R_X86_64_GOT32, R_X86_64_GOT64),
    Operator("GOTOFF", Treatment::NameSymbol, R_X86_64_NONE, R_X86_64_GOTOFF64),
    Operator("GOTPLT", Treatment::NameSymbol, R_X86_64_NONE, R_X86_64_GOTPLT64),
    Operator("PLTOFF", Treatment::NameSymbol, R_X86_64_NONE, R_X86_64_PLTOFF64),
    Operator("SIZE", Treatment::NameSymbol, R_X86_64_SIZE32, R_X86_64_SIZE64),
    Operator("TPOFF", Treatment::ThreadLocal, R_X86_64_TPOFF32, R_X86_64_TPOFF64),
    Operator("GOTTPOFF", Treatment::ThreadLocal, R_X86_64_GOTTPOFF, R_X86_64_NONE),
    Operator("DTPOFF", Treatment::ThreadLocal, R_X86_64_DTPOFF32, R_X86_64_DTPOFF64),
    Operator("DTPMOD", Treatment::ThreadLocal, R_X86_64_NONE, R_X86_64_DTPMOD64),
    Operator("TLSGD", Treatment::ThreadLocal, R_X86_64_TLSGD, R_X86_64_NONE),
    Operator("TLSLD", Treatment::ThreadLocal, R_X86_64_TLSLD, R_X86_64_NONE),
    Operator("TLSDESC", Treatment::ThreadLocal, R_X86_64_GOTPC32_TLSDESC, R_X86_64_NONE),
];

pub(super) fn modifier(name: &[u8]) -> Option<Modifier> {
    OPERATORS
        .iter()
        .position(|operator| operator.0.as_bytes().eq_ignore_ascii_case(name))
        .map(|index| Modifier(index as u8))
}

pub(super) fn treatment(modifier: Modifier) -> Treatment {
    OPERATORS[usize::from(modifier.0)].1
}

/// The relocation type for a field, if there is one.
pub(super) fn select(kind: FixupKind, modifier: Option<Modifier>, symbol: Option<(&[u8], i64)>) -> Option<u32> {
    let is_used_as = |usage: Usage| kind.usage == usage as u16;
    if let Some(Operator(_, _, narrow, wide)) = modifier.map(|modifier| &OPERATORS[usize::from(modifier.0)]) {
        let selected = match (kind.size, *narrow) {
            (4, R_X86_64_PLT32) if symbol.is_none() => R_X86_64_PC32,
            (4, R_X86_64_GOTPCREL) if is_used_as(Usage::Relaxable) => R_X86_64_GOTPCRELX,
            (4, R_X86_64_GOTPCREL) if is_used_as(Usage::RelaxableWithRex) => R_X86_64_REX_GOTPCRELX,
            (4, _) => *narrow,
            (8, _) => *wide,
            _ => R_X86_64_NONE,
        };
        return Some(selected).filter(|&selected| selected != R_X86_64_NONE);
    }
    let is_table = symbol.is_some_and(|(name, _)| name == b"_GLOBAL_OFFSET_TABLE_");
    // Only the start of a function has an entry in the procedure linkage table.
    let is_start = symbol.is_some_and(|(_, addend)| addend == -4);
    Some(match (kind.size, kind.is_pc_relative) {
        (4, true) if is_table => R_X86_64_GOTPC32,
        (8, true) if is_table => R_X86_64_GOTPC64,
        (4, true) if is_used_as(Usage::Branch) && is_start => R_X86_64_PLT32,
        (4, false) if is_used_as(Usage::SignExtended) => R_X86_64_32S,
        (1, false) => R_X86_64_8,
        (2, false) => R_X86_64_16,
        (4, false) => R_X86_64_32,
        (8, false) => R_X86_64_64,
        (1, true) => R_X86_64_PC8,
        (2, true) => R_X86_64_PC16,
        (4, true) => R_X86_64_PC32,
        (8, true) => R_X86_64_PC64,
        _ => return None,
    })
}
