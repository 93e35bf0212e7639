//! Declarations that hide others, disagree with earlier ones, or lack a prototype.

use xgcc_support::{BuiltinFlags, Diagnostic};

use crate::declaration::Traits;
use crate::prelude::*;
use crate::scope::Meaning;

/// The attributes of a function that help its callers.
const PROMISES: [(DeclFlags, &str); 8] = [
    (DeclFlags::COLD, "cold"),
    (DeclFlags::CONST, "const"),
    (DeclFlags::HOT, "hot"),
    (DeclFlags::LEAF, "leaf"),
    (DeclFlags::MALLOC, "malloc"),
    (DeclFlags::NORETURN, "noreturn"),
    (DeclFlags::NOTHROW, "nothrow"),
    (DeclFlags::PURE, "pure"),
];

/// How a parameter that is a pointer was written.
#[derive(Clone, Copy, Default, PartialEq, Eq, Gty)]
pub(crate) enum ArrayBound {
    /// `*p` or `p[]`
    #[default]
    None,
    Constant(u32),
    Variable,
}

impl ArrayBound {
    pub(crate) fn of(length: ArrayLength) -> ArrayBound {
        match length {
            ArrayLength::Unknown => ArrayBound::None,
            ArrayLength::Constant(count) => ArrayBound::Constant(count as u32),
            ArrayLength::Variable { .. } | ArrayLength::Unspecified => ArrayBound::Variable,
        }
    }

    fn describe(self) -> String {
        match self {
            ArrayBound::None => "a pointer".to_owned(),
            ArrayBound::Constant(count) => format!("an array of {count}"),
            ArrayBound::Variable => "a variable length array".to_owned(),
        }
    }
}

impl Parser<'_> {
    /// Checks a name that is about to be declared, with type `ty`, in a function.
    #[inline]
    pub(crate) fn check_shadowing(&self, name: Symbol, ty: Type, location: Location) {
        use Warning::{Shadow, ShadowCompatibleLocal, ShadowLocal};
        let widest = [Shadow, ShadowLocal, ShadowCompatibleLocal].into_iter().find(|&option| self.wants(option));
        let Some(option) = widest.filter(|_| self.scopes.declared_here(name).is_none()) else { return };
        let is_callable = self.types().is_function(self.types().pointee(ty).unwrap_or(ty));
        let hidden = match self.scopes.lookup(name) {
            None => return,
            Some(Meaning::Object(decl, _) | Meaning::Typedef(decl))
                if option == ShadowCompatibleLocal && !self.are_similar(self.unit[decl].ty, ty) =>
            {
                return;
            }
            Some(Meaning::Object(decl, _)) if self.unit[decl].function().is_some() && !is_callable => return,
            Some(Meaning::Object(decl, _)) if self.has_trait(decl, Traits::PARAMETER) => "a parameter",
            Some(Meaning::Object(decl, _) | Meaning::Typedef(decl)) if self.unit[decl].owner.is_some() => {
                "a previous local"
            }
            Some(_) if option == Shadow => "a global declaration",
            Some(_) => return,
        };
        let warning = Diagnostic::warning(location, format!("declaration of {} shadows {hidden}", self.quoted(name)));
        let previous = self.scopes.declaration_of(name).unwrap_or_default();
        self.report(warning.with_option(option).with_note(previous, "shadowed declaration is here"));
    }

    /// Checks the definition of a function against the type that earlier declarations gave it.
    pub(crate) fn check_definition(&self, decl: Decl, earlier: Option<Signature>, has_prototype: bool) {
        let data = &self.unit[decl];
        let (had_prototype, is_main) = (earlier.is_some_and(|earlier| earlier.has_prototype), self.is_main(data.name));
        if !has_prototype && !had_prototype {
            self.warn(Warning::StrictPrototypes, data.location, "function declaration isn't a prototype");
        }
        if data.linkage == Linkage::External && !is_main && !had_prototype && !data.flags.contains(DeclFlags::INLINE) {
            if self.wants(Warning::MissingPrototypes) {
                self.warn(
                    Warning::MissingPrototypes,
                    data.location,
                    format!("no previous prototype for {}", self.quoted_decl(decl)),
                );
            } else if earlier.is_none() && self.wants(Warning::MissingDeclarations) {
                self.warn(
                    Warning::MissingDeclarations,
                    data.location,
                    format!("no previous declaration for {}", self.quoted_decl(decl)),
                );
            }
        }
        let Some(signature) = self.types().signature(data.ty) else { return };
        if self.types().is_aggregate(signature.result) {
            self.warn(Warning::AggregateReturn, data.location, "function returns an aggregate");
        }
        if is_main && self.wants(Warning::Main) && data.owner.is_none() {
            self.check_main(data, signature);
        }
    }

    /// 5.1.2.2.1
    fn check_main(&self, main: &DeclData, signature: Signature) {
        let types = self.types();
        let is_vector_of_strings =
            |ty| types.pointee(ty).and_then(|ty| types.pointee(ty)).is_some_and(|ty| types.main(ty) == Type::CHAR);
        let complaint = match self.unit[signature.parameters] {
            _ if !self.are_similar(signature.result, Type::INT) => "return type of 'main' is not 'int'",
            _ if main.linkage != Linkage::External => "'main' is normally a non-static function",
            [count, ..] if !self.are_similar(count, Type::INT) => "first argument of 'main' should be 'int'",
            [_] | [_, _, _, _, ..] => "'main' takes only zero or two arguments",
            [_, ref vectors @ ..] if !vectors.iter().copied().all(is_vector_of_strings) => {
                "further arguments of 'main' should be 'char **'"
            }
            _ => return,
        };
        self.report(Diagnostic::pedwarn(main.location, complaint).with_option(Warning::Main));
    }

    /// Compares the way in which the parameters of a function are written with that in its first prototype.
    pub(crate) fn check_array_parameters(&mut self, function: Decl, parameters: List<Decl>) {
        if !self.wants(Warning::ArrayParameter) && !self.wants(Warning::VlaParameter) {
            return;
        }
        let first = self.notes[function].first_parameters;
        if first.is_empty() {
            self.notes[function].first_parameters = parameters;
        }
        for (number, (&old, &new)) in (1..).zip(self.unit[first].iter().zip(&self.unit[parameters])) {
            let [before, now] = [old, new].map(|parameter| self.notes[parameter].array_bound);
            let is_variable = before == ArrayBound::Variable || now == ArrayBound::Variable;
            let is_vague = [before, now].iter().any(|bound| matches!(bound, ArrayBound::Constant(0 | 1)));
            if before != now && !is_vague && (is_variable || self.level_of(Warning::ArrayParameter) > 1) {
                let warning = Diagnostic::warning(
                    self.unit[new].location,
                    format!("argument {number} is declared as {}", now.describe()),
                );
                let warning =
                    warning.with_note(self.unit[old].location, format!("previously declared as {}", before.describe()));
                self.report(warning.with_option(if is_variable {
                    Warning::VlaParameter
                } else {
                    Warning::ArrayParameter
                }));
            }
        }
    }

    /// An alias should promise its callers all that its target does.
    pub(crate) fn check_alias_attributes(&self, alias: Decl, target: Decl) {
        let missing = self.promises_of(target) - self.promises_of(alias);
        let names: Vec<_> =
            PROMISES.iter().filter(|(flag, _)| missing.contains(*flag)).map(|(_, name)| *name).collect();
        if !names.is_empty() && !self.has_trait(alias, Traits::WEAK_REFERENCE) {
            let [alias_name, target_name] = [alias, target].map(|decl| self.quoted_decl(decl));
            let message =
                format!("{alias_name} lacks attributes of its target {target_name}: '{}'", names.join("', '"));
            let warning = Diagnostic::warning(self.unit[alias].location, message);
            let warning = warning.with_note(self.unit[target].location, "the target is declared here");
            self.report(warning.with_option(Warning::MissingAttributes));
        }
    }

    fn promises_of(&self, decl: Decl) -> DeclFlags {
        let builtin = self.notes[decl].builtin.map(|found| found.builtin.flags());
        let is_nothrow = builtin.is_some_and(|flags| !flags.contains(BuiltinFlags::STREAM));
        self.unit[decl].flags | if is_nothrow { DeclFlags::NOTHROW } else { DeclFlags::empty() }
    }

    /// Checks a declaration of `old` that defines nothing.
    pub(crate) fn check_redundancy(&self, old: Decl, location: Location) {
        let (data, is_news) = (&self.unit[old], self.has_trait(old, Traits::IMPLICIT | Traits::HAS_DEFINITION));
        if self.wants(Warning::RedundantDecls)
            && !is_news
            && self.scopes.declared_here(data.name.unwrap_or_default()).is_some()
        {
            let warning =
                Diagnostic::warning(location, format!("redundant redeclaration of {}", self.quoted_decl(old)));
            self.report(
                warning.with_option(Warning::RedundantDecls).with_note(data.location, "previously declared here"),
            );
        }
    }
}
