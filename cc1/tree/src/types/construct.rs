//! The predefined types, and the making of all others.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use xgcc_gty::Marker;
use xgcc_support::{Layout, Location, Symbol, TargetFacts};

use super::*;

macro_rules! predefined {
    ($($name:ident $text:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)* }

        impl Type {
            $(#[doc = concat!("`", $text, "`.")]
            pub const $name: Type = Type::at(Position::$name as usize);)*

            pub(crate) fn predefined_name(self) -> Option<&'static str> {
                [$($text,)*].get(cranelift_entity::EntityRef::index(self)).copied()
            }
        }
    };
}

// In the order in which `Types::new` makes them.
predefined! {
    ERROR "<error>", VOID "void", BOOL "_Bool", NULL_POINTER "nullptr_t", CHAR "char",
    SIGNED_CHAR "signed char", UNSIGNED_CHAR "unsigned char", SHORT "short int", UNSIGNED_SHORT "short unsigned int",
    INT "int", UNSIGNED "unsigned int", LONG "long int", UNSIGNED_LONG "long unsigned int",
    LONG_LONG "long long int", UNSIGNED_LONG_LONG "long long unsigned int",
    INT128 "__int128", UNSIGNED_INT128 "__int128 unsigned", FLOAT "float", DOUBLE "double", LONG_DOUBLE "long double",
    FLOAT16 "_Float16", FLOAT32 "_Float32", FLOAT64 "_Float64", FLOAT128 "_Float128",
    FLOAT32X "_Float32x", FLOAT64X "_Float64x", VOID_POINTER "void *",
}

/// Signed and unsigned types, with the one that names a given width first.
const STANDARD_INTEGERS: [[Type; 2]; 6] = [
    [Type::INT, Type::UNSIGNED],
    [Type::SIGNED_CHAR, Type::UNSIGNED_CHAR],
    [Type::SHORT, Type::UNSIGNED_SHORT],
    [Type::LONG, Type::UNSIGNED_LONG],
    [Type::LONG_LONG, Type::UNSIGNED_LONG_LONG],
    [Type::INT128, Type::UNSIGNED_INT128],
];

impl Spelling {
    fn plain(kind: TypeKind) -> Spelling {
        Spelling {
            kind,
            qualifiers: Qualifiers::empty(),
            typedef: None,
            alignment: None,
            may_alias: false,
            is_reference: false,
        }
    }
}

impl Types {
    pub(crate) fn new(target: &TargetFacts) -> Types {
        let mut types = Types {
            types: PrimaryMap::new(),
            by_spelling: FxHashMap::default(),
            lists: Pool::default(),
            lists_by_hash: FxHashMap::default(),
            records: PrimaryMap::new(),
            fields: PrimaryMap::new(),
            enums: PrimaryMap::new(),
            pointer_size: target.pointer.size,
            biggest_vector_alignment: target.biggest_vector_alignment,
            has_references: false,
            size_type: Type::UNSIGNED_LONG,
            difference_type: Type::LONG,
        };
        for kind in [TypeKind::Error, TypeKind::Void, TypeKind::Bool, TypeKind::NullPointer] {
            types.of_kind(kind);
        }
        types.predefine_integers(target);
        types.predefine_reals(target);
        assert_eq!(types.pointer_to(Type::VOID), Type::VOID_POINTER);
        types.size_type = types.integer_of_size(target.pointer.size.into(), false).unwrap_or(Type::UNSIGNED_LONG);
        types.difference_type = types.with_sign(types.size_type, true);
        types
    }

    /// The predefined types stay, and so do all enumerations, whose constants a debugger knows after they are folded.
    pub(super) fn mark_permanent(&self, marker: &mut Marker) {
        self.enums.keys().for_each(|id| xgcc_gty::Gty::mark(&id, marker));
        self.types.keys().take_while(|ty| ty.predefined_name().is_some()).for_each(|ty| ty.mark(marker));
    }

    /// Enters every type and list in the hash tables, whose keys are made of indices.
    pub(super) fn rebuild_indexes(&mut self) {
        self.by_spelling = self.types.iter().map(|(ty, data)| (data.spelling, ty)).collect();
        self.lists_by_hash.clear();
        for ty in self.types.keys() {
            if let Some(list) = self.signature(ty).map(|signature| signature.parameters)
                && let Err(free) = self.find_list(&self[list])
            {
                self.lists_by_hash.insert(free, list);
            }
        }
    }

    fn predefine_integers(&mut self, target: &TargetFacts) {
        self.of_kind(TypeKind::Integer { rank: IntegerRank::PlainChar, bits: 8, is_signed: target.char_is_signed });
        for (rank, layout) in [
            (IntegerRank::Char, Layout::natural(1)),
            (IntegerRank::Short, target.short),
            (IntegerRank::Int, target.int),
            (IntegerRank::Long, target.long),
            (IntegerRank::LongLong, target.long_long),
            (IntegerRank::Int128, target.int128.unwrap_or(Layout::natural(16))),
        ] {
            for is_signed in [true, false] {
                let ty = self.of_kind(TypeKind::Integer { rank, bits: layout.bits(), is_signed });
                self.set_layout(ty, Size::Constant(layout.size.into()), layout.align);
            }
        }
    }

    fn predefine_reals(&mut self, target: &TargetFacts) {
        for (name, format, layout) in [
            (RealName::Float, FloatFormat::Single, target.float),
            (RealName::Double, FloatFormat::Double, target.double),
            (RealName::LongDouble, target.long_double_format, target.long_double),
            (RealName::Float16, FloatFormat::Half, Layout::natural(2)),
            (RealName::Float32, FloatFormat::Single, target.float),
            (RealName::Float64, FloatFormat::Double, target.double),
            (RealName::Float128, FloatFormat::Quad, Layout::natural(16)),
            (RealName::Float32x, FloatFormat::Double, target.double),
            (RealName::Float64x, target.long_double_format, target.long_double),
        ] {
            let ty = self.of_kind(TypeKind::Real { name, format });
            self.set_layout(ty, Size::Constant(layout.size.into()), layout.align);
        }
    }

    /// The standard integer type of `size` bytes.
    pub fn integer_of_size(&self, size: u64, is_signed: bool) -> Option<Type> {
        let pair = STANDARD_INTEGERS.iter().find(|pair| self.constant_size(pair[0]) == Some(size))?;
        Some(pair[usize::from(!is_signed)])
    }

    /// The signed or unsigned counterpart of an integer or enumerated type.
    pub fn with_sign(&mut self, ty: Type, is_signed: bool) -> Type {
        match self.kind(ty) {
            TypeKind::Integer { rank, bits, .. } => {
                let rank = if rank == IntegerRank::PlainChar { IntegerRank::Char } else { rank };
                self.of_kind(TypeKind::Integer { rank, bits, is_signed })
            }
            TypeKind::Enum(id) => self.with_sign(self[id].underlying, is_signed),
            _ => ty,
        }
    }

    /// The pointer to `pointee`.
    #[inline]
    pub fn pointer_to(&mut self, pointee: Type) -> Type {
        if let Some(pointer) = self.types[pointee].pointer {
            return pointer;
        }
        let pointer = self.of_kind(TypeKind::Pointer(pointee));
        self.types[pointee].pointer = Some(pointer);
        pointer
    }

    /// The array of `element`.
    pub fn array_of(&mut self, element: Type, length: ArrayLength) -> Type {
        self.of_kind(TypeKind::Array { element, length })
    }

    /// The function type with a prototype.
    pub fn function(&mut self, result: Type, parameters: &[Type], is_variadic: bool) -> Type {
        let parameters = self.intern_list(parameters);
        self.of_kind(TypeKind::Function(Signature {
            result,
            parameters,
            is_variadic,
            has_prototype: true,
            convention: Convention::Native,
        }))
    }

    /// The function type that says nothing of its parameters.
    pub fn function_without_prototype(&mut self, result: Type) -> Type {
        let signature = Signature {
            result,
            parameters: List::EMPTY,
            is_variadic: false,
            has_prototype: false,
            convention: Convention::Native,
        };
        self.of_kind(TypeKind::Function(signature))
    }

    /// The function type that is called in another way.
    pub fn with_convention(&mut self, function: Type, convention: Convention) -> Type {
        match self.signature(function).filter(|signature| signature.convention != convention) {
            Some(signature) => self.of_kind(TypeKind::Function(Signature { convention, ..signature })),
            None => function,
        }
    }

    /// A new, incomplete structure or union.
    pub fn declare_record(&mut self, tag: Option<Symbol>, is_union: bool, location: Location) -> Record {
        let ty = self.of_kind(TypeKind::Record(self.records.next_key()));
        self.records.push(RecordData {
            ty,
            tag,
            location,
            is_union,
            is_transparent: false,
            has_reverse_order: false,
            may_alias: false,
            has_const_field: false,
            has_volatile_field: false,
            fields: List::EMPTY,
        })
    }

    /// A new, incomplete enumeration.
    pub fn declare_enum(&mut self, tag: Option<Symbol>, location: Location) -> Enum {
        let ty = self.of_kind(TypeKind::Enum(self.enums.next_key()));
        let underlying = Type::UNSIGNED;
        self.enums.push(EnumData { ty, tag, location, underlying, has_fixed_type: false, enumerators: List::EMPTY })
    }

    /// Gives an enumeration its underlying type, and so its size.
    pub fn complete_enum(&mut self, id: Enum, underlying: Type) {
        self[id].underlying = underlying;
        self.set_layout(self[id].ty, self.size(underlying), self.alignment(underlying));
    }

    pub(crate) fn set_layout(&mut self, main: Type, size: Size, alignment: u32) {
        let data = &mut self.types[main];
        (data.size, data.alignment) = (size, alignment);
    }

    pub(crate) fn mark_variably_modified(&mut self, main: Type) {
        self.types[main].is_variably_modified = true;
    }

    /// `ty` with `added` qualifiers besides its own.
    #[inline]
    pub fn qualified(&mut self, ty: Type, added: Qualifiers) -> Type {
        self.with_qualifiers(ty, self.qualifiers(ty) | added)
    }

    /// `ty` without qualifiers, but with the rest of its spelling.
    #[inline]
    pub fn unqualified(&mut self, ty: Type) -> Type {
        self.with_qualifiers(ty, Qualifiers::empty())
    }

    /// `ty` with exactly these qualifiers.
    #[inline]
    pub fn with_qualifiers(&mut self, ty: Type, qualifiers: Qualifiers) -> Type {
        if self.qualifiers(ty) == qualifiers { ty } else { self.requalify(ty, qualifiers) }
    }

    fn requalify(&mut self, ty: Type, qualifiers: Qualifiers) -> Type {
        let mut spelling = Spelling { qualifiers, ..*self.spelling(ty) };
        match &mut spelling.kind {
            TypeKind::Error => return ty,
            TypeKind::Array { element, .. } => *element = self.with_qualifiers(*element, qualifiers),
            _ => {}
        }
        // The name of a qualified typedef would misdescribe the type that has lost those qualifiers.
        if !qualifiers.contains(self.qualifiers(ty)) {
            spelling.typedef = None;
        }
        self.intern(spelling)
    }

    /// The type of this kind with no more to its spelling.
    pub fn of_kind(&mut self, kind: TypeKind) -> Type {
        let mut spelling = Spelling::plain(kind);
        if let TypeKind::Array { element, .. } = kind {
            spelling.qualifiers = self.qualifiers(element);
        }
        self.intern(spelling)
    }

    /// The type that is spelled so.
    pub fn intern(&mut self, spelling: Spelling) -> Type {
        if let Some(&known) = self.by_spelling.get(&spelling) {
            return known;
        }
        let main_spelling = Spelling::plain(self.main_kind(spelling.kind));
        let main = if main_spelling == spelling { self.types.next_key() } else { self.intern(main_spelling) };
        let (size, alignment) = self.natural_layout(spelling.kind);
        let is_variably_modified = match spelling.kind {
            TypeKind::Array { length: ArrayLength::Variable { .. } | ArrayLength::Unspecified, .. } => true,
            TypeKind::Array { element: part, .. }
            | TypeKind::Pointer(part)
            | TypeKind::Function(Signature { result: part, .. }) => self.is_variably_modified(part),
            _ => false,
        };
        let ty = self.types.push(TypeData { spelling, main, size, alignment, is_variably_modified, pointer: None });
        self.by_spelling.insert(spelling, ty);
        ty
    }

    fn main_kind(&mut self, kind: TypeKind) -> TypeKind {
        match kind {
            TypeKind::Pointer(pointee) => {
                TypeKind::Pointer(self.with_qualifiers(self.main(pointee), self.qualifiers(pointee)))
            }
            TypeKind::Array { element, length } => TypeKind::Array { element: self.main(element), length },
            TypeKind::Vector { element, lanes } => TypeKind::Vector { element: self.main(element), lanes },
            TypeKind::Complex(part) => TypeKind::Complex(self.main(part)),
            TypeKind::Function(mut signature) => {
                signature.result = self.main_of_parameter(signature.result);
                if self[signature.parameters].iter().any(|&parameter| self.main(parameter) != parameter) {
                    let mut parameters = self[signature.parameters].to_vec();
                    parameters.iter_mut().for_each(|parameter| *parameter = self.main_of_parameter(*parameter));
                    signature.parameters = self.intern_list(&parameters);
                }
                TypeKind::Function(signature)
            }
            _ => kind,
        }
    }

    /// Of the qualifiers of a parameter or a result, only `_Atomic` is part of the function's type.
    fn main_of_parameter(&mut self, ty: Type) -> Type {
        self.with_qualifiers(self.main(ty), self.qualifiers(ty) & Qualifiers::ATOMIC)
    }

    fn natural_layout(&self, kind: TypeKind) -> (Size, u32) {
        let natural = |size: u64| (Size::Constant(size), size.clamp(1, 1 << 28) as u32);
        let size_of = |ty| self.constant_size(ty).unwrap_or(0);
        match kind {
            TypeKind::Bool | TypeKind::Error => natural(1),
            TypeKind::Integer { rank: IntegerRank::BitInt, bits: bits @ 65.., .. } => {
                (Size::Constant(u64::from(bits).div_ceil(64) * 8), self.pointer_size)
            }
            TypeKind::Integer { bits, .. } => natural(u64::from(bits).div_ceil(8).next_power_of_two()),
            TypeKind::Pointer(_) | TypeKind::NullPointer => natural(self.pointer_size.into()),
            TypeKind::Complex(part) => (Size::Constant(2 * size_of(part)), self.alignment(part)),
            TypeKind::Vector { element, lanes } => {
                let (size, alignment) = natural(size_of(element) * u64::from(lanes));
                (size, alignment.min(self.biggest_vector_alignment))
            }
            TypeKind::Array { element, length } => {
                let size = match length {
                    ArrayLength::Unknown => Size::Incomplete,
                    ArrayLength::Constant(count) => Size::Constant(size_of(element).saturating_mul(count)),
                    ArrayLength::Variable { size, .. } => Size::Variable(size),
                    ArrayLength::Unspecified => Size::Unspecified,
                };
                (size, self.alignment(element))
            }
            _ => (Size::Incomplete, 1),
        }
    }

    fn intern_list(&mut self, types: &[Type]) -> List<Type> {
        self.find_list(types).unwrap_or_else(|free| *self.lists_by_hash.entry(free).or_insert(self.lists.add(types)))
    }

    /// Finds a list, or else the free key where it belongs.
    fn find_list(&self, types: &[Type]) -> Result<List<Type>, u64> {
        if types.is_empty() {
            return Ok(List::EMPTY);
        }
        let mut hash = FxBuildHasher.hash_one(types);
        while let Some(&known) = self.lists_by_hash.get(&hash) {
            if self[known] == *types {
                return Ok(known);
            }
            hash = hash.wrapping_add(1);
        }
        Err(hash)
    }
}
