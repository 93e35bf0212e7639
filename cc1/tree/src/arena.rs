//! Typed indices, and lists of nodes that live side by side in a pool.

use std::marker::PhantomData;
use std::ops::{Index, Range};

/// Defines a 32-bit index type whose `Option` is 32 bits too.
macro_rules! define_index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(std::num::NonZeroU32);

        impl $name {
            /// The index of the entry at `position` in its table.
            #[inline]
            pub const fn at(position: usize) -> Self {
                Self(std::num::NonZeroU32::MIN.saturating_add(position as u32))
            }
        }

        impl cranelift_entity::EntityRef for $name {
            #[inline]
            fn new(position: usize) -> Self {
                Self::at(position)
            }

            #[inline]
            fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                write!(formatter, "{}#{}", stringify!($name), self.0.get() - 1)
            }
        }
    };
}
pub(crate) use define_index;

/// A run of items in a [`Pool`]. Indexing the [`Unit`](crate::Unit) with it gives the slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct List<T> {
    start: u32,
    length: u32,
    item: PhantomData<T>,
}

impl<T> List<T> {
    /// The list of no items.
    pub const EMPTY: List<T> = List { start: 0, length: 0, item: PhantomData };

    /// The `length` items from position `start` of the pool on.
    pub(crate) fn at(start: usize, length: usize) -> List<T> {
        List { start: start as u32, length: length as u32, item: PhantomData }
    }

    /// Where the items are in the pool.
    pub(crate) fn positions(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len()
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.length as usize
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The `length` items from position `start` on.
    pub fn slice(&self, start: usize, length: usize) -> List<T> {
        assert!(start + length <= self.len());
        List { start: self.start + start as u32, length: length as u32, item: PhantomData }
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        List::EMPTY
    }
}

/// The storage behind all lists of one item type.
#[derive(Debug)]
pub struct Pool<T>(pub(crate) Vec<T>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Pool(Vec::new())
    }
}

impl<T: Copy> Pool<T> {
    /// Stores a copy of `items`.
    pub fn add(&mut self, items: &[T]) -> List<T> {
        let start = self.0.len();
        self.0.extend_from_slice(items);
        assert!(u32::try_from(self.0.len()).is_ok(), "a pool of the tree is full");
        List::at(start, items.len())
    }
}

impl<T> Index<List<T>> for Pool<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: List<T>) -> &[T] {
        &self.0[list.start as usize..][..list.length as usize]
    }
}
