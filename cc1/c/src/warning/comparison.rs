//! Comparisons whose result is fixed, or is not what the operands' values suggest.

use crate::expression::Form;
use crate::prelude::*;

/// The answer that a relation gives for every number in `low..=high` on its left and `constant` on its right.
fn fixed_answer(relation: Comparison, low: i128, high: i128, constant: i128) -> Option<bool> {
    let holds = |number: i128| relation.holds(Some(number.cmp(&constant)));
    (holds(low) == holds(high) && holds(low) == holds(constant.clamp(low, high))).then(|| holds(low))
}

fn mirrored(relation: Comparison) -> Comparison {
    use Comparison::*;
    let pairs = [(Less, Greater), (Greater, Less), (LessEqual, GreaterEqual), (GreaterEqual, LessEqual)];
    pairs.into_iter().find(|pair| pair.0 == relation).map_or(relation, |pair| pair.1)
}

impl Parser<'_> {
    /// Checks a comparison of two values, which is done in the type `common`.
    pub(crate) fn check_comparison(
        &self,
        relation: Comparison,
        left: Operand,
        right: Operand,
        common: Type,
        location: Location,
    ) {
        let is_equality = matches!(relation, Comparison::Equal | Comparison::NotEqual);
        if self.wants(Warning::EnumCompare)
            && let Some(first) = self.enumeration_of(left)
            && let Some(second) = self.enumeration_of(right).filter(|&second| second != first)
        {
            let [first, second] = [first, second].map(|id| self.quoted_type(self.unit[id].ty));
            self.warn_about(Warning::EnumCompare, location, format!("comparison between {first} and {second}"));
        }
        if !self.is_evaluated() {
            return;
        }
        if self.wants(Warning::TautologicalCompare) {
            self.check_tautology(relation, left, right, location);
        }
        for (relation, value, other) in [(relation, left, right), (mirrored(relation), right, left)] {
            self.check_double_promotion(value, common, location);
            if is_equality && self.wants(Warning::StringCompare) && self.unit.integer_value(other.expr) == Some(0) {
                self.check_string_comparison(value);
            }
            if self.types().is_pointer(value.ty) {
                self.check_pointer_comparison(relation, value, other, location);
            } else if self.types().is_integral(common) {
                self.check_against_constant(relation, value, other, common, location);
                self.check_signs(is_equality, value, other, common, location);
            }
        }
        if is_equality && self.types().is_real(common) {
            self.warn_about(Warning::FloatEqual, location, "comparing floating-point with '==' or '!=' is unsafe");
        }
    }

    fn check_tautology(&self, relation: Comparison, left: Operand, right: Operand, location: Location) {
        let is_fixed_place = match self.unit[left.expr].kind {
            ExprKind::Index { index, .. } => self.unit.is_constant(index),
            kind => matches!(kind, ExprKind::Integer(_)),
        };
        let is_plain = !is_fixed_place
            && left.form != Form::Cast
            && right.form != Form::Cast
            && self.types().integer_shape(left.ty).is_some();
        let is_equality = matches!(relation, Comparison::Equal | Comparison::NotEqual);
        let (what, answer) = if is_plain && self.are_same(left.expr, right.expr) {
            ("self-comparison", relation.holds(Some(std::cmp::Ordering::Equal)))
        } else if is_equality && (self.mask_excludes(left, right) || self.mask_excludes(right, left)) {
            ("bitwise comparison", relation == Comparison::NotEqual)
        } else {
            return;
        };
        if !self.has_expanded_token(location) {
            self.warn_about(Warning::TautologicalCompare, location, format!("{what} always evaluates to {answer}"));
        }
    }

    /// Whether `masked` is an `&` or an `|` with a constant, by which it cannot equal the constant `other`.
    fn mask_excludes(&self, masked: Operand, other: Operand) -> bool {
        let ExprKind::Binary(op, left, right) = self.unit[masked.expr].kind else { return false };
        let mask = self.unit.integer_value(right).or(self.unit.integer_value(left));
        match (op, mask, self.unit.integer_value(other.expr)) {
            (BinaryOp::BitAnd, Some(mask @ 0..), Some(wanted @ 0..)) => mask & wanted != wanted,
            (BinaryOp::BitOr, Some(mask @ 0..), Some(wanted @ 0..)) => mask | wanted != wanted,
            _ => false,
        }
    }

    fn check_against_constant(
        &self,
        relation: Comparison,
        value: Operand,
        other: Operand,
        common: Type,
        location: Location,
    ) {
        let (Some(constant), Some(shape)) = (self.unit.integer_value(other.expr), self.types().integer_shape(common))
        else {
            return;
        };
        if self.unit.is_constant(value.expr) || shape.bits > 64 {
            return;
        }
        let constant = shape.wrap(constant);
        if self.is_boolean(value) {
            if let Some(answer) = fixed_answer(relation, 0, 1, constant) {
                let message = format!("comparison of constant '{constant}' with boolean expression is always {answer}");
                self.warn_about(Warning::BoolCompare, location, message);
            }
        } else if self.wants(Warning::TypeLimits)
            && self.enumeration_of(value).is_none()
            && other.form != Form::Enumerator
        {
            self.check_type_limits(relation, value, constant, shape, location);
        }
    }

    fn check_type_limits(
        &self,
        relation: Comparison,
        value: Operand,
        constant: i128,
        common: IntegerShape,
        location: Location,
    ) {
        let Some(own) = self.narrowest_shape(value.expr).filter(|own| common.is_signed || !own.is_signed) else {
            return;
        };
        let Some(answer) = fixed_answer(relation, own.min(), own.max() as i128, constant) else { return };
        let message = match relation {
            _ if self.is_expanded(location) || self.is_expanded(value.location) => return,
            _ if own.bits < common.bits => format!("comparison is always {answer} due to limited range of data type"),
            Comparison::Less | Comparison::GreaterEqual if constant == 0 => {
                format!("comparison of unsigned expression in '{} 0' is always {answer}", relation.symbol())
            }
            _ => return,
        };
        self.warn_about(Warning::TypeLimits, location, message);
    }

    /// Warns if `signed` may be negative, and is compared as an unsigned number.
    fn check_signs(&self, is_equality: bool, signed: Operand, other: Operand, common: Type, location: Location) {
        if !self.wants(Warning::SignCompare) || self.types().is_signed(common) || self.is_nonnegative(signed.expr) {
            return;
        }
        // Whatever the sign, equality with a small number gives the expected answer.
        let limit = self.types().integer_shape(common).map_or(0, |shape| shape.max() / 2);
        let is_small = self.unit.integer_value(other.expr).is_some_and(|number| number as u128 <= limit)
            || self.narrowest_shape(other.expr).is_some_and(|shape| !shape.is_signed && shape.max() <= limit);
        if !(is_equality && is_small) {
            let (signed, other) = (self.quoted_type(signed.ty), self.quoted_type(other.ty));
            let message = format!("comparison of integer expressions of different signedness: {signed} and {other}");
            self.warn_about(Warning::SignCompare, location, message);
        }
    }

    /// Warns if an arm of `?:` may be negative, and the result is unsigned.
    pub(crate) fn check_arm_signs(&self, arm: Operand, start: Location, common: Type) {
        let is_unsigned = self.types().is_integral(common) && !self.types().is_signed(common);
        if self.wants(Warning::SignCompare) && is_unsigned && self.is_evaluated() && !self.is_nonnegative(arm.expr) {
            let (from, to) = (self.quoted_type(arm.ty), self.quoted_type(common));
            let message =
                format!("operand of '?:' changes signedness from {from} to {to} due to unsignedness of other operand");
            self.warn_about(Warning::SignCompare, start, message);
        }
    }

    fn check_pointer_comparison(&self, relation: Comparison, pointer: Operand, other: Operand, location: Location) {
        let is_null = self.is_null_pointer_constant(other);
        let is_character =
            || self.position_of(other.location).is_some_and(|at| self.tokens[at].kind == TokenKind::Character);
        if is_null && other.ty == Type::INT && is_character() {
            self.warn_about(
                Warning::PointerCompare,
                location,
                "comparison between pointer and zero character constant",
            );
        }
        let is_null_test = is_null && matches!(relation, Comparison::Equal | Comparison::NotEqual);
        if is_null_test
            && self.wants(Warning::Address)
            && let ExprKind::PointerOffset { bytes, .. } = self.unit[self.unconverted(pointer.expr)].kind
            && self.unit.integer_value(bytes).is_some_and(|bytes| bytes != 0)
            && !self.is_expanded(location)
        {
            let message = format!(
                "a pointer with an offset is never null, so this is always {}",
                relation == Comparison::NotEqual
            );
            self.warn_about(Warning::Address, location, message);
        }
        let Some(place) =
            self.written_address(pointer).filter(|_| self.wants(Warning::Address) || self.wants(Warning::ArrayCompare))
        else {
            return;
        };
        let is_array = |place: Expr| {
            matches!(self.unit[place].kind, ExprKind::Decl(_)) && self.types().is_array(self.unit[place].ty)
        };
        if matches!(self.unit[place].kind, ExprKind::String(_)) {
            if self.unit.integer_value(other.expr) != Some(0) {
                self.warn_about(
                    Warning::Address,
                    location,
                    "comparison with string literal results in unspecified behavior",
                );
            }
        } else if is_null_test && !self.is_expanded(location) {
            self.report_nonnull_address(place, relation == Comparison::NotEqual, location);
        } else if let Some(second) = self.written_address(other).filter(|&second| second > place && is_array(second))
            && is_array(place)
            && pointer.form == Form::Other
            && other.form == Form::Other
        {
            let [first, second] = [place, second].map(|array| self.unit.expression_text(array));
            self.warn_about(
                Warning::ArrayCompare,
                location,
                format!("comparison between two arrays, '{first}' and '{second}'"),
            );
        }
    }

    pub(super) fn check_address_as_truth(&self, pointer: Operand) {
        if let Some(place) =
            self.written_address(pointer).filter(|_| self.is_evaluated() && !self.is_expanded(pointer.location))
        {
            self.report_nonnull_address(place, true, pointer.location);
        }
    }

    /// The place whose address a pointer is, by `&` or by decay.
    fn written_address(&self, pointer: Operand) -> Option<Expr> {
        match self.unit[pointer.expr].kind {
            ExprKind::Address(place) if matches!(pointer.form, Form::Other | Form::Unary) => Some(place),
            _ => None,
        }
    }

    fn report_nonnull_address(&self, place: Expr, answer: bool, location: Location) {
        let may_be_null = match self.unit[self.whole_object(place)].kind {
            ExprKind::Decl(decl) => {
                let is_weak_by_pragma = self.pragmas.weak_names.iter().any(|weak| Some(weak.0) == self.unit[decl].name);
                is_weak_by_pragma
                    || self.notes[decl].attributes & (Attribute::Weak.bit() | Attribute::Weakref.bit()) != 0
            }
            kind => !matches!(kind, ExprKind::Deref(_)),
        };
        if !may_be_null {
            let message = format!(
                "the address of '{}' is never null, so this is always {answer}",
                self.unit.expression_text(place)
            );
            self.warn_about(Warning::Address, location, message);
        }
    }
}
