//! Finds the SSA value of a variable that has several definitions, making PHIs only where they are asked for.
//!
//! The iterated dominance frontier of the definitions marks where a PHI may be needed. A query climbs the
//! dominator tree to the nearest definition or mark, and remembers its answer along the way. Where those are few, it
//! looks at each of them instead, so a variable costs nothing for the blocks that it merely lives through.

use cranelift_entity::EntityRef;
use xgcc_gimple::{Block, Dominators, Function, Groups, Type, Value};
use xgcc_support::Symbol;

const FEW_MARKS: usize = 8;

#[derive(Clone, Copy, Default)]
struct BlockState {
    /// The variable that the rest is about; for any other, nothing is known.
    variable: u32,
    is_join: bool,
    at_start: Option<Value>,
    at_end: Option<Value>,
}

/// Serves one variable after another, on a graph that does not change meanwhile.
pub struct SsaUpdater<'a> {
    dominators: &'a Dominators,
    frontiers: Groups<Block, Block>,
    states: Vec<BlockState>,
    variable: u32,
    ty: Type,
    /// The name that the PHIs get in dumps.
    pub name: Option<Symbol>,
    /// The blocks with a definition, and then the other joins.
    marks: Vec<Block>,
    /// How many of those have had their frontiers marked.
    marks_done: usize,
    path: Vec<Block>,
    unfilled_phis: Vec<Value>,
}

impl<'a> SsaUpdater<'a> {
    pub fn new(function: &Function, dominators: &'a Dominators) -> Self {
        SsaUpdater {
            dominators,
            frontiers: dominators.frontiers(function),
            states: vec![BlockState::default(); function.block_count()],
            variable: 0,
            ty: Type::VOID,
            name: None,
            marks: Vec::new(),
            marks_done: 0,
            path: Vec::new(),
            unfilled_phis: Vec::new(),
        }
    }

    /// Turns to a variable that has these values at the ends of these blocks. Of two for a block, the later counts.
    pub fn begin(&mut self, ty: Type, definitions: impl IntoIterator<Item = (Block, Value)>) {
        (self.variable, self.ty, self.marks_done) = (self.variable + 1, ty, 0);
        self.marks.clear();
        for (block, value) in definitions {
            if self.state(block).at_end.replace(value).is_none() {
                self.marks.push(block);
            }
        }
    }

    fn mark_joins(&mut self) {
        while let Some(&block) = self.marks.get(self.marks_done) {
            self.marks_done += 1;
            for position in 0..self.frontiers[block].len() {
                let join = self.frontiers[block][position];
                let state = self.state(join);
                if !std::mem::replace(&mut state.is_join, true) && state.at_end.is_none() {
                    self.marks.push(join);
                }
            }
        }
    }

    pub fn value_at_start(&mut self, function: &mut Function, block: Block) -> Value {
        self.mark_joins();
        let value = self.find_at_start(function, block);
        while let Some(phi) = self.unfilled_phis.pop() {
            let join = function.block_of(phi).expect("the PHI is in a block");
            for position in 0..function[join].predecessors.len() {
                let source = function[function[join].predecessors[position]].source;
                let argument = self.state(source).at_end.unwrap_or_else(|| self.find_at_start(function, source));
                function.operands_mut(phi)[position] = argument;
            }
        }
        value
    }

    pub fn value_at_end(&mut self, function: &mut Function, block: Block) -> Value {
        self.state(block).at_end.unwrap_or_else(|| self.value_at_start(function, block))
    }

    fn find_at_start(&mut self, function: &mut Function, mut block: Block) -> Value {
        let value = loop {
            let state = *self.state(block);
            if let Some(value) = state.at_start {
                break value;
            }
            self.path.push(block);
            if state.is_join {
                break self.make_phi(function, block);
            }
            let Some(parent) = self.next_above(block) else { break function.undefined(self.ty) };
            if let Some(value) = self.state(parent).at_end {
                break value;
            }
            block = parent;
        };
        self.path.drain(..).for_each(|block| self.states[block.index()].at_start = Some(value));
        value
    }

    /// A block that strictly dominates `block`, with no mark between the two.
    fn next_above(&self, block: Block) -> Option<Block> {
        if self.marks.len() > FEW_MARKS {
            return self.dominators.parent(block);
        }
        let above = self.marks.iter().filter(|&&mark| mark != block && self.dominators.dominates(mark, block));
        above.max_by_key(|&&mark| self.dominators.position(mark)).copied()
    }

    fn make_phi(&mut self, function: &mut Function, block: Block) -> Value {
        let placeholders =
            smallvec::SmallVec::<[Value; 8]>::from_elem(Value::new(0), function[block].predecessors.len());
        let phi = function.add_phi(block, self.ty, &placeholders);
        function.value_names.extend(self.name.map(|name| (phi, name)));
        self.unfilled_phis.push(phi);
        phi
    }

    #[inline]
    fn state(&mut self, block: Block) -> &mut BlockState {
        let state = &mut self.states[block.index()];
        if state.variable != self.variable {
            *state = BlockState { variable: self.variable, ..BlockState::default() };
        }
        state
    }
}
