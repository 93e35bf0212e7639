//! Rules for calls of library functions whose meaning the standard fixes.

use smallvec::SmallVec;
use xgcc_gimple::*;
use xgcc_support::Builtin;

use super::Folder;
use super::memory::{constant_object, read_bytes};

/// Longer constant strings are not looked at.
const LONGEST_STRING: u64 = 4096;

impl Folder<'_> {
    /// Does the work of the call at the position without calling, and gives its result.
    pub fn fold_call(&mut self) -> Option<Value> {
        let call = self.position;
        let builtin = self.context.module.symbols[self.function.callee(call)?].builtin?;
        let Code::Call(site) = self.function[call].code else { return None };
        let site = &self.function.calls[site];
        if site.signature.named.is_some() || site.has_aggregates() || self.function.is_terminator(call) {
            return None;
        }
        let arguments: SmallVec<[Value; 4]> = self.function.operands(call)[1..].into();
        let types: SmallVec<[Type; 4]> = [call].iter().chain(&arguments).map(|&value| self.ty(value)).collect();
        if !has_declared_types(builtin, &types, self.function.pointer_type) {
            return None;
        }
        self.fold_memory_call(builtin, &arguments).or_else(|| self.fold_string_call(builtin, &arguments, types[0]))
    }

    fn fold_memory_call(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<Value> {
        let &[destination, source, size] = arguments else { return None };
        let (bytes, access) = (self.function.as_integer(size).filter(|&bytes| bytes >= 0)?, Access::untyped(1));
        match builtin {
            Builtin::Memcpy | Builtin::Mempcpy | Builtin::Memmove | Builtin::Memset if bytes == 0 => {}
            Builtin::Memcpy | Builtin::Mempcpy | Builtin::Memmove if matches!(bytes, 1 | 2 | 4 | 8) => {
                let value = self.load(Type::integer(bytes as u32), source, access);
                self.store(destination, access, value);
            }
            Builtin::Memmove if self.constant_bytes(source).is_none() => return None,
            Builtin::Memcpy | Builtin::Mempcpy | Builtin::Memmove => {
                self.emit(Code::CopyMemory(access), Type::VOID, arguments);
            }
            Builtin::Memset => {
                let byte = self.resize(source, Type::I8, Signedness::Unsigned);
                self.emit(Code::SetMemory(access), Type::VOID, &[destination, byte, size]);
            }
            _ => return None,
        }
        Some(if builtin == Builtin::Mempcpy { self.offset(destination, bytes) } else { destination })
    }

    fn fold_string_call(&mut self, builtin: Builtin, arguments: &[Value], ty: Type) -> Option<Value> {
        use Builtin::*;
        Some(match (builtin, arguments) {
            (Abs | Labs | Llabs | Imaxabs, &[x]) => {
                self.emit_with(Code::Unary(UnaryOperation::Abs), ty, &[x], StatementFlags::NO_SIGNED_WRAP)
            }
            (Strlen, &[string]) => self.integer(ty, self.constant_string(string)?.len() as i64),
            (Strcpy | Stpcpy, &[destination, source]) => {
                let length = self.constant_string(source)?.len() as i64;
                let size = self.word(length + 1);
                self.emit(Code::CopyMemory(Access::untyped(1)), Type::VOID, &[destination, source, size]);
                self.offset(destination, if builtin == Stpcpy { length } else { 0 })
            }
            (Strchr | Strrchr, &[string, character]) => {
                let (text, wanted) = ([self.constant_string(string)?, vec![0]].concat(), self.bits(character)? as u8);
                let mut positions = (0..text.len()).filter(|&position| text[position] == wanted);
                match if builtin == Strchr { positions.next() } else { positions.next_back() } {
                    Some(position) => self.offset(string, position as i64),
                    None => self.constant(ty, 0),
                }
            }
            (Strcmp, &[left, right]) => {
                self.integer(ty, self.constant_string(left)?.cmp(&self.constant_string(right)?) as i64)
            }
            (Memcmp | Strncmp, &[.., size]) if self.bits(size) == Some(0) => self.constant(ty, 0),
            (Memcmp | Strncmp, &[left, right, size]) if self.bits(size) == Some(1) => {
                let [left, right] = [left, right].map(|pointer| self.load(Type::I8, pointer, Access::untyped(1)));
                let [left, right] = [left, right].map(|byte| self.resize(byte, ty, Signedness::Unsigned));
                self.binary(BinaryOperation::Subtract, left, right)
            }
            (Memcmp | Strncmp, &[left, right, size]) => {
                let (size, read) = (
                    usize::try_from(self.bits(size)?).ok()?,
                    if builtin == Memcmp { Self::constant_bytes } else { Self::constant_string },
                );
                let (left, right) = (read(self, left)?, read(self, right)?);
                let order = left.iter().take(size).cmp(right.iter().take(size));
                (builtin == Strncmp || size <= left.len().min(right.len())).then(|| self.integer(ty, order as i64))?
            }
            _ => return None,
        })
    }

    /// The read-only bytes from a pointer to the end of its object.
    fn constant_bytes(&self, pointer: Value) -> Option<Vec<u8>> {
        let (variable, offset) = constant_object(self.context, self.function.as_address(pointer)?)?;
        let mut bytes = vec![0; (variable.size - offset).min(LONGEST_STRING) as usize];
        read_bytes(variable, offset, &mut bytes).map(|()| bytes)
    }

    /// A read-only string, without its terminator.
    fn constant_string(&self, pointer: Value) -> Option<Vec<u8>> {
        let mut bytes = self.constant_bytes(pointer)?;
        bytes.truncate(bytes.iter().position(|&byte| byte == 0)?);
        Some(bytes)
    }
}

/// Whether the result and the arguments are what the function's declaration asks for. A cast can defeat that.
fn has_declared_types(builtin: Builtin, types: &[Type], pointer: Type) -> bool {
    let declared = || builtin.signature().split(['(', ',', ')']).map(str::trim).filter(|name| !name.is_empty());
    let is_right = |(name, &ty): (&str, &Type)| match name {
        _ if name.ends_with('*') => ty == pointer,
        "size" => ty == pointer.as_integer(),
        "int" => ty == Type::I32,
        _ => ty.kind == Kind::Integer && ty == types[0],
    };
    declared().count() == types.len() && declared().zip(types).all(is_right)
}
