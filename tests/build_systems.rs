//! xgcc under the tools that real builds put in front of a compiler.

mod project;

use libtest_mimic::{Arguments, Trial};
use project::{Project, XGCC};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command};
use xgcc_testsuite::platform::lacks_tools;

const SOURCE: &str = "#include <stddef.h>\n#include <stdio.h>\nint main(void) { puts(__FILE__); }\n";

fn main() {
    let tests: [(&str, &str, fn()); 6] = [
        ("a_second_build_through_ccache_hits", "ccache", ccache),
        ("distcc_gives_the_same_object", "distccd", distcc),
        ("cmake_takes_it_for_gcc", "cmake", cmake),
        ("meson_takes_it_for_gcc", "meson", meson),
        ("cmake_precompiles_headers", "cmake", cmake_with_precompiled_header),
        ("meson_precompiles_headers", "meson", meson_with_precompiled_header),
    ];
    let trials = tests.map(|(name, tool, test)| {
        let run = move || {
            test();
            Ok(())
        };
        Trial::test(name, run).with_ignored_flag(lacks_tools(&[tool]))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.into()).exit();
}

/// A direct hit needs every header in the line markers to be a file, or else to be named in angle brackets.
fn ccache() {
    let project = Project::with(&[("main.c", SOURCE)]);
    let statistics = project.shell(
        "export CCACHE_DIR=$PWD/cache; touch -d '1 minute ago' main.c
         for build in 1 2; do ccache xgcc -O2 -g -MD -c main.c; done; ccache --print-stats",
    );
    assert!(statistics.contains("direct_cache_hit\t1\n"), "{statistics}");
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        // Its workers go only if it is asked to end.
        let _ = Command::new("sh").arg("-c").arg(format!("kill {}", self.0.id())).status();
        let _ = self.0.wait();
    }
}

/// The server gives up root, so it gets a copy of the compiler that everyone can run.
fn distcc() {
    let project = Project::with(&[("main.c", SOURCE)]);
    project.shell(&format!("cp {XGCC} {XGCC}-cpp {XGCC}-cc1 {XGCC}-as .; chmod a+rx .; echo $PWD/xgcc >compilers"));
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut command = Command::new("distccd");
    command.args([
        "--daemon",
        "--no-detach",
        "--jobs=1",
        "--listen=127.0.0.1",
        "--allow=127.0.0.1",
        "--log-level=error",
    ]);
    command.arg(format!("--port={}", address.port())).env("DISTCC_CMDLIST", project.path("compilers"));
    let mut server = Server(command.spawn().unwrap());
    while TcpStream::connect(address).is_err() {
        assert!(server.0.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    project.shell(&format!(
        "DISTCC_DIR=$PWD DISTCC_HOSTS={address} DISTCC_FALLBACK=0 distcc $PWD/xgcc -O2 -c main.c -o remote.o
         xgcc -O2 -c main.c; cmp main.o remote.o"
    ));
}

fn cmake() {
    let lists =
        "cmake_minimum_required(VERSION 3.16)\nproject(p C)\nadd_library(l SHARED main.c)\nadd_executable(m main.c)\n";
    let project = Project::with(&[("main.c", SOURCE), ("CMakeLists.txt", lists)]);
    let log = project.shell("CC=xgcc cmake -B build; cmake --build build; build/m");
    assert!(log.contains("identification is GNU 12.2.0") && log.contains("ABI info - done"), "{log}");
}

fn meson() {
    let project =
        Project::with(&[("main.c", SOURCE), ("meson.build", "project('p', 'c')\nexecutable('m', 'main.c')\n")]);
    let log = project.shell("CC=xgcc meson setup build; meson compile -C build; build/m");
    assert!(log.contains("(gcc 12.2.0") && log.contains("ld.bfd"), "{log}");
}

fn cmake_with_precompiled_header() {
    let lists = "cmake_minimum_required(VERSION 3.16)\nproject(p C)\nadd_executable(m main.c)\n\
                 target_precompile_headers(m PRIVATE <stdio.h>)\ntarget_compile_options(m PRIVATE -H)\n";
    let project = Project::with(&[("main.c", "int main(void) { puts(\"hi\"); }\n"), ("CMakeLists.txt", lists)]);
    let log = project.shell("CC=xgcc cmake -B build; cmake --build build 2>&1; build/m");
    assert!(log.lines().any(|line| line.starts_with("! ") && line.ends_with("cmake_pch.h.gch")), "{log}");
}

fn meson_with_precompiled_header() {
    let build = "project('p', 'c')\nexecutable('m', 'main.c', c_pch: 'pch/all.h', c_args: '-H')\n";
    let project = Project::with(&[("main.c", "int main(void) { puts(\"hi\"); }\n"), ("meson.build", build)]);
    let log = project.shell(
        "mkdir pch; echo '#include <stdio.h>' >pch/all.h; CC=xgcc meson setup build; meson compile -C build; build/m",
    );
    assert!(log.lines().any(|line| line.starts_with("! ") && line.ends_with("all.h.gch")), "{log}");
}
