//! Compiles the instruction files into static tables, so that the assembler builds nothing when it starts.

mod fixed_width;
#[path = "../src/cpu/x86_64/form.rs"]
mod form;
mod row;

use std::collections::BTreeMap;
use std::path::Path;

use form::{Form, SLOT_COUNT, home_slot, mnemonic_key};

const DIRECTORY: &str = "src/cpu/x86_64/instructions";
const FILES: [&str; 4] = ["general.txt", "x87.txt", "sse.txt", "avx.txt"];

fn main() {
    write("x86_64_forms.rs", x86_64_tables());
    write("aarch64_rows.rs", fixed_width::tables("aarch64", &["integer.txt", "memory.txt", "float.txt", "simd.txt"]));
    write("riscv64_rows.rs", fixed_width::tables("riscv64", &["integer.txt", "float.txt"]));
}

fn write(name: &str, text: String) {
    let output = Path::new(&std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join(name);
    std::fs::write(output, text).expect("the output directory is writable");
}

fn x86_64_tables() -> String {
    println!("cargo::rerun-if-changed={DIRECTORY}");
    let mut forms: Vec<Form> = Vec::new();
    let mut lists: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for file in FILES {
        let text =
            std::fs::read_to_string(Path::new(DIRECTORY).join(file)).expect("the instruction files are readable");
        for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
            let expanded = row::expand(line).unwrap_or_else(|problem| panic!("{file}:{}: {problem}", index + 1));
            for (names, form) in expanded {
                for name in names {
                    let list = lists.entry(name).or_default();
                    assert!(list.iter().all(|&earlier| forms[earlier] != form), "{file}:{}: repeated row", index + 1);
                    list.push(forms.len());
                }
                forms.push(form);
            }
        }
    }
    tables(&forms, &lists)
}

/// The tables as Rust source.
fn tables(forms: &[Form], lists: &BTreeMap<String, Vec<usize>>) -> String {
    assert!(lists.len() < SLOT_COUNT / 2, "the hash table of mnemonics needs more slots");
    let mut form_lists: Vec<usize> = Vec::new();
    let mut mnemonics = Vec::new();
    let mut slots = vec![0; SLOT_COUNT];
    for (name, list) in lists {
        let key = mnemonic_key(name.as_bytes()).unwrap_or_else(|| panic!("{name} is too long"));
        mnemonics.push((key, form_lists.len(), form_lists.len() + list.len()));
        form_lists.extend(list);
        let free = (home_slot(key)..).map(|slot| slot % SLOT_COUNT).find(|&slot| slots[slot] == 0);
        slots[free.expect("the table has room")] = mnemonics.len();
    }
    [
        format!("static FORMS: [Form; {}] = {forms:?};", forms.len()),
        format!("static FORM_LISTS: [u16; {}] = {form_lists:?};", form_lists.len()),
        format!("static MNEMONICS: [(u128, u16, u16); {}] = {mnemonics:?};", mnemonics.len()),
        format!("static SLOTS: [u16; SLOT_COUNT] = {slots:?};"),
    ]
    .join("\n")
}
