//! Expressions (6.5). This file has the grammar from the comma down to the binary operators, which are parsed by
//! precedence climbing.

mod assignment;
mod atomic;
mod call;
mod cast;
mod comparison;
mod conditional;
mod constant;
mod conversion;
mod operand;
mod operators;
mod postfix;
mod primary;
mod unary;
mod vector;

pub(crate) use assignment::Purpose;
pub(crate) use operand::{Constancy, Form, Operand};
pub(crate) use operators::Operator;

use crate::prelude::*;

/// The binary operator that a token is, and how tightly it binds.
#[inline]
pub(crate) fn binary_operator(kind: TokenKind) -> Option<(Operator, u8)> {
    use Operator::{Arithmetic, Compare, Logical};
    use TokenKind as T;
    Some(match kind {
        T::Star => (Arithmetic(BinaryOp::Multiply), 10),
        T::Slash => (Arithmetic(BinaryOp::Divide), 10),
        T::Percent => (Arithmetic(BinaryOp::Remainder), 10),
        T::Plus => (Arithmetic(BinaryOp::Add), 9),
        T::Minus => (Arithmetic(BinaryOp::Subtract), 9),
        T::ShiftLeft => (Arithmetic(BinaryOp::ShiftLeft), 8),
        T::ShiftRight => (Arithmetic(BinaryOp::ShiftRight), 8),
        T::Less => (Compare(Comparison::Less), 7),
        T::Greater => (Compare(Comparison::Greater), 7),
        T::LessEqual => (Compare(Comparison::LessEqual), 7),
        T::GreaterEqual => (Compare(Comparison::GreaterEqual), 7),
        T::EqualEqual => (Compare(Comparison::Equal), 6),
        T::BangEqual => (Compare(Comparison::NotEqual), 6),
        T::Ampersand => (Arithmetic(BinaryOp::BitAnd), 5),
        T::Caret => (Arithmetic(BinaryOp::BitXor), 4),
        T::Pipe => (Arithmetic(BinaryOp::BitOr), 3),
        T::AmpersandAmpersand => (Logical { is_and: true }, 2),
        T::PipePipe => (Logical { is_and: false }, 1),
        _ => return None,
    })
}

/// The operation of a compound assignment operator.
#[inline]
fn compound_assignment_operator(kind: TokenKind) -> Option<BinaryOp> {
    Some(match kind {
        TokenKind::PlusEqual => BinaryOp::Add,
        TokenKind::MinusEqual => BinaryOp::Subtract,
        TokenKind::StarEqual => BinaryOp::Multiply,
        TokenKind::SlashEqual => BinaryOp::Divide,
        TokenKind::PercentEqual => BinaryOp::Remainder,
        TokenKind::AmpersandEqual => BinaryOp::BitAnd,
        TokenKind::PipeEqual => BinaryOp::BitOr,
        TokenKind::CaretEqual => BinaryOp::BitXor,
        TokenKind::ShiftLeftEqual => BinaryOp::ShiftLeft,
        TokenKind::ShiftRightEqual => BinaryOp::ShiftRight,
        _ => return None,
    })
}

impl Parser<'_> {
    /// expression: assignment-expression (`,` assignment-expression)*
    pub(crate) fn expression(&mut self) -> Parsed<Operand> {
        let mut left = self.assignment_expression()?;
        while self.at(TokenKind::Comma) {
            let location = self.advance();
            let effects = self.discard(left, "left-hand operand of comma expression has");
            let right = self.assignment_expression()?;
            self.recent.comma_ends_in_call_or_cast = matches!(right.form, Form::Call | Form::Cast);
            let right = self.value(right);
            // 6.6p3: since C99 a comma may stand in a part of a constant expression that is not evaluated.
            let least = if self.is_since(Standard::C99) { Constancy::Unevaluable } else { Constancy::Variable };
            let constancy = left.constancy.and(right.constancy).max(least);
            left = Operand::value(self.unit.sequence(effects, right.expr), right.ty, constancy, location)
                .written_as(Form::Comma);
        }
        Ok(left)
    }

    /// assignment-expression: conditional-expression | unary-expression assignment-operator assignment-expression
    pub(crate) fn assignment_expression(&mut self) -> Parsed<Operand> {
        let left = self.conditional_expression()?;
        let operation = compound_assignment_operator(self.token.kind);
        if operation.is_none() && !self.at(TokenKind::Equal) {
            return Ok(left);
        }
        let location = self.advance();
        let right = self.nested(Self::assignment_expression)?;
        Ok(match operation {
            Some(op) => self.compound_assignment(op, left, right, location).written_as(Form::Modification),
            None => self.simple_assignment(left, right, location).written_as(Form::Assignment),
        })
    }

    /// constant-expression: conditional-expression
    pub(crate) fn constant_expression(&mut self) -> Parsed<Operand> {
        let rule = |parser: &mut Self| parser.conditional_expression().map(|operand| parser.value(operand));
        // When it optimises, GCC knows the values of `const` variables here too, and programs have come to rely on it.
        if self.unit.options.optimize { self.in_initializer(true, rule) } else { self.wanting_constant(true, rule) }
    }

    /// conditional-expression: logical-OR-expression (`?` expression? `:` conditional-expression)?
    #[inline]
    fn conditional_expression(&mut self) -> Parsed<Operand> {
        let first = self.cast_expression()?;
        let condition = self.binary_expression(first, 1)?;
        if self.at(TokenKind::Question) {
            self.nested(|parser| parser.conditional_arms(condition))
                .map(|operand| operand.written_as(Form::Conditional))
        } else {
            Ok(condition)
        }
    }

    /// The operators from multiplicative-expression to logical-OR-expression, as far as they bind at least as
    /// tightly as `weakest`.
    fn binary_expression(&mut self, mut left: Operand, weakest: u8) -> Parsed<Operand> {
        while let Some((operator, precedence)) = binary_operator(self.token.kind).filter(|found| found.1 >= weakest) {
            let location = self.advance();
            let right_operand = |parser: &mut Self| {
                let first = parser.cast_expression()?;
                parser.binary_expression(first, precedence + 1)
            };
            left = if let Operator::Logical { is_and } = operator {
                let test = self.condition(left);
                let is_decided = self.unit.integer_value(test.expr) == Some((!is_and).into());
                let right = self.with_flag(|context| &mut context.is_dead, is_decided, right_operand)?;
                self.check_operator(operator, left, right, location);
                self.logical_operation(is_and, test, right, location)
            } else {
                let right = right_operand(self)?;
                self.check_operator(operator, left, right, location);
                self.binary_operation(operator, left, right, location)
            }
            .written_as(operator.form());
        }
        Ok(left)
    }
}
