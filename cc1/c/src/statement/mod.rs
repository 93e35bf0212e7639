//! Statements and blocks (6.8).
//!
//! A rule appends its statements to [`Parser::statements`], where the enclosing block or statement collects them.

mod asm;
mod jump;
mod switch;

pub(crate) use jump::{Barrier, BarrierKind, FunctionLabels, Jumps};

use crate::attribute::Attributes;
use crate::declaration::Traits;
use crate::parser::Context;
use crate::prelude::*;
use crate::recovery::PARENTHESES;
use crate::scope::{Meaning, ScopeKind};

/// The state of the parser where a block began.
pub(crate) struct OpenBlock {
    first_statement: usize,
    first_local: usize,
    first_local_label: usize,
    context: Context,
}

impl Parser<'_> {
    #[inline]
    pub(crate) fn emit(&mut self, kind: StmtKind, location: Location) {
        let statement = self.unit.stmt(kind, location);
        self.statements.push(statement);
    }

    pub(crate) fn begin_block(&mut self) -> OpenBlock {
        self.scopes.enter(ScopeKind::Block);
        OpenBlock {
            first_statement: self.statements.len(),
            first_local: self.locals.len(),
            first_local_label: self.jumps.local_labels.len(),
            context: self.context,
        }
    }

    pub(crate) fn end_block(&mut self, block: OpenBlock, location: Location) -> Stmt {
        self.check_unused_locals(&self.locals[block.first_local..]);
        self.scopes.leave();
        self.leave_local_labels(block.first_local_label);
        self.context = block.context;
        let locals = self.unit.lists.decls.add(&self.locals[block.first_local..]);
        self.locals.truncate(block.first_local);
        self.block_of_statements(block.first_statement, locals, location)
    }

    fn block_of_statements(&mut self, first: usize, locals: List<Decl>, location: Location) -> Stmt {
        let statements = self.unit.lists.stmts.add(&self.statements[first..]);
        self.statements.truncate(first);
        self.unit.stmt(StmtKind::Block { statements, locals }, location)
    }

    /// Runs a rule and gives what it emits as one statement. Since C99 that is a scope too (6.8.4p3, 6.8.5p5).
    fn collected(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<Stmt> {
        let (first, location, has_scope) = (self.statements.len(), self.token.location, self.is_since(Standard::C99));
        if has_scope {
            self.scopes.enter(ScopeKind::Block);
        }
        self.nested(rule)?;
        if has_scope {
            self.scopes.leave();
        }
        Ok(match self.statements[first..] {
            [only] => {
                self.statements.pop();
                only
            }
            _ => self.block_of_statements(first, List::EMPTY, location),
        })
    }

    /// secondary-block: statement, which belongs to the keyword at position `guard`
    fn secondary_block(&mut self, guard: usize) -> Parsed<Stmt> {
        self.collected(|parser| {
            parser.guarded_statement(guard);
            Ok(())
        })
    }

    fn guarded_statement(&mut self, guard: usize) {
        let body = self.position;
        self.recovering(Self::statement);
        self.check_body(guard, body);
    }

    /// compound-statement: `{` local-label-declaration* block-item* `}`
    fn compound_statement(&mut self) -> Parsed<()> {
        let location = self.advance();
        let block = self.begin_block();
        self.block_item_list();
        let block = self.end_block(block, location);
        self.statements.push(block);
        self.expect(TokenKind::RightBrace).map(drop)
    }

    /// local-label-declaration* block-item*, up to the `}`
    pub(crate) fn block_item_list(&mut self) {
        let first_label = self.jumps.local_labels.len();
        while self.at_keyword(Keyword::LocalLabel) {
            self.recovering(|parser| parser.local_label_declaration(first_label));
        }
        let mut follows_statement = false;
        while !self.at(TokenKind::RightBrace) && !self.at(TokenKind::EndOfFile) {
            self.recovering(|parser| parser.block_item(&mut follows_statement));
        }
    }

    /// block-item: declaration | unlabeled-statement | label
    fn block_item(&mut self, follows_statement: &mut bool) -> Parsed<()> {
        let (attributes, last_label) = self.labels()?;
        let is_extended = self.at_extended_declaration();
        if !is_extended && !self.at_declaration() {
            *follows_statement = true;
            return match last_label {
                Some(label) if self.at(TokenKind::RightBrace) => {
                    self.feature_of(Standard::C23, label, "a label at the end of a compound statement");
                    Ok(())
                }
                _ => self.unlabeled_statement(attributes),
            };
        }
        let location = self.token.location;
        if last_label.is_some() && !self.at_keyword(Keyword::Attribute) {
            self.feature_of(Standard::C23, location, "a label before a declaration");
        }
        if std::mem::take(follows_statement) && !self.at_keyword(Keyword::Attribute) && !is_extended {
            self.c99_feature_under(
                Warning::DeclarationAfterStatement,
                location,
                "ISO C90 forbids mixed declarations and code",
            );
        }
        self.extended_declaration(attributes)
    }

    /// Whether `__extension__` stands here before a declaration, and not before an expression.
    #[inline]
    fn at_extended_declaration(&self) -> bool {
        if !self.at_keyword(Keyword::Extension) {
            return false;
        }
        let mut rest = self.tokens[self.position..].iter().map(|&token| (token, self.keyword_of(token)));
        rest.find(|next| next.1 != Some(Keyword::Extension)).is_some_and(|(token, keyword)| match keyword {
            Some(keyword) => keyword.starts_specifiers() || keyword == Keyword::StaticAssert,
            None => token.kind == TokenKind::LeftBracket || self.starts_type_name(token),
        })
    }

    /// `__extension__`* declaration
    fn extended_declaration(&mut self, mut attributes: Attributes) -> Parsed<()> {
        if self.at_keyword(Keyword::Extension) {
            return self.with_extensions(|parser| parser.extended_declaration(attributes));
        }
        if self.at_standard_attributes() {
            attributes.extend(self.standard_attributes()?);
        }
        self.declaration(attributes)
    }

    /// statement: label* unlabeled-statement
    fn statement(&mut self) -> Parsed<()> {
        let (mut attributes, _) = self.labels()?;
        if self.at(TokenKind::Semicolon) && self.follows_standard_attributes() {
            self.pedwarn(self.token.location, "an attribute declaration is not a statement");
        }
        self.gnu_attributes(&mut attributes)?;
        self.unlabeled_statement(attributes)
    }

    /// unlabeled-statement: expression-statement | primary-block | jump-statement | asm-statement
    fn unlabeled_statement(&mut self, attributes: Attributes) -> Parsed<()> {
        if self.at(TokenKind::Semicolon) {
            self.attribute_declaration(&attributes);
            return self.semicolon();
        }
        self.ignore_attributes(&attributes);
        let scoped = match self.keyword {
            Some(Keyword::If) => Self::if_statement,
            Some(Keyword::Switch) => Self::switch_statement,
            Some(Keyword::While) => Self::while_statement,
            Some(Keyword::Do) => Self::do_statement,
            Some(Keyword::For) => return self.nested(Self::for_statement),
            Some(Keyword::Goto | Keyword::Continue | Keyword::Break | Keyword::Return) => return self.jump_statement(),
            Some(Keyword::Asm) => return self.asm_statement(),
            Some(Keyword::Else) => {
                let location = self.advance();
                self.error(location, "'else' without a previous 'if'");
                return Ok(());
            }
            _ if self.at(TokenKind::LeftBrace) => return self.nested(Self::compound_statement),
            _ => return self.expression_statement(),
        };
        let statement = self.collected(scoped)?;
        self.statements.push(statement);
        Ok(())
    }

    /// expression-statement: expression `;`
    fn expression_statement(&mut self) -> Parsed<()> {
        let location = self.token.location;
        let operand = self.expression()?;
        let may_give_value = self.peek(1).kind == TokenKind::RightBrace && self.peek(2).kind == TokenKind::RightParen;
        let value = if may_give_value { self.value(operand) } else { operand };
        let expr = if may_give_value { value.expr } else { self.discard(operand, "statement with") };
        self.emit(StmtKind::Evaluate(expr), location);
        self.recent.last_expression_statement = self.statements.last().map(|&statement| (statement, value.ty));
        self.semicolon()
    }

    /// `(` expression `)`, as a condition
    fn controlling_expression(&mut self) -> Parsed<Expr> {
        let location = self.token.location;
        let operand = self.bracketed(PARENTHESES, Self::expression)?.unwrap_or_else(|| self.error_operand(location));
        Ok(self.condition(operand).expr)
    }

    /// `if` `(` expression `)` secondary-block (`else` secondary-block)?
    fn if_statement(&mut self) -> Parsed<()> {
        let (guard, location) = (self.position, self.advance());
        let condition = self.controlling_expression()?;
        let then = self.secondary_block(guard)?;
        let (guard, mut otherwise) = (self.position, None);
        if self.eat_keyword(Keyword::Else) {
            // An `if` takes two levels: one for itself, and one for its secondary block.
            let levels = if self.at_keyword(Keyword::If) { 2 } else { 0 };
            otherwise = Some(self.chained(levels, |parser| parser.secondary_block(guard))?);
            self.recent.end_of_else = self.position;
        } else if std::mem::take(&mut self.recent.end_of_else) == self.position {
            self.warn(Warning::DanglingElse, location, "suggest explicit braces to avoid ambiguous 'else'");
        }
        self.emit(StmtKind::If { condition, then, otherwise }, location);
        Ok(())
    }

    /// `while` `(` expression `)` secondary-block
    fn while_statement(&mut self) -> Parsed<()> {
        let (guard, location) = (self.position, self.advance());
        let condition = Some(self.controlling_expression()?);
        let (body, exit) = self.loop_body(guard)?;
        self.emit(StmtKind::Loop { condition, body, step: None, tests_first: true }, location);
        self.place_label_if_used(exit);
        Ok(())
    }

    /// `do` secondary-block `while` `(` expression `)` `;`
    fn do_statement(&mut self) -> Parsed<()> {
        let (guard, location) = (self.position, self.advance());
        let (body, exit) = self.loop_body(guard)?;
        if !self.eat_keyword(Keyword::While) {
            return Err(self.expected("'while'"));
        }
        let condition = Some(self.controlling_expression()?);
        self.emit(StmtKind::Loop { condition, body, step: None, tests_first: false }, location);
        self.place_label_if_used(exit);
        self.semicolon()
    }

    /// `for` `(` (declaration | expression? `;`) expression? `;` expression? `)` secondary-block
    fn for_statement(&mut self) -> Parsed<()> {
        let (guard, location) = (self.position, self.advance());
        self.expect(TokenKind::LeftParen)?;
        let block = self.begin_block();
        self.for_clause(|parser| parser.for_initializer(location));
        let mut condition = None;
        self.for_clause(|parser| {
            if !parser.at(TokenKind::Semicolon) {
                condition = Some(parser.expression().map(|operand| parser.condition(operand).expr)?);
            }
            parser.expect(TokenKind::Semicolon).map(drop)
        });
        let step = if self.at(TokenKind::RightParen) {
            None
        } else {
            Some(self.expression().map(|operand| self.discard(operand, "statement with"))?)
        };
        self.expect(TokenKind::RightParen)?;
        let (body, exit) = self.loop_body(guard)?;
        self.emit(StmtKind::Loop { condition, body, step, tests_first: true }, location);
        self.place_label_if_used(exit);
        let block = self.end_block(block, location);
        self.statements.push(block);
        Ok(())
    }

    /// 6.8.5p3
    fn for_initializer(&mut self, location: Location) -> Parsed<()> {
        if self.eat(TokenKind::Semicolon) {
            return Ok(());
        }
        let is_extended = self.at_extended_declaration();
        if !self.at_declaration() && !self.at_standard_attributes() && !is_extended {
            return self.expression_statement();
        }
        if !self.is_since(Standard::C99) {
            self.error(location, "'for' loop initial declarations are only allowed in C99 or C11 mode");
        }
        self.extended_declaration(Attributes::new())?;
        for binding in self.scopes.current_bindings().iter().filter(|_| !self.is_since(Standard::C23)) {
            let is_automatic =
                |decl: Decl| matches!(self.unit[decl].storage(), Some(Storage::Automatic | Storage::Register));
            let is_allowed = |decl| is_automatic(decl) || self.has_trait(decl, Traits::IMPLICIT);
            if !matches!(binding.meaning, Meaning::Object(decl, _) if is_allowed(decl)) {
                self.error(
                    binding.location,
                    format!(
                        "{} in 'for' loop initial declaration is not an automatic variable",
                        self.quoted(binding.name)
                    ),
                );
            }
        }
        Ok(())
    }

    /// Returns the body, which ends with the label of `continue`, and the label of `break`.
    fn loop_body(&mut self, guard: usize) -> Parsed<(Stmt, Label)> {
        let location = self.token.location;
        let (exit, next) = (self.new_label(None, location), self.new_label(None, location));
        let outer = self.context;
        (self.context.break_label, self.context.continue_label) = (Some(exit), Some(next));
        let body = self.collected(|parser| {
            parser.guarded_statement(guard);
            parser.place_label_if_used(next);
            Ok(())
        })?;
        self.context = outer;
        Ok((body, exit))
    }

    /// `(` compound-statement `)`, between the parentheses. Its value is that of a final expression statement.
    pub(crate) fn statement_expression(&mut self, location: Location) -> Parsed<Operand> {
        if self.functions.last().is_none_or(|function| !function.is_in_body)
            || self.scopes.kind() == ScopeKind::Prototype
        {
            self.skip_balanced();
            return Ok(self.invalid(location, "braced-group within expression allowed only inside a function"));
        }
        self.pedantic(location, "ISO C forbids braced-groups within expressions");
        self.advance();
        let block = self.begin_block();
        let wanted_constant = std::mem::take(&mut self.unit.wants_constant);
        self.context.in_static_initializer = false;
        self.raise_barrier(BarrierKind::StatementExpression);
        self.block_item_list();
        self.unit.wants_constant = wanted_constant;
        let last = self
            .recent
            .last_expression_statement
            .filter(|last| self.statements[block.first_statement..].last() == Some(&last.0));
        let last = last.filter(|&(_, ty)| !self.types().is_void(ty));
        let value = last.map(|(statement, ty)| self.keep_value_of(statement, ty, &block));
        let block = self.end_block(block, location);
        self.expect(TokenKind::RightBrace)?;
        let ty = value.map_or(Type::VOID, |value| value.ty);
        let kind = ExprKind::Statements { block, value: value.map(|value| value.expr) };
        let is_plain_constant =
            matches!(self.unit[block].kind, StmtKind::Block { statements, .. } if statements.len() == 1);
        Ok(match value {
            Some(value) if is_plain_constant && self.unit.is_constant(value.expr) => value,
            _ => Operand::value(self.unit.expr(kind, ty, location), ty, Constancy::Variable, location),
        })
    }

    /// Rewrites the last statement of a statement expression so that its value outlives the block.
    fn keep_value_of(&mut self, statement: Stmt, ty: Type, block: &OpenBlock) -> Operand {
        let StmtData { kind: StmtKind::Evaluate(expr), location } = self.unit[statement] else {
            unreachable!("it is an expression statement")
        };
        let ty = if self.types().main(ty) == self.types().main(self.unit[expr].ty) { ty } else { self.unit[expr].ty };
        let value = Operand::value(expr, self.unit.types.unqualified(ty), Constancy::Variable, location);
        if self.unit.is_constant(expr) || value.is_error() {
            return value;
        }
        if self.types().constant_size(ty).is_some() {
            let (assignment, saved) = self.save(value);
            self.unit[statement].kind = StmtKind::Evaluate(assignment);
            return saved;
        }
        // A value of variable size stays where it is, so the block must not give back its stack.
        let mut region = self.context.cleanup;
        while let Some(cleanup) = region.filter(|_| region != block.context.cleanup) {
            if matches!(self.unit[cleanup].action, CleanupAction::RestoreStack) {
                self.unit[cleanup].action = CleanupAction::Call(self.nothing(location));
            }
            region = self.unit[cleanup].parent;
        }
        let address = self.address_of(value, location);
        let (assignment, saved) = self.save(address);
        self.unit[statement].kind = StmtKind::Evaluate(assignment);
        Operand { expr: self.unit.expr(ExprKind::Deref(saved.expr), value.ty, location), ..value }
    }
}
