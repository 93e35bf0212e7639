//! Assignment (6.5.16), increments (6.5.2.4, 6.5.3.1), and conversion as if by assignment.

use xgcc_support::{Diagnostic, Severity};

use super::{Form, Operator};
use crate::prelude::*;

/// Why a value is converted as if by assignment.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Assignment,
    Initialization,
    Return,
    Argument { number: u32, function: Option<Decl> },
}

impl Parser<'_> {
    /// 6.5.16.1
    pub(super) fn simple_assignment(&mut self, target: Operand, source: Operand, location: Location) -> Operand {
        if !self.check_modifiable(target, "assignment", location) {
            return self.error_operand(location);
        }
        let value = self.convert_as_if_by_assignment(source, target.ty, Purpose::Assignment, location);
        if value.is_error() {
            return value;
        } else if self.types().qualifiers(target.ty).contains(Qualifiers::ATOMIC) {
            return self.atomic_write(target, value, location);
        }
        let expr = self.unit.assign(target.expr, value.expr, location);
        self.as_value_of(target, Operand::value(expr, value.ty, Constancy::Variable, location))
    }

    /// 6.5.16.2
    pub(crate) fn compound_assignment(
        &mut self,
        op: BinaryOp,
        target: Operand,
        source: Operand,
        location: Location,
    ) -> Operand {
        let source = self.nonvoid_value(source);
        if !self.check_modifiable(target, "assignment", location) || source.is_error() {
            return self.error_operand(location);
        }
        self.modify(op, target, source, false, location)
    }

    /// `++` and `--`, before or after their operand.
    pub(super) fn increment(&mut self, target: Operand, is_up: bool, is_postfix: bool, location: Location) -> Operand {
        let (op, what) = if is_up { (BinaryOp::Add, "increment") } else { (BinaryOp::Subtract, "decrement") };
        if !self.check_modifiable(target, what, location) {
            return self.error_operand(location);
        } else if self.types().is_complex(target.ty) {
            self.pedantic(location, "ISO C does not support '++' and '--' on complex types");
        } else if !self.types().is_scalar(target.ty) && !self.types().is_vector(target.ty) {
            return self.invalid(location, format!("wrong type argument to {what}"));
        }
        let one = self.integer_constant(1, Type::INT, location);
        self.check_boolean_operand(target, if is_up { "increment of" } else { "decrement of" }, location);
        self.modify(op, target, one, is_postfix, location).written_as(Form::Modification)
    }

    fn modify(
        &mut self,
        op: BinaryOp,
        target: Operand,
        source: Operand,
        gives_old_value: bool,
        location: Location,
    ) -> Operand {
        if self.types().qualifiers(target.ty).contains(Qualifiers::ATOMIC) {
            return self.atomic_modify(op, target, source, gives_old_value, location);
        }
        // The right operand goes first, so that nothing comes between reading the target and writing it (6.5.16.2p3).
        let mut prelude = None;
        let source = self.stabilize(source, &mut prelude);
        let ty = self.unit.types.unqualified(target.ty);
        let old = Operand::value(self.unit.expr(ExprKind::OldValue, ty, location), ty, Constancy::Variable, location);
        let old = self.as_value_of(target, old);
        let new = self.updated_value(op, old, source, ty, location);
        if new.is_error() {
            return new;
        }
        let expr =
            self.unit.expr(ExprKind::Modify { target: target.expr, value: new.expr, gives_old_value }, ty, location);
        let expr = self.after(prelude, expr);
        self.as_value_of(target, Operand::value(expr, ty, Constancy::Variable, location))
    }

    /// `old op source`, converted back to `ty`.
    pub(super) fn updated_value(
        &mut self,
        op: BinaryOp,
        old: Operand,
        source: Operand,
        ty: Type,
        location: Location,
    ) -> Operand {
        let result = self.binary_operation(Operator::Arithmetic(op), old, source, location);
        if self.types().is_vector(result.ty) && self.types().is_vector(ty) {
            return Operand { expr: self.reinterpret(result.expr, ty), ty, ..result };
        }
        self.convert_as_if_by_assignment(result, ty, Purpose::Assignment, location)
    }

    /// 6.3.2.1p1. Returns whether it makes sense to go on.
    pub(crate) fn check_modifiable(&self, target: Operand, action: &str, location: Location) -> bool {
        let types = self.types();
        let complaint = match types.kind(target.ty) {
            TypeKind::Error => return false,
            TypeKind::Array { .. } if action == "assignment" => "assignment to expression with array type".to_owned(),
            kind if !target.is_lvalue || matches!(kind, TypeKind::Function(_) | TypeKind::Array { .. }) => match action
            {
                "assignment" => "lvalue required as left operand of assignment".to_owned(),
                _ => format!("lvalue required as {action} operand"),
            },
            TypeKind::Void => "invalid use of void expression".to_owned(),
            _ if !types.is_complete(target.ty) => {
                format!("invalid use of undefined type {}", self.quoted_type(target.ty))
            }
            TypeKind::Record(record) if self.unit[record].has_const_field => {
                format!("{action} of read-only {}", self.describe_place(target))
            }
            _ if types.qualifiers(target.ty).contains(Qualifiers::CONST) => {
                format!("{action} of read-only {}", self.describe_place(target))
            }
            _ => return true,
        };
        self.error(location, complaint);
        false
    }

    fn describe_place(&self, place: Operand) -> String {
        match self.unit[place.expr].kind {
            ExprKind::Decl(decl) if self.unit[decl].storage() == Some(Storage::Parameter) => {
                format!("parameter {}", self.quoted_decl(decl))
            }
            ExprKind::Decl(decl) => format!("variable {}", self.quoted_decl(decl)),
            ExprKind::Member { field, .. } => format!("member {}", self.quoted_or_unnamed(self.unit[field].name)),
            _ => "location".to_owned(),
        }
    }

    /// 6.5.16.1p1
    #[inline]
    pub(crate) fn convert_as_if_by_assignment(
        &mut self,
        source: Operand,
        ty: Type,
        purpose: Purpose,
        location: Location,
    ) -> Operand {
        let (value, ty) = (self.nonvoid_value(source), self.unit.types.unqualified(ty));
        self.check_packed_address(value, ty);
        self.check_lost_format(value, ty, location);
        if self.types().main(value.ty) == self.types().main(ty) {
            Operand { ty, ..value }
        } else {
            self.assign_other_type(value, ty, purpose, location)
        }
    }

    fn assign_other_type(&mut self, value: Operand, ty: Type, purpose: Purpose, location: Location) -> Operand {
        use TypeKind::*;
        let types = self.types();
        let location = if location.is_from_macro() { self.sources.outside_system_macros(location) } else { location };
        let complain = |option, problem| {
            self.report(self.conversion_problem(purpose, [value.ty, ty], problem, location).unless_off(option))
        };
        match (types.kind(value.ty), types.kind(ty)) {
            (Error, _) | (_, Error) => return self.error_operand(location),
            _ if types.is_arithmetic(value.ty) && types.is_arithmetic(ty) => {
                self.check_enum_conversion(value, ty, location);
                return self.assign_number(value, ty, location);
            }
            (Pointer(from), Pointer(to)) => self.check_pointer_assignment(value, from, to, purpose, location),
            (Pointer(_) | NullPointer, Bool) | (NullPointer, Pointer(_)) => {}
            (_, Pointer(_) | NullPointer) if self.is_null_pointer_constant(value) => {}
            (Integer { .. } | Enum(_) | Bool, Pointer(_)) => {
                complain(Warning::IntConversion, "makes pointer from integer without a cast")
            }
            (Pointer(_), Integer { .. }) => {
                complain(Warning::IntConversion, "makes integer from pointer without a cast")
            }
            (Vector { .. }, Vector { .. }) if self.is_vector_assignable(value, ty) => {
                return Operand { expr: self.reinterpret(value.expr, ty), ty, ..value };
            }
            (Record(_), Record(_)) if self.are_similar(value.ty, ty) => {
                return Operand { expr: self.reinterpret(value.expr, ty), ty, ..value };
            }
            (_, Record(union))
                if matches!(purpose, Purpose::Argument { .. })
                    && let Some(field) = self.transparent_member(union, value) =>
            {
                if !self.sources.in_system_header(self.unit[field].location) {
                    self.pedantic(location, "ISO C prohibits argument conversion to union type");
                }
                return Operand { expr: self.union_holding(ty, field, value.expr), ty, ..value };
            }
            _ => {
                let error = self.conversion_problem(purpose, [value.ty, ty], "has incompatible type", location);
                self.report(Diagnostic { severity: Severity::Error, ..error });
                return self.error_operand(location);
            }
        }
        self.converted(value, ty)
    }

    /// The message about a conversion between two types, with `problem` as its predicate.
    fn conversion_problem(&self, purpose: Purpose, types: [Type; 2], problem: &str, location: Location) -> Diagnostic {
        let [from, to] = types.map(|ty| self.quoted_type(ty));
        let (subject, declaration) = match purpose {
            Purpose::Assignment => (format!("assignment to {to} from {from}"), None),
            Purpose::Initialization => (format!("initialization of {to} from {from}"), None),
            Purpose::Return => (format!("returning {from} from a function with return type {to}"), None),
            Purpose::Argument { number, function } => {
                let name = function.map_or("a function".to_owned(), |function| self.quoted_decl(function));
                let declared = function.map(|function| self.unit[function].location).filter(|at| at.is_known());
                (format!("passing argument {number} of {name}"), Some(declared.unwrap_or(location)))
            }
        };
        let diagnostic = self.underlined(Diagnostic::pedwarn(location, format!("{subject} {problem}")));
        diagnostic.with_note(declaration.unwrap_or_default(), format!("expected {to} but argument is of type {from}"))
    }

    fn check_pointer_assignment(&mut self, value: Operand, from: Type, to: Type, purpose: Purpose, location: Location) {
        let target = self.unit.types.pointer_to(to);
        let [from_unsigned, to_unsigned] = [from, to].map(|ty| self.unit.types.with_sign(self.types().main(ty), false));
        let (types, describe) =
            (self.types(), |problem: &str| self.conversion_problem(purpose, [value.ty, target], problem, location));
        let involves_void = self.is_plain_void(from) || self.is_plain_void(to);
        let is_compatible = involves_void || self.have_compatible_pointees(from, to, location);
        let differs_in_atomicity = (types.qualifiers(from) ^ types.qualifiers(to)).contains(Qualifiers::ATOMIC);
        let are_both_enums = matches!((types.kind(from), types.kind(to)), (TypeKind::Enum(_), TypeKind::Enum(_)));
        let discarded = types.qualifiers(from) - types.qualifiers(to) - Qualifiers::ATOMIC;
        if !is_compatible && (from_unsigned != to_unsigned || differs_in_atomicity || are_both_enums) {
            self.report(describe("has an incompatible pointer type").unless_off(Warning::IncompatiblePointerTypes));
        } else if involves_void && (types.is_function(from) || types.is_function(to)) {
            if !self.is_null_pointer_constant(value) {
                self.pedantic(location, "ISO C forbids conversion between function pointer and 'void *'");
            }
        } else if !discarded.is_empty() {
            let problem = describe(&format!("discards '{}' qualifier from pointer target type", discarded.text()));
            self.report(match types.is_array(from) && !self.is_since(Standard::C23) {
                true => {
                    Diagnostic { severity: Severity::Warning, ..problem }.with_option(Warning::DiscardedArrayQualifiers)
                }
                false => problem.with_option(Warning::DiscardedQualifiers),
            });
        } else if !is_compatible && self.wants(Warning::PointerSign) && !self.context.allows_extensions {
            self.report(describe("has pointer targets that differ in signedness").with_option(Warning::PointerSign));
        }
    }

    /// Warns of a constant that fits its destination neither as a signed nor as an unsigned number.
    #[inline]
    fn assign_number(&mut self, mut value: Operand, ty: Type, location: Location) -> Operand {
        let Some(shape) = self.types().integer_shape(ty).filter(|shape| shape.bits > 1) else {
            self.check_conversion(value, ty, location);
            return self.converted(value, ty);
        };
        let is_changed = match self.unit[value.expr].kind {
            ExprKind::Integer(bits) => {
                let fits_as = |is_signed| {
                    IntegerShape { is_signed, ..shape }.contains(bits.signed(), self.types().is_signed(value.ty))
                };
                !fits_as(true) && !fits_as(false)
            }
            ExprKind::Real(_) => self.unit.real_value(value.expr).is_some_and(|real| !real.truncates_into(shape)),
            _ => false,
        };
        if is_changed && value.constancy != Constancy::Overflowed {
            let (from, to) = (self.quoted_type(value.ty), self.quoted_type(ty));
            self.warn_if_evaluated(
                Warning::Overflow,
                location,
                format!("overflow in conversion from {from} to {to} changes value"),
            );
            if self.types().is_real(value.ty) {
                value.constancy = Constancy::Overflowed;
            }
        } else {
            self.check_conversion(value, ty, location);
        }
        self.converted(value, ty)
    }

    /// The member of a transparent union that an argument initialises.
    fn transparent_member(&self, union: Record, value: Operand) -> Option<Field> {
        let (types, fields) = (self.types(), self.unit[union].fields());
        let accepts_pointer = |field: &Field| {
            let pointee = types.pointee(self.unit[*field].ty);
            let goes_with = |to| {
                types
                    .pointee(value.ty)
                    .is_some_and(|from| types.is_void(from) || types.is_void(to) || self.are_similar(from, to))
            };
            pointee.is_some_and(|to| goes_with(to) || self.is_null_pointer_constant(value))
        };
        let exact = fields.clone().find(|&field| self.are_similar(self.unit[field].ty, value.ty));
        exact.or_else(|| fields.clone().find(accepts_pointer)).filter(|_| self.unit[union].is_transparent)
    }
}
