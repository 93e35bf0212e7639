//! The body of an `if` or a loop that is not what the layout of the source, or a macro, makes it seem.

use xgcc_cpp::{Token, TokenFlags};
use xgcc_support::Diagnostic;

use crate::prelude::*;

const TAB_WIDTH: usize = 8;
/// Nobody is misled by the layout of a longer statement or line, and reading it for each `if` would be quadratic.
const LONGEST: usize = 2000;

/// Where a token stands in its line.
struct Layout {
    column: usize,
    indentation: usize,
}

fn width(text: &[u8]) -> usize {
    text.iter().fold(0, |column, &byte| if byte == b'\t' { (column / TAB_WIDTH + 1) * TAB_WIDTH } else { column + 1 })
}

impl Parser<'_> {
    /// Checks a body that has just been read. The positions are those of its keyword and of its first token.
    #[inline]
    pub(crate) fn check_body(&self, guard: usize, body: usize) {
        use TokenKind::{EndOfFile, LeftBrace, RightBrace, Semicolon};
        let (guard, body) = (self.tokens[guard], self.tokens[body]);
        if body.kind == LeftBrace || self.at_keyword(Keyword::Else) {
            return;
        }
        if body.kind == Semicolon && matches!(self.keyword_of(guard), Some(Keyword::If | Keyword::Else | Keyword::Do)) {
            let message = format!("suggest braces around empty body in {} statement", self.quoted(guard.spelling));
            self.warn(Warning::EmptyBody, body.location, message);
        }
        if matches!(self.token.kind, RightBrace | Semicolon | EndOfFile) || self.keyword_of(guard) == Some(Keyword::Do)
        {
            return;
        }
        let keyword = || self.quoted(guard.spelling);
        if self.wants(Warning::MultistatementMacros) && self.spills_out_of_body(guard, body) {
            let warning = Diagnostic::warning(body.location, "macro expands to multiple statements");
            let note = format!("some parts of macro expansion are not guarded by this {} clause", keyword());
            self.report(warning.with_option(Warning::MultistatementMacros).with_note(guard.location, note));
        }
        if self.wants(Warning::MisleadingIndentation) && self.seems_guarded(guard, body) == Some(true) {
            let warning = Diagnostic::warning(guard.location, format!("this {} clause does not guard...", keyword()));
            let note = format!(
                "...this statement, but the latter is misleadingly indented as if it were guarded by the {}",
                keyword()
            );
            self.report(warning.with_option(Warning::MisleadingIndentation).with_note(self.token.location, note));
        }
    }

    /// Whether the body and the current token come from one use of a macro, and the keyword does not.
    fn spills_out_of_body(&self, guard: Token, body: Token) -> bool {
        let use_site = |location| Some(self.sources.expansion(location)?.use_site);
        let Some(site) = use_site(body.location) else { return false };
        let is_argument = guard.flags.contains(TokenFlags::EXPANDED) && !guard.location.is_from_macro();
        let mut guard_sites = std::iter::successors(use_site(guard.location), |&inner| use_site(inner));
        use_site(self.token.location) == Some(site) && !is_argument && !guard_sites.any(|other| other == site)
    }

    /// Whether the current token is laid out as if it belonged to the body.
    fn seems_guarded(&self, guard: Token, body: Token) -> Option<bool> {
        let tokens = [guard, body, self.token];
        if tokens.iter().any(|token| token.flags.contains(TokenFlags::EXPANDED))
            || self.sources.in_system_header(guard.location)
        {
            return None;
        }
        let (text, start) = self.sources.text_around(guard.location)?;
        let offset =
            |token: Token| Some(start + token.location.to_bits().checked_sub(guard.location.to_bits())? as usize);
        let (before, between) = (text.get(start..offset(body)?)?, text.get(offset(body)?..offset(self.token)?)?);
        let is_line_long = text.get(start..start + LONGEST).is_some_and(|rest| !rest.contains(&b'\n'));
        if is_line_long || between.len() > LONGEST {
            return None;
        }
        let [guard_at, body_at, next_at] = [self.layout_of(guard)?, self.layout_of(body)?, self.layout_of(self.token)?];
        let is_on_own_line = before.contains(&b'\n') && body_at.column == body_at.indentation;
        if !between.contains(&b'\n') {
            return Some(
                body.kind != TokenKind::Semicolon && (is_on_own_line || guard_at.column == guard_at.indentation),
            );
        }
        // A directive, or a comment that starts further left, shows that the body has ended.
        let sets_apart = |line: &[u8]| {
            let (blanks, rest) = line.split_at(line.len() - line.trim_ascii_start().len());
            rest.starts_with(b"#") || (!rest.is_empty() && width(blanks) < body_at.column)
        };
        let is_apart = between.split(|&byte| byte == b'\n').skip(1).any(sets_apart);
        let is_deeper = next_at.column == next_at.indentation && next_at.column > guard_at.indentation && !is_apart;
        Some(is_deeper && next_at.column == body_at.column && body.kind != TokenKind::Semicolon)
    }

    fn layout_of(&self, token: Token) -> Option<Layout> {
        let (line, offset) = self.sources.source_line(token.location)?;
        let blanks = line.len() - line.trim_ascii_start().len();
        Some(Layout { column: width(&line[..offset]), indentation: width(&line[..blanks]) })
    }
}
