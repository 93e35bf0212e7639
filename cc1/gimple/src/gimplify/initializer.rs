//! The definitions and initializers of automatic variables.

use xgcc_support::ByteOrder;
use xgcc_tree::{Decl, DeclFlags, Expr, ExprKind, Initializer, Piece, PieceValue, Storage, TypeKind};

use super::body::Body;
use super::place::{Path, Place};
use super::types::Representation;
use crate::*;

/// Longer runs of constant bytes are copied from read-only data.
const LONGEST_INLINE_BYTES: usize = 32;
/// With more gaps between the pieces, the whole variable is cleared.
const MOST_GAPS: usize = 2;

impl Body<'_, '_> {
    pub fn define_variable(&mut self, decl: Decl) {
        let (unit, ty) = (self.unit, self.unit[decl].ty);
        if self.has_variable_size(ty) {
            let size = self.size_value(ty);
            let address = self.emit(Code::Alloca(unit.alignment_of(decl)), self.pointer_type, &[size]);
            self.bind_variable(decl, address);
            self.accept_nonlocal_gotos();
        }
        let Some(initializer) = unit[decl].variable().and_then(|variable| variable.initializer) else {
            return self.fill_uninitialized(decl);
        };
        let place = self.variable(decl);
        match initializer {
            Initializer::Whole(value) => self.initialize_with(place, value),
            Initializer::Pieces(pieces) => {
                let place = Place { path: Path::Anything, ..place };
                let size = self.size_value(ty);
                self.clear_gaps(place, size, &unit[pieces]);
                unit[pieces]
                    .iter()
                    .for_each(|piece| self.initialize_piece(place.moved(piece.offset as i64), piece.value));
            }
        }
    }

    /// `-ftrivial-auto-var-init`.
    fn fill_uninitialized(&mut self, decl: Decl) {
        let data = &self.unit[decl];
        let is_exempt = data.flags.contains(DeclFlags::UNINITIALIZED) || data.storage() != Some(Storage::Automatic);
        let Some(byte) = self.unit.options.automatic_fill.filter(|_| !is_exempt) else { return };
        // A truth value must stay 0 or 1, and a collector reads its roots.
        let is_read = self.unit.types.kind(data.ty) == TypeKind::Bool || self.may_be_root(decl);
        let byte = if is_read { 0 } else { byte };
        let (place, size) = (self.variable(decl), self.size_value(data.ty));
        let operands = [self.address_of(place), self.constant(Type::I8, byte.into()), size];
        self.emit(Code::SetMemory(Access::untyped(place.align)), Type::VOID, &operands);
    }

    /// Computes a value into a place that nothing reads meanwhile.
    pub fn initialize_with(&mut self, place: Place, value: Expr) {
        let ty = self.unit[value].ty;
        let is_aligned = place.align >= self.unit.types.alignment(self.unit.types.main(ty));
        match self.unit[value].kind {
            ExprKind::Call { callee, arguments }
                if self.representation(ty) == Representation::Memory && is_aligned && !place.is_volatile =>
            {
                self.call(value, callee, &self.unit[arguments], Some(place));
            }
            _ => {
                let operand = self.operand(value);
                self.write(place, ty, operand);
            }
        }
    }

    fn clear_gaps(&mut self, place: Place, size: Value, pieces: &[Piece]) {
        let Some(total) = self.function.as_constant(size) else { return self.clear(place, size) };
        let covered = pieces.iter().filter_map(|piece| match piece.value {
            PieceValue::Bytes(bytes) => Some((piece.offset, bytes.len() as u64)),
            PieceValue::Value(value) | PieceValue::Reversed(value) => {
                Some((piece.offset, self.size_of(self.unit[value].ty)))
            }
            PieceValue::BitField { .. } => None,
        });
        let (mut gaps, mut end) = (Vec::new(), 0);
        for (offset, length) in covered.chain([(total as u64, 0)]) {
            if offset > end {
                gaps.push((end, offset - end));
            }
            end = offset + length;
        }
        if gaps.len() > MOST_GAPS {
            return self.clear(place, size);
        }
        for (offset, length) in gaps {
            let length = self.word(length as i64);
            self.clear(place.moved(offset as i64), length);
        }
    }

    fn initialize_piece(&mut self, place: Place, piece: PieceValue) {
        let unit = self.unit;
        match piece {
            PieceValue::Bytes(bytes) => self.initialize_bytes(place, &unit[bytes]),
            PieceValue::Value(value) => self.initialize_with(place, value),
            PieceValue::Reversed(value) => self.initialize_with(Place { is_reversed: true, ..place }, value),
            PieceValue::BitField { field, value } => {
                let is_reversed = unit[unit[field].record].has_reverse_order;
                self.initialize_with(Place { bit_field: Some(field), is_reversed, ..place }, value);
            }
        }
    }

    fn initialize_bytes(&mut self, mut place: Place, mut bytes: &[u8]) {
        if bytes.len() > LONGEST_INLINE_BYTES {
            let symbol = self.constant_bytes(bytes, place.align);
            let source = Place::new(self.function.address(AddressBase::Symbol(symbol), 0), place.align);
            let size = self.word(bytes.len() as i64);
            return self.copy(place, source, size);
        }
        while !bytes.is_empty() {
            let size = 1 << bytes.len().min(self.pointer_type.bytes() as usize).ilog2();
            let append = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
            let bits = match self.unit.target.byte_order {
                ByteOrder::Little => bytes[..size].iter().rev().fold(0, append),
                ByteOrder::Big => bytes[..size].iter().fold(0, append),
            };
            let value = self.constant(Type::integer(size as u32), bits);
            self.write_register(place, value);
            (place, bytes) = (place.moved(size as i64), &bytes[size..]);
        }
    }
}
