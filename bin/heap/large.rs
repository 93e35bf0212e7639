//! Has the C library keep one heap for all threads, in huge pages.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A block of this size gets a mapping of its own, which can grow without a copy but is cleared anew for each use.
const MAPPED: usize = 32 << 20;
/// How much address space the heap takes at a time.
const STEP: i32 = 32 << 20;
const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

/// The end of the heap when it was last seen.
static END: AtomicUsize = AtomicUsize::new(0);

/// Has the C library make a block of this size, and asks for huge pages in any address space that is new.
#[inline]
pub fn obtain(size: usize, make: impl FnOnce() -> *mut u8) -> *mut u8 {
    if END.load(Relaxed) == 0 {
        configure();
    }
    let (block, end) = (make(), end_of_heap());
    if end > END.load(Relaxed) {
        prefer_huge_pages(END.swap(end, Relaxed), end);
    }
    if size >= MAPPED && block.addr() > end {
        prefer_huge_pages(block.addr(), block.addr() + size);
    }
    block
}

/// Runs at the first allocation, and so before there is a second thread.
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
    // The library writes a header after each block that it makes, and one touch spoils a huge page that has not been
    // asked for yet. So the block that makes the heap grow is one that nobody uses, and ends just before such a page.
    let (end, boundary) = (end_of_heap(), (end_of_heap() + 2 * PAGE).next_multiple_of(HUGE_PAGE));
    END.store(end, Relaxed);
    // SAFETY: neither block is used.
    let top = black_box(unsafe { libc::malloc(PAGE / 2) }).addr();
    if (end.saturating_sub(HUGE_PAGE / 2)..end).contains(&top) {
        obtain(0, || black_box(unsafe { libc::malloc(boundary - top - PAGE) }).cast());
    }
}

#[inline]
fn end_of_heap() -> usize {
    // SAFETY: with 0 it only reports.
    unsafe { libc::sbrk(0) }.addr()
}

#[cold]
fn prefer_huge_pages(start: usize, end: usize) {
    let start = start & !(PAGE - 1);
    // SAFETY: this advice changes no contents, and at worst is refused.
    unsafe { libc::madvise(std::ptr::without_provenance_mut(start), end.saturating_sub(start), libc::MADV_HUGEPAGE) };
}
