//! `-Wtraditional` and `-Wc++-compat`: what a preprocessor from before the standard, or one for C++, reads otherwise.

use xgcc_support::{Symbol, Warning};

use crate::preprocessor::Preprocessor;
use crate::{Token, TokenKind};

const TRADITIONAL_DIRECTIVES: [&str; 9] =
    ["define", "undef", "include", "line", "if", "ifdef", "ifndef", "else", "endif"];

const NAMED_OPERATORS: [&str; 11] =
    ["and", "and_eq", "bitand", "bitor", "compl", "not", "not_eq", "or", "or_eq", "xor", "xor_eq"];

impl Preprocessor<'_> {
    /// Reports something about a token that traditional C does not have.
    #[inline]
    pub fn warn_if_traditional(&mut self, token: Token, message: &str) {
        if self.session.wants(Warning::Traditional) {
            let message = message.replace("TOKEN", &self.session.text(token));
            self.session.warn(Warning::Traditional, token.location, message);
        }
    }

    /// Traditional C sees only a `#` in the first column, so that is how newer directives are hidden from it.
    pub fn check_indentation(&mut self, hash: Token, name: Token) {
        if !self.session.wants(Warning::Traditional) || name.kind != TokenKind::Identifier {
            return;
        }
        let text = self.session.text(name);
        let message = match (TRADITIONAL_DIRECTIVES.contains(&&*text), hash.has_space_before()) {
            _ if text == "elif" => "suggest not using #elif in traditional C",
            (true, true) => "traditional C ignores #TOKEN with the # indented",
            (false, false) => "suggest hiding #TOKEN from traditional C with an indented #",
            _ => return,
        };
        self.warn_if_traditional(name, message);
    }

    /// Traditional C replaces parameters inside literals too.
    pub fn check_literal_in_macro(&mut self, literal: Token, parameters: &[Symbol]) {
        let text = self.session.text(literal).into_owned();
        for word in text.split(|character: char| !character.is_alphanumeric() && character != '_') {
            if self.session.interner.find(word).is_some_and(|name| parameters.contains(&name)) {
                self.warn_if_traditional(
                    literal,
                    &format!("macro argument \"{word}\" would be stringified in traditional C"),
                );
            }
        }
    }

    pub fn check_macro_name(&mut self, name: Token) {
        if self.session.wants(Warning::CxxCompat) && NAMED_OPERATORS.contains(&&*self.session.text(name)) {
            let message = format!("identifier \"{}\" is a special operator name in C++", self.session.text(name));
            self.session.warn(Warning::CxxCompat, name.location, message);
        }
    }
}
