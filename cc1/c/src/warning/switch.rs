//! The cases of a `switch`, beside the values that its operand can have.

use crate::prelude::*;

impl Parser<'_> {
    /// `operand` is as it was written, and the cases are sorted.
    pub(crate) fn check_switch(&self, operand: Operand, cases: &[Case], has_default: bool, location: Location) {
        if !has_default {
            self.warn(Warning::SwitchDefault, location, "switch missing default case");
        }
        let Some(range) = self.narrowest_shape(operand.expr).filter(|range| range.bits < 128) else { return };
        if self.is_boolean(operand) {
            let is_beyond = |case: &Case| case.low.signed() < 0 || case.high.signed() > 1;
            if cases.iter().any(is_beyond) || (has_default && cases.len() == 2) {
                self.warn(Warning::SwitchBool, location, "switch condition has boolean value");
            }
            return;
        }
        if operand.form != crate::expression::Form::Cast {
            for case in
                cases.iter().filter(|case| case.high.signed() < range.min() || case.low.signed() > range.max() as i128)
            {
                let side = if case.high.signed() < 0 { "is less than minimum" } else { "exceeds maximum" };
                self.warn(
                    Warning::SwitchOutsideRange,
                    self.unit[case.label].location,
                    format!("case label value {side} value for type"),
                );
            }
        }
        if let TypeKind::Enum(id) = self.types().kind(operand.ty)
            && (self.wants(Warning::Switch) || self.wants(Warning::SwitchEnum))
            && !self.unit.is_constant(operand.expr)
        {
            self.check_enumerators(id, operand.ty, cases, has_default, location);
        }
    }

    fn check_enumerators(&self, id: Enum, ty: Type, cases: &[Case], has_default: bool, location: Location) {
        let enumerators = &self.unit[self.unit[id].enumerators];
        let option = if has_default || !self.wants(Warning::Switch) { Warning::SwitchEnum } else { Warning::Switch };
        for enumerator in enumerators.iter().filter(|_| self.wants(option)) {
            let value = enumerator.value.signed();
            let next = cases.get(cases.partition_point(|case| case.high.signed() < value));
            let attributes =
                self.scopes.declaration_of(enumerator.name).and_then(|at| self.deferred.member_attributes.get(&at));
            if next.is_none_or(|case| case.low.signed() > value)
                && attributes.is_none_or(|set| set & Attribute::Unused.bit() == 0)
            {
                self.warn(
                    option,
                    location,
                    format!("enumeration value {} not handled in switch", self.quoted(enumerator.name)),
                );
            }
        }
        let mut values: Vec<i128> = enumerators.iter().map(|enumerator| enumerator.value.signed()).collect();
        values.sort_unstable();
        for case in cases.iter().filter(|case| values.binary_search(&case.low.signed()).is_err()) {
            let message = format!("case value '{}' not in enumerated type {}", case.low.signed(), self.quoted_type(ty));
            let option = if self.wants(Warning::Switch) { Warning::Switch } else { Warning::SwitchEnum };
            self.warn(option, self.unit[case.label].location, message);
        }
    }

    /// Warns of code before the first label of a switch's body. Returns whether the search is over.
    pub(crate) fn check_switch_start(&self, statement: Stmt) -> bool {
        match self.unit[statement].kind {
            StmtKind::Block { statements, .. } => {
                return self.unit[statements].iter().any(|&inner| self.check_switch_start(inner));
            }
            StmtKind::Define(decl)
                if self.unit[decl].variable().is_some_and(|variable| variable.initializer.is_none()) =>
            {
                return false;
            }
            StmtKind::Evaluate(expr) if !self.unit[expr].has_side_effects => return false,
            StmtKind::Define(_) | StmtKind::Evaluate(_) | StmtKind::Return(_) => {
                self.warn(
                    Warning::SwitchUnreachable,
                    self.unit[statement].location,
                    "statement will never be executed",
                );
            }
            _ => {}
        }
        true
    }
}
