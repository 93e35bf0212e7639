//! The assembler's state, and the order of its phases.

use std::path::PathBuf;

use xgcc_support::{Architecture, CpuFeatures, TargetFacts};

use crate::cpu::{self, Cpu};
use crate::cursor::Cursor;
use crate::directives::{Conditionals, Macros, RegisterAliases};
use crate::dwarf::{Frames, LineTable, SourceLines};
use crate::fixup::Fixup;
use crate::message::{Line, Messages, Result};
use crate::section::Sections;
use crate::symbol::{Definition, SymbolId, Symbols};

/// What the command line can choose.
#[derive(Clone, Debug)]
pub struct Options {
    pub architecture: Architecture,
    /// The optional parts of the instruction set that are on at the start.
    pub features: CpuFeatures,
    /// Whether pseudo-instructions reach symbols through the global offset table.
    pub is_position_independent: bool,
    /// Whether to let the linker shorten the code, where it can.
    pub allows_relaxation: bool,
    /// Where `.include` and `.incbin` look, after the current directory.
    pub include_directories: Vec<PathBuf>,
    /// Whether the object says that it needs an executable stack; if unset, only the source can say.
    pub executable_stack: Option<bool>,
    /// Whether to describe the source to a debugger, and how.
    pub source_lines: Option<SourceLines>,
    pub compresses_debug_sections: bool,
    pub suppress_warnings: bool,
    pub warnings_are_fatal: bool,
}

impl Options {
    /// The defaults for a CPU.
    pub fn new(architecture: Architecture) -> Options {
        Options {
            architecture,
            features: if architecture == Architecture::RiscV64 {
                TargetFacts::RISCV64.features
            } else {
                CpuFeatures::empty()
            },
            is_position_independent: false,
            allows_relaxation: true,
            include_directories: Vec::new(),
            executable_stack: None,
            source_lines: None,
            compresses_debug_sections: false,
            suppress_warnings: false,
            warnings_are_fatal: false,
        }
    }
}

/// One input file.
pub struct Source {
    /// How messages refer to it.
    pub name: String,
    pub text: Vec<u8>,
}

/// What assembling gave.
pub struct Outcome {
    /// The ELF file, unless there was an error.
    pub object: Option<Vec<u8>>,
    /// The errors and warnings, ready to print.
    pub messages: String,
}

/// Assembles `sources`, one after the other, into one object.
pub fn assemble(sources: &[Source], options: &Options) -> Outcome {
    let cpu = cpu::for_architecture(options.architecture);
    let mut assembler = Assembler::new(cpu, options, sources.iter().map(|source| source.text.len()).sum());
    cpu.start(&mut assembler);
    for source in sources {
        assembler.read_file(&source.name, &source.text);
    }
    let object = assembler.finish().map_err(|error| assembler.messages.error(assembler.line, error)).ok().flatten();
    Outcome { object, messages: assembler.messages.text }
}

pub(crate) struct Assembler<'a> {
    pub cpu: &'static dyn Cpu,
    pub cpu_state: cpu::State,
    /// The `e_flags` of the ELF header.
    pub header_flags: u32,
    pub options: &'a Options,
    pub symbols: Symbols,
    pub sections: Sections,
    pub fixups: Vec<Fixup>,
    pub frames: Frames,
    pub line_table: LineTable,
    pub macros: Macros,
    pub conditionals: Conditionals,
    pub register_aliases: RegisterAliases,
    pub messages: Messages,
    /// The statement being assembled; within a macro, the statement that invoked it.
    pub line: Line,
    /// What `.file` says.
    pub source_name: Option<Vec<u8>>,
}

impl<'a> Assembler<'a> {
    fn new(cpu: &'static dyn Cpu, options: &'a Options, input_size: usize) -> Self {
        let mut messages = Messages::default();
        (messages.suppress_warnings, messages.warnings_are_fatal) =
            (options.suppress_warnings, options.warnings_are_fatal);
        Assembler {
            cpu,
            cpu_state: cpu::State::default(),
            header_flags: 0,
            options,
            // Compiled code has about one label in this many bytes.
            symbols: Symbols::with_capacity(input_size / 128),
            sections: Sections::new(),
            fixups: Vec::new(),
            frames: Frames::default(),
            line_table: LineTable::default(),
            macros: Macros::default(),
            conditionals: Conditionals::default(),
            register_aliases: RegisterAliases::default(),
            messages,
            line: Line::default(),
            source_name: None,
        }
    }

    /// Everything after reading. Gives no object if errors have been reported.
    fn finish(&mut self) -> Result<Option<Vec<u8>>> {
        self.conditionals.check_closed()?;
        self.frames.check_closed()?;
        self.symbols.check_numeric_labels()?;
        if self.messages.error_count > 0 {
            return Ok(None);
        }
        if let Some(is_executable) = self.options.executable_stack {
            self.sections.note_stack(is_executable);
        }
        self.header_flags = self.cpu.finish(self)?;
        self.merge_subsections();
        // The tables about code need its final addresses, and other debugging sections may need theirs.
        self.lay_out_code()?;
        self.write_frame_tables()?;
        self.describe_source()?;
        self.write_line_table()?;
        self.lay_out_all()?;
        let mut contents = self.expand_fragments()?;
        let relocations = self.apply_fixups(&mut contents);
        self.symbols.apply_versions();
        if self.messages.error_count > 0 {
            return Ok(None);
        }
        if self.options.compresses_debug_sections {
            self.compress_debug_sections(&mut contents);
        }
        self.write_elf(&contents, &relocations).map(Some)
    }

    /// A cursor at the start of `text`.
    pub fn cursor<'text>(&self, text: &'text [u8]) -> Cursor<'text> {
        Cursor::new(text, self.cpu.description().comment)
    }

    /// A nameless label at the current place.
    pub fn label_here(&mut self) -> SymbolId {
        self.symbols.anonymous(Definition::Label(self.sections.here()))
    }

    pub fn warn(&mut self, message: &str) {
        self.messages.warning(self.line, message);
    }
}
