//! Writes the bytes of an instruction: prefixes, REX or VEX, opcode, ModR/M, SIB, displacement and immediates.

use super::form::{Form, Map, Role, Scheme};
use super::instruction::Prefixes;
use super::operand::{Kind, Memory, Operand};
use super::relocation::Usage;
use crate::assembler::Assembler;
use crate::message::Result;
use crate::section::FragmentKind;
use crate::value::Value;

const REX: u8 = 0x40;
const REX_W: u8 = 8;
const REX_R: u8 = 4;
const REX_X: u8 = 2;
const REX_B: u8 = 1;

/// In the `r/m` field, a SIB byte follows; as a SIB's index, there is none.
const ESCAPE: u8 = 4;
/// Without a displacement size, this base means `%rip` in the `r/m` field and no base in a SIB byte.
const NO_BASE: u8 = 5;

const LOAD_EFFECTIVE_ADDRESS: u8 = 0x8D;
const FIRST_SEGMENT_PUSH: u8 = 0xA0;

/// The operands, sorted into the fields of the encoding.
#[derive(Default)]
struct Fields<'a> {
    opcode: u8,
    register: u8,
    register_or_memory: Option<&'a Operand>,
    in_vex: u8,
    /// The W, R, X and B bits.
    extensions: u8,
    needs_rex: bool,
    forbids_rex: bool,
    /// The bytes that follow the displacement.
    trailing: u8,
}

#[inline]
pub(super) fn encode(assembler: &mut Assembler, form: &Form, operands: &[Operand], mut prefixes: Prefixes) -> Result {
    if form.roles[0] == Role::Branch {
        prefixes.write(&mut assembler.sections.current().bytes);
        assembler
            .sections
            .add_fragment(FragmentKind::Branch { target: operands[0].value, form: form.opcode.into() }, assembler.line);
        return Ok(());
    }
    let fields = Fields::gather(form, operands, &mut prefixes);
    if form.roles[0] == Role::SegmentInOpcode && fields.opcode < FIRST_SEGMENT_PUSH {
        return Err("only `%fs' and `%gs' can be pushed and popped".into());
    }
    let bytes = &mut assembler.sections.current().bytes;
    if form.scheme == Scheme::Legacy {
        write_legacy_prefixes(form, &fields, &mut prefixes, bytes)?;
    } else {
        prefixes.write(bytes);
        write_vex_prefix(form, &fields, bytes);
    }
    bytes.push(fields.opcode);
    match fields.register_or_memory.map(|operand| (operand.kind, operand.value)) {
        Some((Kind::Register(register), _)) => bytes.push(pack(3, fields.register, register.number)),
        Some((Kind::Memory(memory), displacement)) => {
            write_address(assembler, form, &fields, memory, displacement, prefixes.has_rex())?
        }
        _ => {}
    }
    if fields.trailing > 0 {
        write_trailing(assembler, form, operands);
    }
    Ok(())
}

impl<'a> Fields<'a> {
    #[inline]
    fn gather(form: &Form, operands: &'a [Operand], prefixes: &mut Prefixes) -> Fields<'a> {
        let mut fields = Fields {
            opcode: form.opcode,
            register: form.extension,
            trailing: form.tail.is_some().into(),
            ..Fields::default()
        };
        fields.extensions = if form.is_wide { REX_W } else { 0 };
        for (operand, &role) in operands.iter().zip(&form.roles) {
            let number = match operand.kind {
                Kind::Immediate => 0,
                Kind::Register(register) => {
                    fields.needs_rex |= register.wants_rex == Some(true);
                    fields.forbids_rex |= register.wants_rex == Some(false);
                    register.number
                }
                Kind::Memory(memory) => {
                    add_address_prefixes(memory, role, prefixes);
                    fields.extend(memory.index.unwrap_or(0), REX_X);
                    memory.base.unwrap_or(0)
                }
            };
            match role {
                Role::Register => fields.set_register(number),
                Role::RegisterOrMemory => fields.set_register_or_memory(operand, number),
                Role::Both => {
                    fields.set_register(number);
                    fields.set_register_or_memory(operand, number);
                }
                Role::InOpcode => {
                    fields.opcode += number & 7;
                    fields.extend(number, REX_B);
                }
                Role::SegmentInOpcode => fields.opcode += number * 8,
                Role::InVex => fields.in_vex = number,
                Role::InImmediate | Role::SignedByte => fields.trailing += 1,
                Role::Immediate(size) | Role::Relative(size) => fields.trailing += size,
                Role::Implied | Role::Branch => {}
            }
        }
        fields
    }

    fn set_register(&mut self, number: u8) {
        self.register = number;
        self.extend(number, REX_R);
    }

    fn set_register_or_memory(&mut self, operand: &'a Operand, number: u8) {
        self.register_or_memory = Some(operand);
        self.extend(number, REX_B);
    }

    /// A field holds three bits of a register's number; the fourth is `bit` of the prefix.
    fn extend(&mut self, number: u8, bit: u8) {
        self.extensions |= if number >= 8 { bit } else { 0 };
    }
}

/// A segment needs no prefix if the address uses it anyway.
#[inline]
fn add_address_prefixes(memory: Memory, role: Role, prefixes: &mut Prefixes) {
    const EXTRA: u8 = 0;
    const STACK: u8 = 2;
    const DATA: u8 = 3;
    if memory.is_narrow {
        prefixes.add(Prefixes::ADDRESS_SIZE);
    }
    let Some(segment) = memory.segment else { return };
    let default = match memory.base {
        Some(4 | 5) => STACK,
        Some(7) if role == Role::Implied => EXTRA,
        _ => DATA,
    };
    if segment != default {
        prefixes.add(Prefixes::SEGMENTS[usize::from(segment)]);
    }
}

#[inline]
fn write_legacy_prefixes(form: &Form, fields: &Fields, prefixes: &mut Prefixes, bytes: &mut Vec<u8>) -> Result {
    if form.is_word {
        prefixes.add(Prefixes::OPERAND_SIZE);
    }
    prefixes.add(form.prefix);
    if fields.extensions != 0 || fields.needs_rex {
        prefixes.add(REX | fields.extensions);
    }
    if fields.forbids_rex && prefixes.has_rex() {
        return Err("can't encode a high byte register in an instruction requiring a REX prefix".into());
    }
    prefixes.write(bytes);
    match form.map {
        Map::Primary => {}
        Map::Escape0F => bytes.push(0x0F),
        Map::Escape0F38 => bytes.extend_from_slice(&[0x0F, 0x38]),
        Map::Escape0F3A => bytes.extend_from_slice(&[0x0F, 0x3A]),
    }
    Ok(())
}

/// Two bytes where they are enough, and otherwise three. The register bits are stored inverted.
fn write_vex_prefix(form: &Form, fields: &Fields, bytes: &mut Vec<u8>) {
    let implied_prefix = [0, 0x66, 0xF3, 0xF2].iter().position(|&prefix| prefix == form.prefix).unwrap_or(0) as u8;
    let last = (!fields.in_vex & 0xF) << 3 | u8::from(form.scheme == Scheme::Vex256) << 2 | implied_prefix;
    let inverted = (!fields.extensions & 7) << 5;
    if form.map == Map::Escape0F && fields.extensions & !REX_R == 0 {
        bytes.extend_from_slice(&[0xC5, inverted & 0x80 | last]);
    } else {
        bytes.extend_from_slice(&[0xC4, inverted | form.map as u8, u8::from(form.is_wide) << 7 | last]);
    }
}

/// The ModR/M byte, and the SIB byte and displacement that it calls for.
#[inline]
fn write_address(
    assembler: &mut Assembler,
    form: &Form,
    fields: &Fields,
    memory: Memory,
    mut displacement: Value,
    has_rex: bool,
) -> Result {
    // Where only 32 bits of the address count, so do only 32 bits of the displacement.
    let is_truncated =
        memory.is_narrow || form.map == Map::Primary && form.opcode == LOAD_EFFECTIVE_ADDRESS && !form.is_wide;
    let number =
        displacement.as_number().map(|number| if is_truncated { Ok(number as i32) } else { i32::try_from(number) });
    let number = number.transpose().map_err(|_| "displacement does not fit in 32 bits")?;
    let (mode, size) = match (memory.base, number) {
        (None, _) => (0, 4),
        (Some(base), Some(0)) if base & 7 != NO_BASE => (0, 0),
        (_, Some(-128..=127)) => (1, 1),
        _ => (2, 4),
    };
    let bytes = &mut assembler.sections.current().bytes;
    match (memory.base, memory.index) {
        _ if memory.is_rip_relative => bytes.push(pack(0, fields.register, NO_BASE)),
        (Some(base), None) if base & 7 != ESCAPE => bytes.push(pack(mode, fields.register, base)),
        (base, index) => {
            let scaled = pack(memory.scale, index.unwrap_or(ESCAPE), base.unwrap_or(NO_BASE));
            bytes.extend_from_slice(&[pack(mode, fields.register, ESCAPE), scaled]);
        }
    }
    match (number, size) {
        (Some(_), 0) => {}
        (Some(number), 1) => bytes.push(number as u8),
        (Some(number), _) => bytes.extend_from_slice(&number.to_le_bytes()),
        (None, _) if memory.is_rip_relative => {
            displacement.constant = displacement.constant.wrapping_sub(4 + i64::from(fields.trailing));
            assembler.emit_field(displacement, load_usage(form, has_rex).field(4, true));
        }
        (None, _) => assembler
            .emit_field(displacement, if is_truncated { Usage::Plain } else { Usage::SignExtended }.field(4, false)),
    }
    Ok(())
}

/// The linker can rewrite `mov`, `test`, the two-operand arithmetic, and indirect calls and jumps.
fn load_usage(form: &Form, has_rex: bool) -> Usage {
    let is_rewritable =
        matches!((form.opcode, form.extension), (0x8B | 0x85, _) | (0xFF, 2 | 4)) || form.opcode & !0x38 == 0x03;
    match (form.map == Map::Primary && !form.is_word && is_rewritable, has_rex) {
        (false, _) => Usage::Plain,
        (true, false) => Usage::Relaxable,
        (true, true) => Usage::RelaxableWithRex,
    }
}

/// Immediates, and whatever else comes last.
#[inline]
fn write_trailing(assembler: &mut Assembler, form: &Form, operands: &[Operand]) {
    assembler.sections.current().bytes.extend(form.tail);
    for (operand, &role) in operands.iter().zip(&form.roles) {
        match (role, operand.kind) {
            (Role::SignedByte, _) => assembler.sections.current().bytes.push(operand.value.constant as u8),
            (Role::Immediate(size), _) => {
                let usage = if form.extends_immediate { Usage::SignExtended } else { Usage::Plain };
                assembler.emit_field(operand.value, usage.field(size, false));
            }
            (Role::Relative(size), _) => {
                let target = Value { constant: operand.value.constant.wrapping_sub(size.into()), ..operand.value };
                assembler.emit_field(target, Usage::Branch.field(size, true));
            }
            (Role::InImmediate, Kind::Register(register)) => {
                assembler.sections.current().bytes.push(register.number << 4)
            }
            _ => {}
        }
    }
}

/// The two, three and three bits of a ModR/M or SIB byte.
#[inline]
fn pack(high: u8, middle: u8, low: u8) -> u8 {
    high << 6 | (middle & 7) << 3 | low & 7
}
