//! `-Wimplicit-fallthrough`: what excuses running from one `case` into the next.

use xgcc_support::Diagnostic;

use crate::prelude::*;

/// How much of the source before a label is searched for comments.
const LONGEST_GAP: usize = 4096;

impl Parser<'_> {
    /// Marks the place of a `fallthrough` attribute with an empty statement.
    pub(crate) fn mark_fallthrough(&mut self, location: Location) {
        if self.wants(Warning::ImplicitFallthrough) {
            self.emit(StmtKind::Block { statements: List::EMPTY, locals: List::EMPTY }, location);
            self.flow.fallthroughs.extend(self.statements.last());
        }
    }

    /// Whether anything happens after some labels, before a jump or the end of the `switch`.
    pub(super) fn has_effects_before_jump(&self, statements: &[Stmt]) -> bool {
        self.wants(Warning::ImplicitFallthrough) && self.first_has_effects(statements) == Some(true)
    }

    fn first_has_effects(&self, statements: &[Stmt]) -> Option<bool> {
        statements.iter().find_map(|&statement| match self.unit[statement].kind {
            StmtKind::Label(_) => None,
            StmtKind::Block { statements, .. } => self.first_has_effects(&self.unit[statements]),
            StmtKind::Evaluate(expr) => self.unit[expr].has_side_effects.then_some(true),
            StmtKind::Goto(_) | StmtKind::Return(None) => Some(false),
            // To gcc, this starts with a jump to the test.
            StmtKind::Loop { condition: Some(test), tests_first: true, .. } => Some(self.unit.is_constant(test)),
            _ => Some(true),
        })
    }

    pub(super) fn report_fallthrough(&self, from: Location, label: Label) {
        let (location, level) = (self.unit[label].location, self.level_of(Warning::ImplicitFallthrough));
        let says_so = |comment: &[u8]| match level {
            1 => true,
            2 => {
                let joined = lowered(comment).replace([' ', '\t', '-'], "");
                joined.contains("fallthr") || joined.contains("fallsthr")
            }
            5 => false,
            _ => announces_fallthrough(&lowered(comment)),
        };
        let is_announced_at = |place: Location| {
            let text = self.sources.text_around(place);
            text.is_some_and(|(text, end)| comments_at_end(&text[end.saturating_sub(LONGEST_GAP)..end]).any(says_so))
        };
        if !is_announced_at(self.sources.expansion_point(location))
            && !is_announced_at(self.sources.spelling_point(location))
        {
            let warning = self.underlined(Diagnostic::warning(from, "this statement may fall through"));
            self.report(warning.with_option(Warning::ImplicitFallthrough).with_note(location, "here"));
        }
    }
}

fn lowered(text: &[u8]) -> String {
    String::from_utf8_lossy(text).to_lowercase()
}

/// Whether a comment says that and nothing else, save perhaps for a remark after a dash.
fn announces_fallthrough(comment: &str) -> bool {
    let is_filler = |character: char| " \t.!@".contains(character);
    let mut rest = comment.trim_start_matches(is_filler);
    for word in ["lint ", "-", "else, ", "else ", "intentionally ", "intentional "] {
        rest = rest.strip_prefix(word).unwrap_or(rest);
    }
    let rest = rest.strip_prefix("fall").map(|rest| rest.trim_start_matches(['s', ' ', '-']));
    let rest = rest.and_then(|rest| rest.strip_prefix("through").or(rest.strip_prefix("thru")));
    rest.map(|rest| rest.trim_start_matches(is_filler))
        .is_some_and(|rest| rest.trim().is_empty() || rest.starts_with('-'))
}

/// The contents of the comments that `text` ends with, the last first.
fn comments_at_end(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let trimmed = &text[..text.iter().rposition(|byte| !byte.is_ascii_whitespace() && *byte != b'\\')? + 1];
        let (start, end) = match trimmed.strip_suffix(b"*/") {
            Some(body) => (body.windows(2).rposition(|pair| pair == b"/*")?, body.len()),
            None => {
                let line = trimmed.iter().rposition(|&byte| byte == b'\n').map_or(0, |newline| newline + 1);
                (line + trimmed[line..].windows(2).position(|pair| pair == b"//")?, trimmed.len())
            }
        };
        text = &trimmed[..start];
        Some(&trimmed[start + 2..end])
    })
}
