//! Builds a macro's replacement: argument substitution, `#`, `##` and `__VA_OPT__` (C23 6.10.5.1 to 6.10.5.3).
//!
//! One pass appends each element's tokens, and pastes the first of them to the token before when `##` joins the two.
//! An element with no tokens appends a placemarker, as in the standard; those are removed at the end.

use std::ops::Range;

use xgcc_support::{Location, Symbol};

use super::expand::{Invocation, Relocation};
use super::{Element, MacroId, Role};
use crate::lexer::Lexer;
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenFlags, TokenKind};

/// No real token of this kind can stand in a replacement.
const PLACEMARKER: TokenKind = TokenKind::EndOfFile;

const SPACING: TokenFlags = TokenFlags::SPACE_BEFORE.union(TokenFlags::AFTER_SEAM);

impl Preprocessor<'_> {
    /// Fills `invocation.replacement`. Returns the spacing that empty parts at its end leave to the token after it.
    pub(super) fn substitute(
        &mut self,
        id: MacroId,
        relocation: Relocation,
        invocation: &mut Invocation,
    ) -> TokenFlags {
        self.substitute_elements(id, self.macros[id].body.clone(), relocation, invocation);
        remove_placemarkers(&mut invocation.replacement)
    }

    fn substitute_elements(
        &mut self,
        id: MacroId,
        mut body: Range<usize>,
        relocation: Relocation,
        invocation: &mut Invocation,
    ) {
        let (mut is_pasted, mut follows_argument) = (false, false);
        while let Some(index) = body.next() {
            let element = self.macros.elements[index];
            let mut token = relocation.apply(element.token);
            let start = invocation.replacement.len();
            match element.role {
                Role::Literal if element.pastes && self.is_vanishing_comma(id, index, invocation) => {
                    invocation.replacement.push(Token::new(PLACEMARKER, Symbol::EMPTY, token.location));
                }
                Role::Literal => {
                    token.flags.set(TokenFlags::AFTER_SEAM, follows_argument);
                    invocation.replacement.push(token);
                }
                // In GNU's `, ## __VA_ARGS__` the arguments follow the comma, and nothing is pasted.
                Role::Parameter(position)
                    if is_pasted
                        && self.is_variable_part(id, element, invocation)
                        && invocation.replacement.last().is_some_and(|last| last.kind == TokenKind::Comma) =>
                {
                    let written = invocation.arguments[position as usize].written.clone();
                    invocation.replacement.extend_from_slice(&invocation.tokens[written]);
                    (is_pasted, follows_argument) = (element.pastes, true);
                    continue;
                }
                Role::Parameter(position) => {
                    let is_operand = is_pasted || element.pastes || element.is_stringified;
                    let range = self.argument(position as usize, is_operand, invocation);
                    invocation.replacement.extend_from_slice(&invocation.tokens[range]);
                }
                Role::Optional(length) => {
                    body.start += length as usize;
                    if !self.argument(invocation.arguments.len() - 1, false, invocation).is_empty() {
                        self.substitute_elements(id, index + 1..body.start, relocation, invocation);
                    }
                }
            }
            if element.role != Role::Literal {
                self.finish_operand(token, element.is_stringified, start, &mut invocation.replacement);
            }
            if is_pasted {
                self.paste(start, token.location, &mut invocation.replacement);
            } else if let Role::Parameter(position) = element.role
                && invocation.arguments[position as usize].expansion_ends_in_space
                && !element.pastes
                && !element.is_stringified
                && body.end == self.macros[id].body.end
            {
                let space = Token::new(PLACEMARKER, Symbol::EMPTY, token.location);
                invocation.replacement.push(Token { flags: SPACING, ..space });
            }
            (is_pasted, follows_argument) = (element.pastes, is_pasted || element.role != Role::Literal);
        }
    }

    /// Where the tokens of an argument are: as written for an operand of `#` or `##`, and otherwise expanded.
    fn argument(&mut self, position: usize, as_written: bool, invocation: &mut Invocation) -> Range<usize> {
        let argument = &mut invocation.arguments[position];
        if as_written {
            return argument.written.clone();
        }
        let expand = || {
            let (range, ends_in_space) = self.expand_range(&mut invocation.tokens, argument.written.clone());
            argument.expansion_ends_in_space = ends_in_space;
            range
        };
        argument.expanded.get_or_insert_with(expand).clone()
    }

    /// Whether the element at `index` starts GNU's `, ## __VA_ARGS__`, and the variable arguments were left out.
    fn is_vanishing_comma(&self, id: MacroId, index: usize, invocation: &Invocation) -> bool {
        invocation.omits_variadic
            && self.macros.elements[index].token.kind == TokenKind::Comma
            && self.is_variable_part(id, self.macros.elements[index + 1], invocation)
    }

    fn is_variable_part(&self, id: MacroId, element: Element, invocation: &Invocation) -> bool {
        self.macros[id].is_variadic
            && !element.is_stringified
            && element.role == Role::Parameter(invocation.arguments.len() as u32 - 1)
    }

    /// Makes `replacement[start..]`, which replaces `parameter`, at least one token, spaced as the parameter was.
    fn finish_operand(&mut self, parameter: Token, is_stringified: bool, start: usize, replacement: &mut Vec<Token>) {
        if is_stringified {
            let spelling = self.stringify(&replacement[start..]);
            replacement.truncate(start);
            replacement.push(Token::new(TokenKind::String, spelling, parameter.location));
        } else if replacement.len() == start {
            replacement.push(Token::new(PLACEMARKER, Symbol::EMPTY, parameter.location));
        }
        let flags = &mut replacement[start].flags;
        flags.set(TokenFlags::SPACE_BEFORE, parameter.has_space_before());
        flags.insert(TokenFlags::AFTER_SEAM);
    }

    fn stringify(&mut self, tokens: &[Token]) -> Symbol {
        let mut text = vec![b'"'];
        let mut needs_space = false;
        for &token in tokens {
            needs_space |= token.has_space_before();
            if token.kind == PLACEMARKER {
                continue;
            }
            if std::mem::take(&mut needs_space) && text.len() > 1 {
                text.push(b' ');
            }
            let is_quoted = matches!(token.kind, TokenKind::String | TokenKind::Character);
            for &byte in self.session.bytes(token) {
                text.extend((byte == b'"' || byte == b'\\' && is_quoted).then_some(b'\\'));
                text.push(byte);
            }
        }
        if text.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1 {
            self.session.warning(tokens[tokens.len() - 1].location, "invalid string literal, ignoring final '\\'");
            text.pop();
        }
        text.push(b'"');
        self.session.interner.intern(text)
    }

    /// Joins `replacement[index]` to the token before it.
    fn paste(&mut self, index: usize, location: Location, replacement: &mut Vec<Token>) {
        let (left, right) = (replacement[index - 1], replacement[index]);
        let joined = match (left.kind, right.kind) {
            (_, PLACEMARKER) => left,
            (PLACEMARKER, _) => right,
            _ => match self.lex_joined(left, right) {
                Some(joined) => Token { location, ..joined },
                None => {
                    self.report_invalid_paste(left, right);
                    replacement[index].flags = (right.flags - TokenFlags::SPACE_BEFORE) | TokenFlags::AFTER_SEAM;
                    return;
                }
            },
        };
        replacement[index - 1] = Token { flags: (joined.flags - SPACING) | left.flags & SPACING, ..joined };
        replacement.remove(index);
        if let Some(next) = replacement.get_mut(index) {
            next.flags |= TokenFlags::AFTER_SEAM;
        }
    }

    /// The one token that the two spellings make together, if they make one.
    fn lex_joined(&mut self, left: Token, right: Token) -> Option<Token> {
        let text = [self.session.bytes(left), self.session.bytes(right)].concat();
        let mut lexer = Lexer::new(&text, Location::UNKNOWN, self.dialect);
        let token = lexer.next(&mut self.session);
        let is_whole = lexer.is_exhausted() && !matches!(token.kind, TokenKind::EndOfFile | TokenKind::Other);
        is_whole.then_some(Token { flags: token.flags & TokenFlags::DIGRAPH, ..token })
    }

    fn report_invalid_paste(&mut self, left: Token, right: Token) {
        if !self.options.assembler {
            let location = left.location;
            let (left, right) = (self.session.text(left), self.session.text(right));
            let message = format!("pasting \"{left}\" and \"{right}\" does not give a valid preprocessing token");
            self.session.error(location, message);
        }
    }
}

/// Each placemarker leaves its spacing to the next token.
fn remove_placemarkers(tokens: &mut Vec<Token>) -> TokenFlags {
    let mut inherited = TokenFlags::empty();
    if tokens.iter().all(|token| token.kind != PLACEMARKER) {
        return inherited;
    }
    tokens.retain_mut(|token| {
        token.flags |= std::mem::take(&mut inherited);
        if token.kind == PLACEMARKER {
            inherited = token.flags & SPACING;
        }
        token.kind != PLACEMARKER
    });
    inherited
}
