//! Reports syntax errors, and finds a place to go on from.
//!
//! To skip the rest of a construct, its brackets are counted again from its first token. So the parser need
//! not know which were open where the error was found, and pays nothing while there is none.

use xgcc_cpp::TokenFlags;
use xgcc_support::Diagnostic;

use crate::parser::Context;
use crate::prelude::*;

/// The state of the parser at the start of a construct.
pub(crate) struct Checkpoint {
    position: usize,
    context: Context,
    scope_depth: usize,
    pending_sizes: usize,
}

impl Parser<'_> {
    #[inline]
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            position: self.position,
            context: self.context,
            scope_depth: self.scopes.depth(),
            pending_sizes: self.pending_sizes.len(),
        }
    }

    /// Runs the rule for a statement or a declaration, and after a syntax error skips to the end of that.
    #[inline]
    pub(crate) fn recovering(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<()>) {
        let checkpoint = self.checkpoint();
        if rule(self).is_err() {
            self.restore(&checkpoint);
            self.skip_statement(checkpoint.position);
        }
    }

    /// Parses what stands in brackets, the opening one being current. After a syntax error there, gives `None`
    /// if the closing bracket can be found.
    pub(crate) fn bracketed<T>(
        &mut self,
        [open, close]: [TokenKind; 2],
        inner: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.expect(open)?;
        let checkpoint = self.checkpoint();
        if let Ok(result) = inner(self)
            && self.expect(close).is_ok()
        {
            return Ok(Some(result));
        }
        self.restore(&checkpoint);
        let mut depth = self.open_brackets(checkpoint.position, [open, close]);
        while depth > 0 || !self.at(close) {
            let ends_search = match self.token.kind {
                TokenKind::EndOfFile | TokenKind::Semicolon => true,
                TokenKind::LeftBrace | TokenKind::RightBrace => open != TokenKind::LeftBrace,
                _ => false,
            };
            if ends_search {
                return Err(SyntaxError);
            }
            depth += i32::from(self.at(open)) - i32::from(self.at(close));
            self.advance();
        }
        self.advance();
        Ok(None)
    }

    fn restore(&mut self, checkpoint: &Checkpoint) {
        self.recent.has_skipped_code = true;
        self.context = checkpoint.context;
        self.pending_sizes.truncate(checkpoint.pending_sizes);
        while self.scopes.depth() > checkpoint.scope_depth {
            self.scopes.leave();
        }
    }

    /// How many more opening than closing brackets lie between `start` and the current token.
    fn open_brackets(&self, start: usize, [open, close]: [TokenKind; 2]) -> i32 {
        // At the end of the input every enclosing construct fails in turn, and none has anything to skip.
        if self.at(TokenKind::EndOfFile) {
            return 0;
        }
        let consumed = self.tokens[start..self.position].iter();
        consumed.map(|token| i32::from(token.kind == open) - i32::from(token.kind == close)).sum()
    }

    /// Skips past the `;` or the block that ends what began at `start`, or up to the `}` of the block around it.
    fn skip_statement(&mut self, start: usize) {
        let mut depth = self.open_brackets(start, BRACES);
        loop {
            match self.token.kind {
                TokenKind::EndOfFile => return,
                TokenKind::RightBrace if depth <= 0 && !self.scopes.is_file_scope() => return,
                TokenKind::Semicolon if depth <= 0 => break,
                TokenKind::RightBrace if depth <= 1 => {
                    use TokenKind::{Comma, RightParen, Semicolon};
                    if !matches!(self.peek(1).kind, Semicolon | RightParen | Comma) {
                        break;
                    }
                    depth = 0;
                }
                TokenKind::RightBrace => depth -= 1,
                TokenKind::LeftBrace => depth += 1,
                _ => {}
            }
            self.advance();
        }
        self.advance();
    }

    /// Runs the rule for a clause of a `for`, and after a syntax error skips past its `;` or up to the `)`.
    pub(crate) fn for_clause(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<()>) {
        let checkpoint = self.checkpoint();
        if self.at(TokenKind::RightParen) && self.recent.has_skipped_code || rule(self).is_ok() {
            return;
        }
        self.restore(&checkpoint);
        if !self.at(TokenKind::RightParen) || self.open_brackets(checkpoint.position, PARENTHESES) > 0 {
            self.skip_statement(checkpoint.position);
        }
    }

    /// Skips a member declaration that began at `checkpoint`, up to the `}` of its record at the latest.
    pub(crate) fn skip_member(&mut self, checkpoint: &Checkpoint) {
        self.restore(checkpoint);
        let mut depth = self.open_brackets(checkpoint.position, BRACES);
        while !(self.at(TokenKind::EndOfFile) || depth <= 0 && self.at(TokenKind::RightBrace)) {
            if depth <= 0 && self.eat(TokenKind::Semicolon) {
                return;
            }
            depth += i32::from(self.at(TokenKind::LeftBrace)) - i32::from(self.at(TokenKind::RightBrace));
            self.advance();
        }
    }

    /// Skips to the `)` that closes an open parenthesis, and not past it.
    pub(crate) fn skip_balanced(&mut self) {
        let mut depth = 0;
        while !(self.at(TokenKind::EndOfFile) || depth == 0 && self.at(TokenKind::RightParen)) {
            depth += i32::from(self.at(TokenKind::LeftParen)) - i32::from(self.at(TokenKind::RightParen));
            self.advance();
        }
    }

    /// The `;` that ends a statement or a declaration. One that is missing at the end of a line is assumed.
    #[inline]
    pub(crate) fn semicolon(&mut self) -> Parsed<()> {
        match self.expect(TokenKind::Semicolon) {
            Err(error) if !self.token.flags.contains(TokenFlags::LINE_START) => Err(error),
            _ => Ok(()),
        }
    }

    /// Reports a missing punctuator. One that closes something is missed right after the previous token.
    #[cold]
    pub(crate) fn missing(&mut self, kind: TokenKind) -> SyntaxError {
        use TokenKind::{Colon, Comma, RightBracket, RightParen, Semicolon};
        let previous = self.tokens[self.position.saturating_sub(1)];
        let closes = matches!(kind, Semicolon | RightParen | RightBracket | Colon | Comma);
        let location = if closes && !previous.location.is_from_macro() && previous.kind != TokenKind::PragmaEnd {
            previous.location.advanced(previous.text(&self.unit.names).len() as u32)
        } else {
            self.token.location
        };
        let text = kind.punctuator().unwrap_or_default();
        self.expected_at(location, &format!("'{text}'"), Some(text).filter(|_| location != self.token.location))
    }

    /// Reports that the current token is not `what`.
    #[cold]
    pub(crate) fn expected(&mut self, what: &str) -> SyntaxError {
        self.expected_at(self.token.location, what, None)
    }

    /// Reports that the current token is none of the things that can follow a declarator or a member. At the start of
    /// a line, it is a `;` that the previous line lacks.
    #[cold]
    pub(crate) fn expected_end_of_declaration(&mut self, what: &str) -> SyntaxError {
        let is_forgotten = self.token.flags.contains(TokenFlags::LINE_START) && self.at(TokenKind::Identifier);
        if !is_forgotten {
            return self.expected(what);
        }
        let (end, name) = (self.end_of_token(self.position - 1), self.quoted(self.token.spelling));
        let mut error = Diagnostic::error(self.token.location, format!("expected {what} before {name}"));
        error.notes.push(Diagnostic::note(end, "a ';' may be missing here").with_fix(end, 0, ";"));
        self.report(error);
        SyntaxError
    }

    fn expected_at(&mut self, location: Location, what: &str, fix: Option<&str>) -> SyntaxError {
        let text = String::from_utf8_lossy(self.token.text(&self.unit.names));
        let place = match self.token.kind {
            TokenKind::EndOfFile => {
                if !std::mem::replace(&mut self.recent.has_reported_end, true) {
                    let last = self.tokens[self.position.saturating_sub(1)].location;
                    let notes = self.missing_brace_note().into_iter().collect();
                    self.report(Diagnostic {
                        notes,
                        ..Diagnostic::error(last, format!("expected {what} at end of input"))
                    });
                }
                return SyntaxError;
            }
            TokenKind::Other | TokenKind::Hash | TokenKind::HashHash => {
                let message = match text.chars().find(|character| matches!(character, '"' | '\'')) {
                    Some(quote) => format!("missing terminating {quote} character"),
                    None => format!("stray '{}' in program", text.escape_debug().to_string().replace("\\\\", "\\")),
                };
                self.error(self.token.location, message);
                return SyntaxError;
            }
            TokenKind::Number | TokenKind::Embed => "numeric constant".to_owned(),
            TokenKind::String => "string constant".to_owned(),
            TokenKind::Character => text.into_owned(),
            TokenKind::Identifier => format!("'{text}'"),
            _ => format!("'{text}' token"),
        };
        let error = Diagnostic::error(location, format!("expected {what} before {place}"));
        self.report(match fix {
            Some(text) => error.with_fix(location, 0, text),
            None => error,
        });
        SyntaxError
    }
}

pub(crate) const BRACES: [TokenKind; 2] = [TokenKind::LeftBrace, TokenKind::RightBrace];
pub(crate) const PARENTHESES: [TokenKind; 2] = [TokenKind::LeftParen, TokenKind::RightParen];
