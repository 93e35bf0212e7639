//! Removes the common subexpressions that expand has made: constants, addresses, extensions and parts of addresses.
//!
//! An insn can reuse the result of an equal one in its own block, or in one from which the only way leads here, if no
//! input has been written since. Across a call that would cost a saved register, so there only costly values are reused.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use crate::body::Access;
use crate::description::{Pattern, PatternFlags, Role};
use crate::{BlockId, Body, Context, Insn, Operand, Reg, Stability};

/// How many blocks back an equal insn is looked for.
const MOST_ANCESTORS: usize = 8;

type Expression = (*const Pattern, [Operand; 2]);

#[derive(Clone, Copy)]
struct Available {
    result: Reg,
    block: BlockId,
    time: u32,
}

pub fn eliminate_common_subexpressions(body: &mut Body, context: &Context) {
    let (counts, is_copied, parents) = (body.register_counts(), body.copied_registers(), only_predecessors(body));
    let mut available = FxHashMap::<Expression, Available>::default();
    let mut renamed: Vec<Option<Reg>> = vec![None; body.modes.len()];
    // Insns are timed through the whole function.
    let (mut time, mut written_at, mut last_call_by_end) = (0, vec![0; body.modes.len()], vec![0; body.blocks.len()]);
    let mut has_renamed = false;
    for block in body.reverse_postorder() {
        let mut last_call = parents[block.index()].map_or(0, |parent| last_call_by_end[parent.index()]);
        let mut insns = std::mem::take(&mut body.blocks[block].insns);
        insns.retain(|insn| {
            time += 1;
            if has_renamed {
                rename(body.operands_mut(insn), &renamed);
            }
            let candidate = expression_of(body, insn).filter(|(result, _)| counts[result.number()].writes == 1);
            if let Some((result, expression)) = candidate {
                let is_costly = context.cost_of(insn.pattern) > Context::SIMPLE_COST;
                let mut ancestors =
                    std::iter::successors(Some(block), |block| parents[block.index()]).take(MOST_ANCESTORS);
                let earlier = available.get(&expression).filter(|earlier| {
                    (is_costly || (earlier.time > last_call && !is_copied[result.number()]))
                        && body.mode_of(earlier.result) == body.mode_of(result)
                        && expression
                            .1
                            .iter()
                            .flat_map(Operand::registers)
                            .all(|input| written_at[input.number()] < earlier.time)
                        && ancestors.any(|ancestor| ancestor == earlier.block)
                });
                if let Some(earlier) = earlier {
                    (renamed[result.number()], has_renamed) = (Some(earlier.result), true);
                    return false;
                }
                available.insert(expression, Available { result, block, time });
            }
            body.for_each_register(insn, |register, access| {
                if access != Access::Read {
                    written_at[register.number()] = time;
                }
            });
            last_call = if insn.extra != 0 { time } else { last_call };
            true
        });
        (body.blocks[block].insns, last_call_by_end[block.index()]) = (insns, last_call);
    }
    if has_renamed {
        rename(&mut body.operands, &renamed);
        body.debug.iter_mut().for_each(|tracking| tracking.rename(|pseudo| renamed[pseudo.number()]));
    }
}

fn rename(operands: &mut [Operand], renamed: &[Option<Reg>]) {
    for operand in operands {
        operand.for_each_register_mut(|register| *register = renamed[register.number()].unwrap_or(*register));
    }
}

fn only_predecessors(body: &Body) -> Vec<Option<BlockId>> {
    body.predecessors().iter().map(|edges| if let [(source, _)] = edges[..] { Some(source) } else { None }).collect()
}

/// The pseudo that an insn sets, and what it computes, if that depends on pseudos and constants alone.
fn expression_of(body: &Body, insn: &Insn) -> Option<(Reg, Expression)> {
    let (result, inputs) = match *body.operands(insn) {
        [Operand::Reg(result), input] => (result, [input; 2]),
        [Operand::Reg(result), left, right] => (result, [left, right]),
        _ => return None,
    };
    let is_steady = |input: &Operand| {
        input.registers().all(Reg::is_pseudo)
            && input.address().is_none_or(|address| !address.anchor.is_in_frame())
            && input.memory().is_none_or(|address| address.stability == Stability::Constant)
    };
    let is_plain = insn.pattern.has(PatternFlags::SINGLE_SET) && insn.pattern.operands[0].role == Role::Output;
    (is_plain && result.is_pseudo() && body.as_copy(insn).is_none() && inputs.iter().all(is_steady))
        .then_some((result, (std::ptr::from_ref(insn.pattern), inputs)))
}
