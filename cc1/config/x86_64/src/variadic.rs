//! Variable arguments, section 3.5.7 of the ABI's x86-64 supplement.

use xgcc_gimple::{Condition, Passing, Signedness, Type};
use xgcc_rtl::{Address, Anchor, CallLayout, Comparison, Emitter, Isa, Mode, Operand, Optab, Reg};

use crate::abi::{Bank, INTEGER_ARGUMENTS, Piece, SSE_ARGUMENT_COUNT, classify};
use crate::registers::sse;

/// The fields of a `va_list` after the two counters, which are offsets into the save area.
const OVERFLOW_AREA: i32 = 8;
const SAVE_AREA: i32 = 16;

/// Where one bank's registers are in the save area.
struct Rows {
    /// The place of its counter in the `va_list`.
    counter: i32,
    start: u32,
    step: u32,
    end: u32,
}

const ROWS: [Rows; 2] =
    [Rows { counter: 0, start: 0, step: 8, end: 48 }, Rows { counter: 4, start: 48, step: 16, end: 176 }];

pub fn save_registers(emitter: &mut Emitter, layout: &CallLayout) -> Address {
    let area = Address::slot(emitter.body.new_slot(ROWS[1].end.into(), 16));
    let row =
        |bank: Bank, number: u32| area.plus((ROWS[bank as usize].start + number * ROWS[bank as usize].step) as i32);
    for number in layout.registers_used[0]..INTEGER_ARGUMENTS.len() as u32 {
        emitter.store(Mode::DI, row(Bank::Integer, number), INTEGER_ARGUMENTS[number as usize].into());
    }
    let sse_count = if emitter.body.isa.contains(Isa::GENERAL_REGISTERS_ONLY) { 0 } else { SSE_ARGUMENT_COUNT };
    for number in layout.registers_used[1]..sse_count {
        emitter.store(Mode::V2DI, row(Bank::Sse, number), sse(number as usize).into());
    }
    area
}

pub fn start(emitter: &mut Emitter, list: Address, layout: &CallLayout, saved: Address) {
    for (rows, used) in ROWS.iter().zip(layout.registers_used) {
        emitter.store(Mode::SI, list.plus(rows.counter), i64::from(rows.start + used * rows.step).into());
    }
    let unnamed = Address::of(Anchor::IncomingArguments).plus(layout.stack_bytes as i32);
    emitter.store(Mode::DI, list.plus(OVERFLOW_AREA), Operand::Address(unnamed));
    emitter.store(Mode::DI, list.plus(SAVE_AREA), Operand::Address(saved));
}

pub fn next_argument(emitter: &mut Emitter, list: Address, passing: Passing, ty: Type) -> Reg {
    let value = classify(passing, ty, emitter.context.module, Isa::empty());
    let address = match (value.registers_needed(), &value.pieces) {
        (Some(needed), Some(pieces)) if !pieces.is_empty() => {
            let fits = registers_remain(emitter, list, needed);
            emitter.choose(Mode::DI, fits, 0.8, |emitter, fits| {
                if fits {
                    from_registers(emitter, list, pieces, value.align)
                } else {
                    emitter.take_from_argument_area(list.plus(OVERFLOW_AREA), value.size, value.align)
                }
            })
        }
        _ => emitter.take_from_argument_area(list.plus(OVERFLOW_AREA), value.size, value.align),
    };
    emitter.force_reg(Mode::DI, address)
}

fn registers_remain(emitter: &mut Emitter, list: Address, needed: [u32; 2]) -> Comparison {
    let test = |(rows, count): (&Rows, u32)| Comparison {
        condition: Condition::Leu,
        mode: Mode::SI,
        left: emitter.load(Mode::SI, list.plus(rows.counter)),
        right: i64::from(rows.end - count * rows.step).into(),
    };
    let tests: Vec<_> = ROWS.iter().zip(needed).filter(|(_, count)| *count > 0).map(test).collect();
    let [first, second] = tests[..] else { return tests[0] };
    let [first, second] = [first, second].map(|test| emitter.truth_value(test));
    Comparison::is_true(emitter.binary(Optab::And, Mode::SI, first, second))
}

/// A value of several pieces is not in one run in the save area, so it is put together elsewhere.
fn from_registers(emitter: &mut Emitter, list: Address, pieces: &[Piece], align: u32) -> Operand {
    let area = emitter.load(Mode::DI, list.plus(SAVE_AREA));
    let take = |emitter: &mut Emitter, piece: &Piece| {
        let rows = &ROWS[piece.bank as usize];
        let offset = emitter.load(Mode::SI, list.plus(rows.counter));
        let next = emitter.binary_constant(Optab::Add, Mode::SI, offset, rows.step.into());
        emitter.store(Mode::SI, list.plus(rows.counter), next);
        let offset = emitter.extend(Signedness::Unsigned, Mode::SI, Mode::DI, offset);
        emitter.binary(Optab::Add, Mode::DI, offset, area)
    };
    if let [only @ Piece { offset: 0, .. }] = pieces
        && align <= ROWS[only.bank as usize].step
    {
        return take(emitter, only);
    }
    let whole = emitter.temporary(Mode::TI);
    for piece in pieces {
        let source = take(emitter, piece);
        let source = emitter.pointee(source);
        emitter.copy_block(whole.plus(piece.offset as i32), source, 8.into());
    }
    Operand::Address(whole)
}
