//! The shadow stack: gathers the roots in one frame `{next, map, roots[]}`, which is on the chain while the function runs.

use rustc_hash::FxHashMap;
use xgcc_gimple::*;

use super::roots::{Root, clear_at_entry, slot_of};
use super::safe_points::{SafePoints, continuations, is_safe_point};
use super::statements;
use crate::Context;
use crate::analysis::alias::Reference;

pub(super) fn link_frame(function: &mut Function, chain: Chain, mut roots: Vec<Root>, context: &Context) {
    if roots.is_empty() {
        return;
    }
    let (pointer, word) = (function.pointer_type, function.pointer_type.bytes());
    mirror_members(function, &mut roots, context);
    roots.sort_by_key(|root| function.as_constant(root.metadata) == Some(0));
    let frame = gather(function, &mut roots);
    let head = function.address(AddressBase::Symbol(chain.head), 0);
    let map = function.address(AddressBase::Symbol(chain.map), 0);
    chain.resume.into_iter().for_each(|resume| catch_unwinding(function, resume, context.module));
    let access = Access::untyped(word);
    for value in statements(function).collect::<Vec<_>>() {
        let leaves =
            function[value].code == Code::Return || chain.resume.is_some_and(|it| function.callee(value) == Some(it));
        if leaves {
            let mut builder = Builder::before(function, value);
            let next = builder.load(pointer, frame, access);
            builder.store(head, access, next);
        } else if let Some(next) = function.next(value).filter(|_| returns_twice(function, value)) {
            Builder::before(function, next).store(head, access, frame);
        }
    }
    let mut builder = Builder::before(function, function.first_insertion_point(function.entry()));
    builder.clear_words(roots[0].address, roots.iter().map(|root| root.words).sum());
    roots.iter().for_each(|root| _ = builder.emit(Code::Root(root.words), Type::VOID, &[root.address, root.metadata]));
    let next = builder.load(pointer, head, access);
    builder.store(frame, access, next);
    builder.store(frame, access.moved(word as i32), map);
    builder.store(head, access, frame);
}

/// Gives each root that is only a part of its slot a slot of its own, in which it spends the safe points.
fn mirror_members(function: &mut Function, roots: &mut [Root], context: &Context) {
    let (pointer, word) = (function.pointer_type, function.pointer_type.bytes());
    let (points, entry, access) = (SafePoints::find(function, context.module), function.entry(), Access::untyped(word));
    for root in roots {
        let size = u64::from(root.words * word);
        if slot_of(function, root.address).is_some_and(|slot| function.slots[slot].size == size) {
            continue;
        }
        clear_at_entry(function, &[*root]);
        let home = std::mem::replace(&mut root.address, Builder::at_end(function, entry).new_slot(size, word));
        for access in (0..size as i32).step_by(word as usize).map(|offset| access.moved(offset)) {
            let copy = |function: &mut Function, position, from, to| {
                let mut builder = Builder::before(function, position);
                let value = builder.load(pointer, from, access);
                builder.store(to, access, value);
            };
            let member = Reference::new(function, home, access, word.into());
            for &point in &points.all {
                copy(function, point, home, root.address);
                let is_overwritten = result_of(function, point, context.module).is_some_and(|it| it.covers(&member));
                let after = continuations(function, point).into_iter().skip(is_overwritten.into());
                after.for_each(|position| copy(function, position, root.address, home));
            }
        }
    }
}

/// Where a call builds its aggregate result.
fn result_of(function: &Function, call: Value, module: &Module) -> Option<Reference> {
    let Code::Call(site) = function[call].code else { return None };
    let Signature { result: (Passing::Aggregate(shape), _), parameters, .. } = &function.calls[site].signature else {
        return None;
    };
    let destination = function.operand(call, 1 + parameters.len());
    Some(Reference::new(function, destination, Access::untyped(1), module.shapes[*shape].size as i64))
}

fn returns_twice(function: &Function, value: Value) -> bool {
    match function[value].code {
        Code::Call(call) => function.calls[call].flags.contains(CallFlags::RETURNS_TWICE),
        code => code == Code::SetJump,
    }
}

/// Moves the roots' slots into a new frame, and gives its address.
fn gather(function: &mut Function, roots: &mut [Root]) -> Value {
    let word = function.pointer_type.bytes();
    let (frame, mut offsets, mut end) = (function.slots.next_key(), FxHashMap::default(), i64::from(2 * word));
    for root in roots {
        offsets.extend(slot_of(function, root.address).map(|slot| (slot, end)));
        root.address = function.address(AddressBase::Slot(frame), end);
        end += i64::from(root.words * word);
    }
    function.slots.push(SlotData::new(end as u64, word));
    for value in statements(function).collect::<Vec<_>>() {
        for position in 0..function.operands(value).len() {
            if let Some(Address { base: AddressBase::Slot(slot), offset }) =
                function.as_address(function.operand(value, position))
                && let Some(start) = offsets.get(&slot)
            {
                function.operands_mut(value)[position] = function.address(AddressBase::Slot(frame), start + offset);
            }
        }
        match &mut function[value].code {
            Code::Root(_) => function.remove(value),
            // What was known of a slot's alignment no longer holds.
            Code::Load(access) | Code::Store(access) | Code::CopyMemory(access) | Code::SetMemory(access) => {
                access.align_log2 = access.align_log2.min(word.ilog2() as u8);
            }
            _ => {}
        }
    }
    function.address(AddressBase::Slot(frame), 0)
}

/// Gives a landing pad to each call that has none, so that unwinding leaves only through `_Unwind_Resume`.
fn catch_unwinding(function: &mut Function, resume: SymbolId, module: &Module) {
    let needs_pad = |&value: &Value| {
        is_safe_point(function, value, module)
            && !function.is_terminator(value)
            && !returns_twice(function, value)
            && function.callee(value) != Some(resume)
    };
    let calls: Vec<Value> = statements(function).filter(needs_pad).collect();
    if calls.is_empty() {
        return;
    }
    let (pointer, exit, mut exceptions) = (function.pointer_type, function.create_block(), Vec::new());
    for call in calls.into_iter().rev() {
        let (Code::Call(site), Some(block), Some(next)) =
            (function[call].code, function.block_of(call), function.next(call))
        else {
            continue;
        };
        let (rest, pad) = (function.create_block(), function.create_block());
        function.move_tail(next, rest);
        function.calls[site].flags |= CallFlags::HAS_LANDING_PAD;
        function.add_edge(block, rest, EdgeKind::Normal);
        function.add_edge(block, pad, EdgeKind::Exception);
        exceptions.push(Builder::at_end(function, pad).emit(Code::ExceptionPointer, pointer, &[]));
        function.append_goto(pad, exit);
    }
    let scalar = |ty| (Passing::Scalar(Extension::None), ty);
    let signature = Signature::new([scalar(pointer)].into_iter().collect(), scalar(Type::VOID));
    let site = function.calls.push(CallSite { signature, flags: CallFlags::NO_RETURN });
    let operands = [function.address(AddressBase::Symbol(resume), 0), function.add_phi(exit, pointer, &exceptions)];
    let mut builder = Builder::at_end(function, exit);
    builder.emit(Code::Call(site), Type::VOID, &operands);
    builder.emit(Code::Unreachable, Type::VOID, &[]);
}
