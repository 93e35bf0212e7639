//! Finds how far the source has got at each insn of the final code.
//!
//! The location of an insn names a point of the timeline. A statement of the source begins at the first insn that is
//! past its note, once all insns from before that note have run. There the variables are as the note finds them.

use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};
use xgcc_gimple::debug::{DebugInfo, Note, Point, Scope, Site, Timeline};
use xgcc_support::Location;

use super::{LineTable, Position};
use crate::{BlockId, Body, CFI, Insn};

#[derive(Clone)]
pub(super) struct Step {
    pub scope: Scope,
    /// Where the insn itself comes from, unless that is not to be shown.
    pub location: Option<Location>,
    /// The statements that begin here, in [`Steps::statements`].
    pub statements: Range<usize>,
    /// What has been bound.
    pub point: Option<Point>,
}

#[derive(Default)]
pub(super) struct Steps {
    /// One for each insn that is printed, in that order.
    pub steps: Vec<Step>,
    pub statements: Vec<Location>,
}

struct Walker<'a> {
    body: &'a Body,
    info: &'a DebugInfo,
    lines: &'a LineTable<'a>,
    statements: Vec<Location>,
}

impl Steps {
    pub fn new(body: &Body, info: &DebugInfo, lines: &LineTable) -> Steps {
        let mut walker = Walker { body, info, lines, statements: Vec::new() };
        let mut arrivals = SecondaryMap::<BlockId, Option<(Site, Option<Point>)>>::new();
        let (mut by_block, predecessors) = (vec![Vec::new(); body.blocks.len()], body.predecessors());
        let is_shared = |block: BlockId| predecessors[block.index()].len() > 1;
        for block in body.reverse_postorder() {
            let arrival = arrivals[block].unwrap_or((info.site(body.location), None));
            let (steps, departure) = walker.block(block, arrival, is_shared(block));
            body.blocks[block].successors().for_each(|successor| _ = arrivals[successor].get_or_insert(departure));
            by_block[block.index()] = steps;
        }
        let unreached = Step { scope: Scope::OUTERMOST, location: None, statements: 0..0, point: None };
        let mut steps = Vec::with_capacity(by_block.iter().map(Vec::len).sum());
        for &block in &body.order {
            let end = steps.len() + printed(body, block).count();
            steps.append(&mut by_block[block.index()]);
            steps.resize(end, unreached.clone());
        }
        Steps { steps, statements: walker.statements }
    }

    /// The code of each scope, with that of the scopes within it.
    pub fn scope_ranges(&self, info: &DebugInfo) -> SecondaryMap<Scope, Vec<Range<Position>>> {
        let (mut ranges, mut start) = (SecondaryMap::<Scope, Vec<Range<Position>>>::new(), 0);
        for run in self.steps.chunk_by(|a, b| a.scope == b.scope) {
            let range = Position::before(start)..Position::before(start + run.len());
            for scope in info.scopes_around(run[0].scope) {
                match ranges[scope].last_mut().filter(|last| last.end == range.start) {
                    Some(last) => last.end = range.end,
                    None => ranges[scope].push(range.clone()),
                }
            }
            start += run.len();
        }
        ranges
    }
}

pub(super) fn printed(body: &Body, block: BlockId) -> impl DoubleEndedIterator<Item = &Insn> {
    body.blocks[block].insns.iter().filter(|insn| !insn.is(&CFI))
}

impl Walker<'_> {
    /// Gives the steps of a block, and how it is left. `arrival` is how one of its predecessors is left.
    fn block(
        &mut self,
        block: BlockId,
        arrival: (Site, Option<Point>),
        is_shared: bool,
    ) -> (Vec<Step>, (Site, Option<Point>)) {
        let (body, info) = (self.body, self.info);
        let own_site = |insn: &Insn| {
            Some(info.site(insn.location)).filter(|site| site.location.is_known() && insn.location != body.location)
        };
        let points = self.points(block);
        let (mut site, mut reached) = arrival;
        let mut point = points.iter().flatten().next().copied();
        // What comes first in a block, and from nowhere, is part of what follows. At the entry that is the prologue.
        if block == body.entry() {
            point = point.zip(info.timeline.as_ref()).map(|(first, timeline)| entry_point(timeline, first));
        } else {
            site = printed(body, block).find_map(own_site).unwrap_or(site);
            point = point.or(reached.filter(|_| !is_shared));
        }
        let mut steps = Vec::with_capacity(points.len());
        for (insn, own_point) in printed(body, block).zip(points) {
            (site, point) = (own_site(insn).unwrap_or(site), own_point.or(point));
            let mut step = Step { scope: site.scope, location: Some(site.location), statements: 0..0, point };
            if let Some((timeline, point)) = info.timeline.as_ref().zip(point) {
                let first = timeline.stretches[point.stretch as usize].first_note;
                let next = reached.filter(|old| old.stretch == point.stretch).map_or(first, |old| old.next_note);
                self.begin_statements(timeline, next.min(point.next_note)..point.next_note, &mut step);
            }
            steps.push(step);
            reached = point;
        }
        (steps, (site, point))
    }

    /// The point of each insn, or that of a later insn which has been overtaken.
    fn points(&self, block: BlockId) -> Vec<Option<Point>> {
        let point = |insn: &Insn| self.info.timeline.as_ref()?.point(insn.location);
        let mut points: Vec<_> = printed(self.body, block).map(point).collect();
        let mut later: Option<Point> = None;
        for point in points.iter_mut().rev().flatten() {
            *point = later
                .filter(|later| later.stretch == point.stretch && later.next_note < point.next_note)
                .unwrap_or(*point);
            later = Some(*point);
        }
        points
    }

    /// Lets the step begin the last line among some notes, and the statements before it that see the same values.
    fn begin_statements(&mut self, timeline: &Timeline, passed: Range<u32>, step: &mut Step) {
        let (info, notes) = (self.info, &timeline.notes[passed.start as usize..passed.end as usize]);
        let site_of =
            |note: &Note| if let Note::Statement(location) = *note { Some(info.site(location)) } else { None };
        // The insn is outside an inlined call that has returned, even if none of its statements has had an insn.
        let is_current = |site: &Site| info.is_within(step.scope, info.instance_of(site.scope));
        let mut statements = notes.iter().enumerate().rev().filter_map(|(number, note)| Some((number, site_of(note)?)));
        let Some(last) = statements.find(|(_, site)| is_current(site)) else { return };
        // A breakpoint is set on a line, and stops before its first statement.
        let line = |site: &Site| self.lines.row(site.location).map(|row| (row.0, row.1, info.instance_of(site.scope)));
        let (number, last) = statements.take_while(|(_, site)| line(site) == line(&last.1)).last().unwrap_or(last);
        let instance = info.instance_of(last.scope);
        let is_unseen = |note: &&Note| match **note {
            Note::Bind(part, _) => {
                info.parts[part].is_none_or(|part| info.instance_of(info.locals[part.local].scope) != instance)
            }
            _ => true,
        };
        let start = self.statements.len();
        let earlier = notes[..=number].iter().rev().take_while(is_unseen).filter_map(site_of);
        let is_around = |site: &Site| info.is_within(last.scope, info.instance_of(site.scope));
        self.statements.extend(earlier.filter(is_around).map(|site| site.location));
        self.statements[start..].reverse();
        step.statements = start..self.statements.len();
        if info.instance_of(step.scope) != instance {
            step.location = None;
        }
        step.scope = last.scope;
        step.point = step.point.map(|point| Point { next_note: passed.start + number as u32, ..point });
    }
}

/// The point at which the parameters are bound and no statement has begun.
fn entry_point(timeline: &Timeline, first: Point) -> Point {
    let is_statement = |note: &Note| matches!(note, Note::Statement(_));
    let passed = &timeline.notes[..first.next_note as usize];
    match passed.iter().position(is_statement).filter(|_| first.stretch == 0) {
        Some(number) => Point { next_note: number as u32, ..first },
        None => first,
    }
}
