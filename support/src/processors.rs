//! The names that `-march=` and `-mcpu=` take, in each architecture's own notation.

use crate::{Architecture, CpuFeatures as F, TargetFacts};

const LEVEL_1: F = TargetFacts::X86_64.features;
const LEVEL_2: F = LEVEL_1.union(F::SSE4_2).union(F::CX16);
const LEVEL_3: F =
    LEVEL_2.union(F::AVX2).union(F::FMA).union(F::F16C).union(F::BMI).union(F::BMI2).union(F::LZCNT).union(F::MOVBE);

const HASWELL: F = LEVEL_3.union(F::PCLMUL).union(F::RDRND).union(F::FSGSBASE);
const BROADWELL: F = HASWELL.union(F::ADX).union(F::RDSEED).union(F::PREFETCHW);
const SKYLAKE: F = BROADWELL.union(F::AES).union(F::CLFLUSHOPT);

/// Names, separated by spaces, and what they have of the features that xgcc knows.
type Table = &'static [(&'static str, F)];

const X86_PROCESSORS: Table = &[
    ("x86-64 k8 opteron athlon64 athlon-fx", LEVEL_1),
    ("nocona k8-sse3 opteron-sse3 athlon64-sse3 eden-x2", LEVEL_1.union(F::SSE3)),
    ("amdfam10 barcelona", LEVEL_1.union(F::SSE3).union(F::CX16).union(F::POPCNT).union(F::LZCNT)),
    ("nano nano-1000 nano-2000", LEVEL_1.union(F::SSSE3)),
    ("nano-3000 nano-x2 nano-x4 eden-x4", LEVEL_1.union(F::SSE4_1)),
    ("core2 bonnell atom btver1", LEVEL_1.union(F::SSSE3).union(F::CX16)),
    ("x86-64-v2 nehalem corei7", LEVEL_2),
    ("westmere silvermont slm goldmont goldmont-plus tremont", LEVEL_2.union(F::PCLMUL)),
    ("sandybridge corei7-avx ivybridge core-avx-i btver2 bdver1 bdver2 bdver3", LEVEL_2.union(F::PCLMUL).union(F::AVX)),
    ("x86-64-v3 x86-64-v4", LEVEL_3),
    ("haswell core-avx2 bdver4", HASWELL),
    ("broadwell knl knm", BROADWELL),
    ("skylake skylake-avx512 cascadelake cooperlake", SKYLAKE),
    ("znver1 znver2 cannonlake", SKYLAKE.union(F::SHA)),
    (
        "icelake-client icelake-server tigerlake rocketlake alderlake sapphirerapids znver3",
        SKYLAKE.union(F::SHA).union(F::VAES).union(F::VPCLMULQDQ),
    ),
];

const AARCH64_PROCESSORS: Table = &[
    ("armv8-a generic", F::empty()),
    ("cortex-a34 cortex-a35 cortex-a53 cortex-a57 cortex-a72 cortex-a73 exynos-m1 falkor thunderx", F::CRC),
    (
        "armv8.1-a armv8.2-a armv8.3-a armv8.4-a armv8.5-a armv8.6-a armv8.7-a armv8.8-a armv9-a cortex-a55 cortex-a75 \
         cortex-a76 cortex-a77 cortex-a78 cortex-a510 cortex-a710 cortex-x1 cortex-x2 a64fx ampere1 thunderx2t99 tsv110 \
         neoverse-e1 neoverse-n1 neoverse-n2 neoverse-v1",
        F::CRC.union(F::LSE).union(F::RDMA),
    ),
];

/// Extensions that may be named and that change nothing in our code.
const UNUSED_AARCH64_EXTENSIONS: &str =
    "fp simd sha3 sm4 fp16 fp16fml rcpc sve sve2 i8mm bf16 sb ssbs predres rng memtag profile flagm pauth";
const UNUSED_RISCV_EXTENSIONS: &str = "zicsr zifencei zmmul zbc";

/// The features of the processor called `name`.
pub(crate) fn features(target: &TargetFacts, name: &str) -> Result<F, String> {
    match target.architecture {
        architecture if name == "native" && architecture == TargetFacts::host().architecture => {
            Ok(host_features(target))
        }
        Architecture::X86_64 => look_up(X86_PROCESSORS, name),
        Architecture::AArch64 => aarch64_features(target, name),
        Architecture::RiscV64 => riscv_features(target, name),
    }
}

fn look_up(table: Table, name: &str) -> Result<F, String> {
    let row = table.iter().find(|(names, _)| contains(names, name));
    row.map(|(_, features)| *features).ok_or_else(|| {
        let names: Vec<_> = table.iter().map(|(names, _)| *names).collect();
        format!("unknown processor '{name}'; the known ones are: {}", names.join(" "))
    })
}

/// `processor+extension+noextension`
fn aarch64_features(target: &TargetFacts, name: &str) -> Result<F, String> {
    let mut parts = name.split('+');
    let mut features = look_up(AARCH64_PROCESSORS, parts.next().unwrap_or_default())?;
    for part in parts {
        let (is_on, name) = part.strip_prefix("no").map_or((true, part), |name| (false, name));
        if !is_on && matches!(name, "fp" | "simd") {
            return Err(format!("'+{part}' is not supported"));
        }
        features.set(extension(target, name, UNUSED_AARCH64_EXTENSIONS)?, is_on);
    }
    Ok(features)
}

/// `rv64`, single letters, then longer names after underscores. Each may have a version such as `2p1`.
fn riscv_features(target: &TargetFacts, name: &str) -> Result<F, String> {
    let unsupported = || format!("unsupported architecture '{name}'; it must have all of rv64g, as rv64gc_zba_zbb has");
    let (mut features, mut letters) = (F::empty(), String::new());
    for part in name.strip_prefix("rv64").ok_or_else(unsupported)?.split('_') {
        if part.starts_with(['z', 's', 'x']) {
            let name = part.split(|character: char| character.is_ascii_digit()).next().unwrap_or(part);
            features |= extension(target, name, UNUSED_RISCV_EXTENSIONS)?;
        } else {
            letters
                .extend(part.replace('g', "imafd").chars().filter(|&letter| letter != 'p' && !letter.is_ascii_digit()));
        }
    }
    for letter in letters.chars().filter(|letter| !"imafd".contains(*letter)) {
        features |= extension(target, &letter.to_string(), UNUSED_RISCV_EXTENSIONS)?;
    }
    if "imafd".chars().all(|letter| letters.contains(letter)) { Ok(features) } else { Err(unsupported()) }
}

fn extension(target: &TargetFacts, name: &str, unused: &str) -> Result<F, String> {
    target.feature_named(name).or(contains(unused, name).then_some(F::empty())).ok_or_else(|| {
        let names: Vec<_> = target.known_features().iter().map(|known| known.name).collect();
        format!("unknown extension '{name}'; the known ones are: {} {unused}", names.join(" "))
    })
}

/// What the kernel reports of the machine that xgcc runs on.
fn host_features(target: &TargetFacts) -> F {
    let report = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let line = report.lines().find(|line| ["flags", "Features", "isa"].iter().any(|key| line.starts_with(key)));
    let words = line.unwrap_or_default().split(' ').flat_map(|word| {
        let word = match word {
            "pni" => "sse3",
            "sse4_1" => "sse4.1",
            "sse4_2" => "sse4.2",
            "abm" => "lzcnt",
            "bmi1" => "bmi",
            "pclmulqdq" => "pclmul",
            "sha_ni" => "sha",
            "rdrand" => "rdrnd",
            "3dnowprefetch" => "prfchw",
            "asimddp" => "dotprod",
            "asimdrdm" => "rdma",
            "atomics" => "lse",
            "crc32" => "crc",
            _ if word.starts_with("rv64") => return word.split('_').collect(),
            _ => word,
        };
        vec![word]
    });
    TargetFacts::host().features | words.filter_map(|word| target.feature_named(word)).collect()
}

fn contains(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}
