//! The optimiser: passes on the GIMPLE of one function, and passes across the functions of a unit.
//!
//! A function pass is `fn(&mut Function, &Context) -> bool`, and says whether it changed anything. It gets a
//! function that the verifier accepts and leaves one. The order of the passes is the compiler's pass table.

mod analysis;
mod cleanup_cfg;
mod collector;
mod context;
mod control;
mod duplicate;
mod fold;
mod ipa;
mod late;
mod loops;
mod memory;
mod scalar;
mod settle;
mod ssa_update;
mod transplant;
mod vectorize;

pub use analysis::profile::estimate_profile;
pub use cleanup_cfg::cleanup_cfg;
pub use collector::{lower_references, prepare_references};
pub use context::{Context, Options};
pub use control::{
    conditions::combine_conditions,
    select::{convert_branches, recognize_min_max},
    switch_table::convert_switches,
    tail_call::{eliminate_tail_recursion, mark_tail_calls},
    thread::thread_jumps,
};
pub use ipa::call_graph::{CallGraph, leaves_first};
pub use ipa::inline::{inline_calls, inline_recursion};
pub use ipa::unreachable::remove_unreachable_symbols;
pub use ipa::{constants::propagate_arguments, output_calls::simplify_output_calls, variables::classify_variables};
pub use late::{
    division::divide_by_constants,
    fuse::{expand_mathematics, fuse_multiply_add},
    multiplication::multiply_by_constants,
    sink::sink_statements,
};
pub use loops::{
    header::copy_loop_headers,
    idiom::replace_idioms,
    induction::optimize_induction_variables,
    invariant::move_invariants,
    unroll::{unroll_completely, unroll_partly},
    unswitch::unswitch_loops,
    widen::widen_counters,
};
pub use memory::{
    dse::eliminate_dead_stores, merge_loads::merge_loads, merge_stores::merge_stores,
    return_slot::build_results_in_place, share_slots::share_slots,
};
pub use scalar::{
    ccp::propagate_constants,
    dce::eliminate_dead_code,
    fre::eliminate_redundancies,
    pre::eliminate_partial_redundancies,
    reassociate::reassociate,
    sra::{replace_scalars, replace_scalars_in_intrinsic},
};
pub use settle::{report_surviving_calls, settle_questions};
pub use transplant::compact;
pub use vectorize::{vectorize_blocks, vectorize_loops};
