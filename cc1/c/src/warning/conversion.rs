//! Implicit conversions that may change a value, and what the form of an expression says about its range.

use crate::prelude::*;

/// How deep an expression is searched for its range.
const DEPTH: u32 = 12;

impl Parser<'_> {
    /// The range of the narrowest type that an integer has been widened from.
    pub(super) fn narrowest_shape(&self, expr: Expr) -> Option<IntegerShape> {
        let own = self.types().integer_shape(self.unit[expr].ty)?;
        let inner = match self.unit[expr].kind {
            ExprKind::Convert(operand) if self.types().is_integral(self.unit[operand].ty) => {
                self.narrowest_shape(operand)
            }
            ExprKind::Member { field, .. } => {
                self.unit[field].bit_field.map(|bits| IntegerShape { bits: bits.width.into(), ..own })
            }
            _ => None,
        };
        Some(inner.filter(|inner| inner.bits < own.bits && (own.is_signed || !inner.is_signed)).unwrap_or(own))
    }

    pub(super) fn is_nonnegative(&self, expr: Expr) -> bool {
        self.is_nonnegative_within(expr, DEPTH)
    }

    fn is_nonnegative_within(&self, expr: Expr, depth: u32) -> bool {
        use BinaryOp::*;
        let holds = |operand| depth == 0 || self.is_nonnegative_within(operand, depth - 1);
        let is_narrow = |operand| {
            self.narrowest_shape(operand).is_some_and(|shape| shape.bits <= 16) || self.unit.is_constant(operand)
        };
        self.narrowest_shape(expr).is_none_or(|shape| !shape.is_signed)
            || match self.unit[expr].kind {
                ExprKind::Integer(bits) => bits.signed() >= 0,
                ExprKind::Compare(..)
                | ExprKind::LogicalAnd(..)
                | ExprKind::LogicalOr(..)
                | ExprKind::LogicalNot(_) => true,
                ExprKind::Convert(operand) => self.types().is_signed(self.unit[operand].ty) && holds(operand),
                ExprKind::Binary(BitAnd, left, right) => holds(left) || holds(right),
                ExprKind::Binary(BitOr | BitXor | Divide | Multiply, left, right) => holds(left) && holds(right),
                ExprKind::Binary(Add, left, right) => {
                    [left, right].into_iter().all(|each| is_narrow(each) && holds(each))
                }
                ExprKind::Binary(Remainder | ShiftRight, left, _) => holds(left),
                ExprKind::Conditional { then, otherwise, .. } => holds(then) && holds(otherwise),
                ExprKind::Sequence(_, value) | ExprKind::Assign { value, .. } => holds(value),
                ExprKind::Builtin { builtin, .. } => {
                    use Builtin::*;
                    matches!(builtin, Abs | Clz | Ctz | Clrsb | Ffs | Popcount | Parity | ConstantP)
                }
                ExprKind::Decl(decl) => self.constant_of(decl).is_some_and(holds),
                _ => false,
            }
    }

    /// The initializer of a `const` variable, if it is a number.
    pub(super) fn constant_of(&self, decl: Decl) -> Option<Expr> {
        match self.unit[decl].variable()?.initializer? {
            Initializer::Whole(value) if self.unit[decl].flags.contains(DeclFlags::READ_ONLY) => {
                self.unit.is_constant(value).then_some(value)
            }
            _ => None,
        }
    }

    /// Whether an integer fits a range. Arithmetic on operands that fit is taken to fit too.
    fn stays_within(&self, expr: Expr, range: IntegerShape, depth: u32) -> bool {
        use BinaryOp::*;
        let holds = |operand| depth > 0 && self.stays_within(operand, range, depth - 1);
        let Some(own) = self.narrowest_shape(expr) else { return true };
        (own.max() <= range.max() && (own.min() >= range.min() || self.is_nonnegative(expr)))
            || match self.unit[expr].kind {
                ExprKind::Integer(bits) => range.contains(bits.signed(), own.is_signed),
                ExprKind::Compare(..)
                | ExprKind::LogicalAnd(..)
                | ExprKind::LogicalOr(..)
                | ExprKind::LogicalNot(_) => true,
                ExprKind::Binary(BitAnd | Remainder, _, right) if holds(right) && self.is_nonnegative(right) => true,
                ExprKind::Binary(BitAnd, left, _) if holds(left) => true,
                ExprKind::Binary(ShiftRight, left, count)
                    if let Some(count @ 0..128) = self.unit.integer_value(count) =>
                {
                    holds(left) || (!own.is_signed && own.max() >> count <= range.max())
                }
                ExprKind::Binary(ShiftLeft | ShiftRight, left, _)
                | ExprKind::Unary(_, left)
                | ExprKind::Convert(left) => self.types().is_integral(self.unit[left].ty) && holds(left),
                ExprKind::Binary(_, left, right) | ExprKind::Conditional { then: left, otherwise: right, .. } => {
                    holds(left) && holds(right)
                }
                ExprKind::Sequence(_, value) => holds(value),
                ExprKind::Decl(decl) => self.constant_of(decl).is_some_and(holds),
                _ => false,
            }
    }

    /// Checks a number that is converted without a cast.
    #[inline]
    pub(crate) fn check_conversion(&self, value: Operand, ty: Type, location: Location) {
        use Warning::{Conversion, FloatConversion, SignConversion};
        if [Conversion, SignConversion, FloatConversion].into_iter().any(|warning| self.wants(warning))
            && self.is_evaluated()
            && let Some((option, consequence)) = self.danger_of_conversion(value, ty)
        {
            let (from, to) = (self.quoted_type(value.ty), self.quoted_type(ty));
            self.warn_about(option, location, format!("conversion from {from} to {to} {consequence}"));
        }
    }

    fn danger_of_conversion(&self, value: Operand, ty: Type) -> Option<(Warning, &'static str)> {
        let types = self.types();
        let (range, format) = (types.integer_shape(ty).filter(|range| range.bits > 1), types.float_format(ty));
        let changes = if self.unit.is_constant(value.expr) { "changes value" } else { "may change value" };
        if types.is_complex(value.ty) {
            let loses_part =
                !types.is_complex(ty) && types.main(ty) != Type::BOOL && !self.unit.is_constant(value.expr);
            return loses_part.then_some((Warning::Conversion, "discards the imaginary part"));
        }
        if let Some(own) = types.float_format(value.ty) {
            let known = self.unit.real_value(value.expr);
            let is_exact = match format {
                Some(format) => {
                    Real::precision(format) >= Real::precision(own)
                        || known.is_some_and(|real| real.convert(format).status.is_empty())
                }
                None => range.is_none_or(|range| known.is_some_and(|real| real.to_integer(range).status.is_empty())),
            };
            return (!is_exact).then_some((Warning::FloatConversion, changes));
        }
        if let Some(format) = format {
            let exact = IntegerShape { bits: Real::precision(format) as u32 + 1, is_signed: true };
            if let Some(number) = self.unit.integer_value(value.expr).map(i128::unsigned_abs) {
                let digits = number.unbounded_shr(number.trailing_zeros());
                return (digits > exact.max()).then_some((Warning::FloatConversion, changes));
            }
            return (!self.stays_within(value.expr, exact, DEPTH)).then_some((Warning::Conversion, changes));
        }
        let (range, own) = (range?, self.narrowest_shape(value.expr)?);
        if self.stays_within(value.expr, range, DEPTH)
            || matches!(types.kind(ty), TypeKind::Enum(_))
            || self.enumeration_of(value).is_some()
        {
            return None;
        }
        let fits_but_for_sign =
            |arm| self.stays_within(arm, IntegerShape { is_signed: !range.is_signed, ..range }, DEPTH);
        let only_sign = match self.unit[value.expr].kind {
            _ if own.bits <= range.bits || self.unit.is_constant(value.expr) => true,
            ExprKind::Conditional { then, otherwise, .. } => {
                [then, otherwise].into_iter().all(|arm| self.stays_within(arm, range, DEPTH) || fits_but_for_sign(arm))
            }
            _ => false,
        };
        Some(if only_sign {
            (Warning::SignConversion, "may change the sign of the result")
        } else {
            (Warning::Conversion, changes)
        })
    }

    /// Checks an operand of arithmetic, or a variable argument, that becomes `ty`.
    #[inline]
    pub(crate) fn check_promotion(&self, value: Operand, ty: Type, location: Location) {
        self.check_double_promotion(value, ty, location);
        self.check_conversion(value, ty, location);
    }

    #[inline]
    pub(super) fn check_double_promotion(&self, value: Operand, ty: Type, location: Location) {
        if self.wants(Warning::DoublePromotion)
            && self.types().main(value.ty) == Type::FLOAT
            && self.types().main(ty) == Type::DOUBLE
        {
            self.warn_if_evaluated(Warning::DoublePromotion, location, "implicit conversion from 'float' to 'double'");
        }
    }

    /// Checks a number that is assigned to an enumeration.
    #[inline]
    pub(crate) fn check_enum_conversion(&self, value: Operand, ty: Type, location: Location) {
        if self.wants(Warning::EnumConversion)
            && let TypeKind::Enum(to) = self.types().kind(ty)
            && let Some(from) = self.enumeration_of(value).filter(|&from| from != to)
        {
            let (from, to) = (self.quoted_type(self.unit[from].ty), self.quoted_type(ty));
            self.warn_about(Warning::EnumConversion, location, format!("implicit conversion from {from} to {to}"));
        }
    }
}
