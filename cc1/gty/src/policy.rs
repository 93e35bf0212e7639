//! The fields that are no ordinary roots: tables, weak tables and caches.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::containers::save_slice;
use crate::{Gty, Marker, Moves, Node, Reader, Sink, Usage};

/// Stands in for the methods of [`Gty`] on a field of type `T`.
pub trait Policy<T> {
    fn mark(_field: &T, _marker: &mut Marker) {}
    fn scan(_field: &T, _marker: &mut Marker) {}
    fn relocate(_field: &mut T, _moves: &Moves) {}
    fn measure(_field: &T, _report: &mut impl FnMut(Usage)) {}
    fn save(field: &T, sink: &mut impl Sink);
    fn restore(reader: &mut Reader) -> Option<T>;
}

/// `#[gty(deletable)]`.
pub struct Deletable;

impl<T: Default> Policy<T> for Deletable {
    fn relocate(field: &mut T, _: &Moves) {
        *field = T::default();
    }

    fn save(_: &T, _: &mut impl Sink) {}

    fn restore(_: &mut Reader) -> Option<T> {
        Some(T::default())
    }
}

/// `#[gty(table = I)]`.
pub struct TableOf<I>(PhantomData<I>);

/// What a table can be stored in.
pub trait Storage: From<Vec<Self::Entry>> + Into<Vec<Self::Entry>> {
    type Entry: Gty;

    fn entries(&self) -> &[Self::Entry];
}

impl<T: Gty> Storage for Vec<T> {
    type Entry = T;

    fn entries(&self) -> &[T] {
        self
    }
}

impl<I: Node, T: Gty> Storage for PrimaryMap<I, T> {
    type Entry = T;

    fn entries(&self) -> &[T] {
        self.as_values_slice()
    }
}

impl<I: Node, S: Storage> Policy<S> for TableOf<I> {
    fn scan(table: &S, marker: &mut Marker) {
        marker.scan_table(I::KIND, table.entries());
    }

    fn relocate(table: &mut S, moves: &Moves) {
        let mut entries = std::mem::replace(table, Vec::new().into()).into();
        moves.compact(I::KIND, &mut entries);
        *table = entries.into();
    }

    #[inline]
    fn measure(table: &S, report: &mut impl FnMut(Usage)) {
        report(Usage { kind: I::KIND, entries: table.entries().len(), bytes: size_of_val(table.entries()) });
    }

    fn save(table: &S, sink: &mut impl Sink) {
        save_slice(table.entries(), sink);
    }

    fn restore(reader: &mut Reader) -> Option<S> {
        Vec::restore(reader).map(S::from)
    }
}

/// `#[gty(weak)]`.
pub struct Weak;

impl<K: Node + Gty + Hash, V: Gty, S: BuildHasher + Default> Policy<HashMap<K, V, S>> for Weak {
    fn scan(map: &HashMap<K, V, S>, marker: &mut Marker) {
        scan_weakly(map.iter().map(|(&key, value)| (key, value)), marker);
    }

    fn relocate(map: &mut HashMap<K, V, S>, moves: &Moves) {
        map.retain(|key, _| moves.survives(K::KIND, key.index()));
        Gty::relocate(map, moves);
    }

    #[inline]
    fn measure(map: &HashMap<K, V, S>, report: &mut impl FnMut(Usage)) {
        report(Usage { kind: K::KIND, entries: 0, bytes: map.len() * size_of::<(K, V)>() });
    }

    fn save(map: &HashMap<K, V, S>, sink: &mut impl Sink) {
        Gty::save(map, sink);
    }

    fn restore(reader: &mut Reader) -> Option<HashMap<K, V, S>> {
        Gty::restore(reader)
    }
}

impl<K: Node, V: Gty + Clone + Default> Policy<SecondaryMap<K, V>> for Weak {
    fn scan(map: &SecondaryMap<K, V>, marker: &mut Marker) {
        scan_weakly(map.iter(), marker);
    }

    fn relocate(map: &mut SecondaryMap<K, V>, moves: &Moves) {
        let mut kept = 0;
        for position in (0..map.as_values_slice().len()).filter(|&position| moves.survives(K::KIND, position)) {
            let mut value = std::mem::take(&mut map[K::new(position)]);
            value.relocate(moves);
            map[K::new(kept)] = value;
            kept += 1;
        }
        map.resize(kept);
    }

    #[inline]
    fn measure(map: &SecondaryMap<K, V>, report: &mut impl FnMut(Usage)) {
        report(Usage { kind: K::KIND, entries: 0, bytes: size_of_val(map.as_values_slice()) });
    }

    fn save(map: &SecondaryMap<K, V>, sink: &mut impl Sink) {
        save_slice(map.as_values_slice(), sink);
    }

    fn restore(reader: &mut Reader) -> Option<SecondaryMap<K, V>> {
        Vec::restore(reader).map(SecondaryMap::from)
    }
}

fn scan_weakly<'a, K: Node, V: Gty + 'a>(entries: impl Iterator<Item = (K, &'a V)>, marker: &mut Marker) {
    if !marker.scans_weak_tables {
        return;
    }
    for (key, value) in entries {
        if marker.is_marked(K::KIND, key.index()) {
            value.mark(marker);
        }
    }
}
