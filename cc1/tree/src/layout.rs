//! Places the fields of a record, by the System V rules or by Microsoft's, as packing and attributes modify them.

use xgcc_support::{Architecture, Location, Symbol};

use crate::*;

/// A field as it was declared.
#[derive(Clone, Copy, Debug)]
pub struct FieldRequest {
    pub name: Option<Symbol>,
    pub ty: Type,
    pub location: Location,
    /// The width of a bit-field.
    pub width: Option<u8>,
    /// From the `aligned` attribute or `_Alignas`.
    pub alignment: Option<u32>,
    pub is_packed: bool,
}

/// What attributes and pragmas ask of a whole record.
#[derive(Clone, Copy, Debug, Default)]
pub struct RecordRequest {
    pub is_packed: bool,
    /// The least alignment of the record.
    pub alignment: Option<u32>,
    /// From `#pragma pack`: the greatest alignment of a field.
    pub field_alignment_limit: Option<u32>,
    /// Bit-fields follow Microsoft's rules.
    pub is_microsoft: bool,
}

/// The state between one field and the next.
struct Placer {
    request: RecordRequest,
    is_union: bool,
    /// The first free bit.
    next_bit: u128,
    /// The number of bits used so far.
    end_bit: u128,
    alignment: u32,
    /// The size and the end, in bits, of the unit that Microsoft's rules are filling.
    open_unit: Option<(u128, u128)>,
    unnamed_bit_fields_align: bool,
}

impl Unit {
    /// Completes `record`. Returns the assignments that compute its offsets and size, if those are variable;
    /// their temporaries belong to the function `owner`.
    pub fn lay_out_record(
        &mut self,
        record: Record,
        request: RecordRequest,
        fields: &[FieldRequest],
        owner: Option<Decl>,
    ) -> Vec<Expr> {
        let mut placer = Placer {
            request,
            is_union: self[record].is_union,
            next_bit: 0,
            end_bit: 0,
            alignment: request.alignment.unwrap_or(1),
            open_unit: None,
            unnamed_bit_fields_align: self.target.architecture == Architecture::AArch64,
        };
        self[record].fields = List::at(self.types.fields.len(), fields.len());
        for field in fields {
            let (bit, alignment) = placer.place(&self.types, field);
            self.types.fields.push(FieldData {
                name: field.name,
                ty: field.ty,
                location: field.location,
                record,
                offset: (bit / 8) as u64,
                variable_offset: None,
                alignment,
                bit_field: field.width.map(|width| BitField { first_bit: (bit % 8) as u8, width }),
            });
            self.inherit_from_field(record, field.ty);
        }
        let size = placer.end_bit.div_ceil(8).next_multiple_of(placer.alignment.into());
        self.types.set_layout(self[record].ty, Size::Constant(size.try_into().unwrap_or(u64::MAX)), placer.alignment);
        if fields.iter().any(|field| matches!(self.types.size(field.ty), Size::Variable(_))) {
            return self.lay_out_at_run_time(record, owner);
        }
        Vec::new()
    }

    fn inherit_from_field(&mut self, record: Record, mut ty: Type) {
        if self.types.is_variably_modified(ty) {
            self.types.mark_variably_modified(self[record].ty);
        }
        while let TypeKind::Array { element, .. } = self.types.kind(ty) {
            ty = element;
        }
        let qualifiers = self.types.qualifiers(ty);
        let inner = self.types.record(ty).map(|inner| self[inner]);
        let data = &mut self[record];
        data.has_const_field |= qualifiers.contains(Qualifiers::CONST) || inner.is_some_and(|r| r.has_const_field);
        data.has_volatile_field |=
            qualifiers.contains(Qualifiers::VOLATILE) || inner.is_some_and(|r| r.has_volatile_field);
    }

    /// Redoes the layout from the first field of variable size on. There each bit-field gets a unit of its own.
    fn lay_out_at_run_time(&mut self, record: Record, owner: Option<Decl>) -> Vec<Expr> {
        let (data, size_type) = (self[record], self.types.size_type);
        let location = data.location;
        let mut assignments = Vec::new();
        let mut save = |unit: &mut Unit, value: Expr, alignment: u32| {
            let slack = unit.integer(i128::from(alignment) - 1, size_type, location);
            let mask = unit.integer(-i128::from(alignment), size_type, location);
            let padded = unit.binary(BinaryOp::Add, value, slack, size_type, location);
            let rounded = unit.binary(BinaryOp::BitAnd, padded, mask, size_type, location);
            let temporary = unit.temporary(size_type, owner, location);
            let place = unit.reference(temporary, location);
            assignments.push(unit.assign(place, rounded, location));
            (temporary, place)
        };
        let mut end = self.integer(0, size_type, location);
        for field in data.fields() {
            let size = self.size_of(self[field].ty, location);
            if data.is_union {
                let is_larger = self.compare(Comparison::Greater, size, end, Type::INT, location);
                let larger = self.conditional(is_larger, size, end, size_type, location);
                end = save(self, larger, 1).1;
                continue;
            }
            let mut start = self.integer(self[field].offset.into(), size_type, location);
            if self.integer_value(end).is_none() {
                let (temporary, place) = save(self, end, self[field].alignment);
                let field = &mut self[field];
                (field.offset, field.variable_offset, start) = (0, Some(temporary), place);
                field.bit_field = field.bit_field.map(|bits| BitField { first_bit: 0, ..bits });
            }
            end = self.binary(BinaryOp::Add, start, size, size_type, location);
        }
        let alignment = self.types.alignment(data.ty);
        let (size, _) = save(self, end, alignment);
        self.types.set_layout(data.ty, Size::Variable(size), alignment);
        assignments
    }
}

impl Placer {
    /// Returns the field's first bit and its alignment.
    fn place(&mut self, types: &Types, field: &FieldRequest) -> (u128, u32) {
        if self.is_union {
            (self.next_bit, self.open_unit) = (0, None);
        }
        let type_bits = u128::from(types.constant_size(field.ty).unwrap_or(0)) * 8;
        let natural = types.alignment(field.ty);
        let is_packed = field.is_packed || self.request.is_packed;
        let alignment = self.limited(field.alignment.unwrap_or(1).max(if is_packed { 1 } else { natural }));
        match field.width {
            Some(width) if self.request.is_microsoft => self.start_microsoft_bit_field(width, type_bits, alignment),
            Some(0) => {
                self.align_to(natural.max(field.alignment.unwrap_or(1)));
                if self.unnamed_bit_fields_align {
                    self.alignment = self.alignment.max(natural);
                }
            }
            Some(width) => self.start_bit_field(field, width, type_bits, natural),
            None => {
                self.close_unit();
                self.align_to(alignment);
                self.alignment = self.alignment.max(alignment);
            }
        }
        let start = self.next_bit;
        self.next_bit += field.width.map_or(type_bits, u128::from);
        self.end_bit = self.end_bit.max(self.next_bit);
        (start, alignment)
    }

    /// A bit-field may not span more units of its type's alignment than the type does, unless it is packed.
    fn start_bit_field(&mut self, field: &FieldRequest, width: u8, type_bits: u128, natural: u32) {
        let is_packed = field.is_packed || self.request.is_packed;
        let has_limit = self.request.field_alignment_limit.is_some();
        // One that is as wide as an integer, and already placed like one, is laid out as that integer.
        let is_integer =
            width >= 8 && width.is_power_of_two() && self.next_bit.is_multiple_of(width.into()) && !is_packed;
        let requested =
            field.alignment.max(is_integer.then_some(u32::from(width) / 8)).map(|alignment| self.limited(alignment));
        if let Some(alignment) = requested {
            self.align_to(alignment);
        }
        let unit = u128::from(natural) * 8;
        let straddles = (self.next_bit % unit + u128::from(width)).div_ceil(unit) > type_bits / unit;
        if straddles && !is_packed && !has_limit && !is_integer {
            self.align_to(natural);
        }
        if field.name.is_some() || self.unnamed_bit_fields_align {
            let of_type = if is_packed && !has_limit { 1 } else { self.limited(natural) };
            self.alignment = self.alignment.max(of_type).max(requested.unwrap_or(1));
        }
    }

    /// Neighbours share a unit only if their types have the same size and the bits fit.
    fn start_microsoft_bit_field(&mut self, width: u8, type_bits: u128, alignment: u32) {
        let fits = |(size, end)| size == type_bits && self.next_bit + u128::from(width) <= end;
        if if width == 0 { self.open_unit.is_none() } else { self.open_unit.is_some_and(fits) } {
            return;
        }
        self.close_unit();
        self.align_to(alignment);
        self.alignment = self.alignment.max(alignment);
        if width != 0 && !self.is_union {
            self.open_unit = Some((type_bits, self.next_bit + type_bits));
            self.end_bit = self.end_bit.max(self.next_bit + type_bits);
        }
    }

    fn close_unit(&mut self) {
        if let Some((_, end)) = self.open_unit.take() {
            self.next_bit = end;
        }
    }

    fn align_to(&mut self, alignment: u32) {
        self.next_bit = self.next_bit.next_multiple_of(u128::from(alignment) * 8);
    }

    fn limited(&self, alignment: u32) -> u32 {
        alignment.min(self.request.field_alignment_limit.unwrap_or(u32::MAX))
    }
}
