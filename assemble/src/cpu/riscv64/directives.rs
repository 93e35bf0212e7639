//! `.option` and `.attribute`, and the section that tells the linker what the object needs of the CPU.

use object::elf::SHT_RISCV_ATTRIBUTES;
use xgcc_support::{CpuFeatures, TargetFacts};

use crate::assembler::Assembler;
use crate::cpu::fixed_width::look_up;
use crate::cursor::Cursor;
use crate::fixup::FixupKind;
use crate::message::{Result, show};
use crate::value::Value;

const ARCHITECTURE_TAG: u32 = 5;

/// An odd tag has a string, and an even tag a number.
#[rustfmt::skip]
const TAGS: [(&str, u32); 6] = [
    ("stack_align", 4), ("arch", ARCHITECTURE_TAG), ("unaligned_access", 6),
    ("priv_spec", 8), ("priv_spec_minor", 10), ("priv_spec_revision", 12),
];

pub(super) fn option(assembler: &mut Assembler, cursor: &mut Cursor) -> Result {
    let state = &mut assembler.cpu_state.riscv64;
    let settings = &mut state.settings;
    match cursor.word() {
        name @ (b"rvc" | b"norvc") => settings.features.set(CpuFeatures::COMPRESSED, name == b"rvc"),
        name @ (b"pic" | b"nopic") => settings.is_position_independent = name == b"pic",
        name @ (b"relax" | b"norelax") => settings.allows_relaxation = name == b"relax",
        b"csr" => drop(cursor.rest_of_statement()),
        b"push" => state.saved_settings.push(*settings),
        b"pop" => *settings = state.saved_settings.pop().ok_or(".option pop with no .option push")?,
        b"arch" => {
            while cursor.accept(b',') {
                let (is_added, is_removed) = (cursor.accept(b'+'), cursor.accept(b'-'));
                let name = show(cursor.word());
                if is_added || is_removed {
                    settings.features.set(features_of(&format!("rv64g_{name}"))?, is_added);
                } else {
                    settings.features = features_of(&name)?;
                }
            }
        }
        other => return Err(format!("unknown .option `{}'", show(other)).into()),
    }
    Ok(())
}

/// `.attribute tag, value`
pub(super) fn attribute(assembler: &mut Assembler, cursor: &mut Cursor) -> Result {
    let name = cursor.word();
    let tag = look_up(&TAGS, name.strip_prefix(b"Tag_RISCV_").unwrap_or(name)).or_else(|| show(name).parse().ok());
    let tag = tag.ok_or_else(|| format!("unknown attribute `{}'", show(name)))?;
    cursor.expect(b',')?;
    if tag == ARCHITECTURE_TAG {
        let features = features_of(&show(&cursor.string()?))?;
        let state = &mut assembler.cpu_state.riscv64;
        (state.settings.features, state.declared_features) = (features, features);
    } else if tag % 2 == 0 {
        let number = assembler.number(cursor)?;
        assembler.cpu_state.riscv64.attributes.insert(tag, number);
    } else {
        return Err(format!("unknown attribute `{}'", show(name)).into());
    }
    Ok(())
}

pub(super) fn write_attributes(assembler: &mut Assembler) {
    let mut attributes = std::mem::take(&mut assembler.cpu_state.riscv64.attributes);
    attributes.retain(|_, number| *number != 0);
    attributes.insert(ARCHITECTURE_TAG, 0);
    let section = assembler.sections.standard(".riscv.attributes");
    assembler.sections[section].attributes.kind = SHT_RISCV_ATTRIBUTES;
    assembler.sections.switch_to(section);
    for (tag, number) in attributes {
        assembler.emit_leb128(tag.into(), false);
        if tag == ARCHITECTURE_TAG {
            assembler.emit_bytes(architecture_name(assembler.cpu_state.riscv64.declared_features).as_bytes());
        }
        // Zero also ends the string.
        assembler.emit_leb128(number, false);
    }
    let body = std::mem::take(&mut assembler.sections[section].bytes);
    // The format's version and the vendor's part; within that, the part about the whole file.
    for (heading, length) in [(&b"A"[..], body.len() + 15), (b"riscv\0\x01", body.len() + 5)] {
        assembler.emit_bytes(heading);
        assembler.emit_field(Value::number(length as i64), FixupKind::data(4));
    }
    assembler.emit_bytes(&body);
}

fn features_of(architecture: &str) -> Result<CpuFeatures> {
    let mut target = TargetFacts::RISCV64;
    target.choose_processor(architecture)?;
    Ok(target.features)
}

fn architecture_name(features: CpuFeatures) -> String {
    let parts = [
        (CpuFeatures::empty(), "rv64i2p1_m2p0_a2p1_f2p2_d2p2"),
        (CpuFeatures::COMPRESSED, "_c2p0"),
        (CpuFeatures::empty(), "_zicsr2p0_zifencei2p0_zmmul1p0"),
        (CpuFeatures::ZBA, "_zba1p0"),
        (CpuFeatures::ZBB, "_zbb1p0"),
        (CpuFeatures::ZBS, "_zbs1p0"),
    ];
    parts.iter().filter(|(needed, _)| features.contains(*needed)).map(|(_, text)| *text).collect()
}
