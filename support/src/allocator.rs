//! Makes a lack of memory an ordinary failure, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout};
use std::io::Write;

/// An allocator that never returns null: it ends the process, with a message from the program of this name.
pub struct OrExit<A>(pub &'static str, pub A);

impl<A> OrExit<A> {
    #[inline]
    fn checked(&self, pointer: *mut u8, size: usize) -> *mut u8 {
        if pointer.is_null() { exit(self.0, size) } else { pointer }
    }
}

#[cold]
fn exit(program: &str, size: usize) -> ! {
    // Standard error has no buffer, so this allocates nothing.
    let _ = writeln!(std::io::stderr(), "{program}: fatal error: out of memory allocating {size} bytes");
    std::process::exit(1)
}

// SAFETY: each call goes to the inner allocator as it is, and so does each result.
unsafe impl<A: GlobalAlloc> GlobalAlloc for OrExit<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.checked(unsafe { self.1.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.checked(unsafe { self.1.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        self.checked(unsafe { self.1.realloc(pointer, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { self.1.dealloc(pointer, layout) }
    }
}
