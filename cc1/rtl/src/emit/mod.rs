//! The emitter: appends insns to a block, by pattern or by standard name.
//!
//! Its operations take any operands and work in any mode. Where the target lacks a pattern they widen, split into
//! words or lanes, or call the support library. Expand is their main user; a target's own helpers are the other.

mod address;
mod arithmetic;
mod block_move;
mod call;
mod compare;
mod convert;
mod double_word;
mod overflow;
mod vector;

use smallvec::SmallVec;
use xgcc_gimple::{Kind, Type};
use xgcc_support::{Diagnostic, Location};

pub(crate) use call::RegisterLoads;
pub use call::{Argument, Call};
pub use compare::Comparison;
pub use double_word::Words;
pub use vector::Permutation;

use crate::constrain::Loose;
use crate::description::{Binding, Candidate, Implicit, OperandInfo, Outcome, Pattern, Role, Sequence};
use crate::{Address, BlockId, Body, CFI, Cfi, Context, Exit, Insn, Mode, Operand, Optab, Reg, RegSet, Successor};

pub(crate) type Operands = SmallVec<[Operand; 8]>;

pub struct Emitter<'a> {
    pub context: &'a Context<'a>,
    pub body: &'a mut Body,
    pub block: BlockId,
    pub location: Location,
}

/// The mode of a GIMPLE type. A truth value is 0 or 1 in `SI`.
pub fn mode_of(ty: Type) -> Option<Mode> {
    let lane = match (ty.kind, ty.lane().bytes()) {
        (Kind::Void, _) => Mode::Void,
        (Kind::Bool, _) => Mode::SI,
        (Kind::Integer | Kind::Pointer, bytes) => Mode::integer(bytes),
        (Kind::Extended, _) => Mode::XF,
        (Kind::Float, 2) => Mode::HF,
        (Kind::Float, 4) => Mode::SF,
        (Kind::Float, 8) => Mode::DF,
        (Kind::Float, _) => Mode::TF,
    };
    if ty.is_vector() { lane.vector(ty.lanes()) } else { Some(lane) }
}

/// The GIMPLE type of a scalar mode.
fn type_of(mode: Mode) -> Type {
    match mode {
        Mode::Void => Type::VOID,
        Mode::XF => Type::F80,
        _ => Type::scalar(if mode.is_float() { Kind::Float } else { Kind::Integer }, mode.bytes()),
    }
}

impl<'a> Emitter<'a> {
    pub fn new(context: &'a Context<'a>, body: &'a mut Body, block: BlockId) -> Self {
        Emitter { context, location: body.location, body, block }
    }

    pub fn word(&self) -> Mode {
        self.context.word
    }

    pub fn new_pseudo(&mut self, mode: Mode) -> Reg {
        self.body.new_pseudo(mode)
    }

    pub fn has_registers_for(&self, mode: Mode) -> bool {
        mode.is_integer() || !self.context.target.register_class(mode, self.body.isa).is_empty()
    }

    /// A place for a new value: a pseudo, or a slot if no register holds the mode.
    pub fn new_value(&mut self, mode: Mode) -> Operand {
        if self.has_registers_for(mode) { self.new_pseudo(mode).into() } else { Operand::Memory(self.temporary(mode)) }
    }

    /// A new slot for one value.
    pub fn temporary(&mut self, mode: Mode) -> Address {
        Address::slot(self.body.new_slot(mode.bytes().into(), mode.bytes()))
    }

    pub fn error(&mut self, message: impl Into<String>) {
        self.body.diagnostics.push(Diagnostic::error(self.location, message));
    }

    #[inline]
    pub fn optab(&self, optab: Optab, mode: Mode) -> Option<&'static Pattern> {
        self.conversion_optab(optab, mode, Mode::Void)
    }

    #[inline]
    pub fn conversion_optab(&self, optab: Optab, first: Mode, second: Mode) -> Option<&'static Pattern> {
        self.context.description.optab(optab, first, second, self.body.isa)
    }

    /// A pattern that every target must have.
    pub fn required(&self, optab: Optab, mode: Mode) -> &'static Pattern {
        let missing = || panic!("the target has no pattern `{}` for {}mode", optab.name(), mode.name());
        self.optab(optab, mode).unwrap_or_else(missing)
    }

    /// Appends an insn whose operands already suit its pattern.
    #[inline]
    pub fn push(&mut self, pattern: &'static Pattern, operands: &[Operand]) {
        let insn = self.body.new_insn(pattern, operands, self.location);
        self.append(insn);
    }

    #[inline]
    pub fn append(&mut self, insn: Insn) {
        self.body.blocks[self.block].insns.push(insn);
    }

    /// Records hard registers that the last insn reads and writes, beyond those of its pattern.
    pub fn add_implicit(&mut self, reads: RegSet, writes: RegSet) {
        let insn = self.body.blocks[self.block].insns.last_mut().expect("an insn was just emitted");
        let own = insn.pattern.implicit;
        insn.extra = self.body.implicits.len() as u32;
        self.body.implicits.push(Implicit { reads: own.reads | reads, writes: own.writes | writes, ..own });
    }

    pub fn cfi(&mut self, note: Cfi) {
        self.append(Insn {
            pattern: &CFI,
            first: 0,
            extra: self.body.notes.len() as u32,
            location: self.location,
            reuses_flags: false,
        });
        self.body.notes.push(note);
    }

    /// Emits a pattern, which must take the operands once they are in registers or memory.
    pub fn emit(&mut self, pattern: &'static Pattern, operands: &[Operand]) {
        assert!(self.try_emit(pattern, operands), "pattern `{}` does not take {operands:?}", pattern.name);
    }

    /// Emits a pattern, moving operands to where it wants them. Scratch operands at the end may be left out.
    pub fn try_emit(&mut self, pattern: &'static Pattern, given: &[Operand]) -> bool {
        let mut operands = Operands::from_slice(given);
        for info in &pattern.operands[given.len()..] {
            operands.push(if info.role == Role::Scratch { self.new_pseudo(info.mode).into() } else { 0.into() });
        }
        for (operand, info) in operands.iter_mut().zip(pattern.operands).take(given.len()) {
            if !info.accepts(operand, self.body.isa) && !self.relocate(operand, info) {
                return false;
            }
        }
        match pattern.expansion {
            Some(sequence) if self.emit_sequence(sequence, &mut operands) => {}
            None if self.meet_an_alternative(pattern, &mut operands) => self.push(pattern, &operands),
            _ => return false,
        }
        for ((&wanted, &used), info) in given.iter().zip(&operands).zip(pattern.operands) {
            if info.role == Role::Output && wanted != used {
                self.emit_move(info.mode, wanted, used);
            }
        }
        true
    }

    /// Replaces an operand by a register, or failing that by memory, that the predicate accepts.
    fn relocate(&mut self, operand: &mut Operand, info: &OperandInfo) -> bool {
        let isa = self.body.isa;
        let new = match operand {
            Operand::Operator(_) | Operand::Label(_) => return false,
            _ if info.accepts(&Reg::new(Reg::FIRST_PSEUDO).into(), isa) && self.has_registers_for(info.mode) => {
                self.new_pseudo(info.mode).into()
            }
            _ => Operand::Memory(self.temporary(info.mode)),
        };
        if info.role.reads() {
            self.emit_move(info.mode, new, *operand);
        }
        *operand = new;
        info.accepts(operand, isa)
    }

    /// Moves operands to registers, the last first, until some alternative allows them all.
    fn meet_an_alternative(&mut self, pattern: &'static Pattern, operands: &mut [Operand]) -> bool {
        let mut candidates = (0..operands.len()).rev();
        while pattern.constrain(operands, self.body.isa, &Loose).is_none() {
            let Some(number) = candidates.next() else { return false };
            if let Operand::Integer(_) | Operand::Memory(_) = operands[number] {
                self.relocate(&mut operands[number], &pattern.operands[number]);
            }
        }
        true
    }

    /// Runs the preparation code of an expander, split or peephole, and emits its template.
    pub(crate) fn emit_sequence(&mut self, sequence: &Sequence, operands: &mut [Operand]) -> bool {
        match sequence.preparation.map_or(Outcome::Continue, |prepare| prepare(self, operands)) {
            Outcome::Continue => sequence.steps.iter().for_each(|candidates| self.emit_step(candidates, operands)),
            Outcome::Done => {}
            Outcome::Fail => return false,
        }
        true
    }

    /// Emits the first candidate that takes the operands as they are, or else the first enabled one after moving them.
    fn emit_step(&mut self, candidates: &[Candidate], operands: &[Operand]) {
        let bound = |candidate: &Candidate| -> (&'static Pattern, Operands) {
            let bind = |binding: &Binding| match *binding {
                Binding::Operand(number) => Some(operands[usize::from(number)]),
                Binding::Integer(value) => Some(value.into()),
                Binding::Register(number) => Some(Reg::hard(number).into()),
                Binding::Operator(condition) => Some(Operand::Operator(condition)),
                Binding::Scratch => None,
            };
            (self.context.description.pattern(candidate.pattern), candidate.bindings.iter().map_while(bind).collect())
        };
        let isa = self.body.isa;
        let exact = candidates.iter().map(bound).find(|(pattern, operands)| pattern.accepts(operands, isa));
        let enabled = || candidates.iter().map(bound).find(|(pattern, operands)| pattern.holds(operands, isa));
        let (pattern, operands) = exact.or_else(enabled).expect("some pattern of this shape is enabled");
        self.emit(pattern, &operands);
    }

    /// Emits the pattern of a standard name, if the target has it, and gives its result.
    pub fn try_optab(&mut self, optab: Optab, mode: Mode, inputs: &[Operand]) -> Option<Operand> {
        self.try_pattern(self.optab(optab, mode)?, inputs)
    }

    /// Emits a pattern whose operand 0 is its result, and gives that.
    pub fn try_pattern(&mut self, pattern: &'static Pattern, inputs: &[Operand]) -> Option<Operand> {
        let result = self.new_value(pattern.operands[0].mode);
        let mut operands = Operands::from_slice(&[result]);
        operands.extend_from_slice(inputs);
        self.try_emit(pattern, &operands).then_some(result)
    }

    pub fn emit_move(&mut self, mode: Mode, destination: Operand, source: Operand) {
        match (destination, source) {
            (Operand::Reg(register), Operand::Address(address)) => self.load_address(register, address),
            (_, Operand::Address(_)) => {
                let source = self.force_reg(self.word(), source);
                self.emit_move(mode, destination, source.into());
            }
            _ => match self.optab(Optab::Move, mode) {
                Some(pattern) => self.emit(pattern, &[destination, source]),
                None => self.move_by_halves(mode, destination, source),
            },
        }
    }

    /// The operand itself if it is a register, or else a new pseudo with its value.
    pub fn force_reg(&mut self, mode: Mode, operand: Operand) -> Reg {
        operand.reg().unwrap_or_else(|| {
            let register = self.new_pseudo(if let Operand::Address(_) = operand { self.word() } else { mode });
            self.emit_move(mode, register.into(), operand);
            register
        })
    }

    /// A new value that is a copy of the operand.
    pub fn copy(&mut self, mode: Mode, operand: Operand) -> Operand {
        let copy = self.new_value(mode);
        self.emit_move(mode, copy, operand);
        copy
    }

    /// A block that will run this share of the times that the current one does.
    pub fn new_block(&mut self, share: f32) -> BlockId {
        let current = &self.body.blocks[self.block];
        self.body.new_block(current.frequency * share, current.in_loop)
    }

    /// Goes on emitting in a block that is not yet in the order.
    pub fn start_block(&mut self, block: BlockId) {
        self.body.order.push(block);
        self.block = block;
    }

    pub fn end_block(&mut self, exit: Exit, successors: &[Successor]) {
        let block = &mut self.body.blocks[self.block];
        (block.exit, block.successors) = (exit, SmallVec::from_slice(successors));
    }

    pub fn goto(&mut self, block: BlockId) {
        self.end_block(Exit::FallThrough, &[Successor { block, probability: 1.0 }]);
    }
}
