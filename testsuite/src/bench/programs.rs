//! The benchmark's programs: how each is built, and what it is run on.

use crate::corpus;
use crate::process::run_checked;
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Program {
    pub name: &'static str,
    /// Debian's source package.
    package: &'static str,
    /// A script that configures the source, once and unmeasured.
    prepare: &'static str,
    /// Shell patterns.
    sources: &'static str,
    /// File names that the patterns match but that are no part of the program.
    left_out: &'static str,
    pub flags: &'static str,
    /// A script that runs `./program` on the files in `$INPUTS`.
    pub workload: &'static str,
}

impl Program {
    /// A copy of the package's source, configured once.
    pub fn prepared_tree(&self) -> Result<PathBuf> {
        let source = corpus::debian_source(self.package)?;
        corpus::cached(&format!("bench-{}", self.name), |work| {
            run_checked(Command::new("cp").arg("-a").args([source, work.join("tree")]))?;
            corpus::shell(&work.join("tree"), self.prepare)
        })
    }

    pub fn sources_in(&self, tree: &Path) -> Result<Vec<String>> {
        let listing = run_checked(Command::new("sh").arg("-c").arg(format!("ls {}", self.sources)).current_dir(tree))?;
        Ok(listing.output.lines().filter(|source| self.compiles(source)).map(String::from).collect())
    }

    fn compiles(&self, source: &str) -> bool {
        !self.left_out.split(' ').any(|name| source.rsplit('/').next() == Some(name))
    }
}

pub const PROGRAMS: [Program; 10] = [
    Program {
        name: "lua",
        package: "lua5.4",
        prepare: r#"echo '#define DEB_HOST_MULTIARCH "none"' >src/lua5.4-deb-multiarch.h"#,
        sources: "src/*.c",
        left_out: "luac.c",
        flags: "-DLUA_USE_LINUX",
        workload: "./program $INPUTS/workload.lua",
    },
    Program {
        name: "sqlite",
        package: "sqlite3",
        prepare: "./configure --disable-tcl; make sqlite3.c shell.c",
        sources: "sqlite3.c shell.c",
        left_out: "",
        flags: "-I. -DSQLITE_THREADSAFE=0",
        workload: "./program -init /dev/null :memory: <$INPUTS/workload.sql",
    },
    Program {
        name: "zlib",
        package: "zlib",
        prepare: "",
        sources: "*.c test/minigzip.c",
        left_out: "",
        flags: "-I. -DHAVE_UNISTD_H -D_LARGEFILE64_SOURCE",
        workload: "for level in 1 6 9; do ./program -$level <$INPUTS/text | tee packed; \
                   ./program -d <packed | cmp - $INPUTS/text; done",
    },
    Program {
        name: "bzip2",
        package: "bzip2",
        prepare: "",
        sources: "*.c",
        left_out: "bzip2recover.c dlltest.c mk251.c spewG.c unzcrash.c",
        flags: "",
        workload: "./program <$INPUTS/text | tee packed; ./program -d <packed | cmp - $INPUTS/text",
    },
    Program {
        name: "zstd",
        package: "libzstd",
        prepare: "",
        sources: "lib/common/*.c lib/compress/*.c lib/decompress/*.c programs/*.c",
        left_out: "benchfn.c benchzstd.c datagen.c dibio.c zstdcli_trace.c",
        flags: "-DZSTD_NO_INTRINSICS -DZSTD_DISABLE_ASM -DDYNAMIC_BMI2=0 -DZSTD_LEGACY_SUPPORT=0 -DZSTD_NOBENCH \
                -DZSTD_NODICT -DZSTD_NOTRACE",
        workload: "for level in 1 4 8 13; do ./program -$level <$INPUTS/text | tee packed; \
                   ./program -d <packed | cmp - $INPUTS/text; done",
    },
    Program {
        name: "lame",
        package: "lame",
        prepare: "./configure --disable-decoder --disable-gtktest; sed -i '/HAVE_XMMINTRIN_H/d; /HAVE_TERMCAP/d' config.h",
        sources: "libmp3lame/*.c frontend/*.c",
        left_out: "amiga_mpega.c gpkplotting.c gtkanal.c mp3rtp.c mp3x.c rtp.c",
        flags: "-DHAVE_CONFIG_H -I. -Iinclude -Ilibmp3lame",
        workload: "for mode in -V3 -b160; do ./program --quiet -r -s 44.1 $mode $INPUTS/sound.pcm -; done",
    },
    Program {
        name: "jpeg",
        package: "libjpeg-turbo",
        prepare: "cmake -S . -B build -DWITH_SIMD=0",
        sources: "j[acdefimqsu]*.c cjpeg.c cdjpeg.c rdppm.c rdswitch.c",
        left_out: "jccolext.c jcstest.c jdatadst-tj.c jdatasrc-tj.c jdcol565.c jdcolext.c jdmrg565.c jdmrgext.c \
                   jstdhuff.c",
        flags: "-I. -Ibuild -DPPM_SUPPORTED",
        workload: "for mode in -baseline -optimize -progressive -arithmetic '-dct float'; do \
                   ./program -quality 85 $mode $INPUTS/picture.ppm; done",
    },
    // The compiler is not tuned on those below, so they show how well the others stand for programs at large.
    Program {
        name: "pcre2",
        package: "pcre2",
        prepare: "./configure; cp src/pcre2_chartables.c.dist src/pcre2_chartables.c",
        sources: "src/pcre2_*.c src/pcre2grep.c",
        left_out: "pcre2_dftables.c pcre2_fuzzsupport.c pcre2_jit_match.c pcre2_jit_misc.c pcre2_jit_test.c \
                   pcre2_printint.c pcre2_ucptables.c",
        flags: "-DHAVE_CONFIG_H -DPCRE2_CODE_UNIT_WIDTH=8 -Isrc",
        workload: r#"for pattern in '\b(\w+) \1\b' '(?i)(?:[a-e]{2,}\s+){3}\w*z' '^(\w+ )*?\w*q\w*$' '(.)(.).\2\1 '; do
                    ./program -c "$pattern" $INPUTS/text; done"#,
    },
    Program {
        name: "expat",
        package: "expat",
        prepare: "cmake -S expat -B build -DEXPAT_BUILD_DOCS=OFF -DEXPAT_BUILD_TESTS=OFF \
            && sed -i 's/^#define XML_DTD$/& 1/' build/expat_config.h",
        sources: "expat/lib/xml*.c expat/xmlwf/*.c",
        left_out: "xmltok_impl.c xmltok_ns.c ct.c unixfilemap.c win32filemap.c xmlmime.c",
        flags: "-DHAVE_EXPAT_CONFIG_H -Ibuild -Iexpat/lib",
        workload: "for mode in -p -n -m; do ./program $mode -d . $INPUTS/tree.xml; cksum tree.xml; done",
    },
    Program {
        name: "dc",
        package: "bc",
        prepare: "./configure",
        sources: "dc/*.c lib/number.c",
        left_out: "",
        flags: "-DHAVE_CONFIG_H -I. -Ih -Wno-implicit-function-declaration",
        workload: "./program -e '2500k 2v p 0k 3 60000^ p 1 1[d3R*r1+d6000>f]dsfx r p'",
    },
];
