//! The runtime and the installer, on every target.

mod project;

use libtest_mimic::Arguments;
use project::{PROGRAM, Project, XGCC, trial};
use std::process::Command;
use xgcc_testsuite::platform::Platform;

/// Needs the support routines, the unwinder and the start files.
const DEMANDING: &str = include_str!("sources/demanding.c");

fn main() {
    let mut trials = Vec::new();
    for platform in Platform::ALL {
        let (cpu, tools) = (platform.cpu(), platform.needed_tools());
        trials
            .push(trial(format!("{cpu}_links_use_no_file_of_gcc"), &tools, move || links_use_no_file_of_gcc(platform)));
        let tools = [tools, vec![platform.tool("gcc")]].concat();
        trials.push(trial(format!("{cpu}_routines_agree_with_libgcc"), &tools, move || {
            routines_agree_with_libgcc(platform)
        }));
    }
    let all_tools = Platform::ALL.map(Platform::needed_tools).concat();
    trials.push(trial("an_installed_tree_can_be_moved", &all_tools, an_installed_tree_can_be_moved));
    trials.push(trial("first_links_share_an_empty_cache", &[], first_links_share_an_empty_cache));
    trials.push(trial("a_home_that_cannot_be_written_is_no_obstacle", &[], an_unwritable_home_is_no_obstacle));
    trials.push(trial("exceptions_of_cxx_cross_our_frames", &["g++".into()], exceptions_of_cxx_cross_our_frames));
    for linker in ["gold", "lld", "mold"] {
        trials.push(trial(format!("{linker}_links"), &[format!("ld.{linker}")], move || another_linker_links(linker)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn links_use_no_file_of_gcc(platform: Platform) {
    let project = Project::with(&[("main.c", DEMANDING)]);
    let target = format!("--target={}", platform.triple());
    for flag in ["-pie", "-no-pie", "-static", "-static-pie", "-static-libgcc", "-lgcc_s", "-latomic"] {
        let arguments = [&target, flag, "-fexceptions", "main.c", "-Wl,-Map=map"];
        if flag == "-static-pie" && platform == Platform::RiscV64 {
            assert!(project.xgcc(&arguments, 1).contains("does not support -static-pie"));
            continue;
        }
        project.xgcc(&arguments, 0);
        assert_eq!(project.run(&mut platform.execute("./a.out")), "0.333 3 cleaned up\n", "{flag}");
        let map = std::fs::read_to_string(project.path("map")).unwrap();
        assert_eq!(map.lines().find(|line| line.contains("/lib/gcc")), None);
    }
}

/// One object, which prints what each routine gives, is linked with each library.
fn routines_agree_with_libgcc(platform: Platform) {
    let project = Project::with(&[("routines.c", include_str!("sources/routines.c"))]);
    let (gcc, triple) = (platform.tool("gcc"), platform.triple());
    project.shell(&format!(
        "{gcc} -c -w -fno-builtin routines.c; {gcc} routines.o -lm -o theirs; xgcc --target={triple} routines.o -lm -o ours"
    ));
    let [ours, theirs] = ["./ours", "./theirs"].map(|program| project.run(&mut platform.execute(program)));
    let differences: Vec<_> = ours.lines().zip(theirs.lines()).filter(|(ours, theirs)| ours != theirs).collect();
    assert!(differences.is_empty(), "{} differ: {:#?}", differences.len(), &differences[..differences.len().min(8)]);
    assert_eq!(ours.len(), theirs.len());
}

fn an_installed_tree_can_be_moved() {
    let project = Project::with(&[("main.c", DEMANDING)]);
    project.shell(
        "xgcc-install --prefix first; first/bin/xgcc-install --prefix first --cc-links
         tar -C first -cf tree.tar .; rm -r first; mkdir 'other place'; tar -C 'other place' -xf tree.tar",
    );
    for platform in Platform::ALL {
        let mut compile = Command::new(project.path(&format!("other place/bin/{}-xgcc", platform.triple())));
        project.run(compile.args(["-fexceptions", "main.c"]).env("XDG_CACHE_HOME", project.path("cache")));
        assert_eq!(project.run(&mut platform.execute("./a.out")), "0.333 3 cleaned up\n");
    }
    assert!(!project.path("cache").exists());
    project.shell("cd 'other place'; bin/cc --version; grep -q fwrapv share/man/man1/xgcc.1");
    let complete = "COMP_LINE='xgcc -fuse-ld=mo' COMP_POINT=16; _xgcc; echo $COMPREPLY";
    let script = format!(". other*/share/bash-completion/completions/xgcc; {complete}");
    assert_eq!(project.run(Command::new("bash").args(["-c", &script])), "mold\n");
}

fn first_links_share_an_empty_cache() {
    let project = Project::with(&[("main.c", PROGRAM)]);
    let start = |number| {
        let mut command = project.command(&["main.c", "-o", &format!("{number}.out")]);
        command.env("XDG_CACHE_HOME", project.path("cache")).spawn().unwrap()
    };
    for (number, mut compiler) in (0..16).map(start).collect::<Vec<_>>().into_iter().enumerate() {
        assert!(compiler.wait().unwrap().success());
        assert_eq!(project.status_of(&format!("{number}.out")), Some(7));
    }
    assert_eq!(project.shell("ls -Ad cache/xgcc/*/ | wc -l").trim(), "1");
}

fn an_unwritable_home_is_no_obstacle() {
    let project = Project::with(&[("main.c", PROGRAM)]);
    project.run(project.command(&["main.c"]).env_remove("XDG_CACHE_HOME").env("HOME", "/dev/null"));
    assert_eq!(project.status_of("a.out"), Some(7));
}

/// A static link has our unwinder, and a dynamic one the system's.
fn exceptions_of_cxx_cross_our_frames() {
    let middle = "void done(int **count) { ++**count; }
        void pass(void (*call)(void), int *count) { int *guard __attribute__((cleanup(done))) = count; call(); }";
    let thrower = r#"extern "C" void pass(void (*)(), int *);
        int main() { int count = 0; try { pass([] { try { throw 6; } catch (...) { throw; } }, &count); }
                     catch (int value) { return value + count; } }"#;
    let project = Project::with(&[("middle.c", middle), ("thrower.cc", thrower)]);
    let library = project.shell("g++ -c thrower.cc; g++ -print-file-name=libstdc++.a");
    for flag in ["-pie", "-static"] {
        project.run(Command::new(XGCC).args([flag, "-O2", "-fexceptions", "middle.c", "thrower.o", library.trim()]));
        assert_eq!(project.status_of("a.out"), Some(7), "{flag}");
    }
}

fn another_linker_links(linker: &str) {
    let project = Project::with(&[("main.c", DEMANDING)]);
    for flag in ["-pie", "-static"] {
        let script = format!("xgcc -fuse-ld={linker} {flag} -fexceptions main.c; ./a.out");
        assert_eq!(project.shell(&script), "0.333 3 cleaned up\n");
    }
}
