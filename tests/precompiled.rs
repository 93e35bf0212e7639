//! Precompiled headers: when one is used, and that it never changes the result.

mod project;

use project::Project;
use std::fs;

const HEADER: &str = "#pragma once\n#include <stdio.h>\n#include \"inner.h\"\n\
                      #ifndef STEP\n#define STEP 1\n#endif\n\
                      static inline int next(struct pair p) { return p.left + STEP + __COUNTER__; }\n";
const INNER: &str = "struct pair { int left, right; };\n#define START 6\n";
const SOURCE: &str = "#include \"all.h\"\n#include \"all.h\"\n\
                      int main(void) { puts(__FILE__); return next((struct pair){START}) + __COUNTER__ - 1; }\n";

/// With `all.h.gch` made under `flags`.
fn project(flags: &str) -> Project {
    let project = Project::with(&[("all.h", HEADER), ("inner.h", INNER), ("main.c", SOURCE)]);
    project.shell(&format!("xgcc {flags} all.h"));
    project
}

/// Builds the program, and checks that it ends with `status`. Returns the messages.
#[track_caller]
fn build(project: &Project, flags: &str, status: i32) -> String {
    let messages = project.shell(&format!("xgcc -H -Winvalid-pch {flags} main.c 2>&1"));
    assert_eq!(project.shell("./a.out >/dev/null || echo $?").trim(), status.to_string(), "{messages}");
    messages
}

#[track_caller]
fn assert_passed_over(project: &Project, flags: &str, status: i32, reason: &str) {
    let messages = build(project, flags, status);
    assert!(messages.contains("x all.h.gch\n. all.h\n") && messages.contains(reason), "{messages}");
}

#[test]
fn the_object_and_its_dependencies_are_the_same() {
    for flags in ["-O0", "-O2", "-O0 -g3", "-O2 -g", "--param ggc-min-expand=0 --param ggc-min-heapsize=0"] {
        let trace = project(flags).shell(&format!(
            "xgcc {flags} -H -MD -c main.c 2>&1; mkdir first; mv main.o main.d all.h.gch first
             xgcc {flags} -MD -c main.c; cmp main.o first/main.o; cmp main.d first/main.d"
        ));
        assert_eq!(trace, "! all.h.gch\n");
    }
}

#[test]
fn it_is_found_by_a_forced_include_and_in_a_folder_of_variants() {
    let project = project("");
    project.shell("mkdir set; mv all.h.gch set/a; mv set all.h.gch; xgcc -O2 -x c-header all.h -o all.h.gch/b");
    assert!(build(&project, "-O2", 7).contains("x all.h.gch/a\n! all.h.gch/b\n"));
    assert!(build(&project, "-include all.h", 7).contains("! ./all.h.gch/a\n"));
}

#[test]
fn it_is_not_used_after_the_first_token() {
    let project = project("");
    fs::write(project.path("main.c"), format!("int first;\n{SOURCE}")).unwrap();
    assert!(build(&project, "", 7).starts_with(". all.h\n"));
}

#[test]
fn only_the_macros_that_it_tested_matter() {
    let project = project("");
    assert_eq!(build(&project, "-DUNRELATED", 7), "! all.h.gch\n");
    assert_passed_over(&project, "-DSTEP=3", 9, "'STEP' is defined");
}

#[test]
fn other_flags_and_targets_do_not_use_it() {
    assert_passed_over(&project("-O2"), "", 7, "other flags");
    assert_passed_over(&project("-fshort-enums"), "", 7, "other flags");
    let project = project("");
    project.shell("xgcc --target=riscv64-linux-gnu -nostdinc inner.h -o all.h.gch");
    assert_passed_over(&project, "", 7, "another target");
}

#[test]
fn a_change_to_a_header_is_seen_even_at_the_same_size_and_time() {
    let project = project("");
    project.shell("cp -p inner.h old; sed s/6/8/ old >inner.h; touch -r old inner.h");
    assert_passed_over(&project, "", 9, "inner.h has changed");
}

#[test]
fn a_new_header_earlier_on_the_path_is_seen() {
    let project = project("-I.");
    fs::write(project.path("stdio.h"), "#define STEP 5\nint puts(const char *);\n").unwrap();
    assert_passed_over(&project, "-I.", 11, "stdio.h");
}

#[test]
fn damage_is_seen() {
    let project = project("");
    let whole = fs::read(project.path("all.h.gch")).unwrap();
    for place in [0, 30, whole.len() / 3, whole.len() - 100, whole.len() - 1] {
        let mut flipped = whole.clone();
        flipped[place] ^= 1;
        for bytes in [&flipped, &whole[..place]] {
            fs::write(project.path("all.h.gch"), bytes).unwrap();
            assert_passed_over(&project, "", 7, "not used because");
        }
    }
}

#[test]
fn messages_about_the_header_are_the_same() {
    let project = project("");
    fs::write(project.path("main.c"), "#include \"all.h\"\nstruct pair { int x; };\nint *p = START;\n").unwrap();
    let with = project.xgcc(&["-c", "main.c"], 1);
    fs::remove_file(project.path("all.h.gch")).unwrap();
    assert!(with.contains("inner.h:1:8: note"), "{with}");
    assert_eq!(with, project.xgcc(&["-c", "main.c"], 1));
}

#[test]
fn a_header_with_an_error_leaves_no_file() {
    let project = Project::with(&[("bad.h", "int x = ;\n")]);
    project.xgcc(&["bad.h"], 1);
    assert_eq!(project.files(), ["bad.h"]);
}
