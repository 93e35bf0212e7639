//! The readers of token files and precompiled headers.
//!
//! These files end in a checksum, which turns nearly every mutation away. So each input is used as it is, and then
//! given a right checksum and decoded.

use std::path::Path;

use xgcc_cpp::{Input, Options, Precompiled, TranslationUnit};

use crate::text::{diagnostics, preprocessor_options};

const SOURCES: [&str; 3] = [
    "",
    "#pragma once\n#define A(x, ...) x ## 1 #x __VA_ARGS__\n#ifdef B\n#endif\nint A(a, = __COUNTER__);\n",
    "#pragma GCC diagnostic ignored \"-Wall\"\n#line 7 \"other\"\n#assert a(b)\nchar *f = __FILE__;\n#warning w\n",
];

pub fn token_files() -> Vec<Vec<u8>> {
    SOURCES.map(|source| preprocess("input.c", source, &options()).to_token_file()).into()
}

pub fn load_tokens(input: &[u8]) {
    TranslationUnit::from_token_file(input);
    TranslationUnit::from_token_file(&resealed(input));
}

/// The compiler's section is only a placeholder: its reader sees nothing but what this build has sealed.
pub fn precompiled_headers() -> Vec<Vec<u8>> {
    let precompile = |source| {
        let unit = preprocess("input.h", source, &Options { precompile: true, ..options() });
        let Precompiled::ToWrite(header) = unit.precompiled else { unreachable!("a header was asked for") };
        header.finish(&unit.interner, &unit.sources, b"trees")
    };
    SOURCES.map(precompile).into()
}

pub fn use_precompiled_header(input: &[u8]) {
    let path = Path::new("input.h.gch");
    std::fs::write(path, input).expect("the folder is writable");
    if let Precompiled::ToResume(trees) = preprocess("input.c", "#include \"input.h\"\n", &options()).precompiled {
        assert_eq!(trees.load(), Ok(&b"trees"[..]));
    }
    std::fs::write(path, resealed(input)).expect("the folder is writable");
    drop(xgcc_cpp::check_precompiled_file(path, &options()));
}

fn options() -> Options {
    Options { for_token_file: true, ..preprocessor_options(b"") }
}

fn preprocess(name: &str, source: &str, options: &Options) -> TranslationUnit {
    let mut diagnostics = diagnostics();
    diagnostics.hold();
    let unit = xgcc_cpp::preprocess(Input::from_text(name, source), options, &mut diagnostics).unit;
    TranslationUnit { messages: diagnostics.take_held(), ..unit }
}

fn resealed(input: &[u8]) -> Vec<u8> {
    let mut bytes = input[..input.len().saturating_sub(size_of::<u64>())].to_vec();
    xgcc_gty::seal(&mut bytes);
    bytes
}
