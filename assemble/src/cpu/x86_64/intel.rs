//! Intel syntax. An instruction is read into the operands and the mnemonic that it has in AT&T syntax: the operands are
//! reversed, and the size that memory has after `PTR` becomes the mnemonic's suffix.

use super::form::class::*;
use super::form::{Form, MOST_OPERANDS};
use super::instruction::{accepts, classes_of};
use super::operand::{Kind, Memory, Operand, immediate_class, named_register};
use super::register::Register;
use super::table;
use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::message::{Result, show};
use crate::value::{Operator, Value};

/// Each size of memory with its suffix: in general, for an x87 float, and for an x87 integer.
const SIZES: [(&str, [&str; 3]); 10] = [
    ("byte", ["b", "", ""]),
    ("word", ["w", "", "s"]),
    ("dword", ["l", "s", "l"]),
    ("fword", ["", "", ""]),
    ("qword", ["q", "l", "ll"]),
    ("mmword", ["q", "", ""]),
    ("tbyte", ["", "t", ""]),
    ("oword", ["x", "", ""]),
    ("xmmword", ["x", "", ""]),
    ("ymmword", ["y", "", ""]),
];

/// The mnemonic that AT&T syntax has for one that it spells otherwise.
pub(super) fn respelled(mnemonic: &[u8]) -> Option<&'static [u8]> {
    const NAMES: [(&str, &str); 9] = [
        ("lodsd", "lodsl"),
        ("stosd", "stosl"),
        ("scasd", "scasl"),
        ("insd", "insl"),
        ("outsd", "outsl"),
        ("iretd", "iretl"),
        ("sysretd", "sysretl"),
        ("retf", "lret"),
        ("retfq", "lretq"),
    ];
    NAMES.iter().find(|(intel, _)| mnemonic.eq_ignore_ascii_case(intel.as_bytes())).map(|(_, name)| name.as_bytes())
}

/// Reads the operands into AT&T's order. Gives their number and the form that takes them.
pub(super) fn read(
    assembler: &mut Assembler,
    mnemonic: &[u8],
    cursor: &mut Cursor,
    operands: &mut [Operand; MOST_OPERANDS],
) -> Result<(usize, &'static Form)> {
    let (mut count, mut suffixes) = (0, None);
    while if count == 0 { !cursor.at_end_of_statement() } else { cursor.accept(b',') } {
        let mut reader = Reader { assembler, cursor, suffixes: None, memory: None, registers: Vec::new() };
        *operands.get_mut(count).ok_or("too many operands")? = reader.operand()?;
        (count, suffixes) = (count + 1, suffixes.or(reader.suffixes));
    }
    let name = show(mnemonic).to_ascii_lowercase();
    if !["enter", "monitor", "mwait"].contains(&&*name) {
        operands[..count].reverse();
    }
    let name = with_x87_direction(name, &operands[..count]);
    let form = match suffixes {
        Some(suffixes) => sized_form(&name, suffixes, classes_of(operands)),
        None if is_ambiguous(&name, classes_of(operands)) => {
            return Err(format!("ambiguous operand size for `{name}'").into());
        }
        None => fitting(&name, classes_of(operands)).next(),
    };
    Ok((count, form.ok_or_else(|| format!("operand type mismatch for `{name}'"))?))
}

fn fitting(name: &str, classes: [u32; MOST_OPERANDS]) -> impl Iterator<Item = &'static Form> + use<> {
    table::forms(name.as_bytes()).into_iter().flatten().filter(move |form| accepts(form, classes))
}

fn is_ambiguous(name: &str, classes: [u32; MOST_OPERANDS]) -> bool {
    let fits =
        |suffix| fitting(&format!("{name}{suffix}"), classes).any(|form| fitting(name, classes).any(|it| it == form));
    classes.iter().any(|class| class & MEMORY != 0) && fits("b") && fits("l")
}

fn sized_form(
    name: &str,
    [general, float, integer]: [&str; 3],
    classes: [u32; MOST_OPERANDS],
) -> Option<&'static Form> {
    let with = |name: &str, suffix: &str| fitting(&format!("{name}{suffix}"), classes).next();
    match name {
        "movzx" | "movsx" => with(&name[..4], general).filter(|_| !general.is_empty()),
        _ if name.starts_with("fi") => with(name, integer),
        _ if name.starts_with('f') => with(name, float).or_else(|| with(name, "")),
        "lea" | "movsxd" | "lar" | "lsl" | "lfs" | "lgs" | "lss" | "str" | "sldt" => with(name, ""),
        "call" | "jmp" if general.is_empty() => with("l", name),
        _ => {
            let is_plain = |form: &&Form| fitting(name, classes).any(|plain| plain == *form);
            let sized = fitting(&format!("{name}{general}"), classes).find(is_plain);
            let only_suffixed = || with(name, general).filter(|_| name.starts_with("vcvt"));
            // The suffix of a general instruction is that of all its operands; elsewhere it may be that of a register.
            let is_general =
                || table::forms(format!("{name}w").as_bytes()).is_some_and(|mut all| all.any(|it| it.is_word));
            sized.or_else(only_suffixed).or_else(|| with(name, "").filter(|_| !is_general()))
        }
    }
}

/// Where the destination is `st(i)`, AT&T syntax exchanges the plain and the reversed subtraction and division.
fn with_x87_direction(name: String, operands: &[Operand]) -> String {
    let Some((stem @ ("fsub" | "fdiv"), ending)) = name.split_at_checked(4) else { return name };
    let sets_other = matches!(operands, [_, destination] if destination.class & FLOAT_TOP == 0);
    match ending {
        "p" => format!("{stem}rp"),
        "rp" => format!("{stem}p"),
        "" if sets_other => format!("{stem}r"),
        "r" if sets_other => stem.into(),
        _ => name,
    }
}

struct Reader<'a, 'options, 'text> {
    assembler: &'a mut Assembler<'options>,
    cursor: &'a mut Cursor<'text>,
    /// Those of the size before `PTR`.
    suffixes: Option<[&'static str; 3]>,
    /// Present once something has shown that the operand is memory.
    memory: Option<Memory>,
    /// Those in brackets, each with its factor if one is written.
    registers: Vec<(Register, Option<i64>)>,
}

impl Reader<'_, '_, '_> {
    /// operand: register | [`OFFSET` | `SHORT` | size `PTR`] [`FLAT:` | segment `:`] sum
    fn operand(&mut self) -> Result<Operand> {
        let is_offset = self.keyword("offset");
        self.keyword("short");
        self.suffixes = SIZES.iter().find(|(name, _)| self.keyword(name)).map(|&(_, suffixes)| suffixes);
        if self.suffixes.is_some() && !self.keyword("ptr") {
            return Err("expected `PTR'".into());
        }
        if self.keyword("flat") {
            self.cursor.expect(b':')?;
        }
        if let Some(register) = self.register()? {
            if register.class != SEGMENT || !self.cursor.accept(b':') {
                return Ok(Operand { class: register.class, kind: Kind::Register(register), value: Value::default() });
            }
            self.memory = Some(Memory { segment: Some(register.number), ..Memory::default() });
        }
        let value = self.sum()?;
        if self.memory.is_none() && (is_offset || value.as_number().is_some() || value.subtracted.is_some()) {
            self.suffixes = None;
            return Ok(Operand { class: immediate_class(value) | ADDRESS, kind: Kind::Immediate, value });
        }
        let may_be_target = self.memory.is_none_or(|memory| memory.segment.is_some()) && self.registers.is_empty();
        let (memory, class) = self.address()?;
        let is_address = may_be_target && (self.suffixes.is_none() || memory.segment.is_some());
        Ok(Operand { class: if is_address { class | ADDRESS } else { class }, kind: Kind::Memory(memory), value })
    }

    /// sum: (`[` sum `]` | [`+` | `-`] term)+
    fn sum(&mut self) -> Result<Value> {
        let (mut total, mut depth, mut is_first) = (Value::number(0), 0, true);
        loop {
            match self.cursor.peek() {
                b'[' => {
                    (depth, is_first) = (depth + 1, true);
                    self.memory.get_or_insert_default();
                }
                b']' if depth > 0 && !is_first => depth -= 1,
                b'+' => is_first = true,
                byte if is_first || byte == b'-' => {
                    let term = self.term(depth > 0)?;
                    (total, is_first) = (self.assembler.combine(Operator::Add, total, term)?, false);
                    continue;
                }
                _ if depth == 0 => return Ok(total),
                _ => return Err("expected `]'".into()),
            }
            self.cursor.advance(1);
        }
    }

    /// term: `rip` | register [`*` number] | number `*` register | expression. A register counts as zero.
    fn term(&mut self, is_in_brackets: bool) -> Result<Value> {
        if is_in_brackets && self.keyword("rip") {
            self.memory.get_or_insert_default().is_rip_relative = true;
            return Ok(Value::number(0));
        }
        let start = *self.cursor;
        let leading = show(self.cursor.word()).parse().ok().filter(|_| self.cursor.accept(b'*'));
        if leading.is_none() {
            *self.cursor = start;
        }
        let Some(register) = self.register()?.filter(|_| is_in_brackets) else {
            *self.cursor = start;
            return self.assembler.term(self.cursor);
        };
        let trailing = self.cursor.accept(b'*').then(|| self.assembler.term(self.cursor)).transpose()?;
        self.registers.push((register, leading.or(trailing.map(|factor| factor.as_number().unwrap_or(0)))));
        Ok(Value::number(0))
    }

    fn address(&self) -> Result<(Memory, u32)> {
        let is_index =
            |&(register, factor): &(Register, Option<i64>)| factor.is_some() || register.class & (R32 | R64) == 0;
        let (base, index) = match self.registers[..] {
            [] => (None, None),
            [only] if is_index(&only) => (None, Some(only)),
            [only] => (Some(only), None),
            [first, second] if is_index(&first) || !is_index(&second) && second.0.number == 4 => {
                (Some(second), Some(first))
            }
            [first, second] => (Some(first), Some(second)),
            _ => return Err("too many registers in an address".into()),
        };
        let mut memory = self.memory.unwrap_or_default();
        if base.as_ref().is_some_and(is_index) || memory.is_rip_relative && !self.registers.is_empty() {
            return Err("not a valid base/index expression".into());
        }
        let factor = index.and_then(|(_, factor)| factor).unwrap_or(1);
        let class = memory.set_registers(base.map(|it| it.0), index.map(|it| it.0), factor)?;
        Ok((memory, class))
    }

    /// The `%` before a register is optional.
    fn register(&mut self) -> Result<Option<Register>> {
        let mut ahead = *self.cursor;
        ahead.accept(b'%');
        let register = named_register(&mut ahead)?;
        if register.is_some() {
            *self.cursor = ahead;
        }
        Ok(register)
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = *self.cursor;
        ahead.accept(b'%');
        let is_there = ahead.word().eq_ignore_ascii_case(keyword.as_bytes());
        if is_there {
            *self.cursor = ahead;
        }
        is_there
    }
}
