//! Invariants: constants, constant addresses and undefined values.
//!
//! Each is made once in a function, so two are equal exactly when their [`Value`]s are.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use xgcc_support::Location;

use crate::{Code, Function, Label, Slot, SymbolId, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ConstantId(u32);
entity_impl!(ConstantId, "constant");

/// An address that is the same throughout one call of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Address {
    pub base: AddressBase,
    pub offset: i64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum AddressBase {
    Slot(Slot),
    /// A function or variable, thread-local ones included.
    Symbol(SymbolId),
    Label(Label),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Invariant {
    Bits(u128),
    Address(Address),
    Undefined,
}

#[derive(Clone, Default)]
pub(crate) struct Constants {
    bits: PrimaryMap<ConstantId, u128>,
    addresses: PrimaryMap<ConstantId, Address>,
    made: FxHashMap<(Type, Invariant), Value>,
}

impl Function {
    /// The constant with these bits, cut to the type. Floating point is in its memory format, and the lanes of a
    /// vector of at most 128 bits run from the low end; a wider vector is a `BuildVector`.
    pub fn constant(&mut self, ty: Type, bits: u128) -> Value {
        let mask = if ty.is_vector() { Type::integer(ty.bytes()).mask() } else { ty.mask() };
        self.invariant(ty, Invariant::Bits(bits & mask))
    }

    pub fn integer(&mut self, ty: Type, value: i64) -> Value {
        self.constant(ty, i128::from(value) as u128)
    }

    pub fn address(&mut self, base: AddressBase, offset: i64) -> Value {
        self.invariant(self.pointer_type, Invariant::Address(Address { base, offset }))
    }

    pub fn undefined(&mut self, ty: Type) -> Value {
        self.invariant(ty, Invariant::Undefined)
    }

    /// The bits of a constant, extended with zeros.
    pub fn as_constant(&self, value: Value) -> Option<u128> {
        let Code::Constant(id) = self[value].code else { return None };
        Some(self.constants.bits[id])
    }

    /// An integer constant read as signed, if it fits 64 bits.
    pub fn as_integer(&self, value: Value) -> Option<i64> {
        let ty = self[value].ty;
        i64::try_from(ty.sign_extend(self.as_constant(value).filter(|_| ty.is_integral())?)).ok()
    }

    /// The bits of each lane of a vector whose lanes are all constants.
    pub fn constant_lanes(&self, vector: Value) -> Option<Vec<u64>> {
        let ty = self[vector].ty;
        match (self[vector].code, self.as_constant(vector)) {
            (Code::BuildVector, _) => {
                self.operands(vector).iter().map(|&lane| Some(self.as_constant(self.resolve(lane))? as u64)).collect()
            }
            (_, bits) => {
                let bits = bits.filter(|_| ty.is_vector())?;
                Some((0..ty.lanes()).map(|lane| (bits >> (lane * ty.bits()) & ty.mask()) as u64).collect())
            }
        }
    }

    pub fn as_address(&self, value: Value) -> Option<Address> {
        let Code::Address(id) = self[value].code else { return None };
        Some(self.constants.addresses[id])
    }

    fn invariant(&mut self, ty: Type, invariant: Invariant) -> Value {
        if let Some(&value) = self.constants.made.get(&(ty, invariant)) {
            return value;
        }
        let code = match invariant {
            Invariant::Bits(bits) => Code::Constant(self.constants.bits.push(bits)),
            Invariant::Address(address) => Code::Address(self.constants.addresses.push(address)),
            Invariant::Undefined => Code::Undefined,
        };
        let value = self.create(code, ty, &[], Location::UNKNOWN);
        self.constants.made.insert((ty, invariant), value);
        value
    }
}
