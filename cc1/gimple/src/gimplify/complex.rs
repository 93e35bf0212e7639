//! Complex arithmetic, on pairs of scalars.

use xgcc_tree::BinaryOp::{self, Add, Divide, Multiply, Subtract};
use xgcc_tree::{self as tree, Comparison, Expr};

use super::body::Body;
use super::expression::Operand;
use crate::{BinaryOperation, CallFlags, Condition, Emit, Type, UnaryOperation, Value};

impl Body<'_, '_> {
    pub fn complex(&mut self, expr: Expr) -> [Value; 2] {
        match self.operand(expr) {
            Operand::Complex(parts) => parts,
            _ => unreachable!("a complex number is expected"),
        }
    }

    pub fn compare_complex(&mut self, comparison: Comparison, left: Expr, right: Expr) -> Value {
        let (left, right) = (self.complex(left), self.complex(right));
        let (condition, join) = match comparison {
            Comparison::Equal => (Condition::Eq, BinaryOperation::And),
            _ => (Condition::Ne, BinaryOperation::Or),
        };
        let [real, imaginary] = [0, 1].map(|part| self.compare(condition, left[part], right[part]));
        self.binary(join, real, imaginary)
    }

    pub fn complex_arithmetic(&mut self, operator: BinaryOp, left: Expr, right: Expr, ty: tree::Type) -> [Value; 2] {
        use Operand::{Complex, Register};
        let part = self.unit.types.element(ty).expect("a complex type has parts");
        match (operator, self.operand(left), self.operand(right)) {
            (Multiply, Complex(left), Complex(right)) => self.multiply_complex(left, right, ty, part),
            (Divide, Complex(left), Complex(right)) => self.divide_complex(left, right, ty, part),
            (Divide, Register(real), Complex(right)) => {
                let zero = self.constant(self.function[real].ty, 0);
                self.divide_complex([real, zero], right, ty, part)
            }
            (_, Complex(left), Complex(right)) => {
                [0, 1].map(|half| self.arithmetic(operator, left[half], right[half], part))
            }
            (Multiply | Divide, Complex(parts), Register(factor)) | (Multiply, Register(factor), Complex(parts)) => {
                parts.map(|half| self.arithmetic(operator, half, factor, part))
            }
            (_, Complex([real, imaginary]), Register(other)) => {
                [self.arithmetic(operator, real, other, part), imaginary]
            }
            (_, Register(other), Complex([real, imaginary])) => {
                let imaginary =
                    if operator == Subtract { self.unary(UnaryOperation::Negate, imaginary) } else { imaginary };
                [self.arithmetic(operator, other, real, part), imaginary]
            }
            _ => unreachable!("one operand is complex"),
        }
    }

    /// `a * b ± c * d`.
    fn sum_of_products(&mut self, sign: BinaryOp, [a, b, c, d]: [Value; 4], part: tree::Type) -> Value {
        let (first, second) = (self.arithmetic(Multiply, a, b, part), self.arithmetic(Multiply, c, d, part));
        self.arithmetic(sign, first, second, part)
    }

    fn multiply_complex(
        &mut self,
        [a, b]: [Value; 2],
        [c, d]: [Value; 2],
        ty: tree::Type,
        part: tree::Type,
    ) -> [Value; 2] {
        let plain = [self.sum_of_products(Subtract, [a, c, b, d], part), self.sum_of_products(Add, [a, d, b, c], part)];
        let Some([name, _]) = library_names(self.function[a].ty) else { return plain };
        // A NaN may stand for an infinity, which the library recovers (C17 G.5.1).
        let has_nan = self.compare(Condition::Unordered, plain[0], plain[1]);
        let careful = self.rarely(has_nan, |body| body.call_complex_library(name, [a, b, c, d], ty));
        [0, 1].map(|half| self.phi(self.function[a].ty, &[plain[half], careful[half]]))
    }

    fn divide_complex(
        &mut self,
        [a, b]: [Value; 2],
        [c, d]: [Value; 2],
        ty: tree::Type,
        part: tree::Type,
    ) -> [Value; 2] {
        if let Some([_, name]) = library_names(self.function[a].ty) {
            return self.call_complex_library(name, [a, b, c, d], ty);
        }
        let norm = self.sum_of_products(Add, [c, c, d, d], part);
        let scaled =
            [self.sum_of_products(Add, [a, c, b, d], part), self.sum_of_products(Subtract, [b, c, a, d], part)];
        scaled.map(|half| self.arithmetic(Divide, half, norm, part))
    }

    fn call_complex_library(&mut self, name: &'static str, parts: [Value; 4], ty: tree::Type) -> [Value; 2] {
        let (place, result, part) = (self.temporary(ty), self.result_passing(ty), self.function[parts[0]].ty);
        self.call_library_returning(name, result, &parts, Some(place.base), CallFlags::CONST);
        [place, place.moved(part.bytes().into())].map(|half| self.read_register(half, part))
    }
}

/// The support library's multiplication and division for a type of part.
fn library_names(part: Type) -> Option<[&'static str; 2]> {
    match part {
        Type::F16 => Some(["__mulhc3", "__divhc3"]),
        Type::F32 => Some(["__mulsc3", "__divsc3"]),
        Type::F64 => Some(["__muldc3", "__divdc3"]),
        Type::F80 => Some(["__mulxc3", "__divxc3"]),
        Type::F128 => Some(["__multc3", "__divtc3"]),
        _ => None,
    }
}
