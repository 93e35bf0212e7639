//! Finds the internal variables whose address never escapes, and among them those that nothing writes.

use cranelift_entity::SecondaryMap;
use xgcc_gimple::*;

use super::references::{is_exposed, references_of_data};
use crate::Options;
use crate::analysis::alias::{Object, keeps_pointer, object_of};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
enum Usage {
    #[default]
    Read,
    Written,
    Escaped,
}

pub fn classify_variables(program: &mut Program, _: &Options) {
    let mut usages = SecondaryMap::<SymbolId, Usage>::new();
    program.module.symbols.values().flat_map(references_of_data).for_each(|symbol| usages[symbol] = Usage::Escaped);
    for function in &program.functions {
        for statement in function.blocks().flat_map(|block| function.statements(block)) {
            for (position, &operand) in function.operands(statement).iter().enumerate() {
                if function[operand].ty.is_pointer()
                    && let Object::Symbol(symbol) = object_of(function, operand)
                {
                    usages[symbol] = usages[symbol].max(usage(function, statement, position));
                }
            }
        }
    }
    for (symbol, data) in &mut program.module.symbols {
        // Code that we cannot see may find its way into a named section.
        if matches!(data.definition, Definition::Variable(_)) && !is_exposed(data) && data.section.is_none() {
            data.flags.set(SymbolFlags::UNESCAPED, usages[symbol] != Usage::Escaped);
            if usages[symbol] == Usage::Read && data.tls_model.is_none() && has_initializer_or_is_small(data) {
                data.flags |= SymbolFlags::READ_ONLY;
            }
        }
    }
}

/// Read-only zeros take room in the file, which others do not.
fn has_initializer_or_is_small(data: &SymbolData) -> bool {
    matches!(&data.definition, Definition::Variable(variable) if variable.size <= 64 || !variable.initializer.chunks.is_empty())
}

fn usage(function: &Function, statement: Value, position: usize) -> Usage {
    match function[statement].code {
        _ if !keeps_pointer(function, statement, position) => Usage::Escaped,
        Code::Load(access) | Code::Store(access) | Code::CopyMemory(access) | Code::SetMemory(access)
            if access.is_volatile() =>
        {
            Usage::Escaped
        }
        Code::Load(_) | Code::Phi | Code::Binary(_) | Code::Compare(_) | Code::Prefetch { .. } => Usage::Read,
        Code::CopyMemory(_) if position == 1 => Usage::Read,
        _ => Usage::Written,
    }
}
