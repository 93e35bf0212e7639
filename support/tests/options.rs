//! Warning options and machine flags combine as gcc's do.

use xgcc_support::diagnostic::WarningLevel;
use xgcc_support::{CpuFeatures, Diagnostic, Diagnostics, Location, SourceMap, TargetFacts, Warning};

/// What is printed for a member of `-Wall` under the given `-W` options.
fn shown(options: &[&str]) -> String {
    let mut diagnostics = Diagnostics::capturing("cc1");
    options.iter().for_each(|option| diagnostics.options.apply(option));
    let warning = Diagnostic::warning(Location::UNKNOWN, "odd").with_option(Warning::Unused);
    diagnostics.emit(&SourceMap::new(), warning);
    diagnostics.captured().to_owned()
}

#[test]
fn a_warnings_own_option_overrides_its_group_and_werror() {
    assert_eq!(shown(&["error"]), "");
    assert_eq!(shown(&["no-unused", "all"]), "");
    assert_eq!(shown(&["all"]), "cc1: warning: odd [-Wunused]\n");
    assert_eq!(shown(&["error=unused"]), "cc1: error: odd [-Werror=unused]\n");
    assert_eq!(shown(&["all", "no-error=unused", "error"]), "cc1: warning: odd [-Wunused]\n");
}

#[test]
fn pop_undoes_the_pragmas_since_push() {
    let mut options = Diagnostics::new("cc1").options;
    options.push();
    options.set_level("overflow", WarningLevel::Ignored);
    assert!(!options.is_enabled(Warning::Overflow));
    options.pop();
    assert!(options.is_enabled(Warning::Overflow));
}

#[test]
fn features_follow_what_they_build_on() {
    let mut target = TargetFacts::from_triple("x86_64-pc-linux-gnu").unwrap();
    assert!(target.apply_machine_flag("avx2"));
    assert!(target.features.contains(CpuFeatures::SSSE3 | CpuFeatures::POPCNT));
    assert!(target.apply_machine_flag("no-sse4.1"));
    assert!(target.features.contains(CpuFeatures::SSSE3) && !target.features.contains(CpuFeatures::AVX2));
    assert!(!target.apply_machine_flag("frob"));
}

#[test]
fn processors_are_named_in_each_architectures_way() {
    let features = |mut target: TargetFacts, name| target.choose_processor(name).map(|()| target.features);
    assert_eq!(features(TargetFacts::AARCH64, "armv8.2-a+nolse+fp16"), Ok(CpuFeatures::CRC | CpuFeatures::RDMA));
    assert_eq!(features(TargetFacts::RISCV64, "rv64i2p1_mafd_zicsr_zba1p0"), Ok(CpuFeatures::ZBA));
    assert!(features(TargetFacts::RISCV64, "rv64imac").is_err());
    assert!(features(TargetFacts::X86_64, "z80").unwrap_err().contains("x86-64-v3"));

    let mut target = TargetFacts::X86_64;
    assert!(target.apply_machine_flag("no-avx2") && target.apply_machine_flag("arch=x86-64-v3"));
    assert!(target.features.contains(CpuFeatures::AVX) && !target.features.contains(CpuFeatures::AVX2));
}
