//! The current object (6.7.9p17) within one pair of braces.
//!
//! The cursor is a stack. At its bottom is the aggregate that the braces belong to; above are the aggregates within
//! it that a designator or the omission of braces has entered.

use smallvec::{SmallVec, smallvec};

use crate::prelude::*;

/// A subobject to initialise.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub ty: Type,
    /// From the start of the variable; for a bit-field, that of its record.
    pub offset: u64,
    pub bit_field: Option<Field>,
    pub is_reversed: bool,
    pub is_within_array: bool,
    /// How many aggregates it lies in.
    pub depth: u32,
}

impl Slot {
    pub(super) fn whole(ty: Type) -> Slot {
        Slot { ty, offset: 0, bit_field: None, is_reversed: false, is_within_array: false, depth: 0 }
    }
}

#[derive(Clone, Copy)]
struct Level {
    aggregate: Slot,
    /// The index of the current element or field.
    position: u64,
    end: u64,
}

pub(super) struct Cursor {
    levels: SmallVec<[Level; 4]>,
    /// One more than the greatest position that has been initialised at the bottom level.
    pub length: u64,
}

impl Level {
    fn new(types: &Types, aggregate: Slot) -> Level {
        let end = match types.kind(aggregate.ty) {
            TypeKind::Array { length: ArrayLength::Constant(length), .. } => length,
            TypeKind::Array { .. } => u64::MAX,
            TypeKind::Vector { lanes, .. } => lanes.into(),
            TypeKind::Record(record) => types[record].fields().len() as u64,
            _ => 0,
        };
        let mut level = Level { aggregate, position: 0, end };
        level.skip_padding(types);
        level
    }

    fn field(&self, types: &Types) -> Option<Field> {
        types[types.record(self.aggregate.ty)?].field(usize::try_from(self.position).ok()?)
    }

    /// 6.7.9p9: unnamed bit-fields take no part.
    fn skip_padding(&mut self, types: &Types) {
        while self.field(types).is_some_and(|field| types[field].name.is_none() && types[field].bit_field.is_some()) {
            self.position += 1;
        }
    }

    fn advance(&mut self, types: &Types) {
        let is_union = types.record(self.aggregate.ty).is_some_and(|record| types[record].is_union);
        self.position = if is_union { self.end } else { self.position.saturating_add(1) };
        self.skip_padding(types);
    }
}

impl Cursor {
    pub(super) fn new(types: &Types, aggregate: Slot) -> Cursor {
        Cursor { levels: smallvec![Level::new(types, aggregate)], length: 0 }
    }

    fn top(&self) -> &Level {
        &self.levels[self.levels.len() - 1]
    }

    fn top_mut(&mut self) -> &mut Level {
        self.levels.last_mut().expect("the bottom level stays")
    }

    /// The type of the innermost aggregate.
    pub(super) fn aggregate_type(&self) -> Type {
        self.top().aggregate.ty
    }

    /// The current subobject, unless the innermost aggregate is exhausted.
    pub(super) fn slot(&self, unit: &Unit) -> Option<Slot> {
        let level = Some(self.top()).filter(|level| level.position < level.end)?;
        let inner = Slot { depth: level.aggregate.depth + 1, ..level.aggregate };
        let slot = match level.field(&unit.types) {
            Some(field) => {
                let FieldData { ty, offset, bit_field, record, .. } = unit[field];
                let offset = inner.offset.saturating_add(if bit_field.is_some() { 0 } else { offset });
                Slot {
                    ty,
                    offset,
                    bit_field: bit_field.map(|_| field),
                    is_reversed: unit[record].has_reverse_order,
                    ..inner
                }
            }
            None => {
                let ty = unit.types.element(inner.ty)?;
                let offset = level.position.saturating_mul(unit.types.constant_size(ty).unwrap_or(0));
                Slot { ty, offset: inner.offset.saturating_add(offset), is_within_array: true, ..inner }
            }
        };
        let has_byte_order = unit.types.is_arithmetic(slot.ty) || unit.types.is_array(slot.ty);
        Some(Slot { is_reversed: slot.is_reversed && has_byte_order, ..slot })
    }

    /// The field at the cursor, if the innermost aggregate is a structure that is not exhausted.
    pub(super) fn field(&self, unit: &Unit) -> Option<Field> {
        self.top().field(&unit.types).filter(|&field| !unit[unit[field].record].is_union)
    }

    /// The offset of the innermost aggregate, if it is a union, with its record and current member.
    pub(super) fn union_member(&self, unit: &Unit) -> Option<(u64, Record, Field)> {
        let field = self.top().field(&unit.types)?;
        let record = unit[field].record;
        unit[record].is_union.then_some((self.top().aggregate.offset, record, field))
    }

    /// What to call the innermost aggregate in a message.
    pub(super) fn kind_name(&self, unit: &Unit) -> Option<&'static str> {
        match unit.types.kind(self.aggregate_type()) {
            TypeKind::Error => None,
            TypeKind::Record(record) => Some(if unit[record].is_union { "union" } else { "struct" }),
            _ => Some("array"),
        }
    }

    /// The aggregate of the braces, if nothing of it has been initialised or designated.
    pub(super) fn untouched_whole(&self) -> Option<Slot> {
        (self.length == 0 && self.levels.len() == 1).then_some(self.levels[0].aggregate)
    }

    /// Notes that one value has initialised the whole array, with `length` elements.
    pub(super) fn fill(&mut self, length: u64) {
        (self.levels[0].position, self.levels[0].end) = (length - 1, 0);
    }

    pub(super) fn enter(&mut self, unit: &Unit, aggregate: Slot) {
        self.levels.push(Level::new(&unit.types, aggregate));
    }

    /// Returns to the aggregate of the braces, where every designation starts.
    pub(super) fn rewind(&mut self) {
        self.levels.truncate(1);
    }

    pub(super) fn move_to(&mut self, position: u64) {
        self.top_mut().position = position;
        self.note_length();
    }

    /// Makes the cursor swallow an initializer in silence, after an invalid designator.
    pub(super) fn lose_track(&mut self, unit: &Unit) {
        self.enter(unit, Slot::whole(Type::ERROR));
        self.top_mut().end = 1;
    }

    fn note_length(&mut self) {
        self.length = self.length.max(self.levels[0].position.saturating_add(1));
    }

    /// Moves past the subobject that has just been initialised.
    pub(super) fn advance(&mut self, unit: &Unit) {
        self.note_length();
        self.top_mut().advance(&unit.types);
    }

    /// Leaves the inner aggregates that have no more subobjects.
    pub(super) fn leave_exhausted(&mut self, unit: &Unit) {
        while self.levels.len() > 1 && self.top().position >= self.top().end {
            self.levels.pop();
            self.top_mut().advance(&unit.types);
        }
    }
}
