//! Debug information in DWARF 4 or 5, from the tree and from what the back end has found out about each function.
//!
//! `gimli` builds and encodes the entries, and `sections` prints its bytes as assembly text. No address is known
//! yet, so what depends on the size of code is left to the assembler: the line table, which it makes from `.loc`
//! directives, and the `lists` of ranges and locations, which are differences of labels.

mod expression;
mod functions;
mod lists;
mod macros;
mod options;
mod sections;
mod types;
mod variables;

use cranelift_entity::SecondaryMap;
use gimli::write::{Address, AttributeValue as Attribute, DwarfUnit, UnitEntryId as Entry};
use gimli::{DwAt, DwTag, constants as dw};
use rustc_hash::FxHashMap;
use xgcc_gimple::SymbolId;
use xgcc_gimple::debug::Detail;
use xgcc_rtl::debug::{Description, LineTable};
use xgcc_rtl::{Context, Text};
use xgcc_support::{Location, MacroEvent, Standard, Symbol};
use xgcc_tree::{Decl, Unit};

use crate::lists::Lists;
pub use crate::options::Options;
use crate::sections::Reference;

/// Everything that is described.
pub struct Subject<'a> {
    pub unit: &'a Unit,
    pub symbols: &'a SecondaryMap<Decl, Option<SymbolId>>,
    /// In the order of their code.
    pub functions: &'a [Description],
    pub macros: &'a [MacroEvent],
    pub lines: &'a LineTable<'a>,
    pub back_end: &'a Context<'a>,
    pub options: &'a Options,
}

/// What comes before the first function: the numbers of the files.
pub fn output_start(lines: &LineTable, options: &Options, has_unwind_tables: bool) -> Vec<u8> {
    let mut text = Text::default();
    if !has_unwind_tables {
        text.put("\t.cfi_sections\t.debug_frame\n");
    }
    if options.version >= 5 {
        text.put("\t.file\t0 ")
            .quoted(&options.paths.directory())
            .put(" ")
            .quoted(&options.paths.file(lines.files[0]))
            .end_line();
    }
    for (number, file) in (1u32..).zip(&lines.files) {
        text.directive(".file", number).put(" ").quoted(&options.paths.file(file)).end_line();
    }
    text.into_bytes()
}

/// The sections of debug information.
pub fn output(subject: &Subject) -> Vec<u8> {
    let mut builder = Builder::new(subject);
    builder.describe_unit();
    subject.functions.iter().for_each(|function| builder.describe_function(function));
    if builder.has_types() {
        builder.describe_globals();
        builder.describe_further_types();
    }
    builder.into_text().into_bytes()
}

struct Builder<'a> {
    subject: &'a Subject<'a>,
    unit: &'a Unit,
    dwarf: DwarfUnit,
    /// What the addresses and offsets in the entries stand for.
    references: Vec<Reference>,
    lists: Lists<'a>,
    types: types::Described,
    /// For each function that has been inlined, its entry and those of its parameters.
    origins: FxHashMap<Decl, Entry>,
    /// In the function being described, the variables that hold the lengths of arrays.
    bounds: FxHashMap<Decl, Entry>,
}

impl<'a> Builder<'a> {
    fn new(subject: &'a Subject<'a>) -> Self {
        let address_size = subject.back_end.word.bytes() as u8;
        let encoding =
            gimli::Encoding { address_size, format: gimli::Format::Dwarf32, version: subject.options.version };
        let (references, types, origins, bounds) = Default::default();
        let (dwarf, lists) = (sections::new_unit(encoding), Lists::new(subject));
        Builder { subject, unit: subject.unit, dwarf, references, lists, types, origins, bounds }
    }

    fn has_types(&self) -> bool {
        self.subject.options.detail == Detail::Variables
    }

    fn describe_unit(&mut self) {
        let (Subject { options, lines, .. }, root) = (self.subject, self.root());
        let (name, language) = match self.unit.options.standard {
            Standard::C89 | Standard::C94 => ("C89", dw::DW_LANG_C89),
            Standard::C99 => ("C99", dw::DW_LANG_C99),
            Standard::C11 => ("C11", dw::DW_LANG_C11),
            Standard::C17 => ("C17", dw::DW_LANG_C11),
            Standard::C23 => ("C2X", dw::DW_LANG_C11),
        };
        // Debuggers take the first three words for the dialect, and trust location lists in a prologue only from these.
        let producer =
            format!("GNU {name} 12.2.0 (compatible; xgcc {}){}", env!("CARGO_PKG_VERSION"), options.switches);
        let language = if language == dw::DW_LANG_C11 && options.version < 5 { dw::DW_LANG_C99 } else { language };
        self.set_string(root, dw::DW_AT_producer, producer.as_bytes());
        self.set(root, dw::DW_AT_language, Attribute::Language(language));
        self.set_string(root, dw::DW_AT_name, &options.paths.file(lines.files[0]));
        self.set_string(root, dw::DW_AT_comp_dir, &options.paths.directory());
        if let Some(list) = self.lists.add_unit_ranges() {
            self.set(root, dw::DW_AT_low_pc, Attribute::Address(Address::Constant(0)));
            self.set_offset(root, dw::DW_AT_ranges, Reference::List(list));
        }
        if options.has_macros {
            let name = if options.version >= 5 { dw::DW_AT_macros } else { dw::DW_AT_GNU_macros };
            self.set_offset(root, name, Reference::Section(gimli::SectionId::DebugMacro));
        }
    }

    fn root(&self) -> Entry {
        self.dwarf.unit.root()
    }

    fn add(&mut self, parent: Entry, tag: DwTag) -> Entry {
        self.dwarf.unit.add(parent, tag)
    }

    fn set(&mut self, entry: Entry, name: DwAt, value: Attribute) {
        self.dwarf.unit.get_mut(entry).set(name, value);
    }

    fn set_number(&mut self, entry: Entry, name: DwAt, number: impl Into<u64>) {
        self.set(entry, name, Attribute::Udata(number.into()));
    }

    fn set_flag(&mut self, entry: Entry, name: DwAt, is_set: bool) {
        if is_set {
            self.set(entry, name, Attribute::FlagPresent);
        }
    }

    /// A short string stands in the entry, where it needs no relocation.
    fn set_string(&mut self, entry: Entry, name: DwAt, text: &[u8]) {
        let value = if text.len() < 8 {
            Attribute::String(text.to_vec())
        } else {
            Attribute::StringRef(self.dwarf.strings.add(text))
        };
        self.set(entry, name, value);
    }

    fn set_name(&mut self, entry: Entry, name: Option<Symbol>) {
        if let Some(name) = name {
            self.set_string(entry, dw::DW_AT_name, self.subject.back_end.module.names.bytes(name));
        }
    }

    fn set_declared_at(&mut self, entry: Entry, location: Location) {
        self.set_coordinates(entry, [dw::DW_AT_decl_file, dw::DW_AT_decl_line, dw::DW_AT_decl_column], location);
    }

    fn set_coordinates(&mut self, entry: Entry, names: [DwAt; 3], location: Location) {
        let numbers = self.subject.lines.row(location).map_or([0; 3], Into::into);
        for (name, number) in names.into_iter().zip(numbers).filter(|&(_, number)| number != 0) {
            self.set_number(entry, name, number);
        }
    }
}
