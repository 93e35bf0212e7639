//! Macro expansion: recognises invocations, collects their arguments, and rescans the result (C17 6.10.3.4).
//!
//! Tokens that await rescanning lie in reverse on one stack. A macro is disabled from when its expansion is pushed
//! until a token from below that expansion is asked for; its name, read in that time, is marked never to expand.
//! An argument is expanded in isolation by pushing it on top of an end-of-file token.

use std::ops::Range;

use xgcc_support::{Diagnostic, Location, Standard, Symbol, Warning};

use super::{Binding, MacroId, Role};
use crate::predefined::clock::Moment;
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenFlags, TokenKind};

/// How deeply invocations may nest inside arguments, each level of which takes machine stack.
const DEEPEST_ARGUMENT_NESTING: usize = 4000;

/// The state of rescanning.
#[derive(Default)]
pub(crate) struct Expander {
    stack: Vec<Token>,
    /// The disabled macros, each with the height of the stack below its expansion and the spacing after that.
    active: Vec<(MacroId, usize, TokenFlags)>,
    /// Flags for the next token, left by an expansion that ended or was empty.
    pending: TokenFlags,
    /// How many invocations are reading their arguments.
    collecting: usize,
    /// How many arguments are being expanded.
    argument_depth: usize,
    /// Buffers of finished invocations, kept for their capacity.
    spare: Vec<Invocation>,
    /// The next value of `__COUNTER__`.
    pub counter: u64,
    /// What `__DATE__` and `__TIME__` tell, once one has been used.
    pub(super) start_time: Option<Moment>,
}

/// One use of a macro, while its replacement is built.
#[derive(Default)]
pub(super) struct Invocation {
    /// The arguments as written, then as expanded.
    pub tokens: Vec<Token>,
    pub arguments: Vec<Argument>,
    /// Whether the variable arguments were left out, comma and all.
    pub omits_variadic: bool,
    pub replacement: Vec<Token>,
}

/// Ranges of [`Invocation::tokens`].
#[derive(Clone)]
pub(super) struct Argument {
    pub written: Range<usize>,
    pub expanded: Option<Range<usize>>,
    /// Whether white space is left over from empty macros at the end of the expansion.
    pub expansion_ends_in_space: bool,
}

impl Argument {
    fn new(written: Range<usize>) -> Argument {
        Argument { written, expanded: None, expansion_ends_in_space: false }
    }
}

/// Maps the locations in a macro's definition to those of one expansion.
#[derive(Clone, Copy)]
pub(super) enum Relocation {
    Shift(u32),
    /// Expansions are not tracked or locations have run out: every token is placed at the macro's use.
    Collapse(Location),
}

impl Relocation {
    #[inline]
    pub fn apply(self, token: Token) -> Token {
        let location = match self {
            Relocation::Shift(distance) => token.location.advanced(distance),
            Relocation::Collapse(location) => location,
        };
        Token { location, ..token }
    }
}

impl Expander {
    pub fn is_collecting_arguments(&self) -> bool {
        self.collecting > 0
    }

    pub fn is_expanding_argument(&self) -> bool {
        self.argument_depth > 0
    }

    /// Drops all that awaits rescanning, save the ends of the arguments that are being expanded.
    pub fn abandon(&mut self) {
        self.stack.retain(|token| token.is_end());
    }

    /// Whether the next token will come from the lexer.
    pub fn is_idle(&self) -> bool {
        self.stack.is_empty()
    }
}

impl Preprocessor<'_> {
    /// The next token after all macro replacement.
    #[inline(always)]
    pub fn next_expanded(&mut self) -> Token {
        loop {
            let mut token = self.next_unexpanded();
            if token.kind != TokenKind::Identifier || token.flags.contains(TokenFlags::NO_EXPAND) {
                return token;
            }
            match self.macros.binding(token.spelling) {
                Binding::Macro(id) if self.macros[id].is_disabled => token.flags |= TokenFlags::NO_EXPAND,
                Binding::Macro(id) if self.expand(id, token) => continue,
                Binding::Builtin(builtin) => match self.expand_builtin(builtin, token) {
                    Some(replacement) => {
                        token = Token { flags: replacement.flags | TokenFlags::AFTER_SEAM, ..replacement };
                        self.expander.pending |= TokenFlags::AFTER_SEAM;
                    }
                    None => continue,
                },
                _ => {}
            }
            return token;
        }
    }

    /// The next token, even if it names a macro.
    #[inline(always)]
    pub fn next_unexpanded(&mut self) -> Token {
        self.leave_finished_expansions();
        let mut token = match self.expander.stack.pop() {
            Some(token) => token,
            None => self.next_from_file(),
        };
        let pending = std::mem::take(&mut self.expander.pending);
        if !token.flags.contains(TokenFlags::LINE_START) {
            token.flags |= pending;
        }
        token
    }

    /// Makes `token` the next to be read.
    pub fn put_back(&mut self, token: Token) {
        self.expander.stack.push(token);
    }

    /// Drops what a directive has left unread.
    pub fn discard_expansions(&mut self) {
        self.expander.stack.clear();
        self.leave_finished_expansions();
        self.expander.pending = TokenFlags::empty();
    }

    /// `tokens` after macro replacement, as if they were the rest of the file.
    pub fn expand_in_isolation(&mut self, mut tokens: Vec<Token>) -> Vec<Token> {
        let written = 0..tokens.len();
        let (expanded, _) = self.expand_range(&mut tokens, written);
        tokens.split_off(expanded.start)
    }

    /// Appends the full expansion of `tokens[range]` to `tokens` (C17 6.10.3.1). Returns where it lies, and
    /// whether it ends in white space.
    pub(super) fn expand_range(&mut self, tokens: &mut Vec<Token>, range: Range<usize>) -> (Range<usize>, bool) {
        let names_macro =
            |token: &Token| token.kind == TokenKind::Identifier && self.macros.binding(token.spelling) != Binding::None;
        if !tokens[range.clone()].iter().any(names_macro) {
            return (range, false);
        }
        if self.expander.argument_depth == DEEPEST_ARGUMENT_NESTING {
            self.session.report(Diagnostic::fatal(
                tokens[range.start].location,
                format!("macro arguments are nested more than {DEEPEST_ARGUMENT_NESTING} levels deep"),
            ));
            return (range, false);
        }
        let start = tokens.len();
        self.expander.stack.push(Token::new(TokenKind::EndOfFile, Symbol::EMPTY, tokens[range.end - 1].location));
        self.expander.stack.extend(tokens[range].iter().rev());
        self.expander.argument_depth += 1;
        let mut token = self.next_expanded();
        while !token.is_end() {
            tokens.push(token);
            token = self.next_expanded();
        }
        self.expander.argument_depth -= 1;
        (start..tokens.len(), token.has_space_before())
    }

    #[inline(always)]
    fn leave_finished_expansions(&mut self) {
        while let Some(&(id, _, spacing)) =
            self.expander.active.last().filter(|&&(_, floor, _)| floor >= self.expander.stack.len())
        {
            self.leave_expansion(id, spacing);
        }
    }

    fn leave_expansion(&mut self, id: MacroId, spacing: TokenFlags) {
        self.expander.active.pop();
        self.macros[id].is_disabled = false;
        self.note_macro_use(self.macros[id].name.spelling);
        self.expander.pending |= TokenFlags::AFTER_SEAM | spacing;
    }

    /// Pushes the replacement of the macro that `name` invokes. Returns false if it turns out not to be an invocation.
    #[inline(never)]
    fn expand(&mut self, id: MacroId, name: Token) -> bool {
        let is_outermost = !name.flags.contains(TokenFlags::EXPANDED) && self.expander.argument_depth == 0;
        if !self.macros[id].is_function_like && self.macros[id].is_plain {
            self.charge_invocation(0, is_outermost, name.location);
            self.push_plain_body(id, name);
            return true;
        }
        if self.macros[id].is_function_like && !self.is_left_paren_next() {
            if self.session.wants(Warning::Traditional)
                && !self.expander.is_expanding_argument()
                && !self.session.sources.in_system_header(self.macros[id].name.location)
            {
                self.warn_if_traditional(
                    name,
                    "function-like macro \"TOKEN\" must be used with arguments in traditional C",
                );
            }
            return false;
        }
        let mut invocation = self.expander.spare.pop().unwrap_or_default();
        let is_valid = !self.macros[id].is_function_like
            || self
                .collect_arguments(id, name, &mut invocation)
                .is_some_and(|end| self.check_argument_count(id, name, end, &mut invocation));
        self.charge_invocation(invocation.tokens.len(), is_outermost, name.location);
        if is_valid && !self.session.aborted {
            let relocation = self.relocation(id, name);
            let spacing = self.substitute(id, relocation, &mut invocation);
            let floor = self.expander.stack.len();
            self.expander.stack.extend(invocation.replacement.iter().rev());
            self.begin_rescan(id, name, floor, spacing);
        }
        invocation.tokens.clear();
        invocation.arguments.clear();
        invocation.replacement.clear();
        self.expander.spare.push(invocation);
        is_valid
    }

    fn push_plain_body(&mut self, id: MacroId, name: Token) {
        let relocation = self.relocation(id, name);
        let floor = self.expander.stack.len();
        let body = &self.macros.elements[self.macros[id].body.clone()];
        self.expander.stack.extend(body.iter().rev().map(|element| relocation.apply(element.token)));
        self.begin_rescan(id, name, floor, TokenFlags::empty());
    }

    fn begin_rescan(&mut self, id: MacroId, name: Token, floor: usize, spacing_after: TokenFlags) {
        for token in &mut self.expander.stack[floor..] {
            token.flags |= TokenFlags::EXPANDED;
        }
        (self.macros[id].is_disabled, self.macros[id].is_used) = (true, true);
        self.expander.active.push((id, floor, spacing_after));
        self.charge_expansion(self.expander.stack.len() - floor, name.location);
        self.expander.pending = TokenFlags::AFTER_SEAM | name.flags & TokenFlags::SPACE_BEFORE;
    }

    fn relocation(&mut self, id: MacroId, name: Token) -> Relocation {
        if !self.options.track_expansions {
            return Relocation::Collapse(name.location);
        }
        let definition = self.macros[id].name.location;
        match self.session.sources.add_expansion(definition, self.macros[id].length, name.location) {
            Some(start) => Relocation::Shift(start.to_bits() - definition.to_bits()),
            None => Relocation::Collapse(name.location),
        }
    }

    /// Looks ahead without reading, so that a directive after a macro's name is not carried out too early.
    fn is_left_paren_next(&mut self) -> bool {
        self.leave_finished_expansions();
        match self.expander.stack.last() {
            Some(token) => token.kind == TokenKind::LeftParen,
            None => matches!(self.lexer.peek(&mut self.session), Some((b'(', _))),
        }
    }

    /// Reads `( arguments )`. Returns where the list is closed, if it is.
    fn collect_arguments(&mut self, id: MacroId, name: Token, invocation: &mut Invocation) -> Option<Location> {
        let definition = &self.macros[id];
        let last_separated = if definition.is_variadic { definition.parameters.len() - 1 } else { usize::MAX };
        self.expander.collecting += 1;
        self.next_unexpanded();
        let (mut start, mut depth) = (0, 0);
        let end = loop {
            let token = self.next_argument_token();
            let ends_argument = match token.kind {
                TokenKind::EndOfFile => break token,
                TokenKind::Comma => depth == 0 && invocation.arguments.len() < last_separated,
                TokenKind::RightParen => depth == 0,
                _ => false,
            };
            if ends_argument {
                invocation.arguments.push(Argument::new(start..invocation.tokens.len()));
                start = invocation.tokens.len();
                if token.kind == TokenKind::RightParen {
                    break token;
                }
            } else {
                depth += i32::from(token.kind == TokenKind::LeftParen) - i32::from(token.kind == TokenKind::RightParen);
                invocation.tokens.push(token);
            }
        };
        self.expander.collecting -= 1;
        if end.is_end() {
            let message = format!("unterminated argument list invoking macro \"{}\"", self.session.text(name));
            self.session.error(end.location, message);
            self.put_back(end);
        }
        (!end.is_end()).then_some(end.location)
    }

    #[inline]
    fn next_argument_token(&mut self) -> Token {
        let mut token = self.next_unexpanded();
        if token.flags.contains(TokenFlags::LINE_START) {
            token.flags = (token.flags - TokenFlags::LINE_START) | TokenFlags::SPACE_BEFORE;
        }
        if token.kind == TokenKind::Other
            && let Some(comment) = self.session.bytes(token).strip_prefix(b"//")
        {
            // The expansion is printed on one line, whose rest a kept comment must not swallow.
            let block = format!("/*{}*/", String::from_utf8_lossy(comment).replace("*/", "*|"));
            token.spelling = self.session.interner.intern(block);
        }
        if token.kind == TokenKind::Identifier
            && matches!(self.macros.binding(token.spelling), Binding::Macro(id) if self.macros[id].is_disabled)
        {
            token.flags |= TokenFlags::NO_EXPAND;
        }
        token
    }

    #[cold]
    fn report_empty_arguments(&mut self, id: MacroId, name: Token, invocation: &Invocation) {
        let sources = &self.session.sources;
        if sources.in_system_header(self.macros[id].name.location) {
            return;
        }
        let location = sources.expansion_point(name.location);
        for (index, _) in (0..).zip(&invocation.arguments).filter(|(_, argument)| argument.written.is_empty()) {
            let body = &self.macros.elements[self.macros[id].body.clone()];
            if !body.iter().any(|element| element.role == Role::Parameter(index) && !element.is_stringified) {
                continue;
            }
            let position = index + 1;
            let message = format!(
                "invoking macro {} argument {position}: empty macro arguments are undefined in ISO C90",
                self.session.text(name)
            );
            self.session.pedantic(location, &message);
        }
    }

    /// C17 6.10.3p4. Leaves exactly one argument for each parameter.
    fn check_argument_count(&mut self, id: MacroId, name: Token, end: Location, invocation: &mut Invocation) -> bool {
        let (wanted, is_variadic) = (self.macros[id].parameters.len(), self.macros[id].is_variadic);
        let given = invocation.arguments.len();
        let is_empty = given == 1 && invocation.tokens.is_empty();
        let language = &self.options.language;
        invocation.omits_variadic = is_variadic && (given + 1 == wanted || is_empty && language.gnu);
        if language.pedantic && language.standard < Standard::C99 && wanted > 0 {
            self.report_empty_arguments(id, name, invocation);
        }
        let language = &self.options.language;
        if given == wanted || is_empty && wanted == 0 {
            return true;
        }
        let definition = self.macros[id].name.location;
        if is_variadic && given + 1 == wanted {
            if language.pedantic
                && language.standard < Standard::C23
                && !language.gnu
                && !self.session.sources.in_system_header(definition)
            {
                let message = "ISO C99 requires at least one argument for the \"...\" in a variadic macro";
                self.session.pedwarn(name.location, message);
            }
            invocation.arguments.push(Argument::new(0..0));
            return true;
        }
        let text = self.session.text(name);
        let message = if given < wanted {
            format!("macro \"{text}\" requires {wanted} arguments, but only {given} given")
        } else {
            format!("macro \"{text}\" passed {given} arguments, but takes just {wanted}")
        };
        let note = format!("macro \"{text}\" defined here");
        self.session.report(Diagnostic::error(end, message).with_note(definition, note));
        false
    }
}
