//! A function body, and the editing of its statements.
//!
//! The statements of a block form a doubly linked list: PHIs, then ordinary statements, then one terminator.
//! Replacing a statement costs nothing: it becomes a `Forward` to its replacement, which readers follow with
//! [`Function::resolve`] until [`Function::resolve_all`] has rewritten every operand.

use std::iter::successors;
use std::ops::{Index, IndexMut, Range};

use bitflags::bitflags;
use cranelift_entity::packed_option::ReservedValue;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use xgcc_support::collector::Strategy;
use xgcc_support::{CpuFeatures, Location, Symbol};

use crate::constant::Constants;
use crate::debug::{DebugInfo, Spot};
use crate::{
    Asm, AsmId, Block, BlockData, CallFlags, CallId, CallSite, Code, Edge, EdgeData, Label, Signature, Statement,
    StatementFlags, SwitchId, SwitchTable, SymbolId, Type, Value,
};

/// A piece of the stack frame. Every local variable starts as one; those that nothing points to become SSA values.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

#[derive(Clone, Debug)]
pub struct SlotData {
    pub size: u64,
    pub align: u32,
    /// The variable's name in the source.
    pub name: Option<Symbol>,
    /// Another slot, no smaller and no less aligned, in whose room this one lives.
    pub host: Option<Slot>,
}

impl SlotData {
    pub fn new(size: u64, align: u32) -> SlotData {
        SlotData { size, align, name: None, host: None }
    }
}

bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
    pub struct FunctionFlags: u16 {
        const ALWAYS_INLINE = 1;
        const NO_INLINE = 1 << 1;
        const DECLARED_INLINE = 1 << 2;
        /// Has a `SetJump` or a call that returns twice.
        const CALLS_SETJMP = 1 << 3;
        const COLD = 1 << 4;
        const HOT = 1 << 5;
        /// Has no prologue and no epilogue.
        const NAKED = 1 << 6;
        /// Callers may assume nothing from its body.
        const OPAQUE = 1 << 7;
        /// Everything that it calls is to be inlined.
        const FLATTEN = 1 << 8;
        /// A thin wrapper, as an intrinsic is, that the user does not want to see.
        const ARTIFICIAL = 1 << 9;
        const INTRINSIC = Self::ARTIFICIAL.bits() | Self::ALWAYS_INLINE.bits();
        /// It asks for a stack protector, or for none.
        const STACK_PROTECT = 1 << 10;
        const NO_STACK_PROTECTOR = 1 << 11;
        /// Has a `SavedArguments`.
        const SAVES_ARGUMENTS = 1 << 12;
        /// Its callers may leave the stack misaligned.
        const REALIGNS_STACK = 1 << 13;
        /// It may have `Track` or `Root` statements.
        const HAS_REFERENCES = 1 << 14;
        /// It is left out of profiles.
        const NO_INSTRUMENT = 1 << 15;
    }
}

/// What a function does for the user's garbage collector.
#[derive(Clone, Copy)]
pub struct Collection {
    pub strategy: &'static dyn Strategy,
    pub poll: Option<SymbolId>,
    pub chain: Option<Chain>,
}

/// The symbols that a frame on the shadow stack needs.
#[derive(Clone, Copy)]
pub struct Chain {
    pub head: SymbolId,
    /// Has no definition in the module: final writes it from the function's `Root` statements.
    pub map: SymbolId,
    /// `_Unwind_Resume`, where there is an unwinder.
    pub resume: Option<SymbolId>,
}

#[derive(Clone)]
pub struct Function {
    pub symbol: SymbolId,
    pub signature: Signature,
    pub flags: FunctionFlags,
    pub location: Location,
    pub pointer_type: Type,
    /// The CPU features that it may use: those of the command line, as its `target` attribute changes them.
    pub features: CpuFeatures,
    pub collection: Option<Collection>,
    pub slots: PrimaryMap<Slot, SlotData>,
    pub calls: PrimaryMap<CallId, CallSite>,
    pub asms: PrimaryMap<AsmId, Asm>,
    pub switches: PrimaryMap<SwitchId, SwitchTable>,
    /// The labels whose address is taken; [`BlockData::label`] places them.
    pub labels: PrimaryMap<Label, ()>,
    /// The variables that SSA values stand for; kept only for dumps.
    pub value_names: FxHashMap<Value, Symbol>,
    /// Under `-g`.
    pub debug: Option<Box<DebugInfo>>,
    pub(crate) blocks: PrimaryMap<Block, BlockData>,
    pub(crate) edges: PrimaryMap<Edge, EdgeData>,
    pub(crate) constants: Constants,
    statements: PrimaryMap<Value, Statement>,
    /// A place that no statement uses may hold the reserved value, and then the statement before it can grow there.
    operand_pool: Vec<Value>,
}

impl Function {
    /// A function with an empty entry block.
    pub fn new(symbol: SymbolId, signature: Signature, pointer_type: Type, location: Location) -> Function {
        let mut function = Function {
            symbol,
            signature,
            flags: FunctionFlags::empty(),
            location,
            pointer_type,
            features: CpuFeatures::empty(),
            collection: None,
            slots: PrimaryMap::new(),
            calls: PrimaryMap::new(),
            asms: PrimaryMap::new(),
            switches: PrimaryMap::new(),
            labels: PrimaryMap::new(),
            value_names: FxHashMap::default(),
            debug: None,
            blocks: PrimaryMap::new(),
            edges: PrimaryMap::new(),
            constants: Constants::default(),
            statements: PrimaryMap::new(),
            operand_pool: Vec::new(),
        };
        function.create_block();
        function
    }

    /// One more than the highest value, for sizing side tables.
    pub fn value_count(&self) -> usize {
        self.statements.len()
    }

    /// Makes a statement that is in no block yet.
    pub fn create(&mut self, code: Code, ty: Type, operands: &[Value], location: Location) -> Value {
        let first_operand = self.operand_pool.len() as u32;
        self.operand_pool.extend_from_slice(operands);
        self.statements.push(Statement {
            code,
            ty,
            flags: StatementFlags::empty(),
            location,
            block: None.into(),
            previous: None.into(),
            next: None.into(),
            first_operand,
            operand_count: operands.len() as u32,
        })
    }

    #[inline]
    pub fn operands(&self, value: Value) -> &[Value] {
        &self.operand_pool[self.operand_range(value)]
    }

    #[inline]
    pub fn operands_mut(&mut self, value: Value) -> &mut [Value] {
        let range = self.operand_range(value);
        &mut self.operand_pool[range]
    }

    #[inline]
    pub fn operand(&self, value: Value, index: usize) -> Value {
        self.operands(value)[index]
    }

    pub fn set_operands(&mut self, value: Value, operands: &[Value]) {
        let statement = &mut self.statements[value];
        if operands.len() > statement.operand_count as usize {
            statement.first_operand = self.operand_pool.len() as u32;
            self.operand_pool.extend_from_slice(operands);
        }
        statement.operand_count = operands.len() as u32;
        self.operands_mut(value).copy_from_slice(operands);
    }

    /// Adds an operand at the end, as a PHI needs for a new predecessor.
    pub fn push_operand(&mut self, value: Value, operand: Value) {
        let range = self.operand_range(value);
        match self.operand_pool.get_mut(range.end) {
            None => self.operand_pool.push(operand),
            Some(next) if *next == Value::reserved_value() => *next = operand,
            Some(_) => {
                // The operands move to the end, and reserve as much room again.
                self.statements[value].first_operand = self.operand_pool.len() as u32;
                self.operand_pool.extend_from_within(range.clone());
                self.operand_pool.push(operand);
                self.operand_pool.extend(range.map(|_| Value::reserved_value()));
            }
        }
        self.statements[value].operand_count += 1;
    }

    pub(crate) fn swap_remove_operand(&mut self, value: Value, index: usize) {
        let operands = self.operands_mut(value);
        let last = operands.len() - 1;
        operands[index] = operands[last];
        operands[last] = Value::reserved_value();
        self.statements[value].operand_count -= 1;
    }

    #[inline]
    fn operand_range(&self, value: Value) -> Range<usize> {
        let statement = &self.statements[value];
        statement.first_operand as usize..(statement.first_operand + statement.operand_count) as usize
    }

    /// The block that holds the statement; none for an invariant or a removed statement.
    #[inline]
    pub fn block_of(&self, value: Value) -> Option<Block> {
        self[value].block.expand()
    }

    #[inline]
    pub fn next(&self, value: Value) -> Option<Value> {
        self[value].next.expand()
    }

    #[inline]
    pub fn previous(&self, value: Value) -> Option<Value> {
        self[value].previous.expand()
    }

    #[inline]
    pub fn statements(&self, block: Block) -> impl Iterator<Item = Value> {
        successors(self[block].first(), |&value| self.next(value))
    }

    #[inline]
    pub fn phis(&self, block: Block) -> impl Iterator<Item = Value> {
        self.statements(block).take_while(|&value| matches!(self[value].code, Code::Phi))
    }

    /// The last statement of a finished block.
    #[inline]
    pub fn terminator(&self, block: Block) -> Value {
        self[block].last().expect("a finished block has a terminator")
    }

    pub fn is_terminator(&self, value: Value) -> bool {
        use Code::*;
        match self[value].code {
            Goto | Cond | Switch(_) | ComputedGoto | Return | UntypedReturn | LongJump | Trap | Unreachable => true,
            Call(call) => self.calls[call].flags.contains(CallFlags::HAS_LANDING_PAD),
            Asm(asm) => self.asms[asm].is_goto,
            _ => false,
        }
    }

    pub fn append(&mut self, block: Block, value: Value) {
        self.link(value, block, self[block].last(), None);
        if self.debug.is_some() && self[value].code != Code::Phi {
            self.move_notes(Spot::End(block), Spot::Before(value));
        }
    }

    pub fn prepend(&mut self, block: Block, value: Value) {
        self.link(value, block, None, self[block].first());
    }

    pub fn insert_before(&mut self, position: Value, value: Value) {
        let block = self.block_of(position).expect("the position is in a block");
        self.link(value, block, self.previous(position), Some(position));
        // What is made on behalf of a statement comes after the notes before it.
        if self.debug.is_some() && self[value].location == self[position].location {
            self.move_notes(Spot::Before(position), Spot::Before(value));
        }
    }

    pub fn insert_after(&mut self, position: Value, value: Value) {
        let block = self.block_of(position).expect("the position is in a block");
        self.link(value, block, Some(position), self.next(position));
    }

    fn link(&mut self, value: Value, block: Block, previous: Option<Value>, next: Option<Value>) {
        let statement = &mut self.statements[value];
        (statement.block, statement.previous, statement.next) = (block.into(), previous.into(), next.into());
        self.join(block, previous, Some(value));
        self.join(block, Some(value), next);
    }

    /// Makes `second` follow `first`; none stands for an end of the block.
    fn join(&mut self, block: Block, first: Option<Value>, second: Option<Value>) {
        match first {
            Some(first) => self.statements[first].next = second.into(),
            None => self.blocks[block].first = second.into(),
        }
        match second {
            Some(second) => self.statements[second].previous = first.into(),
            None => self.blocks[block].last = first.into(),
        }
    }

    /// Takes a statement out of its block, if it is in one. It may be put in another place; its notes stay.
    pub fn remove(&mut self, value: Value) {
        if self.debug.is_some()
            && let Some(block) = self.block_of(value)
        {
            self.move_notes(Spot::Before(value), self.next(value).map_or(Spot::End(block), Spot::Before));
        }
        self.unlink(value);
    }

    pub(crate) fn unlink(&mut self, value: Value) {
        if let Some(block) = self.statements[value].block.take() {
            self.join(block, self.previous(value), self.next(value));
        }
    }

    /// Removes a statement, and lets its uses see `replacement`.
    pub fn replace(&mut self, value: Value, replacement: Value) {
        debug_assert!(value != self.resolve(replacement));
        self.remove(value);
        self.statements[value].code = Code::Forward;
        self.set_operands(value, &[replacement]);
    }

    /// The value that stands for this one, after any replacements.
    #[inline]
    pub fn resolve(&self, mut value: Value) -> Value {
        while matches!(self[value].code, Code::Forward) {
            value = self.operand(value, 0);
        }
        value
    }

    /// Rewrites the operands of one statement so that none is a `Forward`.
    #[inline]
    pub fn resolve_operands(&mut self, value: Value) {
        for index in self.operand_range(value) {
            self.operand_pool[index] = self.resolve(self.operand_pool[index]);
        }
    }

    /// Rewrites the operands of every statement so that none is a `Forward`.
    pub fn resolve_all(&mut self) {
        for value in self.statements.keys() {
            if self[value].block.is_some() {
                self.resolve_operands(value);
            }
        }
    }
}

impl Index<Value> for Function {
    type Output = Statement;

    #[inline]
    fn index(&self, value: Value) -> &Statement {
        &self.statements[value]
    }
}

impl IndexMut<Value> for Function {
    #[inline]
    fn index_mut(&mut self, value: Value) -> &mut Statement {
        &mut self.statements[value]
    }
}
