//! The options of code generation.

use xgcc_gimple::{Definition, SymbolData, SymbolFlags, TlsModel};

use crate::Hardening;

#[derive(Clone, Debug)]
pub struct Options {
    pub optimize: bool,
    pub optimize_size: bool,
    pub position: Position,
    pub code_model: CodeModel,
    pub omit_frame_pointer: bool,
    pub shrink_wrap: bool,
    pub red_zone: bool,
    pub use_plt: bool,
    pub jump_tables: bool,
    pub function_sections: bool,
    pub data_sections: bool,
    pub zeros_in_bss: bool,
    pub unwind_tables: bool,
    /// The most general model that any thread-local variable needs.
    pub tls_model: TlsModel,
    pub hardening: Hardening,
    /// `-pg`: each function counts its calls.
    pub profile: bool,
    /// `-ffixed-NAME`.
    pub fixed_registers: Vec<Box<str>>,
    /// `-dp`: name each instruction's pattern in a comment.
    pub annotate_patterns: bool,
    /// `-fchecking`: prove each register allocation.
    pub checking: bool,
}

/// Where the code may be loaded.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Position {
    Fixed,
    /// Anywhere, as part of the program.
    Executable,
    /// Anywhere, as part of a shared library.
    Library,
}

/// How far apart the parts of a program may be.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum CodeModel {
    /// All is within the reach of the target's usual addresses.
    Small,
    /// The same, but at the very top of the address space.
    Kernel,
    /// Variables above [`CodeModel::LARGEST_NEAR_VARIABLE`] may be anywhere.
    Medium,
    /// Any function or variable may be anywhere.
    Large,
}

impl CodeModel {
    pub const LARGEST_NEAR_VARIABLE: u64 = 1 << 16;

    /// Whether a variable goes in the sections for large data.
    pub(crate) fn sets_apart(self, symbol: &SymbolData) -> bool {
        self == CodeModel::Medium
            && symbol.tls_model.is_none()
            && matches!(&symbol.definition, Definition::Variable(variable) if variable.size > Self::LARGEST_NEAR_VARIABLE)
    }

    pub(crate) fn is_far(self, symbol: &SymbolData) -> bool {
        let is_of_unknown_size =
            || !symbol.flags.contains(SymbolFlags::FUNCTION) && !matches!(symbol.definition, Definition::Variable(_));
        self == CodeModel::Large || self == CodeModel::Medium && (self.sets_apart(symbol) || is_of_unknown_size())
    }
}

impl Options {
    pub fn new(optimize: bool, optimize_size: bool) -> Options {
        Options {
            optimize,
            optimize_size,
            position: Position::Executable,
            code_model: CodeModel::Small,
            omit_frame_pointer: optimize,
            shrink_wrap: optimize && !optimize_size,
            red_zone: true,
            use_plt: true,
            jump_tables: true,
            function_sections: false,
            data_sections: false,
            zeros_in_bss: true,
            unwind_tables: true,
            tls_model: TlsModel::GlobalDynamic,
            hardening: Hardening::default(),
            profile: false,
            fixed_registers: Vec::new(),
            annotate_patterns: false,
            checking: false,
        }
    }

    /// Applies `-fNAME`, if it is an option of code generation.
    pub fn apply_flag(&mut self, flag: &str) {
        let (on, name) = flag.strip_prefix("no-").map_or((true, flag), |name| (false, name));
        match name {
            "pic" | "PIC" | "pie" | "PIE" if !on => self.position = Position::Fixed,
            "pic" | "PIC" => self.position = Position::Library,
            "pie" | "PIE" => self.position = Position::Executable,
            "omit-frame-pointer" => self.omit_frame_pointer = on,
            "shrink-wrap" => self.shrink_wrap = on && self.optimize,
            "plt" => self.use_plt = on,
            "jump-tables" => self.jump_tables = on,
            "function-sections" => self.function_sections = on,
            "data-sections" => self.data_sections = on,
            "zero-initialized-in-bss" => self.zeros_in_bss = on,
            "asynchronous-unwind-tables" => self.unwind_tables = on,
            "unwind-tables" | "exceptions" | "non-call-exceptions" => self.unwind_tables |= on,
            "profile" => self.profile = on,
            "checking" => self.checking = on,
            "tls-model=global-dynamic" => self.tls_model = TlsModel::GlobalDynamic,
            "tls-model=local-dynamic" => self.tls_model = TlsModel::LocalDynamic,
            "tls-model=initial-exec" => self.tls_model = TlsModel::InitialExec,
            "tls-model=local-exec" => self.tls_model = TlsModel::LocalExec,
            _ if let Some(register) = name.strip_prefix("fixed-") => self.fixed_registers.push(register.into()),
            _ => self.hardening.apply_flag(name, on),
        }
    }

    /// Applies `-mNAME`, if it is an option of code generation and not a CPU feature.
    pub fn apply_machine_flag(&mut self, flag: &str) {
        if let "red-zone" | "no-red-zone" = flag {
            self.red_zone = flag == "red-zone";
        } else if let Some(model) = flag.strip_prefix("cmodel=") {
            self.code_model = match model {
                "kernel" => CodeModel::Kernel,
                "medium" => CodeModel::Medium,
                "large" => CodeModel::Large,
                _ => CodeModel::Small,
            };
        } else if let Some(list) = flag.strip_prefix("branch-protection=") {
            self.hardening.apply_branch_protection(list);
        }
    }

    pub fn is_position_independent(&self) -> bool {
        self.position != Position::Fixed
    }
}
