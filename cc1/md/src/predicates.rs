//! Turns the tests of predicates and constraints into Rust functions.

use xgcc_rtx::COMPARISONS;

use crate::definitions::Definitions;
use crate::reader::{Item, Place, Result};
use crate::template::condition_path;

/// A function named `name` that tells whether an operand passes the test, which is a Rust expression.
/// The expression sees `op`, `mode`, `isa`, and `ival` for the value of an integer constant.
pub fn test_function(name: &str, expression: &str) -> String {
    let integer = if expression.contains("ival") { "let ival = op.integer().unwrap_or(0); " } else { "" };
    format!(
        "fn {name}(op: &Operand, mode: Mode, isa: Isa) -> bool {{ let _ = (op, mode, isa); {integer}{expression} }}\n"
    )
}

/// The name of the function for a predicate.
pub fn function_name(definitions: &Definitions, predicate: &str, place: &Place) -> Result<String> {
    match predicate {
        "" => Ok("any_operand".to_owned()),
        _ if definitions.predicates.contains_key(predicate) => Ok(predicate.to_owned()),
        _ => Err(place.error(format!("unknown predicate `{predicate}`"))),
    }
}

/// The Rust expression for a test.
pub fn expression(definitions: &Definitions, test: &Item) -> Result<String> {
    let joined = |parts: &[Item], operator| -> Result<String> {
        let parts = parts.iter().map(|part| Ok(format!("({})", expression(definitions, part)?)));
        Ok(parts.collect::<Result<Vec<_>>>()?.join(operator))
    };
    match test.list()? {
        ("and", parts) => joined(parts, " && "),
        ("ior", parts) => joined(parts, " || "),
        ("not", [part]) => Ok(format!("!({})", expression(definitions, part)?)),
        ("match_test", [code]) => Ok(located(code.text()?, &code.place)),
        ("match_operand", [_, name]) => {
            Ok(format!("{}(op, mode, isa)", function_name(definitions, name.text()?, &name.place)?))
        }
        ("match_code", [codes]) => {
            let forms = codes.text()?.split(',').map(|code| operand_form(code.trim(), &codes.place));
            Ok(format!("matches!(op, {})", forms.collect::<Result<Vec<_>>>()?.join(" | ")))
        }
        (kind, _) => Err(test.error(format!("malformed or unknown test `{kind}`"))),
    }
}

/// Rust code from a description, marked so that an error in it shows where it came from.
pub fn located(code: &str, place: &Place) -> String {
    format!("/* {place} */ {code}")
}

fn operand_form(code: &str, place: &Place) -> Result<String> {
    let form = match code {
        "reg" => "Reg(_)",
        "const_int" => "Integer(_)",
        "mem" => "Memory(_)",
        "address" => "Address(_)",
        "label" => "Label(_)",
        "operator" => "Operator(_)",
        _ if COMPARISONS.contains(&code) => &format!("Operator({})", condition_path(code)),
        _ => return Err(place.error(format!("no operand has the code `{code}`"))),
    };
    Ok(format!("Operand::{form}"))
}
