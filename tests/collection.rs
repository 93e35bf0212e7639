//! The collector of cc1's trees changes nothing but the memory that they take.

mod project;

use project::{Project, XGCC};
use xgcc_testsuite::case::Compiler;
use xgcc_testsuite::suite::Suite;

const ALWAYS: &str = "--param=ggc-min-expand=0 --param=ggc-min-heapsize=0";

#[test]
fn every_test_gives_the_same_assembly_with_collection_at_every_safe_point() {
    let (compiler, mut compared) = (Compiler::xgcc(XGCC), 0);
    for case in Suite::Own.cases(&["-O1 -g".into()]).unwrap() {
        let plain = case.assembly(&compiler).unwrap();
        assert!(plain == case.assembly(&compiler.with_flags(ALWAYS)).unwrap(), "{}", case.title());
        compared += plain.1.len();
    }
    assert!(compared > 0);
}

#[test]
fn garbage_does_not_pile_up() {
    let line = "extern int f(int, char *); _Static_assert(sizeof(int[3]) + 2 * 4 > 1 ? 7 : 0, \"text\");\n";
    let project = Project::with(&[("garbage.c", &line.repeat(5000))]);
    let [often, never] = ["64", "9999999"].map(|size| {
        let size = format!("ggc-min-heapsize={size}");
        let report = project.xgcc(&["-fsyntax-only", "-fmem-report", "--param", &size, "garbage.c"], 0);
        report.lines().find_map(|line| line.strip_prefix("peak")?.trim().parse::<usize>().ok()).unwrap()
    });
    assert!(often < never / 2, "{often} and {never}");
}

#[test]
fn debug_information_keeps_the_types_of_what_is_folded_away() {
    let source = "int f(void) { enum { LOCAL = 7 }; return LOCAL + sizeof((struct only_cast *)0); }\n";
    let project = Project::with(&[("a.c", source)]);
    let assembly = project.shell(&format!("xgcc -g {ALWAYS} -S -o - a.c"));
    assert!(assembly.contains("LOCAL") && assembly.contains("only_cast"), "{assembly}");
    assert_eq!(assembly, project.shell("xgcc -g -S -o - a.c"));
}
