//! Addressing modes, and the addresses of symbols.

use xgcc_gimple::TlsModel;
use xgcc_rtl::{Address, Anchor, Emitter, Mode, Operand, Optab, RegSet, Stability, SymbolReference};

use crate::description::{THREAD_POINTER, TLS_DESCRIPTOR, TLS_INITIAL_EXEC, TLS_LOCAL_EXEC, X0};
use crate::immediate::is_addend;
use crate::registers::GENERAL;

/// The values of [`Address::relocation`]: the symbol's entry in the global offset table, and its address in 64 bits.
const GOT_ENTRY: u8 = 1;
pub const FAR: u8 = 2;
const LARGEST_SYMBOL_OFFSET: u32 = 1 << 20;

pub fn is_legitimate(address: &Address, mode: Mode) -> bool {
    let (size, offset) = (mode.bytes() as i32, address.offset);
    match (address.anchor, address.base, address.index) {
        (Anchor::None, Some(_), Some(_)) => {
            offset == 0 && (address.scale == 1 || size == 0 || size == address.scale.into())
        }
        (Anchor::None, Some(_), None) if size == 0 => is_addend(offset.unsigned_abs().into()),
        (Anchor::None, Some(_), None) => {
            (-256..256).contains(&offset) || offset % size == 0 && (0..4096).contains(&(offset / size))
        }
        (Anchor::None, ..) | (_, Some(_), _) | (_, _, Some(_)) => false,
        (anchor, ..) if anchor.is_in_frame() => true,
        _ if address.relocation == GOT_ENTRY => mode == Mode::DI,
        _ => size == 0 && offset.unsigned_abs() < LARGEST_SYMBOL_OFFSET,
    }
}

pub fn is_base_alone(address: &Address) -> bool {
    address.anchor == Anchor::None && address.index.is_none() && address.offset == 0
}

pub fn of_symbol(emitter: &mut Emitter, symbol: SymbolReference) -> Address {
    let plain = Address::of(symbol.anchor);
    let address = match symbol.tls_model {
        Some(model) => of_thread_local(emitter, Operand::Address(plain), model),
        None if symbol.is_far && !emitter.context.options.is_position_independent() => {
            return Address { relocation: FAR, ..plain };
        }
        None if symbol.binds_locally || !emitter.context.options.is_position_independent() && !symbol.is_weak => {
            return plain;
        }
        None => Operand::Memory(Address { relocation: GOT_ENTRY, stability: Stability::Constant, ..plain }),
    };
    emitter.pointee(address)
}

fn of_thread_local(emitter: &mut Emitter, symbol: Operand, model: TlsModel) -> Operand {
    let offset = match model {
        TlsModel::LocalExec => None,
        TlsModel::InitialExec => emitter.try_pattern(TLS_INITIAL_EXEC, &[symbol]),
        TlsModel::GlobalDynamic | TlsModel::LocalDynamic => {
            emitter.emit(TLS_DESCRIPTOR, &[symbol]);
            emitter.mark_call(RegSet::EMPTY);
            Some(emitter.copy(Mode::DI, X0.into()))
        }
    };
    let thread = emitter.new_value(Mode::DI);
    emitter.emit(THREAD_POINTER, &[thread]);
    match offset {
        Some(offset) => emitter.binary(Optab::Add, Mode::DI, thread, offset),
        None => emitter.try_pattern(TLS_LOCAL_EXEC, &[thread, symbol]).expect("the pattern takes a symbol"),
    }
}

/// Whether one `ldp` or `stp` can move these values to or from these places.
pub fn can_pair(mode: Mode, values: [Operand; 2], places: [Operand; 2]) -> bool {
    let size = mode.bytes() as i32;
    let is_in_class =
        |value: &Operand| value.reg().is_none_or(|register| GENERAL.contains(register)) == mode.is_integer();
    let is_simple = |address: &Address| {
        address.anchor == Anchor::None && address.index.is_none() && address.stability != Stability::Volatile
    };
    let [Operand::Memory(first), Operand::Memory(second)] = places else { return false };
    let lower = first.offset.min(second.offset);
    values.iter().all(is_in_class)
        && is_simple(&first)
        && is_simple(&second)
        && first.base == second.base
        && first.offset.abs_diff(second.offset) == mode.bytes()
        && lower % size == 0
        && (-64..64).contains(&(lower / size))
}

/// Exchanges the two moves whose operands these are, unless the first has the lower address.
pub fn put_lower_first(operands: &mut [Operand]) {
    let (first, second) = operands.split_at_mut(2);
    let offset = |pair: &[Operand]| pair.iter().find_map(Operand::memory).map(|address| address.offset);
    if offset(first) > offset(second) {
        first.swap_with_slice(second);
    }
}

/// Whether one instruction can move a value to or from memory and step the base, all of which are the operands in
/// that order. The base has been stepped `steps_before` times when the address is read.
pub fn can_step(mode: Mode, operands: &[Operand], steps_before: i64) -> bool {
    let [Operand::Reg(value), Operand::Memory(address), Operand::Reg(base), Operand::Integer(step)] = *operands else {
        return false;
    };
    (address.anchor, address.base, address.index) == (Anchor::None, Some(base), None)
        && value != base
        && GENERAL.contains(base)
        && GENERAL.contains(value) == mode.is_integer()
        && (-256..256).contains(&step)
        && [0, step].contains(&(i64::from(address.offset) + steps_before * step))
}

/// Turns the address among the operands of [`can_step`] into one from the base before its step.
pub fn undo_step(operands: &mut [Operand]) {
    if let [_, Operand::Memory(address), _, Operand::Integer(step)] = operands {
        address.offset += *step as i32;
    }
}
