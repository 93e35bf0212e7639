//! Binary resource inclusion: `#embed` and `__has_embed` (C23 6.10.4).

use xgcc_support::{Location, Symbol};

use super::include::HeaderName;
use crate::output::text::Event;
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenFlags, TokenKind};

/// From this many bytes on, all but the first and the last travel as one token.
const SHORTEST_COMPACT_DATA: usize = 64;

/// The values of `__has_embed`.
const NOT_FOUND: u32 = 0;
const FOUND: u32 = 1;
const EMPTY: u32 = 2;

#[derive(Default)]
struct Parameters {
    limit: Option<usize>,
    /// `gnu::offset`.
    offset: usize,
    prefix: Vec<Token>,
    suffix: Vec<Token>,
    if_empty: Vec<Token>,
    /// The first parameter that is not known.
    unknown: Option<Token>,
}

impl Parameters {
    fn select<'a>(&self, data: &'a [u8]) -> &'a [u8] {
        let rest = &data[self.offset.min(data.len())..];
        &rest[..self.limit.unwrap_or(usize::MAX).min(rest.len())]
    }
}

impl Preprocessor<'_> {
    /// `# embed header-name parameters`
    pub(super) fn embed(&mut self, name: Token) {
        let Some(header) = self.header_name(name) else { return };
        let Some(parameters) = self.embed_parameters(TokenKind::EndOfFile) else { return };
        if let Some(unknown) = parameters.unknown {
            return self
                .session
                .error(unknown.location, format!("unknown embed parameter '{}'", self.session.text(unknown)));
        }
        if self.expander.is_collecting_arguments() {
            return self.session.error(name.location, "#embed is not supported within macro arguments");
        }
        let found = match self.find_header(&header, false) {
            Ok(found) => found,
            Err(error) => return self.report_unreadable(&header, &error),
        };
        self.note_use(found);
        self.record(Event::LineStart(name.location));
        let data = parameters.select(self.headers[found.header].bytes);
        if data.is_empty() {
            self.output.extend(parameters.if_empty);
        } else {
            self.output.extend(parameters.prefix);
            self.emit_data(data, name.location);
            self.output.extend(parameters.suffix);
        }
    }

    /// The rest of `__has_embed ( header-name parameters )`.
    pub fn has_embed(&mut self, header: &HeaderName) -> Option<u32> {
        let parameters = self.embed_parameters(TokenKind::RightParen)?;
        Some(match self.find_header(header, false).ok().filter(|_| parameters.unknown.is_none()) {
            None => NOT_FOUND,
            Some(found) if parameters.select(self.headers[found.header].bytes).is_empty() => EMPTY,
            Some(_) => FOUND,
        })
    }

    fn emit_data(&mut self, data: &[u8], location: Location) {
        let interner = &mut self.session.interner;
        let mut number = |byte: &u8| (TokenKind::Number, interner.intern(byte.to_string()));
        let items = match data {
            [first, middle @ .., last] if data.len() >= SHORTEST_COMPACT_DATA && !self.options.for_text => {
                let (first, last) = (number(first), number(last));
                vec![first, (TokenKind::Embed, interner.intern(middle)), last]
            }
            _ => data.iter().map(number).collect(),
        };
        for (kind, spelling) in items {
            self.output.push(Token { kind, flags: TokenFlags::AFTER_SEAM, spelling, location });
            self.output.push(Token::new(TokenKind::Comma, Symbol::EMPTY, location));
        }
        self.output.pop();
    }

    /// Reads `name ( tokens )` or `vendor :: name ( tokens )` repeatedly, up to a token of kind `end`.
    fn embed_parameters(&mut self, end: TokenKind) -> Option<Parameters> {
        let mut parameters = Parameters::default();
        let mut seen = Vec::new();
        loop {
            let first = self.next_expanded();
            if first.kind == end {
                return Some(parameters);
            }
            let name = self.embed_parameter_name(first)?;
            if seen.contains(&name) {
                self.session.error(first.location, format!("duplicate embed parameter '{name}'"));
                return None;
            }
            match name.as_str() {
                "limit" => parameters.limit = Some(self.size_clause(first)?),
                "gnu::offset" => parameters.offset = self.size_clause(first)?,
                "prefix" => parameters.prefix = self.token_clause(first)?,
                "suffix" => parameters.suffix = self.token_clause(first)?,
                "if_empty" => parameters.if_empty = self.token_clause(first)?,
                _ => {
                    parameters.unknown.get_or_insert(first);
                    if self.peek_expanded().kind == TokenKind::LeftParen {
                        self.token_clause(first)?;
                    }
                }
            }
            seen.push(name);
        }
    }

    /// The name with its vendor prefix, and without the optional underscores around each part.
    fn embed_parameter_name(&mut self, first: Token) -> Option<String> {
        if first.kind != TokenKind::Identifier {
            self.session.error(first.location, "expected an embed parameter");
            return None;
        }
        let mut parts = vec![first];
        if self.peek_expanded().kind == TokenKind::ColonColon {
            self.next_expanded();
            parts.push(self.expect_operand(TokenKind::Identifier, first)?);
        }
        let bare = |&part: &Token| {
            let text = self.session.text(part);
            text.strip_prefix("__").and_then(|rest| rest.strip_suffix("__")).unwrap_or(&text).to_owned()
        };
        Some(parts.iter().map(bare).collect::<Vec<_>>().join("::"))
    }

    fn peek_expanded(&mut self) -> Token {
        let token = self.next_expanded();
        self.put_back(token);
        token
    }

    /// `( constant-expression )`
    fn size_clause(&mut self, name: Token) -> Option<usize> {
        self.expect_operand(TokenKind::LeftParen, name)?;
        let first = self.next_expanded();
        let size = usize::try_from(self.evaluate_until(first, TokenKind::RightParen)?.exact());
        size.map_err(|_| self.session.error(name.location, "negative embed parameter operand")).ok()
    }

    /// `( balanced-tokens )`
    fn token_clause(&mut self, name: Token) -> Option<Vec<Token>> {
        self.expect_operand(TokenKind::LeftParen, name)?;
        let (mut tokens, mut depth) = (Vec::new(), 0);
        loop {
            let token = self.next_expanded();
            match token.kind {
                TokenKind::EndOfFile => {
                    self.session.error(token.location, "missing ')' after embed parameter");
                    return None;
                }
                TokenKind::RightParen if depth == 0 => return Some(tokens),
                TokenKind::RightParen => depth -= 1,
                TokenKind::LeftParen => depth += 1,
                _ => {}
            }
            tokens.push(Token { flags: token.flags | TokenFlags::AFTER_SEAM, ..token });
        }
    }
}
