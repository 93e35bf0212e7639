//! The pass table: everything that happens between the gimplifier and the assembly text, in order.

use xgcc_gimple::{Function, Program};
use xgcc_optimize::{self as optimize, Options};
use xgcc_rtl::{self as rtl, Body};

use self::Gate::*;

#[rustfmt::skip]
pub const PIPELINE: &[Stage] = &[
    Stage::EachFunction(&[
        gimple("cfg",           Required,   optimize::cleanup_cfg),
    ]),
    Stage::CalleesFirst(&[
        gimple("inline",        Required,   optimize::inline_calls),
    ]),
    Stage::EachFunction(&[
        gimple("objsz",         Required,   optimize::settle_questions),
    ]),
    Stage::WholeUnit(unit("remove-symbols", Required, optimize::remove_unreachable_symbols)),
    Stage::Output(&[
        gimple("compact",       Level(1),   optimize::compact),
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
}

impl Gate {
    pub fn is_open(self, options: &Options) -> bool {
        match self {
            Required => true,
            Level(level) => options.level >= level,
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
