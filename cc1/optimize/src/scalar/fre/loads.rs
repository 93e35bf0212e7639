//! Redundant loads and stores.
//!
//! A table lists the earlier accesses to each address. A load can take the value of one that dominates it, if a
//! walk back over the virtual operands reaches that access on every path without meeting a write that may alias.
//! Most loads are the first of their address and need no walk. A load from a slot may also take a part of a
//! wider store, or look through a fill or a copy.

use rustc_hash::FxHashMap;
use xgcc_gimple::*;

use crate::Context;
use crate::analysis::alias::{Base, Object, Reference};
use crate::analysis::memory_walk::{MemoryWalker, WALK_BUDGET};
use crate::fold::memory::fold_address;
use crate::fold::{Folder, Numbering};

/// An access whose value is known.
struct Known {
    block: Block,
    state: MemoryState,
    value: Value,
    /// The nearest entry for the same address that dominates this one.
    above: Option<u32>,
}

type Key = (Base, i64, i64);

pub struct Memory<'a> {
    context: &'a Context<'a>,
    walker: MemoryWalker<'a>,
    latest: FxHashMap<Key, u32>,
    entries: Vec<Known>,
    /// A second return from `setjmp` brings changes that no path of the graph shows.
    is_disabled: bool,
}

impl<'a> Memory<'a> {
    pub fn new(function: &Function, context: &'a Context<'a>, dominators: &Dominators) -> Self {
        Memory {
            context,
            walker: MemoryWalker::new(function, context, dominators),
            latest: FxHashMap::default(),
            entries: Vec::new(),
            is_disabled: function.flags.contains(FunctionFlags::CALLS_SETJMP),
        }
    }

    /// Gives the value of a load, if it is known.
    pub fn visit_load(&mut self, function: &mut Function, numbering: &mut Numbering, load: Value) -> Option<Value> {
        let reference = self.plain_reference(function, load)?;
        let (ty, state) = (function[load].ty, self.walker.states.before(load));
        let above = self.dominating_entry(function, numbering, &reference, load);
        let known = above.and_then(|entry| self.value_if_unchanged(function, entry, state, &reference));
        let mut folder = Folder::before(function, self.context, load).with_numbering(numbering);
        let value = match known.filter(|&value| Folder::has_part(folder.function[value].ty, ty, 0)) {
            Some(value) => return Some(folder.bitcast(value, ty)),
            None => self.read_through(&mut folder, reference, ty, state),
        };
        let block = function.block_of(load)?;
        self.add(&reference, Known { block, state, value: value.unwrap_or(load), above });
        value
    }

    /// Removes a store that changes nothing, and says whether it did.
    pub fn visit_store(&mut self, function: &mut Function, numbering: &Numbering, store: Value) -> bool {
        let (Some(reference), Some(block)) = (self.plain_reference(function, store), function.block_of(store)) else {
            return false;
        };
        let (value, above) =
            (function.operand(store, 1), self.dominating_entry(function, numbering, &reference, store));
        // A store also sets the type of its object, so no write of any type may have come between.
        let untyped = Reference { alias_set: AliasSet::ANY, ..reference };
        let holds_it = above.filter(|&entry| self.entries[entry as usize].value == value);
        let is_needless = function[value].code == Code::Undefined
            || holds_it.is_some_and(|entry| {
                self.value_if_unchanged(function, entry, self.walker.states.before(store), &untyped).is_some()
            });
        if is_needless {
            function.remove(store);
        } else {
            self.add(&reference, Known { block, state: MemoryState::After(store), value, above });
        }
        is_needless
    }

    fn plain_reference(&self, function: &mut Function, statement: Value) -> Option<Reference> {
        fold_address(function, statement);
        match function[statement].code {
            Code::Load(access) | Code::Store(access) if access.is_volatile() || self.is_disabled => None,
            Code::Load(_) => Reference::read_by(function, statement),
            _ => Reference::written_by(function, statement),
        }
    }

    fn add(&mut self, reference: &Reference, known: Known) {
        self.latest.insert((reference.base, reference.offset, reference.size), self.entries.len() as u32);
        self.entries.push(known);
    }

    fn dominating_entry(
        &self,
        function: &Function,
        numbering: &Numbering,
        reference: &Reference,
        statement: Value,
    ) -> Option<u32> {
        let (block, latest) =
            (function.block_of(statement)?, self.latest.get(&(reference.base, reference.offset, reference.size)));
        let mut chain = std::iter::successors(latest.copied(), |&entry| self.entries[entry as usize].above);
        chain.find(|&entry| numbering.dominators.dominates(self.entries[entry as usize].block, block))
    }

    fn value_if_unchanged(
        &mut self,
        function: &Function,
        entry: u32,
        state: MemoryState,
        reference: &Reference,
    ) -> Option<Value> {
        let Known { state: earlier, value, .. } = self.entries[entry as usize];
        self.walker.is_unchanged(function, earlier, state, reference).then_some(value)
    }

    /// Finds a value in read-only data, or in the write that last covered a part of a slot.
    fn read_through(
        &mut self,
        folder: &mut Folder,
        mut reference: Reference,
        ty: Type,
        mut state: MemoryState,
    ) -> Option<Value> {
        for _ in 0..WALK_BUDGET {
            if let (Base::Invariant(base), true) = (reference.base, self.walker.aliases.is_read_only(&reference)) {
                return folder.read_constant(ty, Address { base, offset: reference.offset });
            }
            let (MemoryState::After(write), Object::Slot(_)) = (state, reference.object) else { return None };
            state = self.walker.states.before(write);
            let function = &*folder.function;
            if !self.walker.may_write(function, write, &reference) {
                continue;
            }
            let written = Reference::written_by(function, write).filter(|written| written.covers(&reference))?;
            let (offset, operand) = (reference.offset - written.offset, function.resolve(function.operand(write, 1)));
            match function[write].code {
                Code::Store(_) => {
                    let is_part = Folder::has_part(function[operand].ty, ty, offset as u32);
                    return is_part.then(|| folder.extract_part(operand, ty, offset as u32));
                }
                Code::SetMemory(_) => {
                    return function
                        .as_constant(operand)
                        .filter(|_| ty.bytes() <= 16)
                        .map(|byte| folder.repeat_byte(byte, ty));
                }
                Code::CopyMemory(access) if !access.is_volatile() => {
                    let source = Reference::read_by(function, write)?;
                    reference = Reference { offset: source.offset + offset, size: reference.size, ..source };
                }
                _ => return None,
            }
        }
        None
    }
}
