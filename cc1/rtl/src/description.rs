//! The tables that `xgcc-md` generates from a machine description.
//!
//! A target's generated module imports everything here, and nothing else.

use std::ops::Range;

use bitflags::bitflags;
pub use xgcc_gimple::Condition;
pub use xgcc_rtx::{Mode, Optab, RtxCode};

pub use crate::{Emitter, Isa, Operand, Reg, RegSet};

pub struct Description {
    pub patterns: &'static [Pattern],
    /// The names of the attributes, in the order of [`Pattern::attributes`].
    pub attributes: &'static [&'static str],
    /// For each [`Optab::slot`], where its entries start in `optabs`.
    pub optab_starts: &'static [u16],
    /// The second mode and the number of each pattern that has a standard name.
    pub optabs: &'static [(Mode, u16)],
    /// The recognizer's tree. The root is first.
    pub decisions: &'static [Decision],
    pub rewrites: &'static [Rewrite],
    /// The constraints by name.
    pub constraints: &'static [(&'static str, Constraint)],
}

/// Tells whether an operand, in a mode, has some property.
pub type Predicate = fn(&Operand, Mode, Isa) -> bool;

/// A `define_insn` or a `define_expand`.
pub struct Pattern {
    pub name: &'static str,
    pub flags: PatternFlags,
    pub operands: &'static [OperandInfo],
    /// The effects one after another, each in preorder.
    pub template: &'static [Node],
    /// That of a pattern with a standard name does not look at the operands.
    pub condition: Option<fn(&[Operand], Isa) -> bool>,
    /// For each alternative in turn, the constraint of each operand.
    pub constraints: &'static [Constraint],
    /// This operand and the next may be exchanged.
    pub commutative: Option<u8>,
    /// The hard registers that the template names.
    pub implicit: Implicit,
    /// One template for all alternatives, or one for each.
    pub output: &'static [&'static str],
    pub attributes: &'static [i32],
    /// The splits and peepholes that may start with this pattern.
    pub rewrites: &'static [u16],
    /// Set for a `define_expand`.
    pub expansion: Option<&'static Sequence>,
}

bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Debug)]
    pub struct PatternFlags: u8 {
        const JUMP = 1;
        /// It does more than set its outputs: it is never removed, and no memory access moves across it.
        const VOLATILE = 1 << 1;
        /// One `set` of plain arithmetic, and perhaps clobbers: combine can reason about it.
        const SINGLE_SET = 1 << 2;
        /// `(set operand0 operand1)`.
        const MOVE = 1 << 3;
        /// It may write any memory.
        const CLOBBERS_MEMORY = 1 << 4;
        /// Inline assembly, whose pattern was made from the user's statement.
        const ASM = 1 << 5;
    }
}

#[derive(Clone, Copy)]
pub struct OperandInfo {
    pub mode: Mode,
    pub role: Role,
    /// It is written before all inputs are read.
    pub is_early_clobber: bool,
    pub predicate: Predicate,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    Input,
    Output,
    /// Read and written.
    Update,
    /// Written, with nothing of use.
    Scratch,
}

/// Hard registers that an insn touches beside its operands.
#[derive(Clone, Copy, Default, Debug)]
pub struct Implicit {
    pub reads: RegSet,
    /// Written after the inputs are read, as by a call.
    pub writes: RegSet,
    /// Written at any time, so that no operand can be there.
    pub clobbers: RegSet,
}

/// What one alternative allows for one operand.
#[derive(Clone, Copy)]
pub struct Constraint {
    pub registers: RegSet,
    /// It must be the same as this other operand.
    pub tied: Option<u8>,
    /// Which operands other than registers it allows.
    pub test: Option<Predicate>,
    /// The CPU features without which no register meets it.
    pub requires: Isa,
}

/// A node of a template.
#[derive(Clone, Copy, Debug)]
pub enum Node {
    Operation(RtxCode, Mode),
    Comparison(Condition, Mode),
    /// A name, a mode and the number of operands.
    Unspec(&'static &'static str, Mode, u8),
    Operand(u8),
    /// A comparison whose code is this operand.
    Operator(u8),
    Integer(i64),
    Register(u8, Mode),
}

/// A node of the recognizer's tree.
pub struct Decision {
    pub test: Test,
    pub children: Range<u16>,
    /// The patterns whose templates end here.
    pub patterns: &'static [u16],
}

#[derive(Clone, Copy)]
pub enum Test {
    Operation(RtxCode, Mode),
    Comparison,
    /// Any whole expression that can have this mode.
    Operand(Mode),
}

/// What an expander, split or peephole emits.
pub struct Sequence {
    pub preparation: Option<fn(&mut Emitter, &mut [Operand]) -> Outcome>,
    /// For each insn, the patterns that it may be an instance of.
    pub steps: &'static [&'static [Candidate]],
}

/// How preparation code ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// The template is to be emitted.
    Continue,
    /// The code has emitted everything.
    Done,
    /// The code has emitted nothing, and the caller must find another way.
    Fail,
}

pub struct Candidate {
    pub pattern: u16,
    /// What stands in the place of each of the pattern's operands.
    pub bindings: &'static [Binding],
}

#[derive(Clone, Copy)]
pub enum Binding {
    Operand(u8),
    Integer(i64),
    Register(u8),
    Operator(Condition),
    Scratch,
}

/// The condition of a split or peephole. It also sees which registers are dead after the last insn.
pub type RewriteCondition = fn(&[Operand], Isa, RegSet) -> bool;

/// A `define_split` or a `define_peephole2`.
pub struct Rewrite {
    pub is_split: bool,
    pub operands: &'static [OperandInfo],
    pub inputs: &'static [&'static [Candidate]],
    pub condition: Option<RewriteCondition>,
    pub replacement: Sequence,
}

/// The predicate of an operand that names none.
pub fn any_operand(_: &Operand, _: Mode, _: Isa) -> bool {
    true
}

impl Description {
    /// The pattern with a standard name, if the target has it with these features.
    #[inline]
    pub fn optab(&self, optab: Optab, first: Mode, second: Mode, isa: Isa) -> Option<&'static Pattern> {
        let slot = optab.slot(first);
        let entries = &self.optabs[self.optab_starts[slot].into()..self.optab_starts[slot + 1].into()];
        let pattern = self.pattern(entries.iter().find(|entry| entry.0 == second)?.1);
        let is_barred =
            isa.contains(Isa::GENERAL_REGISTERS_ONLY) && pattern.operands.iter().any(OperandInfo::is_vector);
        (!is_barred && pattern.holds(&[], isa)).then_some(pattern)
    }

    pub fn pattern(&self, number: u16) -> &'static Pattern {
        &self.patterns[usize::from(number)]
    }

    /// Where the attribute of this name stands in [`Pattern::attributes`].
    pub fn attribute(&self, name: &str) -> Option<usize> {
        self.attributes.iter().position(|known| *known == name)
    }
}

impl Pattern {
    pub const EMPTY: Pattern = Pattern {
        name: "",
        flags: PatternFlags::empty(),
        operands: &[],
        template: &[],
        condition: None,
        constraints: &[],
        commutative: None,
        implicit: Implicit { reads: RegSet::EMPTY, writes: RegSet::EMPTY, clobbers: RegSet::EMPTY },
        output: &[],
        attributes: &[],
        rewrites: &[],
        expansion: None,
    };

    #[inline]
    pub fn has(&self, flags: PatternFlags) -> bool {
        self.flags.intersects(flags)
    }

    /// Whether the pattern's condition holds.
    #[inline]
    pub fn holds(&self, operands: &[Operand], isa: Isa) -> bool {
        self.condition.is_none_or(|condition| condition(operands, isa))
    }

    /// Whether the predicates and the condition accept these operands.
    pub fn accepts(&self, operands: &[Operand], isa: Isa) -> bool {
        self.operands.iter().zip(operands).all(|(info, operand)| info.accepts(operand, isa))
            && self.holds(operands, isa)
    }
}

impl OperandInfo {
    /// Whether it needs a vector register, other than for a floating-point value of the program.
    fn is_vector(&self) -> bool {
        self.mode.is_vector() || self.mode.is_float() && self.role == Role::Scratch
    }

    #[inline]
    pub fn accepts(&self, operand: &Operand, isa: Isa) -> bool {
        (self.predicate)(operand, self.mode, isa)
    }
}

impl Role {
    pub fn reads(self) -> bool {
        matches!(self, Role::Input | Role::Update)
    }

    pub fn writes(self) -> bool {
        self != Role::Input
    }
}

impl Constraint {
    pub const ANY: Constraint = Constraint::new(RegSet::ALL, None, Some(any_operand));

    pub const fn new(registers: RegSet, tied: Option<u8>, test: Option<Predicate>) -> Constraint {
        Constraint { registers, tied, test, requires: Isa::empty() }
    }

    pub const fn requiring(self, features: Isa) -> Constraint {
        Constraint { requires: features, ..self }
    }
}

impl Node {
    pub fn arity(self) -> usize {
        match self {
            Node::Operation(code, _) => code.arity(),
            Node::Comparison(..) | Node::Operator(_) => 2,
            Node::Unspec(_, _, count) => count.into(),
            Node::Operand(_) | Node::Integer(_) | Node::Register(..) => 0,
        }
    }
}
