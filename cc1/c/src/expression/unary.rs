//! Unary operators (6.5.3).

use super::Constancy::{General, Integer, Overflowed};
use super::Form;
use crate::declaration::Traits;
use crate::prelude::*;
use crate::warning::Measured;

impl Parser<'_> {
    /// unary-expression: postfix-expression | (`++` | `--` | unary-operator) cast-expression
    ///     | (`sizeof` | `_Alignof`) (unary-expression | `(` type-name `)`) | `&&` identifier
    pub(super) fn unary_expression(&mut self) -> Parsed<Operand> {
        use TokenKind::*;
        match (self.token.kind, self.keyword) {
            (kind @ (PlusPlus | MinusMinus | Ampersand | Star | Plus | Minus | Tilde | Bang), _) => {
                let location = self.advance();
                let operand = self.nested(Self::cast_expression)?;
                Ok(match kind {
                    PlusPlus | MinusMinus => self.increment(operand, kind == PlusPlus, false, location),
                    Ampersand => self.address_operator(operand, location).written_as(Form::Unary),
                    Star => self.indirection(operand, "unary '*'", location).written_as(Form::Unary),
                    Bang => self.logical_negation(operand, location).written_as(self.form_of_negation(operand)),
                    _ => self.unary_arithmetic(kind, operand, location).written_as(Form::Unary),
                })
            }
            (AmpersandAmpersand, _) => self.label_address(),
            (_, Some(Keyword::Sizeof)) => self.nested(Self::sizeof_expression),
            (_, Some(Keyword::Alignof)) => self.nested(Self::alignof_expression),
            (_, Some(Keyword::Extension)) => self.with_extensions(Self::cast_expression),
            (_, Some(keyword @ (Keyword::RealPart | Keyword::ImaginaryPart))) => {
                let location = self.advance();
                let operand = self.nested(Self::cast_expression)?;
                Ok(self.complex_part(operand, keyword == Keyword::ImaginaryPart, location))
            }
            _ => {
                let primary = self.primary_expression()?;
                self.postfix_operators(primary)
            }
        }
    }

    /// 6.5.3.2p1
    fn address_operator(&mut self, operand: Operand, location: Location) -> Operand {
        let is_indirection = matches!(self.unit[operand.expr].kind, ExprKind::Deref(_));
        if operand.is_error() {
            return operand;
        } else if !operand.is_lvalue {
            return self.invalid(location, "lvalue required as unary '&' operand");
        } else if let Some(field) = self.bit_field_of(operand) {
            return self.invalid(
                location,
                format!("cannot take address of bit-field {}", self.quoted_or_unnamed(self.unit[field].name)),
            );
        } else if self.types().is_scalar(operand.ty) && self.unit.is_reversed(operand.expr) {
            return self.invalid(location, "cannot take address of scalar with reverse storage order");
        } else if operand.ty == Type::VOID && !(is_indirection && self.is_since(Standard::C99)) {
            self.pedwarn(location, "taking address of expression of type 'void'");
        }
        self.address_of(operand, location)
    }

    /// The address of an lvalue.
    pub(crate) fn address_of(&mut self, place: Operand, location: Location) -> Operand {
        self.mark_addressable(place.expr, location);
        let ty = self.unit.types.pointer_to(place.ty);
        Operand::value(self.unit.address(place.expr, ty, location), ty, place.constancy.max(General), location)
    }

    /// 6.5.3.2p2 and p4
    pub(crate) fn indirection(&mut self, operand: Operand, operator: &str, location: Location) -> Operand {
        let pointer = self.value(operand);
        let Some(ty) = self.types().pointee(pointer.ty) else {
            let complaint = format!("invalid type argument of {operator} (have {})", self.quoted_type(pointer.ty));
            return if pointer.is_error() { pointer } else { self.invalid(location, complaint) };
        };
        self.check_type_punning(pointer, ty);
        if self.types().is_void(ty) && self.is_evaluated() {
            self.warning(location, "dereferencing 'void *' pointer");
        }
        let expr = match self.unit[pointer.expr].kind {
            ExprKind::Address(place) if self.unit[place].ty == ty && self.types().is_function(ty) => place,
            _ => self.unit.expr(ExprKind::Deref(pointer.expr), ty, location),
        };
        Operand { constancy: pointer.constancy.max(General), ..Operand::place(expr, ty, location) }
    }

    /// 6.5.3.3: `+`, `-` and `~`
    fn unary_arithmetic(&mut self, operator: TokenKind, operand: Operand, location: Location) -> Operand {
        let value = self.nonvoid_value(operand);
        if operator == TokenKind::Tilde {
            self.check_boolean_operand(value, "'~' on", location);
        }
        let value = self.promote(value);
        let types = self.types();
        let scalar = if types.is_vector(value.ty) { types.element(value.ty).unwrap_or(value.ty) } else { value.ty };
        let op = match operator {
            _ if value.is_error() => return value,
            TokenKind::Plus if types.is_arithmetic(scalar) => {
                return Operand { constancy: value.constancy.and(Integer), ..value };
            }
            TokenKind::Minus if types.is_arithmetic(scalar) => UnaryOp::Negate,
            TokenKind::Tilde if types.is_integral(scalar) => UnaryOp::BitNot,
            TokenKind::Tilde if types.is_complex(scalar) => {
                self.pedantic(location, "ISO C does not support '~' for complex conjugation");
                UnaryOp::Conjugate
            }
            _ => {
                return self.invalid(
                    location,
                    format!("wrong type argument to unary '{}'", operator.punctuator().unwrap_or_default()),
                );
            }
        };
        let mut constancy = value.constancy.and(Integer);
        if op == UnaryOp::Negate
            && let (Some(number), Some(shape)) = (self.unit.integer_value(value.expr), types.integer_shape(value.ty))
            && shape.is_signed
            && number == shape.min()
        {
            self.warn_of_overflow(value.ty, location);
            constancy = constancy.max(Overflowed);
        }
        Operand::value(self.apply_unary(op, value, location), value.ty, constancy, location)
    }

    pub(crate) fn apply_unary(&mut self, op: UnaryOp, value: Operand, location: Location) -> Expr {
        let computed = self.computation_type(value.ty);
        let operand = self.unit.convert(value.expr, computed);
        let result = self.unit.unary(op, operand, computed, location);
        self.unit.convert(result, value.ty)
    }

    /// 6.5.3.3p5
    fn logical_negation(&mut self, operand: Operand, location: Location) -> Operand {
        let condition = self.condition(operand);
        if condition.is_error() {
            return condition;
        }
        Operand::value(self.unit.logical_not(condition.expr, location), Type::INT, condition.constancy, location)
    }

    /// `__real__` and `__imag__`, which give an lvalue for an lvalue.
    pub(crate) fn complex_part(&mut self, operand: Operand, imaginary: bool, location: Location) -> Operand {
        if self.types().is_complex(operand.ty) {
            let expr = self.unit.part(operand.expr, imaginary, location);
            return Operand {
                expr,
                ty: self.unit[expr].ty,
                location,
                constancy: operand.constancy.max(General),
                ..operand
            };
        }
        if !self.types().is_arithmetic(operand.ty) {
            return if operand.is_error() {
                operand
            } else {
                self.invalid(location, "wrong type argument to '__real__' or '__imag__'")
            };
        }
        if !imaginary {
            return operand;
        }
        let value = self.value(operand);
        let zero = Operand { expr: self.unit.zero(value.ty, location), ..value };
        self.operand_after(Some(value.expr).filter(|&expr| self.unit[expr].has_side_effects), zero)
    }

    /// The operand of `sizeof` or `_Alignof`: a type, with the expression that has it if there is one, and with what
    /// must be evaluated if its size is variable.
    fn type_or_expression(&mut self) -> Parsed<(Type, Option<Operand>, Option<Expr>)> {
        self.unevaluated(|parser| {
            let operand = if parser.at_parenthesized_type_name() {
                let location = parser.advance();
                let name = parser.literal_type_name()?;
                if !parser.at(TokenKind::LeftBrace) {
                    parser.reject_literal_specifiers(name);
                    return Ok((name.ty, None, name.sizes));
                }
                let literal = parser.compound_literal(name, location)?;
                parser.postfix_operators(literal)?
            } else {
                parser.cast_expression()?
            };
            if parser.bit_field_of(operand).is_some() {
                return Ok((
                    parser.invalid(operand.location, "'sizeof' or '_Alignof' applied to a bit-field").ty,
                    None,
                    None,
                ));
            }
            let is_variable = matches!(parser.types().size(operand.ty), Size::Variable(_));
            Ok((operand.ty, Some(operand), is_variable.then(|| parser.effects_of(operand))))
        })
    }

    /// 6.5.3.4
    fn sizeof_expression(&mut self) -> Parsed<Operand> {
        let keyword = self.advance();
        let location = self.tokens[self.position + usize::from(self.at(TokenKind::LeftParen))].location;
        let (ty, operand, effects) = self.type_or_expression()?;
        if let Some(ExprKind::Decl(decl)) = operand.map(|operand| self.unit[operand.expr].kind)
            && self.has_trait(decl, Traits::ARRAY_PARAMETER)
        {
            let message = format!(
                "'sizeof' on array function parameter {} will return size of {}",
                self.quoted_decl(decl),
                self.quoted_type(ty)
            );
            self.warn(Warning::SizeofArrayArgument, keyword, message);
        }
        let size_type = self.types().size_type;
        Ok(match self.types().size(ty) {
            _ if ty == Type::ERROR => self.error_operand(location),
            Size::Constant(size) => {
                self.note_measured(Measured { location: keyword, ty, expr: operand.map(|operand| operand.expr) });
                self.integer_constant(size.into(), size_type, keyword).written_as(Form::SizeOf)
            }
            Size::Incomplete => self.measure_of_incomplete(ty, "sizeof", location),
            Size::Unspecified => {
                Operand { is_lvalue: false, constancy: Constancy::Variable, ..self.temporary_place(size_type, keyword) }
            }
            Size::Variable(_) => {
                let size = self.unit.size_of(ty, keyword);
                self.operand_after(effects, self.computed(size))
            }
        })
    }

    /// GNU C counts `void` and functions as one byte.
    fn measure_of_incomplete(&mut self, ty: Type, operator: &str, location: Location) -> Operand {
        if !self.types().is_void(ty) && !self.types().is_function(ty) {
            return self.invalid(
                location,
                format!("invalid application of '{operator}' to incomplete type {}", self.quoted_type(ty)),
            );
        }
        let kind = if self.types().is_void(ty) { "void" } else { "function" };
        self.extension_under(
            Warning::PointerArith,
            location,
            &format!("invalid application of '{operator}' to a {kind} type"),
        );
        self.integer_constant(1, self.types().size_type, location)
    }

    fn alignof_expression(&mut self) -> Parsed<Operand> {
        let is_standard = !self.at_reserved_spelling();
        let location = self.advance();
        if is_standard {
            self.feature_of(Standard::C11, location, "'_Alignof'");
        }
        let (ty, operand, _) = self.type_or_expression()?;
        let Some(operand) = operand else { return Ok(self.alignment_of_type(ty, is_standard, location)) };
        if is_standard {
            self.pedantic(location, "ISO C does not allow '_Alignof (expression)'");
        }
        let alignment = match self.unit[operand.expr].kind {
            ExprKind::Decl(decl) | ExprKind::CompoundLiteral(decl) if operand.is_lvalue => self.unit.alignment_of(decl),
            ExprKind::Member { field, .. } if operand.is_lvalue => self.unit[field].alignment,
            _ => return Ok(self.alignment_of_type(ty, false, location)),
        };
        Ok(self.integer_constant(alignment.into(), self.types().size_type, location))
    }

    /// The standard operator gives what every object of the type is sure to have, which for a large vector is
    /// less than `__alignof__` gives.
    pub(crate) fn alignment_of_type(&mut self, ty: Type, is_standard: bool, location: Location) -> Operand {
        if ty == Type::ERROR {
            return self.error_operand(location);
        } else if !self.types().is_complete(ty) {
            return self.measure_of_incomplete(ty, "_Alignof", location);
        }
        let mut alignment = self.types().alignment(ty);
        if is_standard && self.types().is_vector(ty) && self.types().spelling(ty).alignment.is_none() {
            alignment = alignment.min(self.unit.target.biggest_alignment);
        }
        self.integer_constant(alignment.into(), self.types().size_type, location)
    }
}
