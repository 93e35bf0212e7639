//! Character constants (6.4.4.4) and string literals (6.4.5). The source is in UTF-8 by now.

use xgcc_cpp::Token;
use xgcc_support::{ByteOrder, Charset};

use crate::prelude::*;

/// The prefix of a literal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Plain,
    Utf8,
    Utf16,
    Utf32,
    Wide,
}

/// The meaning of an escape sequence.
enum Escape {
    /// One code unit with this value.
    Unit(u64),
    /// A character, in as many units as it takes.
    Character(u32),
}

/// Splits a literal into its encoding and the text between its quotes.
fn split(spelling: &[u8]) -> (Encoding, &[u8]) {
    let (encoding, prefix) = match spelling {
        [b'u', b'8', ..] => (Encoding::Utf8, 2),
        [b'u', ..] => (Encoding::Utf16, 1),
        [b'U', ..] => (Encoding::Utf32, 1),
        [b'L', ..] => (Encoding::Wide, 1),
        _ => (Encoding::Plain, 0),
    };
    (encoding, spelling.get(prefix + 1..spelling.len() - 1).unwrap_or_default())
}

/// Reads up to `limit` digits from the front of `text`. Returns their value, which saturates, and their number.
pub(crate) fn integer_prefix(text: &mut &[u8], radix: u32, limit: usize) -> (u64, usize) {
    let digits = text.iter().take(limit).map_while(|&byte| char::from(byte).to_digit(radix));
    let (value, count) = digits.fold((0u64, 0), |(value, count), digit| {
        (value.saturating_mul(radix.into()).saturating_add(digit.into()), count + 1)
    });
    *text = &text[count..];
    (value, count)
}

/// `text` without its first byte or escape sequence.
fn after_character(text: &[u8]) -> &[u8] {
    let (mut rest, radix, limit) = match text {
        [b'\\', b'x', rest @ ..] => (rest, 16, usize::MAX),
        [b'\\', b'0'..=b'7', ..] => (&text[1..], 8, 3),
        [b'\\', _, rest @ ..] => return rest,
        _ => return &text[1..],
    };
    integer_prefix(&mut rest, radix, limit);
    rest
}

impl Parser<'_> {
    /// character-constant
    pub(crate) fn character_constant(&mut self) -> Operand {
        let token = self.token;
        let (encoding, location) = (split(self.unit.names.bytes(token.spelling)).0, token.location);
        let unit_type = if encoding == Encoding::Utf8 { Type::UNSIGNED_CHAR } else { self.character_type(encoding) };
        let mut units = smallvec::SmallVec::<[u32; 8]>::new();
        self.decode(token, unit_type, self.charset_of(encoding), &mut |unit| units.push(unit));
        self.advance();
        let Some(&last) = units.last() else { return self.invalid(location, "empty character constant") };
        let capacity = if encoding == Encoding::Plain { self.unit.target.int.size as usize } else { 1 };
        if units.len() > capacity && encoding == Encoding::Utf8 {
            self.error(location, "character constant too long for its type");
        } else if units.len() > capacity {
            self.warning(location, "character constant too long for its type");
        } else if units.len() > 1 {
            self.warn(Warning::Multichar, location, "multi-character character constant");
        }
        match (encoding, units.len()) {
            (Encoding::Plain, 1) if self.unit.target.char_is_signed => {
                self.integer_constant((last as i8).into(), Type::INT, location)
            }
            (Encoding::Plain, _) => {
                let value = units.iter().fold(0i128, |value, &unit| value << 8 | i128::from(unit));
                self.integer_constant(value, Type::INT, location)
            }
            _ => self.integer_constant(last.into(), unit_type, location),
        }
    }

    /// string-literal+
    pub(crate) fn string_literal(&mut self) -> Operand {
        let location = self.token.location;
        let (bytes, element) = self.concatenated_strings();
        let qualifiers = if self.wants(Warning::WriteStrings) { Qualifiers::CONST } else { Qualifiers::empty() };
        let element = self.unit.types.qualified(element, qualifiers);
        self.string_of(bytes, element, location)
    }

    /// For a byte of the narrow literal at `start`: which of its tokens spells it, and where.
    pub(crate) fn place_in_literal(&self, start: Location, mut offset: usize) -> Option<(usize, Location)> {
        let tokens = self.tokens[self.position_of(start)?..].iter().take_while(|token| token.kind == TokenKind::String);
        for (number, token) in tokens.enumerate() {
            let (spelling, mut rest) =
                (self.unit.names.bytes(token.spelling), split(self.unit.names.bytes(token.spelling)).1);
            while !rest.is_empty() && !matches!(rest, [b'\\', b'u' | b'U', ..]) {
                let Some(remaining) = offset.checked_sub(1) else {
                    // A token that is continued on another line is longer in the file than its spelling.
                    let (text, start) = self.sources.text_around(self.sources.spelling_point(token.location))?;
                    let place = token.location.advanced((spelling.len() - 1 - rest.len()) as u32);
                    return (!is_spliced(&text[start..], spelling.len())).then_some((number, place));
                };
                (offset, rest) = (remaining, after_character(rest));
            }
        }
        None
    }

    /// The literal with these characters and a terminator.
    pub(crate) fn string_of(&mut self, mut bytes: Vec<u8>, element: Type, location: Location) -> Operand {
        let size = self.types().constant_size(element).unwrap_or(1);
        let limit = if self.is_since(Standard::C99) { 4095 } else { 509 };
        if bytes.len() as u64 / size > limit {
            let message = format!(
                "string length is greater than the length '{limit}' that ISO C compilers are required to support"
            );
            self.extension_under(Warning::OverlengthStrings, self.sources.expansion_point(location), &message);
        }
        bytes.resize(bytes.len() + size as usize, 0);
        let ty = self.unit.types.array_of(element, ArrayLength::Constant(bytes.len() as u64 / size));
        let literal = self.unit.intern_string(&bytes, size as u8);
        Operand::place(self.unit.expr(ExprKind::String(literal), ty, location), ty, location)
    }

    /// string-literal+, where it is text for the compiler or the assembler and not an array.
    pub(crate) fn string_text(&mut self) -> Parsed<Vec<u8>> {
        if !self.at(TokenKind::String) {
            return Err(self.expected("string literal"));
        }
        let location = self.token.location;
        let (bytes, element) = self.concatenated_strings();
        if self.types().constant_size(element) != Some(1) {
            self.error(location, "a wide string is invalid in this context");
        }
        Ok(bytes)
    }

    /// The bytes that one plain literal stands for.
    pub(crate) fn text_of_string_token(&self, token: Token) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.decode(token, Type::CHAR, Charset::Utf8, &mut |unit| bytes.push(unit as u8));
        bytes
    }

    /// 6.4.5p5: if any piece has a prefix, all are read as if they had it.
    fn concatenated_strings(&mut self) -> (Vec<u8>, Type) {
        let mut pieces = smallvec::SmallVec::<[Token; 4]>::new();
        let mut encoding = Encoding::Plain;
        while self.at(TokenKind::String) {
            let (own, _) = split(self.unit.names.bytes(self.token.spelling));
            if encoding == Encoding::Plain {
                encoding = own;
            } else if own != Encoding::Plain && own != encoding {
                self.error(self.token.location, "unsupported non-standard concatenation of string literals");
            }
            pieces.push(self.token);
            self.advance();
        }
        let element = self.character_type(encoding);
        let size = self.types().constant_size(element).unwrap_or(1) as usize;
        let charset = self.charset_of(encoding);
        let mut bytes = Vec::with_capacity(self.unit.names.bytes(pieces[0].spelling).len() * size);
        for piece in pieces {
            match split(self.unit.names.bytes(piece.spelling)).1 {
                text if size == 1 && charset == Charset::Utf8 && !text.contains(&b'\\') => {
                    bytes.extend_from_slice(text)
                }
                _ => self.decode(piece, element, charset, &mut |unit| match self.unit.target.byte_order {
                    ByteOrder::Little => bytes.extend_from_slice(&unit.to_le_bytes()[..size]),
                    ByteOrder::Big => bytes.extend_from_slice(&unit.to_be_bytes()[4 - size..]),
                }),
            }
        }
        (bytes, element)
    }

    fn character_type(&self, encoding: Encoding) -> Type {
        let target = &self.unit.target;
        match encoding {
            Encoding::Utf8 if self.is_since(Standard::C23) => Type::UNSIGNED_CHAR,
            Encoding::Plain | Encoding::Utf8 => Type::CHAR,
            Encoding::Utf16 => Type::UNSIGNED_SHORT,
            Encoding::Utf32 => Type::UNSIGNED,
            Encoding::Wide => {
                self.types().integer_of_size(target.wchar.size.into(), target.wchar_is_signed).unwrap_or(Type::INT)
            }
        }
    }

    fn charset_of(&self, encoding: Encoding) -> Charset {
        if encoding == Encoding::Plain { self.unit.options.execution_charset } else { Charset::Utf8 }
    }

    /// Hands each code unit of a literal to `emit`.
    fn decode(&self, token: Token, unit_type: Type, charset: Charset, emit: &mut dyn FnMut(u32)) {
        let size = self.types().constant_size(unit_type).unwrap_or(1);
        let mut text = split(self.unit.names.bytes(token.spelling)).1;
        while let Some((&first, rest)) = text.split_first() {
            let escape = if first == b'\\' {
                text = rest;
                self.escape_sequence(&mut text, token.location)
            } else if (size == 1 && charset == Charset::Utf8) || first.is_ascii() {
                text = rest;
                Escape::Unit(first.into())
            } else {
                let chunk = text[..text.len().min(4)].utf8_chunks().next();
                let Some(character) = chunk.and_then(|chunk| chunk.valid().chars().next()) else {
                    return self
                        .error(token.location, "converting to execution character set: invalid multibyte character");
                };
                text = &text[character.len_utf8()..];
                Escape::Character(character.into())
            };
            match escape {
                Escape::Unit(value) => {
                    // 6.4.4.4p9
                    if value >> (size * 8) != 0 {
                        self.pedwarn(token.location, "escape sequence out of range");
                    }
                    emit((value & ((1 << (size * 8)) - 1)) as u32);
                }
                Escape::Character(code) => match (char::from_u32(code), size) {
                    (Some(character), 1) => match charset.encode(character) {
                        Some(bytes) => bytes.into_iter().for_each(|byte| emit(byte.into())),
                        None => {
                            self.error(token.location, format!("'{character}' is not in the execution character set"))
                        }
                    },
                    (Some(character), 2) => {
                        character.encode_utf16(&mut [0; 2]).iter().for_each(|&unit| emit(unit.into()))
                    }
                    _ => emit(code),
                },
            }
        }
    }

    /// Reads what follows a backslash.
    fn escape_sequence(&self, text: &mut &[u8], location: Location) -> Escape {
        let Some((&letter, rest)) = text.split_first() else { return Escape::Unit(b'\\'.into()) };
        if matches!(letter, b'0'..=b'7') {
            return Escape::Unit(integer_prefix(text, 8, 3).0);
        }
        *text = rest;
        Escape::Unit(match letter {
            b'u' | b'U' => return self.universal_character_name(text, if letter == b'u' { 4 } else { 8 }, location),
            b'x' => {
                let (value, digits) = integer_prefix(text, 16, usize::MAX);
                if digits == 0 {
                    self.error(location, "\\x used with no following hex digits");
                }
                value
            }
            b'a' => 7,
            b'b' => 8,
            b't' => 9,
            b'n' => 10,
            b'v' => 11,
            b'f' => 12,
            b'r' => 13,
            b'\\' | b'\'' | b'"' | b'?' => letter.into(),
            b'e' | b'E' | b'(' | b'[' | b'{' | b'%' => {
                self.pedantic(location, format!("non-ISO-standard escape sequence, '\\{}'", char::from(letter)));
                if letter.is_ascii_alphabetic() { 27 } else { letter.into() }
            }
            _ => {
                self.pedwarn(location, format!("unknown escape sequence: '\\{}'", letter.escape_ascii()));
                letter.into()
            }
        })
    }

    /// 6.4.3
    fn universal_character_name(&self, text: &mut &[u8], length: usize, location: Location) -> Escape {
        let (code, digits) = integer_prefix(text, 16, length);
        let is_basic = code < 0xa0 && !matches!(code, 0x24 | 0x40 | 0x60) && !self.is_since(Standard::C23);
        if !self.is_since(Standard::C99) {
            self.warning(location, "universal character names are only valid in C++ and C99");
        }
        if digits < length {
            self.error(location, "incomplete universal character name");
        } else if is_basic || (0xd800..0xe000).contains(&code) || code >= 1 << 31 {
            self.error(location, format!("\\U{code:08x} is not a valid universal character"));
        } else if code > 0x10_ffff {
            self.pedwarn(location, format!("\\U{code:08x} is outside the UCS codespace"));
        }
        Escape::Character(code as u32)
    }
}

/// Whether a line ends within the first bytes of some text.
fn is_spliced(text: &[u8], length: usize) -> bool {
    text.iter().take(length).any(|&byte| byte == b'\n')
}
