//! The folder: the algebraic rules that all passes share.
//!
//! A [`Folder`] makes statements as a builder does, but first tries to simplify each. A rule is one arm of a
//! `match` over [`Node`]s, the views of the operands' definitions, and makes its result through the same folder,
//! so results are folded in turn. The rules keep these canonical forms:
//!
//! - a constant is the right operand, and is added rather than subtracted;
//! - multiplication by a power of two is a shift, and comparison with a constant is strict;
//! - the constant part of an address is outermost, from where it moves into the access.

mod arithmetic;
mod bitwise;
mod compare;
mod convert;
pub mod evaluate;
mod float;
mod library;
pub mod memory;
mod numbering;
mod pointer;
mod select;

use smallvec::SmallVec;
use xgcc_gimple::*;

pub use self::library::known_call;
pub use self::numbering::Numbering;
pub use self::pointer::is_never_null;
use crate::Context;
use crate::analysis::facts::invariant_range;
use crate::analysis::range::Range;

/// What defines a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Node {
    Constant(u128),
    Address(Address),
    Undefined,
    Unary(UnaryOperation, Value),
    /// A binary operation on scalars whose right operand is this constant.
    Immediate(BinaryOperation, Value, u128),
    Binary(BinaryOperation, Value, Value),
    Convert(Conversion, Value),
    Compare(Condition, Value, Value),
    Select(Value, Value, Value),
    Other,
}

impl Node {
    #[inline]
    pub fn of(function: &Function, value: Value) -> Node {
        let operand = |position| function.resolve(function.operand(value, position));
        match function[value].code {
            Code::Constant(_) => function.as_constant(value).map_or(Node::Other, Node::Constant),
            Code::Address(_) => function.as_address(value).map_or(Node::Other, Node::Address),
            Code::Undefined => Node::Undefined,
            Code::Unary(operation) => Node::Unary(operation, operand(0)),
            Code::Binary(operation) => match function.as_constant(operand(1)) {
                Some(bits) => Node::Immediate(operation, operand(0), bits),
                None => Node::Binary(operation, operand(0), operand(1)),
            },
            Code::Convert(conversion) => Node::Convert(conversion, operand(0)),
            Code::Compare(condition) => Node::Compare(condition, operand(0), operand(1)),
            Code::Select => Node::Select(operand(0), operand(1), operand(2)),
            _ => Node::Other,
        }
    }
}

/// Makes folded statements before one position.
pub struct Folder<'a> {
    pub function: &'a mut Function,
    context: &'a Context<'a>,
    position: Value,
    /// With it, the folder reuses equal values, and knows ranges and use counts.
    numbering: Option<&'a mut Numbering>,
    depth: u32,
}

/// Rules that call on rules stop here, however long the chain of definitions is.
const DEEPEST_RECURSION: u32 = 12;

impl<'a> Folder<'a> {
    pub fn before(function: &'a mut Function, context: &'a Context<'a>, position: Value) -> Self {
        Folder { function, context, position, numbering: None, depth: 0 }
    }

    pub fn with_numbering(self, numbering: &'a mut Numbering) -> Self {
        Folder { numbering: Some(numbering), ..self }
    }

    /// Something simpler than the arithmetic statement at the position, or an earlier one that is the same.
    pub fn simplify(&mut self) -> Option<Value> {
        let Statement { code, ty, flags, .. } = self.function[self.position];
        let operands: SmallVec<[Value; 4]> = self.function.operands(self.position).into();
        let simpler = self.fold(code, ty, &operands, flags);
        simpler.or_else(|| self.numbering.as_mut()?.find_or_add(self.function, self.position))
    }

    fn fold(&mut self, code: Code, ty: Type, operands: &[Value], flags: StatementFlags) -> Option<Value> {
        if let Some(bits) = evaluate::statement(self.function, self.context, code, ty, operands) {
            return Some(self.constant(ty, bits));
        }
        if self.depth >= DEEPEST_RECURSION {
            return None;
        }
        self.depth += 1;
        let result = self.apply_rules(code, ty, operands, flags);
        self.depth -= 1;
        result
    }

    fn apply_rules(&mut self, code: Code, ty: Type, operands: &[Value], flags: StatementFlags) -> Option<Value> {
        use BinaryOperation::*;
        match (code, operands) {
            (Code::Convert(conversion), &[operand]) => self.fold_conversion(conversion, ty, operand),
            (Code::ExtractLane(lane), &[vector]) if self.function[vector].code == Code::BuildVector => {
                Some(self.function.operand(vector, lane as usize))
            }
            _ if ty.is_vector() => None,
            (Code::Select, &[condition, first, second]) => self.fold_select(condition, first, second),
            (Code::Compare(condition), &[left, right]) => self.fold_comparison(condition, left, right),
            (Code::Binary(PointerPlus), &[pointer, offset]) => self.fold_pointer_plus(pointer, offset),
            (Code::Binary(operation), &[left, right]) if ty.is_float() => self.fold_float(operation, left, right),
            (Code::Binary(operation), &[left, right]) if is_commutative(operation) && self.bits(left).is_some() => {
                Some(self.emit_with(code, ty, &[right, left], flags))
            }
            (Code::Binary(operation @ (And | Or | Xor)), &[left, right]) => self.fold_bitwise(operation, left, right),
            (Code::Binary(operation @ (ShiftLeft | ShiftRight(_) | RotateLeft | RotateRight)), &[left, count]) => {
                self.fold_shift(operation, left, count, flags)
            }
            (Code::Binary(operation), &[left, right]) => self.fold_arithmetic(operation, left, right, flags),
            (Code::Unary(operation), &[operand]) => self.fold_unary(operation, operand),
            _ => None,
        }
    }

    #[inline]
    fn node(&self, value: Value) -> Node {
        Node::of(self.function, value)
    }

    #[inline]
    fn ty(&self, value: Value) -> Type {
        self.function[value].ty
    }

    #[inline]
    fn bits(&self, value: Value) -> Option<u128> {
        self.function.as_constant(value)
    }

    fn has_flag(&self, value: Value, flag: StatementFlags) -> bool {
        self.function[value].flags.contains(flag)
    }

    /// Whether a definition goes away when its user is rewritten, as far as we know.
    fn is_used_once(&self, value: Value) -> bool {
        self.numbering.as_ref().is_some_and(|numbering| numbering.use_counts[value] <= 1)
    }

    fn range(&self, value: Value) -> Option<Range> {
        Range::is_tracked(self.ty(value)).then(|| match &self.numbering {
            Some(numbering) => numbering.facts.range(self.function, value),
            None => invariant_range(self.function, value),
        })
    }

    /// The bits of an integer that may be set.
    fn ones(&self, value: Value) -> u128 {
        self.range(value).map_or(u128::MAX, |range| range.ones.into())
    }

    fn is_nonnegative(&self, value: Value) -> bool {
        self.range(value).is_some_and(|range| range.min >= 0)
    }

    fn truth(&mut self, holds: bool) -> Value {
        self.constant(Type::BOOL, if holds { 1 } else { 0 })
    }

    /// The opposite of a truth value.
    pub fn negation(&mut self, truth: Value) -> Value {
        self.binary_constant(BinaryOperation::Xor, truth, 1)
    }
}

pub fn is_commutative(operation: BinaryOperation) -> bool {
    use BinaryOperation::*;
    matches!(operation, Add | Multiply | MultiplyHigh(_) | And | Or | Xor | Min(_) | Max(_))
}

impl Emit for Folder<'_> {
    fn function(&mut self) -> &mut Function {
        self.function
    }

    fn emit_with(&mut self, code: Code, ty: Type, operands: &[Value], flags: StatementFlags) -> Value {
        if code.is_arithmetic()
            && let Some(simpler) = self.fold(code, ty, operands, flags)
        {
            return simpler;
        }
        let value = Builder::before(self.function, self.position).emit_with(code, ty, operands, flags);
        let Some(numbering) = &mut self.numbering else { return value };
        if code.is_arithmetic()
            && let Some(earlier) = numbering.find_or_add(self.function, value)
        {
            self.function.remove(value);
            return earlier;
        }
        operands.iter().for_each(|&operand| numbering.use_counts[operand] += 1);
        value
    }
}
