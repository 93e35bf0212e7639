//! The call graph, and the order in which functions are visited callees first.
//!
//! Functions are sorted into waves, each of which needs only earlier ones. A function sees exactly the earlier
//! waves, and waits for a callee that another thread has not finished. So what it gets to inline does not depend on the
//! number of threads. A cycle is cut, where possible, at a call that would not be inlined anyway.

use std::sync::OnceLock;

use cranelift_entity::{EntityRef, SecondaryMap};
use xgcc_gimple::{Code, Function, FunctionFlags, Module, SymbolFlags, SymbolId, Value};

use super::inline_cost::LARGEST_REPEATED;
use super::references::{is_exposed, references_in, references_of_data};
use super::summary::{Summary, size_of_body};
use crate::Options;
use crate::context::is_final;

pub struct CallGraph {
    /// Internal functions whose one mention is a call.
    is_called_once: SecondaryMap<SymbolId, bool>,
    /// Counted from 1.
    waves: SecondaryMap<SymbolId, u32>,
    /// The functions that later waves can have a use for.
    is_shown: SecondaryMap<SymbolId, bool>,
    finished: Vec<OnceLock<Box<(Function, Summary)>>>,
}

/// Inlining copies the end of a chain of single calls once for each link, so a longer chain is cut.
const LONGEST_CHAIN: u32 = 24;

type Callees = SecondaryMap<SymbolId, Vec<SymbolId>>;

impl CallGraph {
    pub fn new(module: &Module, functions: &[Function], options: &Options) -> CallGraph {
        let (mut callees, mut mentions) = (Callees::new(), SecondaryMap::<SymbolId, u32>::new());
        for function in functions {
            for reference in references_in(function) {
                mentions[reference.symbol] += if reference.is_call(function) { 1 } else { 2 };
                callees[function.symbol].push(reference.symbol);
            }
        }
        let live = || module.symbols.iter().filter(|(_, data)| !data.flags.contains(SymbolFlags::REMOVED));
        live().flat_map(|(_, data)| references_of_data(data)).for_each(|symbol| mentions[symbol] += 2);
        let mut graph = CallGraph {
            is_called_once: SecondaryMap::new(),
            waves: SecondaryMap::new(),
            is_shown: SecondaryMap::new(),
            finished: module.symbols.keys().map(|_| OnceLock::new()).collect(),
        };
        for function in functions {
            graph.is_shown[function.symbol] =
                options.level > 0 || function.flags.contains(FunctionFlags::ALWAYS_INLINE);
        }
        live().for_each(|(symbol, data)| graph.is_called_once[symbol] = mentions[symbol] == 1 && !is_exposed(data));
        graph.deal(functions, &callees);
        graph
    }

    fn deal(&mut self, functions: &[Function], callees: &Callees) {
        let (mut has_body, mut is_candidate) = (SecondaryMap::new(), SecondaryMap::new());
        for function in functions {
            has_body[function.symbol] = true;
            is_candidate[function.symbol] = function.flags.contains(FunctionFlags::ALWAYS_INLINE)
                || self.is_called_once[function.symbol]
                || size_of_body(function) <= LARGEST_REPEATED;
        }
        let all: Vec<SymbolId> = functions.iter().map(|function| function.symbol).collect();
        let (repeated, once): (Vec<_>, Vec<_>) =
            postorder(&all, callees, &has_body).into_iter().partition(|&symbol| !is_candidate[symbol]);
        let mut chains = SecondaryMap::<SymbolId, u32>::new();
        for symbol in postorder(&[repeated, once].concat(), callees, &is_candidate) {
            self.waves[symbol] = 1 + callees[symbol].iter().map(|&callee| self.waves[callee]).max().unwrap_or(0);
            let chain = 1 + callees[symbol].iter().map(|&callee| chains[callee]).max().unwrap_or(0);
            self.is_called_once[symbol] &= chain <= LONGEST_CHAIN;
            chains[symbol] = if self.is_called_once[symbol] { chain } else { 0 };
        }
    }

    /// Every function of a wave must be started before any of a later one.
    pub fn wave_of(&self, function: &Function) -> u32 {
        self.waves[function.symbol]
    }

    /// Shows a function to later waves, or gives it back if they can have no use for it.
    pub fn finish(&self, function: Function) -> Option<Function> {
        if !self.is_shown[function.symbol] {
            return Some(function);
        }
        let (slot, summary) = (&self.finished[function.symbol.index()], Summary::of(&function));
        slot.get_or_init(|| Box::new((function, summary)));
        None
    }

    /// All functions, in the order of their symbols. `others` are those that were given back.
    pub fn into_functions(self, others: impl Iterator<Item = Function>) -> Vec<Function> {
        let shown = self.finished.into_iter().filter_map(OnceLock::into_inner).map(|finished| finished.0);
        let mut functions: Vec<Function> = others.chain(shown).collect();
        if !functions.is_sorted_by_key(|function| function.symbol) {
            functions.sort_by_cached_key(|function| function.symbol);
        }
        functions
    }

    /// The function that a statement calls, if the caller may look at it.
    pub(crate) fn callee(&self, caller: &Function, statement: Value) -> Option<&(Function, Summary)> {
        let symbol = caller.callee(statement)?;
        let is_visible = self.is_shown[symbol] && self.waves[symbol] < self.wave_of(caller);
        is_visible.then(|| &**self.finished[symbol.index()].wait())
    }

    pub(crate) fn is_called_once(&self, symbol: SymbolId) -> bool {
        self.is_called_once[symbol]
    }
}

/// The roots and what they lead to through followed symbols, callees first.
fn postorder(roots: &[SymbolId], callees: &Callees, is_followed: &SecondaryMap<SymbolId, bool>) -> Vec<SymbolId> {
    let (mut order, mut is_seen, mut stack) = (Vec::new(), SecondaryMap::<SymbolId, bool>::new(), Vec::new());
    for &root in roots {
        if !std::mem::replace(&mut is_seen[root], true) {
            stack.push((root, callees[root].iter()));
        }
        while let Some((symbol, rest)) = stack.last_mut() {
            match rest.find(|&&callee| is_followed[callee] && !is_seen[callee]) {
                Some(&callee) => {
                    is_seen[callee] = true;
                    stack.push((callee, callees[callee].iter()));
                }
                None => {
                    order.push(*symbol);
                    stack.pop();
                }
            }
        }
    }
    order
}

/// How many levels of callers can know which registers their callees leave alone.
const MOST_LEAF_WAVES: usize = 3;

/// Deals the functions out for the back end, each wave with whether later ones may build on it. A function goes early
/// if it is called here, and itself calls only functions of earlier waves.
pub fn leaves_first(functions: Vec<Function>, module: &Module, options: &Options) -> Vec<(Vec<Function>, bool)> {
    if options.level < 2 {
        return vec![(functions, false)];
    }
    let callees = |function: &Function| {
        let statements = function.blocks().flat_map(|block| function.statements(block));
        statements
            .filter(|&value| matches!(function[value].code, Code::Call(_)))
            .map(|call| function.callee(call))
            .collect()
    };
    let mut rest: Vec<(Vec<Option<SymbolId>>, Function)> =
        functions.into_iter().map(|function| (callees(&function), function)).collect();
    let (mut is_called, mut is_done, mut waves) = (SecondaryMap::new(), SecondaryMap::new(), Vec::new());
    rest.iter().flat_map(|(callees, _)| callees.iter().flatten()).for_each(|&callee| is_called[callee] = true);
    for _ in 0..MOST_LEAF_WAVES {
        let is_ready = |(callees, function): &mut (Vec<Option<SymbolId>>, Function)| {
            is_called[function.symbol]
                && is_final(module, options.shared_library, function.symbol)
                && callees.iter().all(|callee| callee.is_some_and(|callee| is_done[callee]))
        };
        let wave: Vec<Function> = rest.extract_if(.., is_ready).map(|(_, function)| function).collect();
        wave.iter().for_each(|function| is_done[function.symbol] = true);
        waves.push((wave, true));
    }
    waves.push((rest.into_iter().map(|(_, function)| function).collect(), false));
    waves
}
