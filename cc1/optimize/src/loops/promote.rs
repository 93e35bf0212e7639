//! Keeps a memory location whose address is invariant in a register throughout a loop.
//!
//! The location is loaded in the preheader and again after any rare write that may alias it; the loop's own loads
//! take the latest value. If nothing else in the loop touches it, its stores move to the exits as well. An
//! invariant load is the case with no writes at all.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xgcc_gimple::*;

use super::Nest;
use crate::Context;
use crate::analysis::alias::{Aliases, Base, Object, Reference};
use crate::memory::remove_displaced;
use crate::ssa_update::SsaUpdater;

/// The most pairs of a location and a memory statement that are looked at in one loop.
const BUDGET: usize = 50_000;
/// The most locations in one loop that get a register although they change.
const MOST_CHANGING: usize = 8;

pub struct Promoter<'a> {
    nest: &'a Nest,
    aliases: Aliases<'a>,
    updater: SsaUpdater<'a>,
}

/// A statement of the loop that touches memory.
#[derive(Clone, Copy)]
struct Touch {
    statement: Value,
    block: Block,
    /// Set for a plain load or store.
    scalar: Option<Location>,
    /// It runs in the first round, before anything can leave the loop.
    is_sure: bool,
}

#[derive(Clone, Copy)]
struct Location {
    reference: Reference,
    pointer: Value,
    access: Access,
    ty: Type,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Load,
    Store,
    Clobber,
    /// Something else that may read the location.
    Reader,
}

impl<'a> Promoter<'a> {
    pub(super) fn new(function: &Function, context: &'a Context<'a>, nest: &'a Nest) -> Self {
        Promoter {
            nest,
            aliases: Aliases::compute(function, context),
            updater: SsaUpdater::new(function, &nest.dominators),
        }
    }

    pub(super) fn promote_locations(&mut self, function: &mut Function, id: LoopId) -> bool {
        let exits = self.nest.exits(function, id);
        let touches = self.touches(function, id, &exits);
        let (mut changed, mut changing) = (false, 0);
        for location in self.candidates(function, id, &touches).into_iter().take(BUDGET / touches.len().max(1)) {
            let roles: Vec<(Touch, Role)> =
                touches.iter().filter_map(|&touch| Some((touch, self.role(function, &touch, &location)?))).collect();
            let is_changing = roles.iter().any(|&(_, role)| matches!(role, Role::Store | Role::Clobber));
            let sinks_stores = !exits.is_empty()
                && self.can_sink_stores(&location, &roles)
                && !self.may_be_reused(function, &location, &touches);
            if (!is_changing || changing < MOST_CHANGING)
                && self.is_safe(function, id, &location, &touches, &roles)
                && self.is_profitable(id, &roles, sinks_stores)
            {
                self.promote(function, id, &location, &roles, if sinks_stores { &exits } else { &[] });
                changed = true;
                changing += if is_changing { 1 } else { 0 };
            }
        }
        changed
    }

    fn touches(&self, function: &Function, id: LoopId, exits: &[Edge]) -> Vec<Touch> {
        let (nest, last_sure) = (self.nest, self.nest.last_sure_block(function, id, exits));
        let (mut touches, mut may_have_left) = (Vec::new(), false);
        for &block in &nest.bodies[id] {
            let is_sure = nest.dominators.dominates(block, last_sure);
            for statement in function.statements(block) {
                if function.may_write_memory(statement) || function.may_read_memory(statement) {
                    touches.push(Touch {
                        statement,
                        block,
                        scalar: location_of(function, statement),
                        is_sure: is_sure && !may_have_left,
                    });
                    may_have_left |= matches!(function[statement].code, Code::Call(_) | Code::Asm(_))
                        && function.has_side_effects(statement);
                }
            }
        }
        touches
    }

    /// The locations with invariant addresses, the most used first.
    fn candidates(&self, function: &Function, id: LoopId, touches: &[Touch]) -> Vec<Location> {
        let (mut found, mut positions) = (Vec::<(Location, f32)>::new(), FxHashMap::default());
        for touch in touches {
            let Some(location) = touch.scalar.filter(|location| self.nest.is_invariant(function, id, location.pointer))
            else {
                continue;
            };
            let position = *positions.entry(location.key()).or_insert(found.len());
            if position == found.len() {
                found.push((location, 0.0));
            }
            let (merged, weight) = &mut found[position];
            merged.access.alias_set = merged.access.alias_set.union(location.access.alias_set);
            merged.access.align_log2 = merged.access.align_log2.min(location.access.align_log2);
            merged.reference.alias_set = merged.access.alias_set;
            *weight += self.nest.frequency(touch.block);
        }
        found.retain(|&(_, weight)| weight > self.nest.frequency(self.nest.preheader(id)));
        found.sort_by(|first, second| second.1.total_cmp(&first.1));
        found.into_iter().map(|(location, _)| location).collect()
    }

    fn role(&self, function: &Function, touch: &Touch, location: &Location) -> Option<Role> {
        let (statement, reference) = (touch.statement, &location.reference);
        let is_store = matches!(function[statement].code, Code::Store(_));
        match touch.scalar {
            Some(other) if other.key() == location.key() => Some(if is_store { Role::Store } else { Role::Load }),
            _ if self.aliases.is_read_only(reference) => None,
            // What was promoted before still counts, since the store may only have moved to the exits.
            Some(other) => self.aliases.may_overlap(&other.reference, reference).then_some(if is_store {
                Role::Clobber
            } else {
                Role::Reader
            }),
            None if function.may_write_memory(statement) && self.aliases.may_write(function, statement, reference) => {
                Some(Role::Clobber)
            }
            None => (function.may_read_memory(statement) && self.aliases.may_read(function, statement, reference))
                .then_some(Role::Reader),
        }
    }

    /// Storing what the program might not have stored is a data race, unless no one else can see the location.
    fn can_sink_stores(&self, location: &Location, roles: &[(Touch, Role)]) -> bool {
        let object = location.reference.object;
        let is_private = matches!(object, Object::Slot(_))
            && self.aliases.is_unescaped(object)
            && matches!(location.reference.base, Base::Invariant(_));
        roles.iter().all(|&(_, role)| matches!(role, Role::Load | Role::Store))
            && roles.iter().any(|&(touch, role)| role == Role::Store && (touch.is_sure || is_private))
    }

    /// A store of any type may give allocated memory a new one, and no earlier store may then be moved after it. A
    /// variable keeps its declared type, and so does a location that is accessed again straight after such a store.
    fn may_be_reused(&self, function: &Function, location: &Location, touches: &[Touch]) -> bool {
        if matches!(location.reference.object, Object::Slot(_) | Object::Symbol(_)) {
            return false;
        }
        let reference = Reference { alias_set: AliasSet::ANY, ..location.reference };
        let mut accessed_in = None;
        touches.iter().rev().any(|touch| match self.role(function, touch, &Location { reference, ..*location }) {
            Some(Role::Load | Role::Store) => {
                accessed_in = Some(touch.block);
                false
            }
            role => role == Some(Role::Clobber) && accessed_in != Some(touch.block),
        })
    }

    /// Whether the new loads cannot fault where the program would not.
    fn is_safe(
        &self,
        function: &Function,
        id: LoopId,
        location: &Location,
        touches: &[Touch],
        roles: &[(Touch, Role)],
    ) -> bool {
        let mut clobbers = roles.iter().filter(|&&(_, role)| role == Role::Clobber).map(|(touch, _)| touch.statement);
        if self.aliases.is_always_readable(function, &location.reference) {
            return clobbers
                .all(|clobber| !function.is_terminator(clobber) && !matches!(function[clobber].code, Code::Asm(_)));
        }
        let proves = |other: Location| other.key() == location.key() || other.implies_earlier_member(location);
        let mut before = accesses_just_before(function, self.nest.before(function, id))
            .filter_map(|statement| location_of(function, statement));
        // A call might free the memory.
        clobbers.all(|clobber| Reference::written_by(function, clobber).is_some())
            && (touches.iter().filter(|touch| touch.is_sure).filter_map(|touch| touch.scalar).any(proves)
                || before.any(proves))
    }

    fn is_profitable(&self, id: LoopId, roles: &[(Touch, Role)], sinks_stores: bool) -> bool {
        let weight = |wanted: Role| {
            roles
                .iter()
                .filter(|&&(_, role)| role == wanted)
                .map(|(touch, _)| self.nest.frequency(touch.block))
                .sum::<f32>()
        };
        let saved = weight(Role::Load) + if sinks_stores { weight(Role::Store) } else { 0.0 };
        saved > self.nest.frequency(self.nest.preheader(id)) + 2.0 * weight(Role::Clobber)
    }

    fn promote(
        &mut self,
        function: &mut Function,
        id: LoopId,
        location: &Location,
        roles: &[(Touch, Role)],
        exits: &[Edge],
    ) {
        let load_before = |function: &mut Function, position| {
            Builder::before(function, position).load(location.ty, location.pointer, location.access)
        };
        let mut definitions = vec![(self.nest.preheader(id), load_before(function, self.nest.before(function, id)))];
        let mut exposed = SmallVec::<[(Block, Value); 8]>::new();
        for &(Touch { statement, block, .. }, role) in roles {
            match (role, definitions.last().filter(|&&(home, _)| home == block)) {
                (Role::Load, Some(&(_, value))) => function.replace(statement, value),
                (Role::Load, None) => exposed.push((block, statement)),
                (Role::Store, _) => definitions.push((block, function.operand(statement, 1))),
                (Role::Clobber, _) => {
                    definitions.extend(function.next(statement).map(|after| (block, load_before(function, after))))
                }
                (Role::Reader, _) => {}
            }
        }
        self.updater.begin(location.ty, definitions);
        for (block, load) in exposed {
            let value = self.updater.value_at_start(function, block);
            function.replace(load, value);
        }
        for &exit in exits {
            let value = self.updater.value_at_end(function, function[exit].source);
            let position = function.first_insertion_point(function[exit].destination);
            Builder::before(function, position).store(location.pointer, location.access, value);
        }
        roles
            .iter()
            .filter(|&&(_, role)| role == Role::Store && !exits.is_empty())
            .for_each(|(touch, _)| remove_displaced(function, touch.statement));
    }
}

impl Location {
    fn key(&self) -> (Base, i64, Type) {
        (self.reference.base, self.reference.offset, self.ty)
    }

    /// Whether this is a member of a structure in which `other` lies before it.
    fn implies_earlier_member(&self, other: &Location) -> bool {
        let (own, earlier) = (&self.reference, &other.reference);
        own.base == earlier.base
            && own.alias_set.member_offset().map(i64::from) == Some(own.offset)
            && (0..=own.offset + own.size - earlier.size).contains(&earlier.offset)
    }
}

fn location_of(function: &Function, statement: Value) -> Option<Location> {
    let (access, ty) = match function[statement].code {
        Code::Load(access) => (access, function[statement].ty),
        Code::Store(access) => (access, function[function.operand(statement, 1)].ty),
        _ => return None,
    };
    let pointer = function.resolve(function.operand(statement, 0));
    (!access.is_volatile()).then(|| Location {
        reference: Reference::new(function, pointer, access, ty.bytes().into()),
        pointer,
        access,
        ty,
    })
}

/// The statements that surely ran shortly before a position, with no call since.
fn accesses_just_before(function: &Function, position: Value) -> impl Iterator<Item = Value> {
    let earlier = |&value: &Value| {
        function.previous(value).or_else(|| {
            Some(function.terminator(function[function.single_predecessor(function.block_of(value)?)?].source))
        })
    };
    std::iter::successors(Some(position), earlier)
        .take(100)
        .take_while(|&value| !matches!(function[value].code, Code::Call(_) | Code::Asm(_)))
}
