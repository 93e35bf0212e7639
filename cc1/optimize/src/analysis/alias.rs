//! The alias oracle: whether a statement can touch a piece of memory.
//!
//! Two references are told apart by their offsets from one base, by the objects that they are in, by one object's
//! address never escaping, or by their types, in that order.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use xgcc_gimple::*;

use crate::Context;

/// How many PHIs are followed in the search for an object.
const MOST_PHIS: usize = 6;

/// A piece of memory.
#[derive(Clone, Copy)]
pub struct Reference {
    pub base: Base,
    pub offset: i64,
    /// [`Reference::UNBOUNDED`] if it is not constant.
    pub size: i64,
    pub object: Object,
    pub alias_set: AliasSet,
}

/// An address without its constant offset.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Base {
    Invariant(AddressBase),
    Value(Value),
}

/// What a pointer was derived from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Object {
    Slot(Slot),
    Symbol(SymbolId),
    /// Memory that this statement has brought into being, or that the function has to itself, as through `restrict`.
    Fresh(Value),
    /// Something that existed before the function was called.
    Argument,
    Unknown,
}

impl Reference {
    pub const UNBOUNDED: i64 = 1 << 60;

    pub fn new(function: &Function, pointer: Value, access: Access, size: i64) -> Reference {
        let (mut pointer, mut offset) = (function.resolve(pointer), i64::from(access.offset));
        while let Some((inner, step)) = pointer_step(function, pointer)
            && let Some(bytes) = function.as_integer(step).filter(|bytes| bytes.unsigned_abs() < Access::OFFSET_LIMIT)
        {
            (pointer, offset) = (inner, offset + bytes);
        }
        let (base, offset) =
            match function.as_address(pointer).filter(|address| address.offset.unsigned_abs() < 1 << 48) {
                Some(address) => (Base::Invariant(address.base), offset + address.offset),
                None => (Base::Value(pointer), offset),
            };
        Reference { base, offset, size, object: object_of(function, pointer), alias_set: access.alias_set }
    }

    /// What a load or `CopyMemory` reads.
    #[inline]
    pub fn read_by(function: &Function, value: Value) -> Option<Reference> {
        match (function[value].code, function.operands(value)) {
            (Code::Load(access), &[base]) => {
                Some(Reference::new(function, base, access, function[value].ty.bytes().into()))
            }
            (Code::CopyMemory(access), &[_, source, size]) => {
                Some(Reference::new(function, source, access, extent(function, size)))
            }
            _ => None,
        }
    }

    /// What a store, `CopyMemory`, `SetMemory` or `Clobber` writes.
    #[inline]
    pub fn written_by(function: &Function, value: Value) -> Option<Reference> {
        let (access, size) = match (function[value].code, function.operands(value)) {
            (Code::Store(access), &[_, stored]) => (access, function[stored].ty.bytes().into()),
            (Code::CopyMemory(access) | Code::SetMemory(access), &[_, _, size]) => (access, extent(function, size)),
            (Code::Clobber, _) => (Access::untyped(1), Reference::UNBOUNDED),
            _ => return None,
        };
        Some(Reference::new(function, function.operand(value, 0), access, size))
    }

    /// Whether every byte of `other` is surely one of these.
    pub fn covers(&self, other: &Reference) -> bool {
        self.base == other.base
            && self.size.max(other.size) < Reference::UNBOUNDED
            && self.offset <= other.offset
            && other.offset + other.size <= self.offset + self.size
    }
}

fn extent(function: &Function, size: Value) -> i64 {
    function
        .as_integer(function.resolve(size))
        .filter(|size| (0..Reference::UNBOUNDED).contains(size))
        .unwrap_or(Reference::UNBOUNDED)
}

#[inline]
fn pointer_step(function: &Function, pointer: Value) -> Option<(Value, Value)> {
    let [base, step] = *function.operands(pointer) else { return None };
    matches!(function[pointer].code, Code::Binary(BinaryOperation::PointerPlus))
        .then(|| (function.resolve(base), function.resolve(step)))
}

pub fn object_of(function: &Function, pointer: Value) -> Object {
    let origin = origin_of(function, pointer);
    if function[origin].code == Code::Phi { object_through_phis(function, origin) } else { object_at(function, origin) }
}

/// The pointer from which another was made by additions alone.
#[inline]
fn origin_of(function: &Function, pointer: Value) -> Value {
    let mut pointer = function.resolve(pointer);
    while let Some((inner, _)) = pointer_step(function, pointer) {
        pointer = inner;
    }
    pointer
}

/// The one object that everything which flows into a PHI points into, as a pointer that steps through a loop does.
fn object_through_phis(function: &Function, phi: Value) -> Object {
    let (mut phis, mut found, mut next) = (SmallVec::<[Value; MOST_PHIS]>::from_elem(phi, 1), None, 0);
    while let Some(&phi) = phis.get(next) {
        next += 1;
        for origin in function.operands(phi).iter().map(|&operand| origin_of(function, operand)) {
            if function[origin].code != Code::Phi {
                let object = object_at(function, origin);
                if object == Object::Unknown || *found.get_or_insert(object) != object {
                    return Object::Unknown;
                }
            } else if !phis.contains(&origin) {
                if phis.len() == MOST_PHIS || function.operands(origin).len() > MOST_PHIS {
                    return Object::Unknown;
                }
                phis.push(origin);
            }
        }
    }
    found.unwrap_or(Object::Unknown)
}

fn object_at(function: &Function, origin: Value) -> Object {
    match function[origin].code {
        Code::Address(_) => match function.as_address(origin).map(|address| address.base) {
            Some(AddressBase::Slot(slot)) => Object::Slot(slot),
            Some(AddressBase::Symbol(symbol)) => Object::Symbol(symbol),
            _ => Object::Unknown,
        },
        Code::Parameter(_) if function[origin].flags.contains(StatementFlags::RESTRICT) => Object::Fresh(origin),
        Code::Parameter(number) => match function.signature.parameters[number as usize].0 {
            Passing::Aggregate(_) => Object::Fresh(origin),
            Passing::Scalar(_) => Object::Argument,
        },
        Code::Alloca(_) | Code::ResultAddress => Object::Fresh(origin),
        Code::Call(call) if function.calls[call].flags.contains(CallFlags::MALLOC) => Object::Fresh(origin),
        _ => Object::Unknown,
    }
}

/// Whether a statement uses an operand only to reach memory, or to make another pointer into the same object.
pub fn keeps_pointer(function: &Function, statement: Value, position: usize) -> bool {
    match function[statement].code {
        Code::Load(_)
        | Code::Clobber
        | Code::Compare(_)
        | Code::CopyMemory(_)
        | Code::SetMemory(_)
        | Code::SafePoint(Site::NextCall)
        | Code::Pending(Question::IsConstant | Question::ObjectSize(_)) => true,
        Code::Store(_) | Code::Binary(BinaryOperation::PointerPlus) | Code::Prefetch { .. } => position == 0,
        Code::Phi => object_of(function, statement) != Object::Unknown,
        Code::Call(call) if position > 0 => match function.calls[call].signature.parameters.get(position - 1) {
            Some((passing, _)) => matches!(passing, Passing::Aggregate(_)),
            None => {
                position - 1 == function.calls[call].signature.parameters.len()
                    && function.calls[call].returns_aggregate()
            }
        },
        _ => false,
    }
}

pub struct Aliases<'a> {
    context: &'a Context<'a>,
    is_slot_escaped: Vec<bool>,
    /// The other private objects whose address flows through this function in ways that we do not follow.
    escaped: FxHashSet<Object>,
}

impl<'a> Aliases<'a> {
    pub fn compute(function: &Function, context: &'a Context<'a>) -> Self {
        let mut aliases =
            Aliases { context, is_slot_escaped: vec![false; function.slots.len()], escaped: FxHashSet::default() };
        for statement in function.blocks().flat_map(|block| function.statements(block)) {
            for (position, &operand) in function.operands(statement).iter().enumerate() {
                if function[operand].ty.is_pointer() && !keeps_pointer(function, statement, position) {
                    match object_of(function, operand) {
                        Object::Slot(slot) => aliases.is_slot_escaped[slot.index()] = true,
                        Object::Fresh(_) if function[statement].code == Code::Return => {}
                        object if aliases.is_unescaped(object) => _ = aliases.escaped.insert(object),
                        _ => {}
                    }
                }
            }
        }
        aliases
    }

    /// Whether an object is reached only through pointers that plainly derive from it.
    #[inline]
    pub fn is_unescaped(&self, object: Object) -> bool {
        match object {
            Object::Slot(slot) => self.is_slot_escaped.get(slot.index()) == Some(&false),
            Object::Symbol(symbol) => {
                self.context.module.symbols[symbol].flags.contains(SymbolFlags::UNESCAPED)
                    && !self.escaped.contains(&object)
            }
            Object::Fresh(_) => !self.escaped.contains(&object),
            _ => false,
        }
    }

    pub fn has_escaped_slots(&self) -> bool {
        self.is_slot_escaped.contains(&true)
    }

    pub fn is_read_only(&self, reference: &Reference) -> bool {
        matches!(reference.object, Object::Symbol(symbol) if self.context.module.symbols[symbol].flags.contains(SymbolFlags::READ_ONLY))
    }

    /// Whether two references can share a byte. A base that both have must have the same value for both.
    #[inline]
    pub fn may_overlap(&self, first: &Reference, second: &Reference) -> bool {
        if first.base == second.base {
            return first.offset < second.offset + second.size && second.offset < first.offset + first.size;
        }
        // Where the object is in plain sight, its types are not held against the program.
        let is_same_object = first.object == second.object && matches!(first.object, Object::Slot(_));
        is_same_object
            || (first.alias_set.conflicts_with(second.alias_set) && self.may_be_same(first.object, second.object))
    }

    fn may_be_same(&self, first: Object, second: Object) -> bool {
        use Object::*;
        match (first, second) {
            _ if first == second => true,
            (Symbol(first), Symbol(second)) => self.may_be_alias(first) || self.may_be_alias(second),
            (Unknown, other) | (other, Unknown) | (Argument, other @ Symbol(_)) | (other @ Symbol(_), Argument) => {
                !self.is_unescaped(other)
            }
            _ => false,
        }
    }

    fn may_be_alias(&self, symbol: SymbolId) -> bool {
        matches!(self.context.module.symbols[symbol].definition, Definition::Alias(_) | Definition::WeakReference(_))
    }

    /// Whether a statement that has a virtual definition can change the reference.
    #[inline]
    pub fn may_write(&self, function: &Function, statement: Value, reference: &Reference) -> bool {
        match Reference::written_by(function, statement) {
            Some(written) => self.may_overlap(&written, reference),
            None => self.is_within_reach(function, statement, reference),
        }
    }

    /// Whether a statement that may read memory can see the reference.
    pub fn may_read(&self, function: &Function, statement: Value, reference: &Reference) -> bool {
        match Reference::read_by(function, statement) {
            Some(read) => self.may_overlap(&read, reference),
            None if function[statement].code == Code::Return => !matches!(reference.object, Object::Slot(_)),
            None => self.is_within_reach(function, statement, reference),
        }
    }

    /// Whether a call, an `asm` or the like can get at the reference.
    fn is_within_reach(&self, function: &Function, statement: Value, reference: &Reference) -> bool {
        let is_handed_over =
            || function.operands(statement).iter().any(|&operand| object_of(function, operand) == reference.object);
        let is_private = matches!(reference.object, Object::Slot(_)) && self.is_unescaped(reference.object);
        !is_private || function[statement].code == Code::Forward || is_handed_over()
    }

    /// Whether the reference can be read at any time without a fault.
    pub fn is_always_readable(&self, function: &Function, reference: &Reference) -> bool {
        let size = match reference.base {
            Base::Invariant(AddressBase::Slot(slot)) => function.slots[slot].size,
            Base::Invariant(AddressBase::Symbol(symbol)) => match &self.context.module.symbols[symbol] {
                SymbolData { definition: Definition::Variable(variable), .. } => variable.size,
                // An external variable has at least one element of the type by which it is known.
                SymbolData { definition: Definition::External, linkage: Linkage::Public, align, .. } => (*align).into(),
                _ => 0,
            },
            _ => 0,
        };
        reference.offset >= 0 && (reference.offset + reference.size) as u64 <= size
    }
}
