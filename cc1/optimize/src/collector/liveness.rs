//! Which managed values live across each safe point, found value by value from the uses back to the definition.

use cranelift_entity::SecondaryMap;
use xgcc_gimple::*;

use super::origins::Origins;
use super::safe_points::SafePoints;
use super::statements;

pub(super) struct Liveness {
    /// For each safe point.
    pub across: Vec<Vec<Value>>,
}

/// A block in which a value is needed, and the number of the first safe point there that it need not survive.
type Need = (Block, usize);

impl Liveness {
    /// A use of a pointer counts as a use of its base too.
    pub fn compute(
        function: &Function,
        points: &SafePoints,
        origins: &Origins,
        base_of: impl Fn(Value) -> Value,
    ) -> Liveness {
        let mut needs = Vec::<(Value, Need)>::new();
        for block in function.blocks() {
            for user in function.statements(block) {
                let operands = function.operands(user).iter().enumerate();
                for (position, &value) in operands.filter(|&(_, &value)| origins.is_managed(value)) {
                    let need = match function[user].code {
                        Code::Phi => to_the_end(points, function[function[block].predecessors[position]].source),
                        _ => (block, points.next[user]),
                    };
                    needs.extend([(value, need), (base_of(value), need)]);
                }
            }
        }
        let needs = Groups::new(function.value_count(), &needs);
        let mut across = vec![Vec::new(); points.all.len()];
        // How far into each block the value of the moment is known to live.
        let mut reached = SecondaryMap::<Block, Option<(Value, usize)>>::new();
        for value in statements(function) {
            let mut pending = needs[value].to_vec();
            while let Some((block, end)) = pending.pop() {
                let start = match reached[block] {
                    Some((known, start)) if known == value => start,
                    _ if function.block_of(value) == Some(block) => points.next[value],
                    _ => {
                        pending.extend(function.predecessors(block).map(|source| to_the_end(points, source)));
                        points.of_block[block].start
                    }
                };
                reached[block] = Some((value, start.max(end)));
                across[start..start.max(end)].iter_mut().for_each(|live| live.push(value));
            }
        }
        Liveness { across }
    }
}

fn to_the_end(points: &SafePoints, block: Block) -> Need {
    (block, points.of_block[block].end)
}
