//! Splits text into statements, and tells labels, assignments, directives, macros and instructions apart.

use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::message::{Line, Result, show};
use crate::symbol::Definition;

impl Assembler<'_> {
    /// Assembles the text of a file.
    pub fn read_file(&mut self, name: &str, text: &[u8]) {
        self.line = Line { file: self.messages.file(name), number: 1 };
        match xgcc_support::decode::plain_text(text) {
            Ok(text) => self.read(&text, true),
            Err(error) => self.messages.error(self.line, error.to_string().into()),
        }
    }

    /// Assembles `text`. Unless it `is_file`, messages point at the statement that it was expanded from.
    pub fn read(&mut self, text: &[u8], is_file: bool) {
        let mut cursor = self.cursor(text);
        while !cursor.is_exhausted() && !self.macros.is_leaving() && !self.messages.is_overwhelmed() {
            if is_file {
                self.line.number = cursor.line;
            }
            let mut outcome = self.statement(&mut cursor).and_then(|()| cursor.end_statement());
            while let Err(error) = outcome {
                self.messages.error(self.line, error);
                cursor.rest_of_statement();
                outcome = cursor.end_statement();
            }
        }
    }

    /// statement: label* [assignment | directive | macro-invocation | instruction]
    #[inline]
    fn statement(&mut self, cursor: &mut Cursor) -> Result {
        loop {
            let name = match cursor.peek() {
                b'#' | b'/' => return self.comment_line(cursor),
                _ if self.conditionals.is_skipping() => return self.skip_statement(cursor),
                b'"' => cursor.quoted()?,
                _ => cursor.word(),
            };
            match (name.first(), cursor.peek()) {
                (None, _) => return Ok(()),
                (_, b':') => {
                    cursor.advance(1);
                    self.label(name)?;
                }
                (_, b'=') => {
                    cursor.advance(1);
                    cursor.accept(b'=');
                    return self.assign(name, cursor);
                }
                _ if self.macros.is_defined(name) => return self.invoke_macro(name, cursor),
                (Some(b'.'), _) => return self.directive(name, cursor),
                (_, b'.')
                    if cursor.rest().starts_with(b".req")
                        && cursor.rest().get(4).is_some_and(u8::is_ascii_whitespace) =>
                {
                    cursor.word();
                    self.register_aliases.define(name, cursor.name()?);
                    return Ok(());
                }
                _ => return self.instruction(name, cursor),
            }
        }
    }

    #[inline]
    fn instruction(&mut self, name: &[u8], cursor: &mut Cursor) -> Result {
        if self.options.source_lines.is_some() {
            self.describe_instruction();
        }
        if self.register_aliases.is_empty() {
            self.cpu.instruction(self, name, cursor)
        } else {
            self.instruction_with_aliases(name, cursor)
        }
    }

    fn label(&mut self, name: &[u8]) -> Result {
        let id = if name[0].is_ascii_digit() {
            let number = show(name).parse().map_err(|_| format!("bad label `{}'", show(name)))?;
            self.symbols.next_numeric_label(number)
        } else {
            self.symbols.named(name)
        };
        self.symbols.define(id, Definition::Label(self.sections.here()))
    }

    /// A comment that is a whole line. If it is the preprocessor's `# line "file"`, messages follow it.
    fn comment_line(&mut self, cursor: &mut Cursor) -> Result {
        cursor.advance(1);
        let mut marker = self.cursor(cursor.take_while(|byte| byte != b'\n'));
        if let (Ok(number @ 1..), Ok(name)) = (show(marker.word()).parse::<u32>(), marker.string()) {
            self.line.file = self.messages.file(&show(&name));
            cursor.line = number - 1;
        }
        Ok(())
    }
}
