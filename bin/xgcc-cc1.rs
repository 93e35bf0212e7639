//! The compiler stage.

use mimalloc::MiMalloc;
use xgcc_support::OrExit;

#[global_allocator]
static ALLOCATOR: OrExit<MiMalloc> = OrExit("xgcc-cc1", MiMalloc);

fn main() -> std::process::ExitCode {
    xgcc_cc1::main()
}
