//! A quick, seeded run of the random signatures that link our callers with gcc's callees and the reverse.

use libtest_mimic::{Arguments, Completion, Failed, Trial};
use xgcc_testsuite::abi::{self, Options};
use xgcc_testsuite::case::Compiler;

fn main() {
    libtest_mimic::run(&Arguments::from_args(), vec![Trial::ignorable_test("signatures_agree_with_gcc", run)]).exit();
}

fn run() -> Result<Completion, Failed> {
    if Compiler::gcc().command().arg("--version").output().is_err() {
        return Ok(Completion::ignored_with("gcc is not installed"));
    }
    let results = tempfile::tempdir()?;
    let agree = abi::run(&Compiler::xgcc(env!("CARGO_BIN_EXE_xgcc")), &Options::quick(results.path()))?;
    if agree { Ok(Completion::Completed) } else { Err("xgcc and gcc disagree".into()) }
}
