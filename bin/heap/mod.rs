//! The allocator of the stages. They are short-lived, so what memory costs them is mostly page faults.
//!
//! Huge pages take those away, but only a dense heap can afford them. mimalloc is the faster for small blocks, and
//! spreads large ones thinly, so those go to the C library, whose heap we ask to have in huge pages.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Blocks up to `SMALL` bytes go to mimalloc.
pub struct Heap<const SMALL: usize>;

/// A block of this size gets a mapping of its own, which can grow without a copy.
const MAPPED: usize = 4 << 20;
/// How much address space the C library's heap takes at a time.
const STEP: i32 = 32 << 20;
const PAGE: usize = 4096;

/// The end of that heap when it was last seen.
static END: AtomicUsize = AtomicUsize::new(0);

impl<const SMALL: usize> Heap<SMALL> {
    #[inline]
    fn is_small(size: usize) -> bool {
        SMALL != 0 && size <= SMALL
    }

    /// Has the C library make a block of this size, and asks for huge pages in any address space that is new.
    #[inline]
    fn large(size: usize, make: impl FnOnce() -> *mut u8) -> *mut u8 {
        if END.load(Relaxed) == 0 {
            configure();
        }
        let block = make();
        // SAFETY: with 0 it only reports.
        let end = unsafe { libc::sbrk(0) }.addr();
        if end > END.load(Relaxed) {
            prefer_huge_pages(END.swap(end, Relaxed), end);
        }
        if size >= MAPPED && block.addr() > end {
            prefer_huge_pages(block.addr(), block.addr() + size);
        }
        block
    }
}

#[cold]
fn configure() {
    #[cfg(target_env = "gnu")]
    for (setting, value) in [
        (libc::M_ARENA_MAX, 1),
        (libc::M_TOP_PAD, STEP),
        (libc::M_TRIM_THRESHOLD, i32::MAX),
        (libc::M_MMAP_THRESHOLD, MAPPED as i32),
    ] {
        // SAFETY: these only tune the allocator.
        unsafe { libc::mallopt(setting, value) };
    }
    // SAFETY: with 0 it only reports.
    END.store(unsafe { libc::sbrk(0) }.addr(), Relaxed);
}

#[cold]
fn prefer_huge_pages(start: usize, end: usize) {
    let start = start & !(PAGE - 1);
    // SAFETY: this advice changes no contents, and at worst is refused.
    unsafe { libc::madvise(std::ptr::without_provenance_mut(start), end.saturating_sub(start), libc::MADV_HUGEPAGE) };
}

// SAFETY: a block's size alone says which allocator has it, and each call passes its caller's promises on to that one.
unsafe impl<const SMALL: usize> GlobalAlloc for Heap<SMALL> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match Self::is_small(layout.size()) {
            true => unsafe { mimalloc::MiMalloc.alloc(layout) },
            false => Self::large(layout.size(), || unsafe { System.alloc(layout) }),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        match Self::is_small(layout.size()) {
            true => unsafe { mimalloc::MiMalloc.alloc_zeroed(layout) },
            false => Self::large(layout.size(), || unsafe { System.alloc_zeroed(layout) }),
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Self::is_small(layout.size()) {
            true => unsafe { mimalloc::MiMalloc.dealloc(block, layout) },
            false => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (Self::is_small(layout.size()), Self::is_small(size)) {
            (true, true) => unsafe { mimalloc::MiMalloc.realloc(block, layout, size) },
            (false, false) => Self::large(size, || unsafe { System.realloc(block, layout, size) }),
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}
