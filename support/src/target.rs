//! What the language needs to know of a target: sizes, byte order, float formats and CPU features.

use xgcc_gty::Gty;

use crate::{CpuFeatures, LanguageOptions};

/// A family of CPUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Architecture {
    X86_64,
    AArch64,
    RiscV64,
}

/// The order of the bytes of a number in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub enum ByteOrder {
    Little,
    Big,
}

/// The size and alignment of a type, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub size: u32,
    pub align: u32,
}

impl Layout {
    /// A type aligned to its own size.
    pub const fn natural(size: u32) -> Layout {
        Layout { size, align: size }
    }

    /// The size in bits.
    pub const fn bits(self) -> u32 {
        self.size * 8
    }
}

/// How a function is called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Gty)]
pub enum Convention {
    /// As the target's ABI says.
    #[default]
    Native,
    /// As on Windows.
    Microsoft,
}

/// A binary floating-point format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Gty)]
pub enum FloatFormat {
    Half,
    Single,
    Double,
    X87Extended,
    Quad,
}

/// What `__builtin_va_list` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VaListShape {
    /// `struct __va_list_tag { unsigned gp_offset, fp_offset; void *overflow_arg_area, *reg_save_area; }[1]`.
    X86_64,
    /// `struct __va_list { void *__stack, *__gr_top, *__vr_top; int __gr_offs, __vr_offs; }`.
    AArch64,
    /// `void *`.
    Pointer,
}

/// The facts of one target, as the options have adjusted them.
#[derive(Clone, Debug)]
pub struct TargetFacts {
    pub triple: &'static str,
    pub architecture: Architecture,
    pub byte_order: ByteOrder,
    pub short: Layout,
    pub int: Layout,
    pub long: Layout,
    pub long_long: Layout,
    pub int128: Option<Layout>,
    pub pointer: Layout,
    pub float: Layout,
    pub double: Layout,
    pub long_double: Layout,
    pub long_double_format: FloatFormat,
    pub has_float16: bool,
    pub char_is_signed: bool,
    pub wchar: Layout,
    pub wchar_is_signed: bool,
    /// What `__attribute__((aligned))` means.
    pub biggest_alignment: u32,
    /// A vector is aligned to its size, up to this.
    pub biggest_vector_alignment: u32,
    pub va_list: VaListShape,
    pub features: CpuFeatures,
    /// The features that a flag of their own turned on or off, which `-march=` leaves alone.
    pub explicit_features: CpuFeatures,
}

impl TargetFacts {
    /// x86-64 Linux, System V ABI.
    pub const X86_64: TargetFacts = TargetFacts {
        triple: "x86_64-linux-gnu",
        architecture: Architecture::X86_64,
        byte_order: ByteOrder::Little,
        short: Layout::natural(2),
        int: Layout::natural(4),
        long: Layout::natural(8),
        long_long: Layout::natural(8),
        int128: Some(Layout::natural(16)),
        pointer: Layout::natural(8),
        float: Layout::natural(4),
        double: Layout::natural(8),
        long_double: Layout::natural(16),
        long_double_format: FloatFormat::X87Extended,
        has_float16: true,
        char_is_signed: true,
        wchar: Layout::natural(4),
        wchar_is_signed: true,
        biggest_alignment: 16,
        biggest_vector_alignment: 1 << 28,
        va_list: VaListShape::X86_64,
        features: CpuFeatures::MMX.union(CpuFeatures::SSE).union(CpuFeatures::SSE2),
        explicit_features: CpuFeatures::empty(),
    };

    /// AArch64 Linux, AAPCS64.
    pub const AARCH64: TargetFacts = TargetFacts {
        triple: "aarch64-linux-gnu",
        architecture: Architecture::AArch64,
        long_double_format: FloatFormat::Quad,
        char_is_signed: false,
        wchar_is_signed: false,
        biggest_vector_alignment: 16,
        va_list: VaListShape::AArch64,
        features: CpuFeatures::empty(),
        ..Self::X86_64
    };

    /// RV64GC Linux, LP64D.
    pub const RISCV64: TargetFacts = TargetFacts {
        triple: "riscv64-linux-gnu",
        architecture: Architecture::RiscV64,
        has_float16: false,
        wchar_is_signed: true,
        biggest_vector_alignment: 1 << 28,
        va_list: VaListShape::Pointer,
        features: CpuFeatures::COMPRESSED,
        ..Self::AARCH64
    };

    /// The target that `triple` names, with or without a vendor part.
    pub fn from_triple(triple: &str) -> Option<TargetFacts> {
        match triple.split_once('-').filter(|(_, system)| system.contains("linux"))?.0 {
            "x86_64" => Some(Self::X86_64),
            "aarch64" => Some(Self::AARCH64),
            "riscv64" => Some(Self::RISCV64),
            _ => None,
        }
    }

    /// The machine that xgcc runs on, which is the default target.
    pub fn host() -> TargetFacts {
        Self::from_triple(&format!("{}-linux", std::env::consts::ARCH)).unwrap_or(Self::X86_64)
    }

    /// Whether an access to memory that is not aligned to its size may trap.
    pub fn needs_alignment(&self) -> bool {
        self.architecture == Architecture::RiscV64
    }

    /// Whether functions can have [`Convention::Microsoft`].
    pub fn has_microsoft_convention(&self) -> bool {
        self.architecture == Architecture::X86_64
    }

    /// Applies `-fsigned-char`, `-funsigned-char` and `-fshort-wchar`.
    pub fn adjust_for(&mut self, language: &LanguageOptions) {
        self.char_is_signed = language.signed_char.unwrap_or(self.char_is_signed);
        if language.short_wchar {
            (self.wchar, self.wchar_is_signed) = (self.short, false);
        }
    }
}
