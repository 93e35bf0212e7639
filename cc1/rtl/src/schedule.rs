//! A list scheduler, for the targets whose descriptions give latencies because their CPUs may issue in order.
//!
//! It runs after allocation, so it costs no register. Within each stretch between barriers it takes, cycle by cycle,
//! the ready insn with the longest chain of latencies after it.

use smallvec::SmallVec;

use crate::dependence::Footprint;
use crate::{Body, Context, Insn};

/// The longest stretch, so that a set of its insns fits a word.
const WINDOW: usize = 64;

struct Node {
    insn: Insn,
    footprint: Footprint,
    latency: u32,
    /// The earlier insns that must stay before it.
    waits_for: u64,
    /// The cycles from its start to the end of the stretch.
    height: u32,
    ready_at: u32,
}

pub fn schedule_insns(body: &mut Body, context: &Context) {
    let (Some(latency), Some(load_latency)) =
        (context.description.attribute("latency"), context.description.attribute("load_latency"))
    else {
        return;
    };
    let mut nodes = Vec::with_capacity(WINDOW);
    for index in 0..body.order.len() {
        let mut scheduled = Vec::with_capacity(body.blocks[body.order[index]].insns.len());
        for &insn in &body.blocks[body.order[index]].insns {
            let footprint = Footprint::of(body, &insn);
            if footprint.is_barrier || footprint.writes.contains(context.registers.stack_pointer) {
                schedule_stretch(&mut nodes, &mut scheduled);
                scheduled.push(insn);
                continue;
            }
            let latency = insn.pattern.attributes[if footprint.loads() { load_latency } else { latency }] as u32;
            let waits_for = (0..).zip(&nodes).fold(0, |set, (number, earlier): (u32, &Node)| {
                set | u64::from(earlier.footprint.conflicts_with(&footprint)) << number
            });
            nodes.push(Node { insn, footprint, latency, waits_for, height: latency, ready_at: 0 });
            if nodes.len() == WINDOW {
                schedule_stretch(&mut nodes, &mut scheduled);
            }
        }
        schedule_stretch(&mut nodes, &mut scheduled);
        body.blocks[body.order[index]].insns = scheduled;
    }
}

/// The cycles that must pass between two dependent insns.
fn delay(earlier: &Node, later: &Node) -> u32 {
    if earlier.footprint.writes.intersects(later.footprint.reads) { earlier.latency } else { 0 }
}

fn schedule_stretch(nodes: &mut Vec<Node>, scheduled: &mut Vec<Insn>) {
    for later in (0..nodes.len()).rev() {
        let waits_for = nodes[later].waits_for;
        for earlier in (0..later).filter(|earlier| waits_for >> earlier & 1 != 0) {
            nodes[earlier].height =
                nodes[earlier].height.max(delay(&nodes[earlier], &nodes[later]) + nodes[later].height);
        }
    }
    let (mut waiting, mut done, mut cycle) = ((0..nodes.len()).collect::<SmallVec<[usize; WINDOW]>>(), 0u64, 0);
    let urgency = |node: &Node, cycle: u32| (node.ready_at.max(cycle), std::cmp::Reverse(node.height));
    while let Some(place) = (0..waiting.len())
        .filter(|&place| nodes[waiting[place]].waits_for & !done == 0)
        .min_by_key(|&place| urgency(&nodes[waiting[place]], cycle))
    {
        let next = waiting.remove(place);
        cycle = cycle.max(nodes[next].ready_at);
        for &later in &waiting {
            nodes[later].ready_at = nodes[later].ready_at.max(cycle + delay(&nodes[next], &nodes[later]));
        }
        (done, cycle) = (done | 1 << next, cycle + 1);
        scheduled.push(nodes[next].insn);
    }
    nodes.clear();
}
