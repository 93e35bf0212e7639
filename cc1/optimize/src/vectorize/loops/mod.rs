//! The loop vectoriser.
//!
//! It takes an innermost loop whose rounds can be counted beforehand, and puts before it a loop that does several
//! rounds at once, one in each lane. At `-O3` a second with shorter vectors follows. The original does the rounds that
//! are left, or all of them if a check at run time finds that the arrays overlap.
//!
//! `plan` decides whether a loop qualifies, from its `memory` accesses, their `dependence`s and its `reduction`s.
//! `body` builds the vector statements, with `lanes` for the arithmetic, and `skeleton` the branches around them.

mod body;
mod dependence;
mod lanes;
mod memory;
mod plan;
mod reduction;
mod skeleton;

use xgcc_gimple::{Function, Uses};

use self::body::VectorLoop;
use self::plan::Plan;
use super::report;
use crate::Context;
use crate::analysis::alias::Aliases;
use crate::loops::Nest;
use crate::loops::evolution::Evolution;

/// Why a loop stays as it is.
type Refusal = &'static str;

/// What the counter and the branch of a round cost.
const ROUND_COST: u32 = 6;
/// A loop that is entered less often than this for each call is left alone.
const COLD_FREQUENCY: f32 = 0.02;

pub fn vectorize_loops(function: &mut Function, context: &Context) -> bool {
    let has_vectors = super::register_bytes(function, context, xgcc_gimple::Type::F32).is_some();
    let Some(nest) = has_vectors.then(|| Nest::prepare(function)).flatten() else { return false };
    let (mut analyses, mut changed) = (None, false);
    // In the order of the program, so that no finished loop adds a use of what a later one computes.
    for id in nest.loops.iter().filter(|&id| !nest.loops.has_children(id)) {
        let location =
            function.source_location(function.terminator(*nest.bodies[id].last().expect("a loop has blocks")));
        let outcome = plan::check_statements(function, context, &nest, id).and_then(|()| {
            let (uses, aliases) =
                analyses.get_or_insert_with(|| (Uses::compute(function), Aliases::compute(function, context)));
            let counters = nest.counters(function, id);
            vectorize(&mut Evolution { counters, function, context, nest: &nest, id }, uses, aliases)
        });
        changed |= outcome.is_ok();
        report(function, context, location, outcome.map(|bytes| format!("loop vectorized using {bytes} byte vectors")));
    }
    changed
}

/// Gives the size of the vectors.
fn vectorize(evolution: &mut Evolution, uses: &Uses, aliases: &Aliases) -> Result<u32, Refusal> {
    if evolution.nest.frequency(evolution.nest.preheader(evolution.id)) < COLD_FREQUENCY {
        return Err("the loop seldom runs");
    }
    let plan = Plan::new(evolution, uses, aliases)?;
    let main = widest_loop(evolution, &plan, plan.most_lanes)?;
    let (bytes, mut stages) = (main.widest_bytes, vec![main]);
    let (lanes, known_rounds) = (stages[0].lanes, evolution.function.as_integer(plan.rounds));
    let has_long_rest = known_rounds.is_none_or(|rounds| plan.must_finish_in_scalars || rounds % i64::from(lanes) >= 4);
    if evolution.context.options.level >= 3 && lanes >= 8 && has_long_rest {
        stages.extend(profitable_loop(evolution, &plan, (lanes / 4).max(4)));
    }
    skeleton::connect(evolution, &plan, &stages, uses);
    Ok(bytes)
}

/// The loop with the most lanes that fit the registers and pay.
fn widest_loop(evolution: &mut Evolution, plan: &Plan, lanes: u32) -> Result<VectorLoop, Refusal> {
    profitable_loop(evolution, plan, lanes).or_else(|refusal| match refusal {
        lanes::TOO_WIDE | lanes::TOO_DEAR if lanes > 2 => widest_loop(evolution, plan, lanes / 2)
            .map_err(|later| if later == lanes::TOO_NARROW { refusal } else { later }),
        _ => Err(refusal),
    })
}

fn profitable_loop(evolution: &mut Evolution, plan: &Plan, lanes: u32) -> Result<VectorLoop, Refusal> {
    let vector = VectorLoop::build(evolution, plan, lanes)?;
    let (function, context) = (&*evolution.function, evolution.context);
    let cost = |statements| context.target.cost(function, statements).map_or(u32::MAX / 256, |cost| cost + ROUND_COST);
    let scalar_cost = (cost(&vector.replaced) + ROUND_COST * (plan.blocks.len() as u32 - 1) / 2) * lanes;
    let percent = if context.options.level >= 3 { 85 } else { 45 };
    if u64::from(cost(&vector.work)) * 100 > u64::from(scalar_cost) * percent {
        vector.discard(evolution.function);
        return Err(lanes::TOO_DEAR);
    }
    Ok(vector)
}
