//! A random function type, with the source of a caller and a callee that check every scalar passed between them.

use super::types::{Generator, Typed};
use crate::dice::Random;

pub struct Signature {
    number: usize,
    declarations: String,
    result: Option<Typed>,
    arguments: Vec<Typed>,
    /// How many of the arguments are named; the rest go through `...`.
    named_count: usize,
}

impl Signature {
    /// The signature depends on `seed` and `number` alone, so that one can be made again without the others.
    pub fn new(seed: u64, number: usize) -> Signature {
        let random = Random(Random(Random(seed).bits() ^ number as u64).bits());
        let mut generator = Generator::new(random, format!("t{number}"));
        let result = (!generator.random.one_in(8)).then(|| generator.any(2));
        let limit = if generator.random.one_in(3) { 20 } else { 7 };
        let count = generator.random.below(limit);
        let arguments = (0..count).map(|_| generator.any(2)).collect();
        let is_variadic = count > 1 && generator.random.one_in(4);
        let named_count = if is_variadic { 1 + generator.random.below(count - 1) } else { count };
        Signature { number, declarations: generator.declarations, result, arguments, named_count }
    }

    /// The types and the prototype.
    pub fn header(&self) -> String {
        format!("{}{};\n", self.declarations, self.prototype())
    }

    pub fn caller(&self) -> String {
        let mut body = String::new();
        for (index, argument) in self.arguments.iter().enumerate() {
            body += &definition(argument, &format!("a{index}"));
        }
        let names: Vec<_> = (0..self.arguments.len()).map(|index| format!("a{index}")).collect();
        let call = format!("callee{}({})", self.number, names.join(", "));
        body += &match &self.result {
            Some(result) => format!("  {} result = {call};\n{}", result.name, checks(result, "result")),
            None => format!("  {call};\n"),
        };
        format!("void caller{}(void) {{\n{body}}}\n", self.number)
    }

    pub fn callee(&self) -> String {
        let mut body = String::new();
        for (index, argument) in self.arguments.iter().enumerate() {
            if index == self.named_count {
                body += &format!("  __builtin_va_list list;\n  __builtin_va_start(list, a{});\n", index - 1);
            }
            if index >= self.named_count {
                body += &format!("  {0} a{index} = __builtin_va_arg(list, {0});\n", argument.promoted());
            }
            body += &checks(argument, &format!("a{index}"));
        }
        if let Some(result) = &self.result {
            body += &format!("{}  return result;\n", definition(result, "result"));
        }
        format!("{} {{\n{body}}}\n", self.prototype())
    }

    fn prototype(&self) -> String {
        let named = self.arguments[..self.named_count].iter().enumerate();
        let mut parameters: Vec<_> = named.map(|(index, argument)| format!("{} a{index}", argument.name)).collect();
        if self.arguments.is_empty() {
            parameters.push("void".into());
        } else if self.named_count < self.arguments.len() {
            parameters.push("...".into());
        }
        let result = self.result.as_ref().map_or("void", |result| &result.name);
        format!("{result} callee{}({})", self.number, parameters.join(", "))
    }
}

fn definition(value: &Typed, name: &str) -> String {
    let stores = value.leaves.iter().map(|leaf| format!("  {} = {};\n", leaf.path.replace('@', name), leaf.constant));
    format!("  {} {name};\n{}", value.name, stores.collect::<String>())
}

fn checks(value: &Typed, name: &str) -> String {
    let check = |path: String, constant| format!("  if ({path} != {constant}) mismatch(\"{path}\");\n");
    value.leaves.iter().map(|leaf| check(leaf.path.replace('@', name), &leaf.constant)).collect()
}
