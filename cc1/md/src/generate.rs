//! Writes a target's tables as Rust, in the types of `xgcc_rtl::description`.
//!
//! Only the snippets of Rust that the description itself holds become code; all else is data.

use std::collections::HashMap;

use xgcc_rtx::{Optab, RtxCode};

use crate::constraints::ConstraintWriter;
use crate::definitions::{Body, Definitions, Pattern, Rewrite, Sequence};
use crate::predicates::{self, located};
use crate::reader::{Place, Result};
use crate::template::{Operand, Rtx, condition_path};
use crate::{decision_tree, resolve};

pub fn generate(definitions: &Definitions) -> Result<String> {
    let constraints = ConstraintWriter::new(definitions);
    let rewrites_of = vec![Vec::new(); definitions.patterns.len()];
    let mut writer = Writer { definitions, constraints, functions: HashMap::new(), rewrites_of, text: String::new() };
    writer.constants_and_predicates()?;
    writer.tables()?;
    Ok(writer.text + &writer.constraints.functions()?)
}

struct Writer<'a> {
    definitions: &'a Definitions,
    constraints: ConstraintWriter<'a>,
    /// The name of each function written so far, by its signature and body.
    functions: HashMap<(&'static str, String), String>,
    /// For each pattern, the splits and peepholes that may start with it.
    rewrites_of: Vec<Vec<usize>>,
    text: String,
}

const CONDITION: &str = "(operands: &[Operand], isa: Isa) -> bool { let _ = (operands, isa);";
const REWRITE_CONDITION: &str =
    "(operands: &[Operand], isa: Isa, dead: RegSet) -> bool { let _ = (operands, isa, dead);";
const PREPARATION: &str =
    "(emitter: &mut Emitter, operands: &mut [Operand]) -> Outcome { let _ = (&emitter, &operands);";

impl Writer<'_> {
    fn constants_and_predicates(&mut self) -> Result<()> {
        for (name, value) in &self.definitions.constants {
            self.text += &match name.strip_suffix("_REG") {
                Some(register) => format!("pub const {register}: Reg = Reg::hard({value});\n"),
                None => format!("pub const {name}: i64 = {value};\n"),
            };
        }
        for (name, test) in &self.definitions.predicates {
            self.text += "pub ";
            self.text += &predicates::test_function(name, &predicates::expression(self.definitions, test)?);
        }
        Ok(())
    }

    fn tables(&mut self) -> Result<()> {
        let Definitions { patterns, rewrites, attributes, .. } = self.definitions;
        let rewrites: Vec<_> = rewrites.iter().enumerate().map(|(n, r)| self.rewrite(n, r)).collect::<Result<_>>()?;
        let rows: Vec<_> = patterns.iter().enumerate().map(|(n, p)| self.pattern(n, p)).collect::<Result<_>>()?;
        self.text += &format!("static PATTERNS: [Pattern; {}] = [\n{}];\n", rows.len(), rows.join(",\n"));
        for (number, pattern) in patterns.iter().enumerate().filter(|(_, pattern)| !pattern.name.starts_with('*')) {
            self.text += &format!("pub static {}: &Pattern = &PATTERNS[{number}];\n", pattern.name.to_uppercase());
        }
        let (starts, optabs) = optabs(patterns);
        let attributes: Vec<_> = attributes.iter().map(|attribute| &attribute.name).collect();
        self.text += &format!(
            "pub static DESCRIPTION: Description = Description {{\npatterns: &PATTERNS,\nattributes: &{attributes:?},\n\
             optab_starts: &{starts:?},\noptabs: &[{}],\ndecisions: &[{}],\nrewrites: &[{}],\nconstraints: &[{}],\n}};\n",
            optabs.join(", "),
            decision_tree::nodes(patterns).join(",\n"),
            rewrites.join(",\n"),
            self.constraints.named().join(",\n"),
        );
        Ok(())
    }

    fn pattern(&mut self, number: usize, pattern: &Pattern) -> Result<String> {
        let Pattern { place, name, operands, condition, body } = pattern;
        let condition = self.function(CONDITION, condition, place);
        let fields = match body {
            Body::Insn { effects, output, attributes } => {
                let (count, constraints) = self.constraints.alternatives(operands)?;
                check_output(pattern, output, count)?;
                let commutative = operands.iter().position(|operand| operand.constraint.starts_with('%'));
                let template: Vec<_> = effects.iter().flat_map(Rtx::preorder).map(node).collect();
                format!(
                    "operands: &[{}], template: &[{}], constraints: &[{}], commutative: {commutative:?}, \
                     output: &{output:?}, attributes: &{attributes:?}, rewrites: &{:?}, {}",
                    self.operands(operands, effects.iter())?,
                    template.join(", "),
                    constraints.join(", "),
                    self.rewrites_of[number],
                    summary(effects),
                )
            }
            Body::Expand(sequence) => {
                let effects = sequence.insns.iter().flat_map(|(_, effects)| effects);
                let operand_table = self.operands(operands, effects)?;
                format!("operands: &[{operand_table}], expansion: Some(&{})", self.sequence(sequence, operands, place)?)
            }
        };
        Ok(format!("Pattern {{ name: {name:?}, condition: {condition}, {fields}, ..Pattern::EMPTY }}"))
    }

    fn rewrite(&mut self, number: usize, rewrite: &Rewrite) -> Result<String> {
        let Rewrite { place, is_split, inputs, operands, condition, replacement } = rewrite;
        for candidate in resolve::candidates(&self.definitions.patterns, &inputs[0], operands)? {
            self.rewrites_of[candidate.pattern].push(number);
        }
        Ok(format!(
            "Rewrite {{ is_split: {is_split}, operands: &[{}], inputs: &[{}], condition: {}, replacement: {} }}",
            self.operands(operands, std::iter::empty())?,
            self.steps(inputs.iter(), operands)?,
            self.function(REWRITE_CONDITION, condition, place),
            self.sequence(replacement, operands, place)?,
        ))
    }

    fn sequence(&mut self, sequence: &Sequence, operands: &[Operand], place: &Place) -> Result<String> {
        // A bare operand or a constant only declares or holds a place; it is no insn.
        let insns =
            sequence.insns.iter().filter(|(_, effects)| matches!(effects[0], Rtx::Operation(..) | Rtx::Unspec { .. }));
        // Preparation code that emits everything itself leaves its template as a mere description.
        let (code, steps) = match sequence.preparation.trim().strip_suffix("DONE") {
            Some(code) => (format!("{code} Outcome::Done"), String::new()),
            None => (sequence.preparation.clone(), self.steps(insns, operands)?),
        };
        Ok(format!("Sequence {{ preparation: {}, steps: &[{steps}] }}", self.function(PREPARATION, &code, place)))
    }

    fn steps<'i>(&self, insns: impl Iterator<Item = &'i (Place, Vec<Rtx>)>, operands: &[Operand]) -> Result<String> {
        let step = |insn| {
            let candidates = resolve::candidates(&self.definitions.patterns, insn, operands)?;
            Ok(format!("&[{}]", candidates.iter().map(resolve::Candidate::to_rust).collect::<Vec<_>>().join(", ")))
        };
        Ok(insns.map(step).collect::<Result<Vec<_>>>()?.join(", "))
    }

    fn operands<'e>(&self, operands: &[Operand], effects: impl Iterator<Item = &'e Rtx> + Clone) -> Result<String> {
        let row = |(number, operand): (usize, &Operand)| {
            let mut setters = effects.clone().filter(|e| e.has_code(RtxCode::Set) || e.has_code(RtxCode::Clobber));
            let role = match setters.any(|effect| effect.children()[0] == Rtx::Operand(number)) {
                _ if operand.is_scratch => "Scratch",
                _ if operand.constraint.starts_with('+') => "Update",
                true => "Output",
                false if operand.constraint.starts_with('=') => "Output",
                false => "Input",
            };
            let predicate = predicates::function_name(self.definitions, &operand.predicate, &operand.place)?;
            Ok(format!(
                "OperandInfo {{ mode: Mode::{:?}, role: Role::{role}, is_early_clobber: {}, predicate: {predicate} }}",
                operand.mode,
                operand.constraint.contains('&'),
            ))
        };
        Ok(operands.iter().enumerate().map(row).collect::<Result<Vec<_>>>()?.join(", "))
    }

    /// An optional function with this code as its body.
    fn function(&mut self, signature: &'static str, code: &str, place: &Place) -> String {
        if code.is_empty() {
            return "None".to_owned();
        }
        let fresh = format!("snippet_{}", self.functions.len());
        let name = self.functions.entry((signature, code.to_owned())).or_insert_with(|| {
            self.text += &format!("fn {fresh}{signature} {} }}\n", located(code, place));
            fresh
        });
        format!("Some({name})")
    }
}

fn node(rtx: &Rtx) -> String {
    match rtx {
        Rtx::Operation(code, mode, _) => format!("Node::Operation(RtxCode::{code:?}, Mode::{mode:?})"),
        Rtx::Comparison(name, mode, _) => format!("Node::Comparison({}, Mode::{mode:?})", condition_path(name)),
        Rtx::Unspec { name, mode, operands, .. } => {
            format!("Node::Unspec(&{name:?}, Mode::{mode:?}, {})", operands.len())
        }
        Rtx::Operand(number) => format!("Node::Operand({number})"),
        Rtx::Operator(number, _) => format!("Node::Operator({number})"),
        Rtx::Integer(value) => format!("Node::Integer({value})"),
        Rtx::Register(number, mode) => format!("Node::Register({number}, Mode::{mode:?})"),
    }
}

/// The fields of a pattern that let passes know what it does without walking its template.
fn summary(effects: &[Rtx]) -> String {
    let (mut reads, mut writes, mut clobbers) = (0u64, 0u64, 0u64);
    let registers = |rtxs: &[Rtx]| {
        let bit = |rtx: &Rtx| if let Rtx::Register(number, _) = rtx { 1 << number } else { 0 };
        rtxs.iter().flat_map(Rtx::preorder).map(bit).fold(0u64, |set, bit| set | bit)
    };
    for effect in effects {
        match effect.children() {
            [Rtx::Register(number, _)] if effect.has_code(RtxCode::Clobber) => clobbers |= 1 << number,
            [Rtx::Register(number, _), source] if effect.has_code(RtxCode::Set) => {
                writes |= 1 << number;
                reads |= registers(std::slice::from_ref(source));
            }
            children => reads |= registers(children),
        }
    }
    let all: Vec<_> = effects.iter().flat_map(Rtx::preorder).collect();
    let has = |code| all.iter().any(|rtx| rtx.has_code(code));
    let has_unspec =
        |volatile| all.iter().any(|rtx| matches!(rtx, Rtx::Unspec { is_volatile, .. } if *is_volatile == volatile));
    let is_volatile =
        has_unspec(true) || [RtxCode::Mem, RtxCode::Call, RtxCode::TrapIf, RtxCode::Prefetch].into_iter().any(has);
    let sets: Vec<_> = crate::template::without_clobbers(effects);
    let is_single_set = matches!(sets[..], [set] if set.has_code(RtxCode::Set)) && reads | writes == 0;
    let is_move = is_single_set && effects.len() == 1 && effects[0].children() == [Rtx::Operand(0), Rtx::Operand(1)];
    let flags = [
        ("JUMP", has(RtxCode::Pc) || has(RtxCode::Return)),
        ("VOLATILE", is_volatile),
        ("SINGLE_SET", is_single_set && !is_volatile && !has_unspec(false)),
        ("MOVE", is_move),
    ];
    let flags: String =
        flags.iter().filter(|flag| flag.1).map(|flag| format!(".union(PatternFlags::{})", flag.0)).collect();
    format!(
        "flags: PatternFlags::empty(){flags}, \
         implicit: Implicit {{ reads: RegSet({reads}), writes: RegSet({writes}), clobbers: RegSet({clobbers}) }}"
    )
}

fn check_output(pattern: &Pattern, output: &[String], alternatives: usize) -> Result<()> {
    if output.len() != 1 && output.len() != alternatives {
        return Err(pattern.place.error(format!("{} output templates for {alternatives} alternatives", output.len())));
    }
    for directive in output.iter().flat_map(|template| template.split("%%")).flat_map(|text| text.split('%').skip(1)) {
        let digit = directive.chars().take(2).find_map(|c| c.to_digit(10));
        if digit.is_some_and(|number| number as usize >= pattern.operands.len()) {
            return Err(pattern.place.error(format!("`%{directive}` names an operand that the pattern lacks")));
        }
    }
    Ok(())
}

/// The patterns with standard names in the order of their slots, and where each slot starts among them.
fn optabs(patterns: &[Pattern]) -> (Vec<usize>, Vec<String>) {
    let numbers: HashMap<_, _> = patterns.iter().enumerate().map(|(n, pattern)| (pattern.name.as_str(), n)).collect();
    let entries: Vec<_> = Optab::standard_names()
        .filter_map(|(name, optab, a, b)| Some((optab.slot(a), b, *numbers.get(name.as_str())?)))
        .collect();
    let starts = (0..=Optab::SLOTS).map(|slot| entries.partition_point(|entry| entry.0 < slot)).collect();
    (starts, entries.iter().map(|(_, mode, number)| format!("(Mode::{mode:?}, {number})")).collect())
}
