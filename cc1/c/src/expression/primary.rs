//! Primary expressions (6.5.1), and statement expressions.

use xgcc_support::{BuiltinFlags, Diagnostic};

use super::Form;
use crate::declaration::Traits;
use crate::prelude::*;
use crate::scope::Meaning;

impl Parser<'_> {
    /// primary-expression: identifier | constant | string-literal | generic-selection
    ///
    /// What begins with a parenthesis is told from a cast in [`Parser::cast_expression`].
    #[inline]
    pub(super) fn primary_expression(&mut self) -> Parsed<Operand> {
        match (self.token.kind, self.keyword) {
            (TokenKind::Identifier, None) => self.identifier_expression(),
            (TokenKind::Number, _) => Ok(self.number()),
            (TokenKind::String, _) => Ok(self.string_literal()),
            (TokenKind::Character, _) => Ok(self.character_constant()),
            (TokenKind::Embed, _) => Ok(self.embedded_byte()),
            (_, Some(Keyword::Generic)) => self.nested(Self::generic_selection),
            (_, Some(Keyword::FunctionName)) => Ok(self.function_name()),
            (_, Some(keyword @ (Keyword::True | Keyword::False))) => {
                let location = self.advance();
                Ok(self.integer_constant((keyword == Keyword::True).into(), Type::BOOL, location))
            }
            (_, Some(Keyword::Nullptr)) => {
                let location = self.advance();
                Ok(Operand {
                    constancy: Constancy::NullPointer,
                    ..self.integer_constant(0, Type::NULL_POINTER, location)
                })
            }
            _ => Err(self.expected("expression")),
        }
    }

    /// One value of the list that `#embed` stands for. Until the last, the token then poses as the comma after it.
    fn embedded_byte(&mut self) -> Operand {
        let (token, taken) = (self.token, self.recent.embed_progress);
        let bytes = self.unit.names.bytes(token.spelling);
        let byte = bytes.get(taken).copied().unwrap_or(0);
        if taken + 1 < bytes.len() {
            (self.recent.embed_progress, self.token.kind, self.position) =
                (taken + 1, TokenKind::Comma, self.position - 1);
        } else {
            self.recent.embed_progress = 0;
            self.advance();
        }
        self.integer_constant(byte.into(), Type::INT, token.location)
    }

    fn identifier_expression(&mut self) -> Parsed<Operand> {
        let (name, location) = (self.token.spelling, self.token.location);
        let operand = match self.scopes.lookup(name) {
            Some(Meaning::Object(decl, ty)) => self.object(decl, ty, location),
            Some(Meaning::Enumerator(value, ty, _)) => {
                if !self.deferred.deprecated_members.is_empty() {
                    self.check_member_availability(name, self.scopes.declaration_of(name), location);
                }
                self.integer_constant(value.signed(), ty, location).written_as(Form::Enumerator)
            }
            Some(_) => return Err(self.expected("expression")),
            None => return self.undeclared_identifier(name),
        };
        self.advance();
        Ok(operand)
    }

    pub(super) fn check_member_availability(&self, name: Symbol, declaration: Option<Location>, location: Location) {
        if let Some(&deprecation) =
            declaration.and_then(|declaration| self.deferred.deprecated_members.get(&declaration))
        {
            self.report_deprecation(&self.quoted(name), deprecation, location);
        }
    }

    fn undeclared_identifier(&mut self, name: Symbol) -> Parsed<Operand> {
        let location = self.advance();
        let builtin = Builtin::find(self.unit.names.bytes(name), &self.unit.options, self.unit.target.architecture)
            .filter(|found| !found.plain);
        if let Some(found) = builtin {
            if found.builtin.flags().contains(BuiltinFlags::SYNTAX) {
                return self
                    .nested(|parser| parser.builtin_with_syntax(found.builtin, location))
                    .map(|operand| operand.written_as(Form::Call));
            }
            let decl = self.predeclared_builtin(found);
            return Ok(self.object(decl, self.unit[decl].ty, location));
        }
        if self.at(TokenKind::LeftParen) {
            if let Some(variable) = self.scopes.name(name).linked.filter(|&decl| self.unit[decl].variable().is_some()) {
                return Ok(self.object(variable, self.unit[variable].ty, location));
            }
            let (decl, ty) = self.declare_implicitly(name, location);
            return Ok(self.object(decl, ty, location));
        }
        // 6.5.1p2. Each name is reported once in a function.
        if self.deferred.undeclared.insert((name, self.current_function())) {
            let place =
                if self.functions.is_empty() { "here (not in a function)" } else { "(first use in this function)" };
            let error = Diagnostic::error(location, format!("{} undeclared {place}", self.quoted(name)));
            self.report(self.with_name_hint(error, name, |meaning| !matches!(meaning, Meaning::Tag(_))));
        }
        Ok(self.error_operand(location))
    }

    /// The lvalue or function designator that names `decl`.
    #[inline]
    pub(crate) fn object(&mut self, decl: Decl, ty: Type, location: Location) -> Operand {
        if ty == Type::ERROR {
            return self.error_operand(location);
        }
        if self.unit[decl].linkage != Linkage::None {
            self.note_use_of_symbol(decl, location);
        }
        self.unit[decl].flags |= DeclFlags::REFERENCED;
        self.notes[decl].reads += u32::from(self.current_function() != Some(decl));
        if let Some(deprecation) = self.notes[decl].deprecation {
            self.report_deprecation(&self.quoted_decl(decl), deprecation, location);
        }
        // An initializer may have given an array its length since its name was bound.
        let is_completed = matches!(self.types().kind(ty), TypeKind::Array { length: ArrayLength::Unknown, .. })
            && self.has_trait(decl, Traits::HAS_DEFINITION);
        let ty = if is_completed { self.unit[decl].ty } else { ty };
        Operand::place(self.unit.expr(ExprKind::Decl(decl), ty, location), ty, location)
    }

    fn note_use_of_symbol(&mut self, decl: Decl, location: Location) {
        let data = &self.unit[decl];
        if data.linkage == Linkage::External {
            if !data.flags.contains(DeclFlags::REFERENCED) && data.function().is_some() {
                self.recognize_library_function(decl);
            }
        } else if !self.context.is_unevaluated {
            if !self.has_trait(decl, Traits::USED) {
                self.notes[decl].traits |= Traits::USED;
                self.deferred.used_statics.push(decl);
            }
            self.note_static_in_inline(decl, "used", location);
        }
    }

    /// generic-selection: `_Generic` `(` assignment-expression
    ///     (`,` (type-name | `default`) `:` assignment-expression)+ `)`
    fn generic_selection(&mut self) -> Parsed<Operand> {
        let location = self.advance();
        self.feature_of(Standard::C11, location, "'_Generic'");
        self.expect(TokenKind::LeftParen)?;
        let selector =
            self.unevaluated(|parser| parser.assignment_expression().map(|operand| parser.value(operand)))?;
        self.expect(TokenKind::Comma)?;
        let (mut types, mut matched, mut default) = (Vec::new(), None, None);
        loop {
            let start = self.token.location;
            let ty = if self.eat_keyword(Keyword::Default) { None } else { Some(self.association_type(&types)?) };
            self.expect(TokenKind::Colon)?;
            let is_match = ty.is_some_and(|ty| ty != Type::ERROR && self.are_compatible(ty, selector.ty));
            let may_be_chosen = matched.is_none() && (is_match || ty.is_none());
            let operand =
                self.with_flag(|context| &mut context.is_unevaluated, !may_be_chosen, Self::assignment_expression)?;
            if ty.is_none() && default.replace(operand).is_some() {
                self.error(start, "duplicate 'default' case in '_Generic'");
            } else if is_match && matched.replace(operand).is_some() && !selector.is_error() {
                self.error(start, "'_Generic' selector matches multiple associations");
            }
            types.extend(ty.filter(|&ty| ty != Type::ERROR));
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.expect(TokenKind::RightParen)?;
        Ok(match matched.or(default) {
            _ if selector.is_error() => selector,
            Some(chosen) => chosen,
            None => {
                let ty = self.quoted_type(selector.ty);
                self.invalid(
                    selector.location,
                    format!("'_Generic' selector of type {ty} is not compatible with any association"),
                )
            }
        })
    }

    /// 6.5.1.1p2
    fn association_type(&mut self, earlier: &[Type]) -> Parsed<Type> {
        let location = self.token.location;
        let ty = self.type_name()?.ty;
        if self.types().is_function(ty) {
            self.error(location, "'_Generic' association has function type");
        } else if !self.types().is_complete(ty) {
            self.error(location, "'_Generic' association has incomplete type");
        } else if self.types().is_variably_modified(ty) {
            self.error(location, "'_Generic' association has variable length type");
        } else if ty != Type::ERROR && earlier.iter().any(|&other| self.are_compatible(other, ty)) {
            self.error(location, "'_Generic' specifies two compatible types");
        }
        Ok(ty)
    }
}
