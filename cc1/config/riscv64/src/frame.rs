//! The stack frame. From the top: the unnamed argument registers of a variadic function, the saved registers starting
//! with `ra` and `s0`, the locals, and the outgoing arguments.

use xgcc_rtl::{Address, Cfi, Emitter, FrameLayout, FrameRequest, Mode, Operand, Reg};

use crate::description::{RA, S0, SP, T1};
use crate::registers::FLOAT;

/// Compressed loads and stores reach this far from the stack pointer. A larger frame is made in two steps.
const COMPRESSED_REACH: u32 = 496;

/// Each saved register, with how far it is below the canonical frame address.
fn saved_registers(frame: &FrameRequest) -> Vec<(Reg, i32)> {
    let record = [
        (frame.has_frame_pointer || frame.makes_calls || frame.saved.contains(RA)).then_some(RA),
        frame.has_frame_pointer.then_some(S0),
    ];
    record
        .into_iter()
        .flatten()
        .chain(frame.saved.without(RA).iter())
        .zip((frame.pretend_bytes as i32 + 8..).step_by(8))
        .collect()
}

fn saved_bytes(frame: &FrameRequest) -> u32 {
    frame.pretend_bytes + 8 * saved_registers(frame).len() as u32
}

pub fn lay_out(frame: &FrameRequest) -> FrameLayout {
    let locals = (saved_bytes(frame) + frame.local_bytes).next_multiple_of(16);
    let adjustment = locals + frame.outgoing_bytes;
    let (base, depth) = if frame.is_dynamic { (S0, frame.pretend_bytes as i32) } else { (SP, adjustment as i32) };
    FrameLayout {
        base,
        locals_offset: depth - locals as i32,
        incoming_offset: depth,
        adjustment,
        depth: Some(adjustment),
    }
}

/// How far the stack pointer is lowered when the registers are saved and restored.
fn first_step(frame: &FrameRequest, layout: &FrameLayout) -> i32 {
    (if layout.adjustment <= COMPRESSED_REACH { layout.adjustment } else { saved_bytes(frame).next_multiple_of(16) })
        as i32
}

pub fn prologue(emitter: &mut Emitter, frame: &FrameRequest, layout: &FrameLayout) {
    let (first, whole) = (first_step(frame, layout), layout.adjustment as i32);
    move_stack_pointer(emitter, 0, first);
    emitter.cfi(Cfi::FrameAddress(SP, first));
    for (register, depth) in saved_registers(frame) {
        emitter.emit_move(mode_of(register), on_stack(first - depth), register.into());
        emitter.cfi(Cfi::Saved(register, -depth));
    }
    if frame.has_frame_pointer {
        emitter.add_constant(S0, SP, (first - frame.pretend_bytes as i32).into());
        emitter.cfi(Cfi::FrameAddress(S0, frame.pretend_bytes as i32));
    }
    emitter.allocate_frame((whole - first) as u32, T1, (!frame.has_frame_pointer).then_some(whole));
}

pub fn epilogue(emitter: &mut Emitter, frame: &FrameRequest, layout: &FrameLayout) {
    let first = first_step(frame, layout);
    if frame.is_dynamic {
        emitter.add_constant(SP, S0, (frame.pretend_bytes as i32 - first).into());
    } else {
        move_stack_pointer(emitter, layout.adjustment as i32, first);
    }
    emitter.cfi(Cfi::FrameAddress(SP, first));
    for (register, depth) in saved_registers(frame) {
        emitter.emit_move(mode_of(register), register.into(), on_stack(first - depth));
        emitter.cfi(Cfi::Restored(register));
    }
    move_stack_pointer(emitter, first, 0);
    emitter.cfi(Cfi::FrameAddress(SP, 0));
}

/// From one depth below the canonical frame address to another.
fn move_stack_pointer(emitter: &mut Emitter, from: i32, to: i32) {
    if from != to {
        emitter.add_constant(SP, SP, (from - to).into());
    }
}

fn mode_of(register: Reg) -> Mode {
    if FLOAT.contains(register) { Mode::DF } else { Mode::DI }
}

fn on_stack(offset: i32) -> Operand {
    Operand::Memory(Address::in_register(SP).plus(offset))
}
