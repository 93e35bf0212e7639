//! Scopes (6.2.1) and name spaces (6.2.3).
//!
//! A table indexed by symbol holds the innermost binding of each name, so a look-up is two array reads. The
//! bindings themselves form a stack. Each remembers the one it hides, which returns when its scope is left.

use std::num::NonZeroU32;

use crate::keyword::keywords;
use crate::prelude::*;

/// What is known of one identifier.
#[derive(Clone, Copy, Default, Gty)]
pub(crate) struct Name {
    #[gty(skip)]
    pub keyword: Option<Keyword>,
    /// The innermost binding in each name space, as one more than its position.
    bindings: [Option<NonZeroU32>; 2],
    pub label: Option<Label>,
    /// The entity with linkage that has this name, whether it is in scope or not.
    pub linked: Option<Decl>,
    /// The last record found to have a member of this name.
    #[gty(deletable)]
    member_of: Option<Record>,
}

/// What a name stands for.
#[derive(Clone, Copy, Gty)]
pub(crate) enum Meaning {
    /// A variable or a function, with the type that the declarations in scope give it.
    Object(Decl, Type),
    Typedef(Decl),
    Enumerator(Bits, Type, Enum),
    Tag(Type),
}

#[derive(Clone, Copy, Gty)]
pub(crate) struct Binding {
    pub name: Symbol,
    pub meaning: Meaning,
    pub location: Location,
    hidden: Option<NonZeroU32>,
}

const ORDINARY: usize = 0;
const TAGS: usize = 1;

impl Meaning {
    fn name_space(self) -> usize {
        if matches!(self, Meaning::Tag(_)) { TAGS } else { ORDINARY }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Gty)]
pub(crate) enum ScopeKind {
    File,
    Prototype,
    Block,
}

#[derive(Gty)]
pub(crate) struct Scopes {
    names: Vec<Name>,
    bindings: Vec<Binding>,
    /// The kind of each open scope and the position of its first binding.
    open: Vec<(ScopeKind, usize)>,
}

impl Scopes {
    pub(crate) fn new() -> Scopes {
        Scopes { names: Vec::new(), bindings: Vec::new(), open: vec![(ScopeKind::File, 0)] }
    }

    /// Makes room for all the names that there are so far, and marks the keywords among them.
    pub(crate) fn cover(&mut self, unit: &Unit) {
        self.names.resize(unit.names.count(), Name::default());
        for (spelling, keyword) in keywords(&unit.options) {
            if let Some(symbol) = unit.names.find(spelling) {
                self.names[symbol.index()].keyword = Some(keyword);
            }
        }
    }

    /// Declares a name that the source need not have.
    pub(crate) fn predefine(&mut self, name: Symbol, meaning: Meaning) {
        self.names.resize(self.names.len().max(name.index() + 1), Name::default());
        self.bind(name, meaning, Location::UNKNOWN);
    }

    /// Only for symbols that occur in the source.
    #[inline]
    pub(crate) fn name(&self, symbol: Symbol) -> &Name {
        &self.names[symbol.index()]
    }

    /// Whether a symbol occurs in the source, and was not made up by the compiler.
    pub(crate) fn is_in_source(&self, symbol: Symbol) -> bool {
        symbol.index() < self.names.len()
    }

    /// The entity with linkage that has a name, which may be one that the compiler made up.
    pub(crate) fn linked_if_in_source(&self, symbol: Symbol) -> Option<Decl> {
        self.names.get(symbol.index())?.linked
    }

    pub(crate) fn name_mut(&mut self, symbol: Symbol) -> &mut Name {
        &mut self.names[symbol.index()]
    }

    #[inline]
    pub(crate) fn enter(&mut self, kind: ScopeKind) {
        self.open.push((kind, self.bindings.len()));
    }

    #[inline]
    pub(crate) fn leave(&mut self) {
        let Some((_, first)) = self.open.pop() else { return };
        for binding in self.bindings.drain(first..).rev() {
            self.names[binding.name.index()].bindings[binding.meaning.name_space()] = binding.hidden;
        }
    }

    pub(crate) fn depth(&self) -> usize {
        self.open.len()
    }

    pub(crate) fn kind(&self) -> ScopeKind {
        self.open[self.open.len() - 1].0
    }

    pub(crate) fn is_file_scope(&self) -> bool {
        self.open.len() == 1
    }

    /// What the innermost scope declares.
    pub(crate) fn current_bindings(&self) -> &[Binding] {
        &self.bindings[self.open[self.open.len() - 1].1..]
    }

    /// What all open scopes declare, the innermost last.
    pub(crate) fn all_bindings(&self) -> &[Binding] {
        &self.bindings
    }

    /// Declares a name in the innermost scope.
    pub(crate) fn bind(&mut self, name: Symbol, meaning: Meaning, location: Location) {
        let innermost = &mut self.names[name.index()].bindings[meaning.name_space()];
        self.bindings.push(Binding { name, meaning, location, hidden: *innermost });
        *innermost = NonZeroU32::new(self.bindings.len() as u32);
    }

    #[inline]
    fn find(&self, name: Symbol, name_space: usize, only_here: bool) -> Option<&Binding> {
        let position = self.name(name).bindings[name_space]?.get() as usize - 1;
        (!only_here || position >= self.open[self.open.len() - 1].1).then(|| &self.bindings[position])
    }

    /// What an ordinary identifier means here.
    #[inline]
    pub(crate) fn lookup(&self, name: Symbol) -> Option<Meaning> {
        self.find(name, ORDINARY, false).map(|binding| binding.meaning)
    }

    /// The declaration of an ordinary identifier in the innermost scope.
    pub(crate) fn declared_here(&self, name: Symbol) -> Option<Binding> {
        self.find(name, ORDINARY, true).copied()
    }

    /// The type that a tag names, in any scope or only in the innermost.
    pub(crate) fn lookup_tag(&self, tag: Symbol, only_here: bool) -> Option<Type> {
        match self.find(tag, TAGS, only_here)?.meaning {
            Meaning::Tag(ty) => Some(ty),
            _ => None,
        }
    }

    /// Where the ordinary identifier in scope was declared.
    pub(crate) fn declaration_of(&self, name: Symbol) -> Option<Location> {
        self.find(name, ORDINARY, false).map(|binding| binding.location)
    }

    /// Notes that `record` has a member `name`. Returns whether that was the last thing noted of the name.
    pub(crate) fn stamp_member(&mut self, name: Symbol, record: Record) -> bool {
        self.names.get_mut(name.index()).is_some_and(|name| name.member_of.replace(record) == Some(record))
    }

    #[inline]
    pub(crate) fn is_typedef(&self, name: Symbol) -> bool {
        matches!(self.lookup(name), Some(Meaning::Typedef(_)))
    }
}
