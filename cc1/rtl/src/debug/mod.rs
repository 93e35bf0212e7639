//! Finds the line, the scope and the place of each variable at each insn, for the debugger.
//!
//! No insn exists for its sake, so `-g` cannot change the code. While the passes run, a [`Tracking`] collects what
//! they would otherwise forget. When the code is final:
//!
//! 1. `steps` reads from the location of each insn how far the source has got there;
//! 2. `contents` finds which pseudos each register and spill slot holds there, from the facts in `definitions`;
//! 3. `variables` puts the two together.

mod contents;
mod definitions;
mod lines;
mod steps;
mod variables;

use std::ops::Range;
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use xgcc_gimple::debug::{DebugInfo, Local, LocalData, Scope, ScopeData};
use xgcc_gimple::{Code, Function, Slot, SymbolId, Type};
use xgcc_support::Location;

pub(crate) use definitions::{Definitions, FinalWrites, Place};
pub use lines::LineTable;
pub(crate) use lines::Marker;

use crate::output::{LocalLabel, Piece};
use crate::{Address, Anchor, BlockId, CFI, FrameSlot, Insn, Reg};

/// At an insn that stands for more others than this, no variable is known.
const MOST_RIVALS: usize = 16;

/// What a body remembers under `-g`.
#[derive(Clone)]
pub struct Tracking {
    function: Arc<Function>,
    /// By SSA value, the pseudo that holds it, and for a double word that of its high half.
    pub(crate) pseudos: Vec<Option<(Reg, Option<Reg>)>>,
    /// The same for the parameters.
    pub(crate) parameters: Vec<Option<Reg>>,
    /// Where each slot is. One that needs more alignment than the stack has starts at the first address that has it.
    pub(crate) slots: SecondaryMap<Slot, Option<FrameSlot>>,
    pub(crate) definitions: Definitions,
    /// For an insn that stands for others too, by [`Insn::first`], the locations of those.
    rivals: FxHashMap<u32, Vec<Location>>,
    pub(crate) frame: Frame,
}

#[derive(Clone, Default)]
pub(crate) struct Frame {
    /// The register that slots are reached from, and how far above it the canonical frame address is.
    pub base: Option<(Reg, i32)>,
    /// From the canonical frame address.
    pub offsets: SecondaryMap<FrameSlot, i32>,
    /// The allocator made the slots from this number on. Nothing points to them.
    pub first_spill_slot: usize,
}

/// All that is known of a finished function.
pub struct Description {
    pub symbol: SymbolId,
    pub code: Range<Position>,
    pub scopes: PrimaryMap<Scope, ScopeData>,
    /// The code that is in each scope, or in one within it.
    pub ranges: SecondaryMap<Scope, Vec<Range<Position>>>,
    pub locals: PrimaryMap<Local, LocalData>,
    pub variables: SecondaryMap<Local, Whereabouts>,
    pub sources: PrimaryMap<Source, SourceData>,
}

/// A place in the code of a function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(u32);

/// A position as the assembler knows it.
#[derive(Clone, Copy)]
pub struct PositionLabel(pub SymbolId, pub Position);

#[derive(Clone, Default)]
pub enum Whereabouts {
    #[default]
    Nowhere,
    /// In memory at this address: always, or from some position on.
    Home(Source, Option<Position>),
    /// In order, and apart.
    Moving(Vec<(Range<Position>, Fragments)>),
}

pub type Fragments = smallvec::SmallVec<[Fragment; 1]>;

/// Some bytes of a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fragment {
    pub offset: u64,
    pub size: u32,
    pub source: Source,
}

/// A way to get a value. Equal ways have the same number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Source(u32);
entity_impl!(Source, "source");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum SourceData {
    /// By its number in DWARF.
    Register(usize),
    /// The memory at this offset from the canonical frame address.
    Spilled(i32),
    /// The low and the high word.
    Words([Source; 2]),
    Constant([u64; 2]),
    FrameAddress(i64),
    SymbolAddress(SymbolId, i64),
    /// Integer arithmetic. One with a single operand has it twice. Bits beyond an operand's type may be anything.
    Operation {
        code: Code,
        ty: Type,
        operand_type: Type,
        operands: [Source; 2],
    },
}

impl Frame {
    /// How far from the canonical frame address an address is, if it is a fixed one in the frame.
    fn offset_of(&self, address: &Address) -> Option<i32> {
        let (base, distance) = self.base?;
        let is_direct = address.base == Some(base) && address.index.is_none() && address.anchor == Anchor::None;
        is_direct.then(|| address.offset.wrapping_sub(distance))
    }
}

impl Position {
    /// The start of the insn of this number.
    fn before(insn: usize) -> Position {
        Position(2 * insn as u32)
    }

    /// The last byte of a call, at which a debugger looks for the frames further out.
    fn during(call: usize) -> Position {
        Position(2 * call as u32 + 1)
    }
}

impl Piece for PositionLabel {
    fn append_to(self, text: &mut Vec<u8>) {
        let PositionLabel(function, Position(number)) = self;
        LocalLabel("D", function, number).append_to(text);
        text.extend_from_slice(if number % 2 == 1 { b"-1" } else { b"" });
    }
}

impl Tracking {
    pub(crate) fn new(function: Arc<Function>) -> Tracking {
        let (pseudos, parameters, slots, definitions, rivals, frame) = Default::default();
        Tracking { function, pseudos, parameters, slots, definitions, rivals, frame }
    }

    pub fn info(&self) -> &DebugInfo {
        self.function.debug.as_deref().expect("only a function with debug information is tracked")
    }

    /// For when the insns at the start of `block` take the place of equal ones on another path.
    pub(crate) fn share(&mut self, block: BlockId, kept: &[Insn], dropped: &[Insn]) {
        self.definitions.forget(block, kept);
        for (kept, dropped) in kept.iter().zip(dropped).filter(|(kept, _)| !kept.is(&CFI)) {
            let earlier = self.rivals.get(&dropped.first).cloned().unwrap_or_default();
            let rivals = self.rivals.entry(kept.first).or_default();
            rivals.extend(earlier.into_iter().chain([dropped.location]));
            if rivals.len() > MOST_RIVALS {
                *rivals = vec![Location::UNKNOWN];
            }
        }
    }
}
