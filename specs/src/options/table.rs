//! The one table of options. What an honoured option does is up to the specs.

use super::Argument::{self, Absent, Joined, JoinedOrSeparate, OptionallyJoined, Separate};
use super::Role::{self, AliasOf, IncludePrefix, Language, Library, Prefixed, ToAssembler, ToLinker, ToPreprocessor};
use super::Support::{self, ForCxx, Honoured, Ignored, Refused};
use super::warning_names::{CXX_WARNING_NAMES, WARNING_NAMES};
use super::{OptionRow, Overrides, Values};

#[rustfmt::skip]
pub const OPTIONS: &[OptionRow] = &[
    // What to do
    option("c", "Compile and assemble, but do not link."),
    option("S", "Compile to assembly text."),
    option("E", "Preprocess only."),
    option("o", "Write the output to this file.").takes(Separate).last_wins(),
    option("x", "Set the language of the following inputs.").takes(JoinedOrSeparate).role(Language),
    flag("syntax-only", "Check the source and write nothing."),
    option("pipe", "Connect the stages by pipes."),
    option("save-temps", "Keep the intermediate files."),
    option("save-temps=obj -save-temps", "").role(AliasOf("-save-temps")),
    option("save-temps=cwd", "Keep them in the current directory."),
    flag("integrated-as", "Assemble with xgcc-as; -fno- runs the system's as."),
    option("v", "Show the commands as they run."),
    option("-verbose", "").role(AliasOf("-v")),
    option("###", "Show the commands and run none."),
    option("B", "Look here first for stages, start files and libraries.").takes(JoinedOrSeparate),
    option("specs=", "Read this specs file after the built-in specs.").takes(Joined),
    option("specs -specs -specs=", "").takes(Separate).role(AliasOf("-specs=")),
    option("-target=", "Compile for this triple.").takes(Joined).last_wins(),
    option("-sysroot=", "Find headers and libraries under this root.").takes(Joined).last_wins(),
    option("-sysroot", "").takes(Separate).role(AliasOf("--sysroot=")),

    // GCC's long spellings
    option("-compile", "").role(AliasOf("-c")),
    option("-assemble", "").role(AliasOf("-S")),
    option("-preprocess", "").role(AliasOf("-E")),
    option("-pipe", "").role(AliasOf("-pipe")),
    option("-pie", "").role(AliasOf("-pie")),
    option("-static-pie", "").role(AliasOf("-static-pie")),
    option("-debug", "").role(AliasOf("-g")),
    option("-optimize -optimize=", "").role(AliasOf("-O")),
    option("-no-warnings", "").role(AliasOf("-w")),
    option("-all-warnings", "").role(AliasOf("-Wall")),
    option("-extra-warnings", "").role(AliasOf("-Wextra")),
    option("-dumpmachine", "").role(AliasOf("-dumpmachine")),
    option("-dumpversion", "").role(AliasOf("-dumpversion")),
    option("-output -output=", "").takes(Separate).role(AliasOf("-o")),
    option("-language -language=", "").takes(Separate).role(AliasOf("-x")),
    option("-define-macro -define-macro=", "").takes(Separate).role(AliasOf("-D")),
    option("-undefine-macro -undefine-macro=", "").takes(Separate).role(AliasOf("-U")),
    option("-include -include=", "").takes(Separate).role(AliasOf("-include")),
    option("-imacros -imacros=", "").takes(Separate).role(AliasOf("-imacros")),
    option("-include-directory -include-directory=", "").takes(Separate).role(AliasOf("-I")),
    option("-library-directory -library-directory=", "").takes(Separate).role(AliasOf("-L")),
    option("-entry -entry=", "").takes(Separate).role(AliasOf("-e")),

    // Questions
    option("-help -version", "Describe this program."),
    option("-help= -target-help", "").role(AliasOf("--help")),
    option("dumpspecs", "Print the specs in force."),
    option("dumpmachine dumpversion dumpfullversion", "Print the target, or the version of GCC that we match."),
    option("print-targets", "List the targets."),
    option("print-file-name= print-prog-name=", "Print the path of a library or a stage.").takes(Joined),
    option("print-search-dirs print-libgcc-file-name print-sysroot print-multiarch print-multi-lib \
            print-multi-directory print-multi-os-directory", "Print where files are looked for."),
    option("-print-", "").takes(Joined).role(AliasOf("-print-")),

    // Preprocessor
    option("D U", "Define or undefine a macro.").takes(JoinedOrSeparate),
    option("I", "Search this directory for headers.").takes(JoinedOrSeparate),
    option("iquote isystem idirafter", "Search here for quoted, system or last-resort headers.").takes(Separate),
    option("iprefix", "Set the prefix of the next two.").takes(Separate).role(IncludePrefix),
    option("iwithprefix", "Like -isystem, after the prefix.").takes(Separate).role(Prefixed("-isystem")),
    option("iwithprefixbefore", "Like -I, after the prefix.").takes(Separate).role(Prefixed("-I")),
    option("include imacros", "Read this file, or only its macros, first.").takes(Separate),
    option("isysroot", "Find only the standard headers under this root.").takes(Separate).last_wins(),
    option("fmacro-prefix-map= ffile-prefix-map=", "Given OLD=NEW, rewrite the start of file names.").takes(Joined),
    option("nostdinc", "Do not search the standard header directories."),
    option("undef", "Predefine no system macros."),
    option("trigraphs", "Replace trigraphs."),
    option("P C CC", "With -E: omit line markers; keep comments; in macros too."),
    option("dM dD dN dU", "With -E: print macro definitions: alone, in the text, as names, or where used.").row_wins(),
    option("dI", "With -E: print #include directives too."),
    option("A", "Assert PREDICATE=ANSWER, or with a leading - cancel it.").takes(JoinedOrSeparate),
    option("finput-charset= fexec-charset=", "Read sources, or write strings, in this character set.").takes(Joined),
    option("fmax-include-depth=", "Allow headers to nest this deep.").values(Values::Number),
    flag("preprocessed", "The input has been preprocessed already."),
    option("H", "Print each header's name."),
    option("M MM", "Print a make rule, with or without system headers."),
    option("MD MMD", "Write that rule to a file while compiling."),
    option("MF", "Name the rule's file.").takes(Separate).last_wins(),
    option("MT MQ", "Name the rule's target, as is or quoted for make.").takes(Separate),
    option("MP MG", "Add phony targets; take missing headers as generated."),
    option("Wp,", "Pass options to the preprocessor.").takes(Joined).role(ToPreprocessor),
    option("Xpreprocessor", "").takes(Separate).role(ToPreprocessor),

    // Language
    option("std=", "Choose the standard.").last_wins().values(Values::OneOf(
        "c89 c90 c99 c9x c11 c1x c17 c18 c2x c23 gnu89 gnu90 gnu99 gnu9x gnu11 gnu1x gnu17 gnu18 gnu2x gnu23 \
         iso9899:1990 iso9899:199409 iso9899:1999 iso9899:199x iso9899:2011 iso9899:2017 iso9899:2018")),
    option("-std -std=", "").takes(Separate).role(AliasOf("-std=")),
    option("ansi -ansi", "The same as -std=c90.").role(AliasOf("-std=c90")),
    option("pedantic pedantic-errors", "Warn about, or reject, what the standard forbids."),
    option("Wpedantic -pedantic", "").role(AliasOf("-pedantic")),
    option("-pedantic-errors", "").role(AliasOf("-pedantic-errors")),
    flag("wrapv trapv", "Signed overflow wraps, or traps."),
    flag("signed-char unsigned-char", "Choose the signedness of char.").row_wins(),
    flag("freestanding hosted", "Choose the execution environment.").row_wins(),
    flag("short-enums short-wchar", "Make enums or wchar_t small."),
    flag("strict-aliasing strict-overflow delete-null-pointer-checks", "Assume what the standard lets us assume."),
    flag("common gnu89-inline ms-extensions asm dollars-in-identifiers", "Adjust the dialect."),
    flag("pack-struct unsigned-bitfields signed-bitfields", "Pack all structures; choose the sign of plain bit-fields."),
    option("fpack-struct=", "Align no member above this.").values(Values::OneOf("1 2 4 8 16")),
    flag("single-precision-constant lax-vector-conversions", "Make plain floating constants float; mix vector types."),
    flag("instrument-functions", "Call hooks at the entry and exit of each function."),
    option("pg", "Record a profile for gprof."),
    option("p", "").role(AliasOf("-pg")),
    flag("builtin", "Know the library's functions."),
    option("fno-builtin-", "Do not know this function.").takes(Joined),
    flag("rounding-math signaling-nans", "Allow for any rounding mode, or for NaNs that raise exceptions."),
    flag("fast-math unsafe-math-optimizations finite-math-only associative-math reciprocal-math math-errno \
          signed-zeros trapping-math", "Give up guarantees of IEEE arithmetic for speed."),
    flag("fp-contract=", "Allow fused operations.").values(Values::OneOf("off on fast")),
    flag("exceptions", "Run cleanups while unwinding."),
    flag("non-call-exceptions", "Let the handler of a fault unwind the stack."),

    // Warnings
    option("w", "Silence all warnings."),
    option("Wcomments", "").role(AliasOf("-Wcomment")),
    option("Werror=comments", "").role(AliasOf("-Werror=comment")),
    option("Wlarger-than-", "").takes(Joined).role(AliasOf("-Wlarger-than=")),
    option("W", "").role(AliasOf("-Wextra")),
    option(WARNING_NAMES, "Enable a warning; -Wno- disables it.").prefix("-W").negated(Honoured),
    option("Werror=", "Make this warning an error.").values(Values::WarningName),
    option("Wno-error=", ""),
    flag("max-errors=", "Stop after this many errors.").values(Values::Number),
    flag("diagnostics-color=", "Colour messages.").values(Values::OneOf("auto always never")),
    option("fdiagnostics-format=", "Write messages for people or for programs.")
        .values(Values::OneOf("text json json-stderr json-file sarif-stderr sarif-file")),
    flag("diagnostics-parseable-fixits", "Print suggested edits in a form for editors."),
    flag("diagnostics-color diagnostics-show-option diagnostics-show-caret diagnostics-show-line-numbers \
          diagnostics-plain-output show-column", "Choose the parts of a message."),
    option("fdiagnostics-column-unit=", "Count columns in these.").values(Values::OneOf("display byte")),
    option("ftabstop=", "Count columns with tabs of this width.").values(Values::Number),

    // Code generation
    option("O0 O1 O2 O3 Os Oz Og Ofast", "Choose the level of optimisation.").row_wins(),
    option("O", "").role(AliasOf("-O1")),
    option("O4 O5 O6 O7 O8 O9", "").role(AliasOf("-O3")),
    flag("pic PIC pie PIE", "Generate position-independent code.").row_wins(),
    flag("visibility=", "Set the default visibility.").values(Values::OneOf("default hidden internal protected")),
    flag("tls-model=", "Set the model of thread storage.")
        .values(Values::OneOf("global-dynamic local-dynamic initial-exec local-exec")),
    flag("function-sections data-sections", "Give each function or variable its own section."),
    flag("plt omit-frame-pointer inline", "Use the PLT; free the frame pointer; inline functions."),
    flag("semantic-interposition", "Allow for a shared library's functions to be replaced by ones that act otherwise."),
    flag("inline-functions inline-functions-called-once inline-small-functions",
         "Inline these kinds of function, though they are not declared inline."),
    flag("compare-elim crossjumping cse-follow-jumps expensive-optimizations ipa-cp ipa-ra ipa-reference ivopts \
          move-loop-invariants optimize-sibling-calls peel-loops ree schedule-insns2 shrink-wrap ssa-phiopt \
          store-merging thread-jumps tree-ccp tree-ch tree-dce tree-dse tree-fre tree-loop-distribute-patterns \
          tree-loop-im tree-loop-vectorize tree-pre tree-reassoc tree-sink tree-slp-vectorize tree-sra \
          tree-switch-conversion tree-vectorize unroll-all-loops unroll-loops unswitch-loops", "Run this pass of the optimiser."),
    flag("stack-reuse=", "Let variables share stack space.").values(Values::OneOf("all named_vars none")),
    flag("keep-inline-functions keep-static-functions", "Emit such static functions even if nothing uses them."),
    flag("zero-initialized-in-bss", "Let variables that start as zeros take no room in the file."),
    option("ffixed-", "Keep no value in this register.").takes(Joined),
    flag("jump-tables", "Let a switch jump through a table."),
    flag("asynchronous-unwind-tables unwind-tables", "Describe each function's frame for unwinders."),

    // Hardening
    flag("stack-protector stack-protector-strong stack-protector-all stack-protector-explicit",
         "Guard the frames of functions with large buffers, with any, of all, or of those that ask."),
    flag("stack-clash-protection stack-check", "Touch each page as the stack grows."),
    option("fstack-check=", "").values(Values::OneOf("no generic specific")),
    flag("cf-protection", "Mark the targets of indirect branches, and suit a shadow stack.").only_for("x86_64"),
    option("fcf-protection=", "The same, or a part of it.").values(Values::OneOf("full branch return")).only_for("x86_64"),
    option("fcf-protection=none", "Neither; every target takes this."),
    option("mbranch-protection=", "Mark the targets of indirect branches, and sign return addresses.")
        .values(Values::OneOf("none standard bti pac-ret pac-ret+leaf bti+pac-ret pac-ret+bti pac-ret+leaf+bti bti+pac-ret+leaf"))
        .only_for("aarch64"),
    option("ftrivial-auto-var-init=", "Fill automatic variables that have no initializer.")
        .values(Values::OneOf("uninitialized zero pattern")),

    // Garbage collection
    option("fgc=", "The GC strategy of functions that name none.").takes(Joined),
    option("fgc-strategy=", "Read a GC strategy from this file.").takes(Joined),
    option("fgc-poll=", "Call this function where the GC strategy polls.").takes(Joined),
    option("fgc-read-barrier= fgc-write-barrier=", "The function for __builtin_gcread or __builtin_gcwrite.").takes(Joined),
    flag("gc-thread-local-chain", "Give each thread its own shadow stack."),

    // Processors
    option("march=", "Use the instructions of this processor or architecture.").last_wins(),
    option("mcpu=", "The same, unless -march= is given.").last_wins().only_for("aarch64"),
    option("m64", "Generate 64-bit code.").only_for("x86_64"),
    flag("sse3 ssse3 sse4 sse4.1 sse4.2 avx avx2 fma f16c popcnt lzcnt bmi bmi2 movbe cx16 aes pclmul sha crc32 \
          rdrnd rdseed adx xsave prfchw clflushopt clwb fsgsbase vaes vpclmulqdq",
         "Use this part of the x86 instruction set.").prefix("-m").only_for("x86_64"),
    flag("sse sse2 mmx", "Without SSE2, floating point is an error.").prefix("-m").only_for("x86_64"),
    option("mgeneral-regs-only", "Use no floating-point or vector register.").only_for("x86_64 aarch64"),
    option("mno-80387 msoft-float mno-fp-ret-in-387", "").role(AliasOf("-mgeneral-regs-only")).only_for("x86_64"),
    flag("red-zone", "Let a leaf function keep data below the stack pointer.").prefix("-m").only_for("x86_64"),
    option("mcmodel=", "Choose the code model.").last_wins().values(Values::OneOf("tiny small kernel medium large medlow medany")),
    flag("relax", "Let the linker shorten RISC-V code.").prefix("-m").only_for("riscv64"),

    // Looking inside the compiler
    option("fopt-info-vec fopt-info-vec-optimized fopt-info-vec-missed fopt-info-vec-all",
           "Say what was vectorised, or why a loop was not."),
    flag("checking", "Verify the program after each pass."),
    option("fchecking=1 fchecking=2 fchecking=3", "").role(AliasOf("-fchecking")),
    option("fdump-html fdump-html=", "Write a page that shows all functions, or this one, through every pass."),
    option("fdump-tree- fdump-rtl-", "Dump the program after a pass, or after all.").takes(Joined),
    option("fdisable-tree- fdisable-rtl- fdisable-ipa-", "Leave out a pass.").takes(Joined),
    flag("opt-bisect-limit=", "Run only this many optional passes.").values(Values::Number),
    option("dp", "Name each instruction's pattern in the assembly."),
    flag("track-macro-expansion=", "With 0, report a macro's tokens where the macro is used.").values(Values::Number),
    flag("time-report", "Report the time of each pass."),
    flag("mem-report", "Report the traced memory by kind."),
    option("-param=", "Set ggc-min-expand=PERCENT or ggc-min-heapsize=KIB; others are ignored.").takes(Joined),
    option("-param", "").takes(Separate).role(AliasOf("--param=")),
    flag("parallel-jobs=", "Use this many threads or processes.").values(Values::Number),

    // Assembler and linker
    option("Wa,", "Pass options to the assembler.").takes(Joined).role(ToAssembler),
    option("Xassembler", "").takes(Separate).role(ToAssembler),
    option("Wl,", "Pass options to the linker.").takes(Joined).role(ToLinker),
    option("Xlinker", "Pass one word to the linker.").takes(Separate).role(ToLinker),
    option("l", "Link with this library.").takes(JoinedOrSeparate).role(Library),
    option("L", "Search this directory for libraries.").takes(JoinedOrSeparate),
    option("shared static static-pie r", "Link a library, a static program or one object."),
    option("-shared", "").role(AliasOf("-shared")),
    option("-static", "").role(AliasOf("-static")),
    option("pie no-pie", "Link a position-independent program (the default), or not.").row_wins(),
    option("pthread", "Use POSIX threads."),
    option("nostdlib nostartfiles nodefaultlibs nolibc", "Leave out standard start files or libraries."),
    option("static-libgcc shared-libgcc", "Choose the form of the support library.").row_wins(),
    option("rdynamic s", "Export all symbols; strip them."),
    option("n N t", "Pass the linker's option of this name."),
    option("T u z e", "Give the linker a script, needed symbol, keyword or entry.").takes(Separate),
    option("Ttext= Tdata= Tbss=", ""),
    flag("use-ld=", "Choose the linker.").values(Values::OneOf("bfd gold lld mold")),

    // Debug information
    option("g g0 g1 g2 g3", "Describe the program to a debugger: 1 has only lines, and 3 macros too."),
    option("ggdb ggdb0 ggdb1 ggdb2 ggdb3 gdwarf", ""),
    option("gdwarf-2 gdwarf-3 gdwarf-4 gdwarf-5", "Write DWARF 5 (the default), or else 4."),
    option("gz", "Compress the debug information."),
    option("gz=", "").values(Values::OneOf("none zlib zlib-gabi")).last_wins(),
    option("gcolumn-info gno-column-info", "Record columns as well as lines, or not."),
    option("grecord-gcc-switches gno-record-gcc-switches", "Record the options of code generation, or not."),
    option("fdebug-prefix-map=", "Given OLD=NEW, rewrite the start of the paths in it.").takes(Joined),
    flag("eliminate-unused-debug-types", "Leave out the types that nothing uses (the default)."),

    // Ignored
    flag("merge-debug-strings eliminate-unused-debug-symbols debug-types-section emit-struct-debug-baseonly \
          emit-struct-debug-reduced emit-struct-debug-detailed=", "These only make debug information smaller.")
        .support(Ignored),
    option("gstrict-dwarf gno-strict-dwarf gdwarf32 gno-split-dwarf gstatement-frontiers gno-statement-frontiers \
            gvariable-location-views gno-variable-location-views ginline-points gno-inline-points gas-loc-support \
            gpubnames gno-pubnames ggnu-pubnames gdescribe-dies gsplit-dwarf",
           "Debug information has one form, and stays in the object.").support(Ignored),
    option("mfpmath=sse masm=att mieee-fp m80387 mhard-float \
            maccumulate-outgoing-args mno-stv mabi=sysv mfxsr msahf mtls-dialect=gnu mno-ms-bitfields \
            mskip-rax-setup mvzeroupper mno-vzeroupper minline-all-stringops mprefer-vector-width= mprefer-avx128 mno-prefer-avx128 \
            mpush-args mno-push-args mfancy-math-387 mno-fancy-math-387 minline-stringops-dynamically \
            mbranch-cost= mstringop-strategy= mmove-max= mstore-max= mharden-sls=none mfp-ret-in-387 mno-soft-float \
            mindirect-branch=keep mfunction-return=keep mno-accumulate-outgoing-args mpreferred-stack-boundary=4 \
            mincoming-stack-boundary=4 mstack-protector-guard=tls mlong-double-80 m128bit-long-double malign-double \
            malign-data= mno-align-stringops mrecip mno-recip mcld mno-cld mstv mtls-dialect=gnu2 \
            mavx256-split-unaligned-load mno-avx256-split-unaligned-load mavx256-split-unaligned-store \
            mno-avx256-split-unaligned-store mtls-direct-seg-refs mno-tls-direct-seg-refs",
           "What xgcc does anyway on x86-64.").support(Ignored).only_for("x86_64"),
    option("momit-leaf-frame-pointer mno-omit-leaf-frame-pointer", "Tuning.").support(Ignored).only_for("x86_64 aarch64"),
    option("mlittle-endian mno-strict-align mstack-protector-guard=global", "What xgcc does anyway on both.")
        .support(Ignored).only_for("aarch64 riscv64"),
    option("mabi=lp64 moutline-atomics mno-outline-atomics mtls-dialect=desc mno-fix-cortex-a53-835769 \
            mfix-cortex-a53-843419 mno-fix-cortex-a53-843419", "Tuning, or what xgcc does anyway on AArch64.").support(Ignored).only_for("aarch64"),
    option("mabi=lp64d misa-spec= mexplicit-relocs mno-explicit-relocs mno-save-restore msave-restore mdiv mfdiv mplt \
            msmall-data-limit= mriscv-attribute mno-riscv-attribute mshorten-memrefs mno-shorten-memrefs",
           "Tuning, or what xgcc does anyway on RISC-V.").support(Ignored).only_for("riscv64"),
    option("mtune= mglibc fno-sanitize= fno-lto", "Tuning, or what xgcc does anyway.").support(Ignored),
    option("no-canonical-prefixes pass-exit-codes static-libstdc++ nostdinc++ Q Qn Qy fpch-preprocess fpch-deps \
            frecord-gcc-switches fno-record-gcc-switches freg-struct-return fgnu-unique fno-gnu-unique \
            fcheck-new fno-check-new flarge-source-files freport-bug no-integrated-cpp fcanonical-system-headers fno-canonical-system-headers \
            fcompare-debug fcompare-debug= fmem-report fno-stack-limit fextended-identifiers dA",
           "They concern GCC's own workings, or C++.").support(Ignored),
    option("R", "Solaris's run path, which gcc passes to no linker here.").takes(JoinedOrSeparate).support(Ignored),
    option("dumpbase dumpbase-ext dumpdir", "Dumps are named after the output.").takes(Separate).support(Ignored),
    option("fdump-ipa- fopt-info fsave-optimization-record", "Reports on GCC's passes.")
        .takes(OptionallyJoined).support(Ignored),
    flag("diagnostics-urls= message-length= track-macro-expansion verbose-asm ident working-directory \
          diagnostics-show-location= diagnostics-show-labels diagnostics-show-cwe \
          diagnostics-escape-format= diagnostics-path-format= diagnostics-minimum-margin-width=",
         "The look of messages and listings.").support(Ignored).negated(Ignored),
    flag("cx-limited-range cx-fortran-rules fp-int-builtin-inexact float-store excess-precision=",
         "Arithmetic stays exact.").support(Ignored).negated(Ignored),
    flag("aggressive-loop-optimizations align-functions align-functions= align-jumps align-jumps= align-labels \
          align-labels= align-loops align-loops= allow-store-data-races auto-inc-dec branch-count-reg caller-saves \
          code-hoisting combine-stack-adjustments conserve-stack cprop-registers dce defer-pop devirtualize dse \
          early-inlining fat-lto-objects finite-loops forward-propagate function-cse gcse gcse-after-reload \
          gcse-las gcse-lm gcse-sm guess-branch-probability hoist-adjacent-loads if-conversion if-conversion2 \
          indirect-inlining inline-limit= ipa-bit-cp ipa-cp-clone ipa-icf ipa-modref ipa-pta ipa-pure-const \
          ipa-sra ipa-vrp ira-algorithm= ira-loop-pressure ira-region= ira-share-spill-slots \
          isolate-erroneous-paths-dereference live-range-shrinkage loop-interchange loop-unroll-and-jam lto lto= \
          lto-partition= merge-all-constants merge-constants modulo-sched optimize-strlen partial-inlining \
          peephole peephole2 predictive-commoning prefetch-loop-arrays printf-return-value random-seed= \
          rename-registers reorder-blocks reorder-blocks-and-partition reorder-functions rerun-cse-after-loop \
          sched-pressure schedule-insns selective-scheduling selective-scheduling2 split-loops split-paths \
          split-wide-types strength-reduce toplevel-reorder tracer tree-bit-ccp tree-coalesce-vars tree-copy-prop \
          tree-dominator-opts tree-forwprop tree-loop-distribution tree-loop-if-convert tree-loop-ivcanon \
          tree-loop-optimize tree-partial-pre tree-phiprop tree-pta tree-scev-cprop tree-slsr tree-tail-merge \
          tree-ter tree-vrp unit-at-a-time use-linker-plugin var-tracking var-tracking-assignments \
          variable-expansion-in-unroller vect-cost-model vect-cost-model= web whole-program loop-parallelize-all \
          tree-parallelize-loops= sched-stalled-insns sched2-use-superblocks graphite graphite-identity loop-block \
          loop-nest-optimize loop-strip-mine devirtualize-speculatively inline-atomics ipa-profile \
          ipa-stack-alignment limit-function-alignment lifetime-dse sched-interblock sched-spec simd-cost-model= \
          split-ivs-in-unroller tree-builtin-call-dce tree-cselim tree-lrs version-loops-for-strides \
          dwarf2-cfi-asm strict-volatile-bitfields bit-tests cse-skip-blocks delete-dead-exceptions force-addr \
          ipa-icf-functions ipa-icf-variables ipa-reference-addressable isolate-erroneous-paths-attribute \
          keep-static-consts lra-remat openmp-simd regmove reorder-blocks-algorithm= rerun-loop-opt sched-spec-load \
          schedule-fusion section-anchors shrink-wrap-separate ssa-backprop stdarg-opt tree-copyrename \
          tree-loop-if-convert-stores tree-vectorizer-verbose= unsafe-loop-optimizations allocation-dce \
          move-loop-stores ira-hoist-pressure ira-share-save-slots ipa-strict-aliasing modulo-sched-allow-regmoves \
          reschedule-modulo-scheduled-loops sel-sched-pipelining sel-sched-pipelining-outer-loops \
          sched-spec-load-dangerous sched-stalled-insns-dep split-wide-types-early tree-loop-linear loop-optimize \
          optimize-register-move devirtualize-at-ltrans profile-correction profile-reorder-functions random-seed \
          var-tracking-uninit unroll-completely-grow-size branch-target-load-optimize argument-alias \
          lifetime-dse= lto-compression-level= sched-stalled-insns= sched-stalled-insns-dep= delayed-branch",
         "Pure tuning.").support(Ignored).negated(Ignored),

    option(CXX_WARNING_NAMES, "").prefix("-W").support(ForCxx).negated(ForCxx),
    option("std=c++ std=gnu++", "").takes(Joined).support(ForCxx),
    flag("abi-compat-version= access-control aligned-new aligned-new= char8_t concepts constexpr-depth= \
          constexpr-loop-limit= constexpr-ops-limit= coroutines diagnostics-show-template-tree elide-constructors \
          elide-type enforce-eh-specs ext-numeric-literals extern-tls-init gnu-keywords implement-inlines \
          implicit-inline-templates implicit-templates modules-ts nothrow-opt operator-names permissive \
          pretty-templates rtti sized-deallocation strict-enums template-backtrace-limit= template-depth= \
          threadsafe-statics use-cxa-atexit use-cxa-get-exception-ptr visibility-inlines-hidden visibility-ms-compat \
          weak", "").support(ForCxx).negated(ForCxx),

    // Refused. The negative of each flag is what xgcc does anyway.
    flag("sanitize= zero-call-used-regs=", "Other hardening.").support(Refused).negated(Ignored),
    flag("profile-arcs test-coverage profile-generate profile-generate= profile-use profile-use= \
          auto-profile branch-probabilities profile-values harden-compares harden-conditional-branches \
          analyzer plugin=", "Instrumentation and analysis.").support(Refused).negated(Ignored),
    flag("openmp openacc gnu-tm \
          plan9-extensions split-stack pcc-struct-return \
          leading-underscore wide-exec-charset= \
          directives-only", "Other meanings for the source.").support(Refused).negated(Ignored),
    option("traditional traditional-cpp I- -coverage", "Traditional mode and coverage.").support(Refused),
    flag("3dnow 3dnowa amx-bf16 amx-int8 amx-tile avx5124fmaps avx5124vnniw avx512bf16 avx512bitalg avx512bw \
          avx512cd avx512dq avx512er avx512f avx512fp16 avx512ifma avx512pf avx512vbmi avx512vbmi2 avx512vl \
          avx512vnni avx512vp2intersect avx512vpopcntdq avxvnni abm cldemote clzero enqcmd fma4 gfni hle hreset kl \
          lwp movdir64b movdiri mpx mwait mwaitx pconfig pku prefetchwt1 ptwrite rdpid rtm serialize sgx shstk sse4a \
          tbm tsxldtrk uintr waitpkg wbnoinvd widekl xop xsavec xsaveopt xsaves",
         "Other parts of the x86 instruction set.").prefix("-m").support(Refused).negated(Ignored).only_for("x86_64"),
    flag("fentry nop-mcount record-mcount indirect-branch-register sse2avx stackrealign", "Other forms of calls and instructions.")
        .prefix("-m").support(Refused).negated(Ignored).only_for("x86_64"),
    option("m16 m32 mx32 mabi= mfpmath= masm= mbig-endian mstrict-align mms-bitfields", "Other processors and conventions.").support(Refused),
];

const fn option(names: &'static str, help: &'static str) -> OptionRow {
    OptionRow {
        prefix: "-",
        names,
        argument: Absent,
        role: Role::Switch,
        support: Honoured,
        negated: None,
        overrides: Overrides::Nothing,
        values: Values::Any,
        processors: "",
        help,
    }
}

/// `-fNAME` and `-fno-NAME`, of which the last wins.
const fn flag(names: &'static str, help: &'static str) -> OptionRow {
    option(names, help).prefix("-f").negated(Honoured).last_wins()
}

impl OptionRow {
    const fn prefix(self, prefix: &'static str) -> Self {
        Self { prefix, ..self }
    }

    const fn takes(self, argument: Argument) -> Self {
        Self { argument, ..self }
    }

    const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    const fn support(self, support: Support) -> Self {
        Self { support, ..self }
    }

    const fn negated(self, support: Support) -> Self {
        Self { negated: Some(support), ..self }
    }

    const fn last_wins(self) -> Self {
        Self { overrides: Overrides::Itself, ..self }
    }

    const fn row_wins(self) -> Self {
        Self { overrides: Overrides::Row, ..self }
    }

    const fn only_for(self, processors: &'static str) -> Self {
        Self { processors, ..self }
    }

    const fn values(self, values: Values) -> Self {
        Self { values, ..self }
    }
}
