//! Builds addresses from the pointer arithmetic that `demand` left to its uses.

use cranelift_entity::EntityRef;
use xgcc_gimple::{Access, AddressBase, BinaryOperation, Code, Slot, Value};

use super::Expander;
use super::demand::{Demand, as_displaced, as_scaled};
use crate::{Address, Anchor, Operand, Optab};

/// Once slots fill this much of a frame, any further one that is not small is allocated below it, as by `alloca`.
const ROOM_FOR_SLOTS: u64 = 1 << 29;
const LARGEST_SMALL_SLOT: u64 = 64;

impl Expander<'_> {
    /// The address of an access of this many bytes. It may still be more than the target takes.
    pub(super) fn access_address(&mut self, pointer: Value, access: Access, bytes: u32) -> Address {
        let address = self.address(pointer, access.offset.into());
        let is_aligned = 1u64 << access.align_log2 >= bytes.into();
        Address { stability: access.volatility.into(), is_aligned, ..address }
    }

    /// The address that a pointer holds, plus an offset.
    pub(super) fn address(&mut self, pointer: Value, offset: i64) -> Address {
        let function = self.function;
        if let Some(constant) = function.as_address(pointer) {
            let base = self.base_address(constant.base);
            return self.emitter.displace(Address { is_aligned: false, ..base }, constant.offset.wrapping_add(offset));
        }
        if function[pointer].code != Code::Binary(BinaryOperation::PointerPlus) || !self.is_folded(pointer) {
            let base = Address::in_register(self.register(pointer));
            return self.emitter.displace(base, offset);
        }
        let (base, addend) = (function.operand(pointer, 0), function.operand(pointer, 1));
        if let Some(constant) = function.as_integer(addend) {
            return self.address(base, offset.wrapping_add(constant));
        }
        let (index, scale, displacement) = self.split_offset(addend);
        let mut address = self.address(base, offset.wrapping_add(displacement));
        if address.index.is_some() {
            address = Address::in_register(self.emitter.force_reg(self.emitter.word(), Operand::Address(address)));
        }
        Address { index: Some(self.register(index)), scale, ..address }
    }

    /// An offset as `index * scale + displacement`.
    fn split_offset(&self, mut index: Value) -> (Value, u8, i64) {
        let (mut scale, mut displacement) = (1, 0i64);
        while self.is_folded(index) {
            if let Some((inner, factor)) = as_scaled(self.function, index).filter(|&(_, factor)| scale * factor <= 8) {
                (index, scale) = (inner, scale * factor);
            } else if let Some((inner, constant)) = as_displaced(self.function, index) {
                (index, displacement) = (inner, displacement.wrapping_add(i64::from(constant) * i64::from(scale)));
            } else {
                break;
            }
        }
        (index, scale, displacement)
    }

    fn is_folded(&self, value: Value) -> bool {
        self.demands[value.index()] == Demand::Folded
    }

    fn base_address(&mut self, base: AddressBase) -> Address {
        match base {
            AddressBase::Slot(slot) => self.slot_address(slot),
            AddressBase::Label(label) => Address::of(Anchor::Label(label)),
            AddressBase::Symbol(symbol) => {
                let reference = self.emitter.symbol_reference(symbol);
                self.emitter.context.target.symbol_address(&mut self.emitter, reference)
            }
        }
    }

    /// A slot gets its room in the frame when it is first used.
    fn slot_address(&mut self, slot: Slot) -> Address {
        let slot = self.function.slots[slot].host.unwrap_or(slot);
        let data = &self.function.slots[slot];
        *self.slots[slot].get_or_insert_with(|| Address::slot(self.emitter.body.new_slot(data.size, data.align)))
    }

    /// Gives a pointer to each slot that needs more alignment than the stack has, or lies beyond the reach of offsets.
    pub(super) fn place_unusual_slots(&mut self) {
        let mut room = ROOM_FOR_SLOTS;
        for (slot, data) in self.function.slots.iter().filter(|(_, data)| data.host.is_none()) {
            if data.size > room.max(LARGEST_SMALL_SLOT) {
                let Ok(size) = i64::try_from(data.size) else {
                    return self.emitter.error("total size of local objects is too large");
                };
                let size = self.emitter.copy(self.emitter.word(), size.into());
                let start = self.alloca(size, data.align);
                self.slots[slot] = Some(self.emitter.pointee(start));
                continue;
            }
            room = room.saturating_sub(data.size);
            if data.align > self.emitter.context.registers.stack_alignment {
                self.padded_slots.push((slot, self.emitter.body.frame.slots.next_key()));
                self.slots[slot] = Some(self.aligned_area(data.size, data.align));
            }
        }
    }

    /// New room in the frame with any alignment.
    pub(super) fn aligned_area(&mut self, size: u64, align: u32) -> Address {
        let (word, emitter) = (self.emitter.word(), &mut self.emitter);
        let stack_alignment = emitter.context.registers.stack_alignment;
        if align <= stack_alignment {
            return Address::slot(emitter.body.new_slot(size, align));
        }
        let padded = Address::slot(emitter.body.new_slot(size + u64::from(align - stack_alignment), stack_alignment));
        let end_of_padding = emitter.force_reg(word, Operand::Address(padded.plus((align - stack_alignment) as i32)));
        let aligned = emitter.binary_constant(Optab::And, word, end_of_padding.into(), -i64::from(align));
        emitter.pointee(aligned)
    }
}
