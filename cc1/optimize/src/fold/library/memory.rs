//! `memcpy` and its family.

use xgcc_gimple::*;
use xgcc_support::Builtin::{self, *};

use crate::analysis::alias::{Object, object_of};
use crate::analysis::strings::bytes_at;
use crate::fold::Folder;

impl Folder<'_> {
    pub(super) fn fold_memory_call(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<Value> {
        let ty = self.ty(self.position);
        Some(match (builtin, arguments) {
            (Memcpy, &[destination, source, size]) => self.copy(destination, source, size),
            (Mempcpy, &[destination, source, size]) => {
                self.copy(destination, source, size);
                self.binary(BinaryOperation::PointerPlus, destination, size)
            }
            (Memmove, &[destination, source, size]) => {
                let is_one_move = matches!(self.size(size), Some(0 | 1 | 2 | 4 | 8));
                (is_one_move || self.are_equal_or_apart(destination, source))
                    .then(|| self.copy(destination, source, size))?
            }
            (Memset, &[destination, _, size]) if self.size(size) == Some(0) => destination,
            (Memset, &[destination, byte, size]) => {
                let byte = self.resize(byte, Type::I8, Signedness::Unsigned);
                self.emit(Code::SetMemory(Access::untyped(1)), Type::VOID, &[destination, byte, size]);
                destination
            }
            (Bcopy, &[source, destination, size]) => self.call(Memmove, &[destination, source, size])?,
            (Bzero, &[destination, size]) => {
                let zero = self.constant(Type::I32, 0);
                self.call(Memset, &[destination, zero, size])?
            }
            (Memchr, &[_, _, size]) | (Memcmp | Bcmp, &[_, _, size]) if self.size(size) == Some(0) => {
                self.constant(ty, 0)
            }
            (Memchr, &[start, wanted, size]) => {
                let (wanted, size) = (self.bits(wanted)? as u8, self.size(size)?);
                let bytes = bytes_at(self.function, self.context.module, start)?;
                let position = bytes.iter().take(size as usize).position(|&byte| byte == wanted);
                (position.is_some() || size <= bytes.len() as u64).then(|| self.found_at(start, position))?
            }
            (Memcmp | Bcmp, &[left, right, size]) if self.size(size) == Some(1) => {
                self.compare_first_bytes(left, right)
            }
            (Memcmp | Bcmp, &[left, right, size]) => {
                let size = self.size(size)? as usize;
                let [left, right] = [left, right].map(|pointer| bytes_at(self.function, self.context.module, pointer));
                self.integer(ty, left?.get(..size)?.cmp(right?.get(..size)?) as i64)
            }
            _ => return None,
        })
    }

    /// Gives the destination.
    pub(super) fn copy(&mut self, destination: Value, source: Value, size: Value) -> Value {
        let access = Access::untyped(1);
        match self.size(size) {
            Some(0) => {}
            _ if destination == source => {}
            Some(bytes @ (1 | 2 | 4 | 8)) => {
                let value = self.load(Type::integer(bytes as u32), source, access);
                self.store(destination, access, value);
            }
            _ => _ = self.emit(Code::CopyMemory(access), Type::VOID, &[destination, source, size]),
        }
        destination
    }

    fn are_equal_or_apart(&self, destination: Value, source: Value) -> bool {
        let is_constant = |symbol: SymbolId| self.context.module.symbols[symbol].flags.contains(SymbolFlags::READ_ONLY);
        destination == source
            || match (object_of(self.function, destination), object_of(self.function, source)) {
                (_, Object::Symbol(symbol)) if is_constant(symbol) => true,
                (Object::Slot(first), Object::Slot(second)) => first != second,
                (Object::Slot(_), other) | (other, Object::Slot(_)) => other != Object::Unknown,
                _ => false,
            }
    }

    /// The result of a search.
    pub(super) fn found_at(&mut self, start: Value, position: Option<usize>) -> Value {
        match position {
            Some(position) => self.offset(start, position as i64),
            None => self.constant(self.ty(start), 0),
        }
    }

    pub(super) fn compare_first_bytes(&mut self, left: Value, right: Value) -> Value {
        let [left, right] = [left, right].map(|pointer| {
            let byte = self.load(Type::I8, pointer, Access::untyped(1));
            self.resize(byte, Type::I32, Signedness::Unsigned)
        });
        self.binary(BinaryOperation::Subtract, left, right)
    }
}
