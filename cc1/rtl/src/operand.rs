//! The operands of insns.
//!
//! An operand has no mode of its own: the pattern gives it one. A register read in a narrower mode than it was
//! written in gives its low part, which dumps show as a `subreg`. A write always sets the whole register.

use cranelift_entity::entity_impl;
use xgcc_gimple::{Condition, Label, SymbolId, Volatility};

use crate::Reg;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Operand {
    Reg(Reg),
    /// In the canonical form of its mode. In a floating-point or vector mode only zero occurs.
    Integer(i64),
    /// What an address points to.
    Memory(Address),
    /// An address itself.
    Address(Address),
    /// The block's successor of this number.
    Label(u32),
    Operator(Condition),
}

/// `anchor + base + index * scale + offset`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Address {
    pub anchor: Anchor,
    pub base: Option<Reg>,
    pub index: Option<Reg>,
    pub scale: u8,
    pub offset: i32,
    /// Which relocation of the anchor is meant, in the target's own numbering; 0 is its plain address.
    pub relocation: u8,
    pub stability: Stability,
    /// The address is a multiple of the size of the access.
    pub is_aligned: bool,
}

/// How the memory at an address may change.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Stability {
    /// Never: it is in the constant pool or the global offset table.
    Constant,
    Ordinary,
    Volatile,
}

impl From<Volatility> for Stability {
    fn from(volatility: Volatility) -> Stability {
        if volatility == Volatility::Volatile { Stability::Volatile } else { Stability::Ordinary }
    }
}

/// The part of an address that the frame layout or the linker settles.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Anchor {
    None,
    Symbol(SymbolId),
    /// An entry of [`crate::Body::runtime_names`].
    Runtime(u32),
    /// An entry of [`crate::Body::pool`].
    Pool(u32),
    /// An entry of [`crate::Body::jump_tables`].
    JumpTable(u32),
    Label(Label),
    /// This and the next two are in the frame, and take the place of the base register.
    Slot(FrameSlot),
    /// The first argument that the caller passed on the stack.
    IncomingArguments,
    /// The lowest byte of the stack above the outgoing arguments.
    DynamicArea,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FrameSlot(u32);
entity_impl!(FrameSlot, "slot");

impl Anchor {
    pub fn is_in_frame(self) -> bool {
        matches!(self, Anchor::Slot(_) | Anchor::IncomingArguments | Anchor::DynamicArea)
    }

    pub fn is_symbolic(self) -> bool {
        self != Anchor::None && !self.is_in_frame()
    }
}

impl Address {
    pub const fn of(anchor: Anchor) -> Address {
        let (stability, is_aligned) = (Stability::Ordinary, false);
        Address { anchor, base: None, index: None, scale: 1, offset: 0, relocation: 0, stability, is_aligned }
    }

    pub const fn in_register(base: Reg) -> Address {
        Address { base: Some(base), ..Address::of(Anchor::None) }
    }

    pub const fn slot(slot: FrameSlot) -> Address {
        Address { is_aligned: true, ..Address::of(Anchor::Slot(slot)) }
    }

    /// The address a few bytes on.
    pub fn plus(self, bytes: i32) -> Address {
        Address { offset: self.offset + bytes, is_aligned: self.is_aligned && bytes == 0, ..self }
    }

    pub fn registers(&self) -> impl Iterator<Item = Reg> + use<> {
        self.base.into_iter().chain(self.index)
    }
}

impl Operand {
    pub fn reg(&self) -> Option<Reg> {
        if let Operand::Reg(register) = *self { Some(register) } else { None }
    }

    pub fn integer(&self) -> Option<i64> {
        if let Operand::Integer(value) = *self { Some(value) } else { None }
    }

    pub fn memory(&self) -> Option<&Address> {
        if let Operand::Memory(address) = self { Some(address) } else { None }
    }

    pub fn is_memory(&self) -> bool {
        self.memory().is_some()
    }

    /// The address of a memory operand, or an address operand itself.
    pub fn address(&self) -> Option<&Address> {
        if let Operand::Memory(address) | Operand::Address(address) = self { Some(address) } else { None }
    }

    pub fn address_mut(&mut self) -> Option<&mut Address> {
        if let Operand::Memory(address) | Operand::Address(address) = self { Some(address) } else { None }
    }

    /// Whether this is an address that the linker knows.
    pub fn is_symbol(&self) -> bool {
        matches!(self, Operand::Address(address) if address.anchor.is_symbolic() && address.registers().next().is_none())
    }

    /// The register, or those of the address.
    pub fn registers(&self) -> impl Iterator<Item = Reg> + use<> {
        let (first, second) = self.address().map_or((self.reg(), None), |address| (address.base, address.index));
        first.into_iter().chain(second)
    }

    pub fn mentions(&self, register: Reg) -> bool {
        self.registers().any(|other| other == register)
    }

    /// Visits the register, or those of the address.
    #[inline]
    pub fn for_each_register_mut(&mut self, mut visit: impl FnMut(&mut Reg)) {
        match self {
            Operand::Reg(register) => visit(register),
            Operand::Memory(address) | Operand::Address(address) => {
                address.base.iter_mut().chain(&mut address.index).for_each(visit);
            }
            _ => {}
        }
    }
}

impl From<Reg> for Operand {
    fn from(register: Reg) -> Operand {
        Operand::Reg(register)
    }
}

impl From<i64> for Operand {
    fn from(value: i64) -> Operand {
        Operand::Integer(value)
    }
}
