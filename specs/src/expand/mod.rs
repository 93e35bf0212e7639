//! Expands a spec into commands in one left-to-right walk.
//!
//! White space in the spec ends a word and a newline ends a command. Substituted text is appended to the word
//! and never read again, so a file name with spaces or `%` stays one argument.

mod conditions;
mod files;
mod functions;
#[cfg(test)]
mod tests;

use crate::{CommandLine, Result, SpecSet, Switch};
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

const NESTING_LIMIT: usize = 100;
/// How much text one expansion may read, with each spec counted as often as it is used.
const MOST_BYTES: usize = 1 << 24;

/// A program's name and its arguments.
pub type Command = Vec<OsString>;
/// Commands that run together, each reading the output of the one before.
pub type Pipeline = Vec<Command>;

/// What a spec asks for.
#[derive(Default)]
pub struct Expansion {
    /// To be run in order, until one fails.
    pub pipelines: Vec<Pipeline>,
    /// The file marked `%w`, which stands for the input in the link.
    pub output: Option<OsString>,
    /// The files marked `%w` or `%W`.
    pub delete_on_failure: Vec<PathBuf>,
    /// The files marked `%d`.
    pub delete_always: Vec<PathBuf>,
    /// The texts of `%n`.
    pub notices: Vec<String>,
}

/// The file that a spec is expanded for.
#[derive(Clone, Default)]
pub struct Subject {
    /// `%i`.
    pub input: PathBuf,
    /// What `%{,language:…}` tests.
    pub language: String,
    /// `%b`: the start of the names of files made from the input.
    pub base_name: OsString,
}

/// Makes the files that specs ask for.
pub trait Files {
    /// Creates a file for `%g` or `%u`, whose name ends in `suffix`, and removes it when the run is over.
    fn create_temporary(&mut self, suffix: &str) -> Result<PathBuf>;
    /// The folder with the start files, support libraries and headers of this target.
    fn runtime_directory(&mut self, triple: &str) -> Result<PathBuf>;
}

/// Expands the specs of one run of the driver.
pub struct Expander<'a> {
    specs: &'a SpecSet,
    command_line: &'a CommandLine,
    files: &'a mut dyn Files,
    /// `%o`.
    pub linker_inputs: Vec<OsString>,
    /// `%X`, gathered by `%x{…}`.
    linker_options: Vec<OsString>,
    library_directories: Option<Vec<PathBuf>>,
    state: State<'a>,
    text: Text,
}

/// What lasts for one top-level spec.
#[derive(Default)]
struct State<'a> {
    subject: Subject,
    /// The switches that `%<` has not removed.
    switches: Vec<&'a Switch>,
    /// The temporary files so far, each with its code (`g` or `u`) and suffix.
    temporaries: Vec<(char, String, OsString)>,
    /// From `%.suffix`, for the next `%*`.
    replacement_suffix: Option<String>,
    depth: usize,
    bytes_read: usize,
    expansion: Expansion,
}

/// The pipeline being written.
#[derive(Default)]
struct Text {
    pipeline: Pipeline,
    command: Command,
    word: Word,
}

#[derive(Default)]
struct Word {
    text: OsString,
    is_output: bool,
    is_temporary: bool,
    is_library_file: bool,
    is_kept: bool,
}

impl<'a> Expander<'a> {
    /// An expander for the switches of `command_line`.
    pub fn new(specs: &'a SpecSet, command_line: &'a CommandLine, files: &'a mut dyn Files) -> Self {
        Self {
            specs,
            command_line,
            files,
            linker_inputs: Vec::new(),
            linker_options: Vec::new(),
            library_directories: None,
            state: State { switches: command_line.switches.iter().collect(), ..State::default() },
            text: Text::default(),
        }
    }

    /// The commands that `spec` gives for `subject`.
    pub fn expand(&mut self, spec: &str, subject: Subject) -> Result<Expansion> {
        self.state = State { subject, switches: self.command_line.switches.iter().collect(), ..State::default() };
        self.text = Text::default();
        self.walk(spec, None)?;
        self.end_command()?;
        Ok(std::mem::take(&mut self.state.expansion))
    }

    /// The words that `spec` gives, apart from any command being written.
    pub fn words(&mut self, spec: &str) -> Result<Vec<OsString>> {
        self.words_with(spec, None)
    }

    fn words_with(&mut self, spec: &str, starred: Option<&OsStr>) -> Result<Vec<OsString>> {
        let outer = std::mem::take(&mut self.text);
        self.walk(&spec.replace('\n', " "), starred)?;
        // Ending a word can ask for the words of another spec.
        self.state.depth += 1;
        self.end_word()?;
        self.state.depth -= 1;
        Ok(std::mem::replace(&mut self.text, outer).command)
    }

    /// `starred` is the value of `%*`.
    fn walk(&mut self, mut spec: &str, starred: Option<&OsStr>) -> Result<()> {
        self.state.depth += 1;
        self.state.bytes_read += spec.len();
        if self.state.depth > NESTING_LIMIT {
            return Err(format!("a spec refers to itself, or to others more than {NESTING_LIMIT} levels deep"));
        } else if self.state.bytes_read > MOST_BYTES {
            return Err(format!("a spec expands to more than {MOST_BYTES} bytes"));
        }
        while let Some(character) = take_character(&mut spec) {
            match character {
                ' ' | '\t' => self.end_word()?,
                '\n' => self.end_command()?,
                '|' => self.push_word("|")?,
                '%' => self.code(&mut spec, starred)?,
                '\\' => self.append(take_character(&mut spec).unwrap_or('\\').encode_utf8(&mut [0; 4])),
                _ => self.append(character.encode_utf8(&mut [0; 4])),
            }
        }
        self.state.depth -= 1;
        Ok(())
    }

    /// Acts on the code after a `%`.
    fn code(&mut self, spec: &mut &str, starred: Option<&OsStr>) -> Result<()> {
        let whole = *spec;
        match take_character(spec).ok_or("a spec ends in '%'")? {
            '%' => self.append("%"),
            '{' => self.braces(take_group(spec, '{', '}')?, starred)?,
            '(' => self.named(take_group(spec, '(', ')')?)?,
            ':' => {
                let words = self.call(spec, starred)?;
                self.push_words(&words.unwrap_or_default())?;
            }
            '*' => self.append_starred(starred.ok_or("'%*' is outside a test that ends in '*'")?),
            '.' => self.state.replacement_suffix = Some(take_until(spec, &[' ', '\t', '\n', '%']).to_owned()),
            '<' => {
                let pattern = take_until(spec, &[' ', '\t', '\n']);
                self.state.switches.retain(|switch| !switch.matches(pattern));
            }
            'e' => return Err(take_until(spec, &['\n']).to_owned()),
            'n' => self.state.expansion.notices.push(take_until(spec, &['\n']).to_owned()),
            'W' if whole.starts_with("W{") => self.braces_naming_output(spec, starred)?,
            'x' if whole.starts_with("x{") => {
                take_character(spec);
                self.linker_options.push(take_group(spec, '{', '}')?.into());
            }
            'X' => self.push_words(&self.linker_options.clone())?,
            'Y' => self.push_words(&self.command_line.assembler_words)?,
            'Z' => self.push_words(&self.command_line.preprocessor_words)?,
            'o' => self.push_words(&self.linker_inputs.clone())?,
            'a' => self.named("asm")?,
            'A' => self.named("asm_final")?,
            'C' => self.named("cpp")?,
            '1' => self.named("cc1")?,
            'l' => self.named("link")?,
            'L' => self.named("lib")?,
            'G' => self.named("libgcc")?,
            'S' => self.named("startfile")?,
            'E' => self.named("endfile")?,
            code => self.file_code(code, spec)?,
        }
        Ok(())
    }

    /// A spec that is not defined is empty, as in gcc.
    fn named(&mut self, name: &str) -> Result<()> {
        self.walk(self.specs.named(name).unwrap_or_default(), None)
    }

    fn braces_naming_output(&mut self, spec: &mut &str, starred: Option<&OsStr>) -> Result<()> {
        self.end_word()?;
        let words_before = self.text.command.len();
        self.code(spec, starred)?;
        self.end_word()?;
        let last_new_word = self.text.command.iter().skip(words_before).next_back();
        self.state.expansion.delete_on_failure.extend(last_new_word.map(PathBuf::from));
        Ok(())
    }

    fn append_starred(&mut self, starred: &OsStr) {
        match self.state.replacement_suffix.take() {
            Some(suffix) => self.append(PathBuf::from(starred).with_extension(suffix)),
            None => self.append(starred),
        }
    }

    fn append(&mut self, text: impl AsRef<OsStr>) {
        self.text.word.text.push(text);
    }

    fn push_word(&mut self, word: impl Into<OsString>) -> Result<()> {
        self.end_word()?;
        self.text.command.push(word.into());
        Ok(())
    }

    fn push_words(&mut self, words: &[OsString]) -> Result<()> {
        words.iter().try_for_each(|word| self.push_word(word))
    }

    fn end_word(&mut self) -> Result<()> {
        let mut word = std::mem::take(&mut self.text.word);
        if word.text.is_empty() {
            return Ok(());
        }
        if word.is_library_file {
            word.text = self.find_library_file(&word.text)?;
        }
        let expansion = &mut self.state.expansion;
        if word.is_temporary && !word.is_kept {
            expansion.delete_always.push(word.text.clone().into());
        }
        if word.is_output {
            expansion.delete_on_failure.push(word.text.clone().into());
            expansion.output = Some(word.text.clone());
        }
        self.text.command.push(word.text);
        Ok(())
    }

    /// A command that ends in `|` feeds the next one under `-pipe`, and runs by itself otherwise.
    fn end_command(&mut self) -> Result<()> {
        self.end_word()?;
        let feeds_next = self.text.command.pop_if(|word| word == "|").is_some() && self.uses_pipes();
        if !self.text.command.is_empty() {
            self.text.pipeline.push(std::mem::take(&mut self.text.command));
        }
        if !feeds_next && !self.text.pipeline.is_empty() {
            self.state.expansion.pipelines.push(std::mem::take(&mut self.text.pipeline));
        }
        Ok(())
    }

    fn uses_pipes(&self) -> bool {
        self.command_line.has("pipe") && !self.command_line.has("save-temps*")
    }
}

fn take_character(spec: &mut &str) -> Option<char> {
    let character = spec.chars().next()?;
    *spec = &spec[character.len_utf8()..];
    Some(character)
}

fn take_until<'s>(spec: &mut &'s str, stops: &[char]) -> &'s str {
    let (taken, rest) = spec.split_at(spec.find(stops).unwrap_or(spec.len()));
    *spec = rest;
    taken
}

/// Takes the text up to the bracket that closes one already read, and that bracket.
fn take_group<'s>(spec: &mut &'s str, open: char, close: char) -> Result<&'s str> {
    let end = find_outside(spec, &[close], &[open], &[close]);
    let end = end.ok_or_else(|| format!("missing '{close}' in spec '{open}{spec}'"))?;
    let group = &spec[..end];
    *spec = &spec[end + 1..];
    Ok(group)
}

/// The position of the first of `wanted` that is neither escaped nor inside brackets.
fn find_outside(text: &str, wanted: &[char], openers: &[char], closers: &[char]) -> Option<usize> {
    let mut depth = 0;
    let mut characters = text.char_indices();
    while let Some((position, character)) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if depth == 0 && wanted.contains(&character) {
            return Some(position);
        } else {
            depth += i32::from(openers.contains(&character)) - i32::from(closers.contains(&character));
        }
    }
    None
}
