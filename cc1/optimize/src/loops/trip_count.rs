//! How often a loop runs, where its one latch compares a counter with an invariant bound.

use xgcc_gimple::BinaryOperation::{Add, Divide, Max, Min, Subtract};
use xgcc_gimple::Condition::*;
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::*;

use super::counter::Counter;
use super::evolution::Evolution;
use crate::fold::Node;

/// The test at the end of each round. The loop may have other exits too.
#[derive(Clone, Copy)]
pub struct ExitTest {
    pub branch: Value,
    pub repeats_if_true: bool,
    pub counter: Counter,
    pub step: i64,
    /// The counter before or after its step, or the low part of that.
    pub tested: Value,
    pub bound: Value,
    /// The loop goes on while `tested` stands so to `bound`.
    pub condition: Condition,
}

impl Evolution<'_> {
    pub fn exit_test(&self) -> Option<ExitTest> {
        let (function, header) = (&*self.function, self.nest.loops.header(self.id));
        let [first, second] = function[header].predecessors[..] else { return None };
        let back_edge = if function[first].source == self.nest.preheader(self.id) { second } else { first };
        let latch = function[back_edge].source;
        let branch = Some(function.terminator(latch)).filter(|&branch| function[branch].code == Code::Cond)?;
        let repeats_if_true = function[latch].successors[0] == back_edge;
        function.successors(latch).find(|&next| !self.nest.loops.contains(self.id, next))?;
        let Node::Compare(condition, left, right) = Node::of(function, function.resolve(function.operand(branch, 0)))
        else {
            return None;
        };
        let condition = if repeats_if_true { condition } else { condition.reversed(false) };
        let (tested, bound, condition) =
            if self.is_invariant(right) { (left, right, condition) } else { (right, left, condition.swapped()) };
        let whole = self.without_truncation(tested);
        let counter = *self.counters.iter().find(|counter| [counter.phi, counter.next].contains(&whole))?;
        let step = function
            .as_integer(function.resolve(counter.step))
            .filter(|step| (1..1 << 20).contains(&step.unsigned_abs()))?;
        let test = ExitTest { branch, repeats_if_true, counter, step, tested, bound, condition };
        let bytes = function[tested].ty.bytes();
        let is_countable =
            self.is_invariant(bound) && bytes <= function.pointer_type.bytes() && (bytes >= 4 || step.abs() == 1);
        (is_countable && self.surely_ends(&test)).then_some(test)
    }

    pub fn without_truncation(&self, value: Value) -> Value {
        let value = self.function.resolve(value);
        if let Node::Convert(Conversion::Truncate, whole) = Node::of(self.function, value) { whole } else { value }
    }

    /// Whether the counter reaches its bound without stepping over it and wrapping round.
    fn surely_ends(&self, test: &ExitTest) -> bool {
        let flag = if test.condition.is_unsigned() {
            StatementFlags::NO_UNSIGNED_WRAP
        } else {
            StatementFlags::NO_SIGNED_WRAP
        };
        let stepped =
            if self.without_truncation(test.tested) == test.counter.next { test.tested } else { test.counter.next };
        let is_whole = self.function[stepped].ty == self.function[test.tested].ty;
        let cannot_wrap =
            self.function[stepped].ty.is_pointer() || (is_whole && self.function[stepped].flags.contains(flag));
        match (test.condition, test.step) {
            (Ne, -1 | 1) | (Lt | Ltu, 1) | (Gt | Gtu, -1) => true,
            (Ne, _) | (Lt | Ltu | Le | Leu, 1..) | (Gt | Gtu | Ge | Geu, ..0) => cannot_wrap,
            _ => false,
        }
    }

    /// How many rounds begin if no other exit is taken, as a word in the preheader.
    pub fn rounds(&mut self, test: &ExitTest) -> Value {
        let (ty, word) = (self.function[test.tested].ty.as_integer(), self.function.pointer_type.as_integer());
        let is_stepped = self.without_truncation(test.tested) == test.counter.next;
        let start = self.function.resolve(test.counter.start);
        let mut preheader = self.preheader();
        let (start, bound) = (preheader.bits_of(start), preheader.bits_of(test.bound));
        let start = preheader.resize(start, ty, Unsigned);
        let first = preheader.binary_constant(Add, start, if is_stepped { test.step as u128 } else { 0 });
        let (low, high) = if test.step > 0 { (first, bound) } else { (bound, first) };
        let (stride, signedness) =
            (u128::from(test.step.unsigned_abs()), if test.condition.is_unsigned() { Unsigned } else { Signed });
        let repeats = match test.condition {
            Ne => {
                let distance = preheader.binary(Subtract, high, low);
                preheader.binary_constant(Divide(Unsigned), distance, stride)
            }
            Lt | Ltu | Gt | Gtu if stride == 1 => {
                let last =
                    preheader.binary(if test.step > 0 { Max(signedness) } else { Min(signedness) }, first, bound);
                let (low, high) = if test.step > 0 { (first, last) } else { (last, first) };
                preheader.binary(Subtract, high, low)
            }
            condition => {
                let distance = preheader.binary(Subtract, high, low);
                let within =
                    preheader.binary_constant(Subtract, distance, u128::from(matches!(condition, Lt | Ltu | Gt | Gtu)));
                let further = preheader.binary_constant(Divide(Unsigned), within, stride);
                let (some, none) = (preheader.binary_constant(Add, further, 1), preheader.constant(ty, 0));
                let repeats_at_all = preheader.compare(condition, first, bound);
                preheader.select(repeats_at_all, some, none)
            }
        };
        let repeats = preheader.resize(repeats, word, Unsigned);
        preheader.binary_constant(Add, repeats, 1)
    }
}
