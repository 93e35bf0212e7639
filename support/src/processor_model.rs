//! What `__builtin_cpu_supports` and `__builtin_cpu_is` ask about, and where the support library keeps the answers.
//!
//! The layout is that of GCC's library, so that objects of both compilers can share either.

use crate::{Architecture, TargetFacts};

/// The routine that fills in the answers.
pub const INITIALIZER: &str = "__cpu_indicator_init";
const MODEL: &str = "__cpu_model";
const MORE_FEATURES: &str = "__cpu_features2";

/// In the order of their bits.
const FEATURES: &str = "cmov mmx popcnt sse sse2 sse3 ssse3 sse4.1 sse4.2 avx avx2 sse4a fma4 xop fma avx512f bmi bmi2 \
    aes pclmul avx512vl avx512bw avx512dq avx512cd avx512er avx512pf avx512vbmi avx512ifma avx5124vnniw avx5124fmaps \
    avx512vpopcntdq avx512vbmi2 gfni vpclmulqdq avx512vnni avx512bitalg avx512bf16 avx512vp2intersect 3dnow 3dnowp adx \
    abm cldemote clflushopt clwb clzero cmpxchg16b cmpxchg8b enqcmd f16c fsgsbase fxsave hle ibt lahf_lm lm lwp lzcnt \
    movbe movdir64b movdiri mwaitx osxsave pconfig pku prefetchwt1 prfchw ptwrite rdpid rdrnd rdseed rtm serialize sgx \
    sha shstk tbm tsxldtrk vaes waitpkg wbnoinvd xsave xsavec xsaveopt xsaves amx-tile amx-int8 amx-bf16 uintr hreset \
    kl aeskle widekl avxvnni avx512fp16 x86-64 x86-64-v2 x86-64-v3 x86-64-v4";

/// The values, from 1, of the first three words of the model: the vendor, the type and the subtype.
const IDENTITIES: [&str; 3] = [
    "intel amd",
    "atom/bonnell core2 corei7 amdfam10h amdfam15h silvermont/slm knl btver1 btver2 amdfam17h knm goldmont \
     goldmont-plus tremont amdfam19h",
    "nehalem westmere sandybridge barcelona shanghai istanbul bdver1 bdver2 bdver3 bdver4 znver1 ivybridge haswell \
     broadwell skylake skylake-avx512 cannonlake icelake-client icelake-server znver2 cascadelake tigerlake cooperlake \
     sapphirerapids alderlake znver3 rocketlake",
];

/// A 32-bit word of a variable, and the number that matters in it.
pub struct ProcessorFact {
    pub variable: &'static str,
    pub word: u32,
    /// The mask of a feature, or the value for a processor.
    pub number: u32,
}

impl TargetFacts {
    pub fn has_processor_model(&self) -> bool {
        self.architecture == Architecture::X86_64
    }
}

pub fn feature(name: &str) -> Option<ProcessorFact> {
    let bit = position(FEATURES, name)?;
    let (variable, word) = if bit < 32 { (MODEL, IDENTITIES.len() as u32) } else { (MORE_FEATURES, bit / 32 - 1) };
    Some(ProcessorFact { variable, word, number: 1 << (bit % 32) })
}

pub fn identity(name: &str) -> Option<ProcessorFact> {
    let fact = |(word, names)| Some(ProcessorFact { variable: MODEL, word, number: position(names, name)? + 1 });
    (0..).zip(IDENTITIES).find_map(fact)
}

fn position(names: &str, name: &str) -> Option<u32> {
    names.split(' ').position(|spellings| spellings.split('/').any(|known| known == name)).map(|found| found as u32)
}
