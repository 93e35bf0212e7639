//! A specs file that was written for gcc hands the stages options in the spelling of gcc's `cc1`, which is
//! preprocessor and compiler in one. Both stages get such words, and each takes its part in its own spelling.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Preprocessor,
    Compiler,
}

/// How an option takes a value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    None,
    Joined,
    JoinedOrNext,
}

/// gcc's spelling, ours, and whether it is for the preprocessor alone.
const SPELLINGS: [(&str, &str, Value, bool); 16] = [
    ("-o", "-o", Value::JoinedOrNext, false),
    ("-D", "-D", Value::JoinedOrNext, true),
    ("-U", "-U", Value::JoinedOrNext, true),
    ("-I", "-I", Value::JoinedOrNext, true),
    ("-iquote", "--iquote=", Value::JoinedOrNext, true),
    ("-isystem", "--isystem=", Value::JoinedOrNext, true),
    ("-idirafter", "--idirafter=", Value::JoinedOrNext, true),
    ("-include", "--include=", Value::JoinedOrNext, true),
    ("-imacros", "--imacros=", Value::JoinedOrNext, true),
    ("-nostdinc", "--nostdinc", Value::None, true),
    ("-undef", "--undef", Value::None, true),
    ("-trigraphs", "--trigraphs", Value::None, true),
    ("-pedantic", "--pedantic", Value::None, false),
    ("-pedantic-errors", "--pedantic-errors", Value::None, false),
    ("-std=", "--std=", Value::Joined, false),
    ("-g", "--debug=", Value::Joined, false),
];

impl Stage {
    /// The arguments of the process, with its name, as this stage spells them.
    pub fn arguments(self) -> Vec<OsString> {
        let mut words = std::env::args_os();
        let mut result: Vec<_> = words.next().into_iter().collect();
        while let Some(word) = words.next() {
            let found = SPELLINGS.iter().find_map(|row @ &(theirs, _, value, _)| {
                let rest = word.as_bytes().strip_prefix(theirs.as_bytes())?;
                (value != Value::None || rest.is_empty()).then_some((row, rest))
            });
            let Some((&(theirs, ours, value, is_for_preprocessor), rest)) = found else {
                result.push(word);
                continue;
            };
            let next = (value == Value::JoinedOrNext && rest.is_empty()).then(|| words.next()).flatten();
            if self == Stage::Preprocessor || !is_for_preprocessor {
                match next {
                    Some(next) if theirs == ours => result.extend([word, next]),
                    next => {
                        let value = next.as_ref().map_or(rest, |next| next.as_bytes());
                        result.push(OsString::from_vec([ours.as_bytes(), value].concat()))
                    }
                }
            }
        }
        result
    }
}
