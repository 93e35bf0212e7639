//! Who refers to which symbols.

use xgcc_gimple::{
    AddressBase, Definition, Function, Linkage, RelocationTarget, SymbolData, SymbolFlags, SymbolId, Value,
};

/// One mention of a symbol in a function.
#[derive(Clone, Copy)]
pub struct Reference {
    pub symbol: SymbolId,
    pub statement: Value,
    /// Which operand of the statement it is.
    pub position: usize,
}

impl Reference {
    pub fn is_call(&self, function: &Function) -> bool {
        self.position == 0 && function.callee(self.statement).is_some()
    }
}

pub fn references_in(function: &Function) -> Vec<Reference> {
    let mut references = Vec::new();
    for block in function.blocks() {
        for statement in function.statements(block) {
            for (position, &operand) in function.operands(statement).iter().enumerate() {
                if let Some(AddressBase::Symbol(symbol)) = function.as_address(operand).map(|address| address.base) {
                    references.push(Reference { symbol, statement, position });
                }
            }
        }
    }
    references
}

/// The symbols that a variable's initializer or an alias mentions.
pub fn references_of_data(data: &SymbolData) -> Vec<SymbolId> {
    use RelocationTarget::*;
    match &data.definition {
        Definition::Alias(target) | Definition::Indirect(target) => vec![*target],
        Definition::Variable(variable) => {
            let targets = variable.initializer.relocations.iter().map(|relocation| relocation.target);
            targets.map(|(Symbol(symbol) | Label(symbol, _) | LabelDifference(symbol, ..))| symbol).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether something that we cannot see may refer to a symbol.
pub fn is_exposed(data: &SymbolData) -> bool {
    data.linkage != Linkage::Internal || data.flags.contains(SymbolFlags::USED)
}
