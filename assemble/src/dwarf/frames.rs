//! The `.cfi_` directives, which describe how to unwind each function.

use gimli::write::{CallFrameInstruction as Instruction, Expression};
use gimli::{DwEhPe, EndianSlice, LittleEndian, Reader, Register};

use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::message::{Result, show};
use crate::symbol::SymbolId;

/// What lies between `.cfi_startproc` and `.cfi_endproc`.
pub(super) struct Frame {
    pub start: SymbolId,
    pub end: SymbolId,
    /// Each takes effect at its label.
    pub instructions: Vec<(SymbolId, Instruction)>,
    pub personality: Option<(DwEhPe, SymbolId)>,
    pub language_data: Option<(DwEhPe, SymbolId)>,
    pub return_address: Register,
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
            return_address: convention.return_address,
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
                let (label, mut reader) = (self.label_here(), EndianSlice::new(&bytes, LittleEndian));
                while !reader.is_empty() {
                    let instruction = decode(&mut reader, self.cpu.description().frames.data_alignment.into());
                    frame.instructions.push((label, instruction.ok_or("unsupported or incomplete .cfi_escape")?));
                }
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

    fn frame_instruction(&mut self, offsets: &mut Vec<i32>, name: &[u8], cursor: &mut Cursor) -> Result<Instruction> {
        let current = offsets[offsets.len() - 1];
        let instruction = match name {
            b"def_cfa_offset" => Instruction::CfaOffset(self.frame_offset(cursor)?),
            b"adjust_cfa_offset" => Instruction::CfaOffset(current.wrapping_add(self.frame_offset(cursor)?)),
            b"def_cfa_register" => Instruction::CfaRegister(self.frame_register(cursor)?),
            b"def_cfa" => Instruction::Cfa(self.first_frame_register(cursor)?, self.frame_offset(cursor)?),
            b"offset" => Instruction::Offset(self.first_frame_register(cursor)?, self.frame_offset(cursor)?),
            b"val_offset" => Instruction::ValOffset(self.first_frame_register(cursor)?, self.frame_offset(cursor)?),
            b"rel_offset" => Instruction::Offset(
                self.first_frame_register(cursor)?,
                self.frame_offset(cursor)?.wrapping_sub(current),
            ),
            b"register" => Instruction::Register(self.first_frame_register(cursor)?, self.frame_register(cursor)?),
            b"restore" => Instruction::Restore(self.frame_register(cursor)?),
            b"undefined" => Instruction::Undefined(self.frame_register(cursor)?),
            b"same_value" => Instruction::SameValue(self.frame_register(cursor)?),
            b"remember_state" => Instruction::RememberState,
            b"restore_state" if offsets.len() > 1 => Instruction::RestoreState,
            b"restore_state" => return Err("CFI state restore without previous remember".into()),
            _ => return Err(format!("unknown pseudo-op: `.cfi_{}'", show(name)).into()),
        };
        match instruction {
            Instruction::Cfa(_, offset) | Instruction::CfaOffset(offset) => {
                offsets.pop();
                offsets.push(offset);
            }
            Instruction::RememberState => offsets.push(current),
            Instruction::RestoreState => offsets.truncate(offsets.len() - 1),
            _ => {}
        }
        Ok(instruction)
    }

    fn frame_offset(&mut self, cursor: &mut Cursor) -> Result<i32> {
        i32::try_from(self.number(cursor)?).map_err(|_| "frame offset is out of range".into())
    }

    /// A register by its name or its DWARF number.
    fn frame_register(&mut self, cursor: &mut Cursor) -> Result<Register> {
        cursor.accept(b'%');
        let mut ahead = *cursor;
        if let Some(register) = self.cpu.dwarf_register(ahead.word()) {
            *cursor = ahead;
            return Ok(register);
        }
        u16::try_from(self.number(cursor)?).map(Register).map_err(|_| "bad register number".into())
    }

    fn first_frame_register(&mut self, cursor: &mut Cursor) -> Result<Register> {
        let register = self.frame_register(cursor)?;
        cursor.expect(b',').map(|()| register)
    }

    /// `encoding, symbol`, or the encoding that stands for no pointer.
    fn encoded_pointer(&mut self, cursor: &mut Cursor) -> Result<Option<(DwEhPe, SymbolId)>> {
        let encoding = DwEhPe(self.number(cursor)? as u8);
        if encoding.is_absent() {
            return Ok(None);
        }
        cursor.expect(b',')?;
        Ok(Some((encoding, self.expression(cursor)?.added.ok_or("expected a symbol")?)))
    }
}

/// One raw instruction of `.cfi_escape`, in the form that `gimli` can write again.
fn decode(reader: &mut EndianSlice<LittleEndian>, data_alignment: i32) -> Option<Instruction> {
    type Bytes<'a, 'b> = &'a mut EndianSlice<'b, LittleEndian>;
    let register = |reader: Bytes| reader.read_uleb128_u16().ok().map(Register);
    let unsigned = |reader: Bytes| i32::try_from(reader.read_uleb128().ok()?).ok();
    let factored = |reader: Bytes| i32::try_from(reader.read_sleb128().ok()?).ok()?.checked_mul(data_alignment);
    let expression = |reader: Bytes| {
        let length = reader.read_uleb128().ok()?;
        Some(Expression::raw(Reader::split(reader, length as usize).ok()?.to_vec()))
    };
    Some(match gimli::DwCfa(reader.read_u8().ok()?) {
        gimli::DW_CFA_def_cfa_expression => Instruction::CfaExpression(expression(reader)?),
        gimli::DW_CFA_expression => Instruction::Expression(register(reader)?, expression(reader)?),
        gimli::DW_CFA_val_expression => Instruction::ValExpression(register(reader)?, expression(reader)?),
        gimli::DW_CFA_def_cfa => Instruction::Cfa(register(reader)?, unsigned(reader)?),
        gimli::DW_CFA_def_cfa_offset => Instruction::CfaOffset(unsigned(reader)?),
        gimli::DW_CFA_def_cfa_register => Instruction::CfaRegister(register(reader)?),
        gimli::DW_CFA_offset_extended_sf => Instruction::Offset(register(reader)?, factored(reader)?),
        gimli::DW_CFA_val_offset_sf => Instruction::ValOffset(register(reader)?, factored(reader)?),
        gimli::DW_CFA_undefined => Instruction::Undefined(register(reader)?),
        gimli::DW_CFA_same_value => Instruction::SameValue(register(reader)?),
        gimli::DW_CFA_GNU_args_size => Instruction::ArgsSize(unsigned(reader)? as u32),
        _ => return None,
    })
}
