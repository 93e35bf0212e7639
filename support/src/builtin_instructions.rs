//! The builtins that stand for a fixed instruction of a target.

use crate::{Architecture, Builtin};

/// The parts of an `asm` statement without inputs.
pub struct BuiltinInstruction {
    pub template: &'static str,
    /// The constraint of the result, if there is one.
    pub result: Option<&'static str>,
    pub clobber: Option<&'static str>,
}

impl Builtin {
    /// Gives none for another kind of builtin, or for another target's.
    pub fn instruction(self, architecture: Architecture) -> Option<BuiltinInstruction> {
        use Architecture::*;
        let (template, result, clobber) = match (self, architecture) {
            (Builtin::ThreadPointer, X86_64) => ("movq\t%%fs:0, %0", Some("=r"), None),
            (Builtin::ThreadPointer, AArch64) => ("mrs\t%0, tpidr_el0", Some("=r"), None),
            (Builtin::ThreadPointer, RiscV64) => ("mv\t%0, tp", Some("=r"), None),
            (Builtin::Pause, X86_64) => ("pause", None, Some("memory")),
            (Builtin::LoadFence, X86_64) => ("lfence", None, Some("memory")),
            (Builtin::StoreFence, X86_64) => ("sfence", None, Some("memory")),
            (Builtin::MemoryFence, X86_64) => ("mfence", None, Some("memory")),
            (Builtin::TimeStamp, X86_64) => ("rdtsc\n\tshlq\t$32, %%rdx\n\torq\t%%rdx, %0", Some("=a"), Some("rdx")),
            _ => return None,
        };
        Some(BuiltinInstruction { template, result, clobber })
    }
}
