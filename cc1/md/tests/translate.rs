//! Small descriptions, and what the generator makes of them.

use std::path::Path;

const ADD: &str = r#"
(define_register_constraint "r" "GENERAL" "")
(define_mode_iterator WIDE [SI DI])
(define_mode_attr suffix [(SI "l") (DI "q")])
(define_insn "add<mode>3"
  [(set (match_operand:WIDE 0 "register_operand" "=r")
        (plus:WIDE (match_operand:WIDE 1 "register_operand" "%0") (match_operand:WIDE 2 "nonmemory_operand" "rn")))]
  "" "add<suffix> %2, %0")
"#;

fn translate(text: &str) -> Result<String, String> {
    let mut open = |path: &Path| {
        Ok(if path.ends_with("add.md") { ADD.to_owned() } else { format!("(include \"add.md\")\n{text}") })
    };
    xgcc_md::translate(Path::new("cpu.md"), &mut open).map_err(|error| error.to_string())
}

#[test]
fn iterators_give_a_pattern_and_an_optab_for_each_mode() {
    let generated = translate("").unwrap();
    assert!(generated.contains("\"addl %2, %0\"") && generated.contains("\"addq %2, %0\""));
    assert!(generated.contains("optabs: &[(Mode::Void, 0), (Mode::Void, 1)]"));
}

#[test]
fn an_expander_is_tied_to_the_pattern_of_its_shape() {
    let double = r#"(define_expand "double"
        [(set (match_operand:DI 0 "register_operand") (plus:DI (match_operand:DI 1 "register_operand") (match_dup 1)))] "")"#;
    let expected =
        "Candidate { pattern: 1, bindings: &[Binding::Operand(0), Binding::Operand(1), Binding::Operand(1)] }";
    assert!(translate(double).unwrap().contains(expected));
}

#[test]
fn mistakes_are_reported_with_their_lines() {
    let insn = |rtl: &str, output: &str| format!("(define_insn \"x\"\n[{rtl}] \"\" \"{output}\")");
    let set = |source: &str| format!("(set (match_operand:SI 0 \"register_operand\" \"=r\") {source})");
    let cases = [
        (insn(&set("(frob:SI (match_dup 0))"), ""), "cpu.md:3: error: malformed or unknown `frob`"),
        (insn(&set("(neg:ZI (match_dup 0))"), ""), "cpu.md:3: error: unknown mode `ZI`"),
        (insn(&set("(match_dup 1)"), ""), "cpu.md:3: error: operand 1 is never declared"),
        (insn(&set("(match_operand:SI 1 \"odd\" \"r\")"), ""), "cpu.md:3: error: unknown predicate `odd`"),
        (
            insn(&set("(plus:SI (match_operand:SI 1 \"\" \"r,r\") (match_operand:SI 2 \"\" \"r,r,r\"))"), ""),
            "cpu.md:3: error: expected 3 alternatives",
        ),
        ("\n(define_register_constraint \"r\" \"ALL\" \"\")".to_owned(), "cpu.md:3: error: `r` is defined twice"),
        (insn(&set("(match_operand:SI 1 \"\" \"z\")"), ""), "cpu.md:3: error: unknown constraint `z`"),
        (insn(&set("(const_int 0)"), "clear %1"), "cpu.md:2: error: `%1` names an operand"),
        (
            format!("(define_expand \"x\"\n[{}] \"\")", set("(const_int 0)")),
            "cpu.md:3: error: no `define_insn` has this shape",
        ),
        ("\n(define_insn".to_owned(), "cpu.md:3: error: this bracket is never closed"),
    ];
    for (text, expected) in cases {
        let message = translate(&text).unwrap_err();
        assert!(message.starts_with(expected), "{message}");
    }
}
