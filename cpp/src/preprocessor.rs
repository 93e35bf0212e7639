//! The preprocessor's state and its main loop (C17 5.1.1.2, phase 4).
//!
//! Tokens come from the expander's stack while it has any, and from the lexer otherwise. Directives are carried out
//! as the lexer meets them, so everything above [`Preprocessor::next_from_file`] sees only ordinary tokens.

use std::path::{Path, PathBuf};

use xgcc_support::{Diagnostic, Diagnostics, Location, Symbol, Warning};

use crate::directives::{Assertions, Conditional, OpenFile};
use crate::headers::{Dependency, Headers};
use crate::lexer::{Dialect, Lexer};
use crate::limits::Budget;
use crate::macros::{Binding, Expander, MacroTable};
use crate::output::directives::UsedMacros;
use crate::output::text::{Event, Marker, MarkerFlag};
use crate::session::Session;
use crate::{Input, Options, Token, TokenFlags, TokenKind, TranslationUnit, predefined};

/// The result of preprocessing. After an error it holds whatever could be made.
pub struct Preprocessed {
    pub unit: TranslationUnit,
    /// What to print besides tokens, each before the token with the given index.
    pub(crate) events: Vec<(usize, Event)>,
    pub(crate) dependencies: Vec<Dependency>,
    /// The `#define` lines that `-dM` prints.
    pub(crate) definitions: Vec<u8>,
    /// A fatal error has cut it short.
    pub(crate) is_incomplete: bool,
}

/// Preprocesses `input`. Whether it succeeded is for `diagnostics` to say.
pub fn preprocess(input: Input, options: &Options, diagnostics: &mut Diagnostics) -> Preprocessed {
    let mut preprocessor = Preprocessor::new(options, diagnostics);
    preprocessor.output.reserve(input.text.len() / 4 + 16_384);
    let name = input.name.clone();
    let main = preprocessor.headers.add_main_file(input, &mut preprocessor.session.sources).map_err(|error| {
        preprocessor.session.report(Diagnostic::fatal(Location::UNKNOWN, format!("{}: {error}", name.display())));
    });
    if let Some((lexer, file)) = main.ok().and_then(|main| preprocessor.open(main, Location::UNKNOWN)) {
        if !options.already_preprocessed {
            preprocessor.read_preamble(&name);
        }
        preprocessor.mark_top_level(&name, 1, MarkerFlag::None);
        (preprocessor.lexer, preprocessor.file) = (lexer, file);
        preprocessor.read_to_end();
    }
    preprocessor.finish()
}

pub(crate) struct Preprocessor<'a> {
    pub options: &'a Options,
    pub session: Session<'a>,
    pub dialect: Dialect,
    pub lexer: Lexer<'static>,
    pub file: OpenFile,
    /// The files that wait for an `#include` to end, outermost first.
    pub includers: Vec<(Lexer<'static>, OpenFile)>,
    pub headers: Headers,
    pub conditionals: Vec<Conditional>,
    pub macros: MacroTable,
    pub expander: Expander,
    pub assertions: Assertions,
    pub used_macros: UsedMacros,
    pub budget: Budget,
    pub output: Vec<Token>,
    events: Vec<(usize, Event)>,
}

impl<'a> Preprocessor<'a> {
    fn new(options: &'a Options, diagnostics: &'a mut Diagnostics) -> Self {
        let mut session = Session::new(diagnostics);
        let dialect = Dialect::new(options);
        Preprocessor {
            options,
            dialect,
            lexer: Lexer::new(&[], Location::UNKNOWN, dialect),
            file: OpenFile::default(),
            includers: Vec::new(),
            headers: Headers::new(options),
            conditionals: Vec::new(),
            macros: MacroTable::new(&mut session.interner, !options.already_preprocessed),
            expander: Expander::default(),
            assertions: Assertions::predefined(&options.target, &mut session.interner),
            used_macros: UsedMacros::default(),
            budget: Budget::default(),
            output: Vec::new(),
            events: Vec::new(),
            session,
        }
    }

    /// Reads what comes before the main file: predefined macros, then the macros and files of the command line.
    fn read_preamble(&mut self, main_name: &Path) {
        self.check_search_path();
        self.mark_top_level(main_name, 0, MarkerFlag::None);
        self.read_made_up_file("<built-in>", predefined::built_in(self.options));
        self.read_made_up_file("<command-line>", predefined::command_line(self.options));
        for path in &self.options.macro_files {
            let (tokens, events) = (self.output.len(), self.events.len());
            self.read_forced_include(path, true);
            self.output.truncate(tokens);
            self.events.truncate(events);
        }
        if self.options.language.hosted && !self.options.search.omit_standard {
            self.read_forced_include(Path::new("stdc-predef.h"), false);
        }
        for path in &self.options.forced_includes {
            self.read_forced_include(path, true);
        }
    }

    fn check_search_path(&mut self) {
        let (search, is_wanted) = (&self.options.search, self.session.wants(Warning::MissingIncludeDirs));
        let directories = [&search.quote, &search.bracket, &search.system, &search.after].into_iter().flatten();
        for directory in directories.filter(|directory| is_wanted && !directory.starts_with("=") && !directory.is_dir())
        {
            self.session.warn(
                Warning::MissingIncludeDirs,
                Location::UNKNOWN,
                format!("{}: No such file or directory", directory.display()),
            );
        }
    }

    fn read_made_up_file(&mut self, name: &str, text: Vec<u8>) {
        let found = self.headers.add_text(name.into(), text.leak(), &mut self.session.sources);
        if let Some(opened) = self.open(found, Location::UNKNOWN) {
            self.mark_top_level(Path::new(name), 0, MarkerFlag::None);
            (self.lexer, self.file) = opened;
            self.read_to_end();
        }
    }

    fn read_forced_include(&mut self, path: &Path, is_required: bool) {
        if self.include_from_command_line(path, is_required) {
            self.read_to_end();
        }
    }

    /// Moves the tokens of the current top-level file, and of all that it includes, to the output.
    fn read_to_end(&mut self) {
        while !self.session.aborted {
            let token = self.next_expanded();
            if !token.is_end() {
                self.output.push(token);
            } else if !self.leave_file() {
                break;
            }
        }
    }

    /// The next token of the current file that is not part of a directive.
    #[inline]
    pub fn next_from_file(&mut self) -> Token {
        loop {
            let token = self.lex();
            if token.flags.contains(TokenFlags::LINE_START) {
                if token.kind == TokenKind::Hash && self.directive(token) {
                    continue;
                }
                if self.options.for_text && !self.expander.is_collecting_arguments() {
                    self.echo_used_macros();
                    self.record(Event::LineStart(token.location));
                }
            }
            return token;
        }
    }

    /// The lexer's next token, checked against the identifiers that may not be written.
    #[inline]
    pub fn lex(&mut self) -> Token {
        let token = self.lexer.next(&mut self.session);
        if token.kind == TokenKind::Identifier
            && matches!(self.macros.binding(token.spelling), Binding::Poisoned | Binding::VariadicOnly)
        {
            self.report_forbidden_identifier(token);
        }
        token
    }

    #[cold]
    fn report_forbidden_identifier(&mut self, token: Token) {
        let name = self.session.text(token).into_owned();
        if self.macros.binding(token.spelling) == Binding::Poisoned {
            self.session.error(token.location, format!("attempt to use poisoned \"{name}\""));
        } else {
            self.session
                .pedwarn(token.location, format!("{name} can only appear in the expansion of a variadic macro"));
        }
    }

    /// Notes something for the text output, at the present place among the tokens.
    pub fn record(&mut self, event: Event) {
        if self.options.for_text {
            self.events.push((self.output.len(), event));
        }
    }

    /// Notes a line marker for a file that nothing includes.
    pub fn mark_top_level(&mut self, name: &Path, line: u32, flag: MarkerFlag) {
        self.record(Event::Marker(Box::new(Marker { name: PathBuf::from(name), line, flag, is_system: false })));
    }

    fn finish(mut self) -> Preprocessed {
        self.echo_used_macros();
        self.warn_of_unused_macros();
        let mut definitions = Vec::new();
        if self.options.list_definitions {
            for id in self.macros.defined() {
                definitions.extend(self.macros.definition_text(id, &self.session.interner));
                definitions.push(b'\n');
            }
        }
        let end = self.output.last().map_or(self.lexer.location(), |last| last.location);
        self.output.push(Token::new(TokenKind::EndOfFile, Symbol::EMPTY, end));
        Preprocessed {
            unit: TranslationUnit {
                tokens: self.output,
                interner: self.session.interner,
                sources: self.session.sources,
                messages: Vec::new(),
            },
            events: self.events,
            dependencies: self.headers.into_dependencies(),
            definitions,
            is_incomplete: self.session.aborted,
        }
    }
}
