//! `target_clones`: a function is lowered once for each processor, and a resolver picks one when the program loads.

use xgcc_support::processor_model::{self, ProcessorFact};
use xgcc_support::{CpuFeatures, Diagnostic, Symbol};
use xgcc_tree::Decl;

use super::Gimplifier;
use super::body::Body;
use crate::*;

/// A copy of a function, and what must be true of the processor for it to run.
struct Clone {
    symbol: SymbolId,
    features: CpuFeatures,
    requirement: Requirement,
}

enum Requirement {
    Feature(ProcessorFact),
    Identity(ProcessorFact),
}

impl Gimplifier<'_> {
    /// Gives the resolver. `list` names the processors and features, with commas between.
    pub(super) fn define_clones(&mut self, symbol: SymbolId, decl: Decl, list: Symbol) -> SymbolId {
        let (unit, common) = (self.unit, self.features_of(decl));
        let list = unit.names.text(list);
        let mut complaint =
            list.split(',').all(|item| item != "default").then(|| "'default' target was not set".into());
        let mut clones = Vec::new();
        for item in list.split(',').filter(|&item| item != "default") {
            let name = item.strip_prefix("arch=").unwrap_or(item);
            let known = processor_model::feature(name).map(Requirement::Feature);
            let known = known.or_else(|| processor_model::identity(name).map(Requirement::Identity));
            let mut facts = unit.target.clone();
            facts.features = common;
            match known.filter(|_| unit.target.has_processor_model()) {
                None => complaint = Some(format!("target '{item}' is not supported")),
                // A processor with a feature for which we make no code runs the best of the other clones.
                Some(_) if facts.apply_target_list(item).is_err() => {}
                Some(requirement) => {
                    let symbol = self.define_clone(symbol, decl, item, facts.features);
                    clones.push(Clone { symbol, features: facts.features, requirement });
                }
            }
        }
        self.program.diagnostics.extend(complaint.map(|message| Diagnostic::error(unit[decl].location, message)));
        clones.sort_by_key(|clone| clone.features.bits().count_ones());
        let fallback = self.define_clone(symbol, decl, "default", common);
        self.define_resolver(symbol, decl, fallback, &clones)
    }

    fn define_clone(&mut self, original: SymbolId, decl: Decl, target: &str, features: CpuFeatures) -> SymbolId {
        let symbol = self.companion(original, &target.replace(['=', '-', '.'], "_"));
        self.variables.clear();
        self.label_blocks.clear();
        let mut function = self.start_function(symbol, decl);
        function.features = features;
        let function = Body::lower(self, function, decl);
        self.program.functions.push(function);
        symbol
    }

    /// The last clone whose requirement holds wins.
    fn define_resolver(&mut self, original: SymbolId, decl: Decl, fallback: SymbolId, clones: &[Clone]) -> SymbolId {
        let symbol = self.companion(original, "resolver");
        let signature = Signature::new(Default::default(), (Passing::Scalar(Extension::None), self.pointer_type));
        let mut function = Function::new(symbol, signature, self.pointer_type, self.unit[decl].location);
        function.features = self.unit.target.features;
        let mut body = Body::new(self, function, decl);
        body.identify_processor();
        let mut chosen = body.function.address(AddressBase::Symbol(fallback), 0);
        for clone in clones {
            let holds = match &clone.requirement {
                Requirement::Feature(fact) => {
                    let bit = body.processor_feature(fact);
                    body.compare_constant(Condition::Ne, bit, 0)
                }
                Requirement::Identity(fact) => body.is_processor(fact),
            };
            let address = body.function.address(AddressBase::Symbol(clone.symbol), 0);
            chosen = body.select(holds, address, chosen);
        }
        body.terminate(Code::Return, &[chosen]);
        let function = body.function;
        self.program.functions.push(function);
        symbol
    }

    fn companion(&mut self, original: SymbolId, suffix: &str) -> SymbolId {
        let symbols = &mut self.program.module.symbols;
        let plain = SymbolData::external(format!("{}.{suffix}", symbols[original].name), SymbolFlags::FUNCTION);
        let section = symbols[original].section.clone();
        symbols.push(SymbolData { linkage: Linkage::Internal, definition: Definition::Function, section, ..plain })
    }
}
