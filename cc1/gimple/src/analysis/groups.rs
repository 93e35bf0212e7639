//! A table from dense keys to lists, stored in two flat arrays and built by a counting sort.

use std::marker::PhantomData;
use std::ops::Index;

use cranelift_entity::EntityRef;

/// For each key, the items that were paired with it, in their original order.
pub struct Groups<K, T> {
    starts: Vec<u32>,
    items: Vec<T>,
    key: PhantomData<K>,
}

impl<K: EntityRef, T: Copy> Groups<K, T> {
    /// Groups `pairs`, whose keys are all below `key_count`.
    pub fn new(key_count: usize, pairs: &[(K, T)]) -> Self {
        let mut starts = vec![0u32; key_count + 2];
        for (key, _) in pairs {
            starts[key.index() + 2] += 1;
        }
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut items = pairs.first().map_or(Vec::new(), |&(_, filler)| vec![filler; pairs.len()]);
        for &(key, item) in pairs {
            let cursor = &mut starts[key.index() + 1];
            items[*cursor as usize] = item;
            *cursor += 1;
        }
        Groups { starts, items, key: PhantomData }
    }
}

/// A key that was made after the table has no items.
impl<K: EntityRef, T> Index<K> for Groups<K, T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: K) -> &[T] {
        match self.starts.get(key.index()..key.index() + 2) {
            Some(range) => &self.items[range[0] as usize..range[1] as usize],
            None => &[],
        }
    }
}
