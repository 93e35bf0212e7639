//! Rules for `Select`: minimum, maximum, absolute value, and arithmetic on the truth value itself.

use xgcc_gimple::BinaryOperation::*;
use xgcc_gimple::Condition::{self, *};
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::UnaryOperation::{Abs, Negate};
use xgcc_gimple::{Conversion, Emit, Kind, Type, Value};

use super::Folder;
use super::Node::*;

impl Folder<'_> {
    #[rustfmt::skip]
    pub(super) fn fold_select(&mut self, truth: Value, first: Value, second: Value) -> Option<Value> {
        let ty = self.ty(first);
        let is_integer = ty.kind == Kind::Integer;
        Some(match (self.node(truth), self.node(first), self.node(second)) {
            (Constant(0), ..) | (_, Undefined, _) => second,
            (Constant(_) | Undefined, ..) | (.., Undefined) => first,
            _ if first == second => first,
            (Immediate(Xor, opposite, 1), ..) => self.select(opposite, second, first),
            (_, Constant(1), _) if ty == Type::BOOL => self.binary(Or, truth, second),
            (.., Constant(0)) if ty == Type::BOOL => self.binary(And, truth, first),
            (_, Constant(0), _) | (.., Constant(1)) if ty == Type::BOOL => self.select_opposite(truth, first, second),
            (Compare(condition, x, y), ..) if let Some(result) = self.select_by_comparison(condition, [x, y], [first, second]) => result,
            _ if !is_integer => return None,
            (Compare(_, a, b), Convert(how @ Conversion::Extend(signedness), x), Convert(same, y)) if how == same && ((a, b) == (x, y) || (a, b) == (y, x)) => {
                let narrow = self.select(truth, x, y);
                self.resize(narrow, ty, signedness)
            }
            (_, Constant(c), Constant(d)) if c == d.wrapping_add(1) & ty.mask() => self.add_truth(truth, second),
            (_, Constant(c), Constant(d)) if d == c.wrapping_add(1) & ty.mask() => self.select_opposite(truth, first, second),
            (_, Constant(c), Constant(0)) if c.is_power_of_two() => {
                let one = self.resize(truth, ty, Unsigned);
                self.binary_constant(ShiftLeft, one, c.ilog2().into())
            }
            (_, Immediate(Add, x, 1), _) if x == second => self.add_truth(truth, second),
            (.., Immediate(Add, x, 1)) if x == first => self.select_opposite(truth, first, second),
            _ => return None,
        })
    }

    fn add_truth(&mut self, truth: Value, value: Value) -> Value {
        let one = self.resize(truth, self.ty(value), Unsigned);
        self.binary(Add, value, one)
    }

    /// The same selection by the opposite condition, for which there is a rule.
    fn select_opposite(&mut self, truth: Value, first: Value, second: Value) -> Value {
        let opposite = self.negation(truth);
        match (self.ty(first), self.bits(first)) {
            (Type::BOOL, Some(0)) => self.binary(And, opposite, second),
            (Type::BOOL, _) => self.binary(Or, opposite, first),
            _ => self.add_truth(opposite, first),
        }
    }

    #[rustfmt::skip]
    fn select_by_comparison(&mut self, condition: Condition, [x, y]: [Value; 2], [first, second]: [Value; 2]) -> Option<Value> {
        let ty = self.ty(first);
        if ty.is_float() {
            return match condition {
                Lt | Gt if (x, y) == (first, second) => Some(self.binary(if condition == Lt { Min(Signed) } else { Max(Signed) }, x, y)),
                Lt | Gt if (y, x) == (first, second) => Some(self.binary(if condition == Lt { Max(Signed) } else { Min(Signed) }, y, x)),
                Unge | Unle => self.select_by_comparison(condition.reversed(true), [x, y], [second, first]),
                _ => None,
            };
        }
        let (other, takes_x_if_true) = if first == x { (second, true) } else if second == x { (first, false) } else { return None };
        // The condition under which the result is `x`.
        let keeps_x = if takes_x_if_true { condition } else { condition.reversed(false) };
        let (bound, signedness) = (self.function.as_integer(y), if condition.is_unsigned() { Unsigned } else { Signed });
        Some(match keeps_x {
            _ if ty.kind != Kind::Integer => return None,
            Eq if other == y => y,
            Ne if other == y => x,
            Lt | Le | Ltu | Leu if other == y || self.is_next_to(keeps_x, y, other) => self.binary(Min(signedness), x, other),
            Gt | Ge | Gtu | Geu if other == y || self.is_next_to(keeps_x, y, other) => self.binary(Max(signedness), x, other),
            _ if self.node(other) != Unary(Negate, x) => return None,
            Gt if matches!(bound, Some(-1 | 0)) => self.unary(Abs, x),
            Ge if matches!(bound, Some(0 | 1)) => self.unary(Abs, x),
            _ => return None,
        })
    }

    /// Whether comparing with `bound` splits the numbers just as a comparison with the constant `other` would.
    fn is_next_to(&self, condition: Condition, bound: Value, other: Value) -> bool {
        let (Some(bound), Some(other)) = (self.function.as_integer(bound), self.function.as_integer(other)) else {
            return false;
        };
        let step = if matches!(condition, Lt | Ltu | Ge | Geu) { -1 } else { 1 };
        bound.checked_add(step) == Some(other) && (!condition.is_unsigned() || (bound < 0) == (other < 0))
    }
}
