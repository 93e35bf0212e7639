//! Blocks and edges.
//!
//! Two blocks may be joined by several edges. An edge that is not [`EdgeKind::Normal`] cannot be split or
//! redirected, so its destination has no other predecessor and no PHIs. Nothing enters the entry block.

use std::ops::{Index, IndexMut};

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, entity_impl};
use smallvec::SmallVec;

use crate::{Code, Function, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "bb");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge(u32);
entity_impl!(Edge, "edge");

/// A label whose address is taken.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(u32);
entity_impl!(Label, "label");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SwitchId(u32);
entity_impl!(SwitchId, "switch");

#[derive(Clone, Debug)]
pub struct BlockData {
    pub(crate) first: PackedOption<Value>,
    pub(crate) last: PackedOption<Value>,
    pub predecessors: SmallVec<[Edge; 4]>,
    pub successors: SmallVec<[Edge; 4]>,
    /// How often the block runs for one call of the function, as far as that was estimated.
    pub frequency: f32,
    pub label: PackedOption<Label>,
}

impl BlockData {
    #[inline]
    pub fn first(&self) -> Option<Value> {
        self.first.expand()
    }

    #[inline]
    pub fn last(&self) -> Option<Value> {
        self.last.expand()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct EdgeData {
    pub source: Block,
    pub destination: Block,
    /// Its place among the destination's predecessors, and so among the operands of each PHI there.
    pub position: u32,
    /// The chance that the source leaves by this edge, where that is known or was estimated.
    pub probability: Option<f32>,
    pub kind: EdgeKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum EdgeKind {
    Normal,
    /// From a computed goto, or from an `asm goto` to a label.
    Abnormal,
    /// From a call to its landing pad.
    Exception,
}

/// The cases of a `Switch`: apart, and in rising order as unsigned numbers of the operand's width.
#[derive(Clone, Debug, Default)]
pub struct SwitchTable {
    pub cases: Vec<Case>,
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub low: u64,
    pub high: u64,
    /// One of the block's successors. Cases may share it.
    pub edge: Edge,
}

impl Function {
    #[inline]
    pub fn entry(&self) -> Block {
        Block::new(0)
    }

    /// One more than the highest block, for sizing side tables.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// One more than the highest edge, for sizing side tables.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The blocks that hold statements, in the order of their making. A deleted block is an empty one.
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        self.blocks.iter().filter(|(_, data)| data.first.is_some()).map(|(block, _)| block)
    }

    pub fn create_block(&mut self) -> Block {
        self.blocks.push(BlockData {
            first: None.into(),
            last: None.into(),
            predecessors: SmallVec::new(),
            successors: SmallVec::new(),
            frequency: 1.0,
            label: None.into(),
        })
    }

    #[inline]
    pub fn successors(&self, block: Block) -> impl DoubleEndedIterator<Item = Block> {
        self[block].successors.iter().map(|&edge| self[edge].destination)
    }

    #[inline]
    pub fn predecessors(&self, block: Block) -> impl DoubleEndedIterator<Item = Block> {
        self[block].predecessors.iter().map(|&edge| self[edge].source)
    }

    /// Adds a last successor to `source`. The caller gives each PHI of the destination its new operand.
    pub fn add_edge(&mut self, source: Block, destination: Block, kind: EdgeKind) -> Edge {
        let edge = self.edges.push(EdgeData { source, destination, position: 0, probability: None, kind });
        self[source].successors.push(edge);
        self.attach(edge, destination);
        edge
    }

    /// Removes an edge and its PHI operands. The caller mends the source's terminator.
    pub fn remove_edge(&mut self, edge: Edge) {
        self.detach(edge);
        let source = self[edge].source;
        self[source].successors.retain(|other| *other != edge);
    }

    /// Lets an edge lead elsewhere. The caller gives each PHI of the new destination its new operand.
    pub fn redirect_edge(&mut self, edge: Edge, destination: Block) {
        self.detach(edge);
        self.attach(edge, destination);
    }

    fn attach(&mut self, edge: Edge, destination: Block) {
        self[edge].destination = destination;
        self[edge].position = self[destination].predecessors.len() as u32;
        self[destination].predecessors.push(edge);
    }

    fn detach(&mut self, edge: Edge) {
        let EdgeData { destination, position, .. } = self[edge];
        self[destination].predecessors.swap_remove(position as usize);
        if let Some(&moved) = self[destination].predecessors.get(position as usize) {
            self[moved].position = position;
        }
        let mut cursor = self[destination].first();
        while let Some(phi) = cursor.filter(|&value| matches!(self[value].code, Code::Phi)) {
            self.swap_remove_operand(phi, position as usize);
            cursor = self.next(phi);
        }
    }

    /// The blocks that the entry reaches, each before its successors except along back edges.
    pub fn reverse_postorder(&self) -> Vec<Block> {
        let mut order = Vec::with_capacity(self.block_count());
        let mut seen = vec![false; self.block_count()];
        let mut stack = vec![(self.entry(), self[self.entry()].successors.len())];
        while let Some((block, remaining)) = stack.last_mut() {
            if *remaining == 0 {
                order.push(*block);
                stack.pop();
                continue;
            }
            // Last successor first, so that the first one comes first in the result.
            *remaining -= 1;
            let successor = self[self[*block].successors[*remaining]].destination;
            if !std::mem::replace(&mut seen[successor.index()], true) {
                stack.push((successor, self[successor].successors.len()));
            }
        }
        order.reverse();
        order
    }
}

impl Index<Block> for Function {
    type Output = BlockData;

    #[inline]
    fn index(&self, block: Block) -> &BlockData {
        &self.blocks[block]
    }
}

impl IndexMut<Block> for Function {
    #[inline]
    fn index_mut(&mut self, block: Block) -> &mut BlockData {
        &mut self.blocks[block]
    }
}

impl Index<Edge> for Function {
    type Output = EdgeData;

    #[inline]
    fn index(&self, edge: Edge) -> &EdgeData {
        &self.edges[edge]
    }
}

impl IndexMut<Edge> for Function {
    #[inline]
    fn index_mut(&mut self, edge: Edge) -> &mut EdgeData {
        &mut self.edges[edge]
    }
}
