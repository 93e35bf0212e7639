//! The state of the parser, and its view of the tokens.

use std::cell::RefCell;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use xgcc_cpp::Token;
use xgcc_gty::Reader;
use xgcc_support::{Diagnostics, SourceMap};

use crate::attribute::Argument;
use crate::declaration::{DeclNotes, Deferred, FunctionState, TagNotes};
use crate::pragma::Pragmas;
use crate::prelude::*;
use crate::report::Watch;
use crate::scope::{Binding, Scopes};
use crate::statement::{Barrier, Jumps};
use crate::warning::{Contracts, FlowNotes, Measured};

/// How deep expressions, statements and declarators may nest, together.
const NESTING_LIMIT: u32 = 25_000;

/// A syntax error, which has been reported.
pub(crate) struct SyntaxError;

pub(crate) type Parsed<T> = Result<T, SyntaxError>;

/// Between two external declarations, its fields are all the roots of the tree.
#[derive(Gty)]
#[gty(in_place)]
pub(crate) struct Parser<'a> {
    pub unit: Unit,
    #[gty(skip)]
    pub sources: &'a SourceMap,
    #[gty(skip)]
    pub diagnostics: RefCell<&'a mut Diagnostics>,
    #[gty(skip)]
    pub watch: Watch,
    #[gty(skip)]
    pub tokens: &'a [Token],
    #[gty(skip)]
    pub position: usize,
    /// `tokens[position]`, which is never part of a pragma.
    #[gty(skip)]
    pub token: Token,
    /// The keyword that `token` is.
    #[gty(skip)]
    pub keyword: Option<Keyword>,
    pub scopes: Scopes,
    pub context: Context,
    pub pragmas: Pragmas,
    pub jumps: Jumps,
    pub contracts: Contracts,
    #[gty(deletable)]
    pub flow: FlowNotes,
    pub deferred: Deferred,
    #[gty(weak)]
    pub notes: SecondaryMap<Decl, DeclNotes>,
    #[gty(weak)]
    pub tag_notes: FxHashMap<Type, TagNotes>,
    /// The functions being defined, the innermost last.
    pub functions: Vec<FunctionState>,
    /// The statements of all open blocks.
    pub statements: Vec<Stmt>,
    /// The declarations of all open blocks.
    pub locals: Vec<Decl>,
    /// Assignments of array sizes that wait for the declaration or expression that will evaluate them.
    pub pending_sizes: Vec<Expr>,
    /// What the parameter lists of the current external declaration have declared.
    #[gty(deletable)]
    pub prototype_bindings: Vec<Binding>,
    /// The arguments of the attributes in the current external declaration.
    #[gty(deletable)]
    pub attribute_arguments: Vec<Argument>,
    /// Functions of the C library and of libatomic that the compiler has declared for its own calls.
    pub library_functions: FxHashMap<Symbol, Decl>,
    pub predeclared_builtins: FxHashMap<(Builtin, &'static str), Decl>,
    pub va_list_type: Type,
    /// The pairs of records whose members are being compared.
    #[gty(deletable)]
    pub compared_records: RefCell<Vec<(Record, Record)>>,
    /// For each large record that has been searched, the field that is or holds each member.
    #[gty(deletable)]
    pub member_indexes: RefCell<FxHashMap<Record, FxHashMap<Symbol, Field>>>,
    pub recent: Recent,
}

/// What a rule leaves behind for the one that called it, beside its result.
#[derive(Default, Gty)]
pub(crate) struct Recent {
    /// `[*]` has occurred in the parameter list being read.
    pub has_unspecified_length: bool,
    /// The latest string in an initializer stood in parentheses.
    pub is_string_parenthesized: bool,
    /// Where the latest `__builtin_constant_p` that was folded stood.
    pub last_constant_p: Option<Location>,
    /// The latest expression statement and the type of its value.
    #[gty(deletable)]
    pub last_expression_statement: Option<(Stmt, Type)>,
    /// How many values of the current `#embed` have been read.
    pub embed_progress: usize,
    /// Where among the macro expansions the latest attribute was found.
    pub expansion: usize,
    /// An error has been reported at the end of the input.
    pub has_reported_end: bool,
    /// Part of the current external declaration has been skipped after a syntax error.
    pub has_skipped_code: bool,
    pub has_read_declaration: bool,
    /// The latest `sizeof` operators.
    #[gty(deletable)]
    pub measured: Vec<Measured>,
    /// The position after the latest `if` that had an `else`.
    #[gty(skip)]
    pub end_of_else: usize,
    /// The right operand of the latest comma was a call or a cast.
    pub comma_ends_in_call_or_cast: bool,
}

/// What the constructs around the current token mean for it. Each of them restores it when it ends.
#[derive(Clone, Copy, Default, Gty)]
pub(crate) struct Context {
    pub nesting: u32,
    /// In an operand of `sizeof` or the like.
    pub is_unevaluated: bool,
    /// In an arm that a constant condition rules out.
    pub is_dead: bool,
    /// After `__extension__`.
    pub allows_extensions: bool,
    /// In an initializer for static storage, where the values of `const` variables are known.
    pub in_static_initializer: bool,
    pub break_label: Option<Label>,
    pub continue_label: Option<Label>,
    /// The innermost `switch`, as its position among the open ones.
    pub switch: Option<u32>,
    pub cleanup: Option<Cleanup>,
    pub barrier: Option<Barrier>,
}

impl<'a> Parser<'a> {
    /// `precompiled` is the saved parser of a header that comes before the tokens.
    pub(crate) fn new(
        tokens: &'a [Token],
        unit: Unit,
        precompiled: Option<&[u8]>,
        sources: &'a SourceMap,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        let mut parser = Parser {
            scopes: Scopes::new(),
            pragmas: Pragmas::new(&unit.options),
            unit,
            sources,
            watch: Watch::new(&diagnostics.options),
            diagnostics: RefCell::new(diagnostics),
            tokens,
            position: 0,
            token: tokens[0],
            keyword: None,
            context: Context::default(),
            jumps: Jumps::default(),
            contracts: Contracts::default(),
            flow: FlowNotes::default(),
            deferred: Deferred::default(),
            notes: SecondaryMap::new(),
            tag_notes: FxHashMap::default(),
            functions: Vec::new(),
            statements: Vec::new(),
            locals: Vec::new(),
            pending_sizes: Vec::new(),
            prototype_bindings: Vec::new(),
            attribute_arguments: Vec::new(),
            library_functions: FxHashMap::default(),
            predeclared_builtins: FxHashMap::default(),
            va_list_type: Type::VOID_POINTER,
            compared_records: RefCell::default(),
            member_indexes: RefCell::default(),
            recent: Recent::default(),
        };
        match precompiled {
            Some(state) => parser.restore_into(&mut Reader(state)).expect("this build has saved the state"),
            None => parser.predefine_types(),
        }
        parser.scopes.cover(&parser.unit);
        parser.move_to(0);
        parser
    }

    /// Makes `position` current, or the first token after the pragmas that stand there, which take effect.
    #[inline]
    fn move_to(&mut self, position: usize) {
        self.position = position;
        if self.tokens[position].kind == TokenKind::Pragma {
            self.obey_pragmas();
        }
        self.token = self.tokens[self.position];
        self.keyword = self.keyword_of(self.token);
    }

    /// Consumes the current token and returns its location.
    #[inline]
    pub(crate) fn advance(&mut self) -> Location {
        let location = self.token.location;
        self.move_to((self.position + 1).min(self.tokens.len() - 1));
        location
    }

    /// Goes on as if a punctuator stood before the current token.
    pub(crate) fn assume(&mut self, kind: TokenKind) {
        (self.token.kind, self.keyword, self.position) = (kind, None, self.position - 1);
    }

    /// The token `distance` after the current one.
    #[inline]
    pub(crate) fn peek(&self, distance: usize) -> Token {
        let last = self.tokens.len() - 1;
        let mut position = self.position;
        for _ in 0..distance {
            position = (position + 1).min(last);
            while self.tokens[position].kind == TokenKind::Pragma {
                position = (self.end_of_pragma(position) + 1).min(last);
            }
        }
        self.tokens[position]
    }

    #[inline]
    pub(crate) fn keyword_of(&self, token: Token) -> Option<Keyword> {
        if token.kind == TokenKind::Identifier { self.scopes.name(token.spelling).keyword } else { None }
    }

    #[inline]
    pub(crate) fn at(&self, kind: TokenKind) -> bool {
        self.token.kind == kind
    }

    #[inline]
    pub(crate) fn at_keyword(&self, keyword: Keyword) -> bool {
        self.keyword == Some(keyword)
    }

    /// Whether the current token is an identifier that is no keyword.
    #[inline]
    pub(crate) fn at_identifier(&self) -> bool {
        self.at(TokenKind::Identifier) && self.keyword.is_none()
    }

    /// Whether the current token, a keyword, is spelled in the GNU way with leading underscores.
    pub(crate) fn at_reserved_spelling(&self) -> bool {
        self.unit.names.bytes(self.token.spelling).starts_with(b"__")
    }

    #[inline]
    pub(crate) fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    pub(crate) fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        let found = self.at_keyword(keyword);
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub(crate) fn expect(&mut self, kind: TokenKind) -> Parsed<Location> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.missing(kind)) }
    }

    pub(crate) fn identifier(&mut self) -> Parsed<(Symbol, Location)> {
        if !self.at_identifier() {
            return Err(self.expected("identifier"));
        }
        Ok((self.token.spelling, self.advance()))
    }

    /// `( inner )`
    pub(crate) fn parenthesized<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(TokenKind::LeftParen)?;
        let result = inner(self)?;
        self.expect(TokenKind::RightParen)?;
        Ok(result)
    }

    /// Runs a rule through which the grammar recurses, unless that would go too deep.
    #[inline]
    pub(crate) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.context.nesting >= NESTING_LIMIT {
            self.error(self.token.location, format!("constructs are nested more than {NESTING_LIMIT} levels deep"));
            self.move_to(self.tokens.len() - 1);
            self.recent.has_reported_end = true;
            return Err(SyntaxError);
        }
        self.context.nesting += 1;
        let result = rule(self);
        self.context.nesting -= 1;
        result
    }

    /// Runs the rule for the next link of a chain, which takes the place of this link's `levels` of nesting.
    #[inline]
    pub(crate) fn chained<T>(&mut self, levels: u32, rule: impl FnOnce(&mut Self) -> T) -> T {
        self.context.nesting -= levels;
        let result = deepen(|| rule(self));
        self.context.nesting += levels;
        result
    }

    /// Runs a rule with one flag of the context set, if `condition` holds.
    pub(crate) fn with_flag<T>(
        &mut self,
        flag: fn(&mut Context) -> &mut bool,
        condition: bool,
        rule: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = *flag(&mut self.context);
        *flag(&mut self.context) |= condition;
        let result = rule(self);
        *flag(&mut self.context) = outer;
        result
    }

    /// Runs a rule for an operand that is never evaluated.
    pub(crate) fn unevaluated<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        self.with_flag(|context| &mut context.is_unevaluated, true, rule)
    }

    /// Runs a rule after `__extension__`.
    pub(crate) fn with_extensions<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.advance();
        self.with_flag(|context| &mut context.allows_extensions, true, |parser| parser.nested(rule))
    }

    /// Runs a rule with [`Unit::wants_constant`] set, if `condition` holds.
    pub(crate) fn wanting_constant<T>(&mut self, condition: bool, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.unit.wants_constant;
        self.unit.wants_constant |= condition;
        let result = rule(self);
        self.unit.wants_constant = outer;
        result
    }

    #[inline]
    pub(crate) fn types(&self) -> &Types {
        &self.unit.types
    }

    #[inline]
    pub(crate) fn is_since(&self, standard: Standard) -> bool {
        self.unit.options.standard >= standard
    }

    /// Whether the expression being read can ever run.
    pub(crate) fn is_evaluated(&self) -> bool {
        !self.context.is_unevaluated && !self.context.is_dead
    }

    /// The function being defined.
    pub(crate) fn current_function(&self) -> Option<Decl> {
        self.functions.last().map(|function| function.decl)
    }
}
