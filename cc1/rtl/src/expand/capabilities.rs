//! Answers the middle end's questions about a target: from its optabs, and for costs by expanding on trial.

use cranelift_entity::EntityRef;
use xgcc_gimple::{Capabilities, Code, Function, Type, Value};
use xgcc_support::TargetFacts;

use super::demand::Demand;
use super::{Expander, statement};
use crate::emit::mode_of;
use crate::{Address, Anchor, Body, Context, Emitter, Insn, Isa, Mode, Optab, Options, Reg, Target};

/// What reading a vector costs on top, just after its lanes were stored one by one.
const STALL_COST: u32 = 40;

pub struct TargetCapabilities<'a> {
    target: &'a dyn Target,
    isa: Isa,
}

impl<'a> TargetCapabilities<'a> {
    pub fn new(target: &'a dyn Target, facts: &TargetFacts) -> Self {
        TargetCapabilities { target, isa: facts.features }
    }

    fn has(&self, optab: Optab, first: Mode, second: Mode) -> bool {
        self.target.description().optab(optab, first, second, self.isa).is_some()
    }
}

impl Capabilities for TargetCapabilities<'_> {
    /// The answer is the same for every function, so that any may be inlined. Calling conventions treat the
    /// smallest vectors as they do structures.
    fn has_vector_type(&self, ty: Type) -> bool {
        let at_best = TargetCapabilities { isa: Isa::all() - (Isa::GENERAL_REGISTERS_ONLY - self.isa), ..*self };
        ty.bytes() >= 8 && mode_of(ty).is_some_and(|mode| at_best.has(Optab::Move, mode, Mode::Void))
    }

    fn has_instruction(&self, code: Code, ty: Type) -> bool {
        let Some(mode) = mode_of(ty) else { return false };
        let optab = match code {
            Code::Unary(operation) => statement::unary_optab(operation),
            Code::Binary(operation) => statement::binary_optab(operation),
            Code::Compare(_) if mode.is_vector() => Optab::VectorCompare,
            Code::Compare(_) => Optab::CompareAndStore,
            Code::Load(_) | Code::Store(_) => Optab::Move,
            Code::Select => {
                let mode = if mode.is_integer() { mode.max(Mode::SI) } else { mode };
                return self.has(Optab::ConditionalMove, mode, Mode::SI);
            }
            _ if let Some(optab) = statement::sole_optab(code) => optab,
            _ => return false,
        };
        self.has(optab, mode, Mode::Void)
    }

    fn has_instruction_in(&self, function: &Function, code: Code, ty: Type) -> bool {
        TargetCapabilities { isa: function.features, ..*self }.has_instruction(code, ty)
    }

    fn has_quick_unaligned_access(&self) -> bool {
        self.target.has_quick_unaligned_access()
    }

    fn has_indexed_address(&self, ty: Type, scale: u8, offset: i32) -> bool {
        let register = Reg::new(Reg::FIRST_PSEUDO);
        let address = Address { index: Some(register), scale, offset, ..Address::in_register(register) };
        // No option bears on an address without a symbol.
        mode_of(ty).is_some_and(|mode| self.target.is_legitimate_address(&address, mode, &Options::new(true, false)))
    }
}

impl Capabilities for Context<'_> {
    fn has_vector_type(&self, ty: Type) -> bool {
        TargetCapabilities::new(self.target, self.facts).has_vector_type(ty)
    }

    fn has_instruction(&self, code: Code, ty: Type) -> bool {
        TargetCapabilities::new(self.target, self.facts).has_instruction(code, ty)
    }

    fn has_instruction_in(&self, function: &Function, code: Code, ty: Type) -> bool {
        TargetCapabilities::new(self.target, self.facts).has_instruction_in(function, code, ty)
    }

    fn has_quick_unaligned_access(&self) -> bool {
        self.target.has_quick_unaligned_access()
    }

    fn has_indexed_address(&self, ty: Type, scale: u8, offset: i32) -> bool {
        TargetCapabilities::new(self.target, self.facts).has_indexed_address(ty, scale, offset)
    }

    fn cost(&self, function: &Function, statements: &[Value]) -> Option<u32> {
        let mut body = Body::new(function.symbol, function.flags, function.location, function.features);
        let block = body.new_block(1.0, 0);
        let demands = vec![Demand::Value; function.value_count()];
        let mut expander = Expander::new(Emitter::new(self, &mut body, block), function, demands);
        expander.emitter.start_block(block);
        statements.iter().for_each(|&value| expander.expand_on_trial(value));
        // Constants leave loops, and the allocator removes most copies.
        let is_free = |insn: &&Insn| body.as_invariant(insn).is_some() || body.as_copy(insn).is_some();
        let cost = body.insns().filter(|insn| !is_free(insn)).map(|insn| self.cost_of(insn.pattern) as u32);
        Some(cost.sum::<u32>() + STALL_COST * (body.frame.slots.len() as u32 + u32::from(body.frame.makes_calls)))
    }
}

impl Expander<'_> {
    /// Takes whatever has not been expanded to be in registers, and addresses to be free.
    fn expand_on_trial(&mut self, value: Value) {
        let (function, code) = (self.function, self.function[value].code);
        for &operand in function.operands(value) {
            if self.values[operand.index()].is_none() && function.as_constant(operand).is_none() {
                self.phi_place(operand);
            }
        }
        let anywhere =
            Address { base: Some(self.emitter.context.registers.stack_pointer), ..Address::of(Anchor::None) };
        let result = match code {
            Code::Load(_) => self.emitter.load_argument(self.mode(value), anywhere),
            Code::Store(_) => {
                let stored = function.operand(value, 1);
                let argument = self.argument(stored);
                return self.emitter.store_argument(self.mode(stored), anywhere, argument);
            }
            _ => self.compute(value),
        };
        self.define(value, result);
    }
}
