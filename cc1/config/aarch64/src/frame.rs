//! The stack frame. From the top: the saved registers with the frame record lowest, the locals, and the outgoing arguments.

use xgcc_rtl::{Address, Cfi, Emitter, FrameLayout, FrameRequest, Mode, Operand, Reg};

use crate::description::{
    AUTHENTICATE_RETURN_ADDRESS, FP, LR, RESTORE_PAIR_DF, RESTORE_PAIR_DI, SAVE_PAIR_DF, SAVE_PAIR_DI,
    SIGN_RETURN_ADDRESS, SP, X17,
};
use crate::registers::{GENERAL, VECTOR};

/// One or two registers of a bank, which take 16 bytes of the save area.
struct Row {
    mode: Mode,
    registers: Vec<Reg>,
}

fn rows(frame: &FrameRequest) -> Vec<Row> {
    let record = [
        frame.has_frame_pointer.then_some(FP),
        (frame.has_frame_pointer || frame.makes_calls || frame.saved.contains(LR)).then_some(LR),
    ];
    let general: Vec<_> = record.into_iter().flatten().chain((frame.saved & GENERAL).without(LR).iter()).collect();
    let vector: Vec<_> = (frame.saved & VECTOR).iter().collect();
    let in_pairs = |mode, registers: &[Reg]| {
        registers.chunks(2).map(|pair| Row { mode, registers: pair.to_vec() }).collect::<Vec<_>>()
    };
    [in_pairs(Mode::DI, &general), in_pairs(Mode::DF, &vector)].into_iter().flatten().collect()
}

pub fn lay_out(frame: &FrameRequest) -> FrameLayout {
    let (saved, locals) = (16 * rows(frame).len() as i32, frame.local_bytes.next_multiple_of(16));
    let adjustment = locals + frame.outgoing_bytes;
    // Addresses reach much further up than down, so the stack pointer is the better base while it stands still.
    let (base, depth) = if frame.is_dynamic { (FP, 0) } else { (SP, adjustment as i32) };
    FrameLayout {
        base,
        locals_offset: depth - locals as i32,
        incoming_offset: depth + saved,
        adjustment,
        depth: Some(adjustment + saved as u32),
    }
}

pub fn prologue(emitter: &mut Emitter, frame: &FrameRequest, layout: &FrameLayout) {
    let rows = rows(frame);
    let saved = 16 * rows.len() as i32;
    if signs_return_address(emitter, &rows) {
        emitter.push(SIGN_RETURN_ADDRESS, &[]);
        emitter.cfi(Cfi::Signed(true));
    }
    for (row, offset) in rows.iter().zip((0..).step_by(16)) {
        match row.registers[..] {
            [first, second] => {
                let pattern = if row.mode == Mode::DI { SAVE_PAIR_DI } else { SAVE_PAIR_DF };
                emitter.push(
                    pattern,
                    &[first.into(), second.into(), i64::from(if offset == 0 { -saved } else { offset }).into()],
                );
            }
            _ => {
                if offset == 0 {
                    emitter.add_constant(SP, SP, (-saved).into());
                }
                emitter.emit_move(row.mode, on_stack(offset), row.registers[0].into());
            }
        }
        emitter.cfi(Cfi::FrameAddress(SP, saved));
        row.registers
            .iter()
            .zip([0, 8])
            .for_each(|(&register, step)| emitter.cfi(Cfi::Saved(register, offset + step - saved)));
    }
    if frame.has_frame_pointer {
        emitter.emit_move(Mode::DI, FP.into(), SP.into());
        emitter.cfi(Cfi::FrameAddress(FP, saved));
    }
    emitter.allocate_frame(layout.adjustment, X17, (!frame.has_frame_pointer).then_some(layout.incoming_offset));
}

pub fn epilogue(emitter: &mut Emitter, frame: &FrameRequest, layout: &FrameLayout) {
    let rows = rows(frame);
    let saved = 16 * rows.len() as i32;
    if frame.is_dynamic {
        emitter.emit_move(Mode::DI, SP.into(), FP.into());
    } else if layout.adjustment != 0 {
        emitter.add_constant(SP, SP, layout.adjustment.into());
    }
    emitter.cfi(Cfi::FrameAddress(SP, saved));
    for (number, row) in rows.iter().enumerate().rev() {
        let offset = 16 * number as i32;
        match row.registers[..] {
            [first, second] => {
                let pattern = if row.mode == Mode::DI { RESTORE_PAIR_DI } else { RESTORE_PAIR_DF };
                emitter.push(
                    pattern,
                    &[first.into(), second.into(), i64::from(if offset == 0 { -saved } else { offset }).into()],
                );
            }
            _ => emitter.emit_move(row.mode, row.registers[0].into(), on_stack(offset)),
        }
        row.registers.iter().for_each(|&register| emitter.cfi(Cfi::Restored(register)));
        if offset == 0 && row.registers.len() == 1 {
            emitter.add_constant(SP, SP, saved.into());
        }
    }
    emitter.cfi(Cfi::FrameAddress(SP, 0));
    if signs_return_address(emitter, &rows) {
        emitter.push(AUTHENTICATE_RETURN_ADDRESS, &[]);
        emitter.cfi(Cfi::Signed(false));
    }
}

fn signs_return_address(emitter: &Emitter, rows: &[Row]) -> bool {
    let hardening = emitter.context.options.hardening;
    hardening.protects_returns
        && (hardening.protects_leaf_returns || rows.iter().any(|row| row.registers.contains(&LR)))
}

fn on_stack(offset: i32) -> Operand {
    Operand::Memory(Address::in_register(SP).plus(offset))
}
