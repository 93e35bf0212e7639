//! GNU assertions: `#assert predicate(answer)`, `#unassert`, and `#predicate(answer)` in `#if`.

use xgcc_gty::Gty;
use xgcc_support::{Diagnostic, Interner, Symbol, TargetFacts, Warning};

use crate::preprocessor::Preprocessor;
use crate::{Token, TokenKind};

/// The pairs of predicate and answer that hold.
#[derive(Clone, Gty)]
pub(crate) struct Assertions(Vec<(Symbol, Symbol)>);

impl Assertions {
    /// The assertions that describe the target.
    pub fn predefined(target: &TargetFacts, interner: &mut Interner) -> Assertions {
        let cpu = target.triple.split('-').next().unwrap_or_default();
        let pairs = [("system", "linux"), ("system", "unix"), ("system", "posix"), ("cpu", cpu), ("machine", cpu)];
        Assertions(pairs.map(|(predicate, answer)| (interner.intern(predicate), interner.intern(answer))).into())
    }

    /// Each pair in a form that needs no interner.
    pub fn spelled(&self, interner: &Interner) -> Vec<(Vec<u8>, Vec<u8>)> {
        self.0
            .iter()
            .map(|&(predicate, answer)| (interner.bytes(predicate).into(), interner.bytes(answer).into()))
            .collect()
    }
}

/// A predicate with one answer, or with any.
struct Query {
    predicate: Symbol,
    answer: Option<Symbol>,
}

impl Query {
    fn matches(&self, &(predicate, answer): &(Symbol, Symbol)) -> bool {
        predicate == self.predicate && self.answer.is_none_or(|wanted| wanted == answer)
    }
}

impl Preprocessor<'_> {
    pub(super) fn assert(&mut self, name: Token) {
        let Some(query) = self.assertion_query(name) else { return };
        let Some(answer) = query.answer else {
            return self.session.error(name.location, "missing '(' after predicate");
        };
        if self.assertions.0.contains(&(query.predicate, answer)) {
            self.session
                .warning(name.location, format!("\"{}\" re-asserted", self.session.interner.text(query.predicate)));
        }
        self.assertions.0.push((query.predicate, answer));
        self.expect_end_of_directive("assert");
    }

    pub(super) fn unassert(&mut self, name: Token) {
        let Some(query) = self.assertion_query(name) else { return };
        self.assertions.0.retain(|assertion| !query.matches(assertion));
        self.expect_end_of_directive("unassert");
    }

    pub(super) fn test_assertion(&mut self, hash: Token) -> Option<bool> {
        self.session.report(if self.options.language.pedantic {
            Diagnostic::pedantic(hash.location, "assertions are a GCC extension")
        } else {
            Diagnostic::warning(hash.location, "assertions are a deprecated extension").with_option(Warning::Deprecated)
        });
        let query = self.assertion_query(hash)?;
        Some(self.assertions.0.iter().any(|assertion| query.matches(assertion)))
    }

    /// `identifier` or `identifier ( tokens )`
    fn assertion_query(&mut self, introducer: Token) -> Option<Query> {
        let predicate = self.next_unexpanded();
        if predicate.kind != TokenKind::Identifier {
            self.session.error(introducer.location, "predicate must be an identifier");
            return None;
        }
        let mut token = self.next_unexpanded();
        if token.kind != TokenKind::LeftParen {
            self.put_back(token);
            return Some(Query { predicate: predicate.spelling, answer: None });
        }
        let mut answer = Vec::new();
        loop {
            token = self.next_unexpanded();
            let problem = match token.kind {
                TokenKind::EndOfFile => "missing ')' to complete answer",
                TokenKind::RightParen if answer.is_empty() => "predicate's answer is empty",
                TokenKind::RightParen => break,
                _ => {
                    answer.push(token);
                    continue;
                }
            };
            self.session.error(token.location, problem);
            return None;
        }
        let text = self.session.spell(&answer);
        Some(Query { predicate: predicate.spelling, answer: Some(self.session.interner.intern(text)) })
    }
}
