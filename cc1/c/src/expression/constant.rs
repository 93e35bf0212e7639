//! Constant expressions (6.6): where one is required, and what is known of objects that never change.

use xgcc_support::ByteOrder;

use crate::declaration::Traits;
use crate::prelude::*;

impl Parser<'_> {
    /// The value of what must be an integer constant expression. GNU C takes anything that folds to an integer.
    pub(crate) fn require_integer_constant(&self, operand: Operand, location: Location, what: &str) -> Option<i128> {
        let value = self.unit.integer_value(operand.expr).filter(|_| self.types().is_integral(operand.ty));
        match operand.constancy {
            _ if operand.is_error() => {}
            _ if value.is_none() && matches!(self.unit[operand.expr].kind, ExprKind::WideInteger(_)) => {
                self.error(location, format!("{what} of more than 128 bits is not supported"));
            }
            _ if value.is_none() => self.error(location, format!("{what} is not an integer constant")),
            Constancy::Integer => {}
            // 6.6p4
            Constancy::Overflowed => {
                self.pedantic_under(Warning::Overflow, location, "overflow in constant expression")
            }
            _ => self.pedantic(location, format!("{what} is not an integer constant expression")),
        }
        value
    }

    /// Whether `ty` can represent `value`, which is a signed or an unsigned number as `is_signed` says.
    #[inline]
    pub(crate) fn fits(&self, value: i128, is_signed: bool, ty: Type) -> bool {
        match self.types().integer_shape(ty) {
            Some(shape) => shape.contains(value, is_signed),
            None => self.types().wide_shape(ty).is_some_and(|shape| shape.is_signed || !is_signed || value >= 0),
        }
    }

    /// 6.3.2.3p3
    pub(crate) fn is_null_pointer_constant(&self, value: Operand) -> bool {
        matches!(value.constancy, Constancy::Integer | Constancy::NullPointer)
            && self.unit.integer_value(value.expr) == Some(0)
    }

    /// The characters, up to the terminator, of a narrow string literal or of a constant pointer into one.
    pub(crate) fn literal_text(&self, expr: Expr) -> Option<&[u8]> {
        let (literal, offset) = match self.unit[expr].kind {
            ExprKind::String(literal) => (literal, 0),
            _ => match self.unit.static_value(expr)? {
                StaticValue { plus: Some(Anchor::String(literal)), addend, .. } => {
                    (literal, usize::try_from(addend).ok()?)
                }
                _ => return None,
            },
        };
        let data = self.unit[literal];
        self.unit[data.bytes].split_last()?.1.get(offset..).filter(|_| data.character_size == 1)
    }

    /// The value of a scalar lvalue that is part of a `constexpr` object (C23 6.6p7) or, where GNU C looks for a
    /// static initializer, of a string literal or an initialised `const` variable.
    pub(super) fn known_value(&mut self, place: Operand) -> Option<Operand> {
        let (root, offset) = self.locate(place.expr)?;
        let (ty, location) = (self.unit.types.unqualified(place.ty), place.location);
        let (initializer, is_constexpr) = match self.unit[root].kind {
            ExprKind::String(literal) if self.context.in_static_initializer => {
                let value = self.decode_number(self.unit[literal].bytes, offset, ty, location)?;
                return Some(Operand::value(value, ty, Constancy::Variable, location));
            }
            ExprKind::Decl(decl) | ExprKind::CompoundLiteral(decl) => {
                let is_constexpr = self.has_trait(decl, Traits::CONSTEXPR);
                let is_fixed = self.unit[decl].flags & (DeclFlags::READ_ONLY | DeclFlags::WEAK) == DeclFlags::READ_ONLY;
                let is_known = is_constexpr || (is_fixed && self.context.in_static_initializer);
                (self.unit[decl].variable()?.initializer.filter(|_| is_known)?, is_constexpr)
            }
            _ => return None,
        };
        let value = self
            .initial_value(initializer, offset, place, ty)
            .filter(|&value| self.unit.is_static_initializer(value))?;
        let constancy = match self.unit[place.expr].kind {
            ExprKind::Decl(_) | ExprKind::CompoundLiteral(_) | ExprKind::Member { .. } if is_constexpr => {
                if self.types().is_integral(ty) { Constancy::Integer } else { Constancy::RealLiteral }
            }
            _ => Constancy::Variable,
        };
        Some(Operand::value(value, ty, constancy, location))
    }

    /// The whole object that a place is part of, and the place's offset in it.
    fn locate(&self, place: Expr) -> Option<(Expr, u64)> {
        let (whole, offset) = match self.unit[place].kind {
            ExprKind::Member { record, field } if !self.unit.is_reversed(place) => (record, self.unit[field].offset),
            ExprKind::Index { array, index } => {
                let offset = u64::try_from(self.unit.integer_value(index)?)
                    .ok()?
                    .checked_mul(self.types().constant_size(self.unit[place].ty)?)?;
                (array, Some(offset).filter(|&offset| Some(offset) < self.types().constant_size(self.unit[array].ty))?)
            }
            _ => return Some((place, 0)),
        };
        self.locate(whole).map(|(root, start)| (root, start + offset))
    }

    fn initial_value(&mut self, initializer: Initializer, offset: u64, place: Operand, ty: Type) -> Option<Expr> {
        let has_type =
            |parser: &Self, value: Expr| parser.types().main(parser.unit[value].ty) == parser.types().main(ty);
        let pieces = match initializer {
            Initializer::Whole(value) => return Some(value).filter(|&value| offset == 0 && has_type(self, value)),
            Initializer::Pieces(pieces) => pieces,
        };
        let (bit_field, end) = (self.bit_field_of(place), offset + self.types().constant_size(ty)?);
        for position in 0..pieces.len() {
            let Piece { offset: start, value } = self.unit[pieces][position];
            let size = match value {
                PieceValue::BitField { field, value }
                    if Some(field) == bit_field && start + self.unit[field].offset == offset =>
                {
                    let shape = IntegerShape {
                        bits: self.unit[field].bit_field?.width.into(),
                        is_signed: self.types().is_signed(ty),
                    };
                    return Some(self.unit.integer(shape.wrap(self.unit.integer_value(value)?), ty, place.location));
                }
                PieceValue::BitField { .. } => continue,
                PieceValue::Bytes(bytes) => bytes.len() as u64,
                PieceValue::Value(value) | PieceValue::Reversed(value) => {
                    self.types().constant_size(self.unit[value].ty)?
                }
            };
            match value {
                _ if start >= end || start + size <= offset => {}
                PieceValue::Bytes(_) if bit_field.is_some() => {}
                PieceValue::Bytes(bytes) => {
                    return self.decode_number(bytes, offset.checked_sub(start)?, ty, place.location);
                }
                PieceValue::Value(value) if start == offset && has_type(self, value) => return Some(value),
                _ => return None,
            }
        }
        Some(self.unit.zero(ty, place.location))
    }

    fn decode_number(&mut self, bytes: List<u8>, offset: u64, ty: Type, location: Location) -> Option<Expr> {
        let bytes = self.unit[bytes].get(offset as usize..)?.get(..self.types().constant_size(ty)? as usize)?;
        if self.types().is_wide(ty) {
            return Some(self.unit.big_integer(&BigInt::from_signed_bytes_le(bytes), ty, location));
        }
        let append = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
        let bits = match self.unit.target.byte_order {
            ByteOrder::Little => bytes.iter().rev().fold(0, append),
            ByteOrder::Big => bytes.iter().fold(0, append),
        };
        match self.types().float_format(ty) {
            Some(format) => Some(self.unit.real(Real { bits, format }, ty, location)),
            None => self.types().integer_shape(ty).map(|_| self.unit.integer(bits as i128, ty, location)),
        }
    }
}
