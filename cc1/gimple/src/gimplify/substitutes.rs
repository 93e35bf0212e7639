//! Gives symbols to the library functions that later passes may call, under any names that the unit has given them.

use xgcc_support::Builtin;

use super::Gimplifier;
use crate::library::SUBSTITUTES;
use crate::{Definition, Linkage, SymbolData, SymbolFlags};

impl Gimplifier<'_> {
    pub(super) fn declare_substitutes(&mut self) {
        let unit = self.unit;
        let renamed = unit.decls.values().filter_map(|data| Some((data.assembler_name?, data.function()?.builtin?)));
        let renamed: Vec<(&[u8], Builtin)> = renamed
            .map(|(name, builtin)| (unit.names.bytes(name), builtin))
            .filter(|(name, builtin)| *name != builtin.name().as_bytes())
            .collect();
        let module = &mut self.program.module;
        for &builtin in SUBSTITUTES {
            let name =
                renamed.iter().find(|entry| entry.1 == builtin).map_or(builtin.name().as_bytes(), |entry| entry.0);
            let symbol = *self.symbols_by_name.entry(name).or_insert_with(|| {
                let data =
                    SymbolData::external(String::from_utf8_lossy(name).trim_start_matches('*'), SymbolFlags::FUNCTION);
                module.symbols.push(SymbolData { builtin: Some(builtin), ..data })
            });
            let data = &mut module.symbols[symbol];
            // An inline definition that nothing has reached leaves the library's own.
            if matches!(data.definition, Definition::External) && data.linkage == Linkage::Public {
                data.flags -= SymbolFlags::REMOVED;
            }
            if data.flags & (SymbolFlags::FUNCTION | SymbolFlags::REMOVED) == SymbolFlags::FUNCTION
                && data.linkage != Linkage::Internal
            {
                module.library.push((builtin, symbol));
            }
        }
    }
}
