//! Compares a compiler's messages with those that a test expects.

use super::tcl;
use anyhow::Result;
use regex_lite::Regex;
use std::sync::LazyLock;

/// A message's severity, or the severities that a directive accepts.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Error,
    Warning,
    Note,
    Any,
}

impl Kind {
    pub fn of_directive(name: &str) -> Option<Self> {
        match name {
            "error" => Some(Self::Error),
            "warning" => Some(Self::Warning),
            "note" => Some(Self::Note),
            "message" | "bogus" => Some(Self::Any),
            _ => None,
        }
    }
}

/// A `dg-error` or one of its kin.
pub struct ExpectedMessage {
    pub kind: Kind,
    /// Zero stands for any line, or none.
    pub line: u32,
    pub pattern: String,
    /// The message must not appear.
    pub is_bogus: bool,
    /// Marked `xfail`: it may appear or not.
    pub is_optional: bool,
}

struct Message<'a> {
    whole: &'a str,
    /// From the column on, which is what patterns see.
    text: &'a str,
    line: u32,
    kind: Kind,
}

/// The first difference between `output` and what is expected.
///
/// Without `by_wording`, as for tests written for GCC's wording, only lines and kinds count, and notes are optional.
pub fn first_difference(
    output: &str,
    expected: &[ExpectedMessage],
    pruned: &[String],
    allows_excess: bool,
    by_wording: bool,
) -> Result<Option<String>> {
    let messages: Vec<_> = output.lines().filter(|line| !is_about_trampolines(line)).filter_map(parse).collect();
    let mut is_accounted_for = vec![false; messages.len()];
    for expectation in expected {
        let pattern = by_wording.then(|| tcl::regex(&expectation.pattern)).transpose()?;
        let mut found = None;
        for (message, is_accounted_for) in messages.iter().zip(&mut is_accounted_for) {
            if expectation.has_place_of(message) && pattern.as_ref().is_none_or(|regex| regex.is_match(message.text)) {
                *is_accounted_for |= !expectation.is_bogus || expectation.is_optional;
                found = Some(message);
            }
        }
        let ExpectedMessage { kind, line, pattern, .. } = expectation;
        let is_required = by_wording || matches!(kind, Kind::Error | Kind::Warning);
        match found {
            _ if expectation.is_optional => {}
            Some(message) if expectation.is_bogus && by_wording => {
                return Ok(Some(format!("bogus: {}", message.whole)));
            }
            None if !expectation.is_bogus && is_required => {
                return Ok(Some(format!("line {line}: missing {kind:?} {pattern:?}")));
            }
            _ => {}
        }
    }
    let pruned: Vec<_> = pruned.iter().filter_map(|pattern| tcl::regex(pattern.trim_end_matches('\n')).ok()).collect();
    let mut excess = messages.iter().zip(is_accounted_for).filter(|(message, is_accounted_for)| {
        !is_accounted_for && message.kind != Kind::Note && !pruned.iter().any(|regex| regex.is_match(message.whole))
    });
    Ok(excess.next().filter(|_| !allows_excess).map(|(message, _)| format!("excess: {}", message.whole)))
}

impl ExpectedMessage {
    /// Whether the compiler has to exit with an error.
    pub fn demands_failure(&self) -> bool {
        self.kind == Kind::Error && !self.is_optional
    }

    fn has_place_of(&self, message: &Message) -> bool {
        (self.line == 0 || self.line == message.line) && (self.kind == Kind::Any || self.kind == message.kind)
    }
}

/// The linker warns of every program that takes the address of a nested function, whichever compiler made it.
fn is_about_trampolines(line: &str) -> bool {
    line.contains(": requires executable stack")
}

fn parse(whole: &str) -> Option<Message<'_>> {
    static SHAPE: LazyLock<Regex> = LazyLock::new(|| {
        let shape =
            r"^[^ :][^:]*:(?:(\d+):)?((?:\d+:)? (?:fatal )?(error|Error|sorry, unimplemented|warning|note): .*)";
        Regex::new(shape).expect("the pattern is valid")
    });
    let parts = SHAPE.captures(whole)?;
    let kind = match &parts[3] {
        "warning" => Kind::Warning,
        "note" => Kind::Note,
        _ => Kind::Error,
    };
    let line = parts.get(1).and_then(|line| line.as_str().parse().ok()).unwrap_or(0);
    Some(Message { whole, text: parts.get(2)?.as_str(), line, kind })
}

#[cfg(test)]
mod tests {
    use super::super::directives::Directives;

    fn passes(source: &str, output: &str, by_wording: bool) -> bool {
        let mut directives = Directives::default();
        directives.read(source, &[]).unwrap();
        super::first_difference(output, &directives.messages, &[], false, by_wording).unwrap().is_none()
    }

    #[test]
    fn line_and_kind_always_count_and_wording_on_request() {
        let source = "x;\n/* { dg-error \"und.clared\" \"\" { target *-*-* } .-1 } */";
        assert!(passes(source, "t.c:1:1: error: x undeclared\n    1 | x;\nt.c:5:1: note: here", true));
        assert!(passes(source, "t.c:1:1: error: who is x", false));
        assert!(!passes(source, "t.c:1:1: error: who is x", true));
        assert!(!passes(source, "t.c:2:1: error: x undeclared", false));
        assert!(!passes(source, "t.c:1:1: warning: x undeclared", false));
        assert!(!passes(source, "t.c:1:1: error: x undeclared\nt.c:9:1: warning: more", false));
    }

    #[test]
    fn bogus_messages_must_be_absent() {
        let source = "x; /* { dg-bogus \"unused\" } */";
        for by_wording in [false, true] {
            assert!(passes(source, "", by_wording));
            assert!(!passes(source, "t.c:1:1: warning: unused", by_wording));
        }
    }
}
