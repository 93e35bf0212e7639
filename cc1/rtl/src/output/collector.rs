//! The tables for the user's garbage collector, in LLVM's formats. A note in each object says where its tables are.

use xgcc_gimple::SymbolId;
use xgcc_support::Diagnostic;
use xgcc_support::collector::{Roots, Table};

use super::{LocalLabel, Printer, Text, data_directive, section};
use crate::{Context, Operand};

/// The safe points of one function.
pub(crate) struct FrameTable {
    function: SymbolId,
    format: Table,
    frame_bytes: Option<u32>,
    arity: usize,
    records: Vec<Record>,
}

/// For each root, where its base is and where it is itself: a DWARF register and an offset.
pub(super) type Record = Vec<(usize, i32)>;

/// What LLVM calls a statepoint that has been given no number.
const STATEPOINT_ID: u64 = 0xABCD_EF00;
/// The kinds of location in a stack map.
const INDIRECT: u32 = 3;
const CONSTANT: u32 = 4;
/// The calling convention, the flags and the number of deoptimisation values come before the roots.
const LEADING_CONSTANTS: usize = 3;
/// How many arguments HiPE passes in registers.
const ERLANG_REGISTER_ARGUMENTS: usize = 6;

fn start_label(function: SymbolId) -> LocalLabel {
    LocalLabel("GF", function, 0)
}

fn point_label(function: SymbolId, number: usize) -> LocalLabel {
    LocalLabel("GP", function, number as u32)
}

impl Printer<'_> {
    /// The function's own name may lead to another definition.
    pub(super) fn mark_start(&mut self) {
        if self.body.collection.is_some() {
            self.text.put(start_label(self.body.symbol)).put(":\n");
        }
    }

    pub(super) fn safe_point(&mut self, roots: &[Operand], records: &mut Vec<Record>) {
        self.text.put(point_label(self.body.symbol, records.len())).put(":\n");
        let number_of = self.context.registers.dwarf_number;
        let addresses = roots.iter().filter_map(Operand::address);
        records.push(addresses.map(|it| (number_of(it.base.expect("the frame is laid out")), it.offset)).collect());
    }

    /// Writes the function's frame map, or leaves its records for the unit's table.
    pub(super) fn describe_frame(&mut self, records: Vec<Record>) {
        let Some(roots) = &self.body.collection else { return };
        let (Roots::Live(format) | Roots::All(format)) = roots.collection.strategy.roots() else {
            return self.frame_map();
        };
        let (frame_bytes, limit) = (roots.frame_bytes, usize::from(u16::MAX));
        let complaint = match (format, frame_bytes) {
            _ if records.iter().any(|record| record.len() + LEADING_CONSTANTS > limit) => "so many roots",
            (Table::Ocaml | Table::Erlang, None) => "a frame of variable size",
            (Table::Ocaml, Some(0x1_0000..)) | (Table::Erlang, Some(0x8_0000..)) => "so large a frame",
            (Table::Erlang, _) if records.len() > limit => "so many safe points",
            _ => {
                let table = FrameTable { function: self.body.symbol, format, frame_bytes, arity: roots.arity, records };
                return self.context.frame_tables.lock().expect("no thread panics and goes on").push(table);
            }
        };
        let message = format!("the GC strategy '{}' cannot describe {complaint}", roots.collection.strategy.name());
        self.errors.push(Diagnostic::error(self.body.location, message));
    }

    fn frame_map(&mut self) {
        let Some(roots) = self.body.collection.as_ref().filter(|roots| roots.chained > 0) else { return };
        let (symbols, word) = (&self.context.module.symbols, self.context.word.bytes());
        let map = roots.collection.chain.expect("the strategy has a chain").map;
        self.text.put("\t.section\t.data.rel.ro,\"aw\"\n");
        section::align(&mut self.text, word);
        self.text.put(&*symbols[map].name).put(":\n");
        self.text.directive(".long", roots.chained).put(", ").put(roots.metadata.len()).end_line();
        for &(symbol, offset) in &roots.metadata {
            let name = symbol.map_or("0", |symbol| &symbols[symbol].name);
            self.text
                .directive(data_directive(word), name)
                .put(if offset < 0 { "" } else { "+" })
                .put(offset)
                .end_line();
        }
    }
}

pub(super) fn tables(text: &mut Text, file_name: &str, context: &Context) {
    let mut all = std::mem::take(&mut *context.frame_tables.lock().expect("no thread panics and goes on"));
    all.sort_by_key(|table| (table.format as u8, table.function));
    let word = context.word.bytes();
    for tables in all.chunk_by(|first, second| first.format == second.format) {
        let (format, number) = (tables[0].format, tables[0].format as u32 + 1);
        let start = format!(".Lgc_table{number}");
        match format {
            Table::StackMap => stack_map(text, tables, &start, word),
            Table::Ocaml => ocaml(text, tables, &start, &module_name(file_name), word),
            Table::Erlang => erlang(text, tables, &start, word),
        }
        text.put(&*start).put("_end:\n\t.section\t.note.xgcc.gc,\"a\",@note\n\t.p2align\t2\n");
        text.directive(".long", "5, 8, ").put(number).put("\n\t.string\t\"xgcc\"\n\t.p2align\t2\n");
        text.directive(".long", &*start).put("-.\n").directive(".long", &*start).put("_end-").put(&*start).end_line();
    }
}

fn stack_map(text: &mut Text, tables: &[FrameTable], start: &str, word: u32) {
    let tables: Vec<&FrameTable> = tables.iter().filter(|table| !table.records.is_empty()).collect();
    let record_count: usize = tables.iter().map(|table| table.records.len()).sum();
    text.put("\t.section\t.llvm_stackmaps,\"aw\",@progbits\n\t.p2align\t3\n__LLVM_StackMaps:\n").put(start).put(":\n");
    text.put("\t.byte\t3, 0, 0, 0\n").directive(".long", tables.len()).put(", 0, ").put(record_count).end_line();
    for table in &tables {
        text.directive(".quad", start_label(table.function)).put(", ").put(table.frame_bytes.map_or(-1, i64::from));
        text.put(", ").put(table.records.len()).end_line();
    }
    let location = |text: &mut Text, kind: u32, (register, offset): (usize, i32)| {
        text.directive(".byte", kind).put(", 0\n").directive(".short", word).put(", ").put(register).put(", 0\n");
        text.directive(".long", offset).end_line();
    };
    for table in tables {
        for (number, record) in table.records.iter().enumerate() {
            text.directive(".quad", STATEPOINT_ID).end_line();
            text.directive(".long", point_label(table.function, number)).put("-").put(start_label(table.function));
            text.put("\n\t.short\t0, ").put(LEADING_CONSTANTS + record.len()).end_line();
            (0..LEADING_CONSTANTS).for_each(|_| location(text, CONSTANT, (0, 0)));
            record.iter().for_each(|&place| location(text, INDIRECT, place));
            // No register is live out.
            text.put("\t.p2align\t3\n\t.quad\t0\n");
        }
    }
}

/// The file's name up to its first dot, as OCaml names a module.
fn module_name(file_name: &str) -> String {
    let stem = file_name.chars().take_while(|&letter| letter != '.');
    let mut name: String = stem.map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).collect();
    name.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    name
}

fn ocaml(text: &mut Text, tables: &[FrameTable], start: &str, module: &str, word: u32) {
    let (pointer, mut define) = (data_directive(word), |name: &str, section: &str, value: &str| {
        text.put(section).directive(".globl", "caml").put(module).put("__").put(name).end_line();
        text.put("caml").put(module).put("__").put(name).put(value).end_line();
    });
    define("code_begin", "", " = .Lgc_code");
    define("data_begin", "", " = .Lgc_data");
    define("code_end", "\t.text\n", ":");
    define("data_end", "\t.data\n", ":");
    define("frametable", &format!("\t{pointer}\t0\n\t.p2align\t{}\n", word.ilog2()), ":");
    let count: usize = tables.iter().map(|table| table.records.len()).sum();
    text.put(start).put(":\n").directive(pointer, count).end_line();
    for table in tables {
        for (number, record) in table.records.iter().enumerate() {
            text.directive(pointer, point_label(table.function, number)).end_line();
            text.directive(".short", table.frame_bytes.unwrap_or(0)).end_line();
            offsets(text, record, 1);
            section::align(text, word);
        }
    }
}

fn erlang(text: &mut Text, tables: &[FrameTable], start: &str, word: u32) {
    text.put("\t.section\t.note.gc,\"a\",@progbits\n");
    section::align(text, word);
    text.put(start).put(":\n");
    for table in tables {
        section::align(text, word);
        text.directive(".short", table.records.len()).end_line();
        for number in 0..table.records.len() {
            text.directive(".long", point_label(table.function, number)).put("-.\n");
        }
        let on_stack = table.arity.saturating_sub(ERLANG_REGISTER_ARGUMENTS);
        text.directive(".short", table.frame_bytes.unwrap_or(0) / word).put(", ").put(on_stack).end_line();
        offsets(text, table.records.first().map_or(&[], Vec::as_slice), word as i32);
    }
}

/// The number of roots, and the offset of each in units of so many bytes.
fn offsets(text: &mut Text, record: &[(usize, i32)], unit: i32) {
    text.directive(".short", record.len() / 2);
    record.iter().step_by(2).for_each(|&(_, offset)| _ = text.put(", ").put(offset / unit));
    text.end_line();
}

/// The bounds of an OCaml module's code and data start here.
pub(super) fn mark_unit_start(text: &mut Text) {
    text.put("\t.data\n.Lgc_data:\n\t.text\n.Lgc_code:\n");
}
