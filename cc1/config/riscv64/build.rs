fn main() {
    xgcc_md::build("md/riscv64.md");
}
