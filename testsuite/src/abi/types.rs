//! Random C types, and random values for each of their scalar parts.

use crate::platform::Platform;
use std::fmt::Write;

use crate::dice::Random;

/// The integer types with their sizes in bytes.
const INTEGERS: [(&str, usize); 10] = [
    ("signed char", 1),
    ("unsigned char", 1),
    ("short", 2),
    ("unsigned short", 2),
    ("int", 4),
    ("unsigned", 4),
    ("long", 8),
    ("unsigned long", 8),
    ("__int128", 16),
    ("unsigned __int128", 16),
];

/// A scalar inside a value, and the constant that it is given.
#[derive(Clone)]
pub struct Leaf {
    /// The lvalue, with `@` in place of the whole value.
    pub path: String,
    pub constant: String,
}

/// A type, by a name that can stand before a declarator, with one value of it.
#[derive(Clone)]
pub struct Typed {
    pub name: String,
    pub leaves: Vec<Leaf>,
}

impl Typed {
    /// What a variadic call passes in its place.
    pub fn promoted(&self) -> &str {
        match self.name.as_str() {
            "_Bool" | "signed char" | "unsigned char" | "short" | "unsigned short" => "int",
            "float" => "double",
            other => other,
        }
    }

    fn scalar(name: &str, constant: String) -> Typed {
        Typed { name: name.into(), leaves: vec![Leaf { path: "@".into(), constant }] }
    }

    fn leaves_at(&self, path: &str) -> impl Iterator<Item = Leaf> {
        self.leaves.iter().map(move |leaf| Leaf { path: leaf.path.replace('@', path), ..leaf.clone() })
    }
}

/// Makes the types of one signature.
pub struct Generator {
    pub random: Random,
    /// The `typedef`s so far.
    pub declarations: String,
    prefix: String,
    count: usize,
    /// If set, most scalars are of this type, so that homogeneous aggregates occur and registers run out.
    favourite: Option<&'static str>,
}

impl Generator {
    pub fn new(mut random: Random, prefix: String) -> Generator {
        let favourite = random.one_in(3).then(|| random.pick(&["float", "double", "double", "long double"]));
        Generator { random, declarations: String::new(), prefix, count: 0, favourite }
    }

    /// Any type whose aggregates nest at most `depth` deep.
    pub fn any(&mut self, depth: usize) -> Typed {
        if depth > 0 && self.random.one_in(4 - depth.min(2)) {
            return self.record(depth - 1);
        }
        if let Some(name) = self.favourite.filter(|_| !self.random.one_in(4)) {
            return self.float(name);
        }
        match self.random.below(16) {
            0..=5 => {
                let (name, _) = self.random.pick(&INTEGERS);
                self.integer(name)
            }
            6 => Typed::scalar("void *", format!("(void *){:#x}ul", self.random.bits())),
            7 if self.random.one_in(2) => Typed::scalar("_Bool", self.random.below(2).to_string()),
            7 | 8 => self.vector(),
            9 => self.complex(),
            _ => {
                let name = self.float_name();
                self.float(name)
            }
        }
    }

    fn integer(&mut self, name: &str) -> Typed {
        let low = format!("{:#x}ul", self.random.bits());
        let bits = if name.contains("128") {
            format!("((unsigned __int128){:#x}ul << 64 | {low})", self.random.bits())
        } else {
            low
        };
        Typed::scalar(name, format!("({name}){bits}"))
    }

    fn float_name(&mut self) -> &'static str {
        match self.random.below(10) {
            0..=2 => "float",
            3 => "long double",
            4 => "_Float128",
            5 if Platform::current() != Platform::RiscV64 => "_Float16",
            _ => "double",
        }
    }

    fn float(&mut self, name: &str) -> Typed {
        let digits = match name {
            "_Float16" => 2,
            "float" => 5,
            "double" => 13,
            _ => 15,
        };
        let (sign, fraction) = (self.random.pick(&["", "-"]), self.random.bits() >> (64 - 4 * digits));
        Typed::scalar(name, format!("({name}){sign}0x1.{fraction:x}p{}L", self.random.below(12)))
    }

    fn complex(&mut self) -> Typed {
        let (name, is_integer) = match self.random.below(8) {
            0 => (self.random.pick(&INTEGERS[..8]).0, true),
            _ => (self.float_name(), false),
        };
        let mut leaves = Vec::new();
        for part in ["(__real__ @)", "(__imag__ @)"] {
            leaves.extend(if is_integer { self.integer(name) } else { self.float(name) }.leaves_at(part));
        }
        Typed { name: format!("_Complex {name}"), leaves }
    }

    fn vector(&mut self) -> Typed {
        let (element, size) =
            self.random.pick(&[INTEGERS[1], INTEGERS[2], INTEGERS[4], INTEGERS[6], ("float", 4), ("double", 8)]);
        let bytes = self.random.pick(&[4, 8, 8, 16, 16, 16, 32]).max(size);
        let mut leaves = Vec::new();
        for index in 0..bytes / size {
            let value = if matches!(element, "float" | "double") { self.float(element) } else { self.integer(element) };
            leaves.extend(value.leaves_at(&format!("@[{index}]")));
        }
        Typed { name: self.declare(&format!("{element} __attribute__((vector_size({bytes})))")), leaves }
    }

    fn record(&mut self, depth: usize) -> Typed {
        let is_union = self.random.one_in(6);
        let count = self.random.pick(&[0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 4, 4, 5]);
        let (mut body, mut members) = (String::new(), Vec::new());
        for index in 0..count {
            let (declaration, leaves) = self.member(&format!("m{index}"), depth);
            let _ = write!(body, " {declaration};");
            members.push(leaves);
        }
        if is_union {
            members = members.into_iter().max_by_key(Vec::len).into_iter().collect();
        }
        let attribute = match self.random.below(20) {
            0 | 1 => " __attribute__((packed))".into(),
            2 => self.alignment(),
            _ => String::new(),
        };
        let keyword = if is_union { "union" } else { "struct" };
        Typed { name: self.declare(&format!("{keyword}{attribute} {{{body} }}")), leaves: members.concat() }
    }

    fn member(&mut self, name: &str, depth: usize) -> (String, Vec<Leaf>) {
        if self.random.one_in(8) {
            return self.bit_field(name);
        }
        let member = self.any(depth);
        let attribute = match self.random.below(30) {
            0 => " __attribute__((packed))".into(),
            1 => self.alignment(),
            _ => String::new(),
        };
        if !self.random.one_in(6) {
            return (format!("{} {name}{attribute}", member.name), member.leaves_at(&format!("@.{name}")).collect());
        }
        let length = self.random.pick(&[0, 1, 1, 2, 2, 2, 3, 3, 4, 5]).min(16 / member.leaves.len().max(1));
        let mut leaves = Vec::new();
        for index in 0..length {
            let element = match member.name.as_str() {
                "float" | "double" | "long double" => self.float(&member.name),
                name if INTEGERS.iter().any(|(known, _)| *known == name) => self.integer(name),
                _ => member.clone(),
            };
            leaves.extend(element.leaves_at(&format!("@.{name}[{index}]")));
        }
        (format!("{} {name}[{length}]{attribute}", member.name), leaves)
    }

    fn bit_field(&mut self, name: &str) -> (String, Vec<Leaf>) {
        let (base, size) = self.random.pick(&INTEGERS[..8]);
        let width = 1 + self.random.below(8 * size);
        if self.random.one_in(6) {
            return (format!("{base} : {}", self.random.pick(&[0, width])), Vec::new());
        }
        let bits = self.random.bits();
        let constant = if base.starts_with("unsigned") {
            format!("{}ul", bits >> (64 - width))
        } else {
            format!("{}l", bits as i64 >> (64 - width))
        };
        (format!("{base} {name} : {width}"), vec![Leaf { path: format!("@.{name}"), constant }])
    }

    fn alignment(&mut self) -> String {
        format!(" __attribute__((aligned({})))", self.random.pick(&[8, 16, 16, 32]))
    }

    fn declare(&mut self, definition: &str) -> String {
        self.count += 1;
        let name = format!("{}_{}", self.prefix, self.count);
        let _ = writeln!(self.declarations, "typedef {definition} {name};");
        name
    }
}
