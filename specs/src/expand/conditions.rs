//! What stands in `%{…}`:
//!
//! ```text
//! braces := pattern ('&' pattern)*  |  clause (';' clause)*
//! clause := (test ('|' test)*)? ':' spec
//! test   := '!'? (pattern | '.' suffix | ',' language | '%:' function '(' spec ')')
//! ```

use super::{Expander, find_outside};
use crate::Result;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

impl Expander<'_> {
    pub(super) fn braces(&mut self, mut text: &str, starred: Option<&OsStr>) -> Result<()> {
        if end_of_tests(text).is_none() {
            return self.pass_switches(text);
        }
        loop {
            let colon = end_of_tests(text).ok_or_else(|| format!("missing ':' in spec clause '{text}'"))?;
            let (tests, rest) = (text[..colon].trim(), &text[colon + 1..]);
            let end = find_outside(rest, &[';'], &['{'], &['}']);
            let body = rest[..end.unwrap_or(rest.len())].trim_end_matches([' ', '\t']);
            if tests.is_empty() {
                return self.walk(body, starred);
            }
            if let Some(test) = self.first_true(tests, starred)? {
                return self.substitute(test, body, starred);
            }
            let Some(end) = end else { return Ok(()) };
            text = &rest[end + 1..];
        }
    }

    /// Passes on the switches that match any of the patterns, in their order on the command line.
    fn pass_switches(&mut self, patterns: &str) -> Result<()> {
        let patterns: Vec<_> = patterns.split('&').map(unescape).collect();
        if let Some(bad) = patterns.iter().find(|pattern| pattern.is_empty() || pattern.contains(['!', '|'])) {
            return Err(format!("spec test '{bad}' needs a ':' and a text"));
        }
        let chosen = self.state.switches.iter().filter(|switch| patterns.iter().any(|pattern| switch.matches(pattern)));
        let words: Vec<_> = chosen.flat_map(|switch| switch.words()).collect();
        self.push_words(&words)
    }

    fn first_true<'t>(&mut self, mut tests: &'t str, starred: Option<&OsStr>) -> Result<Option<&'t str>> {
        loop {
            let bar = find_outside(tests, &['|'], &['('], &[')']);
            let test = tests[..bar.unwrap_or(tests.len())].trim();
            if self.holds(test, starred)? {
                return Ok(Some(test));
            }
            let Some(bar) = bar else { return Ok(None) };
            tests = &tests[bar + 1..];
        }
    }

    fn holds(&mut self, test: &str, starred: Option<&OsStr>) -> Result<bool> {
        Ok(if let Some(negated) = test.strip_prefix('!') {
            !self.holds(negated.trim_start(), starred)?
        } else if let Some(mut call) = test.strip_prefix("%:") {
            self.call(&mut call, starred)?.is_some()
        } else if let Some(suffix) = test.strip_prefix('.') {
            self.state.subject.input.extension().is_some_and(|extension| extension == suffix)
        } else if let Some(language) = test.strip_prefix(',') {
            self.state.subject.language == language
        } else {
            let pattern = unescape(test);
            self.state.switches.iter().any(|switch| switch.matches(&pattern))
        })
    }

    /// Expands `body` once, or once for each matching switch if it uses `%*`.
    fn substitute(&mut self, test: &str, body: &str, starred: Option<&OsStr>) -> Result<()> {
        let pattern = unescape(test);
        let Some(prefix) = pattern.strip_suffix('*').filter(|_| !test.starts_with('!') && uses_star(body)) else {
            return self.walk(body, starred);
        };
        let switches = self.state.switches.clone();
        let endings = switches.iter().filter_map(|switch| switch.text.strip_prefix(prefix.as_bytes()));
        for (index, ending) in endings.enumerate() {
            if index > 0 {
                self.end_word()?;
            }
            self.walk(body, Some(OsStr::from_bytes(ending)))?;
        }
        if body.ends_with("%*") { self.end_word() } else { Ok(()) }
    }
}

/// The position of the colon after a clause's tests. The colon of `%:function` is not it.
fn end_of_tests(clause: &str) -> Option<usize> {
    let mut start = 0;
    loop {
        let colon = start + find_outside(&clause[start..], &[':'], &['('], &[')'])?;
        if !clause[..colon].ends_with('%') {
            return Some(colon);
        }
        start = colon + 1;
    }
}

/// Whether `%*` occurs outside nested braces, which have their own.
fn uses_star(mut body: &str) -> bool {
    while let Some(star) = find_outside(body, &['*'], &['{'], &['}']) {
        if body[..star].ends_with('%') {
            return true;
        }
        body = &body[star + 1..];
    }
    false
}

fn unescape(pattern: &str) -> String {
    pattern.trim().replace('\\', "")
}
