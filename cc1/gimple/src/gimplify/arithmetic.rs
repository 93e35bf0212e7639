//! Arithmetic and conversions on values in registers.

use xgcc_tree::{self as tree, BinaryOp, DeclFlags, Expr, TypeKind, UnaryOp};

use super::body::Body;
use super::expression::Operand;
use super::types::Representation;
use crate::*;

impl Body<'_, '_> {
    pub fn unary_expression(&mut self, operator: UnaryOp, operand: Expr) -> Operand {
        let ty = self.unit[operand].ty;
        let element = self.unit.types.element(ty).unwrap_or(ty);
        match self.operand(operand) {
            Operand::Register(value) => Operand::Register(self.unary_arithmetic(operator, value, ty)),
            Operand::Complex([real, imaginary]) => {
                let real =
                    if operator == UnaryOp::Negate { self.unary_arithmetic(operator, real, element) } else { real };
                Operand::Complex([real, self.unary_arithmetic(UnaryOp::Negate, imaginary, element)])
            }
            vector => {
                let lanes = self.lanes_of(vector, ty);
                self.build_vector(ty, |body, lane| body.unary_arithmetic(operator, lanes[lane], element))
            }
        }
    }

    fn unary_arithmetic(&mut self, operator: UnaryOp, value: Value, ty: tree::Type) -> Value {
        let register = self.function[value].ty;
        let result = match operator {
            UnaryOp::Negate if register.is_integral() && self.unit.options.trapv => {
                let zero = self.integer(register, 0);
                return self.arithmetic(BinaryOp::Subtract, zero, value, ty);
            }
            UnaryOp::Negate => {
                self.emit_with(Code::Unary(UnaryOperation::Negate), register, &[value], self.wrap_flags(ty))
            }
            UnaryOp::BitNot => self.unary(UnaryOperation::Not, value),
            UnaryOp::Conjugate => value,
        };
        self.reduce(result, ty)
    }

    pub fn binary_expression(&mut self, operator: BinaryOp, left: Expr, right: Expr, ty: tree::Type) -> Operand {
        match self.representation(ty) {
            Representation::Complex(_) => Operand::Complex(self.complex_arithmetic(operator, left, right, ty)),
            Representation::Memory => self.arithmetic_by_lanes(operator, left, right, ty),
            _ => {
                let (left, right) = (self.scalar(left), self.scalar(right));
                Operand::Register(self.arithmetic(operator, left, right, ty))
            }
        }
    }

    pub fn arithmetic(&mut self, operator: BinaryOp, left: Value, mut right: Value, ty: tree::Type) -> Value {
        use BinaryOperation::*;
        let (signedness, register, none) = (self.signedness(ty), self.function[left].ty, StatementFlags::empty());
        let (operation, flags) = match operator {
            BinaryOp::Add => (Add, self.wrap_flags(ty)),
            BinaryOp::Subtract => (Subtract, self.wrap_flags(ty)),
            BinaryOp::Multiply => (Multiply, self.wrap_flags(ty)),
            BinaryOp::Divide => (Divide(signedness), none),
            BinaryOp::ExactDivide => (Divide(signedness), StatementFlags::EXACT),
            BinaryOp::Remainder => (Remainder(signedness), none),
            BinaryOp::BitAnd => (And, none),
            BinaryOp::BitOr => (Or, none),
            BinaryOp::BitXor => (Xor, none),
            BinaryOp::ShiftLeft => (ShiftLeft, none),
            BinaryOp::ShiftRight => (ShiftRight(signedness), none),
        };
        if matches!(operation, ShiftLeft | ShiftRight(_)) && self.function[right].ty.is_integral() {
            right = self.resize(right, Type::I32, Signedness::Unsigned);
        }
        if self.unit.options.trapv && self.unit.types.is_signed(ty) && matches!(operation, Add | Subtract | Multiply) {
            let overflows = self.emit(Code::Overflows(operation, signedness), Type::BOOL, &[left, right]);
            self.rarely(overflows, |body| body.call_library("abort", Type::VOID, &[], CallFlags::NO_RETURN));
        }
        if matches!(operation, Divide(_) | Remainder(_))
            && register.is_integral()
            && self.function.as_integer(right).is_none_or(|divisor| divisor == 0)
            && self.keeps_fault()
        {
            let operands = [left, right].map(|operand| self.concealed(operand));
            let result = self.emit(Code::Binary(operation), register, &operands);
            let result = self.concealed(result);
            return self.reduce(result, ty);
        }
        let result = self.emit_with(Code::Binary(operation), register, &[left, right], flags);
        self.reduce(result, ty)
    }

    /// What may be assumed of the arithmetic of a type.
    fn wrap_flags(&self, ty: tree::Type) -> StatementFlags {
        let unit = self.unit;
        let wraps = unit.options.wrapv || unit.options.trapv || unit[self.decl].flags.contains(DeclFlags::WRAPV);
        let is_promoted = self.size_of(ty) >= unit.target.int.size.into();
        if unit.types.is_signed(ty) && is_promoted && !wraps {
            StatementFlags::NO_SIGNED_WRAP
        } else {
            StatementFlags::empty()
        }
    }

    /// Brings a value into the range of an integer type that has fewer bits than its register.
    pub fn reduce(&mut self, value: Value, ty: tree::Type) -> Value {
        match self.unit.types.kind(ty) {
            TypeKind::Integer { bits, .. } if bits < self.function[value].ty.bits() => {
                self.extract_bits(value, 0, bits, self.signedness(ty))
            }
            _ => value,
        }
    }

    pub fn pointer_offset(&mut self, pointer: Expr, bytes: Expr) -> Value {
        let (pointer, bytes) = (self.scalar(pointer), self.scalar(bytes));
        match self.function.as_integer(bytes) {
            Some(bytes) => self.offset(pointer, bytes),
            None => self.binary(BinaryOperation::PointerPlus, pointer, bytes),
        }
    }

    pub fn pointer_difference(&mut self, left: Expr, right: Expr) -> Value {
        let (left, right) = (self.scalar(left), self.scalar(right));
        let (left, right) = (self.bits_of(left), self.bits_of(right));
        self.binary(BinaryOperation::Subtract, left, right)
    }

    pub fn conversion(&mut self, expr: Expr, to: tree::Type) -> Operand {
        let (types, from) = (&self.unit.types, self.unit[expr].ty);
        if types.is_void(to) {
            self.discard(expr);
            return Operand::Void;
        } else if types.is_wide(from) || types.is_wide(to) {
            return self.wide_conversion(expr, to);
        }
        let operand = self.operand(expr);
        match (operand, types.element(from).zip(types.element(to))) {
            _ if types.main(from) == types.main(to) => operand,
            (Operand::Register(value), None) => Operand::Register(self.convert(value, from, to)),
            (Operand::Complex(parts), Some((from, to))) => {
                Operand::Complex(parts.map(|part| self.convert(part, from, to)))
            }
            (vector, Some((from_lane, to_lane))) => {
                let lanes = self.lanes_of(vector, from);
                self.build_vector(to, |body, lane| body.convert(lanes[lane], from_lane, to_lane))
            }
            (_, None) => operand,
        }
    }

    pub fn convert(&mut self, value: Value, from: tree::Type, to: tree::Type) -> Value {
        let (source, target) = (self.function[value].ty, self.register_type(to));
        let result = match (source.is_float(), target.is_float()) {
            _ if source == target => value,
            (true, true) => self.emit(Code::Convert(Conversion::Float), target, &[value]),
            (false, true) => self.emit(Code::Convert(Conversion::ToFloat(self.signedness(from))), target, &[value]),
            (true, false) => self.emit(Code::Convert(Conversion::FromFloat(self.signedness(to))), target, &[value]),
            (false, false) => {
                // GCC extends a pointer with its sign.
                let signedness = if source.is_pointer() { Signedness::Signed } else { self.signedness(from) };
                let bits = self.bits_of(value);
                let resized = self.resize(bits, target.as_integer(), signedness);
                self.bitcast(resized, target)
            }
        };
        self.reduce(result, to)
    }
}
