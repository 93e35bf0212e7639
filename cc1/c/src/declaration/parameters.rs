//! The parameters of function declarators (6.7.6.3).

use smallvec::SmallVec;

use super::declarator::{Declarator, Naming};
use super::derive::Site;
use super::{SpecifierSet, Traits};
use crate::attribute::Attributes;
use crate::keyword::StorageClass;
use crate::prelude::*;
use crate::scope::{Meaning, ScopeKind};
use crate::warning::ArrayBound;

/// A parameter list, with all that a definition of the function needs of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Parameters {
    /// For a list of identifiers, declarations that give only the names.
    pub decls: List<Decl>,
    pub has_prototype: bool,
    pub is_variadic: bool,
    pub has_unspecified_length: bool,
    /// Computes the sizes in variably modified parameter types.
    pub sizes: Option<Expr>,
    /// What the prototype's scope declared, as positions in [`Parser::prototype_bindings`].
    pub bindings: (u32, u32),
    /// The positions, in the unit's tables, of the first declaration and expression that the list made.
    pub first_decl: u32,
    pub first_expr: u32,
}

impl Parser<'_> {
    /// function-declarator: `(` (parameter-type-list | identifier-list)? `)`, after the `(`
    pub(super) fn parameters(&mut self, may_list_identifiers: bool, attributes: Attributes) -> Parsed<Parameters> {
        let mut parameters = Parameters {
            first_decl: self.unit.decls.len() as u32,
            first_expr: self.unit.exprs.len() as u32,
            ..Parameters::default()
        };
        if self.eat(TokenKind::RightParen) {
            parameters.has_prototype = self.is_since(Standard::C23);
            return Ok(parameters);
        }
        let is_identifier_list = may_list_identifiers
            && self.at_identifier()
            && !self.scopes.is_typedef(self.token.spelling)
            && matches!(self.peek(1).kind, TokenKind::Comma | TokenKind::RightParen);
        if is_identifier_list {
            parameters.decls = self.identifier_list()?;
        } else {
            self.scopes.enter(ScopeKind::Prototype);
            let first_size = self.pending_sizes.len();
            let outer = std::mem::take(&mut self.recent.has_unspecified_length);
            self.parameter_type_list(&mut parameters, attributes)?;
            parameters.has_unspecified_length = std::mem::replace(&mut self.recent.has_unspecified_length, outer);
            parameters.sizes = self.take_pending_sizes(first_size);
            parameters.bindings = self.leave_prototype_scope();
        }
        self.expect(TokenKind::RightParen)?;
        Ok(parameters)
    }

    /// identifier-list: identifier (`,` identifier)*
    fn identifier_list(&mut self) -> Parsed<List<Decl>> {
        let mut decls = SmallVec::<[Decl; 8]>::new();
        while decls.is_empty() || self.eat(TokenKind::Comma) {
            if self.starts_type_name(self.token) {
                return Err(self.expected("identifier"));
            }
            let (name, location) = self.identifier()?;
            decls.push(self.new_parameter(Some(name), Type::INT, location));
        }
        Ok(self.unit.lists.decls.add(&decls))
    }

    /// parameter-type-list: parameter-declaration (`,` parameter-declaration)* (`,` `...`)? | `...`
    ///
    /// In GNU C, parameters may first be declared ahead, each group ended by `;`.
    fn parameter_type_list(&mut self, parameters: &mut Parameters, mut attributes: Attributes) -> Parsed<()> {
        parameters.has_prototype = true;
        let mut decls = SmallVec::<[Decl; 8]>::new();
        let mut forward = Vec::new();
        loop {
            if self.at(TokenKind::Ellipsis) {
                if decls.is_empty() && !self.is_since(Standard::C23) {
                    self.error(self.token.location, "ISO C requires a named argument before '...'");
                }
                self.advance();
                parameters.is_variadic = true;
                break;
            }
            decls.push(self.parameter_declaration(std::mem::take(&mut attributes), &mut forward)?);
            if self.at(TokenKind::Semicolon) {
                self.pedantic(self.token.location, "ISO C forbids forward parameter declarations");
                forward.extend(decls.drain(..));
            } else if !self.at(TokenKind::Comma) {
                break;
            }
            self.advance();
        }
        for decl in forward {
            self.error(
                self.unit[decl].location,
                format!("parameter {} has just a forward declaration", self.quoted_decl(decl)),
            );
        }
        let is_alone = decls.len() == 1 && !parameters.is_variadic;
        decls.retain(|&mut decl| !self.is_void_marker(decl, is_alone));
        parameters.decls = self.unit.lists.decls.add(&decls);
        Ok(())
    }

    /// 6.7.6.3p10: an unnamed `void` says that there are no parameters.
    fn is_void_marker(&self, decl: Decl, is_alone: bool) -> bool {
        let DeclData { name, ty, location, .. } = self.unit[decl];
        if name.is_some() || !self.types().is_void(ty) {
            return false;
        }
        if !is_alone {
            self.error(location, "'void' must be the only parameter");
        } else if !self.types().qualifiers(ty).is_empty() || self.has_trait(decl, Traits::REGISTER) {
            self.error(location, "'void' as only parameter may not be qualified");
        }
        true
    }

    /// parameter-declaration: declaration-specifiers (declarator | abstract-declarator?) gnu-attributes
    fn parameter_declaration(&mut self, mut attributes: Attributes, forward: &mut Vec<Decl>) -> Parsed<Decl> {
        if self.at_standard_attributes() {
            attributes.extend(self.standard_attributes()?);
        }
        let specifiers = self.declaration_specifiers(SpecifierSet::Parameter, attributes)?;
        if specifiers.is_empty && specifiers.attributes.is_empty() {
            return Err(self.expected("declaration specifiers or '...'"));
        }
        let mut declarator = Declarator { location: specifiers.location, ..Declarator::default() };
        self.declarator(&mut declarator, Naming::Optional, specifiers.has_type)?;
        self.gnu_attributes(&mut declarator.attributes)?;
        if let Some(position) = forward.iter().position(|&decl| self.unit[decl].name == declarator.name) {
            return Ok(forward.remove(position));
        }
        Ok(self.declare_parameter(&specifiers, declarator))
    }

    /// Declares a parameter, of a prototype or of an old-style definition, in the current scope.
    pub(super) fn declare_parameter(&mut self, specifiers: &super::Specifiers, declarator: Declarator) -> Decl {
        let declared = self.derive(specifiers, declarator, Site::Parameter);
        let decl = self.new_parameter(declared.name, declared.ty, declared.location);
        // 6.7.6.3p2
        if specifiers.storage == Some(StorageClass::Register) {
            self.notes[decl].traits |= Traits::REGISTER;
        } else if specifiers.storage.is_some() || specifiers.is_thread_local || specifiers.is_constexpr {
            self.error(declared.location, format!("storage class specified for parameter {}", self.quoted_decl(decl)));
        }
        if let Some(length) = declared.array_length {
            self.notes[decl].array_bound = ArrayBound::of(length);
            self.notes[decl].traits |= Traits::ARRAY_PARAMETER;
        }
        self.apply_attributes(decl, &declared.attributes);
        if let Some(name) = declared.name {
            if let Some(previous) = self.scopes.declared_here(name) {
                self.conflict(
                    declared.location,
                    format!("redefinition of parameter {}", self.quoted(name)),
                    previous.location,
                );
            }
            self.scopes.bind(name, Meaning::Object(decl, declared.ty), declared.location);
        }
        decl
    }

    pub(super) fn new_parameter(&mut self, name: Option<Symbol>, ty: Type, location: Location) -> Decl {
        let kind = DeclKind::Variable(Variable { storage: Storage::Parameter, initializer: None });
        self.unit.decls.push(DeclData::new(kind, name, ty, location))
    }

    fn leave_prototype_scope(&mut self) -> (u32, u32) {
        let start = self.prototype_bindings.len() as u32;
        self.prototype_bindings.extend_from_slice(self.scopes.current_bindings());
        self.scopes.leave();
        (start, self.prototype_bindings.len() as u32)
    }
}
