//! Counters: the PHIs of a loop's header to which each round adds the same amount.

use xgcc_gimple::BinaryOperation::{Add, PointerPlus};
use xgcc_gimple::{Code, Function, LoopId, Value};

use super::Nest;

#[derive(Clone, Copy)]
pub struct Counter {
    pub phi: Value,
    pub start: Value,
    /// Invariant.
    pub step: Value,
    /// `phi + step`, which every back edge brings.
    pub next: Value,
}

impl Nest {
    pub fn counters(&self, function: &Function, id: LoopId) -> Vec<Counter> {
        function.phis(self.loops.header(id)).filter_map(|phi| self.counter(function, id, phi)).collect()
    }

    fn counter(&self, function: &Function, id: LoopId, phi: Value) -> Option<Counter> {
        let entry = function.goto_edge(self.preheader(id))?;
        let back_edges = function[self.loops.header(id)].predecessors.iter().filter(|&&edge| edge != entry);
        let mut brought = back_edges.map(|&edge| function.phi_argument(phi, edge));
        let next = brought.next().filter(|&first| brought.all(|other| other == first))?;
        let (Code::Binary(Add | PointerPlus), &[left, right]) = (function[next].code, function.operands(next)) else {
            return None;
        };
        let [left, right] = [left, right].map(|operand| function.resolve(operand));
        let step = if left == phi { right } else { (right == phi).then_some(left)? };
        (function[phi].ty.is_integral() && self.is_invariant(function, id, step)).then(|| Counter {
            phi,
            start: function.phi_argument(phi, entry),
            step,
            next,
        })
    }
}
