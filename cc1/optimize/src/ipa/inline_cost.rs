//! Decides which calls to inline.
//!
//! A call is inlined if the code shrinks, if it is the only one to its callee, or if the growth stays within a
//! limit that rises with the call's frequency. Constant arguments are credited with what they would fold.

use xgcc_gimple::*;

use super::summary::{Inlining, Summary, frame_bytes, size_of_body, size_of_statement};
use crate::analysis::profile::Profile;
use crate::{Context, Options};

/// No larger function is copied to several places, unless the user insists.
pub const LARGEST_REPEATED: u32 = 200;
const GROWTH_LIMIT: u32 = 12;
/// A function without calls costs its callers most: they save registers only for its sake.
const GROWTH_LIMIT_FOR_LEAF: u32 = 24;
const GROWTH_LIMIT_IF_DECLARED_INLINE: u32 = 70;
const GROWTH_LIMIT_IN_LOOP: u32 = 40;
/// A caller may always reach this size, or twice its own.
const LARGE_FUNCTION: u32 = 3000;
/// A caller's frame may always reach this size, or ten times its own.
const LARGE_FRAME_BYTES: u64 = 512;
/// How much a function may grow by copies of itself.
const GROWTH_LIMIT_FOR_RECURSION: u32 = 90;
const COLD_FREQUENCY: f32 = 0.01;
const LIKELY_FREQUENCY: f32 = 0.4;
const LOOP_FREQUENCY: f32 = 2.0;

/// The room that is left in one caller.
pub struct Budget {
    size: u32,
    frame_bytes: u64,
    profile: Profile,
}

impl Budget {
    pub fn of(caller: &Function) -> Budget {
        let (dominators, size) = (Dominators::compute(caller), size_of_body(caller));
        Budget {
            size: size.max(LARGE_FUNCTION.saturating_sub(size)),
            frame_bytes: frame_bytes(caller).saturating_mul(10).max(LARGE_FRAME_BYTES),
            profile: Profile::estimate(caller, &dominators, &Loops::with_dominators(caller, &dominators)),
        }
    }

    pub fn frequency(&self, caller: &Function, call: Value) -> f32 {
        caller.block_of(call).map_or(0.0, |block| self.profile.frequencies[block])
    }

    /// Whether a call that the user has not ruled on is worth inlining. If so, it is charged.
    pub fn admits(
        &mut self,
        caller: &Function,
        call: Value,
        (callee, summary): &(Function, Summary),
        is_only_call: bool,
        context: &Context,
    ) -> bool {
        let arguments = caller.operands(call)[1..].iter().zip(&summary.savings);
        let saved = arguments
            .filter(|&(&argument, _)| caller[argument].code.is_invariant())
            .map(|(_, saved)| saved)
            .sum::<u32>();
        let growth = summary.size.saturating_sub(size_of_statement(caller, call) + 1 + saved.min(summary.size * 2 / 3));
        let frequency = self.frequency(caller, call);
        let is_cold = frequency < COLD_FREQUENCY || (caller.flags | callee.flags).contains(FunctionFlags::COLD);
        let limit = match () {
            _ if is_only_call && context.options.inlines_called_once => {
                if is_cold {
                    LARGEST_REPEATED
                } else {
                    u32::MAX
                }
            }
            _ if is_cold
                || context.options.for_size
                || context.options.for_debugging
                || summary.promises.contains(CallFlags::NO_RETURN) =>
            {
                0
            }
            _ => repeated_limit(callee, summary, frequency, context.options),
        };
        let is_invited = callee.flags.contains(FunctionFlags::DECLARED_INLINE)
            || context.options.inlines_small
            || (is_only_call && context.options.inlines_called_once);
        let is_admitted = is_invited && growth <= limit.min(self.size) && summary.frame_bytes <= self.frame_bytes;
        if is_admitted {
            self.size -= growth;
        }
        is_admitted
    }
}

/// A function with slots would need them twice over at every depth.
pub fn is_worth_unrolling(function: &Function, summary: &Summary, recursive_calls: usize) -> bool {
    summary.size as usize * recursive_calls.max(2) <= GROWTH_LIMIT_FOR_RECURSION as usize
        && summary.frame_bytes == 0
        && !function.flags.contains(FunctionFlags::COLD)
}

fn repeated_limit(callee: &Function, summary: &Summary, frequency: f32, options: &Options) -> u32 {
    let is_declared_inline = callee.flags.contains(FunctionFlags::DECLARED_INLINE);
    let limit = match (is_declared_inline, frequency >= LOOP_FREQUENCY) {
        (true, true) => GROWTH_LIMIT_IF_DECLARED_INLINE * 2,
        (true, false) => GROWTH_LIMIT_IF_DECLARED_INLINE,
        (false, _) if !options.inlines_any => 0,
        (false, true) => GROWTH_LIMIT_IN_LOOP,
        (false, false) if !summary.makes_calls && frequency >= LIKELY_FREQUENCY => GROWTH_LIMIT_FOR_LEAF,
        (false, false) => GROWTH_LIMIT,
    };
    (limit * u32::from(options.level) / 2).min(LARGEST_REPEATED)
}

/// Whether the call would mean the same with the body in its place.
pub fn can_inline(
    caller: &Function,
    site: &CallSite,
    (callee, summary): &(Function, Summary),
    context: &Context,
) -> bool {
    let is_forced = callee.flags.contains(FunctionFlags::ALWAYS_INLINE);
    // All definitions of an inline function are equivalent; any other may be replaced by a different one.
    let is_known = context.is_final(callee.symbol)
        || (callee.flags.contains(FunctionFlags::DECLARED_INLINE)
            && context.module.symbols[callee.symbol].linkage != Linkage::Weak);
    let is_free = summary.inlining == Inlining::Possible && is_known;
    let is_barred = callee.flags.contains(FunctionFlags::NO_INLINE)
        || !caller.features.contains(callee.features)
        || !crate::collector::allows_inlining(caller, callee)
        || site.flags.intersects(CallFlags::RETURNS_TWICE | CallFlags::FORWARDS_ARGUMENTS)
        || (site.flags.contains(CallFlags::HAS_LANDING_PAD) && summary.makes_calls);
    (if is_forced { summary.inlining != Inlining::Impossible } else { is_free })
        && !is_barred
        && fits(&site.signature, &callee.signature, context.module)
}

/// Whether a call passes what the callee takes. Without a prototype it need not.
pub fn fits(call: &Signature, callee: &Signature, module: &Module) -> bool {
    let is_same = |given: &(Passing, Type), taken: &(Passing, Type)| match (given.0, taken.0) {
        (Passing::Scalar(_), Passing::Scalar(_)) => given.1 == taken.1,
        (Passing::Aggregate(given), Passing::Aggregate(taken)) => {
            module.shapes[given].size == module.shapes[taken].size
        }
        _ => false,
    };
    call.parameters.len() >= callee.parameters.len()
        && call.parameters.iter().zip(&callee.parameters).all(|(given, taken)| is_same(given, taken))
        && is_same(&call.result, &callee.result)
}
