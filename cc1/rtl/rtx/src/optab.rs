//! The standard names: the patterns that expand asks a target for.
//!
//! In a name `$a` stands for the first mode and `$b` for the second, in lower case. Operand 0 is the result unless
//! the entry says otherwise. Only the moves, `cbranch` and `cstore` on integers, the word-sized arithmetic and the
//! jumps and calls are required; expand works round the absence of any other.

use crate::Mode;

spelled! {
    /// An operation that a target may have a pattern for, in each mode.
    Optab {
        Move = "mov$a",
        /// Sets a register to an address, which the target has called legitimate.
        LoadAddress = "load_address$a",
        Add = "add$a3", Subtract = "sub$a3", Multiply = "mul$a3",
        SignedMultiplyHigh = "smul$a3_highpart", UnsignedMultiplyHigh = "umul$a3_highpart",
        SignedDivide = "div$a3", UnsignedDivide = "udiv$a3", SignedRemainder = "mod$a3", UnsignedRemainder = "umod$a3",
        And = "and$a3", Or = "ior$a3", Xor = "xor$a3",
        /// The count of a shift or rotate is a scalar, in whatever mode the pattern reads it.
        ShiftLeft = "ashl$a3", ShiftRightArithmetic = "ashr$a3", ShiftRightLogical = "lshr$a3",
        RotateLeft = "rotl$a3", RotateRight = "rotr$a3",
        /// On floating point, exactly `a < b ? a : b`.
        SignedMin = "smin$a3", SignedMax = "smax$a3", UnsignedMin = "umin$a3", UnsignedMax = "umax$a3",
        CopySign = "copysign$a3",
        /// `a * b + c`, `a * b - c`, `-(a * b) + c` and `-(a * b) - c`.
        FusedMultiplyAdd = "fma$a4", FusedMultiplySubtract = "fms$a4",
        FusedNegatedMultiplyAdd = "fnma$a4", FusedNegatedMultiplySubtract = "fnms$a4",
        Floor = "floor$a2", Ceiling = "ceil$a2", RoundTowardZero = "btrunc$a2", RoundInCurrentMode = "rint$a2",
        Negate = "neg$a2", Not = "one_cmpl$a2", Abs = "abs$a2", Sqrt = "sqrt$a2",
        ByteSwap = "bswap$a2", CountLeadingZeros = "clz$a2", CountTrailingZeros = "ctz$a2", PopCount = "popcount$a2",
        /// From `$a` to `$b`, as all conversions are. On floating point too.
        SignExtend = "extend$a$b2", ZeroExtend = "zero_extend$a$b2",
        /// An integer needs none where its low bits, as they stand, are the narrower value.
        Truncate = "trunc$a$b2",
        SignedToFloat = "float$a$b2", UnsignedToFloat = "floatuns$a$b2",
        FloatToSigned = "fix_trunc$a$b2", FloatToUnsigned = "fixuns_trunc$a$b2",
        /// Operands: comparison, left, right, label.
        CompareAndBranch = "cbranch$a4",
        /// Operands: `SI` result of 0 or 1, comparison, left, right.
        CompareAndStore = "cstore$a4",
        /// Operands: result in `$a`, comparison, left and right in `$b`, value if true, value if false.
        ConditionalMove = "mov$a$bcc",
        /// Operands: `SI` result of 0 or 1, left, right.
        SignedAddOverflows = "addv$a_p", SignedSubtractOverflows = "subv$a_p",
        SignedMultiplyOverflows = "mulv$a_p", UnsignedMultiplyOverflows = "umulv$a_p",
        /// Operands: lanes of all ones or zeros, comparison, left, right.
        VectorCompare = "vec_cmp$a",
        VectorDuplicate = "vec_duplicate$a",
        /// Operands: scalar, vector, lane number.
        VectorExtract = "vec_extract$a",
        /// Operands: result, vector, scalar, lane number.
        VectorInsert = "vec_set$a",
        /// A vector whose first lane is the scalar. The others hold anything.
        VectorFromScalar = "vec_from_scalar$a",
        /// The last half of the lanes of a vector in `$a`.
        VectorHighHalf = "vec_extract_hi$a",
        /// Operands: result in `$a`, its first lanes, its last lanes.
        VectorConcatenate = "vec_concat$a",
        /// Operands: result, lanes where the mask is set, lanes where it is clear, mask.
        VectorBlend = "vcond_mask$a",
        /// Shifts with a count for each lane.
        VectorShiftLeft = "vashl$a3", VectorShiftRightArithmetic = "vashr$a3", VectorShiftRightLogical = "vlshr$a3",
        /// Clears the part of every vector register beyond its first 16 bytes, so that older code runs at full speed.
        ClearUpperVectors = "clear_upper_vectors",
        /// The last operand of each atomic pattern is the memory order.
        AtomicLoad = "atomic_load$a", AtomicStore = "atomic_store$a",
        /// Operands: old contents, memory, value, order.
        AtomicExchange = "atomic_exchange$a", AtomicFetchAdd = "atomic_fetch_add$a",
        /// Operands: old contents, memory, expected, desired, order.
        AtomicCompareAndSwap = "atomic_compare_and_swap$a",
        Fence = "mem_thread_fence",
        /// Operands: address, whether for writing, locality.
        Prefetch = "prefetch",
        Jump = "jump", IndirectJump = "indirect_jump", Return = "return", Trap = "trap",
        /// The one operand of a call is the address of a symbol, or a register.
        Call = "call", SiblingCall = "sibcall",
        /// Operands: `SI` result, register that holds the buffer's address. It clobbers every register.
        SetJump = "builtin_setjmp",
        LongJump = "builtin_longjmp",
        /// Moves the results that are on a register stack to the memory at its operand, and back.
        SaveRegisterStack = "save_register_stack", RestoreRegisterStack = "restore_register_stack",
        Nop = "nop",

        /// Stores the stack protector's guard in its operand; gives a word that is zero if its operand still has it.
        StackProtectSet = "stack_protect_set", StackProtectTest = "stack_protect_test",
        /// Lowers the stack pointer to its operand, touching every page on the way.
        ProbeStack = "probe_stack",
        /// Where an indirect call may land, and where an indirect jump may.
        CallTarget = "call_target", JumpTarget = "jump_target",
        /// A return address without its signature.
        StripReturnAddress = "strip_return_address",
    }
}

impl Optab {
    /// The number of `(optab, first mode)` pairs.
    pub const SLOTS: usize = Optab::ALL.len() * Mode::ALL.len();

    /// The place of an `(optab, first mode)` pair in a dense table.
    pub const fn slot(self, mode: Mode) -> usize {
        self as usize * Mode::ALL.len() + mode as usize
    }

    /// Every standard name, with its optab and modes.
    pub fn standard_names() -> impl Iterator<Item = (String, Optab, Mode, Mode)> {
        Optab::ALL.iter().flat_map(|&optab| {
            let modes = move |letter| if optab.name().contains(letter) { &Mode::ALL[1..] } else { &Mode::ALL[..1] };
            modes("$a").iter().flat_map(move |&a| {
                modes("$b").iter().map(move |&b| {
                    let name = optab.name().replace("$a", a.name()).replace("$b", b.name());
                    (name.to_lowercase(), optab, a, b)
                })
            })
        })
    }
}
