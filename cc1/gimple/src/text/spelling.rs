//! How types and operations are written.

use std::fmt;

use crate::BinaryOperation::*;
use crate::Signedness::{Signed, Unsigned};
use crate::{Code, Condition, Conversion, Kind, StatementFlags, Type, UnaryOperation};

/// The codes that are written between their two operands.
pub const INFIX: &[(&str, Code)] = &[
    ("+", Code::Binary(Add)),
    ("p+", Code::Binary(PointerPlus)),
    ("-", Code::Binary(Subtract)),
    ("*", Code::Binary(Multiply)),
    ("h*", Code::Binary(MultiplyHigh(Signed))),
    ("h*u", Code::Binary(MultiplyHigh(Unsigned))),
    ("/", Code::Binary(Divide(Signed))),
    ("/u", Code::Binary(Divide(Unsigned))),
    ("%", Code::Binary(Remainder(Signed))),
    ("%u", Code::Binary(Remainder(Unsigned))),
    ("&", Code::Binary(And)),
    ("|", Code::Binary(Or)),
    ("^", Code::Binary(Xor)),
    ("<<", Code::Binary(ShiftLeft)),
    (">>", Code::Binary(ShiftRight(Signed))),
    (">>u", Code::Binary(ShiftRight(Unsigned))),
    ("r<<", Code::Binary(RotateLeft)),
    ("r>>", Code::Binary(RotateRight)),
    ("==", Code::Compare(Condition::Eq)),
    ("!=", Code::Compare(Condition::Ne)),
    ("<", Code::Compare(Condition::Lt)),
    ("<=", Code::Compare(Condition::Le)),
    (">", Code::Compare(Condition::Gt)),
    (">=", Code::Compare(Condition::Ge)),
    ("<u", Code::Compare(Condition::Ltu)),
    ("<=u", Code::Compare(Condition::Leu)),
    (">u", Code::Compare(Condition::Gtu)),
    (">=u", Code::Compare(Condition::Geu)),
    ("ord", Code::Compare(Condition::Ordered)),
    ("unord", Code::Compare(Condition::Unordered)),
    ("u==", Code::Compare(Condition::Uneq)),
    ("<>", Code::Compare(Condition::Ltgt)),
    ("u<", Code::Compare(Condition::Unlt)),
    ("u<=", Code::Compare(Condition::Unle)),
    ("u>", Code::Compare(Condition::Ungt)),
    ("u>=", Code::Compare(Condition::Unge)),
];

/// The codes that are written as `NAME <operands>`.
pub const NAMED: &[(&str, Code)] = &[
    ("NEGATE_EXPR", Code::Unary(UnaryOperation::Negate)),
    ("BIT_NOT_EXPR", Code::Unary(UnaryOperation::Not)),
    ("ABS_EXPR", Code::Unary(UnaryOperation::Abs)),
    ("SQRT", Code::Unary(UnaryOperation::Sqrt)),
    ("BSWAP", Code::Unary(UnaryOperation::ByteSwap)),
    ("CLZ", Code::Unary(UnaryOperation::CountLeadingZeros)),
    ("CTZ", Code::Unary(UnaryOperation::CountTrailingZeros)),
    ("POPCOUNT", Code::Unary(UnaryOperation::PopCount)),
    ("MIN_EXPR", Code::Binary(Min(Signed))),
    ("UMIN_EXPR", Code::Binary(Min(Unsigned))),
    ("MAX_EXPR", Code::Binary(Max(Signed))),
    ("UMAX_EXPR", Code::Binary(Max(Unsigned))),
    ("COPYSIGN", Code::Binary(CopySign)),
    ("SIGN_EXTEND", Code::Convert(Conversion::Extend(Signed))),
    ("ZERO_EXTEND", Code::Convert(Conversion::Extend(Unsigned))),
    ("TRUNCATE", Code::Convert(Conversion::Truncate)),
    ("FLOAT_CONVERT", Code::Convert(Conversion::Float)),
    ("FLOAT_EXPR", Code::Convert(Conversion::ToFloat(Signed))),
    ("UFLOAT_EXPR", Code::Convert(Conversion::ToFloat(Unsigned))),
    ("FIX_TRUNC_EXPR", Code::Convert(Conversion::FromFloat(Signed))),
    ("UFIX_TRUNC_EXPR", Code::Convert(Conversion::FromFloat(Unsigned))),
    ("VIEW_CONVERT_EXPR", Code::Convert(Conversion::Bitcast)),
    ("COND_EXPR", Code::Select),
    ("FMA", Code::FusedMultiplyAdd { negates_product: false, negates_addend: false }),
    ("FMS", Code::FusedMultiplyAdd { negates_product: false, negates_addend: true }),
    ("FNMA", Code::FusedMultiplyAdd { negates_product: true, negates_addend: false }),
    ("FNMS", Code::FusedMultiplyAdd { negates_product: true, negates_addend: true }),
    ("VEC_COND_EXPR", Code::Blend),
    ("CONSTRUCTOR", Code::BuildVector),
    ("VEC_PERM_EXPR", Code::Shuffle),
    ("TRACK", Code::Track),
    ("PIN", Code::Pin),
    ("CLOBBER", Code::Clobber),
    ("TRAP", Code::Trap),
    ("UNREACHABLE", Code::Unreachable),
];

pub const FLAGS: &[(&str, StatementFlags)] = &[
    ("nsw", StatementFlags::NO_SIGNED_WRAP),
    ("nuw", StatementFlags::NO_UNSIGNED_WRAP),
    ("exact", StatementFlags::EXACT),
    ("nneg", StatementFlags::NON_NEGATIVE),
    ("restrict", StatementFlags::RESTRICT),
];

pub fn spelling_in(table: &[(&'static str, Code)], code: Code) -> Option<&'static str> {
    table.iter().find(|&&(_, other)| other == code).map(|&(spelling, _)| spelling)
}

pub fn code_in(table: &[(&str, Code)], spelling: &str) -> Option<Code> {
    table.iter().find(|&&(other, _)| other == spelling).map(|&(_, code)| code)
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if self.is_vector() {
            write!(formatter, "v{}", self.lanes())?;
        }
        match self.kind {
            Kind::Void => formatter.write_str("void"),
            Kind::Bool => formatter.write_str("bool"),
            Kind::Pointer => formatter.write_str("ptr"),
            Kind::Integer => write!(formatter, "i{}", self.bits()),
            Kind::Float | Kind::Extended => write!(formatter, "f{}", self.bits()),
        }
    }
}
