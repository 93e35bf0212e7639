//! The notes of a finished function, in a form that RTL can refer to without carrying them.
//!
//! Each statement gets a site of its own, which the insns made from it inherit. So the location of an insn says which
//! notes have been passed, wherever the insn ends up.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use xgcc_support::Location;

use super::flow::{Bindings, Flow};
use super::{DebugInfo, Note, Site, Spot};
use crate::{Block, Edge, Function};

#[derive(Clone, Default)]
pub struct Timeline {
    pub notes: Vec<Note>,
    pub stretches: Vec<Stretch>,
    /// The number of each block's stretch.
    pub stretch_of: SecondaryMap<Block, u32>,
    /// By the number of the site, from `first_site` on.
    points: Vec<Point>,
    first_site: usize,
    edge_locations: FxHashMap<Edge, Location>,
}

/// A block, or an edge that has notes.
#[derive(Clone)]
pub struct Stretch {
    pub bindings: Bindings,
    pub first_note: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Point {
    pub stretch: u32,
    /// The first note that has not been passed.
    pub next_note: u32,
}

impl Timeline {
    pub fn point(&self, location: Location) -> Option<Point> {
        self.points.get(location.annotation()?.checked_sub(self.first_site)?).copied()
    }

    /// The location for the PHI copies of an edge that has notes.
    pub fn location_of(&self, edge: Edge) -> Option<Location> {
        self.edge_locations.get(&edge).copied()
    }

    fn start_stretch(&mut self, bindings: Bindings) {
        self.stretches.push(Stretch { bindings, first_note: self.notes.len() as u32 });
    }

    /// Passes the notes of a spot. Gives a new location for what comes there.
    fn pass(&mut self, debug: &mut DebugInfo, spot: Spot, site: Site) -> Location {
        self.notes.extend_from_slice(debug.notes(spot));
        self.points.push(Point { stretch: self.stretches.len() as u32 - 1, next_note: self.notes.len() as u32 });
        debug.sites.push(site);
        Location::annotated(debug.sites.len() - 1)
    }
}

impl Function {
    /// Makes the timeline of a function that has notes. No pass may follow but expand.
    pub fn freeze_notes(&mut self) {
        let Some(mut debug) = self.debug.take_if(|debug| !debug.notes.is_empty()) else { return };
        let (order, mut locations) = (self.reverse_postorder(), Vec::new());
        self.follow_lagging_variables(&mut debug, self.first_insertion_point(order[0]));
        let mut timeline = Timeline { first_site: debug.sites.len(), ..Timeline::default() };
        let mut flow = Flow::solve(self, &mut debug, &order);
        for &block in &order {
            timeline.stretch_of[block] = timeline.stretches.len() as u32;
            let bindings = std::mem::take(&mut flow.at_start[block]);
            timeline.start_stretch(flow.resolved(bindings));
            for value in self.statements(block) {
                let site = flow.debug.site(self[value].location);
                locations.push((value, timeline.pass(flow.debug, Spot::Before(value), site)));
            }
            for &edge in &self[block].successors {
                if flow.debug.notes(Spot::On(edge)).is_empty() || self.phis(self[edge].destination).next().is_none() {
                    continue;
                }
                let marked = |note: &Note| if let Note::Statement(location) = *note { Some(location) } else { None };
                let location = flow.debug.notes(Spot::On(edge)).iter().rev().find_map(marked);
                let site = flow.debug.site(location.unwrap_or(self[self.terminator(block)].location));
                timeline.start_stretch(flow.resolved(flow.at_end[block].clone().unwrap_or_default()));
                let location = timeline.pass(flow.debug, Spot::On(edge), site);
                timeline.edge_locations.insert(edge, location);
            }
        }
        locations.into_iter().for_each(|(value, location)| self[value].location = location);
        (debug.timeline, debug.notes) = (Some(timeline), FxHashMap::default());
        self.debug = Some(debug);
    }

    pub fn timeline(&self) -> Option<&Timeline> {
        self.debug.as_ref()?.timeline.as_ref()
    }
}
