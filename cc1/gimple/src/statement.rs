//! The statement tuple and its codes.
//!
//! A statement computes at most one value, so one index, [`Value`], names both. Constants are statements that
//! belong to no block. Each code lists its operands in brackets.

use bitflags::bitflags;
use cranelift_entity::entity_impl;
use cranelift_entity::packed_option::PackedOption;
use xgcc_support::Location;

use crate::{AliasSet, AsmId, Block, CallId, ConstantId, Passing, SwitchId, Type};

/// A statement, and the SSA name of its result.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);
entity_impl!(Value, "_");

/// One tuple. Its operands are in the function's pool: see [`crate::Function::operands`].
#[derive(Clone, Copy, Debug)]
pub struct Statement {
    pub code: Code,
    /// The type of the result.
    pub ty: Type,
    pub flags: StatementFlags,
    pub location: Location,
    pub(crate) block: PackedOption<Block>,
    pub(crate) previous: PackedOption<Value>,
    pub(crate) next: PackedOption<Value>,
    pub(crate) first_operand: u32,
    pub(crate) operand_count: u32,
}

bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
    pub struct StatementFlags: u8 {
        /// The operation does not overflow as signed arithmetic.
        const NO_SIGNED_WRAP = 1;
        /// The operation does not overflow as unsigned arithmetic.
        const NO_UNSIGNED_WRAP = 2;
        /// The division or right shift leaves no remainder.
        const EXACT = 4;
        /// The operand of the extension is not negative, so both kinds of extension agree.
        const NON_NEGATIVE = 8;
        /// What the function reaches through this parameter, it reaches in no other way.
        const RESTRICT = 16;
        /// The `Track` is of a parameter or a call's result, which inlining may show to be an interior pointer.
        const PROVISIONAL = 32;
        /// The user wrote this jump, and without optimisation it stays, so that a debugger can stop at it.
        const WRITTEN = 64;
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Code {
    /// A bit pattern of any type; it is in no block.
    Constant(ConstantId),
    /// The address of a slot, symbol or label, plus an offset; it is in no block.
    Address(ConstantId),
    /// Any value at all; it is in no block.
    Undefined,
    /// \[value\] What is left of a statement that was replaced; it is in no block.
    Forward,

    /// A parameter, in the entry block. For an aggregate it is the address of a copy that the function owns.
    Parameter(u32),
    /// Where the function builds its aggregate result, in the entry block. Nothing else points there.
    ResultAddress,
    /// The static chain of a nested function, in the entry block.
    StaticChain,
    /// \[one per predecessor, in their order\]
    Phi,

    /// \[value\]
    Unary(UnaryOperation),
    /// \[left, right\] Both have the result's type, except as the operation says.
    Binary(BinaryOperation),
    /// \[value\] Between scalars, or lane by lane between vectors.
    Convert(Conversion),
    /// \[left, right\] Scalars give a truth value; vectors give integer lanes of all ones or all zeros.
    Compare(Condition),
    /// \[left, right\] Whether `Add`, `Subtract` or `Multiply` overflows; a truth value.
    Overflows(BinaryOperation, Signedness),
    /// \[truth value, if true, if false\]
    Select,
    /// \[a, b, c\] `±(a * b) ± c`, rounded once. Only where the target has the instruction.
    FusedMultiplyAdd {
        negates_product: bool,
        negates_addend: bool,
    },
    /// \[value\] Floating point rounded to a whole number. Only where the target has the instruction.
    Round(Rounding),

    /// \[one per lane\]
    BuildVector,
    /// \[vector\]
    ExtractLane(u32),
    /// \[vector, scalar\]
    InsertLane(u32),
    /// \[first, second, indices\] Lanes picked from both vectors, each index taken modulo twice the lane count.
    Shuffle,
    /// \[mask, if set, if clear\] Chooses lane by lane. The mask is what a comparison of such vectors gives.
    Blend,
    /// \[vector\] Its first lanes (0) or its last (1), half of them.
    ExtractHalf(u32),
    /// \[first lanes, last lanes\]
    Concatenate,

    /// \[base\]
    Load(Access),
    /// \[base, value\]
    Store(Access),
    /// \[destination, source, size\] The two are equal or apart. The access has offset 0 and describes both.
    CopyMemory(Access),
    /// \[destination, 8-bit value, size\] The access has offset 0.
    SetMemory(Access),
    /// \[address of a slot\] The life of the slot's contents ends.
    Clobber,
    /// \[address\]
    Prefetch {
        write: bool,
        locality: u8,
    },

    /// \[address\] All atomic operations work on integers or pointers of at most a word.
    AtomicLoad(MemoryOrder),
    /// \[address, value\]
    AtomicStore(MemoryOrder),
    /// \[address, value\] Gives the old contents.
    AtomicUpdate(AtomicOperation, MemoryOrder),
    /// \[address, expected, desired\] Gives the old contents. It never fails spuriously.
    CompareAndSwap(MemoryOrder),
    /// A fence between threads. With `Relaxed` it only stops the compiler, as a signal fence does.
    Fence(MemoryOrder),

    /// \[callee, arguments…, destination of an aggregate result, static chain\], the last two where they apply.
    /// A call with [`crate::CallFlags::HAS_LANDING_PAD`] ends its block: successors are normal, then exceptional.
    Call(CallId),
    /// The exception in flight; the first statement of a landing pad.
    ExceptionPointer,
    /// \[see [`crate::Asm`]\] An `asm goto` ends its block: successors are the fall-through, then the labels.
    Asm(AsmId),
    /// \[asm\] The asm's output of this number, which is not in memory.
    AsmOutput(u32),

    /// \[address of a `va_list`\]
    VaStart,
    /// \[address of a `va_list`\] Steps over one argument, of this type if it is a scalar, and gives its address.
    VaArg(Passing, Type),
    /// \[size\] Stack memory with this alignment in bytes.
    Alloca(u32),
    StackSave,
    /// \[what `StackSave` gave\]
    StackRestore,
    /// The frame address of the function this many calls up.
    FrameAddress(u32),
    /// The return address of the function this many calls up.
    ReturnAddress(u32),
    /// The stack pointer of the caller before its call.
    CanonicalFrameAddress,
    /// The address of a copy of the function's arguments, whatever their types, for an untyped call.
    SavedArguments,
    /// \[buffer of five words\] Gives an `I32`: 0, and 1 when a `LongJump` comes back.
    SetJump,
    /// \[buffer of [`Code::TRAMPOLINE_BYTES`], function, static chain\] Writes code that calls the function.
    InitTrampoline,
    /// A question that is answered after inlining. None reaches expand.
    Pending(Question),

    /// \[pointer\] Gives it as a reference, which a garbage collector may move along with all pointers made from it.
    Track,
    /// \[pointer\] Its bits at this moment, as an integer. Unlike arithmetic, it stays on its side of a safe point.
    Pin,
    /// \[address in a slot, metadata\] So many words there are roots, for the whole life of the frame.
    Root(u32),
    /// \[the addresses of a base and of a pointer made from it, for each root\] A record in the collector's table.
    SafePoint(Site),

    /// One successor.
    Goto,
    /// \[truth value\] Successors: if true, if false.
    Cond,
    /// \[integer of at most 64 bits\] The first successor is the default.
    Switch(SwitchId),
    /// \[address\] A function has at most one, whose successors are the blocks of its labels.
    ComputedGoto,
    /// \[scalar result, if there is one\]
    Return,
    /// \[buffer that `SetJump` filled\]
    LongJump,
    /// \[buffer that an untyped call filled\] Returns what that call returned.
    UntypedReturn,
    Trap,
    Unreachable,
}

impl Code {
    /// Room for a trampoline on any target. It is aligned to 16 bytes.
    pub const TRAMPOLINE_BYTES: u64 = 48;
    /// The same for the result of an untyped call.
    pub const UNTYPED_RESULT_BYTES: u64 = 256;

    /// Whether this is a constant, a constant address or undefined.
    pub fn is_invariant(self) -> bool {
        matches!(self, Code::Constant(_) | Code::Address(_) | Code::Undefined)
    }

    /// Whether this is something that the caller passes.
    pub fn is_received(self) -> bool {
        matches!(self, Code::Parameter(_) | Code::ResultAddress | Code::StaticChain)
    }

    /// Whether the result depends on the operands alone, and nothing else happens but perhaps a trap.
    pub fn is_arithmetic(self) -> bool {
        use Code::*;
        matches!(self, Unary(_) | Binary(_) | Convert(_) | Compare(_) | Overflows(..) | Select)
            || matches!(self, FusedMultiplyAdd { .. } | Round(_))
            || matches!(
                self,
                BuildVector | ExtractLane(_) | InsertLane(_) | Shuffle | Blend | ExtractHalf(_) | Concatenate
            )
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Question {
    /// \[value\] `__builtin_constant_p`.
    IsConstant,
    /// \[pointer\] `__builtin_object_size`.
    ObjectSize(SizeQuery),
    /// \[pointer\] Gives the pointer, and tells `ObjectSize` that it leads to an array member of so many bytes.
    Member(u32),
    /// `__builtin_va_arg_pack_len`.
    ArgumentPackLength,
}

/// The code address that a safe point's record names.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Site {
    Here,
    /// The return address of the call that follows.
    NextCall,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Rounding {
    Down,
    Up,
    TowardZero,
    /// As the rounding mode says.
    Current,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct SizeQuery {
    /// It is about the innermost member, and not the whole object.
    pub is_of_member: bool,
    pub is_lower_bound: bool,
    /// The answer may be computed at run time.
    pub is_dynamic: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Signedness {
    Signed,
    Unsigned,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum UnaryOperation {
    Negate,
    Not,
    Abs,
    /// Floating point; it does not set `errno`.
    Sqrt,
    ByteSwap,
    /// Undefined for 0. As with the other counts, the result has the operand's type, of at least 32 bits.
    CountLeadingZeros,
    /// Undefined for 0.
    CountTrailingZeros,
    PopCount,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum BinaryOperation {
    Add,
    Subtract,
    Multiply,
    /// The upper half of the double-width product.
    MultiplyHigh(Signedness),
    /// Floating-point division counts as signed.
    Divide(Signedness),
    Remainder(Signedness),
    And,
    Or,
    Xor,
    /// The count of a shift or rotate is an integer of any width, or a vector of the left operand's type.
    /// It is less than the width.
    ShiftLeft,
    ShiftRight(Signedness),
    RotateLeft,
    RotateRight,
    /// On floating point (signed) it is exactly `left < right ? left : right`.
    Min(Signedness),
    /// On floating point (signed) it is exactly `left > right ? left : right`.
    Max(Signedness),
    CopySign,
    /// A pointer plus an integer of the same width. The result points into the same object.
    PointerPlus,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Conversion {
    /// To a wider integer. A truth value is extended as unsigned only.
    Extend(Signedness),
    /// To a narrower integer; never to a truth value.
    Truncate,
    /// Between floating-point formats.
    Float,
    ToFloat(Signedness),
    FromFloat(Signedness),
    /// The same bits as another type of the same size, such as a pointer as an integer.
    Bitcast,
}

/// A comparison. Floating point uses the signed forms, which are false on a NaN as in C, and the unordered ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Condition {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Ltu,
    Leu,
    Gtu,
    Geu,
    Ordered,
    Unordered,
    Uneq,
    Ltgt,
    Unlt,
    Unle,
    Ungt,
    Unge,
}

impl Condition {
    /// The condition that gives the same answer with the operands exchanged.
    pub fn swapped(self) -> Condition {
        use Condition::*;
        self.partner(&[(Lt, Gt), (Le, Ge), (Ltu, Gtu), (Leu, Geu), (Unlt, Ungt), (Unle, Unge)])
    }

    /// The condition that gives the opposite answer.
    pub fn reversed(self, is_float: bool) -> Condition {
        use Condition::*;
        if is_float {
            self.partner(&[
                (Eq, Ne),
                (Lt, Unge),
                (Le, Ungt),
                (Gt, Unle),
                (Ge, Unlt),
                (Ordered, Unordered),
                (Uneq, Ltgt),
            ])
        } else {
            self.partner(&[(Eq, Ne), (Lt, Ge), (Le, Gt), (Ltu, Geu), (Leu, Gtu)])
        }
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Condition::Ltu | Condition::Leu | Condition::Gtu | Condition::Geu)
    }

    /// Whether a quiet NaN raises the invalid exception, as it does for C's relational operators and their opposites.
    pub fn signals(self) -> bool {
        use Condition::*;
        matches!(self, Lt | Le | Gt | Ge | Unlt | Unle | Ungt | Unge)
    }

    fn partner(self, pairs: &[(Condition, Condition)]) -> Condition {
        pairs.iter().find_map(|&(a, b)| (a == self).then_some(b).or((b == self).then_some(a))).unwrap_or(self)
    }
}

/// How a statement touches memory. The address is the base operand plus the offset; the size is that of the value.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Access {
    pub offset: i32,
    pub alias_set: AliasSet,
    /// The whole address is a multiple of two to this power.
    pub align_log2: u8,
    pub volatility: Volatility,
}

impl Access {
    /// Offsets stay below this in magnitude, so that adding a size or another offset cannot overflow.
    pub const OFFSET_LIMIT: u64 = 1 << 29;

    /// A plain access that may touch an object of any type, at an address with this alignment in bytes.
    pub fn untyped(align: u32) -> Access {
        let align_log2 = align.trailing_zeros() as u8;
        Access { offset: 0, alias_set: AliasSet::ANY, align_log2, volatility: Volatility::Plain }
    }

    /// The same kind of access, some bytes further on.
    pub fn moved(self, bytes: i32) -> Access {
        let align_log2 = self.align_log2.min(bytes.trailing_zeros() as u8);
        Access { offset: self.offset + bytes, align_log2, ..self }
    }

    pub fn is_volatile(self) -> bool {
        self.volatility == Volatility::Volatile
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Volatility {
    Plain,
    Volatile,
}

/// The memory orders of C11, numbered as the `__ATOMIC_*` macros are.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum MemoryOrder {
    Relaxed = 0,
    Acquire = 2,
    Release = 3,
    AcquireRelease = 4,
    Sequential = 5,
}

impl MemoryOrder {
    /// The order with this number. `__ATOMIC_CONSUME` counts as acquiring, and an unknown number as sequential.
    pub fn from_number(number: i64) -> MemoryOrder {
        match number {
            0 => MemoryOrder::Relaxed,
            1 | 2 => MemoryOrder::Acquire,
            3 => MemoryOrder::Release,
            4 => MemoryOrder::AcquireRelease,
            _ => MemoryOrder::Sequential,
        }
    }

    pub fn acquires(self) -> bool {
        !matches!(self, MemoryOrder::Relaxed | MemoryOrder::Release)
    }

    pub fn releases(self) -> bool {
        !matches!(self, MemoryOrder::Relaxed | MemoryOrder::Acquire)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum AtomicOperation {
    Exchange,
    Add,
    Subtract,
    And,
    Or,
    Xor,
    Nand,
}
