//! What yields no tokens: white space, comments, and the lines of a group that a conditional skips.

use xgcc_support::{Diagnostic, Warning};

use super::characters::ByteSet;
use super::{Dialect, Lexer};
use crate::TokenFlags;
use crate::session::Session;

/// The bytes that can start something blank.
static MAY_BE_BLANK: ByteSet = ByteSet::of(b" \t\n\r\x0b\x0c\0/\\?");

/// The bytes that matter in finding the end of a logical line.
static SHAPES_LINE: ByteSet = ByteSet::of(b"\n/\\?\"'");

impl Lexer<'_> {
    /// Moves to the start of the next token, or to the end of the directive or file.
    #[inline(always)]
    pub(super) fn skip_blanks(&mut self, session: &mut Session) -> TokenFlags {
        let mut flags = TokenFlags::empty();
        while let Some(&byte) = self.text.get(self.position).filter(|&&byte| MAY_BE_BLANK.contains(byte)) {
            match byte {
                b' ' | b'\t' | b'\r' => {
                    self.position += 1;
                    flags = TokenFlags::SPACE_BEFORE;
                }
                b'\n' if self.in_directive => break,
                b'\n' => {
                    self.position += 1;
                    self.at_line_start = true;
                    flags = TokenFlags::empty();
                }
                b'/' if !self.keeps_comments() && self.skip_comment(session) => flags = TokenFlags::SPACE_BEFORE,
                b'\\' | b'?' if self.skip_splice(session) => {}
                b'/' | b'\\' | b'?' => break,
                _ => {
                    self.skip_control_character(byte, session);
                    flags = TokenFlags::SPACE_BEFORE;
                }
            }
        }
        flags
    }

    fn keeps_comments(&self) -> bool {
        if self.in_directive { self.keep_directive_comments } else { self.has(Dialect::KEEP_COMMENTS) }
    }

    #[cold]
    fn skip_control_character(&mut self, byte: u8, session: &mut Session) {
        if byte == 0 && self.text[..self.position].last() != Some(&0) {
            self.report(session, Diagnostic::warning(self.location(), "null character(s) ignored"));
        } else if byte != 0 && self.in_directive {
            let name = if byte == b'\x0c' { "form feed" } else { "vertical tab" };
            self.report(session, Diagnostic::pedantic(self.location(), format!("{name} in preprocessing directive")));
        }
        self.position += 1;
    }

    fn skip_splice(&mut self, session: &mut Session) -> bool {
        let Some(end) = self.splice_end(self.position) else { return false };
        if matches!(self.text[end - 2], b' ' | b'\t') {
            self.report(session, Diagnostic::warning(self.location(), "backslash and newline separated by space"));
        }
        if end == self.text.len() {
            self.report(session, Diagnostic::pedwarn(self.location(), "backslash-newline at end of file"));
        }
        self.position = end;
        true
    }

    /// At a slash: skips the comment that it starts, if it starts one.
    pub(super) fn skip_comment(&mut self, session: &mut Session) -> bool {
        match self.read(self.position + 1) {
            (b'*', body) => self.skip_block_comment(body, session),
            (b'/', body) if self.allows_line_comment(body, session) => self.skip_line_comment(body, session),
            _ => return false,
        }
        true
    }

    fn skip_block_comment(&mut self, body: usize, session: &mut Session) {
        for slash in memchr::memchr_iter(b'/', &self.text[body..]).map(|offset| body + offset) {
            let mut before = slash;
            while self.text[before - 1] == b'\n' {
                let Some(backslash) = self.splice_before(before - 1) else { break };
                before = backslash;
            }
            if before > body && self.text[before - 1] == b'*' {
                self.position = slash + 1;
                self.check_trigraph_splices(body, session);
                return;
            }
            if self.text[slash..].starts_with(b"/*") && !self.text[slash..].starts_with(b"/*/") {
                self.warn_about_comment(slash, "\"/*\" within comment", session);
            }
        }
        self.report(session, Diagnostic::error(self.location(), "unterminated comment"));
        self.abandon();
    }

    fn skip_line_comment(&mut self, body: usize, session: &mut Session) {
        let mut newlines = memchr::memchr_iter(b'\n', &self.text[body..]).map(|offset| body + offset).enumerate();
        let (splices, end) =
            newlines.find(|&(_, newline)| self.splice_before(newline).is_none()).unwrap_or((0, self.text.len()));
        if splices > 0 {
            self.warn_about_comment(self.position, "multi-line comment", session);
        }
        self.position = end;
        self.check_trigraph_splices(body, session);
    }

    /// In the comment that has been skipped from `body` on, only a trigraph that would splice lines is worth a warning.
    fn check_trigraph_splices(&self, body: usize, session: &mut Session) {
        for start in memchr::memchr_iter(b'?', &self.text[body..self.position]).map(|offset| body + offset) {
            let after = self.text[start..].strip_prefix(b"??/");
            if after.is_some_and(|after| after.iter().find(|byte| !b" \t\r".contains(byte)) == Some(&b'\n')) {
                self.check_trigraph(start, session);
            }
        }
    }

    fn warn_about_comment(&self, position: usize, message: &str, session: &mut Session) {
        let warning = Diagnostic::warning(self.location_of(position), message);
        self.report(session, warning.with_option(Warning::Comment));
    }

    /// C90 has no `//` comments, but system headers may use them, and elsewhere two slashes can mean nothing else
    /// unless a directive holds them or a star follows.
    fn allows_line_comment(&mut self, body: usize, session: &mut Session) -> bool {
        const MESSAGE: &str = "C++ style comments are not allowed in ISO C90";
        let is_standard = self.has(Dialect::LINE_COMMENTS) && !self.has(Dialect::LINE_COMMENTS_ARE_EXTENSION);
        if is_standard || session.sources.in_system_header(self.location()) {
            return true;
        }
        if self.has(Dialect::LINE_COMMENTS) {
            self.report(session, Diagnostic::pedantic(self.location(), MESSAGE));
        } else if self.in_directive || self.after(body, b'*').is_some() {
            return false;
        } else {
            self.report(session, Diagnostic::error(self.location(), MESSAGE));
        }
        // Once for each file is enough.
        self.dialect = (self.dialect | Dialect::LINE_COMMENTS) - Dialect::LINE_COMMENTS_ARE_EXTENSION;
        true
    }

    /// Leaves a directive, ignoring whatever is left of its line.
    pub fn finish_directive(&mut self, session: &mut Session) {
        self.skip_rest_of_line(session);
        self.position = self.text.len().min(self.position + 1);
        (self.at_line_start, self.in_directive, self.keep_directive_comments) = (true, false, false);
    }

    /// From the start of a line, moves to the `#` of the next directive, or else to the end of the file.
    pub fn skip_to_directive(&mut self, session: &mut Session) {
        while !self.is_exhausted() {
            self.in_directive = true;
            self.skip_blanks(session);
            match self.read(self.position) {
                (b'#', next) if self.after(next, b'#').is_none() => return,
                (b'%', next) if self.has(Dialect::DIGRAPHS) && self.after(next, b':').is_some() => return,
                _ => self.finish_directive(session),
            }
        }
    }

    /// Moves to the newline that ends the logical line, without making tokens.
    fn skip_rest_of_line(&mut self, session: &mut Session) {
        loop {
            let rest = &self.text[self.position..];
            self.position += rest.iter().position(|&byte| SHAPES_LINE.contains(byte)).unwrap_or(rest.len());
            match self.text.get(self.position) {
                None | Some(b'\n') => return,
                Some(b'/') if self.skip_comment(session) => {}
                Some(b'\'') if self.is_digit_separator(self.position) => self.position += 1,
                Some(b'"' | b'\'') => self.position = self.end_of_literal(self.position).0,
                Some(_) => self.position = self.splice_end(self.position).unwrap_or(self.position + 1),
            }
        }
    }

    fn is_digit_separator(&self, quote: usize) -> bool {
        let word = self.text[..quote].iter().rev().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'\'');
        self.has(Dialect::C23) && word.last().is_some_and(u8::is_ascii_digit)
    }
}
