//! Handing values across a call, in both directions, to the places that the target's ABI gives them.

use smallvec::SmallVec;
use xgcc_gimple::{Extension, Passing, Signature, Signedness, Type};

use super::{mode_of, type_of};
use crate::{
    Address, Anchor, CallLayout, Emitter, Exit, Mode, Operand, Optab, Part, Place, Placement, Reg, RegSet, Words,
};

/// A value of any scalar mode. An aggregate is one operand, its address.
#[derive(Clone, Copy, PartialEq)]
pub enum Argument {
    One(Operand),
    Two(Words),
}

impl Argument {
    pub fn one(self) -> Operand {
        let Argument::One(operand) = self else { panic!("expected a value of one register") };
        operand
    }

    pub fn two(self) -> Words {
        let Argument::Two(words) = self else { panic!("expected a value of two words") };
        words
    }
}

pub struct Call<'c> {
    pub callee: Operand,
    pub signature: &'c Signature,
    pub layout: &'c CallLayout,
    pub arguments: &'c [Argument],
    /// Where an aggregate result goes.
    pub destination: Option<Address>,
    pub static_chain: Option<Operand>,
    /// The call takes the place of the function's return.
    pub is_sibling: bool,
}

/// A call that has been emitted, and whose result has not been taken.
pub struct PendingCall {
    old_stack_pointer: Option<Operand>,
}

/// Moves into hard registers. They wait until all else is computed, so that the registers are busy only briefly.
pub(crate) type RegisterLoads = SmallVec<[(Mode, Reg, Operand); 8]>;

impl Emitter<'_> {
    /// Calls a routine of the support library. A void result is given as zero.
    pub fn call_runtime(&mut self, name: &str, arguments: &[(Mode, Argument)], result: Mode) -> Argument {
        let scalar = |mode| (Passing::Scalar(Extension::None), type_of(mode));
        let parameters = arguments.iter().map(|&(mode, _)| scalar(mode)).collect();
        let signature = &Signature { parameters, result: scalar(result), named: None, convention: Default::default() };
        let layout = &self.context.target.lay_out_call(signature, self.context.module, self.body.isa);
        let arguments = &arguments.iter().map(|argument| argument.1).collect::<SmallVec<[_; 3]>>();
        let reference = self.runtime_reference(name);
        let callee = self.context.target.callee(self, reference);
        let call =
            Call { callee, signature, layout, arguments, destination: None, static_chain: None, is_sibling: false };
        let pending = self.emit_call(&call);
        self.finish_call(&call, pending).unwrap_or(Argument::One(0.into()))
    }

    /// Passes the arguments and emits the call. [`Emitter::finish_call`] comes next, perhaps in another block.
    pub fn emit_call(&mut self, call: &Call) -> PendingCall {
        let (word, registers, layout) = (self.word(), self.context.registers, call.layout);
        let old_stack_pointer = self.realign_stack_for(layout);
        let mut loads = RegisterLoads::new();
        // Large aggregates go first: copying one may call `memcpy`, which is free to use its own argument area.
        for is_aggregate in [true, false] {
            for ((&(passing, ty), placement), &value) in
                call.signature.parameters.iter().zip(&layout.arguments).zip(call.arguments)
            {
                if matches!(passing, Passing::Aggregate(_)) == is_aggregate {
                    self.place(placement, passing, ty, value, &mut loads);
                }
            }
        }
        if let Some(destination) = call.destination.filter(|_| layout.result.by_reference) {
            self.place_part(&layout.result.parts[0], Operand::Address(destination), &mut loads);
        }
        loads.extend(call.static_chain.map(|chain| (word, registers.static_chain, chain)));
        loads.extend(layout.variadic_count.map(|(register, count)| (Mode::SI, register, count.into())));
        let reads = self.load_registers(&loads);
        self.emit(
            self.required(if call.is_sibling { Optab::SiblingCall } else { Optab::Call }, Mode::Void),
            &[call.callee],
        );
        if call.is_sibling {
            self.add_implicit(reads, RegSet::EMPTY);
            self.end_block(Exit::Return, &[]);
        } else {
            self.mark_call(reads);
        }
        self.note_wide_vectors(&loads);
        self.body.frame.outgoing_bytes = self.body.frame.outgoing_bytes.max(layout.stack_bytes);
        PendingCall { old_stack_pointer }
    }

    /// Records whether the call or return that was just emitted hands over a vector that needs a wide register.
    pub(crate) fn note_wide_vectors(&mut self, loads: &RegisterLoads) {
        if loads.iter().any(|load| load.0.is_wide_vector()) {
            self.body.wide_transfers.push(self.body.implicits.len() as u32 - 1);
        }
    }

    /// Records that the last insn calls a function, with arguments in these registers.
    pub fn mark_call(&mut self, reads: RegSet) {
        self.add_implicit(reads, self.context.registers.call_clobbered);
        self.body.frame.makes_calls = true;
    }

    /// If the stack arguments need more alignment than the stack has, lowers the stack pointer and gives its old value.
    fn realign_stack_for(&mut self, layout: &CallLayout) -> Option<Operand> {
        if layout.stack_alignment <= self.context.registers.stack_alignment {
            return None;
        }
        let (word, stack_pointer) = (self.word(), self.context.registers.stack_pointer.into());
        let saved = self.copy(word, stack_pointer);
        let aligned = self.binary_constant(Optab::And, word, saved, -i64::from(layout.stack_alignment));
        self.set_stack_pointer(aligned);
        Some(saved)
    }

    pub fn set_stack_pointer(&mut self, value: Operand) {
        (self.body.frame.is_dynamic, self.body.frame.needs_frame_pointer) = (true, true);
        self.emit_move(self.word(), self.context.registers.stack_pointer.into(), value);
    }

    /// Gives a scalar result, or stores an aggregate one that came in registers.
    pub fn finish_call(&mut self, call: &Call, pending: PendingCall) -> Option<Argument> {
        if let Some(saved) = pending.old_stack_pointer {
            self.set_stack_pointer(saved);
        }
        let (placement, (_, ty)) = (&call.layout.result, call.signature.result);
        if placement.by_reference || placement.parts.is_empty() {
            // A vector that has no register comes back in memory.
            let vector = call.destination.zip(mode_of(ty).filter(|mode| mode.is_vector()));
            return vector.map(|(address, mode)| Argument::One(self.load(mode, address)));
        }
        let parts = self.fetch_parts(placement);
        match call.destination {
            Some(destination) => self.store_parts(destination, placement, &parts),
            None => return Some(self.join_scalar(placement, ty, &parts)),
        }
        None
    }

    /// Sends a value to its places. Moves into registers are left in `loads`.
    pub(crate) fn place(
        &mut self,
        placement: &Placement,
        passing: Passing,
        ty: Type,
        value: Argument,
        loads: &mut RegisterLoads,
    ) {
        let mode = mode_of(ty).expect("a scalar has a mode");
        let address = match (passing, value, &placement.parts[..]) {
            (Passing::Aggregate(shape), ..) => {
                let (source, shape) = (self.pointee(value.one()), &self.context.module.shapes[shape]);
                if !placement.by_reference {
                    return self.place_from_memory(placement, source, loads);
                }
                let copy = Address::slot(self.body.new_slot(shape.size, shape.align));
                self.copy_block(copy, source, (shape.size as i64).into());
                copy
            }
            (_, Argument::One(operand), [part]) if !placement.by_reference => {
                let operand = self.widen_for(part, mode, operand);
                return self.place_part(part, operand, loads);
            }
            (_, Argument::Two(words), parts @ [_, _]) => {
                for part in parts {
                    self.place_part(part, if self.is_low_word(part) { words.low } else { words.high }, loads);
                }
                return;
            }
            _ => {
                let copy = self.temporary(mode);
                self.store_argument(mode, copy, value);
                copy
            }
        };
        match placement.by_reference {
            true => self.place_part(&placement.parts[0], Operand::Address(address), loads),
            false => self.place_from_memory(placement, address, loads),
        }
    }

    fn is_low_word(&self, part: &Part) -> bool {
        part.offset as i32 == self.word_offsets()[0]
    }

    fn widen_for(&mut self, part: &Part, mode: Mode, operand: Operand) -> Operand {
        let (mode, operand) = match mode.is_integer() || !part.mode.is_integer() {
            true => (mode, operand),
            false => (Mode::integer(mode.bytes()), self.bitcast(mode, Mode::integer(mode.bytes()), operand)),
        };
        match part.extension {
            Extension::Sign if part.mode > mode => self.extend(Signedness::Signed, mode, part.mode, operand),
            Extension::Zero if part.mode > mode => self.extend(Signedness::Unsigned, mode, part.mode, operand),
            _ => operand,
        }
    }

    fn place_from_memory(&mut self, placement: &Placement, source: Address, loads: &mut RegisterLoads) {
        for part in &placement.parts {
            let source = source.plus(part.offset as i32);
            match part.place {
                Place::Stack(offset) => self.copy_block(self.outgoing(offset), source, i64::from(part.size).into()),
                Place::Register(register) => loads.push((part.mode, register, self.load_part(part, source))),
            }
        }
    }

    pub(crate) fn place_part(&mut self, part: &Part, operand: Operand, loads: &mut RegisterLoads) {
        match part.place {
            Place::Register(register) => loads.push((part.mode, register, operand)),
            Place::Stack(offset) => self.store(part.mode, self.outgoing(offset), operand),
        }
    }

    fn outgoing(&self, offset: u32) -> Address {
        Address::in_register(self.context.registers.stack_pointer).plus(offset as i32)
    }

    /// Emits the moves, and gives the registers.
    pub(crate) fn load_registers(&mut self, loads: &RegisterLoads) -> RegSet {
        for &(mode, register, operand) in loads.iter().rev() {
            self.emit_move(mode, register.into(), operand);
        }
        loads.iter().map(|load| load.1).collect()
    }

    /// Loads a part without reading past its end.
    fn load_part(&mut self, part: &Part, source: Address) -> Operand {
        if part.size == part.mode.bytes() {
            return self.load(part.mode, source);
        }
        if !part.mode.is_integer() || self.context.is_big_endian() {
            let padded = self.temporary(part.mode);
            self.copy_block(padded, source, i64::from(part.size).into());
            return self.load(part.mode, padded);
        }
        let mut value = Operand::Integer(0);
        for (offset, mode) in exact_pieces(part.size) {
            let piece = self.load(mode, source.plus(offset));
            let piece = self.extend(Signedness::Unsigned, mode, part.mode, piece);
            let piece = self.binary_constant(Optab::ShiftLeft, part.mode, piece, i64::from(offset) * 8);
            value = self.binary(Optab::Or, part.mode, piece, value);
        }
        value
    }

    /// Takes the parts of an incoming value: copies of its registers, and the memory that is on the stack.
    pub(crate) fn fetch_parts(&mut self, placement: &Placement) -> SmallVec<[Operand; 2]> {
        let fetch = |part: &Part| match part.place {
            Place::Register(register) => self.copy(part.mode, register.into()),
            Place::Stack(offset) => Operand::Memory(Address::of(Anchor::IncomingArguments).plus(offset as i32)),
        };
        placement.parts.iter().map(fetch).collect()
    }

    /// Stores fetched parts without writing past their ends.
    pub(crate) fn store_parts(&mut self, destination: Address, placement: &Placement, parts: &[Operand]) {
        for (part, &value) in placement.parts.iter().zip(parts) {
            let destination = destination.plus(part.offset as i32);
            if part.size == part.mode.bytes() {
                self.store(part.mode, destination, value);
            } else if value.is_memory() || !part.mode.is_integer() || self.context.is_big_endian() {
                let source = value.memory().copied().unwrap_or_else(|| self.in_memory(part.mode, value));
                self.copy_block(destination, source, i64::from(part.size).into());
            } else {
                for (offset, mode) in exact_pieces(part.size) {
                    let piece = self.binary_constant(Optab::ShiftRightLogical, part.mode, value, i64::from(offset) * 8);
                    self.store(mode, destination.plus(offset), piece);
                }
            }
        }
    }

    /// The scalar that fetched parts make up.
    pub(crate) fn join_scalar(&mut self, placement: &Placement, ty: Type, parts: &[Operand]) -> Argument {
        let mode = mode_of(ty).expect("a scalar has a mode");
        match (&placement.parts[..], parts) {
            ([_], &[pointer]) if placement.by_reference => {
                let address = self.pointee(pointer);
                self.load_argument(mode, address)
            }
            ([Part { place: Place::Stack(_), mode: held, .. }], &[Operand::Memory(address)]) => {
                self.load_argument(mode, address.plus(self.context.low_part_offset(mode, mode.max(*held))))
            }
            ([part], &[value]) if part.mode.is_integer() => {
                let integer = Mode::integer(mode.bytes());
                let bits = self.truncate(part.mode, integer, value);
                Argument::One(self.bitcast(integer, mode, bits))
            }
            ([_], &[value]) => Argument::One(value),
            ([first, _], &[a @ Operand::Reg(_), b @ Operand::Reg(_)]) if mode.is_integer() => {
                Argument::Two(if self.is_low_word(first) {
                    Words { low: a, high: b }
                } else {
                    Words { low: b, high: a }
                })
            }
            _ => {
                let copy = self.temporary(mode);
                self.store_parts(copy, placement, parts);
                self.load_argument(mode, copy)
            }
        }
    }

    /// For `va_arg`: gives the address of the next value in a run of stack arguments, and steps the pointer at `cursor` over it.
    pub fn take_from_argument_area(&mut self, cursor: Address, size: u32, align: u32) -> Operand {
        let word = self.word();
        let mut address = self.load(word, cursor);
        if align > word.bytes() && size > 0 {
            address = self.align_up(word, address, align);
        }
        let next = self.binary_constant(Optab::Add, word, address, size.next_multiple_of(word.bytes()).into());
        self.store(word, cursor, next);
        address
    }

    pub fn load_argument(&mut self, mode: Mode, address: Address) -> Argument {
        if mode == self.double_word() {
            Argument::Two(self.load_words(address))
        } else {
            Argument::One(self.load(mode, address))
        }
    }

    pub fn store_argument(&mut self, mode: Mode, address: Address, value: Argument) {
        match value {
            Argument::One(operand) => self.store(mode, address, operand),
            Argument::Two(words) => self.store_words(address, words),
        }
    }
}

/// The offsets and modes of accesses that cover fewer than 16 bytes exactly.
fn exact_pieces(size: u32) -> impl Iterator<Item = (i32, Mode)> {
    let present = [8, 4, 2, 1].into_iter().filter(move |bytes| size & bytes != 0);
    present.map(move |bytes| ((size & !(2 * bytes - 1)) as i32, Mode::integer(bytes)))
}
