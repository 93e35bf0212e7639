//! Expressions.
//!
//! Every conversion that changes a value or its representation is a node. Types that differ only in
//! qualifiers or typedef names are interchangeable, so compare [`Types::main`](crate::Types::main).
//! A *place* (see [`ExprKind::is_place`]) that stands where a value is wanted is read, as a volatile
//! access if its type says so. A node may have several parents, and is then evaluated for each.
//!
//! Front ends spell out the rest: accesses to atomic objects are atomic builtins, subscripts of pointers
//! and members at variable offsets are `Deref` of `PointerOffset`, `sizeof` is a constant or a variable,
//! and a value that is needed twice is assigned to a temporary.

use xgcc_gty::Gty;
use xgcc_support::{Builtin, Location};

use crate::arena::{List, define_index};
use crate::{Decl, Field, Label, Stmt, Type, Unit};

define_index! {
    /// An expression.
    Expr
}

define_index! {
    /// A string literal. Equal literals are the same `StringLiteral`.
    StringLiteral
}

/// The contents of a string literal.
#[derive(Clone, Copy, Debug, Gty)]
pub struct StringData {
    /// In the target's byte order, with the terminator.
    pub bytes: List<u8>,
    /// The size and alignment of one character.
    pub character_size: u8,
}

/// One node of an expression.
#[derive(Clone, Copy, Debug, Gty)]
pub struct ExprData {
    pub kind: ExprKind,
    pub ty: Type,
    pub location: Location,
    /// Evaluating it may write memory, call, jump or read a volatile object.
    pub has_side_effects: bool,
}

/// 128 bits that need only the alignment of an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, packed(4))]
pub struct Bits(u128);

xgcc_gty::saved_as!(Bits as u128, |bits| bits.get(), |value| Some(Bits(value)));

impl Bits {
    /// Wraps a value.
    pub const fn new(value: u128) -> Bits {
        Bits(value)
    }

    /// The bits as an unsigned number.
    pub const fn get(self) -> u128 {
        self.0
    }

    /// The bits as a signed number.
    pub const fn signed(self) -> i128 {
        self.0 as i128
    }
}

/// What an expression computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub enum ExprKind {
    /// Stands for something that was diagnosed. A unit without errors has none that can be reached.
    Error,
    /// A constant of integral or pointer type, extended to 128 bits as the type's sign says.
    Integer(Bits),
    /// A constant of an integer type wider than 128 bits: all its bytes, the least significant first.
    WideInteger(List<u8>),
    /// A real constant, encoded in the format of its type.
    Real(Bits),

    /// Place: a variable or a function. The node's type rules: a later declaration may have completed the other.
    Decl(Decl),
    /// Place: the read-only array of a string literal.
    String(StringLiteral),
    /// Place: what a pointer points to.
    Deref(Expr),
    /// Place: a field at a constant offset. The record may be a mere value, such as a call's result. A
    /// bit-field is extended to the node's type when read, and cut to its width when written.
    Member { record: Expr, field: Field },
    /// Place: an element, of constant size, of an array or a vector. The index is as wide as a pointer.
    Index { array: Expr, index: Expr },
    /// Place: the real or the imaginary part of a complex place or value.
    Part { complex: Expr, imaginary: bool },
    /// Place: an unnamed variable. If it is automatic, its initializer runs each time this is evaluated.
    CompoundLiteral(Decl),

    /// The address of a place. For an array, the type may point to its first element. A place within a mere
    /// value (`f().array`) needs a temporary.
    Address(Expr),
    /// `&&label`.
    LabelAddress(Label),
    /// A pointer moved by a number of bytes, given as a signed integer as wide as the pointer.
    PointerOffset { pointer: Expr, bytes: Expr },
    /// The signed distance in bytes from the second pointer to the first.
    PointerDifference(Expr, Expr),

    /// The operand has the node's type.
    Unary(UnaryOp, Expr),
    /// Both operands have the node's type (integer, real, complex or vector), with two exceptions. The count of
    /// a shift has any integer type of up to 128 bits, and may be a scalar when a vector is shifted. In complex arithmetic one
    /// operand (never the divisor) may be real, and then has no imaginary part at all.
    /// Overflow of signed integers is undefined unless the unit's options say otherwise.
    Binary(BinaryOp, Expr, Expr),
    /// Operands of one type give 0 or 1 in the node's integral type; vectors give 0 or -1 in each lane.
    Compare(Comparison, Expr, Expr),
    /// Short-circuit "and" of two *conditions*: integral values that are 0 or 1. Gives 0 or 1.
    LogicalAnd(Expr, Expr),
    /// Short-circuit "or" of two conditions.
    LogicalOr(Expr, Expr),
    /// The opposite of a condition.
    LogicalNot(Expr),
    /// Both arms have the node's type, which may be `void` or a record.
    Conditional { condition: Expr, then: Expr, otherwise: Expr },
    /// Evaluates the first for its effects and gives the second.
    Sequence(Expr, Expr),

    /// Converts the value: between integral, pointer and real types (though never between a pointer and a
    /// real), from complex to complex, lane by lane between vectors, or from anything to `void`. What is
    /// converted to `bool` is always a condition already.
    Convert(Expr),
    /// The same bytes as another type of the same size.
    Reinterpret(Expr),
    /// A complex value from its two parts, or a vector from all its lanes.
    Compose(List<Expr>),
    /// A vector with one scalar in every lane.
    Splat(Expr),
    /// Lane `i` is lane `mask[i]` of `first` followed by `second`, modulo their total number of lanes. The mask
    /// is an integer vector with as many lanes as the result, which may differ from that of the inputs if it is
    /// constant.
    Shuffle { first: Expr, second: Option<Expr>, mask: Expr },

    /// Stores a value of the target's type, and gives what the target then holds, without reading it.
    Assign { target: Expr, value: Expr },
    /// `+=`, `++` and the like. Finds the target once, reads it, and stores `value`, in which `OldValue`
    /// stands for what was read. Gives the old or the new value. `value` has no side effects.
    Modify { target: Expr, value: Expr, gives_old_value: bool },
    /// What the innermost enclosing `Modify` has read.
    OldValue,

    /// A call through a pointer to a function; see [`Unit::direct_callee`](crate::Unit::direct_callee). The
    /// pointer's type, not the declaration, gives the signature. Arguments are converted or promoted already,
    /// and a transparent union is passed as the union.
    Call { callee: Expr, arguments: List<Expr> },
    /// A builtin that must be expanded inline: none with the flags `LIBRARY`, `FRONT_END` or `SYNTAX`. Library
    /// functions are ordinary calls of a declaration whose [`Function::builtin`](crate::Function) is set.
    Builtin { builtin: Builtin, arguments: List<Expr> },
    /// Fetches the next variable argument, given the address of the `va_list`.
    VaArg(Expr),
    /// `({ ... })`: runs a block, then gives `value`, which reads a temporary that the block has assigned.
    Statements { block: Stmt, value: Option<Expr> },
}

impl ExprKind {
    /// Whether the expression designates an object or a function.
    pub fn is_place(&self) -> bool {
        use ExprKind::*;
        matches!(self, Decl(_) | String(_) | Deref(_) | Member { .. } | Index { .. } | Part { .. } | CompoundLiteral(_))
    }
}

impl Unit {
    /// Visits the operands of a node, in the order in which they are written. Statements within it are left out.
    pub fn for_each_operand(&self, expr: Expr, mut visit: impl FnMut(Expr)) {
        use ExprKind::*;
        match self[expr].kind {
            Error | Integer(_) | WideInteger(_) | Real(_) | Decl(_) | String(_) | CompoundLiteral(_) => {}
            LabelAddress(_) | OldValue | Statements { .. } => {}
            Deref(a)
            | Address(a)
            | Unary(_, a)
            | LogicalNot(a)
            | Convert(a)
            | Reinterpret(a)
            | Splat(a)
            | VaArg(a)
            | Member { record: a, .. }
            | Part { complex: a, .. } => visit(a),
            Index { array: a, index: b }
            | PointerOffset { pointer: a, bytes: b }
            | PointerDifference(a, b)
            | Binary(_, a, b)
            | Compare(_, a, b)
            | LogicalAnd(a, b)
            | LogicalOr(a, b)
            | Sequence(a, b)
            | Assign { target: a, value: b }
            | Modify { target: a, value: b, .. } => [a, b].into_iter().for_each(visit),
            Conditional { condition, then, otherwise } => [condition, then, otherwise].into_iter().for_each(visit),
            Shuffle { first, second, mask } => [Some(first), second, Some(mask)].into_iter().flatten().for_each(visit),
            Compose(arguments) | Builtin { arguments, .. } => self[arguments].iter().copied().for_each(visit),
            Call { callee, arguments } => [callee].iter().chain(&self[arguments]).copied().for_each(visit),
        }
    }
}

/// An arithmetic operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub enum UnaryOp {
    Negate,
    BitNot,
    /// The complex conjugate.
    Conjugate,
}

/// An arithmetic operator with two operands. Division truncates, and the type's sign picks the right shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Division that is known to leave no remainder.
    ExactDivide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
}

/// A relation. With a NaN, only `NotEqual` and `Unordered` hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    /// Reals only. Like the equalities, it raises no exception for a quiet NaN.
    Unordered,
}
