//! Makes programs that are hard on a register allocator.
//!
//! Each function keeps up to sixty values of all register classes alive across calls, loops, branches, and
//! instructions that need particular registers. All arithmetic is unsigned or exact, so the result is defined.

use crate::dice::Random;
use std::fmt::Write;

const PRELUDE: &str = "\
typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned u32;
typedef unsigned long u64;
typedef unsigned __int128 u128;
typedef long double wide;
typedef unsigned lanes __attribute__((vector_size(16)));
int printf(const char *, ...);
static volatile u64 memory[16] = {3, 1, 4, 1, 5, 9, 2, 6};
";
const FUNCTIONS: usize = 4;
const TYPES: [Class; 9] = [
    Class::Integer("u8"),
    Class::Integer("u16"),
    Class::Integer("u32"),
    Class::Integer("u64"),
    Class::Integer("u128"),
    Class::Real("float"),
    Class::Real("double"),
    Class::Real("wide"),
    Class::Vector,
];

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Integer(&'static str),
    /// Holds only small whole numbers.
    Real(&'static str),
    Vector,
}

impl Class {
    fn name(self) -> &'static str {
        match self {
            Class::Integer(name) | Class::Real(name) => name,
            Class::Vector => "lanes",
        }
    }

    /// A value of the class, from an expression of type `u64`.
    fn convert(self, word: &str) -> String {
        match self {
            Class::Integer(name) => format!("({name})({word})"),
            Class::Real(name) => format!("({name})(int)(({word}) & 255)"),
            Class::Vector => format!("((lanes){{1, 2, 3, 4}} + (u32)({word}))"),
        }
    }
}

/// The text of a program that prints one checksum.
pub fn program(random: &mut Random) -> String {
    let (mut text, mut signatures) = (PRELUDE.to_owned(), Vec::new());
    for number in 0..FUNCTIONS {
        let palette: Vec<_> = (0..1 + random.below(6)).map(|_| random.pick(&TYPES)).collect();
        let variables: Vec<_> = (0..4 + random.below(57)).map(|_| random.pick(&palette)).collect();
        let parameters = variables[..1 + random.below(variables.len().min(14))].to_vec();
        let mut function = Function { random, variables, callees: &signatures, text: &mut text, labels: 0 };
        function.write(number, parameters.len());
        signatures.push(parameters);
    }
    let mut calls = String::new();
    for (number, parameters) in signatures.iter().enumerate() {
        let arguments: Vec<_> = parameters.iter().map(|class| class.convert("sum * 77 + memory[5]")).collect();
        writeln!(calls, "  sum = sum * 31 + f{number}({});", arguments.join(", ")).expect("memory takes it");
    }
    format!("{text}int main(void) {{\n  u64 sum = 1;\n{calls}  printf(\"%lx\\n\", sum);\n  return 0;\n}}\n")
}

/// A function that is being written.
struct Function<'a> {
    random: &'a mut Random,
    variables: Vec<Class>,
    /// The parameters of the functions before it.
    callees: &'a [Vec<Class>],
    text: &'a mut String,
    labels: usize,
}

impl Function<'_> {
    fn write(&mut self, number: usize, parameter_count: usize) {
        let declared: Vec<_> =
            (self.variables.iter().zip(0..)).map(|(class, at)| format!("{} v{at}", class.name())).collect();
        self.line(format!(
            "__attribute__((noinline)) static u64 f{number}({}) {{",
            declared[..parameter_count].join(", ")
        ));
        self.line("u64 fuel = 6, sum = 0;\nint turn1 = 0, turn2 = 0, turn3 = 0;".into());
        for (at, declaration) in declared.iter().enumerate().skip(parameter_count) {
            let start = if self.random.one_in(4) { self.constant() } else { format!("memory[{}] + {at}", at % 16) };
            self.line(format!("{declaration} = {};", self.variables[at].convert(&start)));
        }
        let length = 5 + self.random.below(30);
        self.statements(length, 3);
        for at in 0..self.variables.len() {
            let word = self.word_of(at);
            self.line(format!("sum = sum * 33 + {word};"));
        }
        self.line("return sum;\n}".into());
    }

    fn statements(&mut self, count: usize, depth: usize) {
        (0..count).for_each(|_| self.statement(depth));
    }

    fn block(&mut self, head: String, tail: &str, depth: usize) {
        self.line(head);
        let length = 1 + self.random.below(5);
        self.statements(length, depth - 1);
        self.line(tail.into());
    }

    fn statement(&mut self, depth: usize) {
        let (target, word) = (self.random.below(self.variables.len()), self.word());
        let (class, twin) = (self.variables[target], self.variable_like(target));
        let line = match self.random.below(if depth == 0 { 12 } else { 16 }) {
            0 => format!("{{ {} old = v{target}; v{target} = v{twin}; v{twin} = old; }}", class.name()),
            1 => format!("v{target} = {word} & 4 ? v{twin} : v{};", self.variable_like(target)),
            2 => format!("memory[{word} & 15] = {};", self.word()),
            3 if !self.callees.is_empty() => {
                format!("if (fuel) fuel /= 3, v{target} = {};", class.convert(&self.call()))
            }
            4 if matches!(class, Class::Integer(name) if name != "u128") => self.assembly(target, twin),
            5..=8 => format!("v{target} = {};", self.arithmetic(twin, target)),
            12 => {
                self.block(format!("if ({word} & 2) {{"), "}", depth);
                return self.block("else {".into(), "}", depth);
            }
            13 => {
                let counter = format!("turn{depth}");
                return self.block(format!("for ({counter} = {word} & 3; {counter} > 0; {counter}--) {{"), "}", depth);
            }
            14 => {
                self.line(format!("switch ({word} % 7) {{"));
                for case in 0..5 {
                    let ending = self.random.pick(&["break;", ""]);
                    self.block(format!("case {case}:;"), ending, 1);
                }
                "}".into()
            }
            // A jump back may land in the middle of a loop or a branch, so flow graphs get irreducible.
            15 if self.labels > 0 && self.random.one_in(2) => {
                format!("if (fuel && {word} & 1) {{ fuel--; goto again{}; }}", self.random.below(self.labels))
            }
            15 => {
                self.labels += 1;
                format!("again{}:;", self.labels - 1)
            }
            _ => format!("v{target} = {};", class.convert(&self.word_expression())),
        };
        self.line(line);
    }

    /// An operation in the class of two variables.
    fn arithmetic(&mut self, left: usize, right: usize) -> String {
        match self.variables[left] {
            Class::Real(_) => format!("(int)(v{left} * v{right} + v{}) & 255", self.variable_like(left)),
            Class::Vector => format!("v{left} {} v{right}", self.random.pick(&["+", "-", "*", "^"])),
            Class::Integer(_) => match self.random.below(4) {
                0 => format!("v{left} {} (v{right} | 1u)", self.random.pick(&["/", "%"])),
                1 => format!("(v{left} + 0u) {} ({} & 31)", self.random.pick(&["<<", ">>"]), self.word()),
                _ => format!("(v{left} + 1u) {} v{right}", self.random.pick(&["+", "-", "*", "^"])),
            },
        }
    }

    fn word_expression(&mut self) -> String {
        let (left, right) = (self.word(), self.word());
        match self.random.below(6) {
            0 => format!("{left} + {}", self.constant()),
            1 => format!("(u64)((u128){left} * {right} >> 64)"),
            2 => format!("memory[{left} & 15] ^ {right}"),
            3 => format!("(u64)((long)({left} >> 1) / ((int)({right} & 0xffff) - 0x10000))"),
            4 => format!("{left} + ({right} < {})", self.word()),
            _ => format!("{left} + {right} * 4"),
        }
    }

    /// No instruction, under constraints that tie operands or keep them apart.
    fn assembly(&mut self, target: usize, source: usize) -> String {
        match self.random.below(3) {
            0 => format!(r#"__asm__("" : "=r"(v{target}) : "0"(v{source}));"#),
            1 => format!(r#"__asm__ volatile("" : "+&r"(v{target}) : "r"({}), "rm"({}));"#, self.word(), self.word()),
            _ => format!(r#"__asm__ volatile("" : "+m"(v{target}) : "r"(v{source}) : "memory");"#),
        }
    }

    fn call(&mut self) -> String {
        let (callees, callee) = (self.callees, self.random.below(self.callees.len()));
        let mut argument = |class: &Class| match self.variables.iter().position(|other| other == class) {
            Some(at) if !self.random.one_in(3) => format!("v{}", self.variable_like(at)),
            _ => class.convert(&self.word()),
        };
        format!("f{callee}({})", callees[callee].iter().map(&mut argument).collect::<Vec<_>>().join(", "))
    }

    fn variable_like(&mut self, model: usize) -> usize {
        let alike: Vec<_> =
            (0..self.variables.len()).filter(|&at| self.variables[at] == self.variables[model]).collect();
        self.random.pick(&alike)
    }

    /// Some variable, as a `u64`.
    fn word(&mut self) -> String {
        let at = self.random.below(self.variables.len());
        self.word_of(at)
    }

    fn word_of(&mut self, at: usize) -> String {
        match self.variables[at] {
            Class::Integer("u128") => format!("(u64)(v{at} ^ v{at} >> 64)"),
            Class::Integer(_) => format!("(u64)v{at}"),
            Class::Real(_) => format!("(u64)(int)v{at}"),
            Class::Vector => format!("(u64)v{at}[{}]", self.random.below(4)),
        }
    }

    fn constant(&mut self) -> String {
        format!("{:#x}ul", self.random.bits() >> self.random.below(64))
    }

    fn line(&mut self, line: String) {
        *self.text += &(line + "\n");
    }
}
