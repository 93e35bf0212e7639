//! Garbage collection from end to end: the example, threads, random programs, and the tables beside LLVM's.

mod project;

use libtest_mimic::Arguments;
use project::{Project, XGCC, trial};
use xgcc_testsuite::case::Compiler;
use xgcc_testsuite::collector::{self, Options, STRATEGIES};
use xgcc_testsuite::platform::Platform;

const LISP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lisp");
const LEVELS: [&str; 3] = ["-O0", "-O2", "-O3"];

fn main() {
    let mut trials = Vec::new();
    for platform in Platform::ALL {
        let (cpu, tools) = (platform.cpu(), platform.needed_tools());
        for strategy in STRATEGIES {
            trials.push(trial(format!("{cpu}_lisp_under_{strategy}"), &tools, move || lisp_runs(platform, strategy)));
            trials.push(trial(format!("{cpu}_threads_under_{strategy}"), &tools, move || {
                threads_stop(platform, strategy)
            }));
        }
        trials
            .push(trial(format!("{cpu}_tables_load_in_libraries"), &tools, move || tables_load_in_libraries(platform)));
    }
    trials.push(trial("random_programs", &["gcc".into()], random_programs));
    trials.push(trial("strategy_files", &[], strategy_files));
    trials.push(trial("llvm_reads_the_stack_map", &["llvm-readobj-19".into()], llvm_reads_the_stack_map));
    trials.push(trial("frame_tables_are_as_llc_writes_them", &["llc-19".into()], frame_tables_are_as_llc_writes_them));
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

/// Each program gives what it prints in its comments.
fn check_lisp(project: &Project, platform: Platform) {
    for entry in std::fs::read_dir(format!("{LISP}/programs")).unwrap() {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let expected: Vec<&str> = text.lines().filter_map(|line| Some(line.split_once("; => ")?.1)).collect();
        let output =
            project.run(platform.execute("./a.out").arg("--stress").stdin(std::fs::File::open(&path).unwrap()));
        assert_eq!(output.lines().collect::<Vec<_>>(), expected, "{path:?}");
    }
}

fn lisp_flags(platform: Platform) -> String {
    format!("--target={} -fchecking -Wall -Werror -fgc-write-barrier=write_barrier", platform.triple())
}

fn lisp_runs(platform: Platform, strategy: &str) {
    let project = Project::with(&[]);
    for level in LEVELS {
        project.shell(&format!("xgcc {} {level} -fgc={strategy} {LISP}/*.c", lisp_flags(platform)));
        check_lisp(&project, platform);
    }
}

/// Each file has another strategy, and all but one are in a shared library.
fn tables_load_in_libraries(platform: Platform) {
    let (project, flags) = (Project::with(&[]), lisp_flags(platform) + " -O2 -fPIC -Wl,-z,text,--gc-sections");
    project.shell(&format!(
        "xgcc {flags} -c -fgc=erlang {LISP}/evaluate.c; xgcc {flags} -c -fgc=ocaml {LISP}/text.c
         xgcc {flags} -shared -fgc=statepoint-example {LISP}/heap.c evaluate.o text.o -o liblisp.so
         xgcc {flags} -pie -fgc=shadow-stack {LISP}/main.c ./liblisp.so"
    ));
    check_lisp(&project, platform);
    project.shell(&format!("xgcc {flags} -static -fgc=coreclr {LISP}/main.c {LISP}/heap.c evaluate.o text.o"));
    check_lisp(&project, platform);
}

fn threads_stop(platform: Platform, strategy: &str) {
    let project = Project::with(&[("threads.c", include_str!("sources/gc_threads.c"))]);
    for level in LEVELS {
        let flags = format!("--target={} {level} -fgc={strategy} -fgc-poll=poll", platform.triple());
        project.shell(&format!("xgcc {flags} -fchecking -fgc-thread-local-chain -pthread threads.c"));
        assert_eq!(project.run(&mut platform.execute("./a.out")), "3990 7980 11970 15960 240\n", "{level}");
    }
}

fn random_programs() {
    let results = tempfile::tempdir().unwrap();
    let options = Options {
        seed: 1,
        count: 50,
        first: 0,
        all_strategies: false,
        benchmark: false,
        results: results.path().into(),
    };
    assert!(collector::run(&Compiler::xgcc(XGCC), &options).unwrap());
}

fn strategy_files() {
    let project = Project::with(&[
        ("mine", "# All at once\nname = mine\nroots = all\nsafe-points = before-calls after-calls, loops returns\n"),
        ("word", "name = word\n\ntable = heap\n"),
        ("odd", "name = odd\ntable = ocaml\ninterior = paired\n"),
        ("empty.c", ""),
    ]);
    project.shell(&format!("xgcc {} -O2 -fgc-strategy=mine {LISP}/*.c", lisp_flags(Platform::current())));
    check_lisp(&project, Platform::current());
    for (flags, complaint) in [
        (&["-fgc-strategy=word"][..], "word:3: 'heap' is not one of: chain, stack-map, ocaml, erlang"),
        (&["-fgc-strategy=odd"], "'interior = paired' needs"),
        (&["-fgc-strategy=absent"], "cannot read the GC strategy absent"),
        (&["-fgc-strategy=mine", "-fgc=boehm"], "'statepoint-example', 'coreclr', 'mine' and 'none'"),
    ] {
        let output = project.xgcc(&[flags, &["-c", "empty.c"]].concat(), 1);
        assert!(output.contains(complaint), "{output}");
    }
}

fn llvm_reads_the_stack_map() {
    let source = "typedef long *__attribute__((gc_ref)) ref; void g(void);
                  long f(ref object, long index) { long *inner = object + index; *inner = 1; g(); return *inner; }";
    let project = Project::with(&[("f.c", source)]);
    let report = project.shell("xgcc -O2 -c -fgc=statepoint-example f.c; llvm-readobj-19 --stackmap f.o");
    for line in ["Version: 3", "Num Functions: 1", "Num Records: 1", "7 locations"] {
        assert!(report.contains(line), "{report}");
    }
    let places: Vec<&str> = report.lines().filter_map(|line| Some(line.split_once("Indirect ")?.1)).collect();
    assert!(places[..3] == [places[0]; 3] && places[3] != places[0], "{report}");
}

/// The frames of the two compilers are alike for this function, so the tables differ only in their addresses and
/// in the order of the roots.
fn frame_tables_are_as_llc_writes_them() {
    let ours = "void use(void **); void f(void) {
        void *a, *b, *c; __builtin_gcroot(&a, 0); __builtin_gcroot(&b, 0); __builtin_gcroot(&c, 0);
        use(&a); use(&b); use(&c); }";
    let root = |name| format!("call void @llvm.gcroot(ptr %{name}, ptr null)\n");
    let theirs = |strategy| {
        let slots = ["a", "b", "c"].map(|name| format!("%{name} = alloca ptr\n{}", root(name))).concat();
        let calls = ["a", "b", "c"].map(|name| format!("call void @use(ptr %{name})\n")).concat();
        format!("declare void @use(ptr)\ndefine void @f() gc \"{strategy}\" {{\n{slots}{calls}ret void\n}}\n")
    };
    for (strategy, section) in [("ocaml", ".data"), ("erlang", ".note.gc")] {
        let project = Project::with(&[("f.c", ours), ("f.ll", &theirs(strategy))]);
        project.shell(&format!(
            "xgcc -O2 -c -fgc={strategy} f.c -o ours.o; llc-19 -filetype=obj f.ll -o theirs.o
             for name in ours theirs; do objcopy --dump-section {section}=$name $name.o; done"
        ));
        let [ours, theirs] = ["ours", "theirs"].map(|name| {
            let bytes = std::fs::read(project.path(name)).unwrap();
            let mut halves: Vec<u16> = bytes.chunks(2).map(|half| u16::from_le_bytes([half[0], half[1]])).collect();
            let records: Vec<usize> = if strategy == "ocaml" { vec![14, 26, 38] } else { vec![10] };
            records.into_iter().for_each(|offsets| halves[offsets..offsets + 3].sort_unstable());
            (halves, project.shell(&format!("nm -g --defined-only -j {name}.o")))
        });
        assert_eq!(ours, theirs, "{strategy}");
    }
}
