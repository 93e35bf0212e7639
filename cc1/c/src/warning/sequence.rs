//! `-Wsequence-point`: a variable that one expression changes twice, or changes and reads, in no set order (6.5p2).

use smallvec::SmallVec;

use crate::prelude::*;

/// Only so many accesses of one operand are remembered, which keeps the search linear.
const MOST_ACCESSES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Access {
    Read,
    /// A store that may still be outstanding when the operand's value is used.
    PendingWrite,
    /// A store that a sequence point within the operand has completed.
    FinishedWrite,
}

type Accesses = SmallVec<[(Decl, Access); 8]>;

impl Parser<'_> {
    /// Checks a full expression.
    pub(super) fn check_sequence_points(&self, expr: Expr) {
        let mut conflict = None;
        if self.unit[expr].has_side_effects && self.wants(Warning::SequencePoint) {
            self.accesses(expr, &mut conflict);
        }
        if let Some(decl) = conflict {
            let message = format!("operation on {} may be undefined", self.quoted_decl(decl));
            self.warn_about(Warning::SequencePoint, self.unit[expr].location, message);
        }
    }

    fn accesses(&self, expr: Expr, conflict: &mut Option<Decl>) -> Accesses {
        use ExprKind::*;
        let named = |place: Expr| match self.unit[place].kind {
            Decl(decl) if self.unit[decl].name.is_some() && self.types().is_scalar(self.unit[decl].ty) => Some(decl),
            _ => None,
        };
        let kind = self.unit[expr].kind;
        let mut all = Accesses::new();
        match kind {
            Decl(_) => all.extend(named(expr).map(|decl| (decl, Access::Read))),
            Address(place) if named(place).is_some() => {}
            Assign { target, value } | Modify { target, value, .. } if let Some(decl) = named(target) => {
                all = self.accesses(value, conflict);
                *conflict = conflict.or(all.contains(&(decl, Access::PendingWrite)).then_some(decl));
                all.push((decl, Access::PendingWrite));
            }
            Sequence(..) | LogicalAnd(..) | LogicalOr(..) | Conditional { .. } => {
                self.unit.for_each_operand(expr, |operand| {
                    finish_writes(&mut all);
                    all.extend(
                        deepen(|| self.accesses(operand, conflict))
                            .into_iter()
                            .take(MOST_ACCESSES.saturating_sub(all.len())),
                    );
                })
            }
            _ => self.unit.for_each_operand(expr, |operand| {
                let own = deepen(|| self.accesses(operand, conflict));
                let clashes = |&&(decl, access): &&(_, Access)| {
                    all.iter()
                        .any(|&(other, earlier)| other == decl && (access, earlier) != (Access::Read, Access::Read))
                };
                *conflict = conflict.or(own.iter().find(clashes).map(|access| access.0));
                all.extend(own.into_iter().take(MOST_ACCESSES.saturating_sub(all.len())));
            }),
        }
        if matches!(kind, Call { .. } | Builtin { .. }) {
            finish_writes(&mut all);
        }
        all
    }
}

fn finish_writes(accesses: &mut Accesses) {
    accesses
        .iter_mut()
        .filter(|access| access.1 == Access::PendingWrite)
        .for_each(|access| access.1 = Access::FinishedWrite);
}
