//! Checks a declaration against earlier ones of the same name, and merges those of the same entity (6.7p3, 6.2.7).

use super::Traits;
use super::derive::Declared;
use super::specifiers::Specifiers;
use crate::keyword::StorageClass;
use crate::prelude::*;
use crate::scope::{Binding, Meaning};

impl Parser<'_> {
    /// Binds the name of a variable or function, to the entity that it redeclares or else to a new one.
    pub(super) fn introduce(&mut self, new: DeclData, specifiers: &Specifiers, declared: &Declared) -> Decl {
        let name = new.name.expect("the grammar requires a name");
        let mut ty = new.ty;
        let earlier =
            self.earlier_declaration(name, &new).filter(|&old| self.can_merge(old, &new, specifiers, declared));
        let decl = match earlier {
            Some(old) => {
                // 6.2.7p4: only a visible declaration adds to the type in this scope.
                if let Some(Meaning::Object(visible, visible_type)) = self.scopes.lookup(name)
                    && visible == old
                    && self.are_compatible(visible_type, ty)
                {
                    ty = self.composite(ty, visible_type);
                }
                if !declared.is_definition
                    && (new.function().is_some() || specifiers.storage == Some(StorageClass::Extern))
                {
                    self.check_redundancy(old, new.location);
                }
                self.merge(old, &new, declared);
                old
            }
            None => {
                let decl = self.unit.decls.push(new);
                if new.linkage != Linkage::None {
                    self.scopes.name_mut(name).linked = Some(decl);
                }
                if new.linkage == Linkage::External && !self.sources.in_system_header(new.location) {
                    self.check_against_builtin(decl);
                }
                decl
            }
        };
        if declared.is_definition {
            self.notes[decl].traits |= Traits::HAS_DEFINITION;
        }
        self.scopes.bind(name, Meaning::Object(decl, ty), new.location);
        decl
    }

    fn earlier_declaration(&self, name: Symbol, new: &DeclData) -> Option<Decl> {
        let linked = self.scopes.name(name).linked.filter(|_| new.linkage != Linkage::None);
        let Some(previous) = self.scopes.declared_here(name) else { return linked };
        let complaint = match previous.meaning {
            Meaning::Object(old, _) if self.unit[old].function().is_some() == new.function().is_some() => {
                let old_data = &self.unit[old];
                match (old_data.linkage == Linkage::None, new.linkage == Linkage::None) {
                    _ if old_data.ty == Type::ERROR || new.ty == Type::ERROR => return None,
                    (false, false) => return Some(old),
                    (true, true) if new.function().is_some() => return Some(old),
                    _ if old_data.storage() == Some(Storage::Parameter) => {
                        "NAME redeclared as different kind of symbol"
                    }
                    (true, true) => "redeclaration of NAME with no linkage",
                    (true, false) => "extern declaration of NAME follows declaration with no linkage",
                    (false, true) => "declaration of NAME with no linkage follows extern declaration",
                }
            }
            _ => "NAME redeclared as different kind of symbol",
        };
        self.conflict(new.location, complaint.replace("NAME", &self.quoted(name)), previous.location);
        None
    }

    /// Whether `new` is a valid redeclaration of `old`. If not, says why.
    fn can_merge(&mut self, old: Decl, new: &DeclData, specifiers: &Specifiers, declared: &Declared) -> bool {
        let old_data = self.unit[old];
        if self.has_trait(old, Traits::PREDECLARED) || old_data.ty == Type::ERROR || new.ty == Type::ERROR {
            return false;
        }
        let is_thread_local = |data: &DeclData| matches!(data.storage(), Some(Storage::Thread(_)));
        let is_replaceable = self.is_gnu_extern_inline(old)
            && !(specifiers.is_inline && specifiers.storage == Some(StorageClass::Extern));
        let is_implicit_builtin = self.has_trait(old, Traits::IMPLICIT) && self.notes[old].builtin.is_some();
        let complaint = match (old_data.linkage, new.linkage) {
            _ if old_data.function().is_some() != new.function().is_some() => {
                "NAME redeclared as different kind of symbol"
            }
            _ if !self.have_matching_types(old, new) => {
                if is_implicit_builtin {
                    return false;
                }
                if self.are_similar(old_data.ty, new.ty) && new.function().is_none() {
                    "conflicting type qualifiers for NAME"
                } else {
                    "conflicting types for NAME"
                }
            }
            _ if declared.is_definition
                && self.has_trait(old, Traits::HAS_DEFINITION | Traits::ALIAS)
                && !is_replaceable =>
            {
                "redefinition of NAME"
            }
            _ if self.has_trait(old, Traits::CONSTEXPR) || specifiers.is_constexpr => {
                "redeclaration of 'constexpr' object NAME"
            }
            // 6.2.2p7
            (Linkage::External, Linkage::Internal) if !is_replaceable && !is_implicit_builtin => {
                "static declaration of NAME follows non-static declaration"
            }
            (Linkage::Internal, Linkage::External) if new.function().is_none() => {
                "non-static declaration of NAME follows static declaration"
            }
            // 6.7.1p3
            _ if is_thread_local(&old_data) != is_thread_local(new) => {
                "thread-local and non-thread-local declarations of NAME"
            }
            _ => return true,
        };
        self.conflict(new.location, complaint.replace("NAME", &self.quoted_decl(old)), old_data.location);
        false
    }

    /// A GNU `extern inline` definition only stands in for the real one, which may follow.
    pub(crate) fn is_gnu_extern_inline(&self, function: Decl) -> bool {
        self.notes[function].traits.contains(Traits::GNU_INLINE | Traits::DEFINED_EXTERN_INLINE)
    }

    fn have_matching_types(&mut self, old: Decl, new: &DeclData) -> bool {
        let old_type = self.unit[old].ty;
        let Some(signature) = self.types().signature(new.ty) else { return self.are_compatible(old_type, new.ty) };
        // An implicit declaration may turn out to have been of a function that returns nothing.
        if self.has_trait(old, Traits::IMPLICIT) && self.types().is_void(signature.result) {
            let assumed = self.unit.types.function_without_prototype(Type::VOID);
            if self.are_compatible(assumed, new.ty) {
                self.pedwarn(new.location, format!("conflicting types for {}", self.quoted_decl(old)));
                self.unit[old].ty = assumed;
                return true;
            }
        }
        // 6.7.6.3p15: a prototype must agree with an earlier old-style definition.
        if self.has_trait(old, Traits::OLD_STYLE)
            && signature.has_prototype
            && let Some(function) = self.unit[old].function()
        {
            let (passed, expected) = (&self.unit[function.parameters], &self.unit[signature.parameters]);
            if passed.len() != expected.len()
                || !passed.iter().zip(expected).all(|(&decl, &ty)| self.are_passed_alike(self.unit[decl].ty, ty))
            {
                return false;
            }
            if self.types().signature(old_type).is_some_and(|signature| !signature.has_prototype) && !passed.is_empty()
            {
                self.warning(
                    new.location,
                    format!("prototype for {} follows non-prototype definition", self.quoted_decl(old)),
                );
            }
        }
        // The parameters of an old-style definition are checked one by one, once they have been read.
        if let Some(old_signature) = self.types().signature(old_type)
            && !signature.has_prototype
            && !self.at_end_of_declarator()
        {
            return self.are_compatible(old_signature.result, signature.result);
        }
        self.are_compatible(old_type, new.ty)
    }

    fn merge(&mut self, old: Decl, new: &DeclData, declared: &Declared) {
        let old_type = self.unit[old].ty;
        let keeps_prototype = self.types().signature(new.ty).is_some_and(|signature| !signature.has_prototype);
        self.unit[old].ty =
            if keeps_prototype { self.composite(old_type, new.ty) } else { self.composite(new.ty, old_type) };
        if self.types().spelling(old_type).alignment.is_some() && new.variable().is_some() {
            self.unit[old].alignment = Some(self.unit.alignment_of(old).max(self.types().alignment(old_type)));
        }
        if declared.is_definition || !self.has_trait(old, Traits::HAS_DEFINITION) {
            self.unit[old].location = new.location;
        }
        if new.linkage == Linkage::Internal {
            self.unit[old].linkage = Linkage::Internal;
        }
        self.notes[old].traits -= Traits::IMPLICIT;
    }

    /// 6.7p3: a typedef name may be redefined to the same type, unless that is variably modified.
    pub(super) fn check_typedef_redeclaration(&self, previous: Binding, ty: Type, location: Location) {
        let name = self.quoted(previous.name);
        let Meaning::Typedef(old) = previous.meaning else {
            return self.conflict(
                location,
                format!("{name} redeclared as different kind of symbol"),
                previous.location,
            );
        };
        let (old_type, types) = (self.unit[old].ty, self.types());
        let is_same = types.main(old_type) == types.main(ty) && types.qualifiers(old_type) == types.qualifiers(ty);
        let has_variable_parameters = types
            .signature(ty)
            .is_some_and(|signature| self.unit[signature.parameters].iter().any(|&ty| types.is_variably_modified(ty)));
        if old_type == Type::ERROR || ty == Type::ERROR || !previous.location.is_known() {
        } else if !self.are_compatible(old_type, ty) {
            self.conflict(location, format!("conflicting types for {name}"), previous.location);
        } else if types.is_variably_modified(ty) {
            self.conflict(
                location,
                format!("redefinition of typedef {name} with variably modified type"),
                previous.location,
            );
        } else if !is_same && !has_variable_parameters {
            self.conflict(location, format!("redefinition of typedef {name} with different type"), previous.location);
        } else if !self.sources.in_system_header(previous.location) {
            self.feature_of(Standard::C11, location, &format!("redefinition of typedef {name}"));
        }
    }

    /// Declares a function that is called without a declaration in scope (C90 6.3.2.2).
    pub(crate) fn declare_implicitly(&mut self, name: Symbol, location: Location) -> (Decl, Type) {
        let mut ty = self.unit.types.function_without_prototype(Type::INT);
        let known = self.scopes.name(name).linked.filter(|&decl| self.unit[decl].function().is_some());
        if known.is_none_or(|decl| !self.has_trait(decl, Traits::IMPLICIT)) {
            let option = Warning::ImplicitFunctionDeclaration;
            let warning = self.removal_in_c99(
                option,
                location,
                format!("implicit declaration of function {}", self.quoted(name)),
            );
            let is_function = |meaning| matches!(meaning, Meaning::Object(decl, ty) if self.types().is_function(ty) && !self.has_trait(decl, Traits::IMPLICIT));
            let is_shown = self.wants(Warning::Default)
                && (self.wants(option) || self.is_since(Standard::C99) && !self.is_turned_off(option));
            self.report(if is_shown { self.with_name_hint(warning, name, is_function) } else { warning });
        }
        let decl = known.unwrap_or_else(|| {
            let data = DeclData::new(DeclKind::Function(Function::default()), Some(name), ty, location);
            let decl = self.unit.decls.push(DeclData { linkage: Linkage::External, ..data });
            self.notes[decl].traits |= Traits::IMPLICIT;
            self.scopes.name_mut(name).linked = Some(decl);
            self.adopt_builtin_type(decl);
            decl
        });
        if self.are_compatible(self.unit[decl].ty, ty) || self.has_trait(decl, Traits::IMPLICIT) {
            ty = self.unit[decl].ty;
        } else {
            self.conflict(
                location,
                format!("incompatible implicit declaration of function {}", self.quoted(name)),
                self.unit[decl].location,
            );
        }
        self.scopes.bind(name, Meaning::Object(decl, ty), location);
        (decl, ty)
    }
}
