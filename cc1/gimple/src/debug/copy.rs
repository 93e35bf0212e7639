//! Carries the debug information of a body over to a copy of it. What no statement or note is in stays behind.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use xgcc_support::Location;

use super::*;
use crate::{Address, AddressBase, Edge, Function, Slot, Value};

/// What the parts of the original have become.
pub trait Correspondence {
    fn value(&self, value: Value) -> Option<Value>;
    fn edge(&self, edge: Edge) -> Option<Edge>;
    fn slot(&self, slot: Slot) -> Option<Slot>;
}

pub struct Importer<'a> {
    source: &'a Function,
    debug: &'a DebugInfo,
    /// What the call passes, if the body is inlined.
    arguments: Option<Vec<Value>>,
    sites: Vec<Location>,
    scopes: SecondaryMap<Scope, PackedOption<Scope>>,
}

impl<'a> Importer<'a> {
    /// For a copy that is a function of its own.
    pub fn for_copy(source: &'a Function, destination: &mut Function) -> Option<Self> {
        let debug = source.debug.as_deref()?;
        let fresh = DebugInfo::new(debug.scopes[Scope::OUTERMOST], debug.end);
        destination.debug = Some(Box::new(DebugInfo { has_all_parameters: debug.has_all_parameters, ..fresh }));
        Some(Importer::new(source, debug, Scope::OUTERMOST, None))
    }

    /// For a copy that takes the place of a call, and goes on at the statement `continuation`.
    pub fn for_call(
        source: &'a Function,
        destination: &mut Function,
        call: Value,
        continuation: Value,
    ) -> Option<Self> {
        let (location, arguments) = (destination[call].location, destination.operands(call)[1..].to_vec());
        let (debug, outer) = (source.debug.as_deref()?, destination.debug.as_deref_mut()?);
        let site = outer.site(location);
        let data = ScopeData { parent: Some(site.scope), call: site.location, ..debug.scopes[Scope::OUTERMOST] };
        let scope = outer.scopes.push(data);
        if !debug.parts.is_empty() {
            outer.prepend_notes(Spot::Before(continuation), vec![Note::Leave(scope)]);
        }
        let mut importer = Importer::new(source, debug, scope, Some(arguments));
        // Parameters that stay in memory are stored before the debugger is told that the callee has begun.
        for (number, site) in debug.sites.iter().enumerate().filter(|_| debug.timeline.is_none()) {
            if site.location == source.location && site.scope == Scope::OUTERMOST {
                importer.sites[number] = location;
            }
        }
        Some(importer)
    }

    fn new(source: &'a Function, debug: &'a DebugInfo, outermost: Scope, arguments: Option<Vec<Value>>) -> Self {
        let mut scopes = SecondaryMap::new();
        scopes[Scope::OUTERMOST] = outermost.into();
        Importer { source, debug, arguments, sites: vec![Location::UNKNOWN; debug.sites.len()], scopes }
    }

    /// The location that the copy of a statement gets.
    pub fn location(&mut self, location: Location, destination: &mut DebugInfo) -> Location {
        let Some(number) = location.annotation() else { return location };
        if !self.sites[number].is_known() {
            let Site { location, scope } = self.debug.sites[number];
            let scope = self.scope(scope, destination);
            self.sites[number] = destination.annotate(Site { location, scope });
        }
        self.sites[number]
    }

    fn scope(&mut self, scope: Scope, destination: &mut DebugInfo) -> Scope {
        let missing: Vec<Scope> =
            self.debug.scopes_around(scope).take_while(|&scope| self.scopes[scope].is_none()).collect();
        for &scope in missing.iter().rev() {
            let data = self.debug.scopes[scope];
            let parent = data.parent.and_then(|parent| self.scopes[parent].expand());
            self.scopes[scope] = destination.scopes.push(ScopeData { parent, ..data }).into();
        }
        self.scopes[scope].unwrap()
    }

    /// Copies the variables and the notes, once the statements are copied.
    pub fn finish(mut self, destination: &mut Function, copies: &impl Correspondence) {
        let Some(mut to) = destination.debug.take() else { return };
        let runs = self.runs_of_notes(copies);
        for note in runs.iter().flat_map(|&(_, notes)| notes) {
            if let Note::Statement(location) = *note {
                self.location(location, &mut to);
            }
        }
        let parts = self.copy_variables(&mut to, copies);
        let mut terms =
            TermCopier { importer: &self, destination, copies, parts: &parts, own: self.debug.terms.clone() };
        for &(spot, notes) in runs.iter().rev() {
            let copy_of = |note: &Note| match *note {
                Note::Statement(location) => Some(Note::Statement(self.sites[location.annotation()?])),
                Note::Bind(part, term) => Some(Note::Bind(parts[part].expand()?, terms.copy(term, &mut to.terms))),
                Note::Leave(scope) => self.scopes[scope].map(Note::Leave),
            };
            let copied = notes.iter().filter_map(copy_of).collect();
            to.prepend_notes(spot, copied);
        }
        destination.debug = Some(to);
    }

    /// The notes in the order of the body, each run with its spot in the copy.
    fn runs_of_notes(&self, copies: &impl Correspondence) -> Vec<(Spot, &'a [Note])> {
        let (source, debug, mut runs) = (self.source, self.debug, Vec::new());
        let is_left_out = |value: Value| self.arguments.is_some() && source[value].code.is_received();
        for block in source.blocks().filter(|_| !debug.notes.is_empty()) {
            for value in source.statements(block) {
                if let Some(notes) = debug.notes.get(&Spot::Before(value)) {
                    let holder = std::iter::successors(Some(value), |&value| source.next(value))
                        .find(|&value| !is_left_out(value));
                    runs.extend(
                        holder.and_then(|holder| copies.value(holder)).map(|copy| (Spot::Before(copy), &notes[..])),
                    );
                }
            }
            let on_edge = |&edge: &Edge| Some((Spot::On(copies.edge(edge)?), &debug.notes.get(&Spot::On(edge))?[..]));
            runs.extend(source[block].successors.iter().filter_map(on_edge));
        }
        runs
    }

    fn copy_variables(
        &self,
        to: &mut DebugInfo,
        copies: &impl Correspondence,
    ) -> SecondaryMap<Part, PackedOption<Part>> {
        let (mut locals, mut parts) = (SecondaryMap::<Local, Option<Local>>::new(), SecondaryMap::new());
        for (local, &data) in &self.debug.locals {
            let home = data.home.and_then(|home| Some(Home { slot: copies.slot(home.slot)?, ..home }));
            locals[local] = self.scopes[data.scope].map(|scope| to.locals.push(LocalData { scope, home, ..data }));
        }
        for (part, &data) in &self.debug.parts {
            let copy = data.map_or(Some(None), |data| locals[data.local].map(|local| Some(PartData { local, ..data })));
            parts[part] = copy.map(|copy| to.parts.push(copy)).into();
        }
        parts
    }
}

struct TermCopier<'a, C> {
    importer: &'a Importer<'a>,
    destination: &'a Function,
    copies: &'a C,
    parts: &'a SecondaryMap<Part, PackedOption<Part>>,
    /// The terms of the source, which other threads may be reading.
    own: Terms,
}

impl<C: Correspondence> TermCopier<'_, C> {
    fn copy(&mut self, term: Term, to: &mut Terms) -> Term {
        let term = self.own.refresh(self.importer.source, term);
        self.translate(term, to).unwrap_or(Term::UNKNOWN)
    }

    fn translate(&self, term: Term, to: &mut Terms) -> Option<Term> {
        let data = match self.own[term] {
            TermData::Value(value) => return Some(to.describe(self.destination, self.copies.value(value)?)),
            TermData::Parameter(_) if !self.importer.debug.has_all_parameters => return None,
            TermData::Parameter(number) => match &self.importer.arguments {
                Some(_) if self.importer.source.signature.parameters[number as usize].0.is_aggregate() => return None,
                Some(arguments) => return Some(to.describe(self.destination, *arguments.get(number as usize)?)),
                None => TermData::Parameter(number),
            },
            TermData::Address(Address { base: AddressBase::Slot(slot), offset }) => {
                TermData::Address(Address { base: AddressBase::Slot(self.copies.slot(slot)?), offset })
            }
            TermData::Operation { code, ty, operand_type, operands: [left, right] } => TermData::Operation {
                code,
                ty,
                operand_type,
                operands: [self.translate(left, to)?, self.translate(right, to)?],
            },
            TermData::Copy(part) => TermData::Copy(self.parts[part].expand()?),
            other => other,
        };
        Some(to.make(data))
    }
}
