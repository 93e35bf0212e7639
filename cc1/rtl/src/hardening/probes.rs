//! Lowering the stack pointer without stepping over the guard page.
//!
//! A call touches the stack, or its callee's prologue does. So a frame of at most half a page needs no probe.

use crate::{Cfi, Emitter, Mode, Operand, Optab, Options, Reg};

const LARGEST_UNPROBED: u32 = 2048;

impl Options {
    /// Whether a prologue that lowers the stack pointer so far must probe.
    pub fn probes_frame_of(&self, bytes: u32) -> bool {
        self.hardening.probes_stack && bytes > LARGEST_UNPROBED
    }
}

impl Emitter<'_> {
    /// In a prologue: lowers the stack pointer, page by page if need be. Unless there is a frame pointer, `depth` is
    /// how far below the canonical frame address it ends up.
    pub fn allocate_frame(&mut self, bytes: u32, scratch: Reg, depth: Option<i32>) {
        let stack_pointer = self.context.registers.stack_pointer;
        if self.context.options.probes_frame_of(bytes) {
            self.emit_move(self.word(), scratch.into(), stack_pointer.into());
            self.add_constant(scratch, scratch, -i64::from(bytes));
            depth.into_iter().for_each(|depth| self.cfi(Cfi::FrameAddress(scratch, depth)));
            self.push(self.required(Optab::ProbeStack, Mode::Void), &[scratch.into()]);
        } else if bytes != 0 {
            self.add_constant(stack_pointer, stack_pointer, -i64::from(bytes));
        }
        depth.into_iter().for_each(|depth| self.cfi(Cfi::FrameAddress(stack_pointer, depth)));
    }

    /// Lowers the stack pointer to a value that is known only at run time.
    pub fn grow_stack(&mut self, limit: Operand) {
        if self.context.options.hardening.probes_stack {
            self.emit(self.required(Optab::ProbeStack, Mode::Void), &[limit]);
        }
        self.set_stack_pointer(limit);
    }
}
