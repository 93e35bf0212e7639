//! Line control: `#line` (C17 6.10.4), and the line markers of preprocessed text.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use xgcc_support::Standard;
use xgcc_support::source_map::LineMark;

use crate::output::text::{Event, Marker, MarkerFlag};
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenKind, literal};

impl Preprocessor<'_> {
    /// `# line digit-sequence ["name"]`
    pub(super) fn line_directive(&mut self) {
        let number = self.next_expanded();
        let Some(mark) = self.line_and_name(number) else { return };
        let largest = if self.options.language.standard >= Standard::C99 { i32::MAX as u32 } else { 32767 };
        if mark.line == 0 || mark.line > largest {
            self.session.pedantic(number.location, "line number out of range");
        }
        let extra = self.next_expanded();
        self.reject_extra_token(extra, "line");
        self.apply_line_mark(mark, MarkerFlag::None);
    }

    /// `# digit-sequence ["name" [1 | 2] [3 [4]]]`, where 1 enters a file, 2 returns to one, and 3 marks a system header.
    pub(super) fn line_marker(&mut self, number: Token) {
        let Some(mut mark) = self.line_and_name(number) else { return };
        let mut flag = MarkerFlag::None;
        mark.in_system_header = false;
        for token in self.rest_of_line() {
            match self.session.bytes(token) {
                b"1" if flag == MarkerFlag::None => (flag, mark.included_from) = (MarkerFlag::Enter, number.location),
                b"2" if flag == MarkerFlag::None => {
                    let includer = self.session.sources.line_mark(mark.included_from);
                    (flag, mark.included_from) =
                        (MarkerFlag::Leave, includer.map(|it| it.included_from).unwrap_or_default());
                }
                b"3" => mark.in_system_header = true,
                b"4" if mark.in_system_header => {}
                _ => {
                    let message = format!("invalid flag \"{}\" in line directive", self.session.text(token));
                    return self.session.error(token.location, message);
                }
            }
        }
        if self.options.already_preprocessed && number.location.to_bits() <= self.file.first_token.to_bits() + 2 {
            self.session.sources.rename_main_file(mark.name.clone());
        }
        self.apply_line_mark(mark, flag);
    }

    /// `#pragma GCC system_header`.
    pub(super) fn become_system_header(&mut self) {
        self.finish_directive();
        let line = self.session.sources.position(self.lexer.location()).map_or(1, |position| position.line);
        self.apply_line_mark(LineMark { line, in_system_header: true, ..self.current_line_mark() }, MarkerFlag::None);
    }

    /// Notes a line marker for where the lexer stands.
    pub(super) fn record_marker(&mut self, flag: MarkerFlag) {
        if !self.options.for_text {
            return;
        }
        if let Some(position) = self.session.sources.position(self.lexer.location()) {
            let line = if position.file.as_os_str() == "<command-line>" { 0 } else { position.line };
            let marker = Marker { name: position.file.to_owned(), line, flag, is_system: position.in_system_header };
            self.record(Event::Marker(Box::new(marker)));
        }
    }

    /// The current mark, with the line that `number` gives and the name that may follow it.
    fn line_and_name(&mut self, number: Token) -> Option<LineMark> {
        let digits = self.session.text(number).replace('\'', "");
        if number.kind != TokenKind::Number || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            self.session.error(number.location, format!("\"{digits}\" after #line is not a positive integer"));
            return None;
        }
        let line = digits.parse().unwrap_or_else(|_| {
            self.session.pedwarn(number.location, "line number out of range");
            u32::MAX
        });
        let mut mark = LineMark { line, ..self.current_line_mark() };
        let name = self.next_expanded();
        if !name.is_end() {
            mark.name = self.file_name(name)?;
        }
        Some(mark)
    }

    fn file_name(&mut self, token: Token) -> Option<PathBuf> {
        let spelling = self.session.bytes(token);
        let is_plain_string = token.kind == TokenKind::String && spelling[0] == b'"';
        let name = is_plain_string.then(|| literal::string_value(spelling).ok()).flatten();
        if name.is_none() {
            self.session.error(token.location, format!("\"{}\" is not a valid filename", self.session.text(token)));
        }
        name.map(|bytes| OsString::from_vec(bytes).into())
    }

    fn current_line_mark(&self) -> LineMark {
        self.session.sources.line_mark(self.lexer.location()).expect("the lexer is in a file").clone()
    }

    fn apply_line_mark(&mut self, mark: LineMark, flag: MarkerFlag) {
        self.finish_directive();
        self.session.sources.add_line_mark(LineMark { start: self.lexer.location(), ..mark });
        self.record_marker(flag);
    }
}
