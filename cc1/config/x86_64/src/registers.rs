//! The register file.

use xgcc_gimple::Signedness;
use xgcc_rtl::{Reg, RegSet, Registers};

use crate::description::*;

pub const GENERAL: RegSet = RegSet::range(AX, R15);
pub const SSE: RegSet = RegSet::range(XMM0, XMM15);
pub const X87: RegSet = RegSet::range(ST0, ST7);

/// The general registers by their names of 8, 16, 32 and 64 bits.
pub const GENERAL_NAMES: [[&str; 16]; 4] = [
    ["al", "cl", "dl", "bl", "spl", "bpl", "sil", "dil", "r8b", "r9b", "r10b", "r11b", "r12b", "r13b", "r14b", "r15b"],
    ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di", "r8w", "r9w", "r10w", "r11w", "r12w", "r13w", "r14w", "r15w"],
    [
        "eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi", "r8d", "r9d", "r10d", "r11d", "r12d", "r13d", "r14d",
        "r15d",
    ],
    ["rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15"],
];
pub const SECOND_BYTE_NAMES: [&str; 4] = ["ah", "ch", "dh", "bh"];

/// Call-clobbered registers first, and among them those with the shorter encodings.
const ALLOCATION_ORDER: [Reg; 31] = RegSet::in_order(&[
    RegSet::of(&[AX, DX]),
    RegSet::of(&[CX, SI, DI]),
    RegSet::range(R8, R11),
    RegSet::of(&[BX, BP, R14, R15]),
    RegSet::range(R12, XMM15),
]);

pub static REGISTERS: Registers = Registers {
    names: &[
        "ax", "cx", "dx", "bx", "sp", "bp", "si", "di", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15", "xmm0",
        "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13",
        "xmm14", "xmm15", "st", "st(1)", "st(2)", "st(3)", "st(4)", "st(5)", "st(6)", "st(7)",
    ],
    dwarf_number: |register| [0, 2, 1, 3, 7, 6, 4, 5].get(register.number()).copied().unwrap_or(register.number()),
    allocation_order: &ALLOCATION_ORDER,
    call_clobbered: RegSet::of(&[AX, CX, DX, SI, DI, R8, R9, R10, R11, ST0, ST1]).union(SSE),
    arguments: RegSet::of(&[AX, CX, DX, SI, DI, R8, R9]).union(RegSet::range(XMM0, sse(7))),
    results: RegSet::of(&[AX, DX, XMM0, XMM1]),
    stack_pointer: SP,
    frame_pointer: BP,
    link: None,
    static_chain: R10,
    exception_pointer: AX,
    entry_cfa_offset: 8,
    frame_record: (0, 8),
    stack_alignment: 16,
    linker_scratch: RegSet::EMPTY,
    frame_scratch: None,
    half_word_extension: Some(Signedness::Unsigned),
};

pub const fn sse(number: usize) -> Reg {
    Reg::new(XMM0.number() + number)
}

pub fn named(name: &str) -> Option<Reg> {
    let name = name.trim_start_matches(['%', '#']);
    if let Ok(number) = name.parse() {
        return numbered(number);
    }
    // The MMX registers are the x87 ones, and the wider vector registers hold the SSE ones.
    let name = match name.split_once("mm") {
        Some(("", _)) => "st",
        Some(("y" | "z", number)) => &format!("xmm{number}"),
        _ if name == "st(0)" => "st",
        _ => name,
    };
    let lists = GENERAL_NAMES.iter().map(|names| &names[..]).chain([&SECOND_BYTE_NAMES[..], REGISTERS.names]);
    lists.filter_map(|names| names.iter().position(|known| *known == name)).map(Reg::new).next()
}

/// The register that gcc takes a number in place of a name for.
fn numbered(number: usize) -> Option<Reg> {
    let after = |first: Reg, start: usize| Reg::new(first.number() + number - start);
    Some(match number {
        0..8 => [AX, DX, CX, BX, SI, DI, BP, SP][number],
        8..16 => after(ST0, 8),
        20..28 => after(XMM0, 20),
        36..44 => after(R8, 36),
        44..52 => after(XMM0, 44 - 8),
        _ => return None,
    })
}
