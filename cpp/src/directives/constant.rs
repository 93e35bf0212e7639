//! The values of integer and character constants in `#if`.

use xgcc_support::{Diagnostic, Severity, Standard, Warning};

use super::expression::Value;
use crate::Token;
use crate::literal::{self, Element};
use crate::preprocessor::Preprocessor;

impl Preprocessor<'_> {
    /// C23 6.4.4.1.
    pub(super) fn integer_constant(&mut self, token: Token) -> Option<Value> {
        let (radix, rest) = match self.session.bytes(token) {
            [b'0', b'x' | b'X', rest @ ..] if rest.first().is_some_and(u8::is_ascii_hexdigit) => (16, rest),
            [b'0', b'b' | b'B', rest @ ..] if rest.first().is_some_and(u8::is_ascii_digit) => (2, rest),
            all @ [b'0', ..] => (8, all),
            all => (10, all),
        };
        let length = rest.iter().take_while(|&&byte| byte == b'\'' || (byte as char).is_digit(radix.max(10))).count();
        let (digits, suffix) = rest.split_at(length);
        let checked = check_suffix(suffix, radix).and_then(|suffix| Ok((suffix, digits_value(digits, radix)?)));
        let (suffix, (bits, overflowed)) =
            checked.map_err(|message| self.session.error(token.location, message)).ok()?;
        let standard = self.options.language.standard;
        if radix == 2 && standard < Standard::C23 {
            self.session.pedantic(token.location, "binary constants are a C23 feature or GCC extension");
        }
        if suffix.is_unsigned {
            self.warn_if_traditional(token, "traditional C rejects the \"U\" suffix");
        }
        if suffix.is_long_long {
            let problem = Diagnostic::warning(token.location, "use of C99 long long integer constant");
            self.session.report(match standard < Standard::C99 && self.options.language.pedantic {
                true => Diagnostic { severity: Severity::Pedwarn, ..problem }.unless_off(Warning::LongLong),
                false => problem.with_option(Warning::LongLong),
            });
        }
        let is_large = bits > i64::MAX as u64;
        if overflowed {
            self.session.pedwarn(token.location, "integer constant is too large for its type");
        } else if is_large && radix == 10 && !suffix.is_unsigned {
            self.session.pedwarn(token.location, "integer constant is so large that it is unsigned");
        }
        Some(Value { bits, is_unsigned: suffix.is_unsigned || is_large })
    }

    /// C23 6.4.4.4.
    pub(super) fn character_constant(&mut self, token: Token) -> Option<Value> {
        let target = &self.options.target;
        let (prefix, body) = literal::split(self.session.bytes(token));
        let (width, is_signed) = match prefix {
            b"" => (8, target.char_is_signed),
            b"u8" => (8, false),
            b"u" => (16, false),
            b"U" => (32, false),
            _ => (target.wchar.bits(), target.wchar_is_signed),
        };
        let is_plain = prefix.is_empty();
        let mut rest = body.iter();
        let escapes: Vec<u8> =
            std::iter::from_fn(|| rest.find(|&&byte| byte == b'\\').and(rest.next().copied())).collect();
        let elements = literal::elements(body)
            .and_then(|all| if all.is_empty() { Err("empty character constant") } else { Ok(all) });
        let elements = elements.map_err(|message| self.session.error(token.location, message)).ok()?;
        escapes.into_iter().for_each(|letter| self.check_escape(letter, token));
        if elements.iter().any(|element| matches!(element, Element::Unit(unit) if unit >> width != 0)) {
            self.session.pedwarn(token.location, "escape sequence out of range");
        }
        let bytes = literal::narrow(&elements);
        if is_plain && bytes.len() > 1 {
            return Some(self.multicharacter_constant(&bytes, token));
        }
        if elements.len() > 1 {
            self.session.warning(token.location, "character constant too long for its type");
        }
        let unit = match elements[elements.len() - 1] {
            Element::Character(character) => u64::from(character),
            Element::Unit(unit) => unit,
        } << (64 - width);
        let bits = if is_signed { (unit as i64 >> (64 - width)) as u64 } else { unit >> (64 - width) };
        Some(Value { bits, is_unsigned: !is_signed })
    }

    fn check_escape(&mut self, letter: u8, token: Token) {
        let escape = format!("'\\{}'", letter as char);
        if b"eE".contains(&letter) {
            self.session.pedantic(token.location, &format!("non-ISO-standard escape sequence, {escape}"));
        } else if !br#"abfnrtvxuU01234567'"?\"#.contains(&letter) {
            self.session.pedwarn(token.location, format!("unknown escape sequence: {escape}"));
        }
    }

    fn multicharacter_constant(&mut self, bytes: &[u8], token: Token) -> Value {
        self.session.report(if bytes.len() > 4 {
            Diagnostic::warning(token.location, "character constant too long for its type")
        } else {
            Diagnostic::warning(token.location, "multi-character character constant").with_option(Warning::Multichar)
        });
        Value::signed(bytes.iter().fold(0, |value: i32, &byte| value << 8 | i32::from(byte)).into())
    }
}

struct Suffix {
    is_unsigned: bool,
    is_long_long: bool,
}

fn check_suffix(suffix: &[u8], radix: u32) -> Result<Suffix, String> {
    let (is_unsigned, size) = match suffix {
        [b'u' | b'U', size @ ..] | [size @ .., b'u' | b'U'] => (true, size),
        size => (false, size),
    };
    match (size, radix) {
        (b"" | b"l" | b"L" | b"wb" | b"WB", _) => Ok(Suffix { is_unsigned, is_long_long: false }),
        (b"ll" | b"LL", _) => Ok(Suffix { is_unsigned, is_long_long: true }),
        ([b'.', ..], _) | ([b'e' | b'E', ..], 8 | 10) | ([b'p' | b'P', ..], 16) => {
            Err("floating constant in preprocessor expression".to_owned())
        }
        ([b'i' | b'I' | b'j' | b'J'], _) => Err("imaginary number in preprocessor expression".to_owned()),
        _ => Err(format!("invalid suffix \"{}\" on integer constant", String::from_utf8_lossy(suffix))),
    }
}

/// The low 64 bits of the value, and whether there are more.
fn digits_value(digits: &[u8], radix: u32) -> Result<(u64, bool), String> {
    if digits.ends_with(b"'") {
        return Err("digit separator outside digit sequence".to_owned());
    }
    digits.iter().filter(|&&byte| byte != b'\'').try_fold((0, false), |(value, overflowed), &byte| {
        let base = if radix == 8 { "octal" } else { "binary" };
        let digit = (byte as char)
            .to_digit(radix)
            .ok_or_else(|| format!("invalid digit \"{}\" in {base} constant", byte as char))?;
        let exact = u128::from(value) * u128::from(radix) + u128::from(digit);
        Ok((exact as u64, overflowed || exact >> 64 != 0))
    })
}
