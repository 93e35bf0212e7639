//! What a statement does besides computing its value.

use crate::{
    AddressBase, Asm, AsmPlace, BinaryOperation, CallFlags, CallSite, Code, Conversion, Function, Passing, SymbolId,
    UnaryOperation, Value,
};

impl Function {
    /// Whether the statement must stay even if nothing uses its value.
    #[inline]
    pub fn has_side_effects(&self, value: Value) -> bool {
        use Code::*;
        match self[value].code {
            code if code.is_arithmetic() => false,
            Load(access) => access.is_volatile(),
            Call(call) => self.calls[call].has_side_effects(),
            Asm(asm) => self.asms[asm].is_volatile || self.asms[asm].touches_memory(),
            Phi | Parameter(_) | ResultAddress | StaticChain | AsmOutput(_) | Pending(_) | Alloca(_) | StackSave => {
                false
            }
            Track | Pin => false,
            code => !code.is_invariant(),
        }
    }

    /// Whether the statement has a virtual definition: it may write memory, or orders the accesses around it.
    #[inline]
    pub fn may_write_memory(&self, value: Value) -> bool {
        use Code::*;
        match self[value].code {
            Store(_) | CopyMemory(_) | SetMemory(_) | Clobber | VaStart | VaArg(..) | SetJump | InitTrampoline => true,
            AtomicLoad(_) | AtomicStore(_) | AtomicUpdate(..) | CompareAndSwap(_) | Fence(_) | StackRestore => true,
            SafePoint(_) => true,
            Call(call) => self.calls[call].has_side_effects(),
            Asm(asm) => self.asms[asm].is_volatile || self.asms[asm].touches_memory(),
            _ => false,
        }
    }

    /// Whether the statement has a virtual use that is more than the link to the definition before it.
    #[inline]
    pub fn may_read_memory(&self, value: Value) -> bool {
        use Code::*;
        match self[value].code {
            Load(_) | Return | UntypedReturn | LongJump | Trap => true,
            Store(_) | SetMemory(_) | Clobber => false,
            Call(call) => !self.calls[call].flags.contains(CallFlags::CONST) || self.calls[call].has_aggregates(),
            _ => self.may_write_memory(value),
        }
    }

    /// Whether the statement is arithmetic that may run where the program would not have run it.
    #[inline]
    pub fn can_speculate(&self, value: Value) -> bool {
        match self[value].code {
            Code::Binary(BinaryOperation::Divide(_) | BinaryOperation::Remainder(_)) if !self[value].ty.is_float() => {
                self.as_integer(self.operand(value, 1)).is_some_and(|divisor| divisor != 0 && divisor != -1)
            }
            code => code.is_arithmetic(),
        }
    }

    /// Whether the statement may raise a floating-point exception, which a program can test for or trap.
    pub fn may_raise_exception(&self, value: Value) -> bool {
        use BinaryOperation::{Add, Divide, Max, Min, Multiply, Subtract};
        let is_on_floats = || self[self.operand(value, 0)].ty.is_float();
        match self[value].code {
            Code::Binary(Add | Subtract | Multiply | Divide(_) | Min(_) | Max(_)) => is_on_floats(),
            Code::Compare(condition) => condition.signals() && is_on_floats(),
            Code::Convert(Conversion::Float) => self[value].ty.bits() < self[self.operand(value, 0)].ty.bits(),
            Code::Convert(Conversion::FromFloat(_)) => true,
            Code::Unary(UnaryOperation::Sqrt) | Code::FusedMultiplyAdd { .. } => true,
            _ => false,
        }
    }

    /// The function that a statement calls by name.
    #[inline]
    pub fn callee(&self, value: Value) -> Option<SymbolId> {
        let Code::Call(_) = self[value].code else { return None };
        self.as_symbol(self.operand(value, 0))
    }

    /// The symbol whose very address a value is.
    pub fn as_symbol(&self, value: Value) -> Option<SymbolId> {
        match self.as_address(value).filter(|address| address.offset == 0)?.base {
            AddressBase::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }
}

impl CallSite {
    pub fn has_side_effects(&self) -> bool {
        let leaves_strangely = CallFlags::NO_RETURN | CallFlags::RETURNS_TWICE | CallFlags::HAS_LANDING_PAD;
        !self.flags.intersects(CallFlags::CONST | CallFlags::PURE)
            || self.flags.intersects(leaves_strangely)
            || self.returns_aggregate()
    }

    pub fn returns_aggregate(&self) -> bool {
        matches!(self.signature.result.0, Passing::Aggregate(_))
    }

    /// Whether an argument or the result is handed over through memory.
    pub fn has_aggregates(&self) -> bool {
        self.returns_aggregate()
            || self.signature.parameters.iter().any(|(passing, _)| matches!(passing, Passing::Aggregate(_)))
    }
}

impl Asm {
    pub fn touches_memory(&self) -> bool {
        self.is_basic
            || self.clobbers.iter().any(|clobber| &**clobber == "memory")
            || self.outputs.iter().any(|output| output.place == AsmPlace::Memory)
            || self.inputs.iter().any(|input| input.place == AsmPlace::Memory)
    }
}
