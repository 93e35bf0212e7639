//! Finds the forms of a mnemonic in the tables that the build script has made.

use super::form::Map::*;
use super::form::Role::*;
use super::form::Scheme::*;
use super::form::{Form, SLOT_COUNT, home_slot, mnemonic_key};

// FORMS; FORM_LISTS, runs of indices into it; MNEMONICS, each a key with its run; SLOTS, which hashes those from 1.
include!(concat!(env!("OUT_DIR"), "/x86_64_forms.rs"));

/// The forms of `mnemonic`, the preferred ones first.
#[inline]
pub(super) fn forms(mnemonic: &[u8]) -> Option<impl Iterator<Item = &'static Form> + use<>> {
    let key = mnemonic_key(mnemonic)?;
    let mut slot = home_slot(key);
    loop {
        let (candidate, start, end) = MNEMONICS[usize::from(SLOTS[slot]).checked_sub(1)?];
        if candidate == key {
            return Some(FORM_LISTS[start.into()..end.into()].iter().map(|&index| &FORMS[usize::from(index)]));
        }
        slot = (slot + 1) % SLOT_COUNT;
    }
}

#[cfg(test)]
mod tests {
    //! Every form of every mnemonic, on several operands, against the system's assembler.

    use std::collections::BTreeSet;
    use std::process::Command;

    use object::{Object, ObjectSection};
    use xgcc_support::Architecture;

    use super::super::form::class::*;
    use super::*;
    use crate::{Options, Source, assemble};

    const SAMPLES: &[(u32, &[&str])] = &[
        (R8, &["%dl", "%sil", "%r9b"]),
        (R16, &["%bx", "%r10w", "%ax"]),
        (R32, &["%ecx", "%r11d", "%eax"]),
        (R64, &["%rsi", "%r12", "%rax"]),
        (ACCUMULATOR, &["%al"]),
        (ACCUMULATOR << 1, &["%ax"]),
        (ACCUMULATOR << 2, &["%eax"]),
        (ACCUMULATOR << 3, &["%rax"]),
        (CL, &["%cl"]),
        (DX, &["%dx"]),
        (LOW_XMM, &["%xmm1", "%xmm6"]),
        (HIGH_XMM, &["%xmm13"]),
        (LOW_YMM, &["%ymm2", "%ymm7"]),
        (HIGH_YMM, &["%ymm14"]),
        (XMM0, &["%xmm0"]),
        (MMX, &["%mm3", "%mm4"]),
        (FLOAT, &["%st(2)", "%st"]),
        (FLOAT_TOP, &["%st"]),
        (SEGMENT, &["%fs"]),
        (CONTROL, &["%cr3", "%cr8"]),
        (DEBUG, &["%dr6"]),
        (MEMORY, &["(%r13)", "-8(%rsp,%r9,4)", "300(%rip)", "%fs:40", "(,%rdx,8)", "128(%eax)"]),
        (XMM_INDEXED, &["(%rax,%xmm12,2)"]),
        (YMM_INDEXED, &["4(%r8,%ymm4)"]),
        (ADDRESS, &[".+9"]),
        (INDIRECT, &["*%r10", "*8(%rbx)"]),
        (IMMEDIATE, &["$5", "$200"]),
        (ONE, &["$1"]),
        (SIGNED_BYTE * 7, &["$-2"]),
        (SIGNED_LONG, &["$70000"]),
    ];

    /// Each instruction is padded to this many bytes.
    const STRIDE: usize = 16;

    fn sample_instructions() -> BTreeSet<String> {
        let mut lines = BTreeSet::new();
        for &(key, start, end) in &MNEMONICS {
            let name: String = key.to_be_bytes().into_iter().filter(|&byte| byte != 0).map(char::from).collect();
            for form in FORM_LISTS[start.into()..end.into()].iter().map(|&index| &FORMS[usize::from(index)]) {
                for round in 0..9 {
                    let operands =
                        form.classes.iter().zip(0..).filter(|&(&class, _)| class != 0).map(|(&class, position)| {
                            let fitting = SAMPLES.iter().filter(|sample| sample.0 & class != 0);
                            let choices: Vec<&str> = fitting.flat_map(|sample| sample.1.iter().copied()).collect();
                            choices[(round + position * (round / 3 + 1)) % choices.len()]
                        });
                    lines.insert(format!("{name} {}", operands.collect::<Vec<_>>().join(",")));
                }
            }
        }
        lines
    }

    fn source(lines: &[String]) -> String {
        lines.iter().map(|line| format!("{line}; .balign {STRIDE}, 0xcc\n")).collect()
    }

    /// The object, if there is one, and the messages.
    fn reference(lines: &[String]) -> (Vec<u8>, String) {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("all.s"), source(lines)).unwrap();
        let output =
            Command::new("as").args(["--64", "all.s"]).current_dir(&directory).output().expect("GNU as is installed");
        (std::fs::read(directory.path().join("a.out")).unwrap_or_default(), String::from_utf8(output.stderr).unwrap())
    }

    fn code(object: &[u8]) -> &[u8] {
        object::File::parse(object).unwrap().section_by_name(".text").unwrap().data().unwrap()
    }

    #[test]
    #[cfg_attr(not(target_arch = "x86_64"), ignore = "needs GNU as for x86-64")]
    fn encodings_equal_those_of_gnu_as() {
        let all: Vec<String> = sample_instructions().into_iter().collect();
        // The samples know nothing of special rules, such as the fixed registers of string instructions.
        let (_, messages) = reference(&all);
        let doubted: BTreeSet<usize> = messages
            .lines()
            .filter(|line| !line.contains("using default"))
            .filter_map(|line| line.split(':').nth(1)?.parse().ok())
            .collect();
        assert!(doubted.len() * 10 < all.len(), "{messages}");
        let lines: Vec<String> =
            all.into_iter().zip(1..).filter(|(_, number)| !doubted.contains(number)).map(|(line, _)| line).collect();
        let (expected, _) = reference(&lines);
        let outcome = assemble(
            &[Source { name: "all.s".to_owned(), text: source(&lines).into() }],
            &Options::new(Architecture::X86_64),
        );
        let actual = outcome.object.unwrap_or_else(|| panic!("{}", outcome.messages));
        let pairs = code(&expected).chunks(STRIDE).zip(code(&actual).chunks(STRIDE)).zip(&lines);
        let differences: Vec<String> = pairs
            .filter(|((expected, actual), _)| expected != actual)
            .map(|(pair, line)| format!("{line}: {pair:02x?}"))
            .collect();
        assert!(differences.is_empty(), "{}", differences.join("\n"));
    }
}
