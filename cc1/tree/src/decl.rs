//! Declarations: variables, functions and typedefs.
//!
//! All declarations of one entity are merged into one [`Decl`]. Two entities can still have the same
//! assembler name (`memcpy` and `__builtin_memcpy`, or through `asm` labels); they are then one symbol.

use xgcc_gty::Gty;
use xgcc_support::{Builtin, Location, Symbol, Visibility};

use crate::arena::{List, define_index};
use crate::{Expr, Field, Stmt, Type};

define_index! {
    /// A declared entity.
    Decl
}

/// What is known of a declared entity.
#[derive(Clone, Copy, Debug, Gty)]
pub struct DeclData {
    pub kind: DeclKind,
    /// Temporaries and compound literals have none.
    pub name: Option<Symbol>,
    pub ty: Type,
    pub location: Location,
    pub linkage: Linkage,
    /// The function that owns this parameter, local variable (static or not) or nested function.
    pub owner: Option<Decl>,
    pub flags: DeclFlags,
    /// An alignment in bytes that replaces the type's; see [`Unit::alignment_of`](crate::Unit::alignment_of).
    pub alignment: Option<u32>,
    /// From an `asm` label: the symbol's name, or for [`Storage::Register`] the register's.
    pub assembler_name: Option<Symbol>,
    /// Resolved from the attribute, the pragma and `-fvisibility=`.
    pub visibility: Visibility,
    /// The attributes that carry a value.
    pub attributes: List<DeclAttribute>,
}

/// The sort of entity, with what belongs to that sort.
#[derive(Clone, Copy, Debug, Gty)]
pub enum DeclKind {
    Variable(Variable),
    Function(Function),
    /// With the type as it was written. The type of the declaration is the same one, spelled by this name.
    Typedef(Type),
}

/// Who can refer to an entity by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub enum Linkage {
    /// Only its scope. The name need not be unique, so a symbol for it needs a suffix.
    None,
    Internal,
    External,
}

/// A variable or a parameter.
#[derive(Clone, Copy, Debug, Gty)]
pub struct Variable {
    pub storage: Storage,
    /// Static storage without one is zero.
    pub initializer: Option<Initializer>,
}

/// Where a variable lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub enum Storage {
    Automatic,
    Parameter,
    /// `register int x asm("name")`: local if it has an owner, else global.
    Register,
    Static,
    /// One for each thread, with the access model if an attribute chose it.
    Thread(Option<TlsModel>),
}

/// How the address of a thread's variable is found, from the most general way to the fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Gty)]
pub enum TlsModel {
    GlobalDynamic,
    LocalDynamic,
    InitialExec,
    LocalExec,
}

/// A function.
#[derive(Clone, Copy, Debug, Default, Gty)]
pub struct Function {
    /// Of the definition. Each has the type in which it is passed: an old-style definition takes promoted
    /// parameters, and its body begins by converting them.
    pub parameters: List<Decl>,
    /// A block. It begins by computing the sizes in variably modified parameter types.
    pub body: Option<Stmt>,
    /// The closing brace.
    pub end_location: Option<Location>,
    /// The library function that this is known to be.
    pub builtin: Option<Builtin>,
}

/// What the unit contributes for a function or a variable with static or thread storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emission {
    /// Nothing: it is defined elsewhere.
    External,
    /// A body that may be inlined. The symbol is defined elsewhere.
    InlineOnly,
    /// A definition, which can be dropped if nothing that is emitted refers to it.
    IfUsed,
    /// A definition.
    Always,
}

bitflags::bitflags! {
    /// Properties of a declaration. Most are the GNU attribute of the same name.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct DeclFlags: u64 {
        /// The unit has a body, storage or an alias for it.
        const DEFINED = 1 << 0;
        /// The body is only for inlining; see [`Emission::InlineOnly`].
        const INLINE_ONLY = 1 << 1;
        /// Some expression names it.
        const REFERENCED = 1 << 2;
        /// The address of the entity or of a part of it is taken. Calls do not count, nor does `Index`.
        const ADDRESS_TAKEN = 1 << 3;
        /// A function nested in its owner uses it.
        const CAPTURED = 1 << 4;
        /// Made by the compiler, or so marked by the attribute.
        const ARTIFICIAL = 1 << 5;
        /// A variable that never changes once it is initialised.
        const READ_ONLY = 1 << 6;
        /// A tentative definition that becomes a common symbol.
        const COMMON = 1 << 7;
        const WEAK = 1 << 8;
        const USED = 1 << 9;
        const RETAIN = 1 << 10;
        const NO_PLT = 1 << 11;
        /// Declared `inline`: a hint.
        const INLINE = 1 << 12;
        const ALWAYS_INLINE = 1 << 13;
        const NO_INLINE = 1 << 14;
        const NO_CLONE = 1 << 15;
        const NO_IPA = 1 << 16;
        const FLATTEN = 1 << 17;
        const HOT = 1 << 18;
        const COLD = 1 << 19;
        const NAKED = 1 << 20;
        const NORETURN = 1 << 21;
        const CONST = 1 << 22;
        const PURE = 1 << 23;
        const MALLOC = 1 << 24;
        const NOTHROW = 1 << 25;
        const LEAF = 1 << 26;
        /// Also set for `setjmp`, `vfork` and their kin.
        const RETURNS_TWICE = 1 << 27;
        const RETURNS_NONNULL = 1 << 28;
        const STACK_PROTECT = 1 << 29;
        const NO_STACK_PROTECTOR = 1 << 30;
        const NO_INSTRUMENT = 1 << 31;
        /// A function that contains nested functions.
        const HAS_NESTED_FUNCTIONS = 1 << 32;
        /// From `optimize("wrapv")`: signed arithmetic in this function wraps.
        const WRAPV = 1 << 33;
        /// From `optimize("no-strict-aliasing")`.
        const NO_STRICT_ALIASING = 1 << 34;
        const FORCE_ALIGN_ARG_POINTER = 1 << 35;
        const UNINITIALIZED = 1 << 36;
    }
}

xgcc_gty::saved_as_bits!(DeclFlags as u64);

/// An attribute with a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub enum DeclAttribute {
    Section(Symbol),
    /// The entity is another name for this definition in the unit.
    Alias(Decl),
    /// The function's address is what this resolver returns at load time.
    Ifunc(Decl),
    /// Uses of the entity are weak references to this symbol.
    WeakReference(Symbol),
    /// Runs before `main`, with a priority if one was given.
    Constructor(Option<u16>),
    Destructor(Option<u16>),
    SymbolVersion(Symbol),
    /// Comma-separated CPU features to compile the function with.
    Target(Symbol),
    /// The same, for one copy of the function each.
    TargetClones(Symbol),
    /// A call that survives optimisation is a warning with this text.
    CallWarning(Symbol),
    /// A call that survives optimisation is an error with this text.
    CallError(Symbol),
    /// The result points to as many bytes as this argument, or the product of these two; counted from 0.
    AllocSize(u16, Option<u16>),
    /// The name of the function's strategy for garbage collection.
    Collector(Symbol),
}

/// The first value of a variable. For static storage see [`Unit::static_data`](crate::Unit::static_data).
#[derive(Clone, Copy, Debug, Gty)]
pub enum Initializer {
    /// One value of the variable's type.
    Whole(Expr),
    /// Parts of an aggregate, disjoint and in ascending order. Every bit that none covers is zero.
    /// They may run past the type's size if it ends in a flexible array.
    Pieces(List<Piece>),
}

/// A part of an aggregate's initializer.
#[derive(Clone, Copy, Debug, Gty)]
pub struct Piece {
    /// In bytes from the start of the variable. For a bit-field, that of the record which has the field.
    pub offset: u64,
    pub value: PieceValue,
}

/// What a [`Piece`] stores.
#[derive(Clone, Copy, Debug, Gty)]
pub enum PieceValue {
    /// Bytes as they lie in memory: a string, or a run of constant array elements.
    Bytes(List<u8>),
    /// A value of any type, as large as that type.
    Value(Expr),
    /// A value for a field that is a bit-field.
    BitField { field: Field, value: Expr },
    /// A scalar to be stored in the opposite of the target's byte order.
    Reversed(Expr),
}

impl PieceValue {
    /// The expression, unless the piece is bytes.
    pub fn expr(self) -> Option<Expr> {
        match self {
            PieceValue::Bytes(_) => None,
            PieceValue::Value(value) | PieceValue::Reversed(value) | PieceValue::BitField { value, .. } => Some(value),
        }
    }
}

impl DeclData {
    /// An entity with no linkage, owner or attributes.
    pub fn new(kind: DeclKind, name: Option<Symbol>, ty: Type, location: Location) -> DeclData {
        DeclData {
            kind,
            name,
            ty,
            location,
            linkage: Linkage::None,
            owner: None,
            flags: DeclFlags::empty(),
            alignment: None,
            assembler_name: None,
            visibility: Visibility::Default,
            attributes: List::EMPTY,
        }
    }

    /// The variable's own data, if this is one.
    pub fn variable(&self) -> Option<&Variable> {
        match &self.kind {
            DeclKind::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    /// The function's own data, if this is one.
    pub fn function(&self) -> Option<&Function> {
        match &self.kind {
            DeclKind::Function(function) => Some(function),
            _ => None,
        }
    }

    /// Where the variable lives, if this is one.
    pub fn storage(&self) -> Option<Storage> {
        self.variable().map(|variable| variable.storage)
    }

    /// Whether this is a function, or a variable with static or thread storage.
    pub fn has_symbol(&self) -> bool {
        self.function().is_some() || matches!(self.storage(), Some(Storage::Static | Storage::Thread(_)))
    }

    /// What the unit contributes for an entity that [has a symbol](Self::has_symbol).
    pub fn emission(&self) -> Emission {
        if !self.flags.contains(DeclFlags::DEFINED) {
            Emission::External
        } else if self.flags.contains(DeclFlags::INLINE_ONLY) {
            Emission::InlineOnly
        } else if self.linkage == Linkage::External || self.flags.contains(DeclFlags::USED) {
            Emission::Always
        } else {
            Emission::IfUsed
        }
    }
}
