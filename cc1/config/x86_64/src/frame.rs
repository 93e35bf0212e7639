//! The stack frame. From the top: the return address, the frame pointer if there is one, the saved registers, the
//! locals, and the outgoing arguments.

use xgcc_rtl::{Address, Cfi, Emitter, FrameLayout, FrameRequest, Mode, Operand, Options, Reg};

use crate::description::{ADDDI3, ANDDI3, BP, LEAVE, POP, PUSH, R11, SP, SUBDI3};

/// So many bytes below the stack pointer are safe from signal handlers.
const RED_ZONE: u32 = 128;

pub fn lay_out(frame: &FrameRequest, options: &Options) -> FrameLayout {
    let pushed = pushed_bytes(frame);
    // Distances down from the canonical frame address, which is aligned.
    let locals = if frame.local_bytes == 0 { pushed } else { (pushed + frame.local_bytes).next_multiple_of(16) };
    let bottom = match frame.makes_calls || frame.is_dynamic {
        true => (locals + frame.outgoing_bytes).next_multiple_of(16),
        false if options.red_zone && locals - pushed <= RED_ZONE => pushed,
        false => locals,
    };
    if frame.realigns {
        let adjustment = frame.local_bytes.next_multiple_of(16) + frame.outgoing_bytes;
        return FrameLayout {
            base: SP,
            locals_offset: frame.outgoing_bytes as i32,
            incoming_offset: 16,
            adjustment,
            depth: None,
        };
    }
    let (base, depth) = if frame.has_frame_pointer { (BP, 16) } else { (SP, bottom as i32) };
    FrameLayout {
        base,
        locals_offset: depth - locals as i32,
        incoming_offset: depth,
        adjustment: bottom - pushed,
        depth: Some(bottom),
    }
}

fn pushed_bytes(frame: &FrameRequest) -> u32 {
    8 * (1 + pushed_registers(frame).len() as u32)
}

fn pushed_registers(frame: &FrameRequest) -> Vec<Reg> {
    frame.has_frame_pointer.then_some(BP).into_iter().chain(frame.saved.iter()).collect()
}

pub fn prologue(emitter: &mut Emitter, frame: &FrameRequest, layout: &FrameLayout) {
    for (register, depth) in pushed_registers(frame).into_iter().zip((16..).step_by(8)) {
        emitter.push(PUSH, &[register.into()]);
        if !frame.has_frame_pointer || register == BP {
            emitter.cfi(Cfi::FrameAddress(SP, depth));
        }
        emitter.cfi(Cfi::Saved(register, -depth));
        if frame.has_frame_pointer && register == BP {
            emitter.emit_move(Mode::DI, BP.into(), SP.into());
            emitter.cfi(Cfi::FrameAddress(BP, depth));
        }
    }
    if frame.realigns {
        emitter.push(ANDDI3, &[SP.into(), SP.into(), (-16).into()]);
    }
    if frame.realigns || emitter.context.options.probes_frame_of(layout.adjustment) {
        emitter.allocate_frame(layout.adjustment, R11, (!frame.has_frame_pointer).then_some(layout.incoming_offset));
    } else if layout.adjustment != 0 {
        emitter.push(SUBDI3, &[SP.into(), SP.into(), i64::from(layout.adjustment).into()]);
        emitter.cfi(Cfi::FrameAddress(layout.base, layout.incoming_offset));
    }
}

pub fn epilogue(emitter: &mut Emitter, frame: &FrameRequest, layout: &FrameLayout) {
    let mut depth = pushed_bytes(frame) as i32;
    let has_moved = layout.adjustment != 0 || frame.is_dynamic || frame.realigns;
    if has_moved && frame.has_frame_pointer && frame.saved.is_empty() {
        emitter.push(LEAVE, &[]);
        return emitter.cfi(Cfi::FrameAddress(SP, 8));
    }
    if has_moved && frame.has_frame_pointer {
        emitter.emit_move(Mode::DI, SP.into(), Operand::Address(Address::in_register(BP).plus(16 - depth)));
    } else if has_moved {
        emitter.push(ADDDI3, &[SP.into(), SP.into(), i64::from(layout.adjustment).into()]);
        emitter.cfi(Cfi::FrameAddress(SP, depth));
    }
    for register in pushed_registers(frame).into_iter().rev() {
        emitter.push(POP, &[register.into()]);
        depth -= 8;
        if !frame.has_frame_pointer || register == BP {
            emitter.cfi(Cfi::FrameAddress(SP, depth));
        }
    }
}
