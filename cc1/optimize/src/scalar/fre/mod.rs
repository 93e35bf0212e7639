//! Full redundancy elimination: value numbering, with folding, ranges and branch conditions in the same walk.
//!
//! Blocks are visited in preorder of the dominator tree, which puts every block after its predecessors except
//! along back edges. Each statement is folded, and replaced if a dominator computes the same; [`loads`] does that
//! for memory. A branch that is decided makes its other edges dead, so that they no longer count in PHIs. The graph
//! itself changes only at the end.

mod loads;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use xgcc_gimple::*;

use self::loads::Memory;
use crate::analysis::range::Range;
use crate::fold::{Folder, Node, Numbering};
use crate::{Context, cleanup_cfg};

pub fn eliminate_redundancies(function: &mut Function, context: &Context) -> bool {
    let numbering = Numbering::new(function);
    let order = numbering.dominators.preorder();
    let mut pass = Pass {
        memory: Memory::new(function, context, &numbering.dominators),
        is_visited: vec![false; function.block_count()],
        is_taken: vec![false; function.edge_count()],
        phi_ranges: FxHashMap::default(),
        scopes: Vec::new(),
        changed: false,
        function,
        context,
        numbering,
    };
    order.into_iter().for_each(|block| pass.visit(block));
    pass.changed | cleanup_cfg::clean(function)
}

struct Pass<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    numbering: Numbering,
    memory: Memory<'a>,
    is_visited: Vec<bool>,
    is_taken: Vec<bool>,
    /// The union of what the edges visited so far bring to a PHI.
    phi_ranges: FxHashMap<Value, Range>,
    /// The dominators that have added facts, each with the mark from before.
    scopes: Vec<(Block, usize)>,
    changed: bool,
}

/// Blocks with more PHIs or predecessors are not searched for equal PHIs or given ranges.
const MOST_PHIS: usize = 16;

impl Pass<'_> {
    fn visit(&mut self, block: Block) {
        let is_reached =
            block == self.function.entry() || self.live_entries(block).any(|edge| !self.is_back_edge(edge));
        if is_reached {
            self.enter(block);
            let mut cursor = self.function[block].first();
            while let Some(value) = cursor {
                cursor = self.function.next(value);
                if let Some(replacement) = self.simplify(value) {
                    self.numbering.replace(self.function, value, replacement);
                    self.changed = true;
                }
            }
            self.leave(block);
        }
        self.is_visited[block.index()] = true;
    }

    /// The edges into a block that are not known to be dead.
    fn live_entries(&self, block: Block) -> impl Iterator<Item = Edge> {
        let is_live =
            |edge: &Edge| self.is_taken[edge.index()] || !self.is_visited[self.function[*edge].source.index()];
        self.function[block].predecessors.iter().copied().filter(is_live)
    }

    fn is_back_edge(&self, edge: Edge) -> bool {
        self.numbering.dominators.dominates(self.function[edge].destination, self.function[edge].source)
    }

    fn enter(&mut self, block: Block) {
        while let Some((_, mark)) = self.scopes.pop_if(|(scope, _)| !self.numbering.dominators.dominates(*scope, block))
        {
            self.numbering.facts.retract(mark);
        }
        let mut entries = self.live_entries(block).filter(|&edge| !self.is_back_edge(edge));
        let only = entries.next().filter(|edge| self.is_taken[edge.index()] && entries.next().is_none());
        drop(entries);
        if let Some(edge) = only {
            self.scopes.push((block, self.numbering.facts.mark()));
            self.numbering.facts.assume_edge(self.function, edge);
        }
    }

    fn simplify(&mut self, value: Value) -> Option<Value> {
        self.function.resolve_operands(value);
        let code = self.function[value].code;
        if code == Code::Phi {
            return self.simplify_phi(value);
        }
        if !matches!(code, Code::Asm(_) | Code::Store(_) | Code::Return) {
            self.substitute_constants(value);
        }
        let mut folder = Folder::before(self.function, self.context, value).with_numbering(&mut self.numbering);
        match code {
            _ if code.is_arithmetic() => folder.simplify(),
            Code::Pending(question) => folder.answer(question),
            Code::Call(call) => folder.fold_call().or_else(|| {
                let site = &self.function.calls[call];
                let is_const =
                    site.flags.contains(CallFlags::CONST) && !site.has_side_effects() && !site.has_aggregates();
                is_const.then(|| self.numbering.find_or_add(self.function, value))?
            }),
            Code::Load(_) => self.memory.visit_load(self.function, &mut self.numbering, value),
            Code::Store(_) => {
                self.changed |= self.memory.visit_store(self.function, &self.numbering, value);
                None
            }
            _ => None,
        }
    }

    /// Replaces the operands that earlier branches have pinned to one value.
    fn substitute_constants(&mut self, value: Value) {
        for position in 0..self.function.operands(value).len() {
            let operand = self.function.operand(value, position);
            if let Some(bits) = self.numbering.facts.constant(operand) {
                self.function.operands_mut(value)[position] = self.function.constant(self.function[operand].ty, bits);
                self.changed = true;
            }
        }
    }

    fn simplify_phi(&mut self, phi: Value) -> Option<Value> {
        let (function, block) = (&*self.function, self.function.block_of(phi)?);
        let arguments =
            || self.live_entries(block).map(|edge| function.phi_argument(phi, edge)).filter(|&other| other != phi);
        let mut defined = arguments().filter(|&argument| function[argument].code != Code::Undefined);
        let Some(first) = defined.next() else { return arguments().next() };
        let is_available = || {
            function
                .block_of(first)
                .is_none_or(|home| home != block && self.numbering.dominators.dominates(home, block))
        };
        // In a dead loop with two entries, a value from a block yet to come may depend on this PHI alone.
        let is_earlier = function.block_of(first).is_none_or(|home| self.is_visited[home.index()]);
        if is_earlier
            && defined.all(|other| other == first)
            && (arguments().all(|other| other == first) || is_available())
        {
            return Some(first);
        }
        drop(defined);
        let is_same = |&other: &Value| other != phi && function.operands(other) == function.operands(phi);
        if let Some(twin) = function.phis(block).take(MOST_PHIS).take_while(|&other| other != phi).find(is_same) {
            return Some(twin);
        }
        let range = self.phi_range(phi, block)?;
        self.numbering.facts.define(phi, range);
        range.as_constant().map(|bits| self.function.constant(self.function[phi].ty, bits))
    }

    /// Along a back edge we know only a counter, which moves one way from its start.
    fn phi_range(&mut self, phi: Value, block: Block) -> Option<Range> {
        let (ty, mut range) = (self.function[phi].ty, self.phi_ranges.remove(&phi)?);
        let (start, full) = (range, Range::full(ty));
        for edge in self.live_entries(block).filter(|edge| !self.is_taken[edge.index()]) {
            let next = self.function.phi_argument(phi, edge);
            let is_exact = self.function[next].flags.contains(StatementFlags::NO_SIGNED_WRAP);
            range = range.union(match Node::of(self.function, next) {
                Node::Constant(bits) => Range::constant(ty, bits),
                Node::Immediate(BinaryOperation::Add, counter, step) if counter == phi && is_exact => {
                    match ty.sign_extend(step) {
                        0.. => Range { min: start.min, ..full }.sharpened(ty),
                        _ => Range { max: start.max, ..full }.sharpened(ty),
                    }
                }
                _ if next == phi => start,
                _ => return None,
            });
        }
        Some(range).filter(|&range| range != full)
    }

    /// Decides the block's branch if it can, and carries ranges over the edges that stay.
    fn leave(&mut self, block: Block) {
        let terminator = self.function.terminator(block);
        if self.function[terminator].code == Code::Cond
            && let Node::Immediate(BinaryOperation::Xor, opposite, 1) =
                Node::of(self.function, self.function.operand(terminator, 0))
        {
            self.function.operands_mut(terminator)[0] = opposite;
            self.function[block].successors.swap(0, 1);
        }
        let function = &*self.function;
        let is_branch = matches!(function[terminator].code, Code::Cond | Code::Switch(_));
        let only = is_branch
            .then(|| function.as_constant(function.operand(terminator, 0)))
            .flatten()
            .map(|bits| function.edge_taken(block, bits));
        for &edge in function[block].successors.iter().filter(|&&edge| only.is_none_or(|only| only == edge)) {
            self.is_taken[edge.index()] = true;
            let mut phis = function
                .phis(function[edge].destination)
                .filter(|&phi| Range::is_tracked(function[phi].ty))
                .take(MOST_PHIS)
                .peekable();
            if phis.peek().is_some() && !self.is_back_edge(edge) {
                let (mark, facts) = (self.numbering.facts.mark(), &mut self.numbering.facts);
                facts.assume_edge(function, edge);
                for phi in phis {
                    let range = facts.range(function, function.phi_argument(phi, edge));
                    self.phi_ranges.entry(phi).and_modify(|others| *others = others.union(range)).or_insert(range);
                }
                facts.retract(mark);
            }
        }
    }
}
