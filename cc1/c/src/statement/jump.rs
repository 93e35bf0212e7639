//! Labels (6.8.1) and jumps (6.8.6).
//!
//! No jump may enter the scope of a variably modified identifier or a statement expression. Each of those raises a
//! *barrier*, and the barriers form a tree: a jump is valid if the barrier of its label is that of the jump or one
//! around it.

use cranelift_entity::SecondaryMap;

use super::switch::OpenSwitch;
use crate::attribute::{Attributes, find};
use crate::expression::Purpose;
use crate::prelude::*;

/// A position in [`Jumps::barriers`]. One raised later is greater than those around it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Gty)]
pub(crate) struct Barrier(u32);

#[derive(Clone, Copy, Gty)]
pub(crate) enum BarrierKind {
    VariablyModified(Decl),
    StatementExpression,
}

#[derive(Default, Gty)]
pub(crate) struct Jumps {
    /// The kind of each barrier, and the one around it.
    barriers: Vec<(BarrierKind, Option<Barrier>)>,
    #[gty(weak)]
    labels: SecondaryMap<Label, LabelNotes>,
    /// The `__label__` declarations in scope, each with the label that it hides.
    pub(super) local_labels: Vec<(Symbol, Option<Label>)>,
    pub(super) switches: Vec<OpenSwitch>,
}

#[derive(Clone, Copy, Default, Gty)]
struct LabelNotes {
    is_defined: bool,
    /// Declared with `__label__`, and so visible to nested functions.
    is_declared: bool,
    /// Made for `case` or `default`.
    is_case: bool,
    may_be_unused: bool,
    first_use: Option<Location>,
    barrier: Option<Barrier>,
}

/// The labels of one function.
#[derive(Default, Gty)]
pub(crate) struct FunctionLabels {
    /// The names with function scope, each with the label of an enclosing function that it hides.
    names: Vec<(Symbol, Option<Label>)>,
    gotos: Vec<(Label, Option<Barrier>, Location)>,
}

impl Parser<'_> {
    /// label*, where label: attributes? (identifier | `case` constant-expression | `default`) `:`
    ///
    /// Returns the attributes of what follows, and where the last label stood.
    #[inline]
    pub(super) fn labels(&mut self) -> Parsed<(Attributes, Option<Location>)> {
        let mut last = None;
        loop {
            let mut attributes = self.standard_attributes()?;
            let location = self.token.location;
            match self.keyword {
                Some(Keyword::Case) => self.case_label()?,
                Some(Keyword::Default) => self.default_label()?,
                None if self.at(TokenKind::Identifier) && self.peek(1).kind == TokenKind::Colon => {
                    self.named_label(&mut attributes)?
                }
                _ => return Ok((attributes, last)),
            }
            let is_for_labels = |attribute| matches!(attribute, Attribute::Unused | Attribute::Hot | Attribute::Cold);
            attributes
                .iter()
                .filter(|parsed| !is_for_labels(parsed.attribute))
                .for_each(|parsed| self.ignore_attribute(parsed));
            last = Some(location);
        }
    }

    fn named_label(&mut self, attributes: &mut Attributes) -> Parsed<()> {
        let (name, location) = self.identifier()?;
        self.advance();
        let mut label = self.label_named(name, location);
        // 6.8.1p3
        if self.jumps.labels[label].is_defined || Some(self.unit[label].function) != self.current_function() {
            self.conflict(location, format!("duplicate label {}", self.quoted(name)), self.unit[label].location);
            label = self.new_label(None, location);
        }
        self.place_label(label, location);
        self.gnu_attributes(attributes)?;
        self.jumps.labels[label].may_be_unused = find(attributes, Attribute::Unused).is_some();
        // GNU attributes after a label are the label's, save this one, which is for a null statement.
        attributes.retain(|parsed| parsed.is_standard || parsed.attribute != Attribute::Fallthrough);
        Ok(())
    }

    pub(super) fn new_label(&mut self, name: Option<Symbol>, location: Location) -> Label {
        let function = self.current_function().expect("statements occur only in functions");
        self.unit.labels.push(LabelData {
            name,
            location,
            function,
            cleanup: None,
            is_address_taken: false,
            is_nonlocal_target: false,
        })
    }

    pub(super) fn place_label(&mut self, label: Label, location: Location) {
        (self.unit[label].cleanup, self.unit[label].location) = (self.context.cleanup, location);
        let notes = &mut self.jumps.labels[label];
        (notes.is_defined, notes.barrier) = (true, self.context.barrier);
        self.emit(StmtKind::Label(label), location);
    }

    pub(super) fn place_case_label(&mut self, label: Label, location: Location) {
        self.jumps.labels[label].is_case = true;
        self.place_label(label, location);
    }

    pub(crate) fn is_case_label(&self, label: Label) -> bool {
        self.jumps.labels[label].is_case
    }

    /// Places the label of `break` or `continue`.
    pub(super) fn place_label_if_used(&mut self, label: Label) {
        if self.jumps.labels.get(label).is_some_and(|notes| notes.first_use.is_some()) {
            self.place_label(label, self.tokens[self.position - 1].location);
        }
    }

    /// The label that a name means here. If there is none yet, it is one with function scope.
    fn label_named(&mut self, name: Symbol, location: Location) -> Label {
        let visible = self.scopes.name(name).label;
        let is_ours = |&label: &Label| {
            self.jumps.labels[label].is_declared || Some(self.unit[label].function) == self.current_function()
        };
        visible.filter(is_ours).unwrap_or_else(|| {
            let label = self.new_label(Some(name), location);
            self.scopes.name_mut(name).label = Some(label);
            self.function_labels().names.push((name, visible));
            label
        })
    }

    fn function_labels(&mut self) -> &mut FunctionLabels {
        &mut self.functions.last_mut().expect("statements occur only in functions").labels
    }

    /// Reads the name of a label that is jumped to.
    pub(super) fn jump_target(&mut self, location: Location) -> Parsed<Label> {
        let (name, _) = self.identifier()?;
        let label = self.label_named(name, location);
        self.jumps.labels[label].first_use.get_or_insert(location);
        if Some(self.unit[label].function) == self.current_function() {
            let barrier = self.context.barrier;
            self.function_labels().gotos.push((label, barrier, location));
        } else {
            self.unit[label].is_nonlocal_target = true;
        }
        Ok(label)
    }

    /// local-label-declaration: `__label__` identifier (`,` identifier)* `;`
    pub(super) fn local_label_declaration(&mut self, first: usize) -> Parsed<()> {
        let location = self.advance();
        self.pedantic(location, "ISO C forbids label declarations");
        loop {
            let (name, location) = self.identifier()?;
            if self.jumps.local_labels[first..].iter().any(|declared| declared.0 == name) {
                self.error(location, format!("duplicate label declaration {}", self.quoted(name)));
            }
            let label = self.new_label(Some(name), location);
            self.jumps.labels[label].is_declared = true;
            self.jumps.local_labels.push((name, self.scopes.name_mut(name).label.replace(label)));
            if !self.eat(TokenKind::Comma) {
                return self.semicolon();
            }
        }
    }

    #[inline]
    pub(super) fn leave_local_labels(&mut self, first: usize) {
        while self.jumps.local_labels.len() > first
            && let Some((name, hidden)) = self.jumps.local_labels.pop()
        {
            self.leave_label(name, hidden);
        }
    }

    /// 6.8.6.1p1
    fn leave_label(&mut self, name: Symbol, hidden: Option<Label>) {
        let Some(label) = std::mem::replace(&mut self.scopes.name_mut(name).label, hidden) else { return };
        match self.jumps.labels[label] {
            LabelNotes { is_defined: false, first_use: Some(location), .. } => {
                self.error(location, format!("label {} used but not defined", self.quoted(name)))
            }
            LabelNotes { is_defined, first_use: None, may_be_unused: false, .. } if !self.recent.has_skipped_code => {
                let complaint = if is_defined { "defined but not used" } else { "declared but not defined" };
                self.warn(
                    Warning::UnusedLabel,
                    self.unit[label].location,
                    format!("label {} {complaint}", self.quoted(name)),
                );
            }
            _ => {}
        }
    }

    /// Checks the jumps of the function that has just been read, and takes its labels out of scope.
    pub(crate) fn finish_labels(&mut self) {
        let labels = std::mem::take(self.function_labels());
        for (name, hidden) in labels.names {
            self.leave_label(name, hidden);
        }
        for (label, from, location) in labels.gotos {
            self.check_jump(from, self.jumps.labels[label].barrier, "jump", location);
        }
    }

    pub(crate) fn raise_barrier(&mut self, kind: BarrierKind) {
        self.jumps.barriers.push((kind, self.context.barrier));
        self.context.barrier = Some(Barrier(self.jumps.barriers.len() as u32 - 1));
    }

    /// 6.8.6.1p1 and 6.8.4.2p2
    pub(super) fn check_jump(&self, mut from: Option<Barrier>, to: Option<Barrier>, jump: &str, location: Location) {
        let Some(to) = to else { return };
        while let Some(Barrier(inner)) = from.filter(|&from| from > to) {
            from = self.jumps.barriers[inner as usize].1;
        }
        match self.jumps.barriers[to.0 as usize].0 {
            _ if from == Some(to) => {}
            BarrierKind::StatementExpression => self.error(location, format!("{jump} into statement expression")),
            BarrierKind::VariablyModified(decl) => {
                self.conflict(
                    location,
                    format!("{jump} into scope of identifier with variably modified type"),
                    self.unit[decl].location,
                );
            }
        }
    }

    /// `&&` identifier
    pub(crate) fn label_address(&mut self) -> Parsed<Operand> {
        let location = self.advance();
        let (name, _) = self.identifier()?;
        if self.functions.is_empty() {
            return Ok(
                self.invalid(location, format!("label {} referenced outside of any function", self.quoted(name)))
            );
        }
        self.pedantic(location, "taking the address of a label is non-standard");
        let label = self.label_named(name, location);
        self.jumps.labels[label].first_use.get_or_insert(location);
        self.unit[label].is_address_taken = true;
        let expr = self.unit.expr(ExprKind::LabelAddress(label), Type::VOID_POINTER, location);
        Ok(Operand::value(expr, Type::VOID_POINTER, Constancy::General, location))
    }

    /// jump-statement: (`goto` (identifier | `*` expression) | `continue` | `break` | `return` expression?) `;`
    pub(super) fn jump_statement(&mut self) -> Parsed<()> {
        let keyword = self.keyword;
        let location = self.advance();
        let kind = match keyword {
            Some(Keyword::Goto) if self.eat(TokenKind::Star) => self.computed_goto(location)?,
            Some(Keyword::Goto) => StmtKind::Goto(self.jump_target(location)?),
            Some(Keyword::Return) => self.return_statement(location)?,
            _ => {
                let is_break = keyword == Some(Keyword::Break);
                let Some(label) = (if is_break { self.context.break_label } else { self.context.continue_label })
                else {
                    self.error(
                        location,
                        if is_break {
                            "break statement not within loop or switch"
                        } else {
                            "continue statement not within a loop"
                        },
                    );
                    return self.semicolon();
                };
                self.jumps.labels[label].first_use = Some(location);
                StmtKind::Goto(label)
            }
        };
        self.emit(kind, location);
        self.semicolon()
    }

    fn computed_goto(&mut self, location: Location) -> Parsed<StmtKind> {
        self.pedantic(location, "ISO C forbids 'goto *expr;'");
        let mut target = self.expression().map(|operand| self.value(operand))?;
        if !self.types().is_pointer(target.ty) && !self.is_null_pointer_constant(target) && !target.is_error() {
            target = self.invalid(target.location, "computed goto must be pointer type");
        }
        Ok(StmtKind::ComputedGoto(self.convert(target, Type::VOID_POINTER)))
    }

    /// 6.8.6.4
    fn return_statement(&mut self, location: Location) -> Parsed<StmtKind> {
        let (function, result) = self
            .functions
            .last()
            .map(|function| (function.decl, function.result))
            .expect("statements occur only in functions");
        if self.unit[function].flags.contains(DeclFlags::NORETURN) {
            self.warning(location, "function declared 'noreturn' has a 'return' statement");
        }
        let returns_void = self.types().is_void(result);
        if self.at(TokenKind::Semicolon) {
            if !returns_void && result != Type::ERROR {
                self.removed_in_c99(
                    Warning::ReturnType,
                    location,
                    "'return' with no value, in function returning non-void",
                );
            }
            return Ok(StmtKind::Return(None));
        }
        let value = self.expression().map(|operand| self.value(operand))?;
        if !returns_void {
            self.check_returned_address(value);
            return Ok(StmtKind::Return(Some(
                self.convert_as_if_by_assignment(value, result, Purpose::Return, value.location).expr,
            )));
        }
        if self.types().is_void(value.ty) {
            self.pedantic(value.location, "ISO C forbids 'return' with expression, in function returning void");
        } else if !value.is_error() {
            self.pedwarn_under(
                Warning::ReturnType,
                value.location,
                "'return' with a value, in function returning void",
            );
        }
        self.emit(StmtKind::Evaluate(value.expr), location);
        Ok(StmtKind::Return(None))
    }

    fn check_returned_address(&self, value: Operand) {
        let ExprKind::Address(mut place) = self.unit[value.expr].kind else { return };
        while let ExprKind::Member { record: whole, .. } | ExprKind::Index { array: whole, .. } = self.unit[place].kind
        {
            place = whole;
        }
        if let ExprKind::Decl(decl) = self.unit[place].kind
            && !self.unit[decl].has_symbol()
            && self.unit[decl].owner == self.current_function()
        {
            self.warn(Warning::ReturnLocalAddr, value.location, "function returns address of local variable");
        }
    }
}
