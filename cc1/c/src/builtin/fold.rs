//! Folds calls of builtins on constant arguments, where the result is exact or correctly rounded.

use crate::literal::integer_prefix;
use crate::prelude::*;

impl Parser<'_> {
    /// The arguments have been converted, and `ty` is the type of the result.
    pub(super) fn fold_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Operand],
        ty: Type,
        location: Location,
    ) -> Option<Expr> {
        if let Some(format) = self.types().float_format(ty) {
            if matches!(builtin, Builtin::Creal | Builtin::Cimag) && self.unit.is_constant(arguments[0].expr) {
                return Some(self.unit.part(arguments[0].expr, builtin == Builtin::Cimag, location));
            }
            let value = self.fold_to_real(builtin, arguments, format)?;
            return Some(self.unit.real(value, ty, location));
        }
        let value = self.fold_on_integer(builtin, arguments).or_else(|| self.fold_on_strings(builtin, arguments))?;
        Some(self.unit.integer(value, ty, location))
    }

    fn fold_on_integer(&self, builtin: Builtin, arguments: &[Operand]) -> Option<i128> {
        use Builtin::*;
        let first = arguments.first()?;
        if matches!(builtin, ObjectSize | DynamicObjectSize)
            && (self.unit[first.expr].has_side_effects || self.unit.wants_constant)
        {
            // The pointer is not evaluated, so nothing can be known of it.
            return self.unit.integer_value(arguments[1].expr).map(|kind| if kind & 2 == 0 { -1 } else { 0 });
        }
        let (value, bits) = (self.unit.integer_value(first.expr)?, self.types().integer_shape(first.ty)?.bits);
        let spare = 128 - bits;
        Some(match builtin {
            Expect | ExpectWithProbability if !self.unit[arguments[1].expr].has_side_effects => value,
            Abs | Labs | Llabs | Imaxabs => value.abs(),
            Clz => (value.leading_zeros() - spare).into(),
            Ctz => value.trailing_zeros().min(bits).into(),
            Clrsb => ((value ^ (value >> 127)).leading_zeros() - spare - 1).into(),
            Ffs if value == 0 => 0,
            Ffs => (value.trailing_zeros() + 1).into(),
            Popcount => value.count_ones().into(),
            Parity => (value.count_ones() % 2).into(),
            Bswap => ((value as u128).swap_bytes() >> spare) as i128,
            AtomicAlwaysLockFree | AtomicIsLockFree if self.is_always_lock_free(value, arguments[1]) => 1,
            AtomicAlwaysLockFree => 0,
            _ => return None,
        })
    }

    fn fold_on_strings(&self, builtin: Builtin, arguments: &[Operand]) -> Option<i128> {
        let text = |position: usize| self.literal_text(arguments[position].expr)?.split(|&byte| byte == 0).next();
        let limit = || usize::try_from(self.unit.integer_value(arguments[2].expr)?).ok();
        Some(match builtin {
            Builtin::Strlen => text(0)?.len() as i128,
            Builtin::Strcmp => text(0)?.cmp(text(1)?) as i128,
            Builtin::Strncmp => text(0)?.iter().take(limit()?).cmp(text(1)?.iter().take(limit()?)) as i128,
            _ => return None,
        })
    }

    fn fold_to_real(&self, builtin: Builtin, arguments: &[Operand], format: xgcc_support::FloatFormat) -> Option<Real> {
        use Builtin::*;
        let real = |position: usize| self.unit.real_value(arguments[position].expr);
        Some(match builtin {
            Inf | HugeVal => Real::infinity(format),
            Nan | Nans => {
                let (mut digits, radix) = match self.literal_text(arguments[0].expr)? {
                    [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
                    digits => (digits, if digits.starts_with(b"0") { 8 } else { 10 }),
                };
                let (payload, _) = integer_prefix(&mut digits, radix, usize::MAX);
                digits.is_empty().then(|| Real::nan(payload.into(), builtin == Nan, format))?
            }
            Fabs => real(0)?.with_sign(false),
            Copysign => real(0)?.with_sign(real(1)?.is_negative()),
            Floor => real(0)?.to_integral(Rounding::TowardNegative),
            Ceil => real(0)?.to_integral(Rounding::TowardPositive),
            Trunc => real(0)?.to_integral(Rounding::TowardZero),
            Round => real(0)?.to_integral(Rounding::NearestTiesToAway),
            Roundeven => real(0)?.to_integral(Rounding::NearestTiesToEven),
            Fmin | Fmax => real(usize::from(real(0)?.compare(real(1)?)?.is_lt() == (builtin == Fmax)))?,
            Fmod => real(0)?.modulo(real(1)?)?,
            Ldexp | Scalbn => {
                real(0)?.scaled(self.unit.integer_value(arguments[1].expr)?.clamp(-40000, 40000) as i32)?
            }
            _ if self.unit.options.rounding_math && !self.unit.wants_constant => return None,
            _ => Real::elementary(builtin, &(0..arguments.len()).map(real).collect::<Option<Vec<_>>>()?)?,
        })
    }
}
