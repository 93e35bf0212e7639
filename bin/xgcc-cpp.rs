//! The preprocessor stage.

fn main() -> std::process::ExitCode {
    xgcc_cpp::main()
}
