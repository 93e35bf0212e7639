//! Sparse conditional constant propagation, after Wegman and Zadeck.
//!
//! It assumes that every value is constant and every edge dead until shown otherwise, and so finds the constants
//! that go round loops, which value numbering cannot.

use cranelift_entity::EntityRef;
use xgcc_gimple::*;

use crate::fold::evaluate;
use crate::{Context, cleanup_cfg};

#[derive(Clone, Copy, PartialEq)]
enum Lattice {
    Unseen,
    Invariant(Value),
    Varying,
}

struct Propagator<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    lattice: Vec<Lattice>,
    is_taken: Vec<bool>,
    is_reached: Vec<bool>,
    pending: Vec<Value>,
    uses: Uses,
}

pub fn propagate_constants(function: &mut Function, context: &Context) -> bool {
    let has_seed = |phi: Value| function.operands(phi).iter().any(|&operand| function[operand].code.is_invariant());
    if !function.blocks().any(|block| function.phis(block).any(has_seed)) {
        return false;
    }
    let mut propagator = Propagator {
        lattice: vec![Lattice::Unseen; function.value_count()],
        is_taken: vec![false; function.edge_count()],
        is_reached: vec![false; function.block_count()],
        pending: Vec::new(),
        uses: Uses::compute(function),
        function,
        context,
    };
    propagator.reach(propagator.function.entry());
    while let Some(value) = propagator.pending.pop() {
        propagator.visit(value);
    }
    let mut changed = false;
    for (index, state) in propagator.lattice.into_iter().enumerate() {
        if let Lattice::Invariant(invariant) = state {
            function.replace(Value::new(index), invariant);
            changed = true;
        }
    }
    if changed {
        cleanup_cfg::clean(function);
    }
    changed
}

impl Propagator<'_> {
    fn reach(&mut self, block: Block) {
        let start = self.pending.len();
        if std::mem::replace(&mut self.is_reached[block.index()], true) {
            self.pending.extend(self.function.phis(block).filter(|phi| self.lattice[phi.index()] != Lattice::Varying));
        } else {
            self.pending.extend(self.function.statements(block));
        }
        self.pending[start..].reverse();
    }

    fn state(&self, value: Value) -> Lattice {
        match self.function[value].code {
            Code::Constant(_) | Code::Address(_) => Lattice::Invariant(value),
            Code::Undefined => Lattice::Varying,
            _ => self.lattice[value.index()],
        }
    }

    fn visit(&mut self, value: Value) {
        let Some(block) = self.function.block_of(value).filter(|block| self.is_reached[block.index()]) else { return };
        if self.function.next(value).is_none() {
            self.follow_branch(block, value);
        }
        let old = self.lattice[value.index()];
        let new = if old == Lattice::Varying { old } else { meet(old, self.evaluate(value, block)) };
        if new != old {
            self.lattice[value.index()] = new;
            self.pending.extend_from_slice(&self.uses[value]);
        }
    }

    fn follow_branch(&mut self, block: Block, terminator: Value) {
        let is_branch = matches!(self.function[terminator].code, Code::Cond | Code::Switch(_));
        let only = match is_branch.then(|| self.state(self.function.operand(terminator, 0))) {
            Some(Lattice::Unseen) => return,
            Some(Lattice::Invariant(value)) => {
                self.function.as_constant(value).map(|bits| self.function.edge_taken(block, bits))
            }
            _ => None,
        };
        for edge in self.function[block].successors.clone() {
            if only.is_none_or(|only| only == edge) && !std::mem::replace(&mut self.is_taken[edge.index()], true) {
                self.reach(self.function[edge].destination);
            }
        }
    }

    fn evaluate(&mut self, value: Value, block: Block) -> Lattice {
        let (function, code, ty) = (&*self.function, self.function[value].code, self.function[value].ty);
        if code == Code::Phi {
            let taken = function[block].predecessors.iter().filter(|edge| self.is_taken[edge.index()]);
            return taken.map(|&edge| self.state(function.phi_argument(value, edge))).fold(Lattice::Unseen, meet);
        }
        let mut operands = smallvec::SmallVec::<[Value; 3]>::new();
        for &operand in function.operands(value).iter().filter(|_| code.is_arithmetic()) {
            match self.state(operand) {
                Lattice::Invariant(invariant) => operands.push(invariant),
                other => return other,
            }
        }
        match evaluate::statement(function, self.context, code, ty, &operands) {
            Some(bits) => Lattice::Invariant(self.function.constant(ty, bits)),
            None => Lattice::Varying,
        }
    }
}

fn meet(first: Lattice, second: Lattice) -> Lattice {
    match (first, second) {
        (Lattice::Unseen, other) | (other, Lattice::Unseen) => other,
        _ if first == second => first,
        _ => Lattice::Varying,
    }
}
