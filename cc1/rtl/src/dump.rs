//! Prints a function's RTL in GCC's notation.

use std::fmt::{Result, Write};

use cranelift_entity::EntityRef;
use xgcc_gimple::{ListedBlock, Listing};

use crate::description::{Node, PatternFlags};
use crate::{Address, Anchor, Block, BlockId, Body, CFI, Context, Insn, Mode, Operand, Reg, Stability};

pub fn dump(body: &Body, context: &Context) -> String {
    let mut dumper = Dumper { text: String::new(), body, context };
    dumper.function().expect("writing to a string succeeds");
    dumper.text
}

/// The same, insn by insn.
pub fn list_rtl(body: &Body, context: &Context) -> Listing {
    let (mut dumper, mut uid) = (Dumper { text: String::new(), body, context }, 0);
    list(body, |insn, block| {
        uid += 1;
        dumper.insn(insn, uid, block).expect("writing to a string succeeds");
        std::mem::take(&mut dumper.text)
    })
}

/// A listing with the text that `print` gives for each insn, unless that is empty.
pub(crate) fn list(body: &Body, mut print: impl FnMut(&Insn, &Block) -> String) -> Listing {
    let listed = |&id: &BlockId| {
        let block = &body.blocks[id];
        let lines = block
            .insns
            .iter()
            .map(|insn| (body.plain_location(insn.location), print(insn, block).trim_end().to_owned()));
        let successors = block.successors().map(BlockId::index).collect();
        ListedBlock { number: id.index(), lines: lines.filter(|line| !line.1.is_empty()).collect(), successors }
    };
    body.order.iter().map(listed).collect()
}

struct Dumper<'a> {
    text: String,
    body: &'a Body,
    context: &'a Context<'a>,
}

/// `:SI`, or nothing for no mode.
fn suffix(mode: Mode) -> String {
    if mode == Mode::Void { String::new() } else { format!(":{}", mode.name()) }
}

impl Dumper<'_> {
    fn function(&mut self) -> Result {
        writeln!(self.text, "\n;; Function {}", self.context.module.symbols[self.body.symbol].name)?;
        let mut uid = 0;
        for &id in &self.body.order {
            let block = &self.body.blocks[id];
            let depth = self.body.loops[block.in_loop as usize].depth;
            writeln!(
                self.text,
                "\n;; basic block {}, loop depth {depth}, frequency {:.3}",
                id.index(),
                block.frequency
            )?;
            for insn in &block.insns {
                uid += 1;
                self.insn(insn, uid, block)?;
            }
            let successors =
                block.successors.iter().map(|to| format!(" {} [{:.1}%]", to.block.index(), to.probability * 100.0));
            writeln!(self.text, ";; succ:{}", successors.collect::<String>())?;
        }
        Ok(())
    }

    fn insn(&mut self, insn: &Insn, uid: usize, block: &Block) -> Result {
        if insn.is(&CFI) {
            return writeln!(self.text, "(note {uid} NOTE_INSN_CFI {:?})", self.body.notes[insn.extra as usize]);
        }
        let (pattern, implicit) = (insn.pattern, self.body.implicit(insn));
        let kind = match () {
            _ if pattern.has(PatternFlags::JUMP) => "jump_insn",
            _ if insn.extra != 0 => "call_insn",
            _ => "insn",
        };
        write!(self.text, "({kind} {uid} ")?;
        let mut effects = Vec::new();
        let mut nodes = pattern.template.iter();
        while nodes.len() > 0 {
            let start = self.text.len();
            self.expression(insn, &mut nodes, block)?;
            effects.push(self.text.split_off(start));
        }
        match &effects[..] {
            [] => {
                write!(self.text, "(asm_operands {:?}", pattern.output[0])?;
                for (operand, info) in self.body.operands(insn).iter().zip(pattern.operands) {
                    self.text.push(' ');
                    self.operand(operand, info.mode, block)?;
                }
                self.text.push(')');
            }
            [only] => self.text += only,
            _ => write!(self.text, "(parallel [{}])", effects.join(" "))?,
        }
        write!(self.text, " {{{}}}", pattern.name)?;
        for register in (implicit.reads - pattern.implicit.reads).iter() {
            write!(self.text, " (use {})", self.register(register, Mode::Void))?;
        }
        writeln!(self.text, ")")
    }

    fn expression(&mut self, insn: &Insn, nodes: &mut std::slice::Iter<Node>, block: &Block) -> Result {
        let node = *nodes.next().expect("a template is complete");
        let operand = |number: u8| {
            (&self.body.operands(insn)[usize::from(number)], insn.pattern.operands[usize::from(number)].mode)
        };
        match node {
            Node::Operand(number) => return self.operand(operand(number).0, operand(number).1, block),
            Node::Integer(value) => return self.operand(&value.into(), Mode::Void, block),
            Node::Register(number, mode) => return self.operand(&Reg::hard(number).into(), mode, block),
            Node::Operation(code, mode) => write!(self.text, "({}{}", code.name(), suffix(mode))?,
            Node::Comparison(condition, mode) => {
                write!(self.text, "({}{}", format!("{condition:?}").to_lowercase(), suffix(mode))?
            }
            Node::Unspec(name, mode, _) => write!(self.text, "(unspec{} {name}", suffix(mode))?,
            Node::Operator(number) => {
                self.text.push('(');
                self.operand(operand(number).0, operand(number).1, block)?;
            }
        }
        for _ in 0..node.arity() {
            self.text.push(' ');
            self.expression(insn, nodes, block)?;
        }
        write!(self.text, ")")
    }

    fn operand(&mut self, operand: &Operand, mode: Mode, block: &Block) -> Result {
        let text = match *operand {
            Operand::Reg(register) => self.register(register, mode),
            Operand::Integer(value) => format!("(const_int {value})"),
            Operand::Memory(address) => {
                let flag = match address.stability {
                    Stability::Constant => "/u",
                    Stability::Ordinary => "",
                    Stability::Volatile => "/v",
                };
                format!("(mem{flag}{} {})", suffix(mode), self.address(&address))
            }
            Operand::Address(address) => self.address(&address),
            Operand::Label(number) => block.successors[number as usize].block.index().to_string(),
            Operand::Operator(condition) => format!("{condition:?}").to_lowercase() + &suffix(mode),
        };
        self.text.write_str(&text)
    }

    fn register(&self, register: Reg, mode: Mode) -> String {
        let number = register.number();
        if register.is_hard() {
            return format!("(reg{} {number} {})", suffix(mode), self.context.registers.names[number]);
        }
        let own = self.body.mode_of(register);
        let whole = format!("(reg{} {number})", suffix(own));
        if mode == own || mode == Mode::Void { whole } else { format!("(subreg{} {whole} 0)", suffix(mode)) }
    }

    fn address(&self, address: &Address) -> String {
        let word = suffix(self.context.word);
        let anchor = match address.anchor {
            Anchor::None => None,
            Anchor::Symbol(symbol) => {
                Some(format!("(symbol_ref{word} (\"{}\"))", self.context.module.symbols[symbol].name))
            }
            Anchor::Runtime(number) => {
                Some(format!("(symbol_ref{word} (\"{}\"))", self.body.runtime_names[number as usize]))
            }
            Anchor::Pool(number) => Some(format!("(symbol_ref{word} (\"*.LC{number}\"))")),
            Anchor::JumpTable(number) => Some(format!("(label_ref{word} table{number})")),
            Anchor::Label(label) => Some(format!("(label_ref{word} {label})")),
            Anchor::Slot(slot) => Some(format!("(reg{word} virtual-stack-vars {slot})")),
            Anchor::IncomingArguments => Some(format!("(reg{word} virtual-incoming-args)")),
            Anchor::DynamicArea => Some(format!("(reg{word} virtual-stack-dynamic)")),
        };
        let [base, index] =
            [address.base, address.index].map(|register| Some(self.register(register?, self.context.word)));
        let index = index.map(|index| {
            if address.scale == 1 { index } else { format!("(mult{word} {index} (const_int {}))", address.scale) }
        });
        let offset = format!("(const_int {})", address.offset);
        let terms = [index, base, anchor, (address.offset != 0).then(|| offset.clone())];
        terms.into_iter().flatten().reduce(|sum, term| format!("(plus{word} {sum} {term})")).unwrap_or(offset)
    }
}
