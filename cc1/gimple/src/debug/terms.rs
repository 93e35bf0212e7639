//! The values of variables, as expressions that keep nothing alive.
//!
//! A term starts as an SSA value. When that is deleted, the term becomes the arithmetic that computed it, so a
//! debugger can still work it out from what is left. Terms are hash-consed.

use std::ops::Index;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::Part;
use crate::{Address, Code, Function, Type, Value};

/// The most operations in a term.
const LARGEST: u8 = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);
entity_impl!(Term, "term");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum TermData {
    Unknown,
    Value(Value),
    /// The low and the high half of its bits.
    Constant([u64; 2]),
    Address(Address),
    /// What the caller passed for a parameter that the code does not read.
    Parameter(u32),
    /// Integer arithmetic. One with a single operand has it twice.
    Operation {
        code: Code,
        ty: Type,
        operand_type: Type,
        operands: [Term; 2],
    },
    /// What another part is when the note is reached.
    Copy(Part),
    /// Within `flow`: one of several terms, by the way that control came.
    Merge(u32),
}

#[derive(Clone)]
pub struct Terms {
    /// Each with the number of its operations.
    terms: PrimaryMap<Term, (TermData, u8)>,
    numbers: FxHashMap<TermData, Term>,
}

impl Term {
    pub const UNKNOWN: Term = Term(0);
}

impl Default for Terms {
    fn default() -> Terms {
        Terms { terms: [(TermData::Unknown, 0)].into_iter().collect(), numbers: FxHashMap::default() }
    }
}

impl Index<Term> for Terms {
    type Output = TermData;

    fn index(&self, term: Term) -> &TermData {
        &self.terms[term].0
    }
}

impl Terms {
    pub fn make(&mut self, data: TermData) -> Term {
        let size = match data {
            TermData::Unknown => return Term::UNKNOWN,
            TermData::Operation { operands, .. } if operands.contains(&Term::UNKNOWN) => return Term::UNKNOWN,
            TermData::Operation { code: Code::Unary(_) | Code::Convert(_), operands, .. } => {
                1 + self.terms[operands[0]].1
            }
            TermData::Operation { operands: [left, right], .. } => 1 + self.terms[left].1 + self.terms[right].1,
            TermData::Merge(_) => return self.terms.push((data, 0)),
            _ => 0,
        };
        if size > LARGEST {
            return Term::UNKNOWN;
        }
        *self.numbers.entry(data).or_insert_with(|| self.terms.push((data, size)))
    }

    /// The term with each leaf replaced by what `replace` gives, if it gives something.
    pub(super) fn map(&mut self, term: Term, replace: &mut impl FnMut(&mut Terms, TermData) -> Option<Term>) -> Term {
        match self[term] {
            TermData::Operation { code, ty, operand_type, operands: [left, right] } => {
                let first = self.map(left, replace);
                let operands = [first, if left == right { first } else { self.map(right, replace) }];
                self.make(TermData::Operation { code, ty, operand_type, operands })
            }
            leaf => replace(self, leaf).unwrap_or(term),
        }
    }

    /// A term for an SSA value, in which all values are statements that still exist.
    pub(super) fn describe(&mut self, function: &Function, value: Value) -> Term {
        self.salvage(function, value, LARGEST / 2)
    }

    fn salvage(&mut self, function: &Function, value: Value, depth: u8) -> Term {
        let value = function.resolve(value);
        let data = match (function.as_constant(value), function.as_address(value), function[value].code) {
            _ if function.block_of(value).is_some() => TermData::Value(value),
            (Some(bits), ..) if function[value].ty.bytes() <= 16 => {
                TermData::Constant([bits as u64, (bits >> 64) as u64])
            }
            (_, Some(address), _) => TermData::Address(address),
            (.., Code::Parameter(number)) => TermData::Parameter(number),
            (.., code) => match function.simple_operands(value).filter(|_| depth > 0) {
                Some(values) => TermData::Operation {
                    code,
                    ty: function[value].ty,
                    operand_type: function[values[0]].ty,
                    operands: values.map(|operand| self.salvage(function, operand, depth - 1)),
                },
                None => TermData::Unknown,
            },
        };
        self.make(data)
    }

    /// The term with the values that have been replaced or deleted described anew.
    pub(super) fn refresh(&mut self, function: &Function, term: Term) -> Term {
        self.map(term, &mut |terms, leaf| match leaf {
            TermData::Value(value) if function.block_of(value).is_none() => Some(terms.describe(function, value)),
            _ => None,
        })
    }
}

impl Function {
    /// The operands of arithmetic that fits a [`TermData::Operation`].
    pub fn simple_operands(&self, value: Value) -> Option<[Value; 2]> {
        let is_word =
            |value: Value| self[value].ty.is_integral() && self[value].ty.bytes() <= self.pointer_type.bytes();
        let operands = match (self[value].code, self.operands(value)) {
            (Code::Unary(_) | Code::Convert(_), &[only]) => [only; 2],
            (Code::Binary(_) | Code::Compare(_), &[left, right]) => [left, right],
            _ => return None,
        };
        (is_word(value) && operands.into_iter().all(is_word)).then_some(operands)
    }
}
