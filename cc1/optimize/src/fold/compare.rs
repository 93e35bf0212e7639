//! Rules for comparisons.

use xgcc_gimple::BinaryOperation::{self, *};
use xgcc_gimple::Condition::{self, *};
use xgcc_gimple::Conversion::{Bitcast, Extend};
use xgcc_gimple::Signedness::{self, Signed, Unsigned};
use xgcc_gimple::UnaryOperation::{Negate, Not};
use xgcc_gimple::{Code, Emit, StatementFlags, Type, Value};

use super::Node::*;
use super::{Folder, evaluate};
use crate::analysis::relation::Outcomes;

impl Folder<'_> {
    pub(super) fn fold_comparison(&mut self, condition: Condition, left: Value, right: Value) -> Option<Value> {
        if let Some(holds) = self.decide(condition, left, right) {
            return Some(self.truth(holds));
        }
        let ty = self.ty(left);
        match (self.bits(left), self.bits(right)) {
            (Some(_), _) => Some(self.compare(condition.swapped(), right, left)),
            _ if ty.is_float() => self.compare_floats(condition, left, right),
            _ if ty.is_pointer() => self.compare_pointers(condition, left, right),
            (_, Some(c)) => {
                self.make_strict(condition, left, c).or_else(|| self.compare_with_constant(condition, left, c))
            }
            _ => self.compare_integers(condition, left, right),
        }
    }

    /// The result of a comparison, if ranges or earlier branches settle it.
    pub(super) fn decide(&self, condition: Condition, left: Value, right: Value) -> Option<bool> {
        if left == right && !self.ty(left).is_float() {
            return Some(evaluate::compare(condition, self.ty(left), 0, 0));
        }
        match &self.numbering {
            Some(numbering) => numbering.facts.decide(self.function, condition, left, right),
            None => self.range(left)?.decide(condition, self.range(right)?),
        }
    }

    #[rustfmt::skip]
    fn make_strict(&mut self, condition: Condition, left: Value, c: u128) -> Option<Value> {
        let highest = self.ty(left).mask() >> 1;
        let (lowest, all) = (highest + 1, self.ty(left).mask());
        Some(match condition {
            Le if c != highest => self.compare_constant(Lt, left, c.wrapping_add(1)),
            Ge if c != lowest => self.compare_constant(Gt, left, c.wrapping_sub(1)),
            Leu if c != all => self.compare_constant(Ltu, left, c + 1),
            Geu if c != 0 => self.compare_constant(Gtu, left, c - 1),
            Ltu if c == 1 => self.compare_constant(Eq, left, 0),
            Gtu if c == 0 => self.compare_constant(Ne, left, 0),
            Ltu if c == lowest => self.compare_constant(Gt, left, all),
            Gtu if c == highest => self.compare_constant(Lt, left, 0),
            _ => return None,
        })
    }

    #[rustfmt::skip]
    fn compare_with_constant(&mut self, condition: Condition, left: Value, c: u128) -> Option<Value> {
        let (ty, is_only_use) = (self.ty(left), self.is_used_once(left));
        let is_exact = self.has_flag(left, StatementFlags::NO_SIGNED_WRAP);
        Some(match (condition, self.node(left)) {
            (Eq | Ne, _) if ty == Type::BOOL => if (condition == Ne) == (c == 0) { left } else { self.negation(left) },
            (_, Convert(Extend(_), x)) if self.ty(x) == Type::BOOL => self.compare_choice(condition, x, [1, 0], ty, c),
            (_, Select(x, a, b)) if let (Some(a), Some(b)) = (self.bits(a), self.bits(b)) => self.compare_choice(condition, x, [a, b], ty, c),
            (_, Convert(Extend(signedness), x)) if is_only_use && fits(c, ty, self.ty(x), signedness) && self.can_compare(x) => self.compare_constant(narrowed(condition, signedness), x, c),
            (Eq | Ne, Convert(Bitcast, p)) if self.ty(p).is_pointer() => self.compare_constant(condition, p, c),
            (Eq | Ne, Immediate(Add, x, d)) if is_only_use => self.compare_constant(condition, x, c.wrapping_sub(d)),
            (Lt | Gt, Immediate(Add, x, d)) if is_only_use && is_exact && let Some(e) = signed_difference(ty, c, d) => self.compare_constant(condition, x, e),
            (Eq | Ne, Immediate(Xor, x, d)) => self.compare_constant(condition, x, c ^ d),
            (Eq | Ne, Unary(Not, x)) => self.compare_constant(condition, x, !c),
            (Eq | Ne, Unary(Negate, x)) => self.compare_constant(condition, x, c.wrapping_neg()),
            (Eq | Ne, Binary(Subtract | Xor, x, y)) if c == 0 && is_only_use => self.compare(condition, x, y),
            (Eq | Ne, Immediate(And, _, d)) if c == d && d.is_power_of_two() => self.compare_constant(condition.reversed(false), left, 0),
            (Eq | Ne, Immediate(And, x, d)) if c == 0 && is_only_use => return self.test_bits(condition, x, d),
            (Eq | Ne, Immediate(ShiftRight(_) | Divide(_), x, _)) if c == 0 && is_only_use && self.has_flag(left, StatementFlags::EXACT) => self.compare_constant(condition, x, 0),
            (Eq | Ne, Other) if c == 0 => return self.compare_result_with_zero(condition, left),
            (Eq | Ne, Immediate(Remainder(Signed), x, d)) if c == 0 && d.is_power_of_two() => {
                let low = self.binary_constant(And, x, d - 1);
                self.compare_constant(condition, low, 0)
            }
            _ => return None,
        })
    }

    /// Whether the target compares values of this width without extending them.
    fn can_compare(&self, value: Value) -> bool {
        self.context.target.has_instruction(Code::Compare(Eq), self.ty(value))
    }

    /// Compares with `c` what is one of two constants, depending on a truth value.
    fn compare_choice(&mut self, condition: Condition, truth: Value, choices: [u128; 2], ty: Type, c: u128) -> Value {
        match choices.map(|choice| evaluate::compare(condition, ty, choice, c)) {
            [true, false] => truth,
            [false, true] => self.negation(truth),
            [always, _] => self.truth(always),
        }
    }

    /// Compares `value & mask` with zero, closer to where the bits come from.
    fn test_bits(&mut self, condition: Condition, value: Value, mask: u128) -> Option<Value> {
        let (source, mask) = match self.node(value) {
            _ if !self.is_used_once(value) => return None,
            Immediate(ShiftRight(Unsigned), x, count) if count < 31 && mask < 1 << (31 - count) => (x, mask << count),
            Convert(Extend(_), x) if mask <= self.ty(x).mask() && self.ty(x) != Type::BOOL && self.can_compare(x) => {
                (x, mask)
            }
            _ => return None,
        };
        let bits = self.binary_constant(And, source, mask);
        Some(self.compare_constant(condition, bits, 0))
    }

    #[rustfmt::skip]
    fn compare_integers(&mut self, condition: Condition, left: Value, right: Value) -> Option<Value> {
        let ty = self.ty(left);
        let keeps_order = |sum: Value| matches!(condition, Eq | Ne) || (!condition.is_unsigned() && self.has_flag(sum, StatementFlags::NO_SIGNED_WRAP));
        let are_only_uses = self.is_used_once(left) && self.is_used_once(right);
        Some(match (self.node(left), self.node(right)) {
            (Convert(Extend(a), x), Convert(Extend(b), y)) if a == b && are_only_uses && self.ty(x) == self.ty(y) && self.ty(x) != Type::BOOL && self.can_compare(x) => self.compare(narrowed(condition, a), x, y),
            (Immediate(Add, x, c), _) if x == right && keeps_order(left) => self.truth(evaluate::compare(condition, ty, c, 0)),
            (_, Immediate(Add, y, d)) if y == left && keeps_order(right) => self.truth(evaluate::compare(condition, ty, 0, d)),
            (Immediate(Add, x, c), Immediate(Add, y, d)) if x == y && keeps_order(left) && keeps_order(right) => self.truth(evaluate::compare(condition, ty, c, d)),
            (Immediate(Add, x, c), Immediate(Add, y, d)) if c == d && are_only_uses && keeps_order(left) && keeps_order(right) => self.compare(condition, x, y),
            (Convert(Bitcast, p), Convert(Bitcast, q)) if self.ty(p).is_pointer() && self.ty(p) == self.ty(q) => self.compare(condition, p, q),
            _ => return None,
        })
    }

    /// Whether two truth values are comparisons of one value, give or take a constant.
    pub fn compare_same_value(&self, first: Value, second: Value) -> bool {
        let subject = |truth| match self.node(truth) {
            Compare(_, left, _) => Some(if let Immediate(Add, x, _) = self.node(left) { x } else { left }),
            _ => None,
        };
        subject(first).is_some() && subject(first) == subject(second)
    }

    /// One comparison for the "and" or "or" of two on integers, if there is one.
    pub fn combine_comparisons(&mut self, operation: BinaryOperation, first: Value, second: Value) -> Option<Value> {
        let (Compare(a, x, y), Compare(b, u, v)) = (self.node(first), self.node(second)) else { return None };
        if !self.ty(x).is_integral() || self.ty(x) == Type::BOOL {
            return None;
        }
        if (x, y) == (u, v) {
            let join = if operation == And { Outcomes::and } else { Outcomes::or };
            let condition = join(Outcomes::of(a, false), Outcomes::of(b, false)).as_condition()?;
            return Some(self.compare(condition, x, y));
        }
        // An "and" is the opposite of the "or" of the opposites.
        let [a, b] = [a, b].map(|condition| if operation == And { condition.reversed(false) } else { condition });
        let ((subject, first), (other, second)) = (self.interval(a, x, y)?, self.interval(b, u, v)?);
        let (mask, is_and) = (self.ty(x).mask(), operation == And);
        if subject != other {
            return None;
        }
        if let Some(Interval { start, extent }) = first.joined(second, mask).or(second.joined(first, mask)) {
            let distance = self.binary_constant(Subtract, subject, start);
            return Some(self.compare_constant(if is_and { Gtu } else { Leu }, distance, extent));
        }
        let difference = first.start ^ second.start;
        (first.extent == 0 && second.extent == 0 && difference.is_power_of_two()).then(|| {
            let others = self.binary_constant(Or, subject, difference);
            self.compare_constant(if is_and { Ne } else { Eq }, others, first.start | difference)
        })
    }

    /// The value that a comparison with a constant is about, and the numbers for which it holds.
    fn interval(&self, condition: Condition, left: Value, right: Value) -> Option<(Value, Interval)> {
        let (c, all) = (
            self.bits(right).filter(|_| self.ty(left).bits() <= 64 && !self.ty(left).is_pointer())?,
            self.ty(left).mask(),
        );
        let (highest, lowest) = (all >> 1, (all >> 1) + 1);
        let (start, end) = match condition {
            Eq => (c, c),
            Ne => (c + 1, c + all),
            Lt if c != lowest => (lowest, c + all),
            Le => (lowest, c),
            Gt if c != highest => (c + 1, highest),
            Ge => (c, highest),
            Ltu if c != 0 => (0, c - 1),
            Leu => (0, c),
            Gtu if c != all => (c + 1, all),
            Geu => (c, all),
            _ => return None,
        };
        let (subject, bias) = if let Immediate(Add, x, d) = self.node(left) { (x, d) } else { (left, 0) };
        Some((subject, Interval { start: start.wrapping_sub(bias) & all, extent: end.wrapping_sub(start) & all }))
    }
}

/// The numbers from `start` to `start + extent`, which may wrap round.
#[derive(Clone, Copy)]
struct Interval {
    start: u128,
    extent: u128,
}

impl Interval {
    /// The union with an interval that starts within this one or just after it.
    fn joined(self, other: Interval, mask: u128) -> Option<Interval> {
        let distance = other.start.wrapping_sub(self.start) & mask;
        (distance <= self.extent + 1)
            .then(|| Interval { extent: self.extent.max(distance + other.extent).min(mask), ..self })
    }
}

/// The condition that compares narrow values as `condition` compares their extensions.
fn narrowed(condition: Condition, extension: Signedness) -> Condition {
    match (extension, condition) {
        (Unsigned, Lt) => Ltu,
        (Unsigned, Le) => Leu,
        (Unsigned, Gt) => Gtu,
        (Unsigned, Ge) => Geu,
        _ => condition,
    }
}

/// Whether a constant is the extension of one of a narrower type.
pub(super) fn fits(bits: u128, ty: Type, narrow: Type, extension: Signedness) -> bool {
    if extension == Signed { narrow.sign_extend(bits) == ty.sign_extend(bits) } else { bits <= narrow.mask() }
}

fn signed_difference(ty: Type, left: u128, right: u128) -> Option<u128> {
    let difference = ty.sign_extend(left).checked_sub(ty.sign_extend(right))?;
    (ty.sign_extend(difference as u128) == difference).then_some(difference as u128)
}
