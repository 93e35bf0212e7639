//! Prints what `gimli` has encoded as assembly text, with labels in the place of addresses and offsets.

use gimli::write::{
    Address, AttributeValue as Attribute, DwarfUnit, EndianVec, LineProgram, LineString, RelocateWriter, Relocation,
    RelocationTarget, Sections, UnitEntryId as Entry,
};
use gimli::{DwAt, RunTimeEndian, SectionId, constants as dw};
use xgcc_gimple::SymbolId;
use xgcc_rtl::debug::PositionLabel;
use xgcc_rtl::{Piece, Text, data_directive};

use crate::Builder;
use crate::lists::List;

/// Something whose value only the assembler or the linker knows.
#[derive(Clone, Copy)]
pub enum Reference {
    Code(PositionLabel),
    Symbol(SymbolId),
    /// A variable's offset among those of a thread, and how that is asked for.
    ThreadOffset(SymbolId, &'static str),
    List(List),
    /// The start of this unit's share of a section.
    Section(SectionId),
}

/// `gimli` has no attribute for an offset that it does not know. One into this section, which is never written,
/// stands for the [`Reference`] of that number.
const STAND_IN: SectionId = SectionId::DebugMacinfo;

#[derive(Clone)]
struct Section {
    bytes: EndianVec<RunTimeEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<RunTimeEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

/// The label at the start of a section.
#[derive(Clone, Copy)]
pub struct Start(pub SectionId);

impl Piece for Start {
    fn append_to(self, text: &mut Vec<u8>) {
        text.extend_from_slice(b".L");
        text.extend_from_slice(&self.0.name().as_bytes()[1..]);
    }
}

pub fn start_section(text: &mut Text, id: SectionId) {
    let flags = if id == SectionId::DebugStr { ",\"MS\",@progbits,1\n" } else { ",\"\",@progbits\n" };
    text.directive(".section", id.name()).put(flags).put(Start(id)).put(":\n");
}

pub fn put_bytes(text: &mut Text, bytes: &[u8]) {
    if !bytes.is_empty() {
        text.put("\t.ascii\t").quoted(bytes).end_line();
    }
}

/// A unit that refers to a line table. `gimli` does so only if it has a program of its own, which is then thrown away.
pub fn new_unit(encoding: gimli::Encoding) -> DwarfUnit {
    let (mut dwarf, name) = (DwarfUnit::new(encoding), || LineString::String(b".".to_vec()));
    let mut program = LineProgram::new(encoding, gimli::LineEncoding::default(), name(), None, name(), None);
    program.begin_sequence(Some(Address::Constant(0)));
    dwarf.unit.line_program = program;
    dwarf
}

impl Builder<'_> {
    pub fn address(&mut self, reference: Reference) -> Address {
        self.references.push(reference);
        Address::Symbol { symbol: self.references.len() - 1, addend: 0 }
    }

    pub fn set_offset(&mut self, entry: Entry, name: DwAt, reference: Reference) {
        self.set(entry, name, Attribute::DebugMacinfoRef(gimli::DebugMacinfoOffset(self.references.len())));
        self.references.push(reference);
    }

    pub fn into_text(mut self) -> Text {
        let endian = if self.subject.back_end.is_big_endian() { RunTimeEndian::Big } else { RunTimeEndian::Little };
        let mut sections = Sections::new(Section { bytes: EndianVec::new(endian), relocations: Vec::new() });
        self.dwarf.write(&mut sections).expect("the entries are well formed");
        let mut text = Text::default();
        for id in [SectionId::DebugInfo, SectionId::DebugAbbrev] {
            start_section(&mut text, id);
            self.print(&mut text, sections.get_mut(id).expect("`gimli` writes this section"));
        }
        // The linker merges strings, and follows only a label that is at the start of one.
        start_section(&mut text, SectionId::DebugStr);
        let mut offset = 0usize;
        for string in sections.debug_str.0.bytes.slice().split_inclusive(|&byte| byte == 0) {
            text.put(".Ldstr").put(offset).put(":\t.string\t").quoted(&string[..string.len() - 1]).end_line();
            offset += string.len();
        }
        self.lists.print(&mut text);
        if self.subject.options.has_macros {
            crate::macros::print(&mut text, self.subject);
        }
        start_section(&mut text, SectionId::DebugLine);
        text
    }

    fn print(&self, text: &mut Text, section: &mut Section) {
        let (mut bytes, mut done) = (section.bytes.take(), 0);
        section.relocations.sort_by_key(|relocation| relocation.offset);
        for &Relocation { offset, size, target, addend, .. } in &section.relocations {
            let reference = match target {
                RelocationTarget::Symbol(number) => self.references[number],
                RelocationTarget::Section(STAND_IN) => self.references[addend as usize],
                RelocationTarget::Section(id) => Reference::Section(id),
            };
            // The one operation of `gimli`'s that takes a symbol would have the debugger add the load address.
            if let Reference::ThreadOffset(..) = reference {
                bytes[offset - 1] = if size == 8 { dw::DW_OP_const8u.0 } else { dw::DW_OP_const4u.0 };
            }
            put_bytes(text, &bytes[done..offset]);
            done = offset + usize::from(size);
            let name = |symbol: SymbolId| &*self.subject.back_end.module.symbols[symbol].name;
            text.directive(data_directive(size.into()), "");
            match reference {
                Reference::Code(label) => text.put(label),
                Reference::Symbol(symbol) => text.put(name(symbol)),
                Reference::ThreadOffset(symbol, operator) => text.put(name(symbol)).put(operator),
                Reference::List(list) => text.put(list),
                Reference::Section(SectionId::DebugStr) => text.put(".Ldstr").put(addend),
                Reference::Section(id) => text.put(Start(id)),
            }
            .end_line();
        }
        put_bytes(text, &bytes[done..]);
    }
}
