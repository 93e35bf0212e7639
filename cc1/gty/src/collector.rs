//! When to collect, and the figures of `-fmem-report`.
//!
//! A collection marks from the roots and then compacts every table. It is put off until the heap has grown by a given
//! share of what the last one left, so all collections together cost time in proportion to the heap.

use std::fmt::Write;

use crate::{Gty, Kind, Marker};

/// The size of one table, or of a side table that goes with it.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub kind: Kind,
    /// None for a side table.
    pub entries: usize,
    pub bytes: usize,
}

/// Collects a heap at the safe points that its owner chooses.
pub struct Collector {
    /// `ggc-min-expand`: in percent.
    least_growth: usize,
    /// `ggc-min-heapsize`: in bytes.
    least_size: usize,
    /// The size at which the next collection is due.
    threshold: usize,
    collections: usize,
    freed: usize,
    peak: usize,
    /// The tables at the last [`Collector::take_stock`].
    stock: Vec<Usage>,
}

impl Default for Collector {
    fn default() -> Self {
        Collector::new(None, None)
    }
}

impl Collector {
    /// Takes the values of `ggc-min-expand` (percent) and `ggc-min-heapsize` (KiB), where they are given.
    pub fn new(least_growth: Option<usize>, least_kibibytes: Option<usize>) -> Collector {
        let least_size = least_kibibytes.unwrap_or(32768).saturating_mul(1024);
        let least_growth = least_growth.unwrap_or(100);
        let mut collector =
            Collector { least_growth, least_size, threshold: 0, collections: 0, freed: 0, peak: 0, stock: Vec::new() };
        collector.threshold = collector.grown(0);
        collector
    }

    /// Collects if it is due. No index may be held anywhere but in `root`.
    #[inline]
    pub fn safe_point(&mut self, root: &mut impl Gty) {
        let size = size_of_heap(root);
        if size >= self.threshold {
            self.collect_if_worthwhile(root, size);
        }
    }

    #[cold]
    fn collect_if_worthwhile(&mut self, root: &mut impl Gty, size: usize) {
        let marker = mark(root);
        if self.is_stressed() || size_of_live(root, &marker) < size / 4 * 3 {
            self.compact(root, marker);
        } else {
            // A program that leaves little garbage is likely to go on so.
            (self.collections, self.threshold) = (self.collections + 1, self.grown(self.grown(self.grown(size))));
        }
    }

    /// Collects now.
    pub fn collect(&mut self, root: &mut impl Gty) {
        self.compact(root, mark(root));
    }

    fn compact(&mut self, root: &mut impl Gty, marker: Marker) {
        let before = size_of_heap(root);
        root.relocate(&marker.into_moves(self.is_stressed()));
        let after = size_of_heap(root);
        self.collections += 1;
        self.freed += before.saturating_sub(after);
        self.peak = self.peak.max(before);
        self.threshold = if self.is_stressed() { 0 } else { self.grown(after) };
    }

    /// Whether every safe point collects, and poisons what it frees.
    fn is_stressed(&self) -> bool {
        self.least_growth == 0 && self.least_size == 0
    }

    fn grown(&self, size: usize) -> usize {
        let size = size.max(self.least_size);
        size.saturating_add(size.saturating_mul(self.least_growth) / 100)
    }

    /// Notes the present size of each table, for the report.
    pub fn take_stock(&mut self, root: &impl Gty) {
        self.peak = self.peak.max(size_of_heap(root));
        self.stock.clear();
        root.measure(&mut |usage| match self.stock.iter_mut().find(|each| each.kind.number == usage.kind.number) {
            Some(each) => (each.entries, each.bytes) = (each.entries + usage.entries, each.bytes + usage.bytes),
            None => self.stock.push(usage),
        });
    }

    /// The text of `-fmem-report`.
    pub fn report(&self) -> String {
        let mut text = format!("Traced memory at the end of parsing\n{:<24}{:>12}{:>14}\n", "kind", "entries", "bytes");
        let mut row = |name: &str, entries: String, bytes: usize| {
            writeln!(text, "{name:<24}{entries:>12}{bytes:>14}").expect("writing to memory succeeds");
        };
        self.stock.iter().for_each(|usage| row(usage.kind.name, usage.entries.to_string(), usage.bytes));
        row("total", String::new(), self.stock.iter().map(|usage| usage.bytes).sum());
        row("peak", String::new(), self.peak);
        row("freed", String::new(), self.freed);
        text + &format!("{:<24}{:>12}\n", "collections", self.collections)
    }
}

fn mark(root: &impl Gty) -> Marker {
    let mut marker = Marker::for_heap(root);
    root.mark(&mut marker);
    loop {
        // A weak table is read whole, so it waits until all else is traced.
        marker.scans_weak_tables = !marker.has_pending();
        let mark_count = |marker: &Marker| marker.scans_weak_tables.then(|| marker.count());
        let before = mark_count(&marker);
        root.scan(&mut marker);
        if before.is_some() && before == mark_count(&marker) {
            return marker;
        }
    }
}

#[inline]
fn size_of_heap(root: &impl Gty) -> usize {
    let mut size = 0;
    root.measure(&mut |usage| size += usage.bytes);
    size
}

fn size_of_live(root: &impl Gty, marker: &Marker) -> usize {
    let mut size = 0;
    root.measure(&mut |usage| {
        let (live, all) = marker.survival(usage.kind);
        size += (usage.bytes as u128 * live as u128 / all.max(1) as u128) as usize;
    });
    size
}
