//! The `.cfi_` directives, which describe how to unwind each function.

use gimli::constants::*;

use super::frame_table::pointer_field;
use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::layout::{leb128_size, write_leb128};
use crate::message::{Result, show};
use crate::symbol::SymbolId;

/// What lies between `.cfi_startproc` and `.cfi_endproc`.
pub(super) struct Frame {
    pub start: SymbolId,
    pub end: SymbolId,
    /// Encoded instructions, each of which takes effect at its label.
    pub instructions: Vec<(SymbolId, Vec<u8>)>,
    pub personality: Option<(DwEhPe, SymbolId)>,
    pub language_data: Option<(DwEhPe, SymbolId)>,
    pub return_address: u64,
    pub is_signal_frame: bool,
    /// Whether it starts without the CPU's usual state on entry.
    pub is_simple: bool,
    /// The offset in the current rule for the frame address, after those that `.cfi_remember_state` saved.
    offsets: Vec<i32>,
}

#[derive(Default)]
pub(crate) struct Frames {
    pub(super) finished: Vec<Frame>,
    open: Option<Frame>,
    pub(super) omits_eh_frame: bool,
    pub(super) adds_debug_frame: bool,
}

impl Frames {
    pub fn check_closed(&self) -> Result {
        if self.open.is_some() { Err("missing .cfi_endproc at end of file".into()) } else { Ok(()) }
    }
}

impl Assembler<'_> {
    /// Carries out `.cfi_{name}`.
    pub fn frame_directive(&mut self, name: &[u8], cursor: &mut Cursor) -> Result {
        match name {
            b"startproc" => return self.start_frame(cursor),
            b"sections" => {
                let names: Vec<&[u8]> =
                    cursor.rest_of_statement().split(|&byte| byte == b',').map(<[u8]>::trim_ascii).collect();
                self.frames.omits_eh_frame = !names.contains(&&b".eh_frame"[..]);
                self.frames.adds_debug_frame = names.contains(&&b".debug_frame"[..]);
                return Ok(());
            }
            _ => {}
        }
        let mut frame = self.frames.open.take().ok_or("CFI directive used without previous .cfi_startproc")?;
        if name == b"endproc" {
            frame.end = self.label_here();
            self.frames.finished.push(frame);
            return Ok(());
        }
        let outcome = self.describe_frame(&mut frame, name, cursor);
        self.frames.open = Some(frame);
        outcome
    }

    fn start_frame(&mut self, cursor: &mut Cursor) -> Result {
        if self.frames.open.is_some() {
            return Err("previous CFI entry not closed (missing .cfi_endproc)".into());
        }
        let (start, convention) = (self.label_here(), &self.cpu.description().frames);
        let is_simple = cursor.word() == b"simple";
        self.frames.open = Some(Frame {
            start,
            end: start,
            instructions: Vec::new(),
            personality: None,
            language_data: None,
            return_address: convention.return_address.0.into(),
            is_signal_frame: false,
            is_simple,
            offsets: vec![if is_simple { 0 } else { convention.pushed_by_call }],
        });
        Ok(())
    }

    fn describe_frame(&mut self, frame: &mut Frame, name: &[u8], cursor: &mut Cursor) -> Result {
        match name {
            b"personality" => frame.personality = self.encoded_pointer(cursor)?,
            b"lsda" => frame.language_data = self.encoded_pointer(cursor)?,
            b"return_column" => frame.return_address = self.frame_register(cursor)?,
            b"signal_frame" => frame.is_signal_frame = true,
            b"escape" => {
                let mut bytes = Vec::new();
                self.list(cursor, |this, cursor| this.number(cursor).map(|byte| bytes.push(byte as u8)))?;
                frame.instructions.push((self.label_here(), bytes));
            }
            _ => loop {
                let instruction = self.frame_instruction(&mut frame.offsets, name, cursor)?;
                frame.instructions.push((self.label_here(), instruction));
                if !matches!(name, b"restore" | b"undefined") || !cursor.accept(b',') {
                    break;
                }
            },
        }
        Ok(())
    }

    /// The encoding of one directive (DWARF 5, section 6.4.2).
    fn frame_instruction(&mut self, offsets: &mut Vec<i32>, name: &[u8], cursor: &mut Cursor) -> Result<Vec<u8>> {
        let last = offsets.len() - 1;
        Ok(match name {
            b"def_cfa" | b"def_cfa_offset" | b"adjust_cfa_offset" => {
                let register = (name == b"def_cfa").then(|| self.first_frame_register(cursor)).transpose()?;
                let base = if name == b"adjust_cfa_offset" { offsets[last] } else { 0 };
                offsets[last] = base.wrapping_add(self.frame_offset(cursor)?);
                self.frame_address_rule(register, offsets[last])?
            }
            b"offset" | b"rel_offset" => {
                let (register, base) =
                    (self.first_frame_register(cursor)?, if name == b"offset" { 0 } else { offsets[last] });
                let offset = self.frame_offset(cursor)?.wrapping_sub(base);
                self.saved_register_rule(register, offset)?
            }
            b"val_offset" => {
                let (register, offset) = (self.first_frame_register(cursor)?, self.frame_offset(cursor)?);
                with_signed(operation(DW_CFA_val_offset_sf, &[register]), self.factored(offset)?)
            }
            b"def_cfa_register" => operation(DW_CFA_def_cfa_register, &[self.frame_register(cursor)?]),
            b"register" => {
                operation(DW_CFA_register, &[self.first_frame_register(cursor)?, self.frame_register(cursor)?])
            }
            b"restore" => match self.frame_register(cursor)? {
                register @ ..64 => vec![DW_CFA_restore.0 | register as u8],
                register => operation(DW_CFA_restore_extended, &[register]),
            },
            b"undefined" => operation(DW_CFA_undefined, &[self.frame_register(cursor)?]),
            b"same_value" => operation(DW_CFA_same_value, &[self.frame_register(cursor)?]),
            b"negate_ra_state" | b"window_save" => operation(DW_CFA_AARCH64_negate_ra_state, &[]),
            b"remember_state" => {
                offsets.push(offsets[last]);
                operation(DW_CFA_remember_state, &[])
            }
            b"restore_state" if last > 0 => {
                offsets.pop();
                operation(DW_CFA_restore_state, &[])
            }
            b"restore_state" => return Err("CFI state restore without previous remember".into()),
            _ => return Err(format!("unknown pseudo-op: `.cfi_{}'", show(name)).into()),
        })
    }

    /// The frame address is `offset` from `register`, or from the same register as before.
    pub(super) fn frame_address_rule(&self, register: Option<u64>, offset: i32) -> Result<Vec<u8>> {
        Ok(match (register, u64::try_from(offset)) {
            (Some(register), Ok(offset)) => operation(DW_CFA_def_cfa, &[register, offset]),
            (None, Ok(offset)) => operation(DW_CFA_def_cfa_offset, &[offset]),
            (Some(register), _) => with_signed(operation(DW_CFA_def_cfa_sf, &[register]), self.factored(offset)?),
            (None, _) => with_signed(operation(DW_CFA_def_cfa_offset_sf, &[]), self.factored(offset)?),
        })
    }

    /// `register` is saved at `offset` from the frame address.
    pub(super) fn saved_register_rule(&self, register: u64, offset: i32) -> Result<Vec<u8>> {
        Ok(match self.factored(offset)? {
            factored @ 0.. if register < 64 => operation(DwCfa(DW_CFA_offset.0 | register as u8), &[factored as u64]),
            factored => with_signed(operation(DW_CFA_offset_extended_sf, &[register]), factored),
        })
    }

    fn factored(&self, offset: i32) -> Result<i64> {
        let (offset, unit) = (i64::from(offset), i64::from(self.cpu.description().frames.data_alignment));
        if offset % unit == 0 {
            Ok(offset / unit)
        } else {
            Err(format!("offset is not a multiple of {}", -unit).into())
        }
    }

    fn frame_offset(&mut self, cursor: &mut Cursor) -> Result<i32> {
        i32::try_from(self.number(cursor)?).map_err(|_| "frame offset is out of range".into())
    }

    /// A register by its name or its DWARF number.
    fn frame_register(&mut self, cursor: &mut Cursor) -> Result<u64> {
        cursor.accept(b'%');
        let mut ahead = *cursor;
        if let Some(register) = self.cpu.dwarf_register(ahead.word()) {
            *cursor = ahead;
            return Ok(register.0.into());
        }
        u16::try_from(self.number(cursor)?).map(u64::from).map_err(|_| "bad register number".into())
    }

    fn first_frame_register(&mut self, cursor: &mut Cursor) -> Result<u64> {
        let register = self.frame_register(cursor)?;
        cursor.expect(b',').map(|()| register)
    }

    /// `encoding, symbol`, or the encoding that stands for no pointer.
    fn encoded_pointer(&mut self, cursor: &mut Cursor) -> Result<Option<(DwEhPe, SymbolId)>> {
        let encoding = DwEhPe(self.number(cursor)? as u8);
        if encoding.is_absent() {
            return Ok(None);
        }
        if pointer_field(encoding).is_none() {
            return Err("unsupported pointer encoding".into());
        }
        cursor.expect(b',')?;
        Ok(Some((encoding, self.expression(cursor)?.added.ok_or("expected a symbol")?)))
    }
}

/// An opcode and its unsigned operands.
pub(super) fn operation(opcode: DwCfa, operands: &[u64]) -> Vec<u8> {
    let mut bytes = vec![opcode.0];
    for &operand in operands {
        write_leb128(operand as i64, false, leb128_size(operand as i64, false), &mut bytes);
    }
    bytes
}

fn with_signed(mut bytes: Vec<u8>, operand: i64) -> Vec<u8> {
    write_leb128(operand, true, leb128_size(operand, true), &mut bytes);
    bytes
}
