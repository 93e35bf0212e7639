//! The little that the preprocessor must know of what literals mean: for `#if`, `#line`, `_Pragma` and `__FILE__`.

/// One element of a literal's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    /// A character, which the literal's encoding may spread over several units.
    Character(char),
    /// One code unit, given by a numeric escape or by a byte that is not UTF-8.
    Unit(u64),
}

/// `text` as a string literal.
pub(crate) fn quote(text: &[u8]) -> Vec<u8> {
    let mut quoted = vec![b'"'];
    for &byte in text {
        match byte {
            b'"' | b'\\' => quoted.extend([b'\\', byte]),
            b'\n' => quoted.extend(br"\n"),
            b'\r' => quoted.extend(br"\r"),
            _ => quoted.push(byte),
        }
    }
    quoted.push(b'"');
    quoted
}

/// Splits a closed literal into its prefix and what stands between its quotes.
pub(crate) fn split(spelling: &[u8]) -> (&[u8], &[u8]) {
    let opening = spelling.iter().position(|byte| matches!(byte, b'"' | b'\'')).expect("a literal has quotes");
    (&spelling[..opening], &spelling[opening + 1..spelling.len() - 1])
}

/// The text of a string literal with only `\"` and `\\` undone, as `_Pragma` requires (C17 6.10.9).
pub(crate) fn destringize(spelling: &[u8]) -> Vec<u8> {
    let mut rest = split(spelling).1;
    let mut text = Vec::new();
    while let [b'\\', byte @ (b'"' | b'\\'), after @ ..] | [byte, after @ ..] = rest {
        text.push(*byte);
        rest = after;
    }
    text
}

/// The bytes that a narrow string literal stands for.
pub(crate) fn string_value(spelling: &[u8]) -> Result<Vec<u8>, &'static str> {
    Ok(narrow(&elements(split(spelling).1)?))
}

/// `elements` in UTF-8.
pub(crate) fn narrow(elements: &[Element]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for element in elements {
        match *element {
            Element::Character(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Element::Unit(unit) => bytes.push(unit as u8),
        }
    }
    bytes
}

/// Decodes the body of a literal (C17 6.4.4.4).
pub(crate) fn elements(mut body: &[u8]) -> Result<Vec<Element>, &'static str> {
    let mut elements = Vec::new();
    while let Some(chunk) = body[..body.len().min(4)].utf8_chunks().next() {
        let (element, length) = match chunk.valid().chars().next() {
            Some('\\') => escape(body)?,
            Some(character) => (Element::Character(character), character.len_utf8()),
            None => (Element::Unit(body[0].into()), 1),
        };
        elements.push(element);
        body = &body[length..];
    }
    Ok(elements)
}

/// The escape sequence that starts `text`, and its length.
fn escape(text: &[u8]) -> Result<(Element, usize), &'static str> {
    match text[1] {
        b'0'..=b'7' => {
            let (value, count) = digits(&text[1..], 8, 3);
            Ok((Element::Unit(value), 1 + count))
        }
        b'x' => match digits(&text[2..], 16, usize::MAX) {
            (_, 0) => Err("\\x used with no following hex digits"),
            (value, count) => Ok((Element::Unit(value), 2 + count)),
        },
        letter @ (b'u' | b'U') => {
            let wanted = if letter == b'u' { 4 } else { 8 };
            let (value, count) = digits(&text[2..], 16, wanted);
            let character = char::from_u32(value as u32).filter(|_| count == wanted);
            Ok((Element::Character(character.ok_or("invalid universal character name")?), 2 + count))
        }
        letter => {
            let known = b"abfnrtveE".iter().position(|&candidate| candidate == letter);
            Ok((Element::Unit(known.map_or(letter, |index| b"\x07\x08\x0c\n\r\t\x0b\x1b\x1b"[index]).into()), 2))
        }
    }
}

/// The value of the first `limit` or fewer digits of `text`, and how many there are.
fn digits(text: &[u8], radix: u32, limit: usize) -> (u64, usize) {
    let values = text.iter().take(limit).map_while(|&byte| (byte as char).to_digit(radix));
    values.fold((0, 0), |(value, count), digit| (value.wrapping_mul(radix.into()) | u64::from(digit), count + 1))
}
