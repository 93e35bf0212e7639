//! Medium blocks. Each thread keeps a few free ones of each size, so that it seldom waits for the C library's lock.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

const ALIGNMENT: usize = 16;
/// The binary logarithms of the bounds on size.
const ABOVE: usize = 10;
const UP_TO: usize = 16;
/// There are four sizes to each doubling.
const CLASSES: usize = 4 * (UP_TO - ABOVE);
const MOST_KEPT: usize = 16;

thread_local! {
    /// For each size the first free block, which starts with a pointer to the next, and their number.
    static LISTS: [Cell<(*mut u8, usize)>; CLASSES] = const { [const { Cell::new((null_mut(), 0)) }; CLASSES] };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct MediumClass(usize);

impl MediumClass {
    #[inline]
    pub fn of(layout: Layout) -> Option<MediumClass> {
        let last_byte = layout.size().wrapping_sub(1);
        ((1 << ABOVE..1 << UP_TO).contains(&last_byte) && layout.align() <= ALIGNMENT).then(|| {
            let power = last_byte.ilog2() as usize;
            MediumClass(4 * (power - ABOVE) + (last_byte >> (power - 2)) % 4)
        })
    }

    fn layout(self) -> Layout {
        let size = (5 + self.0 % 4) << (self.0 / 4 + ABOVE - 2);
        Layout::from_size_align(size, ALIGNMENT).expect("the size is small")
    }

    /// Null if there is no memory.
    pub fn take(self) -> *mut u8 {
        LISTS.with(|lists| match lists[self.0].get() {
            // SAFETY: the layout is not empty.
            (_, 0) => super::large::obtain(self.layout().size(), || unsafe { System.alloc(self.layout()) }),
            (block, count) => {
                // SAFETY: `give_back` wrote the link, and nobody else has had the block since.
                lists[self.0].set((unsafe { block.cast::<*mut u8>().read() }, count - 1));
                block
            }
        })
    }

    /// # Safety
    /// The block is from `take` for this class, on any thread, and is not used again.
    pub unsafe fn give_back(self, block: *mut u8) {
        LISTS.with(|lists| match lists[self.0].get() {
            (_, MOST_KEPT) => unsafe { System.dealloc(block, self.layout()) },
            (next, count) => {
                unsafe { block.cast::<*mut u8>().write(next) };
                lists[self.0].set((block, count + 1));
            }
        })
    }
}

#[test]
fn a_class_is_the_smallest_that_holds_the_block() {
    for size in (1 << ABOVE) + 1..=1 << UP_TO {
        let class = MediumClass::of(Layout::from_size_align(size, 8).unwrap()).unwrap();
        assert!(class.0 < CLASSES && class.layout().size() >= size);
        assert!(class.0 == 0 || MediumClass(class.0 - 1).layout().size() < size);
    }
}
