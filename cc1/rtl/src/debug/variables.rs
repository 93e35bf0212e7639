//! Finds where each variable is at each insn: from the term that it is bound to, and the contents of the machine.

use std::ops::Range;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use xgcc_gimple::debug::{Bindings, DebugInfo, Local, Part, Point, Scope, Term, TermData, Timeline};
use xgcc_gimple::{AddressBase, BinaryOperation, Code, Slot, SymbolFlags, Type, Value};

use super::contents::{Cell, Contents, Machine, PseudoFilter};
use super::steps::{Steps, printed};
use super::{Fragment, Fragments, Position, Source, SourceData, Tracking, Whereabouts};
use crate::description::PatternFlags;
use crate::{Body, CFI, Context, Exit, Insn, Reg, RegSet};

/// How many statements deep a value that is nowhere is worked out from its operands.
const DEEPEST: u8 = 3;
/// Each insn costs time for each part that is followed. Those beyond this many at once are unknown.
const MOST_FOLLOWED: usize = 1000;

pub(super) struct Locator<'a> {
    body: &'a Body,
    tracking: &'a Tracking,
    info: &'a DebugInfo,
    context: &'a Context<'a>,
    pub sources: PrimaryMap<Source, SourceData>,
    numbers: FxHashMap<SourceData, Source>,
    /// Those that arithmetic can read.
    general_registers: RegSet,
    contents: Contents,
    /// The pseudos that have been looked for.
    consulted: PseudoFilter,
    /// In the order of their parts.
    bound: Vec<Bound>,
    /// Each change of the source of a part.
    changes: Vec<(Local, Position, Part, Option<Source>)>,
}

#[derive(Clone, Copy)]
struct Bound {
    part: Part,
    term: Term,
    source: Option<Source>,
    depends_on: PseudoFilter,
}

/// The bindings at a point, which are cheap to move on to a later point of the stretch.
#[derive(Default)]
struct Cursor {
    point: Option<Point>,
    bindings: Bindings,
}

impl Cursor {
    /// Says whether the bindings may have changed.
    fn move_to(&mut self, point: Option<Point>, info: &DebugInfo, timeline: &Timeline) -> bool {
        let old = std::mem::replace(&mut self.point, point);
        let Some(point) = point else {
            self.bindings.clear();
            return old.is_some();
        };
        let stretch = &timeline.stretches[point.stretch as usize];
        let earlier = old.filter(|old| old.stretch == point.stretch && old.next_note <= point.next_note);
        if earlier.is_none() {
            self.bindings.clone_from(&stretch.bindings);
        }
        let notes =
            &timeline.notes[earlier.map_or(stretch.first_note, |old| old.next_note) as usize..point.next_note as usize];
        notes.iter().for_each(|&note| info.pass_note(note, &mut self.bindings));
        earlier.is_none() || !notes.is_empty()
    }
}

impl<'a> Locator<'a> {
    pub fn new(body: &'a Body, tracking: &'a Tracking, context: &'a Context<'a>) -> Self {
        let (sources, numbers, contents, consulted, bound, changes) = Default::default();
        let (info, general_registers) = (tracking.info(), context.target.register_class(context.word, body.isa));
        Locator {
            body,
            tracking,
            info,
            context,
            sources,
            numbers,
            general_registers,
            contents,
            consulted,
            bound,
            changes,
        }
    }

    pub fn locate(&mut self, steps: &Steps) -> SecondaryMap<Local, Whereabouts> {
        let (info, mut variables) = (self.info, SecondaryMap::new());
        if let Some(timeline) = info.timeline.as_ref().filter(|_| !info.parts.is_empty()) {
            self.follow(steps, timeline);
            self.changes.sort_by_key(|change| change.0);
            for changes in self.changes.chunk_by(|a, b| a.0 == b.0) {
                let ranges = ranges_of(changes, info);
                variables[changes[0].0] =
                    if ranges.is_empty() { Whereabouts::Nowhere } else { Whereabouts::Moving(ranges) };
            }
        }
        for (local, data) in &info.locals {
            if let Some(address) = data.home.and_then(|home| self.slot_address(home.slot, home.offset as i64)) {
                let is_stored_late = data.is_parameter && data.scope == Scope::OUTERMOST && info.timeline.is_some();
                variables[local] = match self.sources[address] {
                    SourceData::FrameAddress(start) if is_stored_late => self
                        .end_of_first_store(start..start + data.size as i64)
                        .map_or(Whereabouts::Nowhere, |position| Whereabouts::Home(address, Some(position))),
                    _ => Whereabouts::Home(address, None),
                };
            }
        }
        variables
    }

    /// Where some bytes of the frame have been filled. That may take several insns, and the address of the bytes.
    fn end_of_first_store(&self, bytes: Range<i64>) -> Option<Position> {
        let (body, frame) = (self.body, &self.tracking.frame);
        let mentions = |insn: &Insn| {
            let offsets = body.operands(insn).iter().filter_map(|operand| frame.offset_of(operand.address()?));
            offsets.map(i64::from).any(|offset| bytes.contains(&offset))
        };
        let mut insns = body.order.iter().flat_map(|&block| printed(body, block)).enumerate();
        let (first, store) = insns.find(|(_, insn)| mentions(insn))?;
        let last = insns.take_while(|(_, insn)| insn.location == store.location).last().map_or(first, |last| last.0);
        Some(Position::before(last + 1))
    }

    fn follow(&mut self, steps: &Steps, timeline: &Timeline) {
        let (body, info, machine) = (self.body, self.info, Machine::new(self.body, self.tracking, self.context));
        let (effects, mut at_start) = machine.solve();
        let (mut cursor, mut had_rivals, mut number) = (Cursor::default(), false, 0);
        for &id in &body.order {
            let block = &body.blocks[id];
            self.contents.become_like(std::mem::take(&mut at_start[id]));
            for (insn, effect) in block.insns.iter().zip(&effects[id.index()]).filter(|(insn, _)| !insn.is(&CFI)) {
                let (position, rivals) = (Position::before(number), self.tracking.rivals.get(&insn.first));
                let has_moved = cursor.move_to(steps.steps[number].point, info, timeline);
                if let Some(rivals) = rivals {
                    let (mut agreed, mut rival) = (cursor.bindings.clone(), Cursor::default());
                    for &location in rivals {
                        rival.move_to(timeline.point(location), info, timeline);
                        agreed.retain(|binding| rival.bindings.binary_search(binding).is_ok());
                    }
                    self.bind(&agreed, position);
                } else if has_moved || had_rivals {
                    self.bind(&cursor.bindings, position);
                }
                had_rivals = rivals.is_some();
                self.look_again(position);
                let is_leaving = block.exit == Exit::Return && insn.pattern.has(PatternFlags::JUMP);
                if insn.extra != 0 && !is_leaving {
                    self.contents.overwrite(effect.overwritten);
                    self.look_again(Position::during(number));
                }
                machine.apply(effect, &mut self.contents);
                number += 1;
            }
        }
        self.bind(&[], Position::before(number));
    }

    /// Makes these the bindings.
    fn bind(&mut self, bindings: &[(Part, Term)], position: Position) {
        let bindings = &bindings[..bindings.len().min(MOST_FOLLOWED)];
        if self.bound.iter().map(|bound| (bound.part, bound.term)).eq(bindings.iter().copied()) {
            return;
        }
        let mut old = std::mem::replace(&mut self.bound, Vec::with_capacity(bindings.len())).into_iter().peekable();
        for &(part, term) in bindings {
            while let Some(gone) = old.next_if(|bound| bound.part < part) {
                self.resolve(Bound { term: Term::UNKNOWN, ..gone }, position);
            }
            let bound = match old.next_if(|bound| bound.part == part) {
                Some(same) if same.term == term => same,
                other => {
                    let source = other.and_then(|bound| bound.source);
                    self.resolve(Bound { part, term, source, depends_on: PseudoFilter::default() }, position)
                }
            };
            self.bound.push(bound);
        }
        old.for_each(|gone| _ = self.resolve(Bound { term: Term::UNKNOWN, ..gone }, position));
    }

    /// Finds a new source for each part whose pseudos have moved.
    fn look_again(&mut self, position: Position) {
        let changed = std::mem::take(&mut self.contents.changed);
        for number in 0..self.bound.len() {
            if self.bound[number].depends_on.intersects(changed) {
                self.bound[number] = self.resolve(self.bound[number], position);
            }
        }
    }

    fn resolve(&mut self, bound: Bound, position: Position) -> Bound {
        let source = self.term(bound.term);
        if let Some(data) = self.info.parts[bound.part].filter(|_| source != bound.source) {
            self.changes.push((data.local, position, bound.part, source));
        }
        Bound { source, depends_on: std::mem::take(&mut self.consulted), ..bound }
    }

    fn term(&mut self, term: Term) -> Option<Source> {
        match self.info.terms[term] {
            TermData::Value(value) => self.value(value, DEEPEST),
            TermData::Constant(bits) => Some(self.intern(SourceData::Constant(bits))),
            TermData::Address(address) => self.address(address),
            TermData::Parameter(number) => self.pseudo((*self.tracking.parameters.get(number as usize)?)?),
            TermData::Operation { code, ty, operand_type, operands: [left, right] } => {
                let operands = [self.term(left)?, self.term(right)?];
                self.operation(code, ty, operand_type, operands)
            }
            TermData::Unknown | TermData::Copy(_) | TermData::Merge(_) => None,
        }
    }

    fn value(&mut self, value: Value, depth: u8) -> Option<Source> {
        let function = &*self.tracking.function;
        let (ty, held) = (function[value].ty, self.tracking.pseudos[value.index()]);
        if let Some(bits) = function.as_constant(value).filter(|_| ty.bytes() <= 16) {
            return Some(self.intern(SourceData::Constant([bits as u64, (bits >> 64) as u64])));
        } else if let Some(address) = function.as_address(value) {
            return self.address(address);
        } else if let Some((low, high)) = held.filter(|_| ty.is_integral() && ty.bytes() > self.context.word.bytes()) {
            let high = high.map_or(Some(self.intern(SourceData::Constant([0; 2]))), |high| self.pseudo(high));
            let words = [self.pseudo(low)?, high?];
            return Some(self.intern(SourceData::Words(words)));
        }
        held.and_then(|(pseudo, _)| self.pseudo(pseudo)).or_else(|| {
            let [left, right] = function.simple_operands(value).filter(|_| depth > 0)?;
            let operands = [self.value(left, depth - 1)?, self.value(right, depth - 1)?];
            self.operation(function[value].code, ty, function[left].ty, operands)
        })
    }

    /// Of several places, the one that is likely to last longest.
    fn pseudo(&mut self, pseudo: Reg) -> Option<Source> {
        let registers = self.context.registers;
        self.consulted.insert(pseudo);
        let is_fleeting = |cell: &Cell| matches!(*cell, Cell::Register(own) if registers.call_clobbered.contains(own));
        let data = match self.contents.cells_of(pseudo).min_by_key(is_fleeting)? {
            Cell::Frame(offset) => SourceData::Spilled(offset),
            Cell::Register(register) => SourceData::Register((registers.dwarf_number)(register)),
        };
        Some(self.intern(data))
    }

    fn operation(&mut self, code: Code, ty: Type, operand_type: Type, operands: [Source; 2]) -> Option<Source> {
        let is_general = |number: usize| {
            self.general_registers.iter().any(|own| (self.context.registers.dwarf_number)(own) == number)
        };
        let is_readable =
            |source: Source| !matches!(self.sources[source], SourceData::Register(number) if !is_general(number));
        if !operands.into_iter().all(is_readable) {
            return None;
        } else if code == Code::Convert(xgcc_gimple::Conversion::Bitcast) {
            return Some(operands[0]);
        }
        Some(self.intern(SourceData::Operation { code, ty, operand_type, operands }))
    }

    fn address(&mut self, address: xgcc_gimple::Address) -> Option<Source> {
        match address.base {
            AddressBase::Slot(slot) => self.slot_address(slot, address.offset),
            AddressBase::Symbol(symbol) => {
                // To name any other symbol would make the linker look for it.
                let data = &self.context.module.symbols[symbol];
                let is_here =
                    matches!(data.definition, xgcc_gimple::Definition::Function | xgcc_gimple::Definition::Variable(_));
                (is_here && data.tls_model.is_none() && !data.flags.contains(SymbolFlags::REMOVED))
                    .then(|| self.intern(SourceData::SymbolAddress(symbol, address.offset)))
            }
            AddressBase::Label(_) => None,
        }
    }

    fn slot_address(&mut self, slot: Slot, offset: i64) -> Option<Source> {
        let function = &*self.tracking.function;
        let slot = function.slots[slot].host.unwrap_or(slot);
        let (start, align) =
            (i64::from(self.tracking.frame.offsets[self.tracking.slots[slot]?]), function.slots[slot].align);
        if align <= self.context.registers.stack_alignment {
            return Some(self.intern(SourceData::FrameAddress(start + offset)));
        }
        let end_of_padding = self.intern(SourceData::FrameAddress(start + i64::from(align) - 1));
        [(BinaryOperation::And, -i64::from(align)), (BinaryOperation::Add, offset)].into_iter().try_fold(
            end_of_padding,
            |left, (operation, right)| {
                let (right, ty) = (self.intern(SourceData::Constant([right as u64, 0])), function.pointer_type);
                self.operation(Code::Binary(operation), ty, ty, [left, right])
            },
        )
    }

    fn intern(&mut self, data: SourceData) -> Source {
        *self.numbers.entry(data).or_insert_with(|| self.sources.push(data))
    }
}

/// Joins the changes of the parts of one variable, which are in the order of the code.
fn ranges_of(
    changes: &[(Local, Position, Part, Option<Source>)],
    info: &DebugInfo,
) -> Vec<(Range<Position>, Fragments)> {
    let (mut ranges, mut current, mut since) = (Vec::new(), Fragments::new(), changes[0].1);
    for together in changes.chunk_by(|a, b| a.1 == b.1) {
        let (position, mut next) = (together[0].1, current.clone());
        for &(_, _, part, source) in together {
            let data = info.parts[part].expect("only parts of variables are recorded");
            next.retain(|other| {
                other.offset + u64::from(other.size) <= data.offset
                    || data.offset + u64::from(data.size) <= other.offset
            });
            next.extend(source.map(|source| Fragment { offset: data.offset, size: data.size, source }));
        }
        next.sort_unstable_by_key(|fragment| fragment.offset);
        if next != current {
            let ended = std::mem::replace(&mut current, next);
            ranges.extend((!ended.is_empty()).then_some((since..position, ended)));
            since = position;
        }
    }
    ranges
}
