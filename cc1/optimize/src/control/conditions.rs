//! Merges two branches in a row into one where a single comparison does for both, as in a test of a range.

use xgcc_gimple::debug::Spot;
use xgcc_gimple::*;

use super::select::speculation;
use crate::fold::Folder;
use crate::{Context, cleanup_cfg};

/// What the second branch may compute for its condition.
const BUDGET: u32 = 2;

pub fn combine_conditions(function: &mut Function, context: &Context) -> bool {
    let mut changed = false;
    for block in function.reverse_postorder() {
        while (0..2).any(|side| merge_with_successor(function, context, block, side).is_some()) {
            changed = true;
        }
    }
    if changed {
        cleanup_cfg::clean(function);
    }
    changed
}

fn merge_with_successor(function: &mut Function, context: &Context, outer: Block, side: usize) -> Option<()> {
    let branch_of = |block: Block| function[block].last().filter(|&last| function[last].code == Code::Cond);
    let first = branch_of(outer)?;
    let (onward, shortcut) = (function[outer].successors[side], function[outer].successors[1 - side]);
    let inner = function[onward].destination;
    let second =
        branch_of(inner).filter(|_| function[inner].predecessors.len() == 1 && function[inner].label.is_none())?;
    let joins = |&edge: &Edge| {
        function[edge].destination == function[shortcut].destination
            && function.phi_arguments(edge) == function.phi_arguments(shortcut)
    };
    let inner_side = function[inner].successors.iter().position(joins)?;
    let hoisted = speculation(function, inner, &mut { BUDGET })?;
    let conditions = [first, second].map(|branch| function.operand(branch, 0));
    let mut folder = Folder::before(function, context, second);
    if !folder.compare_same_value(conditions[0], conditions[1]) {
        return None;
    }
    let takes_shortcut = if side == 1 { conditions[0] } else { folder.negation(conditions[0]) };
    let follows_it = if inner_side == 0 { conditions[1] } else { folder.negation(conditions[1]) };
    let either = folder.combine_comparisons(BinaryOperation::Or, takes_shortcut, follows_it);
    let Some(combined) = either.map(|either| if inner_side == 0 { either } else { folder.negation(either) }) else {
        while let Some(unwanted) = function.previous(second).filter(|last| !hoisted.contains(last)) {
            function.remove(unwanted);
        }
        return None;
    };
    function.operands_mut(second)[0] = combined;
    if function.has_notes() {
        // What lay between the branches is sure to be passed only by those who take neither shortcut.
        let (joining, other) = (function[inner].successors[inner_side], function[inner].successors[1 - inner_side]);
        let between: Vec<Spot> =
            [Spot::On(onward)].into_iter().chain(function.statements(inner).map(Spot::Before)).collect();
        for spot in between.into_iter().rev() {
            function.copy_notes(spot, Spot::On(shortcut));
            function.move_notes(spot, Spot::On(other));
        }
        function.blur_notes(&[shortcut, joining], &[], joining);
    }
    function.remove_edge(shortcut);
    function.remove_edge(onward);
    function.remove(first);
    function.move_tail(function[inner].first()?, outer);
    Some(())
}
