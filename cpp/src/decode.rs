//! Files as people save them (C17 5.1.1.2, phase 1): other encodings and line ends become what the lexer reads.

use std::borrow::Cow;
use std::io;

use xgcc_support::Charset;

/// The end-of-file mark of old editors.
const CONTROL_Z: u8 = 0x1a;

/// The text of a file in UTF-8, with a line feed at the end of each line. A byte-order mark outranks `charset`.
///
/// Text that needs no change is only borrowed. Without a mark or a character set, bytes pass as they are.
pub(crate) fn source_text(bytes: &[u8], charset: Charset) -> io::Result<Cow<'_, [u8]>> {
    let mut text = match Charset::of_mark(bytes).unwrap_or(charset) {
        Charset::Utf8 => Cow::Borrowed(bytes),
        other => other.decode(bytes).ok_or(io::Error::other("invalid text for its character set"))?.into_bytes().into(),
    };
    if text.last() == Some(&CONTROL_Z) {
        let length = text.iter().rposition(|&byte| byte != CONTROL_Z).map_or(0, |last| last + 1);
        text.to_mut().truncate(length);
    }
    let is_alone = |&position: &usize| !matches!(text[position + 1..], [b'\n', ..] | [b'\r', b'\n', ..]);
    for position in memchr::memchr_iter(b'\r', &text).filter(is_alone).collect::<Vec<_>>() {
        text.to_mut()[position] = b'\n';
    }
    Ok(text)
}
