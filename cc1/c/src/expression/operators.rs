//! The arithmetic, shift, bitwise and logical binary operators (6.5.5 to 6.5.7, 6.5.10 to 6.5.14).

use super::Form;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Arithmetic(BinaryOp),
    Compare(Comparison),
    Logical { is_and: bool },
}

impl Operator {
    pub(super) fn form(self) -> Form {
        match self {
            Operator::Arithmetic(op) => Form::Arithmetic(op),
            Operator::Compare(Comparison::Equal | Comparison::NotEqual) => Form::Equality,
            Operator::Compare(_) => Form::Relation,
            Operator::Logical { is_and: true } => Form::And,
            Operator::Logical { is_and: false } => Form::Or,
        }
    }
}

impl Parser<'_> {
    pub(crate) fn binary_operation(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        location: Location,
    ) -> Operand {
        let (left, right) = (self.nonvoid_value(left), self.nonvoid_value(right));
        if left.is_error() || right.is_error() {
            return self.error_operand(location);
        }
        let result = match operator {
            Operator::Logical { is_and } => {
                let left = self.condition(left);
                Some(self.logical_operation(is_and, left, right, location))
            }
            _ if self.types().is_vector(left.ty) || self.types().is_vector(right.ty) => {
                self.vector_operation(operator, left, right, location)
            }
            Operator::Compare(relation) => self.comparison(relation, left, right, location),
            Operator::Arithmetic(op @ (BinaryOp::ShiftLeft | BinaryOp::ShiftRight)) => {
                self.shift(op, left, right, location)
            }
            Operator::Arithmetic(op) if self.types().is_pointer(left.ty) || self.types().is_pointer(right.ty) => {
                self.pointer_arithmetic(op, left, right, location)
            }
            Operator::Arithmetic(op) => self.arithmetic(op, left, right, location),
        };
        result.unwrap_or_else(|| {
            let symbol = match operator {
                Operator::Arithmetic(op) => op.symbol(),
                Operator::Compare(relation) => relation.symbol(),
                Operator::Logical { .. } => "logical operator",
            };
            let (left, right) = (self.quoted_type(left.ty), self.quoted_type(right.ty));
            self.invalid(location, format!("invalid operands to binary {symbol} (have {left} and {right})"))
        })
    }

    /// `left` is a condition already.
    pub(super) fn logical_operation(
        &mut self,
        is_and: bool,
        left: Operand,
        right: Operand,
        location: Location,
    ) -> Operand {
        let right = self.condition(right);
        if left.is_error() || right.is_error() {
            return self.error_operand(location);
        }
        let is_decided = self.unit.integer_value(left.expr) == Some((!is_and).into());
        let constancy = left.constancy.and(if is_decided { right.constancy.when_skipped() } else { right.constancy });
        Operand::value(self.unit.logical(is_and, left.expr, right.expr, location), Type::INT, constancy, location)
    }

    fn arithmetic(&mut self, op: BinaryOp, left: Operand, right: Operand, location: Location) -> Option<Operand> {
        let takes_reals = matches!(op, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide);
        let is_valid = |ty| if takes_reals { self.types().is_arithmetic(ty) } else { self.types().is_integral(ty) };
        if !is_valid(left.ty) || !is_valid(right.ty) {
            return None;
        }
        let mut constancy = left.constancy.and(right.constancy);
        if matches!(op, BinaryOp::Divide | BinaryOp::Remainder) && self.unit.integer_value(right.expr) == Some(0) {
            self.warn_if_evaluated(Warning::DivByZero, location, "division by zero");
            constancy = constancy.max(Constancy::Unevaluable);
        }
        let ty = self.common_type(left.ty, right.ty);
        [left, right].into_iter().for_each(|operand| self.check_promotion(operand, ty, location));
        let computed = self.computation_type(ty);
        let result = if self.types().is_complex(ty) {
            self.complex_arithmetic(op, left, right, computed, location)
        } else {
            let (left, right) = (self.convert(left, computed), self.convert(right, computed));
            if self.overflows(op, left, right, ty) {
                self.warn_of_overflow(ty, location);
                constancy = constancy.max(Constancy::Overflowed);
            }
            self.unit.binary(op, left, right, computed, location)
        };
        Some(Operand::value(self.unit.convert(result, ty), ty, constancy, location))
    }

    #[inline]
    fn overflows(&self, op: BinaryOp, left: Expr, right: Expr, ty: Type) -> bool {
        let outcome = || {
            self.types().integer_shape(ty)?.apply(op, self.unit.integer_value(left)?, self.unit.integer_value(right)?)
        };
        let exceeds = |shape: IntegerShape| {
            let exact = self.unit.exact_result(op, left, right).filter(|_| shape.is_signed);
            exact.is_some_and(|exact| exact.clone().max(!exact).bits() >= shape.bits.into())
        };
        self.unit.is_constant(left)
            && self.types().wide_shape(ty).map_or_else(|| outcome().is_some_and(|(_, overflowed)| overflowed), exceeds)
    }

    pub(super) fn warn_of_overflow(&self, ty: Type, location: Location) {
        self.warn_if_evaluated(
            Warning::Overflow,
            location,
            format!("integer overflow in expression of type {}", self.quoted_type(ty)),
        );
    }

    /// 6.3.1.8p1: a real floating operand stays real, so that no zero imaginary part meets an infinity (G.5).
    fn complex_arithmetic(
        &mut self,
        op: BinaryOp,
        left: Operand,
        right: Operand,
        ty: Type,
        location: Location,
    ) -> Expr {
        let part = self.real_part_type(ty);
        let stays_real =
            |parser: &Self, operand: Operand| parser.types().is_real(part) && !parser.types().is_complex(operand.ty);
        if op == BinaryOp::Divide && stays_real(self, right) {
            let mut prelude = None;
            let (left, right) = (self.converted(left, ty), self.converted(right, part));
            let (left, right) = (self.stabilize(left, &mut prelude), self.stabilize(right, &mut prelude));
            let parts = [false, true].map(|imaginary| {
                let dividend = self.unit.part(left.expr, imaginary, location);
                self.unit.binary(op, dividend, right.expr, part, location)
            });
            let quotient = self.unit.compose(&parts, ty, location);
            return self.after(prelude, quotient);
        }
        let [left, right] = [left, right].map(|operand| {
            self.convert(operand, if op != BinaryOp::Divide && stays_real(self, operand) { part } else { ty })
        });
        self.unit.binary(op, left, right, ty, location)
    }

    /// 6.5.7
    fn shift(&mut self, op: BinaryOp, left: Operand, right: Operand, location: Location) -> Option<Operand> {
        if !self.types().is_integral(left.ty) || !self.types().is_integral(right.ty) {
            return None;
        }
        let right = if self.types().is_wide(right.ty) { self.converted(right, Type::LONG) } else { right };
        let (left, right) = (self.promote(left), self.promote(right));
        let mut constancy = left.constancy.and(right.constancy);
        if !self.is_shift_defined(op, left, right, location) {
            constancy = constancy.max(Constancy::Unevaluable);
        }
        Some(Operand::value(
            self.unit.binary(op, left.expr, right.expr, left.ty, location),
            left.ty,
            constancy,
            location,
        ))
    }

    /// Whether nothing known of the operands makes the shift undefined.
    fn is_shift_defined(&self, op: BinaryOp, left: Operand, right: Operand, location: Location) -> bool {
        let shape = self.types().integer_shape(left.ty).or(self.types().wide_shape(left.ty));
        let (Some(count), Some(shape)) = (self.unit.integer_value(right.expr), shape) else {
            return true;
        };
        let direction = if op == BinaryOp::ShiftLeft { "left" } else { "right" };
        if count < 0 {
            self.warn_if_evaluated(
                Warning::ShiftCountNegative,
                location,
                format!("{direction} shift count is negative"),
            );
            return false;
        } else if count >= shape.bits.into() {
            self.warn_if_evaluated(
                Warning::ShiftCountOverflow,
                location,
                format!("{direction} shift count >= width of type"),
            );
            return false;
        }
        let may_overflow =
            op == BinaryOp::ShiftLeft && shape.is_signed && self.is_since(Standard::C99) && !self.unit.options.wrapv;
        let Some(value) = self.unit.integer_value(left.expr).filter(|_| may_overflow) else { return true };
        if value < 0 {
            self.warn_if_evaluated(Warning::ShiftNegativeValue, location, "left shift of negative value");
        }
        let needed = 128 - value.leading_zeros() + count as u32;
        if value > 0 && needed > shape.bits {
            let ty = self.quoted_type(left.ty);
            self.warn_if_evaluated(
                Warning::ShiftOverflow,
                location,
                format!(
                    "result of '{value} << {count}' requires {} bits to represent, but {ty} only has {} bits",
                    needed + 1,
                    shape.bits
                ),
            );
        }
        // Shifting into the sign bit is so common that only pedantry holds it against a constant expression.
        value == 0 || (value > 0 && needed < shape.bits) || !self.is_pedantic()
    }

    /// 6.5.6
    fn pointer_arithmetic(
        &mut self,
        op: BinaryOp,
        left: Operand,
        right: Operand,
        location: Location,
    ) -> Option<Operand> {
        let types = self.types();
        let (pointer, count) = match op {
            BinaryOp::Add | BinaryOp::Subtract if types.is_integral(right.ty) => (left, right),
            BinaryOp::Add if types.is_integral(left.ty) => (right, left),
            BinaryOp::Subtract => return self.pointer_difference(left, right, location),
            _ => return None,
        };
        let Some(stride) = self.stride(pointer.ty, location) else { return Some(self.error_operand(location)) };
        let difference_type = self.types().difference_type;
        let mut bytes = self.convert(count, difference_type);
        if self.unit.integer_value(stride) != Some(1) {
            bytes = self.unit.binary(BinaryOp::Multiply, bytes, stride, difference_type, location);
        }
        if op == BinaryOp::Subtract {
            bytes = self.unit.unary(UnaryOp::Negate, bytes, difference_type, location);
        }
        let expr = self.unit.pointer_offset(pointer.expr, bytes, pointer.ty, location);
        Some(Operand::value(expr, pointer.ty, left.constancy.and(right.constancy), location))
    }

    fn pointer_difference(&mut self, left: Operand, right: Operand, location: Location) -> Option<Operand> {
        if !self.have_compatible_pointees(self.types().pointee(left.ty)?, self.types().pointee(right.ty)?, location) {
            return None;
        }
        let stride = if self
            .types()
            .pointee(right.ty)
            .is_some_and(|pointee| self.types().is_array(pointee) && !self.types().is_complete(pointee))
        {
            right.ty
        } else {
            left.ty
        };
        let Some(stride) = self.stride(stride, location) else { return Some(self.error_operand(location)) };
        let ty = self.types().difference_type;
        let bytes = self.unit.pointer_difference(left.expr, right.expr, location);
        let count = match self.unit.integer_value(stride) {
            Some(0) => return Some(self.invalid(location, "arithmetic on pointer to an empty aggregate")),
            Some(1) => bytes,
            _ => self.unit.binary(BinaryOp::ExactDivide, bytes, stride, ty, location),
        };
        Some(Operand::value(count, ty, left.constancy.and(right.constancy), location))
    }

    /// The size of what a pointer points to, as a `ptrdiff_t`. GNU C counts `void` and functions as one byte.
    pub(super) fn stride(&mut self, pointer: Type, location: Location) -> Option<Expr> {
        let (pointee, difference_type) = (self.types().pointee(pointer)?, self.types().difference_type);
        match self.types().size(pointee) {
            Size::Constant(size) => Some(self.unit.integer(size.into(), difference_type, location)),
            Size::Incomplete if self.types().is_void(pointee) || self.types().is_function(pointee) => {
                self.extension_under(
                    Warning::PointerArith,
                    location,
                    "pointer to 'void' or to a function used in arithmetic",
                );
                Some(self.unit.integer(1, difference_type, location))
            }
            Size::Incomplete => {
                self.error(location, format!("arithmetic on pointer to incomplete type {}", self.quoted_type(pointee)));
                None
            }
            Size::Variable(_) | Size::Unspecified => {
                let size = self.unit.size_of(pointee, location);
                Some(self.unit.convert(size, difference_type))
            }
        }
    }

    /// Whether two pointers point to qualified or unqualified versions of compatible types.
    pub(super) fn have_compatible_pointees(&self, left: Type, right: Type, location: Location) -> bool {
        let differing = self.types().qualifiers(left) ^ self.types().qualifiers(right);
        let are_compatible = !differing.contains(Qualifiers::ATOMIC) && self.are_similar(left, right);
        // Before C23 an array is never qualified itself, so its elements' qualifiers make it another type.
        if are_compatible && !differing.is_empty() && self.types().is_array(left) {
            self.feature_of(Standard::C23, location, "mixing pointers to arrays with different qualifiers");
        }
        are_compatible
    }
}
