//! What a pass may know besides its function.

use std::sync::Mutex;

use xgcc_gimple::{Capabilities, Definition, Linkage, Module, SymbolId};
use xgcc_support::{ByteOrder, Diagnostic, FloatLiberties};

use crate::CallGraph;

/// The command line, as far as it concerns the optimiser.
#[derive(Clone, Debug)]
pub struct Options {
    /// 0 to 3.
    pub level: u8,
    pub for_size: bool,
    /// `-Og`.
    pub for_debugging: bool,
    /// Cleared by `-fno-inline`, which leaves only `always_inline`.
    pub inline: bool,
    /// Which functions may be inlined though they are not declared inline: any, small ones, and those with one call.
    pub inlines_any: bool,
    pub inlines_small: bool,
    pub inlines_called_once: bool,
    /// A loop may become a call of `memset` or `memcpy`; cleared by `-fno-builtin`.
    pub may_call_library: bool,
    /// The code may go into a shared library, where another definition can take the place of a public one.
    pub shared_library: bool,
    /// Such a replacement may act otherwise than the original. Cleared by `-fno-semantic-interposition`.
    pub semantic_interposition: bool,
    /// `-frounding-math`: inexact arithmetic is left for run time.
    pub rounding_math: bool,
    pub signaling_nans: bool,
    pub float: FloatLiberties,
    /// Whether SSA values remember their variables, for dumps.
    pub keeps_names: bool,
    /// `-fopt-info-vec` and `-fopt-info-vec-missed`.
    pub reports_vectorized: bool,
    pub reports_not_vectorized: bool,
    pub byte_order: ByteOrder,
    /// `-fchecking`.
    pub checking: bool,
}

/// The surroundings of a function. All threads share it.
pub struct Context<'a> {
    pub module: &'a Module,
    pub target: &'a dyn Capabilities,
    pub options: &'a Options,
    /// There only while functions are visited callees first.
    pub call_graph: Option<&'a CallGraph>,
    diagnostics: Mutex<Vec<(SymbolId, Diagnostic)>>,
}

impl<'a> Context<'a> {
    pub fn new(module: &'a Module, target: &'a dyn Capabilities, options: &'a Options) -> Self {
        Context { module, target, options, call_graph: None, diagnostics: Mutex::default() }
    }

    /// Has something to say about a function.
    pub fn report(&self, function: SymbolId, diagnostic: Diagnostic) {
        self.diagnostics.lock().expect("no thread panics and goes on").push((function, diagnostic));
    }

    /// What was reported, in an order that does not depend on the threads.
    pub fn take_diagnostics(&self) -> impl Iterator<Item = Diagnostic> + use<> {
        let mut all = std::mem::take(&mut *self.diagnostics.lock().expect("no thread panics and goes on"));
        all.sort_by_key(|&(function, _)| function);
        all.into_iter().map(|(_, diagnostic)| diagnostic)
    }

    /// Whether the definition that the program will use of a symbol acts as this unit's does.
    pub fn is_final(&self, symbol: SymbolId) -> bool {
        is_final(self.module, self.options.shared_library && self.options.semantic_interposition, symbol)
    }
}

/// Whether the definition that this unit has of a symbol is the one that the program will use.
pub fn is_final(module: &Module, in_shared_library: bool, symbol: SymbolId) -> bool {
    let data = &module.symbols[symbol];
    matches!(data.definition, Definition::Function | Definition::Variable(_))
        && matches!(data.linkage, Linkage::Internal | Linkage::Public)
        && data.binds_locally(in_shared_library)
}
