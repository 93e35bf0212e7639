//! The memory that a loop touches.
//!
//! Accesses whose addresses differ by constants form a *stream*, which moves by a constant step in each round. Those at
//! one offset of a stream share a *cell*. A stream's cells are all of one size, and its step is a small multiple of it.

use rustc_hash::FxHashMap;
use xgcc_gimple::*;

use super::Refusal;
use crate::loops::evolution::{DEPTH, Evolution};
use crate::vectorize::is_lane_type;
use crate::vectorize::linear::{Terms, address_of};

/// The most elements that a stream may move in a round.
const LONGEST_STRIDE: i64 = 4;

pub struct Stream {
    terms: Terms,
    /// The address from which offsets count, in the first round.
    pub start: Value,
    /// The constant part of that address.
    origin: i64,
    pub step: i64,
    pub size: i64,
    /// The offsets of its first cell, and of the end of its last.
    pub low: i64,
    pub high: i64,
    pub alias_set: AliasSet,
    pub is_stored: bool,
    /// The places in the round of its first store and its last access.
    pub first_store: usize,
    pub last_access: usize,
}

pub struct Cell {
    pub stream: usize,
    pub offset: i64,
    pub ty: Type,
    pub is_loaded: bool,
    pub is_stored: bool,
}

#[derive(Default)]
pub struct Memory {
    pub streams: Vec<Stream>,
    pub cells: Vec<Cell>,
    pub cell_of: FxHashMap<Value, usize>,
}

impl Memory {
    pub fn analyze(evolution: &mut Evolution, blocks: &[Block]) -> Result<Memory, Refusal> {
        let (mut memory, function) = (Memory::default(), &*evolution.function);
        let statements = blocks.iter().flat_map(|&block| function.statements(block));
        let accesses: Vec<_> =
            statements.filter(|&value| matches!(function[value].code, Code::Load(_) | Code::Store(_))).collect();
        let is_regular = |&access: &Value| {
            let pointer = function.operand(access, 0);
            evolution.is_invariant(pointer) || evolution.leading_counter(pointer, DEPTH).is_some()
        };
        if accesses.len() > u64::BITS as usize || !accesses.iter().all(is_regular) {
            return Err("an address that does not move in steps");
        }
        accesses.iter().enumerate().try_for_each(|(place, &access)| memory.add(evolution, access, place))?;
        memory.check_strides()?;
        memory.check_conditions(evolution.function, blocks)?;
        Ok(memory)
    }

    fn add(&mut self, evolution: &mut Evolution, access: Value, place: usize) -> Result<(), Refusal> {
        let function = &*evolution.function;
        let (Code::Load(how) | Code::Store(how)) = function[access].code else { unreachable!("it is an access") };
        let stored = function.operands(access).get(1).copied();
        let (ty, pointer) = (function[stored.unwrap_or(access)].ty, function.operand(access, 0));
        let (terms, constant) =
            address_of(function, access).filter(|_| is_lane_type(ty)).ok_or("unsupported access")?;
        let known =
            self.streams.iter().position(|stream| stream.terms == terms && stream.size == i64::from(ty.bytes()));
        let number = known.unwrap_or(self.streams.len());
        if known.is_none() {
            let (start, step) = (evolution.at_start(pointer), evolution.step_of(pointer));
            let step = evolution.function.as_integer(step).ok_or("a stride that is not constant")?;
            let (offset, size) = (i64::from(how.offset), ty.bytes().into());
            let (origin, alias_set) = (constant - offset, how.alias_set);
            let (low, high, first_store, last_access) = (offset, offset, usize::MAX, 0);
            self.streams.push(Stream {
                terms,
                start,
                origin,
                step,
                size,
                low,
                high,
                alias_set,
                is_stored: false,
                first_store,
                last_access,
            });
        }
        let offset = self.streams[number].include(constant, how.alias_set, place, stored.is_some());
        let cell =
            self.cells.iter().position(|cell| (cell.stream, cell.offset) == (number, offset)).unwrap_or_else(|| {
                self.cells.push(Cell { stream: number, offset, ty, is_loaded: false, is_stored: false });
                self.cells.len() - 1
            });
        self.cell_of.insert(access, cell);
        let cell = &mut self.cells[cell];
        *(if stored.is_some() { &mut cell.is_stored } else { &mut cell.is_loaded }) = true;
        if cell.ty == ty { Ok(()) } else { Err("memory that is used as two types") }
    }

    /// Vectors are read and written whole, so a stream that skips elements must write all or none of them.
    fn check_strides(&self) -> Result<(), Refusal> {
        for cell in &self.cells {
            let stream = &self.streams[cell.stream];
            let is_regular = match stream.step / stream.size {
                _ if stream.step % stream.size != 0 || (cell.offset - stream.low) % stream.size != 0 => false,
                0 => !cell.is_stored,
                -1 | 1 => true,
                2..=LONGEST_STRIDE => self.window(cell).all(|other| match other {
                    Some(other) => self.cells[other].ty == cell.ty && self.cells[other].is_stored == cell.is_stored,
                    None => !cell.is_stored,
                }),
                _ => false,
            };
            is_regular.then_some(()).ok_or("unsupported stride")?;
        }
        Ok(())
    }

    /// Every lane reads and writes every cell, so every path through a round must do so too.
    fn check_conditions(&self, function: &Function, blocks: &[Block]) -> Result<(), Refusal> {
        let mut after = FxHashMap::<Block, [u64; 2]>::default();
        for &block in blocks {
            let before = function.predecessors(block).map(|source| after.get(&source).copied().unwrap_or_default());
            let [mut touched, mut stored] = before.reduce(|a, b| [a[0] & b[0], a[1] & b[1]]).unwrap_or_default();
            for (access, cell) in
                function.statements(block).filter_map(|value| Some((value, self.cell_of.get(&value)?)))
            {
                touched |= 1 << cell;
                stored |= u64::from(matches!(function[access].code, Code::Store(_))) << cell;
            }
            after.insert(block, [touched, stored]);
        }
        let [touched, stored] = after[&blocks[blocks.len() - 1]];
        let is_certain =
            |(number, cell): (usize, &Cell)| if cell.is_stored { stored } else { touched } >> number & 1 == 1;
        self.cells.iter().enumerate().all(is_certain).then_some(()).ok_or("a load or store under a condition")
    }

    /// Where the run of elements starts that holds a cell and is one step long.
    pub fn window_start(&self, cell: &Cell) -> i64 {
        let stream = &self.streams[cell.stream];
        cell.offset - (cell.offset - stream.low) % stream.step.max(stream.size)
    }

    /// The cell of each element of that run, where it has one.
    pub fn window(&self, cell: &Cell) -> impl Iterator<Item = Option<usize>> {
        let (stream, start, number) = (&self.streams[cell.stream], self.window_start(cell), cell.stream);
        let offsets = (start..start + stream.step.max(stream.size)).step_by(stream.size as usize);
        offsets.map(move |offset| self.cells.iter().position(|other| (other.stream, other.offset) == (number, offset)))
    }

    /// Whether vectors reach beyond what their last round touches.
    pub fn has_gap_at_end(&self) -> bool {
        self.streams.iter().any(|stream| stream.step > stream.size && (stream.high - stream.low) % stream.step != 0)
    }
}

impl Stream {
    /// Takes in an access with this constant part, and gives its offset.
    fn include(&mut self, constant: i64, alias_set: AliasSet, place: usize, is_store: bool) -> i64 {
        let offset = constant - self.origin;
        (self.low, self.high) = (self.low.min(offset), self.high.max(offset + self.size));
        self.alias_set = if self.alias_set == alias_set { alias_set } else { AliasSet::ANY };
        self.last_access = place;
        if is_store {
            (self.is_stored, self.first_store) = (true, self.first_store.min(place));
        }
        offset
    }
}
