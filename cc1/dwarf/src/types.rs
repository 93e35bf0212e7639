//! The entries of types (DWARF 5, chapter 5). Each is made when it is first needed.

use gimli::constants::*;
use rustc_hash::FxHashMap;
use xgcc_tree::*;

use crate::{Attribute, Builder, Entry};

/// The types that have entries. `void` has none.
#[derive(Default)]
pub struct Described {
    by_type: FxHashMap<Type, Option<Entry>>,
    by_kind: FxHashMap<TypeKind, Entry>,
    typedefs: FxHashMap<Decl, Entry>,
    qualified: FxHashMap<(DwTag, Option<Entry>), Entry>,
}

const QUALIFIERS: [(Qualifiers, DwTag); 4] = [
    (Qualifiers::ATOMIC, DW_TAG_atomic_type),
    (Qualifiers::CONST, DW_TAG_const_type),
    (Qualifiers::VOLATILE, DW_TAG_volatile_type),
    (Qualifiers::RESTRICT, DW_TAG_restrict_type),
];

impl Builder<'_> {
    pub fn set_type(&mut self, entry: Entry, ty: Type) {
        if let Some(described) = self.has_types().then(|| self.describe_type(ty)).flatten() {
            self.set(entry, DW_AT_type, Attribute::UnitRef(described));
        }
    }

    /// Adds the types that no variable has but that the user may name: enumerations, those of casts, or all.
    pub fn describe_further_types(&mut self) {
        let (unit, sources, keeps_all) =
            (self.unit, self.subject.lines.sources, self.subject.options.keeps_unused_types);
        let enumerations = unit.types.enums().filter(|data| keeps_all || !sources.in_system_header(data.location));
        enumerations.for_each(|data| _ = self.describe_type(data.ty));
        for &(ty, location) in &unit.pointer_casts {
            let is_new = !self.types.by_type.contains_key(&ty) && !unit.types.is_variably_modified(ty);
            if is_new && !sources.in_system_header(sources.expansion_point(location)) {
                self.describe_type(ty);
            }
        }
        if keeps_all {
            unit.types.records().for_each(|data| _ = self.describe_type(data.ty));
            let typedefs = unit.decls.iter().filter(|(_, data)| matches!(data.kind, DeclKind::Typedef(_)));
            typedefs.for_each(|(decl, _)| _ = self.describe_typedef(decl));
        }
    }

    fn describe_type(&mut self, ty: Type) -> Option<Entry> {
        if let Some(&known) = self.types.by_type.get(&ty) {
            return known;
        }
        let types = &self.unit.types;
        let Spelling { kind, mut qualifiers, typedef, .. } = *types.spelling(ty);
        let mut entry = match typedef {
            Some(decl) => {
                qualifiers -= types.qualifiers(self.unit[decl].ty);
                Some(self.describe_typedef(decl))
            }
            None if matches!(kind, TypeKind::Array { .. }) => {
                qualifiers = Qualifiers::empty();
                self.describe_kind(ty)
            }
            None => self.describe_kind(ty),
        };
        if self.subject.options.version < 5 {
            qualifiers -= Qualifiers::ATOMIC;
        }
        for (_, tag) in QUALIFIERS.into_iter().filter(|&(qualifier, _)| qualifiers.contains(qualifier)) {
            entry = Some(self.qualify(entry, tag));
        }
        // The lengths in a variably modified type are those of one instance of a function.
        if !types.is_variably_modified(ty) {
            self.types.by_type.insert(ty, entry);
        }
        entry
    }

    fn qualify(&mut self, inner: Option<Entry>, tag: DwTag) -> Entry {
        let unit = &mut self.dwarf.unit;
        *self.types.qualified.entry((tag, inner)).or_insert_with(|| {
            let entry = unit.add(unit.root(), tag);
            inner.into_iter().for_each(|inner| unit.get_mut(entry).set(DW_AT_type, Attribute::UnitRef(inner)));
            entry
        })
    }

    fn describe_typedef(&mut self, decl: Decl) -> Entry {
        if let Some(&known) = self.types.typedefs.get(&decl) {
            return known;
        }
        let (data, entry) = (&self.unit[decl], self.add(self.root(), DW_TAG_typedef));
        if !self.unit.types.is_variably_modified(data.ty) {
            self.types.typedefs.insert(decl, entry);
        }
        self.set_name(entry, data.name);
        self.set_declared_at(entry, data.location);
        if let DeclKind::Typedef(written) = data.kind {
            self.set_type(entry, written);
        }
        entry
    }

    /// The type without its qualifiers and its typedef name.
    fn describe_kind(&mut self, ty: Type) -> Option<Entry> {
        let (unit, types) = (self.unit, &self.unit.types);
        let kind = types.kind(ty);
        let tag = match kind {
            TypeKind::Void | TypeKind::Error => return None,
            _ if self.types.by_kind.contains_key(&kind) => return Some(self.types.by_kind[&kind]),
            TypeKind::Bool | TypeKind::Integer { .. } | TypeKind::Real { .. } | TypeKind::Complex(_) => {
                DW_TAG_base_type
            }
            TypeKind::Enum(_) => DW_TAG_enumeration_type,
            TypeKind::Pointer(_) | TypeKind::NullPointer => DW_TAG_pointer_type,
            TypeKind::Array { .. } | TypeKind::Vector { .. } => DW_TAG_array_type,
            TypeKind::Function(_) => DW_TAG_subroutine_type,
            TypeKind::Record(record) if unit[record].is_union => DW_TAG_union_type,
            TypeKind::Record(_) => DW_TAG_structure_type,
        };
        let entry = self.add(self.root(), tag);
        if !types.is_variably_modified(ty) || types.record(ty).is_some() {
            self.types.by_kind.insert(kind, entry);
        }
        if let Some(size) = types.constant_size(ty).filter(|_| tag != DW_TAG_array_type) {
            self.set_number(entry, DW_AT_byte_size, size);
        }
        match kind {
            TypeKind::Pointer(pointee) => self.set_type(entry, pointee),
            TypeKind::NullPointer => {}
            TypeKind::Array { .. } => self.fill_array(entry, ty),
            TypeKind::Vector { element, lanes } => {
                self.set_flag(entry, DW_AT_GNU_vector, true);
                self.set_type(entry, element);
                self.add_dimension(entry, ArrayLength::Constant(lanes.into()));
            }
            TypeKind::Function(signature) => self.fill_function_type(entry, signature),
            TypeKind::Record(record) => self.fill_record(entry, &unit[record]),
            TypeKind::Enum(id) => self.fill_enumeration(entry, &unit[id]),
            _ => {
                self.set(entry, DW_AT_encoding, Attribute::Encoding(encoding(kind, types)));
                self.set_string(entry, DW_AT_name, unit.type_name_without_typedefs(types.main(ty)).as_bytes());
            }
        }
        Some(entry)
    }

    /// An array of arrays is one entry with several dimensions.
    fn fill_array(&mut self, entry: Entry, mut ty: Type) {
        let types = &self.unit.types;
        while let TypeKind::Array { element, length } = types.kind(ty) {
            self.add_dimension(entry, length);
            ty = element;
            if types.spelling(ty).typedef.is_some() {
                break;
            }
        }
        self.set_type(entry, ty);
    }

    fn add_dimension(&mut self, array: Entry, length: ArrayLength) {
        let entry = self.add(array, DW_TAG_subrange_type);
        self.set_type(entry, self.unit.types.main(self.unit.types.size_type));
        match length {
            ArrayLength::Constant(0) => self.set_number(entry, DW_AT_count, 0u8),
            ArrayLength::Constant(count) => self.set_number(entry, DW_AT_upper_bound, count - 1),
            ArrayLength::Variable { count, .. } if self.bounds.contains_key(&count) => {
                self.set(entry, DW_AT_count, Attribute::UnitRef(self.bounds[&count]))
            }
            _ => {}
        }
    }

    fn fill_function_type(&mut self, entry: Entry, signature: Signature) {
        self.set_flag(entry, DW_AT_prototyped, signature.has_prototype);
        self.set_type(entry, signature.result);
        for &ty in &self.unit.types[signature.parameters] {
            let parameter = self.add(entry, DW_TAG_formal_parameter);
            self.set_type(parameter, ty);
        }
        if signature.is_variadic || !signature.has_prototype {
            self.add(entry, DW_TAG_unspecified_parameters);
        }
    }

    fn fill_record(&mut self, entry: Entry, record: &RecordData) {
        let unit = self.unit;
        self.set_name(entry, record.tag);
        if !unit.types.is_complete(record.ty) {
            return self.set_flag(entry, DW_AT_declaration, true);
        }
        self.set_declared_at(entry, record.location);
        let is_shown =
            |field: &&FieldData| (field.name.is_some() || field.bit_field.is_none()) && field.variable_offset.is_none();
        for field in record.fields().map(|field| &unit[field]).filter(is_shown) {
            let member = self.add(entry, DW_TAG_member);
            self.set_name(member, field.name);
            self.set_declared_at(member, field.location);
            self.set_type(member, field.ty);
            match field.bit_field {
                Some(BitField { first_bit, width }) => {
                    self.set_number(member, DW_AT_bit_size, width);
                    self.set_number(member, DW_AT_data_bit_offset, field.offset * 8 + u64::from(first_bit));
                }
                None if record.is_union => {}
                None => self.set_number(member, DW_AT_data_member_location, field.offset),
            }
        }
    }

    fn fill_enumeration(&mut self, entry: Entry, data: &EnumData) {
        self.set_name(entry, data.tag);
        if data.enumerators.is_empty() {
            return self.set_flag(entry, DW_AT_declaration, true);
        }
        self.set_declared_at(entry, data.location);
        self.set_type(entry, data.underlying);
        for &Enumerator { name, value } in &self.unit[data.enumerators] {
            let enumerator = self.add(entry, DW_TAG_enumerator);
            self.set_name(enumerator, Some(name));
            self.set_constant(enumerator, value.signed());
        }
    }

    pub fn set_constant(&mut self, entry: Entry, value: i128) {
        let constant = u64::try_from(value).map(Attribute::Udata).or(i64::try_from(value).map(Attribute::Sdata));
        self.set(entry, DW_AT_const_value, constant.unwrap_or_else(|_| Attribute::Block(value.to_le_bytes().to_vec())));
    }
}

fn encoding(kind: TypeKind, types: &Types) -> DwAte {
    match kind {
        TypeKind::Bool => DW_ATE_boolean,
        TypeKind::Integer { rank: IntegerRank::PlainChar | IntegerRank::Char, is_signed, .. } => {
            if is_signed {
                DW_ATE_signed_char
            } else {
                DW_ATE_unsigned_char
            }
        }
        TypeKind::Integer { is_signed: true, .. } => DW_ATE_signed,
        TypeKind::Integer { .. } => DW_ATE_unsigned,
        TypeKind::Complex(part) if types.is_real(part) => DW_ATE_complex_float,
        // The GNU tools' code for a complex integer.
        TypeKind::Complex(_) => DW_ATE_lo_user,
        _ => DW_ATE_float,
    }
}
