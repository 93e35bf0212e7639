//! Errors and warnings, in the format of GNU `as`.

use std::borrow::Cow;

/// After this many errors the rest are not worth reading.
const MOST_ERRORS: usize = 1000;
/// In bytes. A message may quote a statement of any length.
const LONGEST_MESSAGE: usize = 4096;
/// After so many bytes of messages, warnings are dropped.
const MOST_TEXT: usize = 1 << 24;

/// Why a statement cannot be assembled. It is one pointer wide, so that success stays cheap to return.
#[derive(Debug)]
pub(crate) struct Error(Box<Cow<'static, str>>);

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

impl<T: Into<Cow<'static, str>>> From<T> for Error {
    #[cold]
    fn from(message: T) -> Error {
        Error(Box::new(message.into()))
    }
}

/// Source bytes as text for a message.
pub(crate) fn show(bytes: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}

/// A line of some source file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    pub file: u32,
    pub number: u32,
}

#[derive(Default)]
pub(crate) struct Messages {
    files: Vec<String>,
    pub text: String,
    pub error_count: usize,
    pub suppress_warnings: bool,
    pub warnings_are_fatal: bool,
}

impl Messages {
    /// The number by which a [`Line`] refers to the file called `name`.
    pub fn file(&mut self, name: &str) -> u32 {
        let index = self.files.iter().position(|known| known == name).unwrap_or_else(|| {
            self.files.push(name.to_owned());
            self.files.len() - 1
        });
        index as u32
    }

    pub fn file_name(&self, number: u32) -> &str {
        &self.files[number as usize]
    }

    pub fn error(&mut self, line: Line, error: Error) {
        self.error_count += 1;
        self.add(line, "Error", &error.0);
    }

    pub fn warning(&mut self, line: Line, message: &str) {
        if !self.suppress_warnings {
            self.error_count += usize::from(self.warnings_are_fatal);
            self.add(line, "Warning", message);
        }
    }

    /// Whether it is time to give up.
    pub fn is_overwhelmed(&self) -> bool {
        self.error_count >= MOST_ERRORS
    }

    fn add(&mut self, line: Line, label: &str, message: &str) {
        let file = &self.files[line.file as usize];
        if self.text.is_empty() {
            self.text = format!("{file}: Assembler messages:\n");
        }
        let message = &message[..message.floor_char_boundary(LONGEST_MESSAGE)];
        if self.text.len() < MOST_TEXT || label == "Error" {
            self.text += &format!("{file}:{}: {label}: {message}\n", line.number);
        }
    }
}
