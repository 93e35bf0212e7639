//! Conditions, as branches and as truth values.

use xgcc_support::{Builtin, deepen};
use xgcc_tree::{Bits, Comparison, Expr, ExprKind};

use super::body::Body;
use crate::*;

/// The chance that `__builtin_expect` is right.
const EXPECTED: f32 = 0.95;

impl Body<'_, '_> {
    /// Ends the current block by jumping on a condition.
    pub fn branch(&mut self, condition: Expr, if_true: Block, if_false: Block) {
        self.branch_expecting(condition, if_true, if_false, None);
    }

    fn branch_expecting(&mut self, condition: Expr, if_true: Block, if_false: Block, expected: Option<bool>) {
        let unit = self.unit;
        self.location = unit[condition].location;
        match unit[condition].kind {
            ExprKind::LogicalAnd(left, right) | ExprKind::LogicalOr(left, right) => {
                let middle = self.new_block();
                let is_and = matches!(unit[condition].kind, ExprKind::LogicalAnd(..));
                let (left_true, left_false) = if is_and { (middle, if_false) } else { (if_true, middle) };
                // A result that needs both operands says what each is; the other says little of the first.
                deepen(|| {
                    self.branch_expecting(left, left_true, left_false, expected.filter(|&outcome| outcome == is_and))
                });
                self.start(middle);
                self.branch_expecting(right, if_true, if_false, expected);
            }
            ExprKind::LogicalNot(operand) => {
                self.branch_expecting(operand, if_false, if_true, expected.map(|outcome| !outcome))
            }
            ExprKind::Sequence(first, second) => {
                self.discard(first);
                self.branch_expecting(second, if_true, if_false, expected);
            }
            ExprKind::Compare(comparison @ (Comparison::Equal | Comparison::NotEqual), left, right)
                if unit[right].kind == ExprKind::Integer(Bits::new(0)) =>
            {
                let is_negated = comparison == Comparison::Equal;
                let (tested, hint) = self.tested_for_zero(left);
                let expected = hint.map(|is_nonzero| is_nonzero != is_negated).or(expected);
                if self.is_condition(tested) {
                    let (nonzero, zero) = if is_negated { (if_false, if_true) } else { (if_true, if_false) };
                    return self.branch_expecting(tested, nonzero, zero, expected.map(|outcome| outcome != is_negated));
                }
                let value = self.scalar(tested);
                let truth = self.compare_constant(if is_negated { Condition::Eq } else { Condition::Ne }, value, 0);
                self.branch_on(truth, if_true, if_false, expected);
            }
            _ => {
                let truth = self.truth(condition);
                self.branch_on(truth, if_true, if_false, expected);
            }
        }
    }

    /// Looks through what does not change whether a value is zero. Also says whether it is expected not to be.
    fn tested_for_zero(&self, mut expr: Expr) -> (Expr, Option<bool>) {
        let (unit, mut hint) = (self.unit, None);
        let bits = |expr: Expr| unit.types.integer_shape(unit[expr].ty).map(|shape| shape.bits);
        loop {
            match unit[expr].kind {
                ExprKind::Convert(operand) if bits(operand).is_some_and(|narrow| Some(narrow) <= bits(expr)) => {
                    expr = operand
                }
                ExprKind::Builtin { builtin: Builtin::Expect, arguments }
                    if !unit[unit[arguments][1]].has_side_effects =>
                {
                    hint = unit.integer_value(unit[arguments][1]).map(|value| value != 0);
                    expr = unit[arguments][0];
                }
                _ => return (expr, hint),
            }
        }
    }

    fn is_condition(&self, expr: Expr) -> bool {
        use ExprKind::*;
        matches!(self.unit[expr].kind, Compare(..) | LogicalAnd(..) | LogicalOr(..) | LogicalNot(_) | Integer(_))
    }

    pub fn branch_on(&mut self, truth: Value, if_true: Block, if_false: Block, expected: Option<bool>) {
        if let Some(bits) = self.function.as_constant(truth) {
            return self.goto(if bits != 0 { if_true } else { if_false });
        }
        let source = self.terminate(Code::Cond, &[truth]);
        for (destination, outcome) in [(if_true, true), (if_false, false)] {
            let edge = self.function.add_edge(source, destination, EdgeKind::Normal);
            self.function[edge].probability =
                expected.map(|likely| if likely == outcome { EXPECTED } else { 1.0 - EXPECTED });
        }
    }

    /// Runs `action` in the rare case that `truth` holds. Control arrives after it first by the common way.
    pub fn rarely<T>(&mut self, truth: Value, action: impl FnOnce(&mut Self) -> T) -> T {
        let (rare, join) = (self.new_block(), self.new_block());
        self.branch_on(truth, rare, join, Some(false));
        self.start(rare);
        let result = action(self);
        self.start(join);
        result
    }

    /// Evaluates a condition to a truth value.
    pub fn truth(&mut self, condition: Expr) -> Value {
        match self.unit[condition].kind {
            ExprKind::Integer(bits) => self.constant(Type::BOOL, (bits.get() != 0).into()),
            ExprKind::Compare(comparison, left, right) if self.unit.types.is_complex(self.unit[left].ty) => {
                self.compare_complex(comparison, left, right)
            }
            ExprKind::Compare(comparison, left, right) if self.unit.types.is_wide(self.unit[left].ty) => {
                self.compare_wide(self.condition_code(comparison, left), left, right)
            }
            ExprKind::Compare(comparison, left, right) => {
                let code = self.condition_code(comparison, left);
                let (left, right) = (self.scalar(left), self.scalar(right));
                self.compare(code, left, right)
            }
            ExprKind::LogicalNot(operand) => {
                let truth = self.truth(operand);
                self.binary_constant(BinaryOperation::Xor, truth, 1)
            }
            ExprKind::LogicalAnd(left, right) => self.short_circuit(left, right, false),
            ExprKind::LogicalOr(left, right) => self.short_circuit(left, right, true),
            _ => {
                let value = self.scalar(condition);
                self.compare_constant(Condition::Ne, value, 0)
            }
        }
    }

    /// The value of `left` if it is `decisive`, and otherwise that of `right`.
    fn short_circuit(&mut self, left: Expr, right: Expr, decisive: bool) -> Value {
        let (undecided, join) = (self.new_block(), self.new_block());
        let (if_true, if_false) = if decisive { (join, undecided) } else { (undecided, join) };
        self.branch(left, if_true, if_false);
        let mut values = vec![self.constant(Type::BOOL, decisive.into()); self.function[join].predecessors.len()];
        self.start(undecided);
        values.extend(Some(self.truth(right)).filter(|_| self.is_reachable()));
        self.start(join);
        self.phi(Type::BOOL, &values)
    }

    pub fn condition_code(&self, comparison: Comparison, operand: Expr) -> Condition {
        let is_signed = self.signedness(self.unit[operand].ty) == Signedness::Signed;
        let by_sign = |signed, unsigned| if is_signed { signed } else { unsigned };
        match comparison {
            Comparison::Equal => Condition::Eq,
            Comparison::NotEqual => Condition::Ne,
            Comparison::Less => by_sign(Condition::Lt, Condition::Ltu),
            Comparison::LessEqual => by_sign(Condition::Le, Condition::Leu),
            Comparison::Greater => by_sign(Condition::Gt, Condition::Gtu),
            Comparison::GreaterEqual => by_sign(Condition::Ge, Condition::Geu),
            Comparison::Unordered => Condition::Unordered,
        }
    }
}
