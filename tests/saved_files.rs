//! Files as people save them, under the names that they give them.

mod project;

use project::Project;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

/// The same text as editors leave it.
fn variants(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    let texts = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.trim_end().to_owned(),
        format!("{text}\x1a"),
        format!("{text}\x1a\r\n"),
        text.replace('\n', " \t\n"),
    ];
    let latin1 = text.chars().map(|character| character as u8).collect();
    texts
        .map(String::into_bytes)
        .into_iter()
        .chain([latin1, utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
        .collect()
}

/// Checks that `command` prints the same for each variant of the file, and returns that.
#[track_caller]
fn check(name: &str, text: &str, command: &str) -> String {
    let project = Project::with(&[(name, text)]);
    let clean = project.shell(command);
    for variant in variants(text) {
        fs::write(project.path(name), &variant).unwrap();
        assert_eq!(project.shell(command), clean, "{}", variant.escape_ascii());
    }
    clean
}

#[test]
fn c_gives_the_same_code() {
    let text = "/* café */\n#define SUM(a) \\\n  (a + __LINE__)\n// à\nchar s[] = \"x\\\ny\";\nint n = SUM(70);\n";
    assert!(check("a.c", text, "xgcc -w -S -o - a.c").contains("\"xy\""));
    check("a.h", text, "echo '#include \"a.h\"' | xgcc -w -xc -S -o - -");
}

#[test]
fn assembly_gives_the_same_object() {
    for name in ["a.s", "a.S"] {
        let command = format!("xgcc -c {name}; objcopy -O binary a.o bytes; cat bytes");
        assert_eq!(check(name, "/* café */\n# à\n.ascii \"one\"\n.ascii \"two\"\n", &command), "onetwo");
    }
}

#[test]
fn specs_and_response_files_mean_the_same() {
    let show = |argument| format!("echo A B | xgcc {argument} -E -P -");
    assert_eq!(check("a.specs", "# café\n*cpp:\n-DA=1 \\\n -DB=2\n", &show("-specs=a.specs")).trim(), "1 2");
    assert_eq!(check("words", "-DA=1\n-DB=2\n", &show("@words")).trim(), "1 2");
}

#[test]
fn bytes_in_narrow_strings_pass_unless_a_character_set_is_named() {
    let project = Project::with(&[]);
    fs::write(project.path("a.c"), b"char s[] = \"caf\xe9\";\n").unwrap();
    for (flags, expected) in [
        ("", r"caf\351"),
        ("-finput-charset=latin1", r"caf\303\251"),
        ("-finput-charset=koi8-r -fexec-charset=cp1251", r"caf\310"),
    ] {
        assert!(project.shell(&format!("xgcc {flags} -S -o - a.c")).contains(expected), "{flags}");
    }
}

#[test]
fn odd_names_are_escaped_for_each_reader() {
    let (project, name) = (Project::with(&[]), OsStr::from_bytes(b"a\\ \"$#\xe9.c"));
    fs::write(project.work.path().join(name), "#warning here\nchar *f = __FILE__;\n").unwrap();
    let cases: [(&[&str], &[u8]); 5] = [
        (&["-MM"], b": a\\\\\\ \"$$\\#\xe9.c\n"),
        (&["-E"], b"# 1 \"a\\\\ \\\"$#\xe9.c\"\n"),
        (&["-S", "-o", "-"], b".file\t\"a\\\\ \\\"$#\\351.c\"\n"),
        (&["-c", "-fdiagnostics-format=json"], "\"a\\\\ \\\"$#\u{fffd}.c\"".as_bytes()),
        (&["-c", "-save-temps", "-fdiagnostics-format=sarif-stderr"], b"\"a%5C%20%22%24%23%E9.c\""),
    ];
    for (arguments, expected) in cases {
        let output = project.command(arguments).arg(name).output().unwrap();
        let text = [output.stdout, output.stderr].concat();
        assert!(
            output.status.success() && text.windows(expected.len()).any(|part| part == expected),
            "{}",
            text.escape_ascii()
        );
    }
}

#[test]
fn a_prefix_map_may_name_a_folder_that_is_not_utf8() {
    let project = Project::with(&[("a.c", "char *f = __FILE__;\n"), ("b.s", "nop\n")]);
    let strings = project.shell(
        r#"folder=$(printf 'caf\351'); mkdir "$folder"; mv a.c b.s "$folder"; cd "$folder"
           xgcc -g -c -ffile-prefix-map="$PWD"=/mapped "$PWD/a.c" b.s; strings a.o b.o"#,
    );
    assert!(strings.contains("/mapped/a.c") && !strings.contains("caf"), "{strings}");
}
