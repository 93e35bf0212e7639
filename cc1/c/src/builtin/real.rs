//! The builtins that classify and compare reals (7.12.3, 7.12.14), spelled out with comparisons that stay quiet
//! on a NaN.

use xgcc_support::{BuiltinName, FloatFormat};

use crate::prelude::*;

impl Parser<'_> {
    pub(super) fn real_predicate(
        &mut self,
        builtin: Builtin,
        arguments: &mut [Operand],
        location: Location,
    ) -> Result<Operand, &'static str> {
        use Builtin::*;
        let mut prelude = None;
        for argument in arguments.iter_mut() {
            let value = self.value(*argument);
            *argument = self.stabilize(value, &mut prelude);
        }
        let expr = match (builtin, &*arguments) {
            (Isgreater | Isgreaterequal | Isless | Islessequal | Islessgreater | Isunordered, &[left, right]) => {
                self.quiet_comparison(builtin, left, right, location)?
            }
            (Isnan | Isinf | IsinfSign | Isfinite | Finite | Isnormal | Signbit, &[value])
            | (Fpclassify, &[_, _, _, _, _, value])
                if !self.types().is_real(value.ty) =>
            {
                return Err("non-floating-point argument");
            }
            (Isnan | Isinf | IsinfSign | Isfinite | Finite | Isnormal | Signbit, &[value]) => {
                self.classification(builtin, value, location)
            }
            (Fpclassify, &[nan, infinite, normal, subnormal, zero, value]) => {
                if [nan, infinite, normal, subnormal, zero]
                    .iter()
                    .any(|class| self.unit.integer_value(class.expr).is_none())
                {
                    return Err("non-constant integer argument");
                }
                let is_nonzero = self.condition(value).expr;
                let [is_nan, is_infinite, is_normal] =
                    [Isnan, Isinf, Isnormal].map(|test| self.classification(test, value, location));
                let last = self.convert(zero, Type::INT);
                [(is_nonzero, subnormal), (is_normal, normal), (is_infinite, infinite), (is_nan, nan)].into_iter().fold(
                    last,
                    |otherwise, (holds, class)| {
                        let class = self.convert(class, Type::INT);
                        self.unit.conditional(holds, class, otherwise, Type::INT, location)
                    },
                )
            }
            _ => return Err("wrong number of arguments"),
        };
        let constancy = if self.unit.is_constant(expr) { Constancy::Integer } else { Constancy::Variable };
        Ok(self.operand_after(prelude, Operand::value(expr, Type::INT, constancy, location)))
    }

    fn quiet_comparison(
        &mut self,
        builtin: Builtin,
        left: Operand,
        right: Operand,
        location: Location,
    ) -> Result<Expr, &'static str> {
        let types = self.types();
        let is_number = |ty| types.is_real(ty) || types.is_integral(ty);
        if !(is_number(left.ty) && is_number(right.ty) && (types.is_real(left.ty) || types.is_real(right.ty))) {
            return Err("non-floating-point arguments");
        }
        let common = self.common_type(left.ty, right.ty);
        let ty = self.computation_type(common);
        let (left, right) = (self.convert(left, ty), self.convert(right, ty));
        Ok(match builtin {
            Builtin::Isgreater => self.is_greater(left, right, false, location),
            Builtin::Isgreaterequal => self.is_greater(left, right, true, location),
            Builtin::Isless => self.is_greater(right, left, false, location),
            Builtin::Islessequal => self.is_greater(right, left, true, location),
            Builtin::Islessgreater => {
                let (is_less, is_greater) =
                    (self.is_greater(right, left, false, location), self.is_greater(left, right, false, location));
                self.unit.logical(false, is_less, is_greater, location)
            }
            _ => self.unit.compare(Comparison::Unordered, left, right, Type::INT, location),
        })
    }

    /// Only numbers reach the comparison, since it would raise an exception for a NaN.
    fn is_greater(&mut self, left: Expr, right: Expr, or_equal: bool, location: Location) -> Expr {
        let relation = if or_equal { Comparison::GreaterEqual } else { Comparison::Greater };
        let [is_unordered, holds] =
            [Comparison::Unordered, relation].map(|test| self.unit.compare(test, left, right, Type::INT, location));
        let is_ordered = self.unit.logical_not(is_unordered, location);
        self.unit.logical(true, is_ordered, holds, location)
    }

    /// `value` is real and has no side effects.
    fn classification(&mut self, builtin: Builtin, value: Operand, location: Location) -> Expr {
        let format = self.types().float_format(value.ty).expect("the argument is real");
        let ty = self.computation_type(value.ty);
        let number = self.convert(value, ty);
        let [largest, least_normal] = [Real::largest(format), Real::smallest_normal(format)].map(|bound| {
            let bound = self.unit.real(bound, value.ty, location);
            self.unit.convert(bound, ty)
        });
        let known = self.unit.real_value(number);
        let magnitude = match known {
            Some(known) => self.unit.real(known.with_sign(false), ty, location),
            None => self.unit.builtin(Builtin::Fabs, &[number], ty, location),
        };
        match builtin {
            Builtin::Isnan => self.unit.compare(Comparison::Unordered, number, number, Type::INT, location),
            Builtin::Isinf => {
                let infinity = self.unit.real(Real::infinity(format), value.ty, location);
                let infinity = self.unit.convert(infinity, ty);
                self.unit.compare(Comparison::Equal, magnitude, infinity, Type::INT, location)
            }
            Builtin::IsinfSign => {
                let lowest = self.unit.unary(UnaryOp::Negate, largest, ty, location);
                let (is_above, is_below) = (
                    self.is_greater(number, largest, false, location),
                    self.is_greater(lowest, number, false, location),
                );
                self.unit.binary(BinaryOp::Subtract, is_above, is_below, Type::INT, location)
            }
            Builtin::Isnormal => {
                let (is_finite, is_large) = (
                    self.is_greater(largest, magnitude, true, location),
                    self.is_greater(magnitude, least_normal, true, location),
                );
                self.unit.logical(true, is_finite, is_large, location)
            }
            Builtin::Signbit => match known {
                Some(known) => self.unit.integer(known.is_negative().into(), Type::INT, location),
                None => self.unit.builtin(builtin, &[number], Type::INT, location),
            },
            _ => self.is_greater(largest, magnitude, true, location),
        }
    }

    /// Calls the member of a family of `<math.h>` that suits the argument.
    pub(super) fn call_real_function(&mut self, builtin: Builtin, argument: Operand, location: Location) -> Operand {
        let decl =
            self.predeclared_builtin(BuiltinName { builtin, suffix: self.real_suffix(argument.ty), plain: false });
        let function = self.object(decl, self.unit[decl].ty, location);
        self.call(function, &mut [argument], location)
    }

    /// `__builtin_powi`, which the support library computes.
    pub(super) fn powi(&mut self, arguments: &[Operand], location: Location) -> Operand {
        let ty = self.computation_type(arguments[0].ty);
        let mode = match self.types().float_format(ty) {
            Some(FloatFormat::Single) => "sf",
            Some(FloatFormat::X87Extended) => "xf",
            Some(FloatFormat::Quad) => "tf",
            _ => "df",
        };
        let base = self.converted(arguments[0], ty);
        self.call_library(&format!("__powi{mode}2"), ty, &[base, arguments[1]], location)
    }
}
