//! The one addressing mode, and the addresses of symbols.

use xgcc_gimple::TlsModel;
use xgcc_rtl::{Address, Anchor, Argument, Emitter, Mode, Operand, Stability, SymbolReference};

use crate::description::{TLS_GLOBAL_DYNAMIC, TLS_INITIAL_EXEC, TLS_LOCAL_EXEC};

/// The one value of [`Address::relocation`]: the symbol's entry in the global offset table.
const GOT_ENTRY: u8 = 1;
const LARGEST_SYMBOL_OFFSET: u32 = 1 << 20;

/// Whether the constant fits the twelve bits of an instruction.
pub fn is_small(value: i64) -> bool {
    (-2048..2048).contains(&value)
}

pub fn is_legitimate(address: &Address, mode: Mode) -> bool {
    match (address.anchor, address.base) {
        _ if address.index.is_some() => false,
        (Anchor::None, base) => base.is_some() && is_small(address.offset.into()),
        (_, Some(_)) => false,
        (anchor, _) if anchor.is_in_frame() => true,
        _ if address.relocation == GOT_ENTRY => mode == Mode::DI,
        _ => mode == Mode::Void && address.offset.unsigned_abs() < LARGEST_SYMBOL_OFFSET,
    }
}

pub fn of_symbol(emitter: &mut Emitter, symbol: SymbolReference) -> Address {
    let plain = Address::of(symbol.anchor);
    let address = match symbol.tls_model {
        Some(model) => of_thread_local(emitter, Operand::Address(plain), model),
        None if symbol.binds_locally || !emitter.context.options.is_position_independent() && !symbol.is_weak => {
            return plain;
        }
        None => Operand::Memory(Address { relocation: GOT_ENTRY, stability: Stability::Constant, ..plain }),
    };
    emitter.pointee(address)
}

fn of_thread_local(emitter: &mut Emitter, symbol: Operand, model: TlsModel) -> Operand {
    let pattern = match model {
        TlsModel::LocalExec => TLS_LOCAL_EXEC,
        TlsModel::InitialExec => TLS_INITIAL_EXEC,
        TlsModel::GlobalDynamic | TlsModel::LocalDynamic => TLS_GLOBAL_DYNAMIC,
    };
    let result = emitter.try_pattern(pattern, &[symbol]).expect("the pattern takes a symbol");
    if model >= TlsModel::InitialExec {
        return result;
    }
    emitter.call_runtime("__tls_get_addr", &[(Mode::DI, Argument::One(result))], Mode::DI).one()
}

/// Moves 16 bytes from memory to memory.
pub fn move_by_words(emitter: &mut Emitter, destination: Operand, source: Operand) {
    let [destination, source] = [destination, source].map(|operand| *operand.memory().expect("the operand is memory"));
    let words = emitter.load_words(source);
    emitter.store_words(destination, words);
}
