//! The x86-64 target, under the System V ABI. Its instructions are in `md/`.

mod abi;
mod address;
mod frame;
mod microsoft;
mod permute;
mod print;
mod registers;
mod variadic;
mod vector;

/// The tables generated from `md/`.
pub mod description {
    use xgcc_rtl::description::*;

    use crate::address::{FAR_ABSOLUTE, FAR_GOT_ENTRY, FAR_RELATIVE};
    use crate::registers::{GENERAL, SSE, X87};
    use crate::vector::{avx, avx2, is_in_sse2, multiply_vectors, sse4_1};
    use crate::{magnitude_mask, sign_mask};

    include!(concat!(env!("OUT_DIR"), "/description.rs"));
}

use xgcc_gimple::{Module, Passing, Signature, Type};
use xgcc_rtl::description::Description;
use xgcc_rtl::{
    Address, CallLayout, CodeModel, Emitter, FrameLayout, FrameRequest, Isa, Mode, Operand, Options, Permutation,
    Printer, Reg, RegSet, Registers, SymbolReference, Syntax, Target,
};
use xgcc_support::Convention;

pub struct X86_64;

static SYNTAX: Syntax = Syntax {
    comment: "#",
    instruction_alignment: 1,
    function_alignment: ".p2align 4",
    loop_alignment: ".p2align 4",
    has_dialects: true,
    protection_property: Some("0xc0000002"),
    thread_offset: Some("@dtpoff"),
    linker_relaxes: false,
};

impl Target for X86_64 {
    fn description(&self) -> &'static Description {
        &description::DESCRIPTION
    }

    fn registers(&self) -> &'static Registers {
        &registers::REGISTERS
    }

    fn syntax(&self) -> &'static Syntax {
        &SYNTAX
    }

    fn register_class(&self, mode: Mode, isa: Isa) -> RegSet {
        match mode {
            Mode::XF | Mode::Void => RegSet::EMPTY,
            _ if mode.is_wide_vector() && !vector::avx(isa) => RegSet::EMPTY,
            _ if mode.is_integer() || mode == Mode::HF => registers::GENERAL,
            _ => registers::SSE,
        }
    }

    fn is_legitimate_address(&self, address: &Address, mode: Mode, options: &Options) -> bool {
        address::is_legitimate(address, mode, options)
    }

    fn symbol_address(&self, emitter: &mut Emitter, symbol: SymbolReference) -> Address {
        address::of_symbol(emitter, symbol)
    }

    fn callee(&self, emitter: &mut Emitter, symbol: SymbolReference) -> Operand {
        address::callee(emitter, symbol)
    }

    fn lay_out_call(&self, signature: &Signature, module: &Module, isa: Isa) -> CallLayout {
        match signature.convention {
            Convention::Native => abi::lay_out_call(signature, module, isa),
            Convention::Microsoft => microsoft::lay_out_call(signature, module),
        }
    }

    fn save_variadic_registers(&self, emitter: &mut Emitter, layout: &CallLayout) -> Address {
        match layout.convention {
            Convention::Native => variadic::save_registers(emitter, layout),
            Convention::Microsoft => microsoft::save_registers(emitter, layout),
        }
    }

    fn va_start(&self, emitter: &mut Emitter, list: Reg, layout: &CallLayout, saved: Address) {
        match layout.convention {
            Convention::Native => variadic::start(emitter, Address::in_register(list), layout, saved),
            Convention::Microsoft => emitter.store(Mode::DI, Address::in_register(list), Operand::Address(saved)),
        }
    }

    fn va_arg(&self, emitter: &mut Emitter, list: Reg, passing: Passing, ty: Type) -> Reg {
        variadic::next_argument(emitter, Address::in_register(list), passing, ty)
    }

    /// `endbr64; movabs $function, %r11; movabs $chain, %r10; jmp *%r11`.
    fn init_trampoline(&self, emitter: &mut Emitter, buffer: Reg, function: Operand, chain: Operand) {
        let code =
            |bytes: [u8; 4], mode: Mode| (mode, Operand::Integer(mode.truncate(i32::from_le_bytes(bytes).into())));
        let pieces = [
            code([0xf3, 0x0f, 0x1e, 0xfa], Mode::SI),
            code([0x49, 0xbb, 0, 0], Mode::HI),
            (Mode::DI, function),
            code([0x49, 0xba, 0, 0], Mode::HI),
            (Mode::DI, chain),
            code([0x41, 0xff, 0xe3, 0x90], Mode::SI),
        ];
        pieces.into_iter().fold(Address::in_register(buffer), |address, (mode, value)| {
            emitter.store(mode, address, value);
            address.plus(mode.bytes() as i32)
        });
    }

    fn lay_out_frame(&self, frame: &FrameRequest, options: &Options) -> FrameLayout {
        frame::lay_out(frame, options)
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

    fn print_punctuation(&self, printer: &mut Printer, letter: u8) -> bool {
        let text = match letter {
            b'v' if vector::avx(printer.isa()) => "v",
            b'v' => "",
            b'@' if printer.context.options.code_model == CodeModel::Kernel => "%gs",
            b'@' => "%fs",
            _ => return false,
        };
        printer.text.put(text);
        true
    }

    fn permute(&self, emitter: &mut Emitter, permutation: &Permutation) -> Option<Operand> {
        permute::emit(emitter, permutation)
    }

    fn register_named(&self, name: &str) -> Option<Reg> {
        registers::named(name)
    }

    fn flag_output(&self, condition: &str, number: usize) -> Option<String> {
        let positive = condition.strip_prefix('n').unwrap_or(condition);
        let is_known =
            matches!(positive, "a" | "ae" | "b" | "be" | "c" | "e" | "g" | "ge" | "l" | "le" | "o" | "p" | "s" | "z");
        is_known.then(|| format!("set{condition}\t%b{number}\n\tmovzbl\t%b{number}, %k{number}"))
    }

    /// The x87 inputs that the statement neither overwrote nor popped are still on the stack.
    fn after_asm(&self, emitter: &mut Emitter, inputs: RegSet, written: RegSet) {
        ((inputs & registers::X87) - written).iter().for_each(|_| emitter.push(description::X87_POP, &[]));
    }
}

/// A constant with the sign bit of each lane set.
fn sign_mask(emitter: &mut Emitter, mode: Mode) -> Operand {
    emitter.constant(Mode::V2DI, sign_bits(mode))
}

/// A constant with all but the sign bit of each lane set.
fn magnitude_mask(emitter: &mut Emitter, mode: Mode) -> Operand {
    emitter.constant(Mode::V2DI, !sign_bits(mode))
}

fn sign_bits(mode: Mode) -> u128 {
    let bits = mode.lane().bits();
    (1..=128 / bits).fold(0, |mask, lane| mask | 1 << (lane * bits - 1))
}
