//! Each parser as a function of bytes that must neither panic nor hang. They read and write in the current folder.

mod binary;
mod seeds;
mod text;

/// A target of the fuzzer.
pub struct Parser {
    name: &'static str,
    /// Valid inputs, made from our own tests.
    pub seeds: fn() -> Vec<Vec<u8>>,
    pub parse: fn(&[u8]),
}

const PARSERS: [Parser; 6] = [
    Parser { name: "cpp", seeds: seeds::for_preprocessor, parse: text::preprocess },
    Parser { name: "c", seeds: seeds::for_c, parse: text::translate },
    Parser { name: "assembler", seeds: seeds::for_assembler, parse: text::assemble },
    Parser { name: "specs", seeds: seeds::for_specs, parse: text::expand_specs },
    Parser { name: "tokens", seeds: binary::token_files, parse: binary::load_tokens },
    Parser { name: "gch", seeds: binary::precompiled_headers, parse: binary::use_precompiled_header },
];

impl Parser {
    pub fn named(name: &str) -> Option<&'static Parser> {
        PARSERS.iter().find(|parser| parser.name == name)
    }
}

/// Whether an input keeps from naming a device or another file of the machine's for a parser to open.
pub fn stays_in_folder(input: &[u8]) -> bool {
    !input.windows(4).any(|word| matches!(word, b"/dev" | b"/pro" | b"/sys" | b"/etc" | [b'.', b'.', b'/', _]))
}
