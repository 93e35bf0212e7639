//! The syntax of operands. `md/aarch64.md` lists the modifiers.

use xgcc_gimple::{Condition, MemoryOrder};
use xgcc_rtl::{Address, Mode, Operand, Printer, Reg};

use crate::description::{SP, V0};
use crate::registers::{REGISTERS, VECTOR};

/// Gives none if the modifier does not apply to the operand.
pub fn operand(printer: &mut Printer, operand: &Operand, mode: Mode, modifier: Option<u8>) -> Option<()> {
    let text = &mut printer.text;
    match (*operand, modifier.unwrap_or(b' ')) {
        (Operand::Operator(condition), letter) => _ = text.put(condition_name(condition, letter)?),
        (Operand::Reg(register), b'a') => memory(printer, &Address::in_register(register))?,
        (Operand::Reg(SP), b'w') => _ = text.put("wsp"),
        (Operand::Reg(register), b' ' | b'x') => _ = text.put(name(register)),
        (Operand::Reg(register), b'w') if !VECTOR.contains(register) => _ = text.put("w").put(register.number()),
        (Operand::Reg(register), letter @ (b'b' | b'h' | b's' | b'd' | b'q')) if VECTOR.contains(register) => {
            text.put(&[letter][..]).put(register.number() - V0.number());
        }
        (Operand::Integer(0), letter @ (b'w' | b'x')) => _ = text.put(&[letter][..]).put("zr"),
        (Operand::Integer(bytes), letter @ (b'D' | b'Q' | b'E')) => {
            let name = *["b", "h", "s", "d"].get(bytes.checked_ilog2()? as usize)?;
            _ = if letter == b'E' { text } else { text.put(if letter == b'D' { 8 } else { 16 } / bytes) }.put(name);
        }
        (Operand::Integer(mask), b'K') => _ = text.put(mask.count_ones()),
        (Operand::Integer(mask), b'P') => _ = text.put(mask.trailing_zeros()),
        (Operand::Integer(order), b'A') => {
            _ = text.put(if MemoryOrder::from_number(order).acquires() { "a" } else { "" })
        }
        (Operand::Integer(order), b'R') => {
            _ = text.put(if MemoryOrder::from_number(order).releases() { "l" } else { "" })
        }
        (Operand::Integer(value), b' ' | b'w' | b'x') => {
            _ = text.put(if mode.is_integer() { mode.truncate(value) } else { value })
        }
        (Operand::Address(address), b'B') => _ = text.put(name(address.base?)),
        (Operand::Address(address), b'I') => _ = text.put(name(address.index?)),
        (Operand::Address(address), b'L') => _ = text.put(address.scale.ilog2()),
        (Operand::Address(address), b'O') => _ = text.put(address.offset.unsigned_abs()),
        (Operand::Memory(address) | Operand::Address(address), _) if address.anchor.is_symbolic() => {
            printer.anchor(&address);
            printer.addend(address.offset);
        }
        (Operand::Memory(address) | Operand::Address(address), _) => memory(printer, &address)?,
        _ => return None,
    }
    Some(())
}

fn name(register: Reg) -> &'static str {
    REGISTERS.names[register.number()]
}

fn memory(printer: &mut Printer, address: &Address) -> Option<()> {
    let text = printer.text.put("[").put(name(address.base?));
    match address.index {
        Some(index) if address.scale > 1 => text.put(", ").put(name(index)).put(", lsl ").put(address.scale.ilog2()),
        Some(index) => text.put(", ").put(name(index)),
        None if address.offset != 0 => text.put(", ").put(address.offset),
        None => text,
    }
    .put("]");
    Some(())
}

fn condition_name(condition: Condition, letter: u8) -> Option<&'static str> {
    use Condition::*;
    Some(match (letter, condition) {
        (b'N', _) => return condition_name(condition.reversed(false), b'C'),
        (b'S', _) if condition.signals() => "e",
        (b'S', _) => "",
        (_, Eq) => "eq",
        (_, Ne) => "ne",
        (_, Gt) => "gt",
        (_, Ge) => "ge",
        (b'F', Lt) => "mi",
        (b'F', Le) | (_, Leu) => "ls",
        (_, Lt | Unlt) => "lt",
        (_, Le | Unle) => "le",
        (_, Ltu) => "lo",
        (_, Gtu | Ungt) => "hi",
        (_, Geu) => "hs",
        (_, Unge) => "pl",
        (_, Unordered) => "vs",
        (_, Ordered) => "vc",
        (_, Uneq | Ltgt) => return None,
    })
}
