//! The keywords, and the dialects in which each is one.

use xgcc_support::LanguageOptions;

use crate::prelude::*;

/// A keyword, whatever its spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Storage(StorageClass),
    Qualifier(Qualifiers),
    Type(TypeWord),
    ThreadLocal,
    Constexpr,
    Inline,
    Noreturn,
    Alignas,
    Struct,
    Union,
    Enum,
    Typeof,
    TypeofUnqualified,
    BitInt,
    Imaginary,
    Attribute,
    StaticAssert,
    Extension,
    Asm,
    LocalLabel,
    If,
    Else,
    Switch,
    Case,
    Default,
    While,
    Do,
    For,
    Goto,
    Continue,
    Break,
    Return,
    Sizeof,
    Alignof,
    Generic,
    RealPart,
    ImaginaryPart,
    FunctionName,
    True,
    False,
    Nullptr,
}

/// The storage classes that exclude one another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StorageClass {
    Typedef,
    Extern,
    Static,
    Auto,
    Register,
}

/// A type specifier that is a single word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TypeWord {
    /// Names this type, and may combine with the modifiers below.
    Base(Type),
    Short,
    Long,
    Signed,
    Unsigned,
    Complex,
    /// `__auto_type`.
    Inferred,
    /// Decimal floating types, which are refused.
    Decimal,
}

/// Where a spelling is a keyword.
#[derive(Clone, Copy)]
enum Dialects {
    All,
    Gnu,
    Since(Standard),
    GnuOrSince(Standard),
}

use Dialects::{All, Gnu, GnuOrSince, Since};
use Keyword as K;
use Standard::{C23, C99};
use TypeWord::Base;

const KEYWORDS: &[(Keyword, Dialects, &[&str])] = &[
    (K::Storage(StorageClass::Typedef), All, &["typedef"]),
    (K::Storage(StorageClass::Extern), All, &["extern"]),
    (K::Storage(StorageClass::Static), All, &["static"]),
    (K::Storage(StorageClass::Auto), All, &["auto"]),
    (K::Storage(StorageClass::Register), All, &["register"]),
    (K::Qualifier(Qualifiers::CONST), All, &["const", "__const", "__const__"]),
    (K::Qualifier(Qualifiers::VOLATILE), All, &["volatile", "__volatile", "__volatile__"]),
    (K::Qualifier(Qualifiers::RESTRICT), All, &["__restrict", "__restrict__"]),
    (K::Qualifier(Qualifiers::RESTRICT), Since(C99), &["restrict"]),
    (K::Qualifier(Qualifiers::ATOMIC), All, &["_Atomic"]),
    (K::Type(Base(Type::VOID)), All, &["void"]),
    (K::Type(Base(Type::BOOL)), All, &["_Bool"]),
    (K::Type(Base(Type::BOOL)), Since(C23), &["bool"]),
    (K::Type(Base(Type::CHAR)), All, &["char"]),
    (K::Type(Base(Type::INT)), All, &["int"]),
    (K::Type(Base(Type::INT128)), All, &["__int128", "__int128__"]),
    (K::Type(Base(Type::FLOAT)), All, &["float"]),
    (K::Type(Base(Type::DOUBLE)), All, &["double"]),
    (K::Type(Base(Type::FLOAT16)), All, &["_Float16"]),
    (K::Type(Base(Type::FLOAT32)), All, &["_Float32"]),
    (K::Type(Base(Type::FLOAT64)), All, &["_Float64"]),
    (K::Type(Base(Type::FLOAT128)), All, &["_Float128"]),
    (K::Type(Base(Type::FLOAT32X)), All, &["_Float32x"]),
    (K::Type(Base(Type::FLOAT64X)), All, &["_Float64x"]),
    (K::Type(TypeWord::Short), All, &["short"]),
    (K::Type(TypeWord::Long), All, &["long"]),
    (K::Type(TypeWord::Signed), All, &["signed", "__signed", "__signed__"]),
    (K::Type(TypeWord::Unsigned), All, &["unsigned"]),
    (K::Type(TypeWord::Complex), All, &["_Complex", "__complex", "__complex__"]),
    (K::Type(TypeWord::Inferred), All, &["__auto_type"]),
    (K::Type(TypeWord::Decimal), All, &["_Decimal32", "_Decimal64", "_Decimal128"]),
    (K::ThreadLocal, All, &["_Thread_local", "__thread"]),
    (K::ThreadLocal, Since(C23), &["thread_local"]),
    (K::Constexpr, Since(C23), &["constexpr"]),
    (K::Inline, All, &["__inline", "__inline__"]),
    (K::Inline, GnuOrSince(C99), &["inline"]),
    (K::Noreturn, All, &["_Noreturn"]),
    (K::Alignas, All, &["_Alignas"]),
    (K::Alignas, Since(C23), &["alignas"]),
    (K::Struct, All, &["struct"]),
    (K::Union, All, &["union"]),
    (K::Enum, All, &["enum"]),
    (K::Typeof, All, &["__typeof", "__typeof__"]),
    (K::Typeof, GnuOrSince(C23), &["typeof"]),
    (K::TypeofUnqualified, All, &["__typeof_unqual__"]),
    (K::TypeofUnqualified, Since(C23), &["typeof_unqual"]),
    (K::Imaginary, All, &["_Imaginary"]),
    (K::BitInt, All, &["_BitInt"]),
    (K::Attribute, All, &["__attribute", "__attribute__"]),
    (K::StaticAssert, All, &["_Static_assert"]),
    (K::StaticAssert, Since(C23), &["static_assert"]),
    (K::Extension, All, &["__extension__"]),
    (K::Asm, All, &["__asm", "__asm__"]),
    (K::Asm, Gnu, &["asm"]),
    (K::LocalLabel, All, &["__label__"]),
    (K::If, All, &["if"]),
    (K::Else, All, &["else"]),
    (K::Switch, All, &["switch"]),
    (K::Case, All, &["case"]),
    (K::Default, All, &["default"]),
    (K::While, All, &["while"]),
    (K::Do, All, &["do"]),
    (K::For, All, &["for"]),
    (K::Goto, All, &["goto"]),
    (K::Continue, All, &["continue"]),
    (K::Break, All, &["break"]),
    (K::Return, All, &["return"]),
    (K::Sizeof, All, &["sizeof"]),
    (K::Alignof, All, &["_Alignof", "__alignof", "__alignof__"]),
    (K::Alignof, Since(C23), &["alignof"]),
    (K::Generic, All, &["_Generic"]),
    (K::RealPart, All, &["__real", "__real__"]),
    (K::ImaginaryPart, All, &["__imag", "__imag__"]),
    (K::FunctionName, All, &["__func__", "__FUNCTION__", "__PRETTY_FUNCTION__"]),
    (K::True, Since(C23), &["true"]),
    (K::False, Since(C23), &["false"]),
    (K::Nullptr, Since(C23), &["nullptr"]),
];

/// Every spelling that is a keyword under these options.
pub(crate) fn keywords(options: &LanguageOptions) -> impl Iterator<Item = (&'static str, Keyword)> {
    let is_gnu = options.gnu && options.asm_keyword;
    KEYWORDS
        .iter()
        .filter(move |(_, dialects, _)| match *dialects {
            All => true,
            Gnu => is_gnu,
            Since(standard) => options.standard >= standard,
            GnuOrSince(standard) => is_gnu || options.standard >= standard,
        })
        .flat_map(|&(keyword, _, spellings)| spellings.iter().map(move |&spelling| (spelling, keyword)))
}

impl Keyword {
    /// Whether a type name can begin with it.
    pub(crate) fn starts_type_name(self) -> bool {
        use Keyword::*;
        matches!(
            self,
            Qualifier(_) | Type(_) | Struct | Union | Enum | Typeof | TypeofUnqualified | BitInt | Attribute | Alignas
        )
    }

    /// Whether declaration specifiers can begin with it.
    pub(crate) fn starts_specifiers(self) -> bool {
        use Keyword::*;
        self.starts_type_name() || matches!(self, Storage(_) | ThreadLocal | Constexpr | Inline | Noreturn)
    }
}
