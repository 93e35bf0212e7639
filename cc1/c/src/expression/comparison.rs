//! Relational (6.5.8) and equality (6.5.9) operators.

use crate::prelude::*;

impl Parser<'_> {
    /// Gives `None` if the operands' types do not suit the operator.
    pub(crate) fn comparison(
        &mut self,
        relation: Comparison,
        left: Operand,
        right: Operand,
        location: Location,
    ) -> Option<Operand> {
        let is_equality = matches!(relation, Comparison::Equal | Comparison::NotEqual);
        let types = self.types();
        let ty = if types.is_arithmetic(left.ty) && types.is_arithmetic(right.ty) {
            if !is_equality && (types.is_complex(left.ty) || types.is_complex(right.ty)) {
                return None;
            }
            let common = self.common_type(left.ty, right.ty);
            self.computation_type(common)
        } else {
            self.pointer_comparison_type(is_equality, left, right, location)?
        };
        self.check_comparison(relation, left, right, ty, location);
        let operands = [left, right].map(|operand| self.convert(operand, ty));
        let expr = self.unit.compare(relation, operands[0], operands[1], Type::INT, location);
        Some(Operand::value(expr, Type::INT, left.constancy.and(right.constancy), location))
    }

    fn pointer_comparison_type(
        &self,
        is_equality: bool,
        left: Operand,
        right: Operand,
        location: Location,
    ) -> Option<Type> {
        use TypeKind::{NullPointer, Pointer};
        let types = self.types();
        let (pointer, other) =
            if types.is_pointer(left.ty) || types.kind(left.ty) == NullPointer { (left, right) } else { (right, left) };
        match (types.kind(pointer.ty), types.kind(other.ty)) {
            (Pointer(_) | NullPointer, _) if is_equality && self.is_null_pointer_constant(other) => {}
            (Pointer(_) | NullPointer, Pointer(_)) if is_equality && self.is_null_pointer_constant(pointer) => {
                return Some(other.ty);
            }
            (Pointer(_) | NullPointer, NullPointer) | (NullPointer, Pointer(_)) if is_equality => {}
            (Pointer(first), Pointer(second)) if is_equality => self.check_pointer_equality(first, second, location),
            (Pointer(first), Pointer(second)) => {
                if !self.have_compatible_pointees(first, second, location) {
                    self.pedwarn(location, "comparison of distinct pointer types lacks a cast");
                } else if types.is_function(first) {
                    self.pedantic(location, "ISO C forbids ordered comparisons of pointers to functions");
                } else if types.is_complete(first) != types.is_complete(second) {
                    self.feature_of(Standard::C11, location, "comparison of complete and incomplete pointers");
                }
            }
            (Pointer(_), _) if self.is_null_pointer_constant(other) && types.is_integral(other.ty) => {
                let message = "ordered comparison of pointer with integer zero";
                if self.is_pedantic() {
                    self.pedantic(location, message)
                } else {
                    self.warn(Warning::Extra, location, message)
                }
            }
            (Pointer(_), _) if types.is_integral(other.ty) => {
                self.pedwarn(location, "comparison between pointer and integer")
            }
            _ => return None,
        }
        Some(pointer.ty)
    }

    /// 6.5.9p2
    fn check_pointer_equality(&self, first: Type, second: Type, location: Location) {
        let types = self.types();
        if self.have_compatible_pointees(first, second, location) {
        } else if !self.is_plain_void(first) && !self.is_plain_void(second) {
            self.pedwarn(location, "comparison of distinct pointer types lacks a cast");
        } else if types.is_function(first) || types.is_function(second) {
            self.pedantic(location, "ISO C forbids comparison of 'void *' with function pointer");
        }
    }

    /// Whether a pointer to `ty` goes with any pointer to an object. `_Atomic void` is not a version of `void`.
    pub(super) fn is_plain_void(&self, ty: Type) -> bool {
        self.types().is_void(ty) && !self.types().qualifiers(ty).contains(Qualifiers::ATOMIC)
    }
}
