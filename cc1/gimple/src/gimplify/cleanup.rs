//! Cleanup regions. Their actions are copied onto every way out, landing pads included.

use std::iter::successors;

use xgcc_tree::{Cleanup, CleanupAction};

use super::body::Body;
use crate::*;

/// The state of the stack where a region with variable-length arrays begins.
#[derive(Clone, Copy)]
pub(super) struct StackMark {
    slot: Value,
    alloca_count: u32,
}

impl<'a> Body<'_, 'a> {
    pub fn enter_cleanup(&mut self, cleanup: Cleanup) {
        self.cleanup = Some(cleanup);
        if let CleanupAction::RestoreStack = self.unit[cleanup].action {
            let pointer = self.pointer_type;
            let slot = self.new_slot(pointer.bytes().into(), pointer.bytes());
            let top = self.emit(Code::StackSave, pointer, &[]);
            self.store(slot, Access::untyped(pointer.bytes()), top);
            self.stack_marks.insert(cleanup, StackMark { slot, alloca_count: self.alloca_count });
        }
    }

    /// Runs the actions of the current regions that are not around `destination` too.
    pub fn run_cleanups(&mut self, destination: Option<Cleanup>) {
        let innermost = self.cleanup;
        for cleanup in self.regions_around(innermost) {
            if !self.is_reachable() || self.regions_around(destination).any(|other| other == cleanup) {
                break;
            }
            self.cleanup = self.unit[cleanup].parent;
            match self.unit[cleanup].action {
                CleanupAction::Call(call) => self.discard(call),
                CleanupAction::RestoreStack => self.restore_stack(self.stack_marks[&cleanup]),
            }
        }
        self.cleanup = innermost;
    }

    fn restore_stack(&mut self, mark: StackMark) {
        // Memory from `alloca` must last until the function returns.
        if mark.alloca_count == self.alloca_count {
            let top = self.load(self.pointer_type, mark.slot, Access::untyped(self.pointer_type.bytes()));
            self.emit(Code::StackRestore, Type::VOID, &[top]);
        }
    }

    fn regions_around(&self, innermost: Option<Cleanup>) -> impl Iterator<Item = Cleanup> + use<'a> {
        let unit = self.unit;
        successors(innermost, move |&cleanup| unit[cleanup].parent)
    }

    /// Whether an exception that passes through here has anything to run.
    pub fn needs_landing_pad(&self) -> bool {
        let is_call = |cleanup: Cleanup| matches!(self.unit[cleanup].action, CleanupAction::Call(_));
        self.unit.options.exceptions && self.regions_around(self.cleanup).any(is_call)
    }

    /// Whether an operation that may fault must happen just where it is written. It has no landing pad, so the
    /// function stays a call, which its callers can give one.
    pub fn keeps_fault(&mut self) -> bool {
        if self.unit.options.non_call_exceptions {
            if self.needs_landing_pad() {
                self.error("with '-fnon-call-exceptions', an operation that may fault is not supported within the scope of a cleanup");
            }
            self.function.flags |= FunctionFlags::NO_INLINE | FunctionFlags::OPAQUE;
            self.emit(Code::Fence(MemoryOrder::Relaxed), Type::VOID, &[]);
        }
        self.unit.options.non_call_exceptions
    }

    /// Ends the block after a call that may throw, and goes on where it returns.
    pub fn add_landing_pad(&mut self) {
        let (source, normal) = (self.leave_block(), self.new_block());
        self.function.add_edge(source, normal, EdgeKind::Normal);
        self.start_successor(source, EdgeKind::Exception);
        let exception = self.emit(Code::ExceptionPointer, self.pointer_type, &[]);
        let regions = self.cleanup.take();
        for cleanup in self.regions_around(regions) {
            if let CleanupAction::Call(call) = self.unit[cleanup].action {
                self.discard(call);
            }
        }
        self.call_library("_Unwind_Resume", Type::VOID, &[exception], CallFlags::NO_RETURN);
        self.cleanup = regions;
        self.start(normal);
    }
}
