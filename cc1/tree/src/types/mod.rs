//! Types, hash-consed so that equal types are the same index.
//!
//! A type remembers how it was spelled: its qualifiers, its typedef name and its attributes. Each points to
//! its *main variant*, which has none of those and is built from types that have only qualifiers. The main
//! variant holds the size and alignment, so completing a record completes all its variants at once.

mod construct;

use std::ops::{Index, IndexMut};

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use xgcc_gty::Gty;
use xgcc_support::{Convention, FloatFormat};

use crate::arena::{List, Pool, define_index};
use crate::{Decl, Enum, EnumData, Field, FieldData, Record, RecordData};

define_index! {
    /// A type.
    Type
}

/// What a type is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Gty)]
pub enum TypeKind {
    /// The type of something that was diagnosed.
    Error,
    Void,
    /// One byte that holds 0 or 1.
    Bool,
    /// `bits` may be fewer than the size holds, for `BitInt` and `BitField`: results are then reduced to that
    /// many bits, and values are kept extended to the whole size.
    Integer {
        rank: IntegerRank,
        bits: u32,
        is_signed: bool,
    },
    Enum(Enum),
    Real {
        name: RealName,
        format: FloatFormat,
    },
    /// Two parts of a real or an integer type.
    Complex(Type),
    Vector {
        element: Type,
        lanes: u32,
    },
    Pointer(Type),
    /// `nullptr_t`, which is represented like a pointer.
    NullPointer,
    Array {
        element: Type,
        length: ArrayLength,
    },
    Function(Signature),
    Record(Record),
}

/// Tells apart integer types of the same width. Among those, a later one has the higher rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Gty)]
pub enum IntegerRank {
    /// `_BitInt(N)`.
    BitInt,
    /// The value of a bit-field that is wider than `int` and narrower than its declared type.
    BitField,
    /// `char`, which is neither `signed char` nor `unsigned char`.
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
    Int128,
}

/// Tells apart real types of the same format. Among those, arithmetic prefers a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Gty)]
pub enum RealName {
    Float32x,
    Float64x,
    Float,
    Double,
    LongDouble,
    Float16,
    Float32,
    Float64,
    Float128,
}

/// The number of elements of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Gty)]
pub enum ArrayLength {
    Unknown,
    Constant(u64),
    /// The length, or the element's size, is known only at run time. `count` and `size` (in bytes) are temporaries of
    /// type `size_t`, which ordinary statements assign before anything needs the type.
    Variable {
        count: Decl,
        size: Decl,
    },
    /// Variable, in a prototype, where nothing evaluates it.
    Unspecified,
}

/// The type of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Gty)]
pub struct Signature {
    pub result: Type,
    /// Adjusted: no arrays and no functions. Empty without a prototype.
    pub parameters: List<Type>,
    pub is_variadic: bool,
    /// False for `int f()`, which must be called as if it might be variadic.
    pub has_prototype: bool,
    pub convention: Convention,
}

bitflags::bitflags! {
    /// Type qualifiers. An array has those of its elements.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Qualifiers: u8 {
        const CONST = 1 << 0;
        const VOLATILE = 1 << 1;
        const RESTRICT = 1 << 2;
        const ATOMIC = 1 << 3;
    }
}

xgcc_gty::saved_as_bits!(Qualifiers as u8);

/// The size of a type, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub enum Size {
    /// Also that of `void` and of functions.
    Incomplete,
    Constant(u64),
    /// Held by this temporary; see [`ArrayLength::Variable`].
    Variable(Decl),
    /// See [`ArrayLength::Unspecified`].
    Unspecified,
}

/// The range of an integral or pointer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntegerShape {
    pub bits: u32,
    pub is_signed: bool,
}

impl IntegerShape {
    /// Reduces `value` modulo the range, and extends it again to 128 bits.
    pub fn wrap(self, value: i128) -> i128 {
        let spare = 128 - self.bits;
        if self.is_signed { (value << spare) >> spare } else { ((value as u128) << spare >> spare) as i128 }
    }

    /// The greatest value.
    pub fn max(self) -> u128 {
        u128::MAX.checked_shr(128 - self.bits + u32::from(self.is_signed)).unwrap_or(0)
    }

    /// The least value.
    pub fn min(self) -> i128 {
        if self.is_signed { !(self.max() as i128) } else { 0 }
    }

    /// Whether the range includes `value`, a number that is signed or not as `is_signed` says.
    pub fn contains(self, value: i128, is_signed: bool) -> bool {
        if is_signed && value < 0 { value >= self.min() } else { value as u128 <= self.max() }
    }
}

/// Everything that identifies a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Gty)]
pub struct Spelling {
    pub kind: TypeKind,
    pub qualifiers: Qualifiers,
    /// The typedef by which the type was named.
    pub typedef: Option<Decl>,
    /// From the `aligned` attribute; it may be below the natural alignment.
    pub alignment: Option<u32>,
    pub may_alias: bool,
    /// A pointer with the `gc_ref` attribute.
    pub is_reference: bool,
}

#[derive(Clone, Copy, Debug, Gty)]
struct TypeData {
    spelling: Spelling,
    main: Type,
    /// Kept up to date only in a main variant, like `alignment`, save that every array has its elements' alignment.
    size: Size,
    alignment: u32,
    is_variably_modified: bool,
    /// The pointer to this type, which is asked for too often to hash.
    #[gty(deletable)]
    pointer: Option<Type>,
}

/// The table of all types.
#[derive(Gty)]
#[gty(mark = Self::mark_permanent, rebuild = Self::rebuild_indexes)]
pub struct Types {
    #[gty(table = Type)]
    types: PrimaryMap<Type, TypeData>,
    #[gty(skip)]
    by_spelling: FxHashMap<Spelling, Type>,
    lists: Pool<Type>,
    #[gty(skip)]
    lists_by_hash: FxHashMap<u64, List<Type>>,
    #[gty(table = Record)]
    records: PrimaryMap<Record, RecordData>,
    #[gty(table = Field)]
    pub(crate) fields: PrimaryMap<Field, FieldData>,
    #[gty(table = Enum)]
    enums: PrimaryMap<Enum, EnumData>,
    pointer_size: u32,
    biggest_vector_alignment: u32,
    /// Whether any type has the `gc_ref` attribute.
    pub has_references: bool,
    /// `size_t`.
    pub size_type: Type,
    /// `ptrdiff_t`.
    pub difference_type: Type,
}

impl Types {
    /// What the type is. Its parts keep their spelling.
    #[inline]
    pub fn kind(&self, ty: Type) -> TypeKind {
        self.types[ty].spelling.kind
    }

    /// How the type was written.
    pub fn spelling(&self, ty: Type) -> &Spelling {
        &self.types[ty].spelling
    }

    /// The type's qualifiers.
    #[inline]
    pub fn qualifiers(&self, ty: Type) -> Qualifiers {
        self.types[ty].spelling.qualifiers
    }

    /// The type without qualifiers, typedef names and attributes.
    #[inline]
    pub fn main(&self, ty: Type) -> Type {
        self.types[ty].main
    }

    /// The size in bytes, of whatever sort.
    #[inline]
    pub fn size(&self, ty: Type) -> Size {
        self.types[self.main(ty)].size
    }

    /// The size in bytes, if it is constant.
    #[inline]
    pub fn constant_size(&self, ty: Type) -> Option<u64> {
        match self.size(ty) {
            Size::Constant(size) => Some(size),
            _ => None,
        }
    }

    /// The alignment in bytes.
    pub fn alignment(&self, ty: Type) -> u32 {
        let spelling = self.spelling(ty);
        if let Some(alignment) = spelling.alignment {
            return alignment;
        }
        if self.is_array(ty) {
            return self.types[ty].alignment;
        }
        let main = &self.types[self.main(ty)];
        match main.size {
            Size::Constant(size @ (2 | 4 | 8 | 16)) if spelling.qualifiers.contains(Qualifiers::ATOMIC) => {
                main.alignment.max(size as u32)
            }
            _ => main.alignment,
        }
    }

    /// Whether an attribute lets accesses through this type alias anything.
    pub fn may_alias(&self, ty: Type) -> bool {
        self.spelling(ty).may_alias || self.record(ty).is_some_and(|record| self[record].may_alias)
    }

    /// Whether this is a pointer that the user's garbage collector may move.
    #[inline]
    pub fn is_reference(&self, ty: Type) -> bool {
        self.has_references && self.spelling(ty).is_reference
    }

    /// Whether the size is known, if only at run time.
    pub fn is_complete(&self, ty: Type) -> bool {
        self.size(ty) != Size::Incomplete
    }

    /// Whether the type is built from one whose size is variable.
    pub fn is_variably_modified(&self, ty: Type) -> bool {
        self.types[self.main(ty)].is_variably_modified
    }

    /// The width and sign of an integer type that is wider than 128 bits. Its range is beyond [`IntegerShape`].
    #[inline]
    pub fn wide_shape(&self, ty: Type) -> Option<IntegerShape> {
        match self.kind(ty) {
            TypeKind::Integer { bits: bits @ 129.., is_signed, .. } => Some(IntegerShape { bits, is_signed }),
            _ => None,
        }
    }

    /// The range of a pointer type, or of an integral type of up to 128 bits.
    #[inline]
    pub fn integer_shape(&self, ty: Type) -> Option<IntegerShape> {
        match self.kind(ty) {
            TypeKind::Integer { bits: bits @ ..=128, is_signed, .. } => Some(IntegerShape { bits, is_signed }),
            TypeKind::Bool => Some(IntegerShape { bits: 1, is_signed: false }),
            TypeKind::Enum(id) => self.integer_shape(self[id].underlying),
            TypeKind::Pointer(_) | TypeKind::NullPointer => {
                Some(IntegerShape { bits: self.pointer_size * 8, is_signed: false })
            }
            _ => None,
        }
    }

    /// The format of a real type.
    pub fn float_format(&self, ty: Type) -> Option<FloatFormat> {
        match self.kind(ty) {
            TypeKind::Real { format, .. } => Some(format),
            _ => None,
        }
    }

    /// What a pointer points to.
    #[inline]
    pub fn pointee(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Pointer(pointee) => Some(pointee),
            _ => None,
        }
    }

    /// The element of an array or a vector, or the part of a complex type.
    pub fn element(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Array { element, .. } | TypeKind::Vector { element, .. } | TypeKind::Complex(element) => {
                Some(element)
            }
            _ => None,
        }
    }

    /// The signature of a function type.
    pub fn signature(&self, ty: Type) -> Option<Signature> {
        match self.kind(ty) {
            TypeKind::Function(signature) => Some(signature),
            _ => None,
        }
    }

    /// The record of a structure or union type.
    #[inline]
    pub fn record(&self, ty: Type) -> Option<Record> {
        match self.kind(ty) {
            TypeKind::Record(record) => Some(record),
            _ => None,
        }
    }

    /// Whether it is a signed integral type.
    pub fn is_signed(&self, ty: Type) -> bool {
        self.integer_shape(ty).or_else(|| self.wide_shape(ty)).is_some_and(|shape| shape.is_signed)
    }

    /// All structures and unions.
    pub fn records(&self) -> impl Iterator<Item = &RecordData> {
        self.records.values()
    }

    /// All enumerations.
    pub fn enums(&self) -> impl Iterator<Item = &EnumData> {
        self.enums.values()
    }

    /// Whether it is a record or an array.
    pub fn is_aggregate(&self, ty: Type) -> bool {
        self.is_array(ty) || self.record(ty).is_some()
    }
}

macro_rules! predicates {
    ($($name:ident $what:literal $pattern:pat,)*) => {
        impl Types {$(
            #[doc = concat!("Whether it is ", $what, ".")]
            #[inline]
            pub fn $name(&self, ty: Type) -> bool {
                use TypeKind::*;
                matches!(self.kind(ty), $pattern)
            }
        )*}
    };
}

predicates! {
    is_void "`void`" Void,
    is_integral "an integer, an enumeration or `bool`" Bool | Integer { .. } | Enum(_),
    is_wide "an integer of more than 128 bits" Integer { bits: 129.., .. },
    is_real "a real floating type" Real { .. },
    is_complex "a complex type" Complex(_),
    is_arithmetic "integral, real or complex" Bool | Integer { .. } | Enum(_) | Real { .. } | Complex(_),
    is_scalar "arithmetic or a pointer"
        Bool | Integer { .. } | Enum(_) | Real { .. } | Complex(_) | Pointer(_) | NullPointer,
    is_pointer "a pointer to something" Pointer(_),
    is_vector "a vector" Vector { .. },
    is_array "an array" Array { .. },
    is_function "a function" Function(_),
}

macro_rules! tables {
    ($($table:ident: $index:ty => $data:ty,)*) => {$(
        impl Index<$index> for Types {
            type Output = $data;

            #[inline]
            fn index(&self, index: $index) -> &$data {
                &self.$table[index]
            }
        }

        impl IndexMut<$index> for Types {
            fn index_mut(&mut self, index: $index) -> &mut $data {
                &mut self.$table[index]
            }
        }
    )*};
}

tables! {
    records: Record => RecordData,
    fields: Field => FieldData,
    enums: Enum => EnumData,
}

impl Index<List<Type>> for Types {
    type Output = [Type];

    fn index(&self, list: List<Type>) -> &[Type] {
        &self.lists[list]
    }
}
