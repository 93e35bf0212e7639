//! Finds which arithmetic must be computed into a register, and which is better done within each of its uses.
//!
//! One backward walk: a statement passes a demand on to its operands once all its own uses have been seen.

use cranelift_entity::EntityRef;
use xgcc_gimple::{BinaryOperation, Block, Code, Function, Value};

use crate::{Address, Context, Reg};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    None,
    /// Every use takes it apart: it is a piece of their addresses, or the comparison of their branches and selects.
    Folded,
    Value,
}

pub fn analyze(function: &Function, order: &[Block], context: &Context) -> Vec<Demand> {
    let register = Reg::new(Reg::FIRST_PSEUDO);
    let indexed = Address { index: Some(register), ..Address::in_register(register) };
    let has_index = context.target.is_legitimate_address(&indexed, context.word, context.options);
    let mut analysis = Analysis { function, has_index, demands: vec![Demand::None; function.value_count()] };
    for phi in order.iter().flat_map(|&block| function.phis(block)) {
        function.operands(phi).iter().for_each(|&operand| analysis.demand(operand, Demand::Value));
    }
    for &block in order.iter().rev() {
        std::iter::successors(function[block].last(), |&value| function.previous(value))
            .for_each(|value| analysis.visit(value, block));
    }
    analysis.demands
}

/// For `index << count` or `index * scale` with a scale of at most 8: the index and the scale.
pub fn as_scaled(function: &Function, value: Value) -> Option<(Value, u8)> {
    let Code::Binary(operation) = function[value].code else { return None };
    let scale = match (operation, function.as_integer(function.operand(value, 1))?) {
        (BinaryOperation::ShiftLeft, count @ 0..=3) => 1 << count,
        (BinaryOperation::Multiply, scale @ (1 | 2 | 4 | 8)) => scale as u8,
        _ => return None,
    };
    Some((function.operand(value, 0), scale))
}

/// For `term + constant` on integers: the term and the constant.
pub fn as_displaced(function: &Function, value: Value) -> Option<(Value, i32)> {
    let Code::Binary(BinaryOperation::Add) = function[value].code else { return None };
    Some((function.operand(value, 0), function.as_integer(function.operand(value, 1))?.try_into().ok()?))
}

struct Analysis<'a> {
    function: &'a Function,
    /// The target can add two registers in an address.
    has_index: bool,
    demands: Vec<Demand>,
}

impl Analysis<'_> {
    fn visit(&mut self, value: Value, block: Block) {
        let (code, operands) = (self.function[value].code, self.function.operands(value));
        let own = self.demands[value.index()];
        let plain = match code {
            Code::Phi => return,
            _ if code.is_arithmetic() && own == Demand::None => return,
            Code::Load(_) | Code::Store(_) => {
                self.demand_pointer(operands[0], block);
                &operands[1..]
            }
            Code::Binary(BinaryOperation::PointerPlus) if own == Demand::Folded => {
                // An address has one index.
                match self.is_indexed(value) && self.is_indexed(operands[0]) {
                    true => self.demand(operands[0], Demand::Value),
                    false => self.demand_pointer(operands[0], block),
                }
                return self.demand_offset(operands[1], block);
            }
            Code::Binary(_) if own == Demand::Folded => return self.demand_offset(operands[0], block),
            Code::Shuffle if self.function.constant_lanes(operands[2]).is_some() => &operands[..2],
            Code::Cond | Code::Select => {
                self.demand_test(operands[0], block);
                &operands[1..]
            }
            _ => operands,
        };
        plain.iter().for_each(|&operand| self.demand(operand, Demand::Value));
    }

    fn demand_pointer(&mut self, pointer: Value, user: Block) {
        let is_sum = self.function[pointer].code == Code::Binary(BinaryOperation::PointerPlus);
        let folds = is_sum && (!self.is_indexed(pointer) || self.has_index && self.is_near(pointer, user));
        self.demand(pointer, if folds { Demand::Folded } else { Demand::Value });
    }

    /// Whether the pointer is a sum of two values that are not constants.
    fn is_indexed(&self, pointer: Value) -> bool {
        let function = self.function;
        function[pointer].code == Code::Binary(BinaryOperation::PointerPlus)
            && function.as_constant(function.operand(pointer, 1)).is_none()
    }

    fn demand_offset(&mut self, offset: Value, user: Block) {
        let is_part = as_scaled(self.function, offset).is_some() || as_displaced(self.function, offset).is_some();
        self.demand(offset, if is_part && self.is_near(offset, user) { Demand::Folded } else { Demand::Value });
    }

    /// Comparing again costs as much as testing a truth value, but it keeps the operands alive.
    fn demand_test(&mut self, test: Value, user: Block) {
        let folds = is_folded_test(self.function, test, user);
        self.demand(test, if folds { Demand::Folded } else { Demand::Value });
    }

    /// Whether folding a statement into its user leaves it outside any further loop.
    fn is_near(&self, value: Value, user: Block) -> bool {
        self.function
            .block_of(value)
            .is_some_and(|own| self.function[user].frequency <= self.function[own].frequency * 1.5)
    }

    fn demand(&mut self, value: Value, demand: Demand) {
        let known = &mut self.demands[value.index()];
        *known = demand.max(*known);
    }
}

/// Whether a branch or select in this block makes the comparison itself.
pub fn is_folded_test(function: &Function, test: Value, user: Block) -> bool {
    matches!(function[test].code, Code::Compare(_))
        && (function.block_of(test) == Some(user) || function.as_constant(function.operand(test, 1)).is_some())
}
