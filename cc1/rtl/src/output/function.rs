//! Writes one function, with its constants and jump tables.

use std::sync::atomic::Ordering;

use cranelift_entity::EntityRef;
use xgcc_gimple::{FunctionFlags, Listing};

use super::collector::Record;
use super::unwind::Unwinder;
use super::{LocalLabel, Printer, Text, data_directive, section};
use crate::debug::{Description, Marker};
use crate::{Body, CFI, CodeModel, Context, Exit, Operand};

/// Errors in inline assembly are added to the body's diagnostics. A body that has any gives no text.
pub fn output_function(body: &mut Body, context: &Context) -> (Vec<u8>, Option<Description>) {
    if !body.diagnostics.is_empty() {
        return Default::default();
    }
    let text = Text(Vec::with_capacity(body.operands.len() * 8 + 256));
    let mut printer = Printer { text, context, body, errors: Vec::new(), uid: 0 };
    let mut unwinder = Unwinder::new(body, context);
    let (mut marker, description) = Marker::new(body, context).unzip();
    printer.header();
    marker.iter_mut().for_each(|marker| marker.start_function(&mut printer.text));
    unwinder.start(&mut printer.text);
    let mut records = Vec::new();
    printer.mark_start();
    printer.blocks(&mut unwinder, &mut records, &mut marker);
    marker.iter_mut().for_each(|marker| marker.end_function(&mut printer.text));
    let name = &*context.module.symbols[body.symbol].name;
    unwinder.end(&mut printer.text);
    printer.text.directive(".size", name).put(", .-").put(name).end_line();
    printer.jump_tables();
    printer.constant_pool();
    unwinder.call_site_table(&mut printer.text);
    printer.describe_frame(records);
    context.needs_executable_stack.fetch_or(body.frame.holds_code, Ordering::Relaxed);
    context.makes_long_jumps.fetch_or(body.frame.makes_long_jumps, Ordering::Relaxed);
    let Printer { text, errors, .. } = printer;
    body.diagnostics = errors;
    (text.0, description)
}

/// The instructions of a finished function, without the directives.
pub fn list_assembly(body: &Body, context: &Context) -> Listing {
    let mut printer = Printer { text: Text::default(), context, body, errors: Vec::new(), uid: 0 };
    crate::dump::list(body, |insn, block| {
        if !insn.is(&CFI) {
            printer.insn(insn, block);
        }
        String::from_utf8_lossy(&std::mem::take(&mut printer.text.0)).into_owned()
    })
}

impl Printer<'_> {
    fn header(&mut self) {
        let (symbol, options) = (&self.context.module.symbols[self.body.symbol], self.context.options);
        section::switch_to_section_of(&mut self.text, symbol, self.context);
        if options.optimize && !options.optimize_size && !self.body.flags.contains(FunctionFlags::COLD) {
            self.text.optional_line(self.context.target.syntax().function_alignment);
        }
        section::align(&mut self.text, symbol.align.max(self.context.target.syntax().instruction_alignment));
        section::declare(&mut self.text, symbol, "@function");
        self.text.put(&*symbol.name).put(":\n");
    }

    fn blocks(&mut self, unwinder: &mut Unwinder, table: &mut Vec<Record>, marker: &mut Option<Marker>) {
        let body = self.body;
        let is_target = jump_targets(body);
        let mut labels: Vec<_> =
            body.labels.iter().map(|&(label, block)| (block.unwrap_or(body.entry()), label)).collect();
        labels.sort_unstable();
        for &id in &body.order {
            let block = &body.blocks[id];
            unwinder.enter_block(&mut self.text, block.has_frame && id != body.entry());
            if block.is_aligned {
                self.text.optional_line(self.context.target.syntax().loop_alignment);
            }
            if is_target[id.index()] {
                self.block_label(id).put(":\n");
            }
            for (_, label) in
                labels[labels.partition_point(|label| label.0 < id)..].iter().take_while(|label| label.0 == id)
            {
                self.text.put(LocalLabel("A", body.symbol, label.as_u32())).put(":\n");
            }
            let throwing = block.insns.iter().rposition(|insn| block.exit == Exit::Throw && insn.extra != 0);
            for (number, insn) in block.insns.iter().enumerate() {
                if insn.is(&CFI) {
                    unwinder.apply(&mut self.text, body.notes[insn.extra as usize]);
                    continue;
                }
                marker.iter_mut().for_each(|marker| marker.before_insn(&mut self.text));
                if throwing == Some(number) {
                    self.text.put(LocalLabel("EHB", body.symbol, id.as_u32())).put(":\n");
                    self.insn(insn, block);
                    self.text.put(LocalLabel("EHE", body.symbol, id.as_u32())).put(":\n");
                } else {
                    self.insn(insn, block);
                }
                marker.iter_mut().for_each(|marker| marker.after_insn(&mut self.text));
                if let Some(roots) = body.roots_at(insn) {
                    self.safe_point(roots, table);
                }
            }
        }
    }

    /// Whether jump tables and constants follow the function in its section, because any other may be out of reach.
    fn keeps_data_in_code(&self) -> bool {
        self.context.options.code_model == CodeModel::Large
    }

    fn jump_tables(&mut self) {
        let body = self.body;
        for (number, table) in body.jump_tables.iter().enumerate() {
            let label = LocalLabel("T", body.symbol, number as u32);
            if !self.keeps_data_in_code() {
                let function = &self.context.module.symbols[body.symbol];
                section::switch_to_companion(&mut self.text, ".rodata", function, self.context);
            }
            section::align(&mut self.text, 4);
            self.text.put(label).put(":\n");
            for &entry in &table.entries {
                self.text.put("\t.long\t");
                self.block_label(body.blocks[table.block].successors[entry as usize].block)
                    .put("-")
                    .put(label)
                    .end_line();
            }
        }
    }

    /// Each constant goes in a section whose equal entries the linker merges.
    fn constant_pool(&mut self) {
        for (number, &(mode, bits)) in self.body.pool.iter().enumerate() {
            let (bytes, is_in_code, text) = (mode.bytes(), self.keeps_data_in_code(), &mut self.text);
            if !is_in_code {
                text.directive(".section", ".rodata.cst").put(bytes).put(",\"aM\",@progbits,").put(bytes).end_line();
            }
            section::align(text, bytes);
            text.put(LocalLabel("C", self.body.symbol, number as u32)).put(":\n");
            let mut halves = [0, 1, 2, 3].map(|half| (bits[half / 2] >> (half % 2 * 64)) as u64);
            let halves = &mut halves[..bytes.div_ceil(8) as usize];
            if self.context.is_big_endian() {
                halves.reverse();
            }
            halves.iter().for_each(|&half| text.directive(data_directive(bytes), half).end_line());
        }
    }
}

/// Which blocks need a label.
fn jump_targets(body: &Body) -> Vec<bool> {
    let mut is_target = vec![false; body.blocks.len()];
    for block in body.order.iter().map(|&block| &body.blocks[block]) {
        let jumps_to_first = block.insns.last().is_some_and(|insn| body.operands(insn) == [Operand::Label(0)]);
        let skipped = if block.exit.falls_through() && !jumps_to_first { 1 } else { 0 };
        block.successors().skip(skipped).for_each(|successor| is_target[successor.index()] = true);
    }
    is_target
}
