//! What the user's garbage collector needs of the gimplifier: marks on references, roots, barriers and polls.
//!
//! A reference in a register is marked with `Track` wherever its type shows. One that may stay in memory makes its
//! slot a root.

use xgcc_support::collector::{self, CollectorOptions, Moments};
use xgcc_support::{Builtin, Diagnostic};
use xgcc_tree::{self as tree, Decl, DeclAttribute, DeclFlags, Expr, Qualifiers};

use super::body::Body;
use super::call::Operands;
use super::expression::Operand;
use super::place::Place;
use crate::*;

/// The slots of one function that the collector must know.
#[derive(Default)]
pub(super) struct Roots {
    /// Cleared for a function that has asked for no strategy, as the collector's own do.
    tracks: bool,
    /// The slots of `__builtin_gcroot`, each with its metadata.
    declared: Vec<(Value, Value)>,
    /// The slots whose types hold references, and the variables that they belong to.
    typed: Vec<(Value, tree::Type, Option<Decl>)>,
}

/// Consecutive references in an object: the offset of the first, and their number.
type Run = (u64, u32);

impl<'a> Body<'_, 'a> {
    pub fn adopt_strategy(&mut self) {
        let (unit, data) = (self.unit, &self.unit[self.decl]);
        let options = &unit.options.collector;
        let named = unit[data.attributes].iter().find_map(|attribute| match *attribute {
            DeclAttribute::Collector(name) => Some(unit.names.text(name)),
            _ => None,
        });
        let is_exempt = data.flags.contains(DeclFlags::NAKED)
            || options.is_hook(self.program.module.symbols[self.function.symbol].name.as_bytes());
        let named = named.as_deref().or(is_exempt.then_some(CollectorOptions::NONE));
        self.roots.tracks = unit.types.has_references && named != Some(CollectorOptions::NONE);
        let strategy = named.map_or(options.default, |name| options.find(name).expect("the front end knew it"));
        let Some(strategy) = strategy else { return };
        let may_poll = !data.flags.intersects(DeclFlags::CONST | DeclFlags::PURE);
        let poll = options.poll.as_deref().filter(|_| may_poll).map(|name| self.library_symbol(name));
        let chain = (strategy.roots() == collector::Roots::Chain).then(|| self.chain());
        self.function.collection = Some(Collection { strategy, poll, chain });
    }

    fn chain(&mut self) -> Chain {
        let (options, word) = (&self.unit.options, self.pointer_type.bytes());
        let is_thread_local = options.collector.has_thread_local_chain;
        let head =
            self.library_symbol(if is_thread_local { "xgcc_gc_thread_root_chain" } else { "llvm_gc_root_chain" });
        let data = &mut self.program.module.symbols[head];
        (data.flags, data.align) = (data.flags - SymbolFlags::FUNCTION, word);
        data.tls_model = data.tls_model.or(is_thread_local.then_some(TlsModel::GlobalDynamic));
        let map = self.constant_data(0, word, Data::default());
        self.program.module.symbols[map].flags |= SymbolFlags::REMOVED;
        let resume = (options.hosted || options.exceptions).then(|| self.library_symbol("_Unwind_Resume"));
        Chain { head, map, resume }
    }

    pub fn poll_at_entry(&mut self) {
        if let Some(Collection { strategy, poll: Some(poll), .. }) = self.function.collection
            && strategy.polls().contains(Moments::ENTRY)
            && !self.function.flags.contains(FunctionFlags::ALWAYS_INLINE)
        {
            self.call_without_arguments(poll);
        }
    }

    pub fn mark_return(&mut self) {
        if self.function.collection.is_some_and(|it| it.strategy.safe_points().contains(Moments::RETURNS)) {
            self.emit(Code::SafePoint(Site::Here), Type::VOID, &[]);
        }
    }

    /// The result stays in a root while cleanups run.
    pub fn return_references(&mut self, value: Expr, address: Value) {
        let ty = self.unit[value].ty;
        let held = self.temporary(ty);
        self.initialize_with(held, value);
        self.run_cleanups(None);
        self.mark_return();
        self.write(Place::new(address, self.pointer_type.bytes()), ty, Operand::Memory(held));
        self.emit_return(None);
    }

    #[inline]
    pub fn tracked(&mut self, operand: Operand, ty: tree::Type) -> Operand {
        match operand {
            Operand::Register(value) if self.roots.tracks => Operand::Register(self.track(value, ty)),
            _ => operand,
        }
    }

    #[inline]
    pub fn track(&mut self, value: Value, ty: tree::Type) -> Value {
        let is_marked = |code: Code| code == Code::Track || code.is_invariant();
        if !self.roots.tracks || !self.unit.types.is_reference(ty) || is_marked(self.function[value].code) {
            return value;
        }
        self.function.flags |= FunctionFlags::HAS_REFERENCES;
        self.emit(Code::Track, self.pointer_type, &[value])
    }

    #[inline]
    pub fn track_argument(&mut self, callee: Expr, position: usize, value: Value) -> Value {
        let (unit, types) = (self.unit, &self.unit.types);
        let declared = || unit[types.signature(types.pointee(unit[callee].ty)?)?.parameters].get(position);
        self.roots.tracks.then(declared).flatten().map_or(value, |&ty| self.track(value, ty))
    }

    /// Gives the values from the last to the first. With a strategy, those with effects are computed before the
    /// others, so that no root is read ahead of a collection.
    pub fn evaluate_backwards(&mut self, exprs: &[Expr], evaluate: impl Fn(&mut Self, usize) -> Value) -> Operands {
        let positions = (0..exprs.len()).rev();
        if self.function.collection.is_none() {
            return positions.map(|position| evaluate(self, position)).collect();
        }
        let early: Vec<Option<Value>> =
            positions.clone().map(|it| self.unit[exprs[it]].has_side_effects.then(|| evaluate(self, it))).collect();
        positions.zip(early).map(|(position, value)| value.unwrap_or_else(|| evaluate(self, position))).collect()
    }

    pub fn collector_builtin(&mut self, builtin: Builtin, arguments: &[Expr], ty: tree::Type) -> Operand {
        let Some(Collection { strategy, .. }) = self.function.collection else {
            self.error(format!("'__builtin_{}' is used in a function without a GC strategy", builtin.name()));
            return if self.unit.types.is_void(ty) { Operand::Void } else { Operand::Register(self.null()) };
        };
        let (options, pointer) = (&self.unit.options.collector, self.pointer_type);
        let hook = if builtin == Builtin::Gcread { &options.read_barrier } else { &options.write_barrier };
        let mut operands = self.evaluate_backwards(arguments, |body, position| body.scalar(arguments[position]));
        operands.reverse();
        let slot = Place::new(operands[operands.len() - 1], pointer.bytes());
        match (builtin, hook.as_deref().filter(|_| strategy.calls_barriers())) {
            (Builtin::Gcroot, _) => self.declare_root(operands[0], arguments[1]),
            (Builtin::Gcread, None) => return self.read(slot, ty),
            (Builtin::Gcread, Some(hook)) => {
                return Operand::Register(self.call_library(hook, pointer, &operands, CallFlags::empty()));
            }
            (_, None) => self.write_register(slot, operands[0]),
            (_, Some(hook)) => _ = self.call_library(hook, Type::VOID, &operands, CallFlags::empty()),
        }
        Operand::Void
    }

    fn null(&mut self) -> Value {
        self.function.integer(self.pointer_type, 0)
    }

    fn declare_root(&mut self, slot: Value, metadata: Expr) {
        let constant = self.unit.static_value(metadata).expect("the front end found it constant");
        let symbol = match constant.plus {
            Some(tree::Anchor::Decl(decl)) => Some(self.symbol(decl)),
            Some(tree::Anchor::String(literal)) => Some(self.string(literal)),
            Some(tree::Anchor::Label(_)) => return self.error("the metadata of a root cannot be a label"),
            None => None,
        };
        let metadata = match symbol {
            Some(symbol) => self.function.address(AddressBase::Symbol(symbol), constant.addend),
            None => self.function.integer(self.pointer_type, constant.addend),
        };
        let is_own_slot = |it: Address| match it.base {
            AddressBase::Slot(slot) => self.function.slots[slot].size == self.pointer_type.bytes().into(),
            _ => false,
        };
        match self.roots.declared.iter().find(|root| root.0 == slot) {
            _ if !self.function.as_address(slot).is_some_and(is_own_slot) => {
                self.error("a variable that a nested function uses cannot be a root");
            }
            Some(root) if root.1 != metadata => self.error("the variable is a root with other metadata already"),
            Some(_) => {}
            None => self.roots.declared.push((slot, metadata)),
        }
    }

    pub fn may_be_root(&self, variable: Decl) -> bool {
        let ty = self.unit[variable].ty;
        self.holds_references(ty) || (self.function.collection.is_some() && self.unit.types.is_pointer(ty))
    }

    #[inline]
    pub fn holds_references(&self, ty: tree::Type) -> bool {
        self.roots.tracks && self.has_reference_inside(ty)
    }

    fn has_reference_inside(&self, ty: tree::Type) -> bool {
        let unit = self.unit;
        match unit.types.record(ty) {
            Some(record) => unit[record].fields().any(|field| self.has_reference_inside(unit[field].ty)),
            None => unit.types.element(ty).map_or(unit.types.is_reference(ty), |it| self.has_reference_inside(it)),
        }
    }

    pub fn refuse_references(&mut self, ty: tree::Type, place: &str) {
        if self.function.collection.is_some() && self.holds_references(ty) {
            self.error(format!("a 'gc_ref' pointer in {place} cannot be tracked"));
        }
    }

    #[inline]
    pub fn note_storage(&mut self, address: Value, ty: tree::Type, variable: Option<Decl>) {
        if self.holds_references(ty) {
            self.roots.typed.push((address, ty, variable));
        }
    }

    /// Clears the roots at the function's entry, and names them there.
    pub fn declare_roots(&mut self) {
        let Roots { declared, typed, .. } = std::mem::take(&mut self.roots);
        let mut roots: Vec<(Value, u32, Value)> =
            declared.iter().map(|&(slot, metadata)| (slot, 1, metadata)).collect();
        for (address, ty, variable) in typed {
            if declared.iter().any(|root| root.0 == address) || variable.is_some_and(|it| self.leaves_memory(it)) {
                continue;
            }
            let mut runs = Vec::new();
            match self.find_runs(ty, 0, &mut runs).and_then(|()| self.check_chain_fits(ty, variable)) {
                Ok(()) => {
                    let null = self.null();
                    roots.extend(runs.iter().map(|run| (self.offset(address, run.0 as i64), run.1, null)));
                }
                Err(place) if self.function.collection.is_some() => {
                    let location = variable.map_or(self.function.location, |it| self.unit[it].location);
                    let message = format!("a 'gc_ref' pointer in {place} cannot be tracked");
                    self.program.diagnostics.push(Diagnostic::error(location, message));
                }
                Err(_) => {}
            }
        }
        if roots.is_empty() {
            return;
        }
        self.function.flags |= FunctionFlags::HAS_REFERENCES;
        let start = self.function.first_insertion_point(self.function.entry());
        let mut builder = Builder::before(&mut self.function, start);
        for (address, words, metadata) in roots {
            builder.clear_words(address, words);
            builder.emit(Code::Root(words), Type::VOID, &[address, metadata]);
        }
    }

    /// Whether a variable is sure to become SSA values.
    fn leaves_memory(&self, variable: Decl) -> bool {
        let data = &self.unit[variable];
        self.unit.types.is_reference(data.ty)
            && !data.flags.contains(DeclFlags::ADDRESS_TAKEN)
            && !self.unit.types.qualifiers(data.ty).contains(Qualifiers::VOLATILE)
            && !self.function.flags.contains(FunctionFlags::CALLS_SETJMP)
    }

    /// The error names the sort of place in which a reference cannot be found.
    fn find_runs(&self, ty: tree::Type, offset: u64, runs: &mut Vec<Run>) -> Result<(), &'static str> {
        let (unit, word) = (self.unit, u64::from(self.pointer_type.bytes()));
        if self.has_variable_size(ty) {
            return Err("an object of variable size");
        } else if !self.has_reference_inside(ty) {
            return Ok(());
        }
        let size = unit.types.constant_size(ty).unwrap_or(0);
        if self.is_all_references(ty) {
            match runs.last_mut() {
                _ if !offset.is_multiple_of(word) => return Err("a packed structure"),
                Some(last) if last.0 + u64::from(last.1) * word == offset => last.1 += (size / word) as u32,
                _ => runs.extend((size > 0).then_some((offset, (size / word) as u32))),
            }
            return Ok(());
        }
        match (unit.types.record(ty), unit.types.element(ty)) {
            (Some(record), _) if !unit[record].is_union => {
                unit[record].fields().try_for_each(|it| self.find_runs(unit[it].ty, offset + unit[it].offset, runs))
            }
            (None, Some(element)) => (offset..offset + size)
                .step_by(self.size_of(element).max(1) as usize)
                .try_for_each(|start| self.find_runs(element, start, runs)),
            _ => Err("a union with other data"),
        }
    }

    fn is_all_references(&self, ty: tree::Type) -> bool {
        let unit = self.unit;
        let Some(record) = unit.types.record(ty) else {
            return unit.types.element(ty).map_or(unit.types.is_reference(ty), |it| self.is_all_references(it));
        };
        let sizes = unit[record].fields().map(|field| unit.types.constant_size(unit[field].ty).unwrap_or(0));
        let covered = if unit[record].is_union { sizes.max().unwrap_or(0) } else { sizes.sum() };
        covered == self.size_of(ty) && unit[record].fields().all(|field| self.is_all_references(unit[field].ty))
    }

    /// A frame on the shadow stack has room for nothing but roots. Other data stays outside with copies of its
    /// references, which are stale during a call.
    fn check_chain_fits(&self, ty: tree::Type, variable: Option<Decl>) -> Result<(), &'static str> {
        let is_on_chain = self.function.collection.is_some_and(|it| it.chain.is_some());
        let is_seen_in_calls = variable.is_some_and(|it| self.unit[it].flags.contains(DeclFlags::ADDRESS_TAKEN))
            || self.function.flags.contains(FunctionFlags::CALLS_SETJMP);
        if is_on_chain && is_seen_in_calls && !self.is_all_references(ty) {
            return Err("an addressable structure with other data on the shadow stack");
        }
        Ok(())
    }
}
