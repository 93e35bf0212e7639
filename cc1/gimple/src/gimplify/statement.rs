//! Statements, labels and jumps.

use rustc_hash::FxHashMap;
use xgcc_tree::{self as tree, Decl, DeclFlags, Expr, Stmt, StmtKind, Storage};

use super::body::Body;
use super::expression::Operand;
use super::place::Place;
use super::types::Representation;
use crate::*;

impl Body<'_, '_> {
    pub fn statement(&mut self, statement: Stmt) {
        let unit = self.unit;
        self.location = unit[statement].location;
        if self.detail.is_some() && self.does_something(statement) {
            self.begin_statement(self.location);
        }
        match unit[statement].kind {
            StmtKind::Block { statements, locals } => {
                let outer = self.open_scope(statement, locals);
                self.block(&unit[statements], &unit[locals]);
                self.close_scope(outer);
            }
            StmtKind::Evaluate(expr) => self.discard(expr),
            StmtKind::Define(decl) => self.define_variable(decl),
            StmtKind::EnterCleanup(cleanup) => self.enter_cleanup(cleanup),
            StmtKind::If { .. } => self.if_chain(statement),
            StmtKind::Loop { condition, body, step, tests_first } => self.repeat(condition, body, step, tests_first),
            StmtKind::Switch { value, cases, default, body } => self.switch(value, &unit[cases], default, body),
            StmtKind::Label(label) => {
                let block = self.label_block(label);
                self.start(block);
            }
            StmtKind::Goto(label) => self.written_goto(label),
            StmtKind::ComputedGoto(pointer) => {
                let target = self.scalar(pointer);
                let source = self.terminate(Code::Goto, &[]);
                self.computed_gotos.push((source, target));
            }
            StmtKind::Return(value) => self.return_statement(value),
            StmtKind::Asm(asm) => self.asm(&unit[asm]),
        }
    }

    /// Whether a debugger should stop at the start of a statement. Conditions are marked where they are tested.
    fn does_something(&self, statement: Stmt) -> bool {
        match self.unit[statement].kind {
            StmtKind::Define(decl) => self.unit[decl].variable().is_some_and(|variable| variable.initializer.is_some()),
            StmtKind::Evaluate(expr) => self.unit[expr].has_side_effects,
            StmtKind::Block { .. } | StmtKind::EnterCleanup(_) | StmtKind::Label(_) => false,
            StmtKind::If { .. } | StmtKind::Loop { .. } => false,
            _ => true,
        }
    }

    fn test(&mut self, condition: Expr, if_true: Block, if_false: Block) {
        self.begin_statement(self.unit[condition].location);
        self.branch(condition, if_true, if_false);
    }

    fn written_goto(&mut self, label: tree::Label) {
        let count = self.function.value_count();
        self.goto_label(label);
        if !self.unit.options.optimize && self.function.value_count() > count {
            let jump = Value::from_u32(self.function.value_count() as u32 - 1);
            self.function[jump].flags |= StatementFlags::WRITTEN;
        }
    }

    fn block(&mut self, statements: &[Stmt], locals: &[Decl]) {
        let outer = self.cleanup;
        statements.iter().for_each(|&statement| self.statement(statement));
        self.run_cleanups(outer);
        self.cleanup = outer;
        if self.unit.options.optimize && self.is_reachable() {
            locals.iter().for_each(|&local| self.end_life(local));
        }
    }

    /// Marks the death of a variable that may stay in memory.
    fn end_life(&mut self, local: Decl) {
        let data = &self.unit[local];
        let may_stay = data.flags.contains(DeclFlags::ADDRESS_TAKEN) || self.unit.types.is_aggregate(data.ty);
        if let Some(address) = self.variables[local].filter(|_| may_stay && data.storage() == Some(Storage::Automatic))
        {
            self.emit(Code::Clobber, Type::VOID, &[address]);
        }
    }

    /// An `if` with all the `else if`s after it.
    fn if_chain(&mut self, first: Stmt) {
        let (mut rest, join) = (Some(first), self.new_block());
        while let Some(statement) = rest {
            let StmtKind::If { condition, then, otherwise } = self.unit[statement].kind else {
                self.statement(statement);
                break;
            };
            let then_block = self.new_block();
            let else_block = if otherwise.is_some() { self.new_block() } else { join };
            self.begin_statement(self.unit[statement].location);
            self.branch(condition, then_block, else_block);
            self.start(then_block);
            self.statement(then);
            self.goto(join);
            if otherwise.is_some() {
                self.start(else_block);
            }
            rest = otherwise;
        }
        self.start(join);
    }

    fn repeat(&mut self, condition: Option<Expr>, body: Stmt, step: Option<Expr>, tests_first: bool) {
        let runs_once = !tests_first && condition.is_some_and(|test| self.unit.integer_value(test) == Some(0));
        if runs_once && step.is_none() {
            return self.statement(body);
        }
        let (top, exit) = (self.new_block(), self.new_block());
        self.start(top);
        if let Some(condition) = condition.filter(|_| tests_first) {
            let inside = self.new_block();
            self.test(condition, inside, exit);
            self.start(inside);
        }
        self.statement(body);
        if let Some(step) = step {
            self.location = self.unit[step].location;
            self.begin_statement(self.location);
            self.discard(step);
        }
        match condition.filter(|_| !tests_first) {
            Some(condition) => self.test(condition, top, exit),
            None => self.goto(top),
        }
        self.start(exit);
    }

    fn switch(&mut self, value: Expr, cases: &[tree::Case], default: Option<tree::Label>, body: Stmt) {
        let exit = self.new_block();
        let default = default.map_or(exit, |label| self.label_block(label));
        let is_wide = self.unit.types.is_wide(self.unit[value].ty);
        let index = if is_wide { self.wide_switch_index(value, default) } else { self.scalar(value) };
        if self.function[index].ty.bits() > 64 || self.function.as_constant(index).is_some() {
            cases.iter().for_each(|case| self.test_case(index, case));
            self.goto(default);
        } else {
            self.switch_table(index, cases, default);
        }
        self.statement(body);
        self.start(exit);
    }

    fn test_case(&mut self, index: Value, case: &tree::Case) {
        let (low, span) = (case.low.get(), case.high.get().wrapping_sub(case.low.get()));
        let matches = if let Some(bits) = self.function.as_constant(index) {
            let distance = bits.wrapping_sub(low) & self.function[index].ty.mask();
            self.constant(Type::BOOL, (distance <= span).into())
        } else {
            let distance = self.binary_constant(BinaryOperation::Subtract, index, low);
            self.compare_constant(Condition::Leu, distance, span)
        };
        let (target, next) = (self.label_block(case.label), self.new_block());
        self.branch_on(matches, target, next, None);
        self.start(next);
    }

    fn switch_table(&mut self, index: Value, cases: &[tree::Case], default: Block) {
        let (id, mask) = (self.function.switches.push(SwitchTable::default()), self.function[index].ty.mask());
        let source = self.terminate(Code::Switch(id), &[index]);
        let mut edges = FxHashMap::default();
        edges.insert(default, self.function.add_edge(source, default, EdgeKind::Normal));
        let mut table = Vec::with_capacity(cases.len());
        for case in cases {
            let target = self.label_block(case.label);
            let edge = *edges.entry(target).or_insert_with(|| self.function.add_edge(source, target, EdgeKind::Normal));
            let (low, high) = ((case.low.get() & mask) as u64, (case.high.get() & mask) as u64);
            if low <= high {
                table.push(Case { low, high, edge });
            } else {
                // A range from negative to positive is two ranges of unsigned numbers.
                table.extend([Case { low, high: mask as u64, edge }, Case { low: 0, high, edge }]);
            }
        }
        table.sort_unstable_by_key(|case| case.low);
        self.function.switches[id].cases = table;
    }

    pub fn label_block(&mut self, label: tree::Label) -> Block {
        let block = self.label_blocks[label].unwrap_or_else(|| self.new_block());
        self.label_blocks[label] = Some(block);
        block
    }

    pub fn goto_label(&mut self, label: tree::Label) {
        if self.unit[label].function != self.decl {
            return self.nonlocal_goto(label);
        }
        self.run_cleanups(self.unit[label].cleanup);
        let block = self.label_block(label);
        self.goto(block);
    }

    fn return_statement(&mut self, value: Option<Expr>) {
        let result = match (value, self.result_address) {
            (Some(value), Some(address)) if self.holds_references(self.unit[value].ty) => {
                return self.return_references(value, address);
            }
            (Some(value), Some(address)) => {
                let ty = self.unit[value].ty;
                self.initialize_with(Place::new(address, self.unit.types.alignment(self.unit.types.main(ty))), value);
                None
            }
            (Some(value), None) if self.representation(self.unit[value].ty) != Representation::Void => {
                if let Operand::Register(result) = self.operand(value) {
                    Some(result)
                } else {
                    None
                }
            }
            _ => {
                value.into_iter().for_each(|value| self.discard(value));
                None
            }
        };
        self.run_cleanups(None);
        self.mark_return();
        self.emit_return(result);
    }

    pub fn label_address(&mut self, label: tree::Label) -> Value {
        let (number, owner, pointer) = (self.address_label(label), self.unit[label].function, self.pointer_type);
        if owner == self.decl {
            return self.function.address(AddressBase::Label(number), 0);
        }
        // Only data can name a label of another function.
        let target = RelocationTarget::Label(self.symbol(owner), number);
        let relocations = vec![Relocation { offset: 0, size: pointer.bytes() as u8, target, addend: 0 }];
        let holder = self.constant_data(pointer.bytes().into(), pointer.bytes(), Data { chunks: vec![], relocations });
        let address = self.function.address(AddressBase::Symbol(holder), 0);
        self.load(pointer, address, Access::untyped(pointer.bytes()))
    }

    /// Joins all computed gotos in one block, which keeps the number of edges linear, and lets that block
    /// reach every label whose address is taken.
    pub fn place_address_labels(&mut self) {
        let gotos = std::mem::take(&mut self.computed_gotos);
        let dispatch = (!gotos.is_empty()).then(|| {
            let block = self.new_block();
            for &(source, _) in &gotos {
                self.function.add_edge(source, block, EdgeKind::Normal);
            }
            self.start(block);
            let target = self.phi(self.pointer_type, &gotos.iter().map(|&(_, target)| target).collect::<Vec<_>>());
            self.terminate(Code::ComputedGoto, &[target])
        });
        for label in self.address_labels.get(&self.decl).cloned().unwrap_or_default() {
            let mut block = self.label_block(label);
            if self.function[block].first().is_none() {
                // The front end has dropped the code around the label.
                self.start(block);
                self.terminate(Code::Unreachable, &[]);
            }
            if let Some(dispatch) = dispatch {
                let entrance = self.start_successor(dispatch, EdgeKind::Abnormal);
                self.goto(std::mem::replace(&mut block, entrance));
            }
            self.function[block].label = self.function.labels.push(()).into();
        }
    }
}
