//! Writes random programs over the objects of `heap.h`. Expressions only read and allocate, so the order in which
//! their parts are evaluated does not show.

use crate::dice::Random;
use std::ops::Range;

const FUNCTIONS: usize = 3;

/// In a template `R` is a reference, `V` a variable for one, `P` an interior pointer, `Q` a variable for one,
/// `N` a number, `S` some statements, `K` a small constant, and `F` an earlier function.
const REFERENCES: &[&str] = &[
    "V",
    "V",
    "V",
    "R->left",
    "R->right",
    "leaf(N)",
    "join(R, R, N)",
    "smaller(R, R)",
    "(N & 1 ? R : R)",
    "array[N % 3]",
    "pair.first",
    "crossed((struct pair){R, R}).first",
    "addressed",
    "mixed.object",
    "mixed.more.second",
];
const POINTERS: &[&str] = &["Q", "&R->data[N % 16]", "&R->data[K]", "cell(R, N)", "(N & 2 ? P : P)"];
const NUMBERS: &[&str] = &[
    "sum",
    "n",
    "K",
    "(N + N)",
    "(N * 3 ^ N)",
    "R->data[N % 16]",
    "*P",
    "(word)(R == R)",
    "(word)(P == P)",
    "read_late(&R->data[K])",
    "(word)(R->left != R)",
];
const SIMPLE: &[&str] = &[
    "V = R;",
    "V = R;",
    "Q = P;",
    "sum = sum * 7 + N;",
    "V->left = R;",
    "R->right = R;",
    "*Q += N;",
    "*P = N;",
    "array[N % 3] = R;",
    "addressed = R; wrap(&addressed);",
    "pair = crossed((struct pair){R, pair.second});",
    "mixed.object = R; mixed = relabelled(mixed);",
    "{ ref to = R; to->both = (struct pair){V->right, V}; }",
    "{ struct pair both = R->both; V = both.first; V = R; V = both.second; }",
    "{ ref t = a; a = b; b = c; c = t; }",
    "{ ref t = F(R, R, N); V = t; }",
    "if (N % 8 == 0) return F(R, R, sum);",
    "{ ref to = R, from = R; for (int j = 0; j < 16; j++) to->data[j] += from->data[j] ^ sum; }",
    "{ ref to = R, from = R; to->left = from->left; to->right = from->right; }",
    "{ word *plain = N & 1 ? &R->data[K] : &outside; V = R; sum += ++*plain; }",
    "{ ref inside[2] = {R, R}; V = R; V = inside[sum & 1]; }",
];
const COMPOUND: &[&str] = &[
    "if (N & 1) { S } else { S }",
    "if (R == R) { S }",
    "for (int i = 0, end = N % 4; i < end; i++) { S }",
    "for (int i = 0; i < 3; i++) { sum += V->data[i + 9]; S if (N % 5 == 0) break; }",
    "{ ref of = R; for (word *w = of->data + 13; w < of->data + 16; w++) { S sum += *w; } }",
    "{ ref of = R; for (inner_ref w = of->data + 3; w != of->data; w--) { sum ^= w[-1]; S } }",
    "{ ref to = R, from = R; for (word i = n % 2; i < 16; i += 5) { S to->data[i] += from->data[15 - i]; } }",
    "switch (N % 4) { case 0: S case 1: S break; case 3: S }",
];

/// A file with these programs, which prints one line for each.
pub fn source(seed: u64, numbers: Range<usize>) -> String {
    let mut text = String::from("#include \"heap.h\"\n\nstatic word outside;\n");
    for number in numbers.clone() {
        let mut writer = Writer { random: Random(seed << 32 | number as u64), text, number, function: 0 };
        for function in 0..FUNCTIONS {
            writer.function = function;
            writer.write_function();
        }
        text = writer.text;
    }
    text += "\nint main(void) {\n";
    for number in numbers {
        let result = format!("f{number}_{}(leaf(1), join(leaf(2), leaf(3), 4), {number})", FUNCTIONS - 1);
        text += &format!("    outside = 0, printf(\"{number} %lx\\n\", digest({result}, 3)), fflush(stdout);\n");
    }
    text + "}\n"
}

struct Writer {
    random: Random,
    text: String,
    number: usize,
    function: usize,
}

impl Writer {
    fn write_function(&mut self) {
        let linkage = self.random.pick(&["", "static ", "static inline ", "__attribute__((noinline)) "]);
        self.text += &format!("\n{linkage}ref f{}_{}(ref a, ref b, word n) {{\n", self.number, self.function);
        self.text += "    ref c = a->left, d = b, addressed = a, array[3] = {a, b, c};\n";
        self.text += "    struct labelled mixed = {a, n, {b, c}};\n";
        self.text +=
            "    struct pair pair = {b, a};\n    word sum = n, *p = a->data;\n    inner_ref q = &b->data[5];\n";
        for _ in 0..3 {
            self.expand("    S\n", 2);
        }
        self.expand("    return join(join(a, b, sum + *p), join(c, R, *q), N);\n}\n", 2);
    }

    fn expand(&mut self, template: &str, depth: usize) {
        for letter in template.chars() {
            let operand = |writer: &mut Self, choices: &[&str]| {
                let choice = if depth == 0 { choices[0] } else { writer.random.pick(choices) };
                writer.expand(choice, depth.saturating_sub(1));
            };
            match letter {
                'R' => operand(self, REFERENCES),
                'P' => operand(self, POINTERS),
                'N' => operand(self, NUMBERS),
                'V' => self.text += self.random.pick(&["a", "b", "c", "d"]),
                'Q' => self.text += self.random.pick(&["p", "q"]),
                'K' => self.text += &self.random.below(16).to_string(),
                'F' if self.function == 0 => self.text += "join",
                'F' => self.text += &format!("f{}_{}", self.number, self.random.below(self.function)),
                'S' => (0..=self.random.below(3)).for_each(|_| self.write_statement(depth)),
                _ => self.text.push(letter),
            }
        }
    }

    fn write_statement(&mut self, depth: usize) {
        let is_compound = depth > 0 && self.random.one_in(3);
        let template = self.random.pick(if is_compound { COMPOUND } else { SIMPLE });
        self.expand(template, if is_compound { depth - 1 } else { 2 });
        self.text += "\n    ";
    }
}
