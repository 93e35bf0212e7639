//! Small blocks. Each thread has a list of free ones for each size, and a chunk from which it cuts new ones.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

/// Sizes are multiples of this, and so are addresses.
const GRAIN: usize = 16;
const LARGEST: usize = 1024;
const CHUNK: Layout = Layout::new::<[Grain; 2048]>();

#[repr(align(16))]
struct Grain(#[expect(dead_code, reason = "only the layout matters")] [u8; GRAIN]);

struct Store {
    /// The first free block of each class. A free block starts with a pointer to the next.
    lists: [Cell<*mut u8>; LARGEST / GRAIN],
    /// The unused part of the chunk, and its length.
    rest: Cell<(*mut u8, usize)>,
}

thread_local! {
    static STORE: Store = const {
        Store { lists: [const { Cell::new(null_mut()) }; LARGEST / GRAIN], rest: Cell::new((null_mut(), 0)) }
    };
}

/// A number of grains, less one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SizeClass(usize);

impl SizeClass {
    #[inline]
    pub fn of(layout: Layout) -> Option<SizeClass> {
        let last_byte = layout.size().wrapping_sub(1);
        (last_byte < LARGEST && layout.align() <= GRAIN).then_some(SizeClass(last_byte / GRAIN))
    }

    /// Null if there is no memory.
    #[inline]
    pub fn take(self) -> *mut u8 {
        STORE.with(|store| {
            let block = store.lists[self.0].get();
            if block.is_null() {
                return store.cut((self.0 + 1) * GRAIN);
            }
            // SAFETY: `give_back` wrote the link, and nobody else has had the block since.
            store.lists[self.0].set(unsafe { block.cast::<*mut u8>().read() });
            block
        })
    }

    /// # Safety
    /// The block is from `take` for this class, on any thread, and is not used again.
    #[inline]
    pub unsafe fn give_back(self, block: *mut u8) {
        STORE.with(|store| unsafe { block.cast::<*mut u8>().write(store.lists[self.0].replace(block)) })
    }
}

impl Store {
    fn cut(&self, size: usize) -> *mut u8 {
        let (mut start, mut length) = self.rest.get();
        if length < size {
            // SAFETY: the layout is not empty.
            (start, length) = (super::large::obtain(CHUNK.size(), || unsafe { System.alloc(CHUNK) }), CHUNK.size());
        }
        if !start.is_null() {
            self.rest.set((start.wrapping_add(size), length - size));
        }
        start
    }
}
