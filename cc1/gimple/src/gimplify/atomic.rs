//! The atomic builtins, on objects of at most a word.

use xgcc_support::Builtin;
use xgcc_tree::Expr;

use super::body::Body;
use crate::*;

impl Body<'_, '_> {
    /// Lowers an atomic builtin that has a value; gives none for any other builtin.
    pub fn atomic(&mut self, builtin: Builtin, arguments: &[Expr], ty: Type) -> Option<Value> {
        let operation = match builtin {
            Builtin::AtomicCompareExchangeN => return Some(self.compare_exchange(arguments, ty)),
            Builtin::AtomicLoadN => None,
            Builtin::AtomicExchangeN => Some(AtomicOperation::Exchange),
            Builtin::AtomicFetchAdd => Some(AtomicOperation::Add),
            Builtin::AtomicFetchSub => Some(AtomicOperation::Subtract),
            Builtin::AtomicFetchAnd => Some(AtomicOperation::And),
            Builtin::AtomicFetchOr => Some(AtomicOperation::Or),
            Builtin::AtomicFetchXor => Some(AtomicOperation::Xor),
            Builtin::AtomicFetchNand => Some(AtomicOperation::Nand),
            _ => return None,
        };
        let values = self.scalars(arguments);
        let (&order, operands) = values.split_last()?;
        let order = self.memory_order(order);
        Some(self.emit(
            operation.map_or(Code::AtomicLoad(order), |operation| Code::AtomicUpdate(operation, order)),
            ty,
            operands,
        ))
    }

    pub fn atomic_store(&mut self, arguments: &[Expr]) {
        let values = self.scalars(arguments);
        self.emit(Code::AtomicStore(self.memory_order(values[2])), Type::VOID, &values[..2]);
    }

    pub fn fence(&mut self, order: Expr, is_between_threads: bool) {
        let order = self.scalar(order);
        let order = if is_between_threads { self.memory_order(order) } else { MemoryOrder::Relaxed };
        self.emit(Code::Fence(order), Type::VOID, &[]);
    }

    fn compare_exchange(&mut self, arguments: &[Expr], result: Type) -> Value {
        let [object, expectation, desired, _is_weak, success, failure] = self.scalars(arguments)[..] else {
            unreachable!("the front end checks the arguments")
        };
        let ty = self.function[desired].ty;
        let order = match (self.memory_order(success), self.memory_order(failure)) {
            (order, MemoryOrder::Relaxed) => order,
            (order, other) if order == other => order,
            _ => MemoryOrder::Sequential,
        };
        let expected = self.load(ty, expectation, Access::untyped(1));
        let found = self.emit(Code::CompareAndSwap(order), ty, &[object, expected, desired]);
        let has_failed = self.compare(Condition::Ne, found, expected);
        self.rarely(has_failed, |body| body.store(expectation, Access::untyped(1), found));
        let has_succeeded = self.compare(Condition::Eq, found, expected);
        self.resize(has_succeeded, result, Signedness::Unsigned)
    }

    fn scalars(&mut self, arguments: &[Expr]) -> Vec<Value> {
        arguments.iter().map(|&argument| self.scalar(argument)).collect()
    }

    /// An order that is not constant is taken as the strongest.
    fn memory_order(&self, order: Value) -> MemoryOrder {
        self.function.as_integer(order).map_or(MemoryOrder::Sequential, MemoryOrder::from_number)
    }
}
