//! Reads the text of a description into nested lists, each item with its file and line.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// A line of a description.
#[derive(Clone, Debug)]
pub struct Place {
    file: Arc<Path>,
    line: usize,
}

/// A mistake in a description.
#[derive(Debug)]
pub struct Error {
    place: Place,
    message: String,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Reads a file of the description.
pub type Open<'a> = dyn FnMut(&Path) -> std::io::Result<String> + 'a;

#[derive(Clone, Debug)]
pub struct Item {
    pub place: Place,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub enum Form {
    Word(String),
    Text(String),
    /// In parentheses.
    List(Vec<Item>),
    /// In square brackets.
    Vector(Vec<Item>),
}

pub fn read_file(path: &Path, open: &mut Open) -> Result<Vec<Item>> {
    let text = open(path).map_err(|error| Place { file: path.into(), line: 1 }.error(error.to_string()))?;
    read_text(path, &text, open)
}

/// The definitions in `text`, with those of the files that it includes.
pub fn read_text(path: &Path, text: &str, open: &mut Open) -> Result<Vec<Item>> {
    let mut reader = Reader { rest: text, place: Place { file: path.into(), line: 1 } };
    let mut definitions = Vec::new();
    for item in reader.items_until(None)? {
        match item.list()? {
            ("include", [name]) => definitions.extend(read_file(&path.with_file_name(name.text()?), open)?),
            _ => definitions.push(item),
        }
    }
    Ok(definitions)
}

struct Reader<'a> {
    rest: &'a str,
    place: Place,
}

impl<'a> Reader<'a> {
    fn items_until(&mut self, closer: Option<char>) -> Result<Vec<Item>> {
        let start = self.place.clone();
        let mut items = Vec::new();
        loop {
            self.skip_blanks_and_comments();
            let place = self.place.clone();
            let next = self.rest.chars().next();
            if next == closer {
                self.take(usize::from(closer.is_some()));
                return Ok(items);
            }
            let form = match next {
                None => return Err(start.error("this bracket is never closed")),
                Some(stray @ (')' | ']')) => return Err(place.error(format!("unexpected `{stray}`"))),
                Some('(') => Form::List(self.after_opener().items_until(Some(')'))?),
                Some('[') => Form::Vector(self.after_opener().items_until(Some(']'))?),
                Some('"') => Form::Text(self.after_opener().string()?),
                Some(_) => Form::Word(self.take_until(|c| c.is_whitespace() || "()[]\";".contains(c)).to_owned()),
            };
            items.push(Item { place, form });
        }
    }

    fn after_opener(&mut self) -> &mut Self {
        self.take(1);
        self
    }

    /// The rest of a string. As in GCC, `\;` separates two instructions of an output template.
    fn string(&mut self) -> Result<String> {
        let start = self.place.clone();
        let mut text = String::new();
        loop {
            text += self.take_until(|c| c == '"' || c == '\\');
            if self.rest.starts_with('"') {
                self.take(1);
                return Ok(text);
            }
            let Some(escape) = self.rest.get(..2) else { return Err(start.error("this string is never closed")) };
            self.take(2);
            match escape {
                "\\\n" => drop(self.take_until(|c| !c.is_whitespace())),
                "\\;" | "\\t" | "\\\"" | "\\\\" => text += &escape[1..].replace('t', "\t").replace(';', "\u{1f}"),
                _ => return Err(self.place.error(format!("unknown escape `{escape}`"))),
            }
        }
    }

    fn skip_blanks_and_comments(&mut self) {
        self.take_until(|c| !c.is_whitespace());
        while self.rest.starts_with(';') {
            self.take_until(|c| c == '\n');
            self.take_until(|c| !c.is_whitespace());
        }
    }

    fn take_until(&mut self, stop: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(stop).unwrap_or(self.rest.len()))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.place.line += taken.matches('\n').count();
        taken
    }
}

/// What `\;` reads as.
pub const INSTRUCTION_SEPARATOR: char = '\u{1f}';

impl Item {
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.place.error(message)
    }

    pub fn word(&self) -> Result<&str> {
        match &self.form {
            Form::Word(word) => Ok(word),
            _ => Err(self.error("expected a name")),
        }
    }

    pub fn text(&self) -> Result<&str> {
        match &self.form {
            Form::Text(text) => Ok(text),
            _ => Err(self.error("expected a string")),
        }
    }

    /// The first word of a list, and the other items.
    pub fn list(&self) -> Result<(&str, &[Item])> {
        match &self.form {
            Form::List(items) if !items.is_empty() => Ok((items[0].word()?, &items[1..])),
            _ => Err(self.error("expected a list in parentheses")),
        }
    }

    pub fn vector(&self) -> Result<&[Item]> {
        match &self.form {
            Form::Vector(items) => Ok(items),
            _ => Err(self.error("expected a vector in square brackets")),
        }
    }
}

impl Place {
    /// Whether it is in the part that all descriptions share.
    pub fn is_common(&self) -> bool {
        *self.file == *Path::new("common.md")
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error { place: self.clone(), message: message.into() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.file.display(), self.line)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: error: {}", self.place, self.message)
    }
}
