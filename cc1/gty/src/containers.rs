//! [`Gty`] for the generic containers. They keep all their contents alive.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use smallvec::SmallVec;

use crate::{Gty, Marker, Moves, Reader, Sink, total_size};

/// Saves items as a `Vec` does.
pub fn save_slice<T: Gty>(items: &[T], sink: &mut impl Sink) {
    items.len().save(sink);
    match T::SAVED_SIZE {
        Some(size @ 1..) => {
            let rooms = sink.make_room(size * items.len()).chunks_exact_mut(size);
            items.iter().zip(rooms).for_each(|(item, mut room)| item.save(&mut room));
        }
        _ => items.iter().for_each(|item| item.save(sink)),
    }
}

fn restore_items<T: Gty>(reader: &mut Reader) -> Option<Vec<T>> {
    // A damaged count must not be trusted with memory or time.
    let count = usize::restore(reader).filter(|&count| count <= reader.0.len())?;
    let mut items = Vec::with_capacity(count);
    match T::SAVED_SIZE {
        Some(size @ 1..) => {
            let records = reader.take(size * count)?.chunks_exact(size).map(|record| T::restore(&mut Reader(record)));
            // For most types the first pass is optimised away, and the second becomes a plain copy.
            records.clone().all(|item| item.is_some()).then_some(())?;
            items.extend(records.map(|item| item.expect("it has been checked")));
        }
        _ => (0..count).try_for_each(|_| T::restore(reader).map(|item| items.push(item)))?,
    }
    Some(items)
}

macro_rules! sequences {
    ($([$($parameters:tt)*] $sequence:ty;)*) => {$(
        impl<$($parameters)*> Gty for $sequence {
            fn mark(&self, marker: &mut Marker) {
                self.iter().for_each(|item| item.mark(marker));
            }

            fn relocate(&mut self, moves: &Moves) {
                self.iter_mut().for_each(|item| item.relocate(moves));
            }

            fn save(&self, sink: &mut impl Sink) {
                save_slice(self, sink);
            }

            fn restore(reader: &mut Reader) -> Option<Self> {
                restore_items(reader).map(Self::from)
            }
        }
    )*};
}

sequences! {
    [T: Gty] Vec<T>;
    [T: Gty] Box<[T]>;
    [T: Gty, const N: usize] SmallVec<[T; N]>;
}

impl<T: Gty + Default, const N: usize> Gty for [T; N] {
    fn mark(&self, marker: &mut Marker) {
        self.iter().for_each(|item| item.mark(marker));
    }

    fn relocate(&mut self, moves: &Moves) {
        self.iter_mut().for_each(|item| item.relocate(moves));
    }

    fn save(&self, sink: &mut impl Sink) {
        self.iter().for_each(|item| item.save(sink));
    }

    #[inline]
    fn restore(reader: &mut Reader) -> Option<Self> {
        reader.array(N)
    }
}

impl<T: Gty> Gty for Option<T> {
    #[inline]
    fn mark(&self, marker: &mut Marker) {
        self.iter().for_each(|item| item.mark(marker));
    }

    #[inline]
    fn relocate(&mut self, moves: &Moves) {
        self.iter_mut().for_each(|item| item.relocate(moves));
    }

    #[inline]
    fn save(&self, sink: &mut impl Sink) {
        self.is_some().save(sink);
        self.iter().for_each(|item| item.save(sink));
    }

    #[inline]
    fn restore(reader: &mut Reader) -> Option<Self> {
        if bool::restore(reader)? { T::restore(reader).map(Some) } else { Some(None) }
    }
}

macro_rules! products {
    ($($product:ty { $($member:tt: $part:ident),* } [$($parameter:ident)*] $build:expr;)*) => {$(
        impl<$($parameter: Gty),*> Gty for $product {
            const SAVED_SIZE: Option<usize> = total_size(&[$($part::SAVED_SIZE),*]);

            fn mark(&self, marker: &mut Marker) {
                $(self.$member.mark(marker);)*
            }

            fn relocate(&mut self, moves: &Moves) {
                $(self.$member.relocate(moves);)*
            }

            #[inline]
            fn save(&self, sink: &mut impl Sink) {
                $(self.$member.save(sink);)*
            }

            #[inline]
            fn restore(reader: &mut Reader) -> Option<Self> {
                Some(($($part::restore(reader)?),*)).map($build)
            }
        }
    )*};
}

products! {
    (A, B) { 0: A, 1: B } [A B] std::convert::identity;
    (A, B, C) { 0: A, 1: B, 2: C } [A B C] std::convert::identity;
    Range<A> { start: A, end: A } [A] |(start, end)| start..end;
}

impl<K: Gty + Eq + Hash, V: Gty, S: BuildHasher + Default> Gty for HashMap<K, V, S> {
    fn mark(&self, marker: &mut Marker) {
        for (key, value) in self {
            key.mark(marker);
            value.mark(marker);
        }
    }

    fn relocate(&mut self, moves: &Moves) {
        *self = relocated(self.drain(), moves);
    }

    fn save(&self, sink: &mut impl Sink) {
        self.len().save(sink);
        for (key, value) in self {
            key.save(sink);
            value.save(sink);
        }
    }

    fn restore(reader: &mut Reader) -> Option<Self> {
        restore_items(reader).map(Self::from_iter)
    }
}

impl<T: Gty + Eq + Hash, S: BuildHasher + Default> Gty for HashSet<T, S> {
    fn mark(&self, marker: &mut Marker) {
        self.iter().for_each(|item| item.mark(marker));
    }

    fn relocate(&mut self, moves: &Moves) {
        *self = relocated(self.drain(), moves);
    }

    fn save(&self, sink: &mut impl Sink) {
        self.len().save(sink);
        self.iter().for_each(|item| item.save(sink));
    }

    fn restore(reader: &mut Reader) -> Option<Self> {
        restore_items(reader).map(Self::from_iter)
    }
}

/// A key that moves has another hash, so its table is built anew.
fn relocated<T: Gty, C: FromIterator<T>>(items: impl Iterator<Item = T>, moves: &Moves) -> C {
    let relocate = |mut item: T| {
        item.relocate(moves);
        item
    };
    items.map(relocate).collect()
}
