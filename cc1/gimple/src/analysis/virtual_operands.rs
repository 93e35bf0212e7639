//! Memory in SSA form: one chain of virtual definitions, with virtual PHIs where different states of it meet.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::{Block, Dominators, Function, Value};

/// A state of all memory.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum MemoryState {
    /// As the function finds it.
    #[default]
    Entry,
    /// As this statement leaves it.
    After(Value),
    /// As it is where the predecessors of this block meet.
    Phi(Block),
}

/// The state of memory before each statement and at the end of each block.
pub struct VirtualOperands {
    before: SecondaryMap<Value, MemoryState>,
    at_end: Vec<MemoryState>,
    has_phi: Vec<bool>,
}

impl VirtualOperands {
    pub fn compute(function: &Function, dominators: &Dominators) -> VirtualOperands {
        let mut operands = VirtualOperands {
            before: SecondaryMap::new(),
            at_end: vec![MemoryState::Entry; function.block_count()],
            has_phi: vec![false; function.block_count()],
        };
        operands.before.resize(function.value_count());
        operands.place_phis(function, dominators);
        for &block in dominators.reverse_postorder() {
            let mut state = operands.at_start(block, dominators);
            for value in function.statements(block) {
                operands.before[value] = state;
                if function.may_write_memory(value) {
                    state = MemoryState::After(value);
                }
            }
            operands.at_end[block.index()] = state;
        }
        operands
    }

    fn place_phis(&mut self, function: &Function, dominators: &Dominators) {
        let frontiers = dominators.frontiers(function);
        let writes = |&block: &Block| {
            !frontiers[block].is_empty() && function.statements(block).any(|value| function.may_write_memory(value))
        };
        let mut pending: Vec<Block> = dominators.reverse_postorder().iter().copied().filter(writes).collect();
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                if !std::mem::replace(&mut self.has_phi[join.index()], true) {
                    pending.push(join);
                }
            }
        }
    }

    /// The virtual use of a statement that was there when the table was made.
    #[inline]
    pub fn before(&self, value: Value) -> MemoryState {
        self.before[value]
    }

    pub fn at_start(&self, block: Block, dominators: &Dominators) -> MemoryState {
        match dominators.parent(block) {
            _ if self.has_phi[block.index()] => MemoryState::Phi(block),
            Some(parent) => self.at_end(parent),
            None => MemoryState::Entry,
        }
    }

    #[inline]
    pub fn at_end(&self, block: Block) -> MemoryState {
        self.at_end[block.index()]
    }
}
