//! Reassociation: regroups a tree of one associative operation where another order does less work.
//!
//! The leaves are put in the order of their rank: constants, then what is invariant in the loop, then the rest, and
//! last a value that the loop carries. Constants then fold, equal leaves cancel, the invariant part moves out of the
//! loop, and only one operation of each round waits for the round before.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;
use xgcc_gimple::BinaryOperation::{Add, And, Multiply, Or, Subtract, Xor};
use xgcc_gimple::*;

use crate::Context;
use crate::fold::Folder;

const MOST_LEAVES: usize = 16;
/// Only so many operands of a PHI are searched, as that of an interpreter has one for each instruction.
const MOST_WAYS_BACK: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Constant,
    Invariant,
    Varying,
    Carried,
}

#[derive(Clone, Copy)]
struct Leaf {
    rank: Rank,
    value: Value,
    is_subtracted: bool,
    /// How many operations lie between it and the result.
    depth: u32,
}

type Leaves = SmallVec<[Leaf; MOST_LEAVES]>;

pub fn reassociate(function: &mut Function, context: &Context) -> bool {
    let dominators = Dominators::compute(function);
    let loops = Loops::with_dominators(function, &dominators);
    let mut pass = Pass {
        use_counts: function.use_counts(),
        is_inner: SecondaryMap::new(),
        function,
        context,
        dominators: &dominators,
        loops,
    };
    let mut changed = false;
    for &block in dominators.reverse_postorder() {
        let mut cursor = pass.function[block].last();
        while let Some(value) = cursor {
            cursor = pass.function.previous(value);
            changed |= pass.regroup(value, block).is_some();
        }
    }
    if changed {
        function.resolve_all();
    }
    changed
}

struct Pass<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    dominators: &'a Dominators,
    loops: Loops,
    use_counts: SecondaryMap<Value, u32>,
    /// Part of a tree that has been looked at.
    is_inner: SecondaryMap<Value, bool>,
}

impl Pass<'_> {
    /// The operation of a statement, with subtraction counted as addition.
    fn operation_of(&self, value: Value) -> Option<BinaryOperation> {
        let Statement { code: Code::Binary(operation), ty, .. } = self.function[value] else { return None };
        let is_allowed =
            if ty.is_float() { self.context.options.float.may_reassociate() } else { ty.kind == Kind::Integer };
        let operation = if operation == Subtract { Add } else { operation };
        (is_allowed && !ty.is_vector() && matches!(operation, Add | Multiply | And | Or | Xor)).then_some(operation)
    }

    fn regroup(&mut self, root: Value, block: Block) -> Option<()> {
        let operation = self.operation_of(root).filter(|_| !self.is_inner[root])?;
        let mut leaves = Leaves::new();
        self.gather(root, root, false, 0, &mut leaves);
        let count = leaves.len();
        if count < 3 {
            return None;
        }
        if !self.function[root].ty.is_float() {
            cancel(operation, &mut leaves);
        }
        let ranked = |rank: Rank| leaves.iter().filter(move |leaf| leaf.rank == rank);
        let steady = ranked(Rank::Constant).count() + ranked(Rank::Invariant).count();
        // A constant is left for last, where it can join an address.
        let is_worthwhile = leaves.len() < count
            || ranked(Rank::Constant).count() > 1
            || ranked(Rank::Invariant).count() > 1
            || ranked(Rank::Carried).any(|leaf| leaf.depth > 1 && steady + 2 < count);
        if !is_worthwhile || leaves.is_empty() {
            return None;
        }
        leaves.sort_by_key(|leaf| leaf.rank);
        let mut groups: SmallVec<[(Value, bool); 4]> = SmallVec::new();
        for group in leaves.chunk_by(|first, second| first.rank == second.rank) {
            let position = match group[0].rank {
                Rank::Invariant => self.function.terminator(self.before_loop(block)?),
                _ => root,
            };
            groups.push(self.join(operation, group.iter().map(|leaf| (leaf.value, leaf.is_subtracted)), position));
        }
        if leaves[0].rank == Rank::Constant && groups.len() > 1 {
            let end = groups.len() - usize::from(leaves[leaves.len() - 1].rank == Rank::Carried);
            groups[..end].rotate_left(1);
        }
        let (result, is_negated) = self.join(operation, groups.into_iter(), root);
        let mut folder = Folder::before(self.function, self.context, root);
        let result = if is_negated { folder.unary(UnaryOperation::Negate, result) } else { result };
        self.use_counts[result] += self.use_counts[root] + 1;
        self.function.replace(root, result);
        Some(())
    }

    fn gather(&mut self, root: Value, node: Value, is_subtracted: bool, depth: u32, leaves: &mut Leaves) {
        self.is_inner[node] = true;
        for position in 0..2 {
            let value = self.function.resolve(self.function.operand(node, position));
            let is_subtracted = is_subtracted ^ (position == 1 && self.function[node].code == Code::Binary(Subtract));
            let is_branch = self.use_counts[value] == 1
                && self.function.block_of(value) == self.function.block_of(root)
                && self.operation_of(value) == self.operation_of(root);
            if is_branch && leaves.len() + depth as usize + 2 < MOST_LEAVES {
                self.gather(root, value, is_subtracted, depth + 1, leaves);
            } else {
                leaves.push(Leaf { rank: self.rank(value, root), value, is_subtracted, depth: depth + 1 });
            }
        }
    }

    fn rank(&self, leaf: Value, root: Value) -> Rank {
        let function = &*self.function;
        let (Some(home), Some(block)) = (function.block_of(leaf), function.block_of(root)) else {
            return Rank::Constant;
        };
        match self.loops.innermost(block) {
            Some(id) if !self.loops.contains(id, home) => Rank::Invariant,
            Some(id)
                if home == self.loops.header(id)
                    && function[leaf].code == Code::Phi
                    && function.operands(leaf).iter().take(MOST_WAYS_BACK).any(|&operand| operand == root) =>
            {
                Rank::Carried
            }
            _ => Rank::Varying,
        }
    }

    /// The block before the innermost loop around another, if statements can go at its end.
    fn before_loop(&self, block: Block) -> Option<Block> {
        let before = self.dominators.parent(self.loops.header(self.loops.innermost(block)?))?;
        matches!(self.function[self.function.terminator(before)].code, Code::Goto | Code::Cond).then_some(before)
    }

    /// Joins terms from left to right. Gives the result, and whether it is to be subtracted.
    fn join(
        &mut self,
        operation: BinaryOperation,
        terms: impl Iterator<Item = (Value, bool)>,
        position: Value,
    ) -> (Value, bool) {
        let mut folder = Folder::before(self.function, self.context, position);
        let joined = terms.reduce(|(left, left_is_negated), (right, right_is_negated)| {
            match (left_is_negated, right_is_negated) {
                (false, true) => (folder.binary(Subtract, left, right), false),
                (true, false) => (folder.binary(Subtract, right, left), false),
                (is_negated, _) => (folder.binary(operation, left, right), is_negated),
            }
        });
        joined.expect("there is a term")
    }
}

/// Removes `x - x` and `x ^ x`, and one of the two in `x & x` and `x | x`.
fn cancel(operation: BinaryOperation, leaves: &mut Leaves) {
    let mut index = 0;
    while let Some(&leaf) = leaves.get(index) {
        let undoes = |other: &Leaf| {
            other.value == leaf.value
                && operation != Multiply
                && (operation != Add || other.is_subtracted != leaf.is_subtracted)
        };
        match leaves[index + 1..].iter().position(undoes) {
            Some(distance) => {
                leaves.remove(index + 1 + distance);
                if matches!(operation, Add | Xor) {
                    leaves.remove(index);
                }
            }
            None => index += 1,
        }
    }
}
