//! Scalar evolution: the values of a loop that change by the same amount in each round, with their starts and steps.

use xgcc_gimple::BinaryOperation::{Add, Multiply, PointerPlus, ShiftLeft, Subtract};
use xgcc_gimple::*;

use super::Nest;
use super::counter::Counter;
use crate::Context;
use crate::fold::Folder;

/// How many operations deep an expression is followed.
pub const DEPTH: u32 = 6;

/// One loop with its counters. What it computes for the loop goes into the preheader.
pub struct Evolution<'a> {
    pub function: &'a mut Function,
    pub context: &'a Context<'a>,
    pub nest: &'a Nest,
    pub id: LoopId,
    pub counters: Vec<Counter>,
}

/// Works on each loop that has a counter, from the inside out, and says whether any of that changed something.
pub fn for_each_loop(
    function: &mut Function,
    context: &Context,
    nest: &Nest,
    mut work: impl FnMut(&mut Evolution) -> bool,
) -> bool {
    nest.loops.iter().rev().fold(false, |changed, id| {
        let mut evolution = Evolution { counters: nest.counters(function, id), function, context, nest, id };
        (!evolution.counters.is_empty() && work(&mut evolution)) | changed
    })
}

impl Evolution<'_> {
    pub fn preheader(&mut self) -> Folder<'_> {
        Folder::before(self.function, self.context, self.nest.before(self.function, self.id))
    }

    pub fn is_invariant(&self, value: Value) -> bool {
        self.nest.is_invariant(self.function, self.id, value)
    }

    pub fn counter_of(&self, phi: Value) -> Option<Counter> {
        self.counters.iter().find(|counter| counter.phi == phi).copied()
    }

    pub fn operands(&self, value: Value) -> [Value; 2] {
        [0, 1].map(|position| self.function.resolve(self.function.operand(value, position)))
    }

    /// The statements of the loop's own blocks that run in a good part of its rounds.
    pub fn frequent_statements(&self, share: f32) -> Vec<Value> {
        let least = share * self.nest.frequency(self.nest.loops.header(self.id));
        let blocks = self.nest.own_blocks(self.id).filter(|&block| self.nest.frequency(block) >= least);
        blocks.flat_map(|block| self.function.statements(block)).collect()
    }

    /// Makes a counter that steps where `like` does.
    pub fn add_counter(&mut self, start: Value, step: Value, like: Counter) -> Counter {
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

    /// If a value changes by the same amount in each round, one of the counters that it depends on.
    pub fn leading_counter(&self, value: Value, depth: u32) -> Option<Counter> {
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
    pub fn at_start(&mut self, value: Value) -> Value {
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
    pub fn step_of(&mut self, value: Value) -> Value {
        let ty = self.function[value].ty.as_integer();
        let operation = match (self.counter_of(value), self.function[value].code) {
            (Some(counter), _) => return self.function.resolve(counter.step),
            (None, Code::Binary(operation)) if !self.is_invariant(value) => operation,
            _ => return self.function.constant(ty, 0),
        };
        let is_factor =
            |evolution: &Self, operand| matches!(operation, Multiply | ShiftLeft) && evolution.is_invariant(operand);
        let [left, right] =
            self.operands(value).map(|operand| if is_factor(self, operand) { operand } else { self.step_of(operand) });
        self.preheader().binary(if operation == PointerPlus { Add } else { operation }, left, right)
    }
}
