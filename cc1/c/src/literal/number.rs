//! Integer constants (6.4.4.1) and floating constants (6.4.4.2).

use smallvec::SmallVec;
use xgcc_support::Architecture;

use super::BITINT_MAXWIDTH;
use crate::prelude::*;

/// A preprocessing number taken apart.
struct Numeral<'a> {
    radix: u32,
    /// With the radix prefix and the exponent.
    body: &'a [u8],
    is_real: bool,
    /// Without any `i` or `j`.
    suffix: SmallVec<[u8; 8]>,
    is_imaginary: bool,
}

impl Parser<'_> {
    /// constant: integer-constant | floating-constant
    #[inline]
    pub(crate) fn number(&mut self) -> Operand {
        let (spelling, location) = (self.token.spelling, self.token.location);
        let text = self.unit.names.bytes(spelling);
        let is_small_decimal =
            text.len() < 10 && (text[0] != b'0' || text.len() == 1) && text.iter().all(u8::is_ascii_digit);
        let operand = if is_small_decimal {
            let value = text.iter().fold(0, |value, digit| value * 10 + i32::from(digit - b'0'));
            self.integer_constant(value.into(), Type::INT, location)
        } else {
            self.general_number(spelling, location).unwrap_or_else(|message| self.invalid(location, message))
        };
        self.advance();
        operand
    }

    fn general_number(&mut self, spelling: Symbol, location: Location) -> Result<Operand, String> {
        let text = without_separators(self.unit.names.bytes(spelling))?;
        let numeral = Numeral::split(&text)?;
        let value = if numeral.is_real {
            self.floating_constant(&numeral, location)?
        } else {
            self.integer_numeral(&numeral, location)?
        };
        if !numeral.is_imaginary {
            return Ok(value);
        }
        self.pedantic(location, "imaginary constants are a GCC extension");
        let ty = self.unit.types.of_kind(TypeKind::Complex(value.ty));
        let zero = self.unit.zero(value.ty, location);
        let expr = self.unit.compose(&[zero, value.expr], ty, location);
        Ok(Operand::value(expr, ty, Constancy::RealLiteral, location))
    }

    fn integer_numeral(&mut self, numeral: &Numeral, location: Location) -> Result<Operand, String> {
        let suffix = &numeral.suffix[..];
        let unsigned_suffix = match suffix {
            [b'u' | b'U', rest @ ..] | [rest @ .., b'u' | b'U'] => Some(rest),
            _ => None,
        };
        if numeral.radix == 2 {
            self.feature_of(Standard::C23, location, "binary constants");
        }
        let (value, overflowed) = numeral.integer_value()?;
        let least_rank = match unsigned_suffix.unwrap_or(suffix) {
            b"" => 0,
            b"l" | b"L" => 1,
            b"ll" | b"LL" => 2,
            b"wb" | b"WB" => return self.bit_precise_constant(numeral, unsigned_suffix.is_none(), location),
            _ => return Err(format!("invalid suffix \"{}\" on integer constant", suffix.escape_ascii())),
        };
        if overflowed || value > u64::MAX.into() {
            self.pedwarn(location, "integer constant is too large for its type");
        }
        let value = i128::from(value as u64);
        let may_be_unsigned = unsigned_suffix.is_some() || numeral.radix != 10 || !self.is_since(Standard::C99);
        let pairs = [
            [Type::INT, Type::UNSIGNED],
            [Type::LONG, Type::UNSIGNED_LONG],
            [Type::LONG_LONG, Type::UNSIGNED_LONG_LONG],
        ];
        // 6.4.4.1p5. In C90 a decimal constant too may be `unsigned long`, though not `unsigned`.
        let chosen = pairs[least_rank..].as_flattened().iter().copied().find(|&ty| {
            let is_allowed = match ty {
                Type::UNSIGNED => unsigned_suffix.is_some() || numeral.radix != 10,
                _ if self.types().is_signed(ty) => unsigned_suffix.is_none(),
                _ => may_be_unsigned,
            };
            is_allowed && self.fits(value, false, ty)
        });
        if numeral.radix == 10 && unsigned_suffix.is_none() && value > i64::MAX.into() {
            let report = if may_be_unsigned { Self::warning } else { Self::pedwarn };
            report(self, self.sources.expansion_point(location), "integer constant is so large that it is unsigned");
        }
        if least_rank == 2 {
            self.use_of_long_long(location);
        }
        Ok(self.integer_constant(value, chosen.unwrap_or(Type::INT128), location))
    }

    /// C23 6.4.4.1p6: the type is the narrowest that holds the value.
    fn bit_precise_constant(
        &mut self,
        numeral: &Numeral,
        is_signed: bool,
        location: Location,
    ) -> Result<Operand, String> {
        self.feature_of(Standard::C23, location, "literal 'wb' suffixes");
        let value = BigInt::parse_bytes(numeral.digits(), numeral.radix).unwrap_or_default();
        let bits = (value.bits().max(1) + u64::from(is_signed)).try_into().unwrap_or(u32::MAX);
        if bits > BITINT_MAXWIDTH {
            return Err(format!("integer constant is too large for '_BitInt({BITINT_MAXWIDTH})'"));
        }
        let ty = self.unit.types.of_kind(TypeKind::Integer { rank: IntegerRank::BitInt, bits, is_signed });
        Ok(Operand::value(self.unit.big_integer(&value, ty, location), ty, Constancy::Integer, location))
    }

    fn floating_constant(&mut self, numeral: &Numeral, location: Location) -> Result<Operand, String> {
        let ty = match &numeral.suffix.to_ascii_lowercase()[..] {
            b"" if self.unit.options.single_precision_constants => Type::FLOAT,
            b"" | b"d" => Type::DOUBLE,
            b"f" => Type::FLOAT,
            b"l" => Type::LONG_DOUBLE,
            b"w" if self.unit.target.architecture == Architecture::X86_64 => Type::LONG_DOUBLE,
            b"f16" if self.unit.target.has_float16 => Type::FLOAT16,
            b"f32" => Type::FLOAT32,
            b"f64" => Type::FLOAT64,
            b"f128" | b"q" => Type::FLOAT128,
            b"f32x" => Type::FLOAT32X,
            b"f64x" => Type::FLOAT64X,
            b"df" | b"dd" | b"dl" => return Err("decimal floating-point is not supported".to_owned()),
            _ => return Err(format!("invalid suffix \"{}\" on floating constant", numeral.suffix.escape_ascii())),
        };
        if !matches!(&numeral.suffix[..], b"" | b"f" | b"F" | b"l" | b"L") && !self.is_since(Standard::C23) {
            self.pedantic(location, "non-standard suffix on floating constant");
        }
        if numeral.radix == 16 {
            self.feature_of(Standard::C99, location, "hexadecimal floating constants");
        }
        let text = std::str::from_utf8(numeral.body).unwrap_or_default();
        let value = self.types().float_format(ty).and_then(|format| Real::parse(text, format));
        let value = value.ok_or("invalid floating constant")?;
        if value.is_infinite() {
            self.warn(
                Warning::Overflow,
                location,
                format!("floating constant exceeds range of {}", self.quoted_type(ty)),
            );
        } else if value.is_zero() && numeral.has_nonzero_digit() {
            self.warn(Warning::Overflow, location, "floating constant truncated to zero");
        }
        let expr = self.unit.real(value, ty, location);
        Ok(Operand::value(expr, ty, Constancy::RealLiteral, location))
    }
}

/// C23 6.4.4.1p2: a digit separator stands between two digits.
fn without_separators(text: &[u8]) -> Result<SmallVec<[u8; 48]>, String> {
    if !text.contains(&b'\'') {
        return Ok(SmallVec::from_slice(text));
    }
    let hex_digits_end = match text {
        [b'0', b'x' | b'X', ..] => text.iter().position(|byte| matches!(byte, b'p' | b'P')).unwrap_or(text.len()),
        _ => 0,
    };
    let is_digit = |at: usize| {
        text.get(at).is_some_and(|byte| byte.is_ascii_digit() || (at < hex_digits_end && byte.is_ascii_hexdigit()))
    };
    if (1..text.len()).any(|at| text[at] == b'\'' && !(is_digit(at - 1) && is_digit(at + 1))) {
        return Err("digit separator outside digit sequence".to_owned());
    }
    Ok(text.iter().copied().filter(|&byte| byte != b'\'').collect())
}

impl Numeral<'_> {
    fn split(text: &[u8]) -> Result<Numeral<'_>, String> {
        let (radix, start) = match text {
            [b'0', b'x' | b'X', next, ..] if next.is_ascii_hexdigit() || *next == b'.' => (16, 2),
            [b'0', b'b' | b'B', b'0' | b'1', ..] => (2, 2),
            [b'0', ..] => (8, 0),
            _ => (10, 0),
        };
        let is_part =
            |byte: &&u8| **byte == b'.' || if radix == 16 { byte.is_ascii_hexdigit() } else { byte.is_ascii_digit() };
        let mut end = start + text[start..].iter().take_while(is_part).count();
        let points = text[..end].iter().filter(|&&byte| byte == b'.').count();
        let has_exponent =
            text.get(end).is_some_and(|byte| byte.to_ascii_lowercase() == if radix == 16 { b'p' } else { b'e' });
        let is_real = points > 0 || has_exponent;
        if points > 1 {
            return Err("too many decimal points in number".to_owned());
        } else if is_real && radix == 2 {
            return Err("invalid prefix \"0b\" for floating constant".to_owned());
        } else if end == start + points {
            return Err("no digits in hexadecimal floating constant".to_owned());
        } else if is_real && radix == 16 && !has_exponent {
            return Err("hexadecimal floating constants require an exponent".to_owned());
        }
        if has_exponent {
            end += 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-')));
            match text[end..].iter().take_while(|byte| byte.is_ascii_digit()).count() {
                0 => return Err("exponent has no digits".to_owned()),
                digits => end += digits,
            }
        }
        let mut suffix = SmallVec::from_slice(&text[end..]);
        let imaginary = suffix.iter().position(|byte| matches!(byte, b'i' | b'I' | b'j' | b'J'));
        let is_imaginary = imaginary.map(|position| suffix.remove(position)).is_some();
        Ok(Numeral { radix, body: &text[..end], is_real, suffix, is_imaginary })
    }

    fn digits(&self) -> &[u8] {
        &self.body[if matches!(self.radix, 2 | 16) { 2 } else { 0 }..]
    }

    /// The value modulo 2¹²⁸, and whether it was larger.
    fn integer_value(&self) -> Result<(u128, bool), String> {
        self.digits().iter().try_fold((0u128, false), |(value, overflowed), &byte| {
            let digit = char::from(byte).to_digit(self.radix).ok_or_else(|| {
                format!(
                    "invalid digit \"{}\" in {} constant",
                    char::from(byte),
                    if self.radix == 2 { "binary" } else { "octal" }
                )
            })?;
            let (scaled, first) = value.overflowing_mul(self.radix.into());
            let (sum, second) = scaled.overflowing_add(digit.into());
            Ok((sum, overflowed || first || second))
        })
    }

    fn has_nonzero_digit(&self) -> bool {
        let first = self.digits().iter().find(|byte| !matches!(byte, b'0' | b'.'));
        first.is_some_and(|&byte| char::from(byte).is_digit(self.radix.max(10)))
    }
}
