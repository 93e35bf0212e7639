//! `.if` and its relatives.

use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::message::{Result, show};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Assembling,
    /// No branch has been taken yet.
    Waiting,
    /// A branch has been taken, or the whole conditional lies in skipped text.
    Finished,
}

/// The conditionals that are open, outermost first.
#[derive(Default)]
pub(crate) struct Conditionals(Vec<State>);

impl Conditionals {
    #[inline]
    pub fn is_skipping(&self) -> bool {
        self.0.last().is_some_and(|&state| state != State::Assembling)
    }

    pub fn check_closed(&self) -> Result {
        if self.0.is_empty() { Ok(()) } else { Err("end of file inside conditional".into()) }
    }

    pub(super) fn depth(&self) -> usize {
        self.0.len()
    }

    /// Forgets the conditionals that `.exitm` jumps out of.
    pub(super) fn unwind(&mut self, depth: usize) {
        self.0.truncate(depth);
    }
}

impl Assembler<'_> {
    /// A statement in skipped text, where only conditionals count.
    pub fn skip_statement(&mut self, cursor: &mut Cursor) -> Result {
        let name = cursor.word();
        let outcome = self.conditional_directive(name, cursor);
        cursor.rest_of_statement();
        outcome.unwrap_or(Ok(()))
    }

    /// Carries out `name` if it is a conditional directive.
    pub(super) fn conditional_directive(&mut self, name: &[u8], cursor: &mut Cursor) -> Option<Result> {
        if let Some(test) = name.strip_prefix(b".if") {
            let was_skipping = self.conditionals.is_skipping();
            self.conditionals.0.push(State::Finished);
            return Some(if was_skipping { Ok(()) } else { self.decide(test, cursor) });
        }
        if !matches!(name, b".else" | b".elseif" | b".endif") {
            return None;
        }
        let Some(state) = self.conditionals.0.pop() else {
            return Some(Err(format!("{} without .if", show(name)).into()));
        };
        match (name, state) {
            (b".endif", _) => {}
            (b".else", State::Waiting) => self.conditionals.0.push(State::Assembling),
            _ => self.conditionals.0.push(State::Finished),
        }
        if name == b".elseif" && state == State::Waiting {
            return Some(self.decide(b"", cursor));
        }
        cursor.rest_of_statement();
        Some(Ok(()))
    }

    /// Sets the innermost conditional by the test `.if{test}`.
    fn decide(&mut self, test: &[u8], cursor: &mut Cursor) -> Result {
        let holds = match test {
            b"" | b"ne" => self.number(cursor)? != 0,
            b"eq" => self.number(cursor)? == 0,
            b"gt" => self.number(cursor)? > 0,
            b"ge" => self.number(cursor)? >= 0,
            b"lt" => self.number(cursor)? < 0,
            b"le" => self.number(cursor)? <= 0,
            b"def" | b"ndef" | b"notdef" => {
                self.symbols.find(cursor.name()?).is_some_and(|id| self.symbols[id].is_defined()) == (test == b"def")
            }
            b"b" | b"nb" => cursor.rest_of_statement().is_empty() == (test == b"b"),
            b"c" | b"nc" | b"eqs" | b"nes" => {
                let mut operands = cursor.rest_of_statement().splitn(2, |&byte| byte == b',').map(<[u8]>::trim_ascii);
                (operands.next() == Some(operands.next().ok_or("expected `,'")?)) == matches!(test, b"c" | b"eqs")
            }
            _ => return Err(format!("unknown pseudo-op: `.if{}'", show(test)).into()),
        };
        self.conditionals.0.pop();
        self.conditionals.0.push(if holds { State::Assembling } else { State::Waiting });
        Ok(())
    }
}
