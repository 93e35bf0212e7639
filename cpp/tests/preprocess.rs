//! Runs the preprocessor on small sources and checks its text, its tokens and its messages.

use std::path::Path;

use xgcc_cpp::{Input, Options, TextStyle, TokenKind, TranslationUnit, load_text, preprocess};
use xgcc_support::{Diagnostic, Diagnostics, LanguageOptions, TargetFacts};

fn options(standard: &str) -> Options {
    let mut language = LanguageOptions::default();
    assert!(language.set_standard(standard));
    let mut options = Options::new(language, TargetFacts::X86_64);
    (options.for_text, options.language.hosted) = (true, false);
    options
}

/// The text and the messages.
fn run(source: &str, options: &Options, line_markers: bool) -> (String, String) {
    let mut diagnostics = Diagnostics::capturing("cpp");
    let result = preprocess(Input::from_text("test.c", source), options, &mut diagnostics);
    let text = result.to_text(TextStyle { line_markers, assembler: false });
    (String::from_utf8(text).unwrap(), diagnostics.captured().to_owned())
}

#[track_caller]
fn check_with(options: &Options, source: &str, expected: &str) {
    let (text, messages) = run(source, options, false);
    assert_eq!(messages, "");
    assert_eq!(text.split_whitespace().collect::<Vec<_>>().join(" "), expected);
}

#[track_caller]
fn check(source: &str, expected: &str) {
    check_with(&options("gnu17"), source, expected);
}

#[track_caller]
fn check_message(source: &str, expected: &str) {
    let (_, messages) = run(source, &options("gnu17"), false);
    assert!(messages.contains(expected), "{messages}");
}

fn write_files(root: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        std::fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
        std::fs::write(root.join(name), text).unwrap();
    }
}

#[test]
fn splices_comments_and_alternative_spellings() {
    check("\u{feff}ab\\\ncd +\\\r\n= /* x *\\\n/ 1e\\\n+3 // y \\\n z\nend", "abcd += 1e+3 end");
    check_with(&options("c11"), "??=define A ??( b??/\nc\n%:define B(x) %:x\nA B(<:)", "[ bc \"<:\"");
    check("#define \\u00e9t\u{e9} 1\n\u{e9}t\\u00E9 R\"x(a\"\\)x\"", "1 \"a\\\"\\\\\"");
}

#[test]
fn a_macro_is_not_expanded_within_itself() {
    check("#define a a b\n#define b a c\na b", "a a c a b c");
    check("#define f(x) x f\nf(1)(2) f(f(3))", "1 f(2) 3 f f");
    check("#define g(x) x h\n#define h(x) g(x)\ng(1)(2)", "1 2 h");
}

#[test]
fn an_invocation_needs_its_parenthesis() {
    check("#define f(x) [x]\n#define E\nf\n(1) f E (2) f\n#define z 3\nz", "[1] f (2) f 3");
    check("#define f(x) [x]\nf(\n#if 0\n1\n#else\n2\n#endif\n)", "[2]");
}

#[test]
fn stringification_and_pasting() {
    check("#define s(x) #x\n#define t(x) s(x)\n#define N 4\ns( a  \"\\n\"+N ) t(-N)", r#""a \"\\n\"+N" "-4""#);
    check("#define c(a,b,d) a##b##d\nc(1,,x) c(,,) c(<,<,=) c(,L,'a')", "1x <<= L'a'");
    check("#define plus +\n#define id(x) x\n+plus id(a)id(b) id(1).", "+ + a b 1 .");
}

#[test]
fn variable_arguments() {
    check("#define p(f, ...) g(f, ## __VA_ARGS__)\np(1) p(1,) p(1,2,3)", "g(1) g(1,) g(1,2,3)");
    check("#define E\n#define o(a, ...) a __VA_OPT__(: __VA_ARGS__)\no(1) o(2,E) o(3,4)", "1 2 3 : 4");
    check("#define o(a, ...) x##__VA_OPT__(a##a)##y #__VA_OPT__(a b)\no(1) o(1,2)", "xy \"\" x11y \"1 b\"");
}

#[test]
fn conditions_use_the_usual_arithmetic() {
    let true_conditions = [
        "-1 > 0u && -1 < 0",
        "(1 ? -1 : 0u) > 0",
        "0 && 1 / 0 || 1",
        "-8 >> 1 == -4 && 1 << 4 >> 2 == 4 && -7 % 2 == -1",
        "'\\377' < 0 && L'\\x100' == 256 && '\\n' == 012",
        "0xffffffffffffffff == -1 && 0b11 == 3",
        "defined __GNUC__ && !defined(nothing) && !nothing",
        "__has_include(<stddef.h>) && !__has_include(\"absent.h\")",
        "__has_attribute(packed) && __has_builtin(__builtin_expect) && !__has_builtin(absent)",
    ];
    for condition in true_conditions {
        check(&format!("#if {condition}\nyes\n#else\nno\n#endif"), "yes");
    }
    check("#if 0\n#if (\n'\n#else\n#endif\n/*\n#endif */\n#elifndef X\nyes\n#elif 1/0\n#endif", "yes");
}

#[test]
fn pragmas_and_computed_macros() {
    check("#define A 1\n#pragma push_macro(\"A\")\n#undef A\nA _Pragma(\"pop_macro(\\\"A\\\")\") A", "A 1");
    check("#define twice(x) x x\ntwice(a _Pragma(\"p q\"))", "a #pragma p q a #pragma p q");
    check("#line 40 \"x.c\"\n__LINE__ __FILE__ __COUNTER__ __COUNTER__", "40 \"x.c\" 0 1");
}

#[test]
fn headers_are_searched_in_order_and_guarded_ones_skipped() {
    let root = tempfile::tempdir().unwrap();
    let files = [
        ("a/h.h", "first\n#include_next <h.h>\n#include \"near.h\"\n#include \"near.h\""),
        ("a/near.h", "#pragma once\nnear"),
        ("b/h.h", "#ifndef H\n#define H\nsecond\n#endif\n"),
        ("b/open.h", "#ifndef O\n#define O\n#endif\nagain"),
    ];
    write_files(root.path(), &files);
    let mut options = options("gnu17");
    options.search.bracket = vec![root.path().join("a"), root.path().join("b")];
    let source = "#define NAME <h.h>\n#include NAME\n#include <h.h>\n#undef H\n#include <h.h>\n";
    check_with(&options, source, "first second near first first second");
    check_with(&options, "#include <open.h>\n#include <open.h>\n", "again again");
}

#[test]
fn embed_takes_parameters_and_keeps_long_data_compact() {
    let root = tempfile::tempdir().unwrap();
    write_files(root.path(), &[("data", &"AB".repeat(50))]);
    let mut options = options("c23");
    options.search.bracket = vec![root.path().to_owned()];
    check_with(&options, "#embed <data> limit(1 + 2) prefix(0,) suffix(,9)", "0,65,66,65,9");
    check_with(&options, "#embed <data> __limit__(0) prefix(0) if_empty(none)", "none");
    options.for_text = false;
    let unit = preprocess(Input::from_text("test.c", "#embed <data>"), &options, &mut Diagnostics::new("cpp")).unit;
    assert_eq!(unit.tokens[2].kind, TokenKind::Embed);
    assert_eq!(unit.interner.bytes(unit.tokens[2].spelling).len(), 98);
}

#[test]
fn text_keeps_lines_and_reads_back_to_the_same_places() {
    let source = format!("#define f(x) x\n  a f(\nb) c\n{}d\n", "\n".repeat(9));
    let (text, _) = run(&source, &options("gnu17"), true);
    assert!(text.ends_with("# 1 \"test.c\"\n\n  a b\n   c\n# 13 \"test.c\"\nd\n"), "{text}");
    let unit = load_text("test.i", text.into(), &LanguageOptions::default(), &mut Diagnostics::new("cc1")).unwrap();
    let position = unit.sources.position(unit.tokens[3].location).unwrap();
    assert_eq!((position.file, position.line), (Path::new("test.c"), 13));
    assert_eq!(unit.sources.main_file(), Some(Path::new("test.c")));
}

#[test]
fn the_token_file_keeps_macro_expansions_for_messages() {
    let mut diagnostics = Diagnostics::capturing("cc1");
    let input = Input::from_text("test.c", "#define ONE\tbad\nx ONE");
    let bytes = preprocess(input, &options("gnu17"), &mut diagnostics).unit.to_token_file();
    assert!(TranslationUnit::from_token_file(&bytes[..bytes.len() - 1]).is_none());
    let unit = TranslationUnit::from_token_file(&bytes).unwrap();
    diagnostics.emit(&unit.sources, Diagnostic::error(unit.tokens[1].location, "wrong"));
    let expected = [
        "test.c:1:17: error: wrong",
        "    1 | #define ONE     bad",
        "      |                 ^~~",
        "test.c:2:3: note: in expansion of macro 'ONE'",
        "    2 | x ONE",
        "      |   ^~~",
    ];
    assert_eq!(diagnostics.captured().lines().collect::<Vec<_>>(), expected);
}

#[test]
fn faults_are_reported_where_they_are() {
    check_message("\n#if 1\n", "test.c:2:2: error: unterminated #if");
    check_message("#define f(x) x\nf(1,2)", "macro \"f\" passed 2 arguments, but takes just 1");
    check_message("#define f(x) x\nf(1", "unterminated argument list");
    check_message("#define f(x) #y", "'#' is not followed by a macro parameter");
    check_message("#define c(a,b) a##b\nc(+,-)", "does not give a valid preprocessing token");
    check_message("#define A 1\n#define A 2", "test.c:2:9: warning: \"A\" redefined");
    check_message("#if 1 +\n#endif", "no right operand");
    check_message("#pragma GCC poison x\nx", "attempt to use poisoned \"x\"");
    check_message("#include <absent.h>", "fatal error: absent.h: No such file or directory");
    check_message("#warning mind  this", "warning: #warning mind this [-Wcpp]");
    check_message("/* open", "unterminated comment");
}

#[test]
fn the_built_in_headers_follow_the_target() {
    let source =
        "#include <limits.h>\n#include <stdint.h>\n#if CHAR_MIN == 0 && SIZE_MAX > UINT32_MAX\n#warning wide\n#endif";
    let arm = Options { target: TargetFacts::AARCH64, ..options("c11") };
    assert!(run(source, &arm, false).1.contains("wide"));
    assert_eq!(run(source, &options("c11"), false).1, "");
    check("#define __need_size_t\n#include <stddef.h>\nNULL", "typedef long unsigned int size_t; NULL");
}

#[test]
fn spacing_survives_empty_expansions_and_pastes() {
    let prelude = "#define E\n#define S(x) #x\n#define V(x) S(x)\n#define I(x) x\n#define P(a, b) a ## b\n";
    check(&format!("{prelude}V(|I(E E)|) P(1e, +1) .__INCLUDE_LEVEL__"), "\"| |\" 1e+ 1 . 0");
    check("#define A(x, ...) x ## , ## __VA_ARGS__\nA(1)", "1");
}

#[test]
fn a_redefinition_must_spell_its_operators_alike() {
    check_message("#define s(x) #x\n#define s(x) # x", "\"s\" redefined");
    check_message("#define p(x) x##x\n#define p(x) x%:%:x", "\"p\" redefined");
}
