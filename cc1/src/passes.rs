//! The pass table: everything that happens between the gimplifier and the assembly text, in order.
//!
//! A row has the pass's name, its gate, the `-f` flags by which gcc's users turn it on and off, and its function.

use xgcc_gimple::{Function, Program};
use xgcc_optimize::{self as optimize, Options};
use xgcc_rtl::{self as rtl, Body};

use crate::gate::Gate::{self, *};

#[rustfmt::skip]
pub const PIPELINE: &[Stage] = &[
    // Into SSA form, and down to the size by which the inliner judges.
    Stage::EachFunction(&[
        gimple("cfg",               Required,   "",                         optimize::cleanup_cfg),
        gimple("intrinsic",         Required,   "",                         optimize::replace_scalars_in_intrinsic),
        gimple("ssa",               Optimizing, "",                         optimize::replace_scalars),
        gimple("gc_prepare",        Required,   "",                         optimize::prepare_references),
        gimple("compact1",          Optimizing, "",                         optimize::compact),
        gimple("fre1",              Optimizing, "tree-fre",                 optimize::eliminate_redundancies),
        gimple("bswap",             Level(2),   "expensive-optimizations",  optimize::merge_loads),
        gimple("dce1",              Optimizing, "tree-dce",                 optimize::eliminate_dead_code),
        gimple("phiopt1",           Level(1),   "ssa-phiopt",               optimize::recognize_min_max),
        gimple("tailr",             Level(2),   "optimize-sibling-calls",   optimize::eliminate_tail_recursion),
    ]),
    Stage::CalleesFirst(&[
        gimple("inline1",           Required,   "",                         optimize::inline_calls),
        gimple("sra1",              IfChanged,  "tree-sra",                 optimize::replace_scalars),
        gimple("fre2",              IfChanged,  "tree-fre",                 optimize::eliminate_redundancies),
        // Calls through pointers may have become direct.
        gimple("inline2",           IfChanged,  "",                         optimize::inline_calls),
        gimple("dce2",              IfChanged,  "tree-dce",                 optimize::eliminate_dead_code),
        gimple("compact2",          Optimizing, "",                         optimize::compact),
    ]),
    Stage::WholeUnit(unit("remove-symbols1",     Optimizing, "",                         optimize::remove_unreachable_symbols)),
    Stage::WholeUnit(unit("cp",                  Level(2),   "ipa-cp",                   optimize::propagate_arguments)),
    Stage::WholeUnit(unit("static-var",          Level(1),   "ipa-reference",            optimize::classify_variables)),
    Stage::WholeUnit(unit("switchconv",           Level(2),   "tree-switch-conversion",   optimize::convert_switches)),
    Stage::EachFunction(&[
        gimple("recursion",         Speed(2),   "inline-functions",         optimize::inline_recursion),
        gimple("sra2",              Level(1),   "tree-sra",                 optimize::replace_scalars),
        gimple("ccp",               Level(1),   "tree-ccp",                 optimize::propagate_constants),
        gimple("fre3",              Optimizing, "tree-fre",                 optimize::eliminate_redundancies),
        gimple("objsz",             Required,   "",                         optimize::settle_questions),
        gimple("fre4",              IfChanged,  "tree-fre",                 optimize::eliminate_redundancies),
        gimple("dce3",              Optimizing, "tree-dce",                 optimize::eliminate_dead_code),
        gimple("thread",            Level(1),   "thread-jumps",             optimize::thread_jumps),
        gimple("ch",                Level(1),   "tree-ch",                  optimize::copy_loop_headers),
        gimple("fre5",              Level(1),   "tree-fre",                 optimize::eliminate_redundancies),
        gimple("cunroll",           Level(1),   "peel-loops",               optimize::unroll_completely),
        gimple("fre6",              IfChanged,  "tree-fre",                 optimize::eliminate_redundancies),
        gimple("sra3",              IfChanged,  "tree-sra",                 optimize::replace_scalars),
        gimple("nrv",               Level(1),   "",                         optimize::build_results_in_place),
        gimple("dse",               Level(1),   "tree-dse",                 optimize::eliminate_dead_stores),
        gimple("dce4",              Level(1),   "tree-dce",                 optimize::eliminate_dead_code),
    ]),
    Stage::WholeUnit(unit("printf",               Optimizing, "",                         optimize::simplify_output_calls)),
    Stage::WholeUnit(unit("remove-symbols2",     Required,   "",                         optimize::remove_unreachable_symbols)),
    Stage::Output(&[
        gimple("compact3",          Optimizing, "",                         optimize::compact),
        gimple("math",              Optimizing, "",                         optimize::expand_mathematics),
        gimple("ifcombine",         Level(1),   "",                         optimize::combine_conditions),
        gimple("phiopt2",           Level(1),   "ssa-phiopt",               optimize::convert_branches),
        gimple("pre",               Speed(2),   "tree-pre",                 optimize::eliminate_partial_redundancies),
        gimple("lim",               Level(1),   "tree-loop-im",             optimize::move_invariants),
        gimple("unswitch",          Speed(3),   "unswitch-loops",           optimize::unswitch_loops),
        gimple("ivwiden",           Level(1),   "ivopts",                   optimize::widen_counters),
        gimple("ldist",             Level(2),   "tree-loop-distribute-patterns",optimize::replace_idioms),
        gimple("vect",              Speed(2),   "tree-vectorize tree-loop-vectorize", optimize::vectorize_loops),
        gimple("reassoc",           Level(2),   "tree-reassoc",             optimize::reassociate),
        gimple("ivopts",            Level(1),   "ivopts",                   optimize::optimize_induction_variables),
        gimple("unroll",            OnRequest,  "unroll-loops unroll-all-loops",optimize::unroll_partly),
        gimple("divide",            Optimizing, "",                         optimize::divide_by_constants),
        gimple("fre7",              Level(1),   "tree-fre",                 optimize::eliminate_redundancies),
        gimple("slp",               Speed(2),   "tree-vectorize tree-slp-vectorize", optimize::vectorize_blocks),
        gimple("multiply",          Speed(1),   "",                         optimize::multiply_by_constants),
        gimple("fma",               Level(2),   "expensive-optimizations",  optimize::fuse_multiply_add),
        gimple("store-merging",     Level(2),   "store-merging",            optimize::merge_stores),
        gimple("dce5",              Optimizing, "tree-dce",                 optimize::eliminate_dead_code),
        gimple("sink",              Level(1),   "tree-sink",                optimize::sink_statements),
        gimple("gc_lower",          Required,   "",                         optimize::lower_references),
        gimple("stack-reuse",       Level(1),   "stack-reuse=",             optimize::share_slots),
        gimple("tailc",             Level(2),   "optimize-sibling-calls",   optimize::mark_tail_calls),
        gimple("profile_estimate",  Optimizing, "",                         optimize::estimate_profile),
        gimple("optimized",         Required,   "",                         optimize::report_surviving_calls),
    ], &[
        rtl("stack_protect",        Required,   "",                         rtl::protect_stack),
        rtl("combine",              Optimizing, "",                         rtl::combine),
        rtl("ree",                  Optimizing, "ree",                      rtl::remove_extensions),
        rtl("cse",                  Level(1),   "cse-follow-jumps",         rtl::eliminate_common_subexpressions),
        rtl("loop2_invariant",      Level(1),   "move-loop-invariants",     rtl::hoist_invariants),
        rtl("ipa-ra",               Level(2),   "ipa-ra",                   rtl::narrow_call_clobbers),
        rtl("ira",                  Required,   "",                         rtl::allocate_registers),
        rtl("vzeroupper",           Required,   "",                         rtl::clear_upper_vectors),
        rtl("pro_and_epilogue",     Required,   "",                         rtl::lay_out_frame),
        rtl("jump2",                Required,   "",                         rtl::clean_up_cfg),
        rtl("crossjump",            Level(2),   "crossjumping",             rtl::cross_jump),
        rtl("peephole2",            Required,   "",                         rtl::peephole),
        rtl("sched2",               Speed(2),   "schedule-insns2",          rtl::schedule_insns),
        rtl("cmpelim",              Level(1),   "compare-elim",             rtl::remove_comparisons),
        rtl("branch_targets",       Required,   "",                         rtl::mark_branch_targets),
        rtl("bbro",                 Required,   "",                         rtl::reorder_blocks),
    ]),
];

/// A part of the pipeline that every function finishes before the next begins.
pub enum Stage {
    /// Functions are independent, and run side by side.
    EachFunction(&'static [GimplePass]),
    /// Each function can look at those that it calls, which have been through the stage already.
    CalleesFirst(&'static [GimplePass]),
    WholeUnit(UnitPass),
    /// Each function goes through the last GIMPLE passes, expand, the RTL passes and final.
    Output(&'static [GimplePass], &'static [RtlPass]),
}

pub struct Pass<Run> {
    /// Names its dump, and its `-fdisable-tree-` or `-fdisable-rtl-` flag. A digit tells apart several runs.
    pub name: &'static str,
    pub gate: Gate,
    /// Apart by spaces, and without the `-f`.
    pub flags: &'static str,
    pub run: Run,
}

/// Says whether it changed anything.
pub type GimplePass = Pass<fn(&mut Function, &optimize::Context) -> bool>;
pub type UnitPass = Pass<fn(&mut Program, &Options)>;
pub type RtlPass = Pass<fn(&mut Body, &rtl::Context)>;

const fn gimple(
    name: &'static str,
    gate: Gate,
    flags: &'static str,
    run: fn(&mut Function, &optimize::Context) -> bool,
) -> GimplePass {
    Pass { name, gate, flags, run }
}

const fn unit(name: &'static str, gate: Gate, flags: &'static str, run: fn(&mut Program, &Options)) -> UnitPass {
    Pass { name, gate, flags, run }
}

const fn rtl(name: &'static str, gate: Gate, flags: &'static str, run: fn(&mut Body, &rtl::Context)) -> RtlPass {
    Pass { name, gate, flags, run }
}

/// Visits all passes in order, with the word that flags use for the kind, the name, and the flags.
pub fn for_each(mut visit: impl FnMut(&'static str, &'static str, &'static str)) {
    ["original", "gimple"].into_iter().for_each(|name| visit("tree", name, ""));
    for stage in PIPELINE {
        if let Stage::WholeUnit(pass) = stage {
            visit("ipa", pass.name, pass.flags);
        }
        stage.gimple_passes().iter().for_each(|pass| visit("tree", pass.name, pass.flags));
        if let Stage::Output(_, passes) = stage {
            visit("rtl", "expand", "");
            passes.iter().for_each(|pass| visit("rtl", pass.name, pass.flags));
        }
    }
}

impl Stage {
    pub fn gimple_passes(&self) -> &'static [GimplePass] {
        match self {
            Stage::EachFunction(passes) | Stage::CalleesFirst(passes) | Stage::Output(passes, _) => passes,
            Stage::WholeUnit(_) => &[],
        }
    }
}

/// Whether a name on the command line means this pass: `fre` is every run of it, and `fre2` the second.
pub fn is_named(pass: &str, name: &str) -> bool {
    pass.strip_prefix(name).is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
}
