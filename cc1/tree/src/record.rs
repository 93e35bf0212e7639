//! Structures, unions and enumerations: the types that have an identity of their own.

use cranelift_entity::EntityRef;
use xgcc_gty::Gty;
use xgcc_support::{Location, Symbol};

use crate::arena::{List, define_index};
use crate::{Bits, Decl, Type};

define_index! {
    /// A structure or a union.
    Record
}

define_index! {
    /// A member of a record.
    Field
}

define_index! {
    /// An enumeration.
    Enum
}

/// A structure or a union. It has no fields until it is complete.
#[derive(Clone, Copy, Debug, Gty)]
pub struct RecordData {
    pub ty: Type,
    pub tag: Option<Symbol>,
    pub location: Location,
    pub is_union: bool,
    /// As a parameter it is passed like its first field.
    pub is_transparent: bool,
    /// Its scalars are stored in the opposite of the target's byte order.
    pub has_reverse_order: bool,
    pub may_alias: bool,
    /// Some field, at any depth, is `const`.
    pub has_const_field: bool,
    /// Some field, at any depth, is `volatile`.
    pub has_volatile_field: bool,
    pub(crate) fields: List<FieldData>,
}

impl RecordData {
    /// The fields in the order of their declaration, with unnamed bit-fields (even of width 0) among them.
    pub fn fields(&self) -> impl DoubleEndedIterator<Item = Field> + ExactSizeIterator + Clone + use<> {
        self.fields.positions().map(Field::new)
    }

    /// The field at `position` in [`RecordData::fields`].
    pub fn field(&self, position: usize) -> Option<Field> {
        self.fields.positions().nth(position).map(Field::new)
    }

    /// The position of one of its fields in [`RecordData::fields`].
    pub fn position_of(&self, field: Field) -> usize {
        field.index() - self.fields.positions().start
    }
}

/// A member of a record.
#[derive(Clone, Copy, Debug, Gty)]
pub struct FieldData {
    /// Unnamed bit-fields and anonymous records have none.
    pub name: Option<Symbol>,
    /// As declared, for a bit-field too. A flexible array is incomplete.
    pub ty: Type,
    pub location: Location,
    pub record: Record,
    /// In bytes; for a bit-field, of the byte that holds its first bit.
    pub offset: u64,
    /// Holds the offset instead, if a field of variable size comes before. No `Member` node names such a field,
    /// save for a bit-field, whose `record` operand is then moved by this much.
    pub variable_offset: Option<Decl>,
    /// The alignment that the field is sure to have in an aligned record; below its type's if it is packed.
    pub alignment: u32,
    pub bit_field: Option<BitField>,
}

/// The bits of a bit-field.
#[derive(Clone, Copy, Debug, Gty)]
pub struct BitField {
    /// 0 to 7: from the least significant bit in little-endian storage, from the most significant in big-endian.
    pub first_bit: u8,
    pub width: u8,
}

/// An enumeration.
#[derive(Clone, Copy, Debug, Gty)]
pub struct EnumData {
    pub ty: Type,
    pub tag: Option<Symbol>,
    pub location: Location,
    /// The integer type that it is compatible with; `unsigned int` while it is incomplete.
    pub underlying: Type,
    pub has_fixed_type: bool,
    pub enumerators: List<Enumerator>,
}

/// A named value of an enumeration.
#[derive(Clone, Copy, Debug, Gty)]
pub struct Enumerator {
    pub name: Symbol,
    pub value: Bits,
}
