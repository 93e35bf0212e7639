//! Removes the functions and variables that nothing exported leads to, and the bodies that were only for inlining.

use cranelift_entity::SecondaryMap;
use xgcc_gimple::{Definition, Program, SymbolFlags, SymbolId};

use super::references::{is_exposed, references_in, references_of_data};
use crate::Options;

pub fn remove_unreachable_symbols(program: &mut Program, _: &Options) {
    let symbols = &mut program.module.symbols;
    program.functions.retain(|function| matches!(symbols[function.symbol].definition, Definition::Function));
    let mut bodies = SecondaryMap::new();
    program.functions.iter().for_each(|function| bodies[function.symbol] = Some(function));
    let is_root = |&symbol: &SymbolId| {
        let data = &symbols[symbol];
        is_exposed(data) && !matches!(data.definition, Definition::External | Definition::WeakReference(_))
    };
    let mut pending: Vec<SymbolId> = symbols.keys().filter(is_root).collect();
    symbols.values_mut().for_each(|data| data.flags |= SymbolFlags::REMOVED);
    while let Some(symbol) = pending.pop() {
        if symbols[symbol].flags.contains(SymbolFlags::REMOVED) {
            symbols[symbol].flags -= SymbolFlags::REMOVED;
            pending.extend(references_of_data(&symbols[symbol]));
            pending.extend(bodies[symbol].into_iter().flat_map(references_in).map(|reference| reference.symbol));
        }
    }
    program.functions.retain(|function| !symbols[function.symbol].flags.contains(SymbolFlags::REMOVED));
}
