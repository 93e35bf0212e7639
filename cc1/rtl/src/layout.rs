//! Puts the blocks in their final order, and adds the jumps that it needs.
//!
//! Blocks are joined into chains along the most frequent edges first, so that those edges fall through. The chains
//! then keep the order of the source, but for the cold ones, which go last.

use cranelift_entity::EntityRef;

use crate::description::PatternFlags;
use crate::{BlockId, Body, CFI, Context, Emitter, Exit, Insn, Mode, Operand, Optab};

/// A block that runs less often than this, for each call, is cold.
const COLD: f32 = 0.02;

const LONGEST_DISPATCH: usize = 16;

pub fn reorder_blocks(body: &mut Body, context: &Context) {
    let options = context.options;
    if options.optimize && !options.optimize_size && !body.labels.is_empty() {
        copy_computed_gotos(body);
    }
    if options.optimize {
        body.order = chain_blocks(body);
    }
    let mut places = vec![0; body.blocks.len()];
    body.order.iter().enumerate().for_each(|(place, block)| places[block.index()] = place);
    for index in 0..body.order.len() {
        let (block, next) = (body.order[index], body.order.get(index + 1).copied());
        if body.blocks[block].exit == Exit::Branch && body.blocks[block].successors[0].block != next.unwrap_or(block) {
            let successors = &body.blocks[block].successors;
            // Where neither successor is next, the likelier one gets the conditional jump.
            if Some(successors[1].block) == next || successors[0].probability > successors[1].probability {
                reverse_branch(body, block);
            }
        }
        let data = &body.blocks[block];
        if data.exit.falls_through()
            && (Some(data.successors[0].block) != next || data.has_written_jump(context))
            && !(options.optimize && copy_tail(body, context, block))
        {
            add_jump(body, context, block);
        }
    }
    if options.optimize && !options.optimize_size {
        align_loops(body, &places);
    }
    if let Some(reach) = context.description.attribute("reach") {
        extend_branches(body, context, reach);
    }
}

/// Gives each block that falls into a short computed goto a copy of it. Each handler of an interpreter so gets a
/// dispatch of its own, which the CPU predicts far better.
fn copy_computed_gotos(body: &mut Body) {
    // A copy keeps the original as its successor, which stands for all the labels.
    let is_dispatch = |body: &Body, block: BlockId| {
        body.blocks[block].exit == Exit::Jump && body.jump_tables.iter().all(|table| table.block != block)
    };
    let mut pending: Vec<BlockId> = body.order.iter().copied().filter(|&block| is_dispatch(body, block)).collect();
    let predecessors = body.predecessors();
    while let Some(dispatch) = pending.pop() {
        let insns = body.blocks[dispatch].insns.clone();
        if insns.len() > LONGEST_DISPATCH
            || insns.iter().any(|insn| insn.pattern.has(PatternFlags::ASM) || insn.is(&CFI))
        {
            continue;
        }
        for &(source, _) in &predecessors[dispatch.index()] {
            let data = &mut body.blocks[source];
            if data.exit == Exit::FallThrough && source != dispatch {
                data.insns.extend(&insns);
                data.exit = Exit::Jump;
                pending.push(source);
            }
        }
    }
}

fn chain_blocks(body: &Body) -> Vec<BlockId> {
    let order = body.reverse_postorder();
    let mut ranks = vec![0; body.blocks.len()];
    order.iter().enumerate().for_each(|(rank, block)| ranks[block.index()] = rank);
    let mut edges = Vec::with_capacity(order.len() * 2);
    for &source in order.iter().filter(|&&block| body.blocks[block].exit.falls_through()) {
        let block = &body.blocks[source];
        for successor in &block.successors[..if block.exit == Exit::Branch { 2 } else { 1 }] {
            let is_backward = ranks[successor.block.index()] <= ranks[source.index()];
            // Falling through saves a whole jump where there is no branch. A loop that is tested at its end is in order already.
            let factor = match (block.exit, is_backward) {
                (Exit::Branch, true) => continue,
                (Exit::Branch, false) => 1.0,
                (_, true) => 1.1,
                (_, false) => 1.6,
            };
            edges.push((block.frequency * successor.probability * factor, source, successor.block));
        }
    }
    edges.sort_by(|a, b| b.0.total_cmp(&a.0));
    // For the first and the last block of a chain, the other end.
    let mut other_end: Vec<BlockId> = body.blocks.keys().collect();
    let (mut following, mut is_entered) = (vec![None; body.blocks.len()], vec![false; body.blocks.len()]);
    for (_, tail, head) in edges {
        if following[tail.index()].is_none() && !is_entered[head.index()] && other_end[tail.index()] != head {
            (following[tail.index()], is_entered[head.index()]) = (Some(head), true);
            let (first, last) = (other_end[tail.index()], other_end[head.index()]);
            (other_end[first.index()], other_end[last.index()]) = (last, first);
        }
    }
    let chain = |head: BlockId| std::iter::successors(Some(head), |block| following[block.index()]);
    let mut heads: Vec<_> = order.iter().copied().filter(|block| !is_entered[block.index()]).collect();
    let cold = COLD * body.blocks[body.entry()].frequency;
    heads[1..].sort_by_cached_key(|&head| {
        (
            chain(head).all(|block| body.blocks[block].frequency < cold),
            chain(head).map(|block| ranks[block.index()]).min(),
        )
    });
    heads.into_iter().flat_map(chain).collect()
}

/// Exchanges the successors of a branch, if its pattern takes the opposite condition.
fn reverse_branch(body: &mut Body, block: BlockId) {
    let branch = *body.blocks[block].insns.last().expect("a branch is an insn");
    let is_float = branch.pattern.operands.iter().any(|info| info.mode.is_float());
    let isa = body.isa;
    for (operand, info) in body.operands_mut(&branch).iter_mut().zip(branch.pattern.operands) {
        let Operand::Operator(condition) = *operand else { continue };
        let reversed = Operand::Operator(condition.reversed(is_float));
        if info.accepts(&reversed, isa) {
            *operand = reversed;
            return body.blocks[block].successors.reverse();
        }
    }
}

/// In place of a jump to a short block that returns, puts a copy of that block.
fn copy_tail(body: &mut Body, context: &Context, block: BlockId) -> bool {
    let (data, target) = (&body.blocks[block], body.blocks[block].successors[0].block);
    let tail = &body.blocks[target];
    let most = match tail.exit {
        _ if data.exit != Exit::FallThrough || tail.insns.iter().any(|insn| insn.pattern.has(PatternFlags::ASM)) => 0,
        Exit::Return if context.options.optimize_size || data.frequency < 0.1 => 1,
        Exit::Return => 6,
        _ => 0,
    };
    if tail.insns.iter().filter(|insn| !insn.is(&CFI)).count() > most || most == 0 {
        return false;
    }
    let insns = tail.insns.clone();
    let data = &mut body.blocks[block];
    data.insns.extend(insns);
    data.successors.clear();
    data.exit = Exit::Stop;
    true
}

/// Sends each branch that might not reach its target to a jump right after it. Lengths are upper bounds that leave
/// room for those jumps, so one pass is enough.
fn extend_branches(body: &mut Body, context: &Context, reach: usize) {
    let instruction = context.target.syntax().instruction_alignment as usize;
    let length = |insn: &Insn| {
        let statements = |template: &&str| 1 + template.bytes().filter(|byte| matches!(byte, b'\n' | b';')).count();
        let factor = if insn.pattern.has(PatternFlags::ASM) { 4 } else { 1 };
        insn.pattern.output.iter().map(statements).max().unwrap_or(0) * instruction * factor
    };
    let (mut starts, mut ends, mut address) = (vec![0; body.blocks.len()], vec![0; body.blocks.len()], 0);
    for &block in &body.order {
        starts[block.index()] = address;
        address += body.blocks[block].insns.iter().map(length).sum::<usize>() + 6 * instruction;
        ends[block.index()] = address;
    }
    for block in std::mem::take(&mut body.order) {
        body.order.push(block);
        let data = &body.blocks[block];
        let Some(branch) = data.insns.iter().rfind(|insn| body.operands(insn).contains(&Operand::Label(1))) else {
            continue;
        };
        let limit = branch.pattern.attributes.get(reach).map_or(0, |&bytes| bytes as usize);
        if limit == 0 || starts[data.successors[1].block.index()].abs_diff(ends[block.index()]) + 64 < limit {
            continue;
        }
        let falls_through = data.insns.last().is_some_and(|last| last.first == branch.first);
        let near = body.split_edge(block, 1);
        body.blocks[near].has_frame = body.blocks[body.blocks[near].successors[0].block].has_frame;
        falls_through.then_some(block).into_iter().chain([near]).for_each(|block| add_jump(body, context, block));
    }
}

fn add_jump(body: &mut Body, context: &Context, block: BlockId) {
    let mut emitter = Emitter { location: body.blocks[block].jump_location, ..Emitter::new(context, body, block) };
    emitter.push(emitter.required(Optab::Jump, Mode::Void), &[Operand::Label(0)]);
}

/// Aligns the top of each loop that is reached by its back edges much more often than by falling into it.
fn align_loops(body: &mut Body, places: &[usize]) {
    let mut backward = vec![0.0; body.blocks.len()];
    for &source in &body.order {
        let block = &body.blocks[source];
        for successor in
            block.successors.iter().filter(|successor| places[successor.block.index()] <= places[source.index()])
        {
            backward[successor.block.index()] += block.frequency * successor.probability;
        }
    }
    let hot = body.blocks[body.entry()].frequency * 2.0;
    for &id in &body.order {
        let block = &mut body.blocks[id];
        block.is_aligned = block.in_loop != 0 && backward[id.index()] > hot.max(block.frequency * 0.7);
    }
}
