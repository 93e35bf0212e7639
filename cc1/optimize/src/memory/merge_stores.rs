//! Merges narrow stores to adjacent addresses: of constants, of the bytes of one value, and of adjacent loads.
//!
//! Stores from one base are gathered until something may touch one of them. The merged store takes the place of the
//! last of its parts.

use smallvec::SmallVec;
use xgcc_gimple::*;
use xgcc_support::ByteOrder;

use super::bytes::{Byte, Bytes, Run, bytes_of, is_quick, is_tracked};
use crate::Context;
use crate::analysis::alias::{Aliases, Reference};

const MOST_STORES: usize = 64;
/// So many bytes of zeros are left to `SetMemory`, which has the vector registers.
const FEWEST_FILLED: i64 = 16;

#[derive(Clone, Copy)]
struct Store {
    statement: Value,
    access: Access,
    reference: Reference,
    /// Its place among the gathered ones.
    time: usize,
}

pub fn merge_stores(function: &mut Function, context: &Context) -> bool {
    let (mut aliases, mut chains, mut stores) = (None, Vec::new(), Vec::<Store>::new());
    for block in function.blocks() {
        for statement in function.statements(block) {
            let store = as_store(function, statement, stores.len());
            let may_touch = |earlier: &Store| {
                let aliases = aliases.get_or_insert_with(|| Aliases::compute(function, context));
                (function.may_write_memory(statement) && aliases.may_write(function, statement, &earlier.reference))
                    || (function.may_read_memory(statement)
                        && aliases.may_read(function, statement, &earlier.reference))
            };
            let ends_chain = match (store, stores.first()) {
                (_, None) => false,
                (Some(store), Some(first)) => {
                    let overlaps = |other: &Store| {
                        (store.reference.offset - other.reference.offset) < other.reference.size
                            && (other.reference.offset - store.reference.offset) < store.reference.size
                    };
                    store.reference.base != first.reference.base
                        || stores.len() == MOST_STORES
                        || stores.iter().any(overlaps)
                }
                (None, _) if function[statement].code.is_arithmetic() => false,
                (None, _) => {
                    !matches!(function[statement].code, Code::Load(access) if !access.is_volatile())
                        || stores.iter().any(may_touch)
                }
            };
            if ends_chain {
                chains.extend((stores.len() > 1).then(|| stores.clone()));
                stores.clear();
            }
            stores.extend(store.map(|store| Store { time: stores.len(), ..store }));
        }
    }
    chains.into_iter().fold(false, |changed, chain| merge_chain(function, context, chain) | changed)
}

fn as_store(function: &Function, statement: Value, time: usize) -> Option<Store> {
    let Code::Store(access) = function[statement].code else { return None };
    let reference = Reference::written_by(function, statement)?;
    (!access.is_volatile()).then_some(Store { statement, access, reference, time })
}

fn merge_chain(function: &mut Function, context: &Context, mut stores: Vec<Store>) -> bool {
    stores.sort_by_key(|store| store.reference.offset);
    let mut changed = false;
    for mut rest in
        stores.chunk_by(|first, second| first.reference.offset + first.reference.size == second.reference.offset)
    {
        while rest.len() > 1 {
            let widest = function.pointer_type.bytes();
            let sizes = [8, 4, 2].into_iter().filter(|&size| size <= widest);
            let merged = fill(function, context, rest)
                .or_else(|| sizes.into_iter().find_map(|size| merge(function, context, rest, size)));
            changed |= merged.is_some();
            rest = &rest[merged.unwrap_or(1)..];
        }
    }
    changed
}

/// Turns the first stores into a fill with zeros, and gives their number.
fn fill(function: &mut Function, context: &Context, stores: &[Store]) -> Option<usize> {
    let is_zero = |store: &&Store| function.as_constant(function.operand(store.statement, 1)) == Some(0);
    let parts = &stores[..stores.iter().take_while(is_zero).count()];
    let size: i64 = parts.iter().map(|part| part.reference.size).sum();
    if size < FEWEST_FILLED || parts.len() < 2 || !is_quick(context, parts[0].access, function.pointer_type.bytes()) {
        return None;
    }
    replace_parts(function, parts, |builder, base, access| {
        let operands = [builder.offset(base, access.offset.into()), builder.integer(Type::I8, 0), builder.word(size)];
        builder.emit(Code::SetMemory(Access { offset: 0, ..access }), Type::VOID, &operands);
    });
    Some(parts.len())
}

/// Turns the first stores into one of this size, and gives their number.
fn merge(function: &mut Function, context: &Context, stores: &[Store], size: u32) -> Option<usize> {
    let end = stores[0].reference.offset + i64::from(size);
    let parts = &stores[..=stores.iter().position(|store| store.reference.offset + store.reference.size == end)?];
    if parts.len() < 2 || !is_quick(context, parts[0].access, size) {
        return None;
    }
    let mut values: SmallVec<[Value; 8]> = parts.iter().map(|part| function.operand(part.statement, 1)).collect();
    if context.options.byte_order == ByteOrder::Big {
        values.reverse();
    }
    let is_known = |&value: &Value| {
        is_tracked(function[value].ty) || (function.as_constant(value).is_some() && !function[value].ty.is_vector())
    };
    let bytes: Bytes =
        values.iter().all(is_known).then(|| values.iter().flat_map(|&value| bytes_of(function, value)).collect())?;
    let constant = bytes.iter().rev().try_fold(0, |bits: u128, &byte| match byte {
        Byte::Constant(byte) => Some(bits << 8 | u128::from(byte)),
        Byte::Of(..) => None,
    });
    let value = match constant {
        Some(bits) => function.constant(Type::integer(size), bits),
        None => Run::find(function, context, &bytes)?.emit(function, context, last_of(parts)),
    };
    replace_parts(function, parts, |builder, base, access| _ = builder.store(base, access, value));
    Some(parts.len())
}

fn last_of(parts: &[Store]) -> Value {
    parts.iter().max_by_key(|part| part.time).expect("there are parts").statement
}

fn replace_parts(function: &mut Function, parts: &[Store], emit: impl FnOnce(&mut Builder, Value, Access)) {
    let (base, access) =
        (function.operand(parts[0].statement, 0), Access { alias_set: AliasSet::ANY, ..parts[0].access });
    emit(&mut Builder::before(function, last_of(parts)), base, access);
    parts.iter().for_each(|part| super::remove_displaced(function, part.statement));
}
