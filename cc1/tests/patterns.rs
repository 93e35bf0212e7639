//! Prints every alternative of every pattern on random operands that it accepts, and compares what our assembler and
//! GNU `as` make of the text. Constraints allow more constants than the passes ever make, so an instance that GNU `as`
//! rejects is dropped; but no pattern may be left without one.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};
use object::{Object, ObjectSection};
use xgcc_gimple::{Condition, FunctionFlags, Module, SymbolData, SymbolFlags, SymbolId};
use xgcc_rtl::description::{Constraint, OperandInfo, Pattern, PatternFlags};
use xgcc_rtl::{Address, Anchor, Body, Context, Exit, Isa, Mode, Operand, Options, Reg, Successor, Target};
use xgcc_support::{Location, TargetFacts};
use xgcc_testsuite::platform::{Platform, lacks_tools};

const INSTANCES_PER_ALTERNATIVE: usize = 24;
const ATTEMPTS: usize = 600;

struct Machine {
    platform: Platform,
    target: &'static dyn Target,
    /// An `-march=` with every feature that a pattern needs.
    architecture: &'static str,
}

fn main() {
    let machines = [
        Machine { platform: Platform::X86_64, target: &xgcc_x86_64::X86_64, architecture: "znver3" },
        Machine {
            platform: Platform::AArch64,
            target: &xgcc_aarch64::AArch64,
            architecture: "armv8.2-a+crypto+dotprod",
        },
        Machine { platform: Platform::RiscV64, target: &xgcc_riscv64::RiscV64, architecture: "rv64gc_zba_zbb_zbs" },
    ];
    // Printing panics on operands that a template does not suit, and those are simply not used.
    std::panic::set_hook(Box::new(|_| {}));
    let trials = machines.map(|machine| {
        let is_missing = lacks_tools(&[machine.platform.tool("as")]);
        Trial::test(machine.platform.cpu(), move || machine.compare()).with_ignored_flag(is_missing)
    });
    libtest_mimic::run(&Arguments::from_args(), trials.into()).exit();
}

/// The lines of one insn.
struct Instance {
    pattern: &'static str,
    text: String,
}

impl Machine {
    fn compare(&self) -> Result<(), Failed> {
        let mut facts = TargetFacts::from_triple(&self.platform.triple()).ok_or("no such target")?;
        let baseline = facts.features;
        facts.choose_processor(self.architecture)?;
        let is_printed = |pattern: &&Pattern| pattern.output.iter().any(|text| !matches!(text.trim(), "" | "#"));
        let is_enabled = |pattern: &&Pattern| {
            pattern.name.starts_with('*') || catch_unwind(|| pattern.holds(&[], facts.features)).unwrap_or(true)
        };
        let patterns: Vec<_> =
            self.target.description().patterns.iter().filter(is_printed).filter(is_enabled).collect();
        let mut instances = self.instances(&patterns, &facts, [baseline, facts.features]);
        let theirs = self.assemble_with_gnu(&mut instances)?;

        let options =
            xgcc_assemble::Options { features: facts.features, ..xgcc_assemble::Options::new(facts.architecture) };
        let source = xgcc_assemble::Source { name: "source".into(), text: source(&instances).into() };
        let outcome = xgcc_assemble::assemble(std::slice::from_ref(&source), &options);
        let rejected =
            || faulty_lines(&outcome.messages).iter().map(|line| &*instances[line - 1].text).collect::<String>();
        let [ours, theirs] = [contents(outcome.object.as_ref().ok_or_else(rejected)?)?, contents(&theirs)?];
        let differs = |(number, _): &(usize, _)| ours.get(&section_name(*number)) != theirs.get(&section_name(*number));
        let mut faults: Vec<_> =
            instances.iter().enumerate().filter(differs).map(|(_, each)| each.text.clone()).collect();
        let covered: BTreeSet<_> = instances.iter().map(|instance| instance.pattern).collect();
        let uncovered = patterns.iter().filter(|pattern| !covered.contains(pattern.name));
        faults.extend(uncovered.map(|pattern| format!("`{}` has no instance\n", pattern.name)));
        println!("{}: {} instances of {} patterns", self.platform.cpu(), instances.len(), patterns.len());
        if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
    }

    fn instances(&self, patterns: &[&'static Pattern], facts: &TargetFacts, isas: [Isa; 2]) -> Vec<Instance> {
        let mut module = Module::default();
        let symbol = module.symbols.push(SymbolData::external("symbol", SymbolFlags::FUNCTION));
        let options = Options { unwind_tables: false, ..Options::new(false, false) };
        let mut sampler = Sampler {
            context: &Context::new(self.target, facts, &module, &options),
            symbol,
            state: 1,
            is_modest: false,
        };
        let mut instances = Vec::new();
        for &pattern in patterns {
            for constraints in pattern.alternatives().chain(pattern.operands.is_empty().then_some(&[][..])) {
                let texts =
                    (0..ATTEMPTS).filter_map(|attempt| sampler.instance(pattern, constraints, isas[attempt % 2]));
                instances
                    .extend(texts.take(INSTANCES_PER_ALTERNATIVE).map(|text| Instance { pattern: pattern.name, text }));
            }
        }
        instances
    }

    /// Drops the instances that draw a message.
    fn assemble_with_gnu(&self, instances: &mut Vec<Instance>) -> Result<Vec<u8>, Failed> {
        let directory = tempfile::tempdir()?;
        loop {
            std::fs::write(directory.path().join("source.s"), source(instances))?;
            let mut command = Command::new(self.platform.tool("as"));
            command.args((self.platform != Platform::X86_64).then(|| format!("-march={}", self.architecture)));
            let messages = String::from_utf8(command.arg("source.s").current_dir(&directory).output()?.stderr)?;
            let lines = faulty_lines(&messages);
            if lines.is_empty() {
                return std::fs::read(directory.path().join("a.out")).map_err(|_| messages.into());
            }
            let mut line = 0;
            instances.retain(|_| {
                !lines.contains(&{
                    line += 1;
                    line
                })
            });
        }
    }
}

fn faulty_lines(messages: &str) -> BTreeSet<usize> {
    messages.lines().filter_map(|line| line.split(':').nth(1)?.parse().ok()).collect()
}

fn section_name(number: usize) -> String {
    format!(".text.{number}")
}

/// Each instance is one line, in a section of its own.
fn source(instances: &[Instance]) -> String {
    let line = |(number, instance): (usize, &Instance)| {
        let text = instance.text.replace(".L", &format!(".L{number}_")).replace('\n', "; ");
        format!(".section {}, \"ax\"; {text}\n", section_name(number))
    };
    instances.iter().enumerate().map(line).collect()
}

/// The bytes and the kinds of relocation of each section.
fn contents(object: &[u8]) -> Result<BTreeMap<String, String>, Failed> {
    let mut sections = BTreeMap::new();
    for section in object::File::parse(object)?.sections() {
        let relocations = section.relocations().map(|(place, each)| format!("{place} {:?}", each.flags()));
        sections
            .insert(section.name()?.into(), format!("{:?} {:?}", section.data()?, BTreeSet::from_iter(relocations)));
    }
    Ok(sections)
}

struct Sampler<'a> {
    context: &'a Context<'a>,
    symbol: SymbolId,
    state: u64,
    /// All constants of this instance are 0 or 1, as the choice among variants of an instruction needs.
    is_modest: bool,
}

impl Sampler<'_> {
    fn instance(&mut self, pattern: &'static Pattern, constraints: &[Constraint], isa: Isa) -> Option<String> {
        let mut operands: Vec<Operand> = Vec::new();
        self.is_modest = self.below(4) == 0;
        for (info, constraint) in pattern.operands.iter().zip(constraints) {
            let tied = constraint.tied.and_then(|other| operands.get(usize::from(other)).copied());
            operands.push(tied.or_else(|| (0..200).find_map(|_| self.operand(info, constraint, isa)))?);
        }
        // GNU `as` silently truncates the offsets of the patterns that save registers, which are never large.
        let is_huge = |operand: &Operand| operand.integer().is_some_and(|value| i32::try_from(value).is_err());
        if operands.iter().any(is_huge) && !pattern.has(PatternFlags::SINGLE_SET | PatternFlags::JUMP) {
            return None;
        }
        let print = || {
            let is_valid = pattern.accepts(&operands, isa) && pattern.constrain_allocated(&operands, isa).is_some();
            is_valid.then(|| self.print(pattern, &operands, isa))
        };
        catch_unwind(AssertUnwindSafe(print)).ok()?.filter(|text| !text.contains("\t#\n"))
    }

    /// The text of a function that is this one insn, from after its label.
    fn print(&self, pattern: &'static Pattern, operands: &[Operand], isa: Isa) -> String {
        let mut body = Body::new(self.symbol, FunctionFlags::empty(), Location::UNKNOWN, isa);
        let (block, insn) = (body.new_block(1.0, 0), body.new_insn(pattern, operands, Location::UNKNOWN));
        body.order.push(block);
        body.blocks[block].insns.push(insn);
        body.blocks[block].exit = Exit::Jump;
        body.blocks[block].successors.push(Successor { block, probability: 1.0 });
        let text = String::from_utf8_lossy(&xgcc_rtl::output_function(&mut body, self.context).0).into_owned();
        let lines = text.lines().skip_while(|line| *line != "symbol:").skip(1);
        lines.take_while(|line| !line.starts_with("\t.size")).map(|line| format!("{line}\n")).collect()
    }

    fn operand(&mut self, info: &OperandInfo, constraint: &Constraint, isa: Isa) -> Option<Operand> {
        use Condition::*;
        let operand = match self.pick(&[0, 1, 1, 1, 2, 3, 4, 5]) {
            0 => Operand::Reg(self.register()),
            1 => Operand::Integer(self.integer(info.mode)),
            2 => Operand::Memory(self.address(info.mode)?),
            3 => Operand::Address(self.address(Mode::Void)?),
            4 => Operand::Label(0),
            _ => Operand::Operator(
                self.pick(&[Eq, Ne, Lt, Le, Gt, Ge, Ltu, Leu, Gtu, Geu, Unlt, Unle, Ungt, Unge, Ordered, Unordered]),
            ),
        };
        let fits = match operand {
            Operand::Reg(register) => constraint.registers.contains(register),
            _ => constraint.test.is_some_and(|test| test(&operand, info.mode, isa)),
        };
        (fits && info.accepts(&operand, isa)).then_some(operand)
    }

    fn register(&mut self) -> Reg {
        Reg::new(self.below(self.context.registers.names.len()))
    }

    /// Small, or near a power of two, or a run of ones.
    fn integer(&mut self, mode: Mode) -> i64 {
        let (small, bit, shift) = (self.below(65) as i64, 1_i64 << self.below(63), self.below(63));
        let value = self.pick(&[0, small % 6, small, small & 48, -small, bit, bit - 1, !bit, (bit - 1) << shift]);
        let value = if self.is_modest { small % 2 } else { value };
        match mode {
            Mode::Void => value,
            _ if mode.is_integer() => mode.truncate(value),
            _ => 0,
        }
    }

    fn address(&mut self, mode: Mode) -> Option<Address> {
        let (target, general) = (self.context.target, self.context.target.register_class(Mode::DI, Isa::all()));
        let [base, index] = [self.register(), self.register()].map(|each| general.contains(each).then_some(each));
        let offset = self.pick(&[0, 0, 0, 1, 16, -16, 248, 2032, 1 << 16]);
        let address = match self.below(4) {
            0 => Address::of(Anchor::Symbol(self.symbol)),
            1 => Address { index, scale: self.pick(&[1, 2, 4, 8]), ..Address::in_register(base?) },
            _ => Address::in_register(base?),
        };
        // GNU `as` leaves the high part of an addend in a field that the linker overwrites.
        let offset = if address.anchor.is_symbolic() { offset & 0xff } else { offset };
        let address = Address { offset, is_aligned: true, ..address };
        target.is_legitimate_address(&address, mode, self.context.options).then_some(address)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.state >> 33) as usize % limit
    }
}
