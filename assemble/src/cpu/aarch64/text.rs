//! Data among the instructions: literal pools, and the symbols `$x` and `$d` that tell tools which bytes are which.

use std::collections::BTreeMap;

use crate::assembler::Assembler;
use crate::fixup::FixupKind;
use crate::message::Result;
use crate::section::{Place, SectionId};
use crate::symbol::{Definition, SymbolId};
use crate::value::Value;

/// Both are by section.
#[derive(Default)]
pub(in crate::cpu) struct State {
    /// The constants that wait for the next pool: the size as a power of two, the value and the label.
    literals: BTreeMap<u32, Vec<(u32, Value, SymbolId)>>,
    /// Where the last instruction ended.
    code_ends: BTreeMap<u32, Place>,
}

/// Aligns the place of the next instruction if data came before it, and marks the change.
pub(super) fn begin_instruction(assembler: &mut Assembler) -> Result {
    let here = assembler.sections.here();
    let end = assembler.cpu_state.aarch64.code_ends.get(&here.section.0).copied();
    if end.is_none_or(|end| end.offset != here.offset) {
        if here.offset > 0 {
            assembler.symbols.add_marker(b"$d", end.unwrap_or(Place { offset: 0, fragments: 0, ..here }));
        }
        assembler.align(4, Some(0), u64::MAX)?;
        assembler.symbols.add_marker(b"$x", assembler.sections.here());
    }
    Ok(())
}

pub(super) fn end_instruction(assembler: &mut Assembler, word: u32) {
    assembler.emit_bytes(&word.to_le_bytes());
    let here = assembler.sections.here();
    assembler.cpu_state.aarch64.code_ends.insert(here.section.0, here);
}

/// The label that `value` will have in the current section's next pool.
pub(super) fn literal(assembler: &mut Assembler, value: Value, size: u32) -> SymbolId {
    let pool = assembler.cpu_state.aarch64.literals.entry(assembler.sections.selection.current.0).or_default();
    pool.iter().find(|entry| (entry.0, entry.1) == (size, value)).map(|entry| entry.2).unwrap_or_else(|| {
        let label = assembler.symbols.anonymous(Definition::Undefined);
        pool.push((size, value, label));
        label
    })
}

pub(super) fn write_pool(assembler: &mut Assembler) -> Result {
    let mut pool =
        assembler.cpu_state.aarch64.literals.remove(&assembler.sections.selection.current.0).unwrap_or_default();
    pool.sort_by_key(|&(size, ..)| size);
    for (size, value, label) in pool {
        assembler.align(1 << size, Some(0), u64::MAX)?;
        assembler.symbols.define(label, Definition::Label(assembler.sections.here()))?;
        assembler.emit_field(value, FixupKind::data(1 << size));
    }
    Ok(())
}

pub(super) fn finish(assembler: &mut Assembler) -> Result {
    for (section, end) in std::mem::take(&mut assembler.cpu_state.aarch64.code_ends) {
        assembler.sections.switch_to(SectionId(section));
        write_pool(assembler)?;
        if assembler.sections.here().offset != end.offset {
            assembler.symbols.add_marker(b"$d", end);
        }
    }
    Ok(())
}
