//! Rules for pointer arithmetic and the comparison of pointers.

use xgcc_gimple::BinaryOperation::*;
use xgcc_gimple::Conversion::{Bitcast, Extend};
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::*;

use super::Folder;
use super::Node::{self, Binary, Constant, Convert, Immediate};

/// How many operations deep an index is searched for a constant term.
const SEARCH_DEPTH: u32 = 4;

impl Folder<'_> {
    #[rustfmt::skip]
    pub(super) fn fold_pointer_plus(&mut self, pointer: Value, offset: Value) -> Option<Value> {
        let word = self.ty(offset);
        let signed = |bits: u128| word.sign_extend(bits) as i64;
        Some(match (self.node(pointer), self.node(offset)) {
            (_, Constant(0)) => pointer,
            (Node::Address(_), Constant(c)) => self.offset(pointer, signed(c)),
            (Immediate(PointerPlus, base, c), Constant(d)) => self.offset(base, signed(c.wrapping_add(d))),
            (_, Constant(_)) => return None,
            (Immediate(PointerPlus, base, c), _) => self.indexed(base, offset, signed(c)),
            (Node::Address(Address { base: base @ AddressBase::Symbol(_), offset: c }), _) if c != 0 => {
                let start = self.function.address(base, 0);
                self.indexed(start, offset, c)
            }
            (_, Binary(Subtract, end, start)) if self.node(start) == Convert(Bitcast, pointer) => self.bitcast(end, self.ty(pointer)),
            _ => {
                let constant = self.constant_term(offset, None, SEARCH_DEPTH).filter(|c| c.unsigned_abs() < Access::OFFSET_LIMIT)?;
                let variable = self.without_constant_term(offset, None, word);
                self.indexed(pointer, variable, constant)
            }
        })
    }

    fn indexed(&mut self, base: Value, variable: Value, constant: i64) -> Value {
        let pointer = self.binary(PointerPlus, base, variable);
        self.offset(pointer, constant)
    }

    /// The constant that an index adds, which is extended in the given way on its way to being an offset.
    #[rustfmt::skip]
    fn constant_term(&self, index: Value, extension: Option<Signedness>, depth: u32) -> Option<i64> {
        let ty = self.ty(index);
        let commutes = match extension {
            None => true,
            Some(Signed) => self.has_flag(index, StatementFlags::NO_SIGNED_WRAP),
            Some(Unsigned) => self.has_flag(index, StatementFlags::NO_UNSIGNED_WRAP),
        };
        let number = |bits: u128| if extension == Some(Unsigned) { bits as i64 } else { ty.sign_extend(bits) as i64 };
        let inner = |operand, extension| self.constant_term(operand, extension, depth.checked_sub(1)?);
        match self.node(index) {
            Convert(Extend(_), x) if extension.is_none() => inner(x, Some(self.extension_of(index))),
            Immediate(Add, _, c) if commutes => Some(number(c)),
            Immediate(ShiftLeft, x, c) if commutes && c < 31 => inner(x, extension)?.checked_mul(1 << c),
            Immediate(Multiply, x, c) if commutes => inner(x, extension)?.checked_mul(number(c)),
            _ => None,
        }
    }

    /// The kind of an extension; where both agree, the one that commutes with the operand's operation.
    fn extension_of(&self, extended: Value) -> Signedness {
        let is_signed = self.function[extended].code == Code::Convert(Extend(Signed))
            || (self.has_flag(extended, StatementFlags::NON_NEGATIVE)
                && self.has_flag(self.function.operand(extended, 0), StatementFlags::NO_SIGNED_WRAP));
        if is_signed { Signed } else { Unsigned }
    }

    /// The rest of an index that has a constant term, computed in the type of offsets.
    fn without_constant_term(&mut self, index: Value, extension: Option<Signedness>, word: Type) -> Value {
        let signedness = extension.unwrap_or(Signed);
        match self.node(index) {
            Convert(Extend(_), x) => self.without_constant_term(x, Some(self.extension_of(index)), word),
            Immediate(Add, x, _) => self.resize(x, word, signedness),
            Immediate(operation, x, c) => {
                let rest = self.without_constant_term(x, extension, word);
                self.binary_constant(
                    operation,
                    rest,
                    if signedness == Signed { self.ty(x).sign_extend(c) as u128 } else { c },
                )
            }
            _ => unreachable!("the index has a constant term"),
        }
    }

    /// A pointer as a base and a constant offset.
    fn split_pointer(&mut self, pointer: Value) -> (Value, i64) {
        match self.node(pointer) {
            Immediate(PointerPlus, base, c) => (base, self.ty(pointer).sign_extend(c) as i64),
            Node::Address(address) => (self.function.address(address.base, 0), address.offset),
            _ => (pointer, 0),
        }
    }

    /// `left - right` in bytes, where both derive from one pointer.
    pub(super) fn pointer_distance(&mut self, left: Value, right: Value) -> Option<Value> {
        if !self.ty(left).is_pointer() || !self.ty(right).is_pointer() {
            return None;
        }
        let ((left, c), (right, d)) = (self.split_pointer(left), self.split_pointer(right));
        let variable = match (self.node(left), self.node(right)) {
            _ if left == right => self.word(0),
            (Binary(PointerPlus, base, x), _) if base == right => x,
            (Binary(PointerPlus, base, x), Binary(PointerPlus, other, y)) if base == other => {
                self.binary(Subtract, x, y)
            }
            _ => return None,
        };
        Some(self.binary_constant(Add, variable, c.wrapping_sub(d) as u128))
    }

    pub(super) fn compare_pointers(&mut self, condition: Condition, left: Value, right: Value) -> Option<Value> {
        let is_equality = matches!(condition, Condition::Eq | Condition::Ne);
        let ((left_base, c), (right_base, d)) = (self.split_pointer(left), self.split_pointer(right));
        // Only a constant address is sure not to wrap round when a program tests whether it does.
        if left_base == right_base && (is_equality || (self.function.as_address(left).is_some() && c.min(d) >= 0)) {
            return Some(self.truth(super::evaluate::compare(
                condition,
                Type::I64,
                u128::from(c as u64),
                u128::from(d as u64),
            )));
        }
        let are_apart = match (self.node(left), self.node(right)) {
            (Node::Address(address), Constant(0)) => is_never_null(self.context.module, address),
            (Node::Address(first), Node::Address(second)) => {
                self.is_inside_own_object(first) && self.is_inside_own_object(second)
            }
            _ => false,
        };
        (are_apart && is_equality).then(|| self.truth(condition == Condition::Ne))
    }

    /// Whether an address is within an object that shares its memory with no other.
    fn is_inside_own_object(&self, address: Address) -> bool {
        let size = match address.base {
            AddressBase::Slot(slot) => self.function.slots[slot].size,
            AddressBase::Symbol(symbol) if self.context.is_final(symbol) => {
                match &self.context.module.symbols[symbol] {
                    data if data.flags.contains(SymbolFlags::STRING) => 0,
                    SymbolData { definition: Definition::Variable(variable), .. } => variable.size,
                    _ => 1,
                }
            }
            _ => 0,
        };
        (address.offset as u64) < size
    }
}

pub fn is_never_null(module: &Module, address: Address) -> bool {
    let AddressBase::Symbol(symbol) = address.base else { return true };
    let data = &module.symbols[symbol];
    match data.definition {
        Definition::WeakReference(_) => false,
        Definition::External => data.linkage != Linkage::Weak,
        _ => true,
    }
}
