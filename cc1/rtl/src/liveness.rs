//! Which hard registers are live, after allocation.

use cranelift_entity::SecondaryMap;

use crate::{BlockId, Body, Insn, RegSet};

pub struct Liveness {
    live_in: SecondaryMap<BlockId, RegSet>,
}

impl Liveness {
    pub fn compute(body: &Body) -> Liveness {
        let mut liveness = Liveness { live_in: SecondaryMap::with_capacity(body.blocks.len()) };
        let summarize = |&block: &BlockId| {
            let insns = body.blocks[block].insns.iter().rev().map(|insn| body.hard_registers(insn));
            (
                block,
                insns.fold((RegSet::EMPTY, RegSet::EMPTY), |(used, set), (reads, writes)| {
                    ((used - writes) | reads, set | writes)
                }),
            )
        };
        let summaries: Vec<_> = body.order.iter().rev().map(summarize).collect();
        let mut is_changed = true;
        while std::mem::take(&mut is_changed) {
            for &(block, (used, set)) in &summaries {
                let live = used | (liveness.live_out(body, block) - set);
                is_changed |= std::mem::replace(&mut liveness.live_in[block], live) != live;
            }
        }
        liveness
    }

    pub fn live_in(&self, block: BlockId) -> RegSet {
        self.live_in[block]
    }

    pub fn live_out(&self, body: &Body, block: BlockId) -> RegSet {
        body.blocks[block].successors().fold(RegSet::EMPTY, |live, successor| live | self.live_in[successor])
    }
}

/// What is live before the insn, given what is live after it.
pub fn live_before(body: &Body, insn: &Insn, after: RegSet) -> RegSet {
    let (reads, writes) = body.hard_registers(insn);
    (after - writes) | reads
}
