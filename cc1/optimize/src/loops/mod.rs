//! The passes on loops, and the form that they share: every loop has a preheader, and exits of its own.
//! The empty blocks that this takes stay until the next pass that cleans the graph up.

mod counter;
pub mod evolution;
pub mod header;
pub mod idiom;
pub mod induction;
pub mod invariant;
mod promote;
mod trip_count;
pub mod unroll;
pub mod unswitch;
pub mod widen;

use xgcc_gimple::*;

use crate::analysis::profile::Profile;

/// The loops of a function. The graph must stay as it is while this is in use.
pub struct Nest {
    pub dominators: Dominators,
    pub loops: Loops,
    pub bodies: Groups<LoopId, Block>,
    profile: Profile,
}

impl Nest {
    /// Adds the preheaders and exit blocks. Gives none, and changes nothing, if there is no loop to work on.
    pub fn prepare(function: &mut Function) -> Option<Nest> {
        let (block_count, (dominators, loops)) = (function.block_count(), find_loops(function)?);
        for &block in dominators.reverse_postorder() {
            let Some(id) = loops.innermost(block) else { continue };
            for edge in function[block].successors.clone() {
                let destination = function[edge].destination;
                if !loops.contains(id, destination) && function[destination].predecessors.len() > 1 {
                    function.split_edge(edge);
                }
            }
        }
        loops.iter().for_each(|id| add_preheader(function, &loops, id));
        let (dominators, loops) =
            if function.block_count() == block_count { (dominators, loops) } else { find_loops(function)? };
        Some(Nest {
            bodies: loops.bodies(&dominators),
            profile: Profile::estimate(function, &dominators, &loops),
            dominators,
            loops,
        })
    }

    pub fn preheader(&self, id: LoopId) -> Block {
        self.dominators.parent(self.loops.header(id)).expect("the entry block is no header")
    }

    /// The point before which statements go to run once before a loop.
    fn before(&self, function: &Function, id: LoopId) -> Value {
        function.terminator(self.preheader(id))
    }

    fn is_invariant(&self, function: &Function, id: LoopId, value: Value) -> bool {
        function.block_of(function.resolve(value)).is_none_or(|block| !self.loops.contains(id, block))
    }

    /// The blocks of a loop that are in no inner one.
    fn own_blocks(&self, id: LoopId) -> impl Iterator<Item = Block> {
        self.bodies[id].iter().copied().filter(move |&block| self.loops.innermost(block) == Some(id))
    }

    pub fn exits(&self, function: &Function, id: LoopId) -> Vec<Edge> {
        let edges = self.bodies[id].iter().flat_map(|&block| function[block].successors.iter().copied());
        edges.filter(|&edge| !self.loops.contains(id, function[edge].destination)).collect()
    }

    /// The last block that every round passes, even one that leaves by these exits.
    fn last_sure_block(&self, function: &Function, id: LoopId, exits: &[Edge]) -> Block {
        let header = self.loops.header(id);
        let latches = function.predecessors(header).filter(|&block| self.loops.contains(id, block));
        let ends = exits.iter().map(|&exit| function[exit].source).chain(latches);
        ends.reduce(|first, second| self.dominators.common_ancestor(first, second)).unwrap_or(header)
    }

    pub fn frequency(&self, block: Block) -> f32 {
        self.profile.frequencies[block]
    }
}

fn find_loops(function: &Function) -> Option<(Dominators, Loops)> {
    let may_loop = function.blocks().any(|block| function.successors(block).any(|next| next <= block));
    let dominators =
        (may_loop && !function.flags.contains(FunctionFlags::CALLS_SETJMP)).then(|| Dominators::compute(function))?;
    let loops = Loops::with_dominators(function, &dominators);
    (!loops.is_empty()).then_some((dominators, loops))
}

/// A block that is newer than the loops stands for the one whose edge it has split.
fn entries_of(function: &Function, loops: &Loops, id: LoopId) -> Vec<Edge> {
    let is_inside = |block: Block| {
        loops.contains(id, block)
            || (loops.innermost(block).is_none()
                && function.single_predecessor(block).is_some_and(|edge| loops.contains(id, function[edge].source)))
    };
    function[loops.header(id)].predecessors.iter().copied().filter(|&edge| !is_inside(function[edge].source)).collect()
}

fn add_preheader(function: &mut Function, loops: &Loops, id: LoopId) {
    let (header, entries) = (loops.header(id), entries_of(function, loops, id));
    if matches!(entries[..], [edge] if function.goto_edge(function[edge].source).is_some()) {
        return;
    }
    let (preheader, phis) = (function.create_block(), function.phis(header).collect::<PhiValues>());
    let merge = |&phi: &Value| {
        let arguments: PhiValues = entries.iter().map(|&edge| function.phi_argument(phi, edge)).collect();
        if arguments.iter().all(|&other| other == arguments[0]) {
            arguments[0]
        } else {
            function.add_phi(preheader, function[phi].ty, &arguments)
        }
    };
    let merged: PhiValues = phis.iter().map(merge).collect();
    entries.iter().for_each(|&edge| function.redirect_edge(edge, preheader));
    function.append_goto(preheader, header);
    function.push_phi_arguments(header, &merged);
}
