//! Lets slots that are never alive together share their room in the frame.
//!
//! A slot is alive from any use of its address, or of a value made from that, until its `Clobber`. Counting the
//! derived values keeps this true where an address has been moved out of the slot's scope.

use cranelift_entity::{EntityRef, SecondaryMap};
use xgcc_gimple::*;

use crate::Context;

/// A set of the largest slots that have a `Clobber`, by their rank among those.
type Slots = u128;

pub fn share_slots(function: &mut Function, _: &Context) -> bool {
    if function.slots.len() < 2 || function.flags.contains(FunctionFlags::CALLS_SETJMP) {
        return false;
    }
    let order = function.reverse_postorder();
    let statements = order.iter().flat_map(|&block| function.statements(block));
    let mut slots: Vec<Slot> = statements.filter_map(|value| clobbered(function, value)).collect();
    slots.sort_unstable_by_key(|&slot| (std::cmp::Reverse(function.slots[slot].size), slot));
    slots.dedup();
    slots.truncate(Slots::BITS as usize);
    if slots.len() < 2 {
        return false;
    }
    let mut conflicts = conflicts(function, &order, &slots);
    let (mut hosts, mut changed) = (Vec::<(usize, Slots)>::new(), false);
    for (rank, &slot) in slots.iter().enumerate() {
        match hosts
            .iter_mut()
            .find(|(host, guests)| conflicts[*host] >> rank & 1 == 0 && conflicts[rank] & *guests == 0)
        {
            Some((host, guests)) => {
                (*guests, conflicts[*host]) = (*guests | 1 << rank, conflicts[*host] | conflicts[rank]);
                function.slots[slots[*host]].align = function.slots[slots[*host]].align.max(function.slots[slot].align);
                function.slots[slot].host = Some(slots[*host]);
                changed = true;
            }
            None => hosts.push((rank, 1 << rank)),
        }
    }
    changed
}

fn slot_of(function: &Function, value: Value) -> Option<Slot> {
    if let AddressBase::Slot(slot) = function.as_address(value)?.base { Some(slot) } else { None }
}

fn clobbered(function: &Function, value: Value) -> Option<Slot> {
    (function[value].code == Code::Clobber).then(|| slot_of(function, function.operand(value, 0)))?
}

/// For each slot, those that may be alive at a point where it is.
fn conflicts(function: &Function, order: &[Block], slots: &[Slot]) -> Vec<Slots> {
    let mut bit_of = SecondaryMap::<Slot, Slots>::new();
    slots.iter().enumerate().for_each(|(rank, &slot)| bit_of[slot] = 1 << rank);
    let mut derived: Vec<Slots> = (0..function.value_count())
        .map(|index| slot_of(function, Value::new(index)).map_or(0, |slot| bit_of[slot]))
        .collect();
    let (mut at_end, mut conflicts) = (vec![0; function.block_count()], vec![0; slots.len()]);
    let mut note =
        |alive: Slots| (0..slots.len()).filter(|rank| alive >> rank & 1 != 0).for_each(|rank| conflicts[rank] |= alive);
    let mut is_changed = true;
    while std::mem::take(&mut is_changed) {
        for &block in order {
            let mut alive = function.predecessors(block).fold(0, |alive: Slots, source| alive | at_end[source.index()]);
            let mut has_grown = function[block].predecessors.len() > 1;
            for value in function.statements(block) {
                if let Some(slot) = clobbered(function, value) {
                    if std::mem::take(&mut has_grown) {
                        note(alive);
                    }
                    alive &= !bit_of[slot];
                } else {
                    let named =
                        function.operands(value).iter().fold(0, |named, operand| named | derived[operand.index()]);
                    if function[value].code.is_arithmetic() || function[value].code == Code::Phi {
                        is_changed |= std::mem::replace(&mut derived[value.index()], named) != named;
                    }
                    (has_grown, alive) = (has_grown || named & !alive != 0, alive | named);
                }
            }
            if has_grown {
                note(alive);
            }
            is_changed |= std::mem::replace(&mut at_end[block.index()], alive) != alive;
        }
    }
    conflicts
}
