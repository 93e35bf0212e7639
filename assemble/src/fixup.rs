//! Fields whose values were not known when they were emitted: each is patched now, or left to the linker.

use object::elf;

use crate::assembler::Assembler;
use crate::cpu::Treatment;
use crate::message::{Line, Result, show};
use crate::section::{Place, SectionId};
use crate::symbol::SymbolId;
use crate::value::{Address, Base, Value};

/// The shape of a field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FixupKind {
    /// In bytes.
    pub size: u8,
    /// Whether the field's own address is subtracted from the value.
    pub is_pc_relative: bool,
    /// What kind of instruction holds it, in the CPU's own terms; zero for data.
    pub usage: u16,
}

impl FixupKind {
    pub const fn data(size: u8) -> FixupKind {
        FixupKind { size, is_pc_relative: false, usage: 0 }
    }
}

pub(crate) struct Fixup {
    pub place: Place,
    pub kind: FixupKind,
    pub value: Value,
    pub line: Line,
}

/// What a relocation refers to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Referent {
    Nothing,
    Section(SectionId),
    Symbol(SymbolId),
}

pub(crate) struct Relocation {
    pub offset: u64,
    /// An ELF `R_` value.
    pub kind: u32,
    pub referent: Referent,
    pub addend: i64,
}

impl Assembler<'_> {
    /// Appends a field that holds `value` to the current section.
    #[inline]
    pub fn emit_field(&mut self, value: Value, kind: FixupKind) {
        let number = value.as_number().filter(|_| !kind.is_pc_relative);
        match number {
            None => self.add_fixup(value, kind),
            Some(number) if !fits(number, kind) => {
                self.warn(&format!("value {number:#x} truncated to {} bits", kind.size * 8))
            }
            Some(_) => {}
        }
        let bytes = &mut self.sections.current().bytes;
        // Appending a fixed eight bytes and dropping some is much cheaper than a copy of varying length.
        bytes.extend_from_slice(&number.unwrap_or(0).to_le_bytes());
        bytes.truncate(bytes.len() - 8 + usize::from(kind.size));
    }

    /// Notes that the instruction about to be appended has a field that depends on `value`.
    pub fn add_fixup(&mut self, value: Value, kind: FixupKind) {
        self.fixups.push(Fixup { place: self.sections.here(), kind, value, line: self.line });
    }

    /// Patches `contents`, and returns the relocations of each section.
    pub fn apply_fixups(&mut self, contents: &mut [Vec<u8>]) -> Vec<Vec<Relocation>> {
        let mut relocations: Vec<Vec<Relocation>> = contents.iter().map(|_| Vec::new()).collect();
        for fixup in std::mem::take(&mut self.fixups) {
            let section = fixup.place.section.0 as usize;
            if let Err(error) = self.apply_fixup(&fixup, &mut contents[section], &mut relocations[section]) {
                self.messages.error(fixup.line, error);
            }
        }
        relocations.iter_mut().for_each(|list| list.sort_by_key(|relocation| relocation.offset));
        relocations
    }

    fn apply_fixup(&mut self, fixup: &Fixup, bytes: &mut [u8], relocations: &mut Vec<Relocation>) -> Result {
        let (section, offset) = (fixup.place.section, self.sections.address(fixup.place));
        let field = bytes.get_mut(offset as usize..offset as usize + usize::from(fixup.kind.size));
        let field = field.ok_or("cannot store a value in a section with no contents")?;
        if let Some(pair) = self.difference_for_linker(fixup, offset)? {
            relocations.extend(pair);
            return Ok(());
        }
        let (value, kind) = self.without_subtraction(fixup, offset)?;
        let address = self.evaluate(value)?;
        let referent = self.referent(value, address, kind)?;
        let may_resolve = self.cpu.treatment(kind, value.modifier) == Treatment::Resolve;
        let number = match referent {
            Referent::Nothing if may_resolve && !kind.is_pc_relative => address.offset,
            Referent::Section(target) if may_resolve && kind.is_pc_relative && target == section => {
                address.offset.wrapping_sub(offset as i64)
            }
            _ => return self.relocation(referent, value, kind, offset).map(|relocation| relocations.push(relocation)),
        };
        self.cpu.patch(kind, number, field)
    }

    /// A difference is either a number, or relative to the field if the subtracted label is in the field's section.
    fn without_subtraction(&self, fixup: &Fixup, offset: u64) -> Result<(Value, FixupKind)> {
        let Fixup { value, kind, .. } = *fixup;
        let Some(subtracted) = value.subtracted else { return Ok((value, kind)) };
        let (minuend, subtrahend) = (Value { subtracted: None, ..value }, self.locate(subtracted)?);
        let less = |amount: i64| Value { constant: value.constant.wrapping_sub(amount), ..minuend };
        let address = self.evaluate(minuend)?;
        match subtrahend.base {
            base if base == address.base && value.modifier.is_none() => {
                Ok((Value::number(address.offset.wrapping_sub(subtrahend.offset)), kind))
            }
            Base::Absolute => Ok((less(subtrahend.offset), kind)),
            Base::Section(section) if section == fixup.place.section && !kind.is_pc_relative => {
                Ok((less(subtrahend.offset - offset as i64), FixupKind { is_pc_relative: true, ..kind }))
            }
            _ => Err(format!(
                "cannot subtract `{}', which is not in the same section",
                show(self.symbols.name(subtracted))
            )
            .into()),
        }
    }

    /// A local symbol is replaced by its section, unless the linker needs to know which symbol was meant.
    fn referent(&self, value: Value, address: Address, kind: FixupKind) -> Result<Referent> {
        let (section, id) = match (address.base, value.added) {
            (Base::External(id), _) if self.is_local_label(id) => {
                return Err(format!("undefined local label `{}'", show(self.symbols.name(id))).into());
            }
            (Base::External(id), _) => return Ok(Referent::Symbol(id)),
            (Base::Section(section), Some(id)) => (section, id),
            _ => return Ok(Referent::Nothing),
        };
        let (symbol, flags) = (&self.symbols[id], self.sections[section].attributes.flags);
        // The linker finds a mergeable item by its offset, which an addend would falsify.
        let is_merged = flags & elf::SHF_MERGE != 0 && (value.constant != 0 || kind.is_pc_relative);
        let needs_symbol = symbol.is_external()
            || self.kind_of(id) == elf::STT_GNU_IFUNC
            || self.cpu.treatment(kind, value.modifier) >= Treatment::NameSymbol
            || self.linker_relaxes()
            || is_merged;
        Ok(if needs_symbol { Referent::Symbol(id) } else { Referent::Section(section) })
    }

    fn relocation(&mut self, referent: Referent, value: Value, kind: FixupKind, offset: u64) -> Result<Relocation> {
        let mut addend = self.evaluate(value)?.offset;
        let mut name = None;
        if let Referent::Symbol(id) = referent {
            addend = addend.wrapping_sub(self.locate(id)?.offset);
            self.symbols[id].is_needed = true;
            if self.cpu.treatment(kind, value.modifier) == Treatment::ThreadLocal {
                self.symbols[id].kind = elf::STT_TLS;
            }
            name = Some((self.symbols.name(id), addend));
        }
        Ok(Relocation { offset, kind: self.cpu.relocation(kind, value.modifier, name)?, referent, addend })
    }
}

/// Stores `number` in a field that is a whole little-endian integer.
pub(crate) fn patch_number(kind: FixupKind, number: i64, bytes: &mut [u8]) -> Result {
    if !fits(number, kind) {
        return Err(format!("value {number} is too large for a field of {} bits", kind.size * 8).into());
    }
    let size = usize::from(kind.size);
    bytes[..size].copy_from_slice(&number.to_le_bytes()[..size]);
    Ok(())
}

/// An absolute field may hold a signed or an unsigned number.
#[inline]
fn fits(number: i64, kind: FixupKind) -> bool {
    let bits = u32::from(kind.size) * 8 - u32::from(kind.is_pc_relative);
    matches!(number.unbounded_shr(bits), 0 | -1)
}
