//! Finds the value of each part at the start of each block, from the notes.
//!
//! One walk in reverse postorder carries the values along. Where they differ at a join, and for every part at the
//! head of a loop, it makes up a merge. Merges of just one value then go, as in Aycock and Horspool's way into SSA
//! form. Each other merge is matched with a real PHI that takes the same values, or else is unknown.

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;

use super::{DebugInfo, Note, Part, Spot, Term, TermData, Terms};
use crate::{Block, Code, Edge, Function, Value};

/// With more values than this in all blocks together, those of further blocks are forgotten at each start.
const MOST_VALUES: usize = 1 << 22;

/// A round settles the merges of one more level of loops. Those that are left count as unknown.
const MOST_ROUNDS: usize = 32;
/// How many PHIs of a block are tried for one merge.
const MOST_PHIS: usize = 256;

/// The parts that have been bound, in order, with their values.
pub type Bindings = Vec<(Part, Term)>;

pub(super) struct Flow<'a> {
    function: &'a Function,
    pub debug: &'a mut DebugInfo,
    pub at_start: SecondaryMap<Block, Bindings>,
    /// None until the block is visited.
    pub at_end: SecondaryMap<Block, Option<Bindings>>,
    /// The same, after the notes on an edge that has some.
    after_edge: SecondaryMap<Edge, Option<Bindings>>,
    merges: Vec<Merge>,
}

struct Merge {
    block: Block,
    part: Part,
    term: Term,
    /// For each predecessor; none where the part has never been bound.
    arguments: SmallVec<[Option<Term>; 2]>,
    /// The one value that it merges, if it has just one.
    only: Option<Term>,
    /// The PHIs that it may be.
    candidates: SmallVec<[Value; 2]>,
}

impl Function {
    /// Binds each variable to its PHIs, so that it follows them through the passes to come.
    pub fn settle_notes(&mut self) {
        let Some(mut debug) = self.debug.take() else { return };
        if !debug.parts.is_empty() {
            Flow::solve(self, &mut debug, &self.reverse_postorder()).bind_phis();
            if debug.parts.values().any(Option::is_none) {
                let is_kept = |note: &Note| !matches!(*note, Note::Bind(part, _) if debug.parts[part].is_none());
                debug.notes.values_mut().for_each(|notes| notes.retain(is_kept));
            }
        }
        self.debug = Some(debug);
    }
}

impl DebugInfo {
    /// Changes the bindings before a note to those after it.
    pub fn pass_note(&self, note: Note, bindings: &mut Bindings) {
        match note {
            Note::Bind(part, term) => match bindings.binary_search_by_key(&part, |entry| entry.0) {
                Ok(place) => bindings[place].1 = term,
                Err(place) => bindings.insert(place, (part, term)),
            },
            Note::Leave(scope) => bindings.retain(|&(part, _)| {
                self.parts[part].is_none_or(|data| !self.is_within(self.locals[data.local].scope, scope))
            }),
            Note::Statement(_) => {}
        }
    }
}

impl<'a> Flow<'a> {
    /// Leaves no `Copy` and no `Merge` in the notes.
    pub fn solve(function: &'a Function, debug: &'a mut DebugInfo, order: &[Block]) -> Flow<'a> {
        let (at_start, at_end, after_edge) = Default::default();
        let mut flow = Flow { function, debug, at_start, at_end, after_edge, merges: Vec::new() };
        let mut total = 0;
        for &block in order {
            let bindings = if total < MOST_VALUES { flow.join(block) } else { Vec::new() };
            total += bindings.len();
            flow.walk(block, bindings);
        }
        flow.fill_merges();
        flow.remove_trivial_merges();
        flow.match_phis();
        let merges = &flow.merges;
        flow.debug.map_terms(|terms, term| resolve(terms, merges, term));
        flow
    }

    /// The same bindings in their final terms.
    pub fn resolved(&mut self, mut bindings: Bindings) -> Bindings {
        bindings.retain_mut(|(part, term)| {
            *term = resolve(&mut self.debug.terms, &self.merges, *term);
            *term != Term::UNKNOWN && self.debug.parts[*part].is_some()
        });
        bindings
    }

    fn arriving(&self, edge: Edge) -> Option<&Bindings> {
        self.after_edge[edge].as_ref().or(self.at_end[self.function[edge].source].as_ref())
    }

    fn join(&mut self, block: Block) -> Bindings {
        let edges = &self.function[block].predecessors;
        let arrivals: SmallVec<[&Bindings; 4]> = edges.iter().filter_map(|&edge| self.arriving(edge)).collect();
        let Some((&first, others)) = arrivals.split_first() else { return Vec::new() };
        let heads_loop = arrivals.len() < edges.len();
        // Each with its value if all agree.
        let mut joined: Vec<_> = first.iter().map(|&(part, term)| (part, Some(term).filter(|_| !heads_loop))).collect();
        for &other in others.iter().filter(|&&other| other != first) {
            joined
                .iter_mut()
                .for_each(|(part, term)| *term = term.filter(|&term| value_in(other, *part) == Some(term)));
            for &(part, _) in other {
                if let Err(place) = joined.binary_search_by_key(&part, |entry| entry.0) {
                    joined.insert(place, (part, None));
                }
            }
        }
        drop(arrivals);
        joined.into_iter().map(|(part, term)| (part, term.unwrap_or_else(|| self.new_merge(block, part)))).collect()
    }

    fn new_merge(&mut self, block: Block, part: Part) -> Term {
        let term = self.debug.terms.make(TermData::Merge(self.merges.len() as u32));
        self.merges.push(Merge {
            block,
            part,
            term,
            arguments: SmallVec::new(),
            only: None,
            candidates: SmallVec::new(),
        });
        term
    }

    fn walk(&mut self, block: Block, mut bindings: Bindings) {
        let function = self.function;
        self.at_start[block] = bindings.clone();
        function.statements(block).for_each(|value| self.apply(Spot::Before(value), &mut bindings));
        for &edge in &function[block].successors {
            if !self.debug.notes(Spot::On(edge)).is_empty() {
                let mut after = bindings.clone();
                self.apply(Spot::On(edge), &mut after);
                self.after_edge[edge] = Some(after);
            }
        }
        self.at_end[block] = Some(bindings);
    }

    fn apply(&mut self, spot: Spot, bindings: &mut Bindings) {
        let Some(mut notes) = self.debug.notes.get_mut(&spot).map(std::mem::take) else { return };
        let debug = &mut *self.debug;
        for note in &mut notes {
            if let Note::Bind(_, term) = note {
                *term = debug.terms.refresh(self.function, *term);
                *term = debug.terms.map(*term, &mut |_, leaf| match leaf {
                    TermData::Copy(other) => Some(value_in(bindings, other).unwrap_or(Term::UNKNOWN)),
                    _ => None,
                });
            }
            debug.pass_note(*note, bindings);
        }
        debug.notes.insert(spot, notes);
    }

    fn fill_merges(&mut self) {
        for number in 0..self.merges.len() {
            let Merge { block, part, .. } = self.merges[number];
            let edges = self.function[block].predecessors.iter();
            self.merges[number].arguments = edges.map(|&edge| value_in(self.arriving(edge)?, part)).collect();
        }
    }

    fn remove_trivial_merges(&mut self) {
        for _ in 0..MOST_ROUNDS {
            let mut changed = false;
            for number in 0..self.merges.len() {
                let merge = &self.merges[number];
                if merge.only.is_some() {
                    continue;
                }
                let arguments =
                    merge.arguments.iter().map(|term| term.map(|term| follow(&self.debug.terms, &self.merges, term)));
                let mut others = arguments.filter(|&term| term != Some(merge.term));
                if let Some(first) = others.next().flatten().filter(|&first| others.all(|other| other == Some(first))) {
                    (self.merges[number].only, changed) = (Some(first), true);
                }
            }
            if !changed {
                break;
            }
        }
    }

    /// Starts from all PHIs of the block, and strikes out those that do not fit until the rest bear each other out.
    fn match_phis(&mut self) {
        let function = self.function;
        let open: Vec<usize> = (0..self.merges.len()).filter(|&number| self.merges[number].only.is_none()).collect();
        for &number in &open {
            let phis = function.phis(self.merges[number].block).take(MOST_PHIS);
            self.merges[number].candidates = phis.filter(|&phi| self.fits(number, phi, false)).collect();
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &number in &open {
                let mut candidates = self.merges[number].candidates.clone();
                candidates.retain(|phi| self.fits(number, *phi, true));
                changed |= candidates.len() < self.merges[number].candidates.len();
                self.merges[number].candidates = candidates;
            }
        }
    }

    fn fits(&mut self, number: usize, phi: Value, checks_merges: bool) -> bool {
        let (function, merges, terms) = (self.function, &self.merges, &mut self.debug.terms);
        merges[number].arguments.iter().zip(function.operands(phi)).all(|(&term, &operand)| {
            let operand = function.resolve(operand);
            let Some(term) = term.map(|term| follow(terms, merges, term)) else {
                return function[operand].code == Code::Undefined;
            };
            match terms[term] {
                TermData::Merge(other) if checks_merges => merges[other as usize].candidates.contains(&operand),
                TermData::Merge(other) => function.block_of(operand) == Some(merges[other as usize].block),
                TermData::Value(value) => value == operand,
                TermData::Unknown => false,
                _ => function[operand].code.is_invariant() && terms.describe(function, operand) == term,
            }
        })
    }

    fn bind_phis(&mut self) {
        for merge in self.merges.iter().filter(|merge| merge.only.is_none()) {
            let Some(&phi) = merge.candidates.first() else { continue };
            let first = self.function.statements(merge.block).find(|&value| self.function[value].code != Code::Phi);
            let spot = Spot::Before(first.expect("a block has a terminator"));
            let bind = Note::Bind(merge.part, self.debug.terms.make(TermData::Value(phi)));
            if !self.debug.notes(spot).contains(&bind) {
                self.debug.notes.entry(spot).or_default().insert(0, bind);
            }
        }
    }
}

fn value_in(bindings: &Bindings, part: Part) -> Option<Term> {
    bindings.binary_search_by_key(&part.index(), |entry| entry.0.index()).ok().map(|place| bindings[place].1)
}

/// Looks through the merges that have just one value.
fn follow(terms: &Terms, merges: &[Merge], mut term: Term) -> Term {
    while let TermData::Merge(number) = terms[term]
        && let Some(only) = merges[number as usize].only
    {
        term = only;
    }
    term
}

/// The term with each merge replaced by what it has turned out to be.
fn resolve(terms: &mut Terms, merges: &[Merge], term: Term) -> Term {
    let term = follow(terms, merges, term);
    terms.map(term, &mut |terms, leaf| {
        let TermData::Merge(number) = leaf else { return None };
        Some(match &merges[number as usize] {
            Merge { only: Some(only), .. } => resolve(terms, merges, *only),
            Merge { candidates, .. } => {
                candidates.first().map_or(Term::UNKNOWN, |&phi| terms.make(TermData::Value(phi)))
            }
        })
    })
}
