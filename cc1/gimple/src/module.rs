//! What the functions of a translation unit share: symbols, static data and the shapes of aggregates.
//!
//! Bodies are kept apart from the module, so that threads can change them while all of them read it.

use bitflags::bitflags;
use cranelift_entity::{PrimaryMap, entity_impl};
use xgcc_support::{Builtin, Interner, Severity};

use crate::{Label, Shape, ShapeId};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(u32);
entity_impl!(SymbolId, "symbol");

#[derive(Default)]
pub struct Module {
    pub symbols: PrimaryMap<SymbolId, SymbolData>,
    /// The spellings of the names of variables.
    pub names: Interner,
    pub shapes: PrimaryMap<ShapeId, Shape>,
    /// The library functions that the compiler may call on its own.
    pub library: Vec<(Builtin, SymbolId)>,
    /// The `asm` statements outside functions.
    pub top_level_asm: Vec<Box<[u8]>>,
    /// The names of the registers that hold global variables.
    pub reserved_registers: Vec<Box<str>>,
    /// Functions to run at start-up, each with its priority if it has one.
    pub constructors: Vec<(SymbolId, Option<u16>)>,
    pub destructors: Vec<(SymbolId, Option<u16>)>,
}

pub struct SymbolData {
    /// The name in assembly, unique in the module. A name that starts with `.L` stays out of the object file.
    pub name: Box<str>,
    pub definition: Definition,
    pub linkage: Linkage,
    pub visibility: Visibility,
    pub flags: SymbolFlags,
    /// Set for a thread-local variable: the most general model that the user allows. Expand may pick a faster one.
    pub tls_model: Option<TlsModel>,
    pub section: Option<Box<str>>,
    /// In bytes. For a function it is 1 unless the user asked for more.
    pub align: u32,
    /// The library function that this is known to be.
    pub builtin: Option<Builtin>,
    /// What to tell the user if a call survives optimisation.
    pub call_message: Option<(Severity, Box<str>)>,
}

bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
    pub struct SymbolFlags: u16 {
        const FUNCTION = 1;
        const READ_ONLY = 1 << 1;
        /// A string literal, which may share its storage with an equal one.
        const STRING = 1 << 2;
        /// Kept even if nothing refers to it.
        const USED = 1 << 3;
        /// Nothing refers to it any more, so it is left out of the output.
        const REMOVED = 1 << 4;
        /// A variable to which no pointer is ever stored, passed or returned.
        const UNESCAPED = 1 << 5;
        /// The linker keeps it too.
        const RETAINED = 1 << 6;
        /// A function that is called through the global offset table.
        const NO_PLT = 1 << 7;
    }
}

pub enum Definition {
    /// Defined in another unit. A body for inlining may still be at hand.
    External,
    Function,
    Variable(Variable),
    Alias(SymbolId),
    /// A local name for a symbol that need not exist.
    WeakReference(Box<str>),
    /// A function that the given resolver picks at load time.
    Indirect(SymbolId),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Linkage {
    Internal,
    Public,
    Weak,
    Common,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Visibility {
    Default,
    Protected,
    Hidden,
    Internal,
}

/// The thread-local storage models, from the most general to the fastest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum TlsModel {
    GlobalDynamic,
    LocalDynamic,
    InitialExec,
    LocalExec,
}

pub struct Variable {
    pub size: u64,
    pub initializer: Data,
}

/// The first contents of a variable. What no chunk and no relocation covers is zero.
#[derive(Default)]
pub struct Data {
    /// Runs of bytes with their offsets, apart and in rising order.
    pub chunks: Vec<(u64, Vec<u8>)>,
    /// In rising order. A relocation overrides any bytes under it.
    pub relocations: Vec<Relocation>,
}

#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    pub offset: u64,
    pub size: u8,
    pub target: RelocationTarget,
    pub addend: i64,
}

#[derive(Clone, Copy, Debug)]
pub enum RelocationTarget {
    Symbol(SymbolId),
    /// A label of the given function.
    Label(SymbolId, Label),
    /// The first label's address less the second's.
    LabelDifference(SymbolId, Label, Label),
}

impl SymbolData {
    /// A public symbol that another unit defines.
    pub fn external(name: impl Into<Box<str>>, flags: SymbolFlags) -> SymbolData {
        SymbolData {
            name: name.into(),
            definition: Definition::External,
            linkage: Linkage::Public,
            visibility: Visibility::Default,
            flags,
            tls_model: None,
            section: None,
            align: 1,
            builtin: None,
            call_message: None,
        }
    }

    /// Read-only data that only this unit knows.
    pub fn constant_data(name: String, size: u64, align: u32, initializer: Data) -> SymbolData {
        let definition = Definition::Variable(Variable { size, initializer });
        SymbolData { definition, linkage: Linkage::Internal, align, ..Self::external(name, SymbolFlags::READ_ONLY) }
    }

    /// Whether every reference reaches a definition within the program or library that this unit is linked into.
    /// Only in a shared library can another definition take the place of a public one.
    pub fn binds_locally(&self, in_shared_library: bool) -> bool {
        match self.definition {
            Definition::WeakReference(_) | Definition::Indirect(_) => false,
            Definition::External => self.visibility != Visibility::Default && self.linkage != Linkage::Weak,
            _ => self.linkage == Linkage::Internal || self.visibility != Visibility::Default || !in_shared_library,
        }
    }
}
