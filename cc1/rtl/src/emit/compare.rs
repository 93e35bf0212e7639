//! Comparisons, and what uses them: branches, truth values and conditional moves.

use xgcc_gimple::{Condition, Signedness};

use crate::description::Pattern;
use crate::{Argument, BlockId, Emitter, Exit, Mode, Operand, Optab, Successor};

/// A comparison of two scalars of at most a word, or in floating point.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub condition: Condition,
    pub mode: Mode,
    pub left: Operand,
    pub right: Operand,
}

impl Comparison {
    /// Whether a truth value is true.
    pub fn is_true(value: Operand) -> Comparison {
        Comparison { condition: Condition::Ne, mode: Mode::SI, left: value, right: 0.into() }
    }

    fn swapped(self) -> Comparison {
        Comparison { condition: self.condition.swapped(), left: self.right, right: self.left, ..self }
    }

    fn reversed(self) -> Comparison {
        Comparison { condition: self.condition.reversed(self.mode.lane().is_float()), ..self }
    }

    pub(super) fn operands(self) -> [Operand; 3] {
        [Operand::Operator(self.condition), self.left, self.right]
    }
}

impl Emitter<'_> {
    /// Ends the block with a branch, which goes to `if_true` with the given probability.
    pub fn branch(&mut self, comparison: Comparison, if_true: BlockId, if_false: BlockId, probability: f32) {
        let comparison = self.simplify_comparison(comparison, Optab::CompareAndBranch);
        let pattern = self.required(Optab::CompareAndBranch, comparison.mode);
        let Some((form, is_reversed)) = self.accepted_form(pattern, 0, comparison) else {
            let truth = self.truth_value(comparison);
            return self.branch(Comparison::is_true(truth), if_true, if_false, probability);
        };
        let [operator, left, right] = form.operands();
        self.emit(pattern, &[operator, left, right, Operand::Label(1)]);
        let mut successors =
            [Successor { block: if_false, probability: 1.0 - probability }, Successor { block: if_true, probability }];
        if is_reversed {
            successors.reverse();
        }
        self.end_block(Exit::Branch, &successors);
    }

    /// 1 or 0 in `SI`.
    pub fn truth_value(&mut self, comparison: Comparison) -> Operand {
        let comparison = self.simplify_comparison(comparison, Optab::CompareAndStore);
        let pattern = self.required(Optab::CompareAndStore, comparison.mode);
        let Some((form, is_reversed)) = self.accepted_form(pattern, 1, comparison) else {
            return self.truth_value_in_two_steps(comparison);
        };
        let value = self.try_pattern(pattern, &form.operands()).expect("`cstore` takes registers");
        self.binary_constant(Optab::Xor, Mode::SI, value, is_reversed.into())
    }

    /// The truth value of a comparison of these operands.
    pub fn compare(&mut self, condition: Condition, mode: Mode, left: Operand, right: Operand) -> Operand {
        self.truth_value(Comparison { condition, mode, left, right })
    }

    /// The floating-point conditions that few targets have, from those that all have.
    fn truth_value_in_two_steps(&mut self, comparison: Comparison) -> Operand {
        let Comparison { condition, mode, left, right } = comparison;
        let (first, second, join) = match condition {
            Condition::Ltgt => ((Condition::Lt, left, right), (Condition::Gt, left, right), Optab::Or),
            Condition::Ordered => ((Condition::Eq, left, left), (Condition::Eq, right, right), Optab::And),
            Condition::Uneq | Condition::Unordered => {
                let opposite = self.truth_value(comparison.reversed());
                return self.binary_constant(Optab::Xor, Mode::SI, opposite, 1);
            }
            _ => panic!("the target cannot compare by {condition:?} in {}mode", mode.name()),
        };
        let [first, second] = [first, second].map(|(condition, a, b)| self.compare(condition, mode, a, b));
        self.binary(join, Mode::SI, first, second)
    }

    pub fn select(&mut self, mode: Mode, comparison: Comparison, if_true: Operand, if_false: Operand) -> Operand {
        let comparison = self.simplify_comparison(comparison, Optab::CompareAndBranch);
        let move_mode = if mode.is_integer() { mode.max(Mode::SI) } else { mode };
        let pattern = self.conversion_optab(Optab::ConditionalMove, move_mode, comparison.mode);
        if let Some(pattern) = pattern
            && let Some((form, is_reversed)) = self.accepted_form(pattern, 1, comparison)
        {
            let (first, second) = if is_reversed { (if_false, if_true) } else { (if_true, if_false) };
            let [operator, left, right] = form.operands();
            if let Some(result) = self.try_pattern(pattern, &[operator, left, right, first, second]) {
                return result;
            }
        }
        if comparison.mode != Mode::SI && self.conversion_optab(Optab::ConditionalMove, move_mode, Mode::SI).is_some() {
            let truth = self.truth_value(comparison);
            return self.select(mode, Comparison::is_true(truth), if_true, if_false);
        }
        self.choose(mode, comparison, 0.5, |_, is_true| if is_true { if_true } else { if_false })
    }

    /// Branches on the comparison, lets `arm` compute a value on each side, and joins the two.
    pub fn choose(
        &mut self,
        mode: Mode,
        comparison: Comparison,
        probability: f32,
        mut arm: impl FnMut(&mut Self, bool) -> Operand,
    ) -> Operand {
        let result = self.new_value(mode);
        let [if_true, if_false, join] = [probability, 1.0 - probability, 1.0].map(|share| self.new_block(share));
        self.branch(comparison, if_true, if_false, probability);
        for (block, is_true) in [(if_false, false), (if_true, true)] {
            self.start_block(block);
            let value = arm(self, is_true);
            self.emit_move(mode, result, value);
            self.goto(join);
        }
        self.start_block(join);
        result
    }

    /// The comparison as the operator of this number allows it, and whether it now says the opposite.
    pub(super) fn accepted_form(
        &self,
        pattern: &Pattern,
        operator: usize,
        given: Comparison,
    ) -> Option<(Comparison, bool)> {
        let forms =
            [(given, false), (given.swapped(), false), (given.reversed(), true), (given.reversed().swapped(), true)];
        forms.into_iter().find(|(form, _)| pattern.operands[operator].accepts(&form.operands()[0], self.body.isa))
    }

    /// An equal comparison in a mode that has a pattern, with any constant on the right.
    fn simplify_comparison(&mut self, comparison: Comparison, optab: Optab) -> Comparison {
        let Comparison { condition, mode, left, right } = comparison;
        if self.optab(optab, mode).is_some() {
            return if left.integer().is_some() { comparison.swapped() } else { comparison };
        }
        let simpler = if mode.is_integer() {
            let wide = Mode::integer(mode.bytes() * 2).max(Mode::SI);
            let is_signed = matches!(condition, Condition::Lt | Condition::Le | Condition::Gt | Condition::Ge);
            let signedness = if is_signed { Signedness::Signed } else { Signedness::Unsigned };
            let [left, right] = [left, right].map(|operand| self.extend(signedness, mode, wide, operand));
            Comparison { condition, mode: wide, left, right }
        } else if mode == Mode::HF {
            let [left, right] = [left, right].map(|operand| self.convert_float(mode, Mode::SF, operand));
            Comparison { condition, mode: Mode::SF, left, right }
        } else if self.optab(Optab::CompareAndStore, mode).is_some() {
            Comparison::is_true(self.truth_value(comparison))
        } else {
            self.library_comparison(comparison)
        };
        self.simplify_comparison(simpler, optab)
    }

    /// Each routine gives a number whose comparison with zero, by its own condition, is the answer.
    fn library_comparison(&mut self, comparison: Comparison) -> Comparison {
        use Condition::*;
        let Comparison { condition, mode, left, right } = comparison;
        let (routine, on_result) = match condition {
            Eq | Ne => ("eq", condition),
            Lt | Unge => ("lt", if condition == Lt { Lt } else { Ge }),
            Le | Ungt => ("le", if condition == Le { Le } else { Gt }),
            Gt | Unle => ("gt", if condition == Gt { Gt } else { Le }),
            Ge | Unlt => ("ge", if condition == Ge { Ge } else { Lt }),
            Unordered | Ordered => ("unord", if condition == Ordered { Eq } else { Ne }),
            _ => return Comparison::is_true(self.truth_value_in_two_steps(comparison)),
        };
        let name = format!("__{routine}{}2", mode.name().to_lowercase());
        let result = self.call_runtime(&name, &[(mode, Argument::One(left)), (mode, Argument::One(right))], Mode::SI);
        Comparison { condition: on_result, mode: Mode::SI, left: result.one(), right: 0.into() }
    }
}
