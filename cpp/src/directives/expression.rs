//! The expression of `#if` (C17 6.10.1p4): precedence climbing that evaluates as it parses, in 64 bits.

use xgcc_support::{Diagnostic, Location, Standard, Warning};

use crate::TokenKind::{self, *};
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenFlags};

/// How deeply operators and parentheses may nest, each level of which takes machine stack.
const DEEPEST_NESTING: u32 = 2000;

/// A value of type `intmax_t` or `uintmax_t`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    pub bits: u64,
    pub is_unsigned: bool,
}

impl Value {
    pub fn signed(value: i64) -> Value {
        Value { bits: value as u64, is_unsigned: false }
    }

    fn truth(holds: bool) -> Value {
        Value::signed(holds.into())
    }

    /// The number that the bits stand for.
    pub fn exact(self) -> i128 {
        if self.is_unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }
}

impl Preprocessor<'_> {
    /// Evaluates the rest of the line. A faulty expression is reported and counts as false.
    pub(super) fn condition(&mut self, directive: Token) -> bool {
        let token = self.next_in_condition();
        if token.is_end() {
            self.session.error(token.location, format!("#{} with no expression", self.session.text(directive)));
            return false;
        }
        self.evaluate_until(token, EndOfFile).is_some_and(|value| value.bits != 0)
    }

    /// Under `-CC` a macro may bring comments into the expression, which ignores them. Messages point at the directive.
    fn next_in_condition(&mut self) -> Token {
        loop {
            let token = self.next_expanded();
            if token.kind != Other || !self.session.bytes(token).starts_with(b"/*") {
                return Token { location: self.session.sources.expansion_point(token.location), ..token };
            }
        }
    }

    /// Evaluates the expression from `first` on, and reads the token of kind `end` after it.
    pub(super) fn evaluate_until(&mut self, first: Token, end: TokenKind) -> Option<Value> {
        let mut evaluator = Evaluator { preprocessor: self, token: first, is_evaluated: true, depth: 0 };
        let value = evaluator.expression()?;
        evaluator.require(end)?;
        Some(value)
    }
}

struct Evaluator<'a, 'b> {
    preprocessor: &'a mut Preprocessor<'b>,
    /// The token being looked at.
    token: Token,
    /// False in an operand that `&&`, `||` or `?:` passes over, where arithmetic faults do not count.
    is_evaluated: bool,
    depth: u32,
}

impl Evaluator<'_, '_> {
    /// expression: conditional-expression | expression `,` conditional-expression
    fn expression(&mut self) -> Option<Value> {
        let mut value = self.conditional_expression()?;
        while self.token.kind == Comma {
            if self.is_evaluated || self.preprocessor.options.language.standard < Standard::C99 {
                self.preprocessor.session.pedantic(self.token.location, "comma operator in operand of #if");
            }
            self.advance();
            value = self.conditional_expression()?;
        }
        Some(value)
    }

    /// conditional-expression: binary-expression [`?` expression `:` conditional-expression]
    fn conditional_expression(&mut self) -> Option<Value> {
        let condition = self.binary_expression(1)?;
        if self.token.kind != Question {
            return Some(condition);
        }
        let operator = self.advance();
        let then = self.nested(condition.bits != 0, Self::expression)?;
        self.require(Colon)?;
        self.advance();
        let otherwise = self.nested(condition.bits == 0, Self::conditional_expression)?;
        if then.is_unsigned || otherwise.is_unsigned {
            self.check_promotion(then, otherwise, operator);
        }
        let bits = if condition.bits != 0 { then.bits } else { otherwise.bits };
        Some(Value { bits, is_unsigned: then.is_unsigned || otherwise.is_unsigned })
    }

    /// Operands joined by operators that bind at least as tightly as `lowest`.
    fn binary_expression(&mut self, lowest: u8) -> Option<Value> {
        let mut left = self.unary_expression()?;
        while let Some(level) = precedence(self.token.kind).filter(|&level| level >= lowest) {
            let operator = self.advance();
            let matters = match operator.kind {
                AmpersandAmpersand => left.bits != 0,
                PipePipe => left.bits == 0,
                _ => true,
            };
            let right = self.nested(matters, |this| this.binary_expression(level + 1))?;
            left = self.apply(operator, left, right)?;
        }
        Some(left)
    }

    /// unary-expression: primary-expression | (`+` | `-` | `~` | `!`) unary-expression
    fn unary_expression(&mut self) -> Option<Value> {
        if !matches!(self.token.kind, Plus | Minus | Tilde | Bang) {
            let value = self.primary_expression()?;
            self.advance();
            return Some(value);
        }
        let operator = self.advance();
        if operator.kind == Plus {
            self.preprocessor.warn_if_traditional(operator, "traditional C rejects the unary plus operator");
        }
        let operand = self.nested(true, Self::unary_expression)?;
        Some(match operator.kind {
            Minus => self.narrow(-operand.exact(), operand.is_unsigned, operator.location),
            Tilde => Value { bits: !operand.bits, ..operand },
            Bang => Value::truth(operand.bits == 0),
            _ => operand,
        })
    }

    /// A constant, an identifier, `defined`, an assertion or `( expression )`, up to its last token.
    fn primary_expression(&mut self) -> Option<Value> {
        let token = self.token;
        match token.kind {
            Number => self.preprocessor.integer_constant(token),
            Character => self.preprocessor.character_constant(token),
            Identifier if token.spelling == self.preprocessor.macros.defined_operator => self.defined(),
            Identifier => Some(self.identifier()),
            Hash => self.preprocessor.test_assertion(token).map(Value::truth),
            LeftParen => {
                self.advance();
                let value = self.nested(true, Self::expression)?;
                self.require(RightParen).map(|()| value)
            }
            EndOfFile | RightParen => self.fail("operator has no right operand"),
            kind if precedence(kind).is_some() || matches!(kind, Question | Colon | Comma) => {
                self.fail(format!("operator '{}' has no left operand", self.text()))
            }
            _ => self.reject_token(),
        }
    }

    /// `defined identifier` or `defined ( identifier )`
    fn defined(&mut self) -> Option<Value> {
        if self.token.flags.contains(TokenFlags::EXPANDED) {
            let problem = Diagnostic::pedwarn(self.token.location, "this use of \"defined\" may not be portable");
            self.preprocessor.session.report(problem.with_option(Warning::ExpansionToDefined));
        }
        self.token = self.preprocessor.next_unexpanded();
        let is_parenthesized = self.token.kind == LeftParen;
        if is_parenthesized {
            self.token = self.preprocessor.next_unexpanded();
        }
        if self.token.kind != Identifier {
            return self.fail("operator \"defined\" requires an identifier");
        }
        if is_parenthesized && self.preprocessor.next_unexpanded().kind != RightParen {
            return self.fail("missing ')' after \"defined\"");
        }
        Some(Value::truth(self.preprocessor.test_macro(self.token.spelling)))
    }

    /// An identifier that is left after expansion.
    fn identifier(&mut self) -> Value {
        let is_c23 = self.preprocessor.options.language.standard >= Standard::C23;
        let session = &mut self.preprocessor.session;
        if is_c23 && matches!(session.bytes(self.token), b"true" | b"false") {
            return Value::truth(session.bytes(self.token) == b"true");
        }
        if self.is_evaluated && session.diagnostics.options.is_enabled(Warning::Undef) {
            let message = format!("\"{}\" is not defined, evaluates to 0", session.text(self.token));
            session.report(Diagnostic::warning(self.token.location, message).with_option(Warning::Undef));
        }
        Value::signed(0)
    }

    fn apply(&mut self, operator: Token, left: Value, right: Value) -> Option<Value> {
        if matches!(operator.kind, ShiftLeft | ShiftRight) {
            let distance = if operator.kind == ShiftLeft { right.exact() } else { -right.exact() }.clamp(-64, 64);
            let shifted = if distance >= 0 { left.exact() << distance } else { left.exact() >> -distance };
            return Some(self.narrow(shifted, left.is_unsigned, operator.location));
        }
        let is_unsigned = left.is_unsigned || right.is_unsigned;
        if is_unsigned && !matches!(operator.kind, AmpersandAmpersand | PipePipe) {
            self.check_promotion(left, right, operator);
        }
        let (left, right) = (Value { is_unsigned, ..left }.exact(), Value { is_unsigned, ..right }.exact());
        let exact = match operator.kind {
            Slash | Percent if right == 0 && self.is_evaluated => {
                self.preprocessor.session.error(operator.location, "division by zero in #if");
                return None;
            }
            Slash => left.checked_div(right).unwrap_or(0),
            Percent => left.checked_rem(right).unwrap_or(0),
            Star => left.wrapping_mul(right),
            Plus => left + right,
            Minus => left - right,
            Ampersand => left & right,
            Caret => left ^ right,
            Pipe => left | right,
            Less => return Some(Value::truth(left < right)),
            Greater => return Some(Value::truth(left > right)),
            LessEqual => return Some(Value::truth(left <= right)),
            GreaterEqual => return Some(Value::truth(left >= right)),
            EqualEqual => return Some(Value::truth(left == right)),
            BangEqual => return Some(Value::truth(left != right)),
            AmpersandAmpersand => return Some(Value::truth(left != 0 && right != 0)),
            _ => return Some(Value::truth(left != 0 || right != 0)),
        };
        Some(self.narrow(exact, is_unsigned, operator.location))
    }

    /// Warns under `-Wall` if an operand that is about to become unsigned is negative.
    fn check_promotion(&mut self, left: Value, right: Value, operator: Token) {
        let session = &mut self.preprocessor.session;
        for (side, operand) in [("left", left), ("right", right)] {
            if operand.exact() < 0 && self.is_evaluated && session.diagnostics.options.is_enabled(Warning::All) {
                let message =
                    format!("the {side} operand of \"{}\" changes sign when promoted", session.text(operator));
                session.warning(operator.location, message);
            }
        }
    }

    /// Wraps an exact result to 64 bits, and objects if that changes a signed one.
    fn narrow(&mut self, exact: i128, is_unsigned: bool, location: Location) -> Value {
        let value = Value { bits: exact as u64, is_unsigned };
        if !is_unsigned && value.exact() != exact && self.is_evaluated {
            self.preprocessor.session.pedwarn(location, "integer overflow in preprocessor expression");
        }
        value
    }

    /// Parses an operand, which is evaluated only if it `matters`.
    fn nested(&mut self, matters: bool, parse: impl FnOnce(&mut Self) -> Option<Value>) -> Option<Value> {
        if self.depth == DEEPEST_NESTING {
            return self.fail(format!("preprocessor expression is nested more than {DEEPEST_NESTING} levels deep"));
        }
        let outer = (self.is_evaluated, self.depth);
        (self.is_evaluated, self.depth) = (self.is_evaluated && matters, self.depth + 1);
        let value = parse(self);
        (self.is_evaluated, self.depth) = outer;
        value
    }

    /// Checks that the token after a complete operand is of the kind that must come there.
    fn require(&mut self, wanted: TokenKind) -> Option<()> {
        match self.token.kind {
            kind if kind == wanted => Some(()),
            EndOfFile | RightParen if wanted == Colon => self.fail("'?' without following ':'"),
            EndOfFile => self.fail("missing ')' in expression"),
            RightParen => self.fail("missing '(' in expression"),
            Colon => self.fail("':' without preceding '?'"),
            Number | Character | Identifier | LeftParen | Tilde | Bang | Hash => {
                self.fail(format!("missing binary operator before token \"{}\"", self.text()))
            }
            _ => self.reject_token(),
        }
    }

    fn advance(&mut self) -> Token {
        std::mem::replace(&mut self.token, self.preprocessor.next_in_condition())
    }

    fn text(&self) -> std::borrow::Cow<'_, str> {
        self.preprocessor.session.text(self.token)
    }

    fn reject_token<T>(&mut self) -> Option<T> {
        self.fail(format!("token \"{}\" is not valid in preprocessor expressions", self.text()))
    }

    fn fail<T>(&mut self, message: impl Into<std::string::String>) -> Option<T> {
        self.preprocessor.session.error(self.token.location, message);
        None
    }
}

/// How tightly a binary operator binds.
fn precedence(kind: TokenKind) -> Option<u8> {
    Some(match kind {
        Star | Slash | Percent => 10,
        Plus | Minus => 9,
        ShiftLeft | ShiftRight => 8,
        Less | Greater | LessEqual | GreaterEqual => 7,
        EqualEqual | BangEqual => 6,
        Ampersand => 5,
        Caret => 4,
        Pipe => 3,
        AmpersandAmpersand => 2,
        PipePipe => 1,
        _ => return None,
    })
}
