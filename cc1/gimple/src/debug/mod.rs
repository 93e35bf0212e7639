//! What a function remembers for the debugger. All of it is in side tables that no pass looks at, so `-g` cannot
//! change the code.
//!
//! - The location of each statement is a *site*: a place in the source together with a [`Scope`].
//! - A [`Local`] is one instance of a variable. While it is in memory, it has a home in a slot.
//! - When optimising, [`Note`]s lie between the statements. They say where a statement of the source begins, and
//!   which [`Term`] a [`Part`] of a variable has as its value from there on. A statement that is moved or removed
//!   leaves its notes behind.
//! - Before expand, `flow` works out each part's value at the start of each block, and all is frozen in a [`Timeline`].

mod copy;
mod flow;
mod lag;
mod notes;
mod terms;
mod timeline;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use xgcc_support::Location;
use xgcc_tree::{Decl, List};

pub use copy::{Correspondence, Importer};
pub use flow::Bindings;
pub use notes::{Note, Spot};
pub use terms::{Term, TermData, Terms};
pub use timeline::{Point, Stretch, Timeline};

use crate::{Function, Slot, Value};

/// How much the debugger is told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Detail {
    /// Enough for a backtrace.
    Lines,
    Variables,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Scope(u32);
entity_impl!(Scope, "scope");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local(u32);
entity_impl!(Local, "local");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Part(u32);
entity_impl!(Part, "part");

#[derive(Clone)]
pub struct DebugInfo {
    sites: Vec<Site>,
    /// The first is the function's own, and each comes after the one around it.
    pub scopes: PrimaryMap<Scope, ScopeData>,
    /// Those of one scope are in the order of their declarations.
    pub locals: PrimaryMap<Local, LocalData>,
    /// A part that belongs to no variable only carries a value from one note to another.
    pub parts: PrimaryMap<Part, Option<PartData>>,
    pub terms: Terms,
    notes: FxHashMap<Spot, Vec<Note>>,
    /// Whether a parameter that the code does not read still arrives, and keeps its value throughout.
    pub has_all_parameters: bool,
    /// The closing brace.
    pub end: Location,
    pub timeline: Option<Timeline>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Site {
    pub location: Location,
    pub scope: Scope,
}

#[derive(Clone, Copy)]
pub struct ScopeData {
    pub parent: Option<Scope>,
    /// The function whose body this is; unless the scope is the first, that body has been inlined.
    pub function: Option<Decl>,
    /// Of the call that was inlined.
    pub call: Location,
    /// All that the block declares, automatic or not.
    pub declarations: List<Decl>,
}

#[derive(Clone, Copy)]
pub struct LocalData {
    pub decl: Decl,
    pub scope: Scope,
    pub home: Option<Home>,
    pub is_parameter: bool,
    /// What is tracked is the variable's address.
    pub is_indirect: bool,
    /// Of what is tracked.
    pub size: u64,
}

#[derive(Clone, Copy)]
pub struct Home {
    pub slot: Slot,
    pub offset: u64,
}

#[derive(Clone, Copy)]
pub struct PartData {
    pub local: Local,
    pub offset: u64,
    pub size: u32,
}

impl Scope {
    pub const OUTERMOST: Scope = Scope(0);
}

impl DebugInfo {
    pub(crate) fn new(outermost: ScopeData, end: Location) -> DebugInfo {
        DebugInfo {
            sites: Vec::new(),
            scopes: [outermost].into_iter().collect(),
            locals: PrimaryMap::new(),
            parts: PrimaryMap::new(),
            terms: Terms::default(),
            notes: FxHashMap::default(),
            has_all_parameters: true,
            end,
            timeline: None,
        }
    }

    /// A location that stands for the site.
    pub(crate) fn annotate(&mut self, site: Site) -> Location {
        if self.sites.last() != Some(&site) {
            self.sites.push(site);
        }
        Location::annotated(self.sites.len() - 1)
    }

    /// What a location stands for. A plain one is in the function's own scope.
    pub fn site(&self, location: Location) -> Site {
        location.annotation().map_or(Site { location, scope: Scope::OUTERMOST }, |number| self.sites[number])
    }

    /// A scope, and then those around it.
    pub fn scopes_around(&self, scope: Scope) -> impl Iterator<Item = Scope> {
        std::iter::successors(Some(scope), |&inner| self.scopes[inner].parent)
    }

    /// The innermost function around a scope: the scope of an inlined call, or the outermost.
    pub fn instance_of(&self, scope: Scope) -> Scope {
        self.scopes_around(scope).find(|&scope| self.scopes[scope].function.is_some()).unwrap_or(Scope::OUTERMOST)
    }

    pub fn is_within(&self, inner: Scope, outer: Scope) -> bool {
        self.scopes_around(inner).find(|&scope| scope <= outer) == Some(outer)
    }

    /// Takes the variables out of the slots that become SSA values. Gives each with the home that it had.
    pub fn evict(&mut self, leaves: impl Fn(Slot) -> bool) -> Vec<(Home, Local)> {
        let locals = self.locals.iter_mut();
        locals.filter_map(|(local, data)| Some((data.home.take_if(|home| leaves(home.slot))?, local))).collect()
    }
}

impl Function {
    /// A location as messages need it: without its scope.
    pub fn plain_location(&self, location: Location) -> Location {
        self.debug.as_ref().map_or(location, |debug| debug.site(location).location)
    }

    /// Where a statement is in the source.
    pub fn source_location(&self, value: Value) -> Location {
        self.plain_location(self[value].location)
    }
}
