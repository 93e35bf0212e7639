//! Casts (6.5.4), and the other expressions that begin with a parenthesis.

use super::Form;
use crate::declaration::{Traits, TypeName};
use crate::keyword::StorageClass;
use crate::prelude::*;

impl Parser<'_> {
    /// cast-expression: unary-expression | `(` type-name `)` cast-expression
    #[inline]
    pub(super) fn cast_expression(&mut self) -> Parsed<Operand> {
        if self.at(TokenKind::LeftParen) {
            self.nested(Self::parenthesized_expression)
        } else {
            self.unary_expression()
        }
    }

    /// A cast, a compound literal, a statement expression, or an expression in parentheses.
    fn parenthesized_expression(&mut self) -> Parsed<Operand> {
        let has_type_name = self.at_parenthesized_type_name();
        let location = self.advance();
        let operand = if has_type_name {
            let name = self.literal_type_name()?;
            if !self.at(TokenKind::LeftBrace) {
                self.reject_literal_specifiers(name);
                let operand = self.cast_expression()?;
                let result = self.cast(operand, name.ty, location);
                return Ok(self
                    .operand_after(name.sizes.filter(|&sizes| self.must_evaluate(sizes)), result)
                    .written_as(Form::Cast));
            }
            self.compound_literal(name, location)?
        } else {
            let inner = if self.at(TokenKind::LeftBrace) {
                self.statement_expression(location)?.written_as(Form::Call)
            } else {
                self.expression()?
            };
            self.expect(TokenKind::RightParen)?;
            // A variable that is an argument of a macro is spoken of where the macro uses it.
            let is_argument = location.is_from_macro() && matches!(self.unit[inner.expr].kind, ExprKind::Decl(_));
            Operand { is_parenthesized: true, location: if is_argument { location } else { inner.location }, ..inner }
        };
        self.postfix_operators(operand)
    }

    /// A cast to a variably modified type can be part of an address constant (6.6p9), if computing its sizes
    /// does nothing else.
    fn must_evaluate(&self, sizes: Expr) -> bool {
        match self.unit[sizes].kind {
            ExprKind::Sequence(first, second) => self.must_evaluate(first) || self.must_evaluate(second),
            ExprKind::Assign { target, value } => {
                let is_temporary =
                    matches!(self.unit[target].kind, ExprKind::Decl(decl) if self.unit[decl].name.is_none());
                !self.unit.wants_constant || !is_temporary || self.must_evaluate(value)
            }
            ExprKind::Convert(operand) => self.must_evaluate(operand),
            ExprKind::Decl(_) => false,
            _ => self.unit[sizes].has_side_effects,
        }
    }

    #[inline]
    pub(super) fn at_parenthesized_type_name(&self) -> bool {
        self.at(TokenKind::LeftParen) && {
            let next = self.peek(1);
            self.starts_type_name(next)
                || matches!(self.keyword_of(next), Some(Keyword::Storage(_) | Keyword::Constexpr))
        }
    }

    /// storage-class-specifier* type-name `)`, which may turn out to begin a compound literal (C23 6.5.3.6)
    pub(super) fn literal_type_name(&mut self) -> Parsed<TypeName> {
        let (mut is_static, mut traits) = (false, Traits::empty());
        loop {
            match self.keyword {
                Some(Keyword::Storage(StorageClass::Static)) => is_static = true,
                Some(Keyword::Storage(StorageClass::Register)) => traits |= Traits::REGISTER,
                Some(Keyword::Constexpr) => traits |= Traits::CONSTEXPR,
                _ => break,
            }
            let location = self.advance();
            self.feature_of(Standard::C23, location, "storage classes in compound literals");
        }
        let mut name = TypeName { is_static, traits, ..self.aligned_type_name()? };
        if traits.contains(Traits::CONSTEXPR) {
            name.ty = self.unit.types.qualified(name.ty, Qualifiers::CONST);
        }
        self.expect(TokenKind::RightParen)?;
        Ok(name)
    }

    fn cast(&mut self, operand: Operand, ty: Type, location: Location) -> Operand {
        let ty = self.unit.types.unqualified(ty);
        if self.types().is_pointer(ty) {
            self.unit.pointer_casts.push((ty, location));
        } else if self.types().is_void(ty) {
            let value = self.value(operand);
            return Operand::value(self.convert(value, ty), ty, value.constancy.max(Constancy::General), location);
        }
        let value = self.value(operand);
        if value.is_error() || ty == Type::ERROR {
            return self.error_operand(location);
        }
        match self.cast_value(value, ty, location) {
            Ok(expr) => Operand::value(expr, ty, self.constancy_of_cast(value, ty), location),
            Err(complaint) => self.invalid(location, complaint),
        }
    }

    /// 6.5.4p2 to p4
    fn cast_value(&mut self, value: Operand, ty: Type, location: Location) -> Result<Expr, &'static str> {
        use TypeKind::*;
        let types = self.types();
        match (types.kind(value.ty), types.kind(ty)) {
            (_, Array { .. }) => return Err("cast specifies array type"),
            (_, Function(_)) => return Err("cast specifies function type"),
            (Void, _) => return Err("invalid use of void expression"),
            (_, Record(_)) if types.main(value.ty) == types.main(ty) => {
                self.pedantic(location, "ISO C forbids casting nonscalar to the same type")
            }
            (_, Record(union)) if self.unit[union].is_union => {
                self.pedantic(location, "ISO C forbids casts to union type");
                let field = self.unit[union].fields().find(|&field| self.are_similar(self.unit[field].ty, value.ty));
                return field
                    .map(|field| self.union_holding(ty, field, value.expr))
                    .ok_or("cast to union type from type not present in union");
            }
            (_, Record(_)) => return Err("conversion to non-scalar type requested"),
            (Record(_) | Array { .. }, _) => return Err("aggregate value used where a scalar was expected"),
            (_, Enum(_)) if !types.is_complete(ty) => return Err("conversion to incomplete type"),
            (Vector { .. }, Vector { .. } | Integer { .. }) | (Integer { .. } | Enum(_), Vector { .. })
                if types.size(value.ty) == types.size(ty) =>
            {
                return Ok(self.reinterpret(value.expr, ty));
            }
            (Vector { .. }, _) | (_, Vector { .. }) => {
                return Err("a vector can be cast only to or from a vector or an integer of the same size");
            }
            (Pointer(_), Real { .. } | Complex(_)) => {
                return Err("pointer value used where a floating-point was expected");
            }
            (Real { .. } | Complex(_), Pointer(_)) => return Err("cannot convert to a pointer type"),
            (NullPointer, NullPointer | Pointer(_) | Bool) => {}
            (_, NullPointer) if self.is_null_pointer_constant(value) => {}
            (NullPointer, _) | (_, NullPointer) => return Err("invalid conversion to or from 'nullptr_t'"),
            _ => {
                self.check_pointer_cast(value, ty, location);
                self.check_cast(value, ty, location);
            }
        }
        let converted = self.convert(value, ty);
        Ok(if self.types().is_reference(ty) { self.unit.retype(converted, ty) } else { converted })
    }

    fn check_pointer_cast(&self, value: Operand, ty: Type, location: Location) {
        let types = self.types();
        let is_resized = types.size(value.ty) != types.size(ty);
        match (types.kind(value.ty), types.kind(ty)) {
            (TypeKind::Pointer(_), TypeKind::Integer { .. }) if is_resized => {
                self.warn(Warning::PointerToIntCast, location, "cast from pointer to integer of different size");
            }
            (TypeKind::Integer { .. }, TypeKind::Pointer(_)) if is_resized && !self.unit.is_constant(value.expr) => {
                self.warn(Warning::IntToPointerCast, location, "cast to pointer from integer of different size");
            }
            (TypeKind::Pointer(from), TypeKind::Pointer(to))
                if types.is_function(from) != types.is_function(to) && !self.is_null_pointer_constant(value) =>
            {
                self.pedantic(location, "ISO C forbids conversion between a function pointer and an object pointer");
            }
            _ => {}
        }
    }

    /// 6.6p6 and 6.3.2.3p3
    fn constancy_of_cast(&self, value: Operand, ty: Type) -> Constancy {
        let shape = self.types().integer_shape(ty).filter(|_| self.types().is_integral(ty));
        let is_out_of = |shape: IntegerShape| {
            shape.bits > 1 && self.unit.real_value(value.expr).is_some_and(|real| !real.truncates_into(shape))
        };
        match (value.constancy, shape) {
            (Constancy::RealLiteral | Constancy::General, Some(shape)) if is_out_of(shape) => Constancy::Overflowed,
            (Constancy::RealLiteral, Some(_)) => Constancy::Integer,
            (constancy, Some(_)) => constancy.and(Constancy::Integer),
            (Constancy::Integer, None)
                if self.types().main(ty) == Type::VOID_POINTER && self.is_null_pointer_constant(value) =>
            {
                Constancy::NullPointer
            }
            (Constancy::RealLiteral, None) if self.types().is_wide(ty) => Constancy::Integer,
            (constancy, None) if self.types().is_wide(ty) => constancy.and(Constancy::Integer),
            (constancy, None) => constancy.max(Constancy::General),
        }
    }

    /// The same bytes as another type of the same size.
    pub(crate) fn reinterpret(&mut self, value: Expr, ty: Type) -> Expr {
        let ExprData { ty: from, location, .. } = self.unit[value];
        if self.types().main(from) == self.types().main(ty) {
            value
        } else {
            self.unit.expr(ExprKind::Reinterpret(value), ty, location)
        }
    }

    /// A value of a union type whose `field` holds `value`.
    pub(super) fn union_holding(&mut self, ty: Type, field: Field, value: Expr) -> Expr {
        let location = self.unit[value].location;
        let value = self.unit.convert(value, self.unit[field].ty);
        let value = if self.unit[field].bit_field.is_some() {
            PieceValue::BitField { field, value }
        } else {
            PieceValue::Value(value)
        };
        let decl = self.temporary(ty, location);
        let pieces = self.unit.lists.pieces.add(&[Piece { offset: 0, value }]);
        self.variable_mut(decl).initializer = Some(Initializer::Pieces(pieces));
        self.unit.expr(ExprKind::CompoundLiteral(decl), ty, location)
    }
}
