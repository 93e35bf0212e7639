//! Prints an insn from its pattern's output template.

use xgcc_support::Diagnostic;

use super::{LocalLabel, Text};
use crate::description::PatternFlags;
use crate::{Address, Anchor, Block, BlockId, Body, Context, Insn, Isa, Operand};

pub struct Printer<'a> {
    pub text: Text,
    pub context: &'a Context<'a>,
    pub(super) body: &'a Body,
    pub(super) errors: Vec<Diagnostic>,
    /// Counts the insns printed.
    pub(super) uid: u32,
}

impl Printer<'_> {
    /// Prints the name of an address's anchor. Its offset and relocation are the target's to print.
    pub fn anchor(&mut self, address: &Address) {
        let function = self.body.symbol;
        match address.anchor {
            Anchor::Symbol(symbol) => self.text.put(&*self.context.module.symbols[symbol].name),
            Anchor::Runtime(number) => self.text.put(&*self.body.runtime_names[number as usize]),
            Anchor::Pool(number) => self.text.put(LocalLabel("C", function, number)),
            Anchor::JumpTable(number) => self.text.put(LocalLabel("T", function, number)),
            Anchor::Label(label) => self.text.put(LocalLabel("A", function, label.as_u32())),
            anchor => panic!("{anchor:?} has no name"),
        };
    }

    /// The CPU features of the function.
    pub fn isa(&self) -> Isa {
        self.body.isa
    }

    /// Prints `+offset` or `-offset`, unless it is zero.
    pub fn addend(&mut self, offset: i32) {
        if offset != 0 {
            self.text.put(if offset > 0 { "+" } else { "" }).put(offset);
        }
    }

    pub(super) fn block_label(&mut self, block: BlockId) -> &mut Text {
        self.text.put(LocalLabel("", self.body.symbol, block.as_u32()))
    }

    pub(super) fn insn(&mut self, insn: &Insn, block: &Block) {
        let (pattern, operands) = (insn.pattern, self.body.operands(insn));
        let (mut alternative, mut is_swapped) = (0, false);
        if pattern.output.len() > 1 || pattern.commutative.is_some() {
            let choice = pattern.constrain_allocated(operands, self.body.isa);
            let choice = choice.unwrap_or_else(|| panic!("`{}` cannot take {operands:?}", pattern.name));
            (alternative, is_swapped) = (choice.alternative, choice.is_swapped);
        }
        let template = pattern.output[alternative.min(pattern.output.len() - 1)].as_bytes();
        self.uid += 1;
        if pattern.has(PatternFlags::ASM) {
            return self.inline_asm(template, insn, block);
        }
        for line in template.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()).skip(insn.reuses_flags.into())
        {
            let is_label = line.ends_with(b":");
            self.text.put(if is_label { "" } else { "\t" });
            assert!(
                self.substitute(line, insn, is_swapped, block),
                "the template of `{}` does not suit {operands:?}",
                pattern.name
            );
            if self.context.options.annotate_patterns && !is_label {
                let comment = self.context.target.syntax().comment;
                self.text
                    .put("\t")
                    .put(comment)
                    .put(" ")
                    .put(self.uid)
                    .put("\t")
                    .put(pattern.name)
                    .put("/")
                    .put(alternative);
            }
            self.text.end_line();
        }
    }

    fn inline_asm(&mut self, template: &[u8], insn: &Insn, block: &Block) {
        let template =
            if self.context.target.syntax().has_dialects { first_dialect(template) } else { template.to_vec() };
        self.text.put("#APP\n\t");
        if !self.substitute(&template, insn, false, block) {
            self.errors.push(Diagnostic::error(
                insn.location,
                "invalid 'asm': an operand's number or modifier does not apply",
            ));
        }
        self.text.put("\n#NO_APP\n");
    }

    /// Gives false if a `%` directive is wrong.
    fn substitute(&mut self, mut rest: &[u8], insn: &Insn, is_swapped: bool, block: &Block) -> bool {
        while let Some(percent) = rest.iter().position(|&byte| byte == b'%') {
            self.text.put(&rest[..percent]);
            let modifier = rest.get(percent + 1).copied().filter(|byte| !byte.is_ascii_digit());
            rest = &rest[percent + if modifier.is_some() { 2 } else { 1 }..];
            match modifier {
                Some(literal @ (b'%' | b'{' | b'|' | b'}')) => self.text.0.push(literal),
                Some(b'=') => _ = self.text.put(u64::from(self.body.symbol.as_u32()) * 1_000_000 + u64::from(self.uid)),
                _ => {
                    let digits = rest.iter().take(2).take_while(|byte| byte.is_ascii_digit()).count();
                    let number = rest[..digits].iter().fold(0, |number, digit| number * 10 + usize::from(digit - b'0'));
                    rest = &rest[digits..];
                    let is_printed = match digits {
                        0 => modifier.is_some_and(|letter| self.context.target.print_punctuation(self, letter)),
                        _ => {
                            number < insn.pattern.operands.len()
                                && self.operand(insn, number, is_swapped, modifier, block)
                        }
                    };
                    if !is_printed {
                        return false;
                    }
                }
            }
        }
        self.text.put(rest);
        true
    }

    fn operand(&mut self, insn: &Insn, number: usize, is_swapped: bool, modifier: Option<u8>, block: &Block) -> bool {
        let operand = &self.body.operands(insn)[insn.pattern.source_of(number, is_swapped)];
        match (*operand, modifier) {
            (Operand::Label(successor), _) => _ = self.block_label(block.successors[successor as usize].block),
            (Operand::Integer(value), Some(b'c')) => _ = self.text.put(value),
            (Operand::Integer(value), Some(b'n')) => _ = self.text.put(value.wrapping_neg()),
            (Operand::Address(address), Some(b'c' | b'l')) if operand.is_symbol() => {
                self.anchor(&address);
                self.addend(address.offset);
            }
            _ => return self.context.target.print_operand(self, operand, insn.pattern.operands[number].mode, modifier),
        }
        true
    }
}

/// The template with each `{first|second}` cut down to its first choice.
fn first_dialect(template: &[u8]) -> Vec<u8> {
    let (mut kept, mut is_inside, mut is_skipping) = (Vec::with_capacity(template.len()), false, false);
    let mut bytes = template.iter();
    while let Some(&byte) = bytes.next() {
        match byte {
            b'{' => is_inside = true,
            b'|' if is_inside => is_skipping = true,
            b'}' if is_inside => (is_inside, is_skipping) = (false, false),
            _ => {
                let escaped = if byte == b'%' { bytes.next() } else { None };
                kept.extend([byte].iter().chain(escaped).filter(|_| !is_skipping));
            }
        }
    }
    kept
}
