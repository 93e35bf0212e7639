//! Inline assembly.
//!
//! Each `asm` statement becomes a pattern of its own, with the one alternative that suits its operands, so that the
//! allocator and final treat it as they do any insn. Such a pattern lives as long as the compiler runs.

use xgcc_gimple::{Asm, AsmId, AsmPlace, Block, Value};

use super::Expander;
use crate::description::{Constraint, Implicit, OperandInfo, Pattern, PatternFlags, Predicate, Role, any_operand};
use crate::emit::mode_of;
use crate::{Address, Anchor, Argument, Exit, Mode, Operand, Reg, RegSet, Stability, Words};

/// Stands for any operand in the frame.
const SPILLED: Operand = Operand::Memory(Address::of(Anchor::IncomingArguments));

/// Two registers for a value of two words: the last neighbours that start at an even number, or the only two.
fn register_pair(allowed: RegSet) -> Option<[Reg; 2]> {
    let all: Vec<Reg> = allowed.iter().collect();
    let suits = |pair: &&[Reg; 2]| {
        all.len() == 2 || pair[0].number().is_multiple_of(2) && pair[1].number() == pair[0].number() + 1
    };
    all.array_windows().rfind(suits).copied()
}

/// What one operand allows in the chosen alternative.
#[derive(Default)]
struct Allowed {
    registers: RegSet,
    tests: Vec<Predicate>,
    tied: Option<u8>,
    is_early_clobber: bool,
}

/// An `asm` insn being put together.
#[derive(Default)]
struct Builder {
    template: String,
    operands: Vec<Operand>,
    infos: Vec<OperandInfo>,
    constraints: Vec<Constraint>,
    /// Values that have no register class, and the hard registers that they pass through.
    loads: Vec<(Mode, Reg, Operand)>,
    /// The hard registers of each operand of two words. The template knows only the first.
    pairs: Vec<[Reg; 2]>,
}

impl Expander<'_> {
    pub(super) fn inline_asm(&mut self, value: Value, id: AsmId, block: Block) {
        let (function, asm) = (self.function, &self.function.asms[id]);
        let mut builder =
            Builder { template: String::from_utf8_lossy(&asm.template).into_owned(), ..Builder::default() };
        if asm.is_basic {
            builder.template =
                ["%", "{", "|", "}"].iter().fold(builder.template, |text, c| text.replace(c, &format!("%{c}")));
        }
        match self.add_operands(&mut builder, asm, function.operands(value)).and_then(|()| self.clobbers(asm)) {
            Ok(clobbers) => self.emit_asm(builder, value, asm, clobbers, block),
            Err(message) => self.emitter.error(message),
        }
        if asm.is_goto {
            self.take_edge(function[block].successors[0]);
        }
    }

    /// The output was left in place by `inline_asm`, unless that reported an error.
    pub(super) fn asm_output(&mut self, value: Value, asm: Value, number: u32) -> Argument {
        match self.asm_outputs.get(&(asm, number)) {
            Some(&Argument::One(Operand::Memory(address))) => self.emitter.load_argument(self.mode(value), address),
            Some(&output) => output,
            None => self.new_place(value),
        }
    }

    fn add_operands(&mut self, builder: &mut Builder, asm: &Asm, values: &[Value]) -> Result<(), String> {
        let (addresses, inputs) = values.split_at(values.len() - asm.inputs.len());
        let alternative = self.best_alternative(asm, inputs);
        let mut addresses = addresses.iter();
        for (number, output) in asm.outputs.iter().enumerate() {
            let mut constraint = &*output.constraint;
            if let Some(condition) = constraint.strip_prefix("=@cc") {
                let setter = self.emitter.context.target.flag_output(condition, number);
                builder.template += &format!("\n\t{}", setter.ok_or(format!("unknown asm flag output '{condition}'"))?);
                constraint = "=r";
            }
            let (allowed, mode) =
                (self.allowed(constraint, alternative, &output.place)?, mode_of(output.ty).unwrap_or(Mode::Void));
            let operand = match output.place {
                AsmPlace::Memory => {
                    self.memory_operand(*addresses.next().expect("an output in memory has an address"), mode)
                }
                _ if allowed.registers.is_empty() && self.passes(&allowed, &SPILLED, mode) => {
                    Operand::Memory(self.emitter.temporary(mode))
                }
                _ => self.register_operand(&allowed, mode, builder)?,
            };
            builder.add(operand, mode, Role::Output, &allowed);
        }
        for (input, &value) in asm.inputs.iter().zip(inputs) {
            let allowed = self.allowed(&input.constraint, alternative, &input.place)?;
            let (operand, mode) = match input.place {
                AsmPlace::Memory => (self.memory_operand(value, Mode::Void), Mode::Void),
                _ => (self.input_operand(value, &allowed, builder)?, self.mode(value)),
            };
            builder.add(operand, mode, Role::Input, &allowed);
        }
        Ok(())
    }

    /// The first alternative in which each input that is no constant can be in a register or in memory.
    fn best_alternative(&self, asm: &Asm, inputs: &[Value]) -> usize {
        let count = asm.inputs.first().map_or(1, |input| input.constraint.split(',').count());
        let suits = |alternative| {
            asm.inputs.iter().zip(inputs).all(|(input, &value)| {
                self.allowed(&input.constraint, alternative, &input.place).is_ok_and(|allowed| {
                    let constant = self
                        .as_asm_constant(value)
                        .is_some_and(|constant| self.passes(&allowed, &constant, Mode::Void));
                    constant
                        || input.place == AsmPlace::Memory
                        || !allowed.registers.is_empty()
                        || allowed.tied.is_some()
                })
            })
        };
        (0..count).find(|&alternative| suits(alternative)).unwrap_or(0)
    }

    fn allowed(&self, constraint: &str, alternative: usize, place: &AsmPlace) -> Result<Allowed, String> {
        let context = self.emitter.context;
        let letters = constraint.split(',').nth(alternative).unwrap_or(constraint);
        let letters = letters.split('#').next().unwrap_or(letters).replace(['g', 'X'], "rmi");
        // An empty constraint allows anything.
        let letters = if letters.is_empty() { "rmi".to_owned() } else { letters };
        let mut allowed = Allowed { is_early_clobber: letters.contains('&'), ..Allowed::default() };
        let mut rest = letters.trim_start_matches(|c: char| !c.is_alphanumeric());
        while !rest.is_empty() {
            let digits = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
            let known = context.description.constraints.iter().filter(|(name, _)| rest.starts_with(name));
            if let Some((name, constraint)) = known.max_by_key(|(name, _)| name.len()) {
                if self.emitter.body.isa.contains(constraint.requires) {
                    allowed.registers |= constraint.registers;
                }
                allowed.tests.extend(constraint.test);
                rest = &rest[name.len()..];
            } else {
                allowed.tied =
                    Some(rest[..digits].parse().map_err(|_| format!("impossible constraint '{constraint}' in 'asm'"))?);
                rest = &rest[digits..];
            }
            rest = rest.trim_start_matches(|c: char| !c.is_alphanumeric());
        }
        if let AsmPlace::Register(name) = place {
            let register = context.target.register_named(name).ok_or(format!("invalid register name '{name}'"))?;
            (allowed.registers, allowed.tests) = (RegSet::of(&[register]), Vec::new());
        }
        Ok(allowed)
    }

    fn passes(&self, allowed: &Allowed, operand: &Operand, mode: Mode) -> bool {
        allowed.tests.iter().any(|test| test(operand, mode, self.emitter.body.isa))
    }

    fn memory_operand(&mut self, pointer: Value, mode: Mode) -> Operand {
        let address = self.address(pointer, 0);
        self.emitter.memory(
            if mode == Mode::Void { self.emitter.word() } else { mode },
            Address { stability: Stability::Volatile, ..address },
        )
    }

    /// A new pseudo, or a hard register if the mode lives in memory.
    fn register_operand(&mut self, allowed: &Allowed, mode: Mode, builder: &mut Builder) -> Result<Operand, String> {
        let usable = self.emitter.context.allocatable;
        if mode == self.emitter.double_word() {
            let taken: RegSet = builder.pairs.iter().flatten().copied().collect();
            let general = self.emitter.context.target.register_class(self.emitter.word(), self.emitter.body.isa);
            let pair = register_pair((allowed.registers & usable & general) - taken)
                .ok_or("impossible constraint in 'asm'")?;
            builder.pairs.push(pair);
            return Ok(pair[0].into());
        }
        if allowed.registers.is_empty() || mode == Mode::Void {
            return Err("impossible constraint in 'asm'".to_owned());
        }
        if allowed.registers.intersects(usable)
            || allowed.registers.contains(self.emitter.context.registers.stack_pointer)
        {
            return match self.emitter.has_registers_for(mode) {
                true => Ok(self.emitter.new_pseudo(mode).into()),
                false => Err("inconsistent operand constraints in an 'asm'".to_owned()),
            };
        }
        let taken: RegSet = builder.loads.iter().map(|load| load.1).collect();
        let register = (allowed.registers - taken).iter().next().ok_or("'asm' operand has impossible constraints")?;
        Ok(register.into())
    }

    fn as_asm_constant(&self, value: Value) -> Option<Operand> {
        let Some(address) = self.function.as_address(value) else {
            return self.function.as_integer(value).map(Into::into);
        };
        let anchor = match address.base {
            xgcc_gimple::AddressBase::Symbol(symbol) => Anchor::Symbol(symbol),
            xgcc_gimple::AddressBase::Label(label) => Anchor::Label(label),
            xgcc_gimple::AddressBase::Slot(_) => return None,
        };
        Some(Operand::Address(Address::of(anchor).plus(address.offset.try_into().ok()?)))
    }

    fn input_operand(&mut self, value: Value, allowed: &Allowed, builder: &mut Builder) -> Result<Operand, String> {
        let mode = self.mode(value);
        let is_fixed = !self.emitter.context.options.is_position_independent();
        let constant =
            self.as_asm_constant(value).filter(|c| c.integer().is_some() || is_fixed || allowed.registers.is_empty());
        if let Some(constant) = constant.filter(|constant| self.passes(allowed, constant, mode)) {
            return Ok(constant);
        }
        let input = self.argument(value);
        let place = match allowed.tied.map(|output| builder.operands.get(usize::from(output))) {
            Some(Some(&Operand::Reg(output))) if output.is_hard() => output.into(),
            Some(Some(Operand::Reg(_))) if !self.is_double_word(value) => self.emitter.new_pseudo(mode).into(),
            Some(Some(&memory @ Operand::Memory(_))) => memory,
            Some(_) => return Err("matching constraint references invalid operand number".to_owned()),
            None => match self.register_operand(allowed, mode, builder) {
                Ok(register) => register,
                Err(message) => {
                    let memory = Operand::Memory(self.emitter.temporary(mode));
                    let pointer = Operand::Address(Address::in_register(Reg::new(Reg::FIRST_PSEUDO)));
                    if !self.passes(allowed, &memory, mode) && self.passes(allowed, &pointer, mode) {
                        return Ok(Operand::Address(Address::in_register(self.register(value))));
                    }
                    self.passes(allowed, &memory, mode).then_some(memory).ok_or(message)?
                }
            },
        };
        match place {
            Operand::Memory(address) => self.emitter.store_argument(mode, address, input),
            Operand::Reg(low) if let (Some(high), Argument::Two(words)) = (builder.high_half(low), input) => {
                let word = self.emitter.word();
                builder.loads.extend([(word, low, words.low), (word, high, words.high)]);
            }
            Operand::Reg(register) if register.is_hard() => {
                let is_foreign = self.is_foreign(register, mode);
                let source =
                    if is_foreign { Operand::Memory(self.emitter.in_memory(mode, input.one())) } else { input.one() };
                builder.loads.push((mode, register, source));
            }
            _ => self.emitter.emit_move(mode, place, input.one()),
        }
        Ok(place)
    }

    /// A register outside the mode's class, such as one of a register stack, is reached only through memory.
    fn is_foreign(&self, register: Reg, mode: Mode) -> bool {
        let class = self.emitter.context.target.register_class(mode, self.emitter.body.isa);
        !class.is_empty() && !mode.is_integer() && !class.contains(register)
    }

    fn clobbers(&self, asm: &Asm) -> Result<RegSet, String> {
        let named = |name: &str| {
            self.emitter.context.target.register_named(name).ok_or(format!("unknown register name '{name}' in 'asm'"))
        };
        let registers =
            asm.clobbers.iter().filter(|name| !matches!(&***name, "memory" | "cc" | "flags" | "fpsr" | "dirflag"));
        let context = self.emitter.context;
        let call_saved =
            (context.allocatable - context.registers.call_clobbered).without(context.registers.frame_pointer);
        let meant = |name: &str| {
            if name == Asm::CALL_SAVED { Ok(call_saved) } else { named(name).map(|one| RegSet::of(&[one])) }
        };
        registers.map(|name| meant(name)).try_fold(RegSet::EMPTY, |all, some| Ok(all | some?))
    }

    fn emit_asm(&mut self, mut builder: Builder, value: Value, asm: &Asm, clobbers: RegSet, block: Block) {
        let edges = &self.function[block].successors;
        for label in (1..edges.len() as u32).filter(|_| asm.is_goto) {
            builder.add(
                Operand::Label(label),
                Mode::Void,
                Role::Input,
                &Allowed { tests: vec![any_operand], ..Allowed::default() },
            );
        }
        builder.add_high_halves(self.emitter.word());
        let Builder { template, operands, infos, constraints, mut loads, pairs } = builder;
        let mut flags = PatternFlags::ASM;
        flags.set(PatternFlags::VOLATILE, asm.is_volatile || asm.is_basic || asm.outputs.is_empty());
        flags.set(PatternFlags::CLOBBERS_MEMORY, asm.clobbers.iter().any(|name| &**name == "memory"));
        flags.set(PatternFlags::JUMP, asm.is_goto);
        let pattern = Box::leak(Box::new(Pattern {
            name: "asm",
            flags,
            operands: infos.leak(),
            constraints: constraints.leak(),
            implicit: Implicit { clobbers, ..Implicit::default() },
            output: vec![&*template.leak()].leak(),
            ..Pattern::EMPTY
        }));
        loads.sort_by_key(|load| load.1);
        let loaded = self.emitter.load_registers(&loads.into());
        self.emitter.push(pattern, &operands);
        if asm.is_goto {
            let mut successors: Vec<_> = edges[1..].iter().map(|&edge| self.successor(edge)).collect();
            let fall_through = self.emitter.new_block(1.0);
            successors.insert(0, crate::Successor { block: fall_through, probability: 0.9 });
            self.emitter.end_block(Exit::AsmGoto, &successors);
            self.emitter.start_block(fall_through);
        }
        let written = self.record_outputs(value, asm, &operands, &pairs);
        self.emitter.context.target.after_asm(&mut self.emitter, loaded, written | clobbers);
    }

    /// Gives the hard registers among the outputs. They are read in rising order, as a register stack needs.
    fn record_outputs(&mut self, value: Value, asm: &Asm, operands: &[Operand], pairs: &[[Reg; 2]]) -> RegSet {
        let mut outputs: Vec<_> = asm
            .outputs
            .iter()
            .zip(operands)
            .zip(0..)
            .filter(|((output, _), _)| output.place != AsmPlace::Memory)
            .collect();
        outputs.sort_by_key(|((_, operand), _)| operand.reg());
        for &((output, &operand), number) in &outputs {
            let (mode, word) = (mode_of(output.ty).unwrap_or(Mode::Void), self.emitter.word());
            let result = match operand {
                Operand::Reg(first) if let Some(pair) = pairs.iter().find(|pair| pair[0] == first) => {
                    let [low, high] = pair.map(|half| self.emitter.copy(word, half.into()));
                    Argument::Two(Words { low, high })
                }
                Operand::Reg(register) if register.is_hard() && self.is_foreign(register, mode) => {
                    let memory = Operand::Memory(self.emitter.temporary(mode));
                    self.emitter.emit_move(mode, memory, operand);
                    Argument::One(self.emitter.copy(mode, memory))
                }
                Operand::Reg(register) if register.is_hard() => Argument::One(self.emitter.copy(mode, operand)),
                _ => Argument::One(operand),
            };
            self.asm_outputs.insert((value, number), result);
        }
        outputs.iter().filter_map(|((_, operand), _)| operand.reg()).filter(|register| register.is_hard()).collect()
    }
}

impl Builder {
    fn high_half(&self, low: Reg) -> Option<Reg> {
        self.pairs.iter().find(|pair| pair[0] == low).map(|pair| pair[1])
    }

    /// Turns each operand of two words into two of one, of which the second comes after all that the user numbers.
    fn add_high_halves(&mut self, word: Mode) {
        for number in 0..self.operands.len() {
            let Some(high) = self.operands[number].reg().and_then(|low| self.high_half(low)) else { continue };
            self.infos[number].mode = word;
            let allowed = Allowed {
                registers: RegSet::of(&[high]),
                is_early_clobber: self.infos[number].is_early_clobber,
                ..Allowed::default()
            };
            self.add(high.into(), word, self.infos[number].role, &allowed);
        }
    }

    /// An operand that is not a register stays as it is; a register may be spilled if the user allows memory.
    fn add(&mut self, operand: Operand, mode: Mode, role: Role, allowed: &Allowed) {
        let is_register = operand.reg().is_some();
        self.operands.push(operand);
        self.infos.push(OperandInfo { mode, role, is_early_clobber: allowed.is_early_clobber, predicate: any_operand });

        let test = match is_register {
            true => allowed.tests.iter().copied().find(|test| test(&SPILLED, mode, crate::Isa::empty())),
            false => Some(any_operand as Predicate),
        };
        self.constraints.push(Constraint::new(allowed.registers, allowed.tied.filter(|_| is_register), test));
    }
}
