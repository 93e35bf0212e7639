//! Programs as generators write them. Each defines `unsigned f(unsigned x)`, and may use `m` and `g`.

use crate::dice::Random;
use anyhow::Result;
use std::fs;
use std::path::Path;

const PRELUDE: &str = "int printf(const char *, ...);\nunsigned m[64] = {3, 1, 4, 1, 5};\n\
    __attribute__((noinline)) unsigned g(unsigned x) { return m[x & 63] += x; }\n";
const MAIN: &str = "\nint main(void) {\n  unsigned sum = 0;\n  \
    for (unsigned x = 0; x < 50; x++) sum = sum * 31 + f(x * x * 7) + m[x];\n  printf(\"%x\\n\", sum);\n}\n";
const OPERATORS: [&str; 4] = ["+", "^", "-", "*"];

/// A kind of program, of any size.
pub struct Shape {
    pub name: &'static str,
    text: fn(usize) -> String,
}

pub const SHAPES: [Shape; 18] = [
    Shape { name: "functions", text: functions },
    Shape { name: "call-chain", text: call_chain },
    Shape { name: "straight", text: straight },
    Shape { name: "calls", text: calls },
    Shape { name: "branches", text: branches },
    Shape { name: "loops", text: loops },
    Shape { name: "live", text: live },
    Shape { name: "live-branches", text: live_across_branches },
    Shape { name: "switch", text: switch },
    Shape { name: "interpreter", text: interpreter },
    Shape { name: "table", text: table },
    Shape { name: "records", text: records },
    Shape { name: "embed", text: embed },
    Shape { name: "else-if", text: else_if },
    Shape { name: "operators", text: operators },
    Shape { name: "conditions", text: conditions },
    Shape { name: "declarations", text: declarations },
    Shape { name: "macros", text: macros },
];

impl Shape {
    /// Writes the source, and beside it any file that it embeds.
    pub fn write(&self, size: usize, source: &Path) -> Result<()> {
        let text = (self.text)(size);
        if text.contains("#embed") {
            let mut random = Random(1);
            fs::write(source.with_file_name("data"), Vec::from_iter((0..size).map(|_| random.bits() as u8)))?;
        }
        Ok(fs::write(source, [PRELUDE, &text, MAIN].concat())?)
    }
}

/// A line for each number below `count`, which is also given a random number of 15 bits.
fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    let mut random = Random(count as u64);
    (0..count).map(|number| line(number, random.below(1 << 15)) + "\n").collect()
}

fn function(body: &str) -> String {
    format!("unsigned f(unsigned x) {{\nunsigned y = m[1], z = m[2];\n{body}return x + y + z;\n}}")
}

fn step(random: usize) -> String {
    let (operator, at) = (OPERATORS[random % 4], random / 16 % 64);
    match random / 4 % 4 {
        0 => format!("x = (x {operator} y) + {random};"),
        1 => format!("y {operator}= m[{at}] | 1;"),
        2 => format!("z += x >> 3 ^ y; m[{at}] = z;"),
        _ => format!("x {operator}= m[z & 63] * 2 + 1;"),
    }
}

fn functions(size: usize) -> String {
    let define = |n, r| format!("unsigned f{n}(unsigned x) {{ return x < {r} ? g(x) + {n} : x * {r}; }}");
    lines(size, define) + &function(&format!("x = f0(x) + f{}(x);\n", size - 1))
}

fn call_chain(size: usize) -> String {
    let define = |n, r| format!("static unsigned f{}(unsigned x) {{ return f{n}(x ^ m[{}]) + {r}; }}", n + 1, r % 64);
    format!("#define f0 g\n{}{}", lines(size, define), function(&format!("x = f{size}(x);\n")))
}

fn straight(size: usize) -> String {
    function(&lines(size, |_, r| step(r)))
}

fn calls(size: usize) -> String {
    let helper = "static inline unsigned h(unsigned x, unsigned c) { return x > c ? x - c : g(x); }\n";
    helper.to_owned() + &function(&lines(size, |_, r| format!("x += h(y, {r}); y ^= g(x);")))
}

fn branches(size: usize) -> String {
    function(&lines(size, |n, r| format!("if ((x ^ z) & {}) {{ {} }} else {{ {} }}", 1 << (r % 9), step(r), step(n))))
}

fn loops(size: usize) -> String {
    function(&lines(size, |_, r| {
        format!("for (unsigned i = 0; i < (x & 7); i++) {{ y += m[i]; {} }}", step(r & !3 | 1))
    }))
}

fn live(size: usize) -> String {
    let uses = lines(size, |n, _| format!("x = x * 3 + v{n};"));
    function(&(lines(size, |n, r| format!("unsigned v{n} = g(x + {r});")) + &uses))
}

fn live_across_branches(size: usize) -> String {
    let uses = lines(size, |n, r| format!("if (x & {}) x += g(v{n}); else y ^= v{n};", 1 << (r % 9)));
    function(&(lines(size, |n, r| format!("unsigned v{n} = g(x + {r});")) + &uses))
}

fn switch(size: usize) -> String {
    let cases = lines(size, |n, r| format!("case {}: {} y += {r}; break;", n + n / 50 * 1000, step(r)));
    function(&format!("for (int i = 0; i < 9; i++) switch (x % 50) {{\n{cases}}}\n"))
}

fn interpreter(size: usize) -> String {
    let next = format!("if (!--fuel) goto end; goto *code[x % {size}];");
    let (labels, bodies) =
        (lines(size, |n, _| format!("&&op{n},")), lines(size, |n, r| format!("op{n}: {} {next}", step(r))));
    function(&format!("static void *const code[] = {{\n{labels}}};\nint fuel = 99;\n{next}\n{bodies}end:\n"))
}

fn table(size: usize) -> String {
    format!(
        "const int t[] = {{\n{}}};\n{}",
        lines(size, |_, r| format!("{r},")),
        function(&format!("x = t[x % {size}];\n"))
    )
}

fn records(size: usize) -> String {
    let rows = lines(size, |n, r| {
        format!("[{}] = {{.name = \"n{n}\", .at = m + {}, .weight = {r}.5}},", size - 1 - n, r % 64)
    });
    let body = function(&format!("x %= {size}; x = t[x].name[1] + *t[x].at + t[x].weight;\n"));
    format!("struct {{ const char *name; unsigned *at; double weight; }} t[] = {{\n{rows}}};\n{body}")
}

fn embed(_: usize) -> String {
    "const unsigned char t[] = {\n#embed \"data\"\n};\n".to_owned() + &function("x = t[x % sizeof t];\n")
}

fn else_if(size: usize) -> String {
    function(&(lines(size, |n, r| format!("if (x == {}) {{ {} }} else", 7 * n, step(r))) + "y++;\n"))
}

fn operators(size: usize) -> String {
    function(&format!("x = y\n{};\n", lines(size, |_, r| format!("{} m[{}] * x", ["+", "-"][r % 2], r / 2 % 64))))
}

fn conditions(size: usize) -> String {
    function(&format!("x = !y\n{};\n", lines(size, |n, r| format!("|| (x > {r} && m[{}] == {n})", r % 64))))
}

fn declarations(size: usize) -> String {
    let (constants, members) = (lines(size, |n, _| format!("e{n},")), lines(size, |n, _| format!("int m{n};")));
    let others = lines(size, |n, _| {
        format!("typedef struct s{n} {{ int a[e{n} % 4 + 1]; }} t{n}; t{n} v{n}; int *p{n} = &s.m{n};")
    });
    format!("enum {{\n{constants}}};\nstruct {{\n{members}}} s;\n{others}{}", function("x += *p0 + v1.a[0];\n"))
}

fn macros(size: usize) -> String {
    let tools = "#define JOIN(a, b) a##b\n#define PICK(n, ...) JOIN(PICK, n)(__VA_ARGS__)\n#define PICK0(a, b) (a)\n\
                 #define PICK1(a, b) (b)\n#define SUM(name, value) + sizeof #name * VALUE_##name\n";
    let values = lines(size, |n, r| format!("#define VALUE_k{n} PICK({}, {r}, PICK(1, 0, {n}))", r % 2));
    let list = lines(size, |n, r| format!("X(k{n}, {r}) \\"));
    format!("{tools}{values}#define LIST(X) \\\n{list}\n{}", function("x += 0 LIST(SUM);\n"))
}
