//! `#pragma GCC target` and its kin, as far as they change the macros that announce the processor's features.

use xgcc_support::{Location, TargetFacts};

use crate::lexer::Lexer;
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenKind, literal};

/// The processor that the pragmas have chosen, if they have, and what `push_options` has saved.
#[derive(Default)]
pub(crate) struct ChosenTargets {
    current: Option<TargetFacts>,
    saved: Vec<Option<TargetFacts>>,
}

impl ChosenTargets {
    /// Whether all is as it was before the first pragma.
    pub fn is_at_rest(&self) -> bool {
        self.current.is_none() && self.saved.is_empty()
    }
}

impl Preprocessor<'_> {
    /// The tokens follow `GCC`. Mistakes are left for the compiler to report.
    pub(super) fn follow_target(&mut self, tokens: &[Token]) {
        let before = self.chosen_targets.current.clone();
        let chosen = &mut self.chosen_targets;
        match self.session.bytes(tokens[0]) {
            b"push_options" => chosen.saved.push(before.clone()),
            b"pop_options" => chosen.current = chosen.saved.pop().unwrap_or(before.clone()),
            b"reset_options" => chosen.current = None,
            _ => {
                let target = chosen.current.get_or_insert_with(|| self.options.target.clone());
                for &string in tokens.iter().filter(|token| token.kind == TokenKind::String) {
                    let list = literal::destringize(self.session.bytes(string));
                    let _ = target.apply_target_list(&String::from_utf8_lossy(&list));
                }
            }
        }
        let target = &self.options.target;
        let [old, new] = [&before, &chosen.current].map(|facts| facts.as_ref().unwrap_or(target).features);
        for known in target.known_features() {
            match (old.contains(known.feature), new.contains(known.feature)) {
                (false, true) => self.act_as_if_read(Self::define, format!("{} 1\n", known.macro_name)),
                (true, false) => self.act_as_if_read(Self::undefine, format!("{}\n", known.macro_name)),
                _ => {}
            }
        }
    }

    fn act_as_if_read(&mut self, directive: fn(&mut Self), operands: String) {
        let mut lexer = Lexer::new(operands.leak().as_bytes(), Location::UNKNOWN, self.dialect);
        lexer.in_directive = true;
        let outer = std::mem::replace(&mut self.lexer, lexer);
        directive(self);
        self.lexer = outer;
    }
}
