//! The RTL verifier. It checks that:
//!
//! - each successor is in the order, and each block has as many as its exit says;
//! - a jump stands only at the end of its block, and names only successors that the block has;
//! - the operands of each insn meet its pattern's condition and one of its alternatives;
//! - each address is legitimate.

use cranelift_entity::EntityRef;

use crate::constrain::Loose;
use crate::description::PatternFlags;
use crate::{Body, Context, Exit, Insn, Mode, Operand};

/// Panics if the function is malformed.
pub fn verify(body: &Body, context: &Context) {
    if !body.diagnostics.is_empty() {
        return;
    }
    let mut is_listed = vec![false; body.blocks.len()];
    body.order
        .iter()
        .for_each(|block| assert!(!std::mem::replace(&mut is_listed[block.index()], true), "{block} is listed twice"));
    for &id in &body.order {
        let block = &body.blocks[id];
        let allowed = match block.exit {
            Exit::FallThrough => 1..=1,
            Exit::Branch | Exit::Throw => 2..=2,
            Exit::AsmGoto => 1..=usize::MAX,
            Exit::Jump => 0..=usize::MAX,
            Exit::Return | Exit::Stop => 0..=0,
        };
        assert!(allowed.contains(&block.successors.len()), "{id} has the wrong number of successors");
        assert!(
            block.successors().all(|successor| is_listed[successor.index()]),
            "{id} leads to a block that is not listed"
        );
        let after_jump = block.insns.iter().skip_while(|insn| !insn.pattern.has(PatternFlags::JUMP));
        assert!(after_jump.clone().all(|insn| insn.pattern.has(PatternFlags::JUMP)), "{id} goes on after a jump");
        block.insns.iter().for_each(|insn| verify_insn(body, context, insn, block.successors.len()));
    }
}

fn verify_insn(body: &Body, context: &Context, insn: &Insn, successors: usize) {
    let (pattern, operands) = (insn.pattern, body.operands(insn));
    let is_valid = pattern.holds(operands, body.isa) && pattern.constrain(operands, body.isa, &Loose).is_some();
    assert!(is_valid && pattern.expansion.is_none(), "`{}` cannot take {operands:?}", pattern.name);
    for (operand, info) in operands.iter().zip(pattern.operands) {
        let is_valid = match operand {
            Operand::Label(number) => (*number as usize) < successors,
            Operand::Memory(address) if info.mode != Mode::Void => {
                context.target.is_legitimate_address(address, info.mode, context.options)
            }
            Operand::Reg(register) => register.number() < body.modes.len(),
            _ => true,
        };
        assert!(is_valid, "`{}` has the bad operand {operand:?}", pattern.name);
    }
}
