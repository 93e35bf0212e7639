//! Operands in AT&T syntax. `md/x86_64.md` lists the modifiers.

use xgcc_gimple::Condition;
use xgcc_rtl::{Address, Anchor, Mode, Operand, Printer, Reg};

use crate::address::{RELOCATIONS, THREAD_OFFSET};
use crate::description::XMM0;
use crate::registers::{GENERAL, GENERAL_NAMES, REGISTERS, SECOND_BYTE_NAMES, SSE};
use crate::vector::avx;

/// Gives none if the modifier does not apply to the operand.
pub fn operand(printer: &mut Printer, operand: &Operand, mode: Mode, modifier: Option<u8>) -> Option<()> {
    let has_avx = avx(printer.isa());
    let text = &mut printer.text;
    match (*operand, modifier.unwrap_or(b' ')) {
        (Operand::Operator(condition), letter) => _ = text.put(condition_name(condition, letter)?),
        (_, b'z') => _ = text.put(["b", "w", "l", "q"].get(mode.bytes().checked_ilog2()? as usize).copied()?),
        (Operand::Reg(register), b'a') => address(printer, &Address::in_register(register)),
        (Operand::Reg(_), b'D' | b'T') if !has_avx => {}
        (Operand::Reg(register), letter) if SSE.contains(register) => {
            let is_wide = letter == b't' || mode.is_wide_vector() && !matches!(letter, b'x' | b'T');
            let (prefix, number) = (if is_wide { "%ymm" } else { "%xmm" }, register.number() - XMM0.number());
            if letter == b'd' && has_avx {
                text.put(prefix).put(number).put(", ");
            }
            text.put(prefix).put(number).put(if matches!(letter, b'D' | b'T') { ", " } else { "" });
        }
        (Operand::Reg(register), letter) => {
            text.put(match letter {
                b'A' => "*%",
                b'V' => "",
                _ => "%",
            });
            text.put(register_name(register, mode, letter)?);
        }
        (Operand::Integer(value), b'S') => _ = text.put(1i64 << value),
        (Operand::Integer(value), b'U') => _ = text.put("$").put(value & 0xff),
        (Operand::Integer(value), b'M') => _ = text.put(value - 1),
        (Operand::Integer(value), b'P' | b'p' | b'a') => _ = text.put(value),
        (Operand::Integer(value), _) => _ = text.put("$").put(value),
        (Operand::Memory(memory), b'H') => address(printer, &memory.plus(8)),
        (Operand::Address(symbol), b'P' | b'p') if operand.is_symbol() => displacement(printer, &symbol),
        (Operand::Address(symbol), letter) if letter != b'a' && operand.is_symbol() => {
            text.put("$");
            displacement(printer, &symbol);
        }
        (Operand::Memory(memory) | Operand::Address(memory), letter) => {
            text.put(if letter == b'A' { "*" } else { "" });
            address(printer, &memory);
        }
        (Operand::Label(_), _) => return None,
    }
    Some(())
}

fn register_name(register: Reg, mode: Mode, letter: u8) -> Option<&'static str> {
    if !GENERAL.contains(register) {
        return Some(REGISTERS.names[register.number()]);
    }
    let size_log2 = match letter {
        b'h' => return SECOND_BYTE_NAMES.get(register.number()).copied(),
        b'b' => 0,
        b'w' => 1,
        b'k' => 2,
        b'q' | b'A' | b'V' => 3,
        b' ' | b'P' => mode.bytes().checked_ilog2().map_or(3, |log2| log2.min(3)),
        _ => return None,
    };
    Some(GENERAL_NAMES[size_log2 as usize][register.number()])
}

fn address(printer: &mut Printer, address: &Address) {
    let has_registers = address.registers().next().is_some();
    if address.anchor != Anchor::None {
        displacement(printer, address);
    } else if address.offset != 0 || address.base.is_none() {
        printer.text.put(address.offset);
    }
    let text = &mut printer.text;
    if !has_registers {
        text.put(if address.anchor == Anchor::None || address.relocation == THREAD_OFFSET { "" } else { "(%rip)" });
        return;
    }
    let name = |register: Reg| GENERAL_NAMES[3][register.number()];
    // An index alone would need a displacement of four bytes.
    let (base, index) = if address.base.is_none() && address.scale == 1 {
        (address.index, None)
    } else {
        (address.base, address.index)
    };
    text.put("(");
    if let Some(base) = base {
        text.put("%").put(name(base));
    }
    if let Some(index) = index {
        text.put(",%").put(name(index)).put(["", ",2", ",4", ",8"][address.scale.ilog2() as usize]);
    }
    text.put(")");
}

fn displacement(printer: &mut Printer, address: &Address) {
    printer.anchor(address);
    printer.text.put(RELOCATIONS[usize::from(address.relocation)]);
    printer.addend(address.offset);
}

fn condition_name(condition: Condition, letter: u8) -> Option<&'static str> {
    use Condition::*;
    Some(match (letter, condition) {
        (b'N', _) => return condition_name(condition.reversed(false), b'C'),
        (b'Q', _) if condition.signals() => "",
        (b'Q', _) => "u",
        (b'G', _) => return condition_name(condition.reversed(true), b'F'),
        (b'C', Eq) | (b'F', Uneq) => "e",
        (b'C', Ne) | (b'F', Ltgt) => "ne",
        (b'C', Lt) => "l",
        (b'C' | b'V', Le) => "le",
        (b'C', Gt) => "g",
        (b'C', Ge) => "ge",
        (b'C', Ltu) | (b'F', Unlt) => "b",
        (b'C', Leu) | (b'F', Unle) => "be",
        (b'C', Gtu) | (b'F', Gt) => "a",
        (b'C', Geu) | (b'F', Ge) => "ae",
        (b'F', Unordered) => "p",
        (b'F', Ordered) => "np",
        (b'V', Eq) => "eq",
        (b'V', Ne) => "neq",
        (b'V', Lt) => "lt",
        (b'V', Gt) => "gt",
        (b'V', Unge) => "nlt",
        (b'V', Ungt) => "nle",
        (b'V', Ordered) => "ord",
        (b'V', Unordered) => "unord",
        _ => return None,
    })
}
