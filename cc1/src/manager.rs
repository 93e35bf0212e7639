//! Runs the pass table. Around each pass it supplies gating, timing, verification, dumps, and the names that an
//! internal error shows.

use std::path::Path;

use xgcc_gimple::{Capabilities, Function, Module, Printer, Program, SymbolId, Type};
use xgcc_optimize::{CallGraph, Context};
use xgcc_rtl::debug::LineTable;
use xgcc_support::{Diagnostic, MacroEvent, SourceMap, ice};
use xgcc_tree::Unit;

use crate::command_line::Settings;
use crate::dumps::Dumps;
use crate::gate::{Gate, Gates};
use crate::page::Page;
use crate::passes::{GimplePass, PIPELINE, RtlPass, Stage, is_named};
use crate::threads::Threads;
use crate::timing::Timers;

pub struct Manager<'a> {
    settings: &'a Settings,
    gates: Gates<'a>,
    dumps: Dumps,
    page: Page,
    timers: Timers,
    threads: Threads,
}

/// What is kept for the debug information.
struct Debugging<'a> {
    unit: Unit,
    lines: LineTable<'a>,
    macros: &'a [MacroEvent],
    options: &'a xgcc_dwarf::Options,
}

impl<'a> Manager<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Manager {
            settings,
            gates: Gates::new(settings),
            dumps: Dumps::default(),
            page: Page::new(&settings.flags),
            timers: Timers::new(settings.time_report),
            threads: Threads::default(),
        }
    }

    /// Gives the pieces of the assembly text. `report` shows a message and says whether there has been an error.
    pub fn compile(
        &mut self,
        mut unit: Unit,
        sources: &SourceMap,
        macros: &[MacroEvent],
        report: &mut dyn FnMut(Diagnostic) -> bool,
    ) -> Result<Option<Vec<Vec<u8>>>, String> {
        self.dumps = Dumps::new(&self.settings.flags, &self.settings.dump_base)?;
        self.dumps.add("tree", "original", None, || xgcc_tree::dump_original(&unit));
        let target = xgcc_rtl::TargetCapabilities::new(self.settings.target(), &self.settings.facts);
        let options = self.settings.debug.as_ref();
        let detail = options.map(|options| options.detail);
        let mut program = self.phase("gimplify", || xgcc_gimple::gimplify(&mut unit, &target, detail));
        // Only the debug information needs the tree any longer.
        let debug = options.map(move |options| Debugging {
            unit,
            lines: LineTable::new(sources, options.has_columns),
            macros,
            options,
        });
        let main_file = sources.main_file().and_then(Path::file_name).unwrap_or_default();
        let file_name = &*main_file.to_string_lossy();
        program.functions.iter().for_each(|function| self.observe("gimple", function, &program.module));
        self.threads = Threads::new(self.settings.jobs, program.functions.iter().map(Function::value_count).sum());
        let mut assembly = vec![xgcc_rtl::output_file_start(main_file.as_encoded_bytes(), &program)];
        let has_unwind_tables = self.settings.back_end.unwind_tables;
        assembly.extend(
            debug.as_ref().map(|debug| xgcc_dwarf::output_start(&debug.lines, debug.options, has_unwind_tables)),
        );
        let mut has_failed =
            |program: &mut Program| program.diagnostics.drain(..).map(&mut *report).fold(false, std::ops::BitOr::bitor);
        for stage in PIPELINE {
            if has_failed(&mut program) {
                return Ok(None);
            }
            match stage {
                Stage::EachFunction(passes) => self.each_function(passes, &mut program, &target),
                Stage::CalleesFirst(passes) => self.callees_first(passes, &mut program, &target),
                Stage::WholeUnit(pass) if self.gates.admit(pass, file_name) => {
                    self.phase(pass.name, || (pass.run)(&mut program, &self.settings.optimizer));
                }
                Stage::WholeUnit(_) => {}
                Stage::Output(gimple, rtl) => {
                    assembly.extend(self.output(gimple, rtl, &mut program, file_name, debug.as_ref()))
                }
            }
        }
        self.page.write(&self.settings.dump_base, sources)?;
        Ok((!has_failed(&mut program)).then_some(assembly))
    }

    /// Reads GIMPLE text, runs the first pass of this name on it, and gives the functions as text again.
    pub fn run_alone(&self, name: &str, text: &str) -> Result<Vec<u8>, String> {
        let Settings { facts, optimizer, .. } = self.settings;
        let mut program = xgcc_gimple::read(text, Type::pointer(facts.pointer.size))?;
        let target = xgcc_rtl::TargetCapabilities::new(self.settings.target(), facts);
        let found = PIPELINE.iter().find_map(|stage| match stage {
            Stage::WholeUnit(pass) => is_named(pass.name, name).then(|| (pass.run)(&mut program, optimizer)),
            _ => {
                let pass = [GimplePass {
                    gate: Gate::Required,
                    ..*stage.gimple_passes().iter().find(|pass| is_named(pass.name, name))?
                }];
                let run =
                    if matches!(stage, Stage::CalleesFirst(_)) { Self::callees_first } else { Self::each_function };
                run(self, &pass, &mut program, &target);
                Some(())
            }
        });
        found.ok_or_else(|| format!("there is no GIMPLE pass '{name}'"))?;
        Ok(program
            .functions
            .iter()
            .flat_map(|function| Printer::new(function, &program.module).text().into_bytes())
            .collect())
    }

    /// Writes the dumps and the time report.
    pub fn finish(self) -> Result<(), String> {
        self.timers.report();
        self.dumps.write()
    }

    /// Does something under a name, for the time report and for internal errors.
    pub fn phase<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        ice::set_pass(name);
        self.timers.time(name, work)
    }

    fn each_function(&self, passes: &[GimplePass], program: &mut Program, target: &dyn Capabilities) {
        let context = Context::new(&program.module, target, &self.settings.optimizer);
        let functions = std::mem::take(&mut program.functions);
        program.functions = self.threads.map(functions, |function| self.run_gimple(passes, function, &context));
        program.diagnostics.extend(context.take_diagnostics());
    }

    fn callees_first(&self, passes: &[GimplePass], program: &mut Program, target: &dyn Capabilities) {
        let functions = std::mem::take(&mut program.functions);
        let options = &self.settings.optimizer;
        let graph = self.phase("call graph", || CallGraph::new(&program.module, &functions, options));
        let mut context = Context::new(&program.module, target, options);
        context.call_graph = Some(&graph);
        let work = |function| {
            let function = self.run_gimple(passes, function, &context);
            self.phase("call graph", || graph.finish(function))
        };
        let others = self.threads.map_in_waves(functions, |function| graph.wave_of(function), work);
        program.diagnostics.extend(context.take_diagnostics());
        program.functions = graph.into_functions(others.into_iter().flatten());
    }

    fn output(
        &self,
        gimple: &[GimplePass],
        rtl: &[RtlPass],
        program: &mut Program,
        file_name: &str,
        debug: Option<&Debugging>,
    ) -> Vec<Vec<u8>> {
        let Settings { facts, back_end, optimizer, .. } = self.settings;
        let mut back_end = xgcc_rtl::Context::new(self.settings.target(), facts, &program.module, back_end);
        back_end.lines = debug.map(|debug| &debug.lines);
        let functions = std::mem::take(&mut program.functions);
        let waves = self.phase("call graph", || xgcc_optimize::leaves_first(functions, &program.module, optimizer));
        let mut finished = Vec::new();
        for (wave, is_called_later) in waves {
            let context = Context::new(&program.module, &back_end, optimizer);
            let results = self.threads.map(wave, |function| {
                let mut body = self.run_rtl(rtl, self.run_gimple(gimple, function, &context), &back_end);
                let text = self.phase("final", || xgcc_rtl::output_function(&mut body, &back_end));
                body.take_diagnostics().into_iter().for_each(|diagnostic| context.report(body.symbol, diagnostic));
                (
                    body.symbol,
                    text,
                    is_called_later.then(|| xgcc_rtl::registers_clobbered_by(&body, &back_end)).flatten(),
                )
            });
            program.diagnostics.extend(context.take_diagnostics());
            for (symbol, text, clobbered) in results {
                back_end.clobbered_by[symbol] = clobbered;
                finished.push((symbol, text));
            }
        }
        finished.sort_by_key(|&(symbol, _)| symbol);
        ice::set_function("");
        let variables = self.phase("variables", || xgcc_rtl::output_module(file_name, &back_end));
        let (mut texts, descriptions): (Vec<_>, Vec<_>) = finished.into_iter().map(|(_, output)| output).unzip();
        texts.push(variables);
        if let Some(&Debugging { ref unit, ref lines, macros, options }) = debug {
            let (functions, symbols) = (&Vec::from_iter(descriptions.into_iter().flatten()), &program.symbols);
            let subject = xgcc_dwarf::Subject { unit, symbols, functions, macros, lines, back_end: &back_end, options };
            texts.push(self.phase("dwarf", || xgcc_dwarf::output(&subject)));
        }
        texts
    }

    fn run_gimple(&self, passes: &[GimplePass], mut function: Function, context: &Context) -> Function {
        let name = &*context.module.symbols[function.symbol].name;
        ice::set_function(name);
        // Whether there are changes that no pass gated by `IfChanged` has tidied up after.
        let (mut has_changed, mut is_tidying) = (false, false);
        for pass in passes {
            let was_tidying = std::mem::replace(&mut is_tidying, pass.gate == Gate::IfChanged);
            has_changed &= is_tidying || !was_tidying;
            let runs = (has_changed || !is_tidying) && self.gates.admit(pass, name);
            let changes = runs && self.phase(pass.name, || (pass.run)(&mut function, context));
            has_changed |= changes;
            if runs {
                self.observe(pass.name, &function, context.module);
            }
        }
        function
    }

    /// Verifies and dumps what a GIMPLE pass has left.
    fn observe(&self, pass: &'static str, function: &Function, module: &Module) {
        if self.settings.checking
            && let Err(complaint) = xgcc_gimple::verify(function)
        {
            ice::set_function(&*module.symbols[function.symbol].name);
            panic!("invalid GIMPLE: {complaint}");
        }
        self.page.add(module, (function.symbol, function.location), pass, || Printer::new(function, module).listing());
        self.dumps.add("tree", pass, Some(function.symbol), || {
            let (printer, shows_memory) =
                (Printer::new(function, module), pass == "ssa" || self.dumps.shows_virtual_operands);
            heading(module, function.symbol)
                + &if shows_memory { printer.with_virtual_operands() } else { printer }.text()
        });
    }

    fn run_rtl(&self, passes: &[RtlPass], mut function: Function, back_end: &xgcc_rtl::Context) -> xgcc_rtl::Body {
        let (symbol, module) = (function.symbol, back_end.module);
        let observe = |pass: &'static str, body: &xgcc_rtl::Body| {
            if self.settings.checking {
                xgcc_rtl::verify(body, back_end);
            }
            self.page.add(module, (symbol, body.location), pass, || xgcc_rtl::list_rtl(body, back_end));
            self.dumps.add("rtl", pass, Some(symbol), || heading(module, symbol) + &xgcc_rtl::dump(body, back_end));
        };
        if function.has_notes() {
            self.phase("timeline", || function.freeze_notes());
        }
        let mut body = self.phase("expand", || xgcc_rtl::expand(function, back_end));
        observe("expand", &body);
        for pass in passes.iter().filter(|pass| self.gates.admit(pass, &module.symbols[symbol].name)) {
            self.phase(pass.name, || (pass.run)(&mut body, back_end));
            observe(pass.name, &body);
        }
        if body.diagnostics.is_empty() {
            self.page.add(module, (symbol, body.location), "assembly", || xgcc_rtl::list_assembly(&body, back_end));
        }
        body
    }
}

fn heading(module: &Module, function: SymbolId) -> String {
    format!("\n;; Function {0} ({0})\n\n", module.symbols[function].name)
}
