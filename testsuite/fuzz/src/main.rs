//! libFuzzer's program. `XGCC_FUZZ` names the parser, and `XGCC_SEEDS` a folder that gets its first inputs.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::{Corpus, fuzz_target};
use xgcc_fuzz::{Parser, stays_in_folder};

static PARSER: LazyLock<&Parser> =
    LazyLock::new(|| Parser::named(&std::env::var("XGCC_FUZZ").unwrap_or_default()).expect("XGCC_FUZZ names a parser"));

fn write_seeds() {
    let seeds = (PARSER.seeds)();
    let Some(folder) = std::env::var_os("XGCC_SEEDS").map(std::path::PathBuf::from) else { return };
    for (number, seed) in seeds.iter().enumerate() {
        std::fs::write(folder.join(format!("seed-{number}")), seed).expect("the folder is writable");
    }
}

fuzz_target!(init: write_seeds(), |input: &[u8]| -> Corpus {
    if !stays_in_folder(input) {
        return Corpus::Reject;
    }
    (PARSER.parse)(input);
    Corpus::Keep
});
