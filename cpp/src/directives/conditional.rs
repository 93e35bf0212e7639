//! Conditional inclusion (C17 6.10.1), and the detection of include guards.
//!
//! A group that is not taken is skipped on the spot, so the rest of the preprocessor never sees one. A file has a
//! guard if it is one `#ifndef` group with only blanks around it; while the macro is defined it is not read again.

use xgcc_support::Symbol;

use super::Directive;
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenKind};

/// What decides whether a group is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Test {
    Expression,
    Defined,
    NotDefined,
}

/// An `#if` whose `#endif` is still to come.
pub(crate) struct Conditional {
    /// The name of the directive that opened it.
    opening: Token,
    /// Whether one of its groups was taken, or none may be because it lies in a skipped group.
    is_decided: bool,
    /// Whether its present group is taken.
    is_taking: bool,
    has_else: bool,
    /// The macro that it tests, while it may still be the file's guard.
    guard: Option<Symbol>,
}

impl Preprocessor<'_> {
    /// `#if`, `#ifdef` or `#ifndef`.
    pub(super) fn open_conditional(&mut self, test: Test, hash: Token, name: Token) {
        let guard = if hash.location == self.file.first_token { self.guard_candidate(test) } else { None };
        let is_taken = self.test(test, name);
        self.conditionals.push(Conditional {
            opening: name,
            is_decided: is_taken,
            is_taking: is_taken,
            has_else: false,
            guard,
        });
        if !is_taken {
            self.skip_groups();
        }
    }

    /// `#elif`, `#else` or `#endif`, met in text that is not being skipped.
    pub(super) fn end_taken_group(&mut self, directive: Directive, name: Token) {
        if self.conditionals.len() == self.file.outer_conditionals {
            return self.session.error(name.location, format!("#{} without #if", self.session.text(name)));
        }
        if !self.next_group(directive, name, true) {
            self.skip_groups();
        }
    }

    /// Reports the conditionals that the current file leaves open.
    pub(super) fn close_conditionals(&mut self) {
        for conditional in self.conditionals.split_off(self.file.outer_conditionals).iter().rev() {
            let name = if conditional.has_else { "else".into() } else { self.session.text(conditional.opening) };
            self.session.error(conditional.opening.location, format!("unterminated #{name}"));
        }
    }

    fn test(&mut self, test: Test, name: Token) -> bool {
        if test == Test::Expression {
            return self.condition(name);
        }
        let directive = if test == Test::Defined { "ifdef" } else { "ifndef" };
        let Some(tested) = self.macro_name(directive) else { return false };
        self.expect_end_of_directive(directive);
        self.test_macro(tested.spelling) == (test == Test::Defined)
    }

    /// Skips to the next group of the innermost conditional that is taken, or past its `#endif`.
    fn skip_groups(&mut self) {
        let depth = self.conditionals.len();
        loop {
            self.finish_directive();
            self.lexer.skip_to_directive(&mut self.session);
            let hash = self.lexer.next(&mut self.session);
            if hash.is_end() {
                return;
            }
            if !self.lexer.peek(&mut self.session).is_some_and(|(first, _)| matches!(first, b'i' | b'e')) {
                continue;
            }
            let name = self.lexer.next(&mut self.session);
            self.check_indentation(hash, name);
            match self.classify(name) {
                Some(Directive::If(_)) => {
                    self.conditionals.push(Conditional {
                        opening: name,
                        is_decided: true,
                        is_taking: false,
                        has_else: false,
                        guard: None,
                    });
                }
                Some(directive @ (Directive::Elif(_) | Directive::Else | Directive::Endif)) => {
                    let is_outermost = self.conditionals.len() == depth;
                    if self.next_group(directive, name, is_outermost) && is_outermost {
                        return;
                    }
                }
                _ => {}
            }
        }
    }

    /// Applies `#elif`, `#else` or `#endif` to the innermost conditional. Returns whether the text after it is taken.
    fn next_group(&mut self, directive: Directive, name: Token, is_checked: bool) -> bool {
        let mut conditional = self.conditionals.pop().expect("callers have seen an open conditional");
        if directive == Directive::Endif {
            if is_checked {
                self.expect_end_of_directive("endif");
            }
            self.finish_directive();
            if conditional.guard.is_some() && self.lexer.peek(&mut self.session).is_none() {
                self.headers[self.file.header].guard = conditional.guard;
            }
            return true;
        }
        if conditional.has_else {
            self.session.error(name.location, format!("#{} after #else", self.session.text(name)));
            self.session.error(conditional.opening.location, "the conditional began here");
        }
        let is_taken = match directive {
            Directive::Elif(test) => {
                let is_taken = !conditional.is_decided && self.test(test, name);
                // A compiler that does not know `#elifdef` skips it, which matters only if it starts or ends a taken group.
                if is_taken || conditional.is_taking {
                    self.check_portability(directive, name);
                }
                is_taken
            }
            _ => {
                if is_checked {
                    self.expect_end_of_directive("else");
                }
                conditional.has_else = true;
                !conditional.is_decided
            }
        };
        self.conditionals.push(Conditional {
            is_decided: conditional.is_decided || is_taken,
            is_taking: is_taken,
            guard: None,
            ..conditional
        });
        is_taken
    }

    /// The `NAME` of `#ifndef NAME` or `#if !defined NAME`, without reading it.
    fn guard_candidate(&mut self, test: Test) -> Option<Symbol> {
        use TokenKind::{Bang, Identifier, LeftParen, RightParen};
        let start = self.lexer;
        let tokens = self.rest_of_line();
        self.lexer = start;
        let kinds: Vec<TokenKind> = tokens.iter().map(|token| token.kind).collect();
        match (test, &kinds[..]) {
            (Test::NotDefined, [Identifier]) => Some(tokens[0].spelling),
            (Test::Expression, [Bang, Identifier, ..]) if tokens[1].spelling != self.macros.defined_operator => None,
            (Test::Expression, [Bang, Identifier, Identifier]) => Some(tokens[2].spelling),
            (Test::Expression, [Bang, Identifier, LeftParen, Identifier, RightParen]) => Some(tokens[3].spelling),
            _ => None,
        }
    }
}
