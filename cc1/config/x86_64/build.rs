fn main() {
    xgcc_md::build("md/x86_64.md");
}
