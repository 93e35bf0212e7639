//! The sources in `lib/`, and the files that are made from them for each target. The names are GCC's, since
//! command lines and specs files ask for them.

macro_rules! sources {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../lib/", $name)))),*] };
}

/// The path and text of each file. Those in a folder named after a CPU are for that CPU only.
pub const SOURCES: &[(&str, &str)] = sources![
    "assembly.h" "clear_cache.c" "modules.h" "support.h"
    "atomic/atomic.h" "atomic/exceptions.c" "atomic/generic.c" "atomic/sized.c"
    "float/complex.c" "float/complex_format.h" "float/integers.c" "float/power.c" "float/quad.c" "float/real.h"
    "float/resize.c"
    "gc/chain.c" "gc/tables.c" "gc/tables.h" "gc/walk.c"
    "integer/bits.c" "integer/division.c" "integer/long_division.h" "integer/trapping.c" "integer/wide.c"
    "start/begin.c" "start/end.s"
    "unwind/expression.c" "unwind/find.c" "unwind/personality.c" "unwind/phases.c" "unwind/reader.h" "unwind/step.c"
    "unwind/unwinder.h"
    "aarch64/features.c" "aarch64/frame.h" "aarch64/outline_atomics.S" "aarch64/registers.S"
    "riscv64/frame.h" "riscv64/narrow_sync.c" "riscv64/registers.S"
    "x86_64/features.c" "x86_64/frame.h" "x86_64/processors.def" "x86_64/registers.S"
];

/// What every source is compiled with. The CPU's folder is on the include path as well.
pub const FLAGS: &[&str] = &[
    "-std=gnu2x",
    "-O2",
    "-fPIC",
    "-ffreestanding",
    "-fvisibility=hidden",
    "-ffunction-sections",
    "-fdata-sections",
    "-ffp-contract=off",
    "-frounding-math",
];

/// How a file of the runtime is made.
pub enum Recipe {
    /// From one source, with further flags.
    Object(&'static str, &'static [&'static str]),
    /// From the sources whose paths begin with one of these, in which `CPU` stands for the CPU's folder.
    Archive(&'static [&'static str]),
    LinkerScript(&'static str),
}

/// The files of a target's runtime. `libgcc.a` has the atomics too, because GCC expands more of them in line.
pub const PRODUCTS: &[(&str, Recipe)] = &[
    ("crtbegin.o", Recipe::Object("start/begin.c", &[])),
    ("crtbeginT.o", Recipe::Object("start/begin.c", &[])),
    ("crtbeginS.o", Recipe::Object("start/begin.c", &["-DMAY_BE_UNLOADED"])),
    ("crtend.o", Recipe::Object("start/end.s", &[])),
    ("crtendS.o", Recipe::Object("start/end.s", &[])),
    (
        "libgcc.a",
        Recipe::Archive(&[
            "integer/",
            "float/",
            "atomic/",
            "gc/",
            "clear_cache",
            "CPU/features",
            "CPU/outline",
            "CPU/narrow",
        ]),
    ),
    ("libgcc_eh.a", Recipe::Archive(&["unwind/", "CPU/registers"])),
    ("libatomic.a", Recipe::Archive(&["atomic/"])),
    ("libgcc_s.a", Recipe::LinkerScript("GROUP(-lgcc -lgcc_eh)\n")),
    // The specs put this folder on the path only where the system has the library.
    ("system-unwinder/libgcc_s.so", Recipe::LinkerScript("GROUP(-lgcc libgcc_s.so.1)\n")),
];

/// The sources to compile for an archive with these members.
pub fn members(prefixes: &[&str], cpu: &str) -> Vec<&'static str> {
    let is_member = |path: &str| prefixes.iter().any(|prefix| path.starts_with(&prefix.replace("CPU", cpu)));
    let paths = SOURCES.iter().map(|&(path, _)| path);
    paths.filter(|path| is_member(path) && (path.ends_with(".c") || path.ends_with(".S"))).collect()
}
