//! Runs each C file under testsuite/tests at every level of optimisation, with the programs that Cargo just built.

use libtest_mimic::{Arguments, Completion, Failed, Trial};
use std::time::Duration;
use xgcc_testsuite::case::{Case, Compiler, DEFAULT_TIME_LIMIT_SECONDS, Verdict};
use xgcc_testsuite::suite::Suite;

fn main() {
    let cases = Suite::Own.cases(&[]).expect("testsuite/tests is readable");
    let trials = cases.into_iter().map(|case| Trial::ignorable_test(case.title(), move || run(&case)));
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}

fn run(case: &Case) -> Result<Completion, Failed> {
    let compiler = Compiler::xgcc(env!("CARGO_BIN_EXE_xgcc")).with_flags("-fchecking");
    let outcome = case.run(&compiler, Duration::from_secs(DEFAULT_TIME_LIMIT_SECONDS));
    match outcome.verdict {
        Verdict::Pass => Ok(Completion::Completed),
        Verdict::Fail(reason) => Err(format!("{reason}\n{}", outcome.log).into()),
        Verdict::ExpectedFailure(reason) | Verdict::Unsupported(reason) => Ok(Completion::ignored_with(reason)),
    }
}
