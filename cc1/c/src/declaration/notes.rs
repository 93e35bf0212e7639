//! What the front end remembers about declarations beyond what the tree says.

use xgcc_support::BuiltinName;

use crate::attribute::Deprecation;
use crate::prelude::*;
use crate::warning::ArrayBound;

#[derive(Clone, Copy, Default, Gty)]
pub(crate) struct DeclNotes {
    pub traits: Traits,
    /// See [`Attribute::bit`].
    pub attributes: u128,
    /// How often it is named, other than only to be assigned to or in its own body.
    pub reads: u32,
    /// Of a parameter.
    pub array_bound: ArrayBound,
    /// Of a function: those of its first prototype.
    pub first_parameters: List<Decl>,
    pub deprecation: Option<Deprecation>,
    /// The function of the `cleanup` attribute.
    pub cleanup: Option<Decl>,
    /// Set when the function is first used.
    pub builtin: Option<BuiltinName>,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Traits: u32 {
        const REGISTER = 1 << 0;
        const CONSTEXPR = 1 << 1;
        /// Has an initializer or a body.
        const HAS_DEFINITION = 1 << 2;
        /// Declared only by a call.
        const IMPLICIT = 1 << 3;
        /// Defined with a list of identifiers.
        const OLD_STYLE = 1 << 4;
        /// Some declaration at file scope is not `inline`, or is `extern` (6.7.4p7).
        const NEEDS_EXTERNAL_DEFINITION = 1 << 5;
        /// `inline` has its GNU meaning.
        const GNU_INLINE = 1 << 6;
        /// The definition says `extern inline`.
        const DEFINED_EXTERN_INLINE = 1 << 7;
        /// Some declaration says `inline` without `extern`.
        const PLAIN_INLINE = 1 << 8;
        /// Named in an expression that is evaluated.
        const USED = 1 << 9;
        const COMMON = 1 << 10;
        const NOT_COMMON = 1 << 11;
        const HAS_VISIBILITY = 1 << 12;
        const ALIAS = 1 << 13;
        const WEAK_REFERENCE = 1 << 14;
        const WARN_UNUSED_RESULT = 1 << 15;
        const NODISCARD = 1 << 16;
        /// A typedef whose type was written with `signed`.
        const EXPLICITLY_SIGNED = 1 << 17;
        /// A parameter that was declared as an array.
        const ARRAY_PARAMETER = 1 << 18;
        /// Declared by the compiler under a name that begins with `__builtin_` or the like.
        const PREDECLARED = 1 << 19;
        /// Declared as a parameter, though it may have become a local variable.
        const PARAMETER = 1 << 20;
    }
}

xgcc_gty::saved_as_bits!(Traits as u32);

/// Of a structure, union or enumeration.
#[derive(Clone, Copy, Default, Gty)]
pub(crate) struct TagNotes {
    pub is_being_defined: bool,
    pub has_flexible_array: bool,
    /// See [`Attribute::bit`].
    pub attributes: u128,
    pub deprecation: Option<Deprecation>,
}

impl Parser<'_> {
    #[inline]
    pub(crate) fn has_trait(&self, decl: Decl, traits: Traits) -> bool {
        self.notes[decl].traits.intersects(traits)
    }

    pub(crate) fn notes_on_tag(&self, ty: Type) -> TagNotes {
        self.tag_notes.get(&self.types().main(ty)).copied().unwrap_or_default()
    }

    pub(crate) fn variable_mut(&mut self, decl: Decl) -> &mut Variable {
        match &mut self.unit[decl].kind {
            DeclKind::Variable(variable) => variable,
            _ => unreachable!("the declaration is of a variable"),
        }
    }

    pub(crate) fn function_mut(&mut self, decl: Decl) -> &mut Function {
        match &mut self.unit[decl].kind {
            DeclKind::Function(function) => function,
            _ => unreachable!("the declaration is of a function"),
        }
    }
}
