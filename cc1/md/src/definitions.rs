//! The definitions of a description, sorted by kind.

use std::collections::{BTreeMap, BTreeSet};

use crate::reader::{INSTRUCTION_SEPARATOR, Item, Place, Result};
use crate::template::{Constants, Operand, Rtx, TemplateReader, integer};

#[derive(Default)]
pub struct Definitions {
    pub constants: Constants,
    pub predicates: BTreeMap<String, Item>,
    pub constraints: BTreeMap<String, Constraint>,
    pub attributes: Vec<Attribute>,
    pub patterns: Vec<Pattern>,
    pub rewrites: Vec<Rewrite>,
    /// The predicates and constraints that the target has defined.
    own_names: BTreeSet<String>,
}

pub enum Constraint {
    /// Rust expressions for a set of registers, and for the CPU features that it needs, if any.
    Registers(String, Option<String>),
    Test(Item),
}

pub struct Attribute {
    pub name: String,
    /// The names of its values; none if it is a number.
    values: Vec<String>,
    default: i64,
}

/// A `define_insn` or a `define_expand`.
pub struct Pattern {
    pub place: Place,
    pub name: String,
    pub operands: Vec<Operand>,
    pub condition: String,
    pub body: Body,
}

pub enum Body {
    Insn {
        effects: Vec<Rtx>,
        /// One template for all alternatives, or one for each.
        output: Vec<String>,
        attributes: Vec<i64>,
    },
    Expand(Sequence),
}

/// The insns that an expander, split or peephole emits, after running its preparation code.
pub struct Sequence {
    pub insns: Vec<(Place, Vec<Rtx>)>,
    pub preparation: String,
}

/// A `define_split`, or a `define_peephole2`.
pub struct Rewrite {
    pub place: Place,
    pub is_split: bool,
    pub inputs: Vec<(Place, Vec<Rtx>)>,
    pub operands: Vec<Operand>,
    pub condition: String,
    pub replacement: Sequence,
}

pub fn collect(items: Vec<Item>) -> Result<Definitions> {
    let mut definitions = Definitions::default();
    items.iter().try_for_each(|item| definitions.add(item))?;
    Ok(definitions)
}

impl Definitions {
    /// A target may replace what `common.md` defines, but not what it has defined itself.
    fn new_name(&mut self, item: &Item) -> Result<String> {
        let name = item.text()?.to_owned();
        if !item.place.is_common() && !self.own_names.insert(name.clone()) {
            return Err(item.error(format!("`{name}` is defined twice")));
        }
        Ok(name)
    }

    fn add(&mut self, item: &Item) -> Result<()> {
        match item.list()? {
            ("define_constants", [pairs]) => {
                for pair in pairs.vector()? {
                    let (name, [value]) = pair.list()? else { return Err(pair.error("expected a name and a value")) };
                    self.constants.insert(name.to_owned(), integer(value, &self.constants)?);
                }
            }
            ("define_predicate", [name, test]) => {
                let name = self.new_name(name)?;
                self.predicates.insert(name, test.clone());
            }
            ("define_register_constraint", [name, registers, _, rest @ ..]) => {
                let features = rest.first().map(Item::text).transpose()?.map(str::to_owned);
                let name = self.new_name(name)?;
                self.constraints.insert(name, Constraint::Registers(registers.text()?.to_owned(), features));
            }
            ("define_constraint" | "define_memory_constraint" | "define_address_constraint", [name, _, test]) => {
                let name = self.new_name(name)?;
                self.constraints.insert(name, Constraint::Test(test.clone()));
            }
            ("define_attr", [name, values, default]) => self.add_attribute(name, values, default)?,
            ("define_insn", [name, rtl, condition, output, rest @ ..]) => {
                self.add_insn([name, rtl, condition, output], rest.first())?;
            }
            ("define_expand", [name, rtl, condition, rest @ ..]) => self.add_expander(name, rtl, condition, rest)?,
            (kind @ ("define_split" | "define_peephole2"), [rtl, condition, replacement, rest @ ..]) => {
                self.add_rewrite(kind == "define_split", rtl, condition.text()?, replacement, rest.first())?;
            }
            ("define_insn_and_split", [name, rtl, condition, output, when, replacement, rest @ ..]) => {
                self.add_insn([name, rtl, condition, output], rest.get(1))?;
                let when = when.text()?.trim_start_matches(['&', ' ']);
                self.add_rewrite(true, rtl, when, replacement, rest.first())?;
            }
            (kind, _) => return Err(item.error(format!("malformed or unknown `{kind}`"))),
        }
        Ok(())
    }

    fn add_attribute(&mut self, name: &Item, values: &Item, default: &Item) -> Result<()> {
        let values = values.text()?.split(',').map(str::trim).filter(|value| !value.is_empty());
        let mut attribute =
            Attribute { name: name.text()?.into(), values: values.map(Into::into).collect(), default: 0 };
        attribute.default = match default.list()? {
            ("const_int", [value]) => integer(value, &self.constants)?,
            ("const_string", [value]) => attribute.value(value)?,
            _ => return Err(default.error("expected `const_int` or `const_string`")),
        };
        self.attributes.push(attribute);
        Ok(())
    }

    fn add_insn(&mut self, [name, rtl, condition, output]: [&Item; 4], settings: Option<&Item>) -> Result<()> {
        let mut reader = TemplateReader::new(&self.constants);
        let effects = reader.vector(rtl)?;
        let operands = reader.finish(false)?;
        let text = output.text()?;
        let templates = match text.strip_prefix('@') {
            Some(lines) => lines.trim().lines().map(str::trim).collect(),
            None => vec![text],
        };
        let output = templates.iter().map(|template| template.replace(INSTRUCTION_SEPARATOR, "\n")).collect();
        let body = Body::Insn { effects, output, attributes: self.attribute_values(settings)? };
        self.add_pattern(name, operands, condition, body)
    }

    fn add_expander(&mut self, name: &Item, rtl: &Item, condition: &Item, rest: &[Item]) -> Result<()> {
        let mut reader = TemplateReader::new(&self.constants);
        let sequence = read_sequence(&mut reader, rtl, rest.first())?;
        let operands = reader.finish(!sequence.preparation.is_empty())?;
        self.add_pattern(name, operands, condition, Body::Expand(sequence))
    }

    fn add_pattern(&mut self, name: &Item, operands: Vec<Operand>, condition: &Item, body: Body) -> Result<()> {
        let (place, name) = (name.place.clone(), name.text()?.to_owned());
        if let Some(other) = self.patterns.iter().find(|other| other.name == name) {
            return Err(place.error(format!("`{name}` is already defined at {}", other.place)));
        }
        self.patterns.push(Pattern { place, name, operands, condition: condition.text()?.to_owned(), body });
        Ok(())
    }

    fn add_rewrite(&mut self, is_split: bool, rtl: &Item, when: &str, new: &Item, code: Option<&Item>) -> Result<()> {
        let mut reader = TemplateReader::new(&self.constants);
        let inputs = if is_split { vec![(rtl.place.clone(), reader.vector(rtl)?)] } else { reader.insns(rtl)? };
        let replacement = read_sequence(&mut reader, new, code)?;
        let operands = reader.finish(!replacement.preparation.is_empty())?;
        let (place, condition) = (rtl.place.clone(), when.to_owned());
        self.rewrites.push(Rewrite { place, is_split, inputs, operands, condition, replacement });
        Ok(())
    }

    fn attribute_values(&self, settings: Option<&Item>) -> Result<Vec<i64>> {
        let mut values: Vec<i64> = self.attributes.iter().map(|attribute| attribute.default).collect();
        for setting in settings.map_or(Ok(&[][..]), Item::vector)? {
            let ("set_attr", [name, value]) = setting.list()? else { return Err(setting.error("expected `set_attr`")) };
            let name = name.text()?;
            let index = self.attributes.iter().position(|attribute| attribute.name == name);
            let index = index.ok_or_else(|| setting.error(format!("unknown attribute `{name}`")))?;
            values[index] = self.attributes[index].value(value)?;
        }
        Ok(values)
    }
}

fn read_sequence(reader: &mut TemplateReader, insns: &Item, preparation: Option<&Item>) -> Result<Sequence> {
    let preparation = preparation.map_or(Ok(""), Item::text)?.to_owned();
    Ok(Sequence { insns: reader.insns(insns)?, preparation })
}

impl Attribute {
    fn value(&self, item: &Item) -> Result<i64> {
        let text = item.text()?;
        let named = self.values.iter().position(|value| value == text).map(|index| index as i64);
        let value = if self.values.is_empty() { text.parse().ok() } else { named };
        value.ok_or_else(|| item.error(format!("`{text}` is no value of attribute `{}`", self.name)))
    }
}
