//! Decides whether a loop can be vectorised, and gathers what does not depend on the number of lanes.

use xgcc_gimple::*;

use super::Refusal;
use super::dependence::{self, Check};
use super::memory::Memory;
use super::reduction::Reduction;
use crate::Context;
use crate::analysis::alias::Aliases;
use crate::analysis::facts::Facts;
use crate::loops::Nest;
use crate::loops::evolution::{DEPTH, Evolution};
use crate::vectorize::{is_lane_type, register_bytes};

const MOST_BLOCKS: usize = 12;
const MOST_STATEMENTS: usize = 300;

pub struct Plan {
    /// In reverse postorder, so that the latch is last.
    pub blocks: Vec<Block>,
    pub statements: Vec<Value>,
    /// How many rounds there are, as a word.
    pub rounds: Value,
    pub memory: Memory,
    pub checks: Vec<Check>,
    pub reductions: Vec<Reduction>,
    /// What the loop computes for the code after it.
    pub results: Vec<Value>,
    /// The last round must be the original's: it gives results that only it can, or vectors would read past it.
    pub must_finish_in_scalars: bool,
    pub most_lanes: u32,
    pub facts: Facts,
}

/// The quick test that most loops fail: branches that only choose between values, and plain scalar work.
pub fn check_statements(function: &Function, context: &Context, nest: &Nest, id: LoopId) -> Result<(), Refusal> {
    let blocks = &nest.bodies[id];
    if blocks.len() > MOST_BLOCKS || nest.exits(function, id).len() != 1 {
        return Err("control flow in the loop");
    }
    for (count, value) in blocks.iter().flat_map(|&block| function.statements(block)).enumerate() {
        let (code, ty) = (function[value].code, function[value].ty);
        let is_conditional =
            || !nest.dominators.dominates(function.block_of(value).unwrap_or(blocks[0]), blocks[blocks.len() - 1]);
        match code {
            _ if count == MOST_STATEMENTS => return Err("the loop is too large"),
            Code::Goto | Code::Cond | Code::Store(_) => {}
            Code::Call(_) => return Err("a call in the loop"),
            _ if !is_lane_type(ty) => return Err("unsupported type or statement"),
            _ if function.may_raise_exception(value) && !context.options.float.no_traps && is_conditional() => {
                return Err("floating-point arithmetic under a condition");
            }
            Code::Phi | Code::Load(_) | Code::Unary(_) | Code::Binary(_) | Code::Convert(_) | Code::Compare(_) => {}
            Code::Select | Code::Round(_) | Code::FusedMultiplyAdd { .. } => {}
            _ => return Err("unsupported statement"),
        }
    }
    Ok(())
}

impl Plan {
    pub fn new(evolution: &mut Evolution, uses: &Uses, aliases: &Aliases) -> Result<Plan, Refusal> {
        let test = evolution.exit_test().ok_or("the rounds cannot be counted")?;
        let (function, blocks) = (&*evolution.function, evolution.nest.bodies[evolution.id].to_vec());
        if function.block_of(test.branch) != blocks.last().copied() {
            return Err("control flow in the loop");
        }
        let statements: Vec<_> = blocks.iter().flat_map(|&block| function.statements(block)).collect();
        let others = function.phis(blocks[0]).filter(|&phi| evolution.counter_of(phi).is_none());
        let reductions: Option<Vec<_>> = others.map(|phi| Reduction::find(evolution, &statements, phi)).collect();
        let reductions = reductions.ok_or("a value carried from round to round")?;
        let is_result = |&value: &Value| uses[value].iter().any(|&user| evolution.is_invariant(user));
        let results: Vec<_> = statements.iter().copied().filter(is_result).collect();
        let is_known_after = |&result: &Value| {
            reductions.iter().any(|reduction| reduction.next == result)
                || evolution.leading_counter(result, DEPTH).is_some()
        };
        let has_other_results = !results.iter().all(is_known_after);
        let memory = Memory::analyze(evolution, &blocks)?;
        if reductions.is_empty() && !memory.cells.iter().any(|cell| cell.is_stored) {
            return Err("nothing to gain");
        }
        let must_finish_in_scalars = has_other_results || memory.has_gap_at_end();
        let rounds = evolution.rounds(&test);
        let known_rounds = evolution.function.as_integer(rounds).and_then(|rounds| u32::try_from(rounds).ok());
        let lanes = fitting_lanes(evolution, &memory, &reductions)?
            .min(known_rounds.map_or(u32::MAX, |rounds| rounds.saturating_sub(must_finish_in_scalars.into())));
        if lanes < 2 {
            return Err("too few rounds");
        }
        let (most_lanes, checks) = dependence::analyze(evolution, aliases, &memory, 1 << lanes.ilog2())?;
        let mut facts = Facts::default();
        statements.iter().for_each(|&value| learn_range(evolution, &mut facts, value, 2));
        Ok(Plan {
            blocks,
            statements,
            rounds,
            memory,
            checks,
            reductions,
            results,
            must_finish_in_scalars,
            most_lanes,
            facts,
        })
    }
}

/// How many of the widest values that cannot be narrowed fit a register.
fn fitting_lanes(evolution: &Evolution, memory: &Memory, reductions: &[Reduction]) -> Result<u32, Refusal> {
    let function = &*evolution.function;
    let moving = memory.cells.iter().filter(|cell| memory.streams[cell.stream].step != 0).map(|cell| cell.ty);
    let types = moving.chain(reductions.iter().map(|reduction| function[reduction.phi].ty));
    let lanes = |ty: Type| {
        let lane = if ty.is_float() { ty } else { ty.as_integer() };
        register_bytes(function, evolution.context, lane).map(|bytes| bytes / ty.bytes())
    };
    types.map(lanes).min().flatten().ok_or("unsupported type or statement")
}

/// Records the range of a statement, whose operands in the loop have theirs, and follows the others so far back.
fn learn_range(evolution: &Evolution, facts: &mut Facts, value: Value, depth: u32) {
    let function = &*evolution.function;
    let (Statement { code, ty, flags, .. }, operands) = (function[value], function.operands(value));
    if !code.is_arithmetic() {
        return;
    }
    for &operand in operands.iter().filter(|&&operand| depth > 0 && evolution.is_invariant(operand)) {
        learn_range(evolution, facts, operand, depth - 1);
    }
    if let Some((range, _)) = facts.compute(function, code, ty, operands, flags) {
        facts.define(value, range);
    }
}
