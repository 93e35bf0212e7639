//! The one table of attributes. It serves the front end and answers `__has_attribute`.

use std::ops::RangeInclusive;

use crate::name_index::NameIndex;

const ANY: usize = usize::MAX;

macro_rules! attributes {
    ($($variant:ident $name:literal $arguments:expr;)*) => {
        /// A GNU attribute. The standard attributes of C23 map onto these.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Attribute { $($variant,)* }

        const NAMES: &[&str] = &[$($name,)*];
        const ROWS: &[(Attribute, RangeInclusive<usize>)] = &[$((Attribute::$variant, $arguments),)*];
    };
}

const _: () = assert!(NAMES.len() <= u128::BITS as usize);

static INDEX: NameIndex<256> = NameIndex::new(NAMES);

impl Attribute {
    /// Finds a GNU attribute, spelled `name` or `__name__`.
    pub fn find(name: &[u8]) -> Option<Attribute> {
        INDEX.find(Attribute::plain_name(name)).map(|position| ROWS[position].0)
    }

    /// Finds a standard attribute, with the value that `__has_c_attribute` gives for it.
    pub fn find_standard(name: &[u8]) -> Option<(Attribute, u32)> {
        match Attribute::plain_name(name) {
            b"deprecated" => Some((Attribute::Deprecated, 201904)),
            b"fallthrough" => Some((Attribute::Fallthrough, 201904)),
            b"maybe_unused" => Some((Attribute::Unused, 201904)),
            b"nodiscard" => Some((Attribute::WarnUnusedResult, 202003)),
            b"noreturn" | b"_Noreturn" => Some((Attribute::Noreturn, 202202)),
            _ => None,
        }
    }

    /// Strips the underscores from `__name__`.
    pub fn plain_name(name: &[u8]) -> &[u8] {
        name.strip_prefix(b"__").and_then(|rest| rest.strip_suffix(b"__")).unwrap_or(name)
    }

    /// The attribute as a member of a set of them.
    pub fn bit(self) -> u128 {
        1 << self as u32
    }

    /// The GNU spelling.
    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// How many arguments the attribute takes.
    pub fn argument_count(self) -> RangeInclusive<usize> {
        ROWS[self as usize].1.clone()
    }
}

attributes! {
    // Layout and types
    Aligned "aligned" 0..=1;
    Packed "packed" 0..=0;
    Mode "mode" 1..=1;
    VectorSize "vector_size" 1..=1;
    MayAlias "may_alias" 0..=0;
    TransparentUnion "transparent_union" 0..=0;
    ScalarStorageOrder "scalar_storage_order" 1..=1;
    MsStruct "ms_struct" 0..=0;
    GccStruct "gcc_struct" 0..=0;
    // Garbage collection
    Gc "gc" 1..=1;
    GcRef "gc_ref" 0..=0;
    // Symbols
    Alias "alias" 1..=1;
    Ifunc "ifunc" 1..=1;
    Weak "weak" 0..=0;
    Weakref "weakref" 0..=1;
    Section "section" 1..=1;
    Visibility "visibility" 1..=1;
    TlsModel "tls_model" 1..=1;
    Common "common" 0..=0;
    Nocommon "nocommon" 0..=0;
    Used "used" 0..=0;
    Retain "retain" 0..=0;
    Symver "symver" 1..=1;
    Constructor "constructor" 0..=1;
    Destructor "destructor" 0..=1;
    ExternallyVisible "externally_visible" 0..=0;
    NoReorder "no_reorder" 0..=0;
    Noplt "noplt" 0..=0;
    Noinit "noinit" 0..=0;
    Persistent "persistent" 0..=0;
    Copy "copy" 1..=1;
    // How a function is compiled
    AlwaysInline "always_inline" 0..=0;
    GnuInline "gnu_inline" 0..=0;
    Noinline "noinline" 0..=0;
    Noclone "noclone" 0..=0;
    Noipa "noipa" 0..=0;
    NoIcf "no_icf" 0..=0;
    Flatten "flatten" 0..=0;
    Artificial "artificial" 0..=0;
    Hot "hot" 0..=0;
    Cold "cold" 0..=0;
    Naked "naked" 0..=0;
    Target "target" 1..=ANY;
    TargetClones "target_clones" 1..=ANY;
    Optimize "optimize" 1..=ANY;
    NoStackProtector "no_stack_protector" 0..=0;
    StackProtect "stack_protect" 0..=0;
    NoInstrumentFunction "no_instrument_function" 0..=0;
    NoProfileInstrumentFunction "no_profile_instrument_function" 0..=0;
    NoSplitStack "no_split_stack" 0..=0;
    NoStackLimit "no_stack_limit" 0..=0;
    NoSanitize "no_sanitize" 1..=ANY;
    NoSanitizeAddress "no_sanitize_address" 0..=0;
    NoAddressSafetyAnalysis "no_address_safety_analysis" 0..=0;
    NoSanitizeThread "no_sanitize_thread" 0..=0;
    NoSanitizeUndefined "no_sanitize_undefined" 0..=0;
    NoSanitizeCoverage "no_sanitize_coverage" 0..=0;
    SysvAbi "sysv_abi" 0..=0;
    MsAbi "ms_abi" 0..=0;
    ForceAlignArgPointer "force_align_arg_pointer" 0..=0;
    Regparm "regparm" 1..=1;
    CfCheck "cf_check" 0..=0;
    Simd "simd" 0..=1;
    // What a function promises
    Noreturn "noreturn" 0..=0;
    Const "const" 0..=0;
    Pure "pure" 0..=0;
    Malloc "malloc" 0..=2;
    Nothrow "nothrow" 0..=0;
    Leaf "leaf" 0..=0;
    ReturnsTwice "returns_twice" 0..=0;
    ReturnsNonnull "returns_nonnull" 0..=0;
    Nonnull "nonnull" 0..=ANY;
    AllocSize "alloc_size" 1..=2;
    AllocAlign "alloc_align" 1..=1;
    AssumeAligned "assume_aligned" 1..=2;
    Access "access" 1..=3;
    // Variables and statements
    Cleanup "cleanup" 1..=1;
    Uninitialized "uninitialized" 0..=0;
    Fallthrough "fallthrough" 0..=0;
    // Diagnostics
    Deprecated "deprecated" 0..=1;
    Unavailable "unavailable" 0..=1;
    Unused "unused" 0..=0;
    WarnUnusedResult "warn_unused_result" 0..=0;
    Warning "warning" 1..=1;
    Error "error" 1..=1;
    Format "format" 3..=3;
    FormatArg "format_arg" 1..=1;
    Sentinel "sentinel" 0..=1;
    Nonstring "nonstring" 0..=0;
    DesignatedInit "designated_init" 0..=0;
    WarnIfNotAligned "warn_if_not_aligned" 0..=1;
    TaintedArgs "tainted_args" 0..=0;
}
