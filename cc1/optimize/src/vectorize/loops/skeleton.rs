//! Puts vector loops in front of the original, with the branches that choose among them.
//!
//! ```text
//!     if (the arrays overlap) goto scalar
//!     if (a vector of rounds is left) do { vector round } while (another is left)     for each size of vector
//!     if (no round is left) goto after
//! scalar:
//!     do { round } while (…)
//! after:
//! ```

use xgcc_gimple::BinaryOperation::{Add, And, Multiply, PointerPlus, Subtract};
use xgcc_gimple::*;

use super::body::VectorLoop;
use super::plan::Plan;
use crate::fold::Folder;
use crate::loops::evolution::Evolution;

/// How likely a guard is to let the vector loop run.
const VECTOR_CHANCE: f32 = 0.85;
const OVERLAP_CHANCE: f32 = 0.03;

/// A point between the loops: its block, how many rounds are done, and each reduction so far.
#[derive(Clone)]
struct Progress {
    block: Block,
    values: Vec<Value>,
}

pub fn connect(evolution: &mut Evolution, plan: &Plan, stages: &[VectorLoop], uses: &Uses) {
    let (preheader, exit) =
        (evolution.nest.preheader(evolution.id), evolution.nest.exits(evolution.function, evolution.id)[0]);
    let mut folder = evolution.preheader();
    let most = folder.binary_constant(Subtract, plan.rounds, plan.must_finish_in_scalars.into());
    let ends: Vec<_> =
        stages.iter().map(|stage| folder.binary_constant(And, most, -i128::from(stage.lanes) as u128)).collect();
    let last_values = (!plan.must_finish_in_scalars).then(|| last_values(evolution, plan));

    let function = &mut *evolution.function;
    let entry = function[preheader].successors[0];
    let starts = plan.reductions.iter().map(|reduction| function.phi_argument(reduction.phi, entry));
    let mut values: Vec<_> = starts.collect();
    values.insert(0, function.integer(function.pointer_type.as_integer(), 0));
    let (scalar, location) = (function.split_edge(entry), function[function.terminator(plan.blocks[0])].location);
    function.remove_edge(entry);
    function.remove(function.terminator(preheader));
    if function.has_notes() {
        let edges: Vec<Edge> = plan.blocks.iter().flat_map(|&block| &function[block].successors).copied().collect();
        function.copy_notes(debug::Spot::On(entry), debug::Spot::End(preheader));
        function.forget_bindings(&edges, &plan.blocks, debug::Spot::End(preheader));
    }
    let mut wiring = Wiring { function, location };
    let (mut progress, mut arrivals) = (Progress { block: preheader, values }, Vec::new());
    for check in &plan.checks {
        let overlaps = check.emit(
            &mut Builder::at_end(wiring.function, progress.block),
            &plan.memory,
            stages[0].lanes,
            plan.rounds,
        );
        arrivals.push(progress.values.clone());
        progress.block = wiring.leave_if(progress.block, overlaps, scalar, OVERLAP_CHANCE);
    }
    progress = stages.iter().zip(ends).fold(progress, |progress, (stage, end)| wiring.add_stage(progress, stage, end));
    if let Some(last_values) = last_values {
        progress.block = wiring.finish_early(&progress, plan, &last_values, exit, uses);
    }
    wiring.function.append_goto(progress.block, scalar);
    arrivals.push(progress.values);
    resume(evolution, plan, scalar, &arrivals);
}

/// For each result that moves in steps, its value in the last round.
fn last_values(evolution: &mut Evolution, plan: &Plan) -> Vec<Option<Value>> {
    let last_value = |&result: &Value| {
        plan.reductions.iter().all(|reduction| reduction.next != result).then(|| {
            let (start, step) = (evolution.at_start(result), evolution.step_of(result));
            let mut folder = evolution.preheader();
            let before_last = folder.binary_constant(Subtract, plan.rounds, 1);
            advanced(&mut folder, start, step, before_last)
        })
    };
    plan.results.iter().map(last_value).collect()
}

fn advanced(emitter: &mut impl Emit, start: Value, step: Value, rounds: Value) -> Value {
    let (step_type, is_pointer) = (emitter.type_of(step), emitter.type_of(start).is_pointer());
    let rounds = emitter.resize(rounds, step_type, Signedness::Unsigned);
    let advance = emitter.binary(Multiply, rounds, step);
    emitter.binary(if is_pointer { PointerPlus } else { Add }, start, advance)
}

/// Lets the original loop start where the others have stopped.
fn resume(evolution: &mut Evolution, plan: &Plan, scalar: Block, arrivals: &[Vec<Value>]) {
    let function = &mut *evolution.function;
    let (merged, entry) = (merge(function, scalar, arrivals), function[scalar].successors[0]);
    let position = function[entry].position as usize;
    for (reduction, &start) in plan.reductions.iter().zip(&merged[1..]) {
        function.operands_mut(reduction.phi)[position] = start;
    }
    for counter in &evolution.counters {
        let mut folder = Folder::before(function, evolution.context, function.terminator(scalar));
        let start = advanced(&mut folder, counter.start, counter.step, merged[0]);
        function.operands_mut(counter.phi)[position] = start;
    }
}

/// A PHI for each of the values that the predecessors of a block bring.
fn merge(function: &mut Function, block: Block, arrivals: &[Vec<Value>]) -> Vec<Value> {
    let phi = |number: usize| {
        let arguments: Vec<_> = arrivals.iter().map(|values| values[number]).collect();
        function.add_phi(block, function[arguments[0]].ty, &arguments)
    };
    (0..arrivals[0].len()).map(phi).collect()
}

struct Wiring<'a> {
    function: &'a mut Function,
    location: xgcc_support::Location,
}

impl Wiring<'_> {
    fn branch(&mut self, block: Block, condition: Value, [if_true, if_false]: [Block; 2], chance: Option<f32>) {
        let branch = self.function.create(Code::Cond, Type::VOID, &[condition], self.location);
        self.function.append(block, branch);
        for (destination, chance) in [(if_true, chance), (if_false, chance.map(|chance| 1.0 - chance))] {
            let edge = self.function.add_edge(block, destination, EdgeKind::Normal);
            self.function[edge].probability = chance;
        }
    }

    /// Ends a block with a branch away, and gives a new block for the other case.
    fn leave_if(&mut self, block: Block, condition: Value, destination: Block, chance: f32) -> Block {
        let rest = self.function.create_block();
        self.branch(block, condition, [destination, rest], Some(chance));
        rest
    }

    /// Runs a vector loop until so many rounds are done.
    fn add_stage(&mut self, before: Progress, stage: &VectorLoop, end: Value) -> Progress {
        let (join, (index, next)) = (self.function.create_block(), stage.index);
        let has_rounds = Builder::at_end(self.function, before.block).compare(Condition::Ne, end, before.values[0]);
        self.branch(before.block, has_rounds, [stage.preheader, join], Some(VECTOR_CHANCE));
        stage
            .inputs
            .iter()
            .zip(&before.values)
            .for_each(|(&input, &value)| self.function.set_operands(input, &[value]));
        let mut preheader = Builder::at_end(self.function, stage.preheader);
        let (zero, own_rounds) = (preheader.word(0), preheader.binary(Subtract, end, before.values[0]));
        self.function.append_goto(stage.preheader, stage.body);
        let goes_on = Builder::at_end(self.function, stage.body).compare(Condition::Ne, next, own_rounds);
        self.branch(stage.body, goes_on, [stage.body, stage.exit], None);
        self.function.set_operands(index, &[zero, next]);
        stage.phis.iter().for_each(|&[phi, first, next]| self.function.set_operands(phi, &[first, next]));
        self.function.append_goto(stage.exit, join);
        let after = [end].into_iter().chain(stage.totals.iter().copied()).collect();
        Progress { block: join, values: merge(self.function, join, &[before.values, after]) }
    }

    /// Skips the original loop if no round is left. The code after it gets its results from either.
    fn finish_early(
        &mut self,
        progress: &Progress,
        plan: &Plan,
        last_values: &[Option<Value>],
        exit: Edge,
        uses: &Uses,
    ) -> Block {
        let after = self.function[exit].destination;
        let total = |result| {
            plan.reductions.iter().position(|reduction| reduction.next == result).map(|n| progress.values[n + 1])
        };
        let early = |value: Value| match plan.results.iter().position(|&result| result == value) {
            Some(number) => last_values[number].or(total(value)).expect("a result is known after the loop"),
            None => value,
        };
        let arguments: PhiValues = self.function.phi_arguments(exit).into_iter().map(early).collect();
        let is_done =
            Builder::at_end(self.function, progress.block).compare(Condition::Eq, progress.values[0], plan.rounds);
        let rest = self.leave_if(progress.block, is_done, after, 0.3);
        self.function.push_phi_arguments(after, &arguments);
        for &result in &plan.results {
            let phi = self.function.add_phi(after, self.function[result].ty, &[result, early(result)]);
            for &user in &uses[result] {
                let home = self.function.block_of(user);
                let is_served = home.is_some_and(|home| {
                    plan.blocks.contains(&home) || home == after && self.function[user].code == Code::Phi
                });
                let operands = self.function.operands_mut(user).iter_mut();
                operands.filter(|operand| !is_served && **operand == result).for_each(|operand| *operand = phi);
            }
        }
        rest
    }
}
