//! Declares typedefs, functions and variables: storage (6.7.1), linkage (6.2.2) and definitions (6.9.2).

use super::Traits;
use super::derive::Declared;
use super::specifiers::Specifiers;
use crate::attribute::find;
use crate::keyword::StorageClass;
use crate::prelude::*;
use crate::scope::Meaning;
use crate::statement::BarrierKind;

impl Parser<'_> {
    /// Brings what a declarator declares into scope.
    pub(super) fn declare(&mut self, specifiers: &Specifiers, declared: &Declared) -> Decl {
        let name = declared.name.expect("the grammar requires a name");
        if !self.scopes.is_file_scope() {
            let has_linkage = specifiers.storage == Some(StorageClass::Extern)
                || self.types().is_function(declared.ty) && !declared.is_definition && specifiers.storage.is_none();
            if has_linkage {
                self.warn(
                    Warning::NestedExterns,
                    declared.location,
                    format!("nested extern declaration of {}", self.quoted(name)),
                );
            } else {
                self.check_shadowing(name, declared.ty, declared.location);
            }
        }
        let decl = if specifiers.storage == Some(StorageClass::Typedef) {
            self.declare_typedef(name, specifiers, declared)
        } else if self.types().is_function(declared.ty) {
            self.declare_function(name, specifiers, declared)
        } else {
            self.declare_variable(name, specifiers, declared)
        };
        self.apply_attributes(decl, &declared.attributes);
        if !self.scopes.is_file_scope() {
            self.locals.push(decl);
            if self.types().is_variably_modified(declared.ty) {
                self.raise_barrier(BarrierKind::VariablyModified(decl));
            }
        }
        decl
    }

    /// 6.7.8
    fn declare_typedef(&mut self, name: Symbol, specifiers: &Specifiers, declared: &Declared) -> Decl {
        let ty = self.varied_by(declared.ty, &declared.attributes);
        if let Some(previous) = self.scopes.declared_here(name) {
            self.check_typedef_redeclaration(previous, ty, declared.location);
        }
        self.check_not_variable_at_file_scope(declared);
        let (decl, kind) = (self.unit.decls.next_key(), DeclKind::Typedef(ty));
        let ty = if ty == Type::ERROR {
            ty
        } else {
            self.unit.types.intern(Spelling { typedef: Some(decl), ..*self.types().spelling(ty) })
        };
        self.unit.decls.push(DeclData {
            owner: self.current_function(),
            ..DeclData::new(kind, Some(name), ty, declared.location)
        });
        if specifiers.is_explicitly_signed {
            self.notes[decl].traits |= Traits::EXPLICITLY_SIGNED;
        }
        self.scopes.bind(name, Meaning::Typedef(decl), declared.location);
        decl
    }

    /// 6.7.6.2p2
    fn check_not_variable_at_file_scope(&self, declared: &Declared) {
        if self.scopes.is_file_scope() && self.types().is_variably_modified(declared.ty) {
            self.error(
                declared.location,
                format!("variably modified {} at file scope", self.quoted_or_unnamed(declared.name)),
            );
        }
    }

    fn declare_function(&mut self, name: Symbol, specifiers: &Specifiers, declared: &Declared) -> Decl {
        let in_block = !self.scopes.is_file_scope();
        let has_body = declared.is_definition && !self.at(TokenKind::Equal);
        let is_nested = in_block && (has_body || specifiers.storage == Some(StorageClass::Auto));
        // 6.7.1p7 and 6.9.1p4
        let has_valid_storage = match specifiers.storage {
            _ if specifiers.is_thread_local || specifiers.is_constexpr => false,
            Some(StorageClass::Static) => !in_block,
            Some(StorageClass::Auto) => in_block,
            Some(StorageClass::Extern) => !is_nested,
            other => other.is_none(),
        };
        if !has_valid_storage {
            self.error(declared.location, format!("invalid storage class for function {}", self.quoted(name)));
        } else if is_nested && !has_body {
            self.pedantic(declared.location, format!("invalid storage class for function {}", self.quoted(name)));
        }
        if !is_nested && self.types().is_variably_modified(declared.ty) {
            self.error(declared.location, "non-nested function with variably modified type");
        }
        let mut data =
            DeclData::new(DeclKind::Function(Function::default()), Some(name), declared.ty, declared.location);
        if is_nested {
            data.owner = self.current_function();
        } else if specifiers.storage == Some(StorageClass::Static) && !in_block {
            data.linkage = Linkage::Internal;
        } else {
            data.linkage = self.inherited_linkage(name);
        }
        let decl = self.introduce(data, specifiers, declared);
        self.note_inline(decl, specifiers, declared, has_body);
        self.check_array_parameters(decl, declared.parameters);
        if specifiers.is_noreturn {
            self.unit[decl].flags |= DeclFlags::NORETURN;
        }
        if is_nested && !has_body {
            self.deferred.nested_declarations.push(decl);
        }
        self.name_and_align(decl, declared);
        decl
    }

    /// Records what one declaration contributes to the meaning of `inline` (6.7.4p7).
    fn note_inline(&mut self, decl: Decl, specifiers: &Specifiers, declared: &Declared, has_body: bool) {
        let is_inline = specifiers.is_inline && !self.is_main(declared.name);
        let is_extern = specifiers.storage == Some(StorageClass::Extern);
        let mut traits = Traits::empty();
        traits.set(Traits::NEEDS_EXTERNAL_DEFINITION, self.scopes.is_file_scope() && (!is_inline || is_extern));
        if is_inline {
            let has_attribute = find(&declared.attributes, Attribute::GnuInline).is_some();
            traits.set(Traits::GNU_INLINE, has_attribute || self.unit.options.uses_gnu89_inline());
            traits.set(Traits::PLAIN_INLINE, !is_extern);
            if !self.unit[decl].flags.contains(DeclFlags::INLINE) && !has_body {
                self.deferred.inline_declarations.push(decl);
            }
            self.unit[decl].flags |= DeclFlags::INLINE;
        }
        let notes = &mut self.notes[decl];
        notes.traits |= traits;
        if has_body {
            notes.traits.set(Traits::DEFINED_EXTERN_INLINE, is_inline && is_extern);
        }
    }

    /// 6.2.2p4
    fn inherited_linkage(&self, name: Symbol) -> Linkage {
        match self.scopes.lookup(name) {
            Some(Meaning::Object(visible, _)) if self.unit[visible].linkage == Linkage::Internal => Linkage::Internal,
            _ => Linkage::External,
        }
    }

    fn declare_variable(&mut self, name: Symbol, specifiers: &Specifiers, declared: &Declared) -> Decl {
        let (storage, linkage) = self.storage_and_linkage(name, specifiers, declared);
        let ty = if specifiers.is_constexpr { self.constexpr_type(declared) } else { declared.ty };
        let ty = if self.is_valid_variable_type(storage, linkage, specifiers, declared) { ty } else { Type::ERROR };
        let mut data = DeclData::new(
            DeclKind::Variable(Variable { storage, initializer: None }),
            Some(name),
            ty,
            declared.location,
        );
        (data.linkage, data.owner) = (linkage, self.current_function().filter(|_| linkage == Linkage::None));
        data.flags.set(DeclFlags::READ_ONLY, self.is_read_only(ty));
        let decl = self.introduce(data, specifiers, declared);
        if specifiers.storage == Some(StorageClass::Register) {
            self.notes[decl].traits |= Traits::REGISTER;
        }
        if specifiers.is_constexpr {
            self.notes[decl].traits |= Traits::CONSTEXPR;
        }
        if storage == Storage::Automatic && declared.assembler_name.is_some() {
            self.warning(
                declared.location,
                format!("ignoring 'asm' specifier for non-static local variable {}", self.quoted(name)),
            );
        }
        if linkage == Linkage::None
            && self.unit[decl].has_symbol()
            && !self.unit[decl].flags.contains(DeclFlags::READ_ONLY)
        {
            self.note_static_in_inline(decl, "declared", declared.location);
        }
        self.name_and_align(decl, declared);
        decl
    }

    /// Whether an object of this type never changes.
    pub(crate) fn is_read_only(&self, ty: Type) -> bool {
        let has_volatile_field =
            self.types().record(self.innermost_element(ty)).is_some_and(|record| self.unit[record].has_volatile_field);
        self.types().qualifiers(ty) - Qualifiers::RESTRICT == Qualifiers::CONST && !has_volatile_field
    }

    /// C23 6.7.2p5
    fn constexpr_type(&mut self, declared: &Declared) -> Type {
        let ty = self.unit.types.qualified(declared.ty, Qualifiers::CONST);
        let is_valid = self.is_read_only(ty)
            && !self.types().qualifiers(ty).contains(Qualifiers::RESTRICT)
            && !self.types().is_variably_modified(ty);
        if !is_valid && ty != Type::ERROR {
            self.error(declared.location, "invalid type for a 'constexpr' object");
        } else if !declared.is_definition {
            self.error(declared.location, "'constexpr' requires an initialized data declaration");
        }
        ty
    }

    fn storage_and_linkage(&self, name: Symbol, specifiers: &Specifiers, declared: &Declared) -> (Storage, Linkage) {
        let at_file_scope = self.scopes.is_file_scope();
        let lasting = if specifiers.is_thread_local { Storage::Thread(None) } else { Storage::Static };
        let complain = |message: &str| self.error(declared.location, message.replace("NAME", &self.quoted(name)));
        match specifiers.storage {
            Some(StorageClass::Extern) => {
                // 6.7.9p5
                if declared.is_definition && !at_file_scope {
                    complain("NAME has both 'extern' and initializer");
                } else if declared.is_definition && !self.types().qualifiers(declared.ty).contains(Qualifiers::CONST) {
                    self.warning(declared.location, format!("{} initialized and declared 'extern'", self.quoted(name)));
                }
                (lasting, self.inherited_linkage(name))
            }
            Some(StorageClass::Static) => (lasting, if at_file_scope { Linkage::Internal } else { Linkage::None }),
            Some(StorageClass::Register) if declared.assembler_name.is_some() => {
                if at_file_scope {
                    self.pedantic(
                        declared.location,
                        format!("file-scope declaration of {} specifies 'register'", self.quoted(name)),
                    );
                }
                (Storage::Register, if at_file_scope { Linkage::External } else { Linkage::None })
            }
            class if at_file_scope => {
                // 6.9p2
                match class {
                    Some(StorageClass::Auto) => complain("file-scope declaration of NAME specifies 'auto'"),
                    Some(_) => complain("register name not specified for NAME"),
                    None => {}
                }
                (lasting, if specifiers.is_constexpr { Linkage::Internal } else { Linkage::External })
            }
            _ => {
                // 6.7.1p3
                if specifiers.is_thread_local {
                    complain("function-scope NAME implicitly auto and declared thread-local");
                }
                (Storage::Automatic, Linkage::None)
            }
        }
    }

    /// 6.7.6.2p2 and 6.7.9p3
    fn is_valid_variable_type(
        &self,
        storage: Storage,
        linkage: Linkage,
        specifiers: &Specifiers,
        declared: &Declared,
    ) -> bool {
        let (ty, types) = (declared.ty, self.types());
        let is_variably_sized = matches!(types.size(ty), Size::Variable(_));
        let is_defined_here = specifiers.storage != Some(StorageClass::Extern) && linkage != Linkage::External;
        let complaint = match () {
            () if types.is_void(ty) && is_defined_here => "variable or field NAME declared void",
            () if types.is_variably_modified(ty) && self.scopes.is_file_scope() => {
                "variably modified NAME at file scope"
            }
            () if types.is_variably_modified(ty) && linkage != Linkage::None => {
                "object with variably modified type must have no linkage"
            }
            () if is_variably_sized && storage != Storage::Automatic => "storage size of NAME isn't constant",
            () if declared.is_definition && !types.is_complete(ty) && !types.is_array(ty) => {
                "variable NAME has initializer but incomplete type"
            }
            () => return true,
        };
        self.error(declared.location, complaint.replace("NAME", &self.quoted_or_unnamed(declared.name)));
        false
    }

    /// Applies the `asm` label, the alignment and the pragmas in force.
    fn name_and_align(&mut self, decl: Decl, declared: &Declared) {
        let data = self.unit[decl];
        let renamed =
            self.pragmas.renames.iter().find(|rename| Some(rename.0) == data.name && data.linkage == Linkage::External);
        match (declared.assembler_name.or(renamed.map(|rename| rename.1)), data.assembler_name) {
            (Some(new), Some(old)) if new != old => self.warn(
                Warning::Pragmas,
                declared.location,
                "'asm' declaration ignored due to conflict with previous rename",
            ),
            (Some(new), _) if data.storage() != Some(Storage::Automatic) => self.unit[decl].assembler_name = Some(new),
            _ => {}
        }
        if let Some(&visibility) = self.pragmas.visibilities.last()
            && data.linkage == Linkage::External
            && !self.has_trait(decl, Traits::HAS_VISIBILITY)
        {
            self.set_visibility(decl, visibility);
        }
        if declared.alignment.is_some() || !declared.attributes.is_empty() {
            self.unit[decl].alignment =
                data.alignment.max(declared.alignment).max(self.requested_alignment(&declared.attributes));
        }
    }

    /// Does what is due once any initializer has been read: allocates the variable, or makes it a definition.
    pub(super) fn finish_declaration(&mut self, decl: Decl, specifiers: &Specifiers, is_initialized: bool) {
        let DeclData { ty, location, linkage, .. } = self.unit[decl];
        let Some(storage) = self.unit[decl].storage() else { return };
        let is_extern = specifiers.storage == Some(StorageClass::Extern) && !is_initialized;
        if is_extern || self.has_trait(decl, Traits::ALIAS | Traits::WEAK_REFERENCE) {
            return;
        }
        if !self.types().is_complete(ty) {
            match linkage {
                // 6.7p7
                Linkage::None if self.types().is_array(ty) => {
                    self.error(location, format!("array size missing in {}", self.quoted_decl(decl)))
                }
                Linkage::None => {
                    self.error(location, format!("storage size of {} isn't known", self.quoted_decl(decl)))
                }
                // 6.9.2p3
                Linkage::Internal => self
                    .pedantic(location, format!("{} has internal linkage and incomplete type", self.quoted_decl(decl))),
                Linkage::External => {}
            }
        }
        match storage {
            Storage::Static | Storage::Thread(_) => self.define(decl),
            _ if linkage == Linkage::None => self.define_automatic(decl),
            _ if is_initialized => self.error(location, "global register variable has initial value"),
            _ if self.types().integer_shape(ty).is_none()
                && !self.types().is_real(ty)
                && !self.types().is_vector(ty)
                && ty != Type::ERROR =>
            {
                self.error(location, format!("data type of {} isn't suitable for a register", self.quoted_decl(decl)))
            }
            _ => self.unit.global_registers.push(decl),
        }
    }

    /// Makes `decl` one of the unit's definitions.
    pub(crate) fn define(&mut self, decl: Decl) {
        if !self.unit[decl].flags.contains(DeclFlags::DEFINED) {
            self.unit[decl].flags |= DeclFlags::DEFINED;
            self.unit.top_level.push(TopLevel::Definition(decl));
        }
    }

    fn define_automatic(&mut self, decl: Decl) {
        let DeclData { ty, location, .. } = self.unit[decl];
        if matches!(self.types().size(ty), Size::Variable(_)) {
            self.enter_cleanup(CleanupAction::RestoreStack, location);
        }
        self.emit(StmtKind::Define(decl), location);
        if let Some(function) = self.notes[decl].cleanup {
            let variable = Operand::place(self.unit.reference(decl, location), ty, location);
            let address = self.address_of(variable, location);
            let function = self.object(function, self.unit[function].ty, location);
            let call = self.call(function, &mut [address], location);
            self.enter_cleanup(CleanupAction::Call(call.expr), location);
        }
    }

    fn enter_cleanup(&mut self, action: CleanupAction, location: Location) {
        let cleanup = self.unit.cleanups.push(CleanupData { action, parent: self.context.cleanup });
        self.context.cleanup = Some(cleanup);
        self.emit(StmtKind::EnterCleanup(cleanup), location);
    }
}
