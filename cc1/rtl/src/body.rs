//! A function in RTL.
//!
//! An insn is its pattern and a run of operands in the function's pool. Its RTL expression, the pattern's template
//! with those operands filled in, is built only for combine and for dumps.
//!
//! A comparison and the jump, store or move that uses it are one insn, so condition flags never live from one insn
//! to the next. Until allocation, a hard register lives only within a block.

use std::ops::Range;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use smallvec::SmallVec;
use xgcc_gimple::{FunctionFlags, Label, SymbolId};
use xgcc_support::{Diagnostic, Location};

use crate::collector::FrameRoots;
use crate::description::{Constraint, Implicit, Pattern, PatternFlags};
use crate::{Anchor, Cfi, FrameSlot, Isa, Mode, Operand, Reg, RegSet, Stability};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(u32);
entity_impl!(BlockId, "bb");

#[derive(Clone)]
pub struct Body {
    pub symbol: SymbolId,
    pub flags: FunctionFlags,
    pub location: Location,
    /// The CPU features that this function may use.
    pub isa: Isa,
    pub blocks: PrimaryMap<BlockId, Block>,
    /// The blocks in use, entry first. After layout this is their order in the output.
    pub order: Vec<BlockId>,
    pub loops: Vec<Loop>,
    pub operands: Vec<Operand>,
    /// The mode of each register, by its number. Those of hard registers mean nothing.
    pub modes: Vec<Mode>,
    /// The hard registers that calls and returns touch. The first entry is empty.
    pub implicits: Vec<Implicit>,
    pub frame: FrameNeeds,
    /// Call frame information; a [`CFI`] insn holds an index into it.
    pub notes: Vec<Cfi>,
    /// How many of the notes are the prologue's.
    pub prologue_notes: usize,
    /// Constants, each in pieces of 16 bytes from its low end.
    pub pool: Vec<(Mode, [u128; 2])>,
    /// The calls and returns that pass wide vectors in registers, by their [`Insn::extra`].
    pub wide_transfers: Vec<u32>,
    /// The support routines that the function calls.
    pub runtime_names: Vec<Box<str>>,
    pub jump_tables: Vec<JumpTable>,
    /// Each label whose address is taken, and its block unless that is gone.
    pub labels: Vec<(Label, Option<BlockId>)>,
    pub collection: Option<FrameRoots>,
    pub diagnostics: Vec<Diagnostic>,
    /// Under `-g`.
    pub debug: Option<Box<crate::debug::Tracking>>,
}

#[derive(Clone)]
pub struct Block {
    pub insns: Vec<Insn>,
    pub exit: Exit,
    pub successors: SmallVec<[Successor; 2]>,
    /// How often it runs for one call of the function.
    pub frequency: f32,
    /// The innermost loop around it, as an index into [`Body::loops`].
    pub in_loop: u32,
    /// The prologue has run when the block starts.
    pub has_frame: bool,
    /// The loop that it heads is worth aligning.
    pub is_aligned: bool,
    /// Where the jump to successor 0 is in the source. Without optimisation only a written jump has a place, and stays.
    pub jump_location: Location,
}

#[derive(Clone, Copy)]
pub struct Successor {
    pub block: BlockId,
    pub probability: f32,
}

/// How control leaves a block. Where successor 0 is reached by falling through, layout adds a jump if it must.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Exit {
    /// To successor 0.
    FallThrough,
    /// The last insn may jump to successor 1; otherwise control falls through.
    Branch,
    /// The last insn is an `asm goto`, which may jump to any other successor or fall through.
    AsmGoto,
    /// The last insn is a call that falls through, with successor 1 as its landing pad.
    Throw,
    /// The last insn jumps to one of the successors.
    Jump,
    /// The last insn is a return or a sibling call, and the epilogue goes before it.
    Return,
    /// Control does not go on.
    Stop,
}

/// A loop. The first stands for the whole function, and each comes after the one around it.
#[derive(Clone, Copy)]
pub struct Loop {
    pub parent: u32,
    pub depth: u32,
    pub header: BlockId,
}

#[derive(Clone)]
pub struct JumpTable {
    /// The block that jumps through the table.
    pub block: BlockId,
    /// Numbers of that block's successors.
    pub entries: Vec<u32>,
}

/// What the function wants of its stack frame.
#[derive(Clone, Default)]
pub struct FrameNeeds {
    pub slots: PrimaryMap<FrameSlot, SlotSize>,
    /// The most that any call passes on the stack.
    pub outgoing_bytes: u32,
    /// Room just below the incoming arguments, for variadic ones that came in registers.
    pub pretend_bytes: u32,
    pub makes_calls: bool,
    pub needs_frame_pointer: bool,
    /// The stack pointer moves after the prologue.
    pub is_dynamic: bool,
    /// A trampoline is built in it, so the stack must be executable.
    pub holds_code: bool,
    /// The stack protector's word, and in the order of their numbers the slots that go just below it.
    pub guard: Option<FrameSlot>,
    pub buffers: Vec<FrameSlot>,
    /// It leaves other frames without returning from them, which a shadow stack would notice.
    pub makes_long_jumps: bool,
}

#[derive(Clone, Copy)]
pub struct SlotSize {
    pub bytes: u64,
    pub align: u32,
}

#[derive(Clone, Copy)]
pub struct Insn {
    pub pattern: &'static Pattern,
    /// Where its operands start in the pool.
    pub first: u32,
    /// An index into [`Body::implicits`], or for a [`CFI`] insn into [`Body::notes`].
    pub extra: u32,
    pub location: Location,
    /// The flags hold its comparison already, so final leaves that out.
    pub reuses_flags: bool,
}

/// The pattern of an insn that only carries call frame information.
pub static CFI: Pattern = Pattern { name: "cfi", flags: PatternFlags::VOLATILE, ..Pattern::EMPTY };

/// How an insn touches a register operand.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Access {
    Read,
    Write,
    /// A write that may come before the reads.
    EarlyWrite,
}

impl Insn {
    #[inline]
    pub fn operand_range(&self) -> Range<usize> {
        self.first as usize..self.first as usize + self.pattern.operands.len()
    }

    pub fn is(&self, pattern: &Pattern) -> bool {
        std::ptr::eq(self.pattern, pattern)
    }
}

impl Exit {
    /// Whether the block's last insn is what leaves it.
    pub fn has_insn(self) -> bool {
        !matches!(self, Exit::FallThrough | Exit::Stop)
    }

    /// Whether successor 0 is reached by running off the end.
    pub fn falls_through(self) -> bool {
        matches!(self, Exit::FallThrough | Exit::Branch | Exit::AsmGoto | Exit::Throw)
    }
}

impl Block {
    /// Whether it ends in a jump that stays for a debugger to stop at, even where control could fall through.
    pub fn has_written_jump(&self, context: &crate::Context) -> bool {
        !context.options.optimize && self.jump_location.is_known()
    }

    pub fn successors(&self) -> impl Iterator<Item = BlockId> {
        self.successors.iter().map(|successor| successor.block)
    }
}

impl Body {
    pub fn new(symbol: SymbolId, flags: FunctionFlags, location: Location, isa: Isa) -> Body {
        Body {
            symbol,
            flags,
            location,
            isa,
            blocks: PrimaryMap::new(),
            order: Vec::new(),
            loops: vec![Loop { parent: 0, depth: 0, header: BlockId::new(0) }],
            operands: Vec::new(),
            modes: vec![Mode::Void; Reg::FIRST_PSEUDO],
            implicits: vec![Implicit::default()],
            frame: FrameNeeds::default(),
            notes: Vec::new(),
            prologue_notes: 0,
            pool: Vec::new(),
            wide_transfers: Vec::new(),
            runtime_names: Vec::new(),
            jump_tables: Vec::new(),
            labels: Vec::new(),
            collection: None,
            diagnostics: Vec::new(),
            debug: None,
        }
    }

    /// The errors found so far, each with a location that the source map knows.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let errors = std::mem::take(&mut self.diagnostics);
        let plain = |error: Diagnostic| Diagnostic { location: self.plain_location(error.location), ..error };
        errors.into_iter().map(plain).collect()
    }

    /// The location of an insn as the source map knows it.
    pub fn plain_location(&self, location: Location) -> Location {
        self.debug.as_ref().map_or(location, |tracking| tracking.info().site(location).location)
    }

    pub fn entry(&self) -> BlockId {
        self.order[0]
    }

    /// A block that is not yet in the order.
    pub fn new_block(&mut self, frequency: f32, in_loop: u32) -> BlockId {
        let (insns, successors) = (Vec::new(), SmallVec::new());
        self.blocks.push(Block {
            insns,
            exit: Exit::Stop,
            successors,
            frequency,
            in_loop,
            has_frame: true,
            is_aligned: false,
            jump_location: Location::UNKNOWN,
        })
    }

    /// Puts an empty block on the edge from `source` to its successor of this number, and at the end of the order.
    pub fn split_edge(&mut self, source: BlockId, number: usize) -> BlockId {
        let Successor { block: destination, probability } = self.blocks[source].successors[number];
        let in_loop = self.common_loop(self.blocks[source].in_loop, self.blocks[destination].in_loop);
        let block = self.new_block(self.blocks[source].frequency * probability, in_loop);
        self.blocks[block].exit = Exit::FallThrough;
        self.blocks[block].successors.push(Successor { block: destination, probability: 1.0 });
        self.blocks[source].successors[number].block = block;
        self.order.push(block);
        block
    }

    /// The innermost loop that holds both.
    pub fn common_loop(&self, mut a: u32, mut b: u32) -> u32 {
        while a != b {
            let later = if a > b { &mut a } else { &mut b };
            *later = self.loops[*later as usize].parent;
        }
        a
    }

    /// For each block, the blocks that lead to it, each with the number of the edge among its successors.
    pub fn predecessors(&self) -> Vec<SmallVec<[(BlockId, u32); 2]>> {
        let mut predecessors = vec![SmallVec::new(); self.blocks.len()];
        for &block in &self.order {
            for (number, successor) in self.blocks[block].successors().enumerate() {
                predecessors[successor.index()].push((block, number as u32));
            }
        }
        predecessors
    }

    /// The blocks that the entry reaches, each before its successors except along back edges.
    pub fn reverse_postorder(&self) -> Vec<BlockId> {
        let mut order = Vec::with_capacity(self.order.len());
        let mut seen = vec![false; self.blocks.len()];
        seen[self.entry().index()] = true;
        let mut stack = vec![(self.entry(), self.blocks[self.entry()].successors.iter())];
        while let Some((block, successors)) = stack.last_mut() {
            match successors.find(|successor| !std::mem::replace(&mut seen[successor.block.index()], true)) {
                Some(successor) => stack.push((successor.block, self.blocks[successor.block].successors.iter())),
                None => {
                    order.push(*block);
                    stack.pop();
                }
            }
        }
        order.reverse();
        order
    }

    pub fn new_pseudo(&mut self, mode: Mode) -> Reg {
        self.modes.push(mode);
        Reg::new(self.modes.len() - 1)
    }

    pub fn mode_of(&self, pseudo: Reg) -> Mode {
        self.modes[pseudo.number()]
    }

    pub fn new_slot(&mut self, bytes: u64, align: u32) -> FrameSlot {
        self.frame.slots.push(SlotSize { bytes, align })
    }

    /// An insn that is in no block yet.
    pub fn new_insn(&mut self, pattern: &'static Pattern, operands: &[Operand], location: Location) -> Insn {
        debug_assert_eq!(operands.len(), pattern.operands.len(), "operands of {}", pattern.name);
        let first = self.operands.len() as u32;
        self.operands.extend_from_slice(operands);
        Insn { pattern, first, extra: 0, location, reuses_flags: false }
    }

    /// The same insn with operands of its own.
    pub fn copy_insn(&mut self, insn: Insn) -> Insn {
        let first = self.operands.len() as u32;
        self.operands.extend_from_within(insn.operand_range());
        Insn { first, ..insn }
    }

    /// All insns, in the order of their blocks.
    pub fn insns(&self) -> impl Iterator<Item = &Insn> {
        self.order.iter().flat_map(|&block| &self.blocks[block].insns)
    }

    #[inline]
    pub fn operands(&self, insn: &Insn) -> &[Operand] {
        &self.operands[insn.operand_range()]
    }

    #[inline]
    pub fn operands_mut(&mut self, insn: &Insn) -> &mut [Operand] {
        &mut self.operands[insn.operand_range()]
    }

    #[inline]
    pub fn implicit(&self, insn: &Insn) -> Implicit {
        if insn.extra == 0 || insn.is(&CFI) { insn.pattern.implicit } else { self.implicits[insn.extra as usize] }
    }

    /// Visits each register that the operands mention. One that is updated is visited twice, read first.
    #[inline]
    pub fn for_each_register(&self, insn: &Insn, mut visit: impl FnMut(Reg, Access)) {
        for (operand, info) in self.operands(insn).iter().zip(insn.pattern.operands) {
            match *operand {
                Operand::Reg(register) => {
                    if info.role.reads() {
                        visit(register, Access::Read);
                    }
                    if info.role.writes() {
                        visit(register, if info.is_early_clobber { Access::EarlyWrite } else { Access::Write });
                    }
                }
                Operand::Memory(address) | Operand::Address(address) => {
                    address.registers().for_each(|register| visit(register, Access::Read));
                }
                _ => {}
            }
        }
    }

    /// The hard registers that the insn reads, and those that it writes.
    #[inline]
    pub fn hard_registers(&self, insn: &Insn) -> (RegSet, RegSet) {
        let Implicit { mut reads, writes, clobbers } = self.implicit(insn);
        let mut writes = writes | clobbers;
        self.for_each_register(insn, |register, access| match access {
            _ if register.is_pseudo() => {}
            Access::Read => reads.insert(register),
            Access::Write | Access::EarlyWrite => writes.insert(register),
        });
        (reads, writes)
    }

    /// The hard registers that the insn may write before it has read its inputs.
    pub fn early_hard_writes(&self, insn: &Insn) -> RegSet {
        let mut early = self.implicit(insn).clobbers;
        self.for_each_register(insn, |register, access| {
            if register.is_hard() && access == Access::EarlyWrite {
                early.insert(register);
            }
        });
        early
    }

    /// For an insn that sets a register to a value that is the same wherever the insn stands: that value.
    pub fn as_invariant(&self, insn: &Insn) -> Option<Operand> {
        let [Operand::Reg(_), source] = *self.operands(insn) else { return None };
        let is_invariant = source.registers().next().is_none()
            && match source {
                Operand::Address(address) => address.anchor != Anchor::DynamicArea,
                Operand::Memory(address) => address.stability == Stability::Constant,
                _ => true,
            };
        (is_invariant && insn.pattern.has(PatternFlags::MOVE)).then_some(source)
    }

    /// The destination and the source of a move between registers.
    #[inline]
    pub fn as_copy(&self, insn: &Insn) -> Option<(Reg, Reg)> {
        match *self.operands(insn) {
            [Operand::Reg(to), Operand::Reg(from)] if insn.pattern.has(PatternFlags::MOVE) => Some((to, from)),
            _ => None,
        }
    }

    /// Whether the insn does anything but set registers among its operands.
    #[inline]
    pub fn has_side_effects(&self, insn: &Insn) -> bool {
        let touches = |(operand, info): (&Operand, &crate::description::OperandInfo)| {
            operand.memory().is_some_and(|address| address.stability == Stability::Volatile || info.role.writes())
        };
        insn.pattern.has(PatternFlags::JUMP | PatternFlags::VOLATILE | PatternFlags::CLOBBERS_MEMORY)
            || self.operands(insn).iter().zip(insn.pattern.operands).any(touches)
    }

    /// Which registers are copied somewhere, by a move or into a tied output. That costs as much as a simple insn.
    pub fn copied_registers(&self) -> Vec<bool> {
        let mut is_copied = vec![false; self.modes.len()];
        for insn in self.insns() {
            let ties_first = |constraints: &[Constraint]| constraints.get(1).is_some_and(|first| first.tied.is_some());
            let is_tied = || insn.pattern.commutative.is_none() && insn.pattern.alternatives().all(ties_first);
            if let [_, Operand::Reg(from), ..] = *self.operands(insn)
                && (self.as_copy(insn).is_some() || is_tied())
            {
                is_copied[from.number()] = true;
            }
        }
        is_copied
    }

    /// How often each register is read and how often it is written, by its number.
    pub fn register_counts(&self) -> Vec<Counts> {
        let mut counts = vec![Counts::default(); self.modes.len()];
        for insn in self.insns() {
            self.for_each_register(insn, |register, access| match access {
                Access::Read => counts[register.number()].reads += 1,
                Access::Write | Access::EarlyWrite => counts[register.number()].writes += 1,
            });
        }
        counts
    }
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub reads: u32,
    pub writes: u32,
}
