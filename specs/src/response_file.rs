//! Replaces each `@file` argument by the words in that file.

use crate::Result;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

const NESTING_LIMIT: usize = 64;

/// Expands response files, nested ones too. An `@file` that cannot be read stays as it is, as in gcc.
pub fn expand(arguments: Vec<OsString>, depth: usize) -> Result<Vec<OsString>> {
    let mut expanded = Vec::with_capacity(arguments.len());
    for argument in arguments {
        let path = argument.as_bytes().strip_prefix(b"@").map(OsStr::from_bytes);
        match path.and_then(|path| crate::read_text(path.as_ref()).ok()) {
            Some(_) if depth == NESTING_LIMIT => return Err(format!("'{}' includes itself", argument.display())),
            Some(text) => expanded.extend(expand(split_words(&text), depth + 1)?),
            None => expanded.push(argument),
        }
    }
    Ok(expanded)
}

/// Splits at white space. Quotes group, and a backslash protects the next byte everywhere.
fn split_words(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        if quote.is_none() && byte.is_ascii_whitespace() {
            words.extend(word.take().map(OsString::from_vec));
            continue;
        }
        let word = word.get_or_insert_default();
        match byte {
            b'\\' => word.extend(bytes.next()),
            _ if quote == Some(byte) => quote = None,
            b'"' | b'\'' if quote.is_none() => quote = Some(byte),
            _ => word.push(byte),
        }
    }
    words.extend(word.map(OsString::from_vec));
    words
}

#[test]
fn quotes_and_backslashes_keep_words_together() {
    assert_eq!(split_words(b" a\\ b 'c \"d'\n\"\" e"), ["a b", "c \"d", "", "e"]);
}
