//! Induction variables.
//!
//! A narrow counter that does not wrap is widened to a word if the loop would otherwise extend it in each round.
//! Then every address and product that moves by the same amount in each round is made cheap: an address becomes
//! `base + counter * scale` where the scale is one that addressing modes have, and anything else a counter of its own.

use rustc_hash::FxHashMap;
use xgcc_gimple::BinaryOperation::{Add, Multiply, PointerPlus, ShiftLeft, Subtract};
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::*;

use super::Nest;
use super::counter::Counter;
use crate::fold::{Folder, Node};
use crate::{Context, cleanup_cfg};

/// How many operations deep an expression is followed.
const DEPTH: u32 = 6;
const MOST_NEW_COUNTERS: usize = 6;

pub fn optimize_induction_variables(function: &mut Function, context: &Context) -> bool {
    let Some(nest) = Nest::prepare(function) else { return false };
    let mut changed = false;
    for id in nest.loops.iter().rev() {
        let mut optimizer = Optimizer {
            counters: nest.counters(function, id),
            widened: FxHashMap::default(),
            function,
            context,
            nest: &nest,
            id,
        };
        if !optimizer.counters.is_empty() {
            changed |= optimizer.widen_counters();
            changed |= optimizer.reduce_strength();
        }
    }
    cleanup_cfg::clean(function);
    changed
}

struct Optimizer<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    nest: &'a Nest,
    id: LoopId,
    counters: Vec<Counter>,
    widened: FxHashMap<(Value, Signedness), Value>,
}

impl Optimizer<'_> {
    fn preheader(&mut self) -> Folder<'_> {
        Folder::before(self.function, self.context, self.nest.before(self.function, self.id))
    }

    fn is_invariant(&self, value: Value) -> bool {
        self.nest.is_invariant(self.function, self.id, value)
    }

    fn counter_of(&self, phi: Value) -> Option<Counter> {
        self.counters.iter().find(|counter| counter.phi == phi).copied()
    }

    fn operands(&self, value: Value) -> [Value; 2] {
        [0, 1].map(|position| self.function.resolve(self.function.operand(value, position)))
    }

    /// The statements of the loop's own blocks that run in a good part of its rounds.
    fn frequent_statements(&self, share: f32) -> Vec<Value> {
        let least = share * self.nest.frequency(self.nest.loops.header(self.id));
        let blocks = self.nest.own_blocks(self.id).filter(|&block| self.nest.frequency(block) >= least);
        blocks.flat_map(|block| self.function.statements(block)).collect()
    }

    /// Makes a counter that steps where `like` does.
    fn add_counter(&mut self, start: Value, step: Value, like: Counter) -> Counter {
        let (header, ty) = (self.nest.loops.header(self.id), self.function[start].ty);
        let phi = self.function.add_phi(header, ty, &[]);
        let next = Builder::before(self.function, like.next).binary(
            if ty.is_pointer() { PointerPlus } else { Add },
            phi,
            step,
        );
        let is_entry = |source: Block| source == self.nest.preheader(self.id);
        let arguments: PhiValues =
            self.function.predecessors(header).map(|source| if is_entry(source) { start } else { next }).collect();
        self.function.set_operands(phi, &arguments);
        self.counters.push(Counter { phi, start, step, next });
        Counter { phi, start, step, next }
    }

    fn widen_counters(&mut self) -> bool {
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
                let wide = self.widen(narrow, kind);
                self.function.replace(value, wide);
            }
        }
        for narrow in narrow_counters {
            let wide =
                [Signed, Unsigned].iter().find_map(|&kind| self.counter_of(*self.widened.get(&(narrow.phi, kind))?));
            wide.into_iter().for_each(|wide| self.retire(narrow, wide));
        }
        !self.widened.is_empty()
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

    fn widen(&mut self, value: Value, kind: Signedness) -> Value {
        if let Some(&wide) = self.widened.get(&(value, kind)) {
            return wide;
        }
        let word = self.function.pointer_type.as_integer();
        let stepped = self.counters.iter().find(|counter| counter.next == value).map(|counter| counter.phi);
        let wide = if self.is_invariant(value) {
            self.preheader().resize(value, word, kind)
        } else if let Some(counter) = self.counter_of(value) {
            let (start, step) = (self.widen(counter.start, kind), self.widen(counter.step, kind));
            self.add_counter(start, step, counter).phi
        } else if let Some(phi) = stepped {
            let wide = self.widen(phi, kind);
            self.counter_of(wide).expect("a counter widens to a counter").next
        } else {
            let (code, [left, right]) = (self.function[value].code, self.operands(value));
            let operands =
                [self.widen(left, kind), if code == Code::Binary(ShiftLeft) { right } else { self.widen(right, kind) }];
            Builder::before(self.function, value).emit(code, word, &operands)
        };
        self.widened.insert((value, kind), wide);
        wide
    }

    fn reduce_strength(&mut self) -> bool {
        let (statements, limit) = (self.frequent_statements(0.3), self.counters.len() + MOST_NEW_COUNTERS);
        let mut changed = false;
        for &user in &statements {
            let is_access = matches!(self.function[user].code, Code::Load(_) | Code::Store(_));
            let address = is_access.then(|| self.function.resolve(self.function.operand(user, 0)));
            changed |= address.is_some_and(|address| self.reduce_address(address, limit).is_some());
        }
        let is_used = self.used_values();
        for &value in statements.iter().filter(|value| is_used.contains(value)) {
            if self.function[value].code == Code::Binary(Multiply) && self.counters.len() < limit {
                changed |=
                    self.leading_counter(value, DEPTH).inspect(|&counter| self.make_counter(value, counter)).is_some();
            }
        }
        changed
    }

    /// The values that the loop's stores, calls, branches and PHIs still depend on.
    fn used_values(&self) -> rustc_hash::FxHashSet<Value> {
        let mut used = rustc_hash::FxHashSet::default();
        for value in self.frequent_statements(0.0).into_iter().rev() {
            if !self.function[value].code.is_arithmetic() || used.contains(&value) {
                used.extend(self.function.operands(value).iter().map(|&operand| self.function.resolve(operand)));
            }
        }
        used
    }

    fn reduce_address(&mut self, address: Value, limit: usize) -> Option<()> {
        let Node::Binary(PointerPlus, base, offset) = Node::of(self.function, address) else { return None };
        let counter = self.leading_counter(address, DEPTH)?;
        let index =
            if let Node::Immediate(ShiftLeft, index, 0..=3) = Node::of(self.function, offset) { index } else { offset };
        let is_plain = |value: Value| {
            self.is_invariant(value) || self.counters.iter().any(|counter| [counter.phi, counter.next].contains(&value))
        };
        if is_plain(base) && is_plain(index) {
            return None;
        }
        let step = self.step_of(address);
        let word = self.function[step].ty;
        let scaled = self.counters.iter().filter(|other| self.function[other.phi].ty == word).find_map(|&other| {
            let (step, unit) = (self.function.as_integer(step)?, self.function.as_integer(other.step)?);
            (0..=3).find(|&count| unit.checked_mul(1 << count) == Some(step)).map(|count| (other, count as u128))
        });
        let Some((index, count)) = scaled else {
            return (self.counters.len() < limit).then(|| self.make_counter(address, counter));
        };
        let (start, mut preheader) = (self.at_start(address), self.preheader());
        let skipped = preheader.binary_constant(ShiftLeft, index.start, count);
        let back = preheader.unary(UnaryOperation::Negate, skipped);
        let origin = preheader.binary(PointerPlus, start, back);
        let offset = Builder::before(self.function, address).binary_constant(ShiftLeft, index.phi, count);
        self.function.set_operands(address, &[origin, offset]);
        Some(())
    }

    fn make_counter(&mut self, value: Value, like: Counter) {
        let (start, step) = (self.at_start(value), self.step_of(value));
        let counter = self.add_counter(start, step, like);
        self.function.replace(value, counter.phi);
    }

    /// If a value changes by the same amount in each round, one of the counters that it depends on.
    fn leading_counter(&self, value: Value, depth: u32) -> Option<Counter> {
        let Code::Binary(operation) = self.function[value].code else { return self.counter_of(value) };
        let ([left, right], depth) =
            (self.operands(value), depth.checked_sub(1).filter(|_| !self.is_invariant(value))?);
        match operation {
            Add | Subtract | PointerPlus | Multiply | ShiftLeft if self.is_invariant(right) => {
                self.leading_counter(left, depth)
            }
            Add | Subtract | PointerPlus | Multiply if self.is_invariant(left) => self.leading_counter(right, depth),
            Add | Subtract | PointerPlus => self.leading_counter(left, depth).and(self.leading_counter(right, depth)),
            _ => None,
        }
    }

    /// What a value with a leading counter is in the first round.
    fn at_start(&mut self, value: Value) -> Value {
        match self.counter_of(value) {
            _ if self.is_invariant(value) => value,
            Some(counter) => self.function.resolve(counter.start),
            None => {
                let (Statement { code, ty, .. }, operands) =
                    (self.function[value], self.operands(value).map(|operand| self.at_start(operand)));
                self.preheader().emit(code, ty, &operands)
            }
        }
    }

    /// What each round adds to a value with a leading counter.
    fn step_of(&mut self, value: Value) -> Value {
        let ty = self.function[value].ty.as_integer();
        let operation = match (self.counter_of(value), self.function[value].code) {
            (Some(counter), _) => return self.function.resolve(counter.step),
            (None, Code::Binary(operation)) if !self.is_invariant(value) => operation,
            _ => return self.function.constant(ty, 0),
        };
        let is_factor =
            |optimizer: &Self, operand| matches!(operation, Multiply | ShiftLeft) && optimizer.is_invariant(operand);
        let [left, right] =
            self.operands(value).map(|operand| if is_factor(self, operand) { operand } else { self.step_of(operand) });
        self.preheader().binary(if operation == PointerPlus { Add } else { operation }, left, right)
    }
}
