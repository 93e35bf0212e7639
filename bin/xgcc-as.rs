//! The assembler stage.

mod heap;

use heap::Heap;
use xgcc_support::OrExit;

#[global_allocator]
static ALLOCATOR: OrExit<Heap> = OrExit("xgcc-as", Heap);

fn main() -> std::process::ExitCode {
    xgcc_assemble::main()
}
