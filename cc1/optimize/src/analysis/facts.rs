//! The ranges of values and the relations between them, at one point of a walk down the dominator tree.
//!
//! A definition gives its value a range for good. A branch adds facts that hold below it, and a trail takes them
//! back when the walk leaves.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use xgcc_gimple::*;

use super::range::Range;
use super::relation::Outcomes;

/// A switch with more cases tells nothing of its index, which keeps this linear.
const MOST_CASES: usize = 32;

#[derive(Default)]
pub struct Facts {
    /// Indices into `table`, from 1; most values have no range worth keeping.
    ranges: SecondaryMap<Value, u32>,
    table: Vec<Range>,
    relations: FxHashMap<(Value, Value), Outcomes>,
    trail: Vec<Undo>,
}

enum Undo {
    Range(Value, u32),
    Relation((Value, Value), Outcomes),
}

impl Facts {
    /// The range of a value whose type [is tracked](Range::is_tracked).
    #[inline]
    pub fn range(&self, function: &Function, value: Value) -> Range {
        match self.ranges[value] {
            0 => invariant_range(function, value),
            index => self.table[index as usize - 1],
        }
    }

    /// The one value that a statement can have here.
    #[inline]
    pub fn constant(&self, value: Value) -> Option<u128> {
        self.table[(self.ranges[value] as usize).checked_sub(1)?].as_constant()
    }

    /// Sets the range that a value has wherever it is defined.
    pub fn define(&mut self, value: Value, range: Range) {
        self.table.push(range);
        self.ranges[value] = self.table.len() as u32;
    }

    /// Drops what followed from a value's promise not to wrap.
    pub fn forget(&mut self, value: Value) {
        self.ranges[value] = 0;
        for undo in &mut self.trail {
            if matches!(*undo, Undo::Range(other, _) if other == value) {
                *undo = Undo::Range(value, 0);
            }
        }
    }

    /// The range of what a statement would compute here, and the ways in which it cannot wrap.
    pub fn compute(
        &self,
        function: &Function,
        code: Code,
        ty: Type,
        operands: &[Value],
        flags: StatementFlags,
    ) -> Option<(Range, StatementFlags)> {
        if !Range::is_tracked(ty) || !operands.iter().all(|&operand| Range::is_tracked(function[operand].ty)) {
            return None;
        }
        let range = |value| self.range(function, value);
        Some(match (code, operands) {
            (Code::Binary(operation), &[left, right]) if !ty.is_pointer() => {
                Range::of_binary(operation, ty, flags, range(left), range(right))
            }
            (Code::Select, &[_, first, second]) => (range(first).union(range(second)), StatementFlags::empty()),
            (Code::Convert(Conversion::Extend(_)), &[operand]) if range(operand).min >= 0 => {
                (range(operand), StatementFlags::NON_NEGATIVE)
            }
            (Code::Unary(_) | Code::Convert(_), &[operand]) => {
                (Range::of_unary(code, ty, flags, range(operand)), StatementFlags::empty())
            }
            _ => return None,
        })
    }

    pub fn decide(&self, function: &Function, condition: Condition, left: Value, right: Value) -> Option<bool> {
        let ty = function[left].ty;
        let by_range =
            Range::is_tracked(ty).then(|| self.range(function, left).decide(condition, self.range(function, right)));
        by_range.flatten().or_else(|| {
            let (pair, asked) = ordered(function, condition, left, right);
            self.relations.get(&pair)?.decide(asked)
        })
    }

    /// A mark to which [`Facts::retract`] goes back.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn retract(&mut self, mark: usize) {
        for undo in self.trail.drain(mark..).rev() {
            match undo {
                Undo::Range(value, index) => self.ranges[value] = index,
                Undo::Relation(pair, Outcomes::ANY) => drop(self.relations.remove(&pair)),
                Undo::Relation(pair, outcomes) => drop(self.relations.insert(pair, outcomes)),
            }
        }
    }

    /// Adds what holds when control takes an edge.
    pub fn assume_edge(&mut self, function: &Function, edge: Edge) {
        let source = function[edge].source;
        let terminator = function.terminator(source);
        let is_first = function[source].successors[0] == edge;
        match function[terminator].code {
            Code::Cond => self.assume(function, function.operand(terminator, 0), is_first),
            Code::Switch(table) if !is_first && function.switches[table].cases.len() <= MOST_CASES => {
                let index = function.operand(terminator, 0);
                let cases = function.switches[table].cases.iter().filter(|case| case.edge == edge);
                let ranges = cases.map(|case| Range::between_unsigned(function[index].ty, case.low, case.high));
                ranges.reduce(Range::union).into_iter().for_each(|range| self.restrict(function, index, range));
            }
            _ => {}
        }
    }

    fn assume(&mut self, function: &Function, truth: Value, holds: bool) {
        self.restrict(function, truth, Range::constant(Type::BOOL, if holds { 1 } else { 0 }));
        let &[left, right] = function.operands(truth) else { return };
        match function[truth].code {
            Code::Binary(operation) if operation == if holds { BinaryOperation::And } else { BinaryOperation::Or } => {
                self.assume(function, left, holds);
                self.assume(function, right, holds);
            }
            Code::Compare(condition) => {
                let ty = function[left].ty;
                let condition = if holds { condition } else { condition.reversed(ty.is_float()) };
                let (pair, outcomes) = ordered(function, condition, left, right);
                let known = self.relations.entry(pair).or_insert(Outcomes::ANY);
                self.trail.push(Undo::Relation(pair, *known));
                *known = known.and(outcomes);
                if Range::is_tracked(ty) {
                    let (left_range, right_range) = (self.range(function, left), self.range(function, right));
                    self.restrict(function, left, left_range.assuming(condition, right_range, ty));
                    self.restrict(function, right, right_range.assuming(condition.swapped(), left_range, ty));
                }
            }
            _ => {}
        }
    }

    /// Narrows the range of a value, and that of the value from which it was made by a reversible step.
    fn restrict(&mut self, function: &Function, value: Value, range: Range) {
        if function[value].code.is_invariant() {
            return;
        }
        let (ty, old) = (function[value].ty, self.range(function, value));
        let range = range.intersection(old, ty);
        if range == old {
            return;
        }
        self.trail.push(Undo::Range(value, self.ranges[value]));
        self.define(value, range);
        let none = StatementFlags::empty();
        match (function[value].code, function.operands(value)) {
            (Code::Convert(Conversion::Extend(_)), &[narrow]) => {
                self.restrict(
                    function,
                    narrow,
                    Range::of_unary(Code::Convert(Conversion::Truncate), function[narrow].ty, none, range),
                );
            }
            (Code::Binary(BinaryOperation::Add), &[other, addend]) if let Some(bits) = function.as_constant(addend) => {
                let (before, _) =
                    Range::of_binary(BinaryOperation::Subtract, ty, none, range, Range::constant(ty, bits));
                self.restrict(function, other, before);
            }
            _ => {}
        }
    }
}

/// What a value's code alone says of it.
#[inline]
pub fn invariant_range(function: &Function, value: Value) -> Range {
    let ty = function[value].ty;
    function.as_constant(value).map_or_else(|| Range::full(ty), |bits| Range::constant(ty, bits))
}

fn ordered(function: &Function, condition: Condition, left: Value, right: Value) -> ((Value, Value), Outcomes) {
    let (pair, condition) =
        if left <= right { ((left, right), condition) } else { ((right, left), condition.swapped()) };
    (pair, Outcomes::of(condition, function[left].ty.is_float()))
}
