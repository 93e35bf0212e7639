//! Whether rounds may run together.
//!
//! A vector round makes all its loads and then all its stores. That is wrong if a store would have come before another
//! access to the same byte, other than to its own cell in its own round. Within a stream this limits the number of
//! lanes. Between streams that the alias oracle cannot tell apart, it is checked at run time.

use xgcc_gimple::BinaryOperation::{Add, Multiply, Subtract};
use xgcc_gimple::{Access, Condition, Emit, Value};

use super::Refusal;
use super::memory::{Memory, Stream};
use crate::analysis::alias::{Aliases, Reference};
use crate::loops::evolution::Evolution;

/// Two streams, of which the first is stored to.
pub struct Check(usize, usize);

/// Gives the most lanes that are safe, up to `lanes`, and what must be checked.
pub fn analyze(
    evolution: &Evolution,
    aliases: &Aliases,
    memory: &Memory,
    mut lanes: u32,
) -> Result<(u32, Vec<Check>), Refusal> {
    for stored in memory.cells.iter().filter(|cell| cell.is_stored) {
        let step = memory.streams[stored.stream].step;
        for other in memory.cells.iter().filter(|other| other.stream == stored.stream) {
            let distance = stored.offset - other.offset;
            if distance % step == 0 && distance / step > 0 {
                lanes = lanes.min(1 << (distance / step).ilog2());
            }
        }
    }
    let reference = |stream: &Stream| {
        let access = Access { alias_set: stream.alias_set, ..Access::untyped(1) };
        Reference { offset: 0, ..Reference::new(evolution.function, stream.start, access, Reference::UNBOUNDED) }
    };
    let streams = &memory.streams;
    let pairs = (0..streams.len()).flat_map(|first| (0..streams.len()).map(move |second| Check(first, second)));
    let is_needed = |&Check(first, second): &Check| {
        streams[first].is_stored
            && (first < second || !streams[second].is_stored)
            && aliases.may_overlap(&reference(&streams[first]), &reference(&streams[second]))
    };
    let checks: Vec<_> = pairs.filter(is_needed).collect();
    match () {
        _ if lanes < 2 => Err("a round depends on the one before"),
        _ if checks.len() > if evolution.context.options.level >= 3 { 10 } else { 2 } => {
            Err("too many arrays that may overlap")
        }
        _ => Ok((lanes, checks)),
    }
}

impl Check {
    /// Whether the streams overlap, so that this many lanes would go wrong.
    pub fn emit(&self, emitter: &mut impl Emit, memory: &Memory, lanes: u32, rounds: Value) -> Value {
        emit_check(emitter, &memory.streams[self.0], &memory.streams[self.1], lanes, rounds)
    }
}

/// The streams overlap if the distance between their starts is in a range, whose ends are `base + rounds * factor`.
fn emit_check(emitter: &mut impl Emit, stored: &Stream, other: &Stream, lanes: u32, rounds: Value) -> Value {
    let (mut least, mut most) = (other.low - stored.high + 1, other.high - stored.low - 1);
    let (mut least_factor, mut most_factor) = (0, 0);
    if stored.step == other.step {
        // Only the rounds of one vector matter, and a load is harmless where it came first anyway.
        let last = i64::from(lanes) - 1;
        let first = if other.is_stored { -last } else { i64::from(other.last_access < stored.first_store) };
        least += (first * other.step).min(last * other.step);
        most += (first * other.step).max(last * other.step);
    } else {
        (least_factor, most_factor) = (other.step.min(0) - stored.step.max(0), other.step.max(0) - stored.step.min(0));
        (least, most) = (least - least_factor, most - most_factor);
    }
    let mut end = |base: i64, factor: i64| {
        let scaled = emitter.binary_constant(Multiply, rounds, factor as u128);
        emitter.binary_constant(Add, scaled, base as u128)
    };
    let (least, width) = (end(least, least_factor), end(most - least, most_factor - least_factor));
    let [stored, other] = [stored, other].map(|stream| emitter.bits_of(stream.start));
    let distance = emitter.binary(Subtract, stored, other);
    let within = emitter.binary(Subtract, distance, least);
    emitter.compare(Condition::Leu, within, width)
}
