//! What to underline. Expressions do not remember their extent; it is found among the tokens when a message needs it.

use xgcc_cpp::TokenFlags;
use xgcc_support::{Diagnostic, Span};

use crate::expression::binary_operator;
use crate::prelude::*;

/// An operand of more tokens is underlined only in part.
const LONGEST_OPERAND: usize = 200;

/// Binds more tightly than any binary operator.
const POSTFIX: u8 = u8::MAX;

impl Parser<'_> {
    /// A warning whose caret is on an operator or a name, with the whole expression underlined.
    #[cold]
    pub(crate) fn warn_about(&self, option: Warning, location: Location, message: impl Into<String>) {
        if self.wants(option) {
            self.report(self.underlined(Diagnostic::warning(location, message).with_option(option)));
        }
    }

    pub(crate) fn underlined(&self, diagnostic: Diagnostic) -> Diagnostic {
        let span = self.span_around(diagnostic.location);
        diagnostic.with_spans(span)
    }

    /// The expression whose operator, or whose only token, is at `location`.
    pub(crate) fn span_around(&self, location: Location) -> Option<Span> {
        use TokenKind::*;
        let at = self.position_of(location)?;
        let (first, last) = match (self.tokens[at].kind, self.precedence_at(at)) {
            (_, Some(precedence)) => (self.operand_start(at, precedence), self.operand_end(at, precedence + 1)),
            (Equal | Question | Colon, _) => (self.operand_start(at, 1), self.operand_end(at, 1)),
            (Dot | Arrow, _) => (self.operand_start(at, POSTFIX), at + 1),
            (LeftBracket, _) => (self.operand_start(at, POSTFIX), self.operand_end(at, 0) + 1),
            _ => (at, self.operand_end(at.checked_sub(1)?, POSTFIX).max(at)),
        };
        Some(Span { first: self.tokens[first].location, last: self.last_byte_of(last.min(self.tokens.len() - 1)) })
    }

    /// The place just after the token at `position`.
    pub(crate) fn end_of_token(&self, position: usize) -> Location {
        self.last_byte_of(position).advanced(1)
    }

    fn last_byte_of(&self, position: usize) -> Location {
        let token = self.tokens[position];
        token.location.advanced(token.text(&self.unit.names).len().saturating_sub(1) as u32)
    }

    /// The precedence of the token at `position`, if it is a binary operator there.
    fn precedence_at(&self, position: usize) -> Option<u8> {
        use TokenKind::*;
        let before = self.tokens[position.checked_sub(1)?];
        let ends_operand = matches!(
            before.kind,
            Identifier | Number | Character | String | RightParen | RightBracket | PlusPlus | MinusMinus
        );
        binary_operator(self.tokens[position].kind)
            .filter(|_| ends_operand && self.keyword_of(before).is_none())
            .map(|found| found.1)
    }

    /// Whether the token at `position` can be part of an operand whose operators bind at least as tightly as `weakest`.
    fn continues_operand(&self, position: usize, weakest: u8) -> bool {
        use TokenKind::*;
        let token = self.tokens[position];
        match (token.kind, self.precedence_at(position)) {
            (_, Some(precedence)) => precedence >= weakest,
            (Identifier, _) => matches!(self.keyword_of(token), None | Some(Keyword::Sizeof | Keyword::Alignof)),
            (Number | Character | String | Dot | Arrow | PlusPlus | MinusMinus, _) => true,
            (kind, _) => matches!(kind, Bang | Tilde | Plus | Minus | Star | Ampersand),
        }
    }

    fn operand_start(&self, operator: usize, weakest: u8) -> usize {
        let steps = self.operand_length((0..operator).rev(), [TokenKind::RightParen, TokenKind::RightBracket], weakest);
        operator - steps
    }

    fn operand_end(&self, operator: usize, weakest: u8) -> usize {
        let after = operator + 1..self.tokens.len();
        operator + self.operand_length(after, [TokenKind::LeftParen, TokenKind::LeftBracket], weakest)
    }

    /// How many of the tokens at `positions` make up an operand. In that direction, `openers` begin a group.
    fn operand_length(&self, positions: impl Iterator<Item = usize>, openers: [TokenKind; 2], weakest: u8) -> usize {
        use TokenKind::{LeftBracket, LeftParen, RightBracket, RightParen};
        let mut depth = 0;
        let is_inside = |&position: &usize| {
            let kind = self.tokens[position].kind;
            if matches!(kind, LeftParen | RightParen | LeftBracket | RightBracket) {
                depth += if openers.contains(&kind) { 1 } else { -1 };
                return depth >= 0;
            }
            depth > 0 || self.continues_operand(position, weakest)
        };
        positions.take(LONGEST_OPERAND).take_while(is_inside).count()
    }

    /// Whether a macro had a part in the expression around `location`.
    pub(super) fn has_expanded_token(&self, location: Location) -> bool {
        let Some(at) = self.position_of(location) else { return true };
        let precedence = self.precedence_at(at).unwrap_or(POSTFIX);
        let tokens = &self.tokens[self.operand_start(at, precedence)..=self.operand_end(at, precedence)];
        tokens.iter().any(|token| token.flags.contains(TokenFlags::EXPANDED))
    }
}
