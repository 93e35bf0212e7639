//! `-ftime-report`: the time spent in each pass, summed over all threads.

use std::sync::Mutex;
use std::time::{Duration, Instant};

pub struct Timers {
    /// In the order of first use; none unless the report is wanted.
    totals: Option<Mutex<Vec<(&'static str, Duration)>>>,
}

impl Timers {
    pub fn new(is_wanted: bool) -> Timers {
        Timers { totals: is_wanted.then(Mutex::default) }
    }

    pub fn time<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let Some(totals) = &self.totals else { return work() };
        let start = Instant::now();
        let result = work();
        let (elapsed, mut totals) = (start.elapsed(), totals.lock().expect("no thread panics and goes on"));
        match totals.iter_mut().find(|(other, _)| *other == name) {
            Some((_, total)) => *total += elapsed,
            None => totals.push((name, elapsed)),
        }
        result
    }

    pub fn report(self) {
        let Some(totals) = self.totals.and_then(|totals| totals.into_inner().ok()) else { return };
        let sum: Duration = totals.iter().map(|&(_, time)| time).sum();
        eprintln!("\n{:<28}{:>8}", "Time variable", "wall");
        for (name, time) in totals.into_iter().chain([("TOTAL", sum)]) {
            eprintln!(" {name:<25}: {:8.3} ({:3.0}%)", time.as_secs_f64(), 100.0 * time.div_duration_f64(sum));
        }
    }
}
