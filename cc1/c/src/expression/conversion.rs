//! The conversions of 6.3: from an lvalue to its value, and from one scalar type to another.

use crate::declaration::Traits;
use crate::prelude::*;

impl Parser<'_> {
    /// 6.3.2.1: reads an lvalue, and turns an array or a function into a pointer.
    #[inline]
    pub(crate) fn value(&mut self, operand: Operand) -> Operand {
        match self.types().kind(operand.ty) {
            TypeKind::Array { element, .. } => self.decay(operand, element),
            _ if operand.is_lvalue => self.read(operand),
            _ => operand,
        }
    }

    fn decay(&mut self, array: Operand, element: Type) -> Operand {
        if !array.is_lvalue && !self.is_since(Standard::C99) {
            // In C90 only an lvalue decays.
            return array;
        }
        self.mark_addressable(array.expr, array.location);
        let ty = self.unit.types.pointer_to(element);
        let expr = self.unit.address(array.expr, ty, array.location);
        Operand::value(expr, ty, array.constancy.max(Constancy::General), array.location)
    }

    fn read(&mut self, place: Operand) -> Operand {
        let Operand { expr, ty, location, .. } = place;
        if !self.types().is_complete(ty) {
            return self.read_incomplete(place);
        }
        let qualifiers = self.types().qualifiers(ty);
        let mut value = Operand::value(expr, self.unit.types.unqualified(ty), Constancy::Variable, location);
        if qualifiers.contains(Qualifiers::ATOMIC) {
            return self.atomic_read(place);
        }
        let may_be_known = self.context.in_static_initializer
            || (qualifiers.contains(Qualifiers::CONST) && self.is_since(Standard::C23));
        if may_be_known
            && self.types().is_scalar(ty)
            && let Some(known) = self.known_value(place)
        {
            value = known;
        }
        match self.unit[value.expr].kind {
            // The value of `(vector) {a, b}` needs no object.
            ExprKind::CompoundLiteral(decl) if !qualifiers.contains(Qualifiers::VOLATILE) => {
                match self.unit[decl].variable() {
                    Some(&Variable { initializer: Some(Initializer::Whole(whole)), .. }) => {
                        Operand { expr: whole, ..value }
                    }
                    _ => value,
                }
            }
            _ => self.as_value_of(place, value),
        }
    }

    fn read_incomplete(&mut self, place: Operand) -> Operand {
        match self.types().kind(place.ty) {
            TypeKind::Function(_) => self.address_of(place, place.location),
            TypeKind::Void => {
                let effects = self.effects_of(place);
                Operand::value(self.unit.convert(effects, Type::VOID), Type::VOID, Constancy::Variable, place.location)
            }
            _ => self.invalid(place.location, format!("invalid use of undefined type {}", self.quoted_type(place.ty))),
        }
    }

    /// Gives `value`, which came out of `place`, the type that a bit-field's width calls for (6.3.1.1p2).
    #[inline]
    pub(super) fn as_value_of(&mut self, place: Operand, value: Operand) -> Operand {
        let Some(BitField { width, .. }) = self.bit_field_of(place).and_then(|field| self.unit[field].bit_field) else {
            return value;
        };
        let Some(IntegerShape { bits, is_signed }) = self.types().integer_shape(value.ty) else { return value };
        let int_bits = self.unit.target.int.bits();
        let ty = match u32::from(width) {
            _ if matches!(self.types().kind(value.ty), TypeKind::Integer { rank: IntegerRank::BitInt, .. }) => {
                return value;
            }
            width if width == bits || bits < int_bits => return value,
            width if width < int_bits => Type::INT,
            width if width.is_power_of_two() => {
                self.types().integer_of_size((width / 8).into(), is_signed).unwrap_or(value.ty)
            }
            _ => self.unit.types.of_kind(TypeKind::Integer {
                rank: IntegerRank::BitField,
                bits: width.into(),
                is_signed,
            }),
        };
        Operand { expr: self.unit.convert(value.expr, ty), ty, ..value }
    }

    /// Notes that the address of a place escapes, which that of a `register` variable may not (6.5.3.2p1).
    pub(crate) fn mark_addressable(&mut self, mut place: Expr, location: Location) {
        loop {
            match self.unit[place].kind {
                ExprKind::Member { record: whole, .. }
                | ExprKind::Index { array: whole, .. }
                | ExprKind::Part { complex: whole, .. } => place = whole,
                ExprKind::Decl(decl) | ExprKind::CompoundLiteral(decl) => {
                    if self.has_trait(decl, Traits::REGISTER) {
                        self.error(
                            location,
                            format!("address of register variable {} requested", self.quoted_decl(decl)),
                        );
                    } else if self.has_trait(decl, Traits::PREDECLARED) {
                        self.check_builtin_has_address(decl, location);
                    }
                    return self.unit[decl].flags.insert(DeclFlags::ADDRESS_TAKEN);
                }
                _ => return,
            }
        }
    }

    /// A value that is to be used, and so cannot be `void` (6.3.2.2).
    #[inline]
    pub(crate) fn nonvoid_value(&mut self, operand: Operand) -> Operand {
        let value = self.value(operand);
        if self.types().is_void(value.ty) {
            self.invalid(value.location, "void value not ignored as it ought to be")
        } else {
            value
        }
    }

    /// Evaluates an operand for its side effects. `what` begins the warning if it has none.
    pub(crate) fn discard(&mut self, operand: Operand, what: &str) -> Expr {
        self.note_discarded(operand);
        self.check_unused_value(operand, what);
        let mut last = operand.expr;
        while let ExprKind::Sequence(_, second) = self.unit[last].kind {
            last = second;
        }
        if let ExprKind::Call { callee, .. } = self.unit[last].kind {
            self.check_unused_result(callee, operand);
        }
        self.value(operand).expr
    }

    /// The condition that a scalar operand is not zero, as an `int` or a `bool`.
    pub(crate) fn condition(&mut self, operand: Operand) -> Operand {
        let value = self.nonvoid_value(operand);
        if !self.types().is_scalar(value.ty) {
            let kind = match self.types().record(value.ty) {
                _ if value.is_error() => return value,
                Some(record) if self.unit[record].is_union => "union",
                Some(_) => "struct",
                None if self.types().is_array(value.ty) => "non-lvalue array",
                None => "vector",
            };
            return self.invalid(value.location, format!("used {kind} type value where scalar is required"));
        }
        self.check_truth_value(value);
        let expr = self.truth(value);
        Operand::value(expr, self.unit[expr].ty, value.constancy.and(Constancy::Integer), value.location)
    }

    fn truth(&mut self, value: Operand) -> Expr {
        let computed = self.computation_type(value.ty);
        let expr = self.unit.convert(value.expr, computed);
        self.unit.truth(expr)
    }

    /// The type in which operations on `ty` are carried out: `_Float16` is only a format for storage.
    #[inline]
    pub(crate) fn computation_type(&mut self, ty: Type) -> Type {
        match self.types().kind(ty) {
            TypeKind::Real { name: RealName::Float16, .. } => Type::FLOAT,
            TypeKind::Complex(Type::FLOAT16) => self.unit.types.of_kind(TypeKind::Complex(Type::FLOAT)),
            _ => ty,
        }
    }

    /// Converts a value between scalar types, or to `void`. The caller has checked that C allows it.
    #[inline]
    pub(crate) fn convert(&mut self, value: Operand, ty: Type) -> Expr {
        if self.types().main(value.ty) == self.types().main(ty) { value.expr } else { self.convert_to_other(value, ty) }
    }

    fn convert_to_other(&mut self, value: Operand, ty: Type) -> Expr {
        use TypeKind::*;
        let location = value.location;
        let underlying = if let Enum(id) = self.types().kind(ty) { self.unit[id].underlying } else { ty };
        let expr = match (self.types().kind(value.ty), self.types().kind(underlying)) {
            (Error, _) | (_, Error) => return self.error_operand(location).expr,
            (_, Void) | (Complex(_), Complex(_)) | (Real { .. }, Real { .. }) => value.expr,
            (_, Bool) => self.truth(value),
            // 6.3.1.7
            (Complex(part), _) => {
                let real = self.unit.part(value.expr, false, location);
                return self.convert(Operand { expr: real, ty: part, ..value }, ty);
            }
            (_, Complex(part)) => {
                let parts = [self.convert(value, part), self.unit.zero(part, location)];
                return self.unit.compose(&parts, ty, location);
            }
            (Real { name: RealName::Float16, .. }, _) | (_, Real { name: RealName::Float16, .. }) => {
                self.unit.convert(value.expr, Type::FLOAT)
            }
            _ => value.expr,
        };
        self.unit.convert(expr, ty)
    }

    /// [`Parser::convert`], giving an operand.
    #[inline]
    pub(crate) fn converted(&mut self, value: Operand, ty: Type) -> Operand {
        Operand { expr: self.convert(value, ty), ty, ..value }
    }

    /// A value after the integer promotions.
    #[inline]
    pub(crate) fn promote(&mut self, value: Operand) -> Operand {
        self.converted(value, self.promoted(value.ty))
    }
}
