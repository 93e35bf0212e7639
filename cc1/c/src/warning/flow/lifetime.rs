//! Pointers that outlive what they point to: `-Wuse-after-free`, `-Wdangling-pointer` and `-Wreturn-local-addr`.
//!
//! A pointer is followed only while it is in a local variable whose address is never taken.

use rustc_hash::FxHashSet;
use xgcc_support::Diagnostic;

use super::BUDGET;
use super::graph::{BlockId, Builder, ENTRY, Event, Graph};
use crate::prelude::*;

/// What happens to pointers, and to the objects that they point to.
#[derive(Clone, Copy)]
pub(super) enum PointerEvent {
    /// A pointer gets a value, which may be an address within a local variable.
    Set {
        pointer: Decl,
        target: Option<Decl>,
    },
    /// A pointer is dereferenced, passed on or returned.
    Use(Decl, Location),
    /// The use before this was the function's result.
    Return,
    Free(Decl, Location),
    /// Control runs off the end of the block of this variable.
    Expire(Decl),
    /// A value is assigned to a part of `holder`, which is static, or to what the parameter `holder` points to.
    Store {
        holder: Decl,
        target: Option<Decl>,
        location: Location,
    },
    /// Something runs that could replace any stored pointer.
    Call,
}

impl Builder<'_, '_> {
    pub fn add_pointer_event(&mut self, event: PointerEvent) {
        if self.follows_pointers {
            self.add(Event::Pointer(event));
        }
    }

    pub fn end_lifetimes(&mut self, locals: &[Decl]) {
        for &local in locals.iter().filter(|&&local| self.parser.unit[local].flags.contains(DeclFlags::ADDRESS_TAKEN)) {
            self.add_pointer_event(PointerEvent::Expire(local));
        }
    }

    /// Since C99 an arm is a block even without braces (6.8.4p3), though the tree lets its literals live on.
    pub fn end_literals(&mut self, first: usize) {
        let literals = self.literals.split_off(first);
        if self.parser.is_since(Standard::C99) {
            self.end_lifetimes(&literals);
        }
    }

    pub fn note_pointer_value(&mut self, pointer: Decl, value: Option<Expr>) {
        if self.is_followed_pointer(pointer) {
            self.add_pointer_event(PointerEvent::Set { pointer, target: value.and_then(|value| self.local_at(value)) });
        }
    }

    pub fn note_assignment(&mut self, place: Expr, value: Expr, location: Location) {
        let unit = &self.parser.unit;
        if !self.follows_pointers {
            return;
        }
        let holder = match unit[self.parser.whole_object(place)].kind {
            ExprKind::Decl(decl) if unit[decl].has_symbol() => Some(decl),
            ExprKind::Decl(decl) => return self.note_pointer_value(decl, Some(value)),
            ExprKind::Deref(pointer) => {
                self.pointer_in(pointer).filter(|&decl| unit[decl].storage() == Some(Storage::Parameter))
            }
            _ => None,
        };
        let store = holder.map(|holder| PointerEvent::Store { holder, target: self.local_at(value), location });
        self.add_pointer_event(store.unwrap_or(PointerEvent::Call));
    }

    pub fn note_use(&mut self, value: Expr) {
        if let Some(pointer) = self.pointer_in(value) {
            self.add_pointer_event(PointerEvent::Use(pointer, self.parser.unit[self.without_offsets(value)].location));
        }
    }

    pub fn note_result(&mut self, value: Expr) {
        self.note_use(value);
        if self.pointer_in(value).is_some() {
            self.add_pointer_event(PointerEvent::Return);
        }
    }

    pub fn note_free(&mut self, value: Expr, location: Location) {
        if let Some(pointer) = self.pointer_in(value) {
            self.add_pointer_event(PointerEvent::Free(pointer, location));
        }
    }

    fn is_followed_pointer(&self, decl: Decl) -> bool {
        let (types, data) = (self.parser.types(), &self.parser.unit[decl]);
        self.follows_pointers
            && types.is_pointer(data.ty)
            && !data.has_symbol()
            && !data.flags.intersects(DeclFlags::ADDRESS_TAKEN | DeclFlags::CAPTURED)
            && !types.qualifiers(data.ty).contains(Qualifiers::VOLATILE)
    }

    fn without_offsets(&self, mut value: Expr) -> Expr {
        let unit = &self.parser.unit;
        while let ExprKind::Convert(inner) | ExprKind::PointerOffset { pointer: inner, .. } = unit[value].kind
            && unit.types.is_pointer(unit[value].ty)
        {
            value = inner;
        }
        value
    }

    /// The followed pointer that a value is derived from.
    fn pointer_in(&self, value: Expr) -> Option<Decl> {
        let ExprKind::Decl(decl) = self.parser.unit[self.without_offsets(value)].kind else { return None };
        self.is_followed_pointer(decl).then_some(decl)
    }

    /// The automatic variable that a value points into.
    fn local_at(&self, value: Expr) -> Option<Decl> {
        let unit = &self.parser.unit;
        let ExprKind::Address(place) = unit[self.without_offsets(value)].kind else { return None };
        let (ExprKind::Decl(decl) | ExprKind::CompoundLiteral(decl)) = unit[self.parser.whole_object(place)].kind
        else {
            return None;
        };
        (unit[decl].storage() == Some(Storage::Automatic) && unit[decl].owner == Some(self.function)).then_some(decl)
    }
}

/// What a path has done to a pointer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Other,
    /// It has the value in question.
    Valid,
    Invalid,
}

impl Graph {
    /// Each with its position among all events.
    fn pointer_events(
        &self,
        positions: std::ops::Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (usize, PointerEvent)> {
        positions.filter_map(|at| if let Event::Pointer(event) = self.events[at] { Some((at, event)) } else { None })
    }

    /// The uses of `pointer` after the event at `start`, each with its position and the set of statuses that
    /// paths bring to it.
    fn statuses_at_uses(
        &self,
        pointer: Decl,
        start: usize,
        step: impl Fn(Status, usize, PointerEvent) -> Status,
    ) -> impl Iterator<Item = (usize, Location, u8)> {
        let (mut at_blocks, mut at_events) = (vec![0u8; self.blocks.len()], vec![0u8; self.events.len()]);
        let mut pending = vec![(ENTRY, Status::Other)];
        while let Some((id, mut status)) = pending.pop() {
            if at_blocks[id] & status.bit() == 0 {
                at_blocks[id] |= status.bit();
                for (at, event) in self.pointer_events(self.blocks[id].events.clone()) {
                    at_events[at] |= status.bit();
                    status = step(status, at, event);
                }
                pending.extend(self.blocks[id].successors.iter().map(|&successor| (successor, status)));
            }
        }
        self.pointer_events(start..self.events.len()).filter_map(move |(at, event)| match event {
            PointerEvent::Use(used, location) if used == pointer => Some((at, location, at_events[at])),
            _ => None,
        })
    }

    /// The positions of the stores from which some path returns without a call.
    fn last_stores(&self) -> Vec<usize> {
        let mut predecessors = vec![Vec::<BlockId>::new(); self.blocks.len()];
        let reachable: FxHashSet<_> = self.reachable(|_| false).into_iter().map(std::ptr::from_ref).collect();
        let mut pending = Vec::new();
        for (id, block) in
            self.blocks.iter().enumerate().filter(|(_, block)| reachable.contains(&std::ptr::from_ref(*block)))
        {
            block.successors.iter().for_each(|&successor| predecessors[successor].push(id));
            pending.extend(self.leaves(block).then_some(id));
        }
        let (mut is_seen, mut stores) = (vec![false; self.blocks.len()], Vec::new());
        'blocks: while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_seen[id], true) {
                continue;
            }
            for (at, event) in self.pointer_events(self.blocks[id].events.clone()).rev() {
                match event {
                    PointerEvent::Call => continue 'blocks,
                    PointerEvent::Store { .. } => stores.push(at),
                    _ => {}
                }
            }
            pending.extend(&predecessors[id]);
        }
        stores
    }
}

impl Status {
    fn bit(self) -> u8 {
        1 << self as u8
    }
}

impl Parser<'_> {
    pub(super) fn check_lifetimes(&self, graph: &Graph) {
        let (mut budget, mut has_escape) = (BUDGET / graph.events.len().max(1), false);
        for (at, event) in graph.pointer_events(0..graph.events.len()) {
            match event {
                PointerEvent::Store { target: Some(_), .. } => has_escape = true,
                _ if budget == 0 => {}
                PointerEvent::Free(pointer, location) => {
                    budget -= 1;
                    self.check_uses_after_free(graph, at, pointer, location)
                }
                PointerEvent::Set { pointer, target: Some(target) } => {
                    budget -= 1;
                    self.check_uses_after_scope(graph, at, pointer, target);
                    self.check_results(graph, at, pointer, target)
                }
                _ => {}
            }
        }
        if has_escape {
            self.check_escapes(graph);
        }
    }

    /// Reports the uses that no path reaches but through this call of `free`.
    fn check_uses_after_free(&self, graph: &Graph, freed_at: usize, pointer: Decl, call: Location) {
        let uses = graph.statuses_at_uses(pointer, freed_at, |status, at, event| match event {
            _ if at == freed_at => Status::Invalid,
            PointerEvent::Set { pointer: set, .. } | PointerEvent::Free(set, _) if set == pointer => Status::Other,
            _ => status,
        });
        for (_, location, _) in uses.filter(|&(.., statuses)| statuses == Status::Invalid.bit()) {
            let warning =
                Diagnostic::warning(location, format!("pointer {} used after 'free'", self.quoted_decl(pointer)));
            self.report(warning.with_option(Warning::UseAfterFree).with_note(call, "call to 'free' here"));
        }
    }

    /// Reports the uses, further down than the block of `target`, that the value set at `set_at` reaches.
    fn check_uses_after_scope(&self, graph: &Graph, set_at: usize, pointer: Decl, target: Decl) {
        let ends_it = |event| matches!(event, PointerEvent::Expire(expired) if expired == target);
        let Some((end, _)) = graph.pointer_events(set_at..graph.events.len()).find(|&(_, event)| ends_it(event)) else {
            return;
        };
        let uses = graph.statuses_at_uses(pointer, end, |status, at, event| match event {
            _ if at == set_at => Status::Valid,
            PointerEvent::Set { pointer: set, .. } if set == pointer => Status::Other,
            _ if at == end && status == Status::Valid => Status::Invalid,
            _ => status,
        });
        for (_, location, statuses) in uses.filter(|(.., statuses)| statuses & Status::Invalid.bit() != 0) {
            let verb = if statuses == Status::Invalid.bit() { "is" } else { "may be" };
            let (pointer, object) = (self.quoted_decl(pointer), self.describe_local(target));
            self.report_dangling(location, target, format!("dangling pointer {pointer} to {object} {verb} used"));
        }
    }

    /// Reports the `return` statements that no value of `pointer` reaches but the one set at `set_at`.
    fn check_results(&self, graph: &Graph, set_at: usize, pointer: Decl, target: Decl) {
        let uses = graph.statuses_at_uses(pointer, set_at, |status, at, event| match event {
            _ if at == set_at => Status::Valid,
            PointerEvent::Set { pointer: set, .. } if set == pointer => Status::Other,
            PointerEvent::Expire(expired) if expired == target => Status::Other,
            _ => status,
        });
        let is_result = |at: usize| matches!(graph.events.get(at + 1), Some(Event::Pointer(PointerEvent::Return)));
        for (_, location, _) in uses.filter(|&(at, _, statuses)| is_result(at) && statuses == Status::Valid.bit()) {
            let warning =
                Diagnostic::warning(location, format!("function returns address of {}", self.describe_local(target)));
            self.report(
                warning
                    .with_option(Warning::ReturnLocalAddr)
                    .with_note(self.unit[target].location, "it is defined here"),
            );
        }
    }

    /// Reports the address of a local that is left where the caller can see it, unless another store may replace it.
    fn check_escapes(&self, graph: &Graph) {
        let stores = graph.last_stores();
        let holder_at = |at: usize| match graph.events[at] {
            Event::Pointer(PointerEvent::Store { holder, .. }) => Some(holder),
            _ => None,
        };
        let (mut seen, mut doubtful) = (FxHashSet::default(), FxHashSet::default());
        doubtful.extend(stores.iter().filter_map(|&at| holder_at(at)).filter(|&holder| !seen.insert(holder)));
        // Two parameters may point to one place.
        seen.retain(|&holder| !self.unit[holder].has_symbol());
        doubtful.extend(seen.iter().filter(|_| seen.len() > 1));
        doubtful.extend(graph.pointer_events(0..graph.events.len()).filter_map(|(_, event)| match event {
            PointerEvent::Set { pointer, .. } => Some(pointer),
            _ => None,
        }));
        for at in stores {
            if let Event::Pointer(PointerEvent::Store { holder, target: Some(target), location }) = graph.events[at]
                && !doubtful.contains(&holder)
            {
                let place = if self.unit[holder].has_symbol() { "in" } else { "through" };
                let (object, holder) = (self.describe_local(target), self.quoted_decl(holder));
                self.report_dangling(location, target, format!("storing the address of {object} {place} {holder}"));
            }
        }
    }

    fn describe_local(&self, decl: Decl) -> String {
        match self.unit[decl].name {
            Some(name) => format!("local variable {}", self.quoted(name)),
            None => "a compound literal".to_owned(),
        }
    }

    fn report_dangling(&self, location: Location, target: Decl, message: String) {
        let warning = Diagnostic::warning(location, message).with_option(Warning::DanglingPointer);
        self.report(warning.with_note(self.unit[target].location, "it is defined here"));
    }
}
