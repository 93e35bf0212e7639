//! The syntax of operands. `md/riscv64.md` lists the modifiers.

use xgcc_gimple::MemoryOrder;
use xgcc_rtl::{Operand, Printer, Reg};

use crate::registers::REGISTERS;

/// Gives none if the modifier does not apply to the operand.
pub fn operand(printer: &mut Printer, operand: &Operand, modifier: Option<u8>) -> Option<()> {
    let (text, name) = (&mut printer.text, |register: Reg| REGISTERS.names[register.number()]);
    match (*operand, modifier.unwrap_or(b' ')) {
        (Operand::Operator(condition), b'C') => _ = text.put(&*format!("{condition:?}").to_lowercase()),
        (_, b'i') => _ = text.put(if operand.reg().is_some() { "" } else { "i" }),
        (Operand::Reg(register), b' ' | b'z') => _ = text.put(name(register)),
        (Operand::Reg(register), b'a') => _ = text.put("0(").put(name(register)).put(")"),
        (Operand::Integer(0), b'z') => _ = text.put("zero"),
        (Operand::Integer(value), b' ' | b'z') => _ = text.put(value),
        (Operand::Integer(order), b'A') => {
            text.put(match MemoryOrder::from_number(order) {
                MemoryOrder::Relaxed => "",
                MemoryOrder::Acquire => ".aq",
                MemoryOrder::Release => ".rl",
                MemoryOrder::AcquireRelease | MemoryOrder::Sequential => ".aqrl",
            });
        }
        (Operand::Memory(address) | Operand::Address(address), letter) => match letter {
            b'B' => _ = text.put(name(address.base?)),
            b'O' => _ = text.put(address.offset),
            _ if address.anchor.is_symbolic() => {
                printer.anchor(&address);
                printer.addend(address.offset);
            }
            _ => _ = text.put(address.offset).put("(").put(name(address.base?)).put(")"),
        },
        _ => return None,
    }
    Some(())
}
