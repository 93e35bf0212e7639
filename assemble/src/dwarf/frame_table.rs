//! Encodes the described frames as `.eh_frame` and `.debug_frame`, through `gimli`.

use gimli::write::{
    Address, CallFrameInstruction, CommonInformationEntry, DebugFrame, EhFrame, EndianVec, FrameDescriptionEntry,
    FrameTable, RelocateWriter, Relocation, RelocationTarget,
};
use gimli::{Encoding, Format, LittleEndian};

use super::frames::Frame;
use crate::assembler::Assembler;
use crate::fixup::{Fixup, FixupKind};
use crate::message::Result;
use crate::section::Place;
use crate::symbol::{Definition, SymbolId};
use crate::value::Value;

/// The bytes of a table, and the addresses in it that are left open.
struct Output {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Output {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

impl Assembler<'_> {
    pub fn write_frame_tables(&mut self) -> Result {
        if self.frames.finished.is_empty() {
            return Ok(());
        }
        let empty = || Output { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() };
        let failure = |error| format!("cannot encode call frame information: {error}");
        if !self.frames.omits_eh_frame {
            let mut output = EhFrame(empty());
            self.frame_table(true)?.write_eh_frame(&mut output).map_err(failure)?;
            self.append_table(".eh_frame", output.0);
        }
        if self.frames.adds_debug_frame {
            let mut output = DebugFrame(empty());
            self.frame_table(false)?.write_debug_frame(&mut output).map_err(failure)?;
            self.append_table(".debug_frame", output.0);
        }
        Ok(())
    }

    fn frame_table(&self, is_for_exceptions: bool) -> Result<FrameTable> {
        let mut table = FrameTable::default();
        for frame in &self.frames.finished {
            let offset_of = |label| -> Result<u32> {
                let distance = self.evaluate_number(Value { subtracted: Some(frame.start), ..Value::of(label) });
                Ok(distance
                    .ok()
                    .and_then(|it| it.try_into().ok())
                    .ok_or("CFI directive is outside its function's section")?)
            };
            let mut entry = FrameDescriptionEntry::new(address(frame.start), offset_of(frame.end)?);
            entry.lsda = frame.language_data.filter(|_| is_for_exceptions).map(|(_, symbol)| address(symbol));
            let mut reached = 0;
            for (label, instruction) in &frame.instructions {
                reached = offset_of(*label)?.max(reached);
                entry.add_instruction(reached, instruction.clone());
            }
            let common = table.add_cie(self.common_entry(frame, is_for_exceptions));
            table.add_fde(common, entry);
        }
        Ok(table)
    }

    fn common_entry(&self, frame: &Frame, is_for_exceptions: bool) -> CommonInformationEntry {
        let convention = &self.cpu.description().frames;
        let encoding = Encoding { address_size: 8, format: Format::Dwarf32, version: 1 };
        let mut entry = CommonInformationEntry::new(
            encoding,
            convention.code_alignment,
            convention.data_alignment,
            frame.return_address,
        );
        if is_for_exceptions {
            entry.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
            entry.personality = frame.personality.map(|(encoding, symbol)| (encoding, address(symbol)));
            entry.lsda_encoding = frame.language_data.map(|(encoding, _)| encoding);
            entry.signal_trampoline = frame.is_signal_frame;
        }
        if !frame.is_simple {
            entry.add_instruction(CallFrameInstruction::Cfa(convention.stack_pointer, convention.pushed_by_call));
            if convention.pushed_by_call != 0 {
                entry.add_instruction(CallFrameInstruction::Offset(
                    convention.return_address,
                    -convention.pushed_by_call,
                ));
            }
        }
        entry
    }

    fn append_table(&mut self, name: &str, output: Output) {
        let section = self.sections.standard(name);
        let start = self.sections.end_of(section);
        let start_label = self.symbols.anonymous(Definition::Label(start));
        for relocation in output.relocations {
            let symbol = match relocation.target {
                RelocationTarget::Symbol(index) => SymbolId::from_index(index),
                RelocationTarget::Section(_) => start_label,
            };
            let is_pc_relative =
                relocation.eh_pe.is_some_and(|encoding| encoding.application() == gimli::DW_EH_PE_pcrel);
            self.fixups.push(Fixup {
                place: Place { offset: start.offset + relocation.offset as u32, ..start },
                kind: FixupKind { is_pc_relative, ..FixupKind::data(relocation.size) },
                value: Value { constant: relocation.addend, ..Value::of(symbol) },
                line: self.line,
            });
        }
        self.sections[section].bytes.extend(output.bytes.into_vec());
        self.sections[section].alignment = self.sections[section].alignment.max(8);
    }
}

fn address(symbol: SymbolId) -> Address {
    Address::Symbol { symbol: symbol.index(), addend: 0 }
}
