//! Files as people save them (C17 5.1.1.2, phase 1): other encodings and line ends become what the lexers read.

use std::borrow::Cow;
use std::io;

use crate::Charset;

/// The end-of-file mark of old editors.
const CONTROL_Z: u8 = 0x1a;

/// The text of a file in UTF-8, with a line feed at the end of each line. A byte-order mark outranks `charset`.
///
/// Text that needs no change is only borrowed. Without a mark or a character set, bytes pass as they are.
pub fn source_text(bytes: &[u8], charset: Charset) -> io::Result<Cow<'_, [u8]>> {
    let mut text = match Charset::of_mark(bytes).unwrap_or(charset) {
        Charset::Utf8 => Cow::Borrowed(bytes),
        other => other.decode(bytes).ok_or(io::Error::other("invalid text for its character set"))?.into_bytes().into(),
    };
    if text.trim_ascii_end().ends_with(&[CONTROL_Z]) {
        let length = text.trim_ascii_end().iter().rposition(|&byte| byte != CONTROL_Z).map_or(0, |last| last + 1);
        text.to_mut().truncate(length);
    }
    let is_alone = |&position: &usize| !matches!(text[position + 1..], [b'\n', ..] | [b'\r', b'\n', ..]);
    for position in memchr::memchr_iter(b'\r', &text).filter(is_alone).collect::<Vec<_>>() {
        text.to_mut()[position] = b'\n';
    }
    Ok(text)
}

/// The same without the mark, for text other than C. Where lines end in line feeds, a carriage return is no line end.
pub fn plain_text(bytes: &[u8]) -> io::Result<Cow<'_, [u8]>> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let has_other_line_ends = memchr::memchr(b'\n', bytes).is_none();
    if has_other_line_ends || Charset::of_mark(bytes).is_some() || bytes.trim_ascii_end().ends_with(&[CONTROL_Z]) {
        return source_text(bytes, Charset::Utf8);
    }
    Ok(bytes.into())
}

/// In a flag, the characters from here on stand for the bytes of a path that are not UTF-8. They are for private use.
const FIRST_STAND_IN: u32 = 0x10_fe00;

/// A flag as text, from which [`flag_bytes`] gets any path in it back.
pub fn flag_text(flag: std::ffi::OsString) -> String {
    let stand_in = |&byte: &u8| char::from_u32(FIRST_STAND_IN + u32::from(byte));
    let chunks = flag.as_encoded_bytes().utf8_chunks();
    chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().filter_map(stand_in))).collect()
}

/// The inverse of [`flag_text`].
pub fn flag_bytes(text: &str) -> Vec<u8> {
    let bytes = |character: char| match u8::try_from(u32::from(character).wrapping_sub(FIRST_STAND_IN)) {
        Ok(byte) => vec![byte],
        Err(_) => character.to_string().into(),
    };
    text.chars().flat_map(bytes).collect()
}
