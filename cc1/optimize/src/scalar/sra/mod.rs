//! Scalar replacement of aggregates, and the way into SSA form.
//!
//! A slot that is only ever accessed at constant offsets is cut into pieces ([`layout`]). Copies and fills that
//! touch it become loads and stores of those pieces ([`split`]), and each piece then becomes an SSA variable
//! ([`promote`]). Promoting a pointer can free the slot that it points to, so the pass goes round while that happens.

mod layout;
mod promote;
mod split;

use xgcc_gimple::{Code, Dominators, Function, FunctionFlags};

use self::layout::Survey;
use crate::Context;

const MOST_ROUNDS: usize = 4;

pub fn replace_scalars(function: &mut Function, context: &Context) -> bool {
    // After a `longjmp`, only memory is sure to hold what it held.
    if function.slots.is_empty() || function.flags.contains(FunctionFlags::CALLS_SETJMP) {
        return false;
    }
    let (dominators, mut changed) = (Dominators::compute(function), false);
    for _ in 0..MOST_ROUNDS {
        let mut survey = Survey::take(function, context, &dominators);
        if split::split_bulk_accesses(function, context, &survey) {
            (survey, changed) = (Survey::take(function, context, &dominators), true);
        }
        let stores_address = survey.scalar_accesses.iter().any(|&(statement, slot)| {
            survey.is_candidate(slot)
                && function.operands(statement).get(1).is_some_and(|&stored| is_slot_address(function, stored))
        });
        changed |= promote::promote_pieces(function, context, &survey, &dominators);
        if !stores_address {
            break;
        }
    }
    function.resolve_all();
    changed
}

fn is_slot_address(function: &Function, value: xgcc_gimple::Value) -> bool {
    matches!(function[value].code, Code::Address(_)) && layout::slot_at(function, value).is_some()
}

/// Even without optimisation, the constant arguments of an intrinsic must reach its instruction.
pub fn replace_scalars_in_intrinsic(function: &mut Function, context: &Context) -> bool {
    let is_intrinsic = function.flags.contains(xgcc_gimple::FunctionFlags::INTRINSIC);
    is_intrinsic && context.options.level == 0 && replace_scalars(function, context)
}
