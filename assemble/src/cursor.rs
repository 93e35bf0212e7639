//! A position in assembly text, and the words, strings and punctuation that can be read there.

use crate::message::{Result, show};

/// The bytes that can be part of a name.
static IS_NAME_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = byte >= 0x80 || (byte as u8).is_ascii_alphanumeric() || matches!(byte as u8, b'_' | b'.' | b'$');
        byte += 1;
    }
    table
};

#[inline]
pub(crate) fn is_name_byte(byte: u8) -> bool {
    IS_NAME_BYTE[byte as usize]
}

/// Methods that read something skip the blanks before it. The end of the text reads as a newline.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    text: &'a [u8],
    position: usize,
    /// What starts a comment that runs to the end of the line.
    comment: &'static [u8],
    pub line: u32,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8], comment: &'static [u8]) -> Self {
        Cursor { text, position: 0, comment, line: 1 }
    }

    pub fn is_exhausted(&self) -> bool {
        self.position >= self.text.len()
    }

    /// All the text that has not been read.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    /// The text from where `start` stood up to here.
    pub fn since(&self, start: Cursor) -> &'a [u8] {
        &self.text[start.position..self.position]
    }

    /// The very next byte, even if it is a blank.
    #[inline]
    pub fn current(&self) -> u8 {
        self.text.get(self.position).copied().unwrap_or(b'\n')
    }

    #[inline]
    pub fn advance(&mut self, count: usize) {
        self.position = self.text.len().min(self.position + count);
    }

    /// The next byte that is not a blank or in a block comment.
    #[inline]
    pub fn peek(&mut self) -> u8 {
        loop {
            match self.current() {
                b' ' | b'\t' | b'\r' | b'\x0c' => self.position += 1,
                b'/' if self.rest().starts_with(b"/*") => self.skip_block_comment(),
                byte => return byte,
            }
        }
    }

    /// Reads `byte` if it comes next.
    #[inline]
    pub fn accept(&mut self, byte: u8) -> bool {
        // Adding the comparison's result to the position and then returning it is miscompiled by rustc 1.95.
        if self.peek() != byte {
            return false;
        }
        self.position += 1;
        true
    }

    #[inline]
    pub fn expect(&mut self, byte: u8) -> Result {
        if self.accept(byte) { Ok(()) } else { Err(format!("expected `{}'", byte as char).into()) }
    }

    /// A run of name bytes, which may be empty.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        self.peek();
        self.take_while(is_name_byte)
    }

    /// The bytes from here on that satisfy `wanted`.
    #[inline]
    pub fn take_while(&mut self, mut wanted: impl FnMut(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// A symbol's name, plain or in quotes.
    #[inline]
    pub fn name(&mut self) -> Result<&'a [u8]> {
        let name = if self.peek() == b'"' { self.quoted()? } else { self.word() };
        if name.is_empty() { Err("expected a symbol name".into()) } else { Ok(name) }
    }

    /// A name that may hold any punctuation but a comma, as those of sections do.
    pub fn loose_name(&mut self) -> Result<&'a [u8]> {
        if self.peek() == b'"' {
            return self.quoted();
        }
        let name = self.take_while(|byte| !byte.is_ascii_whitespace() && !b",;#".contains(&byte));
        if name.is_empty() { Err("expected a name".into()) } else { Ok(name) }
    }

    /// What stands between double quotes, with its escapes as written.
    pub fn quoted(&mut self) -> Result<&'a [u8]> {
        self.expect(b'"')?;
        let mut is_escaped = false;
        let body = self.take_while(|byte| {
            let continues = byte != b'\n' && (is_escaped || byte != b'"');
            is_escaped = !is_escaped && byte == b'\\';
            continues
        });
        if self.accept(b'"') { Ok(body) } else { Err("missing closing `\"'".into()) }
    }

    /// Appends the bytes that a quoted string stands for.
    pub fn append_string(&mut self, bytes: &mut Vec<u8>) -> Result {
        let mut body = Cursor::new(self.quoted()?, self.comment);
        loop {
            bytes.extend_from_slice(body.take_while(|byte| byte != b'\\'));
            if body.is_exhausted() {
                return Ok(());
            }
            bytes.push(body.character());
        }
    }

    pub fn string(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.append_string(&mut bytes).map(|()| bytes)
    }

    /// One byte or one escape sequence.
    pub fn character(&mut self) -> u8 {
        let first = self.current();
        self.advance(1);
        if first != b'\\' {
            return first;
        }
        let letter = self.current();
        let (radix, limit) = if matches!(letter, b'x' | b'X') { (16, usize::MAX) } else { (8, 3) };
        self.advance(usize::from(!matches!(letter, b'0'..=b'7')));
        match letter {
            b'0'..=b'7' | b'x' | b'X' => {
                let digits = self.rest().iter().take(limit).map_while(|&byte| (byte as char).to_digit(radix));
                digits.fold(0, |value: u8, digit| {
                    self.position += 1;
                    value.wrapping_mul(radix as u8) | digit as u8
                })
            }
            b'b' => 8,
            b'f' => 12,
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'v' => 11,
            _ => letter,
        }
    }

    #[inline]
    pub fn at_end_of_statement(&mut self) -> bool {
        let byte = self.peek();
        byte == b'\n' || byte == b';' || byte == self.comment[0] && self.rest().starts_with(self.comment)
    }

    /// Moves past the end of the statement, which must come next.
    #[inline]
    pub fn end_statement(&mut self) -> Result {
        if !self.at_end_of_statement() {
            return Err(format!("junk at end of line: `{}'", show(self.rest_of_statement())).into());
        }
        if self.current() != b';' {
            self.skip_line();
            self.line += 1;
        }
        self.advance(1);
        Ok(())
    }

    /// Moves to the newline.
    #[inline]
    pub fn skip_line(&mut self) {
        self.take_while(|byte| byte != b'\n');
    }

    /// Reads up to the end of the statement.
    pub fn rest_of_statement(&mut self) -> &'a [u8] {
        self.peek();
        let (start, mut end) = (self.position, self.position);
        while !self.at_end_of_statement() {
            match self.current() {
                // An open string ends with its line, and whoever reads it in earnest reports that.
                b'"' => drop(self.quoted()),
                b'\'' if self.rest().get(1).is_some_and(|&next| next != b'\n') => self.advance(2),
                _ => self.advance(1),
            }
            end = self.position;
        }
        &self.text[start..end]
    }

    #[cold]
    fn skip_block_comment(&mut self) {
        let body = &self.rest()[2..];
        let length = body.windows(2).position(|pair| pair == b"*/").unwrap_or(body.len());
        self.line += body[..length].iter().filter(|&&byte| byte == b'\n').count() as u32;
        self.advance(length + 4);
    }
}
