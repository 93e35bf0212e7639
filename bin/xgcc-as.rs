//! The assembler stage.

fn main() -> std::process::ExitCode {
    xgcc_assemble::main()
}
