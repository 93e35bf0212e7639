//! Mode, code and int iterators, and their attributes.
//!
//! A definition that names iterators is copied once for each combination of their values. In each copy `<attribute>`
//! and `<ITERATOR:attribute>` are replaced, in strings and in words.

use std::collections::HashMap;

use crate::reader::{Form, Item, Result};

#[derive(Default)]
struct Tables {
    /// For each iterator its values, each with a condition that may be empty.
    iterators: HashMap<String, Vec<(String, String)>>,
    /// From an attribute and an iterator's value to the text.
    attributes: HashMap<(String, String), String>,
}

/// The value that each iterator of a definition has in one copy.
type Choice<'a> = [(&'a str, &'a (String, String))];

/// The definitions other than those of iterators and their attributes, with all iterators expanded.
pub fn expand(items: Vec<Item>) -> Result<Vec<Item>> {
    let mut tables = Tables::default();
    let mut copies = Vec::new();
    for item in &items {
        match item.list()? {
            ("define_mode_iterator" | "define_code_iterator" | "define_int_iterator", [name, values]) => {
                let values = values.vector()?.iter().map(pair).collect::<Result<_>>()?;
                tables.iterators.insert(name.word()?.to_owned(), values);
            }
            ("define_mode_attr" | "define_code_attr" | "define_int_attr", [name, values]) => {
                for value in values.vector()? {
                    let (key, text) = pair(value)?;
                    tables.attributes.insert((name.word()?.to_owned(), key), text);
                }
            }
            _ => tables.copy(item, &mut copies)?,
        }
    }
    Ok(copies)
}

/// `NAME` or `(NAME "text")`.
fn pair(item: &Item) -> Result<(String, String)> {
    if let Form::Word(word) = &item.form {
        return Ok((word.clone(), String::new()));
    }
    match item.list()? {
        (name, [text]) => Ok((name.to_owned(), text.text()?.to_owned())),
        _ => Err(item.error("expected a name and a string")),
    }
}

impl Tables {
    fn copy(&self, definition: &Item, copies: &mut Vec<Item>) -> Result<()> {
        let mut used = Vec::new();
        self.find_iterators(definition, &mut used);
        let mut choices = vec![Vec::new()];
        for name in used {
            let extend = |choice: &Vec<_>, value| [choice.as_slice(), &[(name, value)]].concat();
            choices =
                choices.iter().flat_map(|choice| self.iterators[name].iter().map(|v| extend(choice, v))).collect();
        }
        for choice in choices {
            let mut copy = self.substitute(definition, &choice)?;
            for (_, (_, condition)) in choice.iter().filter(|(_, (_, condition))| !condition.is_empty()) {
                add_condition(&mut copy, condition);
            }
            copies.push(copy);
        }
        Ok(())
    }

    fn find_iterators<'a>(&self, item: &'a Item, used: &mut Vec<&'a str>) {
        match &item.form {
            Form::Word(word) => {
                for part in word.split(':').filter(|part| self.iterators.contains_key(*part)) {
                    if !used.contains(&part) {
                        used.push(part);
                    }
                }
            }
            Form::Text(_) => {}
            Form::List(items) | Form::Vector(items) => items.iter().for_each(|item| self.find_iterators(item, used)),
        }
    }

    fn substitute(&self, item: &Item, choice: &Choice) -> Result<Item> {
        let each = |items: &[Item]| items.iter().map(|item| self.substitute(item, choice)).collect::<Result<_>>();
        let form = match &item.form {
            Form::Word(word) => {
                let word = self.replace_attributes(item, word, choice)?;
                let value_of =
                    |part| choice.iter().find(|(name, _)| *name == part).map_or(part, |(_, value)| value.0.as_str());
                Form::Word(word.split(':').map(value_of).collect::<Vec<_>>().join(":"))
            }
            Form::Text(text) => Form::Text(self.replace_attributes(item, text, choice)?),
            Form::List(items) => Form::List(each(items)?),
            Form::Vector(items) => Form::Vector(each(items)?),
        };
        Ok(Item { place: item.place.clone(), form })
    }

    fn replace_attributes(&self, item: &Item, mut text: &str, choice: &Choice) -> Result<String> {
        let mut result = String::new();
        while let Some((before, after)) = text.split_once('<') {
            result += before;
            let is_name =
                |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_:".contains(c));
            match after.split_once('>').filter(|(name, _)| is_name(name)) {
                Some((name, rest)) => {
                    let missing = || item.error(format!("`<{name}>` has no value here, or several"));
                    result += &self.attribute(name, choice).ok_or_else(missing)?;
                    text = rest;
                }
                None => {
                    result.push('<');
                    text = after;
                }
            }
        }
        Ok(result + text)
    }

    fn attribute(&self, reference: &str, choice: &Choice) -> Option<String> {
        let (iterator, name) = reference.split_once(':').unwrap_or(("", reference));
        let values = choice.iter().filter(|(used, _)| iterator.is_empty() || *used == iterator);
        let mut texts = values.filter_map(|(_, (value, _))| {
            let is_mode = xgcc_rtx::Mode::from_name(value).is_some();
            match (name, is_mode) {
                ("mode", true) | ("code", false) => Some(value.to_lowercase()),
                ("MODE", true) | ("CODE", false) => Some(value.to_uppercase()),
                _ => self.attributes.get(&(name.to_owned(), value.clone())).cloned(),
            }
        });
        texts.next().filter(|first| texts.all(|other| other == *first))
    }
}

/// Joins an iterator's condition to a definition's own, which is the string after its first vector.
fn add_condition(definition: &mut Item, condition: &str) {
    let Form::List(items) = &mut definition.form else { return };
    let own = items.iter_mut().skip_while(|item| !matches!(item.form, Form::Vector(_))).nth(1);
    if let Some(Item { form: Form::Text(own), .. }) = own {
        *own = if own.is_empty() { condition.to_owned() } else { format!("({own}) && ({condition})") };
    }
}
