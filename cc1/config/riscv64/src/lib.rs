//! The RISC-V 64 target, under the LP64D ABI. Its instructions are in `md/`.

mod abi;
mod address;
mod frame;
mod print;
mod registers;

/// The tables generated from `md/`.
pub mod description {
    use xgcc_rtl::description::*;

    use crate::address::{is_small, move_by_words};
    use crate::registers::{FLOAT, GENERAL};

    include!(concat!(env!("OUT_DIR"), "/description.rs"));
}

use xgcc_gimple::{Module, Passing, Signature, Type};
use xgcc_rtl::description::Description;
use xgcc_rtl::{
    Address, Argument, CallLayout, Emitter, FrameLayout, FrameRequest, Isa, Mode, Operand, Options, Printer, Reg,
    RegSet, Registers, SymbolReference, Syntax, Target,
};

pub struct RiscV64;

static SYNTAX: Syntax = Syntax {
    comment: "#",
    instruction_alignment: 2,
    function_alignment: "",
    loop_alignment: "",
    has_dialects: false,
    protection_property: None,
    thread_offset: None,
    linker_relaxes: true,
};

impl Target for RiscV64 {
    fn description(&self) -> &'static Description {
        &description::DESCRIPTION
    }

    fn registers(&self) -> &'static Registers {
        &registers::REGISTERS
    }

    fn syntax(&self) -> &'static Syntax {
        &SYNTAX
    }

    fn register_class(&self, mode: Mode, _: Isa) -> RegSet {
        match mode {
            Mode::SF | Mode::DF => registers::FLOAT,
            _ if mode.is_integer() => registers::GENERAL,
            _ => RegSet::EMPTY,
        }
    }

    fn is_legitimate_address(&self, address: &Address, mode: Mode, _: &Options) -> bool {
        address::is_legitimate(address, mode)
    }

    fn has_quick_unaligned_access(&self) -> bool {
        false
    }

    fn symbol_address(&self, emitter: &mut Emitter, symbol: SymbolReference) -> Address {
        address::of_symbol(emitter, symbol)
    }

    fn callee(&self, emitter: &mut Emitter, symbol: SymbolReference) -> Operand {
        let is_direct = symbol.binds_locally || symbol.allows_plt;
        Operand::Address(if is_direct { Address::of(symbol.anchor) } else { address::of_symbol(emitter, symbol) })
    }

    fn lay_out_call(&self, signature: &Signature, module: &Module, _: Isa) -> CallLayout {
        abi::lay_out_call(signature, module)
    }

    fn save_variadic_registers(&self, emitter: &mut Emitter, layout: &CallLayout) -> Address {
        abi::save_variadic_registers(emitter, layout)
    }

    fn va_start(&self, emitter: &mut Emitter, list: Reg, _: &CallLayout, saved: Address) {
        emitter.store(Mode::DI, Address::in_register(list), Operand::Address(saved));
    }

    fn va_arg(&self, emitter: &mut Emitter, list: Reg, passing: Passing, ty: Type) -> Reg {
        abi::next_variadic_argument(emitter, Address::in_register(list), passing, ty)
    }

    /// `auipc t2, 0; ld t1, 24(t2); ld t2, 16(t2); jr t1`, and then the two addresses.
    fn init_trampoline(&self, emitter: &mut Emitter, buffer: Reg, function: Operand, chain: Operand) {
        let start = Address::in_register(buffer);
        for (offset, value) in
            [(0, 0x0183_b303_0000_0397.into()), (8, 0x0003_0067_0103_b383.into()), (16, chain), (24, function)]
        {
            emitter.store(Mode::DI, start.plus(offset), value);
        }
        let arguments = [Operand::Address(start), Operand::Address(start.plus(32)), 0.into()];
        emitter.call_runtime(
            "__riscv_flush_icache",
            &arguments.map(|value| (Mode::DI, Argument::One(value))),
            Mode::Void,
        );
    }

    fn lay_out_frame(&self, frame: &FrameRequest, _: &Options) -> FrameLayout {
        frame::lay_out(frame)
    }

    fn prologue(&self, emitter: &mut Emitter, frame: &FrameRequest, layout: &FrameLayout) {
        frame::prologue(emitter, frame, layout);
    }

    fn epilogue(&self, emitter: &mut Emitter, frame: &FrameRequest, layout: &FrameLayout) {
        frame::epilogue(emitter, frame, layout);
    }

    fn print_operand(&self, printer: &mut Printer, operand: &Operand, _: Mode, modifier: Option<u8>) -> bool {
        print::operand(printer, operand, modifier).is_some()
    }

    fn register_named(&self, name: &str) -> Option<Reg> {
        registers::named(name)
    }
}
