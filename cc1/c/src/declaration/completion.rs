//! What can be settled only at the end of the unit: tentative definitions (6.9.2), inline definitions (6.7.4),
//! aliases and weak symbols.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Traits;
use crate::attribute::Deprecation;
use crate::prelude::*;

/// What the parser sets aside for later.
#[derive(Default, Gty)]
pub(crate) struct Deferred {
    pub aliases: Vec<Alias>,
    /// Functions first declared `inline` without a body.
    pub inline_declarations: Vec<Decl>,
    /// Nested functions declared ahead with `auto`.
    pub nested_declarations: Vec<Decl>,
    /// Functions and variables with internal linkage that an evaluated expression names.
    pub used_statics: Vec<Decl>,
    statics_in_inlines: Vec<StaticInInline>,
    /// Fields and enumerators, by the place of their declaration.
    pub deprecated_members: FxHashMap<Location, Deprecation>,
    pub has_deprecated_tags: bool,
    pub has_designated_tags: bool,
    /// The sets of attributes on fields and enumerators, by the place of their declaration.
    pub member_attributes: FxHashMap<Location, u128>,
    /// The tags that are being defined a second time, with where that began.
    pub redefined_tags: Vec<(Type, Location)>,
    /// The names that have been reported as undeclared, each with the function where it was.
    pub undeclared: FxHashSet<(Symbol, Option<Decl>)>,
}

/// An `alias`, `ifunc` or `weakref` attribute.
#[derive(Gty)]
pub(crate) struct Alias {
    pub decl: Decl,
    pub target: Symbol,
    pub is_ifunc: bool,
    pub location: Location,
}

/// Something that an inline definition may not do (6.7.4p3), in a function that may turn out to be one.
#[derive(Gty)]
struct StaticInInline {
    function: Decl,
    decl: Decl,
    verb: &'static str,
    location: Location,
}

impl Parser<'_> {
    pub(super) fn complete_unit(&mut self) {
        self.apply_weak_pragmas();
        self.resolve_aliases();
        for position in 0..self.unit.top_level.len() {
            if let TopLevel::Definition(decl) = self.unit.top_level[position] {
                self.complete_definition(decl);
            }
        }
        self.complete_builtins();
        self.check_unused_statics();
        self.report_missing_definitions();
        for found in &self.deferred.statics_in_inlines {
            if self.is_inline_only(found.function) {
                let (name, function) = (self.quoted_decl(found.decl), self.quoted_decl(found.function));
                self.pedwarn(
                    found.location,
                    format!("{name} is static but {} in inline function {function} which is not static", found.verb),
                );
            }
        }
    }

    pub(crate) fn note_static_in_inline(&mut self, decl: Decl, verb: &'static str, location: Location) {
        if let Some(function) = self.current_function()
            && self.unit[function].flags.contains(DeclFlags::INLINE)
            && self.is_inline_only(function)
        {
            self.deferred.statics_in_inlines.push(StaticInInline { function, decl, verb, location });
        }
    }

    /// 6.7.4p7, or its GNU counterpart.
    fn is_inline_only(&self, function: Decl) -> bool {
        let (data, traits) = (&self.unit[function], self.notes[function].traits);
        let leaves_definition_to_others = if traits.contains(Traits::GNU_INLINE) {
            traits.contains(Traits::DEFINED_EXTERN_INLINE) && !traits.contains(Traits::PLAIN_INLINE)
        } else {
            !traits.contains(Traits::NEEDS_EXTERNAL_DEFINITION)
        };
        data.linkage == Linkage::External && data.flags.contains(DeclFlags::INLINE) && leaves_definition_to_others
    }

    fn complete_definition(&mut self, decl: Decl) {
        let DeclData { ty, linkage, location, .. } = self.unit[decl];
        if self.has_trait(decl, Traits::ALIAS) {
        } else if self.unit[decl].function().is_some() {
            if self.is_inline_only(decl) {
                self.unit[decl].flags |= DeclFlags::INLINE_ONLY;
                return;
            }
            let (options, is_inline) = (&self.unit.options, self.unit[decl].flags.contains(DeclFlags::INLINE));
            let is_kept = if is_inline { options.keep_inline_functions } else { options.keep_static_functions };
            let is_forced = self.unit[decl].flags.contains(DeclFlags::ALWAYS_INLINE);
            if is_forced && !is_inline {
                self.warn(Warning::Attributes, location, "'always_inline' function is not declared 'inline'");
            }
            if is_kept && linkage == Linkage::Internal && !is_forced {
                self.unit[decl].flags |= DeclFlags::USED;
            }
        } else if linkage != Linkage::None && !self.has_trait(decl, Traits::HAS_DEFINITION) {
            // 6.9.2p2
            if let TypeKind::Array { element, length: ArrayLength::Unknown } = self.types().kind(ty) {
                self.warning(location, format!("array {} assumed to have one element", self.quoted_decl(decl)));
                self.unit[decl].ty = self.unit.types.array_of(element, ArrayLength::Constant(1));
            } else if !self.types().is_complete(ty) {
                self.error(location, format!("storage size of {} isn't known", self.quoted_decl(decl)));
            }
            if self.is_common(decl) {
                self.unit[decl].flags |= DeclFlags::COMMON;
            }
        }
        if linkage == Linkage::External && !self.has_trait(decl, Traits::HAS_VISIBILITY) {
            self.unit[decl].visibility = self.unit.options.visibility;
        }
    }

    fn is_common(&self, tentative: Decl) -> bool {
        let data = &self.unit[tentative];
        let has_section =
            self.unit[data.attributes].iter().any(|attribute| matches!(attribute, DeclAttribute::Section(_)));
        let is_asked_for = self.has_trait(tentative, Traits::COMMON)
            || (self.unit.options.common && !self.has_trait(tentative, Traits::NOT_COMMON));
        let is_plain = data.storage() == Some(Storage::Static) && !has_section && !data.flags.contains(DeclFlags::WEAK);
        is_asked_for && is_plain && data.linkage == Linkage::External
    }

    fn apply_weak_pragmas(&mut self) {
        for (name, target, location) in std::mem::take(&mut self.pragmas.weak_names) {
            let declared = self.scopes.name(name).linked;
            let model = target.and_then(|target| self.scopes.name(target).linked).map(|model| self.unit[model]);
            let decl = declared.or_else(|| {
                let model = model?;
                let kind = model.variable().map_or(DeclKind::Function(Function::default()), |variable| {
                    DeclKind::Variable(Variable { initializer: None, ..*variable })
                });
                Some(self.unit.decls.push(DeclData {
                    linkage: Linkage::External,
                    ..DeclData::new(kind, Some(name), model.ty, location)
                }))
            });
            let Some(decl) = decl.filter(|&decl| self.unit[decl].linkage == Linkage::External) else { continue };
            self.unit[decl].flags |= DeclFlags::WEAK;
            if let Some(target) = target {
                self.notes[decl].traits |= Traits::ALIAS;
                self.deferred.aliases.push(Alias { decl, target, is_ifunc: false, location });
            }
        }
    }

    fn resolve_aliases(&mut self) {
        let aliases = std::mem::take(&mut self.deferred.aliases);
        if aliases.is_empty() {
            return;
        }
        let definitions = self
            .unit
            .top_level
            .iter()
            .filter_map(|item| if let TopLevel::Definition(decl) = item { Some(*decl) } else { None });
        let candidates = definitions.chain(aliases.iter().map(|alias| alias.decl));
        let by_name: FxHashMap<Symbol, Decl> = candidates
            .filter(|&decl| self.unit[decl].linkage != Linkage::None && !self.has_trait(decl, Traits::WEAK_REFERENCE))
            .filter_map(|decl| Some((self.unit.assembler_name(decl)?, decl)))
            .collect();
        let targets: FxHashMap<Decl, Decl> =
            aliases.iter().filter_map(|alias| Some((alias.decl, *by_name.get(&alias.target)?))).collect();
        for Alias { decl, target, is_ifunc, location } in aliases {
            let name = self.quoted_decl(decl);
            let chain = std::iter::successors(Some(decl), |link| targets.get(link).copied());
            if self.is_gnu_extern_inline(decl) {
                self.function_mut(decl).body = None;
                self.notes[decl].traits -= Traits::HAS_DEFINITION;
            }
            match targets.get(&decl).copied() {
                _ if self.has_trait(decl, Traits::HAS_DEFINITION) => {
                    self.error(location, format!("{name} defined both normally and as an alias"))
                }
                _ if chain.take(targets.len() + 2).count() > targets.len() + 1 => {
                    self.error(location, format!("{name} is part of an alias cycle"))
                }
                Some(target) => {
                    if !is_ifunc {
                        self.check_alias_attributes(decl, target);
                    }
                    self.unit[target].flags |= DeclFlags::REFERENCED | DeclFlags::ADDRESS_TAKEN;
                    self.add_attribute(
                        decl,
                        if is_ifunc { DeclAttribute::Ifunc(target) } else { DeclAttribute::Alias(target) },
                    );
                    self.define(decl);
                }
                None if self.has_trait(decl, Traits::WEAK_REFERENCE) => {
                    self.unit[decl].flags |= DeclFlags::WEAK;
                    self.add_attribute(decl, DeclAttribute::WeakReference(target));
                }
                None => self.error(location, format!("{name} aliased to undefined symbol {}", self.quoted(target))),
            }
        }
    }

    fn report_missing_definitions(&mut self) {
        let is_missing = |parser: &Self, decl: Decl| !parser.has_trait(decl, Traits::HAS_DEFINITION | Traits::ALIAS);
        for &decl in self.deferred.nested_declarations.iter().filter(|&&decl| is_missing(self, decl)) {
            self.error(
                self.unit[decl].location,
                format!("nested function {} declared but never defined", self.quoted_decl(decl)),
            );
        }
        // 6.7.4p7
        for &decl in self.deferred.inline_declarations.iter().filter(|&&decl| is_missing(self, decl)) {
            if self.unit[decl].linkage == Linkage::External && !self.has_trait(decl, Traits::GNU_INLINE) {
                self.pedwarn(
                    self.unit[decl].location,
                    format!("inline function {} declared but never defined", self.quoted_decl(decl)),
                );
            }
        }
        // 6.9p3. The linker may still find the function, so it is left to it.
        for decl in std::mem::take(&mut self.deferred.used_statics) {
            if self.unit[decl].function().is_some() && is_missing(self, decl) {
                self.pedwarn(self.unit[decl].location, format!("{} used but never defined", self.quoted_decl(decl)));
                self.unit[decl].linkage = Linkage::External;
            }
        }
    }
}
