//! Our own tests, cut into pieces that are short enough to be mutated quickly.

use std::path::Path;

const LINES_PER_PIECE: usize = 24;

pub fn for_preprocessor() -> Vec<Vec<u8>> {
    let mut texts = files("runtime/include", ".h");
    texts.extend(files("cpp/tests", ".rs").iter().map(|source| string_literals(source)));
    pieces(&texts)
}

/// Whole declarations, without the directives that only the preprocessor knows.
pub fn for_c() -> Vec<Vec<u8>> {
    let is_kept = |line: &&str| !line.starts_with('#') || line.starts_with("#pragma");
    let mut texts = files("testsuite/tests", ".c");
    texts.extend(files("tests/messages", ".c"));
    texts.iter().map(|text| text.split_inclusive('\n').filter(is_kept).collect::<String>().into()).collect()
}

pub fn for_assembler() -> Vec<Vec<u8>> {
    let mut texts = [files("assemble/tests", ".s"), files("runtime/lib", ".S")].concat();
    texts.extend(files("assemble/tests", ".rs").iter().map(|source| string_literals(source)));
    // The last byte chooses the CPU.
    pieces(&texts).iter().flat_map(|piece| [&b"\n"[..], b"\t", b" "].map(|last| [piece, last].concat())).collect()
}

pub fn for_specs() -> Vec<Vec<u8>> {
    let tests = string_literals(&files("specs/src/expand", "tests.rs").concat());
    let mut seeds = pieces(&files("specs/builtin", ".specs"));
    seeds.extend(tests.lines().map(|spec| format!("@c:\n{spec}\n").into()));
    seeds
}

/// The texts of the files under a folder of the project whose names end in `suffix`.
fn files(folder: impl AsRef<Path>, suffix: &str) -> Vec<String> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder).read_dir();
    let mut paths: Vec<_> = entries.expect("the source is there").flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let texts = paths.iter().flat_map(|path| match path.is_dir() {
        true => files(path, suffix),
        false => {
            std::fs::read_to_string(path).into_iter().filter(|_| path.to_string_lossy().ends_with(suffix)).collect()
        }
    });
    texts.collect()
}

/// Roughly, the strings in Rust source, a line for each.
fn string_literals(source: &str) -> String {
    let source = source.replace("\\\"", "\u{1}");
    let literals: Vec<_> = source.split('"').skip(1).step_by(2).collect();
    literals.join("\n").replace('\u{1}', "\"").replace("\\n", "\n").replace("\\\\", "\\")
}

fn pieces(texts: &[String]) -> Vec<Vec<u8>> {
    let lines = texts.iter().map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    lines
        .flat_map(|lines| lines.chunks(LINES_PER_PIECE).map(|piece| piece.concat().into()).collect::<Vec<_>>())
        .collect()
}
