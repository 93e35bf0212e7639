//! What depends on the processor: the features that a function may use, and questions about the one that runs it.

use rustc_hash::FxHashMap;
use xgcc_support::processor_model::{self, ProcessorFact};
use xgcc_support::{Builtin, BuiltinInstruction, CpuFeatures, Diagnostic};
use xgcc_tree::{Anchor, Decl, DeclAttribute, Expr};

use super::Gimplifier;
use super::body::Body;
use super::expression::Operand;
use crate::*;

impl Gimplifier<'_> {
    /// The features of the command line, as the function's `target` attributes change them.
    pub(super) fn features_of(&mut self, decl: Decl) -> CpuFeatures {
        let (unit, mut features) = (self.unit, self.unit.target.features);
        for &attribute in &unit[unit[decl].attributes] {
            let DeclAttribute::Target(list) = attribute else { continue };
            let mut facts = unit.target.clone();
            facts.features = features;
            if let Err(item) = facts.apply_target_list(&unit.names.text(list)) {
                let message = format!("target '{item}' is not supported");
                self.program.diagnostics.push(Diagnostic::error(unit[decl].location, message));
            }
            features = facts.features;
        }
        features
    }

    /// Reports the calls that must be inlined into a function that lacks the callee's features.
    pub(super) fn check_required_features(&mut self) {
        let Program { functions, module, diagnostics, .. } = &mut self.program;
        let common = functions.iter().fold(CpuFeatures::all(), |common, function| common & function.features);
        let is_demanding =
            |callee: &&Function| callee.flags.contains(FunctionFlags::ALWAYS_INLINE) && callee.features != common;
        let needs: FxHashMap<_, _> = functions.iter().filter(is_demanding).map(|f| (f.symbol, f.features)).collect();
        for caller in functions.iter().filter(|_| !needs.is_empty()) {
            for call in caller.reverse_postorder().into_iter().flat_map(|block| caller.statements(block)) {
                let is_lacking = |callee: &_| needs.get(callee).is_some_and(|&needs| !caller.features.contains(needs));
                let Some(callee) = caller.callee(call).filter(is_lacking) else { continue };
                let message = format!(
                    "inlining failed in call to 'always_inline' '{}': target specific option mismatch",
                    module.symbols[callee].name
                );
                diagnostics.push(Diagnostic::error(caller.source_location(call), message));
            }
        }
    }
}

impl Body<'_, '_> {
    /// `__builtin_cpu_init`.
    pub fn identify_processor(&mut self) {
        match self.unit.target.has_processor_model() {
            true => _ = self.call_library(processor_model::INITIALIZER, Type::VOID, &[], CallFlags::empty()),
            false => self.refuse(Builtin::CpuInit),
        }
    }

    /// `__builtin_cpu_supports` and `__builtin_cpu_is`.
    pub fn ask_about_processor(&mut self, builtin: Builtin, name: Expr, result: Type) -> Value {
        let name = self.string_argument(name);
        let look_up = if builtin == Builtin::CpuIs { processor_model::identity } else { processor_model::feature };
        let Some(fact) = look_up(&name).filter(|_| self.unit.target.has_processor_model()) else {
            self.error(format!("'{name}' is not a valid argument of '__builtin_{}'", builtin.name()));
            return self.function.undefined(result);
        };
        if builtin == Builtin::CpuIs {
            let is_equal = self.is_processor(&fact);
            return self.resize(is_equal, result, Signedness::Unsigned);
        }
        let bit = self.processor_feature(&fact);
        // The answer is positive.
        self.binary_constant(BinaryOperation::ShiftRight(Signedness::Unsigned), bit, (fact.number >> 31).into())
    }

    pub fn is_processor(&mut self, identity: &ProcessorFact) -> Value {
        let word = self.word_of_model(identity);
        self.compare_constant(Condition::Eq, word, identity.number.into())
    }

    /// The feature's bit, in its place.
    pub fn processor_feature(&mut self, feature: &ProcessorFact) -> Value {
        let word = self.word_of_model(feature);
        self.binary_constant(BinaryOperation::And, word, feature.number.into())
    }

    fn word_of_model(&mut self, fact: &ProcessorFact) -> Value {
        let symbol = self.library_symbol(fact.variable);
        self.program.module.symbols[symbol].flags -= SymbolFlags::FUNCTION;
        let address = self.function.address(AddressBase::Symbol(symbol), (fact.word * 4).into());
        self.load(Type::I32, address, Access::untyped(4))
    }

    pub fn fixed_instruction(&mut self, instruction: BuiltinInstruction, ty: xgcc_tree::Type) -> Operand {
        let result = instruction.result.map(|constraint| (constraint, self.register_type(ty)));
        let output =
            |(constraint, ty): (&str, _)| AsmOutput { constraint: constraint.into(), place: AsmPlace::Value, ty };
        let asm = Asm {
            template: instruction.template.as_bytes().into(),
            outputs: result.map(output).into_iter().collect(),
            clobbers: instruction.clobber.map(Into::into).into_iter().collect(),
            ..Asm::barrier()
        };
        let statement = self.empty_asm(asm, &[]);
        result.map_or(Operand::Void, |(_, ty)| Operand::Register(self.emit(Code::AsmOutput(0), ty, &[statement])))
    }

    fn string_argument(&self, argument: Expr) -> String {
        let unit = self.unit;
        let Some(Anchor::String(literal)) = unit.static_value(argument).and_then(|value| value.plus) else {
            return String::new();
        };
        String::from_utf8_lossy(&unit[unit[literal].bytes]).trim_end_matches('\0').to_owned()
    }
}
