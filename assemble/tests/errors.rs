//! Faulty source gives a message with its line, and no object.

use xgcc_assemble::{Options, Source, assemble};
use xgcc_support::Architecture;

#[track_caller]
fn check(text: &str, expected: &str) {
    let outcome =
        assemble(&[Source { name: "bad.s".to_owned(), text: text.into() }], &Options::new(Architecture::X86_64));
    assert!(outcome.messages.contains(expected), "{}", outcome.messages);
    assert!(outcome.object.is_none());
}

#[test]
fn faulty_instructions() {
    check("nop\nfrob %eax", "bad.s:2: Error: no such instruction: `frob'");
    check("movl %rax, %ecx", "operand type mismatch for `movl'");
    check("addq $0x80000000, %rax", "operand type mismatch");
    check(".intel_syntax noprefix\ninc [rax]", "ambiguous operand size");
    check(".intel_syntax noprefix\nadd eax, QWORD PTR [rax]", "operand type mismatch");
    check("movb %ah, %sil", "requiring a REX prefix");
    check("mov (%rax,%rsp), %eax", "not a valid base/index");
    check("loop 1f\n.skip 200\n1:", "bad.s:1: Error: value 200 is too large");
}

#[test]
fn faulty_symbols() {
    check("a:\na:", "symbol `a' is already defined");
    check("jmp .Lmissing", "undefined local label `.Lmissing'");
    check("jmp 1f", "label `1:' is not defined");
    check(".set a, b\n.set b, a\n.long a", "symbol definition loop");
    check(".long a - b", "cannot subtract `b'");
}

#[test]
fn faulty_directives() {
    check(".bss\n.byte 1", "non-zero value");
    check(".if 1\n", "end of file inside conditional");
    check(".macro m\nm\nm\n.endm\nm", "nest deeper");
    check(".altmacro\n.macro m\nLOCAL\n.frob\n.endm\nm", "unknown pseudo-op");
    check(".cfi_startproc", "missing .cfi_endproc");
    check(".byte 1 2\n.frob", "bad.s:2: Error: unknown pseudo-op");
}

#[test]
fn messages_follow_the_preprocessors_line_markers() {
    check("# 40 \"origin.S\"\nnop\n.error \"stop\"", "origin.S:41: Error: stop");
}
