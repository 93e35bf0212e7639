//! Compiles functions side by side.
//!
//! Threads take functions from one queue, the largest first, and results go back in the original order. Under
//! make, each extra thread holds a token of the jobserver. Work that is small uses no threads at all.

use std::cmp::Reverse;
use std::sync::Mutex;

use xgcc_gimple::Function;

/// In statements: below this, a unit is compiled before threads would pay for themselves.
const SMALLEST_PARALLEL_UNIT: usize = 20_000;
const SMALLEST_PARALLEL_BATCH: usize = 2_000;
const MOST_THREADS: usize = 16;
const STACK_SIZE: usize = 64 << 20;

#[derive(Default)]
pub struct Threads {
    /// How many may run beside the main one.
    helpers: usize,
    jobserver: Option<jobserver::Client>,
}

impl Threads {
    /// `jobs` is the user's choice, and `statements` the size of the unit.
    pub fn new(jobs: Option<usize>, statements: usize) -> Threads {
        if let Some(jobs) = jobs {
            return Threads { helpers: jobs.saturating_sub(1), jobserver: None };
        }
        if statements < SMALLEST_PARALLEL_UNIT {
            return Threads::default();
        }
        let processors = std::thread::available_parallelism().map_or(1, usize::from);
        // SAFETY: no file is open now but those we inherited, so the descriptors that make names are its own or closed.
        let jobserver = unsafe { jobserver::Client::from_env() };
        Threads { helpers: processors.min(MOST_THREADS) - 1, jobserver }
    }

    pub fn map<T: Send>(&self, functions: Vec<Function>, work: impl Fn(Function) -> T + Sync) -> Vec<T> {
        self.map_in_waves(functions, |_| 0, work)
    }

    /// Starts every function of a wave before any of a later one, so that `work` may wait for those of earlier waves.
    pub fn map_in_waves<T: Send>(
        &self,
        mut functions: Vec<Function>,
        wave_of: impl Fn(&Function) -> u32,
        work: impl Fn(Function) -> T + Sync,
    ) -> Vec<T> {
        if !functions.is_sorted_by_key(&wave_of) {
            functions.sort_by_cached_key(&wave_of);
        }
        let helpers = self.helpers.min(functions.len().saturating_sub(1));
        if helpers == 0 || functions.iter().map(Function::value_count).sum::<usize>() < SMALLEST_PARALLEL_BATCH {
            return functions.into_iter().map(work).collect();
        }
        let mut queue: Vec<(usize, Function)> = functions.into_iter().enumerate().collect();
        queue.sort_by_cached_key(|(_, function)| (Reverse(wave_of(function)), function.value_count()));
        let queue = Mutex::new(queue);
        let next = || queue.lock().expect("no thread panics and goes on").pop();
        let drain =
            || std::iter::from_fn(next).map(|(position, function)| (position, work(function))).collect::<Vec<_>>();
        let mut results = std::thread::scope(|scope| {
            let spawn = |_| {
                let token = match &self.jobserver {
                    Some(jobserver) => Some(jobserver.try_acquire().ok()??),
                    None => None,
                };
                std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || (drain(), drop(token)).0).ok()
            };
            let threads: Vec<_> = (0..helpers).map_while(spawn).collect();
            let mut results = drain();
            results.extend(threads.into_iter().flat_map(|thread| thread.join().expect("a panic ends the process")));
            results
        });
        results.sort_by_cached_key(|&(position, _)| position);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
