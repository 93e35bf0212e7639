//! Lowers a switch to jump tables, bit tests and a tree of comparisons.
//!
//! The cases are first gathered, greedily from the left, into clusters that one table or one set of bit tests can
//! serve. A binary search then finds the cluster; it tracks the bounds that it has proved, so as not to test them again.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xgcc_gimple::{Case, Code, Condition, Edge, Signedness, SwitchTable, Value};

use super::Expander;
use crate::{Address, Anchor, BlockId, Comparison, Exit, JumpTable, Mode, Operand, Optab, Successor};

const FEWEST_TABLE_CASES: usize = 5;
const FEWEST_BIT_TEST_CASES: usize = 3;
const MOST_BIT_TESTS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Compare,
    BitTests,
    Table,
}

/// A range of values, as signed numbers so that small negative cases lie beside small positive ones.
#[derive(Clone, Copy)]
struct Range {
    low: i64,
    high: i64,
    edge: Edge,
}

#[derive(Clone, Copy)]
struct Cluster<'a> {
    method: Method,
    cases: &'a [Range],
}

/// What all the tests of one switch share.
struct Dispatch {
    value: Operand,
    mode: Mode,
    default: Successor,
    /// The program promises that the default is never taken.
    is_exhaustive: bool,
    /// The share of each edge's probability that falls to one of its cases.
    shares: FxHashMap<Edge, f32>,
}

impl Expander<'_> {
    pub(super) fn switch(&mut self, operand: Value, table: &SwitchTable, edges: &[Edge]) {
        let mode = self.mode(operand);
        let ranges = signed_ranges(&table.cases, mode, edges[0]);
        let mut shares = FxHashMap::default();
        ranges.iter().for_each(|range| *shares.entry(range.edge).or_insert(0.0) += 1.0);
        for &edge in &edges[1..] {
            let share = shares.entry(edge).or_insert(1.0);
            *share = self.function[edge].probability.unwrap_or(1.0 / edges.len() as f32) / *share;
        }
        let first_of_default = self.function.statements(self.function[edges[0]].destination).next();
        let is_exhaustive = first_of_default.is_some_and(|first| self.function[first].code == Code::Unreachable);
        let (value, default) = (self.register(operand).into(), self.successor(edges[0]));
        let dispatch = Dispatch { value, mode, default, is_exhaustive, shares };
        let largest = i64::MAX >> (64 - mode.bits());
        self.search(&dispatch, &self.clusters(&ranges), (-largest - 1, largest), dispatch.default.probability);
    }

    fn clusters<'r>(&self, mut ranges: &'r [Range]) -> Vec<Cluster<'r>> {
        let options = self.emitter.context.options;
        let entries_per_case = if options.optimize_size { 3 } else { 10 };
        let mut clusters = Vec::new();
        while let Some(first) = ranges.first() {
            let span = |last: &Range| last.high.abs_diff(first.low);
            // A table may pass a sparse stretch, but the search for its end stops where none could make up for it.
            let reach =
                ranges.iter().zip(1u64..).take_while(|(last, count)| span(last) < (count + 32) * entries_per_case);
            let table = reach
                .filter(|(last, count)| span(last) < count * entries_per_case)
                .last()
                .map_or(0, |(_, count)| count as usize);
            let mut targets = SmallVec::<[Edge; 4]>::new();
            let fits_a_mask = |last: &&Range| {
                if !targets.contains(&last.edge) {
                    targets.push(last.edge);
                }
                span(last) < self.emitter.word().bits().into() && targets.len() <= MOST_BIT_TESTS
            };
            let masked = ranges.iter().take_while(fits_a_mask).count();
            let (method, count) =
                if masked >= table && masked >= FEWEST_BIT_TEST_CASES + targets.len().min(MOST_BIT_TESTS) - 1 {
                    (Method::BitTests, masked)
                } else if table >= FEWEST_TABLE_CASES && options.jump_tables {
                    (Method::Table, table)
                } else {
                    (Method::Compare, 1)
                };
            let (cases, rest) = ranges.split_at(count);
            clusters.push(Cluster { method, cases });
            ranges = rest;
        }
        clusters
    }

    /// Ends the current block with the search among these clusters, for a value known to be within the bounds.
    fn search(&mut self, dispatch: &Dispatch, clusters: &[Cluster], bounds: (i64, i64), default_weight: f32) {
        let weight = |clusters: &[Cluster]| {
            clusters.iter().flat_map(|c| c.cases).map(|case| dispatch.shares[&case.edge]).sum::<f32>()
        };
        let total = (weight(clusters) + default_weight).max(f32::MIN_POSITIVE);
        match clusters {
            [] => self.emitter.goto(dispatch.default.block),
            [only] => self.cluster(dispatch, *only, bounds, dispatch.default.block, weight(clusters) / total),
            [first, rest @ ..] if rest.len() < 3 => {
                let share = weight(&clusters[..1]) / total;
                let next = self.emitter.new_block(1.0 - share);
                self.cluster(dispatch, *first, bounds, next, share);
                self.emitter.start_block(next);
                self.search(dispatch, rest, bounds, default_weight);
            }
            _ => {
                let (lower, upper) = clusters.split_at(clusters.len() / 2);
                let pivot = upper[0].cases[0].low;
                let share = (weight(lower) + default_weight / 2.0) / total;
                let [below, above] = [share, 1.0 - share].map(|share| self.emitter.new_block(share));
                let test = Comparison {
                    condition: Condition::Lt,
                    mode: dispatch.mode,
                    left: dispatch.value,
                    right: pivot.into(),
                };
                self.emitter.branch(test, below, above, share);
                for (block, half, bounds) in [(below, lower, (bounds.0, pivot - 1)), (above, upper, (pivot, bounds.1))]
                {
                    self.emitter.start_block(block);
                    self.search(dispatch, half, bounds, default_weight / 2.0);
                }
            }
        }
    }

    /// Ends the current block with the tests of one cluster, which the value is in with the given probability.
    fn cluster(
        &mut self,
        dispatch: &Dispatch,
        cluster: Cluster,
        bounds: (i64, i64),
        outside: BlockId,
        probability: f32,
    ) {
        let (mode, first) = (dispatch.mode, cluster.cases[0]);
        let (mut low, high) = (first.low, cluster.cases[cluster.cases.len() - 1].high);
        // Starting from zero saves the subtraction.
        match cluster.method {
            Method::Table if (0..4).contains(&low) => low = 0,
            Method::BitTests if low > 0 && high < self.emitter.word().bits().into() => low = 0,
            _ => {}
        }
        let inside = match cluster.method {
            Method::Compare => self.successor(first.edge).block,
            _ => self.emitter.new_block(probability),
        };
        if low == high {
            let test = Comparison { condition: Condition::Eq, mode, left: dispatch.value, right: low.into() };
            return self.emitter.branch(test, inside, outside, probability);
        }
        let index = self.emitter.binary_constant(Optab::Add, mode, dispatch.value, low.wrapping_neg());
        if low <= bounds.0 && bounds.1 <= high || dispatch.is_exhaustive && outside == dispatch.default.block {
            self.emitter.goto(inside);
        } else {
            let right = mode.truncate(high.wrapping_sub(low)).into();
            self.emitter.branch(
                Comparison { condition: Condition::Leu, mode, left: index, right },
                inside,
                outside,
                probability,
            );
        }
        if cluster.method == Method::Compare {
            return;
        }
        self.emitter.start_block(inside);
        // A cluster that starts at zero may overlap those before it, but they have been tested.
        match cluster.method {
            Method::Table => self.jump_table(dispatch, cluster.cases, index, low),
            _ => self.bit_tests(dispatch, cluster.cases, index, low),
        }
    }

    fn bit_tests(&mut self, dispatch: &Dispatch, cases: &[Range], index: Operand, low: i64) {
        let word = self.emitter.word();
        let count = self.emitter.resize(Signedness::Unsigned, dispatch.mode, Mode::SI, index);
        let mut masks: Vec<(Edge, u64)> = Vec::new();
        for case in cases {
            let bits = (case.low..=case.high).fold(0, |bits, value| bits | 1 << (value - low));
            match masks.iter_mut().find(|mask| mask.0 == case.edge) {
                Some(mask) => mask.1 |= bits,
                None => masks.push((case.edge, bits)),
            }
        }
        for (edge, mask) in masks {
            let shifted = self.emitter.binary(Optab::ShiftRightLogical, word, word.truncate(mask as i64).into(), count);
            let left = self.emitter.binary_constant(Optab::And, word, shifted, 1);
            let (target, next) = (self.successor(edge).block, self.emitter.new_block(0.5));
            self.emitter.branch(
                Comparison { condition: Condition::Ne, mode: word, left, right: 0.into() },
                target,
                next,
                0.5,
            );
            self.emitter.start_block(next);
        }
        self.emitter.goto(dispatch.default.block);
    }

    /// An entry is the distance of its block from the table, in 32 bits.
    fn jump_table(&mut self, dispatch: &Dispatch, cases: &[Range], index: Operand, low: i64) {
        let mut successors = vec![Successor { probability: dispatch.default.probability / 2.0, ..dispatch.default }];
        let (mut numbers, mut entries) = (FxHashMap::default(), Vec::new());
        for case in cases {
            let number = *numbers.entry(case.edge.index()).or_insert_with(|| {
                successors.push(self.successor(case.edge));
                successors.len() as u32 - 1
            });
            entries.resize((case.low - low) as usize, 0);
            entries.resize((case.high - low) as usize + 1, number);
        }
        let (word, emitter) = (self.emitter.word(), &mut self.emitter);
        let table = Address::of(Anchor::JumpTable(emitter.body.jump_tables.len() as u32));
        let table = emitter.force_reg(word, Operand::Address(table));
        let index = emitter.extend(Signedness::Unsigned, dispatch.mode, word, index);
        let index = Some(emitter.force_reg(word, index));
        let entry = emitter.memory(Mode::SI, Address { index, scale: 4, ..Address::in_register(table) });
        let distance = emitter.extend(Signedness::Signed, Mode::SI, word, entry);
        let target = emitter.binary(Optab::Add, word, distance, table.into());
        emitter.emit(emitter.required(Optab::IndirectJump, Mode::Void), &[target]);
        emitter.body.jump_tables.push(JumpTable { block: emitter.block, entries });
        emitter.end_block(Exit::Jump, &successors);
    }
}

/// The cases that do not lead to the default, in rising order as signed numbers.
fn signed_ranges(cases: &[Case], mode: Mode, default: Edge) -> Vec<Range> {
    let largest = i64::MAX >> (64 - mode.bits());
    let mut ranges = Vec::with_capacity(cases.len());
    for &Case { low, high, edge } in cases.iter().filter(|case| case.edge != default) {
        let (low, high) = (mode.truncate(low as i64), mode.truncate(high as i64));
        if low <= high {
            ranges.push(Range { low, high, edge });
        } else {
            ranges.extend([Range { low, high: largest, edge }, Range { low: -largest - 1, high, edge }]);
        }
    }
    ranges.sort_unstable_by_key(|range| range.low);
    ranges
}
