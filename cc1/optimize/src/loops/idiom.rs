//! Replaces a counted loop of one block by its effect: the last values of its counters, and for each store a fill
//! or a copy of memory. A loop that does nothing else so disappears.

use smallvec::SmallVec;
use xgcc_gimple::BinaryOperation::{Add, Multiply, PointerPlus};
use xgcc_gimple::*;
use xgcc_support::Builtin;

use super::Nest;
use super::evolution::{DEPTH, Evolution, for_each_loop};
use crate::analysis::alias::{Aliases, Base, Reference};
use crate::{Context, cleanup_cfg};

const MOST_STORES: usize = 4;

pub fn replace_idioms(function: &mut Function, context: &Context) -> bool {
    let is_candidate =
        |block: Block| function.successors(block).any(|next| next == block) && effects_of(function, block).is_some();
    let has_candidate = function.blocks().any(is_candidate);
    let Some(nest) = has_candidate.then(|| Nest::prepare(function)).flatten() else {
        return false;
    };
    let (aliases, uses, mut exits) = (Aliases::compute(function, context), Uses::compute(function), Vec::new());
    for_each_loop(function, context, &nest, |evolution| {
        evolution.replace_loop(&aliases, &uses).inspect(|&exit| exits.push(exit)).is_some()
    });
    for &exit in &exits {
        function.keep_only_edge(exit);
    }
    !exits.is_empty() && cleanup_cfg::clean(function)
}

/// The stores of a block, if it does nothing else that shows.
fn effects_of(function: &Function, block: Block) -> Option<SmallVec<[Value; MOST_STORES]>> {
    let is_effect = |&value: &Value| function.has_side_effects(value) && function[value].code != Code::Cond;
    let effects: SmallVec<_> = function.statements(block).filter(is_effect).take(MOST_STORES + 1).collect();
    let is_simple = |&store: &Value| {
        let stored = || function.operand(store, 1);
        matches!(function[store].code, Code::Store(access) if !access.is_volatile())
            && (function.block_of(stored()) != Some(block) || matches!(function[stored()].code, Code::Load(_)))
    };
    (effects.len() <= MOST_STORES && effects.iter().all(is_simple)).then_some(effects)
}

/// What one store does over all rounds.
enum Idiom {
    Fill(Value),
    /// From this load's addresses.
    Copy(Value),
}

impl Evolution<'_> {
    /// Gives the edge that is now always taken.
    fn replace_loop(&mut self, aliases: &Aliases, uses: &Uses) -> Option<Edge> {
        let [block] = self.nest.bodies[self.id][..] else { return None };
        let (stores, test) = (effects_of(self.function, block)?, self.exit_test()?);
        let is_outside = |&user: &Value| self.function.block_of(user).is_some_and(|home| home != block);
        let results: Vec<Value> =
            self.function.statements(block).filter(|&value| uses[value].iter().any(is_outside)).collect();
        results.iter().try_for_each(|&value| self.leading_counter(self.without_truncation(value), DEPTH).map(drop))?;
        let idioms: SmallVec<[Idiom; MOST_STORES]> =
            stores.iter().map(|&store| self.idiom_of(store)).collect::<Option<_>>()?;
        if !self.are_independent(aliases, &stores, &idioms) {
            return None;
        }
        let rounds = self.rounds(&test);
        let last_values: Vec<Value> = results.iter().map(|&value| self.in_last_round(value, rounds)).collect();
        stores.iter().zip(idioms).for_each(|(&store, idiom)| self.emit_idiom(store, idiom, rounds));
        stores.iter().for_each(|&store| self.function.remove(store));
        results.into_iter().zip(last_values).for_each(|(value, last)| self.function.replace(value, last));
        self.function.forget_values(block);
        Some(self.function[block].successors[usize::from(test.repeats_if_true)])
    }

    fn idiom_of(&mut self, store: Value) -> Option<Idiom> {
        let stored = self.function.resolve(self.function.operand(store, 1));
        let (ty, stride) = (self.function[stored].ty, self.stride_of(store)?);
        let library = |builtin: Builtin| {
            self.context.options.may_call_library
                && self.context.module.symbols[self.function.symbol].builtin != Some(builtin)
        };
        if stride.unsigned_abs() != ty.bytes().into() || ty == Type::F80 {
            return None;
        }
        if !self.is_invariant(stored) {
            return (library(Builtin::Memcpy) && library(Builtin::Memmove) && self.stride_of(stored)? == stride)
                .then_some(Idiom::Copy(stored));
        }
        library(Builtin::Memset).then_some(())?;
        if ty == Type::I8 {
            return Some(Idiom::Fill(stored));
        }
        let bytes = self.function.as_constant(stored)?.to_le_bytes();
        bytes[..ty.bytes() as usize]
            .iter()
            .all(|&byte| byte == bytes[0])
            .then(|| Idiom::Fill(self.function.constant(Type::I8, bytes[0].into())))
    }

    fn stride_of(&mut self, access: Value) -> Option<i64> {
        let address = self.function.resolve(self.function.operand(access, 0));
        let step = self.leading_counter(address, DEPTH).map(|_| self.step_of(address))?;
        self.function.as_integer(step)
    }

    /// Whether no store can touch, in any round, what another access does.
    fn are_independent(&self, aliases: &Aliases, stores: &[Value], idioms: &[Idiom]) -> bool {
        let whole = |access: Value| {
            let reference = Reference::written_by(self.function, access).or(Reference::read_by(self.function, access));
            reference.map(|reference| Reference { base: Base::Value(access), ..reference })
        };
        let loads = idioms.iter().filter_map(|idiom| if let Idiom::Copy(load) = *idiom { Some(load) } else { None });
        let accesses: SmallVec<[Value; 8]> = stores.iter().copied().chain(loads).collect();
        let are_apart = |store: Value, other: Value| {
            whole(store).zip(whole(other)).is_some_and(|(first, second)| !aliases.may_overlap(&first, &second))
        };
        stores
            .iter()
            .enumerate()
            .all(|(number, &store)| accesses[number + 1..].iter().all(|&other| are_apart(store, other)))
    }

    fn in_last_round(&mut self, value: Value, rounds: Value) -> Value {
        let (whole, ty) = (self.without_truncation(value), self.function[value].ty);
        let (start, step) = (self.at_start(whole), self.step_of(whole));
        let (operation, step_type) =
            (if self.function[start].ty.is_pointer() { PointerPlus } else { Add }, self.function[step].ty);
        let mut preheader = self.preheader();
        let repeats = preheader.binary_constant(Add, rounds, u128::MAX);
        let repeats = preheader.resize(repeats, step_type, Signedness::Unsigned);
        let distance = preheader.binary(Multiply, repeats, step);
        let last = preheader.binary(operation, start, distance);
        preheader.resize(last, ty, Signedness::Unsigned)
    }

    fn emit_idiom(&mut self, store: Value, idiom: Idiom, rounds: Value) {
        let stride = self.stride_of(store).expect("an idiom has a stride");
        let (destination, align) = self.lowest_address(store, stride, rounds);
        let size = self.preheader().binary_constant(Multiply, rounds, stride.unsigned_abs().into());
        let (code, second) = match idiom {
            Idiom::Fill(byte) => (Code::SetMemory(Access::untyped(align)), byte),
            Idiom::Copy(load) => {
                let (source, source_align) = self.lowest_address(load, stride, rounds);
                (Code::CopyMemory(Access::untyped(align.min(source_align))), source)
            }
        };
        self.preheader().emit(code, Type::VOID, &[destination, second, size]);
    }

    /// The lowest address of an access over all rounds, and its alignment.
    fn lowest_address(&mut self, statement: Value, stride: i64, rounds: Value) -> (Value, u32) {
        let (Code::Load(access) | Code::Store(access)) = self.function[statement].code else {
            unreachable!("an idiom is made of loads and stores")
        };
        let address = self.function.resolve(self.function.operand(statement, 0));
        let base = if stride > 0 { self.at_start(address) } else { self.in_last_round(address, rounds) };
        (self.preheader().offset(base, access.offset.into()), 1 << access.align_log2)
    }
}
