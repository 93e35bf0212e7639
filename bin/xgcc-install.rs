//! The installer.

fn main() -> std::process::ExitCode {
    xgcc_driver::install::main()
}
