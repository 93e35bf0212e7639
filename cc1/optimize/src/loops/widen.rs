//! Widens a narrow counter that does not wrap to a word, if the loop would otherwise extend it in each round.

use rustc_hash::FxHashMap;
use xgcc_gimple::BinaryOperation::{Add, Multiply, ShiftLeft, Subtract};
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::*;

use super::Nest;
use super::counter::Counter;
use super::evolution::{DEPTH, Evolution, for_each_loop};
use crate::Context;
use crate::fold::Node;

/// The wide form of each narrow value, under each kind of extension.
type Widened = FxHashMap<(Value, Signedness), Value>;

pub fn widen_counters(function: &mut Function, context: &Context) -> bool {
    let Some(nest) = Nest::prepare(function) else { return false };
    let changed = for_each_loop(function, context, &nest, |evolution| evolution.widen_counters());
    if changed {
        function.resolve_all();
    }
    changed
}

impl Evolution<'_> {
    fn widen_counters(&mut self) -> bool {
        let mut widened = Widened::default();
        let (word, narrow_counters) = (self.function.pointer_type.as_integer(), self.counters.clone());
        for value in self.frequent_statements(0.0) {
            let Node::Convert(Conversion::Extend(signedness), narrow) = Node::of(self.function, value) else {
                continue;
            };
            let agree = self.function[value].flags.contains(StatementFlags::NON_NEGATIVE);
            let mut kinds = [Signed, Unsigned].into_iter().filter(|&kind| agree || kind == signedness);
            if self.function[value].ty == word
                && !self.is_invariant(narrow)
                && let Some(kind) = kinds.find(|&kind| self.can_widen(narrow, kind, DEPTH))
            {
                let wide = self.widen(narrow, kind, &mut widened);
                self.function.replace(value, wide);
            }
        }
        for narrow in narrow_counters {
            let wide = [Signed, Unsigned].iter().find_map(|&kind| self.counter_of(*widened.get(&(narrow.phi, kind))?));
            wide.into_iter().for_each(|wide| self.retire(narrow, wide));
        }
        !widened.is_empty()
    }

    /// Lets the low part of a wide counter stand for the narrow one.
    fn retire(&mut self, narrow: Counter, wide: Counter) {
        self.counters.retain(|counter| counter.phi != narrow.phi);
        let (ty, top) =
            (self.function[narrow.phi].ty, self.function.first_insertion_point(self.nest.loops.header(self.id)));
        let low = Builder::before(self.function, top).resize(wide.phi, ty, Unsigned);
        self.function.replace(narrow.phi, low);
        self.function.rewrite(narrow.next, Code::Convert(Conversion::Truncate), &[wide.next]);
        self.function[narrow.next].flags = StatementFlags::empty();
    }

    /// Whether the extension of a value is the same arithmetic on the extensions of counters and invariants.
    fn can_widen(&self, value: Value, kind: Signedness, depth: u32) -> bool {
        let flag = if kind == Signed { StatementFlags::NO_SIGNED_WRAP } else { StatementFlags::NO_UNSIGNED_WRAP };
        let is_exact = |value: Value| self.function[value].flags.contains(flag);
        match self.function[value].code {
            _ if self.is_invariant(value) => true,
            Code::Phi => self.counter_of(value).is_some_and(|counter| is_exact(counter.next)),
            Code::Binary(operation @ (Add | Subtract | Multiply | ShiftLeft)) if depth > 0 && is_exact(value) => {
                let [left, right] = self.operands(value);
                let is_linear = matches!(operation, Add | Subtract)
                    || self.is_invariant(right)
                    || (operation == Multiply && self.is_invariant(left));
                is_linear && self.can_widen(left, kind, depth - 1) && self.can_widen(right, kind, depth - 1)
            }
            _ => false,
        }
    }

    fn widen(&mut self, value: Value, kind: Signedness, widened: &mut Widened) -> Value {
        if let Some(&wide) = widened.get(&(value, kind)) {
            return wide;
        }
        let word = self.function.pointer_type.as_integer();
        let stepped = self.counters.iter().find(|counter| counter.next == value).map(|counter| counter.phi);
        let wide = if self.is_invariant(value) {
            self.preheader().resize(value, word, kind)
        } else if let Some(counter) = self.counter_of(value) {
            let (start, step) = (self.widen(counter.start, kind, widened), self.widen(counter.step, kind, widened));
            self.add_counter(start, step, counter).phi
        } else if let Some(phi) = stepped {
            let wide = self.widen(phi, kind, widened);
            self.counter_of(wide).expect("a counter widens to a counter").next
        } else {
            let (code, [left, right]) = (self.function[value].code, self.operands(value));
            let operands = [
                self.widen(left, kind, widened),
                if code == Code::Binary(ShiftLeft) { right } else { self.widen(right, kind, widened) },
            ];
            Builder::before(self.function, value).emit(code, word, &operands)
        };
        widened.insert((value, kind), wide);
        wide
    }
}
