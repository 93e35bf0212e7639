//! What the language needs to know of a target: sizes, byte order, float formats and CPU features.

use crate::LanguageOptions;

/// A family of CPUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Architecture {
    X86_64,
    AArch64,
    RiscV64,
}

/// The order of the bytes of a number in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// A binary floating-point format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

bitflags::bitflags! {
    /// Optional parts of an instruction set.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct CpuFeatures: u64 {
        const MMX = 1 << 0;
        const SSE = 1 << 1;
        const SSE2 = 1 << 2;
        const SSE3 = 1 << 3;
        const SSSE3 = 1 << 4;
        const SSE4_1 = 1 << 5;
        const SSE4_2 = 1 << 6;
        const AVX = 1 << 7;
        const AVX2 = 1 << 8;
        const FMA = 1 << 9;
        const F16C = 1 << 10;
        const POPCNT = 1 << 11;
        const LZCNT = 1 << 12;
        const BMI = 1 << 13;
        const BMI2 = 1 << 14;
        const MOVBE = 1 << 15;
        const CX16 = 1 << 16;
        const AES = 1 << 17;
        const PCLMUL = 1 << 18;
    }
}

/// One feature as the command line and the preprocessor know it.
pub struct FeatureDescription {
    pub feature: CpuFeatures,
    /// The `NAME` of `-mNAME`.
    pub name: &'static str,
    /// The macro that is predefined while the feature is on.
    pub macro_name: &'static str,
    /// The features it directly builds on.
    pub requires: CpuFeatures,
}

macro_rules! features {
    ($($feature:ident $name:literal $macro_name:literal [$($required:ident)*],)*) => {
        &[$(FeatureDescription {
            feature: CpuFeatures::$feature,
            name: $name,
            macro_name: $macro_name,
            requires: CpuFeatures::empty()$(.union(CpuFeatures::$required))*,
        }),*]
    };
}

/// Each feature comes after those that it requires.
const X86_FEATURES: &[FeatureDescription] = features![
    MMX "mmx" "__MMX__" [],
    POPCNT "popcnt" "__POPCNT__" [],
    SSE "sse" "__SSE__" [],
    SSE2 "sse2" "__SSE2__" [SSE],
    SSE3 "sse3" "__SSE3__" [SSE2],
    SSSE3 "ssse3" "__SSSE3__" [SSE3],
    SSE4_1 "sse4.1" "__SSE4_1__" [SSSE3],
    SSE4_2 "sse4.2" "__SSE4_2__" [SSE4_1 POPCNT],
    AVX "avx" "__AVX__" [SSE4_2],
    AVX2 "avx2" "__AVX2__" [AVX],
    FMA "fma" "__FMA__" [AVX],
    F16C "f16c" "__F16C__" [AVX],
    LZCNT "lzcnt" "__LZCNT__" [],
    BMI "bmi" "__BMI__" [],
    BMI2 "bmi2" "__BMI2__" [],
    MOVBE "movbe" "__MOVBE__" [],
    CX16 "cx16" "__GCC_HAVE_SYNC_COMPARE_AND_SWAP_16" [],
    AES "aes" "__AES__" [SSE2],
    PCLMUL "pclmul" "__PCLMUL__" [SSE2],
];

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
    pub va_list: VaListShape,
    pub features: CpuFeatures,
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
        va_list: VaListShape::X86_64,
        features: CpuFeatures::MMX.union(CpuFeatures::SSE).union(CpuFeatures::SSE2),
    };

    /// AArch64 Linux, AAPCS64.
    pub const AARCH64: TargetFacts = TargetFacts {
        triple: "aarch64-linux-gnu",
        architecture: Architecture::AArch64,
        long_double_format: FloatFormat::Quad,
        char_is_signed: false,
        wchar_is_signed: false,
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
        va_list: VaListShape::Pointer,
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

    /// Applies `-fsigned-char`, `-funsigned-char` and `-fshort-wchar`.
    pub fn adjust_for(&mut self, language: &LanguageOptions) {
        self.char_is_signed = language.signed_char.unwrap_or(self.char_is_signed);
        if language.short_wchar {
            (self.wchar, self.wchar_is_signed) = (self.short, false);
        }
    }

    /// The features that this architecture can have.
    pub fn known_features(&self) -> &'static [FeatureDescription] {
        match self.architecture {
            Architecture::X86_64 => X86_FEATURES,
            Architecture::AArch64 | Architecture::RiscV64 => &[],
        }
    }

    /// Applies `-m{flag}` if it chooses features, as `avx2`, `no-sse3` and `arch=x86-64-v2` do. Returns whether it does.
    pub fn apply_machine_flag(&mut self, flag: &str) -> bool {
        if let Some(cpu) = flag.strip_prefix("arch=") {
            return self.features_of_cpu(cpu).map(|features| self.enable(features)).is_some();
        }
        let (on, name) = flag.strip_prefix("no-").map_or((true, flag), |name| (false, name));
        let Some(known) = self.known_features().iter().find(|known| known.name == name) else { return false };
        if on {
            self.enable(known.feature);
        } else {
            self.disable(known.feature);
        }
        true
    }

    fn features_of_cpu(&self, cpu: &str) -> Option<CpuFeatures> {
        use CpuFeatures as F;
        let level2 = F::SSE4_2 | F::CX16;
        let level3 = level2 | F::AVX2 | F::FMA | F::F16C | F::BMI | F::BMI2 | F::LZCNT | F::MOVBE;
        match (self.architecture, cpu) {
            (_, "native") | (Architecture::X86_64, "x86-64" | "k8") => Some(F::empty()),
            (Architecture::X86_64, "x86-64-v2" | "nehalem") => Some(level2),
            (Architecture::X86_64, "x86-64-v3") => Some(level3),
            (Architecture::X86_64, "haswell" | "skylake") => Some(level3 | F::PCLMUL),
            (Architecture::AArch64, "armv8-a") | (Architecture::RiscV64, "rv64gc") => Some(F::empty()),
            _ => None,
        }
    }

    fn enable(&mut self, mut features: CpuFeatures) {
        for known in self.known_features().iter().rev() {
            if features.contains(known.feature) {
                features |= known.requires;
            }
        }
        self.features |= features;
    }

    fn disable(&mut self, mut features: CpuFeatures) {
        for known in self.known_features() {
            if features.intersects(known.requires) {
                features |= known.feature;
            }
        }
        self.features -= features;
    }
}
