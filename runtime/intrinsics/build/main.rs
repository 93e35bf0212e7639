//! Completes each processor's headers with the functions of its table, and writes the program that tests them.

mod comparison;
mod table;

use std::path::Path;
use std::{env, fs, io};

use table::Intrinsic;

/// The line of a header whose place the functions take.
const MARKER: &str = "/* The functions of the table come here. */\n";

fn main() -> io::Result<()> {
    let mut code = String::new();
    for cpu in ["x86_64", "aarch64"] {
        println!("cargo::rerun-if-changed={cpu}");
        let folder = Path::new(cpu);
        let intrinsics = table::read(&fs::read_to_string(folder.join("table.txt"))?)
            .map_err(|message| io::Error::other(format!("{cpu}/table.txt:{message}")))?;
        let (name, headers) = (cpu.to_uppercase(), headers(&folder.join("include"), &intrinsics)?);
        code += &format!("const {name}_HEADERS: &[(&str, &str)] = &{headers:?};\n");
        code += &format!("const {name}_COMPARISON: &str = {:?};\n", comparison::program(&intrinsics));
    }
    fs::write(Path::new(&env::var_os("OUT_DIR").expect("Cargo names the folder")).join("intrinsics.rs"), code)
}

fn headers(folder: &Path, intrinsics: &[Intrinsic]) -> io::Result<Vec<(String, String)>> {
    let mut headers = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let functions: String =
            intrinsics.iter().filter(|intrinsic| intrinsic.header == name).map(definition).collect();
        headers.push((name, fs::read_to_string(entry.path())?.replace(MARKER, &functions)));
    }
    headers.sort();
    Ok(headers)
}

fn definition(intrinsic: &Intrinsic) -> String {
    let Intrinsic { name, result, body, feature, .. } = intrinsic;
    let declare = |(number, parameter): (usize, &table::Parameter)| format!("{} __{number}", parameter.ty);
    let parameters: Vec<_> = (1..).zip(&intrinsic.parameters).map(declare).collect();
    let parameters = if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
    let target = if feature.is_empty() { String::new() } else { format!(", __target__(\"{feature}\")") };
    let body = if body.contains("__0") { format!("{result} __0; {body} return __0;") } else { body.clone() };
    format!(
        "extern __inline __attribute__((__gnu_inline__, __always_inline__, __artificial__{target}))\n\
         {result} {name}({parameters}) {{ {body} }}\n"
    )
}
