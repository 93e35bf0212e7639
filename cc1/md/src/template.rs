//! The RTL of a definition, checked and with its operands numbered.

use std::collections::BTreeMap;

use xgcc_rtx::{COMPARISONS, Mode, RtxCode};

use crate::reader::{Item, Place, Result};

/// The values of `define_constants`.
pub type Constants = BTreeMap<String, i64>;

#[derive(Clone, PartialEq, Debug)]
pub enum Rtx {
    Operation(RtxCode, Mode, Vec<Rtx>),
    Comparison(String, Mode, Vec<Rtx>),
    Unspec {
        name: String,
        mode: Mode,
        is_volatile: bool,
        operands: Vec<Rtx>,
    },
    /// `match_operand`, `match_scratch` or `match_dup`.
    Operand(usize),
    /// `match_operator` or `match_op_dup`: a comparison whose code is the operand.
    Operator(usize, Vec<Rtx>),
    Integer(i64),
    Register(i64, Mode),
}

#[derive(Clone, Debug)]
pub struct Operand {
    pub place: Place,
    pub mode: Mode,
    pub predicate: String,
    pub constraint: String,
    pub is_scratch: bool,
}

/// Reads the templates of one definition, and gathers the operands that they declare.
pub struct TemplateReader<'a> {
    constants: &'a Constants,
    operands: BTreeMap<usize, Operand>,
    mentioned: BTreeMap<usize, Place>,
}

impl<'a> TemplateReader<'a> {
    pub fn new(constants: &'a Constants) -> Self {
        TemplateReader { constants, operands: BTreeMap::new(), mentioned: BTreeMap::new() }
    }

    pub fn vector(&mut self, item: &Item) -> Result<Vec<Rtx>> {
        item.vector()?.iter().map(|item| self.rtx(item)).collect()
    }

    /// A vector of insns, each as the list of its effects: one, or those of a `parallel`.
    pub fn insns(&mut self, item: &Item) -> Result<Vec<(Place, Vec<Rtx>)>> {
        let read = |item: &Item| match item.list()? {
            ("parallel", [effects]) => Ok((item.place.clone(), self.vector(effects)?)),
            _ => Ok((item.place.clone(), vec![self.rtx(item)?])),
        };
        item.vector()?.iter().map(read).collect()
    }

    /// The operands in order. One that only `match_dup` names is for the preparation code to fill, if there is any.
    pub fn finish(mut self, has_preparation: bool) -> Result<Vec<Operand>> {
        let mut operands = Vec::new();
        for (number, place) in self.mentioned {
            if number != operands.len() {
                return Err(place.error(format!("operand {} is missing", operands.len())));
            }
            operands.push(match self.operands.remove(&number) {
                Some(operand) => operand,
                None if has_preparation => Operand::unconstrained(place, Mode::Void, ""),
                None => return Err(place.error(format!("operand {number} is never declared"))),
            });
        }
        Ok(operands)
    }

    fn rtx(&mut self, item: &Item) -> Result<Rtx> {
        let (head, arguments) = item.list()?;
        let (name, mode_name) = head.split_once(':').unwrap_or((head, "VOID"));
        let mode = Mode::from_name(mode_name).ok_or_else(|| item.error(format!("unknown mode `{mode_name}`")))?;
        let declared = |predicate: &str| Operand::unconstrained(item.place.clone(), mode, predicate);
        let constraint = |rest: &[Item]| rest.first().map_or(Ok(String::new()), |text| Ok(text.text()?.to_owned()));
        Ok(match (name, arguments) {
            ("match_operand", [number, predicate, rest @ ..]) => {
                let operand = Operand { constraint: constraint(rest)?, ..declared(predicate.text()?) };
                Rtx::Operand(self.declare(number, operand)?)
            }
            ("match_scratch", [number, rest @ ..]) => {
                let operand = Operand { constraint: constraint(rest)?, is_scratch: true, ..declared("") };
                Rtx::Operand(self.declare(number, operand)?)
            }
            ("match_operator", [number, predicate, sides, rest @ ..]) => {
                let operand = Operand { constraint: constraint(rest)?, ..declared(predicate.text()?) };
                Rtx::Operator(self.declare(number, operand)?, self.vector(sides)?)
            }
            ("match_dup", [number]) => Rtx::Operand(self.mention(number)?),
            ("match_op_dup", [number, sides]) => Rtx::Operator(self.mention(number)?, self.vector(sides)?),
            ("const_int", [value]) => Rtx::Integer(integer(value, self.constants)?),
            ("reg", [number]) => Rtx::Register(integer(number, self.constants)?, mode),
            ("unspec" | "unspec_volatile", [operands, which]) => {
                let (name, is_volatile) = (which.word()?.to_owned(), name == "unspec_volatile");
                Rtx::Unspec { name, mode, is_volatile, operands: self.vector(operands)? }
            }
            (_, [left, right]) if COMPARISONS.contains(&name) => {
                Rtx::Comparison(name.to_owned(), mode, vec![self.rtx(left)?, self.rtx(right)?])
            }
            _ => {
                let code =
                    RtxCode::from_name(name).ok_or_else(|| item.error(format!("malformed or unknown `{name}`")))?;
                if arguments.len() != code.arity() {
                    return Err(item.error(format!("`{name}` takes {} operands", code.arity())));
                }
                Rtx::Operation(code, mode, arguments.iter().map(|item| self.rtx(item)).collect::<Result<_>>()?)
            }
        })
    }

    fn declare(&mut self, item: &Item, operand: Operand) -> Result<usize> {
        let number = self.mention(item)?;
        match self.operands.insert(number, operand) {
            None => Ok(number),
            Some(_) => Err(item.error(format!("operand {number} is declared twice"))),
        }
    }

    fn mention(&mut self, item: &Item) -> Result<usize> {
        let number = item.word()?.parse().map_err(|_| item.error("expected an operand number"))?;
        self.mentioned.entry(number).or_insert_with(|| item.place.clone());
        Ok(number)
    }
}

/// A number, or the name of a constant.
pub fn integer(item: &Item, constants: &Constants) -> Result<i64> {
    let word = item.word()?;
    word.parse().ok().or(constants.get(word).copied()).ok_or_else(|| item.error(format!("unknown constant `{word}`")))
}

impl Operand {
    fn unconstrained(place: Place, mode: Mode, predicate: &str) -> Operand {
        Operand { place, mode, predicate: predicate.to_owned(), constraint: String::new(), is_scratch: false }
    }
}

impl Rtx {
    pub fn children(&self) -> &[Rtx] {
        match self {
            Rtx::Operation(_, _, children)
            | Rtx::Comparison(_, _, children)
            | Rtx::Unspec { operands: children, .. }
            | Rtx::Operator(_, children) => children,
            Rtx::Operand(_) | Rtx::Integer(_) | Rtx::Register(..) => &[],
        }
    }

    /// This expression and all within it, parents first.
    pub fn preorder(&self) -> Vec<&Rtx> {
        std::iter::once(self).chain(self.children().iter().flat_map(Rtx::preorder)).collect()
    }

    pub fn has_code(&self, wanted: RtxCode) -> bool {
        matches!(self, Rtx::Operation(code, ..) if *code == wanted)
    }
}

/// The effects of an insn but for its clobbers, which matching ignores.
pub fn without_clobbers(effects: &[Rtx]) -> Vec<&Rtx> {
    effects.iter().filter(|effect| !effect.has_code(RtxCode::Clobber)).collect()
}

/// `ltu` as `Condition::Ltu`.
pub fn condition_path(name: &str) -> String {
    format!("Condition::{}{}", name[..1].to_uppercase(), &name[1..])
}
