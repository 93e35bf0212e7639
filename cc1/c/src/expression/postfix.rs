//! Postfix operators (6.5.2) other than calls: subscripts, members and compound literals.

use smallvec::SmallVec;
use xgcc_support::Diagnostic;

use super::{Form, Operator};
use crate::declaration::{Traits, TypeName};
use crate::prelude::*;

/// The members of a record with more fields are found through an index.
const LARGEST_SEARCHED_RECORD: usize = 48;

impl Parser<'_> {
    /// postfix-expression: primary-expression
    ///     (`[` expression `]` | `(` arguments `)` | (`.` | `->`) identifier | `++` | `--`)*
    pub(super) fn postfix_operators(&mut self, mut operand: Operand) -> Parsed<Operand> {
        loop {
            operand = match self.token.kind {
                TokenKind::LeftBracket => {
                    let location = self.advance();
                    let index = self.nested(Self::expression)?;
                    self.expect(TokenKind::RightBracket)?;
                    self.subscript(operand, index, location).written_as(Form::Other)
                }
                TokenKind::LeftParen => {
                    let mut arguments = self.nested(Self::argument_list)?;
                    self.call(operand, &mut arguments, operand.location).written_as(Form::Call)
                }
                TokenKind::Dot => {
                    let location = self.advance();
                    let (name, _) = self.identifier()?;
                    self.member(operand, name, location)
                }
                TokenKind::Arrow => {
                    let location = self.advance();
                    let (name, _) = self.identifier()?;
                    let record = if self.types().record(operand.ty).is_some() {
                        self.wrong_member_operator(operand, "->", ".", location)
                    } else {
                        self.indirection(operand, "'->'", location)
                    };
                    self.member(record, name, location)
                }
                kind @ (TokenKind::PlusPlus | TokenKind::MinusMinus) => {
                    let location = self.advance();
                    self.increment(operand, kind == TokenKind::PlusPlus, true, location)
                }
                _ => return Ok(operand),
            };
        }
    }

    /// 6.5.2.1
    pub(crate) fn subscript(&mut self, mut base: Operand, mut index: Operand, location: Location) -> Operand {
        if base.is_error() || index.is_error() {
            return self.error_operand(location);
        }
        let is_indexable = |ty| matches!(self.types().kind(ty), TypeKind::Array { .. } | TypeKind::Pointer(_));
        if !is_indexable(base.ty) && !self.types().is_vector(base.ty) {
            if !is_indexable(index.ty) {
                return self.invalid(location, "subscripted value is neither array nor pointer nor vector");
            }
            (base, index) = (index, base);
        }
        let index = self.value(index);
        if !self.types().is_integral(index.ty) {
            return self.invalid(location, "array subscript is not an integer");
        }
        self.check_subscript(index, location);
        if let Some(element) =
            self.types().element(base.ty).filter(|&element| self.types().constant_size(element).is_some())
        {
            return self.element(base, element, index, location);
        }
        if self.types().pointee(base.ty).is_some_and(|pointee| self.types().is_function(pointee)) {
            return self.invalid(location, "subscripted value is pointer to function");
        }
        let pointer = self.binary_operation(Operator::Arithmetic(BinaryOp::Add), base, index, location);
        self.indirection(pointer, "array indexing", location)
    }

    /// An element of an array or a vector, reached without taking an address.
    fn element(&mut self, base: Operand, element: Type, index: Operand, location: Location) -> Operand {
        let is_array = self.types().is_array(base.ty);
        if self.is_pedantic() && is_array {
            let mut root = base.expr;
            while let ExprKind::Member { record, .. } = self.unit[root].kind {
                root = record;
            }
            if matches!(self.unit[root].kind, ExprKind::Decl(decl) if self.has_trait(decl, Traits::REGISTER)) {
                self.pedantic(location, "ISO C forbids subscripting 'register' array");
            } else if !base.is_lvalue {
                self.feature_of(Standard::C99, location, "subscripting a non-lvalue array");
            }
        }
        let ty = self.unit.types.qualified(element, self.types().qualifiers(base.ty));
        let position = self.convert(index, self.types().difference_type);
        let expr = self.unit.expr(ExprKind::Index { array: base.expr, index: position }, ty, location);
        self.check_array_bounds(expr);
        let constancy = base.constancy.and(index.constancy).max(Constancy::General);
        let element = Operand { constancy, ..Operand::place(expr, ty, location) };
        if base.is_lvalue || is_array { element } else { self.value(element) }
    }

    /// 6.5.2.3
    pub(crate) fn member(&mut self, mut operand: Operand, name: Symbol, location: Location) -> Operand {
        let mut path = SmallVec::<[Field; 4]>::new();
        let complaint = match self.types().record(operand.ty) {
            _ if operand.is_error() => return operand,
            Some(record) if self.find_member(record, name, &mut path) => None,
            Some(_) if self.types().is_complete(operand.ty) => {
                self.report(self.unknown_member(operand.ty, name, location));
                return self.error_operand(location);
            }
            Some(_) => Some(format!("invalid use of undefined type {}", self.quoted_type(operand.ty))),
            None if self.types().pointee(operand.ty).is_some_and(|pointee| self.types().record(pointee).is_some()) => {
                return self.wrong_member_operator(operand, ".", "->", location);
            }
            None => Some(format!("request for member {} in something not a structure or union", self.quoted(name))),
        };
        if let Some(complaint) = complaint {
            return self.invalid(location, complaint);
        }
        if self.types().qualifiers(operand.ty).contains(Qualifiers::ATOMIC) && self.is_evaluated() {
            self.warning(location, format!("accessing a member {} of an atomic structure or union", self.quoted(name)));
        }
        if !self.deferred.deprecated_members.is_empty() {
            self.check_member_availability(name, Some(self.unit[path[0]].location), location);
        }
        for &field in path.iter().rev() {
            operand = self.field_of(operand, field, location);
        }
        operand
    }

    fn wrong_member_operator(&mut self, operand: Operand, written: &str, meant: &str, location: Location) -> Operand {
        let (text, kind) =
            (self.unit.expression_text(operand.expr), if written == "." { "a pointer" } else { "not a pointer" });
        let error = Diagnostic::error(location, format!("'{text}' is {kind}; did you mean to use '{meant}'?"));
        self.report(error.with_fix(location, written.len(), meant));
        self.error_operand(location)
    }

    /// Looks for a member, also within anonymous ones. `path` receives the fields to it, the innermost first.
    pub(crate) fn find_member(&self, record: Record, name: Symbol, path: &mut SmallVec<[Field; 4]>) -> bool {
        let is_or_holds_it = |field: Field, path: &mut _| match self.unit[field].name {
            Some(own) => own == name,
            None => self.types().record(self.unit[field].ty).is_some_and(|inner| self.find_member(inner, name, path)),
        };
        let found = match self.unit[record].fields() {
            mut fields if fields.len() <= LARGEST_SEARCHED_RECORD => fields.find(|&field| is_or_holds_it(field, path)),
            _ => self.indexed_member(record, name).filter(|&field| is_or_holds_it(field, path)),
        };
        path.extend(found);
        found.is_some()
    }

    fn indexed_member(&self, record: Record, name: Symbol) -> Option<Field> {
        let index = || {
            self.unit[record]
                .fields()
                .flat_map(|field| self.names_within(field).into_iter().map(move |name| (name, field)))
                .collect()
        };
        self.member_indexes.borrow_mut().entry(record).or_insert_with(index).get(&name).copied()
    }

    /// The name of a field, or those of its members if it is anonymous.
    pub(crate) fn names_within(&self, field: Field) -> Vec<Symbol> {
        match (self.unit[field].name, self.types().record(self.unit[field].ty)) {
            (None, Some(inner)) => self.unit[inner].fields().flat_map(|field| self.names_within(field)).collect(),
            (name, _) => name.into_iter().collect(),
        }
    }

    fn field_of(&mut self, record: Operand, field: Field, location: Location) -> Operand {
        let FieldData { ty, variable_offset, bit_field, .. } = self.unit[field];
        if ty == Type::ERROR {
            return self.error_operand(location);
        }
        let ty = self.unit.types.qualified(ty, self.types().qualifiers(record.ty) - Qualifiers::ATOMIC);
        let kind = match variable_offset {
            None => ExprKind::Member { record: record.expr, field },
            Some(offset) if bit_field.is_some() => {
                let moved = self.at_variable_offset(record, offset, record.ty, location);
                ExprKind::Member { record: self.unit.expr(moved, record.ty, location), field }
            }
            Some(offset) => {
                let alignment = Some(self.unit[field].alignment);
                let ty = self.unit.types.intern(Spelling { alignment, ..*self.types().spelling(ty) });
                self.at_variable_offset(record, offset, ty, location)
            }
        };
        let constancy = record.constancy.max(Constancy::General);
        let member = Operand { constancy, ..Operand::place(self.unit.expr(kind, ty, location), ty, location) };
        match record.is_lvalue {
            true => member,
            false if self.types().is_array(ty) => Operand { is_lvalue: false, ..member },
            false => self.value(member),
        }
    }

    fn at_variable_offset(&mut self, record: Operand, offset: Decl, ty: Type, location: Location) -> ExprKind {
        self.mark_addressable(record.expr, location);
        let [record_pointer, pointer] = [record.ty, ty].map(|pointee| self.unit.types.pointer_to(pointee));
        let start = self.unit.address(record.expr, record_pointer, location);
        let offset = self.unit.reference(offset, location);
        let bytes = self.unit.convert(offset, self.types().difference_type);
        ExprKind::Deref(self.unit.pointer_offset(start, bytes, pointer, location))
    }

    /// compound-literal: `(` storage-class-specifier* type-name `)` braced-initializer, from the `{` on (6.5.2.5)
    pub(super) fn compound_literal(&mut self, name: TypeName, location: Location) -> Parsed<Operand> {
        self.feature_of(Standard::C99, location, "compound literals");
        let mut ty = name.ty;
        if matches!(self.types().size(ty), Size::Variable(_) | Size::Unspecified) {
            ty = self.invalid(location, "compound literal has variable size").ty;
        } else if !self.types().is_complete(ty) && !self.types().is_array(ty) {
            ty = self.invalid(location, format!("compound literal has invalid type {}", self.quoted_type(ty))).ty;
        }
        let in_prototype = self.scopes.kind() == crate::scope::ScopeKind::Prototype;
        let is_static = name.is_static || (self.functions.is_empty() && !in_prototype);
        let decl = self.temporary(ty, location);
        if name.alignment.is_some_and(|alignment| alignment < self.types().alignment(ty)) {
            self.error(location, "'_Alignas' specifiers cannot reduce alignment of compound literal");
        }
        self.unit[decl].alignment = name.alignment;
        self.notes[decl].traits = name.traits;
        let is_read_only = self.is_read_only(ty);
        self.unit[decl].flags.set(DeclFlags::READ_ONLY, is_read_only);
        if is_static {
            self.variable_mut(decl).storage = Storage::Static;
        }
        let first_size = self.pending_sizes.len();
        self.pending_sizes.extend(name.sizes);
        self.initialize(decl)?;
        if is_static {
            self.define(decl)
        } else {
            self.locals.push(decl)
        }
        let ty = self.unit[decl].ty;
        let literal = Operand::place(self.unit.expr(ExprKind::CompoundLiteral(decl), ty, location), ty, location);
        let prelude = self.take_pending_sizes(first_size);
        Ok(if ty == Type::ERROR { self.error_operand(location) } else { self.operand_after(prelude, literal) })
    }
}
