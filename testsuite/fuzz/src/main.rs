//! libFuzzer's program. `XGCC_FUZZ` names the parser, and `XGCC_SEEDS` a folder that gets its first inputs.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::{Corpus, fuzz_target};
use xgcc_fuzz::{Parser, stays_in_folder};

static PARSER: LazyLock<&Parser> =
    LazyLock::new(|| Parser::named(&std::env::var("XGCC_FUZZ").unwrap_or_default()).expect("XGCC_FUZZ names a parser"));

/// Without one, libFuzzer dies of a stack overflow before it can save the input.
fn add_signal_stack() {
    let room = vec![0u8; 1 << 20].leak();
    let stack = libc::stack_t { ss_sp: room.as_mut_ptr().cast(), ss_flags: 0, ss_size: room.len() };
    // SAFETY: the room is never freed, and nothing else uses it.
    unsafe { libc::sigaltstack(&stack, std::ptr::null_mut()) };
}

fn write_seeds() {
    let seeds = (PARSER.seeds)();
    let Some(folder) = std::env::var_os("XGCC_SEEDS").map(std::path::PathBuf::from) else { return };
    for (number, seed) in seeds.iter().enumerate() {
        std::fs::write(folder.join(format!("seed-{number}")), seed).expect("the folder is writable");
    }
}

fuzz_target!(init: { add_signal_stack(); write_seeds() }, |input: &[u8]| -> Corpus {
    if !stays_in_folder(input) {
        return Corpus::Reject;
    }
    (PARSER.parse)(input);
    Corpus::Keep
});
