//! Reductions: a value into which each round folds others, by an operation that may be regrouped.
//!
//! Each lane accumulates its own rounds, and the lanes are folded together after the loop.

use rustc_hash::FxHashSet;
use xgcc_gimple::BinaryOperation::{self, *};
use xgcc_gimple::{Code, Emit, Value};

use crate::loops::evolution::Evolution;
use crate::vectorize::vectors::EmitVectors;

pub struct Reduction {
    pub phi: Value,
    /// What the back edge brings.
    pub next: Value,
    operation: BinaryOperation,
}

impl Reduction {
    /// Whatever depends on the PHI must be the operation on one such value, or a choice between them.
    pub fn find(evolution: &Evolution, statements: &[Value], phi: Value) -> Option<Reduction> {
        let (function, header) = (&*evolution.function, evolution.nest.loops.header(evolution.id));
        let (mut chain, mut found) = (FxHashSet::from_iter([phi]), None);
        for &value in statements.iter().filter(|&&value| value != phi) {
            let links: Vec<bool> = function.operands(value).iter().map(|operand| chain.contains(operand)).collect();
            let operation = match (function[value].code, &links[..]) {
                _ if !links.contains(&true) => continue,
                (Code::Select, [false, true, true]) => None,
                (Code::Phi, _) if !links.contains(&false) => None,
                (Code::Binary(Subtract), [true, false]) => Some(Add),
                (Code::Binary(operation @ (Add | Multiply | And | Or | Xor | Min(_) | Max(_))), &[left, right])
                    if left != right =>
                {
                    Some(operation)
                }
                _ => return None,
            };
            operation.is_none_or(|operation| *found.get_or_insert(operation) == operation).then_some(())?;
            chain.insert(value);
        }
        let feeds = |other: Value| function.operands(other).iter().copied().find(|operand| chain.contains(operand));
        let (next, operation) = (feeds(phi)?, found?);
        let float = evolution.context.options.float;
        let may_regroup = !function[phi].ty.is_float()
            || if matches!(operation, Min(_) | Max(_)) {
                float.finite && float.unsigned_zeros
            } else {
                float.may_reassociate()
            };
        let is_alone = function.phis(header).all(|other| other == phi || feeds(other).is_none());
        (may_regroup && is_alone && function[phi].ty.bits() > 1).then_some(Reduction { phi, next, operation })
    }

    /// The lanes before the first round, which change nothing in the result.
    pub fn initial(&self, emitter: &mut impl Emit, start: Value, lanes: u32) -> Value {
        let ty = emitter.type_of(start);
        let neutral = match self.operation {
            Multiply if ty.is_float() => {
                emitter.constant(ty, if ty.bytes() == 4 { 1f32.to_bits().into() } else { 1f64.to_bits().into() })
            }
            Multiply => emitter.constant(ty, 1),
            Add | Xor => emitter.constant(ty, 0),
            _ => start,
        };
        emitter.splat(neutral, lanes)
    }

    /// Folds the lanes together, half onto half, and into the value from before the loop.
    pub fn finish(&self, emitter: &mut impl Emit, start: Value, mut vector: Value) -> Value {
        let mut ty = emitter.type_of(vector);
        if ty.bytes() > 16 {
            ty = ty.vector(ty.lanes() / 2);
            let [low, high] = [0, 1].map(|half| emitter.emit(Code::ExtractHalf(half), ty, &[vector]));
            vector = emitter.binary(self.operation, low, high);
        }
        for distance in (0..ty.lanes().ilog2()).rev().map(|power| 1 << power) {
            let exchanged = emitter.shuffle(vector, vector, |lane| lane ^ distance);
            vector = emitter.binary(self.operation, vector, exchanged);
        }
        let total = emitter.emit(Code::ExtractLane(0), ty.lane(), &[vector]);
        emitter.binary(self.operation, start, total)
    }
}
