//! The statements that look at the stack frame or change it.

use xgcc_gimple::{Code, FunctionFlags, Value};

use super::Expander;
use crate::{Address, Anchor, Argument, Mode, Operand, Optab, RegSet};

impl Expander<'_> {
    pub(super) fn frame_operation(&mut self, value: Value) -> Option<Operand> {
        let (function, context, word) = (self.function, self.emitter.context, self.emitter.word());
        let (operands, registers) = (function.operands(value), context.registers);
        match function[value].code {
            Code::ResultAddress => return self.result_address.map(Operand::Address),
            Code::SavedArguments => return self.saved_arguments.map(Operand::Address),
            Code::UntypedReturn => self.untyped_return(operands[0]),
            Code::ExceptionPointer => return Some(self.emitter.copy(word, registers.exception_pointer.into())),
            Code::StackSave => return Some(self.emitter.copy(word, registers.stack_pointer.into())),
            Code::Alloca(align) => {
                let size = self.operand(operands[0]);
                return Some(self.alloca(size, align));
            }
            Code::FrameAddress(depth) => return Some(self.frame_address(depth)),
            Code::ReturnAddress(depth) => return Some(self.return_address(depth)),
            Code::CanonicalFrameAddress => return Some(Operand::Address(Address::of(Anchor::IncomingArguments))),
            Code::SetJump => return Some(self.set_jump(operands[0])),
            Code::VaArg(passing, ty) => {
                let list = self.register(operands[0]);
                return Some(context.target.va_arg(&mut self.emitter, list, passing, ty).into());
            }
            Code::VaStart => {
                let (list, saved) = (self.register(operands[0]), self.variadic_area.expect("the function is variadic"));
                context.target.va_start(&mut self.emitter, list, &self.layout, saved);
            }
            Code::StackRestore => {
                let saved = self.operand(operands[0]);
                self.emitter.set_stack_pointer(saved);
            }
            Code::LongJump => {
                let buffer = self.operand(operands[0]);
                self.emitter.emit(self.emitter.required(Optab::LongJump, Mode::Void), &[buffer]);
                self.emitter.body.frame.makes_long_jumps = true;
            }
            Code::InitTrampoline => {
                let (buffer, callee, chain) =
                    (self.register(operands[0]), self.operand(operands[1]), self.operand(operands[2]));
                context.target.init_trampoline(&mut self.emitter, buffer, callee, chain);
                self.emitter.body.frame.holds_code = true;
            }
            // Read with the parameters.
            Code::StaticChain => {}
            code => panic!("{code:?} does not reach expand"),
        }
        None
    }

    pub(super) fn alloca(&mut self, size: Operand, align: u32) -> Operand {
        let (word, emitter) = (self.emitter.word(), &mut self.emitter);
        let registers = emitter.context.registers;
        let stack_alignment = i64::from(registers.stack_alignment);
        let padding = (i64::from(align) - stack_alignment).max(0);
        let padded = emitter.binary_constant(Optab::Add, word, size, padding + stack_alignment - 1);
        let rounded = emitter.binary_constant(Optab::And, word, padded, -stack_alignment);
        let old = emitter.copy(word, registers.stack_pointer.into());
        let new = emitter.binary(Optab::Subtract, word, old, rounded);
        emitter.grow_stack(new);
        let start = emitter.force_reg(word, Operand::Address(Address::of(Anchor::DynamicArea).plus(padding as i32)));
        if padding == 0 {
            start.into()
        } else {
            emitter.binary_constant(Optab::And, word, start.into(), -i64::from(align))
        }
    }

    /// Under `-pg`, tells the C library who called. Some versions of its routine read the frame record instead.
    pub(super) fn count_call(&mut self) {
        if self.emitter.context.options.profile && !self.function.flags.contains(FunctionFlags::NO_INSTRUMENT) {
            let caller = (self.emitter.word(), Argument::One(self.return_address(0)));
            self.emitter.call_runtime("_mcount", &[caller], Mode::Void);
        }
    }

    fn return_address(&mut self, depth: u32) -> Operand {
        let (context, frame) = (self.emitter.context, self.frame_address(depth));
        let frame = self.emitter.pointee(frame);
        let address = self.emitter.load(context.word, frame.plus(context.registers.frame_record.1));
        let is_signed = context.options.hardening.protects_returns;
        let stripped = is_signed.then(|| self.emitter.try_optab(Optab::StripReturnAddress, Mode::Void, &[address]));
        stripped.flatten().unwrap_or(address)
    }

    fn frame_address(&mut self, depth: u32) -> Operand {
        let (word, emitter) = (self.emitter.word(), &mut self.emitter);
        let registers = emitter.context.registers;
        emitter.body.frame.needs_frame_pointer = true;
        let own = emitter.copy(word, registers.frame_pointer.into());
        (0..depth).fold(own, |frame, _| {
            let frame = emitter.pointee(frame);
            emitter.load(word, frame.plus(registers.frame_record.0))
        })
    }

    /// A long jump restores only the frame and stack pointers, so every other register counts as written here.
    fn set_jump(&mut self, buffer: Value) -> Operand {
        let (buffer, registers) = (self.operand(buffer), self.emitter.context.registers);
        let frame = &mut self.emitter.body.frame;
        (frame.needs_frame_pointer, frame.makes_calls) = (true, true);
        let result =
            self.emitter.try_optab(Optab::SetJump, Mode::Void, &[buffer]).expect("the target has `builtin_setjmp`");
        self.emitter
            .add_implicit(RegSet::EMPTY, RegSet::of(registers.allocation_order).without(registers.frame_pointer));
        result
    }
}
