//! Moves the setting of constants and addresses out of loops, one pseudo for each value.
//!
//! GIMPLE treats them as free, so they first appear at expand. Hoisting is never a loss: the allocator makes such a
//! value again where it is needed, if it finds no register for it.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use xgcc_support::Location;

use crate::{Anchor, BlockId, Body, Context, Insn, Mode, Operand, Reg};

pub fn hoist_invariants(body: &mut Body, _: &Context) {
    if body.loops.len() == 1 {
        return;
    }
    let (preheaders, counts, is_copied) = (preheaders(body), body.register_counts(), body.copied_registers());
    let mut hoisted = FxHashMap::<(BlockId, Operand, Mode), Reg>::default();
    let (mut renamed, mut moved) = (vec![None; body.modes.len()], Vec::<(BlockId, Insn)>::new());
    for index in 0..body.order.len() {
        let block = body.order[index];
        let Some(target) = coldest_preheader(body, &preheaders, block) else { continue };
        let mut insns = std::mem::take(&mut body.blocks[block].insns);
        insns.retain(|insn| {
            let Some((value, result)) = body.as_invariant(insn).zip(body.operands(insn).first().and_then(Operand::reg))
            else {
                return true;
            };
            let is_in_frame = value.address().is_some_and(|address| matches!(address.anchor, Anchor::Slot(_)));
            if result.is_hard() || counts[result.number()].writes != 1 || is_copied[result.number()] || is_in_frame {
                return true;
            }
            renamed[result.number()] =
                Some(*hoisted.entry((target, value, body.mode_of(result))).or_insert_with(|| {
                    moved.push((target, Insn { location: Location::UNKNOWN, ..*insn }));
                    result
                }));
            false
        });
        body.blocks[block].insns = insns;
    }
    for operand in &mut body.operands {
        operand.for_each_register_mut(|register| *register = renamed[register.number()].unwrap_or(*register));
    }
    for (block, insn) in moved {
        let block = &mut body.blocks[block];
        block.insns.insert(block.insns.len() - usize::from(block.exit.has_insn()), insn);
    }
}

/// For each loop, the block that leads into it, if there is just one and insns can be put before its end.
fn preheaders(body: &Body) -> Vec<Option<BlockId>> {
    let predecessors = body.predecessors();
    let preheader = |(number, data): (usize, &crate::Loop)| {
        let is_outside =
            |block: &BlockId| body.common_loop(body.blocks[*block].in_loop, number as u32) != number as u32;
        let mut entries = predecessors[data.header.index()].iter().map(|edge| edge.0).filter(is_outside);
        entries.next().filter(|&block| entries.next().is_none() && body.blocks[block].exit != crate::Exit::Throw)
    };
    body.loops.iter().enumerate().map(preheader).collect()
}

fn coldest_preheader(body: &Body, preheaders: &[Option<BlockId>], block: BlockId) -> Option<BlockId> {
    let around =
        std::iter::successors(Some(body.blocks[block].in_loop), |&inner| Some(body.loops[inner as usize].parent));
    let frequency = |block: &BlockId| body.blocks[*block].frequency;
    let candidates = around.take_while(|&inner| inner != 0).filter_map(|inner| preheaders[inner as usize]);
    candidates
        .min_by(|a, b| frequency(a).total_cmp(&frequency(b)))
        .filter(|best| frequency(best) * 1.5 < frequency(&block))
}
