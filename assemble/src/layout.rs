//! Gives each fragment its size, and then its bytes.
//!
//! Branches start in their shortest form. Each pass walks a section's fragments in order, lengthens the branches that
//! do not reach and sizes the padding again, until a pass changes nothing. Branches never shrink, so this ends.

use object::elf;

use crate::assembler::Assembler;
use crate::fixup::Fixup;
use crate::message::Result;
use crate::section::{Fragment, FragmentKind, Place, SectionId};
use crate::symbol::{Binding, Definition};
use crate::value::{Base, Value};

/// Sizes that depend on themselves through `.space` or `.org` may never settle.
const MOST_PASSES: usize = 10_000;

/// Places hold 32-bit offsets.
pub(crate) const LARGEST_SECTION: u64 = 1 << 31;

impl Assembler<'_> {
    /// Appends each subsection to its section, in order of their numbers.
    pub fn merge_subsections(&mut self) {
        let mut parts: Vec<SectionId> =
            self.sections.ids().filter(|&id| self.sections[id].key.subsection != 0).collect();
        if parts.is_empty() {
            return;
        }
        parts.sort_by_key(|&id| self.sections[id].key.subsection);
        let mut new_starts = vec![None; self.sections.all.len()];
        for part in parts {
            let whole = self.sections.subsection(part, 0);
            let start = self.sections.end_of(whole);
            new_starts[part.0 as usize] = Some(start);
            let part = &mut self.sections[part];
            let (bytes, fragments, alignment) =
                (std::mem::take(&mut part.bytes), std::mem::take(&mut part.fragments), part.alignment);
            let whole = &mut self.sections[whole];
            whole.bytes.extend(bytes);
            whole
                .fragments
                .extend(fragments.into_iter().map(|each| Fragment { offset: start.offset + each.offset, ..each }));
            whole.alignment = whole.alignment.max(alignment);
        }
        let relocate = |place: &mut Place| {
            if let Some(start) = new_starts[place.section.0 as usize] {
                *place = Place {
                    offset: start.offset + place.offset,
                    fragments: start.fragments + place.fragments,
                    ..start
                };
            }
        };
        self.fixups.iter_mut().for_each(|fixup| relocate(&mut fixup.place));
        for id in self.symbols.ids() {
            if let Definition::Label(place) = &mut self.symbols[id].definition {
                relocate(place);
            }
        }
    }

    pub fn lay_out_code(&mut self) -> Result {
        self.sections.ids().for_each(|id| self.estimate(id));
        let code: Vec<SectionId> = self.sections.ids().filter(|&id| self.sections[id].is_code()).collect();
        self.relax(&code)
    }

    pub fn lay_out_all(&mut self) -> Result {
        self.relax(&self.sections.ids().collect::<Vec<_>>())
    }

    /// The first guess: every branch that might reach is short.
    fn estimate(&mut self, id: SectionId) {
        let (mut total_size, mut alignments) = (0, 0);
        for index in 0..self.sections[id].fragments.len() {
            let fragment = &self.sections[id].fragments[index];
            let size = match fragment.kind {
                FragmentKind::Branch { form, .. } => self.cpu.branch_size(form, Some(0)),
                FragmentKind::Align { boundary, limit, .. } => {
                    alignments += 1;
                    padding(u64::from(fragment.offset) + total_size, boundary, limit)
                }
                FragmentKind::Shrinkable { size } => size,
                _ => 0,
            };
            total_size += size;
            let fragment = &mut self.sections[id].fragments[index];
            (fragment.size, fragment.total_size, fragment.alignments) = (size, total_size, alignments);
        }
    }

    fn relax(&mut self, sections: &[SectionId]) -> Result {
        for _ in 0..MOST_PASSES {
            let mut changed = false;
            for &id in sections {
                changed |= self.relax_once(id)?;
            }
            if !changed {
                return Ok(());
            }
        }
        Err("the sizes in a section depend on themselves and do not settle".into())
    }

    /// One pass over a section. Returns whether any size changed.
    fn relax_once(&mut self, id: SectionId) -> Result<bool> {
        let (mut total_size, mut changed) = (0, false);
        for index in 0..self.sections[id].fragments.len() {
            self.line = self.sections[id].fragments[index].line;
            let size = self.fragment_size(id, index, total_size)?;
            total_size =
                total_size.checked_add(size).filter(|&total| total <= i64::MAX as u64).ok_or("section is too large")?;
            let fragment = &mut self.sections[id].fragments[index];
            changed |= fragment.size != size;
            (fragment.size, fragment.total_size) = (size, total_size);
        }
        Ok(changed)
    }

    /// The size that a fragment needs, now that those before it take `size_before`.
    fn fragment_size(&self, id: SectionId, index: usize, size_before: u64) -> Result<u64> {
        let fragment = &self.sections[id].fragments[index];
        let address = u64::from(fragment.offset) + size_before;
        Ok(match fragment.kind {
            FragmentKind::Branch { target, form } => {
                let moved = size_before as i64 - (fragment.total_size - fragment.size) as i64;
                let destination = self
                    .local_destination(target, id)
                    .map(|stale| self.expected_destination(target, stale, id, index, moved));
                fragment.size.max(self.cpu.branch_size(form, destination.map(|to| to.wrapping_sub(address as i64))))
            }
            FragmentKind::Align { boundary, limit, .. } => padding(address, boundary, limit),
            FragmentKind::Shrinkable { size } => size,
            FragmentKind::Leb128 { value, is_signed } => {
                fragment.size.max(leb128_size(self.evaluate_number(value)?, is_signed))
            }
            FragmentKind::Space { count, .. } => self.evaluate_number(count)?.max(0) as u64,
            FragmentKind::Origin { offset, .. } => self.origin(offset, id)?.saturating_sub(address),
        })
    }

    /// Where a branch from section `from` lands, if the linker cannot change that.
    #[inline]
    fn local_destination(&self, target: Value, from: SectionId) -> Option<i64> {
        let symbol = &self.symbols[target.added.filter(|_| target.subtracted.is_none())?];
        let is_preemptible = symbol.is_external() && symbol.visibility == elf::STV_DEFAULT && target.modifier.is_some();
        if symbol.binding == Binding::Weak || symbol.kind == elf::STT_GNU_IFUNC || is_preemptible {
            return None;
        }
        let address = self.locate(target.added?).ok().filter(|address| address.base == Base::Section(from))?;
        Some(address.offset.wrapping_add(target.constant))
    }

    /// A label ahead of a branch still has its `stale` address from the last pass. It will have `moved` as the branch
    /// has, unless an alignment between them takes up the difference.
    #[inline]
    fn expected_destination(&self, target: Value, stale: i64, id: SectionId, index: usize, moved: i64) -> i64 {
        let fragments = &self.sections[id].fragments;
        let branch = &fragments[index];
        match target.added.map(|label| &self.symbols[label].definition) {
            Some(Definition::Label(place)) if moved != 0 && place.fragments as usize > index => {
                if moved < 0 || fragments[place.fragments as usize - 1].alignments == branch.alignments {
                    stale.wrapping_add(moved)
                } else {
                    stale.max(i64::from(branch.offset) + branch.total_size as i64 + moved)
                }
            }
            _ => stale,
        }
    }

    fn origin(&self, offset: Value, id: SectionId) -> Result<u64> {
        let address = self.evaluate(offset)?;
        if address.base != Base::Absolute && address.base != Base::Section(id) {
            return Err(".org must stay within its section".into());
        }
        Ok(address.offset.max(0) as u64)
    }

    /// The bytes of each section, with its fragments written out.
    pub fn expand_fragments(&mut self) -> Result<Vec<Vec<u8>>> {
        let sizes = self.sections.all.iter().filter(|section| section.has_contents()).map(|section| section.size());
        if sizes.fold(0, u64::saturating_add) > LARGEST_SECTION {
            return Err("the contents of the sections are larger than 2 GiB".into());
        }
        self.sections.ids().map(|id| self.contents(id)).collect()
    }

    fn contents(&mut self, id: SectionId) -> Result<Vec<u8>> {
        let section = &self.sections[id];
        if !section.has_contents() {
            let is_blank = section.bytes.iter().all(|&byte| byte == 0);
            return if is_blank {
                Ok(Vec::new())
            } else {
                Err("attempt to store a non-zero value in a section with no contents".into())
            };
        }
        let mut bytes = Vec::with_capacity(section.size() as usize);
        let mut copied = 0;
        for index in 0..section.fragments.len() {
            let offset = self.sections[id].fragments[index].offset as usize;
            bytes.extend_from_slice(&self.sections[id].bytes[copied..offset]);
            copied = offset;
            self.write_fragment(id, index, &mut bytes)?;
        }
        bytes.extend_from_slice(&self.sections[id].bytes[copied..]);
        Ok(bytes)
    }

    fn write_fragment(&mut self, id: SectionId, index: usize, bytes: &mut Vec<u8>) -> Result {
        let Fragment { kind, line, size, offset, .. } = self.sections[id].fragments[index];
        let start = bytes.len();
        self.line = line;
        match kind {
            FragmentKind::Branch { target, form } => {
                let distance = self.local_destination(target, id).map(|to| to.wrapping_sub(start as i64));
                let field = self.cpu.write_branch(form, size, distance.unwrap_or(size as i64), bytes);
                if distance.is_none() || self.linker_relaxes() {
                    let place = Place { section: id, offset: offset + field.offset, fragments: index as u32 };
                    let value = Value { constant: target.constant.wrapping_add(field.bias), ..target };
                    self.fixups.push(Fixup { place, kind: field.kind, value, line });
                }
            }
            FragmentKind::Align { fill: None, .. } | FragmentKind::Shrinkable { .. } => {
                self.cpu.write_padding(size as usize, bytes)
            }
            FragmentKind::Leb128 { value, is_signed } => {
                self.check_settled(value)?;
                write_leb128(self.evaluate_number(value)?, is_signed, size, bytes)
            }
            FragmentKind::Origin { offset, .. } if self.origin(offset, id)? < start as u64 => {
                return Err("attempt to move .org backwards".into());
            }
            FragmentKind::Align { fill: Some(fill), .. }
            | FragmentKind::Space { fill, .. }
            | FragmentKind::Origin { fill, .. } => {
                bytes.resize(start + size as usize, fill);
            }
        }
        Ok(())
    }
}

/// How many bytes take `address` to a multiple of `boundary`; none if that is more than `limit`.
pub(crate) fn padding(address: u64, boundary: u64, limit: u64) -> u64 {
    Some(address.wrapping_neg() & (boundary - 1)).filter(|&size| size <= limit).unwrap_or(0)
}

pub(crate) fn leb128_size(value: i64, is_signed: bool) -> u64 {
    (if is_signed {
        gimli::leb128::write::sleb128_size(value)
    } else {
        gimli::leb128::write::uleb128_size(value as u64)
    }) as u64
}

/// Writes `value` in exactly `size` bytes, which may be more than it needs.
pub(crate) fn write_leb128(value: i64, is_signed: bool, size: u64, bytes: &mut Vec<u8>) {
    let value = if is_signed { i128::from(value) } else { i128::from(value as u64) };
    bytes.extend((0..size).map(|index| (value >> (7 * index)) as u8 & 0x7F | if index + 1 < size { 0x80 } else { 0 }));
}
