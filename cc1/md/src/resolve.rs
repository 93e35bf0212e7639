//! Ties the templates of expanders, splits and peepholes to the `define_insn`s that have their shape.
//!
//! What is left for the compiler is to check the predicates of a few candidates; it never calls the recognizer.

use xgcc_rtx::Mode;

use crate::definitions::{Body, Pattern};
use crate::reader::{Place, Result};
use crate::template::{Operand, Rtx, condition_path, without_clobbers};

/// A pattern that a template may be an instance of.
pub struct Candidate {
    pub pattern: usize,
    /// For each operand of the pattern, the Rust for what the template has in its place.
    bindings: Vec<Option<String>>,
}

/// The candidates for a template, in the description's order.
pub fn candidates(patterns: &[Pattern], insn: &(Place, Vec<Rtx>), operands: &[Operand]) -> Result<Vec<Candidate>> {
    let wanted = without_clobbers(&insn.1);
    let candidate = |(number, pattern): (usize, &Pattern)| {
        let Body::Insn { effects, .. } = &pattern.body else { return None };
        let offered = without_clobbers(effects);
        let mut unifier = Unifier { pattern, operands, bindings: vec![None; pattern.operands.len()] };
        let fits = offered.len() == wanted.len() && offered.iter().zip(&wanted).all(|(a, b)| unifier.unify(a, b));
        fits.then_some(Candidate { pattern: number, bindings: unifier.bindings })
    };
    let found: Vec<_> = patterns.iter().enumerate().filter_map(candidate).collect();
    if found.is_empty() { Err(insn.0.error("no `define_insn` has this shape")) } else { Ok(found) }
}

impl Candidate {
    pub fn to_rust(&self) -> String {
        let bindings: Vec<_> =
            self.bindings.iter().map(|bound| bound.as_deref().unwrap_or("Binding::Scratch")).collect();
        format!("Candidate {{ pattern: {}, bindings: &[{}] }}", self.pattern, bindings.join(", "))
    }
}

struct Unifier<'a> {
    pattern: &'a Pattern,
    /// The operands of the definition that holds the template.
    operands: &'a [Operand],
    bindings: Vec<Option<String>>,
}

impl Unifier<'_> {
    fn unify(&mut self, offered: &Rtx, wanted: &Rtx) -> bool {
        let heads_agree = match (offered, wanted) {
            (Rtx::Operand(a), Rtx::Operand(b)) | (Rtx::Operator(a, _), Rtx::Operator(b, _)) => {
                self.bind(*a, self.operands[*b].mode, format!("Binding::Operand({b})"))
            }
            (Rtx::Operand(a), Rtx::Integer(value)) => self.bind(*a, Mode::Void, format!("Binding::Integer({value})")),
            (Rtx::Operand(a), Rtx::Register(number, mode)) => {
                self.bind(*a, *mode, format!("Binding::Register({number})"))
            }
            (Rtx::Operator(a, _), Rtx::Comparison(name, ..)) => {
                self.bind(*a, Mode::Void, format!("Binding::Operator({})", condition_path(name)))
            }
            (Rtx::Operation(a, a_mode, _), Rtx::Operation(b, b_mode, _)) => (a, a_mode) == (b, b_mode),
            (Rtx::Comparison(a, a_mode, _), Rtx::Comparison(b, b_mode, _))
            | (Rtx::Unspec { name: a, mode: a_mode, .. }, Rtx::Unspec { name: b, mode: b_mode, .. }) => {
                (a, a_mode) == (b, b_mode)
            }
            _ => offered == wanted,
        };
        let (offered, wanted) = (offered.children(), wanted.children());
        heads_agree && offered.len() == wanted.len() && offered.iter().zip(wanted).all(|(a, b)| self.unify(a, b))
    }

    fn bind(&mut self, number: usize, mode: Mode, binding: String) -> bool {
        let own_mode = self.pattern.operands[number].mode;
        let modes_agree = mode == own_mode || mode == Mode::Void || own_mode == Mode::Void;
        modes_agree && *self.bindings[number].get_or_insert(binding.clone()) == binding
    }
}
