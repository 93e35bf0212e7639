//! The warnings that depend on the paths through a function.
//!
//! They are found on the tree, right after the function is read, so they do not change with the optimiser. The graph
//! is built only if one of them is wanted. A variable is reported only where no path at all has given it a value.

mod expression;
mod fallthrough;
mod graph;
mod lifetime;

use rustc_hash::{FxHashMap, FxHashSet};
use xgcc_support::Diagnostic;

use self::graph::{Block, Builder, ENTRY, Event, Graph};
use super::format::NamedArray;
use crate::prelude::*;

/// The greatest product of blocks and words of variables that is analysed.
const BUDGET: usize = 1 << 22;

/// What the parser leaves for the analysis of the current function.
#[derive(Default)]
pub(crate) struct FlowNotes {
    /// The warnings that hold if their expression can be reached.
    suspects: FxHashMap<Expr, Suspect>,
    /// The statements that stand for `fallthrough` attributes, in ascending order.
    fallthroughs: Vec<Stmt>,
    /// The arrays that a function of the library has filled or measured, so that their size says little of their text.
    pub(super) known_texts: FxHashSet<NamedArray>,
}

struct Suspect {
    warning: Diagnostic,
    /// It is dropped if the program looks at the value of the expression.
    is_excused_by_use: bool,
}

impl Graph {
    fn events_of(&self, block: &Block) -> &[Event] {
        &self.events[block.events.clone()]
    }

    /// The blocks that control can reach, without going on from those that `is_barrier` picks.
    fn reachable(&self, is_barrier: impl Fn(&Block) -> bool) -> Vec<&Block> {
        let (mut is_seen, mut pending) = (vec![false; self.blocks.len()], vec![ENTRY]);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_seen[id], true) && !is_barrier(&self.blocks[id]) {
                pending.extend(&self.blocks[id].successors);
            }
        }
        self.blocks.iter().zip(is_seen).filter_map(|(block, is_seen)| is_seen.then_some(block)).collect()
    }

    /// Whether no path leaves the function without passing through a block.
    fn is_always_reached(&self, id: usize) -> bool {
        let is_it = |block: &Block| std::ptr::eq(block, &self.blocks[id]);
        self.reachable(is_it).into_iter().all(|block| is_it(block) || !self.leaves(block))
    }

    fn leaves(&self, block: &Block) -> bool {
        self.events_of(block).iter().any(|event| matches!(event, Event::Leave | Event::End))
    }

    /// For the 64 variables of one word, those that some path has written by the start of each reachable block.
    fn written_before(&self, word: usize) -> Vec<Option<u64>> {
        let (mut written, mut pending) = (vec![None; self.blocks.len()], std::collections::VecDeque::from([ENTRY]));
        written[ENTRY] = Some(0);
        while let Some(id) = pending.pop_front() {
            let at_end = self
                .events_of(&self.blocks[id])
                .iter()
                .fold(written[id].unwrap_or(0), |set, event| set | event.written_bit(word));
            for &successor in &self.blocks[id].successors {
                let merged = Some(written[successor].unwrap_or(0) | at_end);
                if std::mem::replace(&mut written[successor], merged) != merged {
                    pending.push_back(successor);
                }
            }
        }
        written
    }
}

impl Event {
    fn written_bit(&self, word: usize) -> u64 {
        match *self {
            Event::Write(variable) if variable / 64 == word => 1 << (variable % 64),
            _ => 0,
        }
    }
}

impl Parser<'_> {
    /// Keeps a warning until it is known whether `expr` can be reached.
    pub(super) fn warn_if_reached(&mut self, expr: Expr, warning: Diagnostic) {
        self.add_suspect(expr, Suspect { warning, is_excused_by_use: false });
    }

    /// The same, for a warning that holds only if the value of `expr` is not used.
    pub(super) fn warn_if_discarded(&mut self, expr: Expr, warning: Diagnostic) {
        self.add_suspect(expr, Suspect { warning, is_excused_by_use: true });
    }

    fn add_suspect(&mut self, expr: Expr, suspect: Suspect) {
        if self.is_evaluated() && self.wants(suspect.warning.option) && !self.functions.is_empty() {
            self.flow.suspects.insert(expr, suspect);
        }
    }

    /// Checks an element of an array whose index is constant.
    #[inline]
    pub(crate) fn check_array_bounds(&mut self, element: Expr) {
        if self.wants(Warning::ArrayBounds)
            && let ExprData { kind: ExprKind::Index { array, index }, location, .. } = self.unit[element]
            && let Some(index) = self.unit.integer_value(index)
            && let TypeKind::Array { length: ArrayLength::Constant(length @ 1..), .. } =
                self.types().kind(self.unit[array].ty)
            && !(0..length.into()).contains(&index)
            && !self.may_be_longer(array)
            && !self.is_expanded(location)
        {
            let (side, ty) = (if index < 0 { "below" } else { "above" }, self.quoted_type(self.unit[array].ty));
            let warning =
                Diagnostic::warning(location, format!("array subscript {index} is {side} array bounds of {ty}"));
            self.warn_if_reached(element, self.underlined(warning.with_option(Warning::ArrayBounds)));
        }
    }

    /// Old code allocates more elements than the last member of a structure declares.
    pub(super) fn may_be_longer(&self, array: Expr) -> bool {
        let member = |place: Expr| match self.unit[place].kind {
            ExprKind::Member { record, field } => Some((record, field)),
            _ => None,
        };
        let mut path = std::iter::successors(member(array), |&(record, _)| member(record)).map(|(_, field)| field);
        member(array).is_none_or(|(_, field)| self.is_last_member(field))
            && (self.variable_of(array).is_none() || path.any(|field| self.unit[self.unit[field].record].is_union))
    }

    pub(super) fn is_last_member(&self, field: Field) -> bool {
        let record = &self.unit[self.unit[field].record];
        record.is_union || record.fields().next_back() == Some(field)
    }

    fn is_noreturn_pointer(&self, callee: Expr) -> bool {
        let (pointer, set) = (&self.unit[callee], Attribute::Noreturn.bit());
        let inner = match pointer.kind {
            ExprKind::Convert(inner) | ExprKind::Index { array: inner, .. } => return self.is_noreturn_pointer(inner),
            _ => self.types().pointee(pointer.ty).unwrap_or(pointer.ty),
        };
        (self.attributes_of(pointer.ty, Some(pointer.kind)) | self.attributes_of(inner, None)) & set != 0
    }

    /// Checks the function whose body has just been read.
    pub(crate) fn check_flow(&mut self, function: Decl) {
        use Warning::*;
        let all = [
            ReturnType,
            MaybeUninitialized,
            Uninitialized,
            ImplicitFallthrough,
            InfiniteRecursion,
            SequencePoint,
            UseAfterFree,
            DanglingPointer,
            NonnullCompare,
        ];
        let DeclData { flags, location, .. } = self.unit[function];
        let is_wanted = all.into_iter().any(|warning| self.wants(warning))
            || flags.contains(DeclFlags::NORETURN)
            || !self.flow.suspects.is_empty();
        if is_wanted && !flags.contains(DeclFlags::NAKED) && !self.is_hidden(location) && !self.is_function_damaged() {
            self.analyze(function);
        }
        if self.functions.len() == 1 {
            self.flow.suspects.clear();
            self.flow.fallthroughs.clear();
            self.flow.known_texts.clear();
        }
    }

    fn analyze(&self, function: Decl) {
        let Some(&Function { body: Some(body), parameters, .. }) = self.unit[function].function() else { return };
        let (mut builder, nonnull) = (Builder::new(self, function), self.own_contract(function).nonnull);
        let promised =
            self.unit[parameters].iter().enumerate().filter(|&(index, _)| nonnull.unbounded_shr(index as u32) & 1 != 0);
        promised
            .filter(|(_, decl)| !self.unit[**decl].flags.contains(DeclFlags::ADDRESS_TAKEN))
            .for_each(|(_, &decl)| builder.follow(decl));
        builder.statement(body);
        builder.add(Event::End);
        let graph = builder.graph;
        let mut self_calls = Vec::new();
        for &event in graph.reachable(|_| false).into_iter().flat_map(|block| graph.events_of(block)) {
            self.report_event(event, function);
            self_calls.extend(if let Event::SelfCall(location) = event { Some(location) } else { None });
        }
        if !graph.has_hidden_edges {
            self.check_reads(&graph);
            self.check_lifetimes(&graph);
            self.check_recursion(&graph, function, &self_calls);
        }
    }

    fn report_event(&self, event: Event, function: Decl) {
        let data = &self.unit[function];
        let end = data.function().and_then(|function| function.end_location).unwrap_or_default();
        let has_result = self.functions.last().is_some_and(|state| !self.types().is_void(state.result));
        match event {
            Event::Suspect(expr) => self.report(self.flow.suspects[&expr].warning.clone()),
            Event::FallThrough(from, label) => self.report_fallthrough(from, label),
            Event::End if data.flags.contains(DeclFlags::NORETURN) => {
                self.warning(end, "'noreturn' function does return")
            }
            Event::End if has_result => self.warn(Warning::ReturnType, end, "control reaches end of non-void function"),
            _ => {}
        }
    }

    fn check_reads(&self, graph: &Graph) {
        let words = graph.variables.len().div_ceil(64);
        for word in (0..words).filter(|_| words * (graph.blocks.len() + graph.events.len()) <= BUDGET) {
            let mut reported = 0;
            for (id, (block, written)) in graph.blocks.iter().zip(graph.written_before(word)).enumerate() {
                let Some(mut written) = written else { continue };
                for event in graph.events_of(block) {
                    written |= event.written_bit(word);
                    if let Event::Read(variable, location) = *event
                        && variable / 64 == word
                        && (written | reported) >> (variable % 64) & 1 == 0
                    {
                        reported |= 1 << (variable % 64);
                        self.report_unwritten(graph.variables[variable], location, graph.is_always_reached(id));
                    }
                }
            }
        }
    }

    fn report_unwritten(&self, variable: Decl, location: Location, is_certain: bool) {
        let name = self.quoted_decl(variable);
        let (option, message) = match self.unit[variable].storage() {
            Some(Storage::Parameter) if self.is_expanded(location) => return,
            Some(Storage::Parameter) => {
                (Warning::NonnullCompare, format!("'nonnull' argument {name} compared to NULL"))
            }
            _ if is_certain => (Warning::Uninitialized, format!("{name} is used uninitialized")),
            _ => (Warning::MaybeUninitialized, format!("{name} may be used uninitialized")),
        };
        let warning = Diagnostic::warning(location, message).with_option(option);
        self.report(warning.with_note(self.unit[variable].location, format!("{name} was declared here")));
    }

    fn check_recursion(&self, graph: &Graph, function: Decl, self_calls: &[Location]) {
        let recurses = |block: &Block| graph.events_of(block).iter().any(|event| matches!(event, Event::SelfCall(_)));
        // The body of an `extern inline` function may call the real one, of the same name.
        if let Some(&call) = self_calls.first().filter(|_| !self.is_gnu_extern_inline(function))
            && graph.reachable(recurses).into_iter().all(|block| recurses(block) || !graph.leaves(block))
        {
            let warning = Diagnostic::warning(self.unit[function].location, "infinite recursion detected");
            self.report(warning.with_option(Warning::InfiniteRecursion).with_note(call, "recursive call"));
        }
    }
}
