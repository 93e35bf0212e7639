//! Loop header copying: a loop that tests at the top gets a copy of that test in front, and then tests at the
//! bottom. That saves a jump in each round, and makes the body sure to run once the loop is entered.

use xgcc_gimple::{Code, Function};

use super::{entries_of, find_loops};
use crate::Context;
use crate::duplicate::{Duplicator, can_duplicate};
use crate::ipa::summary::size_of_block;

const LARGEST_HEADER: u32 = 20;
const LARGEST_HEADER_FOR_SIZE: u32 = 2;

pub fn copy_loop_headers(function: &mut Function, context: &Context) -> bool {
    let Some((_, loops)) = find_loops(function) else { return false };
    let limit = if context.options.for_size { LARGEST_HEADER_FOR_SIZE } else { LARGEST_HEADER };
    let mut chosen = Vec::new();
    for id in loops.iter() {
        let header = loops.header(id);
        let exits = |block| {
            function[function.terminator(block)].code == Code::Cond
                && function.successors(block).any(|next| !loops.contains(id, next))
        };
        let mut latches = function.predecessors(header).filter(|&block| loops.contains(id, block));
        if exits(header)
            && !latches.any(exits)
            && size_of_block(function, header) <= limit
            && can_duplicate(function, header)
        {
            chosen.push((header, entries_of(function, &loops, id)));
        }
    }
    let mut duplicator = Duplicator::default();
    // Last first, so that an edge out of a copy never needs to enter another.
    for (header, entries) in chosen.iter().rev() {
        duplicator.copy_region(function, &[*header], entries);
    }
    if !chosen.is_empty() {
        duplicator.finish(function);
    }
    !chosen.is_empty()
}
