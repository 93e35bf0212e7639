//! What the back end keeps for the user's garbage collector: the slots that hold roots at each safe point.

use std::ops::Range;

use xgcc_gimple::{Collection, SymbolId};

use crate::{Address, Body, Context, FrameLayout, Insn, Operand};

#[derive(Clone)]
pub struct FrameRoots {
    pub collection: Collection,
    /// In the order of their insns' [`Insn::extra`].
    pub safe_points: Vec<SafePoint>,
    /// On the shadow stack: how many roots there are, and the metadata of the first ones.
    pub chained: u32,
    pub metadata: Vec<(Option<SymbolId>, i64)>,
    /// How many parameters the function has.
    pub arity: usize,
    /// Without a return address that the call pushed. None if the stack pointer moves.
    pub frame_bytes: Option<u32>,
}

#[derive(Clone)]
pub struct SafePoint {
    /// The [`Insn::extra`] of the insn whose end the record names.
    pub insn: u32,
    /// In the operand pool: the address of a base and that of a pointer made from it, for each root.
    pub slots: Range<usize>,
}

impl FrameRoots {
    pub fn new(collection: Collection, arity: usize) -> FrameRoots {
        FrameRoots { collection, safe_points: Vec::new(), chained: 0, metadata: Vec::new(), arity, frame_bytes: None }
    }
}

impl Body {
    /// The roots' addresses, if the insn is a safe point with a record.
    #[inline]
    pub fn roots_at(&self, insn: &Insn) -> Option<&[Operand]> {
        let points = &self.collection.as_ref().filter(|_| !insn.is(&crate::CFI))?.safe_points;
        let number = points.binary_search_by_key(&insn.extra, |point| point.insn).ok()?;
        Some(&self.operands[points[number].slots.clone()])
    }

    /// Makes the roots' addresses count from the stack pointer, wherever that stands still.
    pub(crate) fn place_roots(&mut self, layout: &FrameLayout, context: &Context) {
        let (Some(roots), Some(depth), false) = (&mut self.collection, layout.depth, self.frame.is_dynamic) else {
            return;
        };
        roots.frame_bytes = Some(depth - context.registers.entry_cfa_offset as u32);
        let base = Some(context.registers.stack_pointer);
        for slots in roots.safe_points.iter().map(|point| point.slots.clone()) {
            for address in self.operands[slots].iter_mut().filter_map(Operand::address_mut) {
                *address = Address { base, offset: address.offset - layout.incoming_offset + depth as i32, ..*address };
            }
        }
    }
}
