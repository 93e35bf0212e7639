//! The driver as a user meets it.

mod project;

use project::{PROGRAM, Project};
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

#[test]
fn every_kind_of_link_gives_a_working_program() {
    let project = Project::with(&[("main.c", PROGRAM)]);
    for flag in ["-pie", "-no-pie", "-static", "-static-pie", "-pipe", "-pthread", "-rdynamic"] {
        project.xgcc(&[flag, "main.c"], 0);
        assert_eq!(project.status_of("a.out"), Some(7), "{flag}");
    }
    assert_eq!(project.files(), ["a.out", "main.c"]);
}

#[test]
fn names_with_spaces_and_percent_signs_stay_whole() {
    let project = Project::with(&[("a %b c.c", PROGRAM), ("arguments", "'a %b c.o' -o \"my %o\"")]);
    project.xgcc(&["-c", "a %b c.c"], 0);
    project.xgcc(&["@arguments"], 0);
    assert_eq!(project.status_of("my %o"), Some(7));
}

#[test]
fn saved_temporaries_are_inputs_in_their_turn() {
    let project = Project::with(&[("main.c", PROGRAM)]);
    project.xgcc(&["-save-temps", "-c", "main.c"], 0);
    assert_eq!(project.files(), ["main.c", "main.i", "main.o", "main.s"]);
    fs::copy(project.path("main.s"), project.path("copy.S")).unwrap();
    for input in ["main.i", "main.s", "copy.S", "main.o"] {
        project.xgcc(&[input], 0);
        assert_eq!(project.status_of("a.out"), Some(7), "{input}");
    }
}

#[test]
fn a_specs_file_for_gcc_brings_its_own_library() {
    let specs = "%rename cpp_options old\n\n*cpp_options:\n-nostdinc -isystem own -isystem include%s %(old)\n\n\
        *cc1:\n%(cc1_cpu) -std=c99 -D ANSWER=7 -isystemown\n\n*link_libgcc:\n-Lown -L .%s\n";
    let source = "#include <stdio.h>\n#include <stddef.h>\n\
        #if __has_include(<stdlib.h>) || __STDC_VERSION__ != 199901\n#error\n#endif\nint own = ANSWER + OWN;\n";
    let project = Project::with(&[("gcc.specs", specs), ("main.c", source)]);
    project.shell("mkdir own; echo '#define OWN 1' >own/stdio.h");
    project.xgcc(&["-specs=gcc.specs", "-c", "main.c"], 0);
    let commands = project.xgcc(&["-specs=gcc.specs", "-###", "main.o"], 0);
    assert!(commands.contains(" -Lown ") && !commands.contains("-L/usr/lib"), "{commands}");
}

#[test]
fn a_specs_file_adds_a_suffix_and_a_switch() {
    let specs = ".answer:\nsed -n %{seven:-e s/VALUE/7/} -e w%g.c %i\n\
                 xgcc-cpp %(cpp_options) %g.c -o %g.i\nxgcc-cc1 %(cc1_options) %g.i %(invoke_as)\n";
    let project = Project::with(&[("my.specs", specs), ("main.answer", "int main(void) { return VALUE; }\n")]);
    project.xgcc(&["-specs=my.specs", "-seven", "main.answer"], 0);
    assert_eq!(project.status_of("a.out"), Some(7));
}

#[test]
fn a_source_error_leaves_no_output_and_spares_the_other_sources() {
    let project = Project::with(&[("bad.c", "int f(void) { return x; }\n"), ("good.c", PROGRAM)]);
    assert!(project.xgcc(&["-c", "bad.c", "good.c"], 1).contains("bad.c:1:22: error: "));
    assert_eq!(project.files(), ["bad.c", "good.c", "good.o"]);
}

#[test]
fn a_dry_run_shows_the_commands_with_the_inputs_in_order() {
    let project = Project::with(&[("main.c", PROGRAM), ("last.o", "")]);
    let commands =
        project.xgcc(&["-###", "-O2", "-fsched-spec-load", "-R", "sched", "main.c", "-lone", "-Wl,-x,-y", "last.o"], 0);
    for part in ["xgcc-cpp --tokens", "xgcc-cc1", "xgcc-as", "-O2", ".o -lone -x -y last.o"] {
        assert!(commands.contains(part), "{part} in {commands}");
    }
    assert!(!commands.contains("sched"));
    assert_eq!(project.files(), ["last.o", "main.c"]);
}

#[test]
fn bad_input_is_named() {
    let project = Project::with(&[("main.c", PROGRAM), ("other.cc", ""), ("lost.specs", ".c:\nlost-stage %i\n")]);
    for (arguments, message) in [
        ("-fwarpv main.c", "'-fwarpv'; did you mean '-fwrapv'?"),
        ("-fsanitize=thread main.c", "'-fsanitize=thread' is not supported"),
        ("missing.c", "missing.c: No such file or directory"),
        ("other.cc", "C++ is not supported"),
        ("main.c -o main.c", "same as output file"),
        ("-c main.c main.c -o x.o", "multiple files"),
        ("--target=vax-linux-gnu main.c", "unsupported target"),
        ("-specs=lost.specs main.c", "cannot execute 'lost-stage'"),
        ("-O2", "no input files"),
    ] {
        let text = project.xgcc(&arguments.split(' ').collect::<Vec<_>>(), 1);
        assert!(text.contains(message), "{text}");
    }
}

#[test]
fn build_systems_recognise_the_compiler() {
    let project = Project::with(&[]);
    assert!(project.xgcc(&["--version"], 0).contains("Free Software Foundation"));
    assert!(project.xgcc(&["-Wl,--version"], 0).contains("GNU"));
    assert_eq!(project.xgcc(&["-dumpmachine"], 0), "x86_64-linux-gnu\n");
}

#[test]
fn messages_keep_the_order_of_the_sources_and_an_internal_error_gives_4() {
    let project = Project::with(&[("slow.s", ""), ("quick.s", "")]);
    project.add_script("xgcc-as", "[ $4 = quick.s ] || sleep 0.2; echo half >$3; echo $4 >&2; exit 4");
    assert_eq!(project.xgcc(&["-B.", "-fparallel-jobs=2", "-c", "slow.s", "quick.s"], 4), "slow.s\nquick.s\n");
    assert_eq!(project.files(), ["quick.s", "slow.s", "xgcc-as"]);
}

#[test]
fn a_signal_leaves_nothing_behind() {
    let project = Project::with(&[("main.c", PROGRAM)]);
    project.add_script("xgcc-cpp", "");
    project.add_script("xgcc-cc1", "echo half >main.s; exec sleep 60");
    let mut driver = project.command(&["-B.", "-S", "main.c"]).spawn().unwrap();
    while !project.path("main.s").exists() {
        assert!(driver.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    Command::new("sh").arg("-c").arg(format!("kill -TERM {}", driver.id())).status().unwrap();
    assert_eq!(driver.wait().unwrap().signal(), Some(15));
    assert!(!project.path("main.s").exists());
    project.assert_no_temporaries();
}

#[test]
fn a_full_disk_is_reported_and_its_device_is_left_alone() {
    let project = Project::with(&[("main.c", PROGRAM)]);
    // Through a link, so that a fault here cannot remove the device itself.
    std::os::unix::fs::symlink("/dev/full", project.path("full")).unwrap();
    for stage in ["-E", "-S", "-c", "-pie"] {
        assert_eq!(project.files(), ["full", "main.c"]);
        assert!(project.xgcc(&[stage, "main.c", "-o", "full"], 1).contains("No space left"), "{stage}");
        assert!(project.xgcc(&[stage, "main.c", "-o", "missing/file"], 1).contains("missing/file"), "{stage}");
    }
}

#[test]
fn a_closed_pipe_is_reported() {
    let project = Project::with(&[("main.c", PROGRAM)]);
    for arguments in [&["-E", "main.c"][..], &["-S", "main.c", "-o", "-"], &["--version"]] {
        let (_, writer) = std::io::pipe().unwrap();
        let output = project.command(arguments).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("Broken pipe"), "{arguments:?}");
    }
}

#[test]
fn a_killed_stage_is_named_and_its_output_removed() {
    let project = Project::with(&[("main.s", "")]);
    project.add_script("xgcc-as", "echo half >main.o; kill -KILL $$");
    assert!(project.xgcc(&["-B.", "-c", "main.s"], 1).contains("SIGKILL terminated program xgcc-as"));
    assert_eq!(project.files(), ["main.s", "xgcc-as"]);
}

#[test]
fn no_output_replaces_an_input() {
    let project = Project::with(&[("main.c", PROGRAM), ("source.o", PROGRAM)]);
    fs::hard_link(project.path("main.c"), project.path("same")).unwrap();
    for arguments in ["main.c -o same", "-c -xc source.o", "-c main.c -MD -MF ./main.c", "main.c source.o -o source.o"]
    {
        assert!(project.xgcc(&arguments.split(' ').collect::<Vec<_>>(), 1).contains("same as output"), "{arguments}");
    }
    assert_eq!(project.shell("cat main.c source.o"), PROGRAM.repeat(2));
}

#[test]
fn the_system_assembler_can_be_asked_for() {
    let project = Project::with(&[("main.c", PROGRAM)]);
    assert!(!project.xgcc(&["-v", "-fno-integrated-as", "main.c"], 0).contains("xgcc-as"));
    assert_eq!(project.status_of("a.out"), Some(7));
}

#[test]
fn the_built_in_headers_have_a_folder() {
    let project = Project::with(&[("main.c", "#include <stddef.h>\nconst char *name = __FILE__;\n")]);
    let script =
        r#"xgcc -E -P -nostdinc -isystem "$(xgcc -print-file-name=include)" -ffile-prefix-map="$PWD"=. "$PWD/main.c""#;
    assert!(project.shell(script).contains("\"./main.c\""));
}

#[test]
fn every_warning_of_gcc_for_c_is_accepted() {
    let project = Project::with(&[("a.c", PROGRAM)]);
    let Ok(listing) = Command::new("gcc").arg("--completion=-W").output() else { return };
    let listing = String::from_utf8_lossy(&listing.stdout);
    let words: Vec<_> = listing.lines().filter(|name| !name.contains(['=', ','])).collect();
    assert!(words.contains(&"-Wunused-parameter"));
    let refusals = String::from_utf8(project.command(&words).output().unwrap().stderr).unwrap();
    for word in refusals.lines().filter_map(|line| line.split('\'').nth(1)) {
        let gcc = Command::new("gcc").args([word, "-fsyntax-only", "a.c"]).current_dir(&project.work).output().unwrap();
        assert!(!gcc.stderr.is_empty(), "gcc takes {word}");
    }
}

#[test]
fn options_that_ask_for_nothing_are_accepted() {
    let project = Project::with(&[("a.c", PROGRAM)]);
    for target in ["--target=x86_64-linux-gnu", "--target=aarch64-linux-gnu", "--target=riscv64-linux-gnu"] {
        assert_eq!(project.xgcc(&[target, "-fcf-protection=none", "-S", "a.c"], 0), "");
    }
    project.xgcc(
        &["--target=x86_64-linux-gnu", "-fcf-protection", "-fcf-protection=none", "-mno-avx512vl", "-S", "a.c"],
        0,
    );
    assert!(!fs::read_to_string(project.path("a.s")).unwrap().contains("endbr"));
}

#[test]
fn options_of_cxx_draw_the_warning_that_probes_look_for() {
    let project = Project::with(&[("a.c", PROGRAM)]);
    for word in ["-Woverloaded-virtual", "-Wno-reorder", "-fno-rtti", "-std=gnu++17"] {
        assert!(project.xgcc(&[word, "-c", "a.c"], 0).contains("is valid for C++/ObjC++ but not for C"), "{word}");
        assert_eq!(project.xgcc(&[word, "a.o"], 0), "");
    }
}

#[test]
fn header_folders_may_follow_a_prefix() {
    let project = Project::with(&[("a.c", "#include <stddef.h>\n#include <own.h>\n"), ("own.h", "size_t size;\n")]);
    project
        .xgcc(&["-nostdinc", "-iwithprefix", "include", "-iprefix", "./", "-iwithprefixbefore", ".", "-c", "a.c"], 0);
}
