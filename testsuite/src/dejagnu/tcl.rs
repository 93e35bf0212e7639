//! As much of Tcl as directives use: words, glob patterns and regular expressions.

use anyhow::{Context, Result};
use regex_lite::Regex;
use std::iter::Peekable;
use std::str::Chars;

/// The words of all commands in `text`, as one list.
pub fn words(text: &str) -> Vec<String> {
    commands(text).concat()
}

/// Splits a script into commands and those into words. Braces and quotes are removed; `[…]` stays as it is.
pub fn commands(text: &str) -> Vec<Vec<String>> {
    let mut commands = vec![Vec::new()];
    let mut characters = text.chars().peekable();
    while let Some(first) = characters.next() {
        let word = match first {
            '\n' | ';' => {
                commands.push(Vec::new());
                continue;
            }
            '#' if commands.last().is_some_and(Vec::is_empty) && text.contains('\n') => {
                characters.find(|&character| character == '\n');
                continue;
            }
            '\\' if characters.next_if_eq(&'\n').is_some() => continue,
            '{' => bracketed(&mut characters, '{', '}'),
            '[' => format!("[{}]", bracketed(&mut characters, '[', ']')),
            '"' => {
                let word = substituted(None, &mut characters, |character| character == '"');
                characters.next();
                word
            }
            _ if first.is_whitespace() => continue,
            _ => substituted(Some(first), &mut characters, |character| character.is_whitespace() || character == ';'),
        };
        commands.last_mut().into_iter().for_each(|command| command.push(word.clone()));
    }
    commands
}

fn bracketed(characters: &mut Peekable<Chars>, open: char, close: char) -> String {
    let mut word = String::new();
    let mut depth = 1;
    while let Some(character) = characters.next() {
        depth += i32::from(character == open) - i32::from(character == close);
        if depth == 0 {
            break;
        }
        word.push(character);
        if character == '\\' {
            word.extend(characters.next());
        }
    }
    word
}

/// Reads up to a character that `ends` the word, replacing backslash sequences.
fn substituted(mut first: Option<char>, characters: &mut Peekable<Chars>, ends: impl Fn(char) -> bool) -> String {
    let mut word = String::new();
    while let Some(character) = first.take().or_else(|| characters.next_if(|&next| !ends(next))) {
        word.push(match character {
            '\\' => match characters.next().unwrap_or('\\') {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                other => other,
            },
            _ => character,
        });
    }
    word
}

/// Whether all of `text` matches a glob pattern.
pub fn glob_matches(pattern: &str, text: &str) -> bool {
    let expression = pattern.replace('.', "\\.").replace('+', "\\+").replace('?', ".").replace('*', ".*");
    Regex::new(&format!("^{expression}$")).is_ok_and(|regex| regex.is_match(text))
}

/// Compiles one of Tcl's regular expressions, in which `.` matches a newline unless it begins with `(?n)`.
pub fn regex(pattern: &str) -> Result<Regex> {
    let (flags, body) = pattern.strip_prefix("(?n)").map_or(("(?s)", pattern), |body| ("(?m)", body));
    let mut translated = flags.to_owned();
    let mut characters = body.chars().peekable();
    let mut in_class = false;
    while let Some(character) = characters.next() {
        match character {
            '\\' => match characters.next().unwrap_or('\\') {
                'm' | 'M' | 'y' => translated += "\\b",
                plain @ ('<' | '>') => translated.push(plain),
                escaped => translated.extend(['\\', escaped]),
            },
            '[' if in_class && characters.peek() != Some(&':') => translated += "\\[",
            '{' if !characters.peek().is_some_and(char::is_ascii_digit) => translated += "\\{",
            _ => {
                in_class = (in_class || character == '[') && character != ']';
                translated.push(character);
            }
        }
    }
    Regex::new(&translated).with_context(|| format!("cannot read the pattern {pattern:?}"))
}

#[test]
fn words_lose_their_quoting() {
    assert_eq!(words(r#"a "b \[c\\." { d {e} } "" [f g]"#), ["a", r"b [c\.", " d {e} ", "", "[f g]"]);
}
