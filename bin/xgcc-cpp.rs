//! The preprocessor stage.

use std::alloc::System;
use xgcc_support::OrExit;

#[global_allocator]
static ALLOCATOR: OrExit<System> = OrExit("xgcc-cpp", System);

fn main() -> std::process::ExitCode {
    xgcc_cpp::main()
}
