//! Preprocessing directives (C17 6.10): recognises each and hands it to the module that carries it out.

mod assertion;
mod conditional;
mod constant;
mod embed;
mod expression;
mod include;
mod line;
mod pragma;
pub(crate) mod target;

pub(crate) use assertion::Assertions;
pub(crate) use conditional::Conditional;
use conditional::Test;
pub(crate) use include::{HeaderName, OpenFile};
use xgcc_support::{Diagnostic, Standard, Warning};

use crate::preprocessor::Preprocessor;
use crate::{Token, TokenKind};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Directive {
    Define,
    Undef,
    If(Test),
    Elif(Test),
    Else,
    Endif,
    Include,
    IncludeNext,
    Import,
    Embed,
    Line,
    /// `# 12 "file" flags`, as the preprocessor itself prints.
    LineMarker,
    Error,
    Warning,
    Pragma,
    Ident,
    Assert,
    Unassert,
    Null,
}

impl Preprocessor<'_> {
    /// Carries out the directive that `hash` starts. Returns false if the line is ordinary text after all.
    #[inline(never)]
    pub fn directive(&mut self, hash: Token) -> bool {
        let before_name = self.lexer;
        self.lexer.in_directive = true;
        let name = self.lexer.next(&mut self.session);
        match self.classify(name) {
            Some(Directive::Define | Directive::Undef) if self.options.already_preprocessed => {}
            Some(directive) => {
                self.check_indentation(hash, name);
                if !matches!(directive, Directive::Elif(_)) {
                    self.check_portability(directive, name);
                }
                self.carry_out(directive, hash, name);
            }
            None if self.options.assembler || self.options.already_preprocessed => {
                self.lexer = before_name;
                return false;
            }
            None => self
                .session
                .error(name.location, format!("invalid preprocessing directive #{}", self.session.text(name))),
        }
        self.finish_directive();
        if self.session.aborted {
            self.lexer.abandon();
        }
        true
    }

    fn classify(&self, name: Token) -> Option<Directive> {
        let language = &self.options.language;
        let has_elifdef = language.gnu || language.standard >= Standard::C23;
        Some(match self.session.bytes(name) {
            b"" => Directive::Null,
            _ if name.kind == TokenKind::Number && !self.options.assembler => Directive::LineMarker,
            b"define" => Directive::Define,
            b"undef" => Directive::Undef,
            b"pragma" => Directive::Pragma,
            b"ident" | b"sccs" => Directive::Ident,
            b"line" => Directive::Line,
            _ if self.options.already_preprocessed => return None,
            b"if" => Directive::If(Test::Expression),
            b"ifdef" => Directive::If(Test::Defined),
            b"ifndef" => Directive::If(Test::NotDefined),
            b"elif" => Directive::Elif(Test::Expression),
            b"elifdef" if has_elifdef => Directive::Elif(Test::Defined),
            b"elifndef" if has_elifdef => Directive::Elif(Test::NotDefined),
            b"else" => Directive::Else,
            b"endif" => Directive::Endif,
            b"include" => Directive::Include,
            b"include_next" => Directive::IncludeNext,
            b"import" => Directive::Import,
            b"embed" => Directive::Embed,
            b"error" => Directive::Error,
            b"warning" => Directive::Warning,
            b"assert" => Directive::Assert,
            b"unassert" => Directive::Unassert,
            _ => return None,
        })
    }

    fn carry_out(&mut self, directive: Directive, hash: Token, name: Token) {
        match directive {
            Directive::Define => self.define(),
            Directive::Undef => self.undefine(),
            Directive::If(test) => self.open_conditional(test, hash, name),
            Directive::Elif(_) | Directive::Else | Directive::Endif => self.end_taken_group(directive, name),
            Directive::Include | Directive::IncludeNext | Directive::Import => self.include(directive, name),
            Directive::Embed => self.embed(name),
            Directive::Line => self.line_directive(),
            Directive::LineMarker => self.line_marker(name),
            Directive::Error | Directive::Warning => self.user_message(directive, name),
            Directive::Pragma => self.pragma_directive(name),
            Directive::Ident => self.ident(name),
            Directive::Assert => self.assert(name),
            Directive::Unassert => self.unassert(name),
            Directive::Null => {}
        }
    }

    fn check_portability(&mut self, directive: Directive, name: Token) {
        let is_from_command_line = || {
            self.session.sources.line_mark(name.location).is_some_and(|mark| mark.name.as_os_str() == "<command-line>")
        };
        if matches!(directive, Directive::Assert | Directive::Unassert) && is_from_command_line() {
            return;
        }
        let language = &self.options.language;
        if matches!(directive, Directive::Assert | Directive::Unassert | Directive::Import) && !language.pedantic {
            let message = format!("#{} is a deprecated GCC extension", self.session.text(name));
            self.session.report(Diagnostic::warning(name.location, message).with_option(Warning::Deprecated));
        }
        if !language.pedantic || self.options.already_preprocessed {
            return;
        }
        if self.expander.is_collecting_arguments() {
            self.session.pedwarn(name.location, "embedding a directive within macro arguments is not portable");
        }
        let text = self.session.text(name);
        let message = match directive {
            Directive::LineMarker => "style of line directive is a GCC extension".to_owned(),
            Directive::IncludeNext | Directive::Import | Directive::Ident | Directive::Assert | Directive::Unassert => {
                format!("#{text} is a GCC extension")
            }
            Directive::Warning | Directive::Embed | Directive::Elif(Test::Defined | Test::NotDefined)
                if language.standard < Standard::C23 =>
            {
                format!("#{text} before C23 is a GCC extension")
            }
            _ => return,
        };
        self.session.pedantic(name.location, &message);
    }

    /// `# error tokens` and `# warning tokens`
    fn user_message(&mut self, directive: Directive, name: Token) {
        let tokens = self.rest_of_line();
        let text = self.session.spell(&tokens);
        let message = format!("#{} {}", self.session.text(name), String::from_utf8_lossy(&text));
        self.session.report(match directive {
            Directive::Error => Diagnostic::error(name.location, message),
            _ => Diagnostic::warning(name.location, message).with_option(Warning::Cpp).even_in_system_headers(),
        });
    }

    /// The remaining tokens of the directive, as written.
    fn rest_of_line(&mut self) -> Vec<Token> {
        std::iter::repeat_with(|| self.lexer.next(&mut self.session)).take_while(|token| !token.is_end()).collect()
    }

    /// Objects to anything that is left on the line.
    pub fn expect_end_of_directive(&mut self, directive: &str) {
        let token = self.next_unexpanded();
        self.reject_extra_token(token, directive);
    }

    fn reject_extra_token(&mut self, token: Token, directive: &str) {
        if !token.is_end() {
            let problem = Diagnostic::pedwarn(token.location, format!("extra tokens at end of #{directive} directive"));
            let is_label = matches!(directive, "else" | "endif");
            self.session.report(if is_label { problem.with_option(Warning::EndifLabels) } else { problem });
        }
    }

    /// Moves to the line after the directive, unless that has been done.
    fn finish_directive(&mut self) {
        if self.lexer.in_directive {
            self.discard_expansions();
            self.lexer.finish_directive(&mut self.session);
        }
    }
}
