//! Terminators, and the copies that take the place of PHIs.

use smallvec::SmallVec;
use xgcc_gimple::{Block, Code, Edge, StatementFlags, Value};

use super::Expander;
use crate::parallel_move::sequence;
use crate::{Argument, BlockId, Exit, Mode, Operand, Optab, Successor};

impl Expander<'_> {
    pub(super) fn terminator(&mut self, value: Value, block: Block) {
        let function = self.function;
        let (operands, edges) = (function.operands(value), &function[block].successors);
        match function[value].code {
            Code::Goto => {
                if self.emitter.context.options.optimize || function[value].flags.contains(StatementFlags::WRITTEN) {
                    self.emitter.body.blocks[self.emitter.block].jump_location = function[value].location;
                }
                self.take_edge(edges[0])
            }
            Code::Cond => {
                let test = self.test(operands[0], block);
                let (if_true, if_false) = (self.successor(edges[0]), self.successor(edges[1]));
                self.emitter.branch(test, if_true.block, if_false.block, if_true.probability);
            }
            Code::Switch(table) => self.switch(operands[0], &function.switches[table], edges),
            Code::ComputedGoto => {
                let address = self.operand(operands[0]);
                self.emitter.emit(self.emitter.required(Optab::IndirectJump, Mode::Void), &[address]);
                self.end_block(Exit::Jump, block);
            }
            Code::Return => self.function_return(operands.first().copied()),
            Code::Trap => self.emitter.emit(self.emitter.required(Optab::Trap, Mode::Void), &[]),
            _ => {}
        }
    }

    /// Ends the current block with the successors of a GIMPLE block.
    pub(super) fn end_block(&mut self, exit: Exit, block: Block) {
        let successors: Vec<_> = self.function[block].successors.iter().map(|&edge| self.successor(edge)).collect();
        self.emitter.end_block(exit, &successors);
    }

    /// The block to jump to for an edge: its destination, or one that first makes the PHI copies.
    pub(super) fn successor(&mut self, edge: Edge) -> Successor {
        let (function, data) = (self.function, self.function[edge]);
        let probability = data.probability.unwrap_or(1.0 / function[data.source].successors.len() as f32);
        let destination = self.block_for(data.destination);
        if function.phis(data.destination).next().is_none() {
            return Successor { block: destination, probability };
        }
        let block = self.edge_blocks[edge].unwrap_or_else(|| self.new_edge_block(edge, probability));
        Successor { block, probability }
    }

    fn new_edge_block(&mut self, edge: Edge, probability: f32) -> BlockId {
        let data = self.function[edge];
        let [source, destination] = [data.source, data.destination].map(|block| self.block_for(block));
        let body = &mut *self.emitter.body;
        let in_loop = body.common_loop(body.blocks[source].in_loop, body.blocks[destination].in_loop);
        let block = body.new_block(body.blocks[source].frequency * probability, in_loop);
        self.edge_blocks[edge] = Some(block);
        self.pending_edges.push(edge);
        block
    }

    pub(super) fn fill_edge_blocks(&mut self) {
        while let Some(edge) = self.pending_edges.pop() {
            self.emitter.start_block(self.edge_blocks[edge].expect("a pending edge has a block"));
            self.take_edge(edge);
        }
    }

    /// Makes the PHI copies of an edge, all as at one instant, and goes to its destination.
    pub(super) fn take_edge(&mut self, edge: Edge) {
        let (function, data) = (self.function, self.function[edge]);
        let location = function.timeline().and_then(|timeline| timeline.location_of(edge));
        let location = location.map(|location| std::mem::replace(&mut self.emitter.location, location));
        let mut copies = SmallVec::<[(Operand, Operand, Mode); 8]>::new();
        for phi in function.phis(data.destination) {
            let word = self.emitter.word();
            match (self.phi_place(phi), self.argument(function.operand(phi, data.position as usize))) {
                (Argument::Two(to), Argument::Two(from)) => {
                    copies.extend([(to.low, from.low, word), (to.high, from.high, word)])
                }
                (to, from) => copies.push((to.one(), from.one(), self.mode(phi))),
            }
        }
        let emitter = &mut self.emitter;
        sequence(
            &mut copies,
            emitter,
            |emitter, mode| emitter.new_value(mode),
            |emitter, to, from, mode| emitter.emit_move(mode, to, from),
        );
        let destination = self.block_for(data.destination);
        self.emitter.goto(destination);
        self.emitter.location = location.unwrap_or(self.emitter.location);
    }
}
