//! The results of a suite as text: the `.sum` file, the `.log` of the failures, and the pass rates.

use crate::case::{Case, Outcome, Verdict};
use crate::session::ExpectedFailures;
use crate::suite::Suite;
use std::collections::BTreeMap;
use std::path::Path;

#[derive(Default)]
pub struct Summary {
    suite_name: String,
    lines: String,
    log: String,
    by_option_set: BTreeMap<String, Counts>,
    expected_by_reason: BTreeMap<String, usize>,
    /// Cases that are listed as expected failures and pass.
    stale: Vec<String>,
    skipped_scans: usize,
}

#[derive(Default)]
struct Counts {
    passes: usize,
    failures: usize,
    expected_failures: usize,
    unsupported: usize,
}

impl Summary {
    pub fn new(suite: Suite, cases: &[Case], outcomes: &[Outcome], expected: &ExpectedFailures) -> Self {
        let mut summary = Self { suite_name: suite.name(), ..Self::default() };
        for (case, outcome) in cases.iter().zip(outcomes) {
            summary.add(case, outcome, expected.reason(case).is_some());
        }
        summary
    }

    fn add(&mut self, case: &Case, outcome: &Outcome, is_listed: bool) {
        let counts = self.by_option_set.entry(case.options.clone()).or_default();
        let title = case.title();
        let (count, line) = match &outcome.verdict {
            Verdict::Pass if is_listed => {
                self.stale.push(title.clone());
                (&mut counts.passes, format!("XPASS: {title}\n"))
            }
            Verdict::Pass => (&mut counts.passes, format!("PASS: {title}\n")),
            Verdict::Fail(reason) => (&mut counts.failures, format!("FAIL: {title} ({reason})\n")),
            Verdict::ExpectedFailure(reason) => {
                let group = if is_listed { reason } else { "marked xfail in the test" };
                *self.expected_by_reason.entry(group.into()).or_default() += 1;
                (&mut counts.expected_failures, format!("XFAIL: {title} ({reason})\n"))
            }
            Verdict::Unsupported(reason) => (&mut counts.unsupported, format!("UNSUPPORTED: {title} ({reason})\n")),
        };
        *count += 1;
        if matches!(outcome.verdict, Verdict::Fail(_) | Verdict::ExpectedFailure(_)) {
            self.log += &format!("{line}{}\n", outcome.log);
        }
        self.lines += &line;
        self.skipped_scans += outcome.skipped_scans;
    }

    pub fn is_as_expected(&self) -> bool {
        self.by_option_set.values().all(|counts| counts.failures == 0)
    }

    pub fn totals(&self) -> String {
        let mut text = format!("=== {} ===\n", self.suite_name);
        for (options, Counts { passes, failures, expected_failures, unsupported }) in &self.by_option_set {
            let rate = 100.0 * *passes as f64 / (passes + failures + expected_failures).max(1) as f64;
            text += &format!("{options:6}{rate:7.2}%: {passes} pass, {failures} fail, ");
            text += &format!("{expected_failures} fail as expected, {unsupported} unsupported\n");
        }
        text.extend(self.expected_by_reason.iter().map(|(reason, count)| format!("{count:6} expected: {reason}\n")));
        text.extend(self.stale.iter().map(|title| format!("passes, but is listed as failing: {title}\n")));
        if self.skipped_scans > 0 {
            text += &format!("{:6} scans of GCC's own dumps left out\n", self.skipped_scans);
        }
        text
    }

    pub fn write(&self, sum_file: &Path) -> std::io::Result<()> {
        std::fs::write(sum_file, format!("Running {}\n{}\n{}", self.suite_name, self.lines, self.totals()))?;
        std::fs::write(sum_file.with_extension("log"), &self.log)
    }
}
