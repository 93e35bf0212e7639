//! Which entries are alive, and where they move.
//!
//! Marking an index sets a bit and queues the entry for its table to trace, so a chain of any length takes no stack.
//! An entry moves to the position that is the number of marked entries before it, so order and adjacency survive.

use std::ops::Range;

use cranelift_entity::EntityRef;

use crate::Gty;

/// Names one table of the heap.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    /// Small, and different for each table.
    pub number: usize,
    pub name: &'static str,
}

/// The index of an entry in a table.
pub trait Node: EntityRef {
    const KIND: Kind;
}

#[derive(Default)]
struct Marks {
    length: usize,
    bits: Vec<u64>,
    /// Marked, and not traced yet.
    pending: Vec<Range<u32>>,
}

impl Marks {
    #[inline]
    fn has(&self, position: usize) -> bool {
        self.bits.get(position / 64).is_some_and(|word| word >> (position % 64) & 1 != 0)
    }

    fn count(&self) -> usize {
        self.bits.iter().map(|word| word.count_ones() as usize).sum()
    }
}

/// The state of marking.
#[derive(Default)]
pub struct Marker {
    tables: Vec<Marks>,
    /// Whether weak tables take part in this scan.
    pub(crate) scans_weak_tables: bool,
}

impl Marker {
    pub(crate) fn for_heap(root: &impl Gty) -> Marker {
        let mut tables = Vec::<Marks>::new();
        root.measure(&mut |usage| {
            tables.resize_with(tables.len().max(usage.kind.number + 1), Marks::default);
            let marks = &mut tables[usage.kind.number];
            marks.length += usage.entries;
            marks.bits.resize(marks.length.div_ceil(64), 0);
        });
        Marker { tables, scans_weak_tables: false }
    }

    /// Keeps one entry alive.
    #[inline]
    pub fn mark(&mut self, kind: Kind, position: usize) {
        if !self.is_marked(kind, position) {
            self.mark_run(kind, position..position + 1);
        }
    }

    /// Keeps adjacent entries alive.
    pub fn mark_run(&mut self, kind: Kind, run: Range<usize>) {
        let marks = &mut self.tables[kind.number];
        assert!(run.end <= marks.length, "a reference to one of the {} has outlived it", kind.name);
        let mut is_new = false;
        for position in run.clone() {
            is_new |= !marks.has(position);
            marks.bits[position / 64] |= 1 << (position % 64);
        }
        if is_new {
            marks.pending.push(run.start as u32..run.end as u32);
        }
    }

    /// Whether an entry has been found alive so far.
    #[inline]
    pub fn is_marked(&self, kind: Kind, position: usize) -> bool {
        self.tables[kind.number].has(position)
    }

    /// Traces the queued entries of a table.
    pub fn scan_table(&mut self, kind: Kind, entries: &[impl Gty]) {
        while let Some(run) = self.tables[kind.number].pending.pop() {
            entries[run.start as usize..run.end as usize].iter().for_each(|entry| entry.mark(self));
        }
    }

    pub(crate) fn has_pending(&self) -> bool {
        self.tables.iter().any(|marks| !marks.pending.is_empty())
    }

    /// The marked entries of all tables.
    pub(crate) fn count(&self) -> usize {
        self.tables.iter().map(Marks::count).sum()
    }

    /// The marked entries of a table, and all of them.
    pub(crate) fn survival(&self, kind: Kind) -> (usize, usize) {
        let marks = &self.tables[kind.number];
        (marks.count(), marks.length)
    }

    pub(crate) fn into_moves(self, poisons: bool) -> Moves {
        let running_totals = |marks: &Marks| {
            let add = |total: &mut u32, word: &u64| Some(std::mem::replace(total, *total + word.count_ones()));
            marks.bits.iter().scan(0, add).collect()
        };
        Moves { marked_before: self.tables.iter().map(running_totals).collect(), marker: self, poisons }
    }
}

/// The outcome of marking.
pub struct Moves {
    marker: Marker,
    /// For each table and each word of its marks, the number of marks in earlier words.
    marked_before: Vec<Vec<u32>>,
    poisons: bool,
}

impl Moves {
    /// Whether an entry stays.
    #[inline]
    pub fn survives(&self, kind: Kind, position: usize) -> bool {
        self.marker.is_marked(kind, position)
    }

    /// The new position of an entry that stays.
    #[inline]
    pub fn destination(&self, kind: Kind, position: usize) -> usize {
        let (word, bit) = (self.marker.tables[kind.number].bits[position / 64], 1 << (position % 64));
        assert!(word & bit != 0, "one of the {} was freed while in use", kind.name);
        (self.marked_before[kind.number][position / 64] + (word & (bit - 1)).count_ones()) as usize
    }

    /// Slides the live entries of a table down, and updates the indices in them.
    pub fn compact<T: Gty>(&self, kind: Kind, entries: &mut Vec<T>) {
        let (old_length, mut positions) = (entries.len(), 0..);
        entries.retain(|_| positions.next().is_some_and(|position| self.survives(kind, position)));
        entries.iter_mut().for_each(|entry| entry.relocate(self));
        if self.poisons {
            // No index is ever zero.
            let freed = old_length - entries.len();
            entries.spare_capacity_mut()[..freed].fill_with(std::mem::MaybeUninit::zeroed);
        }
    }
}
