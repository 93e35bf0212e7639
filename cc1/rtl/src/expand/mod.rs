//! Expand: from GIMPLE in SSA form to RTL.
//!
//! Blocks are expanded in reverse postorder, so a value is known before its uses. Each SSA name gets a pseudo that is
//! written once; each PHI gets one that is written on the edges into its block. A statement that only ever serves
//! as part of an address or as the test of a branch is not expanded in its place but within each use (see `demand`).

mod address;
mod asm;
mod atomic;
mod call;
mod capabilities;
mod collector;
mod control;
mod demand;
mod stack;
mod statement;
mod switch;
mod untyped;
mod vector;

use std::sync::Arc;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;
use xgcc_gimple::{Block, Code, Edge, Function, FunctionFlags, Loops, Slot, Value};

use crate::collector::FrameRoots;
use crate::debug::Tracking;
use crate::emit::mode_of;
use xgcc_support::{Diagnostic, Location};

use crate::{
    Address, Argument, BlockId, Body, CallLayout, Context, Emitter, FrameSlot, Insn, Isa, Loop, Mode, Operand, Reg,
    Words,
};
pub use capabilities::TargetCapabilities;
use demand::Demand;

pub fn expand(function: Function, context: &Context) -> Body {
    let shared = Arc::new(function);
    let function = &*shared;
    let mut body = Body::new(function.symbol, function.flags, function.location, function.features);
    body.operands.reserve(function.value_count() * 2);
    body.frame.needs_frame_pointer |= function.flags.contains(FunctionFlags::REALIGNS_STACK);
    body.collection = function.collection.map(|it| FrameRoots::new(it, function.signature.parameters.len()));
    let order = function.reverse_postorder();
    let blocks = create_blocks(&mut body, function, &order, context);
    let entry = blocks[function.entry()].expect("the entry is reachable");
    let demands = demand::analyze(function, &order, context);
    let layout = context.target.lay_out_call(&function.signature, context.module, function.features);
    let mut expander =
        Expander { blocks, layout, ..Expander::new(Emitter::new(context, &mut body, entry), function, demands) };
    expander.emitter.start_block(entry);
    if !function.flags.contains(FunctionFlags::NAKED) {
        expander.receive_parameters();
        expander.count_call();
    }
    expander.place_unusual_slots();
    order.iter().for_each(|&block| expander.expand_block(block));
    body.debug = function.debug.is_some().then(|| expander.hand_over(Tracking::new(shared.clone()), &order));
    if body.isa.contains(Isa::GENERAL_REGISTERS_ONLY) {
        refuse_floating_point(&mut body);
    }
    body
}

fn refuse_floating_point(body: &mut Body) {
    let uses_it = |insn: &&Insn| insn.pattern.operands.iter().any(|operand| operand.mode.lane().is_float());
    let first_use = body.insns().find(uses_it).map(|insn| insn.location);
    if let Some(location) = first_use {
        let message = "floating point is not available with '-mgeneral-regs-only' or '-mno-sse'";
        let location = if location == Location::UNKNOWN { body.location } else { location };
        body.diagnostics.push(Diagnostic::error(location, message));
    }
}

/// Makes the first RTL block of each GIMPLE block, and carries over loops and labels.
fn create_blocks(
    body: &mut Body,
    function: &Function,
    order: &[Block],
    context: &Context,
) -> SecondaryMap<Block, Option<BlockId>> {
    let loops = context.options.optimize.then(|| Loops::compute(function));
    let mut blocks = SecondaryMap::with_capacity(function.block_count());
    body.labels = function.labels.keys().map(|label| (label, None)).collect();
    for &block in order {
        let innermost = loops.as_ref().and_then(|loops| loops.innermost(block));
        blocks[block] =
            Some(body.new_block(function[block].frequency, innermost.map_or(0, |id| id.index() as u32 + 1)));
        if let Some(label) = function[block].label.expand() {
            body.labels[label.index()].1 = blocks[block];
        }
    }
    if let Some(loops) = loops {
        for id in loops.iter() {
            let parent = loops.parent(id).map_or(0, |parent| parent.index() as u32 + 1);
            let header = blocks[loops.header(id)].expect("a loop is reachable");
            body.loops.push(Loop { parent, depth: body.loops[parent as usize].depth + 1, header });
        }
    }
    blocks
}

struct Expander<'a> {
    emitter: Emitter<'a>,
    function: &'a Function,
    demands: Vec<Demand>,
    /// Where each expanded value is.
    values: Vec<Option<Held>>,
    blocks: SecondaryMap<Block, Option<BlockId>>,
    /// The blocks that hold the PHI copies of edges.
    edge_blocks: SecondaryMap<Edge, Option<BlockId>>,
    /// The edges whose blocks are still to be filled.
    pending_edges: Vec<Edge>,
    slots: SecondaryMap<Slot, Option<Address>>,
    /// The room of each slot that is reached through an aligned pointer.
    padded_slots: Vec<(Slot, FrameSlot)>,
    /// How this function gets its arguments and gives its result.
    layout: CallLayout,
    parameters: Vec<Argument>,
    asm_outputs: FxHashMap<(Value, u32), Argument>,
    result_address: Option<Address>,
    variadic_area: Option<Address>,
    saved_arguments: Option<Address>,
    /// The values at entry of [`CallLayout::also_preserved`].
    preserved: crate::emit::RegisterLoads,
}

/// An [`Argument`] in the few forms that a computed value takes, kept small because there is one for each statement.
#[derive(Clone, Copy)]
enum Held {
    Register(Reg),
    /// The high word is zero if it has no register.
    Words(Reg, Option<Reg>),
    /// For a mode that no register holds.
    Slot(FrameSlot),
}

impl<'a> Expander<'a> {
    fn new(emitter: Emitter<'a>, function: &'a Function, demands: Vec<Demand>) -> Self {
        Expander {
            emitter,
            function,
            demands,
            values: vec![None; function.value_count()],
            blocks: SecondaryMap::new(),
            edge_blocks: SecondaryMap::new(),
            pending_edges: Vec::new(),
            slots: SecondaryMap::new(),
            padded_slots: Vec::new(),
            layout: CallLayout::default(),
            parameters: Vec::new(),
            asm_outputs: FxHashMap::default(),
            result_address: None,
            variadic_area: None,
            saved_arguments: None,
            preserved: Default::default(),
        }
    }

    /// Tells the debugger's side where the values and the slots have gone.
    fn hand_over(&self, mut tracking: Tracking, order: &[Block]) -> Box<Tracking> {
        let room = |(slot, address): (Slot, &Option<Address>)| match address.map(|address| address.anchor) {
            Some(crate::Anchor::Slot(room)) => Some((slot, room)),
            _ => None,
        };
        for (slot, room) in self.slots.iter().filter_map(room).chain(self.padded_slots.iter().copied()) {
            tracking.slots[slot] = Some(room);
        }
        if self.function.timeline().is_some() && !tracking.info().parts.is_empty() {
            let pseudos = |held: &Option<Held>| match (*held)? {
                Held::Register(only) => Some((only, None)),
                Held::Words(low, high) => Some((low, high)),
                Held::Slot(_) => None,
            };
            tracking.pseudos = self.values.iter().map(pseudos).collect();
            let pseudo = |argument: &Argument| if let Argument::One(operand) = argument { operand.reg() } else { None };
            tracking.parameters = self.parameters.iter().map(pseudo).collect();
            order.iter().for_each(|&block| tracking.note_phis(self.block_for(block), self.function.phis(block)));
        }
        Box::new(tracking)
    }

    fn expand_block(&mut self, block: Block) {
        let function = self.function;
        if block != function.entry() {
            self.emitter.start_block(self.block_for(block));
        }
        for value in function.statements(block) {
            let statement = &function[value];
            if statement.code.is_arithmetic() && self.demands[value.index()] != Demand::Value {
                continue;
            }
            self.emitter.location = statement.location;
            if !self.expand_statement(value, block) {
                break;
            }
        }
        self.fill_edge_blocks();
    }

    fn block_for(&self, block: Block) -> BlockId {
        self.blocks[block].expect("the block is reachable")
    }

    fn mode(&self, value: Value) -> Mode {
        mode_of(self.function[value].ty).expect("only vectors that the target has are values")
    }

    fn is_double_word(&self, value: Value) -> bool {
        self.mode(value) == self.emitter.double_word()
    }

    /// A value as a register, a constant, an address or memory that never changes.
    fn argument(&mut self, value: Value) -> Argument {
        match self.values[value.index()] {
            Some(held) => held.into(),
            None => match self.function[value].code {
                Code::Phi => self.phi_place(value),
                Code::Constant(_) | Code::Undefined => self.constant(value),
                Code::Address(_) => Argument::One(Operand::Address(self.address(value, 0))),
                _ => self.compute(value),
            },
        }
    }

    fn constant(&mut self, value: Value) -> Argument {
        let (bits, word) = (self.function.as_constant(value).unwrap_or(0), self.emitter.word());
        if self.is_double_word(value) {
            let [low, high] = [bits, bits >> word.bits()].map(|bits| self.emitter.constant(word, bits));
            return Argument::Two(Words { low, high });
        }
        Argument::One(self.emitter.constant(self.mode(value), bits))
    }

    /// A value of one register as a register, a constant or memory that never changes.
    fn operand(&mut self, value: Value) -> Operand {
        match self.argument(value).one() {
            address @ Operand::Address(_) => self.emitter.force_reg(self.emitter.word(), address).into(),
            operand => operand,
        }
    }

    fn register(&mut self, value: Value) -> Reg {
        let operand = self.argument(value).one();
        self.emitter.force_reg(self.mode(value), operand)
    }

    /// Records the result of a statement.
    fn define(&mut self, value: Value, result: Argument) {
        let (mode, word) = (self.mode(value), self.emitter.word());
        self.values[value.index()] = Some(match result {
            Argument::Two(Words { low, high }) => {
                let high = (high != 0.into()).then(|| self.emitter.force_reg(word, high));
                Held::Words(self.emitter.force_reg(word, low), high)
            }
            Argument::One(operand) if self.emitter.has_registers_for(mode) => {
                Held::Register(self.emitter.force_reg(mode, operand))
            }
            Argument::One(operand) => match operand.memory().map(|address| address.anchor) {
                Some(crate::Anchor::Slot(slot)) => Held::Slot(slot),
                _ => {
                    let copy = self.emitter.copy(mode, operand);
                    return self.define(value, Argument::One(copy));
                }
            },
        });
    }

    /// A place for a new value of this type.
    fn new_place(&mut self, value: Value) -> Argument {
        if self.is_double_word(value) {
            let [low, high] = [(); 2].map(|()| self.emitter.new_value(self.emitter.word()));
            return Argument::Two(Words { low, high });
        }
        Argument::One(self.emitter.new_value(self.mode(value)))
    }

    /// Where a PHI's value is. The first to ask makes the place.
    fn phi_place(&mut self, phi: Value) -> Argument {
        if let Some(held) = self.values[phi.index()] {
            return held.into();
        }
        let place = self.new_place(phi);
        self.define(phi, place);
        place
    }
}

impl From<Held> for Argument {
    fn from(held: Held) -> Argument {
        match held {
            Held::Register(register) => Argument::One(register.into()),
            Held::Words(low, high) => Argument::Two(Words { low: low.into(), high: high.map_or(0.into(), Into::into) }),
            Held::Slot(slot) => Argument::One(Operand::Memory(Address::slot(slot))),
        }
    }
}
