//! The one table of builtin functions. It serves the front end, names the operations that later
//! stages expand or optimise, and answers `__has_builtin`.
//!
//! One row stands for a whole family: `Sqrt` is `sqrt`, `sqrtf` and `sqrtl`, and `Clz` is `clz`,
//! `clzl` and `clzll`. After the front end the types of the operands tell the members apart.

use xgcc_gty::Gty;

use crate::name_index::NameIndex;
use crate::{Architecture, LanguageOptions, Standard};

bitflags::bitflags! {
    /// How a builtin is spelled, who implements it, and what it promises.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct BuiltinFlags: u32 {
        /// A function of a library, which may always be called. Known without `__builtin_` too.
        const LIBRARY = 1 << 0;
        /// Known without `__builtin_` too, although it is always expanded inline.
        const PLAIN = 1 << 1;
        /// A library function that is known only with `__builtin_`.
        const PREFIXED = 1 << 2;
        /// The name in the table is the whole name.
        const EXACT = 1 << 3;
        /// The plain name is reserved only since C99.
        const C99 = 1 << 4;
        /// The plain name is reserved only in the GNU dialects.
        const GNU = 1 << 5;
        /// With `GNU`: the plain name is reserved in C23 too.
        const C23 = 1 << 6;
        /// Has a grammar of its own.
        const SYNTAX = 1 << 7;
        /// Folded or rewritten by the front end.
        const FRONT_END = 1 << 8;
        /// Takes arguments of many types, which the front end checks by hand.
        const GENERIC = 1 << 9;
        /// A family with the suffixes `f`, `l`, `f128` and so on, which choose the type `real`.
        const REAL = 1 << 10;
        /// A family with the suffixes `l`, `ll` and `imax`, which choose the type `integer`.
        const INTEGER = 1 << 11;
        /// A family with `l` or `ll` before `_overflow`.
        const INFIX = 1 << 12;
        /// A family whose suffix is a number of bits.
        const SIZED = 1 << 13;
        /// The result depends on the arguments alone.
        const CONST = 1 << 14;
        /// Reads memory and writes none.
        const PURE = 1 << 15;
        const NORETURN = 1 << 16;
        /// The result aliases nothing.
        const MALLOC = 1 << 17;
        const RETURNS_TWICE = 1 << 18;
        /// Known only on the targets for which [`Builtin::instruction`] gives something.
        const INSTRUCTION = 1 << 19;
        /// Reads or writes a stream, so that its thread can be cancelled in it.
        const STREAM = 1 << 20;
    }
}

macro_rules! builtins {
    ($($flags:tt $signature:literal: $($variant:ident $name:literal),+;)*) => {
        /// A builtin function, or a family of them that differ only in type.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Gty)]
        pub enum Builtin { $($($variant,)+)* }

        const NAMES: &[&str] = &[$($($name,)+)*];
        static ROWS: &[(Builtin, BuiltinFlags, &str)] = &[$($((Builtin::$variant, flags!($flags), $signature),)+)*];
    };
}

macro_rules! flags {
    ([$($flag:ident)*]) => { BuiltinFlags::empty()$(.union(BuiltinFlags::$flag))* };
}

static INDEX: NameIndex<1024> = NameIndex::new(NAMES);

const SUFFIXES: [(BuiltinFlags, &[&str]); 3] = [
    (BuiltinFlags::REAL, &["f", "l", "q", "f16", "f32", "f64", "f128", "f32x", "f64x"]),
    (BuiltinFlags::INTEGER, &["l", "ll", "imax"]),
    (BuiltinFlags::SIZED, &["16", "32", "64", "128"]),
];

/// The suffixes by which an atomic builtin can be told the size of its object.
const ATOMIC_SIZES: [&str; 5] = ["_1", "_2", "_4", "_8", "_16"];

/// What an identifier says about the builtin that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub struct BuiltinName {
    pub builtin: Builtin,
    /// Which member of the family; empty for the first.
    pub suffix: &'static str,
    /// Spelled without `__builtin_`, so that the dialect and `-fno-builtin` decide whether it is special.
    pub plain: bool,
}

impl Builtin {
    /// Finds the builtin that an identifier names under these options.
    pub fn find(identifier: &[u8], options: &LanguageOptions, architecture: Architecture) -> Option<BuiltinName> {
        let found = Builtin::find_in_any_dialect(identifier)?;
        let flags = found.builtin.flags();
        if flags.contains(BuiltinFlags::INSTRUCTION) {
            found.builtin.instruction(architecture)?;
        }
        let is_reserved = if flags.contains(BuiltinFlags::GNU) || found.suffix.len() > 1 {
            options.gnu || (flags.contains(BuiltinFlags::C23) && options.standard >= Standard::C23)
        } else {
            options.gnu
                || options.standard >= Standard::C99
                || (!flags.contains(BuiltinFlags::C99) && found.suffix.is_empty())
        };
        let is_disabled = || options.disabled_builtins.iter().any(|name| name.as_bytes() == identifier);
        (!found.plain || (is_reserved && options.builtins && !is_disabled())).then_some(found)
    }

    fn find_in_any_dialect(identifier: &[u8]) -> Option<BuiltinName> {
        let unprefixed = identifier.strip_prefix(b"__builtin_");
        let (builtin, suffix) = Builtin::find_in_families(unprefixed.unwrap_or(identifier))?;
        let flags = builtin.flags();
        let exact = flags.contains(BuiltinFlags::EXACT);
        let has_plain_name = flags.intersects(BuiltinFlags::LIBRARY | BuiltinFlags::PLAIN | BuiltinFlags::C99)
            && !flags.contains(BuiltinFlags::PREFIXED)
            && suffix != "q";
        let known = if unprefixed.is_some() { !exact } else { exact || has_plain_name };
        known.then_some(BuiltinName { builtin, suffix, plain: unprefixed.is_none() && !exact })
    }

    fn find_in_families(name: &[u8]) -> Option<(Builtin, &'static str)> {
        let row = |name: &[u8]| INDEX.find(name).map(|position| ROWS[position].0);
        let member = |stem: &[u8], family| row(stem).filter(|builtin| builtin.flags().contains(family));
        if let Some(builtin) = row(name) {
            return (!builtin.flags().contains(BuiltinFlags::SIZED)).then_some((builtin, ""));
        }
        if let Some((stem, suffix)) =
            ATOMIC_SIZES.iter().find_map(|&size| Some((name.strip_suffix(size.as_bytes())?, size)))
        {
            let by_value = member(&[stem, b"_n"].concat(), BuiltinFlags::EXACT);
            return Some((by_value.or(member(stem, BuiltinFlags::EXACT))?, suffix));
        }
        if let Some(operation) = name.strip_suffix(b"_overflow") {
            return ["l", "ll"].into_iter().find_map(|infix| {
                let stem = [operation.strip_suffix(infix.as_bytes())?, b"_overflow"].concat();
                Some((member(&stem, BuiltinFlags::INFIX)?, infix))
            });
        }
        SUFFIXES.iter().find_map(|&(family, suffixes)| {
            suffixes.iter().find_map(|&suffix| Some((member(name.strip_suffix(suffix.as_bytes())?, family)?, suffix)))
        })
    }

    /// The name without `__builtin_` and without a family's suffix.
    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// See [`BuiltinFlags`].
    pub fn flags(self) -> BuiltinFlags {
        ROWS[self as usize].1
    }

    /// The type as `result (parameter, ...)`; empty where no one type describes the builtin.
    pub fn signature(self) -> &'static str {
        ROWS[self as usize].2
    }
}

builtins! {
    // Syntax and questions about types. The front end answers these, and they never reach the tree.
    [SYNTAX] "": ChooseExpr "choose_expr", TypesCompatibleP "types_compatible_p", Offsetof "offsetof", VaArg "va_arg",
        Complex "complex", Shuffle "shuffle", Shufflevector "shufflevector", Convertvector "convertvector",
        Tgmath "tgmath",
        AssocBarrier "assoc_barrier", HasAttribute "has_attribute";
    // In the tree, this has the call and the chain as its arguments.
    [SYNTAX] "": CallWithStaticChain "call_with_static_chain";
    [FRONT_END] "": ClearPadding "clear_padding";
    [FRONT_END] "": ClassifyType "classify_type", Line "LINE", File "FILE", Function "FUNCTION",
         SpeculationSafeValue "speculation_safe_value";
    [FRONT_END REAL] "real ()": Inf "inf", HugeVal "huge_val";
    [FRONT_END REAL C99] "real (const char*)": Nan "nan";
    [FRONT_END REAL] "real (const char*)": Nans "nans";
    // Classification and comparison of reals, which the front end spells out with operators and `Fabs`.
    [FRONT_END] "": Fpclassify "fpclassify", Isfinite "isfinite", IsinfSign "isinf_sign", Isnormal "isnormal",
        Isgreater "isgreater", Isgreaterequal "isgreaterequal", Isless "isless", Islessequal "islessequal",
        Islessgreater "islessgreater", Isunordered "isunordered";
    [FRONT_END REAL LIBRARY GNU CONST] "int (real)": Isinf "isinf", Isnan "isnan", Finite "finite";
    [FRONT_END REAL C99 CONST] "real (complex)": Creal "creal", Cimag "cimag";
    [FRONT_END REAL C99 CONST] "complex (complex)": Conj "conj";
    // Variable arguments. Each `va_list` is passed by its address; `VaStart` has that one argument.
    [GENERIC] "": VaStart "va_start", VaEnd "va_end", VaCopy "va_copy";
    [FRONT_END] "": SysvVaStart "sysv_va_start", SysvVaEnd "sysv_va_end", SysvVaCopy "sysv_va_copy",
        MsVaStart "ms_va_start", MsVaEnd "ms_va_end", MsVaCopy "ms_va_copy";
    [] "int ()": VaArgPack "va_arg_pack", VaArgPackLen "va_arg_pack_len";
    // Garbage collection: `(&variable, metadata)`, `(object, slot)` and `(value, object, slot)`
    [GENERIC] "": Gcroot "gcroot", Gcread "gcread", Gcwrite "gcwrite";
    // Control and hints
    [CONST] "long (long, long)": Expect "expect";
    [FRONT_END CONST] "long (long, long, double)": ExpectWithProbability "expect_with_probability";
    [GENERIC CONST] "": ConstantP "constant_p";
    [NORETURN] "void ()": Unreachable "unreachable", Trap "trap";
    [CONST] "void* (const void*, size, ...)": AssumeAligned "assume_aligned";
    [] "void (const void*, ...)": Prefetch "prefetch";
    [CONST] "size (const void*, int)": ObjectSize "object_size", DynamicObjectSize "dynamic_object_size";
    [LIBRARY PREFIXED] "void (void*, void*)": ClearCache "__clear_cache";
    [] "void ()": CpuInit "cpu_init";
    [] "int (const char*)": CpuSupports "cpu_supports", CpuIs "cpu_is";
    [INSTRUCTION] "void* ()": ThreadPointer "thread_pointer";
    [INSTRUCTION] "void ()": Pause "ia32_pause", LoadFence "ia32_lfence", StoreFence "ia32_sfence",
        MemoryFence "ia32_mfence";
    [INSTRUCTION] "ullong ()": TimeStamp "ia32_rdtsc";
    // The stack and frames
    [PLAIN GNU MALLOC] "void* (size)": Alloca "alloca";
    [MALLOC] "void* (size, size)": AllocaWithAlign "alloca_with_align";
    [FRONT_END MALLOC] "void* (size, size, size)": AllocaWithAlignAndMax "alloca_with_align_and_max";
    [] "void* (unsigned)": FrameAddress "frame_address", ReturnAddress "return_address";
    [FRONT_END CONST] "void* (void*)": ExtractReturnAddr "extract_return_addr", FrobReturnAddr "frob_return_addr";
    [] "void* ()": DwarfCfa "dwarf_cfa", StackSave "stack_save";
    [] "void (void*)": StackRestore "stack_restore";
    [] "void* ()": ApplyArgs "apply_args";
    [] "void* (void*, void*, size)": Apply "apply";
    [NORETURN] "void (void*)": Return "return";
    [] "void ()": UnwindInit "unwind_init";
    [RETURNS_TWICE] "int (void*)": Setjmp "setjmp";
    [NORETURN] "void (void*, int)": Longjmp "longjmp";
    // Bits. The operand's type gives the width.
    [CONST INTEGER] "int (uinteger)": Clz "clz", Ctz "ctz", Popcount "popcount", Parity "parity";
    [CONST INTEGER] "int (integer)": Clrsb "clrsb";
    [CONST INTEGER PLAIN GNU] "int (integer)": Ffs "ffs";
    [CONST SIZED] "uinteger (uinteger)": Bswap "bswap";
    // Checked arithmetic: `(a, b, &result)` with three integer types of any width and sign; true on overflow.
    [GENERIC] "": AddOverflow "add_overflow", SubOverflow "sub_overflow", MulOverflow "mul_overflow";
    [FRONT_END] "": AddOverflowP "add_overflow_p", SubOverflowP "sub_overflow_p", MulOverflowP "mul_overflow_p";
    [FRONT_END INFIX] "bool (integer, integer, integer*)": SaddOverflow "sadd_overflow", SsubOverflow "ssub_overflow",
        SmulOverflow "smul_overflow";
    [FRONT_END INFIX] "bool (uinteger, uinteger, uinteger*)": UaddOverflow "uadd_overflow",
        UsubOverflow "usub_overflow", UmulOverflow "umul_overflow";
    // Atomics, with the arguments of GCC's manual. In the tree the pointer is to an unsigned integer of 1, 2,
    // 4, 8 or 16 bytes, the values have that type, and memory orders are `int`.
    [EXACT GENERIC] "": AtomicLoadN "__atomic_load_n", AtomicStoreN "__atomic_store_n",
        AtomicExchangeN "__atomic_exchange_n", AtomicCompareExchangeN "__atomic_compare_exchange_n";
    [EXACT GENERIC] "": AtomicFetchAdd "__atomic_fetch_add", AtomicFetchSub "__atomic_fetch_sub",
        AtomicFetchAnd "__atomic_fetch_and", AtomicFetchOr "__atomic_fetch_or", AtomicFetchXor "__atomic_fetch_xor",
        AtomicFetchNand "__atomic_fetch_nand";
    [EXACT] "void (int)": AtomicThreadFence "__atomic_thread_fence", AtomicSignalFence "__atomic_signal_fence";
    // Atomics that the front end rewrites to those above, or to calls of libatomic.
    [EXACT FRONT_END] "": AtomicLoad "__atomic_load", AtomicStore "__atomic_store",
        AtomicExchange "__atomic_exchange", AtomicCompareExchange "__atomic_compare_exchange",
        AtomicAddFetch "__atomic_add_fetch", AtomicSubFetch "__atomic_sub_fetch", AtomicAndFetch "__atomic_and_fetch",
        AtomicOrFetch "__atomic_or_fetch", AtomicXorFetch "__atomic_xor_fetch", AtomicNandFetch "__atomic_nand_fetch";
    [EXACT FRONT_END] "bool (const volatile void*, int)": AtomicTestAndSet "__atomic_test_and_set";
    [EXACT FRONT_END] "void (const volatile void*, int)": AtomicClear "__atomic_clear";
    [EXACT FRONT_END] "bool (size, const volatile void*)": AtomicAlwaysLockFree "__atomic_always_lock_free",
        AtomicIsLockFree "__atomic_is_lock_free";
    [EXACT FRONT_END] "": SyncFetchAndAdd "__sync_fetch_and_add", SyncFetchAndSub "__sync_fetch_and_sub",
        SyncFetchAndAnd "__sync_fetch_and_and", SyncFetchAndOr "__sync_fetch_and_or",
        SyncFetchAndXor "__sync_fetch_and_xor", SyncFetchAndNand "__sync_fetch_and_nand",
        SyncAddAndFetch "__sync_add_and_fetch", SyncSubAndFetch "__sync_sub_and_fetch",
        SyncAndAndFetch "__sync_and_and_fetch", SyncOrAndFetch "__sync_or_and_fetch",
        SyncXorAndFetch "__sync_xor_and_fetch", SyncNandAndFetch "__sync_nand_and_fetch",
        SyncBoolCompareAndSwap "__sync_bool_compare_and_swap", SyncValCompareAndSwap "__sync_val_compare_and_swap",
        SyncLockTestAndSet "__sync_lock_test_and_set", SyncLockRelease "__sync_lock_release",
        SyncSynchronize "__sync_synchronize";
    // Operations on the sign of a real, which need no library.
    [CONST REAL PLAIN] "real (real)": Fabs "fabs";
    [CONST REAL PLAIN C99] "real (real, real)": Copysign "copysign";
    [CONST REAL GENERIC PLAIN GNU] "int (real)": Signbit "signbit";
    // <stdlib.h> and <unistd.h>
    [LIBRARY NORETURN] "void ()": Abort "abort";
    [LIBRARY NORETURN] "void (int)": Exit "exit";
    [LIBRARY C99 NORETURN] "void (int)": ExitAtOnce "_Exit";
    [LIBRARY GNU NORETURN] "void (int)": PosixExit "_exit";
    [LIBRARY CONST] "int (int)": Abs "abs";
    [LIBRARY CONST] "long (long)": Labs "labs";
    [LIBRARY C99 CONST] "llong (llong)": Llabs "llabs";
    [LIBRARY C99 CONST] "long (long)": Imaxabs "imaxabs";
    [LIBRARY MALLOC] "void* (size)": Malloc "malloc";
    [LIBRARY MALLOC] "void* (size, size)": Calloc "calloc";
    [LIBRARY GNU MALLOC] "void* (size, size)": AlignedAlloc "aligned_alloc";
    [LIBRARY GNU] "int (void**, size, size)": PosixMemalign "posix_memalign";
    [LIBRARY] "void* (void*, size)": Realloc "realloc";
    [LIBRARY] "void (void*)": Free "free";
    [LIBRARY GNU] "int ()": Fork "fork";
    // Library functions of which nothing is known but their types
    [LIBRARY PREFIXED] "int (const char*, const char*, ...)": Execl "execl", Execle "execle", Execlp "execlp";
    [LIBRARY PREFIXED] "int (const char*, const void*)": Execv "execv", Execvp "execvp";
    [LIBRARY PREFIXED] "int (const char*, const void*, const void*)": Execve "execve";
    [LIBRARY PREFIXED] "char* (const char*)": Gettext "gettext";
    [LIBRARY PREFIXED] "char* (const char*, const char*)": Dgettext "dgettext";
    [LIBRARY PREFIXED] "char* (const char*, const char*, int)": Dcgettext "dcgettext";
    [LIBRARY PREFIXED] "size (char*, size, const char*, const void*)": Strftime "strftime";
    [LIBRARY PREFIXED] "long (char*, size, const char*, ...)": Strfmon "strfmon";
    [LIBRARY STREAM PREFIXED] "int (int, void*)": PutcUnlocked "putc_unlocked";
    [LIBRARY PREFIXED] "int (unsigned)": Iswalnum "iswalnum", Iswalpha "iswalpha", Iswblank "iswblank",
        Iswcntrl "iswcntrl", Iswdigit "iswdigit", Iswgraph "iswgraph", Iswlower "iswlower", Iswprint "iswprint",
        Iswpunct "iswpunct", Iswspace "iswspace", Iswupper "iswupper", Iswxdigit "iswxdigit";
    [LIBRARY PREFIXED] "unsigned (unsigned)": Towlower "towlower", Towupper "towupper";
    [LIBRARY PREFIXED] "int (int)": Feclearexcept "feclearexcept", Feraiseexcept "feraiseexcept",
        Fetestexcept "fetestexcept", Fesetround "fesetround";
    [LIBRARY PREFIXED] "int ()": Fegetround "fegetround";
    [LIBRARY PREFIXED REAL] "real (real)": Gamma "gamma";
    [LIBRARY PREFIXED REAL] "real (int, real)": Jn "jn", Yn "yn";
    [LIBRARY PREFIXED] "double (double, int*)": LgammaR "lgamma_r";
    [LIBRARY PREFIXED REAL] "complex (complex)": Clog10 "clog10";
    // <string.h>
    [LIBRARY] "void* (void*, const void*, size)": Memcpy "memcpy", Memmove "memmove";
    [LIBRARY GNU] "void* (void*, const void*, size)": Mempcpy "mempcpy";
    [LIBRARY] "void* (void*, int, size)": Memset "memset";
    [LIBRARY PURE] "int (const void*, const void*, size)": Memcmp "memcmp";
    [LIBRARY PURE] "void* (const void*, int, size)": Memchr "memchr";
    [LIBRARY GNU PURE] "int (const void*, const void*, size)": Bcmp "bcmp";
    [LIBRARY GNU] "void (const void*, void*, size)": Bcopy "bcopy";
    [LIBRARY GNU] "void (void*, size)": Bzero "bzero";
    [LIBRARY PURE] "size (const char*)": Strlen "strlen";
    [LIBRARY GNU PURE] "size (const char*, size)": Strnlen "strnlen";
    [LIBRARY] "char* (char*, const char*)": Strcpy "strcpy", Strcat "strcat";
    [LIBRARY GNU] "char* (char*, const char*)": Stpcpy "stpcpy";
    [LIBRARY] "char* (char*, const char*, size)": Strncpy "strncpy", Strncat "strncat";
    [LIBRARY GNU] "char* (char*, const char*, size)": Stpncpy "stpncpy";
    [LIBRARY PURE] "int (const char*, const char*)": Strcmp "strcmp";
    [LIBRARY PURE] "int (const char*, const char*, size)": Strncmp "strncmp";
    [LIBRARY GNU PURE] "int (const char*, const char*)": Strcasecmp "strcasecmp";
    [LIBRARY GNU PURE] "int (const char*, const char*, size)": Strncasecmp "strncasecmp";
    [LIBRARY PURE] "char* (const char*, int)": Strchr "strchr", Strrchr "strrchr";
    [LIBRARY GNU PURE] "char* (const char*, int)": Index "index", Rindex "rindex";
    [LIBRARY PURE] "char* (const char*, const char*)": Strstr "strstr", Strpbrk "strpbrk";
    [LIBRARY PURE] "size (const char*, const char*)": Strspn "strspn", Strcspn "strcspn";
    [LIBRARY GNU C23 MALLOC] "char* (const char*)": Strdup "strdup";
    [LIBRARY GNU C23 MALLOC] "char* (const char*, size)": Strndup "strndup";
    // <ctype.h>
    [LIBRARY PURE] "int (int)": Isalnum "isalnum", Isalpha "isalpha", Iscntrl "iscntrl", Isdigit "isdigit",
        Isgraph "isgraph", Islower "islower", Isprint "isprint", Ispunct "ispunct", Isspace "isspace",
        Isupper "isupper", Isxdigit "isxdigit", Tolower "tolower", Toupper "toupper";
    [LIBRARY C99 PURE] "int (int)": Isblank "isblank";
    [LIBRARY GNU CONST] "int (int)": Isascii "isascii", Toascii "toascii";
    // <stdio.h>. A stream is any pointer.
    [LIBRARY STREAM] "int (const char*, ...)": Printf "printf", Scanf "scanf";
    [LIBRARY STREAM] "int (void*, const char*, ...)": Fprintf "fprintf", Fscanf "fscanf";
    [LIBRARY] "int (char*, const char*, ...)": Sprintf "sprintf";
    [LIBRARY] "int (const char*, const char*, ...)": Sscanf "sscanf";
    [LIBRARY C99] "int (char*, size, const char*, ...)": Snprintf "snprintf";
    [LIBRARY STREAM] "int (const char*, va_list)": Vprintf "vprintf";
    [LIBRARY STREAM] "int (void*, const char*, va_list)": Vfprintf "vfprintf";
    [LIBRARY] "int (char*, const char*, va_list)": Vsprintf "vsprintf";
    [LIBRARY C99] "int (char*, size, const char*, va_list)": Vsnprintf "vsnprintf";
    [LIBRARY STREAM C99] "int (const char*, va_list)": Vscanf "vscanf";
    [LIBRARY STREAM C99] "int (void*, const char*, va_list)": Vfscanf "vfscanf";
    [LIBRARY C99] "int (const char*, const char*, va_list)": Vsscanf "vsscanf";
    [LIBRARY STREAM] "int (int)": Putchar "putchar";
    [LIBRARY STREAM] "int (const char*)": Puts "puts";
    [LIBRARY STREAM] "int (int, void*)": Putc "putc", Fputc "fputc";
    [LIBRARY STREAM] "int (const char*, void*)": Fputs "fputs";
    [LIBRARY STREAM] "size (const void*, size, size, void*)": Fwrite "fwrite";
    [LIBRARY STREAM GNU] "int (const char*, ...)": PrintfUnlocked "printf_unlocked";
    [LIBRARY STREAM GNU] "int (void*, const char*, ...)": FprintfUnlocked "fprintf_unlocked";
    [LIBRARY STREAM GNU] "int (const char*)": PutsUnlocked "puts_unlocked";
    [LIBRARY STREAM GNU] "int (int)": PutcharUnlocked "putchar_unlocked";
    [LIBRARY STREAM GNU] "int (int, void*)": FputcUnlocked "fputc_unlocked";
    [LIBRARY STREAM GNU] "int (const char*, void*)": FputsUnlocked "fputs_unlocked";
    [LIBRARY STREAM GNU] "size (const void*, size, size, void*)": FwriteUnlocked "fwrite_unlocked";
    // The checking functions behind `_FORTIFY_SOURCE`
    [LIBRARY GNU] "void* (void*, const void*, size, size)": MemcpyChk "__memcpy_chk", MemmoveChk "__memmove_chk",
        MempcpyChk "__mempcpy_chk";
    [LIBRARY GNU] "void* (void*, int, size, size)": MemsetChk "__memset_chk";
    [LIBRARY GNU] "char* (char*, const char*, size)": StrcpyChk "__strcpy_chk", StpcpyChk "__stpcpy_chk",
        StrcatChk "__strcat_chk";
    [LIBRARY GNU] "char* (char*, const char*, size, size)": StrncpyChk "__strncpy_chk", StpncpyChk "__stpncpy_chk",
        StrncatChk "__strncat_chk";
    [LIBRARY STREAM GNU] "int (int, const char*, ...)": PrintfChk "__printf_chk";
    [LIBRARY STREAM GNU] "int (void*, int, const char*, ...)": FprintfChk "__fprintf_chk";
    [LIBRARY GNU] "int (char*, int, size, const char*, ...)": SprintfChk "__sprintf_chk";
    [LIBRARY GNU] "int (char*, size, int, size, const char*, ...)": SnprintfChk "__snprintf_chk";
    [LIBRARY STREAM GNU] "int (int, const char*, va_list)": VprintfChk "__vprintf_chk";
    [LIBRARY STREAM GNU] "int (void*, int, const char*, va_list)": VfprintfChk "__vfprintf_chk";
    [LIBRARY GNU] "int (char*, int, size, const char*, va_list)": VsprintfChk "__vsprintf_chk";
    [LIBRARY GNU] "int (char*, size, int, size, const char*, va_list)": VsnprintfChk "__vsnprintf_chk";
    // <math.h>. Those that may set `errno` are not `CONST`.
    [LIBRARY REAL CONST] "real (real)": Ceil "ceil", Floor "floor";
    [LIBRARY REAL C99 CONST] "real (real)": Trunc "trunc", Round "round", Rint "rint", Nearbyint "nearbyint";
    [LIBRARY REAL GNU C23 CONST] "real (real)": Roundeven "roundeven";
    [LIBRARY REAL C99 CONST] "real (real, real)": Fmin "fmin", Fmax "fmax";
    [LIBRARY REAL C99 CONST] "real (real, real, real)": Fma "fma";
    [LIBRARY REAL] "real (real)": Sqrt "sqrt", Exp "exp", Log "log", Log10 "log10", Sin "sin", Cos "cos", Tan "tan",
        Asin "asin", Acos "acos", Atan "atan", Sinh "sinh", Cosh "cosh", Tanh "tanh";
    [LIBRARY REAL C99] "real (real)": Cbrt "cbrt", Exp2 "exp2", Expm1 "expm1", Log2 "log2", Log1p "log1p",
        Logb "logb", Asinh "asinh", Acosh "acosh", Atanh "atanh", Erf "erf", Erfc "erfc", Lgamma "lgamma",
        Tgamma "tgamma";
    [LIBRARY REAL GNU C23] "real (real)": Exp10 "exp10";
    [LIBRARY REAL GNU] "real (real)": Significand "significand", J0 "j0", J1 "j1", Y0 "y0", Y1 "y1";
    [LIBRARY REAL] "real (real, real)": Pow "pow", Atan2 "atan2", Fmod "fmod";
    [LIBRARY REAL C99] "real (real, real)": Hypot "hypot", Fdim "fdim", Remainder "remainder", Nextafter "nextafter";
    [LIBRARY REAL GNU] "real (real, real)": Drem "drem", Scalb "scalb";
    [LIBRARY REAL C99] "real (real, ldouble)": Nexttoward "nexttoward";
    [LIBRARY REAL] "real (real, int)": Ldexp "ldexp";
    [LIBRARY REAL C99] "real (real, int)": Scalbn "scalbn";
    [LIBRARY REAL C99] "real (real, long)": Scalbln "scalbln";
    [LIBRARY REAL] "real (real, int*)": Frexp "frexp";
    [LIBRARY REAL] "real (real, real*)": Modf "modf";
    [LIBRARY REAL C99] "real (real, real, int*)": Remquo "remquo";
    [LIBRARY REAL GNU] "void (real, real*, real*)": Sincos "sincos";
    [LIBRARY REAL C99] "int (real)": Ilogb "ilogb";
    [LIBRARY REAL C99] "long (real)": Lrint "lrint", Lround "lround";
    [LIBRARY REAL C99] "llong (real)": Llrint "llrint", Llround "llround";
    [FRONT_END REAL CONST] "real (real, int)": Powi "powi";
    [FRONT_END REAL CONST] "int (real)": Iceil "iceil", Ifloor "ifloor", Irint "irint", Iround "iround";
    [FRONT_END REAL CONST] "long (real)": Lceil "lceil", Lfloor "lfloor";
    [FRONT_END REAL CONST] "llong (real)": Llceil "llceil", Llfloor "llfloor";
    // <complex.h>
    [LIBRARY REAL C99] "real (complex)": Cabs "cabs", Carg "carg";
    [LIBRARY REAL C99] "complex (complex)": Cproj "cproj", Csqrt "csqrt", Cexp "cexp", Clog "clog", Csin "csin",
        Ccos "ccos", Ctan "ctan", Casin "casin", Cacos "cacos", Catan "catan", Csinh "csinh", Ccosh "ccosh",
        Ctanh "ctanh", Casinh "casinh", Cacosh "cacosh", Catanh "catanh";
    [LIBRARY REAL C99] "complex (complex, complex)": Cpow "cpow";
}
