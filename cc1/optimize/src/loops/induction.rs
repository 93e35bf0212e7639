//! Strength reduction, by the addresses that the target has.
//!
//! Every address and product that moves by the same amount in each round is made cheap. An address becomes
//! `base + counter * scale` where all its accesses can take that form, and anything else a counter of its own. If the
//! counter that ends the loop is then good for nothing else, another takes over that job.

use rustc_hash::FxHashSet;
use xgcc_gimple::BinaryOperation::{Add, Multiply, PointerPlus, ShiftLeft};
use xgcc_gimple::*;

use super::Nest;
use super::counter::Counter;
use super::evolution::{DEPTH, Evolution, for_each_loop};
use super::trip_count::ExitTest;
use crate::Context;
use crate::fold::Node;

const MOST_NEW_COUNTERS: usize = 8;

pub fn optimize_induction_variables(function: &mut Function, context: &Context) -> bool {
    let Some(nest) = Nest::prepare(function) else { return false };
    let changed = for_each_loop(function, context, &nest, |evolution| {
        evolution.reduce_strength() | evolution.replace_exit_test().or_else(|| evolution.test_after_step()).is_some()
    });
    function.resolve_all();
    changed
}

impl Evolution<'_> {
    fn reduce_strength(&mut self) -> bool {
        let (statements, limit) = (self.frequent_statements(0.3), self.counters.len() + MOST_NEW_COUNTERS);
        let mut accesses: Vec<(Value, Value)> = statements
            .iter()
            .filter_map(|&user| {
                let is_access = matches!(self.function[user].code, Code::Load(_) | Code::Store(_));
                is_access.then(|| (self.function.resolve(self.function.operand(user, 0)), user))
            })
            .collect();
        accesses.sort_unstable();
        // The counter that ends the loop stays in any case, so it is the first choice as an index.
        let tested = self.exit_test().map(|test| test.counter.phi);
        self.counters.sort_by_key(|counter| Some(counter.phi) != tested);
        let mut changed = false;
        for users in accesses.chunk_by(|first, second| first.0 == second.0) {
            changed |= self.reduce_address(users, limit).is_some();
        }
        let is_used = self.used_values(None);
        for &value in statements.iter().filter(|value| is_used.contains(value)) {
            if self.function[value].code == Code::Binary(Multiply) && self.counters.len() < limit {
                changed |=
                    self.leading_counter(value, DEPTH).inspect(|&counter| self.make_counter(value, counter)).is_some();
            }
        }
        changed
    }

    /// The values that the loop's stores, calls, branches and PHIs still depend on, by way of anything but `ignored`.
    fn used_values(&self, ignored: Option<Value>) -> FxHashSet<Value> {
        let mut used = FxHashSet::default();
        let statements = self.nest.bodies[self.id].iter().flat_map(|&block| self.function.statements(block));
        for value in statements.collect::<Vec<_>>().into_iter().rev().filter(|&value| Some(value) != ignored) {
            let is_needed = match self.function[value].code {
                Code::Phi if self.counter_of(value).is_some() => false,
                code => !code.is_arithmetic() || used.contains(&value),
            };
            if is_needed {
                used.extend(self.function.operands(value).iter().map(|&operand| self.function.resolve(operand)));
            }
        }
        used
    }

    /// `users` pairs one address with each of its accesses.
    fn reduce_address(&mut self, users: &[(Value, Value)], limit: usize) -> Option<()> {
        let address = users[0].0;
        let Node::Binary(PointerPlus, base, offset) = Node::of(self.function, address) else { return None };
        let counter = self.leading_counter(address, DEPTH)?;
        let (index, count) = match Node::of(self.function, offset) {
            Node::Immediate(ShiftLeft, index, count @ 0..=3) => (index, count),
            _ => (offset, 0),
        };
        let is_plain = |value: Value| {
            self.is_invariant(value) || self.counters.iter().any(|counter| [counter.phi, counter.next].contains(&value))
        };
        let is_cheap = is_plain(base) && is_plain(index) && self.can_index(users, count);
        let step = self.step_of(address);
        let word = self.function[step].ty;
        let scaled = self.counters.iter().filter(|other| self.function[other.phi].ty == word).find_map(|&other| {
            let (step, unit) = (self.function.as_integer(step)?, self.function.as_integer(other.step)?);
            let count = (0..=3).find(|&count| unit.checked_mul(1 << count) == Some(step))?;
            self.can_index(users, count).then_some((other, count))
        });
        let is_own = |other: Counter| [other.phi, other.next].contains(&index) || !self.is_invariant(base);
        if is_cheap && scaled.is_none_or(|(other, _)| is_own(other)) {
            return None;
        }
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

    /// Whether the accesses can add an index that is shifted by `count`.
    fn can_index(&self, users: &[(Value, Value)], count: u128) -> bool {
        users.iter().all(|&(_, user)| {
            let (access, ty) = match self.function[user].code {
                Code::Store(access) => (access, self.function[self.function.operand(user, 1)].ty),
                Code::Load(access) => (access, self.function[user].ty),
                _ => return false,
            };
            self.context.target.has_indexed_address(ty, 1 << count, access.offset)
        })
    }

    fn make_counter(&mut self, value: Value, like: Counter) {
        let (start, step) = (self.at_start(value), self.step_of(value));
        let counter = self.add_counter(start, step, like);
        self.function.replace(value, counter.phi);
    }

    /// Ends the loop by a word that it counts anyway, so that the counter of its test can go.
    fn replace_exit_test(&mut self) -> Option<()> {
        let test = self.exit_test().filter(|_| self.counters.len() > 1 && !self.nest.loops.has_children(self.id))?;
        let used = self.used_values(Some(test.branch));
        let is_used = |counter: &Counter| used.contains(&counter.phi) || used.contains(&counter.next);
        let can_take_over = |counter: &&Counter| {
            self.function[counter.phi].ty.bytes() == self.function.pointer_type.bytes()
                && self
                    .function
                    .as_integer(counter.step)
                    .is_some_and(|step| (1..1 << 16).contains(&step.unsigned_abs()))
                && is_used(counter)
        };
        let other = *self.counters.iter().find(can_take_over).filter(|_| !is_used(&test.counter))?;
        // The other counter must not come round to its last value early.
        let is_bounded = self.function[test.tested].ty.bytes() * 2 <= self.function.pointer_type.bytes()
            || self.is_accessed_in_each_round(other.phi) && self.nest.exits(self.function, self.id).len() == 1;
        if !is_bounded
            || self.is_used_after_loop(test.counter)
            || self.nest.frequency(self.nest.preheader(self.id)) < 0.05
        {
            return None;
        }
        let rounds = self.rounds(&test);
        let mut preheader = self.preheader();
        let distance = preheader.binary(Multiply, rounds, other.step);
        let operation = if preheader.type_of(other.start).is_pointer() { PointerPlus } else { Add };
        let end = preheader.binary(operation, other.start, distance);
        self.function[other.next].flags = StatementFlags::empty();
        self.test_by(&test, other.next, end);
        Some(())
    }

    /// Lets a test for equality look at the counter after its step, so that the old value need not be kept.
    fn test_after_step(&mut self) -> Option<()> {
        let test =
            self.exit_test().filter(|test| test.tested == test.counter.phi && test.condition == Condition::Ne)?;
        let (step, operation) = (self.function.resolve(test.counter.step), self.function[test.counter.next].code);
        let ty = self.function[test.tested].ty;
        let bound =
            matches!(operation, Code::Binary(_)).then(|| self.preheader().emit(operation, ty, &[test.bound, step]))?;
        // The last step may wrap, since nothing used to look at it.
        self.function[test.counter.next].flags = StatementFlags::empty();
        self.test_by(&test, test.counter.next, bound);
        Some(())
    }

    fn test_by(&mut self, test: &ExitTest, value: Value, last: Value) {
        let condition = if test.repeats_if_true { Condition::Ne } else { Condition::Eq };
        self.function.operands_mut(test.branch)[0] =
            Builder::before(self.function, test.branch).compare(condition, value, last);
    }

    fn is_accessed_in_each_round(&self, pointer: Value) -> bool {
        let accesses = |value: Value| {
            matches!(self.function[value].code, Code::Load(_) | Code::Store(_))
                && self.function.resolve(self.function.operand(value, 0)) == pointer
        };
        self.function.statements(self.nest.loops.header(self.id)).any(accesses)
    }

    /// Looks only just beyond the exits, which is where such a use mostly is.
    fn is_used_after_loop(&self, counter: Counter) -> bool {
        let function = &*self.function;
        let after = self.nest.exits(function, self.id).into_iter().map(|exit| function[exit].destination);
        let mut statements = after
            .flat_map(|block| function.successors(block).chain([block]))
            .filter(|&block| !self.nest.loops.contains(self.id, block))
            .flat_map(|block| function.statements(block));
        statements.any(|value| {
            function
                .operands(value)
                .iter()
                .any(|&operand| [counter.phi, counter.next].contains(&self.without_truncation(operand)))
        })
    }
}
