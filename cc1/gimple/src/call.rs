//! What a calling convention needs to know of a function or a call.

use bitflags::bitflags;
use cranelift_entity::entity_impl;
use smallvec::SmallVec;
use xgcc_support::Convention;

use crate::Type;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CallId(u32);
entity_impl!(CallId, "call");

#[derive(Clone, PartialEq, Debug)]
pub struct CallSite {
    /// Has one parameter for each argument, variadic ones included.
    pub signature: Signature,
    pub flags: CallFlags,
}

bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
    pub struct CallFlags: u16 {
        const NO_RETURN = 1;
        const RETURNS_TWICE = 1 << 1;
        /// Reads no memory but its aggregate arguments, and writes none but its aggregate result.
        const CONST = 1 << 2;
        /// Writes no memory but its aggregate result.
        const PURE = 1 << 3;
        /// The result points to fresh memory.
        const MALLOC = 1 << 4;
        const HAS_STATIC_CHAIN = 1 << 5;
        const HAS_LANDING_PAD = 1 << 6;
        /// Only a `Return` of its result follows, and the callee cannot see the caller's slots: it may be a jump.
        const TAIL = 1 << 7;
        /// The variable arguments of the calling function follow those given: `__builtin_va_arg_pack`.
        const FORWARDS_ARGUMENTS = 1 << 8;
        /// The callee is seldom called.
        const COLD = 1 << 9;
        /// Inlining made this call from one in another function.
        const INLINED_COPY = 1 << 10;
        /// The callee must be inlined. If it has a library function's name it may do more, as under `_FORTIFY_SOURCE`.
        const WRAPPED = 1 << 11;
        /// The arguments are what `SavedArguments` gave, how many bytes of stack to pass, and a buffer for the result.
        const UNTYPED = 1 << 12;
    }
}

#[derive(Clone, PartialEq, Debug)]
pub struct Signature {
    pub parameters: SmallVec<[(Passing, Type); 4]>,
    /// The type is void where there is no result or it is an aggregate.
    pub result: (Passing, Type),
    /// The number of named parameters, if the function is variadic. A call without a prototype counts as variadic
    /// with all its arguments named.
    pub named: Option<u32>,
    pub convention: Convention,
}

impl Signature {
    /// A function of the usual convention, with no variable arguments.
    pub fn new(parameters: SmallVec<[(Passing, Type); 4]>, result: (Passing, Type)) -> Signature {
        Signature { parameters, result, named: None, convention: Default::default() }
    }
}

/// How one argument or result is handed over.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Passing {
    Scalar(Extension),
    /// By value; in GIMPLE the operand is the aggregate's address.
    Aggregate(ShapeId),
}

impl Passing {
    pub fn is_aggregate(self) -> bool {
        matches!(self, Passing::Aggregate(_))
    }
}

/// How a narrow integer widens where the ABI wants that.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Extension {
    None,
    Sign,
    Zero,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShapeId(u32);
entity_impl!(ShapeId, "shape");

/// The layout of an aggregate: a structure, a union, a complex number, or a vector that has no register type.
#[derive(Clone, PartialEq, Debug)]
pub struct Shape {
    pub size: u64,
    pub align: u32,
    /// The largest alignment of a member, which an attribute on the aggregate itself does not raise.
    pub member_align: u32,
    /// The scalars and vectors inside, flattened; those of a union overlap. Empty above [`Shape::LARGEST_FLATTENED`].
    pub fields: Vec<ShapeField>,
    pub outline: Outline,
    /// It is a complex number itself, and not a structure around one.
    pub is_complex: bool,
    /// It is a vector of floating-point numbers itself.
    pub is_real_vector: bool,
    pub has_union: bool,
    pub has_empty_array: bool,
    /// It is one scalar, vector or complex number, perhaps inside structures and arrays that add only empty members.
    pub is_one_value: bool,
}

impl Shape {
    /// No ABI passes a larger aggregate in registers.
    pub const LARGEST_FLATTENED: u64 = 64;
}

/// How an aggregate is nested, for the rules that look at more than its scalars.
#[derive(Clone, PartialEq, Debug)]
pub enum Outline {
    /// Also a vector, and a bit-field that is laid out as an ordinary integer, as those of unions are.
    Scalar(Type),
    /// Any other bit-field, by the bytes that it touches.
    Bits { size: u32 },
    /// A flexible array has no length.
    Array { element: Box<Outline>, length: Option<u64>, size: u64 },
    /// Members by offset. They are left out above [`Shape::LARGEST_FLATTENED`].
    Record { members: Vec<(u32, Outline)>, size: u64 },
}

/// A scalar or vector within an aggregate. A bit-field is one `I8` for each byte that it touches.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct ShapeField {
    pub offset: u32,
    pub ty: Type,
    /// It is a further byte of the bit-field before it.
    pub continues_bit_field: bool,
}
