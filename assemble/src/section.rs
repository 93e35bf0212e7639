//! Sections: bytes of known size, with fragments of yet unknown size inserted between them.

use object::elf;
use rustc_hash::FxHashMap;

use crate::message::Line;
use crate::symbol::SymbolId;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SectionId(pub u32);

/// A place in a section, whose address is known once the fragments before it have their sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub section: SectionId,
    /// How many fixed bytes come before it.
    pub offset: u32,
    /// How many fragments come before it.
    pub fragments: u32,
}

/// A part of a section whose size depends on addresses.
pub(crate) struct Fragment {
    /// How many fixed bytes come before it.
    pub offset: u32,
    pub kind: FragmentKind,
    pub line: Line,
    pub size: u64,
    /// The sizes of this fragment and of all before it.
    pub total_size: u64,
    /// How many alignments there are up to and including this fragment.
    pub alignments: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum FragmentKind {
    /// A branch that has forms of several reaches. What `form` means is up to the CPU.
    Branch {
        target: Value,
        form: u32,
    },
    /// Padding to a multiple of `boundary`, unless that takes more than `limit` bytes. Without `fill` it is no-ops.
    Align {
        boundary: u64,
        limit: u64,
        fill: Option<u8>,
    },
    /// Marks where the linker may delete bytes, with `size` bytes of no-ops for it to choose from.
    Shrinkable {
        size: u64,
    },
    Leb128 {
        value: Value,
        is_signed: bool,
    },
    /// `count` copies of a byte.
    Space {
        count: Value,
        fill: u8,
    },
    /// Padding up to an offset in the section.
    Origin {
        offset: Value,
        fill: u8,
    },
}

/// What tells a section from the others.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct SectionKey {
    pub name: Vec<u8>,
    /// The signature of its group.
    pub group: Option<Vec<u8>>,
    pub unique: Option<i64>,
    pub subsection: i64,
}

/// What a section header says, as far as the source chooses it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes {
    /// An ELF `SHT_` value.
    pub kind: u32,
    /// ELF `SHF_` bits.
    pub flags: u32,
    pub entry_size: u64,
    pub is_comdat: bool,
    /// A symbol in the section whose order this one follows.
    pub linked_to: Option<SymbolId>,
}

pub(crate) struct Section {
    pub key: SectionKey,
    pub attributes: Attributes,
    pub alignment: u64,
    pub bytes: Vec<u8>,
    pub fragments: Vec<Fragment>,
}

impl Section {
    pub fn is_code(&self) -> bool {
        self.attributes.flags & elf::SHF_EXECINSTR != 0
    }

    /// Whether it takes room in the file.
    pub fn has_contents(&self) -> bool {
        self.attributes.kind != elf::SHT_NOBITS
    }

    /// The room that the first `count` fragments take.
    #[inline]
    pub fn size_of_fragments(&self, count: usize) -> u64 {
        count.checked_sub(1).map_or(0, |last| self.fragments[last].total_size)
    }

    pub fn size(&self) -> u64 {
        self.bytes.len() as u64 + self.size_of_fragments(self.fragments.len())
    }
}

/// The section that statements go to, and the one that `.previous` returns to.
#[derive(Clone, Copy)]
pub(crate) struct Selection {
    pub current: SectionId,
    pub previous: SectionId,
}

/// All sections. Until they are merged, each subsection is a section of its own.
pub(crate) struct Sections {
    pub all: Vec<Section>,
    by_key: FxHashMap<SectionKey, SectionId>,
    pub selection: Selection,
    /// What `.pushsection` has saved.
    pub stack: Vec<Selection>,
}

impl Sections {
    pub fn new() -> Sections {
        let selection = Selection { current: SectionId(0), previous: SectionId(0) };
        let mut sections = Sections { all: Vec::new(), by_key: FxHashMap::default(), selection, stack: Vec::new() };
        for name in [".text", ".data", ".bss"] {
            sections.standard(name);
        }
        sections
    }

    /// The section with this key, made with `attributes` if it is new.
    pub fn find_or_add(&mut self, key: SectionKey, attributes: Attributes) -> SectionId {
        *self.by_key.entry(key).or_insert_with_key(|key| {
            self.all.push(Section {
                key: key.clone(),
                attributes,
                alignment: 1,
                bytes: Vec::new(),
                fragments: Vec::new(),
            });
            SectionId(self.all.len() as u32 - 1)
        })
    }

    /// The section that `name` alone describes.
    pub fn standard(&mut self, name: &str) -> SectionId {
        self.find_or_add(
            SectionKey { name: name.into(), ..SectionKey::default() },
            Attributes::implied_by(name.as_bytes()),
        )
    }

    /// Another subsection of the same section as `id`.
    pub fn subsection(&mut self, id: SectionId, subsection: i64) -> SectionId {
        if self[id].key.subsection == subsection {
            return id;
        }
        self.find_or_add(SectionKey { subsection, ..self[id].key.clone() }, self[id].attributes)
    }

    pub fn switch_to(&mut self, id: SectionId) {
        self.selection = Selection { current: id, previous: self.selection.current };
    }

    pub fn ids(&self) -> impl Iterator<Item = SectionId> + use<> {
        (0..self.all.len() as u32).map(SectionId)
    }

    #[inline]
    pub fn current(&mut self) -> &mut Section {
        let id = self.selection.current;
        &mut self[id]
    }

    /// Where the next byte will go.
    #[inline]
    pub fn here(&self) -> Place {
        self.end_of(self.selection.current)
    }

    #[inline]
    pub fn end_of(&self, section: SectionId) -> Place {
        Place { section, offset: self[section].bytes.len() as u32, fragments: self[section].fragments.len() as u32 }
    }

    /// The end, less the zeroes that round up the size of a section of code.
    pub fn end_before_filling(&self, section: SectionId) -> Place {
        let end = self.end_of(section);
        let is_filling = |last: &Fragment| matches!(last.kind, FragmentKind::Align { fill: Some(0), .. });
        match self[section].fragments.last() {
            Some(last) if last.offset == end.offset && is_filling(last) => {
                Place { fragments: end.fragments - 1, ..end }
            }
            _ => end,
        }
    }

    /// The offset of `place` in its section, by the present sizes of the fragments.
    #[inline]
    pub fn address(&self, place: Place) -> u64 {
        u64::from(place.offset) + self[place.section].size_of_fragments(place.fragments as usize)
    }

    #[inline]
    pub fn add_fragment(&mut self, kind: FragmentKind, line: Line) {
        let section = self.current();
        section.fragments.push(Fragment {
            offset: section.bytes.len() as u32,
            kind,
            line,
            size: 0,
            total_size: 0,
            alignments: 0,
        });
    }

    /// Tells the linker whether the object needs an executable stack.
    pub fn note_stack(&mut self, is_executable: bool) {
        let note = self.standard(".note.GNU-stack");
        self[note].attributes.flags = if is_executable { elf::SHF_EXECINSTR } else { 0 };
    }
}

impl Attributes {
    /// The type and flags that ELF gives to a section by its name.
    pub fn implied_by(name: &[u8]) -> Attributes {
        const WRITABLE: u32 = elf::SHF_ALLOC | elf::SHF_WRITE;
        const X86_64_LARGE: u32 = 1 << 28;
        let family = name.iter().skip(1).position(|&byte| byte == b'.').map_or(name, |dot| &name[..=dot]);
        let (kind, flags) = match family {
            b".text" | b".init" | b".fini" => (elf::SHT_PROGBITS, elf::SHF_ALLOC | elf::SHF_EXECINSTR),
            b".rodata" | b".eh_frame" => (elf::SHT_PROGBITS, elf::SHF_ALLOC),
            b".data" => (elf::SHT_PROGBITS, WRITABLE),
            b".bss" => (elf::SHT_NOBITS, WRITABLE),
            b".lrodata" => (elf::SHT_PROGBITS, elf::SHF_ALLOC | X86_64_LARGE),
            b".ldata" => (elf::SHT_PROGBITS, WRITABLE | X86_64_LARGE),
            b".lbss" => (elf::SHT_NOBITS, WRITABLE | X86_64_LARGE),
            b".tdata" => (elf::SHT_PROGBITS, WRITABLE | elf::SHF_TLS),
            b".tbss" => (elf::SHT_NOBITS, WRITABLE | elf::SHF_TLS),
            b".init_array" => (elf::SHT_INIT_ARRAY, WRITABLE),
            b".fini_array" => (elf::SHT_FINI_ARRAY, WRITABLE),
            b".preinit_array" => (elf::SHT_PREINIT_ARRAY, WRITABLE),
            b".note" if name != b".note.GNU-stack" => (elf::SHT_NOTE, 0),
            _ => (elf::SHT_PROGBITS, 0),
        };
        Attributes { kind, flags, ..Attributes::default() }
    }
}

impl std::ops::Index<SectionId> for Sections {
    type Output = Section;

    #[inline]
    fn index(&self, id: SectionId) -> &Section {
        &self.all[id.0 as usize]
    }
}

impl std::ops::IndexMut<SectionId> for Sections {
    #[inline]
    fn index_mut(&mut self, id: SectionId) -> &mut Section {
        &mut self.all[id.0 as usize]
    }
}
