//! RISC-V 64.
//!
//! `operand` tries the rows of a mnemonic from the files in `instructions/` until one fits, and `emit` appends the
//! result. The linker may shorten the code, so every field that holds an address is left to it.

mod branch;
mod compress;
mod directives;
mod emit;
mod operand;

use std::collections::BTreeMap;

use gimli::Register;
use object::elf::*;
use xgcc_support::CpuFeatures;

use super::fixed_width::operand_mismatch;
use super::{BranchField, Cpu, Description, FrameConvention, Modifier, Treatment};
use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::fixup::FixupKind;
use crate::message::Result;
use crate::section::FragmentKind;
use emit::Emitter;

/// What `.option` changes.
#[derive(Clone, Copy, Default)]
struct Settings {
    features: CpuFeatures,
    is_position_independent: bool,
    allows_relaxation: bool,
}

impl Settings {
    fn compresses(self) -> bool {
        self.features.contains(CpuFeatures::COMPRESSED)
    }

    fn shortest_instruction(self) -> u64 {
        if self.compresses() { 2 } else { 4 }
    }
}

#[derive(Default)]
pub(super) struct State {
    settings: Settings,
    saved_settings: Vec<Settings>,
    /// What the object says that it needs.
    declared_features: CpuFeatures,
    has_compressed_code: bool,
    /// The attributes that are numbers, by tag.
    attributes: BTreeMap<u32, i64>,
}

pub(super) struct RiscV64;

impl Cpu for RiscV64 {
    fn description(&self) -> &'static Description {
        &Description {
            machine: EM_RISCV,
            comment: b"#",
            word_size: 4,
            aligns_by_power: true,
            single_byte_nop: None,
            difference_relocations: Some([
                (R_RISCV_ADD8, R_RISCV_SUB8),
                (R_RISCV_ADD16, R_RISCV_SUB16),
                (R_RISCV_ADD32, R_RISCV_SUB32),
                (R_RISCV_ADD64, R_RISCV_SUB64),
            ]),
            frames: FrameConvention {
                stack_pointer: gimli::RiscV::SP,
                return_address: gimli::RiscV::RA,
                pushed_by_call: 0,
                code_alignment: 1,
                data_alignment: -4,
            },
        }
    }

    fn start(&self, assembler: &mut Assembler) {
        let &crate::Options { features, is_position_independent, allows_relaxation, .. } = assembler.options;
        assembler.cpu_state.riscv64.settings = Settings { features, is_position_independent, allows_relaxation };
        assembler.cpu_state.riscv64.declared_features = features;
    }

    fn instruction(&self, assembler: &mut Assembler, mnemonic: &[u8], cursor: &mut Cursor) -> Result {
        let instruction =
            operand::TABLE.rows(mnemonic)?.find_map(|(slots, bits)| operand::read(assembler, cursor, slots, bits));
        let settings = assembler.cpu_state.riscv64.settings;
        assembler.cpu_state.riscv64.has_compressed_code |= settings.compresses();
        let section = assembler.sections.current();
        section.alignment = section.alignment.max(settings.shortest_instruction());
        Emitter { assembler, settings }.emit(instruction.ok_or_else(|| operand_mismatch(mnemonic))?)
    }

    fn directive(&self, assembler: &mut Assembler, name: &[u8], cursor: &mut Cursor) -> Option<Result> {
        Some(match name {
            b".half" => assembler.integers(2, cursor),
            b".dword" => assembler.integers(8, cursor),
            b".option" => directives::option(assembler, cursor),
            b".attribute" => directives::attribute(assembler, cursor),
            _ => return None,
        })
    }

    fn finish(&self, assembler: &mut Assembler) -> Result<u32> {
        // As in GNU `as`, code is padded to its alignment.
        for id in assembler.sections.ids() {
            let section = &assembler.sections[id];
            if section.is_code() && section.key.subsection == 0 {
                let padding = FragmentKind::Align { boundary: section.alignment, limit: u64::MAX, fill: Some(0) };
                assembler.sections.switch_to(id);
                assembler.sections.add_fragment(padding, assembler.line);
            }
        }
        directives::write_attributes(assembler);
        let state = &assembler.cpu_state.riscv64;
        let is_compressed = state.has_compressed_code || state.declared_features.contains(CpuFeatures::COMPRESSED);
        Ok(EF_RISCV_FLOAT_ABI_DOUBLE | if is_compressed { EF_RISCV_RVC } else { 0 })
    }

    fn branch_size(&self, form: u32, distance: Option<i64>) -> u64 {
        branch::size(form, distance)
    }

    fn write_branch(&self, form: u32, size: u64, distance: i64, bytes: &mut Vec<u8>) -> BranchField {
        branch::write(form, size, distance, bytes)
    }

    fn defer_alignment(&self, assembler: &mut Assembler, boundary: u64) -> bool {
        let settings = assembler.cpu_state.riscv64.settings;
        if settings.allows_relaxation {
            Emitter { assembler, settings }.defer_alignment(boundary);
        }
        settings.allows_relaxation
    }

    fn write_padding(&self, size: usize, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice([&[][..], &[0], &[1, 0], &[0, 1, 0]][size % 4]);
        bytes.extend([0x13, 0, 0, 0].repeat(size / 4));
    }

    fn modifier(&self, name: &[u8]) -> Option<Modifier> {
        name.eq_ignore_ascii_case(b"plt").then_some(Modifier(0))
    }

    fn treatment(&self, kind: FixupKind, _: Option<Modifier>) -> Treatment {
        match kind.usage.into() {
            R_RISCV_NONE => Treatment::Resolve,
            R_RISCV_TLS_GOT_HI20 | R_RISCV_TLS_GD_HI20 | R_RISCV_TPREL_HI20..=R_RISCV_TPREL_ADD => {
                Treatment::ThreadLocal
            }
            _ => Treatment::NameSymbol,
        }
    }

    fn relocation(&self, kind: FixupKind, _: Option<Modifier>, _: Option<(&[u8], i64)>) -> Result<u32> {
        match (kind.usage, kind.size, kind.is_pc_relative) {
            (0, 4, false) => Ok(R_RISCV_32),
            (0, 8, false) => Ok(R_RISCV_64),
            (0, 4, true) => Ok(R_RISCV_32_PCREL),
            (0, ..) => Err("this value cannot be represented by a relocation".into()),
            (relocation, ..) => Ok(relocation.into()),
        }
    }

    fn dwarf_register(&self, name: &[u8]) -> Option<Register> {
        let number = operand::integer_register(name).or_else(|| Some(32 + operand::float_register(name)?))?;
        Some(Register(number as u16))
    }
}
