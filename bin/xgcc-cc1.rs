//! The compiler stage.

mod heap;

use heap::Heap;
use xgcc_support::OrExit;

#[global_allocator]
static ALLOCATOR: OrExit<Heap> = OrExit("xgcc-cc1", Heap);

fn main() -> std::process::ExitCode {
    xgcc_cc1::main()
}
