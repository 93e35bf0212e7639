//! Turns constraint strings into the tables that the register allocator reads.

use std::collections::BTreeMap;

use crate::definitions::{Constraint, Definitions};
use crate::predicates;
use crate::reader::{Place, Result};
use crate::template::Operand;

/// Numbers each distinct list of tests, which becomes one function.
pub struct ConstraintWriter<'a> {
    definitions: &'a Definitions,
    tests: BTreeMap<Vec<&'a str>, usize>,
}

impl<'a> ConstraintWriter<'a> {
    pub fn new(definitions: &'a Definitions) -> Self {
        ConstraintWriter { definitions, tests: BTreeMap::new() }
    }

    /// The number of alternatives, and for each in turn the constraint of each operand. An operand with one
    /// constraint has it in every alternative.
    pub fn alternatives(&mut self, operands: &[Operand]) -> Result<(usize, Vec<String>)> {
        let constrained = || operands.iter().filter(|operand| !operand.constraint.is_empty());
        let count_of = |operand: &Operand| operand.constraint.split(',').count();
        let count = constrained().map(count_of).max().unwrap_or(1);
        if let Some(odd) = constrained().find(|operand| ![1, count].contains(&count_of(operand))) {
            return Err(odd.place.error(format!("expected {count} alternatives, as the other operands have")));
        }
        let mut table = Vec::new();
        for alternative in 0..count {
            for operand in operands {
                let letters = operand.constraint.split(',').nth(alternative).unwrap_or(&operand.constraint);
                table.push(self.constraint(letters.trim(), operands.len(), &operand.place)?);
            }
        }
        Ok((count, table))
    }

    /// Each constraint under its name, for inline assembly.
    pub fn named(&mut self) -> Vec<String> {
        let definitions = self.definitions;
        let entry = |(name, constraint): (&'a String, &Constraint)| match constraint {
            Constraint::Registers(set, features) => {
                format!("({name:?}, Constraint::new({set}, None, None){})", requirement(features))
            }
            Constraint::Test(_) => {
                format!("({name:?}, Constraint::new(RegSet::EMPTY, None, {}))", self.test(vec![name]))
            }
        };
        definitions.constraints.iter().map(entry).collect()
    }

    /// The functions that the tables refer to.
    pub fn functions(&self) -> Result<String> {
        let mut text = String::new();
        for (names, number) in &self.tests {
            let mut parts = Vec::new();
            for name in names {
                if let Constraint::Test(test) = &self.definitions.constraints[*name] {
                    parts.push(predicates::expression(self.definitions, test)?);
                }
            }
            text += &predicates::test_function(&format!("constraint_{number}"), &parts.join(" || "));
        }
        Ok(text)
    }

    fn constraint(&mut self, mut letters: &str, operand_count: usize, place: &Place) -> Result<String> {
        letters = letters.trim_start_matches(['=', '+', '&', '%']);
        if letters.is_empty() {
            return Ok("Constraint::ANY".to_owned());
        }
        if let Ok(tied) = letters.parse::<usize>() {
            if tied >= operand_count {
                return Err(place.error(format!("there is no operand {tied} to match")));
            }
            return Ok(format!("Constraint::new(RegSet::EMPTY, Some({tied}), None)"));
        }
        let (mut registers, mut tests, mut needs) = ("RegSet::EMPTY".to_owned(), Vec::new(), String::new());
        while !letters.is_empty() {
            let known = self.definitions.constraints.iter().filter(|(name, _)| letters.starts_with(name.as_str()));
            let (name, constraint) = known
                .max_by_key(|(name, _)| name.len())
                .ok_or_else(|| place.error(format!("unknown constraint `{letters}`")))?;
            match constraint {
                Constraint::Registers(set, features) => {
                    registers += &format!(".union({set})");
                    needs += &requirement(features);
                }
                Constraint::Test(_) => tests.push(name.as_str()),
            }
            letters = &letters[name.len()..];
        }
        Ok(format!("Constraint::new({registers}, None, {}){needs}", self.test(tests)))
    }

    fn test(&mut self, names: Vec<&'a str>) -> String {
        if names.is_empty() {
            return "None".to_owned();
        }
        let next = self.tests.len();
        format!("Some(constraint_{})", self.tests.entry(names).or_insert(next))
    }
}

fn requirement(features: &Option<String>) -> String {
    features.as_ref().map(|features| format!(".requiring({features})")).unwrap_or_default()
}
