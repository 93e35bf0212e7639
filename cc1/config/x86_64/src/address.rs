//! Addressing modes, and the addresses of symbols.

use xgcc_gimple::TlsModel;
use xgcc_rtl::{
    Address, Anchor, CodeModel, Emitter, Mode, Operand, Optab, Options, Position, RegSet, Stability, SymbolReference,
};

use crate::description::{AX, THREAD_POINTER, TLS_GLOBAL_DYNAMIC};

/// The relocations, as [`Address::relocation`] numbers them.
pub const RELOCATIONS: [&str; 8] = ["", "@PLT", "@GOTPCREL", "@gottpoff", "@tpoff", "", "", "@GOTPCREL"];
const PLT: u8 = 1;
const GOT_ENTRY: u8 = 2;
const GOT_THREAD_OFFSET: u8 = 3;
pub const THREAD_OFFSET: u8 = 4;
/// These three take 64 bits, and only `load_address` can have them.
pub const FAR_ABSOLUTE: u8 = 5;
pub const FAR_RELATIVE: u8 = 6;
pub const FAR_GOT_ENTRY: u8 = 7;

/// The code model leaves this much room around every object.
const LARGEST_SYMBOL_OFFSET: u32 = 16 << 20;

pub fn is_legitimate(address: &Address, mode: Mode, options: &Options) -> bool {
    let can_have_registers =
        address.relocation == THREAD_OFFSET || address.relocation == 0 && !options.is_position_independent();
    matches!(address.scale, 1 | 2 | 4 | 8)
        && match address.anchor {
            Anchor::None => true,
            anchor if anchor.is_in_frame() => address.base.is_none(),
            _ if address.relocation >= FAR_ABSOLUTE => mode == Mode::Void && address.registers().next().is_none(),
            _ if address.offset < 0 && options.code_model == CodeModel::Kernel => false,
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
    let options = emitter.context.options;
    let far = |relocation| Address { relocation, ..Address::of(symbol.anchor) };
    match (is_direct, symbol.is_far) {
        (true, false) => Address::of(symbol.anchor),
        (true, true) => far(if options.is_position_independent() { FAR_RELATIVE } else { FAR_ABSOLUTE }),
        (false, false) => emitter.pointee(table_entry(symbol.anchor, GOT_ENTRY)),
        (false, true) => {
            let entry = emitter.load(Mode::DI, Address { stability: Stability::Constant, ..far(FAR_GOT_ENTRY) });
            emitter.pointee(entry)
        }
    }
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

pub fn callee(emitter: &mut Emitter, symbol: SymbolReference) -> Operand {
    if symbol.is_far {
        let address = of_symbol(emitter, symbol);
        return emitter.force_reg(Mode::DI, Operand::Address(address)).into();
    }
    match (symbol.binds_locally, symbol.allows_plt) {
        (true, _) => Operand::Address(Address::of(symbol.anchor)),
        (false, true) => Operand::Address(Address { relocation: PLT, ..Address::of(symbol.anchor) }),
        (false, false) => table_entry(symbol.anchor, GOT_ENTRY),
    }
}

fn table_entry(anchor: Anchor, relocation: u8) -> Operand {
    Operand::Memory(Address { relocation, stability: Stability::Constant, is_aligned: true, ..Address::of(anchor) })
}
