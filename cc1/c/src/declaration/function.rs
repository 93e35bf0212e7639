//! Function definitions (6.9.1), old-style and nested ones included.

use smallvec::SmallVec;

use super::declarator::{Declarator, Naming};
use super::derive::Site;
use super::parameters::Parameters;
use super::specifiers::Specifiers;
use super::{SpecifierSet, Traits};
use crate::attribute::Attributes;
use crate::keyword::StorageClass;
use crate::parser::Context;
use crate::prelude::*;
use crate::scope::{Meaning, ScopeKind};
use crate::statement::FunctionLabels;

/// A function whose body is being read.
#[derive(Gty)]
pub(crate) struct FunctionState {
    pub decl: Decl,
    pub result: Type,
    pub is_variadic: bool,
    pub labels: FunctionLabels,
    /// The array `__func__`, once it has been used.
    pub name_variable: Option<Decl>,
    /// The number of errors before it.
    pub earlier_errors: usize,
    /// The `{` has been read.
    pub is_in_body: bool,
    /// Warnings about its body would only follow from that error.
    pub has_invalid_parameter: bool,
}

impl Parser<'_> {
    /// function-definition: declaration-specifiers declarator declaration* compound-statement
    pub(super) fn function_definition(
        &mut self,
        specifiers: &Specifiers,
        declarator: Declarator,
        sizes: usize,
    ) -> Parsed<()> {
        let parameters = *declarator.parameters().expect("the declarator is that of a function");
        let is_nested = !self.scopes.is_file_scope();
        if is_nested {
            self.pedantic(declarator.location, "ISO C forbids nested functions");
        }
        let mut specifiers = specifiers.clone();
        if specifiers.storage == Some(StorageClass::Typedef) {
            self.error(declarator.location, "function definition declared 'typedef'");
            specifiers.storage = None;
        }
        let earlier = declarator.name.and_then(|name| self.scopes.name(name).linked);
        let earlier = earlier.and_then(|decl| self.types().signature(self.unit[decl].ty));
        // Old code declares a function `void` and then defines it with no type at all.
        if !specifiers.has_type && !is_nested && earlier.is_some_and(|signature| self.types().is_void(signature.result))
        {
            self.pedwarn(
                declarator.location,
                format!("conflicting types for {}", self.quoted_or_unnamed(declarator.name)),
            );
            specifiers.ty = Type::VOID;
        }
        let mut declared = self.derive(&specifiers, declarator, Site::FunctionDefinition);
        if !self.types().is_function(declared.ty) {
            declared.ty = self.unit.types.function_without_prototype(Type::ERROR);
        }
        let decl = self.declare(&specifiers, &declared);
        self.emit_pending_sizes(sizes);
        self.define(decl);
        self.check_definition(decl, earlier, parameters.has_prototype);
        self.begin_function(decl, &parameters);
        let inner = Context {
            nesting: self.context.nesting,
            allows_extensions: self.context.allows_extensions,
            ..Context::default()
        };
        let outer = (std::mem::replace(&mut self.context, inner), std::mem::take(&mut self.unit.wants_constant));
        let result = self.nested(|parser| parser.function_body(decl, &parameters));
        (self.context, self.unit.wants_constant) = outer;
        self.finish_labels();
        if result.is_ok() {
            self.check_flow(decl);
        }
        self.functions.pop();
        if is_nested && result.is_ok() {
            self.mark_captured_variables(decl, &parameters);
        }
        result
    }

    fn begin_function(&mut self, decl: Decl, parameters: &Parameters) {
        let DeclData { ty, location, owner, .. } = self.unit[decl];
        let signature = self.types().signature(ty).expect("a function has a function type");
        let mut result = self.unit.types.unqualified(signature.result);
        // 6.9.1p3
        if !self.types().is_complete(result) && !self.types().is_void(result) {
            self.error(location, "return type is an incomplete type");
            result = Type::ERROR;
        }
        if parameters.has_unspecified_length {
            self.error(location, "'[*]' not allowed in other than function prototype scope");
        }
        if let Some(owner) = owner {
            self.unit[owner].flags |= DeclFlags::HAS_NESTED_FUNCTIONS;
        }
        let options = self.pragmas.function_options;
        self.unit[decl].flags |= options.flags;
        options.target.into_iter().for_each(|features| self.add_attribute(decl, DeclAttribute::Target(features)));
        // What the parameter list declared was made before the function was.
        for local in (parameters.first_decl as usize..self.unit.decls.len()).map(Decl::at) {
            let data = &mut self.unit[local];
            if data.variable().is_some()
                && data.linkage == Linkage::None
                && (data.owner.is_none() || data.owner == owner)
            {
                data.owner = Some(decl);
            }
        }
        let (is_variadic, labels) = (parameters.is_variadic, FunctionLabels::default());
        let earlier_errors = self.diagnostics.borrow().error_count_without_warnings();
        let has_invalid_parameter = self.unit[parameters.decls].iter().any(|&decl| self.unit[decl].ty == Type::ERROR);
        self.functions.push(FunctionState {
            decl,
            result,
            is_variadic,
            labels,
            name_variable: None,
            earlier_errors,
            is_in_body: false,
            has_invalid_parameter,
        });
    }

    /// The parameters and the outermost block share one scope (6.2.1p4).
    fn function_body(&mut self, decl: Decl, parameters: &Parameters) -> Parsed<()> {
        let block = self.begin_block();
        let decls = if parameters.has_prototype {
            self.enter_parameters(parameters)
        } else {
            self.old_style_parameters(decl, parameters)?
        };
        self.function_mut(decl).parameters = decls;
        let location = self.expect(TokenKind::LeftBrace)?;
        if let Some(function) = self.functions.last_mut() {
            function.is_in_body = true;
        }
        self.block_item_list();
        let end = self.token.location;
        // 5.1.2.2.3
        let returns_int = self.functions.last().is_some_and(|function| self.types().main(function.result) == Type::INT);
        if returns_int && self.is_main(self.unit[decl].name) && self.unit[decl].linkage == Linkage::External {
            let zero = self.unit.integer(0, Type::INT, end);
            self.emit(StmtKind::Return(Some(zero)), end);
        }
        self.check_unused_locals(&self.unit[decls]);
        let body = self.end_block(block, location);
        let function = self.function_mut(decl);
        (function.body, function.end_location) = (Some(body), Some(end));
        self.expect(TokenKind::RightBrace).map(drop)
    }

    fn enter_parameters(&mut self, parameters: &Parameters) -> List<Decl> {
        for binding in &self.prototype_bindings[parameters.bindings.0 as usize..parameters.bindings.1 as usize] {
            if let Meaning::Object(decl, ty) = binding.meaning {
                self.notes[decl].traits |= Traits::PARAMETER;
                self.check_shadowing(binding.name, ty, binding.location);
            }
            self.scopes.bind(binding.name, binding.meaning, binding.location);
        }
        for (position, &decl) in self.unit[parameters.decls].iter().enumerate() {
            let DeclData { name, ty, location, .. } = self.unit[decl];
            // 6.9.1p5 and 6.7.6.3p4
            if name.is_none() {
                self.feature_of(Standard::C23, location, "omitting parameter names in function definitions");
            }
            if !self.types().is_complete(ty) {
                self.error(
                    location,
                    format!("parameter {} ({}) has incomplete type", position + 1, self.quoted_decl(decl)),
                );
            }
        }
        if self.at_declaration() {
            self.error(
                self.unit[self.current_function().expect("a definition has begun")].location,
                "old-style parameter declarations in prototyped function definition",
            );
            self.scopes.enter(ScopeKind::Prototype);
            self.old_style_declarations();
            self.scopes.leave();
        }
        if let Some(sizes) = parameters.sizes {
            self.emit(StmtKind::Evaluate(sizes), self.unit[sizes].location);
        }
        parameters.decls
    }

    /// declaration-list: declaration*, which gives types to a list of identifiers (6.9.1p6)
    fn old_style_parameters(&mut self, function: Decl, parameters: &Parameters) -> Parsed<List<Decl>> {
        let location = self.unit[function].location;
        let option = Warning::OldStyleDefinition;
        let report = if self.is_since(Standard::C23) { Self::pedwarn_under } else { Self::warn };
        report(self, option, location, "old-style function definition");
        let first_size = self.pending_sizes.len();
        self.old_style_declarations();
        let listed = self.unit[parameters.decls].to_vec();
        let mut decls = SmallVec::<[Decl; 8]>::new();
        for &placeholder in &listed {
            let decl = self.listed_parameter(placeholder, location);
            if decls.contains(&decl) {
                self.error(self.unit[decl].location, format!("multiple parameters named {}", self.quoted_decl(decl)));
            }
            self.unit[decl].owner = Some(function);
            self.notes[decl].traits |= Traits::PARAMETER;
            decls.push(decl);
        }
        for binding in self.scopes.current_bindings() {
            if let Meaning::Object(decl, _) = binding.meaning
                && self.unit[decl].variable().is_some()
                && !decls.contains(&decl)
            {
                self.error(
                    binding.location,
                    format!("declaration for parameter {} but no such parameter", self.quoted(binding.name)),
                );
            }
        }
        self.pass_old_style_parameters(function, &mut decls);
        self.emit_pending_sizes(first_size);
        Ok(self.unit.lists.decls.add(&decls))
    }

    fn old_style_declarations(&mut self) {
        while self.at(TokenKind::Identifier) || self.at(TokenKind::Semicolon) {
            self.recovering(Self::old_style_declaration);
        }
    }

    fn old_style_declaration(&mut self) -> Parsed<()> {
        if !self.at_declaration() {
            return Err(self.expected("declaration specifiers"));
        }
        let specifiers = self.declaration_specifiers(SpecifierSet::Parameter, Attributes::new())?;
        if self.at(TokenKind::Semicolon) {
            self.pedwarn(specifiers.location, "empty declaration");
            return self.semicolon();
        }
        loop {
            let mut declarator = Declarator::default();
            self.declarator(&mut declarator, Naming::Required, specifiers.has_type)?;
            self.gnu_attributes(&mut declarator.attributes)?;
            let decl = self.declare_parameter(&specifiers, declarator);
            if self.at(TokenKind::Equal) {
                self.error(self.unit[decl].location, format!("parameter {} is initialized", self.quoted_decl(decl)));
                return Err(SyntaxError);
            }
            if !self.eat(TokenKind::Comma) {
                return self.semicolon();
            }
        }
    }

    /// The parameter that one identifier of the list names.
    fn listed_parameter(&mut self, placeholder: Decl, function_location: Location) -> Decl {
        let DeclData { name: Some(name), location, .. } = self.unit[placeholder] else { return placeholder };
        if let Some(Meaning::Object(decl, ty)) = self.scopes.declared_here(name).map(|binding| binding.meaning)
            && self.unit[decl].variable().is_some()
        {
            if !self.types().is_complete(ty) {
                self.error(self.unit[decl].location, format!("parameter {} has incomplete type", self.quoted(name)));
            }
            return decl;
        }
        if let Some(other) = self.scopes.declared_here(name) {
            self.error(other.location, format!("{} declared as a non-parameter", self.quoted(name)));
            return placeholder;
        }
        let option = if self.is_since(Standard::C99) { Warning::ImplicitInt } else { Warning::MissingParameterType };
        self.removed_in_c99(option, function_location, format!("type of {} defaults to 'int'", self.quoted(name)));
        self.scopes.bind(name, Meaning::Object(placeholder, Type::INT), location);
        placeholder
    }

    /// Arguments arrive promoted, or as an earlier prototype says. A parameter declared with another type
    /// becomes a local variable, initialised from the argument.
    fn pass_old_style_parameters(&mut self, function: Decl, decls: &mut [Decl]) {
        let DeclData { ty, location, .. } = self.unit[function];
        let prototype = self.types().signature(ty).filter(|signature| signature.has_prototype);
        let expected = prototype.map(|signature| self.unit[signature.parameters].to_vec());
        if expected.as_ref().is_some_and(|expected| expected.len() != decls.len()) {
            return self.error(location, "number of arguments doesn't match prototype");
        }
        if prototype.is_none() {
            self.notes[function].traits |= Traits::OLD_STYLE;
        }
        for (position, decl) in decls.iter_mut().enumerate() {
            let DeclData { name, ty, location, .. } = self.unit[*decl];
            let promoted =
                self.unit.types.qualified(self.promoted_argument(ty), self.types().qualifiers(ty) & Qualifiers::ATOMIC);
            let passed = expected.as_ref().map_or(promoted, |expected| expected[position]);
            // 6.7.6.3p15. GNU C also lets a prototype give the unpromoted type.
            if !self.are_passed_alike(passed, promoted) {
                if !self.are_passed_alike(passed, ty) {
                    self.error(location, format!("argument {} doesn't match prototype", self.quoted_decl(*decl)));
                    continue;
                }
                self.pedantic(
                    location,
                    format!("promoted argument {} doesn't match prototype", self.quoted_decl(*decl)),
                );
            }
            if !self.are_similar(passed, ty) {
                let local = std::mem::replace(decl, self.new_parameter(name, passed, location));
                self.unit[*decl].owner = Some(function);
                // A debugger takes what is at the function's own place for its prologue.
                let location = self.unit[function].location;
                let argument = self.unit.reference(*decl, location);
                let value = self.convert(Operand::value(argument, passed, Constancy::Variable, location), ty);
                *self.variable_mut(local) =
                    Variable { storage: Storage::Automatic, initializer: Some(Initializer::Whole(value)) };
                self.locals.push(local);
                self.emit(StmtKind::Define(local), location);
            }
        }
    }

    /// Marks the variables of enclosing functions that a nested function uses, by name or as the size of a type.
    fn mark_captured_variables(&mut self, function: Decl, parameters: &Parameters) {
        let mut used = Vec::new();
        let mut types =
            vec![self.types().signature(self.unit[function].ty).map_or(Type::VOID, |signature| signature.result)];
        for expr in &self.unit.exprs[parameters.first_expr as usize..] {
            types.push(expr.ty);
            if let ExprKind::Decl(decl) = expr.kind {
                used.push(decl);
            }
        }
        types.extend(self.unit.decls.values().skip(parameters.first_decl as usize).map(|decl| decl.ty));
        used.extend(
            types
                .iter()
                .filter_map(|&ty| if let Size::Variable(size) = self.types().size(ty) { Some(size) } else { None }),
        );
        for decl in used {
            let data = &mut self.unit[decl];
            let is_in_frame =
                matches!(data.storage(), Some(Storage::Automatic | Storage::Parameter | Storage::Register));
            if is_in_frame && self.functions.iter().any(|outer| data.owner == Some(outer.decl)) {
                data.flags |= DeclFlags::CAPTURED;
            }
        }
    }

    /// `__func__` (6.4.2.2), under any of its names.
    pub(crate) fn function_name(&mut self) -> Operand {
        let is_standard = self.unit.names.bytes(self.token.spelling) == b"__func__";
        let (spelling, location) = (self.token.spelling, self.advance());
        if is_standard {
            self.feature_of(Standard::C99, location, "'__func__' predefined identifier");
        } else {
            self.pedantic(location, format!("ISO C does not support {} predefined identifier", self.quoted(spelling)));
        }
        if self.functions.is_empty() && is_standard {
            self.pedwarn(location, format!("{} is not defined outside of function scope", self.quoted(spelling)));
        }
        let known = self.functions.last().and_then(|function| function.name_variable);
        let decl = known.unwrap_or_else(|| self.define_function_name(spelling, location));
        self.object(decl, self.unit[decl].ty, location)
    }

    fn define_function_name(&mut self, spelling: Symbol, location: Location) -> Decl {
        let owner = self.current_function();
        let text =
            [self.unit.names.bytes(owner.and_then(|owner| self.unit[owner].name).unwrap_or_default()), b"\0"].concat();
        let character = self.unit.types.qualified(Type::CHAR, Qualifiers::CONST);
        let ty = self.unit.types.array_of(character, ArrayLength::Constant(text.len() as u64));
        let piece = Piece { offset: 0, value: PieceValue::Bytes(self.unit.lists.bytes.add(&text)) };
        let initializer = Some(Initializer::Pieces(self.unit.lists.pieces.add(&[piece])));
        let data = DeclData::new(
            DeclKind::Variable(Variable { storage: Storage::Static, initializer }),
            Some(spelling),
            ty,
            location,
        );
        let decl =
            self.unit.decls.push(DeclData { owner, flags: DeclFlags::READ_ONLY | DeclFlags::ARTIFICIAL, ..data });
        self.define(decl);
        if let Some(function) = self.functions.last_mut() {
            function.name_variable = Some(decl);
        }
        decl
    }
}
