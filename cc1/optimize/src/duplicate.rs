//! Duplicates blocks within a function.
//!
//! Any number of copies can be made and wired up while SSA form is broken: a use of an original value then means
//! "whichever version reaches here". [`Duplicator::finish`] makes that true again in one sweep.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xgcc_gimple::debug::Spot;
use xgcc_gimple::*;

use crate::cleanup_cfg;
use crate::ssa_update::SsaUpdater;

#[derive(Default)]
pub struct Duplicator {
    /// Each original with one of its copies.
    versions: Vec<(Value, Value)>,
    /// These three describe the latest copy.
    values: SecondaryMap<Value, PackedOption<Value>>,
    blocks: FxHashMap<Block, Block>,
    edges: FxHashMap<Edge, Edge>,
}

/// Whether a block may exist twice.
pub fn can_duplicate(function: &Function, block: Block) -> bool {
    let is_unique = |value: Value| match function[value].code {
        Code::Call(call) => {
            function.calls[call].flags.intersects(CallFlags::RETURNS_TWICE | CallFlags::HAS_LANDING_PAD)
        }
        code => matches!(
            code,
            Code::Asm(_) | Code::AsmOutput(_) | Code::SetJump | Code::ComputedGoto | Code::ExceptionPointer
        ),
    };
    block != function.entry() && function[block].label.is_none() && !function.statements(block).any(is_unique)
}

impl Duplicator {
    /// Copies a region, given in reverse postorder, and lets `entries` lead into the copy instead of its first block.
    /// The copy's edges to that block, as those out of the region, lead to the originals.
    pub fn copy_region(&mut self, function: &mut Function, region: &[Block], entries: &[Edge]) {
        let first_version = self.versions.len();
        self.blocks.clear();
        self.edges.clear();
        for &block in region {
            let copy = function.create_block();
            self.blocks.insert(block, copy);
            self.copy_statements(function, block, copy);
        }
        region.iter().for_each(|&block| self.copy_edges(function, block, region[0]));
        entries.iter().for_each(|&edge| function.redirect_edge_to_twin(edge, self.blocks[&region[0]]));
        self.versions[first_version..].iter().for_each(|&(original, _)| self.values[original] = None.into());
    }

    /// Makes a second loop, which the preheader enters in place of the first where the condition is false.
    pub fn version_loop(&mut self, function: &mut Function, body: &[Block], preheader: Block, condition: Value) {
        let (header, entry) = (body[0], function[preheader].successors[0]);
        let back_edges: SmallVec<[Edge; 4]> =
            function[header].predecessors.iter().copied().filter(|&edge| edge != entry).collect();
        let (arguments, second_entry) =
            (function.phi_arguments(entry), function.add_edge(preheader, header, EdgeKind::Normal));
        function.push_phi_arguments(header, &arguments);
        function.copy_notes(Spot::On(entry), Spot::On(second_entry));
        function.rewrite(function.terminator(preheader), Code::Cond, &[condition]);
        self.copy_region(function, body, &[second_entry]);
        back_edges.iter().for_each(|&edge| function.redirect_edge_to_twin(self.copy_of(edge), self.blocks[&header]));
    }

    /// The latest copy of an edge that leaves a block of the region.
    pub fn copy_of(&self, edge: Edge) -> Edge {
        self.edges[&edge]
    }

    fn version(&self, value: Value) -> Value {
        self.values[value].expand().unwrap_or(value)
    }

    fn copy_statements(&mut self, function: &mut Function, block: Block, home: Block) {
        let mut cursor = function[block].first();
        while let Some(value) = cursor {
            let Statement { code, ty, flags, location, .. } = function[value];
            let operands = function.operands(value).iter().filter(|_| code != Code::Phi);
            let operands: SmallVec<[Value; 4]> = operands.map(|&operand| self.version(operand)).collect();
            let code = match code {
                Code::Call(call) => Code::Call(function.calls.push(function.calls[call].clone())),
                Code::Switch(table) => Code::Switch(function.switches.push(function.switches[table].clone())),
                other => other,
            };
            let copy = function.create(code, ty, &operands, location);
            function[copy].flags = flags;
            function.append(home, copy);
            function.copy_notes(Spot::Before(value), Spot::Before(copy));
            if !ty.is_void() {
                self.values[value] = copy.into();
                self.versions.push((value, copy));
            }
            cursor = function.next(value);
        }
    }

    fn copy_edges(&mut self, function: &mut Function, block: Block, first: Block) {
        let home = self.blocks[&block];
        for edge in function[block].successors.clone() {
            let EdgeData { destination, probability, .. } = function[edge];
            let target = self.blocks.get(&destination).filter(|_| destination != first).copied().unwrap_or(destination);
            let arguments: PhiValues =
                function.phi_arguments(edge).into_iter().map(|argument| self.version(argument)).collect();
            let copy = function.add_edge(home, target, EdgeKind::Normal);
            function[copy].probability = probability;
            function.copy_notes(Spot::On(edge), Spot::On(copy));
            function.push_phi_arguments(target, &arguments);
            self.edges.insert(edge, copy);
        }
        if let Code::Switch(table) = function[function.terminator(home)].code {
            function.switches[table].cases.iter_mut().for_each(|case| case.edge = self.edges[&case.edge]);
        }
    }

    /// Repairs SSA form and cleans the graph up.
    pub fn finish(self, function: &mut Function) {
        let (count, dominators) = (function.value_count(), Dominators::compute(function));
        let versions = Groups::new(count, &self.versions);
        function.follow_versions(|value| &versions[value]);
        let mut uses = Vec::new();
        for &block in dominators.reverse_postorder() {
            for user in function.statements(block) {
                for (position, &operand) in function.operands(user).iter().enumerate() {
                    let is_remote = || function[user].code == Code::Phi || function.block_of(operand) != Some(block);
                    if !versions[operand].is_empty() && is_remote() {
                        uses.push((operand, (user, position)));
                    }
                }
            }
        }
        let (uses, mut updater) = (Groups::new(count, &uses), SsaUpdater::new(function, &dominators));
        for original in (0..count).map(Value::new).filter(|&value| !uses[value].is_empty()) {
            let all = versions[original].iter().chain([&original]);
            updater
                .begin(function[original].ty, all.filter_map(|&version| Some((function.block_of(version)?, version))));
            for &(user, position) in &uses[original] {
                let block = function.block_of(user).expect("the user is in a block");
                function.operands_mut(user)[position] = match function[user].code {
                    Code::Phi => {
                        updater.value_at_end(function, function[function[block].predecessors[position]].source)
                    }
                    _ => updater.value_at_start(function, block),
                };
            }
        }
        cleanup_cfg::clean(function);
    }
}
