//! RTL: from GIMPLE to assembly text, for any target that a machine description and a [`Target`] describe.
//!
//! A function goes through [`expand`], the passes of the compiler's table, and [`output_function`]. Every instruction
//! that is printed comes from a pattern.

mod allocate;
mod body;
mod cleanup;
mod clobbers;
mod collector;
mod combine;
mod comparison;
mod constrain;
mod cross_jump;
mod cse;
pub mod debug;
mod dependence;
pub mod description;
mod dump;
mod emit;
mod expand;
mod extension;
mod frame;
mod hardening;
mod hoist;
mod layout;
mod liveness;
mod operand;
mod options;
mod output;
mod parallel_move;
mod peephole;
mod register;
mod schedule;
mod target;
mod upper_vectors;
mod verify;

pub use allocate::allocate_registers;
pub use body::{Block, BlockId, Body, CFI, Counts, Exit, FrameNeeds, Insn, JumpTable, Loop, Successor};
pub use cleanup::clean_up_cfg;
pub use clobbers::{narrow_call_clobbers, registers_clobbered_by};
pub use combine::combine;
pub use comparison::remove_comparisons;
pub use cross_jump::cross_jump;
pub use cse::eliminate_common_subexpressions;
pub use dump::{dump, list_rtl};
pub use emit::{Argument, Call, Comparison, Emitter, Permutation, Words, mode_of};
pub use expand::{TargetCapabilities, expand};
pub use extension::remove_extensions;
pub use frame::lay_out_frame;
pub use hardening::{Hardening, mark_branch_targets, protect_stack};
pub use hoist::hoist_invariants;
pub use layout::reorder_blocks;
pub use operand::{Address, Anchor, FrameSlot, Operand, Stability};
pub use options::{CodeModel, Options, Position};
pub use output::{
    LocalLabel, Piece, Printer, Text, data_directive, list_assembly, output_file_start, output_function, output_module,
};
pub use peephole::peephole;
pub use register::{Reg, RegSet};
pub use schedule::schedule_insns;
pub use target::{
    CallLayout, Cfi, Context, FrameLayout, FrameRequest, Part, Place, Placement, Registers, SymbolReference, Syntax,
    Target,
};
pub use upper_vectors::clear_upper_vectors;
pub use verify::verify;
pub use xgcc_rtx::{Mode, Optab, RtxCode};

/// The CPU features that code may use.
pub type Isa = xgcc_support::CpuFeatures;
