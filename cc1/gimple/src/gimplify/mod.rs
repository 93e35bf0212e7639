//! The gimplifier: from the tree of a unit to a module and the bodies of the functions that something reaches.
//!
//! One walk over each body builds statements and blocks together. Every variable becomes a slot with loads and
//! stores, and only temporaries are SSA values. Whatever GIMPLE has no word for is spelled out on the way:
//! bit-fields, complex numbers, vectors without registers, wide integers, cleanups and nested functions. Dead code is lowered
//! like any other, into blocks that nothing reaches.

mod arithmetic;
mod asm;
mod atomic;
mod bit_field;
mod body;
mod builtin;
mod call;
mod cleanup;
mod clones;
mod collector;
mod complex;
mod condition;
mod debug;
mod expression;
mod global_register;
mod initializer;
mod nested;
mod overflow;
mod place;
mod processor;
mod repetition;
mod statement;
mod substitutes;
mod symbols;
mod types;
mod vector;
mod wide;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use xgcc_support::{Diagnostic, ice};
use xgcc_tree::{self as tree, Decl, Unit};

use self::body::Body;
use self::nested::Frame;
use crate::debug::Detail;
use crate::{Block, Capabilities, Function, Module, ShapeId, SymbolId, Type};

/// A translation unit in GIMPLE.
#[derive(Default)]
pub struct Program {
    pub module: Module,
    /// In the order of the source.
    pub functions: Vec<Function>,
    pub diagnostics: Vec<Diagnostic>,
    /// The symbol of each declaration that has one.
    pub symbols: SecondaryMap<Decl, Option<SymbolId>>,
}

/// Lowers a unit that is free of errors. The module takes over its names.
pub fn gimplify(unit: &mut Unit, target: &dyn Capabilities, detail: Option<Detail>) -> Program {
    let mut gimplifier = Gimplifier { detail, ..Gimplifier::new(unit, target) };
    gimplifier.reserve_registers();
    gimplifier.declare_definitions();
    while let Some((symbol, decl)) = gimplifier.pending.pop() {
        gimplifier.define(symbol, decl);
    }
    ice::set_function("");
    gimplifier.program.functions.sort_by_key(|function| function.symbol);
    gimplifier.size_frames();
    gimplifier.declare_substitutes();
    gimplifier.check_required_features();
    let mut program = gimplifier.program;
    program.symbols = gimplifier.symbols;
    program.module.names = std::mem::take(&mut unit.names);
    program
}

/// What the lowering of all functions shares.
struct Gimplifier<'a> {
    unit: &'a Unit,
    target: &'a dyn Capabilities,
    /// Under `-g`.
    detail: Option<Detail>,
    program: Program,
    pointer_type: Type,
    symbols: SecondaryMap<Decl, Option<SymbolId>>,
    symbols_by_name: FxHashMap<&'a [u8], SymbolId>,
    strings: SecondaryMap<tree::StringLiteral, Option<SymbolId>>,
    /// The definitions that nothing has reached so far.
    unreached: SecondaryMap<SymbolId, Option<Decl>>,
    /// The definitions that are reached, and not lowered yet.
    pending: Vec<(SymbolId, Decl)>,
    shapes: FxHashMap<tree::Type, ShapeId>,
    /// The address of each variable's slot, within the one function that owns it.
    variables: SecondaryMap<Decl, Option<crate::Value>>,
    label_blocks: SecondaryMap<tree::Label, Option<Block>>,
    /// For each function, the labels whose address is taken; a position here is a [`crate::Label`].
    address_labels: FxHashMap<Decl, Vec<tree::Label>>,
    nonlocal_labels: FxHashMap<Decl, Vec<tree::Label>>,
    frames: FxHashMap<Decl, Frame>,
}

impl<'a> Gimplifier<'a> {
    fn new(unit: &'a Unit, target: &'a dyn Capabilities) -> Self {
        let labels_where = |is_wanted: fn(&tree::LabelData) -> bool| {
            let mut by_function = FxHashMap::<Decl, Vec<tree::Label>>::default();
            for (label, data) in unit.labels.iter().filter(|(_, data)| is_wanted(data)) {
                by_function.entry(data.function).or_default().push(label);
            }
            by_function
        };
        Gimplifier {
            unit,
            target,
            detail: None,
            program: Program::default(),
            pointer_type: Type::pointer(unit.target.pointer.size),
            symbols: SecondaryMap::new(),
            symbols_by_name: FxHashMap::default(),
            strings: SecondaryMap::new(),
            unreached: SecondaryMap::new(),
            pending: Vec::new(),
            shapes: FxHashMap::default(),
            variables: SecondaryMap::new(),
            label_blocks: SecondaryMap::new(),
            address_labels: labels_where(|label| label.is_address_taken),
            nonlocal_labels: labels_where(|label| label.is_nonlocal_target),
            frames: FxHashMap::default(),
        }
    }

    fn define_function(&mut self, symbol: SymbolId, decl: Decl) {
        ice::set_function(&*self.program.module.symbols[symbol].name);
        let function = self.start_function(symbol, decl);
        let function = Body::lower(self, function, decl);
        self.program.functions.push(function);
    }
}
