//! The one table of warnings: the name of each, and the options that turn it on when its own is not given.
//!
//! A warning's parents come before it. One without parents is off until it is asked for by name.

use xgcc_gty::Gty;

use crate::NameIndex;

macro_rules! warnings {
    ($([$($parent:ident)*]: $($variant:ident $name:literal),+;)*) => {
        /// A warning that an option controls, or a group of them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
        pub enum Warning {
            $($($variant,)+)*
        }

        const NAMES: &[&str] = &[$($($name,)+)*];
        pub(super) const ALL: &[Warning] = &[$($(Warning::$variant,)+)*];
        const GROUPS: &[(&[Warning], &[Warning])] = &[$((&[$(Warning::$parent),*], &[$(Warning::$variant),+]),)*];
    };
}

static INDEX: NameIndex<512> = NameIndex::new(NAMES);

impl Warning {
    /// The warning that `-W{name}` controls.
    pub fn find(name: &str) -> Option<Warning> {
        INDEX.find(name.as_bytes()).map(|position| ALL[position])
    }

    /// What follows `-W`.
    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// The name as messages give it, where a level may follow.
    pub(super) fn tag(self) -> String {
        use Warning::*;
        let has_levels = matches!(
            self,
            Format
                | FormatOverflow
                | FormatTruncation
                | DanglingPointer
                | ImplicitFallthrough
                | ArrayParameter
                | UnusedConstVariable
                | ShiftOverflow
                | Normalized
                | StringopOverflow
        );
        format!("{}{}", self.name(), if has_levels { "=" } else { "" })
    }

    /// The level that the bare option gives, and the one that a parent gives.
    pub(super) fn levels(self) -> (u8, u8) {
        match self {
            Warning::ImplicitFallthrough | Warning::StrictAliasing => (3, 3),
            Warning::ArrayParameter => (2, 2),
            Warning::UnusedConstVariable => (2, 1),
            _ => (1, 1),
        }
    }

    /// Each warning with its parents, parents first.
    pub(super) fn with_parents() -> impl Iterator<Item = (Warning, &'static [Warning])> {
        GROUPS.iter().flat_map(|&(parents, members)| members.iter().map(move |&member| (member, parents)))
    }
}

warnings! {
    // `Default` has no option, and is always on.
    []: Default "", All "all", Extra "extra", Pedantic "pedantic", SystemHeaders "system-headers",
        FatalErrors "fatal-errors";

    [Default]: AddressOfPackedMember "address-of-packed-member", AttributeWarning "attribute-warning",
        Attributes "attributes", BuiltinDeclarationMismatch "builtin-declaration-mismatch",
        BuiltinMacroRedefined "builtin-macro-redefined", Cpp "cpp", Deprecated "deprecated",
        DeprecatedDeclarations "deprecated-declarations", DesignatedInit "designated-init",
        DiscardedArrayQualifiers "discarded-array-qualifiers", DiscardedQualifiers "discarded-qualifiers",
        DivByZero "div-by-zero", EndifLabels "endif-labels", FreeNonheapObject "free-nonheap-object",
        IncompatiblePointerTypes "incompatible-pointer-types",
        IntConversion "int-conversion", IntToPointerCast "int-to-pointer-cast",
        InvalidMemoryModel "invalid-memory-model", Multichar "multichar", Normalized "normalized", Overflow "overflow",
        OverrideInitSideEffects "override-init-side-effects", PointerCompare "pointer-compare",
        PointerToIntCast "pointer-to-int-cast", Pragmas "pragmas", PrioCtorDtor "prio-ctor-dtor",
        ReturnLocalAddr "return-local-addr", ShiftCountNegative "shift-count-negative",
        ShiftCountOverflow "shift-count-overflow", ShiftOverflow "shift-overflow",
        SizeofArrayArgument "sizeof-array-argument", StringopOverflow "stringop-overflow",
        SwitchBool "switch-bool", SwitchOutsideRange "switch-outside-range",
        SwitchUnreachable "switch-unreachable", UnusedResult "unused-result", Varargs "varargs";

    [All]: Address "address", ArrayBounds "array-bounds", ArrayCompare "array-compare",
        ArrayParameter "array-parameter", BoolCompare "bool-compare", BoolOperation "bool-operation",
        CharSubscripts "char-subscripts", Comment "comment", DanglingPointer "dangling-pointer",
        DuplicateDeclSpecifier "duplicate-decl-specifier", EnumCompare "enum-compare", Format "format",
        FrameAddress "frame-address", Implicit "implicit", InfiniteRecursion "infinite-recursion",
        IntInBoolContext "int-in-bool-context", LogicalNotParentheses "logical-not-parentheses",
        MemsetEltSize "memset-elt-size", MemsetTransposedArgs "memset-transposed-args",
        MisleadingIndentation "misleading-indentation", MissingAttributes "missing-attributes",
        MissingBraces "missing-braces",
        MultistatementMacros "multistatement-macros", NonnullCompare "nonnull-compare", Parentheses "parentheses",
        Restrict "restrict", ReturnType "return-type", SequencePoint "sequence-point",
        SizeofArrayDiv "sizeof-array-div", SizeofPointerDiv "sizeof-pointer-div",
        SizeofPointerMemaccess "sizeof-pointer-memaccess", StrictAliasing "strict-aliasing", Switch "switch",
        TautologicalCompare "tautological-compare", Trigraphs "trigraphs", UnknownPragmas "unknown-pragmas",
        Unused "unused", UseAfterFree "use-after-free", VlaParameter "vla-parameter";
    [All Pedantic]: Main "main", PointerSign "pointer-sign";
    [All Extra]: Uninitialized "uninitialized";
    [All Format]: Nonnull "nonnull";
    [Uninitialized]: MaybeUninitialized "maybe-uninitialized";
    [Parentheses]: DanglingElse "dangling-else";
    [Implicit]: ImplicitFunctionDeclaration "implicit-function-declaration", ImplicitInt "implicit-int";
    [Unused]: UnusedButSetVariable "unused-but-set-variable", UnusedFunction "unused-function",
        UnusedLabel "unused-label", UnusedLocalTypedefs "unused-local-typedefs", UnusedValue "unused-value",
        UnusedVariable "unused-variable";
    [UnusedVariable]: UnusedConstVariable "unused-const-variable";
    [Format]: FormatContainsNul "format-contains-nul", FormatExtraArgs "format-extra-args",
        FormatOverflow "format-overflow", FormatTruncation "format-truncation", FormatZeroLength "format-zero-length";
    // These need `-Wformat=2`.
    [Format]: FormatNonliteral "format-nonliteral", FormatSecurity "format-security", FormatY2k "format-y2k";

    [Extra]: AbsoluteValue "absolute-value", CastFunctionType "cast-function-type", EmptyBody "empty-body",
        EnumConversion "enum-conversion", IgnoredQualifiers "ignored-qualifiers",
        ImplicitFallthrough "implicit-fallthrough", MissingFieldInitializers "missing-field-initializers",
        MissingParameterType "missing-parameter-type", OldStyleDeclaration "old-style-declaration",
        OverrideInit "override-init", ShiftNegativeValue "shift-negative-value", SignCompare "sign-compare",
        StringCompare "string-compare", TypeLimits "type-limits";
    // These need `-Wextra` too.
    [Unused]: UnusedParameter "unused-parameter", UnusedButSetParameter "unused-but-set-parameter";
    [Extra Pedantic]: ExpansionToDefined "expansion-to-defined";
    [Pedantic]: OverlengthStrings "overlength-strings", PointerArith "pointer-arith", VariadicMacros "variadic-macros";

    []: AggregateReturn "aggregate-return", Alloca "alloca", BadFunctionCast "bad-function-cast",
        C11C2xCompat "c11-c2x-compat", C90C99Compat "c90-c99-compat", C99C11Compat "c99-c11-compat",
        CastAlign "cast-align", CastQual "cast-qual", Conversion "conversion", CxxCompat "c++-compat",
        DateTime "date-time", DeclarationAfterStatement "declaration-after-statement",
        DoublePromotion "double-promotion", FloatEqual "float-equal", FormatSignedness "format-signedness",
        InitSelf "init-self", InvalidPch "invalid-pch", LongLong "long-long",
        MissingDeclarations "missing-declarations", MissingFormatAttribute "missing-format-attribute",
        MissingIncludeDirs "missing-include-dirs", MissingPrototypes "missing-prototypes",
        NestedExterns "nested-externs", OldStyleDefinition "old-style-definition", RedundantDecls "redundant-decls",
        Shadow "shadow", StrictPrototypes "strict-prototypes", SwitchDefault "switch-default",
        SwitchEnum "switch-enum", Traditional "traditional", Undef "undef", UnusedMacros "unused-macros", Vla "vla",
        WriteStrings "write-strings";
    [Shadow]: ShadowLocal "shadow=local";
    [ShadowLocal]: ShadowCompatibleLocal "shadow=compatible-local";
    [Conversion]: FloatConversion "float-conversion", SignConversion "sign-conversion";
}
