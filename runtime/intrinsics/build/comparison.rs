//! Writes the program that calls every intrinsic on the same random arguments whichever compiler builds it.

use std::collections::BTreeSet;

use crate::table::{Intrinsic, Parameter};

pub fn program(intrinsics: &[Intrinsic]) -> String {
    let functions: String = intrinsics.iter().map(test_function).collect();
    let run = |intrinsic: &Intrinsic| format!("  {{\"{0}\", test_{0}}},\n", intrinsic.name);
    let table: String = intrinsics.iter().filter(|intrinsic| intrinsic.is_repeatable).map(run).collect();
    include_str!("comparison.c").replace("FUNCTIONS\n", &functions).replace("TABLE\n", &table)
}

/// Calls the intrinsic with its constants at each end of their ranges, and between.
fn test_function(intrinsic: &Intrinsic) -> String {
    let Intrinsic { name, parameters, feature, .. } = intrinsic;
    let arguments = |eighths: u32| {
        let argument = |(number, parameter): (usize, &Parameter)| match &parameter.range {
            Some(range) => (range.start() + (range.end() - range.start()) * eighths / 8).to_string(),
            None => format!("a{number}"),
        };
        parameters.iter().enumerate().map(argument).collect::<Vec<_>>().join(", ")
    };
    let check = if intrinsic.result == "void" { "" } else { "CHECK" };
    let calls: BTreeSet<_> = [0, 3, 8].map(|eighths| format!(" {check}({name}({}));", arguments(eighths))).into();
    let variables = parameters.iter().enumerate().filter(|(_, parameter)| parameter.range.is_none());
    let variables: String = variables.map(|(number, parameter)| variable(number, &parameter.ty)).collect();
    let target = if feature.is_empty() { String::new() } else { format!("__attribute__((target(\"{feature}\"))) ") };
    format!("{target}void test_{name}(void) {{{variables}{} }}\n", String::from_iter(calls))
}

fn variable(number: usize, ty: &str) -> String {
    let filling = match ty {
        _ if ty.contains('*') => return format!(" {ty} a{number} = (void *)memory[{number} % 4];"),
        "float" | "__m128" | "__m256" => "floats",
        "double" | "__m128d" | "__m256d" => "doubles",
        _ if ty.starts_with("float32") => "floats",
        _ if ty.starts_with("float64") => "doubles",
        _ => "bytes",
    };
    format!(" {ty} a{number}; fill_{filling}(&a{number}, sizeof a{number});")
}
