//! The type-generic builtins that check integer arithmetic for overflow.

use crate::prelude::*;

/// An integer of up to 128 bits and a sign, which holds any operand.
#[derive(Clone, Copy)]
struct Exact {
    is_negative: bool,
    magnitude: u128,
}

impl Exact {
    /// There is no result if even this form overflows.
    fn apply(self, builtin: Builtin, other: Exact) -> Option<Exact> {
        let other_is_negative = other.is_negative != (builtin == Builtin::SubOverflow);
        Some(if builtin == Builtin::MulOverflow {
            Exact {
                is_negative: self.is_negative != other.is_negative,
                magnitude: self.magnitude.checked_mul(other.magnitude)?,
            }
        } else if self.is_negative == other_is_negative {
            Exact { magnitude: self.magnitude.checked_add(other.magnitude)?, ..self }
        } else {
            let is_negative = if self.magnitude >= other.magnitude { self.is_negative } else { other_is_negative };
            Exact { is_negative, magnitude: self.magnitude.abs_diff(other.magnitude) }
        })
    }

    fn fits(self, shape: IntegerShape) -> bool {
        self.magnitude <= if self.is_negative { shape.min().unsigned_abs() } else { shape.max() }
    }
}

impl Parser<'_> {
    /// `__builtin_add_overflow (a, b, &result)` and `__builtin_add_overflow_p (a, b, (type) 0)`, with their kin.
    pub(super) fn checked_arithmetic(
        &mut self,
        builtin: Builtin,
        arguments: [Operand; 3],
        location: Location,
    ) -> Result<Operand, &'static str> {
        let [left, right, third] = arguments.map(|argument| self.value(argument));
        let operation = match builtin {
            Builtin::AddOverflowP => Builtin::AddOverflow,
            Builtin::SubOverflowP => Builtin::SubOverflow,
            Builtin::MulOverflowP => Builtin::MulOverflow,
            other => other,
        };
        let stores = operation == builtin;
        let mut result = if stores { self.types().pointee(third.ty).unwrap_or(Type::VOID) } else { third.ty };
        if !self.types().is_integral(left.ty) || !self.types().is_integral(right.ty) {
            return Err("operand that does not have integral type");
        }
        let TypeKind::Integer { is_signed, .. } = self.types().kind(result) else {
            return Err("result that does not have a plain integer type");
        };
        if self.types().qualifiers(result).intersects(Qualifiers::CONST | Qualifiers::ATOMIC) {
            return Err("pointer to a 'const' or '_Atomic' result");
        }
        let (left, right) = (self.promote(left), self.promote(right));
        if [left.ty, right.ty, result].into_iter().any(|ty| self.types().is_wide(ty)) {
            return Ok(self.checked_wide_arithmetic(operation, [left, right, third], result, stores, location));
        } else if stores {
            return Ok(self.inline_builtin(operation, &[left, right, third], Type::BOOL, location));
        }
        if let Some(FieldData { ty, bit_field: Some(bits), .. }) =
            self.bit_field_of(arguments[2]).map(|field| self.unit[field])
        {
            let is_signed = is_signed && self.types().is_signed(ty);
            result = self.unit.types.of_kind(TypeKind::Integer {
                rank: IntegerRank::BitField,
                bits: bits.width.into(),
                is_signed,
            });
        }
        let effects = Some(third.expr).filter(|&expr| self.unit[expr].has_side_effects);
        let overflows = match (self.exact(left), self.exact(right), self.types().integer_shape(result)) {
            (Some(left), Some(right), Some(shape)) => {
                let fits = left.apply(operation, right).is_some_and(|exact| exact.fits(shape));
                self.integer_constant((!fits).into(), Type::BOOL, location)
            }
            _ => {
                let scratch = self.temporary_place(result, location);
                let address = self.address_of(scratch, location);
                self.inline_builtin(operation, &[left, right, address], Type::BOOL, location)
            }
        };
        Ok(self.operand_after(effects, overflows))
    }

    /// Computes in a type that holds any result, and compares that with what remains of it in the type `result`.
    fn checked_wide_arithmetic(
        &mut self,
        operation: Builtin,
        [left, right, third]: [Operand; 3],
        result: Type,
        stores: bool,
        location: Location,
    ) -> Operand {
        let op = match operation {
            Builtin::AddOverflow => BinaryOp::Add,
            Builtin::SubOverflow => BinaryOp::Subtract,
            _ => BinaryOp::Multiply,
        };
        let [a, b, c] = [left.ty, right.ty, result].map(|ty| self.types().constant_size(ty).unwrap_or(0) as u32 * 8);
        let kind = TypeKind::Integer { rank: IntegerRank::BitInt, bits: (a + b).max(c) + 1, is_signed: true };
        let (ty, result) = (self.unit.types.of_kind(kind), self.unit.types.unqualified(result));
        let (left, right) = (self.convert(left, ty), self.convert(right, ty));
        let (exact, mut effects) = (self.unit.binary(op, left, right, ty, location), None);
        let exact = self.stabilize(self.computed(exact), &mut effects);
        let mut reduced = self.convert(exact, result);
        if stores {
            let destination = self.indirection(third, "a result", location);
            reduced = self.unit.assign(destination.expr, reduced, location);
        } else if self.unit[third.expr].has_side_effects {
            reduced = self.unit.sequence(third.expr, reduced);
        }
        let restored = self.unit.convert(reduced, ty);
        let differs = self.unit.compare(Comparison::NotEqual, restored, exact.expr, Type::BOOL, location);
        self.operand_after(effects, self.computed(differs))
    }

    fn exact(&self, operand: Operand) -> Option<Exact> {
        let value = self.unit.integer_value(operand.expr)?;
        let is_negative = value < 0 && self.types().is_signed(operand.ty);
        Some(Exact { is_negative, magnitude: if is_negative { value.unsigned_abs() } else { value as u128 } })
    }
}
