//! Partial redundancy elimination.
//!
//! A load or a computation after a join is translated through the join's PHIs into each predecessor. If it is known
//! there, or in all but a few that run seldom enough, it becomes a PHI, and those few compute it on their edge. A
//! predecessor may in turn know it only by way of an earlier join. Statements are added only for one that is sure
//! to run once the join is reached, so no path gets longer.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xgcc_gimple::BinaryOperation::{Add, PointerPlus, ShiftLeft};
use xgcc_gimple::*;

use crate::analysis::alias::Reference;
use crate::analysis::memory_walk::MemoryWalker;
use crate::fold::{Node, evaluate};
use crate::{Context, cleanup_cfg};

const MOST_PREDECESSORS: usize = 6;
/// How many joins, and how many blocks before each, are searched.
const SEARCH_DEPTH: usize = 3;
/// How many statements that compute the same are looked at.
const MOST_CANDIDATES: usize = 12;

pub fn eliminate_partial_redundancies(function: &mut Function, context: &Context) -> bool {
    let has_join = function.blocks().any(|block| function[block].predecessors.len() > 1);
    if !has_join || function.flags.contains(FunctionFlags::CALLS_SETJMP) {
        return false;
    }
    let dominators = Dominators::compute(function);
    let walker = MemoryWalker::new(function, context, &dominators);
    let mut pass =
        Pass { known: collect(function), inserted: Vec::new(), function, context, dominators: &dominators, walker };
    let changed = dominators.reverse_postorder().iter().fold(false, |changed, &block| pass.visit(block) | changed);
    let inserted = pass.inserted;
    let mut blocks = FxHashMap::default();
    for (edge, value) in inserted {
        let source = function[edge].source;
        let block = *blocks.entry(edge).or_insert_with(|| match function.goto_edge(source) {
            Some(_) => source,
            None => function.split_edge(edge),
        });
        function.insert_before(function.terminator(block), value);
    }
    if changed {
        cleanup_cfg::clean(function);
    }
    changed
}

/// What a statement computes, with one operand repeated if it has no other. A store counts as a load of its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Expression {
    code: Code,
    ty: Type,
    operands: [Value; 2],
}

/// A statement that has an expression's value.
#[derive(Clone, Copy)]
struct Holder {
    statement: Value,
    block: Block,
    /// For a store, what it stores.
    stored: Option<Value>,
}

/// Where a value comes from.
enum Source {
    Value(Value),
    /// From a new PHI in this block.
    Join(Block, Vec<Source>),
    /// From a new statement on this edge.
    Missing(Edge, Expression),
}

struct Pass<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    dominators: &'a Dominators,
    walker: MemoryWalker<'a>,
    known: FxHashMap<Expression, SmallVec<[Holder; 1]>>,
    /// Statements that are in no block until the end, since placing them may change the graph.
    inserted: Vec<(Edge, Value)>,
}

fn expression_of(function: &Function, value: Value) -> Option<Expression> {
    let (Statement { code, ty, .. }, operands) = (function[value], function.operands(value));
    let load = |access: Access, ty| {
        let code = Code::Load(Access { offset: access.offset, ..Access::untyped(1) });
        (!access.is_volatile()).then(|| Expression { code, ty, operands: [function.resolve(operands[0]); 2] })
    };
    match code {
        Code::Load(access) => load(access, ty),
        Code::Store(access) => load(access, function[operands[1]].ty),
        // These are free, or nearly so, where they are used, and a PHI would take a register.
        Code::Convert(Conversion::Truncate | Conversion::Bitcast) | Code::Binary(PointerPlus) => None,
        Code::Binary(_) if matches!(Node::of(function, value), Node::Immediate(Add | ShiftLeft, ..)) => None,
        Code::Unary(_) | Code::Binary(_) | Code::Convert(_) if ty != Type::BOOL => {
            let operands = [operands[0], operands[operands.len() - 1]].map(|operand| function.resolve(operand));
            Some(Expression { code, ty, operands })
        }
        _ => None,
    }
}

fn collect(function: &Function) -> FxHashMap<Expression, SmallVec<[Holder; 1]>> {
    let mut known =
        FxHashMap::<_, SmallVec<_>>::with_capacity_and_hasher(function.value_count() / 4, Default::default());
    for block in function.blocks() {
        for statement in function.statements(block) {
            if let Some(expression) = expression_of(function, statement) {
                let stored = function[statement].ty.is_void().then(|| function.operand(statement, 1));
                known.entry(expression).or_default().push(Holder { statement, block, stored });
            }
        }
    }
    known
}

impl Pass<'_> {
    fn visit(&mut self, block: Block) -> bool {
        let Some(join) = self.join_above(block) else { return false };
        let (mut cursor, mut is_sure, mut changed) = (self.function[block].first(), join == block, false);
        while let Some(value) = cursor {
            cursor = self.function.next(value);
            is_sure &= !matches!(self.function[value].code, Code::Call(_) | Code::Asm(_));
            if let Some(source) = self.plan(value, join, is_sure) {
                let merged = self.build(source, value);
                self.function.replace(value, merged);
                changed = true;
            }
        }
        changed
    }

    /// The nearest block with several predecessors from which the only way leads here.
    fn join_above(&self, block: Block) -> Option<Block> {
        let function = &*self.function;
        let above =
            std::iter::successors(Some(block), |&block| Some(function[function.single_predecessor(block)?].source));
        above.take(SEARCH_DEPTH).find(|&block| (2..=MOST_PREDECESSORS).contains(&function[block].predecessors.len()))
    }

    fn plan(&mut self, value: Value, join: Block, may_insert: bool) -> Option<Source> {
        let expression = expression_of(self.function, value).filter(|_| !self.function[value].ty.is_void())?;
        let is_load = matches!(expression.code, Code::Load(_));
        let is_header = self.function.predecessors(join).any(|source| self.dominators.dominates(join, source));
        // Arithmetic carried round a loop would only be one more counter.
        if (is_header && !is_load) || !self.is_as_at_start(join, expression, value, self.walker.states.before(value)) {
            return None;
        }
        let (mut sources, mut missing) = (Vec::new(), 0);
        for edge in self.function[join].predecessors.clone() {
            let (translated, source) = (self.translate(expression, edge), self.function[edge].source);
            sources.push(self.find(source, translated, value, SEARCH_DEPTH).or_else(|| {
                missing += 1;
                let is_forward = !self.dominators.dominates(join, source);
                (may_insert && is_forward && missing == 1).then_some(Source::Missing(edge, translated))
            })?);
        }
        let is_own = |source: &Source| matches!(*source, Source::Value(other) if other == value);
        (!sources.iter().all(is_own)).then_some(Source::Join(join, sources))
    }

    /// Whether the expression had the same value when the join was entered. `model` is the statement in question.
    fn is_as_at_start(&mut self, join: Block, expression: Expression, model: Value, state: MemoryState) -> bool {
        let (function, dominators) = (&*self.function, self.dominators);
        let is_phi = |operand: Value| function.block_of(operand) == Some(join) && function[operand].code == Code::Phi;
        let is_above = |operand: Value| match function.block_of(operand) {
            Some(home) => home != join && dominators.dominates(home, join),
            None => function[operand].code.is_invariant(),
        };
        let has_phi = expression.operands.into_iter().any(is_phi);
        // Without a PHI every predecessor asks the same question, which needs another statement to answer it.
        expression.operands.into_iter().all(|operand| is_phi(operand) || is_above(operand))
            && (has_phi || self.known.get(&expression).is_some_and(|all| all.iter().any(|one| one.statement != model)))
            && self.is_unchanged(expression, model, self.walker.states.at_start(join, dominators), state)
    }

    fn is_unchanged(&mut self, expression: Expression, model: Value, earlier: MemoryState, later: MemoryState) -> bool {
        let Code::Load(access) = self.function[model].code else { return true };
        let reference = Reference::new(self.function, expression.operands[0], access, expression.ty.bytes().into());
        self.walker.is_unchanged(self.function, earlier, later, &reference)
    }

    fn translate(&self, expression: Expression, edge: Edge) -> Expression {
        let function = &*self.function;
        let translate = |operand: Value| {
            let is_own = function.block_of(operand) == Some(function[edge].destination);
            if is_own { function.phi_argument(operand, edge) } else { operand }
        };
        Expression { operands: expression.operands.map(translate), ..expression }
    }

    /// The value of an expression at the end of a block.
    fn find(&mut self, block: Block, expression: Expression, model: Value, depth: usize) -> Option<Source> {
        let Expression { code, ty, operands } = expression;
        let count = self.function.operands(model).len();
        if let Some(bits) = evaluate::statement(self.function, self.context, code, ty, &operands[..count]) {
            return Some(Source::Value(self.function.constant(ty, bits)));
        }
        let (state, holders) = (self.walker.states.at_end(block), self.known.get(&expression)?);
        let above =
            holders.iter().rev().take(MOST_CANDIDATES).filter(|one| self.dominators.dominates(one.block, block));
        if let Some(&Holder { statement, stored, .. }) =
            above.min_by_key(|one| std::cmp::Reverse(self.dominators.position(one.block)))
        {
            let earlier = stored.map_or(self.walker.states.before(statement), |_| MemoryState::After(statement));
            if self.is_unchanged(expression, model, earlier, state) {
                return Some(Source::Value(self.function.resolve(stored.unwrap_or(statement))));
            }
        }
        let join =
            self.join_above(block).filter(|&join| depth > 1 && self.is_as_at_start(join, expression, model, state))?;
        let edges = self.function[join].predecessors.clone();
        let sources = edges
            .iter()
            .map(|&edge| self.find(self.function[edge].source, self.translate(expression, edge), model, depth - 1));
        Some(Source::Join(join, sources.collect::<Option<_>>()?))
    }

    fn build(&mut self, source: Source, model: Value) -> Value {
        let Statement { code, ty, flags, location, .. } = self.function[model];
        match source {
            Source::Value(value) => {
                // It may have run where the program did not ask for it, and may have wrapped there.
                if self.function[value].code == code {
                    self.function[value].flags &= flags;
                }
                value
            }
            Source::Join(join, sources) => {
                let arguments: PhiValues = sources.into_iter().map(|source| self.build(source, model)).collect();
                self.function.add_phi(join, ty, &arguments)
            }
            Source::Missing(edge, expression) => {
                let count = self.function.operands(model).len();
                let value = self.function.create(code, ty, &expression.operands[..count], location);
                self.function[value].flags = flags;
                self.inserted.push((edge, value));
                value
            }
        }
    }
}
