//! Nested functions.
//!
//! A function that has nested ones keeps what they use in one slot, its frame record. A nested function gets the
//! address of its parent's record as its static chain, and each record starts with the chain of its own function.

use rustc_hash::FxHashMap;
use xgcc_tree::{self as tree, Decl, DeclFlags};

use super::Gimplifier;
use super::body::Body;
use crate::*;

/// The layout of a frame record. It grows until the last nested function is lowered.
#[derive(Default)]
pub(super) struct Frame {
    slot: Option<Slot>,
    size: u64,
    align: u32,
    offsets: FxHashMap<FrameMember, u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum FrameMember {
    Chain,
    Variable(Decl),
    Trampoline(Decl),
    JumpBuffer(tree::Label),
}

const JUMP_BUFFER_WORDS: u64 = 5;

impl Gimplifier<'_> {
    fn frame_offset(&mut self, owner: Decl, member: FrameMember, size: u64, align: u32) -> i64 {
        let frame = self.frames.entry(owner).or_default();
        *frame.offsets.entry(member).or_insert_with(|| {
            let offset = frame.size.next_multiple_of(align.into());
            (frame.size, frame.align) = (offset + size, frame.align.max(align));
            offset
        }) as i64
    }

    /// Where in its owner's frame record a variable is, if it is there.
    pub(super) fn home_in_frame(&self, owner: Decl, variable: Decl) -> Option<crate::debug::Home> {
        let frame = self.frames.get(&owner)?;
        Some(crate::debug::Home { slot: frame.slot?, offset: *frame.offsets.get(&FrameMember::Variable(variable))? })
    }

    /// Gives the slots of the frame records their final sizes.
    pub(super) fn size_frames(&mut self) {
        for function in &mut self.program.functions {
            let frame = self.frames.iter().find(|&(&owner, _)| self.symbols[owner] == Some(function.symbol));
            if let Some((_, &Frame { slot: Some(slot), size, align, .. })) = frame {
                function.slots[slot] = SlotData::new(size, align.max(1));
            }
        }
    }

    /// Whether a local variable lives in its owner's frame record. A nested function can use an unnamed one
    /// through the size of a type.
    pub(super) fn is_in_frame(&self, variable: Decl) -> bool {
        let data = &self.unit[variable];
        let has_record = |owner: Decl| self.unit[owner].flags.contains(DeclFlags::HAS_NESTED_FUNCTIONS);
        data.flags.contains(DeclFlags::CAPTURED) || (data.name.is_none() && data.owner.is_some_and(has_record))
    }
}

impl Body<'_, '_> {
    /// Makes the function's frame record, if it needs one.
    pub fn link_frame(&mut self) {
        let (decl, word) = (self.decl, self.pointer_type.bytes());
        if self.unit[decl].flags.contains(DeclFlags::HAS_NESTED_FUNCTIONS) {
            let slot = self.function.slots.push(SlotData::new(0, 1));
            self.frames.entry(decl).or_default().slot = Some(slot);
            if let Some(chain) = self.static_chain {
                let link = self.frame_member(decl, FrameMember::Chain, word.into(), word);
                self.store(link, Access::untyped(word), chain);
            }
        }
    }

    /// The address of the frame record of this function or of one around it.
    pub fn frame_of(&mut self, owner: Decl) -> Value {
        if owner == self.decl {
            let slot = self.frames[&owner].slot.expect("the record is made on entry");
            return self.function.address(AddressBase::Slot(slot), 0);
        }
        let (pointer, parent_of) = (self.pointer_type, |body: &Self, inner: Decl| body.unit[inner].owner);
        let mut frame = self.static_chain.expect("only a nested function sees another's frame");
        let mut function = parent_of(self, self.decl);
        while let Some(inner) = function.filter(|&inner| inner != owner) {
            let offset = self.frame_offset(inner, FrameMember::Chain, pointer.bytes().into(), pointer.bytes());
            frame = self.load(pointer, frame, Access::untyped(pointer.bytes()).moved(offset as i32));
            function = parent_of(self, inner);
        }
        frame
    }

    pub fn frame_member(&mut self, owner: Decl, member: FrameMember, size: u64, align: u32) -> Value {
        let (frame, offset) = (self.frame_of(owner), self.frame_offset(owner, member, size, align));
        self.offset(frame, offset)
    }

    /// An address by which a nested function can be called without a static chain.
    pub fn trampoline(&mut self, nested: Decl, owner: Decl) -> Value {
        let buffer = self.frame_member(owner, FrameMember::Trampoline(nested), Code::TRAMPOLINE_BYTES, 16);
        let (code, chain) = (self.symbol_address(nested), self.frame_of(owner));
        self.emit(Code::InitTrampoline, Type::VOID, &[buffer, code, chain]);
        buffer
    }

    fn jump_buffer(&mut self, label: tree::Label) -> Value {
        let word = self.pointer_type.bytes();
        let size = JUMP_BUFFER_WORDS * u64::from(word);
        self.frame_member(self.unit[label].function, FrameMember::JumpBuffer(label), size, word)
    }

    /// Lets nested functions jump to this one's labels, with the stack as it is now.
    pub fn accept_nonlocal_gotos(&mut self) {
        for label in self.nonlocal_labels.get(&self.decl).cloned().unwrap_or_default() {
            self.function.flags |= FunctionFlags::CALLS_SETJMP;
            let buffer = self.jump_buffer(label);
            let outcome = self.emit(Code::SetJump, Type::I32, &[buffer]);
            let has_jumped = self.compare_constant(Condition::Ne, outcome, 0);
            let (target, next) = (self.label_block(label), self.new_block());
            self.branch_on(has_jumped, target, next, Some(false));
            self.start(next);
        }
    }

    pub fn nonlocal_goto(&mut self, label: tree::Label) {
        let buffer = self.jump_buffer(label);
        self.terminate(Code::LongJump, &[buffer]);
    }
}
