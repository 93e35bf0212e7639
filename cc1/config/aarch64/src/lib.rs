//! The AArch64 target, under AAPCS64. Its instructions are in `md/`.

mod abi;
mod address;
mod frame;
mod immediate;
mod permute;
mod print;
mod registers;
mod variadic;

/// The tables generated from `md/`.
pub mod description {
    use xgcc_rtl::description::*;

    use crate::address::{FAR, can_pair, can_step, is_base_alone, put_lower_first, undo_step};
    use crate::immediate::{is_addend, is_bit_pattern, is_one_move, move_by_halfwords};
    use crate::registers::{GENERAL, VECTOR};

    include!(concat!(env!("OUT_DIR"), "/description.rs"));
}

use xgcc_gimple::{Module, Passing, Signature, Type};
use xgcc_rtl::description::Description;
use xgcc_rtl::{
    Address, Argument, CallLayout, Emitter, FrameLayout, FrameRequest, Isa, Mode, Operand, Options, Permutation,
    Printer, Reg, RegSet, Registers, SymbolReference, Syntax, Target,
};

pub struct AArch64;

static SYNTAX: Syntax = Syntax {
    comment: "//",
    instruction_alignment: 4,
    function_alignment: ".p2align 4,,11",
    loop_alignment: ".p2align 3",
    has_dialects: false,
    protection_property: Some("0xc0000000"),
    thread_offset: None,
    linker_relaxes: false,
};

impl Target for AArch64 {
    fn description(&self) -> &'static Description {
        &description::DESCRIPTION
    }

    fn registers(&self) -> &'static Registers {
        &registers::REGISTERS
    }

    fn syntax(&self) -> &'static Syntax {
        &SYNTAX
    }

    /// A call preserves only the low halves of the call-saved vector registers, so wider values keep out of them.
    fn register_class(&self, mode: Mode, _: Isa) -> RegSet {
        match mode.bytes() {
            _ if mode.is_integer() => registers::GENERAL,
            16 => registers::VECTOR & registers::REGISTERS.call_clobbered,
            _ => registers::VECTOR,
        }
    }

    fn is_legitimate_address(&self, address: &Address, mode: Mode, _: &Options) -> bool {
        address::is_legitimate(address, mode)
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
        variadic::save_registers(emitter, layout)
    }

    fn va_start(&self, emitter: &mut Emitter, list: Reg, layout: &CallLayout, saved: Address) {
        variadic::start(emitter, Address::in_register(list), layout, saved);
    }

    fn va_arg(&self, emitter: &mut Emitter, list: Reg, passing: Passing, ty: Type) -> Reg {
        variadic::next_argument(emitter, Address::in_register(list), passing, ty)
    }

    /// `ldr x17, function; ldr x18, chain; br x17; nop`, and then the two addresses.
    fn init_trampoline(&self, emitter: &mut Emitter, buffer: Reg, function: Operand, chain: Operand) {
        let code = [0xd503_201f_d61f_0220_u64, 0x5800_00b2_5800_0091].map(|pair| Operand::Integer(pair as i64));
        let start = Address::in_register(buffer);
        for (offset, value) in [(8, code[0]), (0, code[1]), (16, function), (24, chain)] {
            emitter.store(Mode::DI, start.plus(offset), value);
        }
        let range = [start, start.plus(32)].map(|end| (Mode::DI, Argument::One(Operand::Address(end))));
        emitter.call_runtime("__clear_cache", &range, Mode::Void);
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

    fn print_operand(&self, printer: &mut Printer, operand: &Operand, mode: Mode, modifier: Option<u8>) -> bool {
        print::operand(printer, operand, mode, modifier).is_some()
    }

    fn permute(&self, emitter: &mut Emitter, permutation: &Permutation) -> Option<Operand> {
        permute::emit(emitter, permutation)
    }

    fn register_named(&self, name: &str) -> Option<Reg> {
        registers::named(name)
    }

    fn flag_output(&self, condition: &str, number: usize) -> Option<String> {
        let known = ["eq", "ne", "cs", "hs", "cc", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le"];
        known.contains(&condition).then(|| format!("cset\t%w{number}, {condition}"))
    }
}
