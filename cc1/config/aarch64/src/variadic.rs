//! Variable arguments, as the appendix of AAPCS64 lays them out.
//!
//! For each bank a `va_list` has the end of its save area, and a negative offset from there that is counted up.

use xgcc_gimple::{Condition, Passing, Signedness, Type};
use xgcc_rtl::{Address, Anchor, CallLayout, Comparison, Emitter, Isa, Mode, Operand, Optab, Reg};

use crate::abi::{ARGUMENT_REGISTERS, Classified, classify};
use crate::description::{V0, X0};

struct Bank {
    first: Reg,
    mode: Mode,
    /// Where its part of the save area ends.
    end: i32,
    /// The places in a `va_list` of that end, and of the offset.
    end_field: i32,
    offset_field: i32,
}

const BANKS: [Bank; 2] = [
    Bank { first: X0, mode: Mode::DI, end: 64, end_field: 8, offset_field: 24 },
    Bank { first: V0, mode: Mode::TF, end: 192, end_field: 16, offset_field: 28 },
];

impl Bank {
    fn offset_of(&self, number: u32) -> i32 {
        -(((ARGUMENT_REGISTERS - number) * self.mode.bytes()) as i32)
    }
}

pub fn save_registers(emitter: &mut Emitter, layout: &CallLayout) -> Address {
    let area = Address::slot(emitter.body.new_slot(BANKS[1].end as u64, 16));
    let bank_count = if emitter.body.isa.contains(Isa::GENERAL_REGISTERS_ONLY) { 1 } else { BANKS.len() };
    for (bank, used) in BANKS[..bank_count].iter().zip(layout.registers_used) {
        for number in used..ARGUMENT_REGISTERS {
            let register = Reg::new(bank.first.number() + number as usize);
            emitter.store(bank.mode, area.plus(bank.end + bank.offset_of(number)), register.into());
        }
    }
    area
}

pub fn start(emitter: &mut Emitter, list: Address, layout: &CallLayout, saved: Address) {
    emitter.store(
        Mode::DI,
        list,
        Operand::Address(Address::of(Anchor::IncomingArguments).plus(layout.stack_bytes as i32)),
    );
    for (bank, used) in BANKS.iter().zip(layout.registers_used) {
        emitter.store(Mode::DI, list.plus(bank.end_field), Operand::Address(saved.plus(bank.end)));
        emitter.store(Mode::SI, list.plus(bank.offset_field), i64::from(bank.offset_of(used)).into());
    }
}

pub fn next_argument(emitter: &mut Emitter, list: Address, passing: Passing, ty: Type) -> Reg {
    let value = classify(passing, ty, emitter.context.module);
    let bank = &BANKS[value.bank];
    let mut offset = emitter.load(Mode::SI, list.plus(bank.offset_field));
    if value.starts_at_even_register() {
        offset = emitter.align_up(Mode::SI, offset, 16);
    }
    let next = emitter.binary_constant(Optab::Add, Mode::SI, offset, (value.count() * bank.mode.bytes()).into());
    let fits = Comparison { condition: Condition::Le, mode: Mode::SI, left: next, right: 0.into() };
    let address = emitter.choose(Mode::DI, fits, 0.8, |emitter, fits| {
        emitter.store(Mode::SI, list.plus(bank.offset_field), if fits { next } else { 0.into() });
        if fits {
            from_registers(emitter, list, &value, offset)
        } else {
            emitter.take_from_argument_area(list, value.size, if value.is_aligned { 16 } else { 8 })
        }
    });
    let address = emitter.force_reg(Mode::DI, address);
    if !value.by_reference {
        return address;
    }
    emitter.force_reg(Mode::DI, Operand::Memory(Address::in_register(address)))
}

/// The members of a homogeneous aggregate are a register apart, so they are put together elsewhere.
fn from_registers(emitter: &mut Emitter, list: Address, value: &Classified, offset: Operand) -> Operand {
    let bank = &BANKS[value.bank];
    let (end, offset) = (
        emitter.load(Mode::DI, list.plus(bank.end_field)),
        emitter.extend(Signedness::Signed, Mode::SI, Mode::DI, offset),
    );
    let first = emitter.binary(Optab::Add, Mode::DI, end, offset);
    if value.count() <= 1 || value.mode.bytes() == bank.mode.bytes() {
        return first;
    }
    let (whole, first) = (Address::slot(emitter.body.new_slot(value.size.into(), 16)), emitter.pointee(first));
    for number in 0..value.count() {
        let member = emitter.load(value.mode, first.plus((number * bank.mode.bytes()) as i32));
        emitter.store(value.mode, whole.plus((number * value.mode.bytes()) as i32), member);
    }
    Operand::Address(whole)
}
