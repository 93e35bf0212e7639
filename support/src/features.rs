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

const AARCH64_FEATURES: &[FeatureDescription] = features![
    LSE "lse" "__ARM_FEATURE_ATOMICS" [],
    CRC "crc" "__ARM_FEATURE_CRC32" [],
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
            _ => flag.strip_prefix("no-").map_or((true, flag), |name| (false, name)),
        };
        let Some(feature) = self.feature_named(name) else { return false };
        let affected = if is_on { self.with_requirements(feature) } else { self.with_dependents(feature) };
        self.features.set(affected, is_on);
        self.explicit_features |= affected;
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
