//! The dominator tree, by the iterative algorithm of Cooper, Harvey and Kennedy.
//!
//! The tree is numbered in preorder, so that a block's descendants form a range and `dominates` is one comparison.

use cranelift_entity::EntityRef;

use crate::{Block, Function, Groups};

const UNREACHED: u32 = u32::MAX;

/// Which blocks lie on every path from the entry to which others.
pub struct Dominators {
    /// The reachable blocks in reverse postorder. The tables below are indexed by position in it.
    order: Vec<Block>,
    positions: Vec<u32>,
    parents: Vec<u32>,
    preorder_numbers: Vec<u32>,
    subtree_sizes: Vec<u32>,
}

impl Dominators {
    pub fn compute(function: &Function) -> Dominators {
        let order = function.reverse_postorder();
        let mut positions = vec![UNREACHED; function.block_count()];
        for (position, block) in (0..).zip(&order) {
            positions[block.index()] = position;
        }
        let parents = vec![UNREACHED; order.len()];
        let mut tree = Dominators { order, positions, parents, preorder_numbers: vec![], subtree_sizes: vec![] };
        tree.parents[0] = 0;
        while tree.refine_parents(function) {}
        tree.number();
        tree
    }

    fn refine_parents(&mut self, function: &Function) -> bool {
        let (mut changed, mut has_back_edge) = (false, false);
        for position in 1..self.order.len() {
            let mut parent = UNREACHED;
            for predecessor in function.predecessors(self.order[position]).rev() {
                let other = self.positions[predecessor.index()];
                has_back_edge |= other != UNREACHED && other as usize >= position;
                if other != UNREACHED && self.parents[other as usize] != UNREACHED {
                    parent = if parent == UNREACHED { other } else { self.meet(parent, other) };
                }
            }
            changed |= std::mem::replace(&mut self.parents[position], parent) != parent;
        }
        changed && has_back_edge
    }

    fn meet(&self, mut first: u32, mut second: u32) -> u32 {
        while first != second {
            if first > second {
                first = self.parents[first as usize];
            } else {
                second = self.parents[second as usize];
            }
        }
        first
    }

    fn number(&mut self) {
        let count = self.order.len();
        self.subtree_sizes = vec![1; count];
        for position in (1..count).rev() {
            self.subtree_sizes[self.parents[position] as usize] += self.subtree_sizes[position];
        }
        self.preorder_numbers = vec![0; count];
        let mut next_child = vec![1; count];
        for position in 1..count {
            let number = next_child[self.parents[position] as usize];
            next_child[self.parents[position] as usize] += self.subtree_sizes[position];
            (self.preorder_numbers[position], next_child[position]) = (number, number + 1);
        }
    }

    /// The reachable blocks, each before its successors except along back edges.
    #[inline]
    pub fn reverse_postorder(&self) -> &[Block] {
        &self.order
    }

    /// The reachable blocks, each followed at once by those it dominates. Siblings keep their reverse postorder.
    pub fn preorder(&self) -> Vec<Block> {
        let mut blocks = self.order.clone();
        for (&block, &number) in self.order.iter().zip(&self.preorder_numbers) {
            blocks[number as usize] = block;
        }
        blocks
    }

    /// The place of a block in the reverse postorder; none if it is unreachable or newer than the tree.
    #[inline]
    pub fn position(&self, block: Block) -> Option<usize> {
        self.positions.get(block.index()).filter(|&&position| position != UNREACHED).map(|&position| position as usize)
    }

    /// The immediate dominator.
    #[inline]
    pub fn parent(&self, block: Block) -> Option<Block> {
        let position = self.position(block).filter(|&position| position != 0)?;
        Some(self.order[self.parents[position] as usize])
    }

    /// Whether every path to `block` passes through `ancestor`. A reachable block dominates itself.
    #[inline]
    pub fn dominates(&self, ancestor: Block, block: Block) -> bool {
        let (Some(ancestor), Some(block)) = (self.position(ancestor), self.position(block)) else { return false };
        self.preorder_numbers[block].wrapping_sub(self.preorder_numbers[ancestor]) < self.subtree_sizes[ancestor]
    }

    /// The last block that dominates two reachable ones.
    pub fn common_ancestor(&self, first: Block, second: Block) -> Block {
        if self.dominates(first, second) {
            return first;
        }
        self.order[self.meet(self.positions[first.index()], self.positions[second.index()]) as usize]
    }

    /// For each block, the joins where its dominance ends.
    pub fn frontiers(&self, function: &Function) -> Groups<Block, Block> {
        let mut pairs = Vec::new();
        let mut last_join = vec![UNREACHED; self.order.len()];
        for (position, &join) in (0..).zip(&self.order).filter(|&(_, &join)| function[join].predecessors.len() > 1) {
            for mut runner in function.predecessors(join).filter_map(|predecessor| self.position(predecessor)) {
                while runner as u32 != self.parents[position as usize] && last_join[runner] != position {
                    last_join[runner] = position;
                    pairs.push((self.order[runner], join));
                    runner = self.parents[runner] as usize;
                }
            }
        }
        Groups::new(function.block_count(), &pairs)
    }
}
