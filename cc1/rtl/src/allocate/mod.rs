//! Register allocation.
//!
//! `lower` first turns each constraint into copies, so that all that is left to decide is one register, from its
//! class, for each pseudo at each point. Then `global` decides, or at `-O0` the one-pass `local`. Under `-fchecking`,
//! `checker` proves the result from the code before and after.
//!
//! The global allocator, by example:
//!
//! ```text
//!     n = load …            `live` gives n one range, from here to the return.
//!     loop {
//!         sum += n          `coalesce` has joined the pseudos that PHI copies link into one bundle for sum.
//!         if rare { call }  No call-clobbered register is free for all of n, nor for all of sum.
//!     }
//!     return n
//! ```
//!
//! `assign` takes the longest ranges first and gives each a free register, or evicts ranges that are used less
//! densely. Say that sum gets the last call-saved register. Then `split` cuts n: first its part in the loop from the
//! rest, and then, for the register that suits best, along the cheapest cut between where it is used and where that
//! register is busy. n stays in a register through the loop, and is in memory only across the call. `rewrite` puts
//! the store after the load, where it runs once, and the reload after the call.

mod assign;
mod checker;
mod coalesce;
mod live;
mod local;
mod lower;
mod occupancy;
mod rewrite;
mod spill;
mod split;

use xgcc_gimple::FunctionFlags;
use xgcc_support::Diagnostic;

use crate::debug::FinalWrites;
use crate::description::PatternFlags;
use crate::{Body, Context, Insn, Mode, Reg, RegSet};

pub fn allocate_registers(body: &mut Body, context: &Context) {
    body.frame.needs_frame_pointer |= !context.options.omit_frame_pointer;
    let mut classes = Classes::new(body, context);
    lower::lower_constraints(body, context, &mut classes);
    let before = context.options.checking.then(|| body.clone());
    let writes = FinalWrites::find(body);
    // A second return from `setjmp` finds each value where the first left it only if no two share a place.
    let wants_global = context.options.optimize && !body.flags.contains(FunctionFlags::CALLS_SETJMP);
    if !(wants_global && global(body, context, &classes)) {
        local::allocate(body, context, &classes);
    }
    if let Some(writes) = writes.filter(|_| body.diagnostics.is_empty()) {
        writes.record(body);
    }
    if let Some(before) = before.filter(|_| body.diagnostics.is_empty()) {
        checker::check(&before, body);
    }
}

/// Returns false, and changes nothing, if too many values live through too many blocks.
fn global(body: &mut Body, context: &Context, classes: &Classes) -> bool {
    let numbering = live::Numbering::new(body);
    let Some((ranges, occupancy)) = live::analyze(body, &numbering) else { return false };
    let bundles = coalesce::coalesce(body, &numbering, ranges, classes);
    let allocation = assign::assign(body, context, &numbering, classes, bundles, occupancy);
    if body.diagnostics.is_empty() {
        rewrite::rewrite(body, context, &numbering, allocation);
    }
    true
}

/// The hard registers that each pseudo may have.
struct Classes {
    /// All that may be allocated in this function.
    usable: RegSet,
    by_mode: Vec<RegSet>,
    /// By the register's number.
    by_register: Vec<RegSet>,
}

impl Classes {
    fn new(body: &Body, context: &Context) -> Classes {
        let mut usable = context.allocatable;
        if body.frame.needs_frame_pointer {
            usable = usable.without(context.registers.frame_pointer);
        }
        let by_mode: Vec<_> =
            Mode::ALL.iter().map(|&mode| context.target.register_class(mode, body.isa) & usable).collect();
        let by_register = body.modes.iter().map(|&mode| by_mode[mode as usize]).collect();
        Classes { usable, by_mode, by_register }
    }

    fn of(&self, pseudo: Reg) -> RegSet {
        self.by_register[pseudo.number()]
    }

    /// A new pseudo in the given registers; if they overlap the mode's own class, in that overlap.
    fn new_pseudo(&mut self, body: &mut Body, mode: Mode, allowed: RegSet) -> Reg {
        let natural = self.by_mode[mode as usize] & allowed;
        self.by_register.push(if natural.is_empty() { allowed & self.usable } else { natural });
        body.new_pseudo(mode)
    }
}

/// Only inline assembly can ask for more registers than there are.
fn report_exhaustion(body: &mut Body, insn: &Insn) {
    assert!(insn.pattern.has(PatternFlags::ASM), "no register is left for `{}`", insn.pattern.name);
    if body.diagnostics.is_empty() {
        body.diagnostics.push(Diagnostic::error(insn.location, "'asm' operand has impossible constraints"));
    }
}
