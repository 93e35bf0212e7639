//! Writes the relocatable ELF file. `object` lays it out: everything is first reserved, then written in the same order.

use object::write::StringId;
use object::write::elf::{FileHeader, Rel, SectionHeader, SectionIndex, Sym, SymbolIndex, Writer};
use object::{Endianness, elf};
use rustc_hash::FxHashMap;

use crate::assembler::Assembler;
use crate::fixup::{Referent, Relocation};
use crate::message::{Result, show};
use crate::section::{Place, SectionId};
use crate::symbol::{Binding, Definition, SymbolId};
use crate::value::{Base, Value};

/// How many aliases are followed to find a symbol's type and size.
const LONGEST_ALIAS_CHAIN: usize = 100;

/// The name of a nameless label that a relocation needs. Linkers drop names that begin with `.L`.
const NAMELESS: &[u8] = b".L0 ";

struct OutputSection<'a> {
    id: SectionId,
    name: StringId,
    index: SectionIndex,
    bytes: &'a [u8],
    offset: usize,
    relocations: &'a [Relocation],
    relocation_name: Option<StringId>,
    relocation_offset: usize,
}

/// Sections that the linker keeps or drops together.
struct Group {
    signature: SymbolId,
    is_comdat: bool,
    members: Vec<SectionIndex>,
    offset: usize,
}

/// The file being written.
struct ObjectFile<'a> {
    assembler: &'a Assembler<'a>,
    writer: Writer<'a>,
    groups: Vec<Group>,
    sections: Vec<OutputSection<'a>>,
    symbols: Vec<Sym>,
    local_count: u32,
    /// By section: its index in the file, and that of its symbol.
    section_indices: Vec<(SectionIndex, u32)>,
    /// By symbol: its index in the file.
    symbol_indices: Vec<u32>,
}

impl Assembler<'_> {
    pub fn write_elf(&mut self, contents: &[Vec<u8>], relocations: &[Vec<Relocation>]) -> Result<Vec<u8>> {
        self.declare_group_signatures();
        let relocation_names: Vec<Vec<u8>> =
            self.sections.all.iter().map(|each| [b".rela", &each.key.name[..]].concat()).collect();
        let mut bytes = Vec::new();
        let mut file = ObjectFile {
            assembler: self,
            writer: Writer::new(Endianness::Little, true, &mut bytes),
            groups: Vec::new(),
            sections: Vec::new(),
            symbols: Vec::new(),
            local_count: 0,
            section_indices: vec![(SectionIndex(0), 0); contents.len()],
            symbol_indices: vec![0; self.symbols.ids().len()],
        };
        file.number_sections(contents, relocations, &relocation_names);
        file.number_symbols()?;
        file.write()?;
        Ok(bytes)
    }

    /// Whether the name marks the symbol as one that stays in this file.
    pub fn is_local_label(&self, id: SymbolId) -> bool {
        let name = self.symbols.name(id);
        (name.is_empty() || name.starts_with(b".L")) && !self.symbols[id].is_external()
    }

    /// The ELF type of a symbol; an alias that states none has that of its target.
    pub fn kind_of(&self, id: SymbolId) -> u8 {
        self.alias_chain(id)
            .map(|id| self.symbols[id].kind)
            .find(|&kind| kind != elf::STT_NOTYPE)
            .unwrap_or(elf::STT_NOTYPE)
    }

    /// `id`, then the symbol that it is another name for, and so on.
    pub fn alias_chain(&self, id: SymbolId) -> impl Iterator<Item = SymbolId> {
        let target = |&id: &SymbolId| match self.symbols[id].definition {
            Definition::Equated(Value { added, subtracted: None, .. }) => added,
            _ => None,
        };
        std::iter::successors(Some(id), target).take(LONGEST_ALIAS_CHAIN)
    }

    /// A group is named by a symbol. If the source has none of that name, a local one is put in the group.
    fn declare_group_signatures(&mut self) {
        for section in self.sections.ids() {
            let Some(name) = &self.sections[section].key.group else { continue };
            let id = self.symbols.named(name);
            let symbol = &mut self.symbols[id];
            if !symbol.is_defined() && !symbol.is_needed && !symbol.is_external() {
                symbol.definition = Definition::Label(Place { section, offset: 0, fragments: 0 });
            }
            symbol.is_needed = true;
        }
    }
}

impl<'a> ObjectFile<'a> {
    fn number_sections(
        &mut self,
        contents: &'a [Vec<u8>],
        relocations: &'a [Vec<Relocation>],
        relocation_names: &'a [Vec<u8>],
    ) {
        let assembler = self.assembler;
        let ids = || assembler.sections.ids().filter(|&id| assembler.sections[id].key.subsection == 0);
        self.writer.reserve_null_section_index();
        let mut group_by_name = FxHashMap::default();
        for section in ids().map(|id| &assembler.sections[id]) {
            let Some(name) = &section.key.group else { continue };
            group_by_name.entry(name).or_insert_with(|| {
                let signature = assembler.symbols.find(name).expect("signatures have been declared");
                self.writer.reserve_section_index();
                self.groups.push(Group {
                    signature,
                    is_comdat: section.attributes.is_comdat,
                    members: Vec::new(),
                    offset: 0,
                });
                self.groups.len() - 1
            });
        }
        for id in ids() {
            let (section, number) = (&assembler.sections[id], id.0 as usize);
            let index = self.writer.reserve_section_index();
            let relocation_index = (!relocations[number].is_empty()).then(|| self.writer.reserve_section_index());
            if let Some(name) = &section.key.group {
                self.groups[group_by_name[name]].members.extend([index].into_iter().chain(relocation_index));
            }
            self.section_indices[number].0 = index;
            self.sections.push(OutputSection {
                id,
                name: self.writer.add_section_name(&section.key.name),
                index,
                bytes: &contents[number],
                offset: 0,
                relocations: &relocations[number],
                relocation_name: relocation_index.map(|_| self.writer.add_section_name(&relocation_names[number])),
                relocation_offset: 0,
            });
        }
    }

    /// Builds the symbol table in the order that ELF requires: the file, the sections, local symbols, and the rest.
    fn number_symbols(&mut self) -> Result {
        let assembler = self.assembler;
        let blank =
            |kind| Sym { name: None, section: None, st_info: kind, st_other: 0, st_shndx: 0, st_value: 0, st_size: 0 };
        self.writer.reserve_null_symbol_index();
        if let Some(name) = assembler.source_name.as_ref().filter(|name| !name.is_empty() && !name.contains(&0)) {
            let name = Some(self.writer.add_string(name));
            self.add_symbol(Sym { name, st_shndx: elf::SHN_ABS, ..blank(elf::STT_FILE) });
        }
        let relocations = self.sections.iter().flat_map(|section| section.relocations);
        for referent in relocations.map(|relocation| relocation.referent).collect::<Vec<_>>() {
            if let Referent::Section(SectionId(number)) = referent
                && let (index, 0) = self.section_indices[number as usize]
            {
                self.section_indices[number as usize].1 =
                    self.add_symbol(Sym { section: Some(index), ..blank(elf::STT_SECTION) });
            }
        }
        let mut entries = Vec::new();
        for id in assembler.symbols.ids().filter(|&id| assembler.symbols[id].is_needed || !assembler.is_local_label(id))
        {
            entries.extend(self.symbol_entry(id)?.map(|entry| (id, entry)));
        }
        let is_local = |entry: &Sym| entry.st_info >> 4 == elf::STB_LOCAL;
        entries.sort_by_key(|(_, entry)| !is_local(entry));
        for (id, entry) in entries {
            self.symbol_indices[id.index()] = self.add_symbol(entry);
        }
        self.local_count = 1 + self.symbols.partition_point(is_local) as u32;
        Ok(())
    }

    fn add_symbol(&mut self, entry: Sym) -> u32 {
        let index = self.writer.reserve_symbol_index(entry.section);
        self.symbols.push(entry);
        index.0
    }

    /// What the symbol table says of a symbol, if it belongs there.
    fn symbol_entry(&mut self, id: SymbolId) -> Result<Option<Sym>> {
        let assembler = self.assembler;
        let (symbol, name, address) = (&assembler.symbols[id], assembler.symbols.name(id), assembler.locate(id)?);
        let size = assembler
            .alias_chain(id)
            .find_map(|id| assembler.symbols[id].size)
            .map(|size| assembler.evaluate_number(Value::of(size)));
        let size = size.transpose().map_err(|_| format!(".size expression for {} is not a constant", show(name)))?;
        let mut kind = assembler.kind_of(id);
        let (mut section, mut st_shndx, mut st_value, mut st_size) =
            (None, elf::SHN_UNDEF, address.offset as u64, size.unwrap_or(0) as u64);
        match (address.base, &symbol.definition) {
            (Base::Absolute, _) => st_shndx = elf::SHN_ABS,
            (Base::Section(home), _) => {
                section = Some(self.section_indices[home.0 as usize].0);
                if assembler.sections[home].attributes.flags & elf::SHF_TLS != 0 {
                    kind = elf::STT_TLS;
                }
            }
            (_, &Definition::Common { size, alignment, is_large }) => {
                const SHN_X86_64_LCOMMON: u16 = 0xff02;
                (st_shndx, st_value, st_size) =
                    (if is_large { SHN_X86_64_LCOMMON } else { elf::SHN_COMMON }, alignment, size)
            }
            (_, Definition::Undefined) if symbol.is_needed || symbol.binding == Binding::Global => {}
            _ => return Ok(None),
        }
        let binding = match symbol.binding {
            Binding::Weak => elf::STB_WEAK,
            Binding::Unique => elf::STB_GNU_UNIQUE,
            Binding::Global => elf::STB_GLOBAL,
            _ if !matches!(address.base, Base::External(_)) => elf::STB_LOCAL,
            _ if symbol.has_weak_alias && !symbol.is_mentioned => elf::STB_WEAK,
            _ => elf::STB_GLOBAL,
        };
        let name = if name.is_empty() { NAMELESS } else { name };
        let name = (!name.contains(&0)).then(|| self.writer.add_string(name));
        Ok(Some(Sym {
            name,
            section,
            st_info: binding << 4 | kind,
            st_other: symbol.visibility,
            st_shndx,
            st_value,
            st_size,
        }))
    }

    fn write(mut self) -> Result {
        let group_name = (!self.groups.is_empty()).then(|| self.writer.add_section_name(b".group"));
        let symbol_table = self.writer.reserve_symtab_section_index();
        if self.writer.symtab_shndx_needed() {
            self.writer.reserve_symtab_shndx_section_index();
        }
        self.writer.reserve_strtab_section_index();
        self.writer.reserve_shstrtab_section_index();
        self.reserve_contents();
        self.write_file_header()?;
        self.write_contents();
        self.writer.write_null_section_header();
        for (group, name) in self.groups.iter().zip(group_name.iter().cycle()) {
            let signature = SymbolIndex(self.symbol_indices[group.signature.index()]);
            self.writer.write_comdat_section_header(*name, symbol_table, signature, group.offset, group.members.len());
        }
        for section in std::mem::take(&mut self.sections) {
            self.write_section_headers(&section, symbol_table)?;
        }
        self.writer.write_symtab_section_header(self.local_count);
        self.writer.write_symtab_shndx_section_header();
        self.writer.write_strtab_section_header();
        self.writer.write_shstrtab_section_header();
        Ok(())
    }

    /// Alignment in the file helps readers that map it, up to a point.
    fn file_alignment(&self, id: SectionId) -> usize {
        self.assembler.sections[id].alignment.min(64) as usize
    }

    fn reserve_contents(&mut self) {
        self.writer.reserve_file_header();
        for group in &mut self.groups {
            group.offset = self.writer.reserve_comdat(group.members.len());
        }
        for index in 0..self.sections.len() {
            let alignment = self.file_alignment(self.sections[index].id);
            self.sections[index].offset = self.writer.reserve(self.sections[index].bytes.len(), alignment);
        }
        self.writer.reserve_symtab();
        self.writer.reserve_symtab_shndx();
        self.writer.reserve_strtab();
        for section in self.sections.iter_mut().filter(|section| !section.relocations.is_empty()) {
            section.relocation_offset = self.writer.reserve_relocations(section.relocations.len(), true);
        }
        self.writer.reserve_shstrtab();
        self.writer.reserve_section_headers();
    }

    fn write_file_header(&mut self) -> Result {
        let is_extended =
            |entry: &Sym| entry.st_info & 0xF == elf::STT_GNU_IFUNC || entry.st_info >> 4 == elf::STB_GNU_UNIQUE;
        let uses_extensions = self.symbols.iter().any(is_extended)
            || self.assembler.sections.all.iter().any(|section| section.attributes.flags & elf::SHF_GNU_RETAIN != 0);
        let header = FileHeader {
            os_abi: if uses_extensions { elf::ELFOSABI_GNU } else { elf::ELFOSABI_NONE },
            abi_version: 0,
            e_type: elf::ET_REL,
            e_machine: self.assembler.cpu.description().machine,
            e_entry: 0,
            e_flags: self.assembler.header_flags,
        };
        self.writer.write_file_header(&header).map_err(|error| error.to_string().into())
    }

    fn write_contents(&mut self) {
        for group in &self.groups {
            self.writer.write_align(4);
            self.writer.write(&if group.is_comdat { elf::GRP_COMDAT } else { 0 }.to_le_bytes());
            group.members.iter().for_each(|&member| self.writer.write_comdat_entry(member));
        }
        for section in &self.sections {
            self.writer.pad_until(section.offset);
            self.writer.write(section.bytes);
        }
        self.writer.write_null_symbol();
        self.symbols.iter().for_each(|entry| self.writer.write_symbol(entry));
        self.writer.write_symtab_shndx();
        self.writer.write_strtab();
        for relocation in self.sections.iter().flat_map(|section| section.relocations) {
            let r_sym = match relocation.referent {
                Referent::Nothing => 0,
                Referent::Section(id) => self.section_indices[id.0 as usize].1,
                Referent::Symbol(id) => self.symbol_indices[id.index()],
            };
            self.writer.write_align_relocation();
            self.writer.write_relocation(
                true,
                &Rel { r_offset: relocation.offset, r_sym, r_type: relocation.kind, r_addend: relocation.addend },
            );
        }
        self.writer.write_shstrtab();
    }

    fn write_section_headers(&mut self, output: &OutputSection, symbol_table: SectionIndex) -> Result {
        let section = &self.assembler.sections[output.id];
        let attributes = section.attributes;
        let link = match attributes
            .linked_to
            .map(|symbol| self.assembler.locate(symbol))
            .transpose()?
            .map(|address| address.base)
        {
            Some(Base::Section(id)) => self.section_indices[id.0 as usize].0.0,
            _ => 0,
        };
        let is_array = matches!(attributes.kind, elf::SHT_INIT_ARRAY | elf::SHT_FINI_ARRAY | elf::SHT_PREINIT_ARRAY);
        let header = SectionHeader {
            name: Some(output.name),
            sh_type: attributes.kind,
            sh_flags: attributes.flags.into(),
            sh_addr: 0,
            sh_offset: output.offset as u64,
            sh_size: if section.has_contents() { output.bytes.len() as u64 } else { section.size() },
            sh_link: link,
            sh_info: 0,
            sh_addralign: section.alignment,
            sh_entsize: if is_array { 8 } else { attributes.entry_size },
        };
        self.writer.write_section_header(&header);
        if output.relocation_name.is_some() {
            let entry_size = size_of::<elf::Rela64<Endianness>>() as u64;
            self.writer.write_section_header(&SectionHeader {
                name: output.relocation_name,
                sh_type: elf::SHT_RELA,
                sh_flags: (elf::SHF_INFO_LINK | attributes.flags & elf::SHF_GROUP).into(),
                sh_offset: output.relocation_offset as u64,
                sh_size: output.relocations.len() as u64 * entry_size,
                sh_link: symbol_table.0,
                sh_info: output.index.0,
                sh_addralign: 8,
                sh_entsize: entry_size,
                ..header
            });
        }
        Ok(())
    }
}
