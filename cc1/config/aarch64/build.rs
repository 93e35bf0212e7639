fn main() {
    xgcc_md::build("md/aarch64.md");
}
