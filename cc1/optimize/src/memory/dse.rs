//! Dead store elimination. A write is dead if, on every path from it, its bytes are overwritten or their slot's
//! life ends before anything can read them. Each write gets a short search forwards.

use smallvec::SmallVec;
use xgcc_gimple::*;

use crate::Context;
use crate::analysis::alias::{Aliases, Base, Object, Reference};

/// The number of statements that one search may pass.
const SEARCH_BUDGET: usize = 100;

pub fn eliminate_dead_stores(function: &mut Function, context: &Context) -> bool {
    if function.flags.contains(FunctionFlags::CALLS_SETJMP) {
        return false;
    }
    let aliases = Aliases::compute(function, context);
    let is_plain_write = |&value: &Value| matches!(function[value].code, Code::Store(access) | Code::CopyMemory(access) | Code::SetMemory(access) if !access.is_volatile());
    let writes: Vec<Value> =
        function.blocks().flat_map(|block| function.statements(block)).filter(is_plain_write).collect();
    let mut changed = false;
    for write in writes {
        if Reference::written_by(function, write)
            .is_some_and(|reference| is_dead(function, &aliases, write, &reference))
        {
            super::remove_displaced(function, write);
            changed = true;
        }
    }
    changed
}

fn is_dead(function: &Function, aliases: &Aliases, write: Value, reference: &Reference) -> bool {
    let mut pending: SmallVec<[Value; 8]> = function.next(write).into_iter().collect();
    let mut seen = SmallVec::<[Block; 16]>::new();
    for _ in 0..SEARCH_BUDGET {
        let Some(value) = pending.pop() else { return true };
        // Past the definition of its base, the reference would mean another address.
        if reference.base == Base::Value(value)
            || (function.may_read_memory(value) && aliases.may_read(function, value, reference))
        {
            return false;
        }
        if value != write && ends_life(function, value, reference) {
            continue;
        }
        let Some(block) = function.block_of(value).filter(|_| function.next(value).is_none()) else {
            pending.extend(function.next(value));
            continue;
        };
        if function[block].successors.len() > SEARCH_BUDGET {
            return false;
        }
        for next in function.successors(block) {
            // A loop may never end, and then another thread or a signal handler should see the store.
            if seen.contains(&next) && !matches!(reference.object, Object::Slot(_)) {
                return false;
            }
            if !seen.contains(&next) {
                seen.push(next);
                pending.extend(function[next].first());
            }
        }
    }
    false
}

fn ends_life(function: &Function, value: Value, reference: &Reference) -> bool {
    Reference::written_by(function, value).is_some_and(|written| match function[value].code {
        Code::Clobber => written.object == reference.object,
        _ => written.covers(reference),
    })
}
