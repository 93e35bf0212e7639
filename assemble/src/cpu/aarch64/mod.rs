//! AArch64.
//!
//! `reader` tries the rows of a mnemonic from the files in `instructions/` until one fits. It leaves the harder operands
//! to `integer`, `address` and `vector`. Every instruction is accepted whatever `.arch` says.

mod address;
mod integer;
mod reader;
mod relocation;
mod slot;
mod text;
mod vector;

use gimli::Register;
use object::elf;

use super::fixed_width::{operand_mismatch, register_number};
use super::{Cpu, Description, FrameConvention, Modifier, Treatment};
use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::fixup::{FixupKind, patch_number};
use crate::message::Result;
use crate::value::Value;
use reader::Reference;
pub(super) use text::State;

const NOP: u32 = 0xD503_201F;
/// Marks a function that preserves other registers than the standard ones.
const STO_VARIANT_PCS: u8 = 0x80;
const FIRST_DWARF_VECTOR: u32 = 64;

pub(super) struct AArch64;

impl Cpu for AArch64 {
    fn description(&self) -> &'static Description {
        &Description {
            machine: elf::EM_AARCH64,
            comment: b"//",
            word_size: 4,
            aligns_by_power: true,
            single_byte_nop: None,
            difference_relocations: None,
            frames: FrameConvention {
                stack_pointer: gimli::AArch64::SP,
                return_address: gimli::AArch64::X30,
                pushed_by_call: 0,
                code_alignment: 4,
                data_alignment: -8,
            },
        }
    }

    fn instruction(&self, assembler: &mut Assembler, mnemonic: &[u8], cursor: &mut Cursor) -> Result {
        text::begin_instruction(assembler)?;
        let found = slot::TABLE.rows(mnemonic)?.find_map(|(slots, bits)| reader::read(assembler, cursor, slots, bits));
        let (word, reference) = found.ok_or_else(|| operand_mismatch(mnemonic))?;
        match reference {
            Some(Reference::Relocation(value, kind)) => assembler.add_fixup(value, relocation::instruction_field(kind)),
            Some(Reference::Literal(value, size)) => {
                let label = text::literal(assembler, value, size);
                assembler.add_fixup(Value::of(label), relocation::instruction_field(elf::R_AARCH64_LD_PREL_LO19));
            }
            None => {}
        }
        text::end_instruction(assembler, word);
        Ok(())
    }

    fn directive(&self, assembler: &mut Assembler, name: &[u8], cursor: &mut Cursor) -> Option<Result> {
        Some(match name {
            b".xword" | b".dword" => assembler.integers(8, cursor),
            b".ltorg" | b".pool" => text::write_pool(assembler),
            b".arch" | b".cpu" | b".arch_extension" => cursor.loose_name().map(drop),
            b".variant_pcs" => cursor.name().map(|name| {
                let id = assembler.symbols.named(name);
                assembler.symbols[id].visibility |= STO_VARIANT_PCS;
            }),
            b".inst" => assembler.list(cursor, |assembler, cursor| {
                text::begin_instruction(assembler)?;
                assembler.number(cursor).map(|word| text::end_instruction(assembler, word as u32))
            }),
            b".tlsdesccall" => assembler
                .expression(cursor)
                .map(|value| assembler.add_fixup(value, relocation::instruction_field(elf::R_AARCH64_TLSDESC_CALL))),
            _ => return None,
        })
    }

    fn finish(&self, assembler: &mut Assembler) -> Result<u32> {
        text::finish(assembler).map(|()| 0)
    }

    fn write_padding(&self, size: usize, bytes: &mut Vec<u8>) {
        bytes.resize(bytes.len() + size % 4, 0);
        bytes.extend(NOP.to_le_bytes().repeat(size / 4));
    }

    fn modifier(&self, _: &[u8]) -> Option<Modifier> {
        None
    }

    fn treatment(&self, kind: FixupKind, _: Option<Modifier>) -> Treatment {
        relocation::treatment(kind)
    }

    fn patch(&self, kind: FixupKind, number: i64, bytes: &mut [u8]) -> Result {
        if kind.usage == 0 {
            return patch_number(kind, number, bytes);
        }
        let bits =
            relocation::displacement(kind.usage.into(), number).ok_or("the target is out of range or misaligned")?;
        bytes.iter_mut().zip(bits.to_le_bytes()).for_each(|(byte, bits)| *byte |= bits);
        Ok(())
    }

    fn relocation(&self, kind: FixupKind, _: Option<Modifier>, _: Option<(&[u8], i64)>) -> Result<u32> {
        relocation::select(kind).ok_or_else(|| "this value cannot be represented by a relocation".into())
    }

    fn dwarf_register(&self, name: &[u8]) -> Option<Register> {
        let vector = || {
            vector::scalar_register(name).map(|it| it.0).or(register_number(name.strip_prefix(b"v").unwrap_or(b""), 32))
        };
        let number =
            reader::general_register(name).map(|it| it.number).or_else(|| Some(FIRST_DWARF_VECTOR + vector()?))?;
        Some(Register(number as u16))
    }
}
