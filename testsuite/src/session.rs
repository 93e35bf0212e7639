//! Runs whole suites in parallel, and judges each failure against gcc's baseline and the list of expected failures.

use crate::case::{Case, Compiler, DEFAULT_TIME_LIMIT_SECONDS, Outcome, Verdict};
use crate::platform::Platform;
use crate::suite::{HOME, Suite};
use crate::summary::Summary;
use crate::{corpus, dejagnu::tcl, process};
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, mpsc};
use std::time::Duration;

/// The options of `run`.
#[derive(clap::Args)]
pub struct Options {
    #[arg(required = true)]
    suites: Vec<Suite>,
    /// Run only the tests whose names contain this, or match it as a glob (repeatable)
    #[arg(short, long)]
    filter: Vec<String>,
    /// Use this set of options in place of the suite's own (repeatable)
    #[arg(short, long, allow_hyphen_values = true)]
    options: Vec<String>,
    /// Flags for every compilation
    #[arg(long, allow_hyphen_values = true, default_value = "-fchecking")]
    flags: String,
    /// Run only the cases that failed in the last .sum file
    #[arg(long)]
    failed: bool,
    /// Ask gcc about every case, and not only about those that fail
    #[arg(long)]
    full_baseline: bool,
    /// Cases to run at once [default: the number of processors]
    #[arg(short, long)]
    jobs: Option<usize>,
    /// Seconds allowed for each compilation and each execution
    #[arg(long, default_value_t = DEFAULT_TIME_LIMIT_SECONDS)]
    time_limit: u64,
    /// Where SUITE.sum and SUITE.log go
    #[arg(long, default_value = "target/testsuite")]
    results: PathBuf,
}

/// Runs the suites. Returns whether every failure was expected.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    let compiler = compiler.with_flags(&options.flags);
    fs::create_dir_all(&options.results)?;
    let mut all_expected = true;
    for &suite in &options.suites {
        let sum_file = options.results.join(qualified_name(suite)).with_extension("sum");
        let mut cases = suite.cases(&options.options)?;
        let selects = |filter: &String, name: &str| name.contains(filter) || tcl::glob_matches(filter, name);
        cases.retain(|case| options.filter.is_empty() || options.filter.iter().any(|text| selects(text, &case.name)));
        if options.failed {
            let earlier = fs::read_to_string(&sum_file).context("--failed needs an earlier run")?;
            cases.retain(|case| earlier.contains(&format!("\nFAIL: {} (", case.title())));
        }
        let expected = ExpectedFailures::of(suite)?;
        let outcomes = run_cases(suite, &cases, &compiler, &expected, options)?;
        let summary = Summary::new(suite, &cases, &outcomes, &expected);
        summary.write(&sum_file)?;
        print!("{}", summary.totals());
        all_expected &= summary.is_as_expected();
    }
    Ok(all_expected)
}

/// The suite's name in the names of files that differ between targets.
fn qualified_name(suite: Suite) -> String {
    let platform = Platform::current();
    if platform.is_host() { suite.name() } else { format!("{}-{}", suite.name(), platform.cpu()) }
}

fn run_cases(
    suite: Suite,
    cases: &[Case],
    compiler: &Compiler,
    expected: &ExpectedFailures,
    options: &Options,
) -> Result<Vec<Outcome>> {
    let baseline = (suite != Suite::Own).then(|| Baseline::open(suite)).transpose()?;
    let time_limit = Duration::from_secs(options.time_limit);
    let judge = |case: &Case| {
        let mut outcome = case.run(compiler, time_limit);
        let needs_baseline = options.full_baseline || matches!(outcome.verdict, Verdict::Fail(_));
        if needs_baseline && baseline.as_ref().is_some_and(|baseline| !baseline.gcc_passes(case)) {
            outcome.verdict = Verdict::Unsupported("gcc does not pass it here".into());
        }
        if let (Verdict::Fail(_), Some(reason)) = (&outcome.verdict, expected.reason(case)) {
            outcome.verdict = Verdict::ExpectedFailure(reason.into());
        }
        outcome
    };

    let style = ProgressStyle::with_template("{prefix} {wide_bar} {pos}/{len}, {eta} left")?;
    let progress = ProgressBar::new(cases.len() as u64).with_style(style).with_prefix(suite.name());
    let queue = Mutex::new(cases.iter().enumerate());
    let (sender, finished) = mpsc::channel();
    let mut outcomes = Vec::new();
    std::thread::scope(|scope| {
        let processors = std::thread::available_parallelism().map_or(1, usize::from);
        for sender in std::iter::repeat_n(sender, options.jobs.unwrap_or(processors).max(1)) {
            let next_cases = std::iter::from_fn(|| queue.lock().ok()?.next());
            scope.spawn(move || next_cases.for_each(|(index, case)| drop(sender.send((index, judge(case))))));
        }
        for (index, outcome) in finished {
            if let Verdict::Fail(reason) = &outcome.verdict {
                progress.suspend(|| println!("FAIL: {} ({reason})", cases[index].title()));
            }
            progress.inc(1);
            outcomes.push((index, outcome));
        }
    });
    progress.finish_and_clear();
    outcomes.sort_by_key(|(index, _)| *index);
    Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
}

/// Which cases the system's gcc passes, found on demand and remembered in the cache.
struct Baseline {
    known: HashMap<String, bool>,
    file: File,
}

impl Baseline {
    fn open(suite: Suite) -> Result<Self> {
        let version = process::run_checked(Compiler::gcc().command().arg("-dumpfullversion"))?.output;
        let path = corpus::directory()?.join(format!("baseline-gcc-{}-{}.txt", version.trim(), qualified_name(suite)));
        let file = File::options().create(true).append(true).open(&path)?;
        let text = fs::read_to_string(&path)?;
        let entries = text.lines().filter_map(|line| line.split_once(' '));
        Ok(Self { known: entries.map(|(passes, title)| (title.to_owned(), passes == "true")).collect(), file })
    }

    fn gcc_passes(&self, case: &Case) -> bool {
        self.known.get(&case.title()).copied().unwrap_or_else(|| {
            // A generous limit, so that a busy machine does not leave a false entry.
            let outcome = case.run(&Compiler::gcc(), Duration::from_secs(4 * DEFAULT_TIME_LIMIT_SECONDS));
            let passes = outcome.verdict == Verdict::Pass;
            // An entry that cannot be written is only found again next time.
            let _ = (&self.file).write_all(format!("{passes} {}\n", case.title()).as_bytes());
            passes
        })
    }
}

/// The lines `TEST [OPTIONS]: REASON` of `expected/SUITE.txt` and `expected/SUITE-CPU.txt`.
pub(crate) struct ExpectedFailures(HashMap<String, String>);

impl ExpectedFailures {
    fn of(suite: Suite) -> Result<Self> {
        let read = |name| fs::read_to_string(format!("{HOME}/expected/{name}.txt")).unwrap_or_default();
        let text = [suite.name(), format!("{}-{}", suite.name(), Platform::current().cpu())].map(read).join("\n");
        let entries = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(|line| {
            let (title, reason) =
                line.split_once(": ").with_context(|| format!("an expected failure has no reason: {line}"))?;
            Ok((title.to_owned(), reason.to_owned()))
        });
        entries.collect::<Result<_>>().map(Self)
    }

    pub(crate) fn reason(&self, case: &Case) -> Option<&str> {
        self.0.get(&case.title()).or_else(|| self.0.get(&case.name)).map(String::as_str)
    }
}
