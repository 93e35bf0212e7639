//! The conditional operator (6.5.15).

use crate::prelude::*;

impl Parser<'_> {
    /// `?` expression? `:` conditional-expression
    pub(super) fn conditional_arms(&mut self, first: Operand) -> Parsed<Operand> {
        self.advance();
        let (mut first, mut prelude) = (self.value(first), None);
        let is_abbreviated = self.at(TokenKind::Colon);
        if is_abbreviated {
            self.pedantic(self.token.location, "ISO C forbids omitting the middle term of a '?:' expression");
            first = self.stabilize(first, &mut prelude);
        }
        let condition = self.condition(first);
        let is_constant_p = self.recent.last_constant_p == Some(condition.location);
        let decision = self.unit.integer_value(condition.expr).map(|value| value != 0);
        let then_start = if is_abbreviated { first.location } else { self.token.location };
        let then = if is_abbreviated {
            first
        } else {
            self.with_flag(|context| &mut context.is_dead, decision == Some(false), Self::expression)?
        };
        let location = self.expect(TokenKind::Colon)?;
        let starts = [then_start, self.token.location];
        let next_link = |parser: &mut Self| parser.chained(1, Self::conditional_expression);
        let otherwise = self.with_flag(|context| &mut context.is_dead, decision == Some(true), next_link)?;
        let (then, otherwise) = (self.value(then), self.value(otherwise));
        if condition.is_error() || then.is_error() || otherwise.is_error() {
            return Ok(self.error_operand(location));
        }
        let Some(ty) = self.conditional_type(then, otherwise, location) else {
            return Ok(self.invalid(location, "type mismatch in conditional expression"));
        };
        if decision.is_none() {
            [then, otherwise].into_iter().zip(starts).for_each(|(arm, start)| self.check_arm_signs(arm, start, ty));
        }
        let arms = match decision {
            // `__builtin_constant_p (x) ? x : y` is as constant as the arm that it picks.
            Some(_) if is_constant_p => {
                if decision == Some(true) {
                    then.constancy
                } else {
                    otherwise.constancy
                }
            }
            Some(true) => then.constancy.and(otherwise.constancy.when_skipped()),
            Some(false) => otherwise.constancy.and(then.constancy.when_skipped()),
            None => then.constancy.and(otherwise.constancy),
        };
        let [then, otherwise] = [then, otherwise].map(|arm| {
            if self.types().is_vector(ty) || self.types().record(ty).is_some() {
                self.reinterpret(arm.expr, ty)
            } else {
                self.convert(arm, ty)
            }
        });
        let expr = self.unit.conditional(condition.expr, then, otherwise, ty, location);
        Ok(self.operand_after(prelude, Operand::value(expr, ty, condition.constancy.and(arms), location)))
    }

    /// 6.5.15p3, p5 and p6
    fn conditional_type(&mut self, then: Operand, otherwise: Operand, location: Location) -> Option<Type> {
        use TypeKind::{Array, NullPointer, Pointer, Void};
        let types = self.types();
        let (pointer, other) = if types.is_pointer(otherwise.ty) { (otherwise, then) } else { (then, otherwise) };
        Some(match (types.kind(then.ty), types.kind(otherwise.ty)) {
            (Array { .. }, _) => return None,
            _ if types.is_arithmetic(then.ty) && types.is_arithmetic(otherwise.ty) => {
                let ty = self.common_type(then.ty, otherwise.ty);
                [then, otherwise].into_iter().for_each(|arm| self.check_promotion(arm, ty, arm.location));
                ty
            }
            _ if types.main(then.ty) == types.main(otherwise.ty)
                || self.are_vectors_interchangeable(then.ty, otherwise.ty) =>
            {
                then.ty
            }
            (TypeKind::Record(_), _) if self.are_similar(then.ty, otherwise.ty) => then.ty,
            (Void, _) | (_, Void) => {
                self.pedantic(location, "ISO C forbids conditional expr with only one void side");
                Type::VOID
            }
            (Pointer(_), _) if self.is_null_pointer_constant(otherwise) => then.ty,
            (_, Pointer(_)) if self.is_null_pointer_constant(then) => otherwise.ty,
            (Pointer(first), Pointer(second)) => self.common_pointer_type(first, second, location),
            (Pointer(_), NullPointer) | (NullPointer, Pointer(_)) => pointer.ty,
            _ if types.is_pointer(pointer.ty) && types.is_integral(other.ty) => {
                self.pedwarn(location, "pointer/integer type mismatch in conditional expression");
                pointer.ty
            }
            _ => return None,
        })
    }

    /// The pointer that has the qualifiers of both pointees.
    fn common_pointer_type(&mut self, first: Type, second: Type, location: Location) -> Type {
        let mut qualifiers = self.types().qualifiers(first) | self.types().qualifiers(second);
        let pointee = if self.have_compatible_pointees(first, second, location) {
            self.composite(first, second)
        } else if self.is_plain_void(first) || self.is_plain_void(second) {
            let (void, other) = if self.is_plain_void(first) { (first, second) } else { (second, first) };
            if self.types().is_function(other) {
                self.pedantic(location, "ISO C forbids conditional expr between 'void *' and function pointer");
            } else if self.types().is_array(other)
                && !self.is_since(Standard::C23)
                && qualifiers != self.types().qualifiers(void)
            {
                self.warn(
                    Warning::DiscardedArrayQualifiers,
                    location,
                    "pointer to array loses qualifier in conditional expression",
                );
                qualifiers = self.types().qualifiers(void);
            }
            qualifiers -= Qualifiers::ATOMIC;
            Type::VOID
        } else {
            self.pedwarn(location, "pointer type mismatch in conditional expression");
            return Type::VOID_POINTER;
        };
        let pointee = self.unit.types.qualified(pointee, qualifiers);
        self.unit.types.pointer_to(pointee)
    }
}
