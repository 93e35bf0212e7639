//! Compares the AArch64 and RISC-V encoders with GNU `as`. Where Debian's cross binutils are missing, a test is ignored.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use libtest_mimic::{Arguments, Trial};
use object::{Object, ObjectSection};
use xgcc_assemble::{Options, Outcome, Source, assemble};
use xgcc_support::TargetFacts;

const RANDOM_WORDS: u64 = 60_000;
/// Fewer than the errors after which the assembler gives up.
const LINES_PER_RUN: usize = 900;

#[derive(Clone, Copy)]
struct Cpu {
    name: &'static str,
    architecture: &'static str,
    /// The directive that emits a word as an instruction.
    raw_instruction: &'static str,
}

fn main() {
    let mut trials = Vec::new();
    for cpu in [
        Cpu { name: "aarch64", architecture: "armv8.2-a+crypto+dotprod+rcpc+fp16+sha3", raw_instruction: ".inst" },
        Cpu { name: "riscv64", architecture: "rv64gc_zba_zbb_zbc_zbs", raw_instruction: ".insn" },
    ] {
        let is_missing = Command::new(format!("{}-linux-gnu-as", cpu.name)).arg("--version").output().is_err();
        let tests = [("instructions", random_instructions as fn(Cpu, &Path)), ("program", linked_program)];
        trials.extend(tests.map(|(name, test)| {
            let run = move || tempfile::tempdir().map(|directory| test(cpu, directory.path())).map_err(Into::into);
            Trial::test(format!("{}_{name}", cpu.name), run).with_ignored_flag(is_missing)
        }));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

/// Disassembles random words. Whatever we accept of that must give the bytes that GNU `as` gives.
fn random_instructions(cpu: Cpu, directory: &Path) {
    let random =
        |index: u64| (index.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29).wrapping_mul(index | 1) >> 20) as u32;
    let words = (0..RANDOM_WORDS).map(|index| match (cpu.name, index % 3) {
        ("riscv64", 0) => random(index) & 0xFFFC | (index % 9 / 3) as u32,
        // With bits 2 to 4 all set, the instruction would be longer.
        ("riscv64", _) => random(index) & if index % 3 == 1 { !0x08 } else { !0x10 } | 3,
        (_, 0) => random(index) & random(index + RANDOM_WORDS) | 0x0E00_0000,
        _ => random(index),
    });
    cpu.gnu_object(directory, &words.map(|word| format!("{} {word:#x}\n", cpu.raw_instruction)).collect::<String>());
    let listing = cpu.tool("objdump", directory, "-d --no-show-raw-insn theirs.o");
    let lines =
        listing.lines().filter_map(|line| line.split_once(":\t")).map(|(_, text)| text.split(" # ").next().unwrap());
    // Addresses mean nothing here, and an addition of zero has two compressed forms.
    let is_comparable =
        |line: &&str| !line.contains('<') && !line.starts_with('.') && !line.starts_with("c.") && !line.ends_with(",0");
    let lines = Vec::from_iter(lines.filter(is_comparable).collect::<BTreeSet<_>>());

    let mut accepted = Vec::new();
    for chunk in lines.chunks(LINES_PER_RUN) {
        let messages = cpu.assemble(&chunk.join("\n")).messages;
        let rejected: BTreeSet<usize> =
            messages.lines().filter_map(|line| line.split(':').nth(1)?.parse().ok()).collect();
        accepted.extend((1..).zip(chunk).filter(|(number, _)| !rejected.contains(number)).map(|(_, line)| *line));
    }
    assert!(accepted.len() > lines.len() / 2, "only {} of {} are accepted", accepted.len(), lines.len());
    let source: String = (1..).zip(&accepted).map(|(number, line)| format!("{line}\n.org {}\n", 8 * number)).collect();
    let code = |object: Vec<u8>| {
        object::File::parse(&object[..]).unwrap().section_by_name(".text").unwrap().data().unwrap().to_vec()
    };
    let (ours, theirs) = (code(cpu.assemble(&source).object.unwrap()), code(cpu.gnu_object(directory, &source)));
    for ((line, ours), theirs) in accepted.iter().zip(ours.chunks(8)).zip(theirs.chunks(8)) {
        assert_eq!(ours, theirs, "{line}");
    }
}

/// Links the CPU's file in `sources/` from both objects, and compares the programs and their frame and line tables.
fn linked_program(cpu: Cpu, directory: &Path) {
    let source =
        std::fs::read_to_string(format!("{}/tests/sources/{}.s", env!("CARGO_MANIFEST_DIR"), cpu.name)).unwrap();
    let outcome = cpu.assemble(&source);
    assert_eq!(outcome.messages, "");
    std::fs::write(directory.join("ours.o"), outcome.object.unwrap()).unwrap();
    cpu.gnu_object(directory, &source);
    let [ours, theirs] = ["ours.o", "theirs.o"].map(|object| {
        cpu.tool("ld", directory, &format!("{object} -Tdata=0x800000 -o program"));
        let tables = cpu.tool("readelf", directory, "--debug-dump=frames-interp,decodedline program");
        let rows = tables.lines().filter(|line| line.starts_with("0000000000") || line.starts_with("a.c "));
        cpu.tool("objdump", directory, "-s -j .text -j .rodata -j .data program") + &rows.collect::<Vec<_>>().join("\n")
    });
    for (ours, theirs) in ours.lines().zip(theirs.lines()) {
        assert_eq!(ours, theirs);
    }
    assert_eq!(ours.len(), theirs.len());
}

impl Cpu {
    fn assemble(self, text: &str) -> Outcome {
        let mut target = TargetFacts::from_triple(&format!("{}-linux-gnu", self.name)).unwrap();
        target.choose_processor(self.architecture).unwrap();
        let options = Options { features: target.features, ..Options::new(target.architecture) };
        assemble(&[Source { name: "source".into(), text: text.into() }], &options)
    }

    /// Also leaves the object in `theirs.o`.
    fn gnu_object(self, directory: &Path, text: &str) -> Vec<u8> {
        std::fs::write(directory.join("source.s"), text).unwrap();
        self.tool("as", directory, &format!("-march={} source.s -o theirs.o", self.architecture));
        std::fs::read(directory.join("theirs.o")).unwrap()
    }

    fn tool(self, name: &str, directory: &Path, arguments: &str) -> String {
        let mut command = Command::new(format!("{}-linux-gnu-{name}", self.name));
        let output = command.args(arguments.split(' ')).current_dir(directory).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }
}
