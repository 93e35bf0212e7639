//! The passes that make fewer or wider accesses to memory, and smaller frames.

mod bytes;
pub mod dse;
pub mod merge_loads;
pub mod merge_stores;
pub mod return_slot;
pub mod share_slots;

use xgcc_gimple::{Code, Function, Value};

use crate::analysis::alias::{Object, object_of};

/// Removes a statement whose work is done elsewhere, or never. If it writes a variable, the debugger learns of that.
pub(crate) fn remove_displaced(function: &mut Function, statement: Value) {
    if function.has_notes()
        && matches!(function[statement].code, Code::Store(_) | Code::CopyMemory(_) | Code::SetMemory(_))
        && let Object::Slot(slot) = object_of(function, function.operand(statement, 0))
    {
        function.note_lag(statement, slot);
    }
    function.remove(statement);
}
