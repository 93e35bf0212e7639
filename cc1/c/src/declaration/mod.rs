//! Declarations (6.7) and external definitions (6.9).

mod completion;
mod declarator;
mod derive;
mod entity;
mod enumeration;
mod function;
mod notes;
mod parameters;
mod predefined;
mod record;
mod redeclaration;
mod specifiers;
mod tag;

pub(crate) use completion::{Alias, Deferred};
pub(crate) use function::FunctionState;
pub(crate) use notes::{DeclNotes, TagNotes, Traits};
pub(crate) use specifiers::SpecifierSet;

use xgcc_cpp::TokenFlags;
use xgcc_gty::Collector;

use self::declarator::{Declarator, Naming};
use self::derive::{Declared, Site};
use self::specifiers::{Specifiers, TagUse};
use crate::attribute::Attributes;
use crate::keyword::StorageClass;
use crate::prelude::*;

/// A parsed type name.
#[derive(Clone, Copy)]
pub(crate) struct TypeName {
    pub ty: Type,
    /// Computes the sizes in a variably modified type.
    pub sizes: Option<Expr>,
    /// From `_Alignas`, which only a compound literal may have.
    pub alignment: Option<u32>,
    pub has_alignas: bool,
    /// The storage classes of a compound literal.
    pub is_static: bool,
    pub traits: Traits,
}

impl Parser<'_> {
    /// translation-unit: external-declaration+
    pub(crate) fn translation_unit(&mut self, collector: &mut Collector) {
        self.check_format_options();
        self.external_declarations(collector);
        if !self.recent.has_read_declaration {
            self.pedantic(self.token.location, "ISO C forbids an empty translation unit");
        }
        self.complete_unit();
    }

    /// external-declaration*
    pub(crate) fn external_declarations(&mut self, collector: &mut Collector) {
        while !self.at(TokenKind::EndOfFile) {
            self.recovering(Self::external_declaration);
            self.prototype_bindings.clear();
            self.attribute_arguments.clear();
            self.statements.clear();
            self.locals.clear();
            (self.recent.has_skipped_code, self.recent.has_read_declaration) = (false, true);
            collector.safe_point(self);
        }
    }

    /// external-declaration: function-definition | declaration | `asm` `(` string-literal `)` `;` | `;`
    fn external_declaration(&mut self) -> Parsed<()> {
        match self.keyword {
            Some(Keyword::Extension) => self.with_extensions(Self::external_declaration),
            Some(Keyword::Asm) => {
                let text = self.simple_asm()?;
                self.unit.top_level.push(TopLevel::Asm(text));
                self.semicolon()
            }
            _ if self.at(TokenKind::Semicolon) => {
                self.pedantic(self.token.location, "ISO C does not allow extra ';' outside of a function");
                self.semicolon()
            }
            _ => {
                let attributes = self.standard_attributes()?;
                self.declaration(attributes)
            }
        }
    }

    /// `asm` `(` string-literal `)`
    fn simple_asm(&mut self) -> Parsed<Symbol> {
        self.advance();
        let text = self.parenthesized(Self::string_text)?;
        Ok(self.unit.names.intern(text))
    }

    /// Whether a declaration begins here, in a block.
    #[inline]
    pub(crate) fn at_declaration(&self) -> bool {
        match self.keyword {
            Some(keyword) => keyword.starts_specifiers() || keyword == Keyword::StaticAssert,
            None => {
                self.at(TokenKind::Identifier)
                    && (self.scopes.is_typedef(self.token.spelling) || self.at_unknown_type_name())
            }
        }
    }

    /// Whether a type name begins with `token`.
    #[inline]
    pub(crate) fn starts_type_name(&self, token: xgcc_cpp::Token) -> bool {
        token.kind == TokenKind::Identifier
            && self.keyword_of(token).map_or_else(|| self.scopes.is_typedef(token.spelling), Keyword::starts_type_name)
    }

    /// declaration: declaration-specifiers init-declarator-list? `;` | static_assert-declaration
    ///
    /// Function definitions are recognised here too, since they begin alike.
    pub(crate) fn declaration(&mut self, attributes: Attributes) -> Parsed<()> {
        if self.at_keyword(Keyword::StaticAssert) && !self.follows_standard_attributes() {
            return self.static_assert_declaration();
        }
        let sizes = self.pending_sizes.len();
        let specifiers = self.declaration_specifiers(SpecifierSet::All, attributes)?;
        if self.at(TokenKind::Semicolon) {
            self.check_empty_declaration(&specifiers);
            self.emit_pending_sizes(sizes);
            return self.semicolon();
        }
        let mut is_first = true;
        loop {
            let mut declarator = Declarator::default();
            self.gnu_attributes(&mut declarator.attributes)?;
            self.declarator(&mut declarator, Naming::Required, specifiers.has_type)?;
            if is_first && self.at_function_body(&declarator) {
                return self.function_definition(&specifiers, declarator, sizes);
            }
            if is_first && specifiers.is_empty && self.scopes.is_file_scope() && self.at_end_of_declarator() {
                self.pedwarn(specifiers.location, "data definition has no type or storage class");
            }
            self.init_declarator(&specifiers, declarator, sizes)?;
            if !self.at(TokenKind::Comma) {
                break;
            }
            if specifiers.is_inferred {
                self.error(specifiers.location, "an inferred type may only be used with a single declarator");
            }
            self.advance();
            is_first = false;
        }
        if !self.at(TokenKind::Semicolon) {
            let error = self.expected_end_of_declaration("',' or ';'");
            return if self.at_declaration()
                || (self.token.flags.contains(TokenFlags::LINE_START) && self.keyword.is_some())
            {
                Ok(())
            } else {
                Err(error)
            };
        }
        self.semicolon()
    }

    fn at_end_of_declarator(&self) -> bool {
        matches!(self.token.kind, TokenKind::Equal | TokenKind::Comma | TokenKind::Semicolon)
            || matches!(self.keyword, Some(Keyword::Asm | Keyword::Attribute))
    }

    fn at_function_body(&self, declarator: &Declarator) -> bool {
        let has_identifier_list = declarator.parameters().is_some_and(|parameters| !parameters.has_prototype);
        !self.at_end_of_declarator()
            && declarator.parameters().is_some()
            && (self.at(TokenKind::LeftBrace)
                || (has_identifier_list && self.at_declaration())
                || (self.at(TokenKind::Identifier) && self.declares_parameter_again(declarator)))
    }

    /// Whether the declaration that begins here is of a parameter of the prototype before it, as in an old-style definition.
    fn declares_parameter_again(&self, declarator: &Declarator) -> bool {
        let parameters = declarator.parameters().map_or(List::EMPTY, |parameters| parameters.decls);
        let name = self.tokens[self.position..]
            .iter()
            .find(|&&token| token.kind != TokenKind::Star && !self.starts_type_name(token));
        name.is_some_and(|name| self.unit[parameters].iter().any(|&decl| self.unit[decl].name == Some(name.spelling)))
    }

    /// init-declarator: declarator simple-asm? gnu-attributes (`=` initializer)?
    fn init_declarator(&mut self, specifiers: &Specifiers, mut declarator: Declarator, sizes: usize) -> Parsed<()> {
        if !self.at_end_of_declarator() {
            let error = self.expected_end_of_declaration("'=', ',', ';', 'asm' or '__attribute__'");
            // Where only the `;` is missing, the name is still declared, so that its uses draw no errors.
            if !specifiers.is_inferred && self.token.flags.contains(TokenFlags::LINE_START) {
                let declared = self.derive(specifiers, declarator, Site::Ordinary);
                self.declare(specifiers, &declared);
            }
            return Err(error);
        }
        let assembler_name = if self.at_keyword(Keyword::Asm) { Some(self.simple_asm()?) } else { None };
        self.gnu_attributes(&mut declarator.attributes)?;
        if specifiers.is_inferred {
            return self.inferred_declaration(specifiers, declarator, assembler_name, sizes);
        }
        let declared = self.derive(specifiers, declarator, Site::Ordinary);
        let is_initialized = self.at(TokenKind::Equal);
        let decl = self.declare(specifiers, &Declared { assembler_name, is_definition: is_initialized, ..declared });
        self.emit_pending_sizes(sizes);
        if is_initialized {
            self.advance();
            self.initialize(decl)?;
            self.emit_pending_sizes(sizes);
        }
        self.finish_declaration(decl, specifiers, is_initialized);
        Ok(())
    }

    /// The rest of a declaration with `__auto_type` or C23's `auto` (C23 6.7.10).
    fn inferred_declaration(
        &mut self,
        specifiers: &Specifiers,
        declarator: Declarator,
        assembler_name: Option<Symbol>,
        sizes: usize,
    ) -> Parsed<()> {
        if !declarator.derivations.is_empty() || !self.at(TokenKind::Equal) {
            self.error(specifiers.location, "an inferred type requires a plain identifier with an initializer");
            return Err(SyntaxError);
        }
        self.advance();
        let is_static =
            self.scopes.is_file_scope() || specifiers.storage == Some(StorageClass::Static) || specifiers.is_constexpr;
        let operand = self.in_initializer(is_static, |parser| {
            let operand = parser.assignment_expression()?;
            if parser.bit_field_of(operand).is_some() {
                parser.error(operand.location, "an inferred type cannot come from a bit-field");
            }
            Ok(parser.value(operand))
        })?;
        let specifiers = Specifiers { ty: operand.ty, is_inferred: false, ..specifiers.clone() };
        let declared = self.derive(&specifiers, declarator, Site::Ordinary);
        // The sizes of a variably modified type may be computed by the initializer itself.
        let operand =
            if self.types().is_variably_modified(operand.ty) { self.evaluate_in_advance(operand) } else { operand };
        let decl = self.declare(&specifiers, &Declared { assembler_name, is_definition: true, ..declared });
        self.initialize_with(decl, operand);
        self.emit_pending_sizes(sizes);
        self.finish_declaration(decl, &specifiers, true);
        Ok(())
    }

    /// 6.7p2: a declaration declares a declarator, a tag or the members of an enumeration.
    fn check_empty_declaration(&mut self, specifiers: &Specifiers) {
        let location = specifiers.location;
        if specifiers.is_empty && (specifiers.has_leading_attributes || !specifiers.attributes.is_empty()) {
            return self.attribute_declaration(&specifiers.attributes);
        }
        let has_extras = specifiers.storage.is_some() || !specifiers.qualifiers.is_empty() || specifiers.has_alignas;
        if specifiers.is_inline || specifiers.is_noreturn {
            return self.error(location, "function specifier in empty declaration");
        }
        if self.scopes.is_file_scope()
            && matches!(specifiers.storage, Some(StorageClass::Auto | StorageClass::Register))
        {
            return self.error(location, "'auto' or 'register' in file-scope empty declaration");
        }
        if specifiers.qualifiers.contains(Qualifiers::RESTRICT) && specifiers.tag_use != TagUse::None {
            return self.error(location, "invalid use of 'restrict'");
        }
        if specifiers.has_leading_attributes {
            self.pedwarn(location, "attributes in empty declaration");
        }
        match specifiers.tag_use {
            TagUse::None if specifiers.ty == Type::ERROR => {}
            TagUse::None if specifiers.has_type => self.pedwarn(location, "useless type name in empty declaration"),
            TagUse::None => {
                if has_extras || specifiers.is_thread_local {
                    self.warning(location, "useless storage class specifier or type qualifier in empty declaration");
                }
                self.pedwarn(location, "empty declaration");
            }
            TagUse::Reference if has_extras || self.types().is_integral(specifiers.ty) => {
                if has_extras {
                    self.pedwarn(
                        location,
                        "empty declaration with storage class specifier or type qualifier does not redeclare tag",
                    );
                } else {
                    self.pedantic(location, "empty declaration of 'enum' type does not redeclare tag");
                }
            }
            TagUse::Definition
                if self.types().record(specifiers.ty).is_some_and(|record| self.unit[record].tag.is_none()) =>
            {
                self.pedwarn(location, "unnamed struct/union that defines no instances");
            }
            _ if has_extras || specifiers.is_thread_local => {
                self.warning(location, "useless storage class specifier or type qualifier in empty declaration");
            }
            _ => {}
        }
    }

    /// attribute-declaration: attribute-specifier-sequence `;`
    pub(crate) fn attribute_declaration(&mut self, attributes: &Attributes) {
        for attribute in attributes {
            if attribute.attribute != Attribute::Fallthrough || self.scopes.is_file_scope() {
                self.ignore_attribute(attribute);
            } else {
                self.check_fallthrough(attribute.location);
                self.mark_fallthrough(attribute.location);
            }
        }
    }

    /// static_assert-declaration: `_Static_assert` `(` constant-expression (`,` string-literal)? `)` `;`
    fn static_assert_declaration(&mut self) -> Parsed<()> {
        let location = self.advance();
        self.feature_of(Standard::C11, location, "'_Static_assert'");
        self.expect(TokenKind::LeftParen)?;
        let condition = self.constant_expression()?;
        let mut message = String::new();
        if self.eat(TokenKind::Comma) {
            if !self.at(TokenKind::String) {
                return Err(self.expected("string literal"));
            }
            let literal = self.string_literal();
            message = self
                .literal_text(literal.expr)
                .map_or(message, |text| format!(": \"{}\"", String::from_utf8_lossy(text)));
        } else if self.is_since(Standard::C11) {
            self.feature_of(Standard::C23, location, "omitting the string in '_Static_assert'");
        }
        self.expect(TokenKind::RightParen)?;
        if self.require_integer_constant(condition, condition.location, "expression in static assertion") == Some(0) {
            self.error(location, format!("static assertion failed{message}"));
        }
        self.semicolon()
    }

    /// type-name: specifier-qualifier-list abstract-declarator?
    pub(crate) fn type_name(&mut self) -> Parsed<TypeName> {
        let name = self.aligned_type_name()?;
        self.reject_literal_specifiers(name);
        Ok(name)
    }

    /// 6.7.5p2: some specifiers are only for the type name of a compound literal.
    pub(crate) fn reject_literal_specifiers(&self, name: TypeName) {
        if name.has_alignas || name.is_static || !name.traits.is_empty() {
            self.error(self.token.location, "alignment or storage class specified for type name");
        }
    }

    /// A type name that may turn out to be that of a compound literal.
    pub(crate) fn aligned_type_name(&mut self) -> Parsed<TypeName> {
        let first_size = self.pending_sizes.len();
        let specifiers = self.declaration_specifiers(SpecifierSet::TypeName, Attributes::new())?;
        if specifiers.is_empty && specifiers.attributes.is_empty() {
            return Err(self.expected("specifier-qualifier-list"));
        }
        let mut declarator = Declarator { location: specifiers.location, ..Declarator::default() };
        self.declarator(&mut declarator, Naming::Forbidden, true)?;
        let declared = self.derive(&specifiers, declarator, Site::TypeName);
        let ty = self.varied_by(declared.ty, &declared.attributes);
        let sizes = self.take_pending_sizes(first_size);
        Ok(TypeName {
            ty,
            sizes,
            alignment: declared.alignment,
            has_alignas: specifiers.has_alignas,
            is_static: false,
            traits: Traits::empty(),
        })
    }

    /// Joins the pending assignments from position `first` on into one expression.
    pub(crate) fn take_pending_sizes(&mut self, first: usize) -> Option<Expr> {
        let unit = &mut self.unit;
        self.pending_sizes.drain(first..).reduce(|earlier, later| unit.sequence(earlier, later))
    }

    /// Turns the pending assignments from position `first` on into statements.
    #[inline]
    fn emit_pending_sizes(&mut self, first: usize) {
        if self.pending_sizes.len() > first
            && let Some(sizes) = self.take_pending_sizes(first)
        {
            self.emit(StmtKind::Evaluate(sizes), self.unit[sizes].location);
        }
    }
}
