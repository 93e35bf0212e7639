//! The notes between statements, and the edits that keep them true.

use rustc_hash::FxHashMap;
use xgcc_support::Location;

use super::{DebugInfo, Part, Scope, Term, TermData};
use crate::{Block, Code, Edge, Function, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Note {
    /// A statement of the source begins, at this site: a place for a breakpoint.
    Statement(Location),
    Bind(Part, Term),
    /// The variables of the scope, and of those within it, are no longer of interest.
    Leave(Scope),
}

/// Where a run of notes lies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Spot {
    /// Never before a PHI.
    Before(Value),
    /// After the last statement of a block that has no terminator at present.
    End(Block),
    On(Edge),
}

impl DebugInfo {
    pub fn notes(&self, spot: Spot) -> &[Note] {
        self.notes.get(&spot).map_or(&[], Vec::as_slice)
    }

    /// Adds a note after the others in its spot.
    pub fn add_note(&mut self, spot: Spot, note: Note) {
        self.notes.entry(spot).or_default().push(note);
    }

    pub(crate) fn take_notes(&mut self, spot: Spot) -> Vec<Note> {
        if self.notes.is_empty() { Vec::new() } else { self.notes.remove(&spot).unwrap_or_default() }
    }

    pub(crate) fn prepend_notes(&mut self, spot: Spot, mut notes: Vec<Note>) {
        if !notes.is_empty() {
            let later = self.notes.entry(spot).or_default();
            notes.append(later);
            *later = notes;
        }
    }

    pub(super) fn map_terms(&mut self, mut map: impl FnMut(&mut super::Terms, Term) -> Term) {
        for note in self.notes.values_mut().flatten() {
            if let Note::Bind(_, term) = note {
                *term = map(&mut self.terms, *term);
            }
        }
    }
}

impl Function {
    pub fn has_notes(&self) -> bool {
        self.debug.as_ref().is_some_and(|debug| !debug.notes.is_empty())
    }

    /// Says that a part has this value from a statement on.
    pub fn bind_before(&mut self, position: Value, part: Part, value: Value) {
        if let Some(debug) = &mut self.debug {
            let term = debug.terms.make(TermData::Value(value));
            debug.add_note(Spot::Before(position), Note::Bind(part, term));
        }
    }

    /// Moves the notes of one spot in front of those of another.
    #[inline]
    pub fn move_notes(&mut self, from: Spot, to: Spot) {
        if let Some(debug) = &mut self.debug {
            let notes = debug.take_notes(from);
            debug.prepend_notes(to, notes);
        }
    }

    /// Adds the notes of one spot after those of another.
    #[inline]
    pub fn copy_notes(&mut self, from: Spot, to: Spot) {
        if let Some(debug) = &mut self.debug
            && let Some(notes) = debug.notes.get(&from).cloned()
        {
            debug.notes.entry(to).or_default().extend(notes);
        }
    }

    #[inline]
    pub(crate) fn drop_notes(&mut self, spot: Spot) {
        if let Some(debug) = &mut self.debug {
            debug.take_notes(spot);
        }
    }

    /// For when new code does the work of these edges and blocks: what they bind is unknown after `spot`.
    pub fn forget_bindings(&mut self, edges: &[Edge], blocks: &[Block], spot: Spot) {
        let parts = self.parts_bound(&self.spots_of(edges, blocks));
        self.bind_unknown(parts, spot);
    }

    /// For when these edges and blocks are no longer passed just when the source would pass them. Their notes go, and
    /// what they bind is unknown after the edge `kept`.
    pub fn blur_notes(&mut self, edges: &[Edge], blocks: &[Block], kept: Edge) {
        let spots = self.spots_of(edges, blocks);
        let parts = self.parts_bound(&spots);
        spots.into_iter().for_each(|spot| self.drop_notes(spot));
        self.bind_unknown(parts, Spot::On(kept));
    }

    fn spots_of(&self, edges: &[Edge], blocks: &[Block]) -> Vec<Spot> {
        let statements = blocks.iter().flat_map(|&block| self.statements(block));
        let spots = edges.iter().map(|&edge| Spot::On(edge)).chain(statements.map(Spot::Before));
        if self.has_notes() { spots.collect() } else { Vec::new() }
    }

    fn parts_bound(&self, spots: &[Spot]) -> Vec<Part> {
        let notes = self.debug.iter().flat_map(|debug| spots.iter().flat_map(|&spot| debug.notes(spot)));
        let mut parts: Vec<Part> =
            notes.filter_map(|note| if let Note::Bind(part, _) = *note { Some(part) } else { None }).collect();
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    fn bind_unknown(&mut self, parts: Vec<Part>, spot: Spot) {
        if let Some(debug) = &mut self.debug {
            parts.into_iter().for_each(|part| debug.add_note(spot, Note::Bind(part, Term::UNKNOWN)));
        }
    }

    /// For when the statements of a block no longer compute what the source says.
    pub fn forget_values(&mut self, block: Block) {
        let Some(mut debug) = self.debug.take() else { return };
        debug.map_terms(|terms, term| {
            let term = terms.refresh(self, term);
            let is_spoilt = |leaf| matches!(leaf, TermData::Value(value) if self.block_of(value) == Some(block));
            terms.map(term, &mut |_, leaf| is_spoilt(leaf).then_some(Term::UNKNOWN))
        });
        self.debug = Some(debug);
    }

    /// For when an edge is about to stand for another as well.
    pub fn merge_notes(&mut self, kept: Edge, other: Edge) {
        if self.debug.as_ref().is_some_and(|debug| debug.notes(Spot::On(kept)) != debug.notes(Spot::On(other))) {
            self.blur_notes(&[kept, other], &[], kept);
        }
    }

    /// For when the parameters that the code does not read no longer hold what the source would pass.
    pub fn forget_unread_parameters(&mut self) {
        if let Some(debug) = &mut self.debug {
            debug.has_all_parameters = false;
        }
    }

    /// For when statements have been duplicated: a note that names an original means whichever version ran last.
    pub fn follow_versions<'a>(&mut self, versions_of: impl Fn(Value) -> &'a [Value]) {
        let Some(mut debug) = self.debug.take() else { return };
        let (mut carriers, mut originals, mut parts) =
            (FxHashMap::default(), Vec::new(), std::mem::take(&mut debug.parts));
        debug.map_terms(|terms, term| {
            let term = terms.refresh(self, term);
            terms.map(term, &mut |terms, leaf| match leaf {
                TermData::Value(value) if !versions_of(value).is_empty() => {
                    let carrier = *carriers.entry(value).or_insert_with(|| {
                        originals.push(value);
                        parts.push(None)
                    });
                    Some(terms.make(TermData::Copy(carrier)))
                }
                _ => None,
            })
        });
        debug.parts = parts;
        for original in originals {
            for &version in versions_of(original).iter().chain([&original]) {
                let mut later = std::iter::successors(self.next(version), |&value| self.next(value));
                if self.block_of(version).is_some()
                    && let Some(position) = later.find(|&value| self[value].code != Code::Phi)
                {
                    let bind = Note::Bind(carriers[&original], debug.terms.make(TermData::Value(version)));
                    debug.prepend_notes(Spot::Before(position), vec![bind]);
                }
            }
        }
        self.debug = Some(debug);
    }
}
