//! Builds aggregate results in place.
//!
//! A call whose result is at once copied to private memory puts it there itself, and a variable that every return
//! copies into the function's result lives there from the start.

use xgcc_gimple::*;

use crate::Context;
use crate::analysis::alias::{Aliases, Object, object_of};

pub fn build_results_in_place(function: &mut Function, context: &Context) -> bool {
    // A root must stay in the frame.
    if function.flags.contains(FunctionFlags::HAS_REFERENCES) {
        return false;
    }
    let returns_aggregate = matches!(function.signature.result.0, Passing::Aggregate(_));
    if !returns_aggregate && !function.calls.values().any(CallSite::returns_aggregate) {
        return false;
    }
    let (uses, aliases) = (Uses::compute(function), Aliases::compute(function, context));
    let copies: Vec<Value> = function
        .blocks()
        .flat_map(|block| function.statements(block))
        .filter(|&value| whole_slot_copied(function, value).is_some())
        .collect();
    let redirected = copies.into_iter().filter_map(|copy| redirect_call(function, &uses, &aliases, copy)).count();
    adopt_returned_variable(function, context, &uses).is_some() || redirected > 0
}

/// The slot of which a statement copies all.
fn whole_slot_copied(function: &Function, value: Value) -> Option<Slot> {
    let (Code::CopyMemory(access), &[_, source, size]) = (function[value].code, function.operands(value)) else {
        return None;
    };
    let Address { base: AddressBase::Slot(slot), offset: 0 } = function.as_address(source)? else { return None };
    (!access.is_volatile() && function.as_constant(size)? == function.slots[slot].size.into()).then_some(slot)
}

/// Each statement that names the slot, with the operand's position and the offset.
fn mentions(function: &Function, slot: Slot) -> Vec<(Value, usize, i64)> {
    let in_statement = |user: Value| {
        function.operands(user).iter().enumerate().filter_map(move |(position, &operand)| {
            let address = function.as_address(operand).filter(|address| address.base == AddressBase::Slot(slot))?;
            Some((user, position, address.offset))
        })
    };
    function.blocks().flat_map(|block| function.statements(block)).flat_map(in_statement).collect()
}

fn redirect_call(function: &mut Function, uses: &Uses, aliases: &Aliases, copy: Value) -> Option<()> {
    let (call, slot) = (function.previous(copy)?, whole_slot_copied(function, copy)?);
    let (Code::Call(site), Code::CopyMemory(access)) = (function[call].code, function[copy].code) else { return None };
    let (position, [destination, temporary]) =
        (1 + function.calls[site].signature.parameters.len(), [0, 1].map(|position| function.operand(copy, position)));
    let object = object_of(function, destination);
    let is_private = matches!(object, Object::Slot(_)) || function[destination].code == Code::ResultAddress;
    let is_only_use = |&user: &Value| user == call || user == copy || function[user].code == Code::Clobber;
    let is_possible = function.calls[site].returns_aggregate()
        && function.operand(call, position) == temporary
        && uses[temporary].iter().all(is_only_use)
        && function.slots[slot].name.is_none()
        && is_private
        && aliases.is_unescaped(object)
        && 1u64 << access.align_log2 >= function.slots[slot].align.min(8).into()
        && function.slots[slot].align <= 8
        && function.operands(call).iter().all(|&operand| object_of(function, operand) != object)
        && !function.flags.contains(FunctionFlags::CALLS_SETJMP);
    is_possible.then(|| {
        function.operands_mut(call)[position] = destination;
        function.remove(copy);
    })
}

fn adopt_returned_variable(function: &mut Function, context: &Context, uses: &Uses) -> Option<()> {
    let Passing::Aggregate(shape) = function.signature.result.0 else { return None };
    let result = function.statements(function.entry()).find(|&value| function[value].code == Code::ResultAddress)?;
    let slot = whole_slot_copied(function, *uses[result].first()?)?;
    let is_return = |&user: &Value| {
        function.block_of(user).is_some()
            && whole_slot_copied(function, user) == Some(slot)
            && only_returns_after(function, user)
    };
    let Shape { size, align, .. } = context.module.shapes[shape];
    if !uses[result].iter().all(is_return)
        || function.slots[slot].size != size
        || function.slots[slot].align > align.max(16)
    {
        return None;
    }
    let mentions = mentions(function, slot);
    // The caller aligns the result only as its type asks, and the accesses must not count on more.
    let counts_on_more = |&(user, ..): &(Value, usize, i64)| match function[user].code {
        Code::Load(access) | Code::Store(access) | Code::CopyMemory(access) | Code::SetMemory(access) => {
            1u64 << access.align_log2 > align.into()
        }
        _ => function.slots[slot].align > align,
    };
    if mentions.iter().any(counts_on_more) {
        return None;
    }
    for (user, position, offset) in mentions {
        let top = function.first_insertion_point(function.entry());
        function.operands_mut(user)[position] = Builder::before(function, top).offset(result, offset);
        if function[user].code == Code::Clobber {
            function.remove(user);
        }
    }
    uses[result].iter().for_each(|&copy| function.remove(copy));
    Some(())
}

/// Whether nothing can change the variable between this statement and the return.
fn only_returns_after(function: &Function, statement: Value) -> bool {
    let next = |&value: &Value| {
        function
            .next(value)
            .or_else(|| function[function[function.goto_edge(function.block_of(value)?)?].destination].first())
    };
    let mut rest = std::iter::successors(next(&statement), next).take(64);
    rest.find(|&value| !matches!(function[value].code, Code::Clobber | Code::Goto))
        .is_some_and(|last| function[last].code == Code::Return)
}
