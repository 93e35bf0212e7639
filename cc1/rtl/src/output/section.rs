//! Which section a symbol goes in, and the directives that declare it.

use xgcc_gimple::{Definition, Linkage, SymbolData, SymbolFlags, Variable, Visibility};

use super::Text;
use crate::Context;

pub fn switch_to_section_of(text: &mut Text, symbol: &SymbolData, context: &Context) {
    let options = context.options;
    let (default, flags, is_apart) = match &symbol.definition {
        Definition::Variable(variable) if is_mergeable_string(symbol, variable) => {
            return text.put("\t.section\t.rodata.str1.1,\"aMS\",@progbits,1").end_line();
        }
        Definition::Variable(variable) => {
            let (name, flags) = data_section(symbol, variable, context);
            (name, flags, options.data_sections && !symbol.name.starts_with(".L"))
        }
        _ => (".text", "ax", options.function_sections),
    };
    let is_retained = symbol.flags.contains(SymbolFlags::RETAINED);
    let is_apart = is_apart || is_retained;
    let name = symbol.section.as_deref().unwrap_or(default);
    if symbol.section.is_none() && !is_apart && matches!(name, ".text" | ".data" | ".bss") {
        return text.put("\t").put(name).end_line();
    }
    text.directive(".section", name);
    if is_apart && symbol.section.is_none() {
        text.put(".").put(&*symbol.name);
    }
    let is_kind = |prefix: &str| name.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    let kinds =
        [(".bss", "nobits"), (".lbss", "nobits"), (".tbss", "nobits"), (".noinit", "nobits"), (".note", "note")];
    let arrays = [(".init_array", "init_array"), (".fini_array", "fini_array"), (".preinit_array", "preinit_array")];
    let kind = kinds.into_iter().chain(arrays).find(|kind| is_kind(kind.0)).map_or("progbits", |kind| kind.1);
    let flags = if kind.ends_with("_array") || is_kind(".data") { "aw" } else { flags };
    text.put(",\"").put(flags).put(if is_retained { "R" } else { "" }).put("\",@").put(kind).end_line();
}

/// The name and flags of the section for a variable that names none.
fn data_section(symbol: &SymbolData, variable: &Variable, context: &Context) -> (&'static str, &'static str) {
    let has_relocations = !variable.initializer.relocations.is_empty();
    let is_zero =
        !has_relocations && variable.initializer.chunks.iter().all(|chunk| chunk.1.iter().all(|&byte| byte == 0));
    let by_size = |usual, large| if context.options.code_model.sets_apart(symbol) { large } else { usual };
    match (symbol.tls_model.is_some(), symbol.flags.contains(SymbolFlags::READ_ONLY)) {
        (true, _) => (if is_zero { ".tbss" } else { ".tdata" }, "awT"),
        (false, true) if has_relocations && context.options.is_position_independent() => {
            (by_size(".data.rel.ro", ".ldata.rel.ro"), "aw")
        }
        (false, true) => (by_size(".rodata", ".lrodata"), "a"),
        (false, false) => (
            if is_zero && context.options.zeros_in_bss { by_size(".bss", ".lbss") } else { by_size(".data", ".ldata") },
            "aw",
        ),
    }
}

/// The linker merges strings of bytes that end at their first zero.
fn is_mergeable_string(symbol: &SymbolData, variable: &Variable) -> bool {
    let length = match &variable.initializer.chunks[..] {
        [] => 0,
        [(0, bytes)] => bytes.iter().take_while(|&&byte| byte != 0).count(),
        _ => return false,
    };
    symbol.flags.contains(SymbolFlags::STRING)
        && symbol.section.is_none()
        && symbol.align == 1
        && variable.size == length as u64 + 1
}

/// A read-only section that belongs with a function, and can be discarded with it.
pub fn switch_to_companion(text: &mut Text, name: &str, function: &SymbolData, context: &Context) {
    text.directive(".section", name);
    if context.options.function_sections {
        text.put(".").put(&*function.name);
    }
    text.put(",\"a\",@progbits\n");
}

pub fn align(text: &mut Text, bytes: u32) {
    if bytes > 1 {
        text.directive(".p2align", bytes.ilog2()).end_line();
    }
}

/// Gives a symbol its binding, its visibility and, unless that is empty, its type.
pub fn declare(text: &mut Text, symbol: &SymbolData, kind: &str) {
    let binding = match symbol.linkage {
        Linkage::Public if !matches!(symbol.definition, Definition::External) => Some(".globl"),
        Linkage::Weak => Some(".weak"),
        _ => None,
    };
    let visibility = match symbol.visibility {
        _ if symbol.linkage == Linkage::Internal => None,
        Visibility::Default => None,
        Visibility::Protected => Some(".protected"),
        Visibility::Hidden => Some(".hidden"),
        Visibility::Internal => Some(".internal"),
    };
    binding.into_iter().chain(visibility).for_each(|directive| text.directive(directive, &*symbol.name).end_line());
    if !kind.is_empty() && !symbol.name.starts_with(".L") {
        text.directive(".type", &*symbol.name).put(", ").put(kind).end_line();
    }
}
