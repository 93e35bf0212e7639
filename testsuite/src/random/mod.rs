//! Random testing, for a given time.

mod differential;
mod folds;
mod fuzz;
mod pressure;
mod reduce;

use crate::case::Compiler;
use anyhow::Result;
use clap::ValueEnum;
use differential::Generator;
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

/// What can be tested at random.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Kind {
    /// csmith's programs, against gcc
    Csmith,
    /// Functions with more live values than registers, through the allocator's checker and against gcc
    Allocator,
    /// The rules of the folder, against direct evaluation
    Folds,
    /// Fuzz the preprocessor
    Cpp,
    /// Fuzz the C front end
    C,
    /// Fuzz the assembler
    Assembler,
    /// Fuzz the reader and the expander of specs
    Specs,
    /// Fuzz the reader of token files
    Tokens,
    /// Fuzz the reader of precompiled headers
    Gch,
}

/// The options of `random`.
#[derive(clap::Args)]
pub struct Options {
    /// What to test [default: all]
    kinds: Vec<Kind>,
    /// The time for each kind
    #[arg(long, default_value_t = 1.0)]
    minutes: f64,
    /// Stop a kind earlier, after so many programs or inputs
    #[arg(long)]
    count: Option<u64>,
    /// The first seed; a failure names its own [default: the time]
    #[arg(long)]
    seed: Option<u64>,
    /// The time for reducing each failure; 0 leaves them as they are
    #[arg(long, default_value_t = 10.0)]
    reduce_minutes: f64,
    /// Where failures and the fuzzer's corpus stay
    #[arg(long, default_value = "target/testsuite/random")]
    results: PathBuf,
}

/// One kind's share of a run.
struct Campaign {
    name: String,
    seed: u64,
    count: Option<u64>,
    time: Duration,
    time_to_reduce: Duration,
    results: PathBuf,
}

impl Campaign {
    /// The seeds, for as long as the time and the count allow.
    fn seeds(&self) -> impl Iterator<Item = u64> {
        let (start, end) = (Instant::now(), self.count.map_or(u64::MAX, |count| self.seed + count));
        (self.seed..end).take_while(move |_| start.elapsed() < self.time)
    }
}

/// Prints what it finds. Returns whether that is nothing.
pub fn run(compiler: &Compiler, options: &Options) -> Result<bool> {
    let seed = options.seed.map_or_else(|| SystemTime::UNIX_EPOCH.elapsed().map(|time| time.as_secs()), Ok)?;
    let mut is_clean = true;
    for &kind in if options.kinds.is_empty() { Kind::value_variants() } else { &options.kinds } {
        let campaign = Campaign {
            name: kind.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default(),
            seed,
            count: options.count,
            time: Duration::from_secs_f64(options.minutes * 60.0),
            time_to_reduce: Duration::from_secs_f64(options.reduce_minutes * 60.0),
            results: std::path::absolute(&options.results)?,
        };
        std::fs::create_dir_all(&campaign.results)?;
        is_clean &= match kind {
            Kind::Csmith => differential::run(compiler, Generator::Csmith, &campaign)?,
            Kind::Allocator => differential::run(compiler, Generator::Pressure, &campaign)?,
            Kind::Folds => folds::run(compiler, &campaign)?,
            _ => fuzz::run(&campaign)?,
        };
    }
    Ok(is_clean)
}
