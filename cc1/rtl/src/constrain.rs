//! Finds the alternative of a pattern that a list of operands meets.

use crate::description::{Constraint, Pattern};
use crate::{Isa, Operand, Reg, RegSet};

/// An alternative, and whether the commutative operands must be exchanged to meet it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Choice {
    pub alternative: usize,
    pub is_swapped: bool,
}

/// How much may still be mended by copying registers.
pub trait Strictness {
    fn register_fits(&self, register: Reg, allowed: RegSet) -> bool;
    fn registers_tie(&self, a: Reg, b: Reg) -> bool;
}

/// Before allocation: any register will do where one is allowed. Constants and memory must fit as they are.
pub struct Loose;

impl Strictness for Loose {
    fn register_fits(&self, _: Reg, allowed: RegSet) -> bool {
        !allowed.is_empty()
    }

    fn registers_tie(&self, _: Reg, _: Reg) -> bool {
        true
    }
}

/// Nothing can be mended. The function gives the hard registers that a register may turn out to be.
pub struct Strict<F>(pub F);

impl<F: Fn(Reg) -> RegSet> Strictness for Strict<F> {
    fn register_fits(&self, register: Reg, allowed: RegSet) -> bool {
        if register.is_hard() { allowed.contains(register) } else { self.0(register).is_subset_of(allowed) }
    }

    fn registers_tie(&self, a: Reg, b: Reg) -> bool {
        a == b
    }
}

impl Pattern {
    /// The constraints of each alternative.
    pub fn alternatives(&self) -> impl Iterator<Item = &'static [Constraint]> + use<> {
        self.constraints.chunks(self.operands.len().max(1))
    }

    /// The first alternative that the operands meet.
    #[inline]
    pub fn constrain(&self, operands: &[Operand], isa: Isa, strictness: &impl Strictness) -> Option<Choice> {
        if operands.is_empty() {
            return Some(Choice { alternative: 0, is_swapped: false });
        }
        self.alternatives().enumerate().find_map(|(alternative, constraints)| {
            let meets = |is_swapped| self.meets(constraints, operands, is_swapped, isa, strictness);
            let is_swapped =
                if meets(false) { false } else { (self.commutative.is_some() && meets(true)).then_some(true)? };
            Some(Choice { alternative, is_swapped })
        })
    }

    /// The first alternative that operands with only hard registers meet.
    pub fn constrain_allocated(&self, operands: &[Operand], isa: Isa) -> Option<Choice> {
        self.constrain(operands, isa, &Strict(|_| RegSet::ALL))
    }

    #[inline]
    pub fn meets(
        &self,
        constraints: &[Constraint],
        operands: &[Operand],
        is_swapped: bool,
        isa: Isa,
        strictness: &impl Strictness,
    ) -> bool {
        constraints.iter().enumerate().all(|(number, constraint)| {
            let operand = &operands[self.source_of(number, is_swapped)];
            match (operand, constraint.tied.map(|other| &operands[usize::from(other)])) {
                (Operand::Reg(a), Some(Operand::Reg(b))) => strictness.registers_tie(*a, *b),
                (_, Some(other)) => operand == other,
                (Operand::Reg(register), None) => {
                    isa.contains(constraint.requires) && strictness.register_fits(*register, constraint.registers)
                }
                (_, None) => constraint.test.is_some_and(|test| test(operand, self.operands[number].mode, isa)),
            }
        })
    }

    /// Which operand takes the place of this one, if the commutative operands are exchanged.
    #[inline]
    pub fn source_of(&self, number: usize, is_swapped: bool) -> usize {
        match self.commutative.map(usize::from) {
            Some(first) if is_swapped && number == first => first + 1,
            Some(first) if is_swapped && number == first + 1 => first,
            _ => number,
        }
    }
}
