//! Checks the tree that the front end builds, where running a program would not show it.

use xgcc_c::{CFrontEnd, STACK_SIZE};
use xgcc_support::{Diagnostics, LanguageOptions, TargetFacts};
use xgcc_tree::{Anchor, Decl, Emission, FrontEnd, Unit, dump_original};

/// The unit for a preprocessed source, and the messages about it.
fn translate(source: &str) -> (Unit, String) {
    let run = || {
        let (options, mut diagnostics) = (LanguageOptions::default(), Diagnostics::capturing("test"));
        diagnostics.apply_flag("no-diagnostics-show-caret");
        let input = xgcc_cpp::load_text("test.i", source.into(), &options, &mut diagnostics).unwrap();
        let front_end = CFrontEnd::new(input.tokens, input.interner, TargetFacts::X86_64, options);
        (
            front_end.translate(&input.sources, &mut diagnostics, &mut Default::default()),
            diagnostics.captured().to_owned(),
        )
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, run).unwrap().join().unwrap()
    })
}

fn valid(source: &str) -> Unit {
    let (unit, messages) = translate(source);
    assert_eq!(messages, "");
    unit
}

fn named(unit: &Unit, name: &str) -> Decl {
    unit.decls.keys().find(|&decl| unit[decl].name.is_some_and(|own| unit.names.text(own) == name)).unwrap()
}

#[test]
fn conversions_are_explicit_and_constants_folded() {
    let dump = dump_original(&valid("long f(short a, int *p) { if (a) return p[a] + 2 * 3; return a += 1.5; }"));
    assert!(dump.contains("if (a != 0)"), "{dump}");
    assert!(dump.contains("return (long int) (*(p + (long int) a * 4) + 6);"), "{dump}");
    assert!(dump.contains("a = (short int) ((double) <old> + 1.5)"), "{dump}");
}

#[test]
fn static_initializers_become_bytes_and_relocations() {
    let unit = valid("int t[4]; struct { char c; unsigned b : 12; int *p; short z[9]; } v = {1, 0x234, t + 3, {0}};");
    let data = unit.static_data(named(&unit, "v"));
    assert_eq!((data.size, &data.bytes[..]), (40, &[1, 0x34, 2][..]));
    let [relocation] = data.relocations[..] else { panic!("{data:?}") };
    assert_eq!((relocation.offset, relocation.value.addend), (8, 12));
    assert_eq!(relocation.value.plus, Some(Anchor::Decl(named(&unit, "t"))));
}

#[test]
fn a_large_table_leaves_no_nodes_behind() {
    let unit = valid(&format!("short table[] = {{{}}};", "-1, ".repeat(100_000)));
    assert!(unit.exprs.len() < 10);
    assert_eq!(unit.static_data(named(&unit, "table")).bytes, vec![0xff; 200_000]);
}

#[test]
fn inline_semantics_are_resolved() {
    let unit = valid(
        "inline void only(void) {} inline void both(void) {} extern void both(void); static inline void local(void) {}
         extern inline __attribute__((gnu_inline)) void gnu(void) {}
         extern inline __attribute__((gnu_inline)) void replaced(void) {} void replaced(void) {} void other(void);",
    );
    let emissions =
        ["only", "both", "local", "gnu", "replaced", "other"].map(|name| unit[named(&unit, name)].emission());
    use Emission::*;
    assert_eq!(emissions, [InlineOnly, Always, IfUsed, InlineOnly, Always, External]);
}

#[test]
fn excessive_nesting_is_one_error() {
    for (start, repeated) in [
        ("int a = ", "("),
        ("void f() ", "{"),
        ("", "struct {"),
        ("int a = ", "{"),
        ("int ", "*"),
        ("", "void f() {"),
        ("int f() {", "({"),
    ] {
        let (_, messages) = translate(&format!("{start}{}", repeated.repeat(30_000)));
        assert_eq!(messages.matches("error").count(), 1, "{repeated}");
        assert!(messages.contains("nested more than"), "{repeated}");
    }
}
