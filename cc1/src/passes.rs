//! The pass table: everything that happens between the gimplifier and the assembly text, in order.

use xgcc_gimple::{Function, Program};
use xgcc_optimize::{self as optimize, Options};
use xgcc_rtl::{self as rtl, Body};

use self::Gate::*;

#[rustfmt::skip]
pub const PIPELINE: &[Stage] = &[
    // Into SSA form, and down to the size by which the inliner judges.
    Stage::EachFunction(&[
        gimple("cfg",           Required,   optimize::cleanup_cfg),
        gimple("ssa",           Level(1),   optimize::replace_scalars),
        gimple("compact1",      Level(1),   optimize::compact),
        gimple("fre1",          Level(1),   optimize::eliminate_redundancies),
        gimple("dce1",          Level(1),   optimize::eliminate_dead_code),
        gimple("phiopt1",       Level(1),   optimize::recognize_min_max),
        gimple("tailr",         Level(2),   optimize::eliminate_tail_recursion),
    ]),
    Stage::CalleesFirst(&[
        gimple("inline1",       Required,   optimize::inline_calls),
        gimple("sra1",          IfChanged,  optimize::replace_scalars),
        gimple("fre2",          IfChanged,  optimize::eliminate_redundancies),
        // Calls through pointers may have become direct.
        gimple("inline2",       IfChanged,  optimize::inline_calls),
        gimple("dce2",          IfChanged,  optimize::eliminate_dead_code),
        gimple("compact2",      Level(1),   optimize::compact),
    ]),
    Stage::WholeUnit(unit("remove-symbols1", Level(1), optimize::remove_unreachable_symbols)),
    Stage::WholeUnit(unit("cp",              Level(2), optimize::propagate_arguments)),
    Stage::WholeUnit(unit("static-var",      Level(1), optimize::classify_variables)),
    Stage::EachFunction(&[
        gimple("sra2",          Level(1),   optimize::replace_scalars),
        gimple("ccp",           Level(1),   optimize::propagate_constants),
        gimple("fre3",          Level(1),   optimize::eliminate_redundancies),
        gimple("objsz",         Required,   optimize::settle_questions),
        gimple("fre4",          IfChanged,  optimize::eliminate_redundancies),
        gimple("dce3",          Level(1),   optimize::eliminate_dead_code),
        gimple("thread",        Level(1),   optimize::thread_jumps),
        gimple("ch",            Level(1),   optimize::copy_loop_headers),
        gimple("fre5",          Level(1),   optimize::eliminate_redundancies),
        gimple("cunroll",       Level(1),   optimize::unroll_completely),
        gimple("fre6",          IfChanged,  optimize::eliminate_redundancies),
        gimple("sra3",          IfChanged,  optimize::replace_scalars),
        gimple("dse",           Level(1),   optimize::eliminate_dead_stores),
        gimple("dce4",          Level(1),   optimize::eliminate_dead_code),
    ]),
    Stage::WholeUnit(unit("remove-symbols2", Required, optimize::remove_unreachable_symbols)),
    Stage::Output(&[
        gimple("compact3",      Level(1),   optimize::compact),
        gimple("ifcombine",     Level(1),   optimize::combine_conditions),
        gimple("phiopt2",       Level(1),   optimize::convert_branches),
        gimple("lim",           Level(1),   optimize::move_invariants),
        gimple("ivopts",        Level(1),   optimize::optimize_induction_variables),
        gimple("divide",        Level(1),   optimize::divide_by_constants),
        gimple("fre7",          Level(1),   optimize::eliminate_redundancies),
        gimple("multiply",      Level(1),   optimize::multiply_by_constants),
        gimple("dce5",          Level(1),   optimize::eliminate_dead_code),
        gimple("sink",          Level(1),   optimize::sink_statements),
        gimple("tailc",         Level(2),   optimize::mark_tail_calls),
        gimple("profile_estimate", Level(1), optimize::estimate_profile),
        gimple("optimized",     Required,   optimize::report_surviving_calls),
    ], &[
        rtl("combine",          Level(1),   rtl::combine),
        rtl("ree",              Level(1),   rtl::remove_extensions),
        rtl("loop2_invariant",  Level(1),   rtl::hoist_invariants),
        rtl("ira",              Required,   rtl::allocate_registers),
        rtl("pro_and_epilogue", Required,   rtl::lay_out_frame),
        rtl("jump2",            Required,   rtl::clean_up_cfg),
        rtl("peephole2",        Required,   rtl::peephole),
        rtl("bbro",             Required,   rtl::reorder_blocks),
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
    pub run: Run,
}

/// Says whether it changed anything.
pub type GimplePass = Pass<fn(&mut Function, &optimize::Context) -> bool>;
pub type UnitPass = Pass<fn(&mut Program, &Options)>;
pub type RtlPass = Pass<fn(&mut Body, &rtl::Context)>;

/// When a pass runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Gate {
    /// Always: it cannot be disabled.
    Required,
    /// From this `-O` level up.
    Level(u8),
    /// When optimising, and only if the last pass with another gate has changed the function.
    IfChanged,
}

impl Gate {
    pub fn is_open(self, options: &Options) -> bool {
        match self {
            Required => true,
            Level(level) => options.level >= level,
            IfChanged => options.level > 0,
        }
    }
}

const fn gimple(name: &'static str, gate: Gate, run: fn(&mut Function, &optimize::Context) -> bool) -> GimplePass {
    Pass { name, gate, run }
}

const fn unit(name: &'static str, gate: Gate, run: fn(&mut Program, &Options)) -> UnitPass {
    Pass { name, gate, run }
}

const fn rtl(name: &'static str, gate: Gate, run: fn(&mut Body, &rtl::Context)) -> RtlPass {
    Pass { name, gate, run }
}

/// The names of all passes in order, each with the word that flags use for its kind.
pub fn all() -> Vec<(&'static str, &'static str)> {
    let mut names = vec![("tree", "original"), ("tree", "gimple")];
    for stage in PIPELINE {
        match stage {
            Stage::WholeUnit(pass) => names.push(("ipa", pass.name)),
            Stage::EachFunction(passes) | Stage::CalleesFirst(passes) | Stage::Output(passes, _) => {
                names.extend(passes.iter().map(|pass| ("tree", pass.name)));
            }
        }
        if let Stage::Output(_, passes) = stage {
            names.push(("rtl", "expand"));
            names.extend(passes.iter().map(|pass| ("rtl", pass.name)));
        }
    }
    names
}

/// Whether a name on the command line means this pass: `fre` is every run of it, and `fre2` the second.
pub fn is_named(pass: &str, name: &str) -> bool {
    pass.strip_prefix(name).is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
}
