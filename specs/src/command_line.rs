//! Parses gcc's command line by the option table into switches, which specs test, and inputs, which keep their order.

use crate::options::{self, Argument, Match, Role, Support};
use crate::{Result, response_file};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

/// An option in its canonical spelling.
#[derive(Clone, Debug)]
pub struct Switch {
    /// The name without its first dash, and directly after it the argument. Specs match against this.
    pub(crate) text: Vec<u8>,
    /// Where the argument starts, if stages take it as a word of its own.
    separate_at: Option<usize>,
    /// A later switch of the same group replaces this one.
    group: Option<&'static str>,
}

impl Switch {
    fn plain(text: &[u8]) -> Self {
        Self { text: text.to_vec(), separate_at: None, group: None }
    }

    /// Whether `pattern`, which is a name or a prefix and `*`, selects this switch.
    pub fn matches(&self, pattern: &str) -> bool {
        match pattern.strip_suffix('*') {
            Some(prefix) => self.text.starts_with(prefix.as_bytes()),
            None => self.text[..self.separate_at.unwrap_or(self.text.len())] == *pattern.as_bytes(),
        }
    }

    /// The one or two words that pass this switch on.
    pub fn words(&self) -> impl Iterator<Item = OsString> {
        let (name, argument) = self.text.split_at(self.separate_at.unwrap_or(self.text.len()));
        let name = owned(&[b"-", name].concat());
        std::iter::once(name).chain(self.separate_at.map(|_| owned(argument)))
    }
}

/// Something whose place among the linker's inputs matters.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// A file, with the language that `-x` gave it.
    File { path: PathBuf, language: Option<String> },
    /// A library or a word from `-Wl,`.
    LinkerWord(OsString),
}

/// A parsed command line.
#[derive(Default)]
pub struct CommandLine {
    /// The honoured switches that no later one overrides, in order.
    pub switches: Vec<Switch>,
    /// Files, libraries and linker options, in order.
    pub inputs: Vec<Input>,
    /// Switches that the table lacks. They are also in `switches`, because a specs file may define them.
    pub unknown: Vec<Switch>,
    /// Options that only C++ has.
    pub for_cxx: Vec<OsString>,
    pub(crate) assembler_words: Vec<OsString>,
    pub(crate) preprocessor_words: Vec<OsString>,
    /// The options that only some targets have, each with the processors of those.
    target_options: Vec<(OsString, &'static str)>,
    language: Option<String>,
    include_prefix: Option<Vec<u8>>,
}

impl CommandLine {
    /// Parses the arguments after the program's name.
    pub fn parse(arguments: Vec<OsString>) -> Result<Self> {
        let mut line = Self::default();
        line.extend(arguments)?;
        Ok(line)
    }

    /// Parses further arguments, as if they stood at the end.
    pub fn extend(&mut self, arguments: Vec<OsString>) -> Result<()> {
        self.read(response_file::expand(arguments, 0)?)?;
        let words = std::mem::take(&mut self.preprocessor_words);
        self.translate_preprocessor_words(words)
    }

    /// Rejects the options that belong to other targets than `triple`.
    pub fn check_target_options(&self, triple: &str) -> Result<()> {
        let is_foreign = |processors: &str| !processors.split(' ').any(|processor| triple.starts_with(processor));
        match self.target_options.iter().find(|(_, processors)| is_foreign(processors)) {
            Some((word, _)) => Err(format!("unrecognized command-line option '{}' for {triple}", word.display())),
            None => Ok(()),
        }
    }

    /// Whether any switch matches `pattern`.
    pub fn has(&self, pattern: &str) -> bool {
        self.switches.iter().any(|switch| switch.matches(pattern))
    }

    /// The arguments of the switches that begin with `name`.
    pub fn values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a OsStr> {
        self.switches.iter().filter_map(|switch| switch.text.strip_prefix(name.as_bytes())).map(OsStr::from_bytes)
    }

    /// The argument of the last switch that begins with `name`.
    pub fn value<'a>(&'a self, name: &'a str) -> Option<&'a OsStr> {
        self.values(name).last()
    }

    fn read(&mut self, arguments: Vec<OsString>) -> Result<()> {
        let mut arguments = arguments.into_iter();
        while let Some(argument) = arguments.next() {
            match argument.as_bytes() {
                [b'-', _, ..] => self.option(&argument, &mut arguments)?,
                _ => self.inputs.push(Input::File { path: argument.into(), language: self.language.clone() }),
            }
        }
        Ok(())
    }

    fn option(&mut self, word: &OsStr, following: &mut impl Iterator<Item = OsString>) -> Result<()> {
        let Some(found) = options::find(word.as_bytes()) else {
            if !word.as_bytes().starts_with(b"-Wno-") {
                self.unknown.push(Switch::plain(&word.as_bytes()[1..]));
                self.switches.push(Switch::plain(&word.as_bytes()[1..]));
            }
            return Ok(());
        };
        let (name, joined) = word.as_bytes().split_at(found.name_length);
        let value = match found.option.argument {
            Argument::JoinedOrSeparate | Argument::Separate if joined.is_empty() => following.next(),
            Argument::Joined if joined.is_empty() => None,
            _ => Some(owned(joined)),
        };
        let value = value.ok_or_else(|| format!("missing argument to '{}'", word.display()))?;
        found.check_value(word, &value)?;
        if !found.option.processors.is_empty() {
            self.target_options.push((word.to_owned(), found.option.processors));
        }
        match found.support() {
            Support::Honoured => self.record(&found, name, value.as_bytes()),
            Support::Ignored => {
                self.drop_group(found.group());
                Ok(())
            }
            Support::ForCxx => {
                self.for_cxx.push(word.to_owned());
                Ok(())
            }
            Support::Refused => Err(format!("command-line option '{}' is not supported", word.display())),
        }
    }

    fn record(&mut self, found: &Match, name: &[u8], value: &[u8]) -> Result<()> {
        let words = |commas: bool| value.split(move |&byte| commas && byte == b',').map(owned);
        let commas = name.ends_with(b",");
        match found.option.role {
            Role::Switch => {
                let group = found.group();
                self.drop_group(group);
                let separate_at = (found.option.argument == Argument::Separate).then_some(name.len() - 1);
                self.switches.push(Switch { text: [&name[1..], value].concat(), separate_at, group });
            }
            Role::AliasOf(canonical @ "--help") => self.read(vec![canonical.into()])?,
            Role::AliasOf(canonical) => self.read(vec![owned(&[canonical.as_bytes(), value].concat())])?,
            Role::Language => self.language = (value != b"none").then(|| String::from_utf8_lossy(value).into()),
            Role::IncludePrefix => self.include_prefix = Some(value.to_vec()),
            Role::Prefixed(canonical) => match &self.include_prefix {
                Some(prefix) => self.read(vec![canonical.into(), owned(&[prefix, value].concat())])?,
                // The prefix is then the compiler's own folder, which has no other headers.
                None if value == b"include" => self.read(vec![canonical.into(), "<built-in>".into()])?,
                None => {}
            },
            Role::Library => self.inputs.push(Input::LinkerWord(owned(&[name, value].concat()))),
            Role::ToLinker => self.inputs.extend(words(commas).map(Input::LinkerWord)),
            Role::ToAssembler => self.assembler_words.extend(words(commas)),
            Role::ToPreprocessor => self.preprocessor_words.extend(words(commas)),
        }
        Ok(())
    }

    fn drop_group(&mut self, group: Option<&str>) {
        if group.is_some() {
            self.switches.retain(|earlier| earlier.group != group);
        }
    }

    /// `-Wp,` words are in gcc's spelling, which our preprocessor shares only for `-D`, `-U` and `-I`.
    /// The others become switches, for the specs to translate.
    fn translate_preprocessor_words(&mut self, words: Vec<OsString>) -> Result<()> {
        let mut switches = Vec::new();
        for word in words {
            match word.as_bytes() {
                [b'-', b'D' | b'U' | b'I', _, ..] => self.preprocessor_words.push(word),
                b"-MD" | b"-MMD" => switches.extend([word, "-MF".into()]),
                _ => switches.push(word),
            }
        }
        self.read(switches)
    }
}

fn owned(bytes: &[u8]) -> OsString {
    OsStr::from_bytes(bytes).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<CommandLine> {
        CommandLine::parse(text.split(' ').map(OsString::from).collect())
    }

    fn switches(text: &str) -> Vec<OsString> {
        parse(text).unwrap().switches.iter().flat_map(Switch::words).collect()
    }

    #[test]
    fn the_last_of_a_group_wins() {
        assert_eq!(switches("-O2 -fwrapv -fPIC -O -fno-wrapv -fpie -ansi"), ["-O1", "-fno-wrapv", "-fpie", "-std=c90"]);
    }

    #[test]
    fn spellings_become_canonical() {
        assert_eq!(switches("-D X -ofile -Wp,-MD,d"), ["-DX", "-o", "file", "-MD", "-MF", "d"]);
    }

    #[test]
    fn tuning_is_dropped_and_hardening_is_refused() {
        assert!(switches("-fsched-spec-load -mtune=generic -fno-split-stack -Wno-such-thing").is_empty());
        for bad in ["-fzero-call-used-regs=all", "-fsplit-stack", "-std=c42", "-o", "-Werror=nothing"] {
            assert!(parse(bad).is_err(), "{bad}");
        }
        assert_eq!(parse("-Wsuch-thing -fsuch-thing").unwrap().unknown.len(), 2);
    }
}
