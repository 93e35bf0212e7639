//! `#pragma`, `_Pragma` and `#ident`. Pragmas about preprocessing are carried out; all others go to the compiler.

use xgcc_support::diagnostic::WarningLevel;
use xgcc_support::{Diagnostic, Location, Severity, Symbol};

use super::include::HeaderName;
use crate::lexer::Lexer;
use crate::macros::Binding;
use crate::output::text::Event;
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenFlags, TokenKind, literal};

impl Preprocessor<'_> {
    /// `# pragma tokens`
    pub(super) fn pragma_directive(&mut self, name: Token) {
        let tokens = self.rest_of_line();
        self.pragma(tokens, name.location);
    }

    /// `_Pragma ( string-literal )`
    pub fn pragma_operator(&mut self, name: Token) -> Option<()> {
        self.expect_operand(TokenKind::LeftParen, name)?;
        let string = self.expect_operand(TokenKind::String, name)?;
        self.expect_operand(TokenKind::RightParen, name)?;
        let text = literal::destringize(self.session.bytes(string));
        let mut lexer = Lexer::new(&text, Location::UNKNOWN, self.dialect);
        lexer.in_directive = true;
        let tokens = std::iter::repeat_with(|| lexer.next(&mut self.session)).take_while(|token| !token.is_end());
        let tokens = tokens
            .map(|token| Token { location: name.location, flags: token.flags - TokenFlags::LINE_START, ..token })
            .collect();
        self.pragma(tokens, name.location);
        self.record(Event::LineStart(name.location));
        Some(())
    }

    /// `# ident string-literal`, which the compiler receives as `#pragma ident`.
    pub(super) fn ident(&mut self, name: Token) {
        let string = self.next_expanded();
        if string.kind != TokenKind::String {
            return self.session.error(name.location, format!("invalid #{} directive", self.session.text(name)));
        }
        self.expect_end_of_directive("ident");
        if self.options.for_text {
            self.record(Event::Directive(name.location, [b"#ident ", self.session.bytes(string)].concat().into()));
        } else {
            let ident = Token { spelling: self.session.interner.intern("ident"), ..name };
            self.pass_to_compiler(&[ident, string], name.location);
        }
    }

    fn pragma(&mut self, mut tokens: Vec<Token>, location: Location) {
        let word = |index: usize| tokens.get(index).map_or(&b""[..], |&token| self.session.bytes(token));
        match (word(0), word(1)) {
            (b"once", _) => self.pragma_once(&tokens[1..], location),
            (b"push_macro", _) => self.push_or_pop_macro(&tokens, true),
            (b"pop_macro", _) => self.push_or_pop_macro(&tokens, false),
            (b"GCC", b"poison") => self.poison(&tokens[2..]),
            (b"GCC", b"system_header") if self.is_in_main_file() => {
                self.session.warning(location, "#pragma system_header ignored outside include file");
            }
            (b"GCC", b"system_header") => self.become_system_header(),
            (b"GCC", b"dependency") => self.check_dependency(&tokens[2..], location),
            (b"GCC", b"warning") => self.pragma_message(Severity::Warning, &tokens[1..]),
            (b"GCC", b"error") => self.pragma_message(Severity::Error, &tokens[1..]),
            (b"GCC", b"diagnostic") => {
                self.adjust_warnings(&tokens[2..]);
                self.pass_to_compiler(&tokens, location);
            }
            (b"GCC", b"target" | b"push_options" | b"pop_options" | b"reset_options") => {
                if !self.options.already_preprocessed {
                    self.follow_target(&tokens[1..]);
                }
                self.pass_to_compiler(&tokens, location);
            }
            (b"message" | b"redefine_extname", _) => {
                let operands = tokens.split_off(1);
                tokens.extend(self.expand_in_isolation(operands));
                self.pass_to_compiler(&tokens, location);
            }
            _ => self.pass_to_compiler(&tokens, location),
        }
    }

    fn pass_to_compiler(&mut self, tokens: &[Token], location: Location) {
        self.output.push(Token::new(TokenKind::Pragma, Symbol::EMPTY, location));
        self.output.extend_from_slice(tokens);
        self.output.push(Token::new(TokenKind::PragmaEnd, Symbol::EMPTY, location));
    }

    fn pragma_once(&mut self, extra: &[Token], location: Location) {
        if self.is_in_main_file() {
            self.session.warning(location, "#pragma once in main file");
        }
        if let Some(&token) = extra.first() {
            self.reject_extra_token(token, "pragma");
        }
        self.headers.mark_once_only(self.file.header);
    }

    /// `push_macro ( "name" )` or `pop_macro ( "name" )`
    fn push_or_pop_macro(&mut self, tokens: &[Token], is_push: bool) {
        let kinds = tokens[1..].iter().map(|token| token.kind);
        if !kinds.take(3).eq([TokenKind::LeftParen, TokenKind::String, TokenKind::RightParen]) {
            let message = format!("invalid #pragma {} directive", self.session.text(tokens[0]));
            return self.session.error(tokens[0].location, message);
        }
        let name = literal::destringize(self.session.bytes(tokens[2]));
        let name = Lexer::new(&name, Location::UNKNOWN, self.dialect).next(&mut self.session).spelling;
        if is_push { self.macros.save(name) } else { self.macros.restore(name) }
    }

    fn poison(&mut self, names: &[Token]) {
        for &name in names {
            if name.kind != TokenKind::Identifier {
                return self.session.error(name.location, "invalid #pragma GCC poison directive");
            }
            if self.macros.is_defined(name.spelling) {
                self.session
                    .warning(name.location, format!("poisoning existing macro \"{}\"", self.session.text(name)));
            }
            self.macros.bind(name.spelling, Binding::Poisoned);
        }
    }

    /// `GCC dependency "file" [message]` warns if that file is newer than this one.
    fn check_dependency(&mut self, tokens: &[Token], location: Location) {
        let length = match tokens.first().map(|token| token.kind) {
            Some(TokenKind::String) => Some(1),
            Some(TokenKind::Less) => tokens.iter().position(|token| token.kind == TokenKind::Greater).map(|at| at + 1),
            _ => None,
        };
        let Some(length) = length else {
            return self.session.error(location, "#pragma dependency expects \"FILENAME\" or <FILENAME>");
        };
        let name = HeaderName::new(&self.session.spell(&tokens[..length]), location);
        match self.find_header(&name, false) {
            Err(error) => self.report_unreadable(&name, &error),
            Ok(found)
                if self.headers.modification_time(found.header) > self.headers.modification_time(self.file.header) =>
            {
                let remark = self.session.spell(&tokens[length..]);
                let message =
                    format!("current file is older than {} {}", name.path.display(), String::from_utf8_lossy(&remark));
                self.session.warning(location, message.trim_end());
            }
            Ok(_) => {}
        }
    }

    /// `warning "text"` or `error "text"`
    fn pragma_message(&mut self, severity: Severity, tokens: &[Token]) {
        let string = tokens.get(1).filter(|token| token.kind == TokenKind::String);
        let location = tokens[0].location;
        self.session.report(match string.and_then(|&string| literal::string_value(self.session.bytes(string)).ok()) {
            Some(text) => Diagnostic::new(severity, location, String::from_utf8_lossy(&text)),
            None => Diagnostic::error(
                location,
                format!("invalid \"#pragma GCC {}\" directive", self.session.text(tokens[0])),
            ),
        });
    }

    /// Follows `GCC diagnostic` for the preprocessor's own warnings. The compiler checks it, and follows it for its own.
    pub fn adjust_warnings(&mut self, tokens: &[Token]) {
        self.change_warning_options(tokens);
        self.session.wanted = self.session.diagnostics.options.enabled();
    }

    fn change_warning_options(&mut self, tokens: &[Token]) {
        let Some(&action) = tokens.first().filter(|_| !self.options.already_preprocessed) else { return };
        let options = &mut self.session.diagnostics.options;
        let level = match action.text(&self.session.interner) {
            b"push" => return options.push(),
            b"pop" => return options.pop(),
            b"ignored" => WarningLevel::Ignored,
            b"warning" => WarningLevel::Warning,
            b"error" => WarningLevel::Error,
            _ => return,
        };
        let option = tokens.get(1).map(|token| self.session.interner.text(token.spelling)).unwrap_or_default();
        if let Some(name) = option.strip_prefix("\"-W").and_then(|rest| rest.strip_suffix('"')) {
            options.set_level(name, level);
        }
    }
}
