//! The roots that are in memory all along: those of `__builtin_gcroot`, and variables that hold references.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use xgcc_gimple::*;

use super::safe_points::SafePoints;
use super::statements;

#[derive(Clone, Copy)]
pub(super) struct Root {
    pub address: Value,
    pub words: u32,
    pub metadata: Value,
}

/// Each root once, in the order of the statements.
pub(super) fn find(function: &Function) -> Vec<Root> {
    let roots = statements(function).filter_map(|value| match (function[value].code, function.operands(value)) {
        (Code::Root(words), &[address, metadata]) => Some(Root { address, words, metadata }),
        _ => None,
    });
    let mut seen = FxHashSet::default();
    roots.filter(|root| seen.insert(root.address)).collect()
}

pub(super) fn slot_of(function: &Function, address: Value) -> Option<Slot> {
    if let AddressBase::Slot(slot) = function.as_address(address)?.base { Some(slot) } else { None }
}

/// The collector reads a root after its variable's life too, so that ends by setting it to null.
pub(super) fn keep_alive(function: &mut Function) {
    let roots = find(function);
    let ends: Vec<Value> = statements(function).filter(|&value| function[value].code == Code::Clobber).collect();
    for end in ends {
        let slot = slot_of(function, function.operand(end, 0));
        let inside: Vec<&Root> = roots.iter().filter(|root| slot_of(function, root.address) == slot).collect();
        inside.iter().for_each(|root| Builder::before(function, end).clear_words(root.address, root.words));
        if !inside.is_empty() {
            function.remove(end);
        }
    }
}

/// Frees an aggregate that is filled and then read with no safe point between, as most compound literals are.
pub(super) fn drop_brief(function: &mut Function, points: &SafePoints) {
    let mut uses = FxHashMap::<Slot, Vec<(Value, usize)>>::default();
    for value in statements(function).filter(|&value| function[value].code != Code::Clobber) {
        for (position, &operand) in function.operands(value).iter().enumerate() {
            slot_of(function, operand)
                .into_iter()
                .for_each(|slot| uses.entry(slot).or_default().push((value, position)));
        }
    }
    let mut needless = Vec::new();
    for (slot, uses) in uses {
        // Before the last `Root` there is only the clearing at entry.
        let Some(last_root) = uses.iter().rposition(|it| matches!(function[it.0].code, Code::Root(_))) else {
            continue;
        };
        let (declarations, accesses) = uses.split_at(last_root + 1);
        let stretch = |value: Value| (function.block_of(value), points.next[value]);
        let writes = |&&(value, position): &&(Value, usize)| {
            position == 0 && matches!(function[value].code, Code::Store(_) | Code::CopyMemory(_) | Code::SetMemory(_))
        };
        let reads = |&(value, position): &(Value, usize)| {
            matches!((function[value].code, position), (Code::Load(_), 0) | (Code::CopyMemory(_), 1))
        };
        if function.slots[slot].size > function.pointer_type.bytes().into()
            && accesses.iter().all(|access| stretch(access.0) == stretch(accesses[0].0))
            && accesses.iter().skip_while(writes).all(reads)
        {
            needless
                .extend(declarations.iter().map(|it| it.0).filter(|&it| matches!(function[it].code, Code::Root(_))));
        }
    }
    needless.into_iter().for_each(|root| function.remove(root));
}

/// Clears the roots that inlining or spilling has brought. The function's own are cleared already.
pub(super) fn clear_at_entry(function: &mut Function, roots: &[Root]) {
    let early = function.statements(function.entry());
    let early = early.take_while(|&value| !matches!(function[value].code, Code::Call(_) | Code::SafePoint(_)));
    let declared = early.filter(|&value| matches!(function[value].code, Code::Root(_)));
    let cleared: FxHashSet<Value> = declared.map(|value| function.operand(value, 0)).collect();
    let mut builder = Builder::before(function, function.first_insertion_point(function.entry()));
    let others = roots.iter().filter(|root| !cleared.contains(&root.address));
    others.for_each(|root| builder.clear_words(root.address, root.words));
}

/// For each safe point, the address of each word to report.
pub(super) fn at_safe_points(
    function: &mut Function,
    roots: &[Root],
    points: &SafePoints,
    only_live: bool,
) -> Vec<Vec<Value>> {
    let accesses = if only_live { plain_accesses(function, roots) } else { FxHashMap::default() };
    let mut reported = vec![Vec::new(); points.all.len()];
    for root in roots {
        if let Some(accesses) = slot_of(function, root.address).and_then(|slot| accesses.get(&slot)) {
            live_points(function, accesses, points).for_each(|number| reported[number].push(root.address));
            continue;
        }
        let (word, entry) = (i64::from(function.pointer_type.bytes()), function.entry());
        let mut builder = Builder::at_end(function, entry);
        let words: Vec<Value> =
            (0..root.words.into()).map(|index| builder.offset(root.address, index * word)).collect();
        reported.iter_mut().for_each(|list| list.extend(&words));
    }
    reported
}

/// The loads and stores, in order, of each root of one word whose address goes nowhere else.
fn plain_accesses(function: &Function, roots: &[Root]) -> FxHashMap<Slot, Vec<Value>> {
    let word = function.pointer_type.bytes();
    let slots = roots.iter().filter_map(|root| slot_of(function, root.address));
    let mut accesses: FxHashMap<Slot, Vec<Value>> =
        slots.filter(|&slot| function.slots[slot].size == word.into()).map(|slot| (slot, Vec::new())).collect();
    // Control can come back to a `setjmp` along no edge.
    accesses.retain(|_, _| !function.flags.contains(FunctionFlags::CALLS_SETJMP));
    for value in statements(function) {
        for (position, &operand) in function.operands(value).iter().enumerate() {
            let Some(slot) = slot_of(function, operand) else { continue };
            let is_access = match function[value].code {
                Code::Root(_) => continue,
                Code::Store(_) => position == 0 && function[function.operand(value, 1)].ty.bytes() == word,
                code => matches!(code, Code::Load(_)),
            };
            match accesses.get_mut(&slot) {
                Some(list) if is_access => list.push(value),
                _ => _ = accesses.remove(&slot),
            }
        }
    }
    accesses
}

/// The safe points from which a load can be reached without a store.
fn live_points(function: &Function, accesses: &[Value], points: &SafePoints) -> impl Iterator<Item = usize> + use<> {
    let is_load = |value: Value| matches!(function[value].code, Code::Load(_));
    let block_of = |value: Value| function.block_of(value).expect("the statement is in a block");
    let in_block: FxHashMap<Block, &[Value]> = accesses
        .chunk_by(|&first, &second| block_of(first) == block_of(second))
        .map(|it| (block_of(it[0]), it))
        .collect();
    let mut pending: Vec<Block> =
        in_block.iter().filter(|(_, list)| is_load(list[0])).map(|(&block, _)| block).collect();
    let mut is_live_out = SecondaryMap::<Block, bool>::new();
    while let Some(block) = pending.pop() {
        let news = function.predecessors(block).filter(|&source| !std::mem::replace(&mut is_live_out[source], true));
        pending.extend(news.filter(|source| !in_block.contains_key(source)));
    }
    let mut live = Vec::new();
    for block in function.blocks() {
        let mut start = points.of_block[block].start;
        for &access in in_block.get(&block).copied().unwrap_or_default() {
            live.extend((start..points.next[access]).filter(|_| is_load(access)));
            start = points.next[access];
        }
        live.extend((start..points.of_block[block].end).filter(|_| is_live_out[block]));
    }
    live.into_iter()
}
