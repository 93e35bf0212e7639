//! Applies the target's `define_split`s and `define_peephole2`s, after allocation.
//!
//! Each pattern lists the rewrites that may start with it, and each input of a rewrite lists the patterns that have
//! its shape, so matching compares pattern numbers and operands and never walks an expression.

use smallvec::{SmallVec, smallvec};

use crate::dependence::Footprint;
use crate::description::{Binding, Candidate, Rewrite};
use crate::emit::Operands;
use crate::liveness::{Liveness, live_before};
use crate::{Body, Context, Emitter, Insn, Operand, Reg, RegSet};

/// How many insns apart the two inputs of a peephole may be.
const FARTHEST_PARTNER: usize = 8;

pub fn peephole(body: &mut Body, context: &Context) {
    let liveness = context.options.optimize.then(|| Liveness::compute(body));
    let (mut insns, mut live_after) = (Vec::new(), Vec::new());
    for index in 0..body.order.len() {
        let block = body.order[index];
        if body.blocks[block].insns.iter().all(|insn| insn.pattern.rewrites.is_empty()) {
            continue;
        }
        insns.clear();
        insns.append(&mut body.blocks[block].insns);
        live_after.clear();
        live_after.resize(insns.len(), RegSet::ALL);
        if let Some(liveness) = &liveness {
            // The registers that are not allocated, such as the stack pointer, are always live.
            let preserved = RegSet::ALL - context.allocatable;
            let mut live = liveness.live_out(body, block);
            for (insn, after) in insns.iter().zip(&mut live_after).rev() {
                *after = live | preserved;
                live = live_before(body, insn, live);
            }
        }
        let (mut emitter, mut next) = (Emitter::new(context, body, block), 0);
        while let Some(&insn) = insns.get(next) {
            let mut rewrites =
                insn.pattern.rewrites.iter().map(|&number| &context.description.rewrites[usize::from(number)]);
            let first_new = emitter.body.blocks[block].insns.len();
            let applied = rewrites.find(|rewrite| {
                (rewrite.is_split || liveness.is_some())
                    && (try_rewrite(&mut emitter, rewrite, &insns[next..], &live_after[next..])
                        || try_at_a_distance(&mut emitter, rewrite, &mut insns[next..], &mut live_after[next..]))
            });
            match applied {
                Some(rewrite) => {
                    emitter.body.inherit_definitions(&insns[next..][..rewrite.inputs.len()], block, first_new)
                }
                None => emitter.append(insn),
            }
            next += applied.map_or(1, |rewrite| rewrite.inputs.len());
        }
    }
}

/// Tries a rewrite of two insns on the first and a later one that can be moved up to it.
fn try_at_a_distance(emitter: &mut Emitter, rewrite: &Rewrite, insns: &mut [Insn], live_after: &mut [RegSet]) -> bool {
    let [_, candidates] = rewrite.inputs else { return false };
    let description = emitter.context.description;
    for distance in 2..insns.len().min(FARTHEST_PARTNER) {
        let (body, partner) = (&*emitter.body, insns[distance]);
        if candidates.iter().any(|candidate| partner.is(description.pattern(candidate.pattern)))
            && let footprint = Footprint::of(body, &partner)
            && insns[1..distance].iter().all(|between| !Footprint::of(body, between).conflicts_with(&footprint))
            && try_rewrite(emitter, rewrite, &[insns[0], partner], &[RegSet::ALL; 2])
        {
            insns[1..=distance].rotate_right(1);
            live_after[1..=distance].fill(RegSet::ALL);
            return true;
        }
    }
    false
}

fn try_rewrite(emitter: &mut Emitter, rewrite: &Rewrite, insns: &[Insn], live_after: &[RegSet]) -> bool {
    let Some(insns) = insns.get(..rewrite.inputs.len()) else { return false };
    let (body, description) = (&*emitter.body, emitter.context.description);
    let mut bound: SmallVec<[Option<Operand>; 8]> = smallvec![None; rewrite.operands.len()];
    let all_match = insns.iter().zip(rewrite.inputs).all(|(insn, candidates)| {
        let candidate = candidates.iter().find(|candidate| insn.is(description.pattern(candidate.pattern)));
        candidate.is_some_and(|candidate| bind(candidate, body.operands(insn), &mut bound))
    });
    if !all_match
        || !bound
            .iter()
            .zip(rewrite.operands)
            .all(|(operand, info)| operand.is_none_or(|operand| info.accepts(&operand, body.isa)))
    {
        return false;
    }
    let mut operands: Operands = bound.iter().map(|operand| operand.unwrap_or(0.into())).collect();
    emitter.location = insns[0].location;
    rewrite.condition.is_none_or(|holds| holds(&operands, body.isa, RegSet::ALL - live_after[insns.len() - 1]))
        && emitter.emit_sequence(&rewrite.replacement, &mut operands)
}

fn bind(candidate: &Candidate, operands: &[Operand], bound: &mut [Option<Operand>]) -> bool {
    candidate.bindings.iter().zip(operands).all(|(binding, &operand)| match *binding {
        Binding::Operand(number) => *bound[usize::from(number)].get_or_insert(operand) == operand,
        Binding::Integer(value) => operand == value.into(),
        Binding::Register(number) => operand == Reg::hard(number).into(),
        Binding::Operator(condition) => operand == Operand::Operator(condition),
        Binding::Scratch => true,
    })
}
