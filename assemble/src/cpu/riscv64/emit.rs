//! Appends an instruction to the section: compressed if it can be, or as several if it is a pseudo-instruction.

use object::elf::*;
use xgcc_support::CpuFeatures;

use super::compress::compress;
use super::operand::{D, Instruction, S1, S2, is_store};
use super::{Settings, branch};
use crate::assembler::Assembler;
use crate::cpu::fixed_width::{field, signed};
use crate::fixup::FixupKind;
use crate::message::Result;
use crate::section::FragmentKind;
use crate::value::Value;

const ADDI: u32 = 0x13;
const ADDIW: u32 = 0x1B;
const AUIPC: u32 = 0x17;
const LUI: u32 = 0x37;
const LD: u32 = 0x3003;
const SLLI: u32 = 0x1013;
const SRLI: u32 = 0x5013;
const SRAI: u32 = 0x4000_5013;

/// What becomes of an instruction's word.
#[derive(Clone, Copy)]
pub(super) enum Emission {
    Plain,
    Uncompressed,
    Compressed,
    /// Compressed unless it copies zero.
    Move,
    /// A branch or jump whose form depends on the distance.
    Branch,
    /// The word is the `jalr` after an `auipc`.
    Call,
    /// The word takes the low part of an address, after an `auipc` with this relocation.
    PcRelative(u32),
    /// The same, through the global offset table if the code is position-independent.
    LoadAddress,
    LoadConstant,
    /// The word is an extension from Zba or Zbb, for which two shifts can stand.
    Extend,
}

pub(super) struct Emitter<'a, 'options> {
    pub assembler: &'a mut Assembler<'options>,
    pub settings: Settings,
}

impl Emitter<'_, '_> {
    pub fn emit(&mut self, Instruction { word, value, relocation, emission }: Instruction) -> Result {
        if let Some(relocation) = relocation {
            self.relocated(&[word], relocation, value);
            return Ok(());
        }
        match emission {
            Emission::Plain => self.plain(word),
            Emission::Move if word & (31 * S1) != 0 => self.plain(word),
            Emission::Uncompressed | Emission::Move => self.assembler.emit_bytes(&word.to_le_bytes()),
            Emission::Compressed => {
                let short = compress(word).filter(|_| self.settings.compresses());
                self.assembler.emit_bytes(&short.ok_or("this instruction cannot be compressed here")?.to_le_bytes())
            }
            Emission::Branch => {
                let form = branch::form(word, self.settings.compresses());
                self.assembler.sections.add_fragment(FragmentKind::Branch { target: value, form }, self.assembler.line)
            }
            Emission::Call => self.relocated(&[AUIPC | ((word >> 15 & 31) * D), word], R_RISCV_CALL_PLT, value),
            Emission::PcRelative(high) => self.pc_relative(word, high, value),
            Emission::LoadAddress if self.settings.is_position_independent => {
                self.pc_relative(word & !ADDI | LD, R_RISCV_GOT_HI20, value)
            }
            Emission::LoadAddress => self.pc_relative(word, R_RISCV_PCREL_HI20, value),
            Emission::LoadConstant => match signed(value.constant, 12) {
                Some(bits) => self.plain(ADDI | word & (31 * D) | (bits * S2)),
                None => self.load_constant(word >> 7 & 31, value.constant),
            },
            Emission::Extend => self.extend(word),
        }
        Ok(())
    }

    fn plain(&mut self, word: u32) {
        match self.settings.compresses().then(|| compress(word)).flatten() {
            Some(short) => self.assembler.emit_bytes(&short.to_le_bytes()),
            None => self.assembler.emit_bytes(&word.to_le_bytes()),
        }
    }

    fn relocated(&mut self, words: &[u32], relocation: u32, value: Value) {
        let is_relaxable = match relocation {
            R_RISCV_GOT_HI20 | R_RISCV_TLS_GOT_HI20 | R_RISCV_TLS_GD_HI20 => false,
            R_RISCV_PCREL_HI20..=R_RISCV_PCREL_LO12_S if self.settings.is_position_independent => false,
            _ => self.settings.allows_relaxation,
        };
        self.assembler.add_fixup(value, field(relocation, false));
        if is_relaxable {
            self.assembler.add_fixup(Value::number(0), field(R_RISCV_RELAX, false));
        }
        words.iter().for_each(|word| self.assembler.emit_bytes(&word.to_le_bytes()));
        if is_relaxable {
            self.assembler.sections.add_fragment(FragmentKind::Shrinkable { size: 0 }, self.assembler.line);
        }
    }

    /// The address is built in the instruction's base register if it names one, and else in its destination.
    fn pc_relative(&mut self, word: u32, high: u32, value: Value) {
        let register = Some(word >> 15 & 31).filter(|&base| base != 0).unwrap_or(word >> 7 & 31);
        let start = self.assembler.label_here();
        self.relocated(&[AUIPC | (register * D)], high, value);
        let low = if is_store(word) { R_RISCV_PCREL_LO12_S } else { R_RISCV_PCREL_LO12_I };
        self.relocated(&[word | (register * S1)], low, Value::of(start));
    }

    /// Builds the bits above the low twelve, by `lui` or by a smaller constant and a shift, and then adds those.
    fn load_constant(&mut self, register: u32, constant: i64) {
        let low = constant << 52 >> 52;
        let high = constant.wrapping_sub(low);
        let (target, source, low_bits) = (register * D, register * S1, (low as u32) << 20);
        let addition = if i32::try_from(constant).is_err() {
            self.load_constant(register, high >> high.trailing_zeros());
            self.plain(SLLI | target | source | (high.trailing_zeros() * S2));
            ADDI | source
        } else if high != 0 {
            self.plain(LUI | target | high as u32);
            ADDIW | source
        } else {
            ADDIW
        };
        if low != 0 {
            self.plain(addition | target | low_bits);
        }
    }

    fn extend(&mut self, word: u32) {
        let (feature, shift, back) = match word & !(31 * D) & !(31 * S1) {
            0x6040_1013 => (CpuFeatures::ZBB, 56, SRAI),
            0x6050_1013 => (CpuFeatures::ZBB, 48, SRAI),
            0x0800_403B => (CpuFeatures::ZBB, 48, SRLI),
            _ => (CpuFeatures::ZBA, 32, SRLI),
        };
        if self.settings.features.contains(feature) {
            return self.plain(word);
        }
        let register = word >> 7 & 31;
        self.plain(SLLI | word & (31 * (D | S1)) | (shift * S2));
        self.plain(back | (register * (D | S1)) | (shift * S2));
    }

    /// Reserves the most padding that the alignment can need. The linker deletes what is too much.
    pub fn defer_alignment(&mut self, boundary: u64) {
        let size = boundary.saturating_sub(self.settings.shortest_instruction());
        if size > 0 {
            self.assembler.add_fixup(Value::number(size as i64), FixupKind { size: 0, ..field(R_RISCV_ALIGN, false) });
            self.assembler.sections.add_fragment(FragmentKind::Shrinkable { size }, self.assembler.line);
        }
    }
}
