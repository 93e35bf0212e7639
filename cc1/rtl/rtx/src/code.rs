//! The operations of RTL expressions.

spelled! {
    /// An operation in a pattern. Registers, constants and comparisons have forms of their own.
    RtxCode {
        Set = "set", Clobber = "clobber", Use = "use", Pc = "pc", Return = "return", Call = "call",
        LabelRef = "label_ref", IfThenElse = "if_then_else", Mem = "mem", TrapIf = "trap_if", Prefetch = "prefetch",
        Plus = "plus", Minus = "minus", Mult = "mult", Div = "div", Udiv = "udiv", Mod = "mod", Umod = "umod",
        SmulHighpart = "smul_highpart", UmulHighpart = "umul_highpart",
        And = "and", Ior = "ior", Xor = "xor",
        Ashift = "ashift", Ashiftrt = "ashiftrt", Lshiftrt = "lshiftrt", Rotate = "rotate", Rotatert = "rotatert",
        Smin = "smin", Smax = "smax", Umin = "umin", Umax = "umax", Copysign = "copysign", Fma = "fma",
        Neg = "neg", Not = "not", Abs = "abs", Sqrt = "sqrt",
        Bswap = "bswap", Clz = "clz", Ctz = "ctz", Popcount = "popcount",
        SignExtend = "sign_extend", ZeroExtend = "zero_extend", Truncate = "truncate",
        FloatExtend = "float_extend", FloatTruncate = "float_truncate",
        Float = "float", UnsignedFloat = "unsigned_float", Fix = "fix", UnsignedFix = "unsigned_fix",
        VecDuplicate = "vec_duplicate", VecSelect = "vec_select", VecConcat = "vec_concat",
    }
}

/// The comparison codes. Each is the name of a GIMPLE `Condition`, in lower case.
pub const COMPARISONS: &[&str] = &[
    "eq",
    "ne",
    "lt",
    "le",
    "gt",
    "ge",
    "ltu",
    "leu",
    "gtu",
    "geu",
    "ordered",
    "unordered",
    "uneq",
    "ltgt",
    "unlt",
    "unle",
    "ungt",
    "unge",
];

impl RtxCode {
    pub const fn arity(self) -> usize {
        use RtxCode::*;
        match self {
            Pc | Return => 0,
            Clobber | Use | Call | LabelRef | Mem | TrapIf | Neg | Not | Abs | Sqrt | Bswap | Clz | Ctz | Popcount
            | SignExtend | ZeroExtend | Truncate | FloatExtend | FloatTruncate | Float | UnsignedFloat | Fix
            | UnsignedFix | VecDuplicate => 1,
            IfThenElse | Fma | Prefetch => 3,
            _ => 2,
        }
    }

    /// Whether the operands may be exchanged, in floating point too.
    pub const fn is_commutative(self) -> bool {
        use RtxCode::*;
        matches!(self, Plus | Mult | SmulHighpart | UmulHighpart | And | Ior | Xor)
    }
}
