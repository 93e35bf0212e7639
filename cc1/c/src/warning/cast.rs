//! Casts and conversions of pointers that lose a qualifier, an alignment or the type of the object.

use crate::expression::Form;
use crate::prelude::*;

impl Parser<'_> {
    /// Compares what two pointers point to, at each level where both go on.
    fn check_qualifiers_in_cast(&self, from: Type, to: Type, location: Location) {
        let types = self.types();
        let inward = |&(from, to): &(Type, Type)| types.pointee(from).zip(types.pointee(to));
        let levels = std::iter::successors(Some((from, to)), inward);
        let lost =
            |(from, to)| types.qualifiers(from) - types.qualifiers(to) - Qualifiers::ATOMIC - Qualifiers::RESTRICT;
        let discarded = levels.clone().map(lost).fold(Qualifiers::empty(), Qualifiers::union);
        let is_same_otherwise = levels.clone().last().is_some_and(|(from, to)| types.main(from) == types.main(to));
        let mut past_a_variable =
            levels.skip_while(|&(_, to)| types.qualifiers(to).contains(Qualifiers::CONST)).skip(1);
        if !discarded.is_empty() {
            let message = format!("cast discards '{}' qualifier from pointer target type", discarded.text());
            self.warn_about(Warning::CastQual, location, message);
        } else if is_same_otherwise && past_a_variable.any(|(from, to)| !lost((to, from)).is_empty()) {
            self.warn_about(
                Warning::CastQual,
                location,
                "to be safe all intermediate pointers in this cast must be 'const'",
            );
        }
    }

    /// Checks a cast to a scalar type.
    pub(crate) fn check_cast(&self, value: Operand, ty: Type, location: Location) {
        let types = self.types();
        if self.wants(Warning::BadFunctionCast) && value.form == Form::Call {
            let class = |ty| std::mem::discriminant(&types.kind(ty));
            if class(value.ty) != class(ty) && matches!(self.unit[value.expr].kind, ExprKind::Call { .. }) {
                let (from, to) = (self.quoted_type(value.ty), self.quoted_type(ty));
                self.warn(
                    Warning::BadFunctionCast,
                    location,
                    format!("cast from function call of type {from} to non-matching type {to}"),
                );
            }
        }
        let (Some(from), Some(to)) = (types.pointee(value.ty), types.pointee(ty)) else { return };
        if self.wants(Warning::CastQual) {
            self.check_qualifiers_in_cast(from, to, location);
        }
        let are_objects = types.is_complete(from) && types.is_complete(to);
        if self.wants(Warning::CastAlign)
            && are_objects
            && types.alignment(to) > types.alignment(from)
            && (self.unit.target.needs_alignment() || self.level_of(Warning::CastAlign) > 1)
        {
            self.warn_about(Warning::CastAlign, location, "cast increases required alignment of target type");
        }
        if self.wants(Warning::CastFunctionType)
            && let (Some(from), Some(to)) = (types.signature(from), types.signature(to))
            && !self.are_called_alike(from, to)
        {
            let (from, to) = (self.quoted_type(value.ty), self.quoted_type(ty));
            self.warn_about(
                Warning::CastFunctionType,
                location,
                format!("cast between incompatible function types from {from} to {to}"),
            );
        }
    }

    fn are_called_alike(&self, left: Signature, right: Signature) -> bool {
        let types = self.types();
        let is_generic =
            |each: Signature| types.is_void(each.result) && each.has_prototype && each.parameters.is_empty();
        let agree = |left: Type, right: Type| {
            let are_words = types.is_integral(left)
                && types.is_integral(right)
                && types.size(left) == types.size(right)
                && (self.promoted(left) == left || types.is_signed(left) == types.is_signed(right));
            are_words || (types.is_pointer(left) && types.is_pointer(right)) || self.are_similar(left, right)
        };
        let is_open = |each: Signature| !each.has_prototype || each.is_variadic;
        let [first, second] = [left, right].map(|each| &self.unit[each.parameters]);
        let have_same_count =
            first.len() == second.len() || is_open(if first.len() < second.len() { left } else { right });
        is_generic(left)
            || is_generic(right)
            || (agree(left.result, right.result)
                && have_same_count
                && first.iter().zip(second).all(|(&a, &b)| agree(a, b)))
    }

    /// Checks a pointer that is dereferenced: `*(float *) &integer`.
    #[inline]
    pub(crate) fn check_type_punning(&self, pointer: Operand, accessed: Type) {
        if pointer.form != Form::Cast || !self.wants(Warning::StrictAliasing) || !self.unit.options.strict_aliasing {
            return;
        }
        let ExprKind::Address(place) = self.unit[self.unconverted(pointer.expr)].kind else { return };
        let (types, stored) = (self.types(), self.innermost_element(self.unit[place].ty));
        let class = |ty| {
            let size = types.constant_size(ty).filter(|&size| size > 1 && !types.may_alias(ty))?;
            (types.is_scalar(ty) && !types.is_complex(ty)).then_some((size, types.is_real(ty), types.is_pointer(ty)))
        };
        let in_union = matches!(self.unit[place].kind, ExprKind::Member { field, .. } if self.unit[self.unit[field].record].is_union);
        if class(stored).zip(class(accessed)).is_some_and(|(a, b)| a != b) && !in_union && self.is_evaluated() {
            let message = "dereferencing type-punned pointer will break strict-aliasing rules";
            self.warn_about(Warning::StrictAliasing, pointer.location, message);
        }
    }

    /// Checks an address that is assigned to the pointer type `ty`.
    #[inline]
    pub(crate) fn check_packed_address(&self, value: Operand, ty: Type) {
        if let ExprKind::Address(place) = self.unit[value.expr].kind
            && let ExprKind::Member { field, .. } = self.unit[place].kind
            && let Some(needed) = self.types().pointee(ty).map(|pointee| self.types().alignment(pointee))
            && self.unit[field].alignment < needed
        {
            let (offset, record) = (self.unit[field].offset, self.unit[self.unit[field].record].ty);
            let is_packed = self.attributes_of(record, Some(self.unit[place].kind)) & Attribute::Packed.bit() != 0;
            if is_packed
                && (self.types().alignment(record) < needed || offset % u64::from(needed) != 0)
                && self.is_evaluated()
            {
                let message = format!(
                    "taking address of packed member of {} may result in an unaligned pointer value",
                    self.quoted_type(record)
                );
                self.warn_about(Warning::AddressOfPackedMember, value.location, message);
            }
        }
    }
}
