//! Whether two insns may change places, after allocation.

use crate::description::PatternFlags;
use crate::{Address, Anchor, Body, Insn, RegSet, Stability};

/// All that an insn touches.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub reads: RegSet,
    pub writes: RegSet,
    memory: Option<Memory>,
    /// Nothing moves across it.
    pub is_barrier: bool,
}

#[derive(Clone, Copy)]
struct Memory {
    address: Address,
    bytes: i32,
    is_written: bool,
}

impl Footprint {
    pub fn of(body: &Body, insn: &Insn) -> Footprint {
        let (reads, writes) = body.hard_registers(insn);
        let pinning = PatternFlags::JUMP | PatternFlags::VOLATILE | PatternFlags::CLOBBERS_MEMORY | PatternFlags::ASM;
        let mut footprint =
            Footprint { reads, writes, memory: None, is_barrier: insn.pattern.has(pinning) || insn.extra != 0 };
        for (operand, info) in body.operands(insn).iter().zip(insn.pattern.operands) {
            let Some(&address) = operand.memory().filter(|address| address.stability != Stability::Constant) else {
                continue;
            };
            let own = Memory { address, bytes: info.mode.bytes() as i32, is_written: info.role.writes() };
            footprint.is_barrier |= address.stability == Stability::Volatile || own.bytes == 0;
            footprint.memory = Some(match footprint.memory {
                // The two halves of a pair.
                Some(first) if own.distance_from(&first) == Some(first.bytes) => {
                    Memory { bytes: first.bytes + own.bytes, is_written: first.is_written || own.is_written, ..first }
                }
                Some(first) => {
                    footprint.is_barrier |= first.address != address;
                    Memory { is_written: first.is_written || own.is_written, ..first }
                }
                None => own,
            });
        }
        footprint
    }

    pub fn conflicts_with(&self, other: &Footprint) -> bool {
        self.is_barrier
            || other.is_barrier
            || self.writes.intersects(other.reads | other.writes)
            || other.writes.intersects(self.reads)
            || self.memory.zip(other.memory).is_some_and(|(own, other)| own.conflicts_with(&other))
    }

    pub fn loads(&self) -> bool {
        self.memory.is_some_and(|memory| !memory.is_written)
    }
}

impl Memory {
    /// A write of the base between the two would keep them in order by itself.
    fn distance_from(&self, other: &Memory) -> Option<i32> {
        let key = |address: &Address| (address.anchor, address.base, address.index, address.scale);
        (key(&self.address) == key(&other.address) && self.address.anchor == Anchor::None)
            .then(|| self.address.offset.checked_sub(other.address.offset))?
    }

    fn conflicts_with(&self, other: &Memory) -> bool {
        (self.is_written || other.is_written)
            && self.distance_from(other).is_none_or(|distance| -self.bytes < distance && distance < other.bytes)
    }
}
