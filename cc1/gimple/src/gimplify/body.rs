//! The lowering of one function: its entry, its exits, and the making of blocks.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;
use xgcc_support::{Diagnostic, Location};
use xgcc_tree::{self as tree, Decl, DeclFlags};

use super::Gimplifier;
use super::cleanup::StackMark;
use super::collector::Roots;
use super::expression::Operand;
use super::place::Place;
use super::types::Representation;
use crate::debug::{Local, Scope};
use crate::*;

/// A function that is being lowered. It gives access to the shared tables too.
pub(super) struct Body<'g, 'a> {
    shared: &'g mut Gimplifier<'a>,
    pub decl: Decl,
    pub function: Function,
    /// Where statements go; none after a jump, until something needs a block again.
    current: Option<Block>,
    pub location: Location,
    pub scope: Scope,
    /// The variables that the debugger is told of.
    pub locals: FxHashMap<Decl, Local>,
    pub result_address: Option<Value>,
    /// The static chain that `__builtin_call_with_static_chain` gives the next call.
    pub given_chain: Option<Value>,
    pub static_chain: Option<Value>,
    /// The pointers being lowered may come before `__builtin_object_size`.
    pub marks_members: bool,
    /// What the innermost `Modify` has read.
    pub old_value: Operand,
    pub cleanup: Option<tree::Cleanup>,
    pub stack_marks: FxHashMap<tree::Cleanup, StackMark>,
    pub alloca_count: u32,
    /// The block that each computed goto ends, and its target.
    pub computed_gotos: Vec<(Block, Value)>,
    pub roots: Roots,
}

const INHERITED_FLAGS: [(DeclFlags, FunctionFlags); 13] = [
    (DeclFlags::ALWAYS_INLINE, FunctionFlags::ALWAYS_INLINE),
    (DeclFlags::NO_INLINE.union(DeclFlags::NO_IPA).union(DeclFlags::NAKED), FunctionFlags::NO_INLINE),
    (DeclFlags::INLINE, FunctionFlags::DECLARED_INLINE),
    (DeclFlags::COLD, FunctionFlags::COLD),
    (DeclFlags::HOT, FunctionFlags::HOT),
    (DeclFlags::NAKED, FunctionFlags::NAKED),
    (DeclFlags::NO_IPA.union(DeclFlags::NAKED), FunctionFlags::OPAQUE),
    (DeclFlags::FLATTEN, FunctionFlags::FLATTEN),
    (DeclFlags::ARTIFICIAL, FunctionFlags::ARTIFICIAL),
    (DeclFlags::FORCE_ALIGN_ARG_POINTER, FunctionFlags::REALIGNS_STACK.union(FunctionFlags::NO_INLINE)),
    (DeclFlags::STACK_PROTECT, FunctionFlags::STACK_PROTECT),
    (DeclFlags::NO_STACK_PROTECTOR, FunctionFlags::NO_STACK_PROTECTOR),
    (DeclFlags::NO_INSTRUMENT, FunctionFlags::NO_INSTRUMENT),
];

impl<'g, 'a> Body<'g, 'a> {
    pub fn new(shared: &'g mut Gimplifier<'a>, function: Function, decl: Decl) -> Self {
        let unit = shared.unit;
        Body {
            shared,
            decl,
            current: Some(function.entry()),
            function,
            location: unit[decl].location,
            scope: Scope::OUTERMOST,
            locals: FxHashMap::default(),
            result_address: None,
            given_chain: None,
            static_chain: None,
            marks_members: false,
            old_value: Operand::Void,
            cleanup: None,
            stack_marks: FxHashMap::default(),
            alloca_count: 0,
            computed_gotos: Vec::new(),
            roots: Roots::default(),
        }
    }

    /// Fills an empty function with the body of `decl`.
    pub fn lower(shared: &'g mut Gimplifier<'a>, function: Function, decl: Decl) -> Function {
        let unit = shared.unit;
        let definition = unit[decl].function().expect("only functions have bodies");
        let mut body = Body::new(shared, function, decl);
        body.adopt_strategy();
        let block = definition.body.expect("a definition has a body");
        let end = definition.end_location.unwrap_or(unit[block].location);
        body.open_outermost_scope(&unit[definition.parameters], block, end);
        body.receive_parameters(&unit[definition.parameters]);
        body.poll_at_entry();
        body.instrument("__cyg_profile_func_enter");
        body.statement(block);
        body.location = end;
        if body.current.is_some() {
            body.run_off_the_end();
        }
        body.place_address_labels();
        body.find_homes();
        body.declare_roots();
        body.function
    }

    fn receive_parameters(&mut self, parameters: &[Decl]) {
        let (unit, signature, pointer) = (self.unit, self.function.signature.clone(), self.pointer_type);
        let incoming: Vec<Value> = (0..)
            .zip(&signature.parameters)
            .map(|(number, &(_, ty))| self.emit(Code::Parameter(number), ty, &[]))
            .collect();
        if let Passing::Aggregate(_) = signature.result.0 {
            self.result_address = Some(self.emit(Code::ResultAddress, pointer, &[]));
        }
        if unit[self.decl].owner.is_some() {
            self.static_chain = Some(self.emit(Code::StaticChain, pointer, &[]));
        }
        self.link_frame();
        if !self.function.flags.contains(FunctionFlags::NAKED) {
            parameters.iter().zip(incoming).for_each(|(&parameter, value)| self.receive_parameter(parameter, value));
        }
        self.accept_nonlocal_gotos();
    }

    fn receive_parameter(&mut self, parameter: Decl, value: Value) {
        let ty = self.unit[parameter].ty;
        if self.unit.types.qualifiers(ty).contains(xgcc_tree::Qualifiers::RESTRICT)
            && self.function[value].ty.is_pointer()
        {
            self.function[value].flags |= StatementFlags::RESTRICT;
        }
        if self.has_variable_size(ty) {
            return self.bind_variable(parameter, value);
        }
        let operand = match self.representation(ty) {
            Representation::Register(_) => Operand::Register(value),
            // A small aggregate moves to a slot, where it can be split into scalars.
            _ if self.size_of(ty) > Shape::LARGEST_FLATTENED && self.can_stay_in_place(parameter) => {
                let word = self.pointer_type.bytes();
                let holder = self.new_slot(word.into(), word);
                self.store(holder, Access::untyped(word), value);
                self.describe_as_indirect(parameter, holder);
                return self.variables[parameter] = Some(value);
            }
            _ => self.read(Place::new(value, self.unit.types.alignment(self.unit.types.main(ty))), ty),
        };
        let place = self.variable(parameter);
        self.write(place, ty, operand);
    }

    fn can_stay_in_place(&self, parameter: Decl) -> bool {
        let unit = self.unit;
        !unit[self.decl].flags.contains(DeclFlags::HAS_NESTED_FUNCTIONS)
            && !self.holds_references(unit[parameter].ty)
            && unit.alignment_of(parameter) <= self.pointer_type.bytes()
    }

    fn run_off_the_end(&mut self) {
        let is_main = &*self.program.module.symbols[self.function.symbol].name == "main";
        let result = (is_main && self.function.signature.result.1 == Type::I32).then(|| self.integer(Type::I32, 0));
        self.mark_return();
        self.emit_return(result);
    }

    /// Returns a scalar. Without one, a function that should have it returns anything.
    pub fn emit_return(&mut self, result: Option<Value>) {
        self.instrument("__cyg_profile_func_exit");
        let ty = self.function.signature.result.1;
        let result = (!ty.is_void()).then(|| result.unwrap_or_else(|| self.function.undefined(ty)));
        self.terminate(Code::Return, result.as_slice());
    }

    /// Under `-finstrument-functions`, tells `hook` which function this is and where it was called from.
    fn instrument(&mut self, hook: &'static str) {
        let is_exempt =
            self.unit[self.decl].flags.intersects(DeclFlags::NO_INSTRUMENT | DeclFlags::INLINE_ONLY | DeclFlags::NAKED);
        if self.unit.options.instrument_functions && !is_exempt {
            let (decl, pointer) = (self.decl, self.pointer_type);
            let arguments = [self.symbol_address(decl), self.emit(Code::ReturnAddress(0), pointer, &[])];
            self.call_library(hook, Type::VOID, &arguments, CallFlags::empty());
        }
    }

    pub fn new_block(&mut self) -> Block {
        self.function.create_block()
    }

    pub fn is_reachable(&self) -> bool {
        self.current.is_some()
    }

    pub fn current_block(&self) -> Option<Block> {
        self.current
    }

    /// Goes on in `block`, into which the current one falls.
    pub fn start(&mut self, block: Block) {
        self.goto(block);
        self.current = Some(block);
    }

    pub fn goto(&mut self, destination: Block) {
        if self.current.is_some() {
            let source = self.terminate(Code::Goto, &[]);
            self.function.add_edge(source, destination, EdgeKind::Normal);
        }
    }

    /// Ends the current block with a terminator, and gives that block.
    pub fn terminate(&mut self, code: Code, operands: &[Value]) -> Block {
        self.emit(code, Type::VOID, operands);
        self.leave_block()
    }

    /// Gives the current block, whose terminator was just made.
    pub fn leave_block(&mut self) -> Block {
        self.current.take().expect("a statement was just made")
    }

    /// Goes on in a new block at the end of a new edge.
    pub fn start_successor(&mut self, source: Block, kind: EdgeKind) -> Block {
        let block = self.new_block();
        self.function.add_edge(source, block, kind);
        self.start(block);
        block
    }

    /// Merges the values that the predecessors of the current block bring, in their order.
    pub fn phi(&mut self, ty: Type, values: &[Value]) -> Value {
        if values.is_empty() { self.function.undefined(ty) } else { self.emit(Code::Phi, ty, values) }
    }

    pub fn error(&mut self, message: impl Into<String>) {
        let diagnostic = Diagnostic::error(self.location, message);
        self.program.diagnostics.push(diagnostic);
    }
}

impl Gimplifier<'_> {
    pub(super) fn start_function(&mut self, symbol: SymbolId, decl: Decl) -> Function {
        let (unit, data) = (self.unit, &self.unit[decl]);
        let parameters = &unit[data.function().expect("only functions have bodies").parameters];
        let declared = unit.types.signature(data.ty).expect("a function has a signature");
        let signature = Signature {
            parameters: parameters.iter().map(|&parameter| self.argument_passing(unit[parameter].ty)).collect(),
            result: self.result_passing(declared.result),
            named: declared.is_variadic.then_some(parameters.len() as u32),
            convention: declared.convention,
        };
        let mut function = Function::new(symbol, signature, self.pointer_type, data.location);
        let inherited = INHERITED_FLAGS.iter().filter(|(declared, _)| data.flags.intersects(*declared));
        function.flags = inherited.map(|&(_, flags)| flags).collect();
        function.features = self.features_of(decl);
        function
    }
}

impl Emit for Body<'_, '_> {
    fn function(&mut self) -> &mut Function {
        &mut self.function
    }

    fn emit_with(&mut self, code: Code, ty: Type, operands: &[Value], flags: StatementFlags) -> Value {
        let block = *self.current.get_or_insert_with(|| self.function.create_block());
        let location = self.site(self.location);
        let value = self.function.create(code, ty, operands, location);
        self.function[value].flags = flags;
        self.function.append(block, value);
        value
    }
}

impl<'a> Deref for Body<'_, 'a> {
    type Target = Gimplifier<'a>;

    fn deref(&self) -> &Self::Target {
        self.shared
    }
}

impl DerefMut for Body<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.shared
    }
}
