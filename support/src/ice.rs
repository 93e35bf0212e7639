//! Turns a panic into GCC's "internal compiler error", naming the pass and the function, with exit status 4.

use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::sync::Mutex;

/// The exit status after an internal error.
pub const EXIT_STATUS: i32 = 4;

thread_local! {
    static PASS: Cell<&'static str> = const { Cell::new("") };
    static FUNCTION: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

static UNFINISHED_OUTPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Installs the panic hook for the stage called `program`.
pub fn install(program: &'static str) {
    std::panic::set_hook(Box::new(move |panic| {
        FUNCTION.with_borrow(|name| {
            if !name.is_empty() {
                eprintln!("{program}: In function '{}':", String::from_utf8_lossy(name));
            }
        });
        if !PASS.get().is_empty() {
            eprintln!("during pass: {}", PASS.get());
        }
        let place = panic.location().map(|place| format!(", at {}:{}", place.file(), place.line()));
        let message = panic.payload_as_str().unwrap_or("panic");
        eprintln!("{program}: internal compiler error: {message}{}", place.unwrap_or_default());
        let backtrace = std::backtrace::Backtrace::capture();
        if backtrace.status() == std::backtrace::BacktraceStatus::Captured {
            eprintln!("{backtrace}");
        }
        if let Ok(outputs) = UNFINISHED_OUTPUTS.lock() {
            outputs.iter().filter(|path| path.is_file()).for_each(|path| drop(std::fs::remove_file(path)));
        }
        std::process::exit(EXIT_STATUS);
    }));
}

/// Names the pass that this thread is running; an empty name means none.
#[inline]
pub fn set_pass(name: &'static str) {
    PASS.set(name);
}

/// Names the function that this thread is compiling; an empty name means none.
pub fn set_function(name: impl AsRef<[u8]>) {
    FUNCTION.with_borrow_mut(|current| name.as_ref().clone_into(current));
}

/// Has `path` removed if an internal error occurs, so that no half-written output remains.
pub fn remove_on_failure(path: PathBuf) {
    if let Ok(mut outputs) = UNFINISHED_OUTPUTS.lock() {
        outputs.push(path);
    }
}
