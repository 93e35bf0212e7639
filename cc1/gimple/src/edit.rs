//! Edits of the graph that keep PHIs and terminators in step.

use smallvec::SmallVec;
use xgcc_support::Location;

use crate::debug::Spot;
use crate::{Block, Code, Edge, EdgeKind, Function, Type, Value};

/// One value for each PHI of a block.
pub type PhiValues = SmallVec<[Value; 8]>;

impl Function {
    /// What a PHI takes from one of its block's predecessors.
    #[inline]
    pub fn phi_argument(&self, phi: Value, edge: Edge) -> Value {
        self.resolve(self.operand(phi, self[edge].position as usize))
    }

    /// What all PHIs of an edge's destination take from it.
    pub fn phi_arguments(&self, edge: Edge) -> PhiValues {
        self.phis(self[edge].destination).map(|phi| self.phi_argument(phi, edge)).collect()
    }

    /// Gives the PHIs of a block their operands for its newest predecessor.
    pub fn push_phi_arguments(&mut self, block: Block, arguments: &[Value]) {
        let mut cursor = self[block].first();
        for &argument in arguments {
            let phi = cursor.expect("there is one argument for each PHI");
            self.push_operand(phi, argument);
            cursor = self.next(phi);
        }
    }

    /// Lets an edge lead to a block that has the same PHIs as its destination, and bring the same values.
    pub fn redirect_edge_to_twin(&mut self, edge: Edge, twin: Block) {
        let arguments = self.phi_arguments(edge);
        self.redirect_edge(edge, twin);
        self.push_phi_arguments(twin, &arguments);
    }

    /// Makes a PHI at the start of a block.
    pub fn add_phi(&mut self, block: Block, ty: Type, arguments: &[Value]) -> Value {
        let phi = self.create(Code::Phi, ty, arguments, Location::UNKNOWN);
        self.prepend(block, phi);
        phi
    }

    /// The first statement of a finished block before which others may go.
    pub fn first_insertion_point(&self, block: Block) -> Value {
        let is_leader = |code| {
            matches!(
                code,
                Code::Phi
                    | Code::Parameter(_)
                    | Code::ResultAddress
                    | Code::StaticChain
                    | Code::ExceptionPointer
                    | Code::AsmOutput(_)
            )
        };
        self.statements(block).find(|&value| !is_leader(self[value].code)).expect("a finished block has a terminator")
    }

    /// Ends a block that has no terminator with a jump. The caller gives the destination's PHIs their operands.
    pub fn append_goto(&mut self, block: Block, destination: Block) -> Edge {
        let goto = self.create(Code::Goto, Type::VOID, &[], Location::UNKNOWN);
        self.append(block, goto);
        self.add_edge(block, destination, EdgeKind::Normal)
    }

    /// Lets a statement compute something else, of the same type.
    pub fn rewrite(&mut self, value: Value, code: Code, operands: &[Value]) {
        self[value].code = code;
        self.set_operands(value, operands);
    }

    /// Turns the terminator of an edge's source into a jump along that edge.
    pub fn keep_only_edge(&mut self, kept: Edge) {
        let block = self[kept].source;
        for edge in std::mem::take(&mut self[block].successors) {
            if edge != kept {
                self.remove_edge(edge);
            }
        }
        self[block].successors.push(kept);
        (self[kept].probability, self[kept].kind) = (None, EdgeKind::Normal);
        self.rewrite(self.terminator(block), Code::Goto, &[]);
    }

    /// Removes all statements of a block and the edges out of it.
    pub fn empty_block(&mut self, block: Block) {
        for edge in std::mem::take(&mut self[block].successors) {
            self.remove_edge(edge);
        }
        while let Some(value) = self[block].last() {
            self.drop_notes(Spot::Before(value));
            self.unlink(value);
        }
        self.drop_notes(Spot::End(block));
    }

    /// Puts a new block on a normal edge, which then leads to that block.
    pub fn split_edge(&mut self, edge: Edge) -> Block {
        let (destination, arguments, block) = (self[edge].destination, self.phi_arguments(edge), self.create_block());
        self[block].frequency = self[self[edge].source].frequency * self[edge].probability.unwrap_or(1.0);
        self.redirect_edge(edge, block);
        self.append_goto(block, destination);
        self.push_phi_arguments(destination, &arguments);
        block
    }

    /// Moves `first` and the statements after it to the end of another block, with the edges that leave.
    pub fn move_tail(&mut self, first: Value, destination: Block) {
        let source = self.block_of(first).expect("the statement is in a block");
        let mut cursor = Some(first);
        while let Some(value) = cursor {
            cursor = self.next(value);
            self.unlink(value);
            self.append(destination, value);
        }
        self.move_successors(source, destination);
    }

    /// Lets the edges out of one block leave another, which has none.
    pub fn move_successors(&mut self, source: Block, destination: Block) {
        let edges = std::mem::take(&mut self[source].successors);
        edges.iter().for_each(|&edge| self[edge].source = destination);
        self[destination].successors = edges;
    }

    /// The only edge into a block.
    #[inline]
    pub fn single_predecessor(&self, block: Block) -> Option<Edge> {
        if let [edge] = self[block].predecessors[..] { Some(edge) } else { None }
    }

    /// The edge along which a block's `Goto` jumps.
    #[inline]
    pub fn goto_edge(&self, block: Block) -> Option<Edge> {
        matches!(self[self[block].last()?].code, Code::Goto).then(|| self[block].successors[0])
    }

    /// The edge that a `Cond` or `Switch` takes when its operand has these bits.
    pub fn edge_taken(&self, block: Block, bits: u128) -> Edge {
        let successors = &self[block].successors;
        match self[self.terminator(block)].code {
            Code::Switch(table) => {
                let cases = &self.switches[table].cases;
                let case = cases.get(cases.partition_point(|case| u128::from(case.high) < bits));
                case.filter(|case| u128::from(case.low) <= bits).map_or(successors[0], |case| case.edge)
            }
            _ if bits == 0 => successors[1],
            _ => successors[0],
        }
    }
}
