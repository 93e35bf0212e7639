//! Builds a vector loop aside: a block that prepares it, its body, and a block that folds its reductions.
//!
//! Branches become masks. What is stored to a cell is collected, and later loads of the round take it from there.

use rustc_hash::FxHashMap;
use xgcc_gimple::BinaryOperation::{Add, And, Multiply, Or, PointerPlus};
use xgcc_gimple::*;

use super::Refusal;
use super::lanes::Lanes;
use super::plan::Plan;
use crate::loops::evolution::Evolution;
use crate::vectorize::vectors::{EmitVectors, vector_of};

pub struct VectorLoop {
    pub lanes: u32,
    pub widest_bytes: u32,
    pub preheader: Block,
    pub body: Block,
    pub exit: Block,
    /// Stand-ins in the preheader for how many rounds are done, and for each reduction so far.
    pub inputs: Vec<Value>,
    /// The PHI that counts the rounds of this loop, and its next value.
    pub index: (Value, Value),
    /// Each other PHI, with its first value and its next.
    pub phis: Vec<[Value; 3]>,
    /// Each reduction after the loop.
    pub totals: Vec<Value>,
    /// The statements of a round without those for addresses, and the scalar ones that they replace.
    pub work: Vec<Value>,
    pub replaced: Vec<Value>,
}

impl VectorLoop {
    pub fn build(evolution: &mut Evolution, plan: &Plan, lanes: u32) -> Result<VectorLoop, Refusal> {
        let function = &mut *evolution.function;
        let ([preheader, body, exit], word) =
            ([(); 3].map(|()| function.create_block()), function.pointer_type.as_integer());
        let types: Vec<_> = [word].into_iter().chain(plan.reductions.iter().map(|r| function[r.phi].ty)).collect();
        let inputs = types.into_iter().map(|ty| function.add_phi(preheader, ty, &[])).collect();
        let index = function.add_phi(body, word, &[]);
        let (phis, totals, work, replaced) = Default::default();
        let vector = VectorLoop {
            lanes,
            widest_bytes: 0,
            preheader,
            body,
            exit,
            inputs,
            index: (index, index),
            phis,
            totals,
            work,
            replaced,
        };
        let mut builder = Lanes::new(evolution, plan, vector);
        let outcome = builder.round();
        let vector = builder.vector;
        outcome.inspect_err(|_| vector.discard(evolution.function))?;
        Ok(vector)
    }

    pub fn discard(&self, function: &mut Function) {
        [self.preheader, self.body, self.exit].into_iter().for_each(|block| function.empty_block(block));
    }
}

/// What a round has done to memory so far.
#[derive(Default)]
pub struct Cells {
    stored: FxHashMap<usize, Value>,
    /// By stream and offset, the vectors that were read from there.
    windows: FxHashMap<(usize, i64), Vec<Value>>,
    pointers: FxHashMap<usize, Value>,
}

impl Lanes<'_, '_> {
    fn round(&mut self) -> Result<(), Refusal> {
        let (plan, lanes) = (self.plan, self.vector.lanes);
        for (reduction, start) in plan.reductions.iter().zip(self.vector.inputs[1..].to_vec()) {
            let initial = reduction.initial(&mut self.before(), start, lanes);
            self.add_phi(reduction.phi, initial)?;
        }
        for &statement in &plan.statements {
            let Some(&cell) = plan.memory.cell_of.get(&statement) else { continue };
            self.vector.replaced.push(statement);
            match self.evolution.function.operands(statement).get(1) {
                Some(&stored) => self.collect(cell, stored, statement)?,
                None => {
                    let loaded = self.cells.stored.get(&cell).copied().map_or_else(|| self.load_cell(cell), Ok)?;
                    self.define(statement, loaded);
                }
            }
        }
        for (number, reduction) in plan.reductions.iter().enumerate() {
            let (next, start, exit) = (self.whole(reduction.next)?, self.vector.inputs[number + 1], self.vector.exit);
            self.vector.phis[number][2] = next;
            let total = reduction.finish(&mut Builder::at_end(self.evolution.function, exit), start, next);
            self.vector.totals.push(total);
        }
        (0..plan.memory.cells.len())
            .filter(|&cell| plan.memory.cells[cell].is_stored)
            .for_each(|cell| self.store_cell(cell));
        let (index, step) = (self.vector.index.0, self.word(lanes.into()));
        let (word, flags) = (self.type_of(index), StatementFlags::NO_UNSIGNED_WRAP);
        self.vector.index.1 = self.aside().emit_with(Code::Binary(Add), word, &[index, step], flags);
        self.vector.replaced.sort_by_key(|value| plan.statements.iter().position(|other| other == value));
        self.vector.replaced.dedup();
        Ok(())
    }

    /// Every path stores to the cell, so the first store may fill all lanes.
    fn collect(&mut self, cell: usize, stored: Value, statement: Value) -> Result<(), Refusal> {
        let (mut vector, block) = (self.whole(stored)?, self.evolution.function.block_of(statement));
        let ty = self.type_of(vector);
        if let Some(&earlier) = self.cells.stored.get(&cell)
            && let Some(mask) = self.block_mask(block.expect("the store is in a block"), ty.bits())?
        {
            vector = self.emit(Code::Blend, ty, &[mask, vector, earlier]);
        }
        self.cells.stored.insert(cell, vector);
        Ok(())
    }

    /// The lanes whose rounds run a block; none if all do.
    fn block_mask(&mut self, block: Block, bits: u32) -> Result<Option<Value>, Refusal> {
        if self.evolution.nest.dominators.dominates(block, self.plan.blocks[self.plan.blocks.len() - 1]) {
            return Ok(None);
        }
        if let Some(&mask) = self.masks.get(&(block, bits)) {
            return Ok(Some(mask));
        }
        let mut mask = None;
        for edge in self.evolution.function[block].predecessors.clone() {
            let own = self.edge_mask(edge, bits)?;
            mask = Some(mask.map_or(own, |others| self.binary(Or, others, own)));
        }
        self.masks.extend(mask.map(|mask| ((block, bits), mask)));
        Ok(mask)
    }

    pub fn edge_mask(&mut self, edge: Edge, bits: u32) -> Result<Value, Refusal> {
        let source = self.evolution.function[edge].source;
        let (around, function) = (self.block_mask(source, bits)?, &*self.evolution.function);
        let Some(&condition) = function.operands(function.terminator(source)).first() else {
            return around.ok_or("control flow in the loop");
        };
        let is_taken_if_true = function[source].successors[0] == edge;
        let holds = self.low_bits(condition, bits)?;
        let own = if is_taken_if_true { holds } else { self.unary(UnaryOperation::Not, holds) };
        Ok(around.map_or(own, |around| self.binary(And, own, around)))
    }

    fn load_cell(&mut self, number: usize) -> Result<Value, Refusal> {
        let (memory, lanes) = (&self.plan.memory, self.vector.lanes);
        let (cell, stream) = (&memory.cells[number], &memory.streams[memory.cells[number].stream]);
        if stream.step == 0 {
            let mut before = self.before();
            let scalar =
                before.load(cell.ty, stream.start, Access { offset: cell.offset as i32, ..Access::untyped(1) });
            return Ok(before.splat(scalar, lanes));
        }
        let (ty, start) = (self.checked(vector_of(cell.ty, lanes))?, memory.window_start(cell));
        if !self.cells.windows.contains_key(&(cell.stream, start)) {
            let vectors =
                self.places(number).into_iter().map(|(pointer, access)| self.load(ty, pointer, access)).collect();
            self.cells.windows.insert((cell.stream, start), vectors);
        }
        let vectors = self.cells.windows[&(cell.stream, start)].clone();
        let vector = self.deinterleave(&vectors, ((cell.offset - start) / stream.size) as u32);
        Ok(self.in_order(vector, stream.step))
    }

    /// Stores the whole window that starts with this cell.
    fn store_cell(&mut self, number: usize) {
        let (memory, cell) = (&self.plan.memory, &self.plan.memory.cells[number]);
        if memory.window_start(cell) != cell.offset {
            return;
        }
        let vectors: Vec<_> = memory.window(cell).flatten().map(|other| self.cells.stored[&other]).collect();
        for (vector, (pointer, access)) in self.interleave(&vectors).into_iter().zip(self.places(number)) {
            let vector = self.in_order(vector, memory.streams[cell.stream].step);
            self.store(pointer, access, vector);
        }
    }

    /// From the order of memory to that of the rounds, or back.
    fn in_order(&mut self, vector: Value, step: i64) -> Value {
        let last = self.vector.lanes - 1;
        if step < 0 { self.shuffle(vector, vector, |lane| last - lane) } else { vector }
    }

    /// Where the vectors of a cell's window are.
    fn places(&mut self, number: usize) -> Vec<(Value, Access)> {
        let (memory, lanes, index) = (&self.plan.memory, i64::from(self.vector.lanes), self.vector.index.0);
        let (cell, stream) = (&memory.cells[number], &memory.streams[memory.cells[number].stream]);
        let pointer = self.cells.pointers.get(&cell.stream).copied().unwrap_or_else(|| {
            let advance = |mut builder: Builder, start, rounds| {
                let moved = builder.binary_constant(Multiply, rounds, stream.step as u128);
                builder.binary(PointerPlus, start, moved)
            };
            let done = self.vector.inputs[0];
            let start = advance(self.before(), stream.start, done);
            advance(self.aside(), start, index)
        });
        self.cells.pointers.insert(cell.stream, pointer);
        let first = memory.window_start(cell) + stream.step.min(0) * (lanes - 1);
        let access = |vector: i64| Access {
            offset: (first + vector * lanes * stream.size) as i32,
            alias_set: stream.alias_set,
            ..Access::untyped(1)
        };
        (0..stream.step.abs() / stream.size).map(|vector| (pointer, access(vector))).collect()
    }
}
