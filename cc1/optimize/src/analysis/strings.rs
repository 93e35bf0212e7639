//! What is known of the constant strings that pointers lead to.

use smallvec::{SmallVec, smallvec};
use xgcc_gimple::*;

use crate::fold::memory::{constant_object, read_bytes};

/// Longer constant strings are not looked at.
const LONGEST_STRING: u64 = 4096;
const MOST_ALTERNATIVES: usize = 32;

/// The read-only bytes from a pointer to the end of its object.
pub fn bytes_at(function: &Function, module: &Module, pointer: Value) -> Option<Vec<u8>> {
    let (variable, offset) = constant_object(module, function.as_address(pointer)?)?;
    let mut bytes = vec![0; (variable.size - offset).min(LONGEST_STRING) as usize];
    read_bytes(variable, offset, &mut bytes).map(|()| bytes)
}

/// A read-only string, without its terminator.
pub fn string_at(function: &Function, module: &Module, pointer: Value) -> Option<Vec<u8>> {
    let mut bytes = bytes_at(function, module, pointer)?;
    bytes.truncate(bytes.iter().position(|&byte| byte == 0)?);
    Some(bytes)
}

/// The least and the greatest length of the strings that a pointer may lead to, if all are constant.
pub fn lengths(function: &Function, module: &Module, pointer: Value) -> Option<(u64, u64)> {
    alternatives(function, pointer)?.into_iter().try_fold((u64::MAX, 0), |(shortest, longest), string| {
        let length = string_at(function, module, string)?.len() as u64;
        Some((shortest.min(length), longest.max(length)))
    })
}

/// The values of which PHIs and selects choose one, if they are few.
pub fn alternatives(function: &Function, value: Value) -> Option<SmallVec<[Value; 4]>> {
    let (mut seen, mut leaves): (SmallVec<[Value; 4]>, _) = (smallvec![function.resolve(value)], SmallVec::new());
    for next in 0..MOST_ALTERNATIVES {
        let Some(&value) = seen.get(next) else { return Some(leaves).filter(|leaves| !leaves.is_empty()) };
        let choices = match function[value].code {
            Code::Phi => function.operands(value),
            Code::Select => &function.operands(value)[1..],
            _ => {
                leaves.push(value);
                continue;
            }
        };
        for choice in choices.iter().map(|&choice| function.resolve(choice)).take(MOST_ALTERNATIVES + 1) {
            if !seen.contains(&choice) {
                seen.push(choice);
            }
        }
        (choices.len() <= MOST_ALTERNATIVES).then_some(())?;
    }
    None
}
