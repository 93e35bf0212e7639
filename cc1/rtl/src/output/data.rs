//! Writes all of a unit that is not a function: variables, aliases, constructors and notes.

use std::sync::atomic::Ordering;

use xgcc_gimple::{
    Definition, Linkage, Program, Relocation, RelocationTarget, SymbolData, SymbolFlags, SymbolId, Variable,
};

use super::{LocalLabel, Text, collector, data_directive, section, unwind};
use crate::Context;

/// A run of zeros at least this long is written as one directive.
const LONG_ZEROS: usize = 16;
const BYTES_PER_LINE: usize = 64;

/// What comes before the functions: the source's name, and the `asm` statements outside functions.
pub fn output_file_start(name: &[u8], program: &Program) -> Vec<u8> {
    let mut text = Text::default();
    text.put("\t.file\t").quoted(name).put("\n\t.text\n");
    if program.functions.iter().any(|function| function.collection.is_some()) {
        collector::mark_unit_start(&mut text);
    }
    for statement in &program.module.top_level_asm {
        text.put("#APP\n\t").put(&**statement).put("\n#NO_APP\n");
    }
    text.0
}

/// What comes after the functions.
pub fn output_module(file_name: &str, context: &Context) -> Vec<u8> {
    let (module, mut text) = (context.module, Text::default());
    for symbol in module.symbols.values().filter(|symbol| !symbol.flags.contains(SymbolFlags::REMOVED)) {
        output_symbol(&mut text, symbol, context);
    }
    function_array(&mut text, "init_array", &module.constructors, context);
    function_array(&mut text, "fini_array", &module.destructors, context);
    collector::tables(&mut text, file_name, context);
    if context.needs_personality.load(Ordering::Relaxed) {
        unwind::personality_reference(&mut text, context);
    }
    let stack = if context.needs_executable_stack.load(Ordering::Relaxed) { "x" } else { "" };
    text.directive(".ident", concat!("\"xgcc ", env!("CARGO_PKG_VERSION"), "\"\n"));
    text.directive(".section", ".note.GNU-stack,\"").put(stack).put("\",@progbits\n");
    protection_note(&mut text, context);
    text.0
}

/// The system enforces a protection only if every object of a program says that it is fit for it.
fn protection_note(text: &mut Text, context: &Context) {
    let hardening = context.options.hardening;
    let protects_returns = hardening.protects_returns && !context.makes_long_jumps.load(Ordering::Relaxed);
    let bits = u32::from(hardening.marks_branch_targets) | u32::from(protects_returns) << 1;
    if let Some(property) = context.target.syntax().protection_property.filter(|_| bits != 0) {
        // The sizes of the name and of the contents, the type of the note, its name, and one property of four bytes.
        text.put("\t.section\t.note.gnu.property,\"a\",@note\n\t.p2align\t3\n\t.long\t4, 16, 5\n\t.string\t\"GNU\"\n");
        text.directive(".long", property).put(", 4, ").put(bits).put(", 0\n");
    }
}

fn output_symbol(text: &mut Text, symbol: &SymbolData, context: &Context) {
    let name = &*symbol.name;
    match &symbol.definition {
        Definition::Function => {}
        Definition::External => section::declare(text, symbol, ""),
        Definition::WeakReference(target) => text.directive(".weakref", name).put(",").put(&**target).end_line(),
        Definition::Alias(target) | Definition::Indirect(target) => {
            section::declare(
                text,
                symbol,
                if let Definition::Indirect(_) = symbol.definition { "@gnu_indirect_function" } else { "" },
            );
            text.directive(".set", name).put(",").put(&*context.module.symbols[*target].name).end_line();
        }
        Definition::Variable(variable) if symbol.linkage == Linkage::Common => {
            section::declare(text, symbol, "");
            let directive = if context.options.code_model.sets_apart(symbol) { ".largecomm" } else { ".comm" };
            text.directive(directive, name).put(",").put(variable.size).put(",").put(symbol.align).end_line();
        }
        Definition::Variable(variable) => {
            section::switch_to_section_of(text, symbol, context);
            section::align(text, symbol.align);
            section::declare(text, symbol, "@object");
            if !name.starts_with(".L") {
                text.directive(".size", name).put(", ").put(variable.size).end_line();
            }
            text.put(name).put(":\n");
            contents(text, variable, context);
        }
    }
}

fn contents(text: &mut Text, variable: &Variable, context: &Context) {
    let mut chunks = &variable.initializer.chunks[..];
    let mut done = 0;
    for relocation in variable.initializer.relocations.iter().map(Some).chain([None]) {
        let end = relocation.map_or(variable.size, |relocation| relocation.offset);
        while let Some((start, bytes)) = chunks.first().filter(|chunk| chunk.0 < end) {
            let (from, to) = (done.max(*start), end.min(start + bytes.len() as u64));
            if from < to {
                zeros(text, from - done);
                plain_bytes(text, &bytes[(from - start) as usize..(to - start) as usize]);
                done = to;
            }
            if start + bytes.len() as u64 > end {
                break;
            }
            chunks = &chunks[1..];
        }
        zeros(text, end - done);
        done = end + relocation.map_or(0, |relocation| relocated(text, relocation, context));
    }
}

fn zeros(text: &mut Text, count: u64) {
    if count > 0 {
        text.directive(".zero", count).end_line();
    }
}

fn plain_bytes(text: &mut Text, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        let mut length = bytes.iter().take_while(|&&byte| byte == 0).count();
        if length >= LONG_ZEROS || length == bytes.len() {
            zeros(text, length as u64);
        } else {
            length = bytes.len().min(BYTES_PER_LINE);
            match bytes[..length].split_last() {
                Some((0, string)) => text.put("\t.string\t").quoted(string).end_line(),
                _ => text.put("\t.ascii\t").quoted(&bytes[..length]).end_line(),
            }
        }
        bytes = &bytes[length..];
    }
}

/// Gives the number of bytes written.
fn relocated(text: &mut Text, relocation: &Relocation, context: &Context) -> u64 {
    let directive = data_directive(relocation.size.into());
    let label = |function, label: xgcc_gimple::Label| LocalLabel("A", function, label.as_u32());
    match relocation.target {
        RelocationTarget::Symbol(symbol) => text.directive(directive, &*context.module.symbols[symbol].name),
        RelocationTarget::Label(function, only) => text.directive(directive, label(function, only)),
        RelocationTarget::LabelDifference(function, a, b) => {
            text.directive(directive, label(function, a)).put("-").put(label(function, b))
        }
    };
    if relocation.addend != 0 {
        text.put(if relocation.addend > 0 { "+" } else { "" }).put(relocation.addend);
    }
    text.end_line();
    relocation.size.into()
}

/// The linker sorts the entries by the priority in their section's name.
fn function_array(text: &mut Text, kind: &str, functions: &[(SymbolId, Option<u16>)], context: &Context) {
    for &(function, priority) in functions {
        let suffix = priority.map_or(String::new(), |priority| format!(".{priority:05}"));
        text.directive(".section", ".").put(kind).put(&*suffix).put(",\"aw\",@").put(kind).end_line();
        section::align(text, context.word.bytes());
        text.directive(data_directive(context.word.bytes()), &*context.module.symbols[function].name).end_line();
    }
}
