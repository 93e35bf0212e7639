//! Global register variables. The unit sets their registers aside, and reaches each through an empty `asm`.

use xgcc_support::Symbol;

use super::Gimplifier;
use super::body::Body;
use crate::*;

impl Gimplifier<'_> {
    pub(super) fn reserve_registers(&mut self) {
        let unit = self.unit;
        let names = unit.global_registers.iter().filter_map(|&decl| unit[decl].assembler_name);
        self.program.module.reserved_registers = names.map(|name| unit.names.text(name).into()).collect();
    }
}

impl Body<'_, '_> {
    pub fn read_global_register(&mut self, name: Symbol, ty: Type) -> Value {
        let output = AsmOutput { constraint: "=r".into(), place: self.named_register(name), ty };
        let statement = self.empty_asm(Asm { outputs: vec![output], ..Asm::barrier() }, &[]);
        self.emit(Code::AsmOutput(0), ty, &[statement])
    }

    pub fn write_global_register(&mut self, name: Symbol, value: Value) {
        let input = AsmInput { constraint: "r".into(), place: self.named_register(name) };
        self.empty_asm(Asm { inputs: vec![input], ..Asm::barrier() }, &[value]);
    }

    pub fn empty_asm(&mut self, asm: Asm, operands: &[Value]) -> Value {
        let id = self.function.asms.push(asm);
        self.emit(Code::Asm(id), Type::VOID, operands)
    }

    /// The same value, of which the optimiser knows nothing. It is computed even if it is not used.
    pub fn concealed(&mut self, value: Value) -> Value {
        let ty = self.function[value].ty;
        let slot = self.new_slot(ty.bytes().into(), ty.bytes());
        let access = Access { volatility: Volatility::Volatile, ..Access::untyped(ty.bytes()) };
        self.store(slot, access, value);
        self.load(ty, slot, access)
    }

    fn named_register(&self, name: Symbol) -> AsmPlace {
        AsmPlace::Register(self.unit.names.text(name).into())
    }
}
