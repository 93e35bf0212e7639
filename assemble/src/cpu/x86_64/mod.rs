//! x86-64 in AT&T syntax, into which `intel` translates the other.
//!
//! `operand` parses operands and classifies them, `table` finds the first form of the mnemonic that takes those
//! classes, and `encode` writes it. The forms come from the files in `instructions/`, compiled by the build script.

mod encode;
mod form;
mod instruction;
mod intel;
mod operand;
mod register;
mod relocation;
mod table;

use gimli::Register;

use super::{BranchField, Cpu, Description, FrameConvention, Modifier, Treatment};
use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::fixup::FixupKind;
use crate::message::{Result, show};
use relocation::Usage;

/// The opcode of the short `jmp`. A branch's form is its short opcode.
const SHORT_JUMP: u32 = 0xEB;

/// The recommended no-op of each length.
const NOPS: [&[u8]; 12] = [
    b"",
    b"\x90",
    b"\x66\x90",
    b"\x0f\x1f\x00",
    b"\x0f\x1f\x40\x00",
    b"\x0f\x1f\x44\x00\x00",
    b"\x66\x0f\x1f\x44\x00\x00",
    b"\x0f\x1f\x80\x00\x00\x00\x00",
    b"\x0f\x1f\x84\x00\x00\x00\x00\x00",
    b"\x66\x0f\x1f\x84\x00\x00\x00\x00\x00",
    b"\x66\x2e\x0f\x1f\x84\x00\x00\x00\x00\x00",
    b"\x66\x66\x2e\x0f\x1f\x84\x00\x00\x00\x00\x00",
];

/// Padding of this many bytes is quicker to jump over than to run through.
const SHORTEST_SKIPPED_PADDING: usize = 88;

#[derive(Default)]
pub(super) struct State {
    uses_intel_syntax: bool,
}

pub(super) struct X86_64;

impl Cpu for X86_64 {
    fn description(&self) -> &'static Description {
        &Description {
            machine: object::elf::EM_X86_64,
            comment: b"#",
            word_size: 2,
            aligns_by_power: false,
            single_byte_nop: Some(0x90),
            difference_relocations: None,
            frames: FrameConvention {
                stack_pointer: gimli::X86_64::RSP,
                return_address: gimli::X86_64::RA,
                pushed_by_call: 8,
                code_alignment: 1,
                data_alignment: -8,
            },
        }
    }

    fn instruction(&self, assembler: &mut Assembler, mnemonic: &[u8], cursor: &mut Cursor) -> Result {
        instruction::assemble(assembler, mnemonic, cursor)
    }

    fn directive(&self, assembler: &mut Assembler, name: &[u8], cursor: &mut Cursor) -> Option<Result> {
        match name {
            b".code64" | b".arch" | b".att_mnemonic" | b".operand_check" | b".sse_check" => {
                _ = cursor.rest_of_statement()
            }
            b".att_syntax" if cursor.word() == b"noprefix" => {
                return Some(Err("AT&T syntax needs the `%' prefix".into()));
            }
            b".att_syntax" | b".intel_syntax" => {
                cursor.word();
                assembler.cpu_state.x86_64.uses_intel_syntax = name == b".intel_syntax";
            }
            b".code16" | b".code16gcc" | b".code32" => {
                return Some(Err(format!("{} is not supported", show(name)).into()));
            }
            _ => return None,
        }
        Some(Ok(()))
    }

    fn is_register(&self, assembler: &Assembler, text: &[u8]) -> bool {
        let is_bare = || assembler.cpu_state.x86_64.uses_intel_syntax && register::Register::named(text).is_some();
        let is_word =
            |name: &[u8]| name.iter().all(u8::is_ascii_alphanumeric) || matches!(name, [b's', b't', b'(', _, b')']);
        text.strip_prefix(b"%").is_some_and(|name| is_word(name.trim_ascii())) || is_bare()
    }

    fn branch_size(&self, form: u32, distance: Option<i64>) -> u64 {
        match distance {
            Some(-126..=129) => 2,
            _ if form == SHORT_JUMP => 5,
            _ => 6,
        }
    }

    fn write_branch(&self, form: u32, size: u64, distance: i64, bytes: &mut Vec<u8>) -> BranchField {
        let form = form as u8;
        let [first, second, third, fourth] = (distance.wrapping_sub(size as i64) as i32).to_le_bytes();
        match size {
            2 => bytes.extend_from_slice(&[form, first]),
            5 => bytes.extend_from_slice(&[0xE9, first, second, third, fourth]),
            _ => bytes.extend_from_slice(&[0x0F, form + 0x10, first, second, third, fourth]),
        }
        BranchField { offset: (size as u32).saturating_sub(4), kind: Usage::Branch.field(4, true), bias: -4 }
    }

    fn write_padding(&self, size: usize, bytes: &mut Vec<u8>) {
        let end = bytes.len() + size;
        if size >= SHORTEST_SKIPPED_PADDING {
            self.write_branch(SHORT_JUMP, self.branch_size(SHORT_JUMP, Some(size as i64)), size as i64, bytes);
        }
        while bytes.len() < end {
            bytes.extend_from_slice(NOPS[(end - bytes.len()).min(NOPS.len() - 1)]);
        }
    }

    fn modifier(&self, name: &[u8]) -> Option<Modifier> {
        relocation::modifier(name)
    }

    fn treatment(&self, _: FixupKind, modifier: Option<Modifier>) -> Treatment {
        modifier.map_or(Treatment::Resolve, relocation::treatment)
    }

    fn relocation(&self, kind: FixupKind, modifier: Option<Modifier>, symbol: Option<(&[u8], i64)>) -> Result<u32> {
        relocation::select(kind, modifier, symbol)
            .ok_or_else(|| "this value cannot be represented by a relocation".into())
    }

    fn dwarf_register(&self, name: &[u8]) -> Option<Register> {
        if name == b"rip" {
            Some(gimli::X86_64::RA)
        } else {
            gimli::X86_64::name_to_register(str::from_utf8(name).ok()?)
        }
    }
}
