//! Text that is read more than once or from elsewhere: `.macro`, `.rept`, `.irp`, `.irpc` and `.include`.
//!
//! A body is kept as text. Each use substitutes the arguments into a copy and assembles that by a recursive call.

use rustc_hash::FxHashMap;

use crate::assembler::Assembler;
use crate::cursor::{Cursor, is_name_byte};
use crate::message::{Result, show};

const DEEPEST_NESTING: usize = 200;

/// How much text all expansions together may produce.
const MOST_EXPANDED_BYTES: usize = 1 << 28;

#[derive(Clone)]
struct Macro {
    parameters: Vec<Parameter>,
    body: Vec<u8>,
}

#[derive(Clone, Default)]
struct Parameter {
    name: Vec<u8>,
    /// The default in a definition, and the argument in a use.
    value: Vec<u8>,
    is_required: bool,
    takes_rest: bool,
}

/// What is being abandoned.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Leaving {
    Macro,
    Everything,
}

#[derive(Default)]
pub(crate) struct Macros {
    /// By name in lower case.
    definitions: FxHashMap<Vec<u8>, Macro>,
    /// The value of `\@`.
    invocations: u64,
    depth: usize,
    expanded_bytes: usize,
    leaving: Option<Leaving>,
    /// `.altmacro`: parameters need no backslash, `<text>` quotes, and `%expression` is evaluated.
    is_alternate: bool,
}

impl Macros {
    #[inline]
    pub fn is_defined(&self, name: &[u8]) -> bool {
        !self.definitions.is_empty() && self.definitions.contains_key(&name.to_ascii_lowercase())
    }

    /// Whether the rest of the text being read is to be ignored.
    #[inline]
    pub fn is_leaving(&self) -> bool {
        self.leaving.is_some()
    }

    /// `body` with each parameter replaced by its value. It is cut short once it is too long to be read.
    fn substitute(&self, mut body: &[u8], parameters: &[Parameter]) -> Vec<u8> {
        let mut text = Vec::with_capacity(body.len());
        while let [first, after_first @ ..] = body
            && self.expanded_bytes + text.len() <= MOST_EXPANDED_BYTES
        {
            let is_marked = *first == b'\\' || self.is_alternate && *first == b'&';
            let word = if is_marked { after_first } else { body };
            let length = word.iter().take_while(|&&byte| is_name_byte(byte)).count();
            let parameter = parameters
                .iter()
                .find(|each| (is_marked || self.is_alternate) && length > 0 && each.name == word[..length]);
            body = match (parameter, body) {
                (Some(parameter), _) => {
                    text.extend_from_slice(&parameter.value);
                    word[length..].strip_prefix(b"&").filter(|_| self.is_alternate).unwrap_or(&word[length..])
                }
                (None, [b'\\', b'(', b')', rest @ ..]) => rest,
                (None, [b'\\', b'@', rest @ ..]) => {
                    text.extend(self.invocations.to_string().bytes());
                    rest
                }
                (None, _) => {
                    let (copied, rest) = body.split_at((usize::from(is_marked) + length).max(1));
                    text.extend_from_slice(copied);
                    rest
                }
            };
        }
        text
    }
}

impl Assembler<'_> {
    /// Carries out `name` if it is one of this module's directives.
    pub(super) fn macro_directive(&mut self, name: &[u8], cursor: &mut Cursor) -> Option<Result> {
        match name {
            b".macro" => return Some(self.define_macro(cursor)),
            b".purgem" => drop(self.macros.definitions.remove(&cursor.word().to_ascii_lowercase())),
            b".rept" | b".rep" => return Some(self.repeat(cursor)),
            b".irp" | b".irpc" => return Some(self.iterate(name == b".irpc", cursor)),
            b".include" => return Some(self.include(cursor)),
            b".altmacro" | b".noaltmacro" => self.macros.is_alternate = name == b".altmacro",
            b".exitm" if self.macros.depth > 0 => self.macros.leaving = Some(Leaving::Macro),
            b".end" => self.macros.leaving = Some(Leaving::Everything),
            b".endm" | b".endr" | b".exitm" => return Some(Err(format!("unexpected {}", show(name)).into())),
            _ => return None,
        }
        Some(Ok(()))
    }

    /// `.macro name [parameter[:req | :vararg][=default]]...`
    fn define_macro(&mut self, cursor: &mut Cursor) -> Result {
        let mut heading = self.cursor(cursor.rest_of_statement());
        let body = body(cursor, &[b".macro"], b".endm")?.to_vec();
        let name = heading.name()?;
        let mut parameters = Vec::new();
        heading.accept(b',');
        while !heading.at_end_of_statement() {
            let mut parameter = Parameter { name: heading.name()?.to_vec(), ..Parameter::default() };
            match heading.accept(b':').then(|| heading.word()) {
                None => {}
                Some(b"req") => parameter.is_required = true,
                Some(b"vararg") => parameter.takes_rest = true,
                Some(other) => return Err(format!("`{}' is not a valid parameter qualifier", show(other)).into()),
            }
            if heading.accept(b'=') {
                parameter.value = self.argument(&mut heading)?;
            } else {
                heading.accept(b',');
            }
            parameters.push(parameter);
        }
        match self.macros.definitions.insert(name.to_ascii_lowercase(), Macro { parameters, body }) {
            Some(_) => Err(format!("macro `{}' was already defined", show(name)).into()),
            None => Ok(()),
        }
    }

    /// `name [argument | parameter=argument]...`
    pub fn invoke_macro(&mut self, name: &[u8], cursor: &mut Cursor) -> Result {
        let Macro { mut parameters, body } = self.macros.definitions[&name.to_ascii_lowercase()].clone();
        let mut position = 0;
        while !cursor.at_end_of_statement() {
            let mut ahead = *cursor;
            let keyword = ahead.word();
            if let Some(index) = parameters.iter().position(|each| each.name == keyword)
                && ahead.accept(b'=')
                && ahead.current() != b'='
            {
                (*cursor, position) = (ahead, index);
            }
            let parameter = parameters.get_mut(position).ok_or("too many positional arguments")?;
            let value = if parameter.takes_rest { cursor.rest_of_statement().to_vec() } else { self.argument(cursor)? };
            if !value.is_empty() {
                parameter.value = value;
            }
            position += 1;
        }
        if let Some(missing) = parameters.iter().find(|each| each.is_required && each.value.is_empty()) {
            return Err(format!(
                "missing value for required parameter `{}' of macro `{}'",
                show(&missing.name),
                show(name)
            )
            .into());
        }
        let body = self.declare_locals(&body, &mut parameters);
        let text = self.macros.substitute(body, &parameters);
        self.macros.invocations += 1;
        let open_conditionals = self.conditionals.depth();
        self.read_nested(&text, None)?;
        if self.macros.leaving.take_if(|leaving| *leaving == Leaving::Macro).is_some() {
            self.conditionals.unwind(open_conditionals);
        }
        Ok(())
    }

    /// Under `.altmacro`, each name on the `LOCAL` lines that open a body stands for a new label. Gives the rest.
    fn declare_locals<'b>(&self, body: &'b [u8], parameters: &mut Vec<Parameter>) -> &'b [u8] {
        let mut cursor = self.cursor(body);
        loop {
            let rest = cursor.rest();
            if !self.macros.is_alternate || !cursor.word().eq_ignore_ascii_case(b"local") {
                return rest;
            }
            for name in cursor.rest_of_statement().split(|&byte| byte == b',') {
                let value = format!(".LL{}_{}", self.macros.invocations, parameters.len()).into();
                parameters.push(Parameter { name: name.trim_ascii().to_vec(), value, ..Parameter::default() });
            }
            drop(cursor.end_statement());
        }
    }

    /// One argument and the comma after it. A blank ends it too, unless it is in parentheses or beside an operator.
    fn argument(&mut self, cursor: &mut Cursor) -> Result<Vec<u8>> {
        let is_operator = |byte: u8| b"+-*/&|^<>=".contains(&byte);
        let mut value = Vec::new();
        match cursor.peek() {
            b'"' => value.extend(cursor.quoted()?),
            b'%' if self.macros.is_alternate => {
                cursor.advance(1);
                value.extend(self.number(cursor)?.to_string().bytes());
            }
            b'<' if self.macros.is_alternate => {
                value.extend(&cursor.take_while(|byte| !matches!(byte, b'>' | b'\n'))[1..]);
                cursor.expect(b'>')?;
            }
            _ => {
                let mut depth = 0;
                loop {
                    let follows_blank = cursor.current() != cursor.peek();
                    let byte = cursor.current();
                    let is_joined = is_operator(byte) || value.last().copied().is_some_and(is_operator);
                    if cursor.at_end_of_statement() || depth == 0 && (byte == b',' || follows_blank && !is_joined) {
                        break;
                    }
                    depth += i32::from(byte == b'(') - i32::from(byte == b')');
                    value.push(byte);
                    cursor.advance(1);
                }
            }
        }
        cursor.accept(b',');
        Ok(value)
    }

    /// `.rept count`
    fn repeat(&mut self, cursor: &mut Cursor) -> Result {
        let count = self.number(cursor);
        let body = repeated_body(cursor)?;
        let count = count?.max(0) as usize;
        if count.saturating_mul(body.len().max(1)) > MOST_EXPANDED_BYTES {
            return Err("repeated text would exceed 256 MiB".into());
        }
        (0..count).try_for_each(|_| self.read_nested(body, None))
    }

    /// `.irp name, values`, or with `by_character` `.irpc name, characters`.
    fn iterate(&mut self, by_character: bool, cursor: &mut Cursor) -> Result {
        let mut heading = self.cursor(cursor.rest_of_statement());
        let body = repeated_body(cursor)?;
        let name = heading.name()?;
        heading.accept(b',');
        let mut values = vec![self.argument(&mut heading)?];
        while !heading.at_end_of_statement() {
            values.push(self.argument(&mut heading)?);
        }
        if by_character {
            values = values.concat().into_iter().map(|character| vec![character]).collect();
        }
        values.into_iter().try_for_each(|value| {
            let text =
                self.macros.substitute(body, &[Parameter { name: name.to_vec(), value, ..Parameter::default() }]);
            self.read_nested(&text, None)
        })
    }

    /// `.include "file"`
    fn include(&mut self, cursor: &mut Cursor) -> Result {
        let (path, text) = self.read_named_file(cursor)?;
        self.read_nested(&text, Some(&path.to_string_lossy()))
    }

    fn read_nested(&mut self, text: &[u8], file_name: Option<&str>) -> Result {
        self.macros.expanded_bytes += text.len().max(1);
        if self.macros.depth == DEEPEST_NESTING || self.macros.expanded_bytes > MOST_EXPANDED_BYTES {
            self.macros.leaving = Some(Leaving::Everything);
            return Err(
                format!("macros and includes nest deeper than {DEEPEST_NESTING} or expand beyond 256 MiB").into()
            );
        }
        let line = self.line;
        self.macros.depth += 1;
        match file_name {
            Some(name) => self.read_file(name, text),
            None => self.read(text, false),
        }
        self.macros.depth -= 1;
        self.line = line;
        Ok(())
    }
}

fn repeated_body<'a>(cursor: &mut Cursor<'a>) -> Result<&'a [u8]> {
    body(cursor, &[b".rept", b".rep", b".irp", b".irpc"], b".endr")
}

/// The statements after the current one, up to the `closer` that matches it. The cursor is left after the closer.
fn body<'a>(cursor: &mut Cursor<'a>, openers: &[&[u8]], closer: &[u8]) -> Result<&'a [u8]> {
    cursor.rest_of_statement();
    cursor.end_statement()?;
    let (start, mut depth) = (*cursor, 0);
    while !cursor.is_exhausted() {
        let text = cursor.since(start);
        let word = cursor.word();
        if !word.is_empty() && cursor.accept(b':') {
            continue;
        }
        if word.eq_ignore_ascii_case(closer) {
            if depth == 0 {
                return Ok(text);
            }
            depth -= 1;
        }
        depth += i32::from(openers.iter().any(|opener| word.eq_ignore_ascii_case(opener)));
        cursor.rest_of_statement();
        cursor.end_statement()?;
    }
    Err(format!("missing {}", show(closer)).into())
}
