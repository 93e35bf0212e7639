//! Keeps the managed values in slots over safe points, and lets later uses see what the collector left there.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use xgcc_gimple::*;
use xgcc_support::collector::Interior;

use super::bases::Bases;
use super::liveness::Liveness;
use super::origins::Origins;
use super::safe_points::{SafePoints, continuations};
use crate::ssa_update::SsaUpdater;

pub(super) struct Spills {
    pub slots: Vec<Value>,
    /// For each safe point, the slot of each value there after that of its base.
    pub pairs: Vec<Vec<[Value; 2]>>,
}

pub(super) fn relocate(function: &mut Function, points: &SafePoints, bases: &Bases, interior: Interior) -> Spills {
    let liveness = Liveness::compute(function, points, &Origins::compute(function), |value| bases.of(value));
    let needs_slot = |&value: &Value| match fixed_offset(function, value, bases.of(value)) {
        Some(_) => value == bases.of(value),
        None => interior == Interior::Paired,
    };
    let (spilled, recomputed): (Vec<Vec<Value>>, Vec<Vec<Value>>) =
        liveness.across.iter().map(|live| live.iter().copied().partition(needs_slot)).unzip();
    let (slots, slot_of) = assign_slots(function, &spilled);
    let stores = first_safe_points(function, points, &spilled);
    let (pointer, access) = (function.pointer_type, Access::untyped(function.pointer_type.bytes()));
    // Each new statement, and the value whose place it takes. The loads after one safe point go in ahead of what
    // the next one needs.
    let mut versions = SecondaryMap::<Value, Option<Value>>::new();
    let resumptions: Vec<Vec<Value>> = points.all.iter().map(|&point| leave_room_after(function, point)).collect();
    for (number, &point) in points.all.iter().enumerate() {
        let mut builder = Builder::before(function, point);
        for &value in spilled[number].iter().filter(|&&value| stores.contains(&(number, value))) {
            builder.store(slot_of[&value], access, value);
        }
        let offsets: Vec<Value> = recomputed[number].iter().map(|&it| offset(&mut builder, it, bases.of(it))).collect();
        for &position in &resumptions[number] {
            let mut builder = Builder::before(function, position);
            for &value in &spilled[number] {
                let loaded = builder.load(pointer, slot_of[&value], access);
                versions[builder.emit(Code::Track, pointer, &[loaded])] = Some(value);
            }
            for (&value, &bytes) in recomputed[number].iter().zip(&offsets) {
                versions[builder.binary(BinaryOperation::PointerPlus, bases.of(value), bytes)] = Some(value);
            }
        }
    }
    resumptions.into_iter().flatten().for_each(|position| function.remove(position));
    liveness.across.iter().flatten().for_each(|&value| versions[value] = Some(value));
    rename(function, &versions);
    let pair = |value: &Value| [slot_of[&bases.of(*value)], slot_of[value]];
    Spills { slots, pairs: spilled.iter().map(|live| live.iter().map(pair).collect()).collect() }
}

/// Puts a placeholder at each place where control goes on after a safe point.
fn leave_room_after(function: &mut Function, point: Value) -> Vec<Value> {
    let positions = continuations(function, point);
    positions
        .into_iter()
        .map(|position| Builder::before(function, position).emit(Code::Goto, Type::VOID, &[]))
        .collect()
}

fn fixed_offset(function: &Function, mut value: Value, base: Value) -> Option<i64> {
    let mut offset = 0i64;
    while value != base {
        let (Code::Binary(_), &[pointer, bytes]) = (function[value].code, function.operands(value)) else {
            return None;
        };
        (value, offset) = (pointer, offset.wrapping_add(function.as_integer(bytes)?));
    }
    Some(offset)
}

fn offset(builder: &mut Builder, value: Value, base: Value) -> Value {
    if let Some(bytes) = fixed_offset(builder.function, value, base) {
        return builder.word(bytes);
    }
    let (value, base) = (builder.pin(value), builder.pin(base));
    builder.binary(BinaryOperation::Subtract, value, base)
}

/// Values that meet at no safe point share a slot. Gives all slots, and that of each value.
fn assign_slots(function: &mut Function, spilled: &[Vec<Value>]) -> (Vec<Value>, FxHashMap<Value, Value>) {
    let meetings: Vec<(Value, usize)> =
        spilled.iter().enumerate().flat_map(|(number, live)| live.iter().map(move |&value| (value, number))).collect();
    let points_of = Groups::new(function.value_count(), &meetings);
    let (mut slots, mut slot_of, mut taken) = (Vec::new(), FxHashMap::default(), FxHashSet::default());
    for &(value, _) in &meetings {
        slot_of.entry(value).or_insert_with(|| {
            let is_free = |slot: &Value| points_of[value].iter().all(|&number| !taken.contains(&(number, *slot)));
            let slot = slots.iter().copied().find(is_free).unwrap_or_else(|| {
                let (word, entry) = (function.pointer_type.bytes(), function.entry());
                slots.push(Builder::at_end(function, entry).new_slot(word.into(), word));
                slots[slots.len() - 1]
            });
            taken.extend(points_of[value].iter().map(|&number| (number, slot)));
            slot
        });
    }
    (slots, slot_of)
}

/// The safe points that a value can reach from its definition without passing another. At the rest its slot is filled.
fn first_safe_points(function: &Function, points: &SafePoints, spilled: &[Vec<Value>]) -> FxHashSet<(usize, Value)> {
    let mut firsts = FxHashSet::default();
    let mut visitor = SecondaryMap::<Block, Option<Value>>::new();
    for &value in spilled.iter().flatten().collect::<FxHashSet<_>>() {
        let mut pending = Vec::from_iter(function.block_of(value).map(|block| (block, points.next[value])));
        while let Some((block, number)) = pending.pop() {
            if number < points.of_block[block].end {
                firsts.insert((number, value));
                continue;
            }
            let unseen = function.successors(block).filter(|&next| visitor[next].replace(value) != Some(value));
            pending.extend(unseen.map(|next| (next, points.of_block[next].start)));
        }
    }
    firsts
}

/// Lets each use of a value see its latest version.
fn rename(function: &mut Function, versions: &SecondaryMap<Value, Option<Value>>) {
    let (mut definitions, mut open_uses) = (Vec::new(), Vec::new());
    for block in function.blocks().collect::<Vec<_>>() {
        let mut latest = FxHashMap::default();
        for user in function.statements(block).collect::<Vec<_>>() {
            let is_phi = function[user].code == Code::Phi;
            for (position, operand) in function.operands_mut(user).iter_mut().enumerate() {
                match latest.get(operand) {
                    Some(&version) if !is_phi => *operand = version,
                    _ => open_uses.extend(versions[*operand].map(|value| (value, (block, user, position)))),
                }
            }
            if let Some(value) = versions[user] {
                latest.insert(value, user);
                definitions.push((value, (block, user)));
            }
        }
    }
    let definitions = Groups::new(function.value_count(), &definitions);
    open_uses.sort_by_key(|open| open.0);
    let dominators = Dominators::compute(function);
    let mut updater = SsaUpdater::new(function, &dominators);
    for uses in open_uses.chunk_by(|first, second| first.0 == second.0) {
        updater.begin(function.pointer_type, definitions[uses[0].0].iter().copied());
        for &(_, (block, user, position)) in uses {
            function.operands_mut(user)[position] = match function[user].code {
                Code::Phi => updater.value_at_end(function, function[function[block].predecessors[position]].source),
                _ => updater.value_at_start(function, block),
            };
        }
    }
}
