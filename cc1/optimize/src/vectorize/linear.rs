//! Addresses as sums of multiples, so that two which differ by a constant are seen to.

use smallvec::SmallVec;
use xgcc_gimple::BinaryOperation::{Add, Multiply, PointerPlus, ShiftLeft, Subtract};
use xgcc_gimple::{Address, AddressBase, Code, Function, Value};

use crate::fold::Node;

/// How many operations deep an address is followed.
const DEPTH: u32 = 6;

/// An address without its constant part.
#[derive(Clone, PartialEq, Eq, Hash, Default)]
pub struct Terms {
    base: Option<AddressBase>,
    /// Each value with its factor, in the order of the values.
    multiples: SmallVec<[(Value, i64); 3]>,
}

/// The address of a load or store, as its terms and a constant that is small enough to compute with.
pub fn address_of(function: &Function, access: Value) -> Option<(Terms, i64)> {
    let (Code::Load(how) | Code::Store(how)) = function[access].code else { return None };
    let mut terms = Terms::default();
    let constant = terms.add(function, function.operand(access, 0), 1, DEPTH).wrapping_add(how.offset.into());
    terms.multiples.sort_unstable();
    (!how.is_volatile() && constant.unsigned_abs() < 1 << 28).then_some((terms, constant))
}

impl Terms {
    /// Adds a multiple of a word, and gives the constant part of that.
    fn add(&mut self, function: &Function, value: Value, factor: i64, depth: u32) -> i64 {
        let mut part = |value, factor| self.add(function, value, factor, depth - 1);
        match if depth == 0 { Node::Other } else { Node::of(function, value) } {
            Node::Constant(bits) => factor.wrapping_mul(bits as i64),
            Node::Immediate(Add | PointerPlus, x, c) => part(x, factor).wrapping_add(factor.wrapping_mul(c as i64)),
            Node::Immediate(Multiply, x, c) => part(x, factor.wrapping_mul(c as i64)),
            Node::Immediate(ShiftLeft, x, c) if c < 32 => part(x, factor << c),
            Node::Binary(Add | PointerPlus, x, y) => part(x, factor).wrapping_add(part(y, factor)),
            Node::Binary(Subtract, x, y) => part(x, factor).wrapping_add(part(y, factor.wrapping_neg())),
            Node::Address(Address { base, offset }) if factor == 1 && self.base.is_none() => {
                self.base = Some(base);
                offset
            }
            _ => {
                self.multiples.push((value, factor));
                0
            }
        }
    }
}
