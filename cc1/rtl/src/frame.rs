//! Lays out the stack frame, and adds the prologue and the epilogues.
//!
//! When optimising, the prologue is put as late as it can be: blocks near the entry that use neither the frame nor a
//! call-saved register, and paths that lead from them straight to a return, run without it.

use cranelift_entity::{EntityRef, SecondaryMap};
use xgcc_gimple::FunctionFlags;
use xgcc_support::Diagnostic;

use crate::{
    Address, Anchor, BlockId, Body, Context, Emitter, Exit, FrameLayout, FrameRequest, FrameSlot, Insn, Mode, Operand,
    Reg, RegSet,
};

const LARGEST_FRAME: u64 = 1 << 30;

pub fn lay_out_frame(body: &mut Body, context: &Context) {
    let (offsets, local_bytes) = place_slots(body, context);
    if local_bytes > LARGEST_FRAME {
        body.diagnostics.push(Diagnostic::error(body.location, "total size of local objects is too large"));
    }
    let realigns = body.flags.contains(FunctionFlags::REALIGNS_STACK);
    if realigns && body.frame.is_dynamic {
        let message = "'force_align_arg_pointer' is not supported on a function whose frame has a variable size";
        body.diagnostics.push(Diagnostic::error(body.location, message));
    }
    if !body.diagnostics.is_empty() {
        return;
    }
    let (registers, needs) = (context.registers, &body.frame);
    // Inline assembly may clobber the register of the return address, which is not allocated.
    let mut call_saved = context.allocatable - registers.call_clobbered;
    call_saved |= registers.link.into_iter().collect();
    if needs.needs_frame_pointer {
        call_saved = call_saved.without(registers.frame_pointer);
    }
    let request = FrameRequest {
        saved: body.insns().fold(RegSet::EMPTY, |written, insn| written | body.hard_registers(insn).1) & call_saved,
        local_bytes: local_bytes as u32,
        pretend_bytes: needs.pretend_bytes,
        outgoing_bytes: needs.outgoing_bytes.next_multiple_of(registers.stack_alignment),
        makes_calls: needs.makes_calls,
        has_frame_pointer: needs.needs_frame_pointer,
        is_dynamic: needs.is_dynamic,
        realigns,
    };
    let layout = context.target.lay_out_frame(&request, context.options);
    let can_wrap = context.options.shrink_wrap
        && !request.has_frame_pointer
        && !context.options.probes_frame_of(layout.adjustment)
        && (layout.adjustment != 0 || request.makes_calls || !request.saved.is_empty());
    let starts = if can_wrap { shrink_wrap(body, context, request.saved) } else { vec![body.entry()] };
    resolve_anchors(body, context, &offsets, &request, &layout);
    body.place_roots(&layout, context);
    if let Some(frame) = body.debug.as_mut().map(|tracking| &mut tracking.frame) {
        frame.base = Some((layout.base, layout.incoming_offset));
        let start = layout.locals_offset - layout.incoming_offset;
        offsets.iter().for_each(|(slot, offset)| frame.offsets[slot] = start + offset);
    }
    if let Some(scratch) = registers.frame_scratch {
        reach_far_addresses(body, context, scratch);
    }
    if body.flags.contains(FunctionFlags::NAKED) {
        return;
    }
    // The prologue's notes are the same each time, so its copies share them.
    for &block in &starts {
        let rest = std::mem::take(&mut body.blocks[block].insns);
        body.notes.clear();
        context.target.prologue(&mut Emitter::new(context, body, block), &request, &layout);
        body.blocks[block].insns.extend(rest);
        body.prologue_notes = body.notes.len();
    }
    add_epilogues(body, context, &request, &layout);
    starts.into_iter().for_each(|block| body.blocks[block].has_frame = false);
}

/// The offset of each slot among the locals, and their total size. Small slots come first, to have short offsets.
fn place_slots(body: &Body, context: &Context) -> (SecondaryMap<FrameSlot, i32>, u64) {
    let mut slots: Vec<_> = body.frame.slots.iter().collect();
    let is_buffer = |slot: &FrameSlot| body.frame.buffers.binary_search(slot).is_ok();
    slots.sort_by_key(|(slot, size)| (body.frame.guard == Some(*slot), is_buffer(slot), size.bytes.max(16)));
    let (mut offsets, mut end) = (SecondaryMap::with_capacity(slots.len()), 0u64);
    for (slot, size) in slots {
        let start = end.next_multiple_of(size.align.clamp(1, context.registers.stack_alignment).into());
        (offsets[slot], end) = (start as i32, start.saturating_add(size.bytes).min(LARGEST_FRAME * 2));
    }
    (offsets, end)
}

/// Marks which blocks run with the frame, and gives the blocks at whose start the prologue goes.
///
/// A block that needs the frame has it, as has every block after it. A return that both kinds of path reach is copied
/// if it is short.
fn shrink_wrap(body: &mut Body, context: &Context, saved: RegSet) -> Vec<BlockId> {
    let frame_registers = saved.with(context.registers.stack_pointer);
    let needs_frame = |body: &Body, block: BlockId| {
        let data = &body.blocks[block];
        let (last, is_return) = (data.insns.len().wrapping_sub(1), data.exit == Exit::Return);
        let touches_frame = |(number, insn): (usize, &Insn)| {
            let (reads, writes) = body.hard_registers(insn);
            let may_call = insn.pattern.has(crate::description::PatternFlags::ASM)
                || insn.extra != 0 && !(is_return && number == last);
            may_call
                || (reads | writes).intersects(frame_registers)
                || body.operands(insn).iter().filter_map(Operand::address).any(|a| a.anchor.is_in_frame())
        };
        !matches!(data.exit, Exit::FallThrough | Exit::Branch | Exit::Return | Exit::Stop)
            || data.insns.iter().enumerate().any(touches_frame)
    };
    let mut pending: Vec<_> = body.order.iter().copied().filter(|&block| needs_frame(body, block)).collect();
    let mut is_copyable: Vec<bool> =
        body.blocks.values().map(|block| block.exit == Exit::Return && block.insns.len() <= 4).collect();
    pending.iter().for_each(|block| is_copyable[block.index()] = false);
    body.blocks.values_mut().for_each(|block| block.has_frame = false);
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut body.blocks[block].has_frame, true) {
            pending.extend(body.blocks[block].successors());
        }
    }
    let frameless = body.order.iter().filter(|&&block| !body.blocks[block].has_frame);
    let edges = frameless
        .flat_map(|&block| body.blocks[block].successors().enumerate().map(move |(number, to)| (block, number, to)));
    let (returns, entries): (Vec<_>, Vec<_>) =
        edges.filter(|edge| body.blocks[edge.2].has_frame).partition(|edge| is_copyable[edge.2.index()]);
    let mut targets: Vec<_> = entries.iter().map(|edge| edge.2).collect();
    targets.sort_unstable();
    targets.dedup();
    let escapes =
        body.order.iter().any(|&block| !body.blocks[block].has_frame && body.blocks[block].exit == Exit::Return);
    if body.blocks[body.entry()].has_frame || targets.len() > 2 || !escapes && returns.is_empty() {
        body.blocks.values_mut().for_each(|block| block.has_frame = true);
        return vec![body.entry()];
    }
    for (source, number, original) in returns {
        let copy = body.split_edge(source, number);
        let insns = body.blocks[original].insns.clone().into_iter().map(|insn| body.copy_insn(insn)).collect();
        let copy = &mut body.blocks[copy];
        (copy.insns, copy.exit, copy.has_frame) = (insns, Exit::Return, false);
        copy.successors.clear();
    }
    let start_for = |target: BlockId| {
        let mut edges = entries.iter().filter(|edge| edge.2 == target);
        let start =
            edges.next().map(|&(source, number, _)| body.split_edge(source, number)).expect("a target has an edge");
        edges.for_each(|&(source, number, _)| body.blocks[source].successors[number].block = start);
        start
    };
    targets.into_iter().map(start_for).collect()
}

/// Gives each address in the frame its base register.
fn resolve_anchors(
    body: &mut Body,
    context: &Context,
    offsets: &SecondaryMap<FrameSlot, i32>,
    request: &FrameRequest,
    layout: &FrameLayout,
) {
    for address in body.operands.iter_mut().filter_map(Operand::address_mut) {
        let (base, offset) = match address.anchor {
            Anchor::Slot(slot) => (layout.base, layout.locals_offset + offsets[slot]),
            Anchor::IncomingArguments if request.realigns => (context.registers.frame_pointer, layout.incoming_offset),
            Anchor::IncomingArguments => (layout.base, layout.incoming_offset),
            Anchor::DynamicArea => (context.registers.stack_pointer, request.outgoing_bytes as i32),
            _ => continue,
        };
        *address =
            Address { anchor: Anchor::None, base: Some(base), offset: address.offset.wrapping_add(offset), ..*address };
    }
}

/// Computes in the scratch register each address whose offset turned out too large.
fn reach_far_addresses(body: &mut Body, context: &Context, scratch: Reg) {
    let far_operand = |body: &Body, insn: &Insn| {
        body.operands(insn).iter().zip(insn.pattern.operands).position(|(operand, info)| {
            let mode = if operand.is_memory() { info.mode } else { Mode::Void };
            let is_far = |address: &Address| {
                address.anchor == Anchor::None && !context.target.is_legitimate_address(address, mode, context.options)
            };
            operand.address().is_some_and(is_far)
        })
    };
    for index in 0..body.order.len() {
        let block = body.order[index];
        let Some(first) = body.blocks[block].insns.iter().position(|insn| far_operand(body, insn).is_some()) else {
            continue;
        };
        for insn in body.blocks[block].insns.split_off(first) {
            let mut emitter = Emitter { location: insn.location, ..Emitter::new(context, body, block) };
            if let Some(number) = far_operand(emitter.body, &insn) {
                let address =
                    emitter.body.operands_mut(&insn)[number].address_mut().expect("the operand has an address");
                let (base, offset) = (address.base.replace(scratch), std::mem::take(&mut address.offset));
                emitter.add_constant(scratch, base.expect("an address in the frame has a base"), offset.into());
                if far_operand(emitter.body, &insn).is_some() {
                    emitter.error("'asm' has too many memory operands for a frame of this size");
                }
            }
            emitter.append(insn);
        }
    }
}

fn add_epilogues(body: &mut Body, context: &Context, request: &FrameRequest, layout: &FrameLayout) {
    for index in 0..body.order.len() {
        let block = body.order[index];
        let data = &mut body.blocks[block];
        if data.exit == Exit::Return && data.has_frame {
            let mut last = data.insns.pop().expect("a return is an insn");
            // With the result computed, a debugger stops once more at the closing brace.
            if let Some(tracking) = body.debug.as_ref().filter(|_| !context.options.optimize)
                && body.blocks[block].insns.last().is_some_and(|previous| previous.location == last.location)
            {
                last.location = tracking.info().end;
            }
            let mut emitter = Emitter { location: last.location, ..Emitter::new(context, body, block) };
            context.target.epilogue(&mut emitter, request, layout);
            emitter.append(last);
        }
    }
}
