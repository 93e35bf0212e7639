//! If-conversion: a branch that only chooses between cheap values becomes `Select`s, which the folder turns into
//! minima, maxima and the like where it can.

use smallvec::SmallVec;
use xgcc_gimple::*;

use crate::fold::Folder;
use crate::ipa::summary::size_of_statement;
use crate::{Context, cleanup_cfg};

/// The most statements, selects included, that may run in place of a branch.
const BUDGET: u32 = 5;
const MOST_ROUNDS: usize = 3;

/// Converts only the branches that leave no `Select` behind, and so hide nothing from jump threading.
pub fn recognize_min_max(function: &mut Function, context: &Context) -> bool {
    convert_all(function, context, false)
}

pub fn convert_branches(function: &mut Function, context: &Context) -> bool {
    convert_all(function, context, true)
}

fn convert_all(function: &mut Function, context: &Context, may_select: bool) -> bool {
    for round in 0..MOST_ROUNDS {
        let blocks: Vec<Block> = function.blocks().collect();
        if blocks.into_iter().rev().filter_map(|block| convert(function, context, block, may_select)).count() == 0 {
            return round > 0;
        }
        cleanup_cfg::clean(function);
    }
    true
}

/// One way from a branch to the join after it.
struct Arm {
    /// The block in between, if there is one.
    block: Option<Block>,
    into_join: Edge,
}

fn arms_of(function: &Function, block: Block) -> Option<[Arm; 2]> {
    let arms = [0, 1].map(|side| {
        let edge = function[block].successors[side];
        let next = function[edge].destination;
        match function
            .goto_edge(next)
            .filter(|_| function[next].predecessors.len() == 1 && function[next].label.is_none())
        {
            Some(into_join) => Arm { block: Some(next), into_join },
            None => Arm { block: None, into_join: edge },
        }
    });
    (function[arms[0].into_join].destination == function[arms[1].into_join].destination).then_some(arms)
}

/// The statements of a block before its terminator, if they can run unasked and cost at most `budget`.
pub(super) fn speculation(function: &Function, block: Block, budget: &mut u32) -> Option<SmallVec<[Value; 8]>> {
    let cost = |value: Value| match function[value].code {
        Code::Binary(BinaryOperation::Divide(_) | BinaryOperation::Remainder(_))
        | Code::Unary(UnaryOperation::Sqrt) => None,
        // Floating-point operations raise exceptions that the program can test.
        Code::Binary(_) | Code::Convert(_) | Code::Compare(_) if function[function.operand(value, 0)].ty.is_float() => {
            None
        }
        _ => function.can_speculate(value).then(|| size_of_statement(function, value)),
    };
    let body = function.statements(block).take_while(|&value| function.next(value).is_some());
    body.map(|value| budget.checked_sub(cost(value)?).map(|left| (*budget = left, value).1)).collect()
}

fn convert(function: &mut Function, context: &Context, block: Block, may_select: bool) -> Option<()> {
    let terminator = function[block].last().filter(|&last| function[last].code == Code::Cond)?;
    let arms = arms_of(function, block)?;
    let is_biased = function[function[block].successors[0]].probability.is_some();
    let (join, mut budget) = (function[arms[0].into_join].destination, if may_select { BUDGET } else { 2 });
    let mut hoisted = SmallVec::<[Value; 8]>::new();
    for arm in arms.iter().filter_map(|arm| arm.block) {
        hoisted.extend(speculation(function, arm, &mut budget)?);
    }
    let choices =
        function.phis(join).map(|phi| (phi, arms.each_ref().map(|arm| function.phi_argument(phi, arm.into_join))));
    let choices: SmallVec<[_; 4]> = choices.filter(|(_, [first, second])| first != second).collect();
    budget.checked_sub(choices.len() as u32)?;
    let (condition, mark) = (function.resolve(function.operand(terminator, 0)), function.previous(terminator));
    let mut folder = Folder::before(function, context, terminator);
    let results: SmallVec<[Value; 4]> =
        choices.iter().map(|&(_, [first, second])| folder.select(condition, first, second)).collect();
    let first_new = mark.map_or(function[block].first(), |mark| function.next(mark))?;
    let is_cheap = |&result: &Value| {
        let (code, ty) = (function[result].code, function[result].ty);
        match code {
            Code::Select => may_select && !is_biased && ty.is_integral() && context.target.has_instruction(code, ty),
            Code::Binary(_) if ty.is_float() => context.target.has_instruction(code, ty),
            _ => true,
        }
    };
    if !results.iter().all(is_cheap) {
        while let Some(unwanted) = function.previous(terminator).filter(|&last| Some(last) != mark) {
            function.remove(unwanted);
        }
        return None;
    }
    if function.has_notes() {
        let (ways, blocks) = (&function[block].successors, Vec::from_iter(arms.iter().filter_map(|arm| arm.block)));
        let edges = [ways[0], ways[1], arms[0].into_join, arms[1].into_join];
        function.blur_notes(&edges, &blocks, edges[0]);
    }
    // Keeps the comparison next to the selects.
    let position = mark.filter(|&last| last == condition && matches!(function[last].code, Code::Compare(_)));
    let position = position
        .filter(|_| hoisted.iter().all(|&value| !function.operands(value).contains(&condition)))
        .unwrap_or(first_new);
    for value in hoisted {
        function.remove(value);
        function.insert_before(position, value);
    }
    let edge_position = function[arms[0].into_join].position as usize;
    choices.iter().zip(results).for_each(|(&(phi, _), result)| function.operands_mut(phi)[edge_position] = result);
    function.keep_only_edge(function[block].successors[0]);
    arms[1].block.into_iter().for_each(|unused| function.empty_block(unused));
    Some(())
}
