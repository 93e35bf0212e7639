//! What changes where the linker may delete bytes from code, as RISC-V's does.
//!
//! Each place where that can happen has a `Shrinkable` fragment. The distance across one is not known until the link, so
//! a field that holds it gets a pair of relocations, one that adds a label and one that subtracts a label.

use crate::assembler::Assembler;
use crate::fixup::{Fixup, Referent, Relocation};
use crate::message::Result;
use crate::section::{FragmentKind, Place};
use crate::symbol::{Definition, SymbolId};
use crate::value::{Base, Value};

impl Assembler<'_> {
    #[inline]
    pub fn linker_relaxes(&self) -> bool {
        self.cpu.description().difference_relocations.is_some()
    }

    /// Whether the linker may change the distance between two labels of one section.
    pub fn may_shrink_between(&self, first: SymbolId, second: SymbolId) -> bool {
        if !self.linker_relaxes() {
            return false;
        }
        let (Some(first), Some(second)) = (self.place_of(first), self.place_of(second)) else { return false };
        let range = first.fragments.min(second.fragments) as usize..first.fragments.max(second.fragments) as usize;
        first.section == second.section
            && self.sections[first.section].fragments[range]
                .iter()
                .any(|each| matches!(each.kind, FragmentKind::Shrinkable { .. }))
    }

    /// The pair of relocations for a field that holds a difference, if the linker must compute it.
    pub fn difference_for_linker(&mut self, fixup: &Fixup, offset: u64) -> Result<Option<[Relocation; 2]>> {
        let Some(types) = self.cpu.description().difference_relocations else { return Ok(None) };
        // This also rejects a loop of definitions, which the walks below would never leave.
        for symbol in [fixup.value.added, fixup.value.subtracted].into_iter().flatten() {
            self.locate(symbol)?;
        }
        let value = self.without_aliases(fixup.value);
        if let (Some(added), Some(subtracted), 0) = (value.added, value.subtracted, fixup.kind.usage) {
            let bases = [self.locate(added)?.base, self.locate(subtracted)?.base];
            if !bases.contains(&Base::Absolute) && (bases[0] != bases[1] || self.may_shrink_between(added, subtracted))
            {
                let (add, subtract) = types[fixup.kind.size.ilog2() as usize];
                let mut relocation = |kind, id: SymbolId, addend| {
                    self.symbols[id].is_needed = true;
                    Relocation { offset, kind, referent: Referent::Symbol(id), addend }
                };
                return Ok(Some([relocation(add, added, value.constant), relocation(subtract, subtracted, 0)]));
            }
        }
        self.check_settled(value).map(|()| None)
    }

    /// Rejects a value that the assembler would compute from a distance that the linker may change.
    pub fn check_settled(&self, value: Value) -> Result {
        if value.added.zip(value.subtracted).is_some_and(|(to, from)| self.may_shrink_between(from, to)) {
            return Err("this expression depends on the size of code that the linker may shorten".into());
        }
        for symbol in [value.added, value.subtracted].into_iter().flatten().filter(|_| self.linker_relaxes()) {
            self.locate(symbol)?;
            match &self.symbols[symbol].definition {
                Definition::Equated(inner) => self.check_settled(*inner)?,
                Definition::Operation(inner) => self.check_settled(inner.left).and(self.check_settled(inner.right))?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Replaces a symbol that stands for a difference by that difference.
    fn without_aliases(&self, value: Value) -> Value {
        match value.added.filter(|_| value.subtracted.is_none()).map(|id| &self.symbols[id].definition) {
            Some(&Definition::Equated(inner)) if inner.subtracted.is_some() => {
                Value { constant: inner.constant.wrapping_add(value.constant), ..inner }
            }
            _ => value,
        }
    }

    fn place_of(&self, symbol: SymbolId) -> Option<Place> {
        self.alias_chain(symbol).find_map(|id| match self.symbols[id].definition {
            Definition::Label(place) => Some(place),
            _ => None,
        })
    }
}
