//! Puts a guard word above a function's buffers, and checks it before each return.
//!
//! A slot counts as a buffer if its address is computed or indexed, or if an access runs past its end: only then can
//! anything overflow it. Buffers go above all other slots, which an overflow therefore cannot reach.

use xgcc_gimple::FunctionFlags;

use super::StackProtector;
use crate::{Address, Anchor, BlockId, Body, Comparison, Context, Emitter, Exit, FrameSlot, Mode, Operand, Optab};

/// `-fstack-protector` leaves smaller buffers alone.
const LARGE_BUFFER_BYTES: u64 = 8;

pub fn protect_stack(body: &mut Body, context: &Context) {
    let level = context.options.hardening.stack_protector;
    if level == StackProtector::None || body.flags.intersects(FunctionFlags::NO_STACK_PROTECTOR | FunctionFlags::NAKED)
    {
        return;
    }
    let buffers = buffers(body);
    // A slot that is aligned to its whole size of a word is a scalar.
    let is_large = |&slot: &FrameSlot| {
        let size = body.frame.slots[slot];
        size.bytes > LARGE_BUFFER_BYTES || size.bytes == LARGE_BUFFER_BYTES && u64::from(size.align) < size.bytes
    };
    let needed_level = match () {
        _ if body.flags.contains(FunctionFlags::STACK_PROTECT) => StackProtector::Explicit,
        _ if body.frame.is_dynamic || buffers.iter().any(is_large) => StackProtector::LargeBuffers,
        _ if !buffers.is_empty() => StackProtector::AnyBuffers,
        _ => StackProtector::All,
    };
    if level >= needed_level {
        let guard = body.new_slot(context.word.bytes().into(), context.word.bytes());
        (body.frame.buffers, body.frame.guard) = (buffers, Some(guard));
        add_checks(body, context, Address::slot(guard));
    }
}

/// In the order of their numbers.
fn buffers(body: &Body) -> Vec<FrameSlot> {
    let operands = body.insns().flat_map(|insn| body.operands(insn).iter().zip(insn.pattern.operands));
    let buffer = |(operand, info): (&Operand, &crate::description::OperandInfo)| {
        let &Address { anchor: Anchor::Slot(slot), index, offset, .. } = operand.address()? else { return None };
        let is_inside = offset >= 0 && offset as u64 + u64::from(info.mode.bytes()) <= body.frame.slots[slot].bytes;
        (!operand.is_memory() || index.is_some() || !is_inside).then_some(slot)
    };
    let mut slots: Vec<_> = operands.filter_map(buffer).collect();
    slots.sort_unstable();
    slots.dedup();
    slots
}

fn add_checks(body: &mut Body, context: &Context, guard: Address) {
    let entry = body.entry();
    let rest = std::mem::take(&mut body.blocks[entry].insns);
    let mut emitter = Emitter::new(context, body, entry);
    emitter.emit(emitter.required(Optab::StackProtectSet, Mode::Void), &[Operand::Memory(guard)]);
    emitter.body.blocks[entry].insns.extend(rest);

    let returns: Vec<_> = body.order.iter().copied().filter(|&block| body.blocks[block].exit == Exit::Return).collect();
    if returns.is_empty() {
        return;
    }
    let failure = body.new_block(0.0, 0);
    returns.into_iter().for_each(|block| check_before_return(Emitter::new(context, body, block), guard, failure));
    let mut emitter = Emitter::new(context, body, failure);
    emitter.start_block(failure);
    emitter.call_runtime("__stack_chk_fail", &[], Mode::Void);
}

/// The check comes before the results are put in their registers, since those live only within a block.
fn check_before_return(mut emitter: Emitter, guard: Address, failure: BlockId) {
    let (body, block) = (&*emitter.body, emitter.block);
    let insns = &body.blocks[block].insns;
    let (mut start, last) = (insns.len() - 1, insns[insns.len() - 1]);
    let mut awaited = body.implicit(&last).reads;
    while !awaited.is_empty() && start > 0 {
        start -= 1;
        awaited = awaited - body.hard_registers(&insns[start]).1;
    }
    let (rest, leaving) = (emitter.body.blocks[block].insns.split_off(start), emitter.new_block(1.0));
    emitter.location = last.location;
    let difference = emitter.try_optab(Optab::StackProtectTest, Mode::Void, &[Operand::Memory(guard)]);
    let is_damaged =
        Comparison { mode: emitter.word(), ..Comparison::is_true(difference.expect("the target has the test")) };
    emitter.branch(is_damaged, failure, leaving, 0.0);
    emitter.start_block(leaving);
    emitter.body.blocks[leaving].insns = rest;
    emitter.end_block(Exit::Return, &[]);
}
