//! The compiler proper: tokens to tree, to GIMPLE, to RTL, to assembly text.
//!
//! [`passes`] is the one list of everything that happens to GIMPLE and RTL, and [`manager`] runs it.

mod command_line;
mod dumps;
mod gate;
mod manager;
mod output;
mod page;
mod passes;
mod threads;
mod timing;

use std::mem::ManuallyDrop;
use std::process::ExitCode;

use xgcc_cpp::Precompiled;
use xgcc_gty::Collector;
use xgcc_support::{Diagnostic, Diagnostics, Location, SourceMap, ice};
use xgcc_tree::FrontEnd;

use crate::command_line::Settings;
use crate::manager::Manager;

const PROGRAM: &str = "xgcc-cc1";

/// Compiles as the process's arguments say.
pub fn main() -> ExitCode {
    ice::install(PROGRAM);
    // The parser and the gimplifier recurse as deeply as the source nests.
    let compiler = std::thread::Builder::new().stack_size(xgcc_c::STACK_SIZE).spawn(|| run());
    drop(compiler.unwrap_or_else(|_| run()).join());
    ExitCode::FAILURE
}

/// Ends the process itself, which spares taking the thread down.
fn run() -> ! {
    let (settings, mut diagnostics) = command_line::parse();
    let base = settings.as_ref().map(|settings| settings.dump_base.clone()).unwrap_or_default();
    if let Err(message) = settings.and_then(|settings| compile(&settings, &mut diagnostics)) {
        diagnostics.emit(&SourceMap::new(), Diagnostic::fatal(Location::UNKNOWN, message));
    }
    diagnostics.finish(&base);
    std::process::exit(diagnostics.has_errors().into())
}

/// Writes the assembly, and only if there is no error. Gives a message for a failure that is not the source's.
fn compile(settings: &Settings, diagnostics: &mut Diagnostics) -> Result<(), String> {
    if let Some(name) =
        settings.back_end.fixed_registers.iter().find(|name| settings.target().register_named(name).is_none())
    {
        return Err(format!("'-ffixed-{name}' names no register"));
    }
    let mut manager = Manager::new(settings);
    diagnostics.hold();
    if let Some(pass) = settings.flags.iter().find_map(|flag| flag.strip_prefix("gimple=")) {
        let text = std::fs::read_to_string(&settings.input)
            .map_err(|error| format!("{}: {error}", settings.input.display()))?;
        return output::write(&settings.output, &[manager.run_alone(pass, &text)?]);
    }
    let input = manager.phase("load", || xgcc_cpp::load(&settings.input, &settings.language, diagnostics));
    let Some(input) = input else {
        diagnostics.release(&SourceMap::new());
        return Ok(());
    };
    // The process ends next, so freeing the tables would be wasted time.
    let sources = ManuallyDrop::new(input.sources);
    let mut front_end =
        xgcc_c::CFrontEnd::new(input.tokens, input.interner, settings.facts.clone(), settings.language.clone());
    let mut collector = Collector::new(settings.ggc_min_expand, settings.ggc_min_heapsize);
    if let Precompiled::ToResume(trees) = &input.precompiled {
        front_end.resume(trees.load()?);
    }
    let (unit, header) = manager.phase("parse", || match input.precompiled {
        Precompiled::ToWrite(header) => {
            let (unit, trees) = front_end.precompile(&sources, diagnostics, &mut collector);
            let bytes = header.finish(&unit.names, &sources, &trees);
            (unit, Some(bytes))
        }
        _ => (front_end.translate(&sources, diagnostics, &mut collector), None),
    });
    diagnostics.release(&sources);
    if settings.memory_report {
        eprint!("{}", collector.report());
    }
    if let Some(bytes) = header {
        manager.finish()?;
        return if diagnostics.has_errors() { Ok(()) } else { output::replace(&settings.output, bytes) };
    }
    let mut assembly = None;
    if !diagnostics.has_errors() && !settings.syntax_only {
        assembly = manager.compile(unit, &sources, &input.macro_events, &mut |diagnostic| {
            diagnostics.emit(&sources, diagnostic);
            diagnostics.has_errors()
        })?;
    }
    manager.finish()?;
    match ManuallyDrop::new(assembly).as_ref() {
        Some(pieces) => output::write(&settings.output, pieces),
        None => Ok(()),
    }
}
