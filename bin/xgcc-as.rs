//! The assembler stage.

use std::alloc::System;
use xgcc_support::OrExit;

#[global_allocator]
static ALLOCATOR: OrExit<System> = OrExit("xgcc-as", System);

fn main() -> std::process::ExitCode {
    xgcc_assemble::main()
}
