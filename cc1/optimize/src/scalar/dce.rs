//! Dead code elimination, by marking from the statements that have effects and sweeping the rest.
//!
//! Writing a slot is no effect in itself: those writes are marked only when something live uses the slot otherwise.

use cranelift_entity::EntityRef;
use xgcc_gimple::{Code, Function, Groups, Slot, Value};

use crate::analysis::alias::{Object, object_of};
use crate::{Context, cleanup_cfg};

pub fn eliminate_dead_code(function: &mut Function, _: &Context) -> bool {
    let mut changed = false;
    // Emptied blocks can make a branch needless, and with it its condition.
    while sweep(function) {
        changed = true;
        if !cleanup_cfg::clean(function) {
            break;
        }
    }
    changed
}

/// Removes only the statements that compute something for nobody.
pub(crate) fn remove_dead_values(function: &mut Function) {
    let statements: Vec<Value> = function.blocks().flat_map(|block| function.statements(block)).collect();
    let is_live =
        mark(function, statements.iter().copied().filter(|&value| function.has_side_effects(value)), |_| None);
    statements.into_iter().filter(|value| !is_live[value.index()]).for_each(|value| function.remove(value));
}

fn sweep(function: &mut Function) -> bool {
    let statements: Vec<Value> = function.blocks().flat_map(|block| function.statements(block)).collect();
    let effects = statements.iter().copied().filter(|&value| function.has_side_effects(value));
    let is_live = mark(function, effects, |value| written_slot(function, value));
    let mut changed = false;
    for value in statements.into_iter().filter(|value| !is_live[value.index()]) {
        function.remove(value);
        changed = true;
    }
    changed
}

fn mark(
    function: &Function,
    effects: impl Iterator<Item = Value>,
    only_writes: impl Fn(Value) -> Option<Slot>,
) -> Vec<bool> {
    let (mut pending, mut slot_writes) = (Vec::with_capacity(function.value_count()), Vec::new());
    for value in effects {
        match only_writes(value) {
            Some(slot) => slot_writes.push((slot, value)),
            None => pending.push(value),
        }
    }
    let slot_writes = Groups::new(function.slots.len(), &slot_writes);
    let mut is_live = vec![false; function.value_count()];
    let mut is_slot_live = vec![false; function.slots.len()];
    pending.iter().for_each(|value| is_live[value.index()] = true);
    while let Some(value) = pending.pop() {
        let mut reach = |value: Value| {
            if !std::mem::replace(&mut is_live[value.index()], true) {
                pending.push(value);
            }
        };
        function.operands(value).iter().for_each(|&operand| reach(operand));
        if matches!(function[value].code, Code::Address(_))
            && let Object::Slot(slot) = object_of(function, value)
            && !std::mem::replace(&mut is_slot_live[slot.index()], true)
        {
            slot_writes[slot].iter().for_each(|&write| reach(write));
        }
    }
    is_live
}

fn written_slot(function: &Function, value: Value) -> Option<Slot> {
    let is_plain_write = match function[value].code {
        Code::Store(access) | Code::CopyMemory(access) | Code::SetMemory(access) => !access.is_volatile(),
        code => code == Code::Clobber,
    };
    match is_plain_write.then(|| object_of(function, function.operand(value, 0)))? {
        Object::Slot(slot) => Some(slot),
        _ => None,
    }
}
