//! The optional parts of each instruction set, and the `-m` flags that choose among them.

use crate::{Architecture, TargetFacts, processors};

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
        /// AArch64's atomic instructions.
        const LSE = 1 << 19;
        const CRC = 1 << 20;
        /// RISC-V's 16-bit instructions.
        const COMPRESSED = 1 << 21;
        const ZBA = 1 << 22;
        const ZBB = 1 << 23;
        const ZBS = 1 << 24;
        /// SHA-1 and SHA-256.
        const SHA = 1 << 25;
        const RDRND = 1 << 26;
        const RDSEED = 1 << 27;
        const ADX = 1 << 28;
        const XSAVE = 1 << 29;
        const PREFETCHW = 1 << 30;
        const CLFLUSHOPT = 1 << 31;
        const CLWB = 1 << 32;
        const FSGSBASE = 1 << 33;
        const VAES = 1 << 34;
        const VPCLMULQDQ = 1 << 35;
        /// AArch64's name for AES and SHA together.
        const CRYPTO = 1 << 36;
        const DOT_PRODUCT = 1 << 37;
        /// AArch64's rounding doubling multiply-accumulate.
        const RDMA = 1 << 38;
        /// Code must leave the floating-point and vector registers alone, as a kernel's does.
        const GENERAL_REGISTERS_ONLY = 1 << 63;
    }
}

/// One feature as the command line and the preprocessor know it.
pub struct FeatureDescription {
    pub feature: CpuFeatures,
    /// The `NAME` of `-mNAME`, or of an extension in `-march=`.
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
    CRC "crc32" "__CRC32__" [],
    XSAVE "xsave" "__XSAVE__" [],
    SSE "sse" "__SSE__" [],
    SSE2 "sse2" "__SSE2__" [SSE],
    SSE3 "sse3" "__SSE3__" [SSE2],
    SSSE3 "ssse3" "__SSSE3__" [SSE3],
    SSE4_1 "sse4.1" "__SSE4_1__" [SSSE3],
    SSE4_2 "sse4.2" "__SSE4_2__" [SSE4_1 POPCNT CRC],
    AVX "avx" "__AVX__" [SSE4_2 XSAVE],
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
    SHA "sha" "__SHA__" [SSE2],
    RDRND "rdrnd" "__RDRND__" [],
    RDSEED "rdseed" "__RDSEED__" [],
    ADX "adx" "__ADX__" [],
    PREFETCHW "prfchw" "__PRFCHW__" [],
    CLFLUSHOPT "clflushopt" "__CLFLUSHOPT__" [],
    CLWB "clwb" "__CLWB__" [],
    FSGSBASE "fsgsbase" "__FSGSBASE__" [],
    VAES "vaes" "__VAES__" [],
    VPCLMULQDQ "vpclmulqdq" "__VPCLMULQDQ__" [],
];

const AARCH64_FEATURES: &[FeatureDescription] = features![
    LSE "lse" "__ARM_FEATURE_ATOMICS" [],
    CRC "crc" "__ARM_FEATURE_CRC32" [],
    AES "aes" "__ARM_FEATURE_AES" [],
    SHA "sha2" "__ARM_FEATURE_SHA2" [],
    CRYPTO "crypto" "__ARM_FEATURE_CRYPTO" [AES SHA],
    DOT_PRODUCT "dotprod" "__ARM_FEATURE_DOTPROD" [],
    RDMA "rdma" "__ARM_FEATURE_QRDMX" [],
];

const RISCV_FEATURES: &[FeatureDescription] = features![
    COMPRESSED "c" "__riscv_compressed" [],
    ZBA "zba" "__riscv_zba" [],
    ZBB "zbb" "__riscv_zbb" [],
    ZBS "zbs" "__riscv_zbs" [],
];

impl TargetFacts {
    /// The features that this architecture can have.
    pub fn known_features(&self) -> &'static [FeatureDescription] {
        match self.architecture {
            Architecture::X86_64 => X86_FEATURES,
            Architecture::AArch64 => AARCH64_FEATURES,
            Architecture::RiscV64 => RISCV_FEATURES,
        }
    }

    /// Applies `-m{flag}` if it chooses features, as `avx2`, `no-sse3` and `arch=x86-64-v2` do. Returns whether it does.
    pub fn apply_machine_flag(&mut self, flag: &str) -> bool {
        if let Some(processor) = flag.strip_prefix("arch=").or(flag.strip_prefix("cpu=")) {
            return self.choose_processor(processor).is_ok();
        }
        let (is_on, name) = match flag {
            "sse4" => (true, "sse4.2"),
            "no-sse4" => (false, "sse4.1"),
            "general-regs-only" => {
                self.features |= CpuFeatures::GENERAL_REGISTERS_ONLY;
                self.explicit_features |= CpuFeatures::GENERAL_REGISTERS_ONLY;
                self.apply_machine_flag("no-mmx");
                self.apply_machine_flag("no-sse");
                return true;
            }
            _ => flag.strip_prefix("no-").map_or((true, flag), |name| (false, name)),
        };
        let Some(feature) = self.feature_named(name) else { return false };
        let affected = if is_on { self.with_requirements(feature) } else { self.with_dependents(feature) };
        self.features.set(affected, is_on);
        self.explicit_features |= affected;
        // There is no arithmetic on the x87 stack to fall back on.
        if affected.contains(CpuFeatures::SSE2) {
            self.features.set(CpuFeatures::GENERAL_REGISTERS_ONLY, !is_on);
            self.explicit_features |= CpuFeatures::GENERAL_REGISTERS_ONLY;
        }
        true
    }

    /// Applies the list in a `target` attribute or pragma, such as `avx2,no-fma` or `+crc`. The error is the item
    /// that is not known.
    pub fn apply_target_list<'a>(&mut self, list: &'a str) -> Result<(), &'a str> {
        let is_tuning = |item: &str| matches!(item, "" | "default" | "fpmath=sse") || item.starts_with("tune=");
        for item in list.split(',').map(str::trim).filter(|item| !is_tuning(item)) {
            let is_known = match item.strip_prefix('+') {
                Some(extensions) => extensions.split('+').all(|extension| self.apply_extension(extension)),
                None => self.apply_machine_flag(item) || item.starts_with("no-avx512"),
            };
            is_known.then_some(()).ok_or(item)?;
        }
        Ok(())
    }

    /// Applies AArch64's `crc`, `nocrc` or `nothing`.
    fn apply_extension(&mut self, extension: &str) -> bool {
        match extension.strip_prefix("no") {
            Some("thing") => self.known_features().iter().for_each(|known| self.features -= known.feature),
            Some(name) => return self.apply_machine_flag(&format!("no-{name}")),
            None => return matches!(extension, "fp" | "simd") || self.apply_machine_flag(extension),
        }
        true
    }

    /// Applies the argument of `-march=` or `-mcpu=`. The error lists what is known.
    pub fn choose_processor(&mut self, name: &str) -> Result<(), String> {
        let features = self.with_requirements(processors::features(self, name)?);
        self.features = (features - self.explicit_features) | (self.features & self.explicit_features);
        Ok(())
    }

    pub(crate) fn feature_named(&self, name: &str) -> Option<CpuFeatures> {
        self.known_features().iter().find(|known| known.name == name).map(|known| known.feature)
    }

    fn with_requirements(&self, mut features: CpuFeatures) -> CpuFeatures {
        for known in self.known_features().iter().rev() {
            if features.contains(known.feature) {
                features |= known.requires;
            }
        }
        features
    }

    fn with_dependents(&self, mut features: CpuFeatures) -> CpuFeatures {
        for known in self.known_features() {
            if features.intersects(known.requires) {
                features |= known.feature;
            }
        }
        features
    }
}
