//! Bit-fields, as shifts and masks on the integers that hold them.
//!
//! An access stays within the run of adjacent bit-fields, since other members may belong to other threads. It
//! uses one unit where one covers the field, and otherwise the field's bytes in pieces.

use smallvec::{SmallVec, smallvec};
use xgcc_support::ByteOrder;
use xgcc_tree::Field;

use super::body::Body;
use super::place::Place;
use crate::BinaryOperation::{And, Or, ShiftLeft, ShiftRight};
use crate::Signedness::{Signed, Unsigned};
use crate::{Emit, Signedness, Type, Value};

/// The part of a bit-field that one load or store reaches.
struct Piece {
    offset: i64,
    unit: Type,
    /// The position of the part's lowest bit in the unit.
    shift: u32,
    width: u32,
    /// The position of that bit in the field's value.
    significance: u32,
}

impl Body<'_, '_> {
    pub fn read_bit_field(&mut self, record: Place, field: Field, ty: Type) -> Value {
        let mut result = None;
        let (field_width, signedness) = self.bit_field_shape(field);
        for piece in self.pieces(record, field) {
            // Only the most significant piece has the sign.
            let signedness = if piece.significance + piece.width == field_width { signedness } else { Unsigned };
            let unit = self.read_register(record.moved(piece.offset), piece.unit);
            let unit = if piece.unit.bits() < 32 { self.resize(unit, Type::I32, Unsigned) } else { unit };
            let part = self.extract_bits(unit, piece.shift, piece.width, signedness);
            let part = self.resize(part, ty, signedness);
            let part = self.binary_constant(ShiftLeft, part, piece.significance.into());
            result = Some(result.map_or(part, |lower| self.binary(Or, lower, part)));
        }
        result.expect("a named bit-field has bits")
    }

    /// Stores a value, and gives what a read would then find.
    pub fn write_bit_field(&mut self, record: Place, field: Field, value: Value) -> Value {
        for piece in self.pieces(record, field) {
            let place = record.moved(piece.offset);
            let part = self.binary_constant(ShiftRight(Unsigned), value, piece.significance.into());
            let mut contents = self.resize(part, piece.unit, Unsigned);
            if piece.width < piece.unit.bits() {
                let mask = (1 << piece.width) - 1;
                let part = self.binary_constant(And, contents, mask);
                let part = self.binary_constant(ShiftLeft, part, piece.shift.into());
                let old = self.read_register(place, piece.unit);
                let others = self.binary_constant(And, old, !(mask << piece.shift));
                contents = self.binary(Or, others, part);
            }
            self.write_register(place, contents);
        }
        let (width, signedness) = self.bit_field_shape(field);
        self.extract_bits(value, 0, width, signedness)
    }

    /// The `width` bits from `shift` up, extended to the value's type.
    pub fn extract_bits(&mut self, value: Value, shift: u32, width: u32, signedness: Signedness) -> Value {
        let bits = self.function[value].ty.bits();
        if signedness == Signed || shift + width >= bits {
            let topmost = self.binary_constant(ShiftLeft, value, bits.saturating_sub(shift + width).into());
            return self.binary_constant(ShiftRight(signedness), topmost, bits.saturating_sub(width).into());
        }
        let lowest = self.binary_constant(ShiftRight(Unsigned), value, shift.into());
        self.binary_constant(And, lowest, (1 << width) - 1)
    }

    fn bit_field_shape(&self, field: Field) -> (u32, Signedness) {
        let data = &self.unit[field];
        (data.bit_field.map_or(0, |bits| bits.width.into()), self.signedness(data.ty))
    }

    fn pieces(&self, record: Place, field: Field) -> SmallVec<[Piece; 2]> {
        let data = &self.unit[field];
        let bits = data.bit_field.expect("the field is a bit-field");
        let first = data.offset * 8 + u64::from(bits.first_bit);
        let end = first + u64::from(bits.width);
        let is_big_endian = (self.unit.target.byte_order == ByteOrder::Big) != record.is_reversed;
        let piece = |offset: u64, size: u64| {
            let (unit_first, unit_end) = (offset * 8, (offset + size) * 8);
            let (from, to) = (first.max(unit_first), end.min(unit_end));
            let (shift, significance) =
                if is_big_endian { (unit_end - to, end - to) } else { (from - unit_first, from - first) };
            let [shift, significance, width] = [shift, significance, to - from].map(|bits| bits as u32);
            Piece { offset: offset as i64, unit: Type::integer(size as u32), shift, width, significance }
        };
        let (run_start, run_end) = self.bit_field_run(field);
        let fits = |size: u64| {
            let start = data.offset / size * size;
            start >= run_start && start + size <= run_end && (start + size) * 8 >= end
        };
        // Whole bytes need no masking, and the declared type's unit is the one that the neighbours use too.
        let exact = u64::from(bits.width / 8);
        let exact = (bits.width.is_multiple_of(8) && exact.is_power_of_two() && !record.is_volatile).then_some(exact);
        if let Some(size) = exact.into_iter().chain([self.size_of(data.ty).min(8), 1, 2, 4, 8]).find(|&size| fits(size))
        {
            return smallvec![piece(data.offset / size * size, size)];
        }
        let (mut pieces, mut offset) = (SmallVec::new(), data.offset);
        while offset * 8 < end {
            let size = 1 << (end.div_ceil(8) - offset).min(8).ilog2();
            pieces.push(piece(offset, size));
            offset += size;
        }
        pieces
    }

    /// The bytes of a field's run of bit-fields, with the padding after it.
    fn bit_field_run(&self, field: Field) -> (u64, u64) {
        let (unit, record) = (self.unit, &self.unit[self.unit[field].record]);
        if record.is_union {
            return (0, self.size_of(record.ty));
        }
        let is_in_run = |&other: &Field| unit[other].bit_field.is_some_and(|bits| bits.width != 0);
        let position = record.position_of(field);
        let first = record.fields().take(position).rev().take_while(is_in_run).last().unwrap_or(field);
        let after = record.fields().skip(position).find(|other| !is_in_run(other));
        (unit[first].offset, after.map_or(self.size_of(record.ty), |after| unit[after].offset))
    }
}
