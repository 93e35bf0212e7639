//! A small heap that uses every attribute of the derive.

use std::collections::HashMap;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use xgcc_gty::{Collector, Gty, Kind, Marker, Policy, Reader, Sink, from_bytes, seal, to_bytes, unseal};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell(u32);
entity_impl!(Cell, "cell");
xgcc_gty::node!(Cell, Kind { number: 0, name: "cells" });

#[derive(Debug, PartialEq, Gty)]
enum Contents {
    Number(u32),
    Link { next: Cell },
    Few(Few<Option<Cell>>),
}

#[derive(Debug, PartialEq, Gty)]
struct Few<T: Default> {
    count: u8,
    #[gty(length = count)]
    items: [T; 3],
}

#[derive(Debug, Default, PartialEq, Gty)]
#[gty(mark = Self::mark_pinned, rebuild = Self::count_cells)]
struct Heap {
    #[gty(table = Cell)]
    cells: PrimaryMap<Cell, Contents>,
    roots: Vec<Cell>,
    #[gty(weak)]
    partners: HashMap<Cell, Cell>,
    #[gty(weak)]
    names: SecondaryMap<Cell, String>,
    #[gty(deletable)]
    cache: Option<Cell>,
    /// So many of the first cells never die.
    pinned: usize,
    #[gty(with = AsBits)]
    weight: f32,
    #[gty(skip)]
    cell_count: usize,
}

struct AsBits;

impl Policy<f32> for AsBits {
    fn save(field: &f32, sink: &mut impl Sink) {
        field.to_bits().save(sink);
    }

    fn restore(reader: &mut Reader) -> Option<f32> {
        u32::restore(reader).map(f32::from_bits)
    }
}

impl Heap {
    fn with_numbers<const N: usize>() -> (Heap, [Cell; N]) {
        let mut heap = Heap::default();
        let cells = std::array::from_fn(|number| heap.cells.push(Contents::Number(number as u32)));
        (heap, cells)
    }

    fn mark_pinned(&self, marker: &mut Marker) {
        (0..self.pinned).for_each(|position| Cell::new(position).mark(marker));
    }

    fn count_cells(&mut self) {
        self.cell_count = self.cells.len();
    }

    /// Collects, and gives the numbers that are left.
    fn survivors(&mut self) -> Vec<u32> {
        Collector::new(Some(0), Some(0)).safe_point(self);
        let number = |contents: &Contents| if let Contents::Number(number) = contents { Some(*number) } else { None };
        self.cells.values().filter_map(number).collect()
    }
}

#[test]
fn roots_and_hooks_keep_cells_and_caches_do_not() {
    let (mut heap, [_, _, cached, rooted]) = Heap::with_numbers();
    (heap.pinned, heap.cache, heap.roots) = (1, Some(cached), vec![rooted]);
    assert_eq!(heap.survivors(), [0, 3]);
    assert_eq!((&heap.cells[heap.roots[0]], heap.cache, heap.cell_count), (&Contents::Number(3), None, 2));
}

#[test]
fn weak_entries_last_as_long_as_their_keys() {
    let (mut heap, [dead, its_partner, third, second, first]) = Heap::with_numbers();
    heap.partners = [(dead, its_partner), (its_partner, dead), (first, second), (second, third)].into();
    (heap.names[dead], heap.names[second], heap.roots) = ("dead".into(), "second".into(), vec![first]);
    assert_eq!(heap.survivors(), [2, 3, 4]);
    assert_eq!((heap.partners.len(), heap.names[heap.partners[&heap.roots[0]]].as_str()), (2, "second"));
    assert!(heap.names.values().all(|name| name != "dead"));
}

#[test]
fn only_the_live_part_of_an_array_is_traced() {
    let (mut heap, cells) = Heap::with_numbers();
    heap.roots = vec![heap.cells.push(Contents::Few(Few { count: 2, items: cells.map(Some) }))];
    assert_eq!(heap.survivors(), [0, 1]);
}

#[test]
fn a_long_chain_takes_no_stack() {
    let (mut heap, [_, end]) = Heap::with_numbers();
    heap.roots = vec![(0..1_000_000).fold(end, |next, _| heap.cells.push(Contents::Link { next }))];
    assert_eq!((heap.survivors(), heap.cells.len()), (vec![1], 1_000_001));
}

#[test]
fn a_small_heap_is_left_alone() {
    let (mut heap, _) = Heap::with_numbers::<100>();
    Collector::default().safe_point(&mut heap);
    assert_eq!(heap.cells.len(), 100);
}

#[test]
#[should_panic(expected = "a reference to one of the cells has outlived it")]
fn a_dangling_index_is_caught() {
    let (mut heap, [freed]) = Heap::with_numbers();
    heap.survivors();
    heap.roots.push(freed);
    heap.survivors();
}

#[test]
fn a_heap_is_restored_only_from_all_of_its_bytes() {
    let (mut heap, [first, second]) = Heap::with_numbers();
    heap.roots = vec![heap.cells.push(Contents::Few(Few { count: 1, items: [Some(second), None, None] }))];
    (heap.names[first], heap.partners, heap.weight, heap.cell_count) = ("one".into(), [(first, second)].into(), 0.5, 3);
    let mut bytes = to_bytes(&heap);
    assert!((0..bytes.len()).all(|length| from_bytes::<Heap>(&bytes[..length]).is_none()));
    seal(&mut bytes);
    assert_eq!(unseal(&bytes).and_then(from_bytes), Some(heap));
    bytes[9] ^= 1;
    assert_eq!(unseal(&bytes), None);
}
