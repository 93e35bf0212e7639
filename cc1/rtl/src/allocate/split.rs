//! The ways to cut a piece that no register can hold whole. Every cut falls between two insns.

use std::collections::BTreeMap;

use super::assign::{Assigner, PieceId, Stage};
use super::coalesce::find;
use super::live::{Range, Segment, Use};
use crate::{Reg, RegSet};

/// How many registers are tried in full when looking for the best cut.
const MOST_TRIALS: usize = 5;

/// Uses that are more positions apart do not make a run.
const LONGEST_GAP: u32 = 4096;

/// A part of a piece within one block: one use, or the stretch between two.
struct Atom {
    segment: Segment,
    used: Option<Use>,
    /// What is saved if it is in a register.
    gain: f32,
    /// The registers that are taken somewhere in it.
    busy: RegSet,
}

/// The value flows from one atom into another so often.
struct Link {
    from: usize,
    to: usize,
    frequency: f32,
}

struct Graph {
    atoms: Vec<Atom>,
    /// The most frequent first.
    links: Vec<Link>,
    /// What leaving the register costs, where entering it costs 1.
    store_cost: f32,
}

impl Assigner<'_> {
    /// Makes a piece for each outermost loop within the piece that uses it, so that it competes there on its own merits.
    pub fn split_at_loops(&mut self, id: PieceId) -> bool {
        let (numbering, body, piece) = (self.numbering, &*self.body, &self.pieces[id]);
        let parts = || piece.range.segments.iter().flat_map(|&segment| numbering.by_block(segment));
        let loop_of_use = |used: &Use| numbering.span_at(used.position).in_loop;
        if piece.range.uses.iter().all(|used| loop_of_use(used) == 0) {
            return false;
        }
        let around = parts().map(|(block, _)| numbering.spans[block].in_loop).reduce(|a, b| body.common_loop(a, b));
        let depth = body.loops[around.expect("a piece is not empty") as usize].depth;
        let outermost = |mut inner: u32| {
            while body.loops[inner as usize].depth > depth + 1 {
                inner = body.loops[inner as usize].parent;
            }
            (body.loops[inner as usize].depth > depth).then_some(inner)
        };
        let mut ranges = BTreeMap::<Option<u32>, Range>::new();
        piece
            .range
            .uses
            .iter()
            .for_each(|used| ranges.entry(outermost(loop_of_use(used))).or_default().uses.push(*used));
        if ranges.keys().all(Option::is_none) {
            return false;
        }
        for (block, segment) in parts() {
            let key = outermost(numbering.spans[block].in_loop).filter(|&inner| ranges.contains_key(&Some(inner)));
            ranges.entry(key).or_default().push(segment);
        }
        let bundle = piece.bundle;
        ranges.into_values().for_each(|range| self.add_piece(bundle, range, Stage::Whole));
        true
    }

    /// Gives the register that gains most to the part of the piece in which that pays, and queues the rest.
    pub fn split_for_a_register(&mut self, id: PieceId, cuts: u8) -> bool {
        if self.pieces[id].range.uses.len() < 2 {
            return false;
        }
        let graph = self.graph(id);
        self.budget = self.budget.saturating_sub(graph.atoms.len());
        let bound = |register: Reg| {
            let cost = if self.untouched.contains(register) { self.save_cost() } else { 0.0 };
            (
                register,
                cost,
                graph.atoms.iter().filter(|atom| !atom.busy.contains(register)).map(|atom| atom.gain).sum::<f32>()
                    - cost,
            )
        };
        let mut trials: Vec<_> = self.candidates(id).map(bound).collect();
        trials.sort_by(|a, b| b.2.total_cmp(&a.2));
        let (mut best_gain, mut best) = (0.0, None);
        let mut tried: Vec<Reg> = Vec::new();
        for (register, cost, bound) in trials {
            if bound <= best_gain || tried.len() == MOST_TRIALS {
                break;
            }
            if tried
                .iter()
                .any(|&other| graph.atoms.iter().all(|atom| atom.busy.contains(other) <= atom.busy.contains(register)))
            {
                continue;
            }
            tried.push(register);
            let inside = graph.cut(register);
            let gain = graph.gain(&inside) - cost;
            if gain > best_gain {
                (best_gain, best) = (gain, Some((register, inside)));
            }
        }
        let Some((register, inside)) = best else { return false };
        let mut ranges = [Range::default(), Range::default()];
        for (atom, is_inside) in graph.atoms.iter().zip(inside) {
            ranges[usize::from(is_inside)].push(atom.segment);
            ranges[usize::from(is_inside)].uses.extend(atom.used);
        }
        let ([outside, inside], bundle) = (ranges, self.pieces[id].bundle);
        let placed = self.new_piece(bundle, inside, Stage::Leftover(cuts));
        self.give(placed, register);
        self.add_piece(bundle, outside, Stage::Leftover(cuts));
        true
    }

    fn graph(&self, id: PieceId) -> Graph {
        let (numbering, piece) = (self.numbering, &self.pieces[id]);
        let bundle = &self.bundles.bundles[piece.bundle as usize];
        let (mut atoms, mut links) = (Vec::<Atom>::new(), Vec::new());
        let mut uses = piece.range.uses.iter().peekable();
        for (block, mut rest) in piece.range.segments.iter().flat_map(|&segment| numbering.by_block(segment)) {
            let (frequency, first) = (numbering.spans[block].frequency, atoms.len());
            while rest.from < rest.to {
                let used = uses.next_if(|used| used.position <= rest.from).copied();
                let to = used
                    .map_or(uses.peek().map_or(rest.to, |next| next.position), |used| used.position + 2)
                    .min(rest.to);
                // A little less than a load, so that a lone use is left in memory, where it may fold into its insn.
                let gain =
                    used.map_or(0.0, |used| 0.95 * frequency * f32::from(u8::from(used.reads) + u8::from(used.writes)));
                if atoms.len() > first && used.is_none_or(|used| used.reads) {
                    links.push(Link { from: atoms.len() - 1, to: atoms.len(), frequency });
                }
                let segment = Segment { from: std::mem::replace(&mut rest.from, to), to };
                atoms.push(Atom { segment, used, gain, busy: self.occupancy.busy_among(bundle.class, segment) });
            }
        }
        for (to, atom) in atoms.iter().enumerate() {
            let span = numbering.span_at(atom.segment.from);
            for incoming in span.predecessors.iter().filter(|_| span.start == atom.segment.from) {
                let end = numbering.spans[incoming.source as usize].end;
                if let Ok(from) = atoms.binary_search_by_key(&end, |atom| atom.segment.to) {
                    links.push(Link { from, to, frequency: incoming.frequency });
                }
            }
        }
        links.sort_by(|a, b| b.frequency.total_cmp(&a.frequency));
        // A value that is seldom written can be stored once, after the write.
        let store_cost = match piece.range.uses.iter().filter(|used| used.writes).count() {
            _ if bundle.recipe.is_some() => 0.0,
            0 => 0.1,
            _ => 0.8,
        };
        Graph { atoms, links, store_cost }
    }

    /// Makes a piece for each run of uses that no block end or call interrupts, and spills the lone uses.
    pub fn split_into_runs(&mut self, id: PieceId) {
        let (numbering, range, bundle) =
            (self.numbering, std::mem::take(&mut self.pieces[id].range), self.pieces[id].bundle);
        let clobbered =
            (self.bundles.bundles[bundle as usize].class & self.context.registers.call_clobbered).iter().last();
        let continues = |a: &Use, b: &Use| {
            let between = Segment { from: a.position + 1, to: b.position + 1 };
            let segment = range.segments[range.segments.partition_point(|segment| segment.to <= b.position)];
            b.reads
                && segment.from <= between.from
                && between.to - between.from <= LONGEST_GAP
                && numbering.block_at(a.position) == numbering.block_at(b.position)
                && clobbered.is_none_or(|register| !self.occupancy.is_fixed(register, &[between]))
        };
        let runs: Vec<_> = range.uses.chunk_by(continues).collect();
        for run in runs {
            let [first, .., last] = run else {
                self.spill_use(bundle, run[0]);
                continue;
            };
            let to = if range.covers(last.position + 1) { last.position + 2 } else { last.position + 1 };
            let segments = [Segment { from: first.segment().from, to }].into_iter().collect();
            self.add_piece(bundle, Range { segments, uses: run.into() }, Stage::Local);
        }
    }
}

impl Graph {
    /// Which atoms should be in the register: a cheap cut between the uses and the places where it is busy.
    ///
    /// Atoms are gathered into clusters along the most frequent links first, so cuts fall on the rare ones. A cluster
    /// leans towards the register by its gains and away from it by the moves that it would need. Two that lean
    /// opposite ways stay apart, unless a move between them costs more than overruling the weaker one.
    fn cut(&self, register: Reg) -> Vec<bool> {
        let is_busy = |atom: usize| self.atoms[atom].busy.contains(register);
        let mut leaning: Vec<f32> = self.atoms.iter().map(|atom| atom.gain).collect();
        for link in &self.links {
            match (is_busy(link.from), is_busy(link.to)) {
                (true, false) => leaning[link.to] -= link.frequency,
                (false, true) => leaning[link.from] -= link.frequency * self.store_cost,
                _ => {}
            }
        }
        let mut leaders: Vec<u32> = (0..self.atoms.len() as u32).collect();
        for link in self.links.iter().filter(|link| !is_busy(link.from) && !is_busy(link.to)) {
            let (from, to) = (find(&mut leaders, link.from), find(&mut leaders, link.to));
            let (inside, cost) =
                if leaning[from] > 0.0 { (from, link.frequency * self.store_cost) } else { (to, link.frequency) };
            let disagree = leaning[from] * leaning[to] < 0.0;
            if disagree && cost <= leaning[from].abs().min(leaning[to].abs()) {
                leaning[inside] -= cost;
            } else if from != to {
                leaders[to] = from as u32;
                leaning[from] += leaning[to];
            }
        }
        (0..self.atoms.len()).map(|atom| !is_busy(atom) && leaning[find(&mut leaders, atom)] > 0.0).collect()
    }

    fn gain(&self, inside: &[bool]) -> f32 {
        let cost = |link: &Link| match (inside[link.from], inside[link.to]) {
            (false, true) => link.frequency,
            (true, false) => link.frequency * self.store_cost,
            _ => 0.0,
        };
        let saved: f32 =
            self.atoms.iter().zip(inside).filter(|(_, is_inside)| **is_inside).map(|(atom, _)| atom.gain).sum();
        saved - self.links.iter().map(cost).sum::<f32>()
    }
}
