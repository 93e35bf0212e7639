//! Operators that likely do not mean what their author meant: by precedence, or by the kind of their operands.

use xgcc_support::Diagnostic;

use crate::declaration::Traits;
use crate::expression::{Form, Operator};
use crate::prelude::*;

impl Parser<'_> {
    /// Checks a binary operator as it is written.
    #[inline]
    pub(crate) fn check_operator(&self, operator: Operator, left: Operand, right: Operand, location: Location) {
        if self.wants(Warning::Parentheses) {
            // Where both operands of `||` are conjunctions, one message is enough.
            let is_said = left.form == Form::And && !left.is_parenthesized;
            [left, right][..if is_said { 1 } else { 2 }]
                .iter()
                .for_each(|&operand| self.check_precedence(operator, operand));
            self.check_negated_mask(operator, left, right);
        }
        match operator {
            Operator::Compare(relation) if left.form == Form::Not => {
                self.check_negated_comparand(relation, left, right, location)
            }
            Operator::Arithmetic(BinaryOp::Divide) if left.form == Form::SizeOf => {
                self.check_element_count(left, right, location)
            }
            _ => {}
        }
    }

    fn check_precedence(&self, operator: Operator, operand: Operand) {
        use BinaryOp::*;
        use Form::{Arithmetic as Inner, Equality, Relation};
        use Operator::{Arithmetic, Compare, Logical};
        let advice = match (operator, operand.form) {
            _ if operand.is_parenthesized => return,
            (Arithmetic(outer @ (ShiftLeft | ShiftRight)), Inner(inner @ (Add | Subtract))) => {
                format!("'{}' inside '{}'", inner.symbol(), outer.symbol())
            }
            (Arithmetic(BitAnd), Inner(inner @ (Add | Subtract))) => format!("'{}' in operand of '&'", inner.symbol()),
            (Arithmetic(outer @ (BitOr | BitXor)), Inner(inner @ (Add | Subtract | BitAnd | BitXor)))
                if inner != outer =>
            {
                format!("arithmetic in operand of '{}'", outer.symbol())
            }
            (Arithmetic(outer @ (BitAnd | BitOr | BitXor)), Equality | Relation) => {
                format!("comparison in operand of '{}'", outer.symbol())
            }
            (Compare(outer @ (Comparison::Equal | Comparison::NotEqual)), Equality | Relation) => {
                format!("comparison in operand of '{}'", outer.symbol())
            }
            (Compare(_), Relation) => {
                let message = "comparisons like 'X<=Y<=Z' do not have their mathematical meaning";
                return self.warn_about(Warning::Parentheses, operand.location, message);
            }
            (Logical { is_and: false }, Form::And) => "'&&' within '||'".to_owned(),
            _ => return,
        };
        self.suggest_parentheses(operand, &advice);
    }

    fn suggest_parentheses(&self, operand: Operand, what: &str) {
        let warning = Diagnostic::warning(operand.location, format!("suggest parentheses around {what}"));
        let mut warning = self.underlined(warning.with_option(Warning::Parentheses));
        if let Some(&span) =
            warning.spans.first().filter(|span| !span.first.is_from_macro() && !span.last.is_from_macro())
        {
            warning = warning.with_fix(span.first, 0, "(").with_fix(span.last.advanced(1), 0, ")");
        }
        self.report(warning);
    }

    /// `!flags & MASK`
    fn check_negated_mask(&self, operator: Operator, left: Operand, right: Operand) {
        let Operator::Arithmetic(op @ (BinaryOp::BitAnd | BinaryOp::BitOr)) = operator else { return };
        let is_truth = self.is_boolean(right) || matches!(self.unit.integer_value(right.expr), Some(0 | 1));
        if left.form == Form::Not && !left.is_parenthesized && !is_truth {
            let op = op.symbol();
            let message =
                format!("suggest parentheses around operand of '!' or change '{op}' to '{op}{op}' or '!' to '~'");
            self.warn_about(Warning::Parentheses, left.location, message);
        }
    }

    /// `!a == b`
    fn check_negated_comparand(&self, relation: Comparison, left: Operand, right: Operand, location: Location) {
        let is_harmless = matches!(relation, Comparison::Equal | Comparison::NotEqual)
            && self.unit.integer_value(right.expr) == Some(0);
        if !left.is_parenthesized && !is_harmless && !self.is_boolean(right) && !self.combines_booleans(right.expr) {
            let message = "logical not is only applied to the left hand side of comparison";
            self.warn_about(Warning::LogicalNotParentheses, location, message);
        }
    }

    /// Whether an expression is made of truth values and bitwise operators alone.
    fn combines_booleans(&self, expr: Expr) -> bool {
        use BinaryOp::{BitAnd, BitOr, BitXor};
        let (data, holds) = (&self.unit[expr], |operand| deepen(|| self.combines_booleans(operand)));
        match data.kind {
            _ if self.types().main(data.ty) == Type::BOOL => true,
            ExprKind::Binary(BitAnd | BitOr | BitXor, left, right) => holds(left) && holds(right),
            ExprKind::Convert(operand) | ExprKind::Unary(UnaryOp::BitNot, operand) => holds(operand),
            kind => matches!(
                kind,
                ExprKind::Compare(..) | ExprKind::LogicalAnd(..) | ExprKind::LogicalOr(..) | ExprKind::LogicalNot(_)
            ),
        }
    }

    /// `sizeof a / sizeof *a`
    fn check_element_count(&self, left: Operand, right: Operand, location: Location) {
        let (Some(whole), Some(part)) = (self.measured_by(left), self.measured_by(right)) else { return };
        let types = self.types();
        let is_parameter = whole
            .expr
            .and_then(|expr| self.variable_of(expr))
            .is_some_and(|decl| self.has_trait(decl, Traits::ARRAY_PARAMETER));
        let (option, message) = match types.kind(whole.ty) {
            TypeKind::Pointer(pointee) if self.are_similar(pointee, part.ty) && !is_parameter => (
                Warning::SizeofPointerDiv,
                "division of the size of a pointer does not compute the number of array elements",
            ),
            TypeKind::Array { element, .. }
                if !right.is_parenthesized
                    && !types.is_array(element)
                    && types.constant_size(element) > Some(1)
                    && types.size(element) != types.size(part.ty) =>
            {
                (Warning::SizeofArrayDiv, "expression does not compute the number of elements in this array")
            }
            _ => return,
        };
        self.warn_about(option, location, message);
    }

    /// Checks a scalar that is tested for being nonzero.
    #[inline]
    pub(crate) fn check_truth_value(&self, value: Operand) {
        if value.form == Form::Assignment && !value.is_parenthesized && self.wants(Warning::Parentheses) {
            self.suggest_parentheses(value, "assignment used as truth value");
        }
        if self.wants(Warning::IntInBoolContext) && self.types().is_integral(value.ty) {
            self.check_number_as_truth(value);
        }
        if self.wants(Warning::Address) && self.types().is_pointer(value.ty) {
            self.check_address_as_truth(value);
        }
        if self.wants(Warning::StringCompare) {
            self.check_string_comparison(value);
        }
    }

    fn check_number_as_truth(&self, value: Operand) {
        let is_number = |expr| self.unit.integer_value(expr).is_some_and(|number| !matches!(number, 0 | 1));
        let message = match (value.form, self.unit[value.expr].kind) {
            (Form::Arithmetic(BinaryOp::Multiply), ExprKind::Binary(..)) => {
                "'*' in boolean context, suggest '&&' instead"
            }
            (Form::Arithmetic(BinaryOp::ShiftLeft), ExprKind::Binary(..)) if self.types().is_signed(value.ty) => {
                "'<<' in boolean context, did you mean '<'?"
            }
            (Form::Conditional, ExprKind::Conditional { then, otherwise, .. })
                if (is_number(then) || is_number(otherwise)) && !self.is_expanded(value.location) =>
            {
                "'?:' using integer constants in boolean context"
            }
            _ => return,
        };
        self.warn_about(Warning::IntInBoolContext, value.location, message);
    }

    /// Checks `~`, `++` or `--`.
    #[inline]
    pub(crate) fn check_boolean_operand(&self, operand: Operand, operation: &str, location: Location) {
        if self.wants(Warning::BoolOperation) && self.is_boolean(operand) && !self.unit.is_constant(operand.expr) {
            self.warn_about(Warning::BoolOperation, location, format!("{operation} a boolean expression"));
        }
    }

    /// The form of `!operand`.
    pub(crate) fn form_of_negation(&self, operand: Operand) -> Form {
        if self.is_boolean(operand) { Form::NotOfBoolean } else { Form::Not }
    }

    /// Checks the index of an array or a pointer.
    #[inline]
    pub(crate) fn check_subscript(&self, index: Operand, location: Location) {
        if self.types().main(index.ty) == Type::CHAR && !self.unit.is_constant(index.expr) {
            self.warn_about(Warning::CharSubscripts, location, "array subscript has type 'char'");
        }
    }
}
