//! The forest of natural loops.
//!
//! A loop is a header with every block that reaches one of its back edges without passing through it. Loops are
//! found from the inside out, by walking backwards from the latches and stepping over finished inner loops.
//! A cycle with several entries is no loop of its own.

use std::iter::successors;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};

use crate::{Block, Dominators, Function, Groups};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LoopId(u32);
entity_impl!(LoopId, "loop");

struct LoopData {
    header: Block,
    parent: Option<LoopId>,
    has_children: bool,
}

/// The loops of a function, numbered so that each comes after the one around it.
pub struct Loops {
    loops: PrimaryMap<LoopId, LoopData>,
    innermost: SecondaryMap<Block, PackedOption<LoopId>>,
}

impl Loops {
    pub fn compute(function: &Function) -> Loops {
        Loops::with_dominators(function, &Dominators::compute(function))
    }

    pub fn with_dominators(function: &Function, dominators: &Dominators) -> Loops {
        let mut forest = Loops { loops: PrimaryMap::new(), innermost: SecondaryMap::new() };
        let latches = |header| function.predecessors(header).filter(move |&block| dominators.dominates(header, block));
        for &header in dominators.reverse_postorder() {
            if function[header].predecessors.len() > 1 && latches(header).next().is_some() {
                let id = forest.loops.push(LoopData { header, parent: None, has_children: false });
                forest.innermost[header] = id.into();
            }
        }
        let mut pending = Vec::new();
        for id in forest.iter().rev() {
            pending.extend(latches(forest.header(id)));
            while let Some(block) = pending.pop() {
                if let Some(entered) = forest.claim(block, id) {
                    pending
                        .extend(function.predecessors(entered).filter(|&block| dominators.position(block).is_some()));
                }
            }
        }
        forest
    }

    /// Puts a block, or the outermost finished loop around it, into a loop. Gives the block from which to go on.
    fn claim(&mut self, block: Block, id: LoopId) -> Option<Block> {
        let Some(outermost) = self.around(block).last() else {
            self.innermost[block] = id.into();
            return Some(block);
        };
        (outermost != id).then(|| {
            self.loops[outermost].parent = Some(id);
            self.loops[id].has_children = true;
            self.header(outermost)
        })
    }

    /// All loops, parents before children.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = LoopId> + ExactSizeIterator + use<> {
        (0..self.loops.len()).map(LoopId::new)
    }

    pub fn is_empty(&self) -> bool {
        self.loops.is_empty()
    }

    #[inline]
    pub fn innermost(&self, block: Block) -> Option<LoopId> {
        self.innermost[block].expand()
    }

    #[inline]
    pub fn parent(&self, id: LoopId) -> Option<LoopId> {
        self.loops[id].parent
    }

    #[inline]
    pub fn header(&self, id: LoopId) -> Block {
        self.loops[id].header
    }

    pub fn has_children(&self, id: LoopId) -> bool {
        self.loops[id].has_children
    }

    /// The loops that hold a block, from the inside out.
    #[inline]
    pub fn around(&self, block: Block) -> impl Iterator<Item = LoopId> {
        successors(self.innermost(block), |&id| self.parent(id))
    }

    /// The number of loops that hold a block.
    pub fn depth(&self, block: Block) -> usize {
        self.around(block).count()
    }

    #[inline]
    pub fn contains(&self, id: LoopId, block: Block) -> bool {
        self.around(block).find(|&around| around <= id) == Some(id)
    }

    pub fn is_header(&self, block: Block) -> bool {
        self.innermost(block).is_some_and(|id| self.header(id) == block)
    }

    /// The blocks of each loop in reverse postorder, with those of its inner loops.
    pub fn bodies(&self, dominators: &Dominators) -> Groups<LoopId, Block> {
        let mut pairs = Vec::new();
        for &block in dominators.reverse_postorder() {
            pairs.extend(self.around(block).map(|id| (id, block)));
        }
        Groups::new(self.loops.len(), &pairs)
    }
}
