//! How many bytes lie between a pointer and the end of its object: `__builtin_object_size` and its dynamic form.

use rustc_hash::FxHashMap;
use xgcc_gimple::BinaryOperation::{Add, Multiply, PointerPlus, Subtract};
use xgcc_gimple::*;
use xgcc_support::Builtin;

use crate::Context;
use crate::fold::{Folder, Node, known_call};

/// How many values one search may pass.
const BUDGET: usize = 256;

/// The greatest or the least size over all the objects that a pointer may lead to.
pub fn bound(function: &Function, module: &Module, pointer: Value, query: SizeQuery) -> Option<u64> {
    let (mut pending, mut seen, mut best) = (vec![(pointer, 0i64, u64::MAX)], FxHashMap::default(), None::<u64>);
    for _ in 0..BUDGET {
        // `offset` has been added since, and a member that was named on the way leaves at most `room`.
        let Some((pointer, offset, room)) = pending.pop() else { return best };
        let pointer = function.resolve(pointer);
        let rest_of = |size: u64, offset: i64| if offset < 0 { 0 } else { size.saturating_sub(offset as u64) };
        match (function[pointer].code, Node::of(function, pointer)) {
            (_, Node::Immediate(PointerPlus, base, step)) => {
                pending.push((base, offset.checked_add(function[pointer].ty.sign_extend(step) as i64)?, room))
            }
            (Code::Pending(Question::Member(size)), _) => {
                let own = if query.is_of_member && offset >= 0 { rest_of(size.into(), offset) } else { u64::MAX };
                pending.push((function.operand(pointer, 0), offset, room.min(own)));
            }
            (code @ (Code::Phi | Code::Select), _) => match seen.insert(pointer, offset) {
                // A loop that steps forwards leaves less room each time.
                Some(earlier) if earlier == offset || (earlier < offset && !query.is_lower_bound) => {
                    _ = seen.insert(pointer, earlier)
                }
                _ => pending.extend(
                    function.operands(pointer)[usize::from(code == Code::Select)..]
                        .iter()
                        .map(|&choice| (choice, offset, room)),
                ),
            },
            _ => {
                let whole = constant_size(function, module, pointer)
                    .map(|(size, start)| rest_of(size, start.saturating_add(offset)).min(room));
                let size = whole.or((room != u64::MAX).then_some(room))?;
                if query.is_lower_bound && query.is_of_member && room == u64::MAX {
                    return None;
                }
                best =
                    Some(best.map_or(size, |best| if query.is_lower_bound { best.min(size) } else { best.max(size) }));
            }
        }
    }
    None
}

/// The size of the object at whose start, give or take an offset, a pointer stands.
fn constant_size(function: &Function, module: &Module, pointer: Value) -> Option<(u64, i64)> {
    let Some(address) = function.as_address(pointer) else {
        let factors = factors_of_size(function, module, pointer)?
            .iter()
            .map(|&factor| function.as_constant(function.resolve(factor)));
        return Some((u64::try_from(factors.product::<Option<u128>>()?).ok()?, 0));
    };
    let size = match address.base {
        AddressBase::Slot(slot) => function.slots[slot].size,
        AddressBase::Symbol(symbol) if let Definition::Variable(variable) = &module.symbols[symbol].definition => {
            variable.size
        }
        _ => return None,
    };
    Some((size, address.offset))
}

/// For a statement that allocates, the operands whose product is the size.
fn factors_of_size<'f>(function: &'f Function, module: &Module, allocation: Value) -> Option<&'f [Value]> {
    let operands = function.operands(allocation);
    if matches!(function[allocation].code, Code::Alloca(_)) {
        return Some(operands);
    }
    match known_call(function, module, allocation)? {
        Builtin::Malloc | Builtin::Calloc => Some(&operands[1..]),
        Builtin::Realloc | Builtin::AlignedAlloc => Some(&operands[2..]),
        _ => None,
    }
}

/// Computes the size at run time, before `position`, if the pointer leads into one known object.
pub fn emit_exact(function: &mut Function, context: &Context, pointer: Value, position: Value) -> Option<Value> {
    let (mut origin, mut steps) = (function.resolve(pointer), Vec::new());
    while matches!(function[origin].code, Code::Binary(PointerPlus) | Code::Pending(Question::Member(_))) {
        steps.extend(function.operands(origin).get(1).map(|&step| function.resolve(step)));
        origin = function.resolve(function.operand(origin, 0));
    }
    let (constant, factors) = (
        constant_size(function, context.module, origin),
        factors_of_size(function, context.module, origin).map(<[Value]>::to_vec),
    );
    let mut folder = Folder::before(function, context, position);
    let (size, start) = match constant {
        Some((size, start)) => (folder.word(size as i64), folder.word(start)),
        None => (factors?.into_iter().reduce(|left, right| folder.binary(Multiply, left, right))?, folder.word(0)),
    };
    let offset = steps.into_iter().fold(start, |offset, step| folder.binary(Add, offset, step));
    let (is_beyond, none, rest) =
        (folder.compare(Condition::Gtu, offset, size), folder.word(0), folder.binary(Subtract, size, offset));
    Some(folder.select(is_beyond, none, rest))
}

/// Whether a pointer is a constant way into a constant address, so that no optimisation can tell more of it.
pub fn is_plain(function: &Function, pointer: Value) -> bool {
    match Node::of(function, pointer) {
        Node::Immediate(PointerPlus, base, _) => is_plain(function, base),
        _ if matches!(function[pointer].code, Code::Pending(Question::Member(_))) => {
            is_plain(function, function.resolve(function.operand(pointer, 0)))
        }
        node => matches!(node, Node::Address(_)),
    }
}
