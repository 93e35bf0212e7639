//! The headers of each processor's intrinsics. The build script writes their functions from `CPU/table.txt`.

use xgcc_support::Architecture;

include!(concat!(env!("OUT_DIR"), "/intrinsics.rs"));

/// The name and text of each header that only this architecture has.
pub fn headers(architecture: Architecture) -> &'static [(&'static str, &'static str)] {
    match architecture {
        Architecture::X86_64 => X86_64_HEADERS,
        Architecture::AArch64 => AARCH64_HEADERS,
        Architecture::RiscV64 => &[],
    }
}

/// A C program that calls every intrinsic and prints a checksum of its results, to compare with another compiler.
pub fn comparison_program(architecture: Architecture) -> Option<&'static str> {
    match architecture {
        Architecture::X86_64 => Some(X86_64_COMPARISON),
        Architecture::AArch64 => Some(AARCH64_COMPARISON),
        Architecture::RiscV64 => None,
    }
}
