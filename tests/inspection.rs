//! The tools beside gdb that look into what we compile: a browser, valgrind and `addr2line`.

mod project;

use project::Project;
use xgcc_testsuite::platform::lacks_tools;

const HOSTILE: &str = r#"int sum(int *a, int n)
{
    int total = 0; /* </script></article><script>document.title = "spoilt"</script> */
    for (int i = 0; i < n; i++)
        total += a[i] * a[i];
    __asm__("/* <b id=injected> & */");
    return total;
}
int other(void) { return 1; }
"#;

const FAULTY: &str = "#include <stdlib.h>
static inline int peek(int *block, int index)
{
    return block[index];
}
__attribute__((noipa)) int read_past(int *block, int length)
{
    return peek(block, length) + 1;
}
int main(void)
{
    int *block = calloc(4, sizeof *block);
    return read_past(block, 4) == 77;
}
";

/// Prints a page once its script has run. The browser reaches nothing else, and its sandbox does not work for root.
const BROWSER: &str = r#"chmod 755 .; mkdir -pm 777 home; [ "$(id -u)" != 0 ] || user='setpriv --reuid=65534 --regid=65534 --clear-groups'
    HOME=$PWD/home DBUS_SYSTEM_BUS_ADDRESS=disabled: DBUS_SESSION_BUS_ADDRESS=disabled: $user timeout 120 chromium \
    --headless --disable-background-networking --disable-component-update --no-proxy-server \
    --host-resolver-rules='MAP * ~NOTFOUND' --dump-dom"#;

#[test]
fn the_page_follows_a_line_through_the_passes() {
    if lacks_tools(&["chromium"]) {
        return;
    }
    let project = Project::with(&[("sum.c", HOSTILE)]);
    let page = project.shell(&format!("xgcc -O1 -c -fdump-html=sum sum.c; {BROWSER} file://$PWD/sum.c.html#sum:0-5"));
    let column =
        |pass: &str| page.split("<section").find(|column| column.contains(&format!("data-pass=\"{pass}\""))).unwrap();
    let chosen = |pass: &str| {
        column(pass).lines().filter(|line| line.starts_with("<p") && line.contains("chosen")).collect::<String>()
    };
    assert!(chosen("source").contains("total += a[i] * a[i];") && !chosen("source").contains("for"));
    assert!(
        chosen("gimple").contains(" * ") && chosen("optimized").contains(" * ") && chosen("assembly").contains("mul")
    );
    assert!(column("expand").contains("(mult:SI"));
    let graph = column("optimized");
    assert_eq!(graph.matches("<rect").count(), graph.matches("data-block").count());
    assert!(graph.contains("class=\"back\"") && graph.contains("<g class=\"chosen\">"));
    assert!(page.contains("<title>sum.c</title>") && page.contains("&lt;/script&gt;") && !page.contains("<b id"));
    assert!(!page.contains("other"));
    assert!(project.shell("! xgcc -c -fdump-html=absent sum.c 2>&1").contains("names no function"));
}

#[test]
fn valgrind_and_addr2line_name_the_lines() {
    if lacks_tools(&["valgrind"]) {
        return;
    }
    let project = Project::with(&[("fault.c", FAULTY)]);
    for flags in ["-O0 -g", "-O2 -g", "-O2 -gdwarf-4"] {
        let report = project.shell(&format!("xgcc {flags} -no-pie fault.c; valgrind -q --vgdb=no ./a.out 2>&1"));
        let frames: Vec<&str> = report.lines().filter_map(|line| Some(line.split_once(" 0x")?.1)).take(3).collect();
        let places: Vec<&str> = frames.iter().filter_map(|frame| Some(frame.split_once(": ")?.1)).collect();
        assert_eq!(places, ["peek (fault.c:4)", "read_past (fault.c:8)", "main (fault.c:13)"], "{report}");
        let lines = project.shell(&format!("addr2line -fips {}", frames[0].split(':').next().unwrap()));
        let inlined = if flags.contains("-O2") { " (inlined by) read_past at fault.c:8\n" } else { "" };
        assert_eq!(lines, format!("peek at fault.c:4\n{inlined}"));
    }
}

#[test]
fn debug_information_is_reproducible() {
    let project = Project::with(&[("fault.c", FAULTY), ("start.s", "nop\n")]);
    project.shell(
        "for jobs in 1 3; do mkdir $jobs; cp fault.c start.s $jobs
         (cd $jobs; xgcc -O2 -g3 -fparallel-jobs=$jobs -ffile-prefix-map=$PWD=. -c $PWD/fault.c start.s); done
         cmp 1/fault.o 3/fault.o; cmp 1/start.o 3/start.o",
    );
}

#[test]
fn unused_types_are_described_on_request_and_sections_are_compressed() {
    let project = Project::with(&[("types.c", "#include <stdio.h>\nstruct lonely { int member; };\n")]);
    let entries =
        |flags: &str| project.shell(&format!("xgcc -g {flags} -c types.c; readelf -t --debug-dump=info types.o"));
    assert!(!entries("").contains("lonely"));
    let all = entries("-fno-eliminate-unused-debug-types -gz");
    assert!(all.contains("lonely") && all.contains("ZLIB"), "{all}");
}
