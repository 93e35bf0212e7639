//! Small random GIMPLE functions, evaluated before and after a pass that folds.
//!
//! Parameters of 8 bits take all their values. Wider ones take the edges of their type, and the neighbours of the
//! function's own constants.

mod evaluate;
mod generate;

use super::Campaign;
use crate::case::Compiler;
use crate::dice::Random;
use crate::platform::Platform;
use crate::process;
use anyhow::{Result, anyhow};
use evaluate::{Evaluator, Outcome};
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;
use xgcc_gimple::{Function, Printer, Program, Type};

const FUNCTIONS_PER_SEED: usize = 500;
/// Value numbering offers every statement to the folder; the others rewrite arithmetic through it.
const PASSES: [&str; 8] = ["fre", "fre", "fre", "fre", "ccp", "reassoc", "divide", "multiply"];

/// Prints each failure, and leaves its function in a file. Returns whether there was none.
pub fn run(compiler: &Compiler, campaign: &Campaign) -> Result<bool> {
    let work = tempfile::tempdir()?;
    let (mut total, mut folded, mut failing) = (0, 0, 0);
    for seed in campaign.seeds() {
        let mut random = Random(seed);
        let pass = random.pick(&PASSES);
        let text: String = (0..FUNCTIONS_PER_SEED).map(|number| generate::function(number, &mut random)).collect();
        let mut keep = |what: &str, text: &str| {
            failing += 1;
            let path = campaign.results.join(format!("folds-{seed}-{failing}.gimple"));
            println!("FAIL: seed {seed}, {pass}: {what} ({})", path.display());
            fs::write(path, text)
        };
        let before = read(&text)?;
        let after = match run_pass(compiler, pass, &text, work.path())? {
            Ok(result) => read(&result)?,
            Err(complaint) => {
                keep(&complaint, &text)?;
                continue;
            }
        };
        for (old, new) in before.functions.iter().zip(&after.functions) {
            total += 1;
            let (old_code, new_code) = (Evaluator::new(old), Evaluator::new(new));
            if old_code == new_code {
                continue;
            }
            folded += 1;
            if let Some(difference) = first_difference(old, old_code, new_code) {
                let texts = [Printer::new(old, &before.module).text(), Printer::new(new, &after.module).text()];
                keep(&difference, &texts.concat())?;
            }
        }
    }
    println!("folds from seed {}: {total} functions, {folded} changed, {failing} wrongly", campaign.seed);
    Ok(failing == 0 && folded > 0)
}

fn read(text: &str) -> Result<Program> {
    xgcc_gimple::read(text, Type::pointer(8)).map_err(|complaint| anyhow!(complaint))
}

/// What the pass makes of `text`, or the compiler's complaint.
fn run_pass(compiler: &Compiler, pass: &str, text: &str, directory: &Path) -> Result<Result<String, String>> {
    fs::write(directory.join("before"), text)?;
    let mut command = Command::new(Path::new(compiler.command().get_program()).with_file_name("xgcc-cc1"));
    command.args([format!("--target={}", Platform::current().triple()), format!("-fgimple={pass}")]);
    command.args(["-O2", "-fchecking", "before", "-o", "after"]).current_dir(directory);
    let finished = process::run(&mut command, Duration::from_secs(300))?;
    Ok(match finished.succeeded() {
        true => Ok(fs::read_to_string(directory.join("after"))?),
        false => Err(format!("{}, {}", finished.ending(), finished.output.trim().replace('\n', "; "))),
    })
}

/// Describes arguments for which `old` is defined and `new` does something else.
fn first_difference(function: &Function, mut old: Evaluator, mut new: Evaluator) -> Option<String> {
    let [firsts, seconds] = [0, 1].map(|number| match old.uses_parameter(number) {
        true => arguments(function.signature.parameters[number as usize].1, &old),
        false => vec![0],
    });
    firsts.iter().flat_map(|&first| seconds.iter().map(move |&second| [first, second])).find_map(|arguments| {
        let Outcome { result: expected @ Some(_), is_defined_throughout: true } = old.run(arguments) else {
            return None;
        };
        let found = new.run(arguments).result;
        (found != expected).then(|| format!("{arguments:x?} gave {expected:x?}, and now {found:x?}"))
    })
}

fn arguments(ty: Type, function: &Evaluator) -> Vec<u128> {
    if ty == Type::I8 {
        return (0..256).collect();
    } else if ty.is_float() {
        return generate::REALS.iter().map(|&number| evaluate::from_real(ty, number)).collect();
    }
    let edges = [7, 8, 15, 16, 31, 32, 63, 64, 127].map(|power| 1 << power);
    let centres =
        edges.into_iter().chain([0, 3, 0x0123_4567_89ab_cdef_fedc_ba98_7654_3210]).chain(function.constants());
    let neighbours = centres.flat_map(|centre| [centre.wrapping_sub(1), centre, centre.wrapping_add(1)]);
    let mut all: Vec<_> = neighbours.flat_map(|bits| [bits & ty.mask(), bits.wrapping_neg() & ty.mask()]).collect();
    all.sort_unstable();
    all.dedup();
    all
}
