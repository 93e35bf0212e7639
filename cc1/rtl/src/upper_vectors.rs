//! Clears the upper halves of the vector registers before control leaves a function that has used them.
//!
//! While they are in use, some processors run the instructions that know only the lower halves slowly. A forward
//! analysis finds the calls and returns that may be reached in that state. Those that pass a wide vector stay as they are.

use cranelift_entity::EntityRef;

use crate::{Body, Context, Emitter, Exit, Insn, Mode, Optab};

pub fn clear_upper_vectors(body: &mut Body, context: &Context) {
    let Some(pattern) = context.description.optab(Optab::ClearUpperVectors, Mode::Void, Mode::Void, body.isa) else {
        return;
    };
    if !body.modes.iter().any(|mode| mode.is_wide_vector()) {
        return;
    }
    let vectors = context.target.register_class(Mode::V16QI, body.isa);
    let starts_in_use = states_at_start(body);
    for index in 0..body.order.len() {
        let block = body.order[index];
        let (mut is_in_use, insns) = (starts_in_use[block.index()], std::mem::take(&mut body.blocks[block].insns));
        let returns = body.blocks[block].exit == Exit::Return;
        let mut emitter = Emitter::new(context, body, block);
        for (number, &insn) in insns.iter().enumerate() {
            let implicit = emitter.body.implicit(&insn);
            let leaves = vectors.is_subset_of(implicit.writes) || returns && number + 1 == insns.len();
            if is_in_use && leaves && !emitter.body.wide_transfers.contains(&insn.extra) {
                emitter.location = insn.location;
                emitter.push(pattern, &[]);
                emitter.add_implicit(crate::RegSet::EMPTY, vectors - implicit.reads);
                is_in_use = false;
            }
            is_in_use |= uses_wide_register(emitter.body, &insn);
            emitter.append(insn);
        }
    }
}

/// Whether each block can be reached after a use. Clearing again after a call costs little.
fn states_at_start(body: &Body) -> Vec<bool> {
    let mut is_reached = vec![false; body.blocks.len()];
    let has_use = |block: &&_| body.blocks[**block].insns.iter().any(|insn| uses_wide_register(body, insn));
    let mut pending: Vec<_> = body.order.iter().filter(has_use).copied().collect();
    while let Some(block) = pending.pop() {
        let successors = body.blocks[block].successors();
        pending.extend(successors.filter(|next| !std::mem::replace(&mut is_reached[next.index()], true)));
    }
    is_reached
}

fn uses_wide_register(body: &Body, insn: &Insn) -> bool {
    let mut operands = body.operands(insn).iter().zip(insn.pattern.operands);
    operands.any(|(operand, info)| operand.reg().is_some() && info.mode.is_wide_vector())
}
