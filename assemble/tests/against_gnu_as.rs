//! Assembles the files in `sources/` with this crate and with GNU `as`, and compares what the objects mean.
#![cfg(target_arch = "x86_64")]

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use object::{Object, ObjectSection, ObjectSymbol, RelocationTarget, SectionKind, SymbolKind};
use xgcc_assemble::{Options, Source, assemble};
use xgcc_support::Architecture;

/// The tables whose encoding is free; `readelf` decodes them for comparison.
const DECODED_SECTIONS: [&str; 2] = [".eh_frame", ".debug_line"];

fn output_of(command: &mut Command) -> String {
    let output = command.output().expect("binutils is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// One line for each section, relocation and symbol.
fn facts(path: &Path) -> BTreeSet<String> {
    let bytes = std::fs::read(path).unwrap();
    let file = object::File::parse(&bytes[..]).unwrap();
    let section_name = |index| file.section_by_index(index).unwrap().name().unwrap();
    let mut facts = BTreeSet::new();
    for section in file.sections().filter(|section| section.kind() != SectionKind::Metadata) {
        let name = section.name().unwrap();
        let is_exact = !DECODED_SECTIONS.contains(&name);
        if is_exact {
            facts.insert(format!(
                "{name} {:?} {} {} {:02x?}",
                section.flags(),
                section.align(),
                section.size(),
                section.data()
            ));
        }
        for (offset, relocation) in section.relocations() {
            let RelocationTarget::Symbol(index) = relocation.target() else { panic!("a relocation has no symbol") };
            let symbol = file.symbol_by_index(index).unwrap();
            let target = symbol
                .section_index()
                .filter(|_| symbol.kind() == SymbolKind::Section)
                .map_or(symbol.name().unwrap(), section_name);
            facts.insert(format!(
                "{name}+{:?}: {:?} {target}{:+}",
                is_exact.then_some(offset),
                relocation.flags(),
                relocation.addend()
            ));
        }
    }
    for symbol in file
        .symbols()
        .filter(|symbol| symbol.kind() != SymbolKind::Section && symbol.name() != Ok("_GLOBAL_OFFSET_TABLE_"))
    {
        let section = symbol.section_index().map(section_name);
        facts.insert(format!(
            "{:?} {:?} {section:?} {} {}",
            symbol.name(),
            symbol.flags(),
            symbol.address(),
            symbol.size()
        ));
    }
    let decoded = output_of(Command::new("readelf").args(["--debug-dump=frames-interp,decodedline"]).arg(path));
    let rows = decoded.lines().filter(|line| line.starts_with("000000000000") || line.contains(" 0x"));
    facts.extend(rows.map(str::to_owned));
    facts
}

fn compare(name: &str) {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sources").join(name);
    let directory = tempfile::tempdir().unwrap();
    let (ours, theirs) = (directory.path().join("ours.o"), directory.path().join("theirs.o"));
    output_of(Command::new("as").arg(&source).arg("-o").arg(&theirs));
    let text = std::fs::read(source).unwrap();
    let outcome = assemble(&[Source { name: name.to_owned(), text }], &Options::new(Architecture::X86_64));
    assert_eq!(outcome.messages, "");
    std::fs::write(&ours, outcome.object.unwrap()).unwrap();
    let (ours, theirs) = (facts(&ours), facts(&theirs));
    assert!(ours == theirs, "only ours: {:#?}\nonly theirs: {:#?}", &ours - &theirs, &theirs - &ours);
}

#[test]
fn data_and_symbols() {
    compare("data.s");
}

#[test]
fn sections() {
    compare("sections.s");
}

#[test]
fn branches_prefixes_and_relocations() {
    compare("code.s");
}

#[test]
fn macros_and_conditionals() {
    compare("macros.s");
}

#[test]
fn intel_syntax() {
    compare("intel.s");
}

#[test]
fn frames_and_lines() {
    compare("frames.s");
}
