//! Folding of memory accesses: offsets move into the access, and read-only data is read at compile time.

use xgcc_gimple::BinaryOperation::{And, Or, PointerPlus, ShiftLeft, ShiftRight};
use xgcc_gimple::Signedness::Unsigned;
use xgcc_gimple::*;
use xgcc_support::ByteOrder;

use super::{Folder, Node};
use crate::analysis::object_size;

/// Moves the constant part of the address of a load or store into its access. A constant address takes it instead.
pub fn fold_address(function: &mut Function, statement: Value) {
    let (Code::Load(mut access) | Code::Store(mut access)) = function[statement].code else { return };
    let mut base = function.operand(statement, 0);
    match Node::of(function, base) {
        Node::Address(address) if access.offset != 0 => {
            base = function.address(address.base, address.offset.wrapping_add(access.offset.into()));
            access.offset = 0;
        }
        Node::Immediate(PointerPlus, inner, bits) => {
            let offset = function[base].ty.sign_extend(bits) + i128::from(access.offset);
            if offset.unsigned_abs() >= Access::OFFSET_LIMIT.into() {
                return;
            }
            (base, access.offset) = (inner, offset as i32);
        }
        _ => return,
    }
    function.operands_mut(statement)[0] = base;
    function[statement].code =
        if let Code::Load(_) = function[statement].code { Code::Load(access) } else { Code::Store(access) };
}

/// The variable at a constant address, if its contents never change, with the address's offset in it.
pub fn constant_object(module: &Module, address: Address) -> Option<(&Variable, u64)> {
    let AddressBase::Symbol(symbol) = address.base else { return None };
    let data = &module.symbols[symbol];
    let Definition::Variable(variable) = &data.definition else { return None };
    let is_fixed =
        data.flags.contains(SymbolFlags::READ_ONLY) && matches!(data.linkage, Linkage::Internal | Linkage::Public);
    (is_fixed && (address.offset as u64) < variable.size).then_some((variable, address.offset as u64))
}

/// Fills `bytes` from a variable's initializer, unless they are out of its bounds or under a relocation.
pub fn read_bytes(variable: &Variable, offset: u64, bytes: &mut [u8]) -> Option<()> {
    let end = offset + bytes.len() as u64;
    if end > variable.size || first_relocation_after(variable, offset).is_some_and(|relocation| relocation.offset < end)
    {
        return None;
    }
    bytes.fill(0);
    for (start, chunk) in &variable.initializer.chunks {
        let (from, to) = (offset.max(*start), end.min(start + chunk.len() as u64));
        if from < to {
            bytes[(from - offset) as usize..(to - offset) as usize]
                .copy_from_slice(&chunk[(from - start) as usize..(to - start) as usize]);
        }
    }
    Some(())
}

/// The first relocation that ends after `offset`.
fn first_relocation_after(variable: &Variable, offset: u64) -> Option<&Relocation> {
    let relocations = &variable.initializer.relocations;
    relocations.get(relocations.partition_point(|relocation| relocation.offset + u64::from(relocation.size) <= offset))
}

impl Folder<'_> {
    /// The value at a constant address in read-only data.
    pub fn read_constant(&mut self, ty: Type, address: Address) -> Option<Value> {
        let (variable, offset) = constant_object(self.context.module, address).filter(|_| ty.bytes() <= 16)?;
        if let Some(relocation) =
            first_relocation_after(variable, offset).filter(|relocation| relocation.offset == offset)
        {
            let base = match relocation.target {
                _ if u32::from(relocation.size) != ty.bytes() || ty.bytes() != self.function.pointer_type.bytes() => {
                    return None;
                }
                RelocationTarget::Symbol(symbol) => AddressBase::Symbol(symbol),
                _ => return None,
            };
            let pointer = self.function.address(base, relocation.addend);
            return Some(self.bitcast(pointer, ty));
        }
        let mut bytes = [0; 16];
        read_bytes(variable, offset, &mut bytes[..ty.bytes() as usize])?;
        match self.context.options.byte_order {
            ByteOrder::Little => Some(self.constant(ty, u128::from_le_bytes(bytes))),
            ByteOrder::Big => {
                (!ty.is_vector()).then(|| self.constant(ty, u128::from_be_bytes(bytes) >> (128 - 8 * ty.bytes())))
            }
        }
    }

    /// Whether a value of type `part` within one of type `whole` can be reached without memory.
    pub fn has_part(whole: Type, part: Type, offset: u32) -> bool {
        let is_lane = whole.is_vector() && part.bytes() == whole.lane().bytes() && offset.is_multiple_of(part.bytes());
        whole == part
            || (whole != Type::F80
                && part != Type::F80
                && (whole.bytes() == part.bytes() || whole.bytes() <= 8 || is_lane))
    }

    /// The value of type `part` that lies `offset` bytes into another in memory; see [`Folder::has_part`].
    pub fn extract_part(&mut self, whole: Value, part: Type, offset: u32) -> Value {
        let ty = self.ty(whole);
        let same_size = match () {
            _ if ty.bytes() == part.bytes() => whole,
            _ if ty.bytes() > 8 => self.emit(Code::ExtractLane(offset / part.bytes()), ty.lane(), &[whole]),
            _ => {
                let bits = self.bits_of(whole);
                let shifted = self.binary_constant(ShiftRight(Unsigned), bits, self.bit_position(ty, part, offset));
                self.resize(shifted, Type::integer(part.bytes()), Unsigned)
            }
        };
        self.bitcast(same_size, part)
    }

    /// A value with its bytes from `offset` on replaced by those of `part`; see [`Folder::has_part`].
    pub fn insert_part(&mut self, whole: Value, part: Value, offset: u32) -> Value {
        let (ty, narrow) = (self.ty(whole), Type::integer(self.ty(part).bytes()));
        if ty.bytes() > 8 {
            let lane = self.bitcast(part, ty.lane());
            return self.emit(Code::InsertLane(offset / narrow.bytes()), ty, &[whole, lane]);
        }
        let position = self.bit_position(ty, narrow, offset);
        let (old, new) = (self.bits_of(whole), self.bits_of(part));
        let others = self.binary_constant(And, old, !(narrow.mask() << position));
        let widened = self.resize(new, Type::integer(ty.bytes()), Unsigned);
        let shifted = self.binary_constant(ShiftLeft, widened, position);
        let merged = self.binary(Or, others, shifted);
        self.bitcast(merged, ty)
    }

    fn bit_position(&self, whole: Type, part: Type, offset: u32) -> u128 {
        match self.context.options.byte_order {
            ByteOrder::Little => 8 * u128::from(offset),
            ByteOrder::Big => 8 * u128::from(whole.bytes() - part.bytes() - offset),
        }
    }

    /// A value of at most 128 bits with one byte throughout.
    pub fn repeat_byte(&mut self, byte: u128, ty: Type) -> Value {
        self.constant(ty, byte * (u128::MAX / 0xff))
    }

    /// Answers `__builtin_constant_p` or `__builtin_object_size`, if the answer will not improve.
    pub fn answer(&mut self, question: Question) -> Option<Value> {
        let subject = *self.function.operands(self.position).first()?;
        let answer = match (question, self.node(subject)) {
            (Question::IsConstant, Node::Constant(_)) => 1,
            (Question::IsConstant, Node::Address(Address { base: AddressBase::Symbol(symbol), offset: 0 })) => {
                self.context.module.symbols[symbol].flags.contains(SymbolFlags::STRING).then_some(1)?
            }
            (Question::ObjectSize(query), _) => object_size::bound(self.function, self.context.module, subject, query)
                .filter(|_| object_size::is_plain(self.function, subject))?,
            _ => return None,
        };
        Some(self.constant(self.ty(self.position), answer.into()))
    }
}
