//! The allocator of the stages. They are short-lived, so what memory costs them is mostly page faults.
//!
//! Huge pages take those away, but only a dense heap can afford them. The C library's is dense, and we ask to have it
//! in huge pages. It is slow for small blocks, so those are cut from larger ones and kept on lists by size.

mod large;
mod medium;
mod small;

use std::alloc::{GlobalAlloc, Layout, System};

use medium::MediumClass;
use small::SizeClass;

pub struct Heap;

/// The size to which a block is rounded up, unless it is large.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Small(SizeClass),
    Medium(MediumClass),
}

impl Class {
    #[inline]
    fn of(layout: Layout) -> Option<Class> {
        SizeClass::of(layout).map(Class::Small).or_else(|| MediumClass::of(layout).map(Class::Medium))
    }

    #[inline]
    fn take(self) -> *mut u8 {
        match self {
            Class::Small(class) => class.take(),
            Class::Medium(class) => class.take(),
        }
    }
}

// SAFETY: a block's layout alone says which part has it. A block of a class is as large and as aligned as any layout of
// its class, and for a large one each call passes its caller's promises on.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match Class::of(layout) {
            Some(class) => class.take(),
            None => large::obtain(layout.size(), || unsafe { System.alloc(layout) }),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let Some(class) = Class::of(layout) else {
            return large::obtain(layout.size(), || unsafe { System.alloc_zeroed(layout) });
        };
        let block = class.take();
        if !block.is_null() {
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Class::of(layout) {
            Some(Class::Small(class)) => unsafe { class.give_back(block) },
            Some(Class::Medium(class)) => unsafe { class.give_back(block) },
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        match (Class::of(layout), Class::of(wanted)) {
            (None, None) => large::obtain(size, || unsafe { System.realloc(block, layout, size) }),
            (old, new) if old == new => block,
            _ => unsafe {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}
