//! The compiler driver.

fn main() -> std::process::ExitCode {
    xgcc_driver::main()
}
