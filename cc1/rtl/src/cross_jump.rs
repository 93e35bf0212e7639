//! Cross-jumping: blocks that end in the same insns and go on to the same places share that tail.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use xgcc_support::Location;

use crate::description::PatternFlags;
use crate::{Block, BlockId, Body, CFI, Context, Exit, Insn, Successor};

/// How many of the blocks with the same end are compared with each.
const MOST_PARTNERS: usize = 8;
const MOST_ROUNDS: usize = 3;

pub fn cross_jump(body: &mut Body, context: &Context) {
    for _ in 0..MOST_ROUNDS {
        let mut ends: Vec<(u64, BlockId)> =
            body.order.iter().filter_map(|&block| Some((hash_of_end(body, block)?, block))).collect();
        ends.sort_unstable();
        let mut groups: Vec<Vec<BlockId>> = ends
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|group| group.len() > 1)
            .map(|group| group.iter().map(|end| end.1).collect())
            .collect();
        groups.sort_unstable();
        if !groups.into_iter().fold(false, |changed, group| share_tails(body, context, group) | changed) {
            return;
        }
        crate::cleanup::remove_empty_blocks(body, context);
    }
}

fn hash_of_end(body: &Body, id: BlockId) -> Option<u64> {
    let block = &body.blocks[id];
    let last = block
        .insns
        .last()
        .filter(|_| matches!(block.exit, Exit::FallThrough | Exit::Branch | Exit::Stop | Exit::Return))?;
    Some(
        FxBuildHasher
            .hash_one((body.operands(last), block.successors().map(BlockId::as_u32).fold(0u32, u32::wrapping_add))),
    )
}

fn share_tails(body: &mut Body, context: &Context, mut group: Vec<BlockId>) -> bool {
    // The most frequent keeps falling through.
    group.sort_by(|&a, &b| body.blocks[b].frequency.total_cmp(&body.blocks[a].frequency));
    let (mut owners, mut changed) = (Vec::<BlockId>::new(), false);
    for block in group {
        let lengths = owners
            .iter()
            .enumerate()
            .rev()
            .take(MOST_PARTNERS)
            .map(|(number, &owner)| (common_tail(body, owner, block), number));
        match lengths.max().filter(|&(length, _)| is_worthwhile(body, context, block, length)) {
            Some((length, number)) => {
                let tail = split_tail(body, owners[number], length);
                body.blocks[tail].frequency += body.blocks[block].frequency;
                if let Some(tracking) = &mut body.debug {
                    let own = &body.blocks[block].insns;
                    tracking.share(tail, &body.blocks[tail].insns, &own[own.len() - length..]);
                    body.blocks[tail].jump_location = Location::UNKNOWN;
                }
                let data = &mut body.blocks[block];
                data.insns.truncate(data.insns.len() - length);
                go_on_to(data, tail);
                owners.extend((tail != owners[number]).then_some(tail));
                changed = true;
            }
            None => owners.push(block),
        }
    }
    changed
}

fn common_tail(body: &Body, first: BlockId, second: BlockId) -> usize {
    let (first, second) = (&body.blocks[first], &body.blocks[second]);
    let is_same = |(a, b): &(&Insn, &Insn)| {
        let (own, other) = (body.implicit(a), body.implicit(b));
        a.is(b.pattern)
            && (!a.is(&CFI) || body.notes[a.extra as usize] == body.notes[b.extra as usize])
            && !a.pattern.has(PatternFlags::ASM)
            && body.operands(a) == body.operands(b)
            && body.roots_at(a) == body.roots_at(b)
            && (own.reads, own.writes) == (other.reads, other.writes)
    };
    let are_alike =
        first.exit == second.exit && first.successors().eq(second.successors()) && first.has_frame == second.has_frame;
    let pairs = first.insns.iter().rev().zip(second.insns.iter().rev());
    let length = pairs.take_while(|pair| are_alike && is_same(pair)).count();
    // A tail starts with the frame as its blocks start.
    let changes_frame = |block: &Block| block.insns[..block.insns.len() - length].iter().any(|insn| insn.is(&CFI));
    if length == 0 || changes_frame(first) || changes_frame(second) { 0 } else { length }
}

/// A block that fell through had to jump anyway, and one that is all tail goes away. Any other gets one more jump.
fn is_worthwhile(body: &Body, context: &Context, id: BlockId, length: usize) -> bool {
    let block = &body.blocks[id];
    let is_hot = !context.options.optimize_size && block.frequency > 0.1 * body.blocks[body.entry()].frequency;
    let fewest = match block.exit {
        _ if length == block.insns.len() && !(is_hot && block.in_loop != 0 && block.exit == Exit::Branch) => 1,
        Exit::FallThrough if is_hot => 3,
        Exit::FallThrough => 1,
        _ if is_hot => 8,
        // An epilogue's insns are short, and each has a note.
        Exit::Return if block.has_frame => 6,
        _ => 2,
    };
    length >= fewest && id != body.entry() && (block.exit != Exit::Return || !is_hot)
}

/// The block that holds just the last insns of another.
fn split_tail(body: &mut Body, block: BlockId, length: usize) -> BlockId {
    if length == body.blocks[block].insns.len() && block != body.entry() {
        return block;
    }
    let data = &mut body.blocks[block];
    let insns = data.insns.split_off(data.insns.len() - length);
    let tail = Block { insns, successors: data.successors.clone(), ..*data };
    let tail = body.blocks.push(tail);
    go_on_to(&mut body.blocks[block], tail);
    body.order.push(tail);
    tail
}

fn go_on_to(block: &mut Block, next: BlockId) {
    (block.exit, block.jump_location) = (Exit::FallThrough, Location::UNKNOWN);
    block.successors = [Successor { block: next, probability: 1.0 }].into_iter().collect();
}
