//! The `.x` script that may stand beside a torture test, to add options or to skip it on some targets.

use super::directives::Directives;
use super::{selector, tcl};

/// Follows the script's `if`, `set`, `lappend` and `return` commands. Returns whether it reached a `return`.
pub fn run(script: &str, directives: &mut Directives) -> bool {
    for command in tcl::commands(script) {
        let words: Vec<_> = command.iter().map(String::as_str).collect();
        match words[..] {
            ["if", condition, then, ref rest @ ..] => {
                let otherwise = if let ["else", otherwise] = rest { otherwise } else { "" };
                if run(if holds(condition) { then } else { otherwise }, directives) {
                    return true;
                }
            }
            ["set" | "lappend", "additional_flags", ref flags @ ..] => {
                directives.additional_options.extend(flags.join(" ").split_whitespace().map(String::from));
            }
            ["set", "torture_execute_xfail", targets] => {
                directives.expected_to_fail |= targets == "$target_triplet" || selector::holds(targets);
            }
            ["return", value] => {
                if value == "1" {
                    directives.unsupported = Some("skipped by its .x file".into());
                }
                return true;
            }
            _ => {}
        }
    }
    false
}

/// A condition is a selector in other clothes: `[istarget T]` is `{T}` and `[check_effective_target_K]` is `{K}`.
fn holds(condition: &str) -> bool {
    let bare = condition.replace("[istarget", "[").replace("[check_effective_target_", "[");
    selector::holds(&bare.replace('[', " {").replace(']', "} "))
}

#[test]
fn only_the_branches_for_this_target_are_taken() {
    let script = "# note\nif [istarget \"avr-*-*\"] {\n return 1\n}\n\
                  if { ! [check_effective_target_ia32] } {\n lappend additional_flags \"-DX\"\n}\nreturn 0\n";
    let mut directives = Directives::default();
    run(script, &mut directives);
    assert_eq!((directives.unsupported, directives.additional_options), (None, vec!["-DX".to_owned()]));
}
