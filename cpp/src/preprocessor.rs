//! The preprocessor's state and its main loop (C17 5.1.1.2, phase 4).
//!
//! Tokens come from the expander's stack while it has any, and from the lexer otherwise. Directives are carried out
//! as the lexer meets them, so everything above [`Preprocessor::next_from_file`] sees only ordinary tokens.

use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use xgcc_support::{Diagnostics, Location, Symbol, Warning};

use crate::directives::{Assertions, Conditional, OpenFile};
use crate::headers::{Dependency, Found, Headers};
use crate::lexer::{Dialect, Lexer};
use crate::limits::Budget;
use crate::macros::{Binding, Expander, MacroTable};
use crate::output::directives::UsedMacros;
use crate::output::text::{Event, Marker, MarkerFlag};
use crate::precompiled::{Adoption, Recording};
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
    let mut headers = Headers::new(options);
    headers.add_main_file(input);
    let mut preprocessor = Preprocessor::new(options, Session::new(diagnostics), headers);
    preprocessor.read_main_file();
    if matches!(preprocessor.adoption, Adoption::Chosen(_)) {
        preprocessor = preprocessor.restart_with_precompiled();
        preprocessor.read_main_file();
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
    pub chosen_targets: crate::directives::target::ChosenTargets,
    pub macro_events: Vec<xgcc_support::MacroEvent>,
    pub budget: Budget,
    pub output: Vec<Token>,
    events: Vec<(usize, Event)>,
    /// The lines of `-H`.
    trace: Vec<u8>,
    /// Present from the start of a header that is being precompiled.
    pub recording: Option<Box<Recording>>,
    pub adoption: Adoption,
}

impl<'a> Preprocessor<'a> {
    pub fn new(options: &'a Options, mut session: Session<'a>, headers: Headers) -> Self {
        let dialect = Dialect::new(options);
        Preprocessor {
            options,
            dialect,
            lexer: Lexer::new(&[], Location::UNKNOWN, dialect),
            file: OpenFile::default(),
            includers: Vec::new(),
            headers,
            conditionals: Vec::new(),
            macros: MacroTable::new(&mut session.interner, !options.already_preprocessed),
            expander: Expander::default(),
            assertions: Assertions::predefined(&options.target, &mut session.interner),
            used_macros: UsedMacros::default(),
            chosen_targets: Default::default(),
            macro_events: Vec::new(),
            budget: Budget::default(),
            output: Vec::new(),
            events: Vec::new(),
            trace: Vec::new(),
            recording: None,
            adoption: Adoption::default(),
            session,
        }
    }

    fn read_main_file(&mut self) {
        let main = Found::default();
        self.output.reserve(self.headers[main.header].bytes.len() / 4 + 16_384);
        let Some((lexer, file)) = self.open(main, Location::UNKNOWN) else { return };
        let name = self.headers[main.header].path.clone();
        // CMake precompiles a header by forcing it into a blank file.
        let precompiles_forced = self.options.precompile && !file.first_token.is_known();
        if !self.options.already_preprocessed {
            self.read_preamble(&name, precompiles_forced);
        }
        self.mark_top_level(&name, 1, MarkerFlag::None);
        (self.lexer, self.file) = (lexer, file);
        if self.options.precompile && self.recording.is_none() {
            self.start_recording();
        }
        self.read_to_end();
    }

    /// Reads what comes before the main file: predefined macros, then the macros and files of the command line.
    fn read_preamble(&mut self, main_name: &Path, precompiles_last: bool) {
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
        self.adoption.allow();
        if self.options.language.hosted && !self.options.search.omit_standard {
            self.read_forced_include(Path::new("stdc-predef.h"), false);
        }
        for (index, path) in self.options.forced_includes.iter().enumerate() {
            if self.include_from_command_line(path, true) {
                if precompiles_last && index + 1 == self.options.forced_includes.len() {
                    self.start_recording();
                }
                self.read_to_end();
            }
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
    #[inline(always)]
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
    #[inline(always)]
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

    /// Adds a line to what `-H` prints.
    pub fn trace(&mut self, mark: &str, path: &Path) {
        if self.options.trace_includes {
            self.trace.extend([mark.as_bytes(), b" ", path.as_os_str().as_bytes(), b"\n"].concat());
        }
    }

    fn finish(mut self) -> Preprocessed {
        // With standard error closed there is nobody to tell.
        let _ = std::io::stderr().write_all(&self.trace);
        self.echo_used_macros();
        self.warn_of_unused_macros();
        let mut definitions = Vec::new();
        if self.options.list_definitions {
            for id in self.macros.defined() {
                definitions.extend(self.macros.definition_text(id, &self.session.interner));
                definitions.push(b'\n');
            }
        }
        let precompiled = self.precompiled_part();
        let end = self.output.last().map_or(self.lexer.location(), |last| last.location);
        self.output.push(Token::new(TokenKind::EndOfFile, Symbol::EMPTY, end));
        Preprocessed {
            unit: TranslationUnit {
                tokens: self.output,
                macro_events: self.macro_events,
                interner: self.session.interner,
                sources: self.session.sources,
                messages: Vec::new(),
                precompiled,
            },
            events: self.events,
            dependencies: self.headers.into_dependencies(),
            definitions,
            is_incomplete: self.session.aborted,
        }
    }
}
