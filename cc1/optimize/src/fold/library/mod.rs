//! Rules for calls of library functions whose meaning the standard fixes: a call gives way to its result, to a few
//! statements, or to a call of a simpler function.

mod checked;
mod memory;
mod string;

use smallvec::SmallVec;
use xgcc_gimple::*;
use xgcc_support::Builtin;

use super::{Folder, Node};
use crate::analysis::strings;

impl Folder<'_> {
    /// Does the work of the call at the position without that call, and gives its result.
    pub fn fold_call(&mut self) -> Option<Value> {
        let builtin = known_call(self.function, self.context.module, self.position)?;
        let arguments: SmallVec<[Value; 6]> = self.function.operands(self.position)[1..].into();
        self.fold_builtin(builtin, &arguments)
    }

    fn fold_builtin(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<Value> {
        use Builtin::*;
        if let (Abs | Labs | Llabs | Imaxabs, &[x]) = (builtin, arguments) {
            return Some(self.emit_with(
                Code::Unary(UnaryOperation::Abs),
                self.ty(x),
                &[x],
                StatementFlags::NO_SIGNED_WRAP,
            ));
        }
        self.fold_memory_call(builtin, arguments)
            .or_else(|| self.fold_string_query(builtin, arguments))
            .or_else(|| self.fold_string_copy(builtin, arguments))
            .or_else(|| self.fold_checked_call(builtin, arguments))
    }

    /// The result of another library function, which is called only if it cannot be folded.
    fn call(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<Value> {
        let callee = self.context.module.library_function(builtin).filter(|&symbol| symbol != self.function.symbol)?;
        let folded = self.fold_builtin(builtin, arguments);
        folded.or_else(|| Some(Builder::before(self.function, self.position).call_library(callee, builtin, arguments)))
    }

    fn is_result_unused(&self) -> bool {
        self.numbering.as_ref().is_some_and(|numbering| numbering.use_counts[self.position] == 0)
    }

    /// What stands for a result that nothing uses.
    fn no_result(&mut self) -> Value {
        self.function.undefined(self.ty(self.position))
    }

    fn string(&self, pointer: Value) -> Option<Vec<u8>> {
        strings::string_at(self.function, self.context.module, pointer)
    }

    /// The length of a string, if that is the same whichever it is.
    fn length(&self, pointer: Value) -> Option<u64> {
        let (shortest, longest) = strings::lengths(self.function, self.context.module, pointer)?;
        (shortest == longest).then_some(longest)
    }

    fn size(&self, value: Value) -> Option<u64> {
        self.bits(value)?.try_into().ok()
    }

    /// A cheaper test of whether a call's result is zero: the first character for a length, and one word for a `memcmp`.
    pub(super) fn compare_result_with_zero(&mut self, condition: Condition, call: Value) -> Option<Value> {
        let builtin = known_call(self.function, self.context.module, call).filter(|_| self.is_used_once(call))?;
        let (ty, first, second) = match (builtin, &self.function.operands(call)[1..]) {
            (Builtin::Strlen, &[string]) => (Type::I8, string, None),
            (Builtin::Memcmp | Builtin::Bcmp, &[left, right, size])
                if self.context.target.has_quick_unaligned_access() =>
            {
                let Node::Constant(bytes @ (2 | 4 | 8)) = self.node(size) else { return None };
                (Type::integer(bytes as u32), left, Some(right))
            }
            _ => return None,
        };
        let mut at_call = Builder::before(self.function, call);
        let [left, right] = [Some(first), second].map(|pointer| match pointer {
            Some(pointer) => at_call.load(ty, pointer, Access::untyped(1)),
            None => at_call.constant(ty, 0),
        });
        Some(self.compare(condition, left, right))
    }
}

/// The library function that a statement calls, if it does so with the declared types. A cast can defeat that.
pub fn known_call(function: &Function, module: &Module, call: Value) -> Option<Builtin> {
    let builtin = module.symbols[function.callee(call)?].builtin?;
    let Code::Call(site) = function[call].code else { return None };
    let (site, declared) = (&function.calls[site], Signature::of_library_function(builtin, function.pointer_type)?);
    let is_same = |(given, wanted): (&(Passing, Type), &(Passing, Type))| given.1 == wanted.1;
    // On some targets a `va_list` is a structure. The calls that take one are only ever removed.
    let is_plain = (!site.has_aggregates()
        || matches!(builtin, Builtin::Vprintf | Builtin::VprintfChk | Builtin::Vfprintf | Builtin::VfprintfChk))
        && !site.flags.intersects(CallFlags::FORWARDS_ARGUMENTS | CallFlags::WRAPPED)
        && !function.is_terminator(call);
    let count = site.signature.named.map_or(site.signature.parameters.len(), |named| named as usize);
    let has_declared_types = count == declared.parameters.len()
        && site.signature.result.1 == declared.result.1
        && site.signature.parameters.iter().zip(&declared.parameters).all(is_same);
    (is_plain && has_declared_types).then_some(builtin)
}
