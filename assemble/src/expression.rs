//! Parses expressions by precedence climbing. The precedences are those of GNU `as`, which differ from C's.

use crate::assembler::Assembler;
use crate::cursor::{Cursor, is_name_byte};
use crate::message::{Result, show};
use crate::symbol::Definition;
use crate::value::{Operator, Value};

const DEEPEST_NESTING: u32 = 500;
/// How tightly `+` and `-` bind.
const ADDITION: u8 = 4;

impl Assembler<'_> {
    #[inline]
    pub fn expression(&mut self, cursor: &mut Cursor) -> Result<Value> {
        match short_decimal(cursor) {
            Some(number) => Ok(Value::number(number)),
            None => self.binary_expression(cursor, 1, 0),
        }
    }

    /// An expression up to its first addition or subtraction.
    pub fn term(&mut self, cursor: &mut Cursor) -> Result<Value> {
        self.binary_expression(cursor, ADDITION + 1, 0)
    }

    /// An expression whose value must be known at once.
    pub fn number(&mut self, cursor: &mut Cursor) -> Result<i64> {
        self.expression(cursor)?.as_number().ok_or_else(|| "expression is not a constant".into())
    }

    /// `, number`, where the comma and the number may each be left out.
    pub fn optional_number(&mut self, cursor: &mut Cursor) -> Result<Option<i64>> {
        let is_present = cursor.accept(b',') && cursor.peek() != b',' && !cursor.at_end_of_statement();
        is_present.then(|| self.number(cursor)).transpose()
    }

    /// Operands joined by operators that bind at least as tightly as `lowest`.
    fn binary_expression(&mut self, cursor: &mut Cursor, lowest: u8, depth: u32) -> Result<Value> {
        let mut left = self.operand(cursor, depth)?;
        while let Some((operator, level, length)) = operator_at(cursor).filter(|&(_, level, _)| level >= lowest) {
            cursor.advance(length);
            let right = self.binary_expression(cursor, level + 1, depth)?;
            left = self.combine(operator, left, right)?;
        }
        Ok(left)
    }

    /// operand: (`-` | `+` | `~` | `!`) operand | primary [`@` modifier]
    fn operand(&mut self, cursor: &mut Cursor, depth: u32) -> Result<Value> {
        if depth == DEEPEST_NESTING {
            return Err(format!("expression is nested more than {DEEPEST_NESTING} levels deep").into());
        }
        let (operator, left) = match cursor.peek() {
            b'-' => (Operator::Subtract, 0),
            b'+' => (Operator::Add, 0),
            b'~' => (Operator::Xor, -1),
            b'!' => (Operator::Equal, 0),
            _ => {
                let value = self.primary(cursor, depth)?;
                return if cursor.accept(b'@') { self.modified(value, cursor) } else { Ok(value) };
            }
        };
        cursor.advance(1);
        let operand = self.operand(cursor, depth + 1)?;
        let value = self.combine(operator, Value::number(left), operand)?;
        // Unlike a comparison, `!` gives 1.
        if operator == Operator::Equal { self.combine(Operator::And, value, Value::number(1)) } else { Ok(value) }
    }

    fn modified(&self, value: Value, cursor: &mut Cursor) -> Result<Value> {
        let name = cursor.word();
        let modifier =
            self.cpu.modifier(name).ok_or_else(|| format!("unknown relocation operator `@{}'", show(name)))?;
        Ok(Value { modifier: Some(modifier), ..value })
    }

    /// primary: number | numeric-label | character | `.` | symbol | `(` expression `)`
    fn primary(&mut self, cursor: &mut Cursor, depth: u32) -> Result<Value> {
        match cursor.current() {
            b'0'..=b'9' => self.number_or_label(cursor.word()),
            b'(' => {
                cursor.advance(1);
                let value = self.binary_expression(cursor, 1, depth + 1)?;
                cursor.expect(b')').map(|()| value)
            }
            b'\'' => {
                cursor.advance(1);
                let character = cursor.character();
                cursor.advance(usize::from(cursor.current() == b'\''));
                Ok(Value::number(character.into()))
            }
            byte if is_name_byte(byte) || byte == b'"' => Ok(self.symbol_value(cursor.name()?)),
            _ => Err("bad expression".into()),
        }
    }

    fn symbol_value(&mut self, name: &[u8]) -> Value {
        if name == b"." {
            return Value::of(self.label_here());
        }
        let id = self.symbols.named(name);
        self.symbols[id].is_mentioned = true;
        match self.symbols[id].definition {
            Definition::Equated(value) if value.as_number().is_some() => value,
            _ => Value::of(id),
        }
    }

    fn number_or_label(&mut self, word: &[u8]) -> Result<Value> {
        match word {
            [digits @ .., direction @ (b'b' | b'f')] if digits.iter().all(u8::is_ascii_digit) => {
                let number = show(digits).parse().map_err(|_| format!("bad label `{}'", show(word)))?;
                let label = if *direction == b'f' {
                    self.symbols.forward_label(number)
                } else {
                    self.symbols.backward_label(number)?
                };
                Ok(Value::of(label))
            }
            _ => match u64::try_from(integer(word)?) {
                Ok(number) => Ok(Value::number(number as i64)),
                Err(_) => Err(format!("number `{}' does not fit in 64 bits", show(word)).into()),
            },
        }
    }
}

/// An integer in C's notation.
pub(crate) fn integer(word: &[u8]) -> Result<u128> {
    let suffix = word.iter().rev().take_while(|byte| b"uUlL".contains(byte)).count();
    let (radix, digits) = match &word[..word.len() - suffix] {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits),
        digits @ [b'0', ..] => (8, digits),
        digits => (10, digits),
    };
    u128::from_str_radix(&show(digits), radix).map_err(|_| format!("bad number `{}'", show(word)).into())
}

/// Reads a whole expression if it is just a decimal number, as nearly all in compiled code are.
#[inline]
fn short_decimal(cursor: &mut Cursor) -> Option<i64> {
    let is_negative = cursor.peek() == b'-';
    let text = &cursor.rest()[usize::from(is_negative)..];
    let (mut value, mut length) = (0, 0);
    while let Some(digit @ b'0'..=b'9') = text.get(length).copied().filter(|_| length < 18) {
        (value, length) = (value * 10 + i64::from(digit - b'0'), length + 1);
    }
    let is_decimal = length == 1 || length > 1 && text[0] != b'0';
    (is_decimal && matches!(text.get(length), Some(b'\n' | b',' | b'(' | b')'))).then(|| {
        cursor.advance(usize::from(is_negative) + length);
        if is_negative { -value } else { value }
    })
}

/// The binary operator that comes next, how tightly it binds, and its length.
#[inline]
fn operator_at(cursor: &mut Cursor) -> Option<(Operator, u8, usize)> {
    Some(match (cursor.peek(), cursor.rest().get(1)) {
        (b'/', Some(b'/')) => return None,
        (b'*', _) => (Operator::Multiply, 6, 1),
        (b'/', _) => (Operator::Divide, 6, 1),
        (b'%', _) => (Operator::Remainder, 6, 1),
        (b'<', Some(b'<')) => (Operator::ShiftLeft, 6, 2),
        (b'>', Some(b'>')) => (Operator::ShiftRight, 6, 2),
        (b'|', Some(b'|')) => (Operator::LogicalOr, 1, 2),
        (b'&', Some(b'&')) => (Operator::LogicalAnd, 2, 2),
        (b'=', Some(b'=')) => (Operator::Equal, 3, 2),
        (b'!', Some(b'=')) | (b'<', Some(b'>')) => (Operator::NotEqual, 3, 2),
        (b'<', Some(b'=')) => (Operator::LessEqual, 3, 2),
        (b'>', Some(b'=')) => (Operator::GreaterEqual, 3, 2),
        (b'<', _) => (Operator::Less, 3, 1),
        (b'>', _) => (Operator::Greater, 3, 1),
        (b'|', _) => (Operator::Or, 5, 1),
        (b'!', _) => (Operator::OrNot, 5, 1),
        (b'&', _) => (Operator::And, 5, 1),
        (b'^', _) => (Operator::Xor, 5, 1),
        (b'+', _) => (Operator::Add, ADDITION, 1),
        (b'-', _) => (Operator::Subtract, ADDITION, 1),
        _ => return None,
    })
}
