//! Addressing modes, and the addresses of symbols in the small code model.

use xgcc_gimple::TlsModel;
use xgcc_rtl::{Address, Anchor, Emitter, Mode, Operand, Optab, Options, Position, RegSet, Stability, SymbolReference};

use crate::description::{AX, THREAD_POINTER, TLS_GLOBAL_DYNAMIC};

/// The relocations, as [`Address::relocation`] numbers them.
pub const RELOCATIONS: [&str; 5] = ["", "@PLT", "@GOTPCREL", "@gottpoff", "@tpoff"];
const PLT: u8 = 1;
const GOT_ENTRY: u8 = 2;
const GOT_THREAD_OFFSET: u8 = 3;
pub const THREAD_OFFSET: u8 = 4;

/// The code model leaves this much room around every object.
const LARGEST_SYMBOL_OFFSET: u32 = 16 << 20;

pub fn is_legitimate(address: &Address, options: &Options) -> bool {
    let can_have_registers =
        address.relocation == THREAD_OFFSET || address.relocation == 0 && !options.is_position_independent();
    matches!(address.scale, 1 | 2 | 4 | 8)
        && match address.anchor {
            Anchor::None => true,
            anchor if anchor.is_in_frame() => address.base.is_none(),
            _ => {
                address.offset.unsigned_abs() < LARGEST_SYMBOL_OFFSET
                    && (can_have_registers || address.registers().next().is_none())
            }
        }
}

pub fn of_symbol(emitter: &mut Emitter, symbol: SymbolReference) -> Address {
    if let Some(model) = symbol.tls_model {
        return of_thread_local(emitter, symbol.anchor, model);
    }
    // The linker copies a library's variable into the program that refers to it directly.
    let is_direct = match emitter.context.options.position {
        Position::Fixed => true,
        Position::Executable => symbol.binds_locally || !symbol.is_function && !symbol.is_weak,
        Position::Library => symbol.binds_locally,
    };
    if is_direct { Address::of(symbol.anchor) } else { emitter.pointee(table_entry(symbol.anchor, GOT_ENTRY)) }
}

fn of_thread_local(emitter: &mut Emitter, anchor: Anchor, model: TlsModel) -> Address {
    if let TlsModel::GlobalDynamic | TlsModel::LocalDynamic = model {
        emitter.emit(TLS_GLOBAL_DYNAMIC, &[Operand::Address(Address::of(anchor))]);
        emitter.mark_call(RegSet::EMPTY);
        let address = emitter.copy(Mode::DI, AX.into());
        return emitter.pointee(address);
    }
    let thread = emitter.new_pseudo(Mode::DI);
    emitter.emit(THREAD_POINTER, &[thread.into()]);
    if model == TlsModel::LocalExec {
        return Address { anchor, relocation: THREAD_OFFSET, ..Address::in_register(thread) };
    }
    let address = emitter.binary(Optab::Add, Mode::DI, thread.into(), table_entry(anchor, GOT_THREAD_OFFSET));
    emitter.pointee(address)
}

pub fn callee(symbol: SymbolReference, options: &Options) -> Operand {
    match (symbol.binds_locally, options.use_plt) {
        (true, _) => Operand::Address(Address::of(symbol.anchor)),
        (false, true) => Operand::Address(Address { relocation: PLT, ..Address::of(symbol.anchor) }),
        (false, false) => table_entry(symbol.anchor, GOT_ENTRY),
    }
}

fn table_entry(anchor: Anchor, relocation: u8) -> Operand {
    Operand::Memory(Address { relocation, stability: Stability::Constant, is_aligned: true, ..Address::of(anchor) })
}
