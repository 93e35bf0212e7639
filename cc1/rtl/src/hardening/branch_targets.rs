//! Marks each place that an indirect call or jump may reach, for processors that allow no other.

use xgcc_gimple::FunctionFlags;

use crate::{Body, CFI, Context, Exit, Mode, Optab};

pub fn mark_branch_targets(body: &mut Body, context: &Context) {
    let pattern = |optab| context.description.optab(optab, Mode::Void, Mode::Void, body.isa);
    let marks = context
        .options
        .hardening
        .marks_branch_targets
        .then(|| pattern(Optab::CallTarget).zip(pattern(Optab::JumpTarget)));
    let Some((call_target, jump_target)) = marks.flatten() else { return };
    let mut targets: Vec<_> = body.labels.iter().filter_map(|label| label.1).collect();
    for block in body.order.iter().map(|&block| &body.blocks[block]) {
        match block.exit {
            Exit::Jump => targets.extend(block.successors()),
            Exit::Throw => targets.extend(block.successors().skip(1)),
            _ => {}
        }
    }
    targets.sort_unstable();
    for index in 0..body.order.len() {
        let block = body.order[index];
        let insns = std::mem::take(&mut body.blocks[block].insns);
        let location = insns.first().map_or(body.location, |insn| insn.location);
        let mut marked = Vec::with_capacity(insns.len() + 1);
        marked.extend((index == 0).then(|| body.new_insn(call_target, &[], body.location)));
        marked.extend(targets.binary_search(&block).is_ok().then(|| body.new_insn(jump_target, &[], location)));
        // A second return from a call is a jump.
        let may_return_twice = body.flags.contains(FunctionFlags::CALLS_SETJMP);
        let last_call = insns.len() - usize::from(body.blocks[block].exit == Exit::Return);
        for (number, insn) in insns.into_iter().enumerate() {
            marked.push(insn);
            let is_call = insn.extra != 0 && !insn.is(&CFI) && number < last_call;
            marked.extend((may_return_twice && is_call).then(|| body.new_insn(jump_target, &[], insn.location)));
        }
        body.blocks[block].insns = marked;
    }
}
