//! Which registers a function leaves alone, so that its callers in the same unit can keep values there.

use xgcc_gimple::FunctionFlags;

use crate::description::PatternFlags;
use crate::{Anchor, Body, Context, Exit, Operand, RegSet};

/// The call-clobbered registers that a finished function may change; none if that is not known.
pub fn registers_clobbered_by(body: &Body, context: &Context) -> Option<RegSet> {
    let registers = context.registers;
    let mut written = registers.linker_scratch | registers.link.into_iter().chain(registers.frame_scratch).collect();
    for block in body.order.iter().map(|&block| &body.blocks[block]) {
        for insn in &block.insns {
            (!insn.pattern.has(PatternFlags::ASM)).then_some(())?;
            written |= body.hard_registers(insn).1;
        }
        if let Some(last) = block.insns.last().filter(|last| {
            block.exit == Exit::Return || (block.exit == Exit::Stop && last.pattern.has(PatternFlags::JUMP))
        }) {
            // A sibling call has an operand, and a return reads the result.
            last.pattern.operands.is_empty().then_some(())?;
            written |= body.hard_registers(last).0;
        }
    }
    // What changes a wide register's upper part need not name it.
    let others = registers.call_clobbered - context.target.register_class(context.word, body.isa);
    let written = if written.intersects(others) { written | others } else { written };
    (!body.flags.intersects(FunctionFlags::OPAQUE | FunctionFlags::NAKED)).then_some(written & registers.call_clobbered)
}

/// Lets each call of a function that is finished clobber only what that function does.
pub fn narrow_call_clobbers(body: &mut Body, context: &Context) {
    for index in 0..body.order.len() {
        for insn in body.blocks[body.order[index]]
            .insns
            .iter()
            .filter(|insn| insn.extra != 0 && insn.pattern.operands.len() == 1)
        {
            if let Operand::Address(address) = body.operands[insn.first as usize]
                && let Anchor::Symbol(callee) = address.anchor
                && let Some(clobbered) = context.clobbered_by[callee]
            {
                let writes = &mut body.implicits[insn.extra as usize].writes;
                *writes = *writes - (context.registers.call_clobbered - clobbered);
            }
        }
    }
}
