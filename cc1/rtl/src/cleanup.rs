//! Tidies the control flow after allocation: drops idle moves, and the blocks that are left with nothing to do.

use cranelift_entity::EntityRef;
use xgcc_support::Location;

use crate::description::PatternFlags;
use crate::liveness::Liveness;
use crate::{BlockId, Body, Context, Exit};

/// The most moves that are run on a likely edge's behalf before its branch.
const MOST_HOISTED: usize = 4;

pub fn clean_up_cfg(body: &mut Body, context: &Context) {
    for index in 0..body.order.len() {
        let mut insns = std::mem::take(&mut body.blocks[body.order[index]].insns);
        insns.retain(|insn| body.as_copy(insn).is_none_or(|(to, from)| to != from));
        body.blocks[body.order[index]].insns = insns;
    }
    if context.options.optimize {
        hoist_edge_moves(body);
    }
    remove_empty_blocks(body, context);
}

pub(crate) fn remove_empty_blocks(body: &mut Body, context: &Context) {
    skip_empty_blocks(body, context);
    let mut is_reached = vec![false; body.blocks.len()];
    body.reverse_postorder().iter().for_each(|block| is_reached[block.index()] = true);
    body.order.retain(|block| is_reached[block.index()]);
    body.jump_tables
        .iter_mut()
        .filter(|table| !is_reached[table.block.index()])
        .for_each(|table| table.entries.clear());
    body.labels.iter_mut().for_each(|(_, block)| *block = block.filter(|block| is_reached[block.index()]));
}

/// A block of a few moves on one edge of a branch costs a jump. If the other path does not mind, they go before the branch.
fn hoist_edge_moves(body: &mut Body) {
    let (liveness, predecessors) = (Liveness::compute(body), body.predecessors());
    for index in 0..body.order.len() {
        let block = &body.blocks[body.order[index]];
        if block.exit != Exit::Branch {
            continue;
        }
        let branch = *block.insns.last().expect("a branch is an insn");
        let (reads, writes) = body.hard_registers(&branch);
        let can_hoist = |&taken: &usize| {
            let (edge, other) = (&body.blocks[block.successors[taken].block], block.successors[1 - taken].block);
            let is_harmless = |insn| {
                let is_cheap = body.as_copy(insn).is_some()
                    || body.as_invariant(insn).is_some_and(|value| value.integer().is_some());
                is_cheap
                    && !body.hard_registers(insn).1.intersects(liveness.live_in(other) | reads)
                    && !body.hard_registers(insn).0.intersects(writes)
            };
            let most = if block.successors[taken].probability >= 0.5 {
                MOST_HOISTED
            } else {
                usize::from(block.successors[taken].probability >= 0.1)
            };
            edge.exit == Exit::FallThrough
                && edge.has_frame == block.has_frame
                && (1..=most).contains(&edge.insns.len())
                && predecessors[block.successors[taken].block.index()].len() == 1
                && edge.insns.iter().all(|insn| is_harmless(insn) && !body.hard_registers(insn).1.intersects(writes))
        };
        if let Some(taken) = (0..2)
            .filter(can_hoist)
            .max_by(|&a, &b| block.successors[a].probability.total_cmp(&block.successors[b].probability))
        {
            let edge = block.successors[taken].block;
            let mut moves = std::mem::take(&mut body.blocks[edge].insns);
            moves.iter_mut().for_each(|insn| insn.location = Location::UNKNOWN);
            let insns = &mut body.blocks[body.order[index]].insns;
            insns.splice(insns.len() - 1..insns.len() - 1, moves);
        }
    }
}

fn skip_empty_blocks(body: &mut Body, context: &Context) {
    let mut targets: Vec<BlockId> = body.blocks.keys().collect();
    // Each empty block points at where its successor leads, unless that is itself: an empty loop stays.
    let follow = |targets: &[BlockId], mut block: BlockId| {
        while targets[block.index()] != block {
            block = targets[block.index()];
        }
        block
    };
    for &block in body.order[1..].iter().rev() {
        let data = &body.blocks[block];
        if data.insns.is_empty() && data.exit == Exit::FallThrough && !data.has_written_jump(context) {
            targets[block.index()] = follow(&targets, body.blocks[block].successors[0].block);
        }
    }
    body.labels.iter_mut().for_each(|(_, block)| *block = block.map(|block| follow(&targets, block)));
    for &id in &body.order {
        let has_volatile_test = |body: &Body| {
            let branch = body.blocks[id].insns.last().expect("a branch is an insn");
            branch.pattern.has(PatternFlags::VOLATILE)
                || body.operands(branch).iter().any(|operand| operand.is_memory())
        };
        let is_plain_branch = body.blocks[id].exit == Exit::Branch && !has_volatile_test(body);
        let block = &mut body.blocks[id];
        block.successors.iter_mut().for_each(|successor| successor.block = follow(&targets, successor.block));
        if is_plain_branch && block.successors[0].block == block.successors[1].block {
            block.insns.pop();
            block.successors.pop();
            (block.exit, block.successors[0].probability) = (Exit::FallThrough, 1.0);
        }
    }
}
