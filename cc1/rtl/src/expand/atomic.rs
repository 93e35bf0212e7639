//! Atomic operations. An update that has no pattern becomes a loop around a compare-and-swap.

use xgcc_gimple::{AtomicOperation, Code, Condition, MemoryOrder, Value};

use super::Expander;
use crate::description::{Pattern, PatternFlags};
use crate::{Address, Comparison, Mode, Operand, Optab, Stability};

/// An insn that prints nothing, and that no memory access crosses.
pub(super) static BARRIER: Pattern =
    Pattern { name: "memory_blockage", flags: PatternFlags::VOLATILE, output: &[""], ..Pattern::EMPTY };

impl Expander<'_> {
    pub(super) fn atomic(&mut self, value: Value) -> Option<Operand> {
        let (code, operands) = (self.function[value].code, self.function.operands(value));
        let model = |order: MemoryOrder| Operand::Integer(order as i64);
        if let Code::Fence(order) = code {
            match order {
                MemoryOrder::Relaxed => self.emitter.push(&BARRIER, &[]),
                _ => self.emitter.emit(self.emitter.required(Optab::Fence, Mode::Void), &[model(order)]),
            }
            return None;
        }
        let inputs: Vec<_> = operands[1..].iter().map(|&operand| self.operand(operand)).collect();
        let address = Address::in_register(self.register(operands[0]));
        let memory = Operand::Memory(Address { stability: Stability::Volatile, is_aligned: true, ..address });
        let mode = self.mode(operands.get(1).copied().unwrap_or(value));
        let emitter = &mut self.emitter;
        let (optab, inputs) = match code {
            Code::AtomicStore(order) => {
                emitter.emit(emitter.required(Optab::AtomicStore, mode), &[memory, inputs[0], model(order)]);
                return None;
            }
            Code::AtomicUpdate(operation, order) => {
                return Some(self.update(operation, mode, memory, inputs[0], model(order)));
            }
            Code::CompareAndSwap(order) => {
                (Optab::AtomicCompareAndSwap, vec![memory, inputs[0], inputs[1], model(order)])
            }
            Code::AtomicLoad(order) => (Optab::AtomicLoad, vec![memory, model(order)]),
            _ => unreachable!("{code:?} is not atomic"),
        };
        emitter.try_pattern(emitter.required(optab, mode), &inputs)
    }

    fn update(
        &mut self,
        operation: AtomicOperation,
        mode: Mode,
        memory: Operand,
        operand: Operand,
        model: Operand,
    ) -> Operand {
        let emitter = &mut self.emitter;
        let (direct, operand, optab) = match operation {
            AtomicOperation::Exchange => (Some(Optab::AtomicExchange), operand, Optab::Move),
            AtomicOperation::Add => (Some(Optab::AtomicFetchAdd), operand, Optab::Add),
            AtomicOperation::Subtract => {
                (Some(Optab::AtomicFetchAdd), emitter.unary(Optab::Negate, mode, operand), Optab::Add)
            }
            AtomicOperation::And | AtomicOperation::Nand => (None, operand, Optab::And),
            AtomicOperation::Or => (None, operand, Optab::Or),
            AtomicOperation::Xor => (None, operand, Optab::Xor),
        };
        if let Some(old) = direct.and_then(|direct| emitter.try_optab(direct, mode, &[memory, operand, model])) {
            return old;
        }
        let seen = emitter.copy(mode, memory);
        let [retry, done] = [1.1, 1.0].map(|share| emitter.new_block(share));
        emitter.goto(retry);
        emitter.start_block(retry);
        let old = emitter.copy(mode, seen);
        let mut new = if optab == Optab::Move { operand } else { emitter.binary(optab, mode, old, operand) };
        if operation == AtomicOperation::Nand {
            new = emitter.unary(Optab::Not, mode, new);
        }
        emitter.emit(emitter.required(Optab::AtomicCompareAndSwap, mode), &[seen, memory, old, new, model]);
        emitter.branch(Comparison { condition: Condition::Ne, mode, left: seen, right: old }, retry, done, 0.1);
        emitter.start_block(done);
        old
    }
}
