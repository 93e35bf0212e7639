//! Calls whose types are not known: `__builtin_apply_args`, `__builtin_apply` and `__builtin_return`.
//!
//! Every register that could hold an argument, or a result, is copied to a block of memory and back. A block of
//! arguments begins with the address of those on the stack, and a block of results with the target's register stack.

use xgcc_gimple::{Code, Value};

use super::Expander;
use crate::emit::RegisterLoads;
use crate::{Address, Anchor, Exit, Mode, Operand, Optab, Reg, RegSet};

/// The room in a block for each register, and for the address of the stack arguments.
const CELL_BYTES: i32 = 16;
const REGISTER_STACK_BYTES: i32 = 112;

impl Expander<'_> {
    /// At the entry, while the registers still hold the arguments.
    pub(super) fn save_arguments(&mut self) -> Address {
        let registers = self.emitter.context.registers.arguments;
        let bytes = (registers.len() as u64 + 1) * CELL_BYTES as u64;
        let block = Address::slot(self.emitter.body.new_slot(bytes, CELL_BYTES as u32));
        self.store_registers(registers, block.plus(CELL_BYTES));
        self.emitter.store(self.emitter.word(), block, Operand::Address(Address::of(Anchor::IncomingArguments)));
        block
    }

    pub(super) fn untyped_call(&mut self, operands: &[Value]) {
        let &[callee, arguments, size, results] = operands else { panic!("an untyped call has four operands") };
        let (word, registers) = (self.emitter.word(), self.emitter.context.registers);
        let (callee, size) = (self.register(callee), self.operand(size));
        let [arguments, results] = [arguments, results].map(|block| Address::in_register(self.register(block)));

        let emitter = &mut self.emitter;
        let old_top = emitter.copy(word, registers.stack_pointer.into());
        let lowered = emitter.binary(Optab::Subtract, word, old_top, size);
        let top = emitter.binary_constant(Optab::And, word, lowered, -i64::from(registers.stack_alignment));
        emitter.grow_stack(top);
        let on_stack = emitter.load(word, arguments);
        let (destination, source) = (emitter.pointee(top), emitter.pointee(on_stack));
        emitter.copy_block(destination, source, size);

        let loads = self.loads_from(registers.arguments, arguments.plus(CELL_BYTES));
        let reads = self.emitter.load_registers(&loads);
        self.emitter.emit(self.emitter.required(Optab::Call, Mode::Void), &[callee.into()]);
        self.emitter.mark_call(reads);
        self.store_registers(registers.results, results.plus(REGISTER_STACK_BYTES));
        self.move_register_stack(Optab::SaveRegisterStack, results);
        self.emitter.set_stack_pointer(old_top);
    }

    pub(super) fn untyped_return(&mut self, results: Value) {
        let results = Address::in_register(self.register(results));
        let mut loads = self.loads_from(self.emitter.context.registers.results, results.plus(REGISTER_STACK_BYTES));
        loads.extend_from_slice(&self.preserved);
        self.move_register_stack(Optab::RestoreRegisterStack, results);
        let reads = self.emitter.load_registers(&loads);
        self.emitter.emit(self.emitter.required(Optab::Return, Mode::Void), &[]);
        self.emitter.add_implicit(reads, RegSet::EMPTY);
        self.emitter.end_block(Exit::Return, &[]);
    }

    fn move_register_stack(&mut self, optab: Optab, block: Address) {
        if let Some((pattern, base)) = self.emitter.optab(optab, Mode::Void).zip(block.base) {
            self.emitter.emit(pattern, &[base.into()]);
        }
    }

    fn store_registers(&mut self, registers: RegSet, block: Address) {
        let cells = self.cells(registers, block).into_iter();
        let copies: Vec<_> =
            cells.map(|(mode, register, cell)| (mode, cell, self.emitter.copy(mode, register.into()))).collect();
        copies.into_iter().for_each(|(mode, cell, copy)| self.emitter.store(mode, cell, copy));
    }

    fn loads_from(&mut self, registers: RegSet, block: Address) -> RegisterLoads {
        let cells = self.cells(registers, block).into_iter();
        cells.map(|(mode, register, cell)| (mode, register, self.emitter.load(mode, cell))).collect()
    }

    fn cells(&self, registers: RegSet, block: Address) -> Vec<(Mode, Reg, Address)> {
        debug_assert!(
            (REGISTER_STACK_BYTES + CELL_BYTES * self.emitter.context.registers.results.len() as i32) as u64
                <= Code::UNTYPED_RESULT_BYTES
        );
        let cell = |(register, number)| (self.whole_mode(register), register, block.plus(number * CELL_BYTES));
        registers.iter().zip(0..).map(cell).collect()
    }

    /// The mode that moves all of a register that a call can see.
    pub(super) fn whole_mode(&self, register: Reg) -> Mode {
        let (target, isa) = (self.emitter.context.target, self.emitter.body.isa);
        let holds = |&mode: &Mode| target.register_class(mode, isa).contains(register);
        [self.emitter.word(), Mode::V2DI].into_iter().find(holds).unwrap_or(Mode::DF)
    }
}
