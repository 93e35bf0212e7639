//! The benchmark of statepoints against a shadow stack that is kept by hand and compiled by gcc.

use super::output_in;
use crate::case::Compiler;
use crate::platform::Platform;
use anyhow::{Result, ensure};
use std::path::Path;
use std::time::{Duration, Instant};

const RUNS: usize = 7;

/// Prints the best time of each build.
pub fn run(compiler: &Compiler, directory: &Path) -> Result<()> {
    std::fs::create_dir_all(directory)?;
    std::fs::write(directory.join("trees.c"), include_str!("trees.c"))?;
    let builds = [
        ("by-hand", Compiler::gcc().with_flags("-DBY_HAND")),
        ("statepoint-example", compiler.with_flags("-fgc=statepoint-example")),
        ("shadow-stack", compiler.with_flags("-fgc=shadow-stack")),
    ];
    for (name, compiler) in &builds {
        output_in(directory, compiler.command().args(["-O2", "trees.c", "-o", name]))?;
    }
    let (mut best, mut expected) = ([Duration::MAX; 3], None);
    for _ in 0..RUNS {
        for ((name, _), best) in builds.iter().zip(&mut best) {
            let start = Instant::now();
            let output = output_in(directory, &mut Platform::current().execute(format!("./{name}")))?;
            *best = start.elapsed().min(*best);
            ensure!(*expected.get_or_insert_with(|| output.clone()) == output, "{name} prints something else");
        }
    }
    for ((name, _), time) in builds.iter().zip(best) {
        println!("{name:20} {:6.3} s {:6.2}", time.as_secs_f64(), time.div_duration_f64(best[0]));
    }
    Ok(())
}
