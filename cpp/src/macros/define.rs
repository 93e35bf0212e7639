//! `#define` and `#undef`: parses a definition into the table and checks it against the previous one.

use xgcc_support::{Diagnostic, Location, Standard, Symbol, Warning};

use super::{Binding, Element, Macro, MacroId, Role};
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenFlags, TokenKind};

/// Why a definition is dropped.
struct Malformed(Location, String);

impl Malformed {
    fn at<T>(token: Token, message: impl Into<String>) -> Result<T, Malformed> {
        Err(Malformed(token.location, message.into()))
    }
}

impl Preprocessor<'_> {
    /// `# define identifier replacement-list` or `# define identifier( parameters ) replacement-list`
    pub fn define(&mut self) {
        let Some(name) = self.definable_name("define") else { return };
        let definition = match self.definition(name) {
            Ok(definition) => definition,
            Err(Malformed(location, message)) => return self.session.error(location, message),
        };
        self.check_macro_name(name);
        let id = MacroId(self.macros.definitions.len() as u32);
        self.macros.definitions.push(definition);
        self.check_redefinition(id);
        self.macros.bind(name.spelling, Binding::Macro(id));
        self.echo_definition(name.spelling, name.location);
    }

    /// `# undef identifier`
    pub fn undefine(&mut self) {
        let Some(name) = self.definable_name("undef") else { return };
        if matches!(self.macros.binding(name.spelling), Binding::Builtin(_)) || self.is_protected(name) {
            let warning = Diagnostic::warning(name.location, format!("undefining \"{}\"", self.session.text(name)));
            self.session.report(warning.with_option(Warning::BuiltinMacroRedefined));
        }
        self.macros.bind(name.spelling, Binding::None);
        self.echo_definition(name.spelling, name.location);
        self.expect_end_of_directive("undef");
    }

    /// The name that a directive is about.
    pub fn macro_name(&mut self, directive: &str) -> Option<Token> {
        let name = self.lex();
        match name.kind {
            TokenKind::Identifier => {
                return Some(name).filter(|_| self.macros.binding(name.spelling) != Binding::Poisoned);
            }
            TokenKind::EndOfFile => {
                self.session.error(name.location, format!("no macro name given in #{directive} directive"))
            }
            _ => self.session.error(name.location, "macro names must be identifiers"),
        }
        None
    }

    /// `-Wunused-macros`.
    pub fn warn_of_unused_macros(&mut self) {
        if self.options.precompile || !self.session.diagnostics.options.is_enabled(Warning::UnusedMacros) {
            return;
        }
        for (location, name) in self.macros.unused() {
            if self.session.sources.position(location).map(|at| at.file) == self.session.sources.main_file() {
                let message = format!("macro \"{}\" is not used", self.session.interner.text(name));
                self.session.warn(Warning::UnusedMacros, location, message);
            }
        }
    }

    fn definable_name(&mut self, directive: &str) -> Option<Token> {
        let name = self.macro_name(directive)?;
        if name.spelling == self.macros.defined_operator {
            self.session.error(name.location, "\"defined\" cannot be used as a macro name");
            return None;
        }
        Some(name).filter(|name| self.macros.binding(name.spelling) != Binding::VariadicOnly)
    }

    fn definition(&mut self, name: Token) -> Result<Macro, Malformed> {
        let (parameters, body) = (self.macros.parameters.len(), self.macros.elements.len());
        let mut definition = Macro {
            name,
            length: 0,
            is_function_like: false,
            is_variadic: false,
            is_plain: true,
            is_disabled: false,
            is_used: false,
            parameters: parameters..parameters,
            body: body..body,
        };
        self.lexer.keep_directive_comments = self.options.keep_comments_in_macros;
        let mut first = self.lex();
        if first.kind == TokenKind::LeftParen && !first.has_space_before() {
            self.lexer.keep_directive_comments = false;
            definition.is_function_like = true;
            definition.is_variadic = self.parameter_list(parameters)?;
            definition.parameters.end = self.macros.parameters.len();
            self.lexer.keep_directive_comments = self.options.keep_comments_in_macros;
            first = self.body_token(&definition);
        } else if !first.is_end() && !first.has_space_before() {
            self.report_missing_space(first);
        }
        first.flags -= TokenFlags::SPACE_BEFORE;
        self.replacement_list(&definition, first, false)?;
        definition.body.end = self.macros.elements.len();
        definition.length = self.lexer.location().to_bits() - name.location.to_bits();
        definition.is_plain =
            self.macros.elements[body..].iter().all(|each| each.role == Role::Literal && !each.pastes);
        Ok(definition)
    }

    fn report_missing_space(&mut self, token: Token) {
        if self.options.language.standard >= Standard::C99 && !self.options.assembler {
            self.session.pedwarn(token.location, "ISO C99 requires whitespace after the macro name");
        } else {
            self.session.warning(token.location, "missing whitespace after the macro name");
        }
    }

    /// Reads the parameters after the `(` into the table from index `start` on. Returns whether the last is variadic.
    fn parameter_list(&mut self, start: usize) -> Result<bool, Malformed> {
        loop {
            let token = self.lex();
            let name = match token.kind {
                TokenKind::RightParen if self.macros.parameters.len() == start => return Ok(false),
                TokenKind::Identifier => token.spelling,
                TokenKind::Ellipsis => self.macros.va_args,
                TokenKind::EndOfFile => return Malformed::at(token, "expected parameter name before end of line"),
                _ => {
                    return Malformed::at(
                        token,
                        format!("expected parameter name, found \"{}\"", self.session.text(token)),
                    );
                }
            };
            if self.macros.parameters[start..].contains(&name) {
                return Malformed::at(token, format!("duplicate macro parameter \"{}\"", self.session.text(token)));
            }
            self.macros.parameters.push(name);
            let after = if token.kind == TokenKind::Ellipsis { token } else { self.lex() };
            match after.kind {
                TokenKind::Comma => {}
                TokenKind::RightParen => return Ok(false),
                TokenKind::Ellipsis => return self.end_variadic_parameters(after, name),
                TokenKind::EndOfFile => return Malformed::at(after, "expected ')' before end of line"),
                _ => {
                    return Malformed::at(
                        after,
                        format!("expected ',' or ')', found \"{}\"", self.session.text(after)),
                    );
                }
            }
        }
    }

    fn end_variadic_parameters(&mut self, ellipsis: Token, name: Symbol) -> Result<bool, Malformed> {
        let objection = if name != self.macros.va_args {
            Some("ISO C does not permit named variadic macros")
        } else {
            (self.options.language.standard < Standard::C99)
                .then_some("anonymous variadic macros were introduced in C99")
        };
        if let Some(message) = objection.filter(|_| self.session.diagnostics.options.is_enabled(Warning::Pedantic)) {
            self.session.report(Diagnostic::pedwarn(ellipsis.location, message).unless_off(Warning::VariadicMacros));
        }
        let closing = self.lex();
        if closing.kind == TokenKind::RightParen {
            Ok(true)
        } else {
            Malformed::at(closing, "expected ')' after \"...\"")
        }
    }

    /// In a variadic macro the reserved names are allowed.
    fn body_token(&mut self, definition: &Macro) -> Token {
        if definition.is_variadic && self.macros.parameters.last() == Some(&self.macros.va_args) {
            self.lexer.next(&mut self.session)
        } else {
            self.lex()
        }
    }

    /// Reads elements from `token` to the end of the line, or to the `)` that closes the enclosing `__VA_OPT__`.
    fn replacement_list(&mut self, definition: &Macro, mut token: Token, is_optional: bool) -> Result<(), Malformed> {
        let start = self.macros.elements.len();
        let place = if is_optional { "__VA_OPT__" } else { "a macro expansion" };
        let misplaced_paste = |token| Malformed::at(token, format!("'##' cannot appear at either end of {place}"));
        let mut previous: Option<usize> = None;
        let mut depth = 0;
        loop {
            match token.kind {
                TokenKind::EndOfFile if is_optional => return Malformed::at(token, "unterminated __VA_OPT__"),
                TokenKind::EndOfFile => break,
                TokenKind::RightParen if is_optional && depth == 0 => break,
                TokenKind::LeftParen => depth += 1,
                TokenKind::RightParen => depth -= 1,
                _ => {}
            }
            if token.kind == TokenKind::HashHash {
                let Some(operand) = previous else { return misplaced_paste(token) };
                let operand = &mut self.macros.elements[operand];
                operand.pastes = true;
                operand.operator_spelling =
                    operand.operator_spelling.wrapping_mul(5).wrapping_add(spelling_digest(token, token));
            } else {
                previous = Some(self.macros.elements.len());
                self.element(definition, token, is_optional)?;
            }
            token = self.body_token(definition);
        }
        if self.macros.elements[previous.unwrap_or(start)..].first().is_some_and(|last| last.pastes) {
            return misplaced_paste(token);
        }
        Ok(())
    }

    /// Adds the element that starts with `token`.
    fn element(&mut self, definition: &Macro, token: Token, is_optional: bool) -> Result<(), Malformed> {
        let mut element = Element {
            token,
            role: self.role(definition, token),
            is_stringified: false,
            pastes: false,
            operator_spelling: 0,
        };
        if token.kind == TokenKind::Hash && definition.is_function_like {
            let before_operand = self.lexer;
            let operand = self.body_token(definition);
            match self.role(definition, operand) {
                Role::Literal if self.options.assembler => self.lexer = before_operand,
                Role::Literal => return Malformed::at(token, "'#' is not followed by a macro parameter"),
                role => {
                    let flags = token.flags - TokenFlags::DIGRAPH;
                    let operator_spelling = spelling_digest(token, operand);
                    element = Element {
                        token: Token { flags, ..operand },
                        role,
                        is_stringified: true,
                        pastes: false,
                        operator_spelling,
                    };
                }
            }
        }
        if self.session.wants(Warning::Traditional) && matches!(token.kind, TokenKind::String | TokenKind::Character) {
            let parameters = self.macros.parameters[definition.parameters.clone()].to_vec();
            self.check_literal_in_macro(token, &parameters);
        }
        self.macros.elements.push(element);
        match element.role {
            Role::Optional(_) if is_optional => Malformed::at(token, "__VA_OPT__ may not appear in a __VA_OPT__"),
            Role::Optional(_) => self.optional_contents(definition, token),
            _ => Ok(()),
        }
    }

    /// `__VA_OPT__ ( replacement-list )`, after the name has been added as an element.
    fn optional_contents(&mut self, definition: &Macro, name: Token) -> Result<(), Malformed> {
        if self.options.language.standard < Standard::C23 && !self.options.language.gnu {
            self.session.pedantic(name.location, "__VA_OPT__ is not available until C23");
        }
        if self.lex().kind != TokenKind::LeftParen {
            return Malformed::at(name, "__VA_OPT__ must be followed by an open parenthesis");
        }
        let start = self.macros.elements.len();
        let first = self.body_token(definition);
        self.replacement_list(definition, first, true)?;
        self.macros.elements[start - 1].role = Role::Optional((self.macros.elements.len() - start) as u32);
        Ok(())
    }

    fn role(&self, definition: &Macro, token: Token) -> Role {
        if token.kind != TokenKind::Identifier {
            return Role::Literal;
        }
        if definition.is_variadic && token.spelling == self.macros.va_opt {
            return Role::Optional(0);
        }
        let parameters = &self.macros.parameters[definition.parameters.clone()];
        parameters
            .iter()
            .position(|&name| name == token.spelling)
            .map_or(Role::Literal, |at| Role::Parameter(at as u32))
    }

    /// C17 6.10.3p2: a macro may be defined again only in the same way.
    fn check_redefinition(&mut self, id: MacroId) {
        let name = self.macros[id].name;
        match self.macros.binding(name.spelling) {
            Binding::Builtin(_) => {
                let problem = Diagnostic::pedwarn(name.location, format!("\"{}\" redefined", self.session.text(name)));
                self.session.report(problem.with_option(Warning::BuiltinMacroRedefined));
            }
            Binding::Macro(old) if !self.are_same(old, id) => {
                let problem = Diagnostic::pedwarn(name.location, format!("\"{}\" redefined", self.session.text(name)));
                let previous = self.macros[old].name.location;
                self.session.report(problem.with_note(previous, "this is the location of the previous definition"));
            }
            _ => {}
        }
    }

    fn are_same(&self, first: MacroId, second: MacroId) -> bool {
        let shape = |id: MacroId| {
            let definition = &self.macros[id];
            (
                definition.is_function_like,
                definition.is_variadic,
                &self.macros.parameters[definition.parameters.clone()],
            )
        };
        let body = |id: MacroId| {
            let elements = self.macros.elements[self.macros[id].body.clone()].iter();
            elements.map(|each| {
                (
                    Token { location: Location::UNKNOWN, ..each.token },
                    each.role,
                    each.is_stringified,
                    each.pastes,
                    each.operator_spelling,
                )
            })
        };
        shape(first) == shape(second) && body(first).eq(body(second))
    }

    /// C17 6.10.8p2.
    fn is_protected(&self, name: Token) -> bool {
        matches!(self.session.bytes(name), b"__STDC__" | b"__STDC_VERSION__" | b"__STDC_HOSTED__")
    }
}

/// From 1 to 4: whether `operator` is a digraph, and whether `spaced` has space before it.
fn spelling_digest(operator: Token, spaced: Token) -> u8 {
    1 + u8::from(operator.flags.contains(TokenFlags::DIGRAPH)) + 2 * u8::from(spaced.has_space_before())
}
