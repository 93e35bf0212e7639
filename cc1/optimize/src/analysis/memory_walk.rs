//! Walks back over the virtual operands, to show that a piece of memory is the same at two points.

use cranelift_entity::SecondaryMap;
use xgcc_gimple::*;

use super::alias::{Aliases, Reference};
use crate::Context;

/// The number of virtual definitions that one walk may look at.
pub const WALK_BUDGET: u32 = 200;

pub struct MemoryWalker<'a> {
    pub aliases: Aliases<'a>,
    pub states: VirtualOperands,
    /// For each block, the number of the last walk that passed its virtual PHI.
    walk_of_block: SecondaryMap<Block, u32>,
    walk: u32,
    pending: Vec<MemoryState>,
}

impl<'a> MemoryWalker<'a> {
    pub fn new(function: &Function, context: &'a Context<'a>, dominators: &Dominators) -> Self {
        MemoryWalker {
            aliases: Aliases::compute(function, context),
            states: VirtualOperands::compute(function, dominators),
            walk_of_block: SecondaryMap::new(),
            walk: 0,
            pending: Vec::new(),
        }
    }

    /// Whether nothing writes the reference between a state and a later one that it dominates.
    pub fn is_unchanged(
        &mut self,
        function: &Function,
        earlier: MemoryState,
        later: MemoryState,
        reference: &Reference,
    ) -> bool {
        if self.aliases.is_read_only(reference) {
            return true;
        }
        self.walk += 1;
        self.pending.clear();
        self.pending.push(later);
        for _ in 0..WALK_BUDGET {
            match self.pending.pop() {
                None => return true,
                Some(state) if state == earlier => {}
                Some(MemoryState::Entry) => return false,
                Some(MemoryState::After(write)) if self.may_write(function, write, reference) => return false,
                Some(MemoryState::After(write)) => self.pending.push(self.states.before(write)),
                Some(MemoryState::Phi(block)) if function[block].predecessors.len() > WALK_BUDGET as usize => {
                    return false;
                }
                Some(MemoryState::Phi(block)) => {
                    if std::mem::replace(&mut self.walk_of_block[block], self.walk) != self.walk {
                        self.pending.extend(function.predecessors(block).map(|source| self.states.at_end(source)));
                    }
                }
            }
        }
        false
    }

    pub fn may_write(&self, function: &Function, write: Value, reference: &Reference) -> bool {
        let is_removed_store = function.block_of(write).is_none() && matches!(function[write].code, Code::Store(_));
        !is_removed_store && self.aliases.may_write(function, write, reference)
    }
}
