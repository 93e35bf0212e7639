//! Reads a table of intrinsics.
//!
//! | line | meaning |
//! |---|---|
//! | `let NAME key=value…` | A set of variables. The set `all` is always in force. `~` in a value is a space. |
//! | `for A+B C…` | The rows that follow are made with the sets A and B, then with C, and so on. `A/B+C` is `A+C B+C`. |
//! | `group NAME A+B C…` | A name for such a list. |
//! | `form NAME statements` | A kind of body. `@` in it is the rest of the row. |
//! | `name  result(parameters)  form rest` | A row. Two spaces or more part its columns. |
//!
//! In a row `{a|b}` makes a copy for each choice, all groups in step, and `{}` repeats the first group. Then `<key>`
//! is a variable's value, as is a bare word in the signature. `$1`, `$2`… are the parameters, `$*` all of them, `$~`
//! all in reverse, and `$0` the result. The form `=` returns an expression, and `!` is followed by statements.
//! A parameter `4*int` is four of them, and `0..7` is a constant in that range. The variables `header` and `feature` say
//! where a function goes and what it needs. A name that starts with `?` gives results that cannot be compared.

use std::collections::HashMap;
use std::ops::RangeInclusive;

pub struct Intrinsic {
    pub name: String,
    pub header: String,
    /// For the `target` attribute; empty if every processor has it.
    pub feature: String,
    pub result: String,
    pub parameters: Vec<Parameter>,
    pub body: String,
    pub is_repeatable: bool,
}

impl Intrinsic {
    /// A row of conversions between all types also yields each type's to itself, as in `name_u8_u8`.
    fn is_identity(&self) -> bool {
        let mut words = self.name.rsplit('_');
        words.next() == words.next()
    }
}

#[derive(Clone)]
pub struct Parameter {
    pub ty: String,
    /// Set for a constant.
    pub range: Option<RangeInclusive<u32>>,
}

type Variables<'a> = HashMap<&'a str, &'a str>;

#[derive(Default)]
struct Reader<'a> {
    /// A `let` stands for one set, and a `group` for several.
    sets: HashMap<&'a str, Vec<Variables<'a>>>,
    forms: HashMap<&'a str, &'a str>,
    variants: Vec<Variables<'a>>,
    intrinsics: Vec<Intrinsic>,
}

pub fn read(text: &str) -> Result<Vec<Intrinsic>, String> {
    let mut reader = Reader::default();
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
        reader.line(line).ok_or_else(|| format!("{number}: malformed line, or an unknown set or form"))?;
    }
    Ok(reader.intrinsics)
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: &'a str) -> Option<()> {
        match first_word(line) {
            ("let", rest) => {
                let (name, pairs) = first_word(rest);
                let pairs: Option<Vec<_>> = pairs.split_whitespace().map(|pair| pair.split_once('=')).collect();
                self.sets.entry(name).or_insert_with(|| vec![Variables::new()])[0].extend(pairs?);
            }
            ("form", rest) => self.forms.extend([first_word(rest)]),
            ("for", rest) => self.variants = self.variants_in(rest, self.sets.get("all")?)?,
            ("group", rest) => {
                let (name, sums) = first_word(rest);
                self.sets.insert(name, self.variants_in(sums, &[Variables::new()])?);
            }
            _ => {
                for row in choices(line) {
                    let rows: Option<Vec<_>> = self.variants.iter().map(|variant| self.row(&row, variant)).collect();
                    self.intrinsics.extend(rows?.into_iter().filter(|row| !row.is_identity()));
                }
            }
        }
        Some(())
    }

    fn variants_in(&self, sums: &str, base: &[Variables<'a>]) -> Option<Vec<Variables<'a>>> {
        let variants: Option<Vec<_>> = sums.split_whitespace().map(|sum| self.variants_of(sum, base)).collect();
        Some(variants?.concat())
    }

    fn variants_of(&self, sum: &str, base: &[Variables<'a>]) -> Option<Vec<Variables<'a>>> {
        let mut variants = base.to_vec();
        for term in sum.split('+') {
            let sets: Vec<_> = term.split('/').map(|name| self.sets.get(name)).collect::<Option<_>>()?;
            let joined =
                |variant: &Variables<'a>, set: &Variables<'a>| variant.clone().into_iter().chain(set.clone()).collect();
            variants = variants
                .iter()
                .flat_map(|variant| sets.iter().copied().flatten().map(move |set| joined(variant, set)))
                .collect();
        }
        Some(variants)
    }

    fn row(&self, row: &str, variables: &Variables) -> Option<Intrinsic> {
        let (name, rest) = first_word(row);
        let (signature, body) = rest.split_once("  ")?;
        let signature = substitute(&bracket_words(signature, variables), variables);
        let (result, parameters) = signature.strip_suffix(')')?.split_once('(')?;
        let parameters: Vec<_> =
            parameters.split(',').filter(|text| !text.is_empty()).flat_map(parameters_of).collect();
        let body = match first_word(body) {
            ("=", expression) if result == "void" => format!("{expression};"),
            ("=", expression) => format!("return ({result})({expression});"),
            ("!", statements) => statements.to_owned(),
            (form, rest) => self.forms.get(form)?.replace('@', rest),
        };
        let mut names: Vec<_> = (1..=parameters.len()).map(|number| format!("__{number}")).collect();
        let body = substitute(&body, variables).replace("$*", &names.join(", "));
        names.reverse();
        Some(Intrinsic {
            name: substitute(name.trim_start_matches('?'), variables),
            header: (*variables.get("header")?).to_owned(),
            feature: variables.get("feature").copied().unwrap_or_default().to_owned(),
            result: result.to_owned(),
            body: body.replace("$~", &names.join(", ")).replace('$', "__").replace("\\__", "$"),
            parameters,
            is_repeatable: !name.starts_with('?'),
        })
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(' ').unwrap_or((text.trim(), ""));
    (word, rest.trim_start())
}

/// The copies of a row.
fn choices(row: &str) -> Vec<String> {
    let is_group = |text: &&str| text.is_empty() || text.contains('|') && !text.contains([' ', '{']);
    let groups = row.split('{').skip(1).filter_map(|rest| rest.split_once('}').map(|split| split.0));
    let groups: Vec<_> = groups.filter(is_group).collect();
    let copy = |choice: usize| {
        groups.iter().fold(row.to_owned(), |row, &group| {
            let options = if group.is_empty() { groups[0] } else { group };
            row.replace(&format!("{{{group}}}"), options.split('|').nth(choice).expect("groups are equally long"))
        })
    };
    (0..groups.first().map_or(1, |group| group.split('|').count())).map(copy).collect()
}

/// Values may name other variables.
fn substitute(text: &str, variables: &Variables) -> String {
    let mut pieces = text.split('<');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |done, piece| match piece.split_once('>') {
        Some((key, rest)) if let Some(value) = variables.get(key) => {
            done + &substitute(&value.replace('~', " "), variables) + rest
        }
        _ => done + "<" + piece,
    })
}

fn bracket_words(signature: &str, variables: &Variables) -> String {
    let is_separator = |character: char| "(),*. ".contains(character);
    let bracket = |piece: &str| match piece.trim_end_matches(is_separator) {
        word if variables.contains_key(word) && !word.starts_with(|first: char| first.is_ascii_digit()) => {
            format!("<{word}>{}", &piece[word.len()..])
        }
        _ => piece.to_owned(),
    };
    signature.split_inclusive(is_separator).map(bracket).collect()
}

fn parameters_of(text: &str) -> Vec<Parameter> {
    let text = text.trim();
    let range = text.split_once("..").and_then(|(low, high)| Some(low.parse().ok()?..=high.parse().ok()?));
    let repeated = text.split_once('*').and_then(|(count, ty)| Some((count.parse().ok()?, ty)));
    let (count, ty) = repeated.unwrap_or((1, if range.is_some() { "const int" } else { text }));
    vec![Parameter { ty: ty.to_owned(), range }; count]
}
