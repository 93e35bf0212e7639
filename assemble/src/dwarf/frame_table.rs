//! Encodes the described frames as `.eh_frame` and `.debug_frame`.
//!
//! Distances in the code are written as differences of labels, so that they stay right if the linker shortens it.

use gimli::constants::*;

use super::frames::Frame;
use crate::assembler::Assembler;
use crate::fixup::FixupKind;
use crate::message::Result;
use crate::symbol::{Definition, SymbolId};
use crate::value::Value;

const CODE_POINTER: DwEhPe = DwEhPe(DW_EH_PE_pcrel.0 | DW_EH_PE_sdata4.0);

/// What the frames that share a common information entry agree on.
#[derive(Clone, Copy, PartialEq)]
struct Common {
    is_for_exceptions: bool,
    personality: Option<(DwEhPe, SymbolId)>,
    language_data_encoding: Option<DwEhPe>,
    return_address: u64,
    is_signal_frame: bool,
    is_simple: bool,
}

impl Common {
    fn of(frame: &Frame, is_for_exceptions: bool) -> Common {
        Common {
            is_for_exceptions,
            personality: frame.personality.filter(|_| is_for_exceptions),
            language_data_encoding: frame.language_data.filter(|_| is_for_exceptions).map(|(encoding, _)| encoding),
            return_address: frame.return_address,
            is_signal_frame: frame.is_signal_frame,
            is_simple: frame.is_simple,
        }
    }
}

impl Assembler<'_> {
    pub fn write_frame_tables(&mut self) -> Result {
        let frames = std::mem::take(&mut self.frames.finished);
        for (name, is_wanted) in
            [(".eh_frame", !self.frames.omits_eh_frame), (".debug_frame", self.frames.adds_debug_frame)]
        {
            if is_wanted && !frames.is_empty() {
                self.sections.selection.current = self.sections.standard(name);
                self.align(8, Some(0), u64::MAX)?;
                self.write_frames(&frames, name == ".eh_frame")?;
            }
        }
        Ok(())
    }

    fn write_frames(&mut self, frames: &[Frame], is_for_exceptions: bool) -> Result {
        let mut written: Vec<(Common, SymbolId)> = Vec::new();
        for (index, frame) in frames.iter().enumerate() {
            let common = Common::of(frame, is_for_exceptions);
            let known = written.iter().find(|(candidate, _)| *candidate == common).map(|&(_, label)| label);
            let label = known.unwrap_or_else(|| self.label_here());
            if known.is_none() {
                written.push((common, label));
                self.write_entry(if is_for_exceptions { 4 } else { 8 }, |this| this.write_common_entry(common))?;
            }
            let alignment = if is_for_exceptions && index + 1 < frames.len() { 4 } else { 8 };
            self.write_entry(alignment, |this| this.write_description(frame, common, label))?;
        }
        Ok(())
    }

    /// Writes a length, then `body`, then no-ops up to `alignment`.
    fn write_entry(&mut self, alignment: usize, body: impl FnOnce(&mut Self) -> Result) -> Result {
        let start = self.sections.current().bytes.len();
        self.emit_bytes(&[0; 4]);
        body(self)?;
        let bytes = &mut self.sections.current().bytes;
        bytes.resize(bytes.len().next_multiple_of(alignment), DW_CFA_nop.0);
        let length = (bytes.len() - start - 4) as u32;
        bytes[start..start + 4].copy_from_slice(&length.to_le_bytes());
        Ok(())
    }

    fn write_common_entry(&mut self, common: Common) -> Result {
        let convention = &self.cpu.description().frames;
        self.emit_bytes(if common.is_for_exceptions { &[0, 0, 0, 0, 1] } else { &[255, 255, 255, 255, 1] });
        let letters = [
            (b'z', common.is_for_exceptions),
            (b'P', common.personality.is_some()),
            (b'L', common.language_data_encoding.is_some()),
            (b'R', common.is_for_exceptions),
            (b'S', common.is_signal_frame),
            (0, true),
        ];
        self.sections.current().bytes.extend(letters.iter().filter(|(_, applies)| *applies).map(|(letter, _)| letter));
        self.emit_bytes(&[convention.code_alignment, convention.data_alignment as u8 & 0x7F]);
        self.emit_bytes(&[u8::try_from(common.return_address).map_err(|_| "return column is too large")?]);
        if common.is_for_exceptions {
            let personality_size = common.personality.map_or(0, |(encoding, _)| 1 + checked_field(encoding).size);
            self.emit_bytes(&[personality_size + common.language_data_encoding.map_or(1, |_| 2)]);
            if let Some((encoding, symbol)) = common.personality {
                self.emit_bytes(&[encoding.0]);
                self.emit_field(Value::of(symbol), checked_field(encoding));
            }
            self.sections.current().bytes.extend(common.language_data_encoding.map(|encoding| encoding.0));
            self.emit_bytes(&[CODE_POINTER.0]);
        }
        if !common.is_simple {
            let pushed = convention.pushed_by_call;
            self.emit_bytes(&self.frame_address_rule(Some(convention.stack_pointer.0.into()), pushed)?);
            if pushed != 0 {
                self.emit_bytes(&self.saved_register_rule(convention.return_address.0.into(), -pushed)?);
            }
        }
        Ok(())
    }

    fn write_description(&mut self, frame: &Frame, common: Common, common_label: SymbolId) -> Result {
        let length = Value { subtracted: Some(frame.start), ..Value::of(frame.end) };
        if common.is_for_exceptions {
            let here = self.symbols.anonymous(Definition::Label(self.sections.here()));
            self.emit_field(Value { subtracted: Some(common_label), ..Value::of(here) }, FixupKind::data(4));
            self.emit_field(Value::of(frame.start), checked_field(CODE_POINTER));
            self.emit_field(length, FixupKind::data(4));
            self.emit_bytes(&[frame.language_data.map_or(0, |(encoding, _)| checked_field(encoding).size)]);
            if let Some((encoding, symbol)) = frame.language_data {
                self.emit_field(Value::of(symbol), checked_field(encoding));
            }
        } else {
            self.emit_field(Value::of(common_label), FixupKind::data(4));
            self.emit_field(Value::of(frame.start), FixupKind::data(8));
            self.emit_field(length, FixupKind::data(8));
        }
        let mut reached = frame.start;
        for (label, instruction) in &frame.instructions {
            self.advance_location(reached, *label)?;
            self.emit_bytes(instruction);
            reached = *label;
        }
        Ok(())
    }

    fn advance_location(&mut self, from: SymbolId, to: SymbolId) -> Result {
        let difference = Value { subtracted: Some(from), ..Value::of(to) };
        let distance =
            self.evaluate_number(difference).map_err(|_| "CFI directive is outside its function's section")?;
        let steps = distance / i64::from(self.cpu.description().frames.code_alignment);
        let may_shrink = self.may_shrink_between(from, to);
        let (opcode, size) = match steps {
            ..=0 => return Ok(()),
            1..64 if !may_shrink => (DwCfa(DW_CFA_advance_loc.0 | steps as u8), 0),
            1..0x100 => (DW_CFA_advance_loc1, 1),
            0x100..0x1_0000 => (DW_CFA_advance_loc2, 2),
            _ => (DW_CFA_advance_loc4, 4),
        };
        self.emit_bytes(&[opcode.0]);
        if size > 0 {
            self.emit_field(if may_shrink { difference } else { Value::number(steps) }, FixupKind::data(size));
        }
        Ok(())
    }
}

/// The field that holds a pointer of this encoding, if the encoding is supported.
pub(super) fn pointer_field(encoding: DwEhPe) -> Option<FixupKind> {
    let size = match encoding.format() {
        gimli::DW_EH_PE_udata2 | gimli::DW_EH_PE_sdata2 => 2,
        gimli::DW_EH_PE_udata4 | gimli::DW_EH_PE_sdata4 => 4,
        gimli::DW_EH_PE_absptr | gimli::DW_EH_PE_udata8 | gimli::DW_EH_PE_sdata8 => 8,
        _ => return None,
    };
    let is_pc_relative = encoding.application() == DW_EH_PE_pcrel;
    (is_pc_relative || encoding.application() == DW_EH_PE_absptr).then_some(FixupKind {
        size,
        is_pc_relative,
        usage: 0,
    })
}

fn checked_field(encoding: DwEhPe) -> FixupKind {
    pointer_field(encoding).expect("the directive has checked the encoding")
}
