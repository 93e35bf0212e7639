//! The flow graph of a function's tree, with only the events that some warning asks about.
//!
//! A condition whose value is evident has one edge, so code that it rules out is not reachable.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lifetime::PointerEvent;
use crate::prelude::*;

pub(super) type BlockId = usize;

/// Something that happens in a block. A variable is its position among those that are followed.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Read(usize, Location),
    Write(usize),
    /// An expression that has a warning waiting for it is evaluated.
    Suspect(Expr),
    Pointer(PointerEvent),
    SelfCall(Location),
    /// Control passes from this statement into a `case`.
    FallThrough(Location, Label),
    /// Control runs off the end of the function.
    End,
    /// Control leaves the function in any other way.
    Leave,
}

#[derive(Default)]
pub(super) struct Block {
    pub successors: SmallVec<[BlockId; 2]>,
    /// Where its events are in [`Graph::events`].
    pub events: std::ops::Range<usize>,
}

pub(super) struct Graph {
    pub blocks: Vec<Block>,
    pub events: Vec<Event>,
    pub variables: Vec<Decl>,
    /// Whether control can arrive in ways that the graph does not show.
    pub has_hidden_edges: bool,
}

pub(super) struct Builder<'a, 't> {
    pub parser: &'a Parser<'t>,
    pub function: Decl,
    pub graph: Graph,
    current: BlockId,
    labels: FxHashMap<Label, BlockId>,
    /// Where computed gotos lead.
    dispatch: BlockId,
    pub followed: FxHashMap<Decl, usize>,
    pub follows_pointers: bool,
    /// The compound literals so far, without those in finished arms of an `if`.
    pub literals: Vec<Decl>,
    /// The expression of the current statement, whose value is not used.
    pub discarded: Option<Expr>,
    /// The statement that control last passed through, unless it was a label of a `switch` or a `fallthrough`.
    last_statement: Option<Location>,
    /// That statement is an `if`, a loop or a `switch`.
    ends_in_branch: bool,
    watch: Watch,
}

/// Which ways into a `case` are reported. These are the bounds of gcc's own search.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Watch {
    All,
    /// In an arm of an `if`, or a block that declares variables, those after its first label.
    AfterLabel,
    /// In a loop that control has just entered, those after its first statement.
    AfterStatement,
    /// Within `if (0)`.
    Nothing,
}

pub(super) const ENTRY: BlockId = 0;

impl<'a, 't> Builder<'a, 't> {
    pub fn new(parser: &'a Parser<'t>, function: Decl) -> Self {
        let blocks = vec![Block::default(), Block::default()];
        let graph = Graph { blocks, events: Vec::new(), variables: Vec::new(), has_hidden_edges: false };
        let (labels, followed) = Default::default();
        Builder {
            parser,
            function,
            graph,
            current: ENTRY,
            labels,
            dispatch: 1,
            followed,
            follows_pointers: parser.wants(Warning::UseAfterFree) || parser.wants(Warning::DanglingPointer),
            literals: Vec::new(),
            discarded: None,
            last_statement: None,
            ends_in_branch: false,
            watch: Watch::All,
        }
    }

    pub fn follow(&mut self, variable: Decl) {
        self.followed.insert(variable, self.graph.variables.len());
        self.graph.variables.push(variable);
    }

    pub fn add(&mut self, event: Event) {
        self.graph.events.push(event);
        self.graph.blocks[self.current].events.end = self.graph.events.len();
    }

    pub fn new_block(&mut self) -> BlockId {
        self.graph.blocks.push(Block::default());
        self.graph.blocks.len() - 1
    }

    pub fn add_edge(&mut self, destination: BlockId) {
        self.graph.blocks[self.current].successors.push(destination);
    }

    /// Goes on in a block, without falling into it.
    pub fn start(&mut self, block: BlockId) {
        self.graph.blocks[block].events = self.graph.events.len()..self.graph.events.len();
        self.current = block;
    }

    pub fn fall_into(&mut self, block: BlockId) {
        self.add_edge(block);
        self.start(block);
    }

    /// Goes on in a block that nothing reaches.
    pub fn stop(&mut self) {
        let block = self.new_block();
        self.start(block);
    }

    fn label_block(&mut self, label: Label) -> BlockId {
        let block = self.labels.get(&label).copied().unwrap_or_else(|| self.new_block());
        self.labels.insert(label, block);
        block
    }

    fn add_edge_to(&mut self, label: Label) {
        let block = self.label_block(label);
        self.add_edge(block);
    }

    pub fn statement(&mut self, statement: Stmt) {
        let unit = &self.parser.unit;
        let StmtData { kind, location } = unit[statement];
        if self.watch == Watch::AfterStatement && !matches!(kind, StmtKind::Block { .. }) {
            self.watch = Watch::All;
        }
        match kind {
            StmtKind::Block { .. } if self.parser.flow.fallthroughs.binary_search(&statement).is_ok() => {
                self.last_statement = None
            }
            StmtKind::Block { statements, locals } if locals.is_empty() => self.statements(&unit[statements]),
            StmtKind::Block { statements, locals } => {
                self.watching(Watch::AfterLabel, |this| this.statements(&unit[statements]));
                self.end_lifetimes(&unit[locals]);
                self.last_statement = self.last_statement.map(|last| if self.ends_in_branch { location } else { last });
            }
            StmtKind::Evaluate(expr) if unit[expr].has_side_effects => {
                (self.last_statement, self.ends_in_branch) = (Some(unit[expr].location), false);
                self.discarded = Some(self.parser.unconverted(expr));
                self.full_expression(expr);
            }
            StmtKind::Evaluate(_) | StmtKind::EnterCleanup(_) => {}
            StmtKind::Define(decl) => self.define(decl),
            StmtKind::If { condition, then, otherwise } => {
                deepen(|| self.if_statement(condition, then, otherwise, location))
            }
            StmtKind::Loop { condition, body, step, tests_first } => self.repeat(condition, body, step, tests_first),
            StmtKind::Switch { value, cases, default, body } => {
                self.switch(value, &unit[cases], default, body, location)
            }
            StmtKind::Label(label) => self.label(label),
            StmtKind::Asm(asm) => {
                self.asm(&unit[asm]);
                self.last_statement = Some(location);
            }
            StmtKind::Goto(_) | StmtKind::ComputedGoto(_) | StmtKind::Return(_) => self.jump(kind),
        }
    }

    fn watching(&mut self, watch: Watch, walk: impl FnOnce(&mut Self)) {
        let outer = self.watch;
        if outer == Watch::All || outer == Watch::AfterStatement || watch == Watch::Nothing {
            self.watch = watch;
        }
        walk(self);
        self.watch = if outer == Watch::AfterStatement { Watch::All } else { outer };
    }

    fn statements(&mut self, statements: &[Stmt]) {
        for (position, &statement) in statements.iter().enumerate() {
            if let StmtKind::Label(label) = self.parser.unit[statement].kind
                && self.parser.is_case_label(label)
                && let Some(from) = self.last_statement.take().filter(|_| self.watch == Watch::All)
                && self.parser.has_effects_before_jump(&statements[position..])
            {
                self.add(Event::FallThrough(from, label));
            }
            self.statement(statement);
        }
    }

    fn label(&mut self, label: Label) {
        let (block, data) = (self.label_block(label), &self.parser.unit[label]);
        self.fall_into(block);
        if data.is_address_taken {
            self.graph.blocks[self.dispatch].successors.push(block);
        }
        self.graph.has_hidden_edges |= data.is_nonlocal_target;
        if self.watch == Watch::AfterLabel && (data.name.is_some() || self.parser.is_case_label(label)) {
            self.watch = Watch::All;
        }
        if data.name.is_some() {
            self.last_statement = None;
        }
    }

    fn jump(&mut self, kind: StmtKind) {
        match kind {
            StmtKind::Goto(label) if self.parser.unit[label].function == self.function => self.add_edge_to(label),
            StmtKind::ComputedGoto(target) => {
                self.full_expression(target);
                self.add_edge(self.dispatch);
            }
            StmtKind::Return(value) => {
                if let Some(value) = value {
                    self.full_expression(value);
                    self.note_result(value);
                }
                self.add(Event::Leave);
            }
            _ => self.add(Event::Leave),
        }
        self.stop();
        self.last_statement = None;
    }

    fn if_statement(&mut self, condition: Expr, then: Stmt, otherwise: Option<Stmt>, location: Location) {
        let [if_true, if_false, join] = [(); 3].map(|()| self.new_block());
        let (test, is_never_true) = (Some(location), self.parser.unit.integer_value(condition) == Some(0));
        self.full_condition(condition, if_true, if_false);
        let mut last_statements = [None; 2];
        for (last, (block, arm)) in last_statements.iter_mut().zip([(if_true, Some(then)), (if_false, otherwise)]) {
            self.start(block);
            self.last_statement = test;
            let watch = if is_never_true && block == if_true { Watch::Nothing } else { Watch::AfterLabel };
            let first_literal = self.literals.len();
            arm.into_iter().for_each(|arm| self.watching(watch, |this| this.statement(arm)));
            self.end_literals(first_literal);
            self.add_edge(join);
            *last = self.last_statement;
        }
        // An arm that ends in `fallthrough` vouches for the whole statement only if there is no other.
        let blames_else = otherwise.is_some() && last_statements[0].is_none();
        self.last_statement = if blames_else { last_statements[1] } else { test };
        self.ends_in_branch |= !blames_else;
        self.start(join);
    }

    fn repeat(&mut self, condition: Option<Expr>, body: Stmt, step: Option<Expr>, tests_first: bool) {
        let [test, inside, exit] = [(); 3].map(|()| self.new_block());
        self.add_edge(if tests_first { test } else { inside });
        self.start(inside);
        self.watching(Watch::AfterStatement, |this| this.statement(body));
        step.into_iter().for_each(|step| self.full_expression(step));
        let last_of_body = self.last_statement;
        self.fall_into(test);
        match condition {
            Some(condition) => self.full_condition(condition, inside, exit),
            None => self.add_edge(inside),
        }
        self.start(exit);
        // A loop that only `break` leaves does not count.
        match condition.map(|test| (test, self.parser.unit.integer_value(test))) {
            Some((_, Some(0))) if !tests_first => self.last_statement = last_of_body,
            Some((test, None)) => {
                (self.last_statement, self.ends_in_branch) = (Some(self.parser.unit[test].location), true)
            }
            _ => self.last_statement = None,
        }
    }

    fn switch(&mut self, value: Expr, cases: &[Case], default: Option<Label>, body: Stmt, location: Location) {
        self.full_expression(value);
        let (exit, known) = (self.new_block(), self.parser.unit.integer_value(value));
        let can_match =
            |case: &&Case| known.is_none_or(|value| (case.low.signed()..=case.high.signed()).contains(&value));
        cases.iter().filter(can_match).for_each(|case| self.add_edge_to(case.label));
        match default {
            _ if known.is_some() && cases.iter().any(|case| can_match(&case)) => {}
            Some(label) => self.add_edge_to(label),
            None => self.add_edge(exit),
        }
        self.stop();
        self.last_statement = None;
        let outer = std::mem::replace(&mut self.watch, Watch::All);
        self.statement(body);
        self.fall_into(exit);
        (self.last_statement, self.ends_in_branch, self.watch) = (Some(location), true, outer);
    }

    fn asm(&mut self, asm: &AsmData) {
        let unit = &self.parser.unit;
        unit[asm.inputs].iter().for_each(|input| self.locate(input.value));
        unit[asm.outputs].iter().for_each(|output| self.write(output.value));
        self.add_pointer_event(PointerEvent::Call);
        unit[asm.labels].iter().for_each(|&label| self.add_edge_to(label));
        let next = self.new_block();
        self.fall_into(next);
    }
}
