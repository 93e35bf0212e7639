//! The names of the warnings that gcc 12 knows. Build systems probe for them, so all are accepted.

/// What may follow `-W` or `-Wno-`, separated by spaces.
pub const WARNING_NAMES: &str = "\
    NSObject-attribute abi abi= absolute-value address address-of-packed-member aggregate-return \
    aggressive-loop-optimizations all alloc-size-larger-than= alloc-zero alloca alloca-larger-than= \
    analyzer-double-fclose analyzer-double-free analyzer-exposure-through-output-file analyzer-file-leak \
    analyzer-free-of-non-heap analyzer-malloc-leak analyzer-mismatching-deallocation analyzer-null-argument \
    analyzer-null-dereference analyzer-possible-null-argument analyzer-possible-null-dereference \
    analyzer-shift-count-negative analyzer-shift-count-overflow analyzer-stale-setjmp-buffer \
    analyzer-tainted-allocation-size analyzer-tainted-array-index analyzer-tainted-divisor analyzer-tainted-offset \
    analyzer-tainted-size analyzer-too-complex analyzer-unsafe-call-within-signal-handler analyzer-use-after-free \
    analyzer-use-of-pointer-in-stale-stack-frame analyzer-use-of-uninitialized-value analyzer-write-to-const \
    analyzer-write-to-string-literal arith-conversion array-bounds array-bounds= array-compare array-parameter \
    array-parameter= attribute-alias attribute-alias= attribute-warning attributes bad-function-cast bidi-chars \
    bidi-chars= bool-compare bool-operation builtin-declaration-mismatch builtin-macro-redefined c++-compat \
    c11-c2x-compat c90-c99-compat c99-c11-compat cannot-profile cast-align cast-align= cast-function-type cast-qual \
    char-subscripts chkp clobbered comment comments conversion coverage-invalid-line-number coverage-mismatch cpp \
    dangling-else dangling-pointer dangling-pointer= date-time declaration-after-statement deprecated \
    deprecated-declarations designated-init disabled-optimization discarded-array-qualifiers discarded-qualifiers \
    div-by-zero double-promotion duplicate-decl-specifier duplicated-branches duplicated-cond empty-body \
    endif-labels enum-compare enum-conversion error error-implicit-function-declaration expansion-to-defined extra \
    fatal-errors float-conversion float-equal format format-contains-nul format-diag format-extra-args \
    format-nonliteral format-overflow format-overflow= format-security format-signedness format-truncation \
    format-truncation= format-y2k format-zero-length format= frame-address frame-larger-than= free-nonheap-object \
    hsa if-not-aligned ignored-attributes ignored-qualifiers implicit implicit-fallthrough implicit-fallthrough= \
    implicit-function-declaration implicit-int import incompatible-pointer-types infinite-recursion init-self \
    inline int-conversion int-in-bool-context int-to-pointer-cast invalid-memory-model invalid-pch jump-misses-init \
    larger-than= logical-not-parentheses logical-op long-long lto-type-mismatch main maybe-uninitialized \
    memset-elt-size memset-transposed-args misleading-indentation mismatched-dealloc missing-attributes \
    missing-braces missing-declarations missing-field-initializers missing-format-attribute missing-include-dirs \
    missing-noreturn missing-parameter-type missing-profile missing-prototypes mudflap multichar \
    multistatement-macros narrowing nested-externs nonnull nonnull-compare normalized normalized= null-dereference \
    odr old-style-declaration old-style-definition openacc-parallelism openmp-simd overflow overlength-strings \
    override-init override-init-side-effects packed packed-bitfield-compat packed-not-aligned padded parentheses \
    pedantic pointer-arith pointer-compare pointer-sign pointer-to-int-cast pragmas prio-ctor-dtor psabi \
    redundant-decls restrict return-local-addr return-type scalar-storage-order sequence-point shadow \
    shadow-compatible-local shadow-local shadow= shift-count-negative shift-count-overflow shift-negative-value \
    shift-overflow shift-overflow= sign-compare sign-conversion sizeof-array-argument sizeof-array-div \
    sizeof-pointer-div sizeof-pointer-memaccess stack-protector stack-usage= strict-aliasing strict-aliasing= \
    strict-overflow strict-overflow= strict-prototypes string-compare stringop-overflow stringop-overflow= \
    stringop-overread stringop-truncation suggest-attribute= suggest-final-methods suggest-final-types switch \
    switch-bool switch-default switch-enum switch-outside-range switch-unreachable sync-nand system-headers \
    tautological-compare traditional traditional-conversion trampolines trigraphs trivial-auto-var-init tsan \
    type-limits undef uninitialized unknown-pragmas unreachable-code unsafe-loop-optimizations \
    unsuffixed-float-constants unused unused-but-set-parameter unused-but-set-variable unused-const-variable \
    unused-const-variable= unused-function unused-label unused-local-typedefs unused-macros unused-parameter \
    unused-result unused-value unused-variable use-after-free use-after-free= varargs variadic-macros \
    vector-operation-performance vla vla-larger-than= vla-parameter volatile-register-var write-strings \
    zero-length-bounds";

/// Those of C++ alone, which builds of both languages often pass to each.
pub const CXX_WARNING_NAMES: &str = "\
    abi-tag aligned-new c++0x-compat c++11-compat c++11-extensions c++14-compat c++14-extensions c++17-compat \
    c++17-extensions c++1z-compat c++20-compat c++20-extensions c++23-extensions c++2a-compat catch-value \
    catch-value= class-conversion class-memaccess comma-subscript conditionally-supported conversion-null \
    ctad-maybe-unsupported ctor-dtor-privacy delete-incomplete delete-non-virtual-dtor deprecated-copy \
    deprecated-copy-dtor deprecated-enum-enum-conversion deprecated-enum-float-conversion effc++ exceptions \
    extra-semi inaccessible-base inherited-variadic-ctor init-list-lifetime interference-size \
    invalid-imported-macros invalid-offsetof literal-suffix mismatched-new-delete mismatched-tags missing-requires \
    missing-template-keyword multiple-inheritance namespaces noexcept noexcept-type non-template-friend \
    non-virtual-dtor old-style-cast overloaded-virtual pessimizing-move placement-new placement-new= pmf-conversions \
    range-loop-construct redundant-move redundant-tags register reorder sign-promo sized-deallocation \
    strict-null-sentinel subobject-linkage suggest-override synth templates terminate useless-cast vexing-parse \
    virtual-inheritance virtual-move-assign volatile zero-as-null-pointer-constant";
