//! The rule for make that the `-M` options write.

use std::os::unix::ffi::OsStrExt;

use rustc_hash::FxHashSet;

use crate::headers::Dependency;

/// Lines are broken before a name that would pass this column.
const LINE_WIDTH: usize = 72;

/// What goes into the rule.
pub(crate) struct RuleStyle {
    /// Already escaped for make.
    pub targets: Vec<Vec<u8>>,
    pub includes_system_headers: bool,
    /// Whether each header gets an empty rule, so that make survives its removal.
    pub adds_phony_targets: bool,
}

/// The rule that makes the targets depend on `dependencies`, the first of which is the source file.
pub(crate) fn rule(dependencies: &[Dependency], style: &RuleStyle) -> Vec<u8> {
    let mut seen = FxHashSet::default();
    let wanted = dependencies.iter().filter(|each| style.includes_system_headers || !each.is_system);
    let names: Vec<Vec<u8>> = wanted
        .map(|each| escape(each.path.strip_prefix(".").unwrap_or(&each.path).as_os_str().as_bytes()))
        .filter(|name| seen.insert(name.clone()))
        .collect();
    let mut text = Vec::new();
    let column = append_names(&mut text, &style.targets, 0);
    text.push(b':');
    append_names(&mut text, &names, column + 1);
    text.push(b'\n');
    for name in names.iter().skip(1).filter(|_| style.adds_phony_targets) {
        text.extend([name, &b":\n"[..]].concat());
    }
    text
}

/// Protects the characters that are special to make.
pub(crate) fn escape(name: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::with_capacity(name.len());
    for (position, &byte) in name.iter().enumerate() {
        match byte {
            b' ' | b'\t' => {
                // Before a blank, and only there, make takes two backslashes for one.
                let backslashes = name[..position].iter().rev().take_while(|&&byte| byte == b'\\').count();
                escaped.extend(std::iter::repeat_n(b'\\', backslashes + 1));
            }
            b'#' => escaped.push(b'\\'),
            b'$' => escaped.push(b'$'),
            _ => {}
        }
        escaped.push(byte);
    }
    escaped
}

/// Returns the column that is reached.
fn append_names(text: &mut Vec<u8>, names: &[Vec<u8>], mut column: usize) -> usize {
    for name in names {
        if column > 0 {
            if column + name.len() > LINE_WIDTH {
                text.extend_from_slice(b" \\\n");
                column = 0;
            }
            text.push(b' ');
            column += 1;
        }
        text.extend_from_slice(name);
        column += name.len();
    }
    column
}
