//! The table of the expressions that are available in a walk down the dominator tree.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use xgcc_gimple::{CallId, Code, Dominators, Function, Type, Value};

use super::is_commutative;
use crate::analysis::facts::Facts;
use crate::analysis::range::Range;

type Expression = (Code, Type, [Value; 3]);

pub struct Numbering {
    pub dominators: Dominators,
    pub facts: Facts,
    /// They can be too high, since the death of a statement is not passed on to its operands' operands.
    pub use_counts: SecondaryMap<Value, u32>,
    /// An entry that does not dominate the walk's position never will again, so it is just overwritten.
    entries: PrimaryMap<Entry, (Expression, Value)>,
    /// The first expression in which a value is the newest operand. Most are found here, where neighbours in the code
    /// are neighbours in memory, so the hash table of a huge function is seldom visited.
    first_entries: SecondaryMap<Value, PackedOption<Entry>>,
    further_entries: FxHashMap<Expression, Entry>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Entry(u32);
entity_impl!(Entry);

impl Numbering {
    pub fn new(function: &Function) -> Numbering {
        Numbering {
            dominators: Dominators::compute(function),
            facts: Facts::default(),
            use_counts: function.use_counts(),
            entries: PrimaryMap::with_capacity(function.value_count() / 2),
            first_entries: SecondaryMap::with_capacity(function.value_count()),
            further_entries: FxHashMap::default(),
        }
    }

    /// Gives a value that can stand for a new statement: a constant, or the same computation in a dominator.
    /// Otherwise the statement becomes available itself.
    pub fn find_or_add(&mut self, function: &mut Function, value: Value) -> Option<Value> {
        let (code, ty, flags) = (function[value].code, function[value].ty, function[value].flags);
        let known = self.facts.compute(function, code, ty, function.operands(value), flags);
        if let Some(bits) = known.and_then(|(range, _)| range.as_constant()) {
            return Some(function.constant(ty, bits));
        }
        function[value].flags |= known.map(|(_, proved)| proved).unwrap_or_default();
        let Some(earlier) = self.lookup(function, value) else {
            known.filter(|&(range, _)| range != Range::full(ty)).inspect(|&(range, _)| self.facts.define(value, range));
            return None;
        };
        // The earlier statement may have run where the program did not ask for it, and may have wrapped there.
        if !function[value].flags.contains(function[earlier].flags) {
            let flags = function[value].flags;
            function[earlier].flags &= flags;
            self.facts.forget(earlier);
        }
        Some(self.facts.constant(earlier).map_or(earlier, |bits| function.constant(ty, bits)))
    }

    fn lookup(&mut self, function: &Function, value: Value) -> Option<Value> {
        let (expression, new) = (expression_of(function, value)?, self.entries.next_key());
        let operands = function.operands(value).iter().copied();
        let newest = operands.filter(|&operand| !function[operand].code.is_invariant()).max();
        let entry = match newest.map(|operand| (operand, self.first_entries[operand].expand())) {
            Some((operand, None)) => {
                self.first_entries[operand] = new.into();
                new
            }
            Some((_, Some(first))) if self.entries[first].0 == expression => first,
            _ => *self.further_entries.entry(expression).or_insert(new),
        };
        if entry == new {
            self.entries.push((expression, value));
            return None;
        }
        let earlier = &mut self.entries[entry].1;
        let blocks = function.block_of(*earlier).zip(function.block_of(value));
        if blocks.is_some_and(|(there, here)| self.dominators.dominates(there, here)) {
            return Some(*earlier);
        }
        *earlier = value;
        None
    }

    /// Replaces a statement, and moves its uses in the counts.
    pub fn replace(&mut self, function: &mut Function, value: Value, replacement: Value) {
        for &operand in function.operands(value) {
            self.use_counts[operand] = self.use_counts[operand].saturating_sub(1);
        }
        self.use_counts[replacement] += self.use_counts[value];
        function.replace(value, replacement);
    }
}

fn expression_of(function: &Function, value: Value) -> Option<Expression> {
    let (ty, given) = (function[value].ty, function.operands(value));
    let mut operands = [Value::from_u32(u32::MAX - 1); 3];
    operands.get_mut(..given.len())?.copy_from_slice(given);
    let is_descending = given.len() == 2 && operands[0] > operands[1];
    let (code, swaps) = match function[value].code {
        code @ Code::Binary(operation) => (code, is_descending && is_commutative(operation) && !ty.is_float()),
        Code::Compare(condition) if is_descending => (Code::Compare(condition.swapped()), true),
        Code::Call(_) => (Code::Call(CallId::from_u32(0)), false),
        code => (code, false),
    };
    if swaps {
        operands.swap(0, 1);
    }
    Some((code, ty, operands))
}
