//! Input past a limit gets an error that names it, and input that is merely long compiles. All under a cap on memory.

mod project;

use project::Project;

/// The status and the messages of a compilation in so many MiB of address space.
fn compile(name: &str, text: &str, flags: &str, mebibytes: u32) -> (String, String) {
    let script = format!(
        "ulimit -v {}; xgcc {flags} -c {name} >messages 2>&1 && echo 0 || echo $?; tail -c 3000 messages",
        mebibytes << 10
    );
    let output = Project::with(&[(name, text)]).shell(&script);
    output.split_once('\n').map(|(status, messages)| (status.into(), messages.into())).unwrap()
}

#[track_caller]
fn assert_refused(name: &str, text: &str, words: &str) {
    let (status, messages) = compile(name, text, "-fno-diagnostics-show-caret", 4096);
    assert!(status == "1" && messages.contains(words), "{status}: {messages}");
}

#[track_caller]
fn assert_compiles(text: &str, flags: &str) {
    assert_eq!(compile("a.c", text, flags, 4096), ("0".into(), String::new()));
}

fn nest(open: &str, inside: &str, close: &str) -> String {
    [&open.repeat(30_000), inside, &close.repeat(30_000)].concat()
}

/// Sixty definitions, each of which has twice the one before.
fn doubling(line: impl Fn(usize, usize) -> String) -> String {
    (0..60).map(|number| line(number + 1, number) + "\n").collect()
}

#[test]
fn deep_nesting_is_refused() {
    for text in [
        format!("int x = {};", nest("(", "1", ")")),
        format!("int x = {};", nest("{", "1", "}")),
        format!("int {};", nest("(", "x", ")")),
        format!("void f(int x) {{ {} }}", nest("if (x) ", ";", "")),
        nest("struct { ", "int x;", "} s;"),
    ] {
        assert_refused("a.c", &text, "nested more than 25000 levels");
    }
    assert_refused("a.c", &format!("#if {}\n#endif", nest("(", "1", ")")), "nested more than 2000 levels");
    assert_refused("a.c", "#include __FILE__\n", "maximum of 200");
    assert_refused("a.s", &format!(".long {}", nest("(", "1", ")")), "nested more than 500 levels");
}

#[test]
fn huge_expansions_are_refused() {
    assert_refused(
        "a.c",
        &(doubling(|new, old| format!("#define a{new} a{old} a{old}")) + "a60"),
        "limit of 67108864 tokens",
    );
    assert_refused("a.c", &format!("#define f(x) x\n{}", nest("f(", "1", ")")), "limit of 67108864 tokens");
    assert_refused("a.s", ".rept 1 << 40\nnop\n.endr", "256 MiB");
    assert_refused("a.s", &format!(".macro m a\nm {}\n.endm\nm x", "\\a".repeat(100)), "256 MiB");
    assert_refused("a.s", ".set r, %rax\n.rept 99\n.set r, %rax r r\n.endr\nnot r", "Error");
    assert_refused("a.s", ".macro m\nm\nm\n.endm\nm", "deeper than 200");
    let sums = doubling(|new, old| format!("a{old} = a{new} + a{new}"));
    assert_refused("a.s", &(sums + "a60 = 1\n.long a0"), "more than 100000 definitions");
}

#[test]
fn huge_objects_are_refused() {
    assert_refused("a.c", "char a[3L << 30] = {[2L << 30] = 1};", "first GiB");
    assert_refused("a.c", "int a[1 << 14][1 << 14] = {[0 ... 16383] = {[0 ... 16383] = 1}};", "268435456 bytes");
    assert_refused("a.c", "int x, *a[1 << 23] = {[0 ... (1 << 23) - 1] = &x};", "4194304 values");
    assert_refused("a.s", ".skip 2000000000\n.data\n.skip 2000000000", "2 GiB");
}

#[test]
fn a_lack_of_memory_is_an_ordinary_error() {
    let (status, messages) = compile("a.s", ".skip 1500000000", "", 1024);
    assert!(status == "1" && messages.contains("out of memory"), "{status}: {messages}");
}

#[test]
fn chains_are_not_nesting() {
    assert_compiles(&format!("int f(int x) {{ {} }}", nest("if (x == 1) return 2; else ", "return 0;", "")), "-Wall");
    assert_compiles(&format!("int f(int x) {{ return {}; }}", nest("x == 1 ? 2 : ", "0", "")), "-Wall");
    assert_compiles(
        &format!("struct s {{ struct s *n; }} *f(struct s *p) {{ return p{}; }}", "->n".repeat(600_000)),
        "-Wall",
    );
}

#[test]
fn types_that_double_at_each_step_are_not_spelled_out() {
    let unions = doubling(|new, old| format!("union u{new} {{ union u{old} a, b; }};"));
    assert_compiles(&format!("union u0 {{ char c; }};\n{unions}union u60 f(union u60 x) {{ return x; }}"), "");
    let functions = doubling(|new, old| format!("typedef void (*t{new})(t{old}, t{old});"));
    assert_refused("a.c", &format!("typedef int t0;\n{functions}t60 a; float b = a;"), "'t60' {aka");
}

#[test]
fn forced_inlining_that_doubles_at_each_step_is_refused() {
    let functions = doubling(|new, old| format!("FORCED int f{new}(int x) {{ return f{old}(f{old}(x)); }}"));
    let start = "#define FORCED static inline __attribute__((always_inline))\nFORCED int f0(int x) { return x * x; }";
    assert_refused("a.c", &format!("{start}\n{functions}int f(int x) {{ return f60(x); }}"), "2097152 statements");
}

#[test]
fn a_very_long_line_is_not_quoted() {
    let (status, messages) = compile("a.c", &format!("int f(void) {{ {} }}", "1 +;".repeat(2000)), "", 4096);
    assert!(status == "1" && !messages.contains(" | "), "{status}");
}
